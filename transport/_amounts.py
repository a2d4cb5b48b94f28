"""Real amounts, as whole numbers of one quantum, which is all that the simplex ever sees.

Fractions and decimals take their common denominator. So do floats that are short decimals. Other floats are rounded
onto a power of two, so fine that the total has 56 bits, or finer if the smallest amount would then have under 20.
"""

import math
from collections.abc import Callable, Iterable
from decimal import Decimal
from fractions import Fraction
from numbers import Rational, Real
from typing import Any, Literal

import numpy as np
from attrs import frozen

from algebra._shared import FLOAT, INT, Array, column, exact_decimals, magnitude, objects
from costgraph._shared import UNLIMITED, brief, exact_sum

_TOTAL_BITS, _LEAST_BITS, _MOST_BITS = 56, 20, 1000  # the last keeps a number of units within the range of floats
_MILLION, _SHORT = 10**6, 2.0**26  # a short decimal has six places; below that total, rounding is far under a millionth
_FINE = 2**900  # units to a whole: any coarser grid is a float, and is reached by float arithmetic
_EPSILONS = {2: 2.0**-10, 4: 2.0**-23, 8: 2.0**-52}  # by the size of a float

Kind = Literal["int", "float", "decimal", "fraction"]


def real_numbers(
    values: Any, name: Callable[[int], str], *, may_be_unlimited: bool = False, may_be_negative: bool = False
) -> Array:
    """A caller's amounts: integers if all are whole, else floats of their own dtype, or objects.

    ``name(position)`` is for messages.
    """
    given = values if isinstance(values, np.ndarray) else np.array(values, object)
    array = column(given)
    if array.dtype in (INT, FLOAT) and (may_be_negative or (array >= 0).all()):
        if array.dtype == INT:
            return array
        if (np.abs(array) < 2**62).all():
            whole = array.astype(INT)
            return whole if (whole == array).all() else np.array(given if given.dtype.kind == "f" else array)
    numbers: list[Any] = []
    for position, value in enumerate(array.ravel().tolist()):
        is_number = isinstance(value, Real) or (isinstance(value, Decimal) and not value.is_nan())
        if may_be_unlimited and (value is None or (is_number and value == math.inf)):
            numbers.append(UNLIMITED)
        elif not is_number or not -math.inf < value < math.inf or (value < 0 and not may_be_negative):
            wanted = "a finite number" if may_be_negative else "a finite number, 0 or more"
            raise ValueError(f"{name(position)} is {brief(value)}, but must be {wanted}")
        elif value == math.floor(value):
            numbers.append(math.trunc(value))
        else:
            numbers.append(value if isinstance(value, Rational | Decimal) else float(value))
    checked = column(numbers).reshape(array.shape)
    return checked.astype(given.dtype) if checked.dtype == FLOAT and given.dtype.kind == "f" else checked


@frozen
class Measure:
    """How the amounts of one problem become whole numbers. `attrs.asdict` gives it as plain data."""

    quantum: Fraction = Fraction(1)
    kind: Kind = "int"  # of the amounts that go back to the caller
    slack: int = 0  # in units: by how much two totals may differ through rounding alone
    rounding: float = 0.0  # the same for one amount, as a share of it
    is_chosen: bool = False  # whether the quantum is the caller's `unit`

    @classmethod
    def of(
        cls, arrays: Iterable[Array], unit: Any = None, *, is_linear: bool = True, limits: Iterable[Array] = ()
    ) -> "Measure":
        """From results of `real_numbers`. No more is shipped than the largest total of one of the ``arrays``.

        ``limits`` are further amounts, whose totals do not matter.
        """
        arrays = list(arrays)
        every = [*arrays, *limits]
        loose = [x for array in every if array.dtype == object for x in array.ravel().tolist()]
        kinds = set(map(type, loose)) - {int}
        sizes = [array.itemsize for array in every if array.dtype.kind == "f"] + [8] * (float in kinds)
        epsilon = _EPSILONS[min(sizes)] if sizes else 0.0
        if unit is not None:
            quantum = _quantum_of(unit)
            if isinstance(unit, float | np.floating) and quantum.denominator > 1:
                epsilon = max(epsilon, _EPSILONS[8])
            elif quantum.denominator > 1:
                kinds.add(type(unit))
            return cls(quantum, "float" if epsilon else _exact_kind(kinds), 0, 4 * epsilon, True)
        if not (sizes or kinds):
            return cls()
        if not is_linear:
            raise ValueError("convex costs need whole amounts, or unit= to say in what multiples they are shipped")
        if not sizes:
            return cls(Fraction(1, math.lcm(*{Fraction(x).denominator for x in loose})), _exact_kind(kinds))
        return cls._of_floats(
            [np.abs(array.astype(FLOAT, copy=False)).ravel() for array in every], len(arrays), epsilon
        )

    @classmethod
    def _of_floats(cls, sizes: list[Array], summed: int, epsilon: float) -> "Measure":
        every = np.concatenate(sizes)
        least = float(every[every > 0].min())
        total, count = max(least, *(float(x.sum()) for x in sizes[:summed])), sum(map(len, sizes[:summed]))
        if total == math.inf:
            raise ValueError("the total of the amounts overflows a float")
        if epsilon == _EPSILONS[8] and total < _SHORT and round(least * _MILLION) / _MILLION == least:
            short = every[every < _SHORT]
            if (np.rint(short * _MILLION) / _MILLION == short).all():
                return cls(Fraction(1, _MILLION), "float")
        top, rounding = math.frexp(total)[1], epsilon * (2 + count.bit_length())
        bits = min(max(_TOTAL_BITS, top - math.frexp(least)[1] + 1 + _LEAST_BITS), _MOST_BITS)
        quantum = Fraction(1, 1 << bits - top) if bits > top else Fraction(1 << top - bits)
        return cls(quantum, "float", int(math.ldexp(total, bits - top) * rounding) + count, rounding)

    @property
    def is_whole(self) -> bool:
        """Whether there is nothing to convert."""
        return self.kind == "int" and self.quantum == 1

    def to_units(
        self, array: Array, *, may_be_negative: bool = False, onto: Callable[[Fraction], int] | None = None
    ) -> Array:
        """`UNLIMITED` stays, unless the amounts ``may_be_negative``: then -1 is an amount like any other.

        What is no multiple of a chosen unit is refused, unless ``onto`` rounds it, as `math.floor` does.
        """
        if self.is_whole and not self.is_chosen:
            return array
        top, bottom = self.quantum.as_integer_ratio()
        is_gridded = self.kind == "float" and not self.is_chosen and array.dtype != object
        if is_gridded and top == 1 and bottom < _FINE and float(magnitude(array)) * bottom < 2**62:
            units = np.asarray(np.rint(array.astype(FLOAT, copy=False) * float(bottom))).astype(INT)
            return units if may_be_negative else np.where(array == UNLIMITED, UNLIMITED, units)
        values = array.ravel().tolist()
        known = {x: UNLIMITED if x == UNLIMITED and not may_be_negative else self._units(x, onto) for x in set(values)}
        return column([known[x] for x in values]).reshape(array.shape)

    def _units(self, amount: Any, onto: Callable[[Fraction], int] | None) -> int:
        exact = Fraction(amount) / self.quantum
        nearest = round(exact)
        if not self.is_chosen:
            return nearest or (exact > 0) - (exact < 0)
        if abs(exact - nearest) <= (abs(exact) * Fraction(self.rounding) if isinstance(amount, float) else 0):
            return nearest
        if onto is None:
            raise ValueError(f"the amount {amount} is not a multiple of the unit, {self.amount(1)}")
        return onto(exact)

    def from_units(self, array: Array) -> Array:
        """Floats if any amount was a float, and otherwise exact."""
        if self.is_whole:
            return array
        top, bottom = self.quantum.as_integer_ratio()
        if self.kind == "float" and array.dtype == INT and top == 1 and bottom < _FINE:
            return array / float(bottom)
        amounts = [self.amount(units) for units in array.ravel().tolist()]
        return (np.array(amounts, FLOAT) if self.kind == "float" else column(objects(amounts))).reshape(array.shape)

    def amount(self, units: Any) -> Any:
        """So many units in the caller's numbers. It also scales a cost that was paid for each unit."""
        if self.is_whole:
            return units
        units = units.item() if isinstance(units, np.generic) else units
        exact = Fraction(units) * self.quantum
        if self.kind == "float" or isinstance(units, float):
            return float(exact)
        if self.kind == "fraction" or isinstance(units, Fraction):
            return exact
        if self.kind == "int" and isinstance(units, int):
            return int(exact)
        places = next(n for n in range(exact.denominator.bit_length()) if 10**n % exact.denominator == 0)
        with exact_decimals():
            return Decimal(int(exact * 10**places)).scaleb(-places)

    def balanced(self, supply: Array, demand: Array) -> tuple[Array, Array]:
        """In units. If rounding is all that parts the totals, the larger side gives that up, in proportion."""
        if not self.slack or not 0 < abs(excess := exact_sum(supply) - exact_sum(demand)) <= self.slack:
            return supply, demand
        return (_less(supply, excess), demand) if excess > 0 else (supply, _less(demand, -excess))

    def give(self, units: Array) -> Array:
        """By how many units each of these amounts may be off through rounding alone."""
        if not self.slack:
            return np.zeros(units.shape, INT)
        return column(np.asarray(np.where(units > 1, units // int(1 / self.rounding) + 1, 0)))


def _less(units: Array, excess: int) -> Array:
    sums = units.cumsum()
    shares = sums * excess // sums[-1] if units.dtype == object else (sums / sums[-1] * excess).astype(INT)
    rest: Array = units - shares
    rest[1:] += shares[:-1]
    return rest


def _exact_kind(kinds: set[type]) -> Kind:
    return "int" if not kinds else "decimal" if kinds == {Decimal} else "fraction"


def _quantum_of(unit: Any) -> Fraction:
    """A float stands for the simple fraction or the decimal that it is nearest to."""
    if isinstance(unit, bool) or not isinstance(unit, Real | Decimal) or not 0 < float(unit) < math.inf:
        raise ValueError(f"the unit is {brief(unit)}, but must be a finite number above 0")
    if not isinstance(unit, float | np.floating):
        return Fraction(unit.item() if isinstance(unit, np.generic) else unit)  # type: ignore[arg-type]
    simple = Fraction(float(unit)).limit_denominator(_MILLION)
    return simple if float(simple) == float(unit) else Fraction(str(unit))
