"""A plug-in means the same in both tiers, and whatever was interpreted instead comes with its reason."""

import math
import os
import warnings
from unittest import mock

import numpy as np
import pytest
from numba import njit

from _edmonds_jit import CompiledTier, Tier, plug_in, run_in_tier, trust

plug_in("apply")
trust("toy")

CUT, VALUE = "a float where its dtype says integer", "machine numbers treat differently"
TABLE = np.array([5, 6, 7])
SINGLES = np.array([0.1, 0.2], np.float32)


def outcome(tier, solve):
    """The result or the exception's type, and the warnings."""
    with mock.patch.dict(os.environ, EDMONDS_TIER=tier), warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            result = solve()
        except (ArithmeticError, LookupError, ValueError) as error:
            result = type(error)
    return result, "\n".join(str(warning.message) for warning in caught)


class Once:
    """The smallest engine: it applies a rule to two numbers, and stores the result in a vector."""

    def __init__(self, tier, rule, numbers):
        self.rule, self.numbers, self.results = rule, tier.vector(numbers), tier.vector(numbers.copy())

    def run(self):
        self.results[0] = self.rule.apply(self.numbers[0], self.numbers[1])

    def give(self):
        return self.rule.apply(self.numbers[0], self.numbers[1])

    run.__module__ = give.__module__ = "toy"  # trusted, as the library's engines are


def applied(apply, a, b, method="run", **fields):
    kind = type("Mine", (), {"apply": apply if apply.__code__.co_argcount == 3 else staticmethod(apply), **fields})

    def solve(tier):
        engine = Once(tier, kind(), np.array([a, b]))
        given = tier.run(getattr(engine, method))
        return (engine.results[0] if method == "run" else given), tier.compiled

    return run_in_tier("once", kind, 0, lambda: solve(Tier()), lambda: solve(CompiledTier()))


def check(apply, a, b, reason=None, **fields):
    expected, _ = outcome("interpreted", lambda: applied(apply, a, b, **fields))
    result, warned = outcome("compiled", lambda: applied(apply, a, b, **fields))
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
    "apply",
    [
        lambda self, a, b: self.array[b] + self.array[-1],
        lambda self, a, b: self.numbers[b],
        lambda a, b: TABLE[b],
        in_list,
        in_local_array,
    ],
)
def test_indices_count_from_the_end_and_are_checked(apply, monkeypatch):
    monkeypatch.delenv("NUMBA_BOUNDSCHECK", raising=False)
    for index in (0, 2, -1, -3, 3, -4, 2**40):
        check(apply, 1, index, array=TABLE, numbers=(5, 6, 7))


@pytest.mark.parametrize(
    ("apply", "compiled", "interpreted", "raising"),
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
def test_arithmetic_is_pythons(apply, compiled, interpreted, raising):
    for operands in (compiled, *raising):
        check(apply, *operands)
    for operands in interpreted:
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr("_edmonds_jit._reasons._warned", set())
            check(apply, *operands, VALUE)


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
    ("apply", "reason"),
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
def test_what_would_mean_something_else_is_interpreted(apply, reason):
    check(apply, 7, 2, reason, calls=0, array=TABLE.copy(), items=[1, 2], singles=SINGLES)


def test_a_float_is_not_cut_as_it_is_returned():
    check(lambda a, b: a / b, 7, 2, CUT, method="give")


def test_an_exception_whose_message_is_computed_does_not_prevent_compiling():
    def apply(a, b):
        if a < 0:
            raise ValueError("a negative cost", a)
        return a + b

    check(apply, 1, 2)
    check(apply, -1, 2)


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
