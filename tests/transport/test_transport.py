import collections
import itertools
import math
import pickle
import random
from decimal import Decimal
from fractions import Fraction
from unittest import mock

import numpy as np
import pytest
import scipy.sparse
from algebras import GROUPS, LIFTED, MONOIDS, in_both_tiers, in_tier, ranked, same, total
from attrs import evolve
from brute import highs_optimum, random_matrix
from hypothesis import given
from hypothesis import strategies as st

from algebra import Lexicographic, Sum
from costgraph import Between, Bipartite, Infeasible, VerificationError
from costgraph._simplex import driver
from matching import degree_constrained_subgraph
from transport import Convex, MarginalCosts, PiecewiseLinear, Quadratic, solve_transport

CASES = GROUPS | LIFTED
X = math.inf
seeds = st.integers(0, 2**32)


def random_limits(rng, shape, most=3, usable=True):
    """Supply, demand and limits of cells, as arguments and as arrays. They lie around a plan, so most are feasible."""

    def drawn(shape, *choices):
        return np.array([rng.choice(choices) for _ in range(math.prod(shape))]).reshape(shape)

    inner = drawn(shape, *range(most + 1)) * usable
    lower, upper = (
        np.minimum(inner, drawn(shape, 0, 0, 0, 0, 0, 1)),
        np.minimum(inner + drawn(shape, 0, 1, *[most] * 4), most),
    )
    totals = [inner.sum(axis) + drawn([count], *[0] * 19, 2) for axis, count in zip((1, 0), shape)]
    low = [np.maximum(total - drawn(total.shape, 0, 0, 1, 1, most), 0) for total in totals]
    spare = [total - least + drawn(total.shape, 0, 0, 1) for total, least in zip(totals, low)]
    amounts = [[Between(x, x + s) if s else x for x, s in zip(*side)] for side in zip(low, spare)]
    return amounts, low, spare, lower, upper * usable


def plans(low, spare, lower, upper, partial):
    every = np.array(list(itertools.product(*map(range, lower.flat, upper.flat + np.int64(1))))).reshape(
        -1, *lower.shape
    )
    for axis, least, more in zip((2, 1), low, spare):
        totals = every.sum(axis)
        every = every[((totals >= least * ((more > 0) | (not partial))) & (totals <= least + more)).all(axis=1)]
    sizes = every.sum(axis=(1, 2))
    return every[sizes == sizes.max()] if partial and len(every) else every


@pytest.mark.parametrize("name", CASES)
def test_linear_costs_match_brute_force(name):
    (algebra, cost, _), seen = CASES[name], collections.Counter()
    for seed in range(60):
        rng, partial = random.Random(seed), seed % 3 == 0
        shape = rng.choice([(1, 2), (2, 2), (2, 3), (2, 3), (3, 2), (3, 2)])
        matrix = np.ma.array(
            random_matrix(rng, cost, *shape)[0].data, mask=np.random.default_rng(seed).random(shape) < 0.1
        )
        amounts, low, spare, lower, upper = random_limits(rng, shape, 2, ~matrix.mask)
        options = {"lower": lower, "upper": upper + 5 * matrix.mask, "partial": partial, "algebra": algebra}
        plan = in_both_tiers(lambda: solve_transport(*amounts, matrix, **options))  # noqa: B023
        every = plans(low, spare, lower, upper, partial)
        assert bool(plan) == bool(len(every))
        if plan:
            costs = [total(algebra, np.repeat(matrix.data.ravel(), flow.ravel())) for flow in every]
            best, *_, worst = ranked(algebra, costs * 2)
            assert same(algebra, plan.cost, best)
            assert same(algebra, plan.cost, costs[every.tolist().index(plan.flow.tolist())])
            plan.verify()
            seen["some are worse"] += not same(algebra, best, worst)
        seen[min(len(every), 2)] += 1
    assert seen[0] and seen[2] >= 33 and seen["some are worse"] >= (10 if name in ("max", "min") else 22), seen


@pytest.mark.parametrize(
    "kind", ["quadratic", "floats", "fractions", "piecewise", "table", "function", "float function"]
)
@given(seed=seeds)
def test_convex_costs_match_one_edge_a_unit(kind, seed):
    rng, numbers = random.Random(seed), np.random.default_rng(seed)
    shape = rng.randint(1, 4), rng.randint(1, 4)
    amounts, *_ = random_limits(rng, shape, most=4)
    unit = {"floats": 0.1, "float function": 0.1, "fractions": Fraction(1, 3)}.get(kind, 1)
    a, b = numbers.integers(0, 4, shape) * unit, numbers.integers(-9, 9, shape) * unit
    table = a[..., None] * (2 * np.arange(24) + 1) + b[..., None]
    if kind == "piecewise":
        slopes = np.sort(numbers.integers(-9, 9, (*shape, 3)))
        costs, table = PiecewiseLinear([2, 7], slopes), np.repeat(slopes, [2, 5, 17], axis=2)
    elif kind == "table":
        costs = MarginalCosts(table)
    else:
        costs = Convex(lambda i, j, x: a[i, j] * x * x + b[i, j] * x) if "function" in kind else Quadratic(a, b)
    units = Bipartite.from_arrays(*np.indices(table.shape).reshape(3, -1)[:2], table.ravel())
    plan = in_both_tiers(lambda: solve_transport(*amounts, costs))
    try:
        with in_tier("interpreted"):
            expected = degree_constrained_subgraph(units, amounts).cost
    except Infeasible:
        assert plan is None
    else:
        assert plan.cost == pytest.approx(expected, abs=1e-11)
        plan.verify()


@pytest.mark.parametrize("seed", range(16))
def test_priced_matrices_reach_the_optimum_of_highs(seed, monkeypatch):
    monkeypatch.setattr(driver, "Pricing", pricing := mock.Mock(wraps=driver.Pricing))
    rng, shape = np.random.default_rng(seed), (30, 45)
    matrix = rng.integers(-5, [3, 100][seed % 2], shape)
    upper = np.where(rng.random(shape) < [0, 0.5, 0.8, 0.93][seed // 2 % 4], 0, rng.integers(1, 60, shape))
    supply, demand = rng.integers(10, 60, 30), rng.integers(0, 30, 45)
    low, high = np.r_[supply // 3, demand], np.r_[supply, demand + 5]
    rows, columns = np.indices(shape).reshape(2, -1)
    expected = highs_optimum((rows, columns + 30), matrix.ravel(), (0, upper.ravel()), low, high)
    amounts = Between(low[:30], high[:30]), Between(low[30:], high[30:])
    plan = in_both_tiers(lambda: solve_transport(*amounts, np.where(upper, matrix, X), upper=upper))
    assert (plan and plan.cost) == expected and pricing.call_count == 2
    if plan:
        plan.verify()
    in_both_tiers(lambda: solve_transport(supply, demand, matrix * 0.1, upper=upper, partial=True)).verify()


@pytest.mark.parametrize("quantity", [10**9, 10**30])
@pytest.mark.parametrize("costs", [Quadratic(1), Quadratic(0.5, 0.1), Convex(lambda i, j, x: x**4)])
def test_huge_quantities_spread_evenly(tier, quantity, costs):
    plan = solve_transport([4 * quantity] * 3, [3 * quantity] * 4, costs)
    assert plan.flow.ravel().tolist() == pytest.approx([quantity] * 12, rel=1e-12 * isinstance(plan.cost, float), abs=0)
    plan.verify()


def test_inputs_that_other_solvers_get_wrong(tier):
    assert solve_transport([2**40], [2**40], [[2**40]]).cost == 2**80
    assert solve_transport([1] * 3, [1] * 3, [[0.9] * 3] * 3).cost == 2.7
    with pytest.raises(Infeasible, match="supply of row 0 is 2, but the total demand is only 1"):
        solve_transport([2], [1], [[0]])


@pytest.mark.parametrize("stand_in", [1e9, 1e30, 1e300, -1e30])
def test_a_huge_cost_does_not_blur_the_small_ones(tier, stand_in):
    matrix = np.array([[3e-7, 1e-7, stand_in], [1e-7, 2e-7, 1e-7], [stand_in, 4e-7, 2e-7]])
    plan = solve_transport([1, 1, 1], [1, 1, 1], matrix, upper=np.abs(matrix) < 1)
    assert plan.flow.tolist() == [[0, 1, 0], [1, 0, 0], [0, 0, 1]]
    plan.verify()


def test_labels_and_the_shape_of_the_flow(tier):
    supply, demand = {"mill": 350.0, "yard": Between(0, 600)}, {"north": 400, "south": 100}
    routes = Bipartite.from_edges([("yard", "north", Decimal("2.5")), ("mill", "north", 1), ("yard", "south", 2)])
    plan = pickle.loads(pickle.dumps(solve_transport(supply, demand, routes)))
    assert (plan.cost, plan.flow.tolist()) == (675, [50, 350, 100])
    assert solve_transport(supply, demand, [[1, X], [2.5, 2]]).edges[0] == ("mill", "north", 350)
    sparse = scipy.sparse.csr_array([[1, 0], [2.5, 2]])
    assert solve_transport([350, 150], [400, 100], sparse).flow.toarray().tolist() == [[350, 0], [50, 100]]


def test_ragged_tables_infinite_slopes_and_ranked_slopes():
    assert solve_transport([3], Between(0, 3), [[[1], [2, 2, 9], []]]).flow.tolist() == [[1, 2, 0]]
    assert solve_transport([5], Between([0, 0], 5), PiecewiseLinear([2], [[[1, X], [3, 4]]])).cost == 12
    overtime = PiecewiseLinear([2], [[[(0, 1), (1, 1)], [(0, 5), (1, 5)]]])
    assert solve_transport([5], Between(0, 5), overtime, algebra=Lexicographic(Sum(), Sum())).cost == (1, 13)


@pytest.mark.parametrize(
    ("arguments", "error", "message"),
    [
        (([350.5], [350.5], Quadratic(1)), ValueError, "convex costs need whole amounts, or unit="),
        (([-1], [1], [[1]]), ValueError, "supply of 0 is -1"),
        (([1, 1], [2], [[1]]), ValueError, "2 entries for 1 nodes"),
        (([9], [9], Convex(lambda i, j, x: x**0.5)), ValueError, r"cell \(0, 0\) is not convex: going from 0 to 1"),
        (([9], [9], Convex(lambda i, j, x: math.nan)), ValueError, r"cell \(0, 0\) is nan"),
        (([9], [9], PiecewiseLinear([4], [2, 1])), ValueError, "0 -- 0 is not convex: at 4 units"),
        (([9], [9], Quadratic(-1)), ValueError, "0 -- 0 is not convex"),
        (([3, 3], [1, 5], [[1, 1], [1, X]]), Infeasible, "demand of column 1 is 5, but at most 3 can arrive"),
        ((Between(0, None), Between(0, None), [[1]]), ValueError, "without a limit"),
    ],
)
def test_bad_and_infeasible_input_is_explained(arguments, error, message):
    with pytest.raises(error, match=message):
        solve_transport(*arguments)


def test_an_algebra_without_subtraction_is_told_what_it_lacks():
    with pytest.raises(TypeError, match="subtract"):
        solve_transport([1], [1], [[1]], algebra=MONOIDS["saturating"].algebra)


def test_corrupted_certificates_and_worse_plans_are_rejected():
    plan = solve_transport([4, 4], Between(0, 7), Quadratic(1, [[0, 4], [0, 0]]))
    prices = plan.certificate
    for wrong, failure in [
        (evolve(prices, rows=prices.rows + 9), "negative reduced cost"),
        (evolve(prices, rows=prices.rows - 9), "positive reduced cost"),
        (evolve(prices, rows=prices.rows + 1, columns=prices.columns - 1), "not at its limit"),
    ]:
        with pytest.raises(VerificationError, match=failure):
            plan.verify(wrong)
    for amounts, cost, failure in [
        ([2, 2, 2, 2], 24, "reduced cost"),
        ([3, 1, 2, 1], 19, "outside"),
        ([3, 1, 2, 2], 0, "cost"),
    ]:
        with pytest.raises(VerificationError, match=failure):
            evolve(plan, costs=np.array(amounts), cost=cost).verify()


def test_decimal_coefficients_stay_exact():
    plan = solve_transport([3], [1, 2], Quadratic(Decimal("0.5"), [[Decimal("0.1"), 1]]))
    assert plan.cost == Decimal("4.6")
    plan.verify()


def test_a_plan_is_picklable_even_if_its_function_is_not():
    plan = pickle.loads(pickle.dumps(solve_transport([3], [1, 2], Convex(lambda i, j, x: x * x))))
    assert (plan.cost, plan.flow.tolist()) == (5, [[1, 2]])
