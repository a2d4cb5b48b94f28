"""The product, and the group of fractions into which it lifts."""

import decimal
import math
from fractions import Fraction
from typing import Any, ClassVar

import numpy as np
from attrs import frozen

from algebra._audit import judge_exactly
from algebra._builtin.sum import SUM
from algebra._costs import Costs, lift_each
from algebra._folding import compatible, fold_each
from algebra._members import Builtin
from algebra._numeric.columns import FLOAT, Array, column, objects
from algebra._screening import BadCost, check_numbers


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
    _is_scalar: ClassVar[bool]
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

    def _lifted(self, costs: Array, as_group: bool, keep_ties: bool) -> Costs:
        """Always, since products grow long."""
        return Costs(SUM, np.log(costs)) if costs.dtype == FLOAT and not keep_ties else lift_each(self, costs, column)

    def _of_total(self, logarithm: float) -> float:
        return float(np.exp(logarithm))

    def _fold(self, costs: Array, counts: Array | None) -> Any:
        """A part of a product may leave the range of floats though the whole does not. Decimals have the room."""
        values, times = compatible(costs.tolist()), [1] * len(costs) if counts is None else counts.tolist()
        if not any(isinstance(x, float) for x in values) or _stays_in_range(costs, times):
            return fold_each(self, objects(values), counts)
        with decimal.localcontext(decimal.Context(60, Emin=decimal.MIN_EMIN, Emax=decimal.MAX_EMAX, traps=[])):
            ratios = (x.as_integer_ratio() for x in values)
            return float(math.prod((decimal.Decimal(a) / b) ** count for (a, b), count in zip(ratios, times)))


def _stays_in_range(factors: Array, counts: list[int]) -> bool:
    """Whether no product of some of the factors overflows or underflows before the whole does."""
    if factors.dtype != FLOAT:
        return False
    is_one_way = bool((factors <= 1).all() or (factors >= 1).all())
    return is_one_way or max(counts) < 1000 / max(float(np.abs(np.log2(factors)).sum()), 1e-300)
