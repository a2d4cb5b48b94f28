"""The built-in algebras whose values are single numbers."""

import functools
import math
import operator
import sys
from fractions import Fraction
from numbers import Integral
from typing import Any, ClassVar

import numpy as np
from attrs import frozen

from algebra._audit import Judge, compare_numbers, judge_exactly
from algebra._columns import FLOAT, INT, INT_LIMIT, Array, column, magnitude, objects
from algebra._encoding import Encoding, Lifted, Machine, end_of, lift_each
from algebra._folding import compatible, exact_decimals, fold_each
from algebra._members import Builtin
from algebra._multisets import Multiset, Multisets
from algebra._promises import BY_DTYPE
from algebra._rounding import tolerance
from algebra._screening import BadCost, check_numbers
from algebra._wide import WideSum, from_words, places_of, to_words


@frozen
class Sum(Builtin):
    """Total cost. Solvers keep it exact for ``int`` of any size, ``Fraction`` and ``Decimal``."""

    identity: ClassVar[Any] = 0

    def combine(self, a: Any, b: Any) -> Any:
        return a + b

    def less(self, a: Any, b: Any) -> bool:
        return a < b  # type: ignore[no-any-return]

    def subtract(self, a: Any, b: Any) -> Any:
        return a - b

    def halve(self, a: Any) -> Any:
        return a // 2 if isinstance(a, Integral) else a / 2

    _check = check_numbers

    def _lifted(self, costs: Array, as_group: bool, keep_ties: bool) -> Lifted:
        if costs.dtype == object and not all(isinstance(x, int) for x in costs.flat):
            costs = objects(map(Fraction, costs.flat), costs.shape)
        return Lifted(SUM, costs)

    def _encode(self, costs: Array, terms: int, exact: bool) -> Encoding:
        if costs.dtype == INT:
            fits = magnitude(costs) * terms < INT_LIMIT
            return Encoding(INTEGER_SUM, costs, Machine(INTEGER_SUM, costs, INT, 0) if fits else None)
        if costs.dtype != FLOAT:
            return Encoding(INTEGER_SUM if all(isinstance(x, int) for x in costs.flat) else SUM, costs)
        if not exact and magnitude(costs) * terms < sys.float_info.max / 2:
            return Encoding(FLOAT_SUM, costs, Machine(FLOAT_SUM, costs, FLOAT, 0.0), rounds=True)
        places = places_of(costs, terms)
        words, algebra = to_words(costs, places), WideSum(len(places)) if len(places) > 1 else INTEGER_SUM
        machine = Machine(algebra, words, words.dtype, algebra.identity)
        return Encoding(algebra, words, machine, restore=functools.partial(from_words, places))

    def _fold(self, costs: Array, counts: Array | None) -> Any:
        if costs.dtype != object and (counts is None or counts.dtype != object):
            largest = magnitude(costs) * (1 if counts is None else magnitude(counts)) * costs.size
            if largest < (2**63 if costs.dtype == INT else 1e308):
                terms = costs if counts is None else costs * counts
                return terms.sum().item() if costs.dtype == INT else math.fsum(terms.tolist())
        values = compatible(costs.tolist())
        if counts is None:
            return fold_each(self, objects(values), None)
        with exact_decimals():
            return sum(map(operator.mul, values, counts.tolist()))

    def _judge(self, costs: Array, used: Array, exact: bool) -> Judge:
        return functools.partial(compare_numbers, tolerance(costs, used) if costs.dtype == FLOAT and not exact else 0.0)


class _NumberSum:
    """`Sum` on the bare operators, which the interpreter calls several times faster than methods."""

    combine: Any = staticmethod(operator.add)
    less: Any = staticmethod(operator.lt)
    subtract: Any = staticmethod(operator.sub)


class IntegerSum(_NumberSum):
    """`Sum` once the costs are known to be integers."""

    identity = 0

    def halve(self, a: int) -> int:
        return a >> 1


class FloatSum(_NumberSum):
    """`Sum` once the costs are known to be floats."""

    identity = 0.0

    def halve(self, a: float) -> float:
        return a / 2


SUM, INTEGER_SUM, FLOAT_SUM = Sum(), IntegerSum(), FloatSum()
BY_DTYPE[Sum.halve] = {INT: INTEGER_SUM.halve, FLOAT: FLOAT_SUM.halve}


class _Extreme:
    """What `Max` and `Min` share."""

    __slots__ = ()

    identity: ClassVar[Any]

    _check: Any = check_numbers

    def _lifted(self, costs: Array, as_group: bool, keep_ties: bool) -> Lifted:
        return lift_each(self, costs, objects) if as_group else Lifted(self, costs)

    def _encode(self, costs: Array, terms: int, exact: bool) -> Encoding:
        end = end_of(costs.dtype, self.identity < 0)
        fits = costs.dtype == FLOAT or (costs.dtype == INT and magnitude(costs) != abs(end))
        return Encoding(self, costs, Machine(self, costs, costs.dtype, end) if fits else None)

    def _fold(self, costs: Array, counts: Array | None) -> Any:
        extreme = costs.max() if self.identity < 0 else costs.min()
        return extreme if costs.dtype == object else extreme.item()


@frozen
class Max(_Extreme, Builtin):
    """The dearest edge. Minimising it is the bottleneck problem."""

    identity: ClassVar[Any] = -math.inf
    strictly_monotone: ClassVar[bool] = False
    group: ClassVar[Multisets] = Multisets()

    def combine(self, a: Any, b: Any) -> Any:
        return b if a < b else a

    def less(self, a: Any, b: Any) -> bool:
        return a < b  # type: ignore[no-any-return]

    def lift(self, a: Any) -> Multiset:
        return () if a == self.identity else ((a, 1),)


@frozen
class Min(_Extreme, Builtin):
    """The cheapest edge. Maximising it gives the widest tree."""

    identity: ClassVar[Any] = math.inf
    strictly_monotone: ClassVar[bool] = False
    group: ClassVar[Multisets] = Multisets()

    def combine(self, a: Any, b: Any) -> Any:
        return b if b < a else a

    def less(self, a: Any, b: Any) -> bool:
        return a < b  # type: ignore[no-any-return]

    def lift(self, a: Any) -> Multiset:
        return () if a == self.identity else ((-a, -1),)  # as min(x) is -max(-x)


@frozen
class Ratios(Builtin):
    """The positive fractions under multiplication."""

    identity: ClassVar[Fraction] = Fraction(1)
    _judge = judge_exactly

    def combine(self, a: Fraction, b: Fraction) -> Fraction:
        return a * b

    def less(self, a: Fraction, b: Fraction) -> bool:
        return a < b

    def subtract(self, a: Fraction, b: Fraction) -> Fraction:
        return a / b

    def halve(self, a: Fraction) -> Fraction:
        return Fraction(math.isqrt(a.numerator), math.isqrt(a.denominator))


@frozen
class Product(Builtin):
    """The product of positive factors, such as reliabilities.

    Floats are solved as logarithms, so long products do not underflow; other numbers are solved exactly.
    """

    identity: ClassVar[Any] = 1
    group: ClassVar[Ratios] = Ratios()

    def combine(self, a: Any, b: Any) -> Any:
        return a * b

    def less(self, a: Any, b: Any) -> bool:
        return a < b  # type: ignore[no-any-return]

    def lift(self, a: Any) -> Fraction:
        return Fraction(a)

    def _check(self, costs: Array) -> None:
        check_numbers(self, costs)
        if not (costs > 0).all():
            raise BadCost(int((costs <= 0).argmax()), "Product() takes positive numbers")

    def _lifted(self, costs: Array, as_group: bool, keep_ties: bool) -> Lifted:
        """Always, since products grow long."""
        return Lifted(SUM, np.log(costs)) if costs.dtype == FLOAT and not keep_ties else lift_each(self, costs, column)

    def _fold(self, costs: Array, counts: Array | None) -> Any:
        return fold_each(self, objects(compatible(costs.tolist())), counts)
