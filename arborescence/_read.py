"""Results, from what the engine found."""

import functools
from typing import Any, NoReturn, cast

import numpy as np
from attrs import evolve, field, frozen

from _edmonds_jit import NONE
from algebra._numeric import Array
from algebra._shared import Group, Order, total
from arborescence._contracted import Contracted, Forest, Found, contract
from arborescence._duals import duals_of
from arborescence._engine import terms
from arborescence._pose import Problem, both_ways
from arborescence._run import run
from arborescence._verify import Cut, Duals, check_cut, check_duals, check_shape
from costgraph import Witness
from costgraph._pricing import check_spanning
from costgraph._shared import C, L, Network, Plain, Rivalled, Solution, labelled, plain_form, require, screen


@frozen(repr=False, kw_only=True, slots=False)
class Branching(Rivalled[L, C]):
    """An optimum branching or arborescence: no cycle, and at most one edge into each node."""

    _is_tree = True

    _roots: Array = field(eq=False)

    @property
    def roots(self) -> tuple[L, ...]:
        """The given roots, or else the nodes that no edge of the branching enters."""
        return tuple(labelled(self._graph.tail_labels, self._roots))

    @property
    def root(self) -> L | None:
        """The root, if there is exactly one, and otherwise None."""
        return self.roots[0] if len(self._roots) == 1 else None

    @functools.cached_property
    def certificate(self) -> Duals | Cut | Witness | None:
        """`Duals` under an ordered group, a `Cut` for a bottleneck, a `Witness` if it selects or lifts, or None."""
        if plain := self._plain_form():
            return self._in_plain_numbers(plain).certificate
        problem = self._problem()
        if self._proof is None:
            return (
                self._cut(problem.reachable_part())
                if problem.network.pricing.decided_by() == "worst"
                else self._certificate
            )
        roots = np.isin(np.arange(problem.node_count), self._roots)
        group, may_root = problem.network.pricing.lifted(as_group=True).algebra, problem.may_root
        free = problem.size is None
        return duals_of(
            Forest(*self._sets()), cast(Group, group), roots, may_root if problem.roots is None else None, free
        )

    def _sets(self) -> Any:
        """Exact duals can take longer to spell out than the tree took to find, so that waits until they are needed."""
        return self._proof() if callable(self._proof) else self._proof

    def __getstate__(self) -> object:
        return Solution.__getstate__(evolve(self, proof=self._sets()))

    def _problem(self) -> Problem:
        return Problem(screen(self._graph, self._algebra, self._request["forbidden"]), **self._request)

    def _solved_again(self) -> "Branching":
        return solve(self._problem())

    def _best(self, network: Network, forced: Array | None) -> Array:
        return _best_ids(Problem(network, **self._request), forced)

    def _has_any_size(self) -> bool:
        return self._request["roots"] is None and self._request["size"] is None

    def _check_feasible(self) -> tuple[Problem, Array, Array]:
        problem = self._problem()
        edges = self._verified_edges(problem.network)
        return problem, edges, check_shape(problem, edges)

    def _check(self, proof: object) -> None:
        problem, edges, bare = self._check_feasible()
        if isinstance(proof, Duals):
            check_duals(problem, self.edge_ids, bare, proof)
        elif isinstance(proof, Cut) and problem.network.pricing.decided_by() == "worst":
            check_cut(problem, edges, bare, proof)
        else:
            raise self._no_certificate()
        check_spanning(self._graph._distances, self._algebra)

    def _cut(self, problem: Problem) -> Cut:
        """The sets that no better edge enters are the sources of a contraction of those edges."""
        network, order = problem.network, Order(problem.network.pricing)
        edges, better = network.edges_with_ids(self.edge_ids), np.zeros(network.costs.shape, bool)
        network = network.only(order.below(order.nth(edges, len(edges) - 1)) if len(edges) else better)
        marked = np.zeros(problem.node_count, bool) if problem.roots is None else problem.roots
        forest = contract(network, network.pricing.lifted().encode(terms(len(marked))), marked, Contracted.forest)
        tops = forest.tops()[: problem.node_count]
        nodes = np.flatnonzero(np.isin(tops, forest.sources) & ~marked)
        sets: dict[int, list[L]] = {}
        for top, label in zip(tops[nodes].tolist(), labelled(self._graph.tail_labels, nodes)):
            sets.setdefault(top, []).append(label)
        return Cut(self.cost, tuple(map(tuple, sets.values()))[: 1 if problem.roots is not None else None])


def read(
    problem: Problem, network: Network, found: Found, kind: type[Branching] = Branching, **more: object
) -> Branching:
    """The result of what was found on ``network``, the problem's or a part of it."""
    roots = np.flatnonzero(found.entering == NONE if problem.roots is None else problem.roots)
    proof, request = found.duals, problem.request()
    return kind._of(
        network, np.sort(found.edges), compiled=found.compiled, request=request, proof=proof, roots=roots, **more
    )


def _best_ids(problem: Problem, forced: Array | None) -> Array:
    network, found = run(problem if forced is None else problem.forcing(forced), problem.size == problem.node_count - 1)
    return network.edge_ids(np.sort(found.edges))


def solve(problem: Problem, *, spanning: bool = False) -> Branching:
    return read(problem, *run(problem, spanning))


@frozen(repr=False, kw_only=True, slots=False)
class BottleneckArborescence(Branching[L, C]):
    """The best total among the arborescences with the best bottleneck. ``cost`` is the total."""

    _first: Branching[L, C] = field(eq=False)  # the solution of the bottleneck problem

    @property
    def bottleneck(self) -> C:
        return cast(C, total(self._first._algebra, self._costs))

    def cost_range(self, edge: object) -> NoReturn:
        """Raises `TypeError`, since a cost also decides which edges are within the bottleneck."""
        raise TypeError("cost_range needs an objective that subtracts, and a bottleneck does not")

    def _plain_form(self) -> Plain | None:
        """A lift need not keep the order of single costs."""
        return plain_form(self._graph, self._algebra, may_lift=False)

    def _check(self, proof: object) -> None:
        self._first.verify()
        if len(self._first.edge_ids):
            network = screen(self._graph, self._first._algebra)
            order, edges = Order(network.pricing), network.edges_with_ids(self._first.edge_ids)
            within = network.only(~order.above(order.nth(edges, len(edges) - 1)))
            is_same = np.array_equal(within.unusable_ids(), self._problem().network.unusable_ids())
            require(is_same, "the edges that compete are not those within the bottleneck")
        super()._check(proof)


@frozen(repr=False, kw_only=True, slots=False)
class SpanningForest(Rivalled[L, C]):
    """An optimum forest of an undirected graph. Its proof is a branching, where edge e is the edges 2e and 2e + 1."""

    @property
    def certificate(self) -> Duals | Cut | Witness | None:
        """That of the same forest as a branching, with every edge running both ways."""
        return cast(Branching, self._proof).certificate

    def _best(self, network: Network, forced: Array | None) -> Array:
        """Any node of a tree may be its root, so a forced edge may run either way."""
        edges = network.as_list()
        arc = None if forced is None else 2 * edges.edges_with_ids(network.edge_ids(forced))
        return edges.edge_ids(_best_ids(both_ways(edges, self._proof._request["size"]), arc) // 2)

    def _has_any_size(self) -> bool:
        return cast(Branching, self._proof)._has_any_size()

    def _verify(self, certificate: object) -> None:
        edges = self._verified_edges(screen(self._graph, self._algebra).as_list())
        require(np.array_equal(edges, self._proof.edge_ids // 2), "the edges are not those that were proved")
        self._proof.verify(certificate)
        self._check_costs()
        check_spanning(self._graph._distances, self._algebra)
