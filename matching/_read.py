"""Results, from what the engines found."""

import functools
from collections.abc import Sequence
from typing import Any, TypeAlias, TypeVar, cast

import numpy as np
from attrs import evolve, frozen

from _edmonds_pickles import Form
from algebra._numeric import Array, column, column_like
from algebra._shared import Algebra, traits
from costgraph import Witness
from costgraph._pricing import Prices, WarmStart
from costgraph._shared import (
    COLUMNS,
    ROWS,
    C,
    L,
    Near,
    Potentials,
    Solution,
    Stored,
    check_lifted,
    check_within,
    labelled,
    narrowed,
    read_only,
    require,
    screen,
)
from matching import _cells as cells
from matching._encode import halving_group
from matching._paths import matrices
from matching._pose import (
    BipartiteProblem,
    Cardinality,
    DegreeProblem,
    MatchingProblem,
    Ranges,
    pose_bipartite,
    pose_degrees,
    pose_matching,
)
from matching._run import run
from matching._verify import (
    OddSetDuals,
    ReducedDuals,
    check_bipartite,
    check_degrees,
    check_doubled,
    check_exits,
    check_matching,
    check_subgraph,
    exposed_by,
    odd_set_prices,
)

Found: TypeAlias = tuple[Array, Array, Any, bool]
"""The ids and the costs of the edges, the proof, and whether the run was compiled."""


def _others(labels: Sequence[L], *used: Array) -> tuple[L, ...]:
    is_free = np.ones(len(labels), bool)
    for nodes in used:
        is_free[nodes] = False
    return tuple(labelled(labels, np.flatnonzero(is_free)))


@frozen(repr=False, kw_only=True, slots=False)
class Matching(Solution[L, C]):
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
            return _others(graph.tail_labels, tails, heads)
        return _others(graph.tail_labels, tails) + _others(graph.head_labels, heads)

    def _check_feasible(self) -> None:
        problem = pose_matching(self._graph, self._algebra, **self._request)
        network = problem.network.as_list()
        exposed_by(problem.ends(network), problem.optional(), self._verified_edges(network))

    def _solved_again(self) -> "Matching":
        return solve_matching(pose_matching(self._graph, self._algebra, **self._request))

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


def solve_matching(problem: MatchingProblem) -> Matching:
    edges, answer = run(problem)
    return Matching._of(problem.network, edges, request={"cardinality": problem.cardinality}, **answer._asdict())


def matching_of(graph: Stored, algebra: Algebra, cardinality: Cardinality, found: Found) -> Matching:
    (ids, costs, proof, compiled), request = found, {"cardinality": cardinality}
    return Matching._paying(graph, algebra, ids, costs, request=request, proof=proof, compiled=compiled)


class _WithDegrees(Solution[L, C]):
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


R = TypeVar("R", bound=_WithDegrees)


def solve_degrees(
    kind: type[R],
    problem: BipartiteProblem | DegreeProblem,
    warm_start: WarmStart | None = None,
    needs_duals: bool = False,
) -> R:
    edges, answer = run(problem, warm_start, needs_duals)
    return kind._of(problem.network, edges, request=problem.request, **answer._asdict())


class Assignment(_WithDegrees[L, C]):
    """Optimum pairs of a row and a column."""

    @property
    def certificate(self) -> Potentials | Witness:
        """A `Witness` if one edge decides the cost or its last priority. Otherwise the duals of the lifted costs."""
        return cast(Potentials | Witness, read_only(self._certificate))

    @property
    def rows(self) -> Array:
        """The positions of the paired rows, ascending. `edges` has the labels."""
        return self._pairs()[0]

    @property
    def columns(self) -> Array:
        """The position of the column of each of `rows`."""
        return self._pairs()[1]

    @property
    def unmatched_rows(self) -> tuple[L, ...]:
        """The labels of the rows that got no column."""
        return _others(self._graph.tail_labels, self.rows)

    @property
    def unmatched_columns(self) -> tuple[L, ...]:
        """The labels of the columns that got no row."""
        return _others(self._graph.head_labels, self.columns)

    def _pairs(self) -> tuple[Array, Array]:
        if self._graph.tails is None:  # a matrix's ids ascend by row
            return self._graph.ends(self.edge_ids)
        rows, columns = self._graph.ends(self.edge_ids)
        order = rows.argsort()
        return rows[order].astype(np.int64), columns[order].astype(np.int64)

    def _problem(self) -> BipartiteProblem:
        return pose_bipartite(self._graph, self._algebra, **self._request)

    def _solved_again(self) -> "Assignment":
        """By the paths, since a stored result whose witness is found on first use must get the same one."""
        return assignment_of(
            self._graph, self._algebra, self._request, _by_paths(self._graph, self._problem(), None, needs_duals=True)
        )

    @functools.cached_property
    def _certificate(self) -> Any:
        """Under sums, the prices of one optimum prove every other."""
        if "within" in self._request:
            proof = self._narrowed()._certificate
            is_listed = isinstance(proof, Witness) and self._is_on_near_points
            return evolve(proof, edge_ids=self._graph._points.listed[proof.edge_ids]) if is_listed else proof
        if self._proof is None and traits(self._algebra).additive and not self._plain_form():
            return self._solved_again()._proof
        return super()._certificate

    @property
    def _is_on_near_points(self) -> bool:
        """Whether it was solved on a list of candidates. A bound is idle if the optimum without it keeps to it."""
        return bool(self._graph._distances) and "is_idle" not in self._request

    def _listed_at(self, ids: Array) -> Array:
        places = self._graph._points.listed.searchsorted(ids)
        require(np.isin(ids, self._graph._points.listed).all(), "the solution has an edge that may not be used")
        return places

    def _narrowed(self) -> "Assignment":
        """The same answer to the problem without ``within``, on the pairs that this allows."""
        request = {name: value for name, value in self._request.items() if name not in ("within", "is_idle")}
        if "is_idle" in self._request:
            return evolve(self, request=request)
        ids = self._listed_at(self.edge_ids) if self._graph._distances else self.edge_ids
        graph = narrowed(self._graph, self._algebra, self._request["within"])
        return evolve(self, graph=graph, edge_ids=ids, request=request)

    def verify(self, certificate: object = None) -> None:
        if "within" not in self._request:
            return super().verify(certificate)
        graph, algebra, bound, inner = self._graph, self._algebra, self._request["within"], self._narrowed()
        left_out = self._costs[:0]
        if "is_idle" not in self._request and inner._graph.absent is not None:
            whole = screen(evolve(inner._graph, absent=graph.absent), algebra)
            left_out = whole.costs[whole.usable() & whole.by_place(inner._graph.absent)]
        check_within(algebra, bound, column(graph.costs.take(self.edge_ids)), left_out)
        if isinstance(certificate, Witness) and self._is_on_near_points:
            certificate = evolve(certificate, edge_ids=self._listed_at(certificate.edge_ids))
        inner.verify(certificate)
        if self._is_on_near_points:
            near, proof = Near.of(graph, algebra, bound), cast(Potentials, certificate or inner._certificate)
            is_priced = traits(algebra).additive and isinstance(proof, Potentials)
            others = (
                near.violating(graph._points, proof, self._costs, 8) if is_priced else near.any_of(graph._points, 1)
            )
            require(not len(others), "a pair that is allowed, and could help, was not examined")

    def _check(self, proof: object) -> None:
        """Under a limit, whoever has no partner takes the edge to a new one, whose price is the identity."""
        if self._request.get("limit") is None or not isinstance(proof, Potentials):
            return super()._check(proof)
        whole = screen(self._graph, self._algebra, self._request.get("forbidden")).as_list()
        self._verified_edges(whole)
        problem, side = self._problem(), int(len(self._graph.tail_labels) > len(self._graph.head_labels))
        check_exits(whole, problem.network, self._request["limit"])
        count, prices = self._graph.shape[side], [proof.rows, proof.columns]
        exits = np.setdiff1d(np.arange(count), self._pairs()[side]) + self._graph.costs.size
        edges = problem.network.edges_with_ids(np.r_[self.edge_ids, exits])
        identity = problem.network.pricing.lifted(as_group=True).algebra.identity
        prices[1 - side] = column_like(prices[side], prices[1 - side].tolist() + [identity] * count)
        check_bipartite(problem, *np.unique(edges, return_counts=True), Potentials(prices[ROWS], prices[COLUMNS]))
        self._check_other_pairs(proof)


def solve_assignment(
    graph: Stored,
    algebra: Algebra,
    partial: bool = False,
    limit: Any = None,
    forbidden: Array | None = None,
    paired: Array | None = None,
    warm_start: WarmStart | None = None,
) -> Assignment:
    """The dense search takes a small matrix under a sum. The paths take all else, and what that finds infeasible."""
    request = {"partial": partial, "limit": limit}
    if forbidden is not None:
        request |= {"forbidden": forbidden, "paired": paired}
    found = matrices.solve(graph, algebra, limit, forbidden) if limit is None or paired is None else None
    found = found or _by_paths(graph, pose_bipartite(graph, algebra, partial, limit, forbidden, paired), warm_start)
    return assignment_of(graph, algebra, request, found)


def assignment_of(graph: Stored, algebra: Algebra, request: Form, found: Found) -> Assignment:
    ids, costs, proof, compiled = found
    return Assignment._paying(graph, algebra, ids, costs, request=request, proof=proof, compiled=compiled)


def _by_paths(
    graph: Stored, problem: BipartiteProblem, warm_start: WarmStart | None, needs_duals: bool = False
) -> Found:
    """The answer for the caller's graph, without the exits that a limit added."""
    network, (height, width) = problem.network, graph.shape
    if warm_start is not None:  # the new partners' prices are nothing
        rows, columns = (np.r_[x, np.zeros(count - len(x))] for x, count in zip(warm_start, network.shape))
        warm_start = rows, columns
    edges, (proof, compiled) = run(problem, warm_start, needs_duals or network.graph is not graph)
    ids = network.edge_ids(edges)
    if network.graph is graph:
        return ids, network.costs_at(edges), proof, compiled
    ids = ids[ids < graph.costs.size]
    return ids, column(graph.costs.take(ids)), Potentials(proof.rows[:height], proof.columns[:width]), compiled


class Subgraph(_WithDegrees[L, C]):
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
