"""Checking a caller's amounts, without changing the value of any."""

import math
from collections.abc import Callable, Sequence
from decimal import Decimal
from fractions import Fraction
from numbers import Rational, Real
from typing import Any, NamedTuple

import numpy as np

from _edmonds_pickles import Form
from algebra._numeric import FLOAT, INT, Array, Kind, column, objects, scaled
from algebra._shared import Algebra
from costgraph._shared import UNLIMITED, Stored, brief, limited, per_edge, untensored
from transport._request import Bounds, Request

DOUBLE = 2.0**-52
EPSILONS: dict[Any, float] = {
    float: DOUBLE,
    np.float64: DOUBLE,
    np.longdouble: DOUBLE,
    np.float32: 2.0**-23,
    np.float16: 2.0**-10,
}
_SIMPLE = 10**6  # the largest denominator that a float unit may stand for


class Given(NamedTuple):
    values: Array  # integers if all are whole, and otherwise doubles or objects; never the caller's own array
    epsilons: Array | float  # the precision of the type that each had, or one for all; 0 is exact


def real_numbers(
    values: Array, name: Callable[[int], str], *, may_be_unlimited: bool = False, may_be_negative: bool = False
) -> Given:
    """``name(position)`` is for messages."""
    epsilons = _epsilons(values)
    array = values.astype(FLOAT) if values.dtype.kind == "f" else column(values).copy()
    if array.dtype in (INT, FLOAT):
        is_open = array == math.inf if may_be_unlimited and array.dtype == FLOAT else np.False_
        if (((array >= 0) | may_be_negative) & np.isfinite(array) | is_open).all():
            return Given(_whole_if_can_be(np.where(is_open, UNLIMITED, array) if is_open.any() else array), epsilons)
    elif array.dtype == object and (exact := _exact(array.ravel(), may_be_unlimited, may_be_negative)) is not None:
        return Given(exact.reshape(array.shape), epsilons)
    numbers: list[Any] = []
    for position, value in enumerate(array.ravel().tolist()):
        is_number = isinstance(value, Real) or (isinstance(value, Decimal) and not value.is_nan())
        if may_be_unlimited and (value is None or (is_number and value == math.inf)):
            numbers.append(UNLIMITED)
        elif not is_number or not -math.inf < value < math.inf or (value < 0 and not may_be_negative):
            wanted = "a finite number" if may_be_negative else "a finite number, 0 or more"
            wanted = "a number, 0 or more, or math.inf for no limit" if may_be_unlimited else wanted
            raise ValueError(f"{name(position)} is {brief(value)}, but must be {wanted}")
        elif value == math.floor(value):
            numbers.append(math.trunc(value))
        else:
            numbers.append(value if isinstance(value, Rational | Decimal) else float(value))
    return Given(column(numbers).reshape(array.shape), epsilons)


def _exact(values: Array, may_be_unlimited: bool, may_be_negative: bool) -> Array | None:
    """`real_numbers` at once, if all are valid decimals or fractions with a small common denominator."""
    is_open = np.zeros(len(values), bool)
    if (found := scaled(values)) is None and may_be_unlimited:
        is_open = np.array([x is None or (type(x) is float and x == math.inf) for x in values.tolist()], bool)
        found = scaled(np.where(is_open, 0, values)) if is_open.any() else None
    if found is None or not (may_be_negative or (found.numerators >= 0).all()):
        return None
    wholes, rests = np.divmod(found.numerators, found.denominator)
    wholes[is_open] = UNLIMITED
    return np.where(rests == 0, wholes, values) if rests.any() else wholes


def _epsilons(values: Array) -> Array | float:
    if values.dtype != object:
        return EPSILONS.get(values.dtype.type, 0.0)
    found = {EPSILONS.get(kind, 0.0) for kind in set(map(type, values.flat))}
    if len(found) <= 1:
        return max(found, default=0.0)
    return np.array([EPSILONS.get(type(value), 0.0) for value in values.flat]).reshape(values.shape)


def _whole_if_can_be(array: Array) -> Array:
    if array.dtype == INT or (array != np.floor(array)).any():
        return array
    return array.astype(INT) if (np.abs(array) < 2**62).all() else objects(map(int, array.flat), array.shape)


def edge_bounds(graph: Stored, lower: object, upper: object, beside: object, ends: Given | None) -> tuple[Given, Given]:
    """``ends`` is the most that each edge's costs allow, if they set a limit."""
    most = real_numbers(*per_edge(graph, upper, "upper limit", False, beside), may_be_unlimited=True)
    if ends is not None:
        values = np.where(ends.values == UNLIMITED, most.values, limited(*_alike(most.values, ends.values)))
        most = Given(values, np.maximum(most.epsilons, ends.epsilons))
    return real_numbers(*per_edge(graph, lower, "lower limit", True, beside)), most


def _alike(one: Array, other: Array) -> tuple[Array, Array]:
    """NumPy would compare integers with floats as floats."""
    return (one, other) if one.dtype == other.dtype else (one.astype(object), other.astype(object))


def total_of(total: object, partial: bool) -> Given | None:
    if total is None:
        return None
    if partial:
        raise ValueError("give either partial=True, to ship as much as can be, or a total, to ship just that much")
    total = untensored(total)
    is_scalar = isinstance(total, np.generic | np.ndarray) and total.ndim == 0
    return real_numbers(np.reshape(total, 1) if is_scalar else objects([total]), lambda _: "the total")


def request_of(
    graph: Stored,
    algebra: Algebra,
    given: Sequence[Given],
    unit: object,
    model: Form,
    partial: bool,
    total: Given | None = None,
) -> Request:
    """``given`` is in the order of `Bounds`, and then may come the throughputs.

    Where no float has a fraction, those that are small enough are exact.
    """
    values, epsilons = zip(*given, *([] if total is None else [total]))
    kinds = _fractional_types(*values, *([model["breakpoints"]] if "breakpoints" in model else []))
    if unit is None and kinds and model:
        raise ValueError("convex costs need whole amounts, or unit= to say in what multiples they are shipped")
    exact_unit = None if unit is None else _exact_unit(unit)
    if exact_unit is not None and exact_unit.denominator > 1:
        kinds.add(float if isinstance(unit, np.floating | float) else type(unit))
    kind: Kind = "float" if float in kinds else "int" if not kinds else "decimal" if kinds == {Decimal} else "fraction"
    if kind != "float":
        epsilons = tuple(map(_where_rounded, values, epsilons))
    through = {"most": values[6], "epsilons": epsilons[6]} if len(given) > 6 else None
    shipped = total and {"amount": values[-1], "epsilons": epsilons[-1]}
    return Request(
        graph,
        algebra,
        Bounds(*values[:6]),
        Bounds(*epsilons[:6]),
        kind,
        exact_unit,
        model,
        partial,
        None,
        through,
        shipped,
    )


def _fractional_types(*arrays: Array) -> set[type]:
    kinds = {kind for array in arrays if array.dtype == object for kind in set(map(type, array.flat))} - {int}
    return kinds | {float} if any(array.dtype == FLOAT for array in arrays) else kinds


def _where_rounded(values: Array, epsilons: Array | float) -> Array | float:
    """A float type holds every whole number up to twice the inverse of its precision."""
    if not np.any(epsilons):
        return 0.0
    is_rounded = np.asarray(values > 2 / np.maximum(epsilons, DOUBLE), bool)
    return np.where(is_rounded, epsilons, 0.0) if is_rounded.any() else 0.0


def _exact_unit(unit: object) -> Fraction:
    """A float stands for the simple fraction or the decimal that it is nearest to."""
    if isinstance(unit, bool) or not isinstance(unit, Real | Decimal) or unit != unit or not 0 < unit < math.inf:  # type: ignore[operator]
        raise ValueError(f"the unit is {brief(unit)}, but must be a finite number above 0")
    if not isinstance(unit, float | np.floating):
        return Fraction(unit.item() if isinstance(unit, np.generic) else unit)  # type: ignore[arg-type]
    simple = Fraction(float(unit)).limit_denominator(_SIMPLE)
    return simple if float(simple) == float(unit) else Fraction(str(unit))
