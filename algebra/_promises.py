"""What a user's algebra promises, tried out on the costs.

A sample can only refute what the algebra declares. What it has not declared must hold for every cost.
"""

from collections.abc import Callable, Iterator
from fractions import Fraction
from itertools import chain, pairwise, product
from typing import Any, cast

import numpy as np

from algebra._laws import CLAIMS, ORDER_LAWS, PROOF_LAWS, STRICTNESS, images, try_laws, without_stale
from algebra._members import Amended, inherited, is_builtin
from algebra._numeric.columns import (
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
from algebra._protocols import Algebra
from algebra._traits import traits
from algebra._trials import Trials

_PAID, _SAMPLES, _SIZE = 8, 24, 120  # of a problem's trials, which then take some tens of milliseconds
_SWEPT = 2000  # distinct costs on which an inherited member is tried

BY_DTYPE: dict[Any, dict[DType, Callable[..., Any]]] = {}
"""Methods of ours that a user's algebra may inherit and Numba cannot compile, and what replaces them."""


def extremes(costs: Array) -> list[int]:
    """The positions of the first, the least and the greatest machine numbers."""
    spots = {0, *(int(at()) for x in leaves(costs) for at in (x.argmin, x.argmax))} if costs.size else ()
    return sorted(spots)


def _samples(costs: Array, count: int) -> list[Any]:
    """The extremes, and about ``count`` others: all of them, if there are no more distinct ones."""
    if costs.dtype == object:
        return _spread(costs, count).tolist()  # type: ignore[no-any-return]
    others = _spread(np.unique(_spread(costs, 50 * count)), count).tolist()
    return list(dict.fromkeys([*(item_at(costs, at) for at in extremes(costs)), *others]))


def _spread(costs: Array, count: int) -> Array:
    return costs.flat[np.linspace(0, costs.size - 1, min(count, costs.size)).round().astype(INT)]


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
    """The algebra without the members that it inherits and that fail on these costs or on sums of them.

    Raises `LawViolation` if the operations that it has changed leave it no monotone order.
    """
    if not costs.size or not inherited(algebra, CLAIMS):
        return algebra
    is_square = costs.ndim == 2 and costs.shape[0] == costs.shape[1] > 1
    edges = costs.flat[1:].reshape(len(costs) - 1, -1)[:, :-1] if is_square else costs  # a diagonal may hold anything
    monoid: Any = Amended(algebra, subtract=None)
    try_laws(monoid, ORDER_LAWS, Trials(monoid, _samples(edges, _SAMPLES // 2), _SIZE // 2))
    trials = Trials(algebra, _samples(costs, _SAMPLES // 2), _SIZE // 4, terms=costs.size)
    return without_stale(algebra, _samples(costs, _SWEPT), trials)


def check_on_costs(algebra: Algebra, costs: Array, used: Array, strict: bool) -> None:
    """Raise `LawViolation` if a law that proofs rest on fails on these costs, of which an answer pays the ``used``."""
    if is_builtin(algebra) or not costs.size:
        return
    fitting, paid = trusted(algebra, costs), _spread(used, _PAID).tolist()
    samples = paid + _samples(costs, _SAMPLES)
    trials = Trials(fitting, samples, _SIZE, len(paid), used.size)
    try_laws(fitting, [*PROOF_LAWS, *[STRICTNESS] * strict], trials)
    if traits(fitting).lifts and not is_builtin(group := cast(Any, fitting).group):
        try_laws(group, PROOF_LAWS, Trials(group, images(fitting, samples), _SIZE, len(paid), used.size))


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
    is_new, few = False, [exactly(x) for x in _samples(costs, 4)]
    for a, b in chain(product(few, repeat=2), _each_with_a_partner(costs)):
        try:
            total = algebra.combine(a, b)
        except (TypeError, AttributeError):  # its methods want floats
            return False
        finest = max(getattr(x, "denominator", 1) for x in _numbers((a, b)))
        if not all(type(x) in (int, Fraction) and x.denominator <= finest for x in _numbers(total)):
            return False
        is_new |= total not in (a, b)
    return is_new


def _each_with_a_partner(costs: Array) -> Iterator[tuple[Any, Any]]:
    """Every distinct cost, as a fraction, with itself and with the next."""
    for a, b in pairwise(chain(map(exactly, np.unique(costs).tolist()), [None])):
        yield a, a
        if b is not None:
            yield a, b


def machine_dtype(
    algebra: Algebra, costs: Array, terms: int, extreme: Callable[[bool], int]
) -> tuple[Algebra, DType, Any] | None:
    """The algebra to compile, its dtype and its identity, if it has a ``dtype`` and these costs keep to that.

    ``extreme`` finds the cheapest cost, or else the dearest. The bound on sums is an estimate, since compiled code
    checks a user's arithmetic for overflow.
    """
    promised = getattr(algebra, "dtype", None)
    dtype = None if promised is None else _widened(np.dtype(promised))
    if dtype is None or costs.dtype == object or len(costs.dtype.names or ()) != len(dtype.names or ()):
        return None
    if traits(algebra).selective:
        if costs.dtype == INT and (end := _integer_identity(algebra, costs, terms, extreme)) is not None:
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


def _integer_identity(algebra: Algebra, costs: Array, terms: int, extreme: Callable[[bool], int]) -> int | None:
    """The integer that stands in for an infinite identity, if every cost compares and combines with both alike."""
    identity, less = algebra.identity, algebra.less
    if not isinstance(identity, float) or not np.isinf(identity):
        return None
    end = -(2**63 - 1) if identity < 0 else 2**63 - 1  # it can be negated without overflow
    if not terms:  # then the costs meet only each other
        return end
    if magnitude(costs) >= abs(end):
        return None

    def side(x: int, other: float) -> int:
        return -1 if less(x, other) else int(less(other, x))

    # If even the cheapest cost is above both, or the dearest below both, then so is every other.
    first = side(item_at(costs, 0), identity) if costs.size > 200 else 0
    is_beyond = first and side(nearest := extreme(first > 0), identity) == first
    deciding = [nearest] if is_beyond else np.unique(costs).tolist()
    return end if all(side(x, end) == side(x, identity) and algebra.combine(end, x) == x for x in deciding) else None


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
