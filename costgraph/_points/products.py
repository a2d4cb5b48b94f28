"""Squared distances in many dimensions, from a matrix product: |x - y|² = |x|² - 2 x·y + |y|².

Let L be |x|² + |y|², measured from the centre of the rows. In d dimensions, and in units of `EPSILON` times L, centring
moves a square by at most 4, the lengths by d, the product by d in any order of its additions, and the last sums by 8.
The square is at most 2 L, so measuring it axis by axis is off by at most 2 (d + 2). That is 4 (d + 4) in all.
"""

import numpy as np

from algebra._numeric import EXACT_IN_FLOAT, Array
from costgraph._points.distances import Distances
from costgraph._points.query import EPSILON

_UNDERFLOW = 1e-300  # more than the terms of a square can lose where they are too small for floats
_CLOSE = 2.0**-35  # as a share of its size: how near to its cost each cell of a matrix is, far within the tolerance
_MOST_MEASURED = 1 / 4  # of the cells, beyond which it is quicker to measure them all


class Products:
    """Bounds on the squares from the points of one ``side``: from below, or for a negative ``sign`` from above."""

    def __init__(self, distances: Distances, sign: int, side: int = 0) -> None:
        points, is_whole = distances.sides.points, distances.sides.are_whole
        centre = points[0].mean(axis=0)
        self.ones, self.others = [x - (centre.round() if is_whole else centre) for x in points][:: 1 - 2 * side]
        lengths = [np.einsum("ij,ij->i", x, x) for x in (self.ones, self.others)]
        self.is_exact = is_whole and 2 * sum(x.max() for x in lengths) < EXACT_IN_FLOAT  # and so is every partial sum
        self.share = 0.0 if self.is_exact else 5 * (len(centre) + 4) * EPSILON  # a fifth is for terms of second order
        self.lengths = [x - sign * (self.share * x + _UNDERFLOW * (not self.is_exact)) for x in lengths]

    def squares(self, ones: Array | slice) -> Array:
        squares = self.ones[ones] @ self.others.T
        squares *= -2
        squares += self.lengths[1]
        squares += self.lengths[0][ones, None]
        return np.asarray(np.maximum(squares, 0, out=squares))


def near_matrix(distances: Distances, sign: int) -> Array:
    """Costs that are no worse than the true ones, and very close to them."""
    products, metric = Products(distances, sign), distances.known
    assert metric is not None
    if distances.has_whole_values and not products.is_exact:
        return np.asarray(distances)
    squares = products.squares(slice(None))
    # Where a square is small, the two lengths are alike, so L is about twice the row's. A bound is off by two shares.
    blurred = np.flatnonzero(squares < (4 * products.share / _CLOSE * products.lengths[0])[:, None])
    if len(blurred) > _MOST_MEASURED * squares.size:
        return np.asarray(distances)
    matrix = metric.of_norms(squares)
    matrix.flat[blurred] = distances.take(blurred)
    return matrix.astype(distances.take(blurred[:0]).dtype, copy=False)
