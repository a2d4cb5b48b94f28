"""Integers of several words, and digits packed into one integer."""

import itertools
import random
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest
from algebras import in_both_tiers, total
from spying import spy

from algebra import Lexicographic, Reversed, Sum
from algebra._numeric import Words, column, objects
from algebra._numeric.columns import rows_as_tuples
from algebra._numeric.packing import WIDTHS, Packing
from algebra._numeric.wide import WideSum
from algebra._shared import Costs
from arborescence import minimum_arborescence
from matching import assignment, minimum_matching
from transport import solve_transport


@pytest.mark.parametrize("count", WIDTHS[1:])
def test_words_add_and_compare_as_their_integers_do(count):
    rng, words = random.Random(count), Words(count)
    numbers = [rng.choice([-1, 1]) * (2 ** rng.randrange(62 * count - 2) - rng.randrange(2)) for _ in range(200)]
    numbers += [rng.randrange(-(2**63), 2**63) for _ in range(50)] + [-(2**63), 2**63 - 1]
    handles = words.handles(objects(numbers))
    assert words.values(handles).tolist() == numbers
    assert (words.handles(np.array(numbers[200:])) == handles[200:]).all()
    for (a, x), (b, y) in itertools.pairwise(zip(numbers, handles.tolist())):
        assert words.algebra.subtract(x, y) == words.handles(objects([a - b])).item()
        assert words.algebra.less(x, y) == (a < b)


@pytest.mark.parametrize("seed", range(30))
def test_sums_of_packed_digits_unpack_and_compare_as_tuples(seed):
    rng, terms = np.random.default_rng(seed), 7
    digits = [rng.integers(-1, 2, 40) * 2 ** int(rng.integers(1 + 2 * seed)) for _ in range(2 + seed % 9)]
    packing, picks = Packing.of(digits, terms), rng.integers(40, size=(60, terms))
    picks[:20] = picks[:20, :1]  # the extremes
    packed = packing.packed(digits)
    sums = (packing.words.values(packed) if packing.words else packed)[picks].sum(axis=1)
    expected = [digit.astype(object)[picks].sum(axis=1).tolist() for digit in digits]
    assert [x.tolist() for x in packing.digits(packing.words.handles(sums) if packing.words else sums)] == expected
    assert sorted(range(60), key=sums.__getitem__) == sorted(range(60), key=list(zip(*expected)).__getitem__)


def test_priorities_are_packed_in_blocks_whatever_their_extremes():
    cells = np.random.default_rng(0).integers(-9, 9, size=(150, 130, 3))
    cells[-1, -1] = -(2**63), -(2**63), 2**63 - 1
    costs = rows_as_tuples(cells)
    encoding = Costs(Lexicographic(Sum(), Reversed(Sum()), Sum()), costs).encode(5)
    assert isinstance(encoding.machine.algebra, WideSum)
    assert encoding.restore(encoding.costs.ravel()).tolist() == costs.ravel().tolist()


@pytest.mark.parametrize(("priorities", "words"), [(2, 1), (6, 1), (7, 2), (12, 2), (13, 3)])
def test_priorities_take_as_few_words_as_their_ranges_allow(priorities, words):
    encoding = Costs(Lexicographic(*[Sum()] * priorities), column([(5,) * priorities])).encode(100)
    assert encoding.machine.dtype.itemsize == 8 * words


ORDERS = {
    "priorities": (Lexicographic(*[Sum(), Reversed(Sum())] * 4), lambda rng: tuple(rng.choices([0, 1, -2], k=8))),
    "decimals first": (Lexicographic(Sum(), Sum()), lambda rng: (Decimal(rng.randrange(3)) / 4, rng.randrange(9))),
    "a float last": (Lexicographic(Sum(), Sum(), Sum()), lambda rng: (*rng.choices([0, 1], k=2), rng.randrange(9) / 8)),
    "stand-ins": (Sum(), lambda rng: rng.choice([2**63 - 1, 2**63 - 1, rng.randint(-9, 9)])),
    "large stand-ins": (Sum(), lambda rng: rng.choice([10**40, -(10**40), 0]) + rng.randint(-9, 9)),
    "large integers": (Sum(), lambda rng: rng.randrange(10**25)),
    "fine fractions": (Sum(), lambda rng: Fraction(rng.randrange(9), rng.choice([2**31 - 1, 2**61 - 1]))),
}


@pytest.mark.parametrize("name", ORDERS)
def test_every_solver_compiles_them_and_proves_its_answer(name, monkeypatch):
    (algebra, cost), packings = ORDERS[name], spy(monkeypatch, "algebra._numeric.packing.Packing.packed")
    for seed in range(6):
        rng = random.Random(seed)
        cells = [[cost(rng) for _ in range(4)] for _ in range(4)]
        edges = [(i, j, cells[i][j]) for i in range(4) for j in range(4)]
        results = [
            in_both_tiers(lambda solve=solve: solve())
            for solve in (
                lambda: solve_transport([1] * 4, [1] * 4, cells, algebra=algebra, upper=1),  # noqa: B023
                lambda: assignment(cells, algebra=algebra),  # noqa: B023
                lambda: minimum_matching([(i, 4 + j, x) for i, j, x in edges], cardinality="perfect", algebra=algebra),  # noqa: B023
                lambda: minimum_arborescence(edges, 0, algebra=algebra),  # noqa: B023
            )[: 1 if name == "a float last" else 4]  # whose kernels no other test needs
        ]
        totals = [total(algebra, (cells[i][j] for i, j in enumerate(x))) for x in itertools.permutations(range(4))]
        for result in results:
            result.verify()
            assert result.compiled
        assert not any(algebra.less(other, result.cost) for other in totals for result in results[:3])
    assert bool(packings) == (name not in ("large integers", "fine fractions"))
