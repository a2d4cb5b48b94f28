"""The laws on which the engines rely, and a checker that needs no test library."""

import itertools
import math
from collections.abc import Callable, Iterable, Sequence
from typing import Any, NamedTuple

from algebra._members import Amended, inherited
from algebra._protocols import Algebra, Group, Liftable, require_algebra

ROUNDING = 1e-12
"""Floats count as equivalent within this fraction of the largest float in the sample or result."""


class LawViolation(ValueError):
    """An algebra breaks ``law`` on the values in ``counterexample``."""

    def __init__(self, law: str, counterexample: tuple[Any, ...]) -> None:
        super().__init__(law, counterexample)
        self.law = law
        self.counterexample = counterexample

    def __str__(self) -> str:
        return f"{self.law} fails on {', '.join(map(repr, self.counterexample))}"


class _Judge:
    """An algebra's order, made lenient towards rounding in arithmetic on the given operands."""

    def __init__(self, algebra: Algebra, operands: Sequence[Any]) -> None:
        self.algebra = algebra
        self.operands = operands

    def less(self, a: Any, b: Any) -> bool:
        return bool(self.algebra.less(rounded_towards(a, b, self.operands), b))

    def same(self, a: Any, b: Any) -> bool:
        return not self.less(a, b) and not self.less(b, a)


def rounded_towards(a: Any, b: Any, operands: Sequence[Any], slack: float = ROUNDING) -> Any:
    """``a``, with each float that differs from its place in ``b`` only by rounding replaced by that."""
    if isinstance(a, float) and isinstance(b, float | int):
        scale = max((abs(x) for x in operands if isinstance(x, float) and math.isfinite(x)), default=0.0)
        return b if math.isclose(a, b, rel_tol=slack, abs_tol=slack * scale) else a
    if type(a) is tuple and type(b) is tuple and len(a) == len(b):
        alike = [x for x in operands if type(x) is tuple and len(x) == len(a)]
        return tuple(rounded_towards(a[i], b[i], [x[i] for x in alike], slack) for i in range(len(a)))
    return a


def _total_preorder(x: Algebra, judge: _Judge, a: Any, b: Any, c: Any) -> bool:
    asymmetric = not (x.less(a, b) and x.less(b, a))
    return asymmetric and bool(not x.less(a, c) or x.less(a, b) or x.less(b, c))


def _identity(x: Algebra, judge: _Judge, a: Any) -> bool:
    return judge.same(x.combine(a, x.identity), a) and judge.same(x.combine(x.identity, a), a)


def _commutativity(x: Algebra, judge: _Judge, a: Any, b: Any) -> bool:
    return judge.same(x.combine(a, b), x.combine(b, a))


def _associativity(x: Algebra, judge: _Judge, a: Any, b: Any, c: Any) -> bool:
    return judge.same(x.combine(x.combine(a, b), c), x.combine(a, x.combine(b, c)))


def _monotonicity(x: Algebra, judge: _Judge, a: Any, b: Any, c: Any) -> bool:
    if x.less(b, a) or (x.less(a, b) and not judge.less(a, b)):  # the wrong way round, or too close to call
        return True
    return not judge.less(x.combine(b, c), x.combine(a, c))


def _selection(x: Algebra, judge: _Judge, a: Any, b: Any) -> bool:
    return judge.same(x.combine(a, b), a) or judge.same(x.combine(a, b), b)


def _subtraction(x: Group, judge: _Judge, a: Any, b: Any) -> bool:
    return judge.same(x.combine(x.subtract(a, b), b), a)


def _halving(x: Group, judge: _Judge, a: Any) -> bool:
    return judge.same(x.halve(x.combine(a, a)), a)


def _lifting(x: Liftable[Any, Any], judge: _Judge, a: Any, b: Any, c: Any) -> bool:
    lifted = x.group.combine(x.lift(a), x.lift(b))
    for other in (c, x.identity):
        if judge.less(x.combine(a, b), other) and not x.group.less(lifted, x.lift(other)):
            return False
        if judge.less(other, x.combine(a, b)) and not x.group.less(x.lift(other), lifted):
            return False
    return True


class Law(NamedTuple):
    name: str
    arity: int
    holds: Callable[..., bool]
    claimed_by: str = "combine"  # the member by which an algebra claims the law

    def check(self, algebra: Algebra, samples: list[Any]) -> None:
        for values in itertools.product(samples, repeat=self.arity):
            if not self.holds(algebra, _Judge(algebra, values), *values):
                raise LawViolation(self.name, values)


_LAWS = (
    Law("total preorder", 3, _total_preorder),  # first, since the others are judged by the order
    Law("identity", 1, _identity),
    Law("commutativity", 2, _commutativity),
    Law("associativity", 3, _associativity),
    Law("monotonicity", 3, _monotonicity),
    Law("selection", 2, _selection, "selective"),
    Law("subtraction", 2, _subtraction, "subtract"),
    Law("halving", 1, _halving, "halve"),
    Law("lifting", 3, _lifting, "lift"),
)
CLAIMS = [law.claimed_by for law in _LAWS if law.claimed_by != "combine"]


def without_stale(algebra: Algebra, samples: list[Any]) -> Algebra:
    """The algebra without the members that it inherits, and that its own operations make fail on the samples."""
    stale = [name for name in inherited(algebra, CLAIMS) if not _fits(algebra, name, samples)]
    return Amended(algebra, **dict.fromkeys(stale)) if stale else algebra


def _fits(algebra: Any, name: str, samples: list[Any]) -> bool:
    """Subtraction brings new values, on which the order must be monotone too."""
    try:
        if name == "subtract":
            samples = samples + [algebra.subtract(algebra.identity, value) for value in samples[:3]]
        for law in _LAWS:
            if law.claimed_by == name or (name == "subtract" and law.holds is _monotonicity):
                law.check(algebra, samples)
    except (ArithmeticError, TypeError, ValueError):  # a LawViolation, or values that the member cannot take
        return False
    return True


def check_laws(algebra: Algebra, samples: Iterable[Any]) -> None:
    """Raise `LawViolation` unless every law holds on every pair and triple of the samples.

    Laws hold up to the order's own equivalence. Floats, alone or in tuples, also count as equivalent when
    they differ by at most 1e-12 of the largest float involved. The time is cubic in the number of samples.

    >>> from algebra import Sum
    >>> check_laws(Sum(), [0.1, 0.2, -0.3])
    """
    values = list(samples)
    if not values:
        raise ValueError("check_laws needs at least one sample")
    require_algebra(algebra)
    algebra = without_stale(algebra, values)
    for law in _LAWS:
        if getattr(algebra, law.claimed_by, False):
            law.check(algebra, values)
