"""The built-in algebras whose values are single numbers."""

import math
import operator
from fractions import Fraction
from numbers import Integral
from typing import Any, ClassVar

from attrs import frozen

from algebra._multisets import Multiset, Multisets


@frozen
class Sum:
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


class _NumberSum(Sum):
    """`Sum` on the bare operators, which the interpreter calls several times faster than methods."""

    combine: Any = staticmethod(operator.add)
    less: Any = staticmethod(operator.lt)
    subtract: Any = staticmethod(operator.sub)


class IntegerSum(_NumberSum):
    """`Sum` once the costs are known to be integers."""

    def halve(self, a: int) -> int:
        return a >> 1


class FloatSum(_NumberSum):
    """`Sum` once the costs are known to be floats."""

    identity = 0.0

    def halve(self, a: float) -> float:
        return a / 2


@frozen
class Max:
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
class Min:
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
class Ratios:
    """The positive fractions under multiplication."""

    identity: ClassVar[Fraction] = Fraction(1)

    def combine(self, a: Fraction, b: Fraction) -> Fraction:
        return a * b

    def less(self, a: Fraction, b: Fraction) -> bool:
        return a < b

    def subtract(self, a: Fraction, b: Fraction) -> Fraction:
        return a / b

    def halve(self, a: Fraction) -> Fraction:
        return Fraction(math.isqrt(a.numerator), math.isqrt(a.denominator))


@frozen
class Product:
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


SUM = Sum()
