"""The kinds of number in which amounts go back to a caller, and how far a float among them may be off."""

import decimal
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
    places = next(n for n in range(exact.denominator.bit_length()) if 10**n % exact.denominator == 0)
    with exact_decimals():
        return Decimal(int(exact * 10**places)).scaleb(-places)
