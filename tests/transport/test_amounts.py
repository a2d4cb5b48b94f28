"""Real amounts and `unit=`."""

import itertools
import pickle
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest
from attrs import evolve
from scipy.optimize import linprog
from scipy.sparse import csr_array

from algebra import Lexicographic, Max, Product, Sum
from algebra._numeric import Measure
from costgraph import Between, Infeasible, VerificationError
from transport import Convex, PiecewiseLinear, Quadratic, max_flow, solve_flow, solve_transport
from transport._pose.amounts import real_numbers

COSTS = [[1, 4], [2, 3], [5, 1]]
INF = np.inf


def proved(plan):
    plan.verify()
    again = pickle.loads(pickle.dumps(plan))
    again.verify()
    assert again.edges == plan.edges and again.cost == plan.cost
    return plan


def test_fractions_and_decimals_stay_exact():
    plan = proved(solve_transport([Fraction(1, 3)] * 3, [Fraction(1, 2)] * 2, COSTS))
    assert plan.cost == Fraction(3, 2) and plan.flow[1].tolist() == [Fraction(1, 6)] * 2
    plan = proved(solve_transport(Between(0, [Decimal("0.7")]), [Decimal("0.1"), Decimal("0.2")], [[1, 2]]))
    assert (plan.cost, plan.unused_supply) == (Decimal("0.5"), {0: Decimal("0.4")})
    assert type(plan.cost) is Decimal


@pytest.mark.parametrize("dtype", [np.float64, np.float32, np.float16])
@pytest.mark.parametrize("upper", [None, 1e30])
def test_totals_may_differ_by_their_rounding(dtype, upper):
    plan = proved(solve_transport(np.full(3, 1 / 3, dtype), np.full(2, 0.5, dtype), COSTS, upper=upper))
    assert plan.cost == pytest.approx(1.5, rel=4 * float(np.finfo(dtype).eps))
    assert plan.unused_supply == plan.unmet_demand == {}


def test_a_table_in_tonnes_leaves_no_dust():
    assert proved(solve_transport([50.5, 39.5, 30], [45, 35, 40], [[4, 6, 9], [5, 3, 7], [INF, 8, 2]])).cost == 426
    plan = solve_transport([0.1, 0.2, 0.4], [0.3, 0.4], [[0, 1], [0, 1], [1, 0]])
    assert plan.edges == ((0, 0, 0.1), (1, 0, 0.2), (2, 1, 0.4))


def test_a_real_difference_gives_both_totals():
    with pytest.raises(Infeasible, match=r"is 0\.75, but the total demand is only 0\.7$"):
        solve_transport([0.5, 0.25], [0.7], [[1], [1]])
    with pytest.raises(Infeasible, match="is 1/2, but the total supply is only 1/3"):
        solve_transport([Fraction(1, 3)], [Fraction(1, 2)], [[1]])
    with pytest.raises(Infeasible):
        solve_transport([1 / 3], [1 / 3 + 1e-13], [[1]])


def test_parts_that_are_cut_off_may_each_differ_by_rounding():
    costs = [[1, INF]] * 3 + [[INF, 1]] * 7
    plan = proved(solve_transport([1 / 3] * 3 + [np.nextafter(1 / 7, 1)] * 7, [1, 1], costs))
    assert plan.cost == pytest.approx(2, rel=1e-14) and plan.unused_supply == plan.unmet_demand == {}


@pytest.mark.parametrize("tiny", [1e-9, 1e-30, 1e-250])
def test_tiny_masses_are_not_lost(tiny):
    plan = proved(solve_transport([1 / 3, tiny], [tiny, 1 / 3], [[1, 0], [0, 1]]))
    assert plan.flow[1, 0] == pytest.approx(tiny, rel=1e-6, abs=0)


@pytest.mark.parametrize("seed", range(12))
def test_floats_agree_with_highs(seed):
    rng = np.random.default_rng(seed)
    height, width = rng.integers(2, 9, 2)
    inner = rng.random((height, width)) * 10.0 ** rng.integers(-2, 6)
    supply, demand, costs = inner.sum(1), inner.sum(0), rng.normal(size=inner.shape)
    lower, upper = (inner * 0.3, inner * 1.5) if seed % 2 else (0, None)
    plan = proved(solve_transport(supply, demand, costs, lower=lower, upper=upper))
    sums = np.r_[np.kron(np.eye(height), np.ones(width)), np.tile(np.eye(width), height)]
    bounds = np.c_[lower.ravel(), upper.ravel()] if seed % 2 else (0, None)
    best = linprog(costs.ravel(), A_eq=sums[1:], b_eq=np.r_[supply, demand][1:], bounds=bounds)
    assert plan.cost == pytest.approx(best.fun, rel=1e-7)
    assert sums @ plan.flow.ravel() == pytest.approx(np.r_[supply, demand], rel=1e-12)


def cubic(row, column, amount):
    return amount**3 + COSTS[row][column] * amount


@pytest.mark.parametrize("unit", [Fraction(1, 4), 0.25, Decimal("0.25")])
@pytest.mark.parametrize(
    "costs, price",
    [
        (Quadratic(3, COSTS), lambda i, j, x: 3 * x * x + COSTS[i][j] * x),
        (PiecewiseLinear([0.5], [1, 4]), lambda i, j, x: x + 3 * max(x - 0.5, 0)),
        (Convex(cubic), cubic),
    ],
)
def test_convex_costs_are_of_the_real_amount(unit, costs, price):
    plan = proved(solve_transport([unit * 6] * 3, [unit * 7, unit * 11], costs, unit=unit))
    splits = (x for x in itertools.product(range(7), repeat=3) if sum(x) == 7)
    best = min(sum(price(i, 0, k / 4) + price(i, 1, (6 - k) / 4) for i, k in enumerate(x)) for x in splits)
    assert plan.cost == best


def test_a_unit_rounds_limits_inwards_and_refuses_other_amounts():
    plan = proved(solve_transport(Between(0, [27, 99]), [40], [[1], [2]], unit=10))
    assert plan.edges == ((0, 0, 20), (1, 0, 20)) and type(plan.cost) is int
    with pytest.raises(ValueError, match="supply of 0 is 25, which allows no multiple of 10"):
        solve_transport([25], [25], [[1]], unit=10)
    with pytest.raises(ValueError, match="the unit is 0"):
        solve_transport([1], [1], [[1]], unit=0)


def test_other_algebras():
    supply, demand = [1 / 3] * 3, [0.5] * 2
    assert proved(solve_transport(supply, demand, COSTS, algebra=Max())).cost == 3
    pairs = [[(x, 1) for x in row] for row in COSTS]
    plan = proved(solve_transport(supply, demand, pairs, algebra=Lexicographic(Sum(), Sum())))
    assert plan.cost == pytest.approx((1.5, 1))
    with pytest.raises(TypeError, match="part of a unit"):
        solve_transport(supply, demand, COSTS, algebra=Product())


def test_exact_amounts_do_not_fit_a_sparse_matrix():
    plan = proved(solve_transport([Fraction(1, 3)], [Fraction(1, 3)], csr_array([[2]])))
    with pytest.raises(TypeError, match="use .edges"):
        _ = plan.flow


def test_partial_plans():
    plan = proved(solve_transport([1 / 3, 1 / 3], [0.5], [[1], [2]], partial=True))
    assert plan.unused_supply == {1: pytest.approx(1 / 6)}


def test_a_changed_plan_does_not_verify():
    plan = solve_transport([1 / 3] * 3, [0.5] * 2, COSTS)
    for wrong in (evolve(plan, cost=1.4), evolve(plan, costs=plan.amounts * 2)):
        with pytest.raises(VerificationError):
            wrong.verify()


@pytest.mark.parametrize("bad", [np.nan, -0.5, INF, "x", Decimal("NaN")])
def test_a_bad_amount_is_named(bad):
    with pytest.raises(ValueError, match="the supply of 1 is"):
        solve_transport([0.5, bad], [0.5], [[1], [1]])


@pytest.mark.parametrize("kind", [Decimal, Fraction])
def test_short_exact_limits_become_integers_at_once(kind, monkeypatch):
    upper = [kind("1.50"), kind("2.00"), None, kind("0.25"), float("inf")]
    given = real_numbers(np.array(upper, object), str, may_be_unlimited=True).values
    assert list(map(repr, given)) == [repr(upper[0]), "2", "-1", repr(upper[3]), "-1"]
    measure = Measure.of_exact([given], kind.__name__.lower())
    monkeypatch.setattr(np, "broadcast_to", None)  # which only the conversion of one at a time needs
    assert measure.units(given).tolist() == [6, 8, -1, 1, -1]
    assert list(map(repr, measure.amounts(np.array([6, 8, 400])))) == [repr(kind(x)) for x in ("1.5", "2", "100")]


@pytest.mark.parametrize(
    ("dtype", "total", "limit"), [(np.float64, "10.714285714286", 68 / 7), (np.float32, "10.71429", 9.71429)]
)
def test_a_refusal_shows_the_given_numbers_or_only_sure_digits(dtype, total, limit):
    with pytest.raises(Infeasible, match=f"is 723.0, but at most {total} can .* are {limit} on .* and 1.0 on"):
        solve_flow([("a", "b", 1)] * 2, {"a": 723, "b": -723}, upper=np.array([68 / 7, 1], dtype))


def test_bad_limits_are_called_what_they_are():
    with pytest.raises(ValueError, match=r"0 or more, or math\.inf for no limit"):
        solve_flow([("a", "b", 1)], {}, upper=[Decimal("-0.5")])
    with pytest.raises(ValueError, match="expected capacities of shape"):
        max_flow([("a", "b", 1)], "a", "b", capacity=[1, 2])
