"""Floats, made exact. The simplex compares sums for ties, and with rounding in them it could pivot for ever.

Scalar floats are rounded onto a grid of 64-bit integers, always towards cheaper. The potentials then hold for
the true costs of all unused cells, and the plan is accepted if the used ones were rounded by less than the float
guarantee allows. If not, costs far above those are clipped and the grid is made finer.
"""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np
from attrs import evolve, frozen

from algebra import Lexicographic
from algebra._numeric import DRIFT, FLOAT, INT, Array, leaves, magnitude
from algebra._shared import SUM, Encoding, directed, subject

_CLIPPED_AT = 2.0**6  # times the largest cost in use


@frozen
class Grid:
    """Multiples of 2**-bits, for costs up to ``ceiling``."""

    flipped: bool
    ceiling: float
    bits: int

    @property
    def algebra(self) -> Any:
        return directed(SUM, self.flipped)

    def onto(self, costs: Array) -> Array:
        scaled = np.clip(costs, -self.ceiling, self.ceiling)
        scaled *= 2.0**self.bits
        return (np.ceil if self.flipped else np.floor)(scaled, out=scaled).astype(INT)  # type: ignore[no-any-return]

    def back(self, values: Array) -> Array:
        return np.ldexp(values.astype(FLOAT), -self.bits)

    def is_faithful(self, used: Array, potentials: Array, tolerance: float) -> bool:
        """Whether the used costs were rounded little enough, and the potentials can be given as floats."""
        rounding = magnitude(used - self.back(self.onto(used))) + magnitude(potentials) * 2.0 ** -(self.bits + 50)
        return bool(max(rounding, magnitude(used) * DRIFT / 8) <= tolerance / 2)


def grids(flipped: bool, lowest: float, highest: float, terms: int, in_use: list[float]) -> Iterator[Grid]:
    """Ever finer grids. The caller appends to ``in_use`` the largest cost that each failed attempt used."""
    cheap, ceiling = max(0.0, highest if flipped else -lowest), max(highest, -lowest)
    ceiling = min(ceiling, 2.0**900)  # so that the potentials are floats
    while cheap <= ceiling and (bits := 61 - terms.bit_length() - math.frexp(ceiling)[1]) < 1000:
        yield Grid(flipped, ceiling, bits)
        finer = max(cheap, _CLIPPED_AT * in_use[-1])
        if not 0 < finer < ceiling / 16:
            break
        ceiling = finer


def snapped(encoding: Encoding, terms: int) -> Encoding:
    """For floats in tuples, or under a user's group: rounded to so few digits that their sums are exact."""
    costs = encoding.costs.copy()
    for leaf in leaves(_last_priority(encoding.algebra, costs)):
        if leaf.dtype == FLOAT:
            bits = 53 - terms.bit_length() - math.frexp(magnitude(leaf))[1]
            leaf[...] = np.ldexp(np.rint(np.ldexp(leaf, bits)), -bits)
    algebra, samples = encoding.algebra, costs.flat[:: max(1, costs.size // 8)].tolist()
    for a, b in ((a, b) for a in samples for b in samples):
        again = algebra.subtract(algebra.combine(a, b), b)
        if algebra.less(a, again) or algebra.less(again, a):
            raise TypeError(
                f"transport needs exact arithmetic, but {algebra!r} rounds on {a!r} and {b!r}; lift it to sums"
            )
    machine = encoding.machine
    return evolve(encoding, costs=costs, machine=machine and evolve(machine, costs=costs.astype(machine.dtype)))


def _last_priority(algebra: object, costs: Array) -> Array:
    """A view of the part that may be rounded. The others decide ties, or are only compared."""
    inner = subject(algebra)
    if isinstance(inner, Lexicographic) and costs.dtype.names:
        return _last_priority(inner.parts[-1], costs[costs.dtype.names[-1]])
    return costs
