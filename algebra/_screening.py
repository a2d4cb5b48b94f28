"""Sorting a caller's costs into usable ones, forbidden ones and errors."""

import contextlib
import datetime
import itertools
import math
import re
from collections.abc import Callable, Iterable, Iterator
from decimal import Decimal
from enum import Enum
from fractions import Fraction
from numbers import Real
from typing import Any

import numpy as np

from algebra._members import is_builtin, member, subject
from algebra._numeric.categories import Category
from algebra._numeric.columns import FLOAT, INT, Array, column, item_at, leaves, magnitude
from algebra._numeric.extent import extent_of
from algebra._promises import extremes
from algebra._protocols import Algebra

_EXACT = frozenset({int, Decimal, Fraction})
_MISSING = "this one is missing; to forbid a cell, mask it"
_SPELLS_NUMBER = re.compile(r"\W*\d[\d.,' ]*([eE][+-]?\d+)?\W*")


class BadCost(ValueError):
    """The cost at a flat ``position`` is unusable. Whoever knows the labels turns this into a message."""

    def __init__(self, position: int, reason: str) -> None:
        super().__init__(position, reason)
        self.position = position
        self.reason = reason

    def __str__(self) -> str:
        return f"a cost cannot be taken: {self.reason}"


def screened(
    algebra: Algebra, costs: Array, absent: Array | None, *, has_diagonal: bool = False
) -> tuple[Array, Array | None]:
    """The costs, and a mask of the places that are absent or forbidden, if any is. Raises `BadCost`.

    Unless all are unwanted, a wanted cost stands in for each unwanted one, so that any place is safe to read.
    With ``has_diagonal`` a square matrix's diagonal is no edge, though it is marked only if it is unsafe.
    """
    unwanted = absent
    if has_diagonal and not _is_tame(algebra, costs.diagonal()):
        unwanted = _either(unwanted, np.eye(len(costs), dtype=bool))
    if costs.size == 0 or (unwanted is not None and unwanted.all()):
        return costs, unwanted
    to_fill = unwanted is not None
    if unwanted is not None and costs.dtype == object:  # what is left may be machine numbers, which screen faster
        costs, to_fill = _filled(costs, unwanted), False
    if costs.dtype == object and _has_category(costs.flat[0]):
        costs = as_taken(algebra, costs)
    for forbidden in _forbidden(algebra, costs, unwanted):
        unwanted, to_fill = _either(unwanted, forbidden), True
    if unwanted is not None and to_fill:
        if unwanted.all():
            return costs, unwanted
        costs = _filled(costs, unwanted)
    try:
        check_costs(algebra, costs)
    except BadCost as bad:
        if unwanted is not None and unwanted.flat[bad.position]:  # a stand-in for the first wanted cost
            bad.position = int(unwanted.argmin())
        raise
    return costs, unwanted


def _has_category(cost: Any) -> bool:
    return isinstance(cost, Category) or (type(cost) is tuple and any(map(_has_category, cost)))


def as_taken(algebra: Algebra, costs: Array) -> Array:
    """A category that is a number is just that number, to an algebra that does more than compare."""
    if costs.dtype != object or not any(map(_has_category, costs.flat)):
        return costs
    return column(_as_taken(algebra, cost) for cost in costs.flat).reshape(costs.shape)


def _as_taken(algebra: Any, cost: Any) -> Any:
    algebra = subject(algebra)
    if type(cost) is tuple and is_builtin(algebra) and len(getattr(algebra, "parts", ())) == len(cost):
        return tuple(map(_as_taken, algebra.parts, cost))
    if getattr(algebra, "selective", False) or getattr(algebra, "_only_compares", False):
        return cost
    if type(cost) is tuple:
        return tuple(_as_taken(algebra, part) for part in cost)
    return cost.value if isinstance(cost, Category) and is_number(cost.value) else cost


def _is_tame(algebra: Algebra, diagonal: Array) -> bool:
    """Whether the diagonal can stay where it is, which saves a copy of the matrix."""
    if diagonal.dtype not in (INT, FLOAT) or not magnitude(diagonal) < 2**32:
        return False
    try:
        check_costs(algebra, diagonal)
    except BadCost:
        return False
    return True


def _either(mask: Array | None, other: Array) -> Array:
    return other if mask is None else mask | other


def _filled(costs: Array, unwanted: Array) -> Array:
    spare = int(unwanted.argmin())
    filled = costs.copy()
    np.copyto(filled, costs.flat[spare : spare + 1], where=unwanted)
    return column(filled) if filled.dtype == object else filled


def _forbidden(algebra: Algebra, costs: Array, unread: Array | None) -> Iterator[Array]:
    """Masks of the costs that are the worst infinity. Raises `BadCost` on NaN or the other infinity."""
    if costs.dtype == object and not _are_finite(costs.ravel().tolist()):
        skips = itertools.repeat(False) if unread is None else unread.flat
        verdicts = [not skip and _is_forbidden(algebra, x, at) for at, (x, skip) in enumerate(zip(costs.flat, skips))]
        if any(verdicts):
            yield np.array(verdicts).reshape(costs.shape)
    for numbers in (leaf for leaf in leaves(costs) if leaf.dtype == FLOAT and not extent_of(leaf)):
        settled = _either(unread, np.isfinite(numbers))
        while not settled.flat[position := int(settled.argmin())]:
            _is_forbidden(algebra, item_at(costs, position), position)  # or else it raises
            yield (alike := numbers == numbers.flat[position])
            settled |= alike


def _are_finite(costs: list[Any]) -> bool:
    """A quick test. Floats and tuples may be finite and still fail it."""
    try:
        return all(map(Decimal.is_finite, costs))
    except TypeError:
        return not any(issubclass(kind, float | Decimal | tuple | list) for kind in set(map(type, costs)))


def _is_forbidden(algebra: Algebra, cost: Any, position: int) -> bool:
    odd = _not_finite(cost)
    if not odd:
        return False
    if any(map(math.isnan, odd)):
        raise BadCost(position, "NaN is not a cost; to forbid a cell, mask it, as numpy.ma.masked_invalid(costs) does")
    try:
        worst = forbids(algebra, cost)
    except Exception as error:
        raise BadCost(position, f"{algebra!r} cannot take it ({error})") from error
    if not worst:
        raise BadCost(position, "only the infinity that is worst for the objective may stand for no edge")
    return True


def forbids(algebra: Algebra, cost: Any) -> bool:
    """Whether a cost with an infinity in it stands for no edge. By default it does if its opposite is cheaper."""
    return bool(member(algebra, "_forbids", lambda x, cost: x.less(opposite(cost), cost))(algebra, cost))


def _not_finite(cost: Any) -> list[float]:
    if isinstance(cost, float):
        return [] if math.isfinite(cost) else [cost]
    if isinstance(cost, Decimal):
        return [] if cost.is_finite() else [math.nan if cost.is_nan() else float(cost)]
    if type(cost) in (tuple, list):
        return [odd for part in cost for odd in _not_finite(part)]
    return []


def opposite(cost: Any) -> Any:
    """The cost with the signs of its infinities changed."""
    if type(cost) in (tuple, list):
        return tuple(map(opposite, cost))
    return -cost if _not_finite(cost) else cost


def check_costs(algebra: Algebra, costs: Array) -> None:
    """Raise `BadCost` on the first cost that is no value of the algebra."""
    member(algebra, "_check", _try_out)(algebra, costs)


def is_number(cost: Any) -> bool:
    return isinstance(cost, Real | Decimal) and not isinstance(cost, np.timedelta64 | Category)


def check_numbers(algebra: Algebra, costs: Array) -> None:
    if costs.dtype not in (INT, FLOAT) and not set(map(type, costs.ravel().tolist())) <= _EXACT:
        check_each(costs, is_number, f"{algebra!r} takes real numbers")


def check_ordered(algebra: Algebra, costs: Array, parts: Callable[[Any], Iterable[Any]] = lambda cost: (cost,)) -> None:
    """The ``parts`` of all costs are numbers, or else of one kind that `<` orders."""
    if costs.dtype != object or (kinds := set(map(type, items := costs.ravel().tolist()))) <= _EXACT:
        return
    if len(kinds) == 1 and _are_ordered(items):
        return
    first = next((part for cost in items for part in parts(cost)), 0)
    for position, cost in enumerate(items):
        for value in parts(cost):
            if cause := _why_unordered(value, first):
                reason = f"{algebra!r} takes real numbers, or other values of one kind that < orders, but {cause}"
                raise BadCost(position, reason)


def _are_ordered(values: list[Any]) -> bool:
    """A quick test for times and words of one type."""
    with contextlib.suppress(TypeError):
        if isinstance(values[0], datetime.date | datetime.timedelta):
            return bool(min(values) <= values[0])
        if type(values[0]) is str:
            return not any(map(_SPELLS_NUMBER.fullmatch, set(values)))
    return False


def _why_unordered(value: Any, first: Any) -> str | None:
    if is_number(value) and is_number(first):
        return None
    text = value.decode("latin-1") if isinstance(value, bytes) else value
    if isinstance(text, str) and not isinstance(text, Category | Enum) and _SPELLS_NUMBER.fullmatch(text):
        return "this is text that spells a number, and as text '10' is less than '9'; convert it"
    try:
        if _is_missing(value):
            return _MISSING
        if is_number(value) or is_number(first) or isinstance(value, Category) != isinstance(first, Category):
            return f"another is {first!r}"
        if isinstance(value, set | frozenset) or (value < first and first < value):
            return "this one has no total order"
    except (TypeError, ValueError) as error:
        return f"this one cannot be compared with {first!r} ({error})"
    return None


def check_each(costs: Array, accepts: Callable[[Any], bool], reason: str) -> None:
    for position, cost in enumerate(costs.ravel().tolist()):
        if not accepts(cost):
            raise BadCost(position, _MISSING if _is_missing(cost) else reason)


def _is_missing(cost: Any) -> bool:
    """None, NaT or pandas.NA, which is neither equal nor unequal to itself."""
    try:
        return cost is None or bool(cost != cost)
    except (TypeError, ValueError) as error:
        return isinstance(error, TypeError)


def _try_out(algebra: Algebra, costs: Array) -> None:
    """Let a user's algebra handle each cost once; of machine numbers, only the first and the extremes."""
    trials = enumerate(costs.flat) if costs.dtype == object else [(at, item_at(costs, at)) for at in extremes(costs)]
    identity = algebra.identity
    for position, cost in trials:
        try:
            algebra.less(algebra.combine(identity, cost), cost)
        except Exception as error:
            raise BadCost(position, f"{algebra!r} cannot take it ({error})") from error
