"""Workspaces on integers of three words, for small problems of plain numbers that floats are too coarse for.

Any 64-bit integers fit, and floats whose digits span about 170 bits, as 1e30 beside 0.001 does. Such a workspace always
minimises, and signs are changed on the way in and out. That changes no comparison, so it picks the same edges.
"""

import math
from collections.abc import Callable
from fractions import Fraction
from typing import Any

import numpy as np

from _edmonds_jit import Workspace, Workspaces
from algebra._encoding import Encoding, Machine
from algebra._numeric.columns import INT, Array, column, objects
from algebra._numeric.packing import Words
from algebra._numeric.wide import BITS, HALF, narrowed
from algebra._tiers import Tier, solve_in_tier

WORDS = Words(3)
_WORD = 2.0**BITS
_LARGEST_SCALE = 2.0**1000
_NONE = np.empty(0, WORDS.dtype)
_ENCODING = Encoding(WORDS.algebra, _NONE, Machine(WORDS.algebra, _NONE, WORDS.dtype, WORDS.algebra.identity))


def for_wide_sums(name: str, build: Callable[[Tier, Workspace], Any]) -> Workspaces:
    """They have only one variant."""
    return Workspaces(build, lambda _, work, run: solve_in_tier(_ENCODING, name, work, run))


def can_widen(costs: Array) -> bool:
    return costs.dtype.kind == "f" or bool(np.can_cast(costs.dtype, INT))


def wide_inputs(costs: Array, maximize: bool) -> dict[str, Array | float]:
    """For a `Widener`. Floats must have passed `Gauge.admits`, since any that is not finite counts as no edge."""
    is_whole = costs.dtype.kind != "f"
    return {"integers" if is_whole else "floats": costs, "is_whole": is_whole, "sign": -1 if maximize else 1}


def restorer(space: Workspace, costs: Array, maximize: bool) -> Callable[[Array], Array]:
    """Turns values of the latest run into the exact numbers that they stand for."""
    sign, scale = -1 if maximize else 1, None if costs.dtype.kind != "f" else space.take("scale", 1).item()

    def restore(values: Array) -> Array:
        whole = [sign * ((((high << BITS) + middle) << BITS) + low) for high, middle, low in values.tolist()]
        if scale is None:
            return column(whole)
        above, below = scale.as_integer_ratio()
        return narrowed(objects(Fraction(number * below, above << 2 * BITS) for number in whole))

    return restore


class Widener:
    """Reads a problem's costs inside a kernel: `start`, `see` each that `exists`, `fit`, then take each `value`."""

    def __init__(self, tier: Tier, space: Workspace) -> None:
        self.algebra, self.identity = tier.algebra, tier.identity
        self.floats, self.integers = space.buffer("floats", space.room), space.buffer("integers", space.room, INT)
        self.is_whole, self.sign = space.buffer("is_whole", 1), space.buffer("sign", 1)
        self.scale = space.buffer("scale", 1)  # a power of two, by which a float becomes the first word
        self.largest = 0.0
        self.is_exact = True  # whether no value has lost a digit

    def start(self) -> None:
        self.largest, self.is_exact = 0.0, True

    def exists(self, place: int) -> bool:
        return self.is_whole[0] > 0 or abs(self.floats[place]) < math.inf  # type: ignore[no-any-return]

    def see(self, place: int) -> None:
        self.largest = max(self.largest, 0.0 if self.is_whole[0] > 0 else abs(self.floats[place]))

    def fit(self, terms: int) -> None:
        """The largest scale at which the first word holds a sum of so many costs, and the sum of any two such."""
        scale, bound = 1.0, HALF / terms
        while self.largest * scale >= bound:
            scale /= 2
        while 0 < 2 * self.largest * scale < bound and scale < _LARGEST_SCALE:
            scale *= 2
        self.scale[0] = scale

    def value(self, place: int) -> Any:
        if self.is_whole[0] > 0:
            high, middle, low = 0, self.integers[place] >> BITS, self.integers[place] & 2 * HALF - 1
        else:
            first = self.floats[place] * self.scale[0]
            second = (first - int(first)) * _WORD
            third = (second - int(second)) * _WORD
            high, middle, low = int(first), int(second), int(third)
            self.is_exact &= (third == low) & ((first != 0) | (self.floats[place] == 0))
        sign = int(self.sign[0])
        return self.algebra.combine((sign * high, sign * middle, sign * low), self.identity)
