"""What the solvers return."""

import functools
from collections.abc import Callable, Hashable
from typing import Any

import numpy as np
from attrs import field, frozen

from algebra import Max, Min
from algebra._audit import equivalent
from algebra._columns import Array
from algebra._composite import unreversed
from algebra._encoding import encode, lifted
from algebra._protocols import Algebra
from arborescence._certificates import Cut, Duals, check_cut, check_duals, check_shape
from arborescence._duals import certificate
from arborescence._forest import Contracted, Forest, contract, terms
from arborescence._problem import Problem
from costgraph._errors import require
from costgraph._solution import Solution, no_certificate
from costgraph._storage import labelled


def is_bottleneck(algebra: Algebra) -> bool:
    base, flipped = unreversed(algebra)
    return type(base) is (Min if flipped else Max)


@frozen(repr=False, kw_only=True)
class Branching(Solution):
    """An optimum branching or arborescence: no cycle, and at most one edge into each node."""

    _posed: Problem | Callable[[], Problem] = field(eq=False, alias="problem")
    _roots: Array = field(eq=False)
    _forest: Forest | None = field(eq=False)  # kept if its keys are duals

    @functools.cached_property
    def _problem(self) -> Problem:
        return self._posed() if callable(self._posed) else self._posed

    @property
    def roots(self) -> tuple[Hashable, ...]:
        """The given roots, or else the nodes that no edge of the branching enters."""
        return tuple(labelled(self._graph.tail_labels, self._roots))

    @property
    def root(self) -> Hashable:
        """The root, if there is exactly one, and otherwise None."""
        return self.roots[0] if len(self._roots) == 1 else None

    @functools.cached_property
    def certificate(self) -> Duals | Cut | None:
        """`Duals` under an ordered group, a `Cut` for a bottleneck, and otherwise None."""
        problem = self._problem
        if self._forest is None:
            return self._cut() if is_bottleneck(problem.algebra) else None
        roots = np.zeros(problem.node_count, bool)
        roots[self._roots] = True
        algebra = lifted(problem.algebra, problem.network.costs, as_group=True).algebra
        may_root = problem.may_root if problem.roots is None else None
        return certificate(self._forest.restored(), algebra, roots, may_root, free=problem.size is None)

    def verify(self, certificate: Duals | Cut | None = None) -> None:
        """Raise `VerificationError` unless the edges are feasible and the certificate proves them optimal.

        Raises `TypeError` under an algebra that has no certificate.
        """
        problem, proof = self._problem, certificate or self.certificate
        edges = self._verified_edges(problem.network, problem.algebra)
        bare = check_shape(problem, edges)
        if isinstance(proof, Duals):
            check_duals(problem, self.edge_ids, bare, proof)
        elif isinstance(proof, Cut) and is_bottleneck(problem.algebra):
            check_cut(problem, edges, bare, proof)
        else:
            raise no_certificate(problem.algebra)

    def _cut(self) -> Cut:
        """The sets that no better edge enters are the sources of a contraction of those edges."""
        problem = self._problem.reachable_part()
        _, widest = unreversed(problem.algebra)
        costs = problem.network.costs
        network = problem.network.only(costs > self.cost if widest else costs < self.cost)
        marked = np.zeros(problem.node_count, bool) if problem.roots is None else problem.roots
        forest = contract(network, encode(problem.algebra, network.costs, terms(network)), marked, Contracted.forest)
        tops = forest.tops()[: problem.node_count]
        nodes = np.flatnonzero(np.isin(tops, forest.sources) & ~marked)
        sets: dict[int, list[Any]] = {}
        for top, label in zip(tops[nodes].tolist(), labelled(self._graph.tail_labels, nodes)):
            sets.setdefault(top, []).append(label)
        return Cut(self.cost, tuple(map(tuple, sets.values()))[: 1 if problem.roots is not None else None])


@frozen(repr=False, kw_only=True)
class BottleneckArborescence(Branching):
    """The best total among the arborescences with the best bottleneck. ``cost`` is the total."""

    _first: Branching = field(eq=False)  # the solution of the bottleneck problem

    @property
    def bottleneck(self) -> Any:
        return self._first.cost

    def verify(self, certificate: Duals | Cut | None = None) -> None:
        self._first.verify()
        super().verify(certificate)


@frozen(repr=False, kw_only=True)
class SpanningForest(Solution):
    """An optimum forest of an undirected graph."""

    _directed: Branching = field(eq=False)  # in the graph that has edge e as the edges 2e and 2e + 1
    _ids: Array = field(eq=False)  # of those e

    @property
    def certificate(self) -> Duals | Cut | None:
        """That of the same forest as a branching, with every edge running both ways."""
        return self._directed.certificate

    def verify(self, certificate: Duals | Cut | None = None) -> None:
        same = np.array_equal(self.edge_ids, self._ids[self._directed.edge_ids // 2])
        require(same, "the edges are not those that were proved")
        algebra = self._directed._problem.algebra
        require(equivalent(algebra, self.cost, self._directed.cost), "the cost is not that of the edges")
        self._directed.verify(certificate)
