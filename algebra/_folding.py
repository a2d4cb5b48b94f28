"""The cost of a solution, folded from the caller's own edge costs."""

import decimal
import math
from collections.abc import Callable
from fractions import Fraction
from typing import Any

from algebra._numeric.columns import EXACT_IN_FLOAT, Array
from algebra._numeric.kinds import exact_decimals
from algebra._protocols import Algebra


def fold_each(algebra: Algebra, costs: Array, counts: Array | None) -> Any:
    """In a balanced tree, which is far quicker when values grow as they combine."""
    values = costs.tolist()
    with exact_decimals():
        if counts is not None:
            values = [_repeated(algebra, value, count) for value, count in zip(values, counts.tolist())]
        while len(values) > 1:
            values = list(map(algebra.combine, values[::2], values[1::2])) + values[len(values) & ~1 :]
        return algebra.combine(algebra.identity, values[0])


def compatible(numbers: list[Any]) -> list[Any]:
    """The same numbers, as fractions if Python would refuse to add them, or would round an integer first."""
    kinds = set(map(type, numbers))
    is_lossy = {int, float} <= kinds and any(type(x) is int and abs(x) > EXACT_IN_FLOAT for x in numbers)
    if is_lossy or (decimal.Decimal in kinds and kinds & {float, Fraction}):
        return [Fraction(x) for x in numbers]
    return numbers


def summands(numbers: list[Any]) -> tuple[list[Any], Callable[[Any], Any]]:
    """Numbers whose sums do not round, and what turns such a sum into a cost. With floats, that is its one rounding."""
    numbers = compatible(numbers)
    floats = [x for x in numbers if isinstance(x, float)]
    if not floats or not all(map(math.isfinite, floats)):
        return numbers, lambda total: total
    ratios = [x.as_integer_ratio() for x in numbers]
    unit = math.lcm(*{denominator for _, denominator in ratios})

    def as_cost(total: Any) -> Any:
        try:
            return float(total / unit)
        except OverflowError:
            return Fraction(total, unit) if len(floats) < len(numbers) else math.inf if total > 0 else -math.inf

    return [numerator * (unit // denominator) for numerator, denominator in ratios], as_cost


def _repeated(algebra: Algebra, value: Any, count: int) -> Any:
    """``value`` combined ``count`` times, by doubling."""
    total = algebra.identity
    while count:
        if count & 1:
            total = algebra.combine(total, value)
        count >>= 1
        if count:
            value = algebra.combine(value, value)
    return total
