"""Which pairs outside a pool are worth having: the nearest ones, and those that beat the duals or nearly do."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from algebra._numeric import FLOAT, INT, Array, magnitude, tolerance
from algebra._shared import Costs, traits
from costgraph._laminar import Laminar
from costgraph._points.blocks import by_blocks
from costgraph._points.distances import Distances
from costgraph._points.query import ROUNDING, Query
from costgraph._points.search import search

NO_PAIRS: Array = np.empty(0, INT)
_MARGIN, _MOST_PROMISING = 0.4, 8  # as a share of a run's width; for each point
_RUN, _DISTRICT = 32, 256  # points, in tree order, that share a margin, and that count as near each other
CHECKED_IN_FULL = 2**22  # pairs, up to which a verifier measures them all rather than trust the tree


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


def found(distances: Distances, query: Query, count: int, rows: Array | None = None) -> tuple[Array, Array]:
    """For each of the query's rows, or of these, its best columns outside the pool."""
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
    return _ids(distances, query, *found(distances, query, count, rows))


def _ids(distances: Distances, query: Query, ones: Array, others: Array) -> Array:
    return distances.ids(*_points(query, ones, others))


def _points(query: Query, ones: Array, others: Array) -> tuple[Array, Array]:
    if query.owners is not None:
        return query.owners[ones], query.owners[others]
    return (others, ones) if query.side else (ones, others)


def nearest(distances: Distances, sign: int, counts: Array, prices: Array | None = None) -> Array:
    """In one set, at least so many of each point's best pairs, at these prices if there are any."""
    query = Query(np.full(len(counts), np.inf), np.zeros(len(counts)) if prices is None else prices, sign)
    order = distances.sides.tree(0).order
    classes = np.frexp(counts[order])[1]  # so that a few large counts take no room for all
    groups = (order[classes == size] for size in np.unique(classes))
    return np.concatenate([pairs(distances, query, int(counts[rows].max()), rows) for rows in groups])


def violating(
    distances: Distances, costs: Costs, used: Array, prices: Prices, count: int | None, exact: bool = False
) -> Array:
    """Some pairs outside the pool for which the prices do not hold, if there are any: up to ``count`` for a row.

    ``costs`` are those of the pool, of which the answer pays the ``used``. A verifier gives no count.
    The search runs on floats and errs towards doubt. What it finds is then judged exactly.
    ``exact`` is for prices that are all zero, with which no sum rounds, and allows no tolerance.
    """
    if distances.step is not None and not used.any():  # nothing could cost less
        return NO_PAIRS
    judge, sign = costs.judge(used, exact), traits(costs.algebra).sign
    slack = tolerance(costs.values, used) if costs.values.dtype == FLOAT and not exact else 0.0
    if distances.is_whole and prices.rows.dtype == prices.columns.dtype == INT:
        slack = 0.5 if prices.sets is None or prices.sets[1].dtype == INT else 0.0
    is_sure = exact and costs.values.dtype != object and magnitude(costs.values) < 2**53
    query = _query(prices, sign, slack, 0.0 if is_sure else ROUNDING)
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
            failing = _ids(distances, query, ones[fails], others[fails])
            is_thin = max(distances.shape) >= 4 * min(distances.shape)
            if count is None or not distances.has_tree or distances.columns is None or is_thin:
                return failing
            # Many rows may have the same favourites, so the columns are asked too.
            return np.r_[failing, pairs(distances, query.turned(), count)]  # type: ignore[no-any-return]
    return NO_PAIRS


def promising(distances: Distances, prices: Prices, near: Array | None) -> Array:
    """In one set, the pairs that come close to violating the prices, as measured by the density of the points nearby.

    The duals of odd sets are far from unique, so without these each solve would find a few new pairs at fault.
    Only the points ``near`` these pairs are asked about, if any are given.
    """
    query, tree = _query(prices, 1, 0.0, 0.0), distances.sides.tree(0)
    runs = np.pad(tree.order, (0, -len(tree.order) % _RUN), "symmetric").reshape(-1, 2, _RUN // 2)
    widths = np.median(distances.between(runs[:, 0], runs[:, 1]).astype(FLOAT), axis=1)  # from one half to the other
    margins = _MARGIN * widths[tree.places // _RUN]
    if near is not None:
        districts = tree.places // _DISTRICT
        margins[~np.isin(districts, districts[np.concatenate(np.divmod(near, len(margins)))])] = -np.inf
    margins = margins if query.owners is None else margins[query.owners]
    return pairs(distances, query._replace(rows=query.rows + margins), _MOST_PROMISING)


def _query(prices: Prices, sign: int, slack: float, rounding: float) -> Query:
    def floats(values: Array, direction: int) -> Array:
        """Moved by more than their share of the rounding."""
        plain = values.astype(FLOAT) * (sign / prices.scale)
        return np.asarray(plain + direction * rounding * np.abs(plain))

    rows, columns = floats(prices.rows, 1) - slack / prices.scale * (1 - 2**-10), floats(prices.columns, 1)
    query, members = Query(rows, columns, sign), prices.members
    if prices.sets is not None:
        places, joins = prices.sets[0].layout
        query = query._replace(is_mutual=True, places=places[members], joins=floats(prices.sets[1][joins], -1))
    if prices.owners is None:
        return query
    return query._replace(rows=rows[members], columns=columns[members], owners=prices.owners[members])


def _doubts(distances: Distances, query: Query, count: int | None) -> Iterator[tuple[Array, Array]]:
    """First each row's worst few. If none of those fails, others could hide behind them, so such rows come in full."""
    rows = np.arange(len(query.rows))
    if count is not None or (distances.has_tree and distances.size > CHECKED_IN_FULL):
        count = count or 8
        ones, others = found(distances, query, count)
        yield ones, others
        rows = np.flatnonzero(np.bincount(ones) == count)
    yield from by_blocks(distances, query, rows, None) if len(rows) else ()
