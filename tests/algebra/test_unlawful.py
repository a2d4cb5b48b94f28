"""An order that is no algebra is found out, by the checkers and by `verify`. Rounding is not taken for one."""

import itertools
import math
import pickle
import random

import numpy as np
import pytest
from algebras import Saturating, total
from hypothesis import strategies as st
from orders import LAWFUL, UNLAWFUL, Pairs, Real, SumOfLargest, Weighted, pair

from algebra import LawViolation, Lexicographic, Max, Reversed, Sum, check_laws, testing
from algebra._numeric import column
from algebra._promises import adds_exactly
from algebra._shared import Costs
from arborescence import maximum_branching, minimum_arborescence, minimum_spanning_forest
from costgraph import VerificationError
from matching import assignment, degree_constrained_subgraph, minimum_matching
from matching._paths import engine
from transport import Convex, solve_flow, solve_transport

EDGES = [(0, 1, (5, 1)), (0, 2, (5, 4)), (1, 2, (5, 1)), (2, 1, (4, 5))]
SQUARE = [(0, 2, (5, 1)), (0, 3, (5, 4)), (1, 2, (4, 5)), (1, 3, (5, 1))]
MATRIX = [[(5, 1), (5, 4)], [(4, 5), (5, 1)]]


@pytest.fixture(autouse=True)
def interpreted(monkeypatch):
    monkeypatch.setenv("EDMONDS_TIER", "interpreted")


def test_a_law_that_holds_on_single_costs_is_tried_on_their_combinations():
    with pytest.raises(LawViolation, match="monotonicity") as caught:
        check_laws(Weighted(1, 1), [(1,), (2,), (5,), (6,), (9,)])
    assert max(map(len, caught.value.counterexample)) == 2


def test_an_order_is_tried_on_differences():
    by_size = Real(0, lambda a, b: a + b)
    by_size.less = lambda a, b: abs(a) < abs(b)
    check_laws(by_size, [1, 2, 5])
    by_size.subtract = lambda a, b: a - b
    with pytest.raises(LawViolation, match="monotonicity"):
        check_laws(by_size, [1, 2, 5])


@pytest.mark.parametrize("name", UNLAWFUL)
def test_the_checker_finds_out_an_unlawful_order(name):
    algebra, cost = UNLAWFUL[name]
    rng = random.Random(0)
    with pytest.raises(LawViolation, match="monotonicity"):
        check_laws(algebra, [cost(rng) for _ in range(6)])


def test_so_does_the_one_that_draws_its_samples():
    with pytest.raises(LawViolation, match="monotonicity"):
        testing.check_laws(Weighted(1, 1), st.tuples(st.integers(1, 9)))


@pytest.mark.parametrize("name", LAWFUL)
def test_rounding_overflow_and_values_outside_the_domain_break_no_law(name):
    algebra, cost = LAWFUL[name]
    rng = random.Random(0)
    check_laws(algebra, [cost(rng) for _ in range(5)])
    costs = column([cost(rng) for _ in range(30)])
    Costs(algebra, costs).check_laws(costs[:9])


RESULTS = {
    "tree": lambda x: minimum_arborescence(EDGES, 0, algebra=x),
    "branching": lambda x: maximum_branching(EDGES, algebra=x),
    "forest": lambda x: minimum_spanning_forest(SQUARE, algebra=x),
    "matching": lambda x: minimum_matching(SQUARE, cardinality="perfect", algebra=x),
    "subgraph": lambda x: degree_constrained_subgraph(SQUARE, 1, algebra=x),
    "assignment": lambda x: assignment(MATRIX, algebra=x),
    "limited assignment": lambda x: assignment([[(5, 1)]], limit=(4, 6), algebra=x),
    "plan": lambda x: solve_transport([1, 1], [1, 1], MATRIX, algebra=x),
    "convex plan": lambda x: solve_transport([1, 1], [1, 1], Convex(one_unit_costs), algebra=x),
    "flow": lambda x: solve_flow(SQUARE, {0: 1, 1: 1, 2: -1, 3: -1}, algebra=x),
}


def one_unit_costs(row, column, amount):
    return tuple(amount * x for x in MATRIX[row][column])


@pytest.mark.parametrize("kind", RESULTS)
def test_every_kind_of_result_names_the_broken_law(kind):
    RESULTS[kind](Pairs(sum)).verify()
    with pytest.raises(VerificationError, match=r"breaks a law: monotonicity fails on \(") as caught:
        RESULTS[kind](Pairs(max)).verify()
    copy = pickle.loads(pickle.dumps(caught.value))
    assert isinstance(copy, LawViolation)
    assert (copy.law, str(copy)) == ("monotonicity", str(caught.value))


def test_a_part_of_a_built_in_algebra_is_tried_too():
    ranked = [(tail, head, (0, cost)) for tail, head, cost in EDGES]
    for edges, algebra in [(EDGES, Reversed(Pairs(max))), (ranked, Lexicographic(Sum(), Reversed(Pairs(max))))]:
        with pytest.raises(LawViolation, match="monotonicity"):
            minimum_arborescence(edges, 0, algebra=algebra).verify()


def test_an_early_part_must_be_strict_on_sums_too():
    edges = [(0, 1, (4, 0)), (1, 2, (5, 0)), (2, 3, (4, 0)), (0, 3, (5, 1))]
    with pytest.raises(LawViolation, match="strict monotonicity"):
        minimum_arborescence(edges, 0, algebra=Lexicographic(Saturating(), Sum())).verify()


def test_the_group_of_a_lift_is_tried_too():
    class Lifted(Real):
        group = Pairs(lambda a: a[0] if a[0] >= 0 else -a[0])

        def lift(self, a):
            return a, 0

    with pytest.raises(LawViolation, match="monotonicity"):
        check_laws(Lifted(0, lambda a, b: a + b), [1, 2, 5])
    with pytest.raises(LawViolation, match="monotonicity"):
        minimum_arborescence([(0, 1, 2), (1, 2, 5)], 0, algebra=Lifted(0, lambda a, b: a + b)).verify()


def test_a_broken_law_comes_before_the_lack_of_a_certificate():
    edges = [(0, node, (cost,)) for node, cost in enumerate([1, 2, 5, 6, 9], 1)]
    with pytest.raises(LawViolation):
        minimum_arborescence(edges, 0, algebra=Weighted(1, 1)).verify()
    with pytest.raises(TypeError, match="no certificate"):
        minimum_arborescence(edges, 0, algebra=Weighted(1)).verify()


def test_no_worse_answer_verifies():
    rng, algebra, worse = random.Random(0), Pairs(max), 0
    for _ in range(60):
        matrix = [[pair(rng) for _ in range(3)] for _ in range(3)]
        result = assignment(matrix, algebra=algebra)
        totals = (total(algebra, map(list.__getitem__, matrix, x)) for x in itertools.permutations(range(3)))
        if any(algebra.less(other, result.cost) for other in totals):
            worse += 1
            with pytest.raises(LawViolation):
                result.verify()
    assert worse >= 10


def test_a_subclass_that_is_no_algebra_is_refused():
    edges = [(0, 1, 6), (0, 2, 9), (1, 2, 1), (2, 1, 2), (0, 3, 5)]
    with pytest.raises(LawViolation, match="monotonicity"):
        minimum_arborescence(edges, 0, algebra=SumOfLargest(2))


def test_a_subclass_is_not_refused_for_what_a_diagonal_holds():
    class Squares(Sum):
        def less(self, a, b):
            return a * a < b * b

    assert minimum_arborescence(np.array([[-1, 3, 5], [2, -1, 1], [4, 4, -1]]), 0, algebra=Squares()).cost == 4


def test_an_inherited_member_is_tried_on_every_cost():
    class Unlucky(Max):
        def combine(self, a, b):
            return a + b if 313 in (a, b) and min(a, b) > 0 else max(a, b)

    assert Costs(Unlucky(), np.arange(314, 900)).decided_by() == "worst"
    assert Costs(Unlucky(), np.arange(900)).decided_by() is None


def test_only_a_declared_sum_is_auctioned(monkeypatch):
    auctions, auctioned = [], engine.auctioned
    monkeypatch.setattr(engine, "auctioned", lambda *arguments: auctions.append(1) or auctioned(*arguments))
    costs = np.outer(np.arange(40), np.arange(40)) / 2000
    failure = Real(0.0, lambda a, b: a + b - a * b, lambda a, b: (a - b) / (1 - b))
    found = assignment(costs, algebra=failure)
    assert not auctions
    assert -math.log1p(-found.cost) == pytest.approx(assignment(-np.log1p(-costs)).cost)
    degree_constrained_subgraph(costs, (1, 1))
    assert auctions


def test_an_algebra_adds_exactly_only_if_it_does_on_every_cost():
    product, costs = Real(1.0, lambda a, b: a * b), np.arange(1.0, 100)
    assert adds_exactly(product, costs)
    costs[37] += 0.5
    assert not adds_exactly(product, costs)


@pytest.mark.parametrize("count", [100, 1000])
def test_an_integer_stands_in_for_infinity_only_if_every_cost_agrees(count):
    class Latest:
        """A cost of 37 marks what is earlier than all, and a machine integer cannot be earlier still."""

        identity, selective, dtype = -math.inf, True, int

        def combine(self, a, b):
            return b if self.less(a, b) else a

        def less(self, a, b):
            return (-1e30 if a == 37 else a) < (-1e30 if b == 37 else b)

    assert Costs(Latest(), np.arange(38, count)).encode(1).machine is not None
    assert Costs(Latest(), np.arange(count)).encode(1).machine is None
