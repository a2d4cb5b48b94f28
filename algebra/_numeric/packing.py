"""Integers in as few machine words as their ranges allow: large ones, stand-ins beside small ones, and priorities.

Columns of integers that are compared by priority become the *digits* of one integer. Each digit gets room for any sum
of ``terms`` of its values, so no carry ever passes from one to the next, and the integers compare as the tuples do.
"""

import itertools
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from algebra._numeric.columns import INT, Array, column, magnitude, tuple_dtype, zipped
from algebra._numeric.wide import BITS, HALF, WideSum

WIDTHS = 1, 2, 3, 4, 6, 9, 13, 18
"""The numbers of words that are used. Each has its own kernels, and the last holds the whole range of a double."""

WIDEST = 1 << BITS * WIDTHS[-1]
_BLOCK = 8192  # tuples, which stay in the cache while they are packed
_MASK = (1 << BITS) - 1


def width_for(bound: int) -> int | None:
    """How many words hold integers up to this size, and the sum of any two of them. None if that is too many."""
    return next((count for count in WIDTHS if bound.bit_length() < BITS * count + (count == 1)), None)


class Words:
    """Integers as the tuples of `WideSum`, and back. It is the `Store` of such a machine form."""

    def __init__(self, count: int) -> None:
        self.count, self.algebra, self.dtype = count, WideSum(count), tuple_dtype([INT] * count)

    def handles(self, values: Array) -> Array:
        return self.spelled([(values, 0)])

    def spelled(self, digits: Sequence[tuple[Array, int]]) -> Array:
        """The sum of these columns, each shifted up by its number of places. They ascend, and do not overlap."""
        words = [np.zeros(digits[0][0].size, INT) for _ in range(self.count)]  # the lowest first
        for digit, place in digits:
            (at, shift), rest = divmod(place, BITS), digit.ravel()
            while at < self.count - 1 and magnitude(rest) << shift >= HALF // 2:  # or else the word cannot overflow
                total = words[at] + ((rest & _MASK >> shift).astype(INT) << shift)
                carry = (total + HALF) >> BITS
                words[at], rest, at, shift = total - (carry << BITS), (rest >> BITS - shift) + carry, at + 1, 0
            words[at] += rest.astype(INT, copy=False) << shift
        return zipped(words[::-1]).reshape(digits[0][0].shape)

    def values(self, handles: Array) -> Array:
        total = np.zeros(handles.shape, object)
        for name in handles.dtype.names or ():
            total = (total << BITS) + handles[name].astype(object)
        return total

    def hold(self, vector: Array, fields: list[str | None]) -> None:
        """Nothing is kept elsewhere."""


class Packing(NamedTuple):
    sizes: tuple[int, ...]  # of the digits, in bits, the highest first
    signs: Sequence[int]  # -1 for a digit of which more is better
    words: Words | None  # unless one is enough

    @classmethod
    def of(cls, digits: Sequence[Array], terms: int, signs: Sequence[int] = ()) -> "Packing | None":
        largest = map(max, zip(*([magnitude(digit) for digit in block] for block in _blocks(digits))))
        sizes = tuple((most * max(terms, 1)).bit_length() + 1 for most in largest)
        count = width_for(1 << sum(sizes) - 1)
        return None if count is None else cls(sizes, signs or [1] * len(sizes), Words(count) if count > 1 else None)

    def packed(self, digits: Sequence[Array]) -> Array:
        packed = np.empty(digits[0].size, self.words.dtype if self.words else INT)
        places = list(itertools.accumulate(self.sizes[:0:-1], initial=0))
        for at, block in enumerate(_blocks(digits)):
            placed = list(zip(map(_signed, block[::-1], self.signs[::-1], self.sizes[::-1]), places))
            packed[at * _BLOCK : (at + 1) * _BLOCK] = (
                self.words.spelled(placed) if self.words else sum(x.astype(INT, copy=False) << by for x, by in placed)
            )
        return packed.reshape(digits[0].shape)

    def digits(self, packed: Array) -> list[Array]:
        """Of a flat column of sums of packed costs. Any other integer has digits that mean nothing."""
        rest, digits = self.words.values(packed) if self.words else packed, []
        for size in self.sizes[:0:-1]:
            higher = (rest + (1 << size - 1)) >> size
            digits.append(rest - (higher << size))
            rest = higher
        places = zip([rest, *digits[::-1]], self.signs, self.sizes)
        return [column(_signed(column(digit), sign, size)) for digit, sign, size in places]


def _blocks(digits: Sequence[Array]) -> Iterator[list[Array]]:
    """Digits lie side by side in tuples, so a pass over one of them alone would load them all."""
    flat = [digit.reshape(-1) for digit in digits]
    for start in range(0, max(1, digits[0].size), _BLOCK):
        yield [np.ascontiguousarray(digit[start : start + _BLOCK]) for digit in flat]


def _signed(digit: Array, sign: int, size: int) -> Array:
    """NumPy cannot negate the least of its integers."""
    return digit if sign > 0 else -digit if size <= 64 else -digit.astype(object)


def without_stand_in(costs: Array, terms: int) -> tuple[int, Array, Array] | None:
    """The largest size, how often each cost has it (1, 0 or -1), and the rest; unless the rests can add up to it."""
    largest = magnitude(costs)
    if largest >= 2**63:  # which NumPy's integers cannot subtract
        costs = costs.astype(object, copy=False)
    counts = (costs > largest // 2).view(np.int8) - (costs < -(largest // 2)).view(np.int8)
    rest = costs - counts.astype(costs.dtype) * largest
    return (largest, counts, rest) if 2 * terms * magnitude(rest) < largest else None
