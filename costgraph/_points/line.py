"""Points on a line as exact integers, and a check of their prices against the true distances.

Very many pairs on a line can be tight, and no search in floats could tell those from violations.
"""

import itertools
import math

import numpy as np

from algebra._numeric import FLOAT, Array, magnitude, objects
from costgraph._points.distances import Distances
from costgraph._points.query import EPSILON

_DIGITS = 53  # of a float


def on_grid(values: Array, places: int) -> Array:
    """Times ``2**places`` and rounded down, as Python's integers."""
    if values.dtype == FLOAT and magnitude(values) < math.ldexp(1.0, 1023 - places):
        return objects(map(math.floor, np.ldexp(values, places).tolist()))
    return objects((top << places) // bottom for top, bottom in (x.as_integer_ratio() for x in values.tolist()))


def places_for(distances: Distances, slack: float) -> int:
    """Binary places that hold all coordinates, and on which a step is a small share of the tolerance."""
    if distances.is_whole:
        return 0
    exponents = np.frexp(np.concatenate(distances.sides.points))[1]
    return max(1, _DIGITS - int(exponents.min()), 8 - math.frexp(slack)[1])


def hold_on_a_line(
    distances: Distances, prices: tuple[Array, Array, int], sign: int, slack: float, used: Array
) -> bool:
    """Whether no pair's true distance beats its prices by more than ``slack`` and the rounding of the ``used`` costs.

    A cost is rounded at most three times, and a pair that is used passes that on to each of its prices.
    The prices of the rows and of the columns come with their scale.
    """
    places = places_for(distances, slack)
    of_costs = places * (1 + distances.is_squared)
    slack = 0.0 if distances.is_whole else slack / prices[2] + 8 * EPSILON * magnitude(used)
    orders = [x[:, 0].argsort() for x in distances.sides.points]
    x, y = (on_grid(points[order, 0], places) for points, order in zip(distances.sides.points, orders))
    u, v = (-(on_grid(-sign * values[order], of_costs) // prices[2]) for values, order in zip(prices[:2], orders))
    least = _least_of_squares(x, y, v, sign) if distances.is_squared else _least_of_gaps(x, y, v, sign)
    return bool((least - u).min() >= -on_grid(np.array([slack]), of_costs)[0])


def _least_of_gaps(x: Array, y: Array, prices: Array, sign: int) -> Array:
    """For each x, the least signed cost less its price, over all y. Both ascend."""
    if sign < 0:  # a gap is the larger of the two differences
        return np.asarray(np.minimum((y - prices).min() - x, (-y - prices).min() + x))
    counts = y.searchsorted(x)  # of the points before each
    before, after = np.minimum.accumulate(-y - prices), np.minimum.accumulate((y - prices)[::-1])[::-1]
    left, right = before[np.maximum(counts - 1, 0)] + x, after[np.minimum(counts, len(y) - 1)] - x
    return np.where((counts == len(y)) | ((counts > 0) & (left < right)), left, right)


def _least_of_squares(x: Array, y: Array, prices: Array, sign: int) -> Array:
    """The same for squares. Without the square of x, each y is a straight line, and these have a lower envelope."""
    hull: list[tuple[int, int]] = []  # how steeply each line falls, ascending, and its height at zero
    for fall, height in zip((2 * sign * y)[::sign].tolist(), (sign * y * y - prices)[::sign].tolist()):
        if hull and hull[-1][0] == fall:
            height = min(height, hull.pop()[1])
        while len(hull) > 1:
            (first, start), (second, middle) = hull[-2:]
            if (middle - start) * (fall - second) < (height - middle) * (second - first):
                break
            hull.pop()
        hull.append((fall, height))
    crossings = objects(
        (stop - start) // (second - first) for (first, start), (second, stop) in itertools.pairwise(hull)
    )
    falls, heights = np.array(hull, object)[crossings.searchsorted(x)].T
    return np.asarray(sign * x * x + heights - falls * x)
