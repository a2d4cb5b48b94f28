"""The kinds of number in which amounts go back to a caller, and how far a float among them may be off."""

import decimal
import itertools
from decimal import Decimal
from fractions import Fraction
from typing import Any, Literal, TypeAlias

import numpy as np

from algebra._numeric.columns import Array

Kind: TypeAlias = Literal["int", "float", "decimal", "fraction"]
Number: TypeAlias = int | float | Decimal | Fraction

LEAST_SHARE = 2.0**-44
"""Doubles are often differences or quotients of others, so their tolerance is that of a few hundred operations."""


def own_rounding(epsilons: Array | float, count: int, least: float = LEAST_SHARE) -> Array | float:
    """The share of itself by which a float of this precision may be off, if it was divided by a sum of so many."""
    if isinstance(epsilons, float):
        return epsilons and max(epsilons * (2 + count.bit_length()), least)
    return np.asarray(np.maximum(epsilons * (2 + count.bit_length()), least * (epsilons > 0)))


def exact_decimals() -> Any:
    """A context in which sums and products of `Decimal` are not rounded."""
    return decimal.localcontext(prec=decimal.MAX_PREC, Emax=decimal.MAX_EMAX, Emin=decimal.MIN_EMIN)


def spelled(exact: Fraction, kind: Kind) -> Number:
    """As a number of this kind, which holds it exactly unless it is a float."""
    if kind == "float":
        try:
            return float(exact)
        except OverflowError:
            return float("inf") if exact > 0 else float("-inf")
    if kind != "decimal":
        return exact if kind == "fraction" else int(exact)
    return decimal_quotients([exact.numerator], exact.denominator)[0]


def decimal_quotients(tops: list[int], bottom: int) -> list[Decimal]:
    """Each with no more places than it needs. The divisor divides a power of ten, so nothing is rounded."""
    digits = max(map(abs, tops), default=0).bit_length() + bottom.bit_length()
    context = decimal.Context(digits, Emin=decimal.MIN_EMIN, Emax=decimal.MAX_EMAX, clamp=0, traps=[decimal.Inexact])
    return list(map(context.divide, tops, itertools.repeat(Decimal(bottom))))
