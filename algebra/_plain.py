"""The *plain form* of some costs: ordinary numbers under a built-in algebra, on which the same answers are optimal.

Durations become counts of a tick, ordered values become ranks, and whatever lifts to a sum becomes its lifts. A solver
poses the plain form in place of the caller's, so each of these gets every route that plain numbers have.
"""

import functools
import itertools
import math
from decimal import Decimal
from enum import Enum
from fractions import Fraction
from typing import Any

import numpy as np

from algebra._builtin.extremes import Max, Min
from algebra._builtin.largest import KLargest, numbers_in
from algebra._builtin.lexicographic import Lexicographic
from algebra._builtin.product import Product
from algebra._builtin.reversed import GREATEST_SUM, Reversed
from algebra._builtin.sum import SUM, Sum
from algebra._builtin.transformed import Transformed
from algebra._costs import Costs
from algebra._lifting import lift_all, preimage
from algebra._members import is_builtin, subject
from algebra._numeric.columns import FLOAT, INT, Array, column, objects, unzipped, zipped
from algebra._numeric.durations import are_durations, in_ticks, times
from algebra._promises import trusted
from algebra._protocols import Algebra
from algebra._screening import check_numbers, is_number
from algebra._traits import traits

_NUMBERS = frozenset({int, bool, float, Decimal, Fraction})


def may_be_converted(algebra: Algebra, costs: Array) -> bool:
    """A quick test on costs that are not yet screened. If it fails, they have no other `plain` form."""
    if algebra is SUM or algebra is GREATEST_SUM:
        return costs.dtype.kind == "O" and _has_others(costs)
    if not is_builtin(inner := subject(algebra)):
        return bool(sign_of_sum(inner) or lifts_to_sum(inner))
    if isinstance(inner, Lexicographic):
        if len(costs.dtype.names or ()) != len(inner.parts):
            return True
        return any(map(may_be_converted, inner.parts, unzipped(costs, len(inner.parts))))
    if isinstance(inner, Transformed | Product):
        return True
    return _has_others(costs) if costs.dtype == object else bool(costs.dtype.names) and isinstance(inner, Max | Min)


def _has_others(costs: Array) -> bool:
    return not _NUMBERS.issuperset(map(type, costs.ravel().tolist()))


def sign_of_sum(algebra: object) -> int:
    """1 for the least sum of numbers, ours or declared, -1 for the greatest, and otherwise 0."""
    if algebra is SUM or algebra is GREATEST_SUM:
        return 1 if algebra is SUM else -1
    if not is_builtin(algebra):
        return int(getattr(algebra, "additive", None) is True)
    return -sign_of_sum(algebra.algebra) if isinstance(algebra, Reversed) else int(traits(algebra).additive)


def lifts_to_sum(algebra: Any) -> bool:
    """One that can subtract, or in which one edge decides, is solved as it is."""
    declared = traits(algebra)
    return declared.lifts and not (declared.subtracts or declared.selective) and bool(sign_of_sum(algebra.group))


def plain(costs: Costs, may_lift: bool = True) -> Costs | None:
    """Of screened costs; None if they are plain already. Without ``may_lift`` it rounds nothing. Raises `BadCost`."""
    algebra, values = costs
    if not values.size:
        return None
    if not is_builtin(algebra):
        return _as_declared(trusted(algebra, values), values, may_lift)
    if isinstance(algebra, Reversed):
        inner = plain(Costs(algebra.algebra, values), may_lift)
        return inner and Costs(Reversed(inner.algebra), inner.values)
    if isinstance(algebra, Lexicographic):
        places = list(map(Costs, algebra.parts, unzipped(values, len(algebra.parts))))
        if not any(parts := [plain(place, may_lift=False) for place in places]):
            return None
        algebras, columns = zip(*(part or place for part, place in zip(parts, places)))
        return Costs(Lexicographic(*algebras), zipped(columns))
    if isinstance(algebra, Transformed) or (isinstance(algebra, Product) and values.dtype == FLOAT):
        return costs.lifted() if may_lift else None
    if isinstance(algebra, Sum):
        return Costs(SUM, in_ticks(values)[0]) if are_durations(values) else None
    if values.dtype in (INT, FLOAT) or not isinstance(algebra, Max | Min | KLargest):
        return None
    return _in_ranks(algebra, values)


def _as_declared(algebra: Any, costs: Array, may_lift: bool) -> Costs | None:
    if sign_of_sum(algebra):
        check_numbers(algebra, costs)
        return Costs(SUM, costs)
    if may_lift and lifts_to_sum(algebra):
        return Costs(SUM if sign_of_sum(algebra.group) > 0 else GREATEST_SUM, lift_all(algebra.lift, costs))
    return None


def _in_ranks(algebra: Algebra, costs: Array) -> Costs | None:
    items = costs.ravel().tolist()
    groups = list(map(numbers_in, items)) if isinstance(algebra, KLargest) else None
    values = items if groups is None else list(itertools.chain.from_iterable(groups))
    if not values or (is_number(values[0]) and not all(isinstance(x, Enum) for x in values)):
        return None
    ranks = _ranks(values)
    if groups is not None and any(isinstance(x, tuple | list) for x in items):
        remaining = iter(ranks.tolist())
        ranks = column(objects(tuple(itertools.islice(remaining, len(group))) for group in groups))
    return Costs(algebra, ranks.reshape(costs.shape))


def _ranks(values: list[Any]) -> Array:
    """How many distinct values are less than each. Only `<` decides; hashing just saves comparing repeats."""
    try:
        known: dict[Any, int] = {}
        places, distinct = [known.setdefault(x, len(known)) for x in values], list(known)
    except TypeError:
        places, distinct = list(range(len(values))), values
    order, ranks = sorted(range(len(distinct)), key=distinct.__getitem__), np.empty(len(distinct), INT)
    ranks[order] = np.cumsum([0, *(bool(distinct[a] < distinct[b]) for a, b in itertools.pairwise(order))])
    return ranks[places]


def from_plain_sum(costs: Costs, total: Any, most: int) -> Any:
    """The caller's value for a sum of parts of these costs' plain forms, of which none is over ``most`` times its cost.

    Raises `TypeError` if there is none.
    """
    algebra: Any = subject(costs.algebra)
    if are_durations(costs.values) and sign_of_sum(algebra):
        return times(in_ticks(costs.values)[1], total)
    if sign_of_sum(algebra):
        return total
    if is_builtin(algebra):
        return algebra._of_total(total)
    if not total or costs.values.dtype not in (INT, FLOAT):
        return _unless_parts(algebra, total)
    is_wanted = (lift_all(algebra.lift, costs.values) > 0) == (total > 0)
    beyond = Costs(algebra, costs.values[is_wanted]).fold(column([most]).repeat(is_wanted.sum()))
    value = preimage(algebra.lift, total, float(algebra.identity), float(beyond))
    adds_up = functools.partial(math.isclose, rel_tol=1e-6)
    first = costs.values[is_wanted].item(0)
    is_additive = adds_up(algebra.lift(algebra.combine(first, first)), 2 * algebra.lift(first))
    return value if is_additive else _unless_parts(algebra, total)


def _unless_parts(algebra: Algebra, total: Any) -> Any:
    if total:
        raise TypeError(
            f"{algebra!r} gives no cost to a part of a unit, since its values are no numbers whose lifts add up; "
            "amounts must be whole and have no unit="
        )
    return algebra.identity
