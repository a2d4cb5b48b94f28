"""The cost of a solution, folded from the caller's own edge costs."""

import decimal
import math
import operator
from collections.abc import Sequence
from fractions import Fraction
from typing import Any

import numpy as np

from algebra._bridge import Tier, solve_in_tier
from algebra._columns import FLOAT, INT, Array, magnitude, unzipped
from algebra._composite import Lexicographic, unreversed
from algebra._encoding import encode
from algebra._largest import KLargest, numbers_in
from algebra._protocols import Algebra
from algebra._scalars import Max, Min, Product, Sum

_WORTH_COMPILING = 50_000  # costs; fewer are folded faster than a kernel is found


def exact_decimals() -> Any:
    """A context in which sums and products of `Decimal` are not rounded."""
    return decimal.localcontext(prec=decimal.MAX_PREC, Emax=decimal.MAX_EMAX, Emin=decimal.MIN_EMIN)


def fold(algebra: Algebra, costs: Array, counts: Array | None = None) -> Any:
    """Combine a flat column of costs, each ``counts`` times (at least once) if that is given."""
    base, _ = unreversed(algebra)
    if costs.size == 0:
        return base.identity
    if type(base) is Lexicographic:
        places = zip(base.parts, unzipped(costs, len(base.parts)))
        return tuple(fold(part, values, counts) for part, values in places)
    if type(base) in (Max, Min):
        extreme = costs.max() if type(base) is Max else costs.min()
        return extreme if costs.dtype == object else extreme.item()
    if type(base) is Sum and (total := _machine_sum(costs, counts)) is not None:
        return total
    if type(base) is KLargest and counts is None:
        if costs.dtype in (INT, FLOAT):
            return tuple(np.sort(costs)[::-1][: base.k].tolist())
        return base.combine((), tuple(x for cost in costs.tolist() for x in numbers_in(cost)))
    if counts is None and costs.size >= _WORTH_COMPILING and hasattr(base, "dtype"):
        return solve_in_tier(encode(base, costs, costs.size), "fold", costs.size * 4, _fold_in)
    values = costs.tolist()
    with exact_decimals():
        if type(base) in (Sum, Product):
            values = compatible(values)
        if counts is not None and type(base) is Sum:
            return sum(map(operator.mul, values, counts.tolist()))
        if counts is not None:
            values = [repeated(base, value, count) for value, count in zip(values, counts.tolist())]
        return _pairwise(base, values)


def _machine_sum(costs: Array, counts: Array | None) -> Any:
    if costs.dtype == object or (counts is not None and counts.dtype == object):
        return None
    largest = magnitude(costs) * (1 if counts is None else magnitude(counts)) * costs.size
    if largest >= (2**63 if costs.dtype == INT else 1e308):
        return None
    terms = costs if counts is None else costs * counts
    return terms.sum().item() if costs.dtype == INT else math.fsum(terms.tolist())


def compatible(numbers: list[Any]) -> list[Any]:
    """The same numbers, as fractions if Python would refuse to add them as they are."""
    kinds = set(map(type, numbers))
    if decimal.Decimal in kinds and kinds & {float, Fraction}:
        return [Fraction(x) for x in numbers]
    return numbers


def repeated(algebra: Algebra, value: Any, count: int) -> Any:
    """``value`` combined ``count`` times, by doubling."""
    total = algebra.identity
    while count:
        if count & 1:
            total = algebra.combine(total, value)
        count >>= 1
        if count:
            value = algebra.combine(value, value)
    return total


def _pairwise(algebra: Algebra, values: Sequence[Any]) -> Any:
    """Fold in a balanced tree, which is far quicker when values grow as they combine."""
    while len(values) > 1:
        odd = list(values[-1:]) if len(values) % 2 else []
        values = list(map(algebra.combine, values[::2], values[1::2])) + odd
    return algebra.combine(algebra.identity, values[0])


class _Fold:
    def __init__(self, tier: Tier) -> None:
        self.algebra = tier.algebra
        self.costs = tier.costs
        self.total = tier.identity

    def run(self) -> None:
        for position in range(len(self.costs)):
            self.total = self.algebra.combine(self.total, self.costs[position])


def _fold_in(tier: Tier) -> Any:
    folder = _Fold(tier)
    tier.run(folder.run)
    return folder.total
