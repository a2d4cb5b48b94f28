"""Arithmetic on columns of a group's values, and the way from those values back to the caller's costs."""

import contextlib
import functools
import math
import operator
from collections.abc import Callable, Sequence
from decimal import Decimal
from fractions import Fraction
from typing import Any, TypeAlias

import numpy as np

from algebra import Lexicographic, Product, Transformed
from algebra._numeric import FLOAT, INT, INT_LIMIT, Array, column, magnitude, objects, spelled, unzipped, zipped
from algebra._shared import Algebra, Costs, Order, are_durations, in_ticks, sign_of_sum, subject, times, traits

Speller: TypeAlias = Callable[[Any], Any]


def check_subtracts(algebra: Algebra, own: Algebra) -> None:
    """Of the algebra of a plain form, for the caller's ``own``."""
    inner: Any = subject(algebra)
    if type(inner) is Lexicographic:
        for part in inner.parts:
            check_subtracts(part, own)
    elif not (traits(inner).subtracts or type(inner) is Product):
        raise _no_differences(own)


def _no_differences(algebra: object) -> TypeError:
    return TypeError(f"this question is about differences of costs, and {subject(algebra)!r} cannot subtract")


def speller(algebra: Algebra, costs: Array) -> Speller:
    """What turns a value of the group in which these screened costs were solved into one of their own kind."""
    inner: Any = subject(algebra)
    if type(inner) is Lexicographic:
        parts = list(map(speller, inner.parts, unzipped(costs, len(inner.parts))))
        return lambda value: tuple(map(operator.call, parts, value))
    kinds = set(map(type, costs.flat)) if costs.dtype == object else {float if costs.dtype == FLOAT else int}
    if type(inner) is Product:  # whose floats are solved as logarithms, unless a later priority waits for their ties
        return lambda x: math.exp(x) if isinstance(x, float) else float(x) if float in kinds else Fraction(x)
    if not sign_of_sum(inner):
        if not traits(inner).subtracts:
            raise _no_differences(inner)
        return lambda value: value
    if are_durations(costs):
        return functools.partial(times, in_ticks(costs)[1])
    if float in kinds:
        return lambda value: value + 0.0 if isinstance(value, float) else spelled(Fraction(value), "float")
    if Fraction in kinds:
        return Fraction
    return (lambda value: spelled(Fraction(value), "decimal")) if Decimal in kinds else _whole


def end_speller(algebra: Algebra, spell: Callable[[], Speller]) -> Speller:
    """For the end of a range, which is a cost even under a lift whose differences are none."""
    inner = subject(algebra)
    return functools.partial(_with_image, inner) if type(inner) is Transformed else spell()


def _with_image(algebra: Transformed, image: Any) -> Any:
    """None if no cost has it, since then no cost passes it either."""
    with contextlib.suppress(ArithmeticError, TypeError, ValueError), np.errstate(all="ignore"):
        cost = algebra._of_total(image)
        if math.isfinite(cost) and math.isclose(algebra.lift(cost), image, rel_tol=1e-6, abs_tol=1e-12):
            return cost
    return None


def _whole(value: Any) -> Any:
    return int(value) if value == int(value) else value


def summed(algebra: Algebra, plus: Sequence[Array], minus: Sequence[Array] = ()) -> Array:
    """Item by item, of flat columns that are equally long or hold one value. Machine numbers may have any shape."""
    inner: Any = subject(algebra)
    terms, cut = [*plus, *minus], len(plus)
    if type(inner) is Lexicographic and all(map(len, terms)):
        places = zip(*(unzipped(term, len(inner.parts)) for term in terms))
        return zipped([summed(part, place[:cut], place[cut:]) for part, place in zip(inner.parts, places)])
    if not traits(algebra).additive:
        rows = zip(*(term.tolist() for term in np.broadcast_arrays(*terms)))
        added = functools.partial(functools.reduce, inner.combine)
        values = [inner.subtract(added(x[:cut], inner.identity), added(x[cut:], inner.identity)) for x in rows]
        return objects(values) if all(term.dtype == object for term in terms) else column(values)
    if any(term.dtype == object for term in terms):
        terms = [objects(x if type(x) in (int, Fraction) else Fraction(x) for x in term.tolist()) for term in terms]
    elif all(term.dtype == INT for term in terms) and sum(map(magnitude, terms)) >= INT_LIMIT:
        terms = [term.astype(object) for term in terms]
    total: Array = functools.reduce(operator.add, terms[1:cut], terms[0]) if cut else np.zeros(1, INT)
    for term in terms[cut:]:
        is_own = cut > 1 and total.dtype == term.dtype and total.size > term.size  # a matrix is worth not copying
        total = np.subtract(total, term, out=total if is_own else None)
    return total


def joined(columns: Sequence[Array]) -> Array:
    """Flat columns as one, with nothing rounded."""
    columns = [x for x in columns if len(x)] or columns[:1]
    if len({x.dtype for x in columns}) == 1:
        return np.concatenate(columns)
    return column([value for x in columns for value in x.tolist()])


def is_negative(algebra: Algebra, values: Array) -> Array:
    if traits(algebra).additive:
        return np.asarray(values > 0 if traits(algebra).descending else values < 0, bool)
    if values.dtype.names:
        return Order(Costs(algebra, joined([column([algebra.identity]), values]))).below(0)[1:]
    return np.array([algebra.less(value, algebra.identity) for value in values.tolist()], bool)


def extreme(algebra: Algebra, values: Array, least: bool) -> Array:
    """A column of the least value, or of the greatest."""
    if traits(algebra).additive:
        return values[[values.argmin() if least != traits(algebra).descending else values.argmax()]]
    items, best = values.tolist(), 0
    for place, item in enumerate(items):
        if algebra.less(item, items[best]) if least else algebra.less(items[best], item):
            best = place
    return values[[best]]


def replaced(values: Array, places: Array, others: Array) -> Array:
    """A copy with other values at these places, in a dtype that holds both."""
    both = joined([values, others])
    both[: len(values)][places] = both[len(values) :]
    return both[: len(values)]
