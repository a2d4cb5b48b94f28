"""Algebras of the kinds that users write, and random costs for each algebra under test."""

import functools
import os
from fractions import Fraction
from typing import Any, NamedTuple
from unittest import mock

import attrs
import numpy as np

from algebra import KLargest, Lexicographic, Max, Min, Product, Reversed, Sum
from costgraph import Infeasible


@attrs.frozen
class Saturating:
    cap: int = 12
    identity = 0
    dtype = np.int64

    def combine(self, a, b):
        return min(a + b, self.cap)

    def less(self, a, b):
        return a < b


class Tagged:
    """A group of (cost, tag) whose order sees only the cost, so that distinct values are equivalent."""

    identity = (0, 0)
    dtype = np.dtype((np.int32, 2))

    def combine(self, a, b):
        return a[0] + b[0], a[1] + b[1]

    def subtract(self, a, b):
        return a[0] - b[0], a[1] - b[1]

    def halve(self, a):
        return a[0] // 2, a[1] // 2

    def less(self, a, b):
        return a[0] < b[0]


class Sealed:
    """A value that allows nothing."""

    def __init__(self, secret):
        self.secret = secret

    def _refuse(self, *_):
        raise AssertionError("a value was used outside the protocol")

    __eq__ = __ne__ = __lt__ = __gt__ = __le__ = __ge__ = __hash__ = __bool__ = _refuse
    __add__ = __radd__ = __sub__ = __neg__ = __mul__ = __float__ = __int__ = __abs__ = _refuse


class SealedMonoid:
    identity = Sealed(0)

    def combine(self, a, b):
        return Sealed(a.secret + b.secret)

    def less(self, a, b):
        return a.secret < b.secret


class SealedGroup(SealedMonoid):
    def subtract(self, a, b):
        return Sealed(a.secret - b.secret)

    def halve(self, a):
        assert a.secret % 2 == 0, "only a value combined with itself may be halved"
        return Sealed(a.secret // 2)


class Case(NamedTuple):
    algebra: Any
    cost: Any  # draws one from a random.Random
    compiles: bool


def small(rng):
    return rng.randint(-4, 7)


def pair(rng):
    return rng.randint(-1, 1), small(rng)


GROUPS = {
    "sum": Case(Sum(), small, True),
    "floats": Case(Sum(), lambda rng: small(rng) / 4, True),
    "fractions": Case(Sum(), lambda rng: Fraction(small(rng), rng.randint(1, 3)), True),
    "huge": Case(Sum(), lambda rng: rng.choice([-1, 1]) * (2**63 - rng.randint(1, 9)), True),
    "ranked": Case(Lexicographic(Sum(), Reversed(Sum())), pair, True),
    "tagged": Case(Tagged(), lambda rng: (small(rng), small(rng)), True),
    "sealed group": Case(SealedGroup(), lambda rng: Sealed(small(rng)), False),
}
LIFTED = {
    "max": Case(Max(), small, True),
    "min": Case(Min(), lambda rng: small(rng) / 2, True),
    "product": Case(Product(), lambda rng: Fraction(rng.randint(1, 6), 3), False),
    "float product": Case(Product(), lambda rng: 2.0 ** rng.randint(-3, 3), True),
    "3 largest": Case(KLargest(3), small, True),
    "vectors": Case(KLargest(3), lambda rng: tuple(small(rng) for _ in range(rng.randint(1, 4))), True),
    "all largest": Case(KLargest(), small, True),
    "sum then max": Case(Lexicographic(Sum(), Max()), pair, True),
}
MONOIDS = {
    "saturating": Case(Saturating(), lambda rng: rng.randint(0, 6), True),
    "sealed": Case(SealedMonoid(), lambda rng: Sealed(small(rng)), False),
}
ALL = GROUPS | LIFTED | MONOIDS


def total(algebra, costs):
    return functools.reduce(algebra.combine, costs, algebra.identity)


def same(algebra, a, b):
    return not algebra.less(a, b) and not algebra.less(b, a)


def ranked(algebra, values, maximize=False):
    order = functools.cmp_to_key(lambda a, b: -1 if algebra.less(a, b) else 0)
    return sorted(values, key=order, reverse=maximize)


def in_tier(name):
    return mock.patch.dict(os.environ, EDMONDS_TIER=name)


def in_both_tiers(solve):
    """The compiled tier's result, or None if infeasible, once the interpreted tier is seen to agree."""
    results = []
    for name in ("interpreted", "compiled"):
        with in_tier(name):
            try:
                results.append(solve())
            except Infeasible:
                results.append(None)
    interpreted, compiled = results
    assert (interpreted is None) == (compiled is None)
    if compiled is not None:
        assert not interpreted.compiled
        assert interpreted.edge_ids.tolist() == compiled.edge_ids.tolist()
    return compiled


def check_optimum(result, algebra, costs, solutions, maximize=False):
    """``solutions`` holds every feasible list of edge ids, in ascending order."""
    if not solutions:
        assert result is None
        return
    best = ranked(algebra, [total(algebra, (costs[e] for e in ids)) for ids in solutions], maximize)[0]
    assert result.edge_ids.tolist() in solutions
    assert same(algebra, total(algebra, (costs[e] for e in result.edge_ids)), best)
    assert same(algebra, result.cost, best)
