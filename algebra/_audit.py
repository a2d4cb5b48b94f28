"""Arithmetic on whole columns of a group's values, for the verifiers. No engine uses it."""

import functools
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from algebra._columns import FLOAT, INT, Array, item_at, leaves, magnitude, unzipped
from algebra._composite import Lexicographic, unreversed
from algebra._laws import rounded_towards
from algebra._scalars import FloatSum, IntegerSum, Sum

TOLERANCE = 1e-9
"""Sums of floats count as equal within this fraction of the largest cost that the solution uses."""
_ROUNDING = 1e-14  # and within this fraction of the largest dual, or of their own largest term


class Scale(NamedTuple):
    """What sets the size of rounding errors."""

    used: Array  # the costs in the solution
    duals: Array


def compare(algebra: Any, left: Sequence[Array], right: Sequence[Array], scale: Scale) -> Array:
    """-1, 0 or 1 for each place, as the ``left`` columns combine to less than the ``right`` ones or more.

    A column of one item stands for that item in every place.
    """
    base, flipped = unreversed(algebra)
    columns = np.broadcast_arrays(*left, *right)
    left, right = columns[: len(left)], columns[len(left) :]
    if type(base) is Lexicographic:
        signs = _by_priority(base, left, right, scale)
    elif type(base) in (Sum, IntegerSum, FloatSum):
        signs = _of_numbers(left, right, scale, exact=type(base) is not FloatSum)
    else:
        signs = _one_by_one(base, left, right, scale)
    return -signs if flipped else signs


def _by_priority(algebra: Lexicographic, left: Sequence[Array], right: Sequence[Array], scale: Scale) -> Array:
    width = len(algebra.parts)
    places = zip(*(unzipped(x, width) for x in (*scale, *left, *right)))
    signs: Array = np.zeros((), np.int8)
    for part, (used, duals, *terms) in zip(algebra.parts, places):
        signs = np.where(signs != 0, signs, compare(part, terms[: len(left)], terms[len(left) :], Scale(used, duals)))
    return signs


def _of_numbers(left: Sequence[Array], right: Sequence[Array], scale: Scale, exact: bool) -> Array:
    terms = (*left, *right)
    if exact:
        small = all(x.dtype == INT for x in terms) and sum(map(magnitude, terms)) < 2**63
        kind, slack = INT if small else np.dtype(object), 0
    else:
        largest = functools.reduce(np.maximum, (np.abs(x.astype(FLOAT)) for x in terms))
        kind, slack = FLOAT, TOLERANCE * magnitude(scale.used) + _ROUNDING * (largest + magnitude(scale.duals))
    difference: Any = sum(x.astype(kind, copy=False) for x in left)
    difference = difference - sum(x.astype(kind, copy=False) for x in right)
    signs: Array = (difference > slack).astype(np.int8) - (difference < -slack).astype(np.int8)
    return signs


def _one_by_one(algebra: Any, left: Sequence[Array], right: Sequence[Array], scale: Scale) -> Array:
    used = scale.used
    scales = used.tolist()[:100]
    if used.dtype != object and used.size:
        scales = [item_at(used, int(np.abs(leaf).argmax())) for leaf in leaves(used)]
    signs = []
    for terms in zip(*(x.ravel().tolist() for x in (*left, *right))):
        a = functools.reduce(algebra.combine, terms[: len(left)], algebra.identity)
        b = functools.reduce(algebra.combine, terms[len(left) :], algebra.identity)
        a = rounded_towards(a, b, [*terms, *scales], TOLERANCE)
        signs.append(-1 if algebra.less(a, b) else int(algebra.less(b, a)))
    return np.array(signs, np.int8).reshape((*left, *right)[0].shape)


def all_finite(values: Array) -> bool:
    """False if the column holds a float NaN or infinity, which would slip through any comparison."""
    if values.dtype == object:
        return all(np.isfinite(x) for x in values.flat if isinstance(x, float))
    return all(np.isfinite(leaf).all() for leaf in leaves(values))


def equivalent(algebra: Any, a: Any, b: Any) -> bool:
    a = rounded_towards(a, b, ())
    return not (algebra.less(a, b) or algebra.less(b, a)) and not (isinstance(a, float) and np.isnan(a))
