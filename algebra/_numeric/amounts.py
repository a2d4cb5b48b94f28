"""Real amounts as whole numbers of one quantum, which is all that the simplex ever sees. No verifier uses this.

Fractions and decimals take their common denominator, and so do floats that are short decimals. Other floats are
rounded onto a power of two. Each amount then moves by up to 3.5 quanta: a half in rounding, and three when the totals
are made equal. The float guarantee allows 2**-51 of the answer's total and 2**-20 of the amount, so the total needs
`FINE_BITS` and the smallest amount `LEAST_BITS`.
"""

import math
from collections.abc import Callable, Sequence
from decimal import Decimal
from fractions import Fraction
from typing import Any

import numpy as np
from attrs import field, frozen

from algebra._numeric.columns import FLOAT, INT, INT_LIMIT, Array, column, magnitude
from algebra._numeric.decimals import divided, scaled
from algebra._numeric.kinds import Kind, Number, decimal_quotients, spelled
from algebra._numeric.packing import width_for
from algebra._numeric.wide import BITS

FINE_BITS, LEAST_BITS = 53, 22
_TOTAL_BITS = 56  # for the total that is expected; the engine needs room for eight times as much
_DIGITS, _FINEST = 53, 1074  # every double has so many bits, and is a multiple of 2**-1074
_MILLION = 10**6  # short decimals have six places
_SHORT = 2**26  # below this, a float that is no short decimal is seldom the nearest to one
_SNAP = 4  # a float within so many times its precision of a multiple of the caller's unit is that multiple


@frozen
class Measure:
    quantum: Fraction
    kind: Kind  # of the amounts that go back to the caller
    rounds: bool = False  # whether some amount may be no multiple of the quantum
    is_whole: bool = field(init=False)  # whether there is nothing to convert

    @is_whole.default
    def _is_whole(self) -> bool:
        return self.kind == "int" and self.quantum == 1

    @classmethod
    def of_exact(cls, amounts: Sequence[Array], kind: Kind) -> "Measure":
        return cls(Fraction(1, math.lcm(*(_denominator(array) for array in amounts if array.dtype == object))), kind)

    @classmethod
    def of_floats(cls, amounts: Sequence[Array], total: float) -> "Measure":
        """For an answer whose amounts add up to about this total."""
        sizes = np.concatenate([rough(array) for array in amounts], axis=None)
        least = float(sizes[sizes > 0].min())
        if (total := max(least, total)) == math.inf:
            raise ValueError("the total of the amounts overflows a float")
        if (
            total * _MILLION < 2**_TOTAL_BITS
            and round(least * _MILLION) / _MILLION == least
            and _are_short(amounts, sizes)
        ):
            return cls(Fraction(1, _MILLION), "float")
        bits, needed = _TOTAL_BITS - math.frexp(total)[1], LEAST_BITS + 1 - math.frexp(least)[1]
        if needed > bits + 3:  # one word will not do, so the quantum may be as fine as more words allow
            spare = _DIGITS - LEAST_BITS - 1  # after which nothing is rounded
            if count := width_for(1 << BITS + needed - bits):
                spare = min(spare, BITS * (count - 1) - 2 - (needed - bits))
            needed += max(spare, 0)
        bits = min(max(bits, needed), _FINEST)
        return cls(Fraction(1, 1 << bits) if bits > 0 else Fraction(1 << -bits), "float", bits < _FINEST)

    def is_coarse_for(self, total: int) -> bool:
        """Of an answer with so many quanta in all."""
        return self.rounds and 0 < total < 1 << FINE_BITS

    def units(self, amounts: Array, onto: Callable[[Fraction], int] = round, epsilons: Array | float = 0.0) -> Array:
        """What is farther from a multiple than its precision explains is rounded by ``onto``.

        A negative amount stands for no limit, and gives -1.
        """
        if self.is_whole or (amounts.ndim == 0 and amounts.dtype == INT and amounts.item() <= 0):
            return amounts
        top, bottom = self.quantum.as_integer_ratio()
        if amounts.dtype == INT and top == 1 and max(1, magnitude(amounts)) * bottom < INT_LIMIT:
            return np.where(amounts < 0, -1, amounts * bottom)
        is_gridded = amounts.dtype == FLOAT and onto is round and max(top, bottom) < 2**1000
        if is_gridded and magnitude(amounts) * (bottom / top) < INT_LIMIT:
            return np.rint(np.where(amounts < 0, -1, amounts * (bottom / top))).astype(INT)
        if amounts.dtype == FLOAT and onto is round and self.kind == "float" and (top * bottom).bit_count() == 1:
            fractions, exponents = np.frexp(amounts.reshape(-1))
            shifts = exponents + (bottom.bit_length() - top.bit_length())
            whole = np.rint(np.ldexp(fractions, np.minimum(shifts, _DIGITS))).astype(INT).astype(object)
            units = np.where(fractions < 0, -1, whole << np.maximum(shifts - _DIGITS, 0).astype(object))
            return column(units).reshape(amounts.shape)
        if amounts.dtype == object and top == 1 and not np.any(epsilons) and (found := scaled(amounts)):
            ratio = Fraction(bottom, found.denominator)
            fits = max(1, magnitude(found.numerators)) * ratio.numerator < INT_LIMIT
            if fits and not (np.maximum(found.numerators, 0) % ratio.denominator).any():
                return np.where(found.numerators < 0, -1, found.numerators // ratio.denominator * ratio.numerator)

        def count(amount: Number, epsilon: float) -> int:
            exact = Fraction(amount) / self.quantum
            is_near = epsilon and abs(exact - round(exact)) <= exact * Fraction(_SNAP * epsilon)
            return round(exact) if is_near else onto(exact)

        pairs = list(zip(amounts.ravel().tolist(), np.broadcast_to(epsilons, amounts.shape).ravel().tolist()))
        known = {pair: -1 if pair[0] < 0 else count(*pair) for pair in set(pairs)}
        return column([known[pair] for pair in pairs]).reshape(amounts.shape)

    def amounts(self, units: Array) -> Array:
        """Floats if any amount was a float, and otherwise exact."""
        if self.is_whole:
            return units
        top, bottom = self.quantum.as_integer_ratio()
        if self.kind != "float":
            tops = units if top == 1 else column(units.astype(object) * top)
            if self.kind == "decimal":
                return column(decimal_quotients(tops.tolist(), bottom))
            return column(divided(bottom, tops)) if self.kind == "fraction" else tops
        if units.dtype == INT and top == 1 and bottom < 2**1000:
            return units / float(bottom)
        return np.array([count * top / bottom for count in units.tolist()], FLOAT)

    def amount(self, units: Any) -> Number:
        """So many units in the caller's numbers. It also scales a cost that was paid for each."""
        units = units.item() if isinstance(units, np.generic) else units
        if self.is_whole or (isinstance(units, float) and not math.isfinite(units)):
            return units  # type: ignore[no-any-return]
        own: dict[type, Kind] = {float: "float", Fraction: "fraction", Decimal: "decimal"}
        order: list[Kind] = ["int", "decimal", "fraction", "float"]
        return spelled(Fraction(units) * self.quantum, max(self.kind, own.get(type(units), "int"), key=order.index))

    def cost(self, each: Number, units: int) -> Number:
        """Of so many units, where an amount of 1 costs ``each``. So many may be beyond the range of floats."""
        if isinstance(each, float) and not self.is_whole and units >= INT_LIMIT:
            return spelled(Fraction(each) * units * self.quantum, "float")
        return self.amount(each * units)

    def give(self, units: Array, shares: Array | float) -> Array:
        """By how many units each amount may be off, through the quantum and through its own share of rounding."""
        flat, shares = (
            np.maximum(units.reshape(-1), 0),
            np.ravel(shares),
        )  # alone, a Python integer would lose its dtype
        if units.dtype == INT:  # a little less than the share, since the product rounds
            own = (flat * (shares * (1 - 2.0**-40))).astype(INT)
        else:
            own = flat * np.ldexp(shares, 60).astype(INT).astype(object) >> 60
        return np.asarray(own + ((flat > 1) & self.rounds)).reshape(units.shape)


WHOLE_UNITS = Measure(Fraction(1), "int")


def _denominator(numbers: Array) -> int:
    """The least that all have in common."""
    if found := scaled(numbers):
        return found.denominator // math.gcd(found.denominator, int(np.gcd.reduce(found.numerators, axis=None)))
    return math.lcm(*{x.as_integer_ratio()[1] for x in numbers.flat})


def rough(amounts: Array) -> Array:
    """As machine numbers, only to judge sizes by."""
    return np.asarray(np.minimum(amounts, 1e308), FLOAT) if amounts.dtype == object else amounts


def _are_short(amounts: Sequence[Array], sizes: Array) -> bool:
    exact = (x for array in amounts if array.dtype == object for x in array.flat if type(x) is not float)
    fractional = sizes[sizes != np.floor(sizes)]
    is_short = (fractional < _SHORT) & (np.rint(fractional * _MILLION) / _MILLION == fractional)
    return bool(is_short.all()) and all(_MILLION % x.as_integer_ratio()[1] == 0 for x in exact)


def apportioned(total: int, weights: Array) -> Array:
    """Whole parts of the total, each within two of its share."""
    if weights.dtype == INT and total < 2**50:
        sums = weights.cumsum(dtype=FLOAT)
        ends = (sums / sums[-1] * total).astype(INT)
    else:
        sums = weights.astype(object).cumsum()
        ends = sums * total // sums[-1]
    parts: Array = ends.copy()
    parts[1:] -= ends[:-1]
    return parts
