"""Floats, made exact. The simplex compares sums for ties, and with rounding in them it could pivot for ever.

Scalar floats are rounded onto a grid of 64-bit integers, always towards cheaper. The potentials then hold for
the true costs of all unused cells, and the plan is accepted if the used ones were rounded by at most
`ACCURACY` of the largest of them. If not, costs far above those are clipped and the grid is made finer; failing
that too, every float is taken as the fraction that it is.
"""

import math
from collections.abc import Iterator
from fractions import Fraction
from typing import Any

import numpy as np
from attrs import evolve, frozen

from algebra import Lexicographic
from algebra._columns import FLOAT, INT, Array, leaves, magnitude, objects, unzipped, zipped
from algebra._composite import directed, unreversed
from algebra._encoding import Encoding
from algebra._scalars import SUM, FloatSum

ACCURACY = 1e-10
_CLIPPED_AT = 2.0**6  # times the largest cost in use


@frozen
class Grid:
    """Multiples of 2**-bits, for costs up to ``ceiling``. Without ``bits``, exact fractions."""

    flipped: bool
    ceiling: float
    bits: int | None

    @property
    def algebra(self) -> Any:
        return directed(SUM, self.flipped)

    def onto(self, costs: Array) -> Array:
        if self.bits is None:
            return objects(map(Fraction, costs.ravel().tolist()), costs.shape)
        scaled = np.clip(costs, -self.ceiling, self.ceiling)
        scaled *= 2.0 ** (self.bits // 2)  # in two steps, since the whole factor may be no float
        scaled *= 2.0 ** (self.bits - self.bits // 2)
        return (np.ceil if self.flipped else np.floor)(scaled, out=scaled).astype(INT)  # type: ignore[no-any-return]

    def back(self, values: Array) -> Array:
        return np.ldexp(values.astype(FLOAT), -(self.bits or 0))

    def is_faithful(self, used: Array) -> bool:
        with np.errstate(over="ignore"):
            return self.bits is None or magnitude(used - self.back(self.onto(used))) <= ACCURACY * magnitude(used)


def grids(flipped: bool, lowest: float, highest: float, terms: int, in_use: list[float]) -> Iterator[Grid]:
    """Ever finer grids. The caller appends to ``in_use`` the largest cost that each failed attempt used."""
    cheap, ceiling = max(0.0, highest if flipped else -lowest), max(highest, -lowest)
    while True:
        bits = 61 - terms.bit_length() - math.frexp(ceiling)[1]
        yield Grid(flipped, ceiling, bits)
        finer = max(cheap, _CLIPPED_AT * in_use[-1])
        if not 0 < finer < ceiling / 16:
            break
        ceiling = finer
    yield Grid(flipped, ceiling, None)


def is_float_sum(algebra: Any) -> bool:
    return type(unreversed(algebra)[0]) is FloatSum


def snapped(encoding: Encoding, terms: int) -> Encoding:
    """For floats in tuples, or under a user's group: rounded to so few digits that their sums are exact."""
    costs = _snapped(encoding.algebra, encoding.costs, terms)
    if costs is encoding.costs:
        return encoding
    algebra, samples = encoding.algebra, costs.flat[:: max(1, costs.size // 8)].tolist()
    for a, b in ((a, b) for a in samples for b in samples):
        again = algebra.subtract(algebra.combine(a, b), b)
        if algebra.less(a, again) or algebra.less(again, a):
            raise TypeError(
                f"transport needs exact arithmetic, but {algebra!r} rounds on {a!r} and {b!r}; lift it to sums"
            )
    machine = encoding.machine
    return Encoding(algebra, costs, machine and evolve(machine, costs=costs.astype(machine.dtype, copy=False)))


def _snapped(algebra: Any, costs: Array, terms: int) -> Array:
    base, _ = unreversed(algebra)
    if costs.dtype == object and type(base) is Lexicographic:
        return zipped([_snapped(part, x, terms) for part, x in zip(base.parts, unzipped(costs, len(base.parts)))])
    if all(leaf.dtype != FLOAT for leaf in leaves(costs)):
        return costs
    costs = costs.copy()
    for leaf in leaves(costs):
        if leaf.dtype == FLOAT:
            bits = 53 - terms.bit_length() - math.frexp(magnitude(leaf))[1]
            leaf[...] = np.ldexp(np.rint(np.ldexp(leaf, bits)), -bits)
    return costs
