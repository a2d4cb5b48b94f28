"""Ranges and uniqueness of an answer that uses each edge at most once, from one solve for its best *rival*.

A change in one edge's cost moves all solutions with that edge alike, and no others. So the answer stays optimal until
it ties with the best solution that differs from it in that edge. And it is the only optimum if it stays the best when
its own edges are made infinitesimally worse, and all others infinitesimally better.
"""

import contextlib
import functools
import math
from collections.abc import Hashable
from fractions import Fraction
from typing import Any

import numpy as np
from attrs import evolve

from algebra import Lexicographic, Product, Transformed
from algebra._numeric import (
    FLOAT,
    INT,
    INT_LIMIT,
    Array,
    column,
    item_at,
    magnitude,
    objects,
    tolerance,
    unzipped,
    zipped,
)
from algebra._shared import (
    SUM,
    Algebra,
    BadCost,
    Costs,
    from_plain_sum,
    is_lawful,
    screened,
    sign_of_sum,
    traits,
    undirected,
)
from costgraph._either_way import NamedOnce, mirrored
from costgraph._errors import Infeasible
from costgraph._named import of_one_edge
from costgraph._plain import plain_form
from costgraph._screened import Network, screen
from costgraph._solution import Solution
from costgraph._storage import Stored
from costgraph._typing import C, L

MOST_PAIRS = 2**24  # of points, whose matrix then takes 128 MiB
_GRID = 4  # integers to a tolerance, so that rounding to them moves a cost by an eighth of it at most


class Rivalled(Solution[L, C]):
    """A result that can solve its own problem on other edges and costs."""

    @of_one_edge
    def cost_range(
        self, edge: int | tuple[Hashable, Hashable] | tuple[Hashable, Hashable, Any]
    ) -> tuple[C | None, C | None]:
        """The lowest and the highest cost of this edge at which the answer stays optimal. None is no limit.

        Name the edge as in ``required``; of parallel edges, a pair of ends means the one that is chosen. It takes one
        solve. Raises `TypeError` unless the algebra subtracts, or is a `Product` or a `Transformed`.
        """
        graph, network = self._questioned("cost_range")
        ids = NamedOnce(graph, edge).ids(edge)
        chosen = np.intersect1d(ids, self.edge_ids, True)
        edges = _usable(network, chosen if len(chosen) else ids)[:1]  # unchosen parallel edges have one range
        if not len(edges):
            _check_priced(graph, self._algebra, ids)
            return None, None
        try:
            rival = self._best(without(network, edges), None) if len(chosen) else self._best(network, edges)
        except Infeasible:
            return None, None
        if len(rival) != len(self.edge_ids) and not self._has_any_size():
            return None, None
        own = network.edge_ids(edges)
        holding, lacking = (self.edge_ids, rival) if len(chosen) else (rival, self.edge_ids)
        gained, lost = np.setdiff1d(lacking, holding, True), np.setdiff1d(holding, np.r_[lacking, own], True)
        costs = column(graph.costs.take(np.r_[own, gained, lost]))
        limit = _balance(self._algebra, costs, np.repeat([0, 1, -1], [1, len(gained), len(lost)]))
        algebra, is_reversed = undirected(self._algebra)
        cost, is_high = item_at(costs, 0), bool(len(chosen)) != is_reversed
        if limit is not None and (algebra.less(limit, cost) if is_high else algebra.less(cost, limit)):
            limit = cost  # a tie, which rounding has tipped
        return (None, limit) if is_high else (limit, None)

    def is_unique(self) -> bool:
        """Whether every other solution is strictly worse. It takes one solve, under the algebras of `cost_range`.

        Sums of floats tie if they would after each cost has moved by the tolerance.
        """
        return self._is_unique

    @functools.cached_property
    def _is_unique(self) -> bool:
        _, network = self._questioned("is_unique")
        if not network.costs.size:
            return True
        return np.array_equal(self._best(_tilted(network, _usable(network, self.edge_ids)), None), self.edge_ids)

    def _best(self, network: Network, forced: Array | None) -> Array:
        """The ascending ids of an optimum on this network that has the one edge ``forced``, or `Infeasible`."""
        raise NotImplementedError

    def _has_any_size(self) -> bool:
        """Whether a solution with another number of edges can compete."""
        raise NotImplementedError

    def _questioned(self, question: str) -> tuple[Stored, Network]:
        """The graph with all its costs, and the edges that the request allows, in plain numbers."""
        graph, algebra = self._graph, self._algebra
        if not _has_differences(algebra, self._costs):
            raise TypeError(f"{question} needs an algebra that subtracts, and {undirected(algebra)[0]!r} does not")
        if graph._distances and graph.costs.size > MOST_PAIRS:
            raise ValueError(
                f"{question} needs a matrix of all {graph.costs.size:,} pairs of points, and makes one for at most "
                f"{MOST_PAIRS:,}; if there is room, solve on the matrix of their distances instead"
            )
        graph, forbidden = graph._measured(), self._request.get("forbidden")
        plain = plain_form(graph, algebra)
        return graph, screen(plain.graph, plain.order, forbidden) if plain else screen(graph, algebra, forbidden)


def without(network: Network, edges: Array) -> Network:
    keep = np.ones(network.costs.shape, bool)
    keep.flat[_places(network, edges)] = False
    return network.only(keep)


def _places(network: Network, edges: Array) -> Array:
    return np.r_[edges, mirrored(network.graph, edges)] if network.is_dense else edges


def _usable(network: Network, ids: Array) -> Array:
    """The network's edges among these ids, which ascend."""
    if network.ids is not None:
        edges = np.searchsorted(network.ids, ids[ids <= network.ids.max(initial=-1)])
        return edges[network.ids[edges] == ids[: len(edges)]]  # type: ignore[no-any-return]
    edges = ids[ids < network.costs.size]
    if network.allowed is not None:
        edges = edges[network.allowed.flat[edges]]
    return edges[np.not_equal(*network.ends(edges))] if network.graph.has_loops else edges


def _check_priced(graph: Stored, algebra: Algebra, ids: Array) -> None:
    """An edge that no rule or loop excludes might enter at some cost, but one without a cost is no edge."""
    ids = ids[np.not_equal(*graph.ends(ids))] if graph.has_loops else ids
    if len(ids):
        unwanted = screened(algebra, graph.costs.take(ids), None if graph.absent is None else graph.absent.take(ids))[1]
        if unwanted is not None and unwanted.all():
            raise ValueError(f"{graph.describe(ids[0])} has no finite cost, so it is no edge and has no range")


def _has_differences(algebra: Algebra, costs: Array, may_lift: bool = True) -> bool:
    """Other lifts may split ties, and have no way back to a cost."""
    algebra, _ = undirected(algebra)
    if isinstance(algebra, Lexicographic):
        return all(_has_differences(*x, False) for x in zip(algebra.parts, unzipped(costs, len(algebra.parts))))
    if isinstance(algebra, Product | Transformed) and is_lawful(algebra):
        return may_lift
    if sign_of_sum(algebra):
        return True
    return traits(algebra).subtracts and traits(Costs(algebra, costs).lifted().algebra).subtracts


def _balance(algebra: Algebra, costs: Array, signs: Array) -> Any:
    """The costs of sign 1 less those of sign -1, or None if no cost is that. One of sign 0 gives a sum its type."""
    algebra, _ = undirected(algebra)
    if isinstance(algebra, Lexicographic):
        return tuple(_balance(*x, signs) for x in zip(algebra.parts, unzipped(costs, len(algebra.parts))))
    if sign_of_sum(algebra):
        return Costs(SUM, costs).fold(signs)
    group: Any = algebra
    if traits(algebra).subtracts:
        return group.subtract(*(Costs(algebra, costs[signs == sign]).fold() for sign in (1, -1)))
    group, images = Costs(algebra, costs).lifted()
    total = _balance(group, images, signs)
    if not sign_of_sum(group):  # the exact ratios of a product
        return total
    with contextlib.suppress(ArithmeticError, TypeError, ValueError, BadCost), np.errstate(all="ignore"):
        cost = from_plain_sum(Costs(algebra, costs), total, 1)
        image = item_at(Costs(algebra, column([cost])).lifted().values, 0)
        if math.isclose(image, total, rel_tol=1e-6, abs_tol=1e-9 * magnitude(images)):
            return cost
    return None  # the total lies beyond all images, as a negative square does


def _tilted(network: Network, edges: Array) -> Network:
    """With these edges a little worse and all others a little better: too little to matter, except in a tie."""
    costs, places, order = network.costs, _places(network, edges), traits(network.algebra)
    step: Any
    if order.additive and costs.dtype == FLOAT and (step := tolerance(costs, costs.flat[edges])):
        if magnitude(costs) < step * (INT_LIMIT // _GRID):  # a tilted zero would make the floats' own tolerance tiny
            costs, step = np.rint(costs / step * _GRID).astype(INT), _GRID
        elif magnitude(costs.flat[edges]) > 2.0**48 * step:  # a stand-in that is paid would swallow the step
            costs, step = objects(map(Fraction, costs.ravel().tolist()), costs.shape), Fraction(step)
        tilted = costs - order.sign * step
    elif order.additive and costs.dtype == INT and magnitude(costs) * (room := 2 * sum(network.shape)) < INT_LIMIT:
        tilted, step = costs * room, 1  # two solutions differ in fewer edges than the room
        tilted -= order.sign
    else:
        steps = np.full(costs.shape, -1)
        steps.flat[places] = 1
        return evolve(network, algebra=Lexicographic(network.algebra, SUM), costs=zipped([costs, steps]))
    tilted.flat[places] += 2 * order.sign * step
    return evolve(network, costs=tilted)
