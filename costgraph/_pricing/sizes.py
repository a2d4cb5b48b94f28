"""An assignment of a given size on a line, by a search on the limit, which is the Lagrangian of a size.

An optimum with too few pairs and one with too many differ by augmenting paths. The cheapest of those make up the size,
and the dearest that is needed gives the next limit. The optimum under that limit either has a size between the two, and
replaces one of them, or shows that the paths were the best.
"""

import math
from fractions import Fraction

import numpy as np

from algebra._numeric import FLOAT, INT, Array, objects
from costgraph._points.distances import NO_PAIRS, Distances
from costgraph._pricing.levels import Amounts
from costgraph._pricing.sorting import Optimum, by_sorting, limited_by_sorting

_MOST_COPIES = 16  # of the columns, for each point


def sized_by_sorting(distances: Distances, size: int, capacities: Array) -> Optimum | None:
    """The cheapest so many pairs, fewer than can be made. Rounding may spoil its prices, so they must be checked."""
    (height, width), copies = distances.shape, np.minimum(capacities, size + 1).astype(INT)
    if (
        not distances.is_line
        or not 0 < size < min(height, copies.sum())
        or copies.sum() > _MOST_COPIES * (height + width)
    ):
        return None
    owners = np.arange(width).repeat(copies)
    line = Distances(distances.sides.points[0], distances.sides.points[1][owners], distances.metric)
    if (found := _searched(line, size)) is None:
        return None
    ids, (rows, columns), limit = found
    if rows.dtype == object or columns.dtype == object:
        rows, columns = (objects(x if type(x) is int else Fraction(x) for x in y.tolist()) for y in (rows, columns))
        limit = limit if type(limit) is int else Fraction(limit)
    if height <= len(owners):  # the level of the prices belongs to the columns
        rows, columns = rows - limit, columns + limit
    prices = np.zeros(width, columns.dtype)
    prices[owners] = columns
    tails, heads = np.divmod(ids, len(owners))
    return Optimum(np.sort(tails * width + owners[heads]), np.ones(size, INT), (rows, prices))


def _searched(line: Distances, size: int) -> tuple[Array, tuple[Array, Array], float | Fraction] | None:
    """The pairs, and the prices under a limit at which they are optimal."""
    high = np.ones(line.shape[0], INT), np.ones(line.shape[1], INT)
    low = high[0] * (len(high[0]) <= len(high[1])), high[1] * (len(high[0]) > len(high[1]))
    if (best := by_sorting(line, Amounts(low, high, np.ones((), INT)), 1)) is None:
        return None
    fewer, more = NO_PAIRS, best.ids
    while True:
        ids, limit = _augmented(line, fewer, more, size)
        if limit <= 0:
            kind = line.take(ids).dtype
            return ids, (np.zeros(line.shape[0], kind), np.zeros(line.shape[1], kind)), 0
        if (best := limited_by_sorting(line, limit)) is None:
            return None
        if (count := len(best.ids)) == size or not len(fewer) < count < len(more):
            return best.ids if count == size else ids, best.prices, limit
        fewer, more = (best.ids, more) if count < size else (fewer, best.ids)


def _augmented(line: Distances, fewer: Array, more: Array, size: int) -> tuple[Array, float]:
    """The smaller assignment grown to the size by its cheapest paths in the larger, and the cost of the last."""
    width, add = line.shape[1], math.fsum if line.take(NO_PAIRS).dtype == FLOAT else sum
    gained = dict(zip((more // width).tolist(), zip(more.tolist(), line.take(more).tolist())))
    lost = dict(zip((fewer % width).tolist(), zip(fewer.tolist(), (-line.take(fewer)).tolist())))
    paths = []
    for row in np.setdiff1d(more // width, fewer // width).tolist():
        steps = [gained[row]]
        while (back := lost.get(steps[-1][0] % width)) and (onwards := gained.get(back[0] // width)):
            steps += back, onwards
        if back is None:
            pairs, costs = zip(*steps)
            paths.append((add(costs), pairs))
    paths = sorted(paths)[: size - len(fewer)]
    return np.setxor1d(fewer, np.array([pair for _, pairs in paths for pair in pairs])), paths[-1][0]
