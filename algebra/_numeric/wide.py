"""Floats as exact integers of several machine words, so that even exact solving is compiled.

Each word stands for a run of binary places. Places where no sum of the costs has a bit get no word, so 1e300 beside
0.1 takes three or four words and not twenty. Leaving them out changes no comparison of such sums.
"""

from fractions import Fraction
from typing import Any

import numpy as np

from algebra._numeric.columns import INT, Array, objects, zipped

BITS = 62
"""Every word but the first is at least -2**61 and below 2**61, so tuples of words compare as their numbers do."""
HALF = 1 << (BITS - 1)


def _carried(first: Any, rest: Any) -> Any:
    carry = (rest[0] + HALF) >> BITS
    return (first + carry, rest[0] - (carry << BITS)) + rest[1:]


class _OneWord:
    def combine(self, a: Any, b: Any) -> Any:
        return (a[0] + b[0],)

    def subtract(self, a: Any, b: Any) -> Any:
        return (a[0] - b[0],)

    def halve(self, a: Any) -> Any:
        return (a[0] >> 1,)


class WideSum:
    """Sums of integers that are tuples of two or more words, the highest first."""

    def __init__(self, words: int) -> None:
        self.identity = (0,) * words
        self.lower = WideSum(words - 1) if words > 2 else _OneWord()

    def combine(self, a: Any, b: Any) -> Any:
        return _carried(a[0] + b[0], self.lower.combine(a[1:], b[1:]))

    def subtract(self, a: Any, b: Any) -> Any:
        return _carried(a[0] - b[0], self.lower.subtract(a[1:], b[1:]))

    def halve(self, a: Any) -> Any:
        return _carried(a[0] >> 1, self.lower.halve((a[1] + ((a[0] & 1) << BITS),) + a[2:]))

    def less(self, a: Any, b: Any) -> bool:
        return a < b  # type: ignore[no-any-return]


def places_of(costs: Array, terms: int) -> list[int]:
    """The binary place at which each word begins, the highest first, for sums of ``terms`` of these floats."""
    fractions, exponents = np.frexp(costs.ravel())
    bits = np.zeros(2100, INT)  # by exponent, of which the lowest is -1073
    np.bitwise_or.at(bits, exponents + 1073, (fractions * 2.0**53).astype(INT))
    spans = [(top - 54 + (x & -x).bit_length(), top) for top, x in enumerate(bits.tolist(), -1073) if x]
    places: list[int] = []
    reach = -1074
    for low, top in sorted(spans):
        top += terms.bit_length() + 1
        if not places or (low >= reach and top >= places[-1] + BITS):
            places.append(low)
        while top >= places[-1] + BITS:
            places.append(places[-1] + BITS)
        reach = max(reach, top)
    return places[::-1] or [0]


def to_words(costs: Array, places: list[int]) -> Array:
    """A column of tuples, or of integers if there is only one place."""
    words = []
    for place in places:
        word = np.trunc(np.ldexp(costs, -place))
        costs = costs - np.ldexp(word, place)
        words.append(word.astype(INT))
    if len(words) == 1:
        return words[0]
    algebra = WideSum(len(words))
    return zipped(algebra.combine(tuple(words), algebra.identity))


def from_words(places: list[int], values: Array) -> Array:
    """The numbers that a flat column of such integers stands for."""
    rows = values.tolist() if len(places) > 1 else zip(values.tolist())
    whole = (sum(word << (place - places[-1]) for word, place in zip(row, places)) for row in rows)
    unit = Fraction(2) ** places[-1]
    return narrowed(objects(number * unit for number in whole))


def narrowed(numbers: Array) -> Array:
    """Exact numbers as floats, if that rounds none of them, and no sum of them that a verifier may take."""
    try:
        floats = numbers.astype(float)
    except OverflowError:
        return numbers
    with np.errstate(all="ignore"):
        is_coarse = floats % np.spacing(np.abs(floats).sum()) == 0
    return floats if is_coarse.all() and (floats == numbers).all() else numbers
