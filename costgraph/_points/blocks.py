"""Answers a `Query` by measuring every pair, a few rows at a time. It shares nothing with the `Search`."""

from collections.abc import Iterator

import numpy as np

from _edmonds_jit import announce
from algebra._numeric import FLOAT, Array
from costgraph._points.distances import BLOCK_CELLS, Distances
from costgraph._points.products import Products
from costgraph._points.query import SCATTER, Query


def by_blocks(distances: Distances, query: Query, rows: Array, count: int | None) -> Iterator[tuple[Array, Array]]:
    """For each of these rows, up to ``count`` columns, or all that qualify, or just fail to."""
    columns, costs = np.arange(len(query.columns)), _Costs(distances, query)
    points = columns if query.owners is None else query.owners
    first, others = _candidates_by_rows(distances, query.side)
    band = max(1, BLOCK_CELLS * (8 if costs.products else 1) // max(1, len(columns)))
    for top in range(0, len(rows), band):
        announce("searching pairs", top, len(rows))
        some = rows[top : top + band]
        ones = some if query.owners is None else query.owners[some]
        keys = costs.of(ones, points) - query.columns
        for place, (row, point) in enumerate(zip(some.tolist(), ones.tolist())):
            known = others[first[point] : first[point + 1]]
            keys[place, known if query.owners is None else np.isin(points, known)] = np.inf
            if len(query.places):
                keys[place] += _shared(query, row)
        is_wanted = keys < query.rows[some, None]
        many = np.flatnonzero(np.count_nonzero(is_wanted, axis=1) > count) if count else rows[:0]
        if count and len(many):
            part = keys[many]
            is_wanted[many] = is_best = part <= np.partition(part, count - 1, axis=1)[:, count - 1, None]
            many = many[np.count_nonzero(is_best, axis=1) > count]
        for place in many.tolist():  # which have ties
            wanted = np.roll(np.flatnonzero(is_wanted[place]), int(some[place]) * SCATTER % len(columns))
            is_wanted[place] = False
            is_wanted[place, wanted[_least(keys[place, wanted], count or 0)]] = True
        places, found = np.divmod(np.flatnonzero(is_wanted), len(columns))
        yield some[places], found


def _least(keys: Array, count: int) -> Array:
    """Of equal keys, the earlier ones."""
    places = np.flatnonzero(keys <= np.partition(keys, count - 1)[count - 1])
    return places[keys[places].argsort(kind="stable")[:count]]


class _Costs:
    """The signed costs of a block, or a little less. In many dimensions, a matrix product is far quicker."""

    def __init__(self, distances: Distances, query: Query) -> None:
        self.distances, self.query = distances, query
        self.products = Products(distances, query.sign, query.side) if distances.has_products else None

    def of(self, ones: Array, others: Array) -> Array:
        distances, sign = self.distances, self.query.sign
        if self.products and distances.known:
            squares = self.products.squares(ones)
            costs = distances.known.of_norms(squares if self.query.owners is None else squares[:, others])
        else:
            costs = distances.between(*(ones[:, None], others)[:: 1 - 2 * self.query.side]).astype(FLOAT, copy=False)
        if distances.known:
            return costs if sign == 1 else sign * costs
        return np.where(np.isinf(costs), np.inf, sign * np.nan_to_num(costs))


def _candidates_by_rows(distances: Distances, side: int) -> tuple[Array, Array]:
    """Where each row's partners start, and those partners. In one set a point is its own partner too."""
    ends = np.divmod(distances.listed, distances.shape[1])
    ones, others, every = ends[side], ends[1 - side], np.arange(distances.shape[side] + 1)
    if distances.columns is None:
        ones, others = np.r_[ones, others, every[:-1]], np.r_[others, ones, every[:-1]]
    order = ones.argsort()
    return ones[order].searchsorted(every), others[order]


def _shared(query: Query, row: int) -> Array:
    place, joins = query.places[row], query.joins
    before, after = np.minimum.accumulate(joins[place:0:-1])[::-1], np.minimum.accumulate(joins[place + 1 :])
    return np.asarray(np.r_[before, 0.0, after][query.places])
