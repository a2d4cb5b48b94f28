"""Float costs as integers, for an engine that compares sums for ties and so cannot bear any rounding in them.

Costs are rounded onto multiples of a power of two, always towards cheaper. Prices that hold for the rounded costs then
hold for the true costs of all unused edges, and only the used ones have to be checked against the tolerance.
"""

import math

import numpy as np

from algebra._numeric.accuracy import DRIFT
from algebra._numeric.columns import FLOAT, INT, INT_LIMIT, Array, magnitude

_LARGEST_SCALE = 2.0**1000  # so that it is a float, and so is its inverse
_HIGHEST_CEILING = 2.0**900  # so that any sum of costs is one too
_PRICE_ROUNDING = 2.0**-50  # of a price, as it becomes a float and a verifier adds a few of them
_COST_ROUNDING = DRIFT / 8  # of a cost, in such a sum


class Grid:
    """Multiples of 1 / ``scale``. A cost beyond ``ceiling`` counts as that. Kernels may use all but the arrays."""

    def __init__(self, descending: bool, ceiling: float, scale: float) -> None:
        self.descending, self.ceiling, self.scale = descending, ceiling, scale

    @classmethod
    def finest(cls, descending: bool, ceiling: float, terms: int, room: int = INT_LIMIT) -> "Grid":
        grid = cls(descending, 0.0, 1.0)
        grid.fit(ceiling, room // terms)
        return grid

    def fit(self, ceiling: float, most: int) -> None:
        """Become the finest grid on which costs up to the ceiling are at most half of ``most``.

        It does without `math.frexp`, whose machine code would make every process import Numba.
        """
        self.ceiling, self.scale = min(ceiling, _HIGHEST_CEILING), float(1 << 48)
        while 0 < 4 * self.scale * self.ceiling <= most and self.scale < _LARGEST_SCALE:
            self.scale *= 2
        while 2 * self.scale * self.ceiling > most:
            self.scale /= 2

    def point(self, cost: float) -> int:
        scaled = max(-self.ceiling, min(cost, self.ceiling)) * self.scale
        return math.ceil(scaled) if self.descending else math.floor(scaled)

    def onto(self, costs: Array) -> Array:
        """The `point` of each."""
        scaled = np.clip(costs, -self.ceiling, self.ceiling)
        scaled *= self.scale
        return np.asarray((np.ceil if self.descending else np.floor)(scaled, out=scaled), INT)

    def back(self, values: Array) -> Array:
        return values.astype(FLOAT) / self.scale

    def error(self, rounding: float, cost: float, price: float) -> float:
        """What the tolerance must allow, given the most that a used cost moved, the largest one, and the top price."""
        return 2 * max(rounding + price / self.scale * _PRICE_ROUNDING, cost * _COST_ROUNDING)

    def is_faithful(self, used: Array, prices: Array, tolerance: float) -> bool:
        rounding = magnitude(used - self.back(self.onto(used)))
        return self.error(rounding, magnitude(used), magnitude(prices)) <= tolerance
