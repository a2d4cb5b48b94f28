"""What a user's algebra promises, tried out on a sample of the costs."""

from collections.abc import Callable, Iterator
from fractions import Fraction
from itertools import product
from typing import Any

import numpy as np

from algebra._columns import (
    EXACT_IN_FLOAT,
    FLOAT,
    INT,
    INT_LIMIT,
    Array,
    DType,
    item_at,
    leaves,
    magnitude,
    objects,
    tuple_dtype,
)
from algebra._laws import CLAIMS, without_stale
from algebra._members import Amended, inherited
from algebra._protocols import Algebra, is_selective

BY_DTYPE: dict[Any, dict[DType, Callable[..., Any]]] = {}
"""Methods of ours that a user's algebra may inherit and Numba cannot compile, and what replaces them."""


def extremes(costs: Array) -> list[int]:
    """The positions of the first, the least and the greatest machine numbers."""
    spots = {0, *(int(at()) for x in leaves(costs) for at in (x.argmin, x.argmax))} if costs.size else ()
    return sorted(spots)


def _samples(costs: Array) -> list[Any]:
    spread = range(0, costs.size, max(1, costs.size // 4))
    return [item_at(costs, at) for at in dict.fromkeys([*([] if costs.dtype == object else extremes(costs)), *spread])]


def _doubled(algebra: Algebra, value: Any, terms: int) -> Iterator[Any]:
    """The value, then twice it, and so on up to ``terms`` times it, or to the first that is huge."""
    for _ in range(terms.bit_length() + 1):
        yield value
        if _is_huge(value):
            return
        value = algebra.combine(value, value)


def _numbers(value: Any) -> list[Any]:
    return [x for part in value for x in _numbers(part)] if isinstance(value, tuple) else [value]


def _is_huge(value: Any) -> bool:
    return any(max(map(abs, x.as_integer_ratio())) >= INT_LIMIT for x in _numbers(value) if type(x) in (int, Fraction))


def trusted(algebra: Algebra, costs: Array) -> Algebra:
    """The algebra without the members that it inherits and that fail on these costs or on sums of them."""
    if not costs.size or not inherited(algebra, CLAIMS):
        return algebra
    samples = _samples(costs)
    return without_stale(algebra, samples + [list(_doubled(algebra, x, costs.size))[-1] for x in samples[:3]])


def exactly(value: Any) -> Any:
    if isinstance(value, tuple):
        return tuple(map(exactly, value))
    return Fraction(value) if isinstance(value, float) and np.isfinite(value) else value


def as_fractions(algebra: Algebra, costs: Array) -> tuple[Algebra, Array] | None:
    """The algebra and its costs without floats, if it `adds_exactly`."""
    if not adds_exactly(algebra, costs):
        return None
    exact = objects(map(exactly, costs.ravel().tolist()), costs.shape)
    return Amended(algebra, identity=exactly(algebra.identity)), exact


def adds_exactly(algebra: Algebra, costs: Array) -> bool:
    """Whether it makes new numbers of fractions, and neither rounds them nor lets their denominators grow."""
    samples, is_new = [exactly(x) for x in _samples(costs)], False
    for a, b in product(samples, repeat=2):
        try:
            total = algebra.combine(a, b)
        except (TypeError, AttributeError):  # its methods want floats
            return False
        finest = max(getattr(x, "denominator", 1) for x in _numbers((a, b)))
        if not all(type(x) in (int, Fraction) and x.denominator <= finest for x in _numbers(total)):
            return False
        is_new |= total not in (a, b)
    return is_new


def machine_dtype(algebra: Algebra, costs: Array, terms: int) -> tuple[Algebra, DType, Any] | None:
    """The algebra to compile, its dtype and its identity, if it has a ``dtype`` and these costs keep to that."""
    promised = getattr(algebra, "dtype", None)
    dtype = None if promised is None else _widened(np.dtype(promised))
    if dtype is None or costs.dtype == object or len(costs.dtype.names or ()) != len(dtype.names or ()):
        return None
    if is_selective(algebra):
        if costs.dtype == INT and (end := _integer_identity(algebra, costs, terms)) is not None:
            return algebra, INT, end
        terms = 0
    wanted = [leaf.dtype for leaf in leaves(np.empty(0, dtype))]
    for have, want in zip(leaves(costs), wanted):
        if have.dtype != want and (want == INT or magnitude(have) * max(terms, 1) > EXACT_IN_FLOAT):
            return None
    if terms and INT in wanted:
        doubles = (x for at in extremes(costs) for x in _doubled(algebra, item_at(costs, at), terms))
        if any(map(_is_huge, doubles)):
            return None
    try:
        identity = np.array([algebra.identity], dtype).tolist()[0]
    except (OverflowError, TypeError, ValueError):
        return None
    halves = BY_DTYPE.get(getattr(getattr(algebra, "halve", None), "__func__", None), {})
    return Amended(algebra, halve=halves[dtype]) if dtype in halves else algebra, dtype, identity


def _integer_identity(algebra: Algebra, costs: Array, terms: int) -> int | None:
    """The integer that stands in for an infinite identity, if a sample of the costs compares with both alike."""
    identity, less = algebra.identity, algebra.less
    if not isinstance(identity, float) or not np.isinf(identity):
        return None
    end = -(2**63 - 1) if identity < 0 else 2**63 - 1  # it can be negated without overflow
    samples = _samples(costs) if terms else costs.flat[:: max(1, costs.size // 4)].tolist()
    alike = (
        abs(x) < abs(end) and (less(x, end), less(end, x)) == (less(x, identity), less(identity, x)) for x in samples
    )
    return end if all(alike) else None


def _widened(dtype: DType) -> DType | None:
    """The 64-bit form of a dtype, in which compiled arithmetic agrees with Python's."""
    if dtype.subdtype or dtype.names:
        if dtype.subdtype:
            parts = [_widened(dtype.subdtype[0])] * int(np.prod(dtype.shape))
        else:
            parts = [_widened(dtype[name]) for name in dtype.names or ()]
        machine_parts = [part for part in parts if part is not None]
        return tuple_dtype(machine_parts) if len(machine_parts) == len(parts) else None
    return {"b": INT, "i": INT, "u": INT, "f": FLOAT}.get(dtype.kind)
