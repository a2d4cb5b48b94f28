"""The float guarantee: how close to the optimum an answer must be, and when float arithmetic is too coarse for it.

A solver first runs on floats. If its values grew so large that their rounding could matter, it runs again on exact
numbers. A verifier allows the same tolerance, which the costs alone decide.
"""

import math
import sys
from typing import Any

import numpy as np

from algebra._numeric.columns import EXACT_IN_FLOAT, FLOAT, Array, magnitude
from algebra._numeric.extent import BAND, extent_of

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
    if (extent := extent_of(costs)) and (least := float(max(extent.least, -extent.greatest))) > 0:
        return least
    flat, least = costs.astype(FLOAT, copy=False).reshape(-1), math.inf
    for start in range(0, len(flat), BAND):
        part = flat[start : start + BAND]
        if (lowest := part.min()) <= 0:
            lowest = np.abs(part[part != 0]).min(initial=math.inf)
        least = min(least, float(lowest))
    return least


def exceeds_tolerance(costs: Array, used: Array, values: Array) -> bool:
    """Whether arithmetic on floats as large as these ``values`` may break the guarantee."""
    return not magnitude(values) * DRIFT <= tolerance(costs, used)


def may_exceed_tolerance(costs: Array, terms: int) -> bool:
    """The same for any answer, before it is known."""
    return not magnitude(costs) * DRIFT * math.sqrt(terms) <= ACCURACY * _finest(costs)


class Gauge:
    """Screening and `exceeds_tolerance` inside a kernel, which solves many small problems and so cannot ask NumPy."""

    def __init__(self, used: Any, forbidding: float) -> None:
        self.used = used  # room for an answer's costs
        self.forbidding = forbidding  # the infinity that stands for no edge
        self.largest = 0.0

    def admits(self, costs: Any, count: int, bound: float) -> bool:
        """Begin a problem. Says whether each of the first costs is forbidding, or else smaller than the bound."""
        self.largest, forbidding, is_tame = 0.0, self.forbidding, True
        for place in range(count):
            is_tame &= (abs(costs[place]) < bound) | (costs[place] == forbidding)
        return is_tame

    def see(self, value: float) -> None:
        """A value that the answer rests on."""
        self.largest = max(self.largest, abs(value))

    def exceeds_tolerance(self, used_count: int, costs: Any, first: int, end: int) -> bool:
        """For an answer that pays the first of `used`, to a problem with this range of the costs."""
        needed, scale, below = self.largest * (DRIFT / ACCURACY), math.inf, 0.0
        for place in range(used_count):
            scale = min(scale, abs(self.used[place])) if self.used[place] != 0 else scale
        while below < scale < needed:
            below = scale
            for place in range(used_count):
                scale = max(scale, abs(self.used[place])) if abs(self.used[place]) / JUMP <= below else scale
        finest, is_inexact = needed if scale == math.inf else needed / SPAN, not needed <= scale
        for place in range(first, first if is_inexact else end):
            is_inexact |= (abs(costs[place]) < finest) & (costs[place] != 0)
        return is_inexact


def exact_in_floats(terms: int) -> float:
    """A bound on integers whose signed sums of so many a double holds exactly, as it does all below 2**53."""
    return EXACT_IN_FLOAT / terms


def finite_in_floats(terms: int) -> float:
    """A bound on floats whose signed sums of so many cannot overflow, even if each step rounds upwards."""
    return sys.float_info.max / 2 / terms
