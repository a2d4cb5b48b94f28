"""Smaller numbers whose sums compare as those of the costs do. They serve where no value has to come back."""

import math

from algebra._numeric.columns import Array, column, magnitude
from algebra._numeric.decimals import common_multiples, scaled
from algebra._numeric.packing import WIDEST, without_stand_in


def in_lowest_terms(numbers: Array) -> Array:
    """Exact numbers as integers with no common divisor, unless their denominator is vast. Machine numbers stay."""
    if numbers.dtype != object or (whole := scaled(numbers) or common_multiples(numbers, WIDEST)) is None:
        return numbers
    divisor = math.gcd(*whole.numerators.ravel().tolist())
    return column(whole.numerators // divisor) if divisor > 1 else whole.numerators


def with_least_stand_in(costs: Array, terms: int) -> Array:
    """For sums of so many: any stand-in is lowered until it only just outweighs the other costs."""
    if (split := without_stand_in(costs, terms)) is None:
        return costs
    _, counts, rest = split
    return column(counts.astype(rest.dtype) * ((2 * terms + 1) * magnitude(rest) or 1) + rest)
