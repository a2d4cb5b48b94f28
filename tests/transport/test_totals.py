"""`total=` and `maximize=`."""

import functools
import itertools
import math
import pickle
import random
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest
from algebras import GROUPS, LIFTED, in_both_tiers, in_tier, same, total
from attrs import evolve
from scipy.sparse import coo_array
from spying import spy

from algebra import Max, Reversed, Sum
from costgraph import Between, Infeasible, Points, VerificationError
from transport import Convex, MarginalCosts, PiecewiseLinear, Quadratic, Unbounded, solve_flow, solve_transport

CASES = GROUPS | LIFTED
COSTS = [[1, 5], [2, 3]]
ROADS = [("s", "h", 1), ("h", "t", 1), ("s", "t", 5), ("r", "t", 3)]
NEEDS = {"s": 4, "r": 1, "t": -4}


@pytest.fixture(autouse=True)
def interpreted():
    with in_tier("interpreted"):
        yield


def check_against(solve, algebra, costs, amounts, sizes, wanted, maximize):
    """``amounts`` are all that keep the limits, and ``sizes`` what each ships. Says whether there was an optimum."""
    feasible = amounts[sizes == wanted].tolist()
    if not feasible:
        figure = (
            "" if not len(sizes) else f"at most {sizes.max()} " if wanted > sizes.max() else f"least {sizes.min()} "
        )
        with pytest.raises(Infeasible, match=figure or None):
            solve()
        return False
    result, order = solve(), Reversed(algebra) if maximize else algebra
    totals = [total(algebra, [cost for cost, x in zip(costs, xs) for _ in range(x)]) for xs in feasible]
    assert same(algebra, result.cost, totals[feasible.index(result.flow.ravel().tolist())])
    assert not any(order.less(x, result.cost) and not same(algebra, x, result.cost) for x in totals)
    result.verify()
    return True


@pytest.mark.parametrize("name", CASES)
def test_a_plan_is_the_best_of_all_with_its_total(name):
    algebra, cost = CASES[name][:2]
    plans, solved = np.array(list(itertools.product(range(3), repeat=6))).reshape(-1, 2, 3), 0
    for seed in range(24):
        rng = random.Random(seed)
        costs = [[cost(rng) for _ in range(3)] for _ in range(2)]
        low, high = ([[rng.choice(x) for _ in range(n)] for n in (2, 3)] for x in ([0, 0, 0, 1], [1, 2, 3, math.inf]))
        lower, upper = np.array([[seed % 5 == 0, 0, 0], [0, 0, 0]], int), rng.choice([1, 2])
        keeps = ((plans >= lower) & (plans <= upper)).all(axis=(1, 2))
        for side in (0, 1):
            keeps &= ((plans.sum(axis=2 - side) >= low[side]) & (plans.sum(axis=2 - side) <= high[side])).all(axis=1)
        options = {"total": rng.randint(0, 5), "maximize": seed % 3 == 0}
        solve = functools.partial(
            solve_transport, *map(Between, low, high), costs, lower=lower, upper=upper, algebra=algebra, **options
        )

        amounts = plans[keeps].reshape(-1, 6)
        solved += check_against(solve, algebra, costs[0] + costs[1], amounts, amounts.sum(axis=1), *options.values())
    assert 8 < solved < 24


@pytest.mark.parametrize("name", CASES)
def test_a_flow_is_the_best_of_all_with_its_total(name):
    algebra, cost = CASES[name][:2]
    flows, solved = np.array(list(itertools.product(range(3), repeat=6))), 0
    for seed in range(24):
        rng = random.Random(seed)
        ends = [(0, 1), (1, 2), (1, 3), *((rng.randrange(4), rng.randrange(4)) for _ in range(3))]
        edges = [(*pair, cost(rng)) for pair in ends]
        supply = np.array([rng.randint(1, 3), rng.choice([0, 1, -1]), -rng.randint(0, 2), -rng.randint(1, 2)])
        most = rng.choice([None, 1])
        out, into = (flows @ np.eye(4, dtype=int)[list(side)] for side in zip(*ends))
        keeps = ((out - into >= supply.clip(max=0)) & (out - into <= supply.clip(0))).all(axis=1)
        keeps &= (np.minimum(out, into) <= (most or 99)).all(axis=1)
        options = {"total": rng.randint(0, 3), "maximize": seed % 3 == 0}
        solve = functools.partial(solve_flow, edges, supply, upper=2, throughput=most, algebra=algebra, **options)

        sizes = (out - into).clip(0).sum(axis=1)[keeps]
        solved += check_against(solve, algebra, [x[2] for x in edges], flows[keeps], sizes, *options.values())
    assert 8 < solved < 24


@pytest.mark.parametrize("share", [0.02, 0.5, 0.999, 1])
def test_real_masses_cost_what_pot_finds(share):
    ot, rng = pytest.importorskip("ot"), np.random.default_rng(0)
    a, b, costs = rng.dirichlet(np.ones(40)), rng.dirichlet(np.ones(30)), rng.random((40, 30))
    plan = solve_transport(a, b, costs, total=share)
    assert plan.cost == pytest.approx(ot.partial.partial_wasserstein2(a, b, costs, min(share, a.sum(), b.sum())))
    assert plan.flow.sum() == pytest.approx(share, rel=1e-14)
    plan.verify()


@pytest.mark.parametrize("scale", [1, 1 / 3])
def test_a_small_plain_call_finds_what_posing_does(scale, monkeypatch):
    shortcuts = spy(monkeypatch, "transport._plain._ship_part")
    for seed in range(40):
        rng = np.random.default_rng(seed)
        supply, demand = (rng.integers(2, 5, size=count) * scale for count in (4, 3))
        costs, wanted = rng.integers(-(seed % 5), seed % 3 + 1, size=(4, 3)) * scale, (seed % 4 + 3) * scale
        plan, posed = (solve_transport(supply, demand, costs, total=wanted, upper=x) for x in (None, 99))
        assert plan.cost == pytest.approx(posed.cost) and type(plan.cost) is type(posed.cost)
        pickle.loads(pickle.dumps(plan)).verify()
    assert len(shortcuts) == 40 and all(shortcuts)


def test_both_tiers_ship_alike():
    costs = np.random.default_rng(0).integers(9, size=(40, 30))
    in_both_tiers(lambda: solve_transport([2] * 40, [3] * 30, costs, total=50))
    in_both_tiers(lambda: solve_transport([2] * 40, [3] * 30, costs, total=50, upper=1))


@pytest.mark.parametrize("wanted", [Decimal("3.5"), Fraction(7, 2), 3.5, np.float32(3.5), np.array(3.5)])
def test_the_total_gives_its_type_to_the_amounts(wanted):
    plan = solve_transport([3, 2], [1, 4], COSTS, total=wanted)
    assert plan.cost == 9.5 and type(plan.cost) is (float if hasattr(wanted, "dtype") else type(wanted))
    assert plan.unused_supply == {0: 1.5} and plan.unmet_demand == {1: 1.5}
    pickle.loads(pickle.dumps(plan)).verify()


@pytest.mark.parametrize("dtype", [np.float32, np.float64])
def test_a_total_that_is_too_large_only_by_rounding_is_shipped(dtype):
    for seed in range(10):
        a, b = np.random.default_rng(seed).dirichlet(np.ones(2), 2).astype(dtype)
        solve_transport(a, b, COSTS, total=1.0).verify()
    solve_transport([1, 2], [2, 1], COSTS, total=np.nextafter(dtype(3), dtype(4))).verify()
    with pytest.raises(Infeasible, match=r"the total is 3\.001, but at most 3\.0 can"):
        solve_transport([1, 2], [2, 1], COSTS, total=3.001)


@pytest.mark.parametrize(
    "costs",
    [
        Quadratic(1, [[0, 4], [1, math.inf]]),
        Quadratic(1, coo_array(([0, 4, 1], ([0, 0, 1], [0, 1, 0])))),
        MarginalCosts([[[1, 3, 5], [5, 7]], [[2, 4], []]]),
        PiecewiseLinear([1], [[[1, 3], [5, 7]], [[2, 4], [9, 9]]]),
        Convex(lambda i, j, x: x * x + [[0, 4], [1, 9]][i][j] * x),
    ],
)
def test_convex_costs_ship_the_cheapest_units(costs):
    plan = solve_transport([3, 2], [4, 4], costs, total=3)
    assert plan.cost == 6
    plan.verify()


@pytest.mark.parametrize(
    "costs",
    [
        Quadratic([9, 1, 1], [math.inf, 0, 1]),
        PiecewiseLinear([[1], [1], [2]], [[math.inf] * 2, [1, 3], [2, 4]]),
        Convex(lambda tail, head, x: x * x + {"q": 99, "s": 0, "r": 1}[tail] * x),
    ],
)
def test_a_convex_flow_in_halves(costs):
    edges, supply = [("q", "t", 0), ("s", "t", 0), ("r", "t", 0)], {"q": 3, "s": 3, "r": 3, "t": Between(None, 0)}
    flow = solve_flow(edges, supply, costs=costs, total=1.5, unit=0.5, throughput=1)
    assert flow.flow.tolist() == [0, 1, 0.5]
    flow.verify()


def test_a_total_is_the_only_limit_that_is_needed():
    plan = solve_transport(Between(0, None), Between(0, None), COSTS, total=7, maximize=True)
    assert plan.edges == ((0, 1, 7),)
    plan.verify()


def test_a_gainful_cycle_is_still_unbounded():
    with pytest.raises(Unbounded) as caught:
        solve_flow([*ROADS, ("h", "s", 1)], NEEDS, total=1, maximize=True)
    assert set(caught.value.nodes) == {"s", "h"}


@pytest.mark.parametrize("algebra", [Sum(), Max()])
@pytest.mark.parametrize("wanted", [5, 70, 79])
def test_points_are_searched(algebra, wanted, monkeypatch):
    rng = np.random.default_rng(wanted)
    points = Points(rng.random((80, 2)), rng.random((60, 2)) + 0.3)
    best = solve_transport([1] * 80, [2] * 60, points, total=wanted, algebra=algebra)
    monkeypatch.setattr("costgraph._adapters.MEASURED_IN_FULL", (0, 0))
    plan = solve_transport([1] * 80, [2] * 60, points, total=wanted, algebra=algebra)
    assert plan.cost == pytest.approx(best.cost) and len(plan.graph.costs.candidates) < 80 * 60
    pickle.loads(pickle.dumps(plan)).verify()
    with pytest.raises(Infeasible, match="the total is 81, but at most 80 can"):
        solve_transport([1] * 80, [2] * 60, points, total=81, algebra=algebra)
    with pytest.raises(Infeasible, match="the total is 30, but at least 80 must"):
        solve_transport(Between(1, [2] * 80), [2] * 60, points, total=30, algebra=algebra)


@pytest.mark.parametrize("algebra", [Sum(), Max()])
@pytest.mark.parametrize(
    "solve",
    [
        lambda supply, **x: solve_transport([supply, 2], [2, 4], COSTS, **x),
        lambda supply, **x: solve_flow(ROADS, NEEDS | {"s": supply}, **x),
    ],
)
def test_the_verifier_refuses_the_optimum_of_another_problem(solve, algebra):
    def passed_off(other):
        return evolve(other, request=best._request, bounds=best._bounds, proof=other.certificate)

    best = solve(3, total=2, algebra=algebra)
    passed_off(best).verify()
    for wanted in (1, 3):
        with pytest.raises(VerificationError, match="the total is not"):
            passed_off(solve(3, total=wanted, algebra=algebra)).verify()
    with pytest.raises(VerificationError):
        passed_off(solve(1, total=2, algebra=algebra)).verify()


def test_the_verifier_sees_that_the_wrong_column_was_served():
    best, other = (solve_transport([5], demand, [[1, 2]], total=2) for demand in ([2, 2], [1, 2]))
    with pytest.raises(VerificationError, match="a priced node"):
        evolve(other, request=best._request).verify()


def test_a_result_without_a_total_stores_none():
    assert "total" not in solve_transport([3, 2], [1, 4], COSTS)._request


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"total": -1}, "the total is -1, but must be a finite number, 0 or more"),
        ({"total": math.inf}, "the total is inf"),
        ({"total": [1]}, r"the total is \[1\]"),
        ({"total": 1, "partial": True}, "give either partial=True"),
        ({"total": 3, "unit": 2}, "the total is 3, which is no multiple of 2"),
        ({"maximize": "yes"}, "maximize must be True or False"),
    ],
)
def test_a_bad_argument_is_named(options, message):
    with pytest.raises(ValueError, match=message):
        solve_transport([3, 2], [1, 4], COSTS, **options)
    with pytest.raises(ValueError, match=message):
        solve_flow(ROADS, NEEDS, **options)


def test_a_node_that_may_supply_or_demand_is_refused():
    with pytest.raises(ValueError, match="with a total a node either supplies or demands, but 'h'"):
        solve_flow(ROADS, NEEDS | {"h": Between(-1, 1)}, total=1)


def test_idle_points_attract_no_pairs(monkeypatch):
    """Their prices are free to rise, and each solve would then find a few more pairs at fault."""
    monkeypatch.setattr("costgraph._adapters.MEASURED_IN_FULL", (0, 0))
    points = Points(*np.random.default_rng(0).random((2, 90, 2)))
    plan = solve_transport([1] * 90, [1] * 90, points, total=30)
    assert plan.certificate.rows.max() == 0 and len(set(plan.certificate.columns[list(plan.unmet_demand)])) == 1
