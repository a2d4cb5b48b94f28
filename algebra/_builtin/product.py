"""The product, and the group of fractions into which it lifts."""

import math
from fractions import Fraction
from typing import Any, ClassVar

import numpy as np
from attrs import frozen

from algebra._audit import judge_exactly
from algebra._builtin.sum import SUM
from algebra._columns import FLOAT, Array, column, objects
from algebra._costs import Costs, lift_each
from algebra._folding import compatible, fold_each
from algebra._members import Builtin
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

    def _fold(self, costs: Array, counts: Array | None) -> Any:
        return fold_each(self, objects(compatible(costs.tolist())), counts)
