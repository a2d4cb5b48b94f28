"""The float guarantee: how close to the optimum an answer must be, and when float arithmetic is too coarse for it.

A solver first runs on floats. If its values grew so large that their rounding could matter, it runs again on exact
numbers. A verifier allows the same tolerance, which the costs alone decide.
"""

import math
from typing import Any

import numpy as np

from algebra._columns import FLOAT, Array, magnitude

ACCURACY = 1e-9
JUMP = 1e3
"""A cost that is this many times the next smaller one in the answer is a stand-in, and so are all above it."""
SPAN = 1e6
"""The scale is at most this many times the problem's smallest cost."""
DRIFT = 2.0**-43
"""The rounding that an engine may gather, as a fraction of its largest value: a thousand operations' worth."""


def tolerance(costs: Array, used: Array) -> float:
    """For an answer that pays the ``used`` ones of a problem's costs."""
    finest, sizes = _finest(costs), np.sort(np.abs(used.astype(FLOAT)), axis=None)
    sizes = sizes[sizes.searchsorted(0, "right") :]
    jumps = np.flatnonzero(sizes[1:] / JUMP > sizes[:-1])
    scale = float(sizes[jumps[0] if len(jumps) else -1]) if len(sizes) else finest
    return ACCURACY * min(scale, SPAN * finest) if finest < math.inf else 0.0


def _finest(costs: Array) -> float:
    """The smallest magnitude that is not zero."""
    flat, least, step = costs.astype(FLOAT, copy=False).reshape(-1), math.inf, 2**15  # a step stays in the cache
    for start in range(0, len(flat), step):
        part = flat[start : start + step]
        if (lowest := part.min()) <= 0:
            lowest = np.abs(part[part != 0]).min(initial=math.inf)
        least = min(least, float(lowest))
    return least


def blurs(costs: Array, used: Array, values: Array) -> bool:
    """Whether arithmetic on floats as large as these ``values`` may break the guarantee."""
    return not magnitude(values) * DRIFT <= tolerance(costs, used)


def may_blur(costs: Array, terms: int) -> bool:
    """The same for any answer, before it is known."""
    return not magnitude(costs) * DRIFT * math.sqrt(terms) <= ACCURACY * _finest(costs)


class Gauge:
    """`blurs` for an engine that solves many small problems in one call, and so cannot ask NumPy."""

    def __init__(self, used: Any) -> None:
        self.used = used  # room for an answer's costs
        self.finest = math.inf
        self.largest = 0.0

    def start(self, finest: float) -> None:
        self.finest, self.largest = finest, 0.0

    def see(self, value: float) -> None:
        self.largest = max(self.largest, abs(value))

    def blurs(self, count: int) -> bool:
        """For an answer that pays the first ``count`` of `used`."""
        scale, needed = math.inf, self.largest * (DRIFT / ACCURACY)
        for place in range(count):
            scale = min(scale, abs(self.used[place])) if self.used[place] != 0 else scale
        scale, below = self.finest if scale == math.inf else scale, 0.0
        while below < scale < needed:
            below = scale
            for place in range(count):
                scale = max(scale, abs(self.used[place])) if abs(self.used[place]) / JUMP <= below else scale
        return not needed <= min(scale, SPAN * self.finest)
