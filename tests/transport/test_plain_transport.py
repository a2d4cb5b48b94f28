"""The workspace for small matrices, and the start from a sample's prices."""

import itertools
import pickle
import sys
from fractions import Fraction

import numpy as np
import pytest
from algebras import in_both_tiers, in_tier
from brute import highs_optimum
from spying import spy

from costgraph import Between, Infeasible
from costgraph._simplex import driver, plain, small
from costgraph._simplex.sample import sampled_prices
from transport import _plain, solve_transport


def amounts(rng, shape, total):
    return [rng.multinomial(total, rng.dirichlet(np.ones(count))) for count in shape]


def by_highs(supply, demand, matrix):
    (rows, columns), totals = np.indices(matrix.shape).reshape(2, -1), np.r_[supply, demand]
    limits = 0, np.full(matrix.size, supply.sum())
    costs = matrix.ravel().astype(float) * 1e5  # since the optimum comes rounded
    return highs_optimum((rows, columns + len(supply)), costs, limits, totals, totals) / 1e5


def test_tiny_matrices_match_brute_force():
    rng = np.random.default_rng(0)
    for _ in range(150):
        shape = rng.integers(1, 4, 2)
        supply, demand = amounts(rng, shape, rng.integers(6))
        matrix = rng.integers(1, 6, shape) * rng.choice([-1, 1], shape) * [1, 0.1][rng.integers(2)]
        assert in_both_tiers(lambda: _plain.solve_plain(supply, demand, matrix))  # noqa: B023
        plan = solve_transport(supply.tolist(), tuple(demand.tolist()), matrix.tolist())
        rows, columns = (np.repeat(np.arange(len(side)), side) for side in (supply, demand))
        best = min(matrix[rows, list(order)].sum() for order in itertools.permutations(columns))
        assert plan.cost == pytest.approx(best)
        plan.verify()


@pytest.mark.parametrize("dtype", [float, np.float32, np.int64, np.uint8])
def test_a_stream_of_shapes_matches_highs(dtype):
    rng = np.random.default_rng(1)
    for high in (2, 5, 200, 200):
        shape = rng.integers(2, 45, 2)
        problem = *amounts(rng, shape, 300), (rng.random(shape[::-1]) * high).astype(dtype).T
        plan = in_both_tiers(lambda: _plain.solve_plain(*problem))  # noqa: B023
        assert plan.cost == pytest.approx(by_highs(*problem))
        again = pickle.loads(pickle.dumps(plan))
        again.verify()
        assert (again.edges, again.unused_supply, again.unmet_demand) == (plan.edges, {}, {})


def test_amounts_up_to_the_workspaces_limit_are_exact(tier):
    rng = np.random.default_rng(2)
    supply, demand = amounts(rng, (9, 14), small.MOST)
    matrix = rng.integers(-(2**50), 2**50, (9, 14))
    plan = _plain.solve_plain(supply, demand, matrix)
    plan.verify()
    with in_tier("interpreted"):
        assert plan.cost == solve_transport(Between(supply, supply), demand, matrix).cost


@pytest.mark.parametrize(
    ("supply", "demand", "costs"),
    [
        ([2**62] * 2, [2**62] * 2, [[1, 2], [2, 1]]),
        ([1, 1], [1, 1], [[2**62, 2], [2, -(2**63)]]),
        ([1, 1], [1, 1], [[np.inf, 2], [2, 1]]),
        ([1, 1], [1, 1], [[1e30, 2e-7], [1e-7, 1e29]]),
        ([1, 1], [1, 1], [[1e-320, 0], [0, 1e-320]]),
    ],
)
def test_doubtful_problems_are_posed_in_full(tier, supply, demand, costs):
    assert _plain.solve_plain(supply, demand, np.array(costs)) is None
    with in_tier("interpreted"):
        solve_transport(supply, demand, np.array(costs)).verify()


@pytest.mark.parametrize(("stand_in", "unit"), [(1e9, 0.1), (1e30, 1e-5), (sys.maxsize, 1)])
def test_a_stand_in_stays_in_the_workspace_whether_or_not_it_is_paid(stand_in, unit, monkeypatch):
    rng, lowered, paid = np.random.default_rng(5), spy(monkeypatch, "costgraph._simplex.plain._lowered"), set()
    for _ in range(12):
        (supply, demand), is_high = amounts(rng, (3, 4), 6), rng.permutation(12).reshape(3, 4) < 5
        matrix = np.where(is_high, stand_in, rng.integers(-9, 30, (3, 4)) * unit)
        plan = in_both_tiers(lambda: _plain.solve_plain(supply, demand, matrix))  # noqa: B023
        plan.verify()
        exact = np.vectorize(Fraction)(matrix.astype(object))
        rows, columns = (np.repeat(np.arange(len(side)), side) for side in (supply, demand))
        best = min(exact[rows, list(order)].sum() for order in set(itertools.permutations(columns)))
        assert (exact * plan.flow).sum() - best < unit * 1e-9
        paid.add(plan.flow[is_high].any())
    assert paid == {False, True} and len(lowered) > 12 and None not in lowered


def test_bad_amounts_are_still_explained():
    with pytest.raises(Infeasible, match="total"):
        solve_transport([1, 1], [1, 2], np.ones((2, 2)))
    with pytest.raises(ValueError, match="supply of 1 is -1"):
        solve_transport([3, -1], [1, 1], np.ones((2, 2)))


def test_a_workspace_that_runs_out_of_arcs_gives_up(monkeypatch):
    monkeypatch.setattr(small, "ARCS", 400)
    monkeypatch.setattr(small.WORKSPACES, "_idle", {})
    ones, matrix = np.ones(30, int), np.outer(range(30), range(30))
    with in_tier("interpreted"):
        assert small.ship(ones, ones, matrix, None) is None


@pytest.mark.parametrize("shape", [(130, 130), (10, 1700), (1700, 10)])
def test_a_sample_starts_thin_and_contended_matrices_on_both_routes(shape, monkeypatch):
    starts = []
    for module in plain, driver:
        monkeypatch.setattr(module, "sampled_prices", lambda *x: starts.append(sampled_prices(*x)) or starts[-1])
    rng = np.random.default_rng(3)
    supply, demand = amounts(rng, shape, 3000)
    matrix = ((rng.normal(0, 1, (shape[0], 1, 2)) - rng.normal(2, 3, (shape[1], 2))) ** 2).sum(axis=2)
    best = by_highs(supply, demand, matrix)
    for given in supply, Between(supply, supply):
        plan = in_both_tiers(lambda: solve_transport(given, demand, matrix))  # noqa: B023
        assert plan.cost == pytest.approx(best)
        plan.verify()
    assert len(starts) == 4 and all(start is not None for start in starts)


@pytest.mark.parametrize("shape", [(30, 40), (40, 30)])
def test_no_warm_start_changes_the_optimum(monkeypatch, shape):
    rng = np.random.default_rng(4)
    supply, demand = amounts(rng, shape, 100)
    matrix = rng.integers(-50, 50, shape)
    for module in plain, driver:
        monkeypatch.setattr(module, "sampled_prices", lambda *_: rng.uniform(-100, 100, 30))
    for given in [supply, Between(supply, supply)] * 3:
        plan = solve_transport(given, demand, matrix)
        assert plan.cost == by_highs(supply, demand, matrix)
        plan.verify()
