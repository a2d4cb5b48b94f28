"""The least of any range of a vector of floats, in constant time and linear memory."""

import numpy as np

from _edmonds_jit import Vector
from algebra._numeric import Array
from algebra._shared import Tier

_BITS = 4  # of a place within its run


class Minima:
    """A range is the end of one short run, some whole runs, and the start of another."""

    def __init__(self, tier: Tier, values: Array) -> None:
        runs = np.r_[values, np.full(-len(values) % 2**_BITS, np.inf)].reshape(-1, 2**_BITS)
        self.values: Vector[float] = tier.vector(runs)
        self.count = len(runs)
        self.up_to: Vector[float] = tier.vector(np.minimum.accumulate(runs, axis=1))
        self.onwards: Vector[float] = tier.vector(np.minimum.accumulate(runs[:, ::-1], axis=1)[:, ::-1])
        spans = [runs.min(axis=1)]  # of 1, 2, 4, ... runs from each one on
        for level in range(len(runs).bit_length() - 1):
            spans.append(np.minimum(spans[-1], np.roll(spans[-1], -(2**level))))
        self.spans: Vector[float] = tier.vector(np.array(spans))
        self.levels = tier.vector(np.frexp(np.arange(len(runs)))[1] - 1)  # the longest span within so many runs

    def least(self, first: int, last: int) -> float:
        start, stop = (first >> _BITS) + 1, last >> _BITS
        if start > stop:
            least = self.values[last]
            for place in range(first, last):
                least = min(least, self.values[place])
            return least
        least = min(self.onwards[first], self.up_to[last])
        if start == stop:
            return least
        level = self.levels[stop - start]
        row = level * self.count
        return min(least, self.spans[row + start], self.spans[row + stop - (1 << level)])
