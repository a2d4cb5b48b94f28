"""Leaving out the edges that cost more than a bound; on points, without measuring all pairs."""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from attrs import evolve

from algebra._numeric import FLOAT, INT, Array, column, item_at, tolerance
from algebra._shared import Algebra, BadCost, screened, traits
from costgraph._errors import brief, require
from costgraph._graphs import Bipartite
from costgraph._plain import plain_form
from costgraph._points.blocks import by_blocks
from costgraph._points.distances import NO_PAIRS, Distances
from costgraph._points.metrics import Image, knots_up_to
from costgraph._points.pricing import Prices, found
from costgraph._points.query import ROUNDING, Query
from costgraph._potentials import Potentials
from costgraph._screened import screen
from costgraph._storage import Stored


def forbids_any(algebra: Algebra, bound: object) -> bool:
    """Whether the bound is short of the infinity that stands for no edge. Raises unless it is a cost."""
    if isinstance(bound, float) and bound != bound:
        raise ValueError("within is nan, but must be a cost; leave it out to allow every pair")
    try:
        return screened(algebra, column([bound]), None)[1] is None
    except BadCost as bad:
        raise ValueError(f"within is {brief(bound)}: {bad.reason}") from None


def exceeding(algebra: Algebra, costs: Array, bound: Any) -> Array:
    """A mask of the costs that are dearer than the bound. Nothing is rounded."""
    order = traits(algebra)
    if order.numeric and costs.dtype in (INT, FLOAT) and hasattr(bound, "as_integer_ratio") and abs(bound) < 1e308:
        nearest = round(bound) if costs.dtype == INT else float(bound)
        if costs.dtype == FLOAT or abs(nearest) < 2**63:
            if order.descending:
                return np.asarray(costs <= nearest if nearest < bound else costs < nearest)
            return np.asarray(costs >= nearest if nearest > bound else costs > nearest)
    try:
        return np.array([algebra.less(bound, cost) for cost in costs.ravel().tolist()], bool).reshape(costs.shape)
    except TypeError as error:
        raise ValueError(f"within is {brief(bound)}, which cannot be compared with the costs: {error}") from None


def narrowed(graph: Stored, algebra: Algebra, bound: object) -> Stored:
    """Without the dearer edges. Of points, it is a list of their candidates, in that order."""
    if distances := graph._distances:
        tails, heads = (ends.astype(np.int32) for ends in graph.ends(distances.listed))
        labels: dict[str, Any] = {"tail_labels": graph.tail_labels, "head_labels": graph.head_labels}
        graph = Bipartite(**labels, tails=tails, heads=heads, costs=distances.take(distances.listed))
    network = screen(graph, algebra)
    if not (is_dearer := exceeding(algebra, network.costs, bound)).any():
        return graph
    return evolve(graph, absent=network.only(~is_dearer).unusable_ids())


def check_within(algebra: Algebra, bound: object, paid: Array, left_out: Array) -> None:
    """For verifiers, by the algebra's own `less`."""

    def extremes(costs: Array) -> list[Any]:
        is_plain = traits(algebra).numeric and costs.dtype in (INT, FLOAT) and costs.size
        return [item_at(costs, int(x)) for x in (costs.argmin(), costs.argmax())] if is_plain else costs.tolist()

    require(not any(algebra.less(bound, x) for x in extremes(paid)), "a pair costs more than it may")
    require(all(algebra.less(bound, x) for x in extremes(left_out)), "a pair that is allowed was not examined")


class Near(NamedTuple):
    """Prices the pairs of two sets whose signed distance is at most the radius."""

    algebra: Algebra
    bound: Any
    sign: int
    radius: float
    seen: Distances | None  # in which the other pairs are infinitely dear, so that a search passes over them

    @classmethod
    def of(cls, graph: Stored, algebra: Algebra, bound: Any) -> "Near":
        distances, plain = graph._points, plain_form(graph, algebra)
        sign = traits(algebra if plain is None else plain.order).sign
        edge = float(bound) if plain is None else _edge(algebra, bound, distances.reach(), sign)
        radius = math.nextafter(sign * edge + ROUNDING * abs(edge), math.inf)

        def cut_off(costs: Array) -> Array:
            return np.where(sign * costs <= radius, costs, sign * math.inf)

        top = distances.reach() if distances.known else 0.0
        seen = distances.seen_through(Image(cut_off, top, cut_off(knots_up_to(top)))) if top else None
        return cls(algebra, bound, sign, radius, seen)

    def any_of(self, distances: Distances, count: int) -> Array:
        """Up to ``count`` for each point of the longer side, of the allowed pairs that are not candidates."""
        return self._wanted(distances, self._all(distances), count)

    def crowded(self, distances: Distances, side: int, needs: Array, rooms: Array) -> tuple[Array, int] | None:
        """On a line, a mask of points of a side that need more than their partners have room for, and that room.

        Each point's partners are a run, and the runs ascend, so if there is such a set then a run of points is one.
        """
        if self.sign < 0:
            return None
        x, y = (distances.sides.points[at][:, 0] for at in (side, 1 - side))
        ones, others, ends = x.argsort(), y.argsort(), []
        for step in -1, 1:
            end = y[others].searchsorted(x[ones])
            for digit in reversed(range(len(y).bit_length())):
                last = (further := end + (step << digit)) - (step > 0)
                costs = distances.between(*(ones, others.take(last, mode="clip"))[:: 1 - 2 * side])
                end = np.where(
                    (last >= 0) & (last < len(y)) & ~exceeding(self.algebra, costs, self.bound), further, end
                )
            ends.append(np.r_[0, rooms[others].cumsum()][end])
        needed = np.r_[0, needs[ones].cumsum()]
        before = needed[:-1] - ends[0]
        lacks = needed[1:] - ends[1] - np.minimum.accumulate(before)
        if lacks[stop := int(lacks.argmax())] <= 0:
            return None
        start = int(before[: stop + 1].argmin())
        return np.isin(np.arange(len(x)), ones[start : stop + 1]), int(ends[1][stop] - ends[0][start])

    def violating(self, distances: Distances, proof: Potentials, paid: Array, count: int) -> Array:
        """The same of those that break the proof of a sum: its prices, or its cut."""
        costs = distances.take(distances.listed)
        slack = tolerance(costs, paid) if costs.dtype == FLOAT else 0.5 * (proof.rows.dtype == INT)
        queries = [priced := Prices(proof.rows, proof.columns).as_query(self.sign, slack, ROUNDING)]
        if proof.cut is not None:
            rows, columns = proof.cut
            parts = (priced, rows, ~columns), (priced, ~rows, columns), (self._all(distances), ~rows, ~columns)
            queries = [
                x._replace(rows=np.where(ones, x.rows, -np.inf), columns=np.where(others, x.columns, -np.inf))
                for x, ones, others in parts
            ]
        return np.concatenate([self._wanted(distances, x, count) for query in queries for x in (query, query.turned())])

    def _all(self, distances: Distances) -> Query:
        height, width = distances.shape
        return Query(np.full(height, self.radius), np.zeros(width), self.sign)

    def _wanted(self, distances: Distances, query: Query, count: int) -> Array:
        """A row whose best pairs are all too far may hide others behind them, so it is asked again, more slowly."""
        rows, wanted = np.flatnonzero(query.rows > -np.inf), [NO_PAIRS]
        seen = [] if self.seen is None else [self.seen.changed(candidates=distances.candidates)]
        for asked in distances, *seen:
            ones, others = found(asked, query, count, rows)
            is_kept = self._holds(distances, query, ones, others)
            wanted.append(distances.ids(*(ones[is_kept], others[is_kept])[:: 1 - 2 * query.side]))
            rows = np.setdiff1d(np.flatnonzero(np.bincount(ones) >= count), ones[is_kept])
        if len(rows) and not any(map(len, wanted)):
            wanted += self._in_full(distances, asked, query, rows, count)
        return np.concatenate(wanted)

    def _in_full(
        self, distances: Distances, asked: Distances, query: Query, rows: Array, count: int
    ) -> Iterator[Array]:
        for ones, others in by_blocks(asked, query, rows, None):
            is_kept = self._holds(distances, query, ones, others)
            ones, others = ones[is_kept], others[is_kept]
            is_first = np.arange(len(ones)) < ones.searchsorted(ones) + count
            yield distances.ids(*(ones[is_first], others[is_first])[:: 1 - 2 * query.side])

    def _holds(self, distances: Distances, query: Query, ones: Array, others: Array) -> Array:
        costs = distances.between(*(ones, others)[:: 1 - 2 * query.side])
        is_under = self.sign * costs.astype(FLOAT) - query.columns[others] < query.rows[ones]
        return np.asarray(is_under & ~exceeding(self.algebra, costs, self.bound))


def _edge(algebra: Algebra, bound: object, top: float, sign: int) -> float:
    """Where distances become dearer than the bound, in a user's order that keeps theirs but may have ties."""
    allowed, dearer = (0.0, top) if sign > 0 else (top, 0.0)
    while (middle := (allowed + dearer) / 2) not in (allowed, dearer):
        allowed, dearer = (allowed, middle) if algebra.less(bound, middle) else (middle, dearer)
    return dearer
