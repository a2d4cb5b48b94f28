"""Algebras as users write them: the tiers agree, and whatever was interpreted instead comes with its reason."""

import math
import warnings
from types import SimpleNamespace

import attrs
import numpy as np
import pytest
from algebras import in_tier
from numba import njit

from algebra._bridge import solve_in_tier
from algebra._encoding import Encoding, Machine
from arborescence import minimum_arborescence

CUT, VALUE = "a float where its dtype says integer", "machine numbers treat differently"
TABLE = np.array([5, 6, 7])
SINGLES = np.array([0.1, 0.2], np.float32)


def outcome(tier, solve):
    """The result or the exception's type, and the warnings."""
    with in_tier(tier), warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            result = solve()
        except (ArithmeticError, LookupError, ValueError) as error:
            result = type(error)
    return result, "\n".join(str(warning.message) for warning in caught)


class Once:
    """The smallest engine: it combines two costs, and stores the result in a vector."""

    def __init__(self, tier):
        self.algebra, self.costs, self.results = tier.algebra, tier.costs, tier.values(1)

    def run(self):
        self.results[0] = self.algebra.combine(self.costs[0], self.costs[1])

    def give(self):
        return self.algebra.combine(self.costs[0], self.costs[1])

    run.__module__ = give.__module__ = "algebra"  # compiled as the library's engines are


def combined(combine, a, b, method="run", **fields):
    members = {"combine": combine if combine.__code__.co_argcount == 3 else staticmethod(combine)}
    algebra = type("Mine", (), {"identity": 0, **members, **fields})()
    costs = np.array([a, b])

    def solve(tier):
        engine = Once(tier)
        given = tier.run(getattr(engine, method))
        return (engine.results[0] if method == "run" else given), tier.compiled

    return solve_in_tier(Encoding(algebra, costs, Machine(algebra, costs, costs.dtype, 0)), "once", 0, solve)


def check(combine, a, b, reason=None, **fields):
    expected, _ = outcome("interpreted", lambda: combined(combine, a, b, **fields))
    result, warned = outcome("compiled", lambda: combined(combine, a, b, **fields))
    if isinstance(expected, type):
        assert (result, warned) == (expected, "")
    else:
        assert result == (expected[0], reason is None), warned
        assert reason in warned if reason else not warned


def in_list(a, b):
    items = [a, a + 1, a + 2]
    return items[b]


def in_local_array(a, b):
    items = np.zeros(3, np.int64)
    items[b] = a
    return items[0] + 2 * items[2]


@pytest.mark.parametrize(
    "combine",
    [
        lambda self, a, b: self.array[b] + self.array[-1],
        lambda self, a, b: self.numbers[b],
        lambda a, b: TABLE[b],
        in_list,
        in_local_array,
    ],
)
def test_indices_count_from_the_end_and_are_checked(combine, monkeypatch):
    monkeypatch.delenv("NUMBA_BOUNDSCHECK", raising=False)
    for index in (0, 2, -1, -3, 3, -4, 2**40):
        check(combine, 1, index, array=TABLE, numbers=(5, 6, 7))


@pytest.mark.parametrize(
    ("combine", "compiled", "interpreted", "raising"),
    [
        (lambda a, b: a * b % 7, (-5, 3), [(2**40, 2**40)], []),
        (lambda a, b: (a + b) // 2 - (a - b) // 2, (-5, 2), [(2**62, 2**62), (2**62, -(2**62))], []),
        (lambda a, b: a // b, (-7, 2), [(-(2**63), -1)], [(1, 0)]),
        (lambda a, b: abs(a) % b, (-7, -2), [(-(2**63), 3)], [(1, 0)]),
        (lambda a, b: a << b, (-3, 4), [(1, 63), (1, 64)], [(1, -1)]),
        (lambda a, b: a >> b, (-9, 1), [(5, 64)], [(1, -1)]),
        (lambda a, b: int(4 * a**b), (-3, 3), [(2, -1), (3, 50)], [(0, -1)]),
        (lambda a, b: int(a > float(b)), (3, 2), [(2**53 + 1, 2**53)], []),
        (lambda a, b: a / b, (1.0, 3.0), [], [(1.0, 0.0)]),
        (lambda a, b: a**7 + b**0.5, (1.1, 4.0), [], [(1e300, 1.0)]),
        (lambda a, b: math.sqrt(a) + math.log(b), (math.inf, 1.0), [], [(-1.0, 1.0), (1.0, 0.0)]),
        (lambda a, b: math.floor(a) + b, (-1.5, 1.0), [(1e30, 1.0)], [(math.inf, 1.0)]),
        (lambda a, b: round(a + b, 1), (0.12, 0.2), [(0.15, 0.0)], []),
    ],
)
def test_arithmetic_is_pythons(combine, compiled, interpreted, raising):
    for operands in (compiled, *raising):
        check(combine, *operands)
    for operands in interpreted:
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr("algebra._bridge.tiers._warned", set())
            check(combine, *operands, VALUE)


def printing(a, b):
    print(a, b)
    return a + b


def counting(self, a, b):
    self.calls += 1
    return a + b


def scribbling(self, a, b):
    self.array[0] = a
    return a + b


def forgiving(a, b):
    try:
        return a // b
    except Exception:
        return 0


@pytest.mark.parametrize(
    ("combine", "reason"),
    [
        (lambda a, b: (a + b) / 2, CUT),
        (printing, "In printing: compiled code cannot print"),
        (counting, "cannot change"),
        (scribbling, "cannot change"),
        (forgiving, "`try`"),
        (lambda self, a, b: self.items[-1], "self.items"),
        (lambda self, a, b: int(a * self.singles[0]), "self.singles"),
        (lambda a, b: int(a * SINGLES[0]), "float32"),
    ],
)
def test_what_would_mean_something_else_is_interpreted(combine, reason):
    check(combine, 7, 2, reason, calls=0, array=TABLE.copy(), items=[1, 2], singles=SINGLES)


def test_a_float_is_not_cut_as_it_is_returned():
    check(lambda a, b: a / b, 7, 2, CUT, method="give")


def test_an_exception_whose_message_is_computed_does_not_prevent_compiling():
    def combine(a, b):
        if a < 0:
            raise ValueError("a negative cost", a)
        return a + b

    check(combine, 1, 2)
    check(combine, -1, 2)


def tenfold(x):
    return x * 10


tenths = njit("i8(f8)")(tenfold)


def test_a_helper_keeps_its_signature_however_it_is_reached():
    def through(helper):
        return lambda a, b: helper(a) + b

    for signature in ("i8(f8)", "f8(f8)", "f8(i8)", ["i8(i8)", "f8(f8)"], None):
        check(through(njit(signature)(tenfold)), 1.26, 0.5)
    check(lambda a, b: tenths(a) + b, 1.26, 0.5)
    check(lambda self, a, b: self.helper(a) + b, 1.26, 0.5, helper=staticmethod(tenths))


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
