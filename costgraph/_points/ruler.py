"""A metric with its sign or step, on one pair at a time, as the `Search` needs it."""

import math

import numpy as np

from algebra._shared import Tier
from costgraph._points.distances import Distances
from costgraph._points.metrics import ARC, EARTH, KNOTS, LONGEST, NEAREST, PLAIN, SQUARES, STEPS, UPWARDS
from costgraph._points.query import ROUNDING

_TINY = 1e-300  # a share of the top that is far below the first knot
_DOUBT = 1e-6  # of a place among the knots: more than its logarithm is rounded by


class Ruler:
    """`add` takes in the gap along each axis, and `cost` finishes that total."""

    def __init__(self, tier: Tier, distances: Distances, sign: int) -> None:
        metric = distances.known
        assert metric is not None
        self.norm, self.finish, self.rounding, self.divisor, image, _ = metric
        self.table, self.top = tier.vector(image.table if image else np.empty(0)), image.top if image else 0.0
        self.is_stepped = distances.step is not None and sign != 0
        sign, bound = distances.step if distances.step and sign else (sign, 0)
        is_exact = metric.finish != ARC and abs(bound) < 2**53
        doubt = 0.0 if is_exact else ROUNDING * min(abs(bound), 1e300)
        self.sign, self.bound = float(sign), sign * float(bound) + doubt
        is_squared = metric.norm == SQUARES and metric.finish == PLAIN and not image
        self.curve = self.sign * is_squared  # the cost is its tangent plus this times the squared distance from there
        is_smooth = not (self.is_stepped or image) and (is_squared or (sign > 0 and metric.norm != LONGEST))
        self.has_tangent = is_smooth and distances.columns is not None  # within one set, prices have no trend to follow
        self.stretch = EARTH if metric.finish == ARC else metric.divisor**-0.5  # a cost is at least the norm times this
        self.give = 0.5 * (metric.rounding == NEAREST)  # less this

    def add(self, total: float, gap: float) -> float:
        if self.norm == SQUARES:
            return total + gap * gap
        return total + abs(gap) if self.norm == STEPS else max(total, abs(gap))

    def cost(self, total: float) -> float:
        if self.finish != PLAIN:
            total = math.sqrt(total if self.divisor == 1 else total / self.divisor)
            if self.finish == ARC:
                total = 2 * EARTH * math.asin(min(total / 2, 1.0))
        if self.rounding == NEAREST:
            total = float(math.floor(total + 0.5))
        elif self.rounding == UPWARDS:
            total = float(math.ceil(total))
        if len(self.table) > 0:
            total = self.table[self.knot(total)]
        return (1.0 if self.sign * total >= self.bound else 0.0) if self.is_stepped else self.sign * total

    def knot(self, distance: float) -> int:
        """The nearest one on the side where the signed cost is less."""
        last = len(self.table) - 1
        place = last + KNOTS * math.log2(max(distance / self.top, _TINY))
        return min(last, max(0, int(place - _DOUBT)) if self.sign >= 0 else max(0, int(place + _DOUBT)) + 1)
