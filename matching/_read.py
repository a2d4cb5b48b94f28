"""Matchings and subgraphs, from what the engines found."""

import functools
from collections.abc import Sequence
from typing import Any, TypeAlias, TypeVar, cast

import numpy as np
from attrs import frozen

from _edmonds_pickles import Form
from algebra._numeric import Array
from algebra._shared import Algebra
from costgraph import Witness
from costgraph._pricing import Prices, WarmStart
from costgraph._shared import (
    C,
    L,
    Network,
    Potentials,
    Rivalled,
    Solution,
    Stored,
    check_lifted,
    labelled,
    read_only,
    require,
    screen,
)
from matching import _cells as cells
from matching._encode import halving_group
from matching._pose import (
    BipartiteProblem,
    Cardinality,
    DegreeProblem,
    MatchingProblem,
    Ranges,
    matching_on,
    pose_degrees,
    pose_matching,
)
from matching._rules import forcing
from matching._run import run
from matching._verify import (
    OddSetDuals,
    ReducedDuals,
    check_bipartite,
    check_degrees,
    check_doubled,
    check_matching,
    check_subgraph,
    exposed_by,
    odd_set_prices,
)

Found: TypeAlias = tuple[Array, Array, Any, bool]
"""The ids and the costs of the edges, the proof, and whether the run was compiled."""


def others(labels: Sequence[L], *used: Array) -> tuple[L, ...]:
    is_free = np.ones(len(labels), bool)
    for nodes in used:
        is_free[nodes] = False
    return tuple(labelled(labels, np.flatnonzero(is_free)))


@frozen(repr=False, kw_only=True, slots=False)
class Matching(Rivalled[L, C]):
    """An optimum set of edges of which no two share a node."""

    @property
    def certificate(self) -> OddSetDuals | Witness:
        """A `Witness` if one edge decides the cost or its last priority. Otherwise the duals of the lifted costs."""
        return cast(OddSetDuals | Witness, read_only(self._certificate))

    @functools.cached_property
    def mates(self) -> dict[L, L]:
        """Each matched node's partner. In a bipartite graph, each matched row's column."""
        forwards = {tail: head for tail, head, _ in self.edges}
        return forwards | {head: tail for tail, head in forwards.items()} if self._graph.has_loops else forwards

    @property
    def unmatched(self) -> tuple[L, ...]:
        """The nodes without a partner, in the graph's order. In a bipartite graph, rows and then columns."""
        graph, (tails, heads) = self._graph, self._graph.ends(self.edge_ids)
        if graph.has_loops:
            return others(graph.tail_labels, tails, heads)
        return others(graph.tail_labels, tails) + others(graph.head_labels, heads)

    def _check_feasible(self) -> None:
        problem = pose_matching(self._graph, self._algebra, **self._request)
        network = problem.network.as_list()
        exposed_by(problem.ends(network), problem.optional(), self._verified_edges(network))

    def _solved_again(self) -> "Matching":
        return solve_matching(pose_matching(self._graph, self._algebra, **self._request), self._request)

    def _best(self, network: Network, forced: Array | None) -> Array:
        paired = self._request.get("paired")
        if forced is not None:
            network, paired = forcing(network, forced, paired)
        problem = matching_on(network, self._request["cardinality"], paired)
        return problem.network.edge_ids(run(problem)[0])

    def _has_any_size(self) -> bool:
        return bool(self._request["cardinality"] == "any")

    def _check(self, proof: object) -> None:
        problem = pose_matching(self._graph, self._algebra, **self._request)
        network = problem.network.as_list()
        chosen = self._verified_edges(network)
        if not isinstance(proof, OddSetDuals):
            raise self._no_certificate()
        group, most_edges = check_lifted(network, halving_group(network)), problem.cardinality == "maximum"
        check_matching(
            group, problem.ends(network), problem.optional(), most_edges, chosen, group.values[chosen], proof
        )
        if most_edges and self._graph._distances:
            most = problem.node_count // 2 if self._graph.has_loops else min(self._graph.shape)
            require(len(chosen) == most, "two points are left that could be paired")
        self._check_other_pairs(proof)

    def _prices(self, proof: OddSetDuals) -> Prices:
        if self._graph.has_loops:
            return odd_set_prices(proof)
        rows, columns = np.split(proof.node_duals, self._graph.shape[:1])
        return Prices(rows, columns, proof.scale)


def solve_matching(problem: MatchingProblem, rules: Form | None = None) -> Matching:
    """``rules`` are the masks with which it was posed, if any."""
    (edges, answer), request = run(problem), {"cardinality": problem.cardinality, **(rules or {})}
    return Matching._of(problem.network, edges, request=request, **answer._asdict())


def matching_of(graph: Stored, algebra: Algebra, cardinality: Cardinality, found: Found) -> Matching:
    (ids, costs, proof, compiled), request = found, {"cardinality": cardinality}
    return Matching._paying(graph, algebra, ids, costs, request=request, proof=proof, compiled=compiled)


class WithDegrees(Solution[L, C]):
    def _problem(self) -> BipartiteProblem | DegreeProblem:
        raise NotImplementedError

    def _check_feasible(self) -> None:
        problem = self._problem()
        edges, amounts = np.unique(self._verified_edges(problem.network), return_counts=True)
        if "degrees" in problem.request:
            check_subgraph(problem.network, problem.request, edges, amounts)
        elif isinstance(problem, BipartiteProblem):
            (problem.without_needs() if problem.partial else problem.region).limits(problem.size).check_feasible(
                edges, amounts
            )

    def _solved_again(self) -> Solution:
        return solve_degrees(type(self), self._problem(), needs_duals=True)

    def _check(self, proof: object) -> None:
        problem = self._problem()
        edges = self._verified_edges(problem.network)
        used, amounts = np.unique(edges, return_counts=True)
        if "degrees" in problem.request:
            check_subgraph(problem.network, problem.request, used, amounts)
        if isinstance(problem, BipartiteProblem) and isinstance(proof, Potentials):
            check_bipartite(problem, used, amounts, proof)
        elif isinstance(problem, DegreeProblem) and isinstance(proof, Potentials) and not self._graph._distances:
            check_doubled(problem, used, amounts, proof)
        elif isinstance(problem, DegreeProblem) and isinstance(proof, ReducedDuals):
            check_degrees(problem, edges, proof)
        else:
            raise self._no_certificate()
        self._check_other_pairs(proof)

    def _prices(self, proof: Potentials | ReducedDuals) -> Prices:
        if isinstance(proof, Potentials):
            return proof._for_all_pairs()
        return odd_set_prices(proof.duals, cast(DegreeProblem, self._problem()).copies())


R = TypeVar("R", bound=WithDegrees)


def solve_degrees(
    kind: type[R],
    problem: BipartiteProblem | DegreeProblem,
    warm_start: WarmStart | None = None,
    needs_duals: bool = False,
) -> R:
    edges, answer = run(problem, warm_start, needs_duals)
    return kind._of(problem.network, edges, request=problem.request, **answer._asdict())


class Subgraph(WithDegrees[L, C]):
    """An optimum subgraph with the degrees asked for. An edge is listed as often as it is used."""

    @property
    def certificate(self) -> Potentials | ReducedDuals | Witness:
        """`Potentials` if the paths solved it, and a `Witness` if one edge decides the cost."""
        return cast(Potentials | ReducedDuals | Witness, read_only(self._certificate))

    def _problem(self) -> BipartiteProblem | DegreeProblem:
        return pose_degrees(self._graph, self._algebra, **self._request)

    def _check_other_pairs(self, proof: Any) -> None:
        if "candidates" not in self._request:
            return super()._check_other_pairs(proof)
        require(isinstance(proof, ReducedDuals), "these duals hold for only some of the cells")
        problem = cast(DegreeProblem, self._problem())
        edges = problem.network.edges_with_ids(self.edge_ids)
        cells.check_other_cells(screen(self._graph, self._algebra), problem, edges, proof)


def solve_subgraph(graph: Stored, algebra: Algebra, degrees: Ranges, capacities: Array) -> Subgraph:
    if found := cells.solve(graph, algebra, degrees, capacities):
        problem, (edges, answer) = found
        return Subgraph._of(problem.network, edges, request=problem.request, **answer._asdict())
    return solve_degrees(Subgraph, pose_degrees(graph, algebra, degrees, capacities))
