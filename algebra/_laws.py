"""The laws on which the engines rely, and a checker that needs no test library."""

import contextlib
import functools
import itertools
from collections.abc import Callable, Iterable, Sequence
from typing import Any, NamedTuple, cast

import numpy as np

from algebra._leeway import Wary, rounded_towards, unrounded
from algebra._members import Amended, inherited, is_builtin
from algebra._numeric.columns import objects
from algebra._numeric.durations import in_ticks, is_duration
from algebra._protocols import Algebra, Group, Liftable, require_algebra
from algebra._traits import traits
from algebra._trials import Operands, Trials

_OUT_OF_DOMAIN = (ArithmeticError, AssertionError, ValueError)
_SIZE = 600  # of the trials of `check_laws`


class LawViolation(ValueError):
    """An algebra breaks ``law`` on the values in ``counterexample``."""

    def __init__(self, law: str, counterexample: tuple[Any, ...]) -> None:
        super().__init__(law, counterexample)
        self.law = law
        self.counterexample = counterexample

    def __str__(self) -> str:
        failure = f"{self.law} fails on {', '.join(map(repr, self.counterexample))}"
        if "monotonicity" not in self.law:
            return failure
        return f"{failure}; for a bottleneck and then a total, a range, a top sum or a ratio, see edmonds.objectives"


class _Judge:
    """An algebra's order, made lenient towards rounding in arithmetic on the operands, if any are given."""

    def __init__(self, algebra: Algebra, operands: Sequence[Any] = ()) -> None:
        self.less: Callable[[Any, Any], bool] = algebra.less
        if operands:
            self.less = lambda a, b: algebra.less(rounded_towards(a, b, operands), b)

    def same(self, a: Any, b: Any) -> bool:
        return not self.less(a, b) and not self.less(b, a)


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
    if not judge.less(x.combine(b, c), x.combine(a, c)):
        return True
    return bool(x.less(b, a) or (x.less(a, b) and not judge.less(a, b)))  # the wrong way round, or too close to call


def _strict_monotonicity(x: Algebra, judge: _Judge, a: Any, b: Any, c: Any) -> bool:
    return not judge.less(a, b) or bool(x.less(x.combine(a, c), x.combine(b, c)))


def _selection(x: Algebra, judge: _Judge, a: Any, b: Any) -> bool:
    return judge.same(x.combine(a, b), a) or judge.same(x.combine(a, b), b)


def _addition(x: Algebra, judge: _Judge, a: Any, b: Any) -> bool:
    return bool(x.less(a, b)) == bool(a < b) and judge.same(x.combine(a, b), a + b)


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


def _lifting_of_sums(x: Liftable[Any, Any], judge: _Judge, *costs: Any) -> bool:
    halves = costs[: len(costs) // 2], costs[len(costs) // 2 :]
    if not judge.less(*(functools.reduce(x.combine, half) for half in halves)):
        return True
    return bool(x.group.less(*(functools.reduce(x.group.combine, map(x.lift, half)) for half in halves)))


class Law(NamedTuple):
    name: str
    arity: int
    holds: Callable[..., bool]
    operands: Callable[[Trials, int], Operands] = Trials.of_sums
    claimed_by: str = "combine"  # the member by which an algebra claims the law

    def check(self, algebra: Algebra, operands: Operands, ignored: Any = Exception) -> None:
        """Operands on which the algebra raises one of the ``ignored`` errors are outside its domain."""
        strict, holds = _Judge(algebra), self.holds
        with np.errstate(all="ignore"):
            for values in operands:
                try:
                    if holds(algebra, strict, *values):
                        continue
                except ignored:
                    continue
                if not self._is_rounding(algebra, values):
                    raise LawViolation(self.name, values)

    def _is_rounding(self, algebra: Algebra, values: tuple[Any, ...]) -> bool:
        """Whether a failure on these values is. Exact arithmetic settles that, if the algebra's methods allow it."""
        with contextlib.suppress(Exception):
            if self.holds(algebra, _Judge(algebra, values), *values):
                return True
        with contextlib.suppress(Exception):
            exact = unrounded(values)
            return self.holds(algebra, _Judge(algebra, exact), *exact)
        wary: Any = Wary(algebra, values)
        try:
            return self.holds(wary, _Judge(wary), *values)
        except _OUT_OF_DOMAIN:
            return True


_PREORDER = Law("total preorder", 3, _total_preorder, Trials.of_all)
_IDENTITY = Law("identity", 1, _identity)
_MONOTONICITY = Law("monotonicity", 3, _monotonicity, Trials.of_neighbours)
_LAWS = (
    _PREORDER,  # first, since the others are judged by the order
    _IDENTITY,
    Law("commutativity", 2, _commutativity),
    Law("associativity", 3, _associativity),
    _MONOTONICITY,
    Law("selection", 2, _selection, claimed_by="selective"),
    Law("addition", 2, _addition, claimed_by="additive"),
    Law("subtraction", 2, _subtraction, claimed_by="subtract"),
    Law("halving", 1, _halving, claimed_by="halve"),
    Law("lifting", 3, _lifting, Trials.of_samples, "lift"),  # only an edge's cost need have a lift
    Law("lifting", 4, _lifting_of_sums, Trials.of_samples, "lift"),
    Law("lifting", 6, _lifting_of_sums, Trials.of_samples, "lift"),
)
CLAIMS = list(dict.fromkeys(law.claimed_by for law in _LAWS if law.claimed_by != "combine"))
ORDER_LAWS = (_PREORDER, _MONOTONICITY)
PROOF_LAWS = tuple(law for law in _LAWS if law.holds is not _halving)  # no verifier halves
STRICTNESS = Law("strict monotonicity", 3, _strict_monotonicity, Trials.of_neighbours)


def try_laws(algebra: Algebra, laws: Iterable[Law], trials: Trials) -> None:
    """Raise `LawViolation` if one of the laws that the algebra claims fails in the trials."""
    for law in laws:
        if getattr(algebra, law.claimed_by, False):
            law.check(algebra, law.operands(trials, law.arity))


def without_stale(algebra: Algebra, samples: list[Any], trials: Trials) -> Algebra:
    """The algebra without the members that it inherits, and that its own operations make fail.

    Each of the samples is tried, with those that follow it.
    """
    stale = [name for name in inherited(algebra, CLAIMS) if not _fits(algebra, name, samples, trials)]
    return Amended(algebra, **dict.fromkeys(stale)) if stale else algebra


def _fits(algebra: Algebra, name: str, samples: list[Any], trials: Trials) -> bool:
    """Subtraction brings new values, on which the order must be monotone too."""
    laws = [law for law in _LAWS if law.claimed_by == name]
    runs = zip(*(itertools.islice(itertools.cycle(samples), at, at + len(samples)) for at in range(laws[0].arity)))
    try:
        laws[0].check(algebra, itertools.chain(trials.of_samples(laws[0].arity), runs), ())
        try_laws(algebra, [*laws, *(ORDER_LAWS if name == "subtract" else ())], trials)
    except (ArithmeticError, TypeError, ValueError):  # a LawViolation, or values that the member cannot take
        return False
    return True


def check_laws(algebra: Algebra, samples: Iterable[Any]) -> None:
    """Raise `LawViolation` unless every law holds on the samples, and on values that are made of them.

    Every pair and triple of the samples is tried, so the time is cubic in their number. So is a seeded choice of
    their combinations, and of their differences if the algebra subtracts. Laws hold up to the order's own
    equivalence, and a failure that is due to the rounding of floats is no violation.

    >>> from algebra import Sum
    >>> check_laws(Sum(), [0.1, 0.2, -0.3])
    """
    values = list(samples)
    if not values:
        raise ValueError("check_laws needs at least one sample")
    require_algebra(algebra)
    if traits(algebra).additive and all(map(is_duration, values)):  # as a solver takes them
        values = in_ticks(objects(values))[0].tolist()
    size = min(_SIZE, 10 * len(values) ** 2)
    if inherited(algebra, CLAIMS):
        algebra = without_stale(algebra, values, Trials(algebra, values, size))
    for law in _LAWS:
        if law.arity <= 3 and getattr(algebra, law.claimed_by, False):
            ignored = () if law in (_PREORDER, _IDENTITY) else _OUT_OF_DOMAIN  # these two ask only for the samples
            law.check(algebra, itertools.product(values, repeat=law.arity), ignored)
    try_laws(algebra, _LAWS, Trials(algebra, values, size))
    if traits(algebra).lifts and not is_builtin(group := cast(Liftable[Any, Any], algebra).group):
        try_laws(group, _LAWS, Trials(group, images(algebra, values), size))


def images(algebra: Any, costs: list[Any]) -> list[Any]:
    """The lifts of those costs that have one."""
    lifts = []
    for cost in costs:
        with contextlib.suppress(*_OUT_OF_DOMAIN):
            lifts.append(algebra.lift(cost))
    return lifts
