"""For verifiers: whether converted numbers still stand for the caller's. Nothing here is shared with a conversion."""

import itertools
import math
import operator
from fractions import Fraction
from typing import Any

import numpy as np

from algebra._builtin.largest import KLargest, numbers_in
from algebra._builtin.lexicographic import Lexicographic
from algebra._builtin.product import Product
from algebra._builtin.transformed import Transformed
from algebra._costs import Costs
from algebra._lifting import AGREEMENT
from algebra._members import is_builtin, subject
from algebra._numeric.columns import FLOAT, Array, unzipped
from algebra._protocols import Algebra
from algebra._traits import traits


def are_same(algebra: Algebra, ones: Array, others: Array) -> bool:
    """Whether two columns hold the same costs. NumPy would round an integer to compare it with a float."""
    if ones.shape != others.shape:
        return False
    if ones.dtype == others.dtype != object:
        return bool((ones == others).all())
    pairs = zip(ones.ravel().tolist(), others.ravel().tolist())
    return all(a is b or not (algebra.less(a, b) or algebra.less(b, a)) for a, b in pairs)


def is_lift(given: Costs, lifted: Array) -> bool:
    """Whether these are the images of the costs, under the algebras whose lifts convert numbers."""
    algebra, costs = subject(given.algebra), given.values
    if lifted is costs or not is_builtin(algebra):
        return True
    if isinstance(algebra, Lexicographic):
        places = zip(algebra.parts, *(unzipped(x, len(algebra.parts)) for x in (costs, lifted)))
        return all(is_lift(Costs(part, ones), others) for part, ones, others in places)
    if isinstance(algebra, Product) and costs.dtype == lifted.dtype == FLOAT:
        fractions, exponents = np.frexp(costs)  # a logarithm is below 745 in size, so its last place is below 2**-43
        return bool((np.abs(np.exp(lifted - exponents * math.log(2)) - fractions) < 2.0**-40).all())
    return are_same(given.algebra, costs, lifted) if traits(algebra).additive or isinstance(algebra, Product) else True


def is_plain_form(given: Costs, plain: Array) -> bool:
    """Whether these numbers stand for a flat column of costs: in proportion, in the same order, or as their lifts."""
    algebra: Any = subject(given.algebra)
    if is_builtin(algebra) and isinstance(algebra, Lexicographic):
        places = zip(algebra.parts, *(unzipped(x, len(algebra.parts)) for x in (given.values, plain)))
        return all(is_plain_form(Costs(part, ones), others) for part, ones, others in places)
    costs, numbers = given.values.tolist(), plain.tolist()
    if given.values.dtype == plain.dtype and costs == numbers:
        return True
    if traits(algebra).additive or getattr(algebra, "additive", None) is True:
        unit, count = max(zip(costs, numbers), key=lambda pair: abs(pair[1]))
        unit = unit + min((x * 0 for x in costs), key=lambda zero: getattr(zero, "unit", "us") != "ns")  # the finest
        tick = unit // count if count else unit
        return (not count or tick > tick * 0) and all(cost == tick * number for cost, number in zip(costs, numbers))
    if is_builtin(algebra) and isinstance(algebra, Product):
        return is_lift(given, plain)
    if is_builtin(algebra) and not isinstance(algebra, Transformed):
        if isinstance(algebra, KLargest):
            costs, numbers = ([x for cost in side for x in numbers_in(cost)] for side in (costs, numbers))
        ranked = sorted(zip(numbers, costs), key=operator.itemgetter(0))
        return all(bool(a < b) == (low < high) and not b < a for (low, a), (high, b) in itertools.pairwise(ranked))
    if is_builtin(algebra):
        ordered = [number for _, number in sorted(set(zip(costs, numbers)))]
        if not all(a <= b or _agree(a, b) for a, b in itertools.pairwise(ordered)):
            return False
    return all(map(_agree, map(algebra.lift, costs), numbers))


def _agree(one: Any, other: Any) -> bool:
    return bool(one == other) or (isinstance(other, float) and math.isclose(one, other, rel_tol=AGREEMENT))


def is_total(paid: Costs, total: Any) -> bool:
    """Whether this is the sum of a flat column, if the algebra adds. A float may be off by its last place."""
    if not traits(paid.algebra).additive:
        return True
    numbers, sums = paid.values.tolist(), {1: 0}
    for numerator, denominator in (x.as_integer_ratio() for x in numbers):
        sums[denominator] = sums.get(denominator, 0) + numerator
    exact = sum(Fraction(numerator, denominator) for denominator, numerator in sums.items())
    if not isinstance(total, float) or not any(isinstance(x, float) for x in numbers):
        return bool(total == exact)
    return math.nextafter(total, -math.inf) <= exact <= math.nextafter(total, math.inf)
