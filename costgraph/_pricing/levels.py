"""From coarse to fine, for two sets (after Schmitzer): near points are merged, and that problem's answer is split up.

Nothing here affects the answer, only the time.
"""

from collections.abc import Callable
from typing import NamedTuple, TypeAlias

import numpy as np

from algebra._numeric import FLOAT, INT, Array, column, distinct
from costgraph._bounds import exact_sum, sums_by
from costgraph._points.distances import Distances
from costgraph._points.metrics import ARC
from costgraph._points.pricing import WarmStart, found
from costgraph._points.query import Query

MERGED = 4  # points into one
FAVOURITES = 3  # of each point under the coarse prices, which become candidates
COARSEST = 4096  # pairs, which are all taken
_TRACE = 1e-30  # of mass for each point, so that a run with none has a centre too


class Amounts(NamedTuple):
    low: tuple[Array, Array]  # of the rows, and of the columns
    high: tuple[Array, Array]
    upper: Array  # of any one pair

    def at(self, rows: Array, columns: Array) -> "Amounts":
        low, high = ((sides[0][rows], sides[1][columns]) for sides in (self.low, self.high))
        return Amounts(low, high, self.upper)

    def merged(self, runs: tuple[int, int]) -> "Amounts":
        def sums(sides: tuple[Array, Array]) -> tuple[Array, Array]:
            rows, columns = (sums_by(np.arange(len(x)) // run, x, -(-len(x) // run)) for x, run in zip(sides, runs))
            return column(rows), column(columns)

        upper = min(self.upper.item() * runs[0] * runs[1], min(map(exact_sum, self.high)) + 1)
        return Amounts(sums(self.low), sums(self.high), column([upper]).reshape(()))


Solver: TypeAlias = Callable[[Distances, Amounts, WarmStart | None], tuple[Array, WarmStart] | None]
"""From first candidates and prices: the pairs that an optimum uses and its prices, or None if there is no solution."""


def coarse_start(distances: Distances, amounts: Amounts, sign: int, solve: Solver) -> tuple[Array, WarmStart | None]:
    """The first candidates and prices."""
    if distances.size <= COARSEST:
        return np.arange(distances.size), None
    fine, (rows, columns) = distances.in_tree_order()
    amounts = amounts.at(rows, columns)
    level = _Level.above(fine, amounts)
    amounts = amounts.merged(level.runs)
    candidates, warm_start = coarse_start(level.coarse, amounts, sign, solve)
    if (best := solve(level.coarse.changed(candidates=candidates), amounts, warm_start)) is None:
        return candidates[:0], None
    (tails, heads), prices = level.pairs_within(best[0]), level.prices(best[1], sign)
    for side in range(2) if level.runs[0] == level.runs[1] else ():
        ends = found(fine.changed(candidates=None), _asking(fine, side, prices[1 - side], sign), FAVOURITES)
        tails, heads = np.r_[tails, ends[side]], np.r_[heads, ends[1 - side]]
    return distances.ids(rows[tails], columns[heads]), (prices[0][rows.argsort()], prices[1][columns.argsort()])


class _Level(NamedTuple):
    fine: Distances  # in tree order, in which each aligned run of points lies close together
    coarse: Distances
    runs: tuple[int, int]  # how many rows, and how many columns, were merged into one

    @classmethod
    def above(cls, fine: Distances, amounts: Amounts) -> "_Level":
        """A side that is much shorter than the other stays whole."""
        assert fine.columns is not None
        height, width = fine.shape
        runs = MERGED if MERGED * height > width else 1, MERGED if MERGED * width > height else 1
        sets = zip((fine.rows, fine.columns), runs, amounts.high)
        rows, columns = (_merged(fine, *side) for side in sets)
        return cls(fine, Distances.ordered(rows, columns, fine.metric), runs)

    def pairs_within(self, ids: Array) -> tuple[Array, Array]:
        """All the fine pairs of these coarse ones."""
        (rows, columns), (height, width) = np.divmod(distinct(ids), self.coarse.shape[1]), self.fine.shape
        rows = np.minimum(rows[:, None, None] * self.runs[0] + np.arange(self.runs[0])[:, None], height - 1)
        columns = np.minimum(columns[:, None, None] * self.runs[1] + np.arange(self.runs[1]), width - 1)
        rows, columns = np.broadcast_arrays(rows, columns)
        return rows.ravel(), columns.ravel()

    def prices(self, coarse: WarmStart, sign: int) -> WarmStart:
        """Fine prices that hold for all pairs, from coarse ones."""
        side = int(self.fine.shape[0] < self.fine.shape[1])  # the longer
        prices = coarse[1 - side]
        if self.runs[1 - side] > 1:
            assert self.fine.columns is not None and self.coarse.columns is not None
            sets = [self.fine.rows, self.fine.columns]
            sets[side] = (self.coarse.rows, self.coarse.columns)[side]
            half_merged = Distances.ordered(sets[0], sets[1], self.fine.metric)
            prices = best_partners(half_merged, 1 - side, coarse[side], sign)[1]
        others = best_partners(self.fine, side, prices, sign)[1]
        return (prices, others) if side else (others, prices)


def best_partners(distances: Distances, side: int, prices: Array, sign: int) -> tuple[Array, Array]:
    """For each point of a side, its best partner at these prices, and the highest price that it can then have."""
    count = distances.shape[side]
    ones, others = found(distances, _asking(distances, side, prices, sign), 1)
    partners, own = np.zeros(count, others.dtype), np.zeros(count)
    costs = distances.between(*(ones, others)[:: 1 - 2 * side]).astype(FLOAT)
    partners[ones], own[ones] = others, sign * costs - prices[others]
    return partners, own


def favourites(distances: Distances, side: int, prices: Array, sign: int, count: int) -> Array:
    """Under a named metric, so many best partners for each point of a side, in rows."""
    ones, others = found(distances, _asking(distances, side, prices, sign), count)
    return others[ones.argsort(kind="stable")].reshape(-1, count).astype(INT)


def _asking(distances: Distances, side: int, prices: Array, sign: int) -> Query:
    return Query(np.full(distances.shape[side], np.inf), prices, sign, side=side)


def _merged(distances: Distances, points: Array, run: int, amounts: Array) -> Array:
    """The centre of each run's mass, or its first point where a mean may make no sense."""
    if distances.known is None or distances.known.finish == ARC:
        return points[::run]
    starts, masses = np.arange(0, len(points), run), (amounts / max(1, amounts.max())).astype(FLOAT) + _TRACE
    return np.asarray(np.add.reduceat(points * masses[:, None], starts) / np.add.reduceat(masses, starts)[:, None])
