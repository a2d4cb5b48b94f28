"""Pricing the pairs that are not candidates: which of them violate the duals. Solvers and verifiers both ask."""

from collections.abc import Iterator
from typing import NamedTuple, TypeAlias

import numpy as np

from algebra._numeric import FLOAT, INT, Array, magnitude, tolerance
from algebra._shared import Costs, traits
from costgraph._laminar import Laminar
from costgraph._points.blocks import by_blocks
from costgraph._points.distances import NO_PAIRS, Distances
from costgraph._points.line import hold_on_a_line
from costgraph._points.query import ROUNDING, Query
from costgraph._points.search import search

CHECKED_IN_FULL = 2**22  # pairs, up to which a verifier measures them all rather than trust the tree
_DOUBTS = 8  # pairs of each row that a verifier first takes from the tree
_THIN = 4  # times as many points on one side as on the other, from which only the longer side is asked
_SLACK_SHARE = 1 - 2**-10  # of the tolerance that a search allows, so that it also finds the pairs at the very limit

WarmStart: TypeAlias = tuple[Array, Array]
"""Prices of the rows and of the columns, as floats, for minimising the signed costs."""


class Prices(NamedTuple):
    """Exact duals. They hold for a pair if ``scale`` times its cost, and what it shares, reach its ends' prices."""

    rows: Array
    columns: Array
    scale: int = 1
    sets: tuple[Laminar, Array] | None = None  # and what a pair shares, by the smallest set around it
    owners: Array | None = None  # in one set, if the prices are of other vertices: the point that each copies, or -1

    @property
    def members(self) -> Array:
        return np.arange(len(self.rows)) if self.owners is None else np.flatnonzero(self.owners >= 0)

    def as_warm_start(self, sign: int) -> WarmStart:
        return sign / self.scale * self.rows.astype(FLOAT), sign / self.scale * self.columns.astype(FLOAT)

    def as_query(self, sign: int, slack: float = 0.0, rounding: float = 0.0) -> Query:
        """For the pairs that violate them by more than ``slack``, or might if each term were off by ``rounding``."""

        def floats(values: Array, direction: int) -> Array:
            plain = values.astype(FLOAT) * (sign / self.scale)
            return np.asarray(plain + direction * rounding * np.abs(plain))

        rows, columns = floats(self.rows, 1) - slack / self.scale * _SLACK_SHARE, floats(self.columns, 1)
        query, members = Query(rows, columns, sign), self.members
        if self.sets is not None:
            places, joins = self.sets[0].layout
            query = query._replace(is_mutual=True, places=places[members], joins=floats(self.sets[1][joins], -1))
        if self.owners is None:
            return query
        return query._replace(rows=rows[members], columns=columns[members], owners=self.owners[members])


def found(distances: Distances, query: Query, count: int, rows: Array | None = None) -> tuple[Array, Array]:
    """For each of the query's rows, or of these, its best columns among the pairs that are not candidates."""
    if rows is None:
        is_plain = query.owners is None and distances.has_tree
        rows = distances.sides.tree(query.side).order if is_plain else np.arange(len(query.rows))
        rows = rows[query.rows[rows] > -np.inf]
    if not (count := min(count, len(query.columns))) or not len(rows):
        return NO_PAIRS, NO_PAIRS
    if distances.has_tree:
        return search(distances, query, rows, count)
    ones, others = zip(*by_blocks(distances, query, rows, count))
    return np.concatenate(ones), np.concatenate(others)


def pairs(distances: Distances, query: Query, count: int, rows: Array | None = None) -> Array:
    """The same as ids."""
    return distances.ids(*_points(query, *found(distances, query, count, rows)))


def _points(query: Query, ones: Array, others: Array) -> tuple[Array, Array]:
    if query.owners is not None:
        return query.owners[ones], query.owners[others]
    return (others, ones) if query.side else (ones, others)


def violating(
    distances: Distances, costs: Costs, used: Array, prices: Prices, count: int | None, exact: bool = False
) -> Array:
    """Some pairs, not candidates, for which the prices do not hold, if there are any: up to ``count`` for a row.

    ``costs`` are those of the candidates, of which the answer pays the ``used``. A verifier gives no count.
    The search runs on floats and errs towards doubt. What it finds is then judged exactly.
    ``exact`` is for prices that are all zero, with which no sum rounds, and allows no tolerance.
    """
    if distances.step is not None and not used.any():  # nothing could cost less
        return NO_PAIRS
    judge, sign = costs.judge(used, exact), traits(costs.algebra).sign
    slack = tolerance(costs.values, used) if costs.values.dtype == FLOAT and not exact else 0.0
    if count is None and distances.is_line and hold_on_a_line(distances, prices[:3], sign, slack, used):
        return NO_PAIRS
    if distances.is_whole and prices.rows.dtype == prices.columns.dtype == INT:
        slack = 0.5 if prices.sets is None or prices.sets[1].dtype == INT else 0.0
    is_sure = exact and costs.values.dtype != object and magnitude(costs.values) < 2**53
    query = prices.as_query(sign, slack, 0.0 if is_sure else ROUNDING)
    query = query.turned() if len(query.rows) < len(query.columns) else query

    for ones, others in _doubts(distances, query, count):
        if not len(ones):
            continue
        rows, columns = (others, ones) if query.side else (ones, others)
        left = [distances.between(*_points(query, ones, others))] * prices.scale
        if prices.owners is not None:
            rows, columns = prices.members[rows], prices.members[columns]
        if prices.sets is not None:
            left.append(prices.sets[1][prices.sets[0].smallest_around(rows, columns)])
        if (fails := ~(judge(left, [prices.rows[rows], prices.columns[columns]]) >= 0)).any():
            failing = distances.ids(*_points(query, ones[fails], others[fails]))
            is_thin = max(distances.shape) >= _THIN * min(distances.shape)
            if count is None or not distances.has_tree or distances.columns is None or is_thin:
                return failing
            # Many rows may have the same favourites, so the columns are asked too.
            return np.concatenate([failing, pairs(distances, query.turned(), count)])
    return NO_PAIRS


def _doubts(distances: Distances, query: Query, count: int | None) -> Iterator[tuple[Array, Array]]:
    """First each row's worst few. If none of those fails, others could hide behind them, so such rows come in full."""
    rows = np.arange(len(query.rows))
    if count is not None or (distances.has_tree and distances.size > CHECKED_IN_FULL):
        count = count or _DOUBTS
        ones, others = found(distances, query, count)
        yield ones, others
        rows = np.flatnonzero(np.bincount(ones) == count)
    yield from by_blocks(distances, query, rows, None) if len(rows) else ()
