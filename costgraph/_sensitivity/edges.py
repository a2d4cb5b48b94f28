"""The range of an edge's cost, by the caller's name for the edge and in the caller's costs."""

import functools
from collections.abc import Callable
from typing import Any

import numpy as np

from algebra._numeric import Array, item_at
from algebra._shared import SUM, Algebra, undirected
from costgraph._errors import brief
from costgraph._named import Named
from costgraph._screened import Network, screen
from costgraph._sensitivity.residual import Residual
from costgraph._sensitivity.values import Speller, end_speller, summed
from costgraph._storage import Stored

MOST_PAIRS = 2**24  # of points, whose residual network then takes about a gigabyte
_OWN_COST = object()  # the end of a range at which another solution ties already


def with_all_pairs(graph: Stored) -> Stored:
    """Points as a matrix, unless they are too many. Their candidate pairs then give prices, but nothing else."""
    return graph._measured() if graph.costs.size <= MOST_PAIRS else graph


class Ranges:
    """``graph`` and ``algebra`` are the caller's. ``within`` is the most that a usable edge may cost."""

    def __init__(
        self, residual: Residual, spell: Callable[[], Speller], graph: Stored, algebra: Algebra, within: Any = None
    ) -> None:
        self.residual, self.graph, self.algebra, self.within = residual, graph, algebra, within
        self.spell = end_speller(algebra, spell)
        self.network = residual.optimum.limits.network
        self.known: dict[int, tuple[Any, Any]] = {}
        self.entering = np.bincount(residual.other_arcs.heads, minlength=residual.sink + 1)
        self.entering[residual.limits._first_column :] = 2  # or more, for all that is known of their forward arcs

    @functools.cached_property
    def named(self) -> Named:
        return Named(Network(self.graph, SUM, self.graph.costs))

    def id_of(self, edge: Any) -> int:
        if type(edge) is int and 0 <= edge < self.graph.costs.size:
            return edge
        if len(ids := self.named.ids(edge)) > 1:
            raise ValueError(f"{len(ids)} edges go by the name {brief(edge)}; give an id, such as {ids[0]}")
        return int(ids[0])

    def of(self, edge_id: int, is_masked: bool = False) -> tuple[Any, Any]:
        """``is_masked`` says that a rule has left the edge out, unless its cost did so before."""
        cost, ids = item_at(self.graph.costs, edge_id), self.network.ids
        edge = edge_id if ids is None else int(ids.searchsorted(edge_id))
        is_listed = edge < self.network.costs.size and (ids is None or ids[edge] == edge_id)
        if is_listed and (self.network.allowed is None or self.network.allowed.flat[edge]):
            if edge not in self.known:
                self._find(edge)
            best, worst = (cost if x is _OWN_COST else x if x is None else self.spell(x) for x in self.known[edge])
            is_paid = self.within is not None and self.residual.may_fall[edge]
            if is_paid and (worst is None or self.algebra.less(self.within, worst)):
                worst = self.within
        elif not self._is_edge[edge_id]:
            raise ValueError(f"{self.graph.describe(edge_id)} is absent or infinite, so its cost has no range")
        elif self.within is None or not self.algebra.less(self.within, cost):
            best = worst = None
        elif is_masked:
            cause = "is beyond within=, and the result does not know whether a rule forbids it too"
            raise ValueError(f"{self.graph.describe(edge_id)} {cause}")
        else:
            best, worst = self._beyond(edge_id), None
        return (worst, best) if undirected(self.algebra)[1] else (best, worst)

    @functools.cached_property
    def _is_edge(self) -> Array:
        return ~screen(self.graph, self.algebra).unusable_ids().ravel()

    def _find(self, edge: int) -> None:
        """Who asks about many edges in use will ask about all, so each batch is larger than the last."""
        residual, edges = self.residual, np.array([edge])
        if residual.may_fall[edge] and len(self.known) > 1:
            waiting = [x for x in residual.optimum.edges.tolist() if x not in self.known and x != edge]
            edges = np.array([edge, *waiting[: 4 * len(self.known)]])
        (tails, heads), rises, falls = residual.ends(edges), residual.may_rise[edges], residual.may_fall[edges]
        ends: list[list[Any]] = [[None] * len(edges), [None] * len(edges)]
        for side, (may_move, has_own, sources, targets) in enumerate(
            [(rises, falls, heads, tails), (falls, rises, tails, heads)]
        ):
            asked = np.flatnonzero(may_move & (self.entering[targets] > has_own))
            is_reached, costs = residual.between(sources[asked], targets[asked], edges[asked])
            if is_reached.any():
                asked, costs = asked[is_reached], costs[is_reached]
                costs = costs if side else summed(residual.group, [], [costs])
                signs = residual.optimum.compare([costs], [residual.optimum.rising[edges[asked]]]) * (2 * side - 1)
                for place, cost, sign in zip(asked.tolist(), costs.tolist(), signs.tolist()):
                    ends[side][place] = cost if sign > 0 else _OWN_COST
        self.known.update(zip(edges.tolist(), zip(*ends)))

    def _beyond(self, edge_id: int) -> Any:
        """The best cost for an edge that `within` leaves out. It matters only once it is allowed."""
        residual = self.residual
        tail, head = self.graph.ends(np.array([edge_id]))
        head = head + residual.optimum.limits._first_column
        found = residual.between(np.r_[head, residual.source, head], np.r_[tail, tail, residual.sink])
        if residual.optimum.proof.cut is not None and found.is_reached[1:].all():  # it would make one more pair
            return self.within
        if not found.is_reached[0]:
            return None
        best = self.spell(item_at(summed(residual.group, [], [found.lengths]), 0))
        return self.within if best is not None and self.algebra.less(self.within, best) else best


def check_all_pairs(graph: Stored) -> None:
    if graph._distances and graph.costs.size > MOST_PAIRS:
        shape = "{:,} by {:,}".format(*graph.shape)
        raise ValueError(f"this question looks at every pair, and {shape} points have over {MOST_PAIRS:,}")
