"""Algebras as users write them: the tiers agree, and whatever was interpreted instead comes with its reason."""

import math
import warnings
from types import SimpleNamespace

import attrs
import numpy as np
import pytest
from algebras import in_tier
from numba import njit

from arborescence import minimum_arborescence

CUT, VALUE = "a float where its dtype says integer", "machine numbers treat differently"


def outcome(tier, solve):
    """The result or the exception's type, and the warnings."""
    with in_tier(tier), warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            result = solve()
        except (ArithmeticError, LookupError, ValueError) as error:
            result = type(error)
    return result, "\n".join(str(warning.message) for warning in caught)


@njit("i8(f8)")
def tenths(x):
    return x * 10


class Total:
    identity, dtype = 0, int

    def combine(self, a, b):
        return a + b

    def less(self, a, b):
        return a < b


class LastCap(Total):
    caps = np.array([10, 100, 10**9])

    def combine(self, a, b):
        return min(a + b, self.caps[-1])


class Length(Total):
    def combine(self, a, b):
        return math.hypot(a, b)


class Coarse(Total):
    identity, dtype = 0.0, float

    def less(self, a, b):
        return tenths(a) < tenths(b)


class Debugged(Total):
    def less(self, a, b):
        print("comparing", a, b)
        return a < b


class Squares(Total):
    def less(self, a, b):
        return a * a < b * b


class Tariff(Total):
    def __init__(self):
        self.limits = {"day": 1200}

    def combine(self, a, b):
        return min(a + b, self.limits["day"])


@attrs.frozen
class Weighted:
    weights: tuple = (1.0, 0.25)
    identity, dtype = (0, 0), (np.int64, 2)

    def score(self, a):
        return self.weights[0] * a[0] + self.weights[-1] * a[-1]

    def combine(self, a, b):
        return a[0] + b[0], a[1] + b[1]

    def less(self, a, b):
        return self.score(a) < self.score(b)


class Halved(Total):
    identity, dtype = (0, 0), "i8,i8"

    def combine(self, a, b):
        return a[0] + b[0], a[1] + b[1] / 1


class Risk(Total):
    identity, dtype = 0.0, float

    def combine(self, a, b):
        return 1 - (1 - a) * (1 - b)


class Unlimited(Total):
    cap = math.inf

    def combine(self, a, b):
        return min(a + b, self.cap)


class Tallied(Total):
    comparisons = 0

    def less(self, a, b):
        self.comparisons += 1
        return a < b


WHOLE, PAIRS = [700, 900, 600, 100], [(7, 0), (9, 1), (6, 2), (1, 20)]
USERS = {
    "a negative index": (LastCap(), WHOLE, 1000, None),
    "a float under an integer dtype": (Length(), [7, 9, 6, 1], math.hypot(9, 1), CUT),
    "a helper with a signature": (Coarse(), [0.5, 0.25, 0.21, 0.75], None, None),
    "print": (Debugged(), WHOLE, 1000, "cannot print"),
    "an overflow in less": (Squares(), [x * 10**7 for x in WHOLE], 10**10, VALUE),
    "a dict": (Tariff(), WHOLE, 1000, "self.limits"),
    "weights": (Weighted(), PAIRS, (13, 2), None),
    "a float in a tuple": (Halved(), PAIRS, (10, 21), CUT),
    "probabilities": (Risk(), [0.5, 0.75, 0.5, 0.125], 0.75, None),
    "an infinite cap": (Unlimited(), WHOLE, 1000, CUT),
    "a counter": (Tallied(), WHOLE, 1000, "cannot change"),
    "bit masks": (
        SimpleNamespace(identity=0, dtype=int, combine=lambda a, b: max(a, b), less=lambda a, b: a >> 1 < b >> 1),
        WHOLE,
        700,
        None,
    ),
}


@pytest.mark.parametrize(("algebra", "costs", "best", "reason"), USERS.values(), ids=USERS)
def test_the_tiers_agree_on_a_users_algebra_or_the_warning_says_why(algebra, costs, best, reason):
    edges = [(*ends, cost) for ends, cost in zip([(0, 1), (0, 2), (1, 2), (2, 1)], costs)]
    expected, _ = outcome("interpreted", lambda: minimum_arborescence(edges, 0, algebra=algebra))
    result, warned = outcome("compiled", lambda: minimum_arborescence(edges, 0, algebra=algebra))
    assert (result.edges, result.cost, type(result.cost)) == (expected.edges, expected.cost, type(expected.cost))
    assert best is None or result.cost == best
    assert result.compiled == (reason is None), warned
    assert reason in warned if reason else not warned
