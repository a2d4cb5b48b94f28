"""Decimals and fractions that have a small common denominator, as the integers that they are multiples of."""

import decimal
import itertools
import math
import operator
from decimal import Decimal
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from algebra._numeric.columns import INT, INT_LIMIT, Array, all_are, column, magnitude, objects, packed

_PLACES = 18  # after the decimal point, beyond which a unit does not fit a machine word


class Scaled(NamedTuple):
    numerators: Array
    denominator: int


class _Decimals(np.ndarray[Any, Any]):
    """A read-only column that remembers its integers. Arrays that are derived from it do not."""

    scaled: Scaled | None = None


def exact_numbers(numbers: Array) -> Array:
    """As fractions, unless they are decimals so short that no context of the usual precision rounds their sums."""
    values = numbers.ravel().tolist()
    if (found := _of_decimals(values, numbers.shape)) is None or decimal.getcontext().prec < 28:
        return objects((x if type(x) is Fraction else Fraction(x) for x in values), numbers.shape)
    decimals = numbers.view(_Decimals)
    decimals.scaled = found
    decimals.setflags(write=False)
    return decimals


def scaled(numbers: Array) -> Scaled | None:
    """None unless all are exact numbers of one kind, and the denominator and the numerators fit machine words."""
    if isinstance(numbers, _Decimals) and numbers.scaled:
        return numbers.scaled
    values, common = numbers.ravel().tolist(), 1
    if not set(map(type, values)) <= {int, Fraction}:
        return _of_decimals(values, numbers.shape)
    denominators = list(map(operator.attrgetter("denominator"), values))
    for denominator in set(denominators):
        if (common := math.lcm(common, denominator)) >= INT_LIMIT:
            return None
    try:
        numerators = packed([x.numerator * (common // d) for x, d in zip(values, denominators)], INT)
    except OverflowError:
        return None
    return Scaled(numerators.reshape(numbers.shape).copy(), common)


def common_multiples(numbers: Array, most: float = math.inf) -> Scaled | None:
    """The same for any real numbers, with numerators of any size. None if the denominator exceeds the most."""
    if numbers.dtype == INT:
        return Scaled(numbers, 1)
    ratios = [x.as_integer_ratio() for x in numbers.ravel().tolist()]
    common = 1
    for denominator in {bottom for _, bottom in ratios}:
        if (common := math.lcm(common, denominator)) > most:
            return None
    return Scaled(column([top * (common // bottom) for top, bottom in ratios]).reshape(numbers.shape), common)


def _of_decimals(values: list[Any], shape: tuple[int, ...]) -> Scaled | None:
    """An exact sum has the places of its finest term, and is the quickest way to find them."""
    if not all_are(Decimal, values) and set(map(type, values)) != {int, Decimal}:
        return None
    try:
        with decimal.localcontext(decimal.Context(prec=60, Emin=-99, Emax=99, clamp=0, traps=[decimal.Rounded])):
            exponent = sum(values, Decimal(0)).as_tuple().exponent
            if not isinstance(exponent, int) or -exponent > _PLACES:
                return None
            multiples = map(operator.mul, values, itertools.repeat(Decimal(1).scaleb(-exponent)))
            return Scaled(np.fromiter(map(int, multiples), INT, len(values)).reshape(shape), 10**-exponent)
    except (decimal.Rounded, OverflowError):
        return None


def divided(denominator: int, numerators: Array) -> Array:
    """A flat column of integers as fractions, of which equal ones are made once."""
    if numerators.dtype != INT or not numerators.size:
        return objects(Fraction(x, denominator) for x in numerators.tolist())
    if (reach := magnitude(numerators)) <= 2 * numerators.size:  # then a table is quicker than sorting
        is_there = np.zeros(2 * reach + 1, bool)
        is_there[numerators + reach] = True
        distinct, places = np.flatnonzero(is_there) - reach, (np.cumsum(is_there) - 1)[numerators + reach]
    else:
        distinct, places = np.unique(numerators, return_inverse=True)
    return np.array(objects(map(Fraction, distinct.tolist(), itertools.repeat(denominator)))[places])
