"""Arithmetic on whole columns of a group's values, for the verifiers. No engine uses it."""

import functools
import math
from collections.abc import Callable, Sequence
from typing import Any, TypeAlias

import numpy as np

from algebra._leeway import rounded_towards
from algebra._numeric.accuracy import ACCURACY, tolerance
from algebra._numeric.columns import FLOAT, INT, Array, column, item_at, leaves, magnitude
from algebra._promises import adds_exactly, exactly, extremes
from algebra._protocols import Algebra

Judge: TypeAlias = Callable[[Sequence[Array], Sequence[Array]], Array]
"""Gives -1, 0 or 1 for each place, as the left columns combine to less than the right ones or more.

The columns are broadcast together. NaN, which fails every check, says that rounding hides the answer.
"""


def compare_numbers(slack: float, left: Sequence[Array], right: Sequence[Array]) -> Array:
    """The `Judge` of sums of numbers. It is exact however large they are; a difference up to ``slack`` is none."""
    terms, weights = [*left, *right], [1] * len(left) + [-1] * len(right)
    if not slack and all(x.dtype == INT for x in terms) and sum(map(magnitude, terms)) < 2**63:
        return np.sign(sum(left) - sum(right))
    with np.errstate(all="ignore"):
        rough = [_roughly(x) for x in terms]
        difference: Any = sum(rough[: len(left)]) - sum(rough[len(left) :])
        unsure = ~(np.abs(np.abs(difference) - slack) > 2.0**-50 * sum(map(np.abs, rough)) + 1e-320)
        signs: Array = (difference > slack).astype(np.int8) - (difference < -slack)
    ratios = [[x.as_integer_ratio() for x in column(np.broadcast_to(x, signs.shape)[unsure]).tolist()] for x in terms]
    unit = math.lcm(slack.as_integer_ratio()[1], *{denominator for part in ratios for _, denominator in part})
    whole = [[weight * top * (unit // bottom) for top, bottom in part] for weight, part in zip(weights, ratios)]
    limit = slack.as_integer_ratio()[0] * (unit // slack.as_integer_ratio()[1])
    signs[unsure] = [(total > limit) - (total < -limit) for total in map(sum, zip(*whole))]
    return signs


def _roughly(numbers: Array) -> Array:
    try:
        return numbers.astype(FLOAT, copy=False)
    except OverflowError:
        return np.full(numbers.shape, math.nan)


def judge_one_by_one(algebra: Algebra, costs: Array, used: Array, exact: bool) -> Judge:
    """Through a user's own methods: on fractions if they keep those exact, and otherwise allowing for rounding."""
    has_floats = any(leaf.dtype == FLOAT for leaf in leaves(costs))
    if has_floats and adds_exactly(algebra, costs):
        slacks = [(x.dtype == FLOAT and not exact) * tolerance(x, y) for x, y in zip(leaves(costs), leaves(used))]
        return functools.partial(_each, functools.partial(_on_fractions, algebra, slacks))
    probes = used.tolist()[:100] if used.dtype == object else [item_at(used, at) for at in extremes(used)]
    return functools.partial(_each, functools.partial(_with_rounding, algebra, probes))


def judge_exactly(algebra: Algebra, costs: Array, used: Array, exact: bool) -> Judge:
    """Through the methods of a group that never rounds."""

    def sign(*sides: Any) -> int:
        return _sign(algebra, *(functools.reduce(algebra.combine, side, algebra.identity) for side in sides))

    return functools.partial(_each, sign)


def _each(sign: Callable[[Any, Any], float], left: Sequence[Array], right: Sequence[Array]) -> Array:
    columns = np.broadcast_arrays(*left, *right)
    rows = zip(*(x.ravel().tolist() for x in columns))
    return np.array([sign(row[: len(left)], row[len(left) :]) for row in rows], FLOAT).reshape(columns[0].shape)


def _sign(algebra: Algebra, a: Any, b: Any) -> int:
    return -1 if algebra.less(a, b) else int(algebra.less(b, a))


def _on_fractions(algebra: Algebra, slacks: list[float], left: Any, right: Any) -> float:
    a, b = (functools.reduce(algebra.combine, exactly(side), exactly(algebra.identity)) for side in (left, right))
    remaining = iter(slacks)

    def towards(a: Any, b: Any) -> Any:
        if isinstance(a, tuple):
            return tuple(map(towards, a, b))
        return b if abs(a - b) <= next(remaining) else a

    return _sign(algebra, towards(a, b), b)


def _with_rounding(algebra: Algebra, probes: list[Any], left: Any, right: Any) -> float:
    """Sums that are close are equal, unless they are so large that paying a cost more would leave them close."""

    def close(a: Any, b: Any) -> bool:
        return not _sign(algebra, rounded_towards(a, b, probes, ACCURACY), b)

    a, b = (functools.reduce(algebra.combine, side, algebra.identity) for side in (left, right))
    if not close(a, b):
        return _sign(algebra, rounded_towards(a, b, probes, ACCURACY), b)
    telling = [cost for cost in probes if not close(cost, algebra.identity)]
    return math.nan if telling and all(close(algebra.combine(a, cost), a) for cost in telling) else 0


def all_finite(values: Array) -> bool:
    """False if the column holds a float NaN or infinity, which would slip through any comparison."""
    if values.dtype == object:
        return all(map(_is_finite, values.flat))
    return all(np.isfinite(leaf).all() for leaf in leaves(values))


def _is_finite(value: Any) -> bool:
    return all(map(_is_finite, value)) if type(value) is tuple else not isinstance(value, float) or math.isfinite(value)


def equivalent(algebra: Algebra, a: Any, b: Any) -> bool:
    return not _sign(algebra, rounded_towards(a, b, ()), b) and not (isinstance(a, float) and math.isnan(a))
