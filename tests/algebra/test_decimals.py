"""Decimals and fractions with a common denominator are solved as integers, and reported as they are."""

import itertools
import random
from decimal import Decimal, localcontext
from fractions import Fraction

import pytest

from algebra import Reversed, Sum
from arborescence import minimum_arborescence
from matching import assignment, minimum_matching
from transport import solve_transport

KINDS = {
    "cents": lambda rng: Decimal(rng.randint(-900, 900)).scaleb(-2),
    "ties": lambda rng: rng.choice([1, Decimal("0.5"), Decimal("1.000"), Decimal("2E+1")]),
    "thirds": lambda rng: Fraction(rng.randint(-9, 9), rng.randint(1, 6)),
    "wide": lambda rng: Decimal(rng.randint(1, 9)).scaleb(rng.choice([-70, -2, 17, 70])),
    "huge denominator": lambda rng: Fraction(1, rng.randint(10**9, 10**10)),
}


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("maximize", [False, True])
def test_optima_are_exact_and_certified(kind, maximize):
    rng, order = random.Random(1), Reversed(Sum()) if maximize else Sum()
    for _ in range(8):
        costs = [[KINDS[kind](rng) for _ in range(4)] for _ in range(4)]
        totals = [sum(Fraction(row[j]) for row, j in zip(costs, p)) for p in itertools.permutations(range(4))]
        edges = [(i, j, costs[i][j]) for i, j in itertools.combinations(range(4), 2)]
        with localcontext(prec=2):
            found = [assignment(costs, maximize=maximize), solve_transport([1] * 4, [1] * 4, costs, algebra=order)]
            others = [minimum_arborescence(edges, 0), minimum_matching(edges, cardinality="perfect")]
        assert {Fraction(x.cost) for x in found} == {max(totals) if maximize else min(totals)}
        for solution in found + others:
            solution.verify()


def test_cents_are_compiled_and_keep_their_digits(monkeypatch):
    monkeypatch.setenv("EDMONDS_TIER", "compiled")
    tree = minimum_arborescence([(0, 1, Decimal("1.50")), (1, 2, Decimal("2.50")), (0, 2, Decimal("2.51"))], 0)
    tree.verify()
    assert tree.compiled
    assert repr(tree.cost) == "Decimal('4.00')"
