"""What an `Infeasible` says is missing is what solving again finds missing."""

import pickle
import random
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest

from algebra import Max, Sum
from arborescence import minimum_arborescence
from costgraph import Between, Bipartite, Points
from matching import assignment, degree_constrained_subgraph
from transport import Infeasible, solve_flow, solve_transport


@pytest.fixture(autouse=True)
def interpreted(monkeypatch):
    monkeypatch.setenv("EDMONDS_TIER", "interpreted")


def refusal(solve, *arguments, **options):
    try:
        solve(*arguments, **options)
    except Infeasible as error:
        return error


def test_a_flow_lacks_what_the_largest_flow_leaves_and_each_way_out_pays_that_on_the_edges():
    mended = 0
    for seed in range(80):
        r = random.Random(seed)
        pairs = sorted({(i, (i + 1) % 6) for i in range(6)} | {tuple(r.sample(range(6), 2)) for _ in range(5)})
        edges, upper = [(*x, 1) for x in pairs], [r.randint(0, 4) for _ in pairs]
        supply, options = {0: 4, 1: 3, 3: -2, 4: -5}, {"algebra": r.choice([Sum(), Max()])}
        total = r.choice([None, 6])
        if not (error := refusal(solve_flow, edges, supply, upper=upper, total=total, **options)):
            continue
        largest = solve_flow(edges, supply, upper=upper, partial=True)
        assert error.shortfall == (total or 7) - largest._size()
        assert all(upper[pairs.index((tail, head))] == limit for tail, head, limit in error.edges)
        full = {edge[:2] for edge in error.edges}
        beside = [(*x, 0) for x in pairs] + [(*x, int(x in full)) for x in pairs]
        assert solve_flow(beside, supply, upper=upper + [None] * len(pairs), total=total).cost >= error.shortfall
        mended += 1
    assert mended > 40


@pytest.mark.parametrize("on_points", [False, True])
def test_a_plan_lacks_what_the_largest_plan_leaves(on_points):
    seen = 0
    for seed in range(60):
        r = np.random.default_rng(seed)
        supply, demand, total = r.integers(0, 9, 4), r.integers(0, 9, 3), [None, 9][seed % 2]
        costs = Points(r.random((4, 2)), r.random((3, 2))) if on_points else r.integers(0, 3, (4, 3))
        upper = 1 + seed % 3 if on_points else r.integers(0, 4, (4, 3))
        if error := refusal(solve_transport, supply, demand, costs, upper=upper, total=total):
            largest = solve_transport(supply, demand, costs, upper=upper, partial=True)
            assert error.shortfall == (total or max(supply.sum(), demand.sum())) - largest.amounts.sum()
            assert all(largest.flow[row, column] == limit for row, column, limit in error.edges)
            seen += bool(error.edges)
    assert seen > 10


@pytest.mark.parametrize("unit", [1, Decimal("0.1"), Fraction(1, 3), 0.25, 10**20])
def test_limits_and_the_shortfall_are_the_callers_numbers_and_are_pickled(unit):
    roads = [("mill", "depot", 2), ("depot", "shop", 1), ("mill", "shop", 5)]
    limits = {"upper": [9 * unit, 9 * unit, 5 * unit], "throughput": {"depot": unit}}
    error = pickle.loads(pickle.dumps(refusal(solve_flow, roads, {"mill": 10 * unit, "shop": -10 * unit}, **limits)))
    assert error.edges == (("mill", "shop", 5 * unit), ("depot", "depot", unit))
    assert error.shortfall == 4 * unit and type(error.shortfall) is type(unit)


def test_an_edge_that_is_full_but_holds_nothing_back_is_not_listed():
    edges = [("a", "x", 1), ("b", "x", 1)]
    error = refusal(solve_flow, edges, {"a": 5, "b": 2, "x": Between(-20, 0)}, upper=[3, 2])
    assert (error.edges, error.shortfall) == ((("a", "x", 3),), 2)


def test_lower_limits_count():
    error = refusal(solve_flow, [("a", "b", 1), ("b", "a", 1)], {}, lower=[5, 0], upper=[9, 2])
    assert (error.edges, error.shortfall) == ((("b", "a", 2),), 3)


def test_an_assignment_lacks_all_the_pairs_that_cannot_be_made():
    costs = np.full((6, 6), np.inf)
    costs[:3, 0] = costs[3:, 1] = 1
    error = refusal(assignment, costs)
    assert (error.edges, error.shortfall) == ((), 4)
    assert refusal(assignment, costs, size=5).shortfall == refusal(assignment, costs, algebra=Max()).shortfall - 1
    assert refusal(assignment, np.ones((3, 2)), capacity=Between(4, 5)).shortfall == 5


def test_degrees_name_the_edges_that_would_have_to_be_used_more_often():
    graph = Bipartite.from_edges([("a", "x", 1), ("a", "y", 1)])
    error = refusal(degree_constrained_subgraph, graph, {"a": 4, "x": Between(0, 5), "y": Between(0, 1)})
    assert (error.edges, error.shortfall) == ((("a", "x", 1),), 2)


def test_other_reasons_and_old_pickles_have_no_shortfall():
    old = pickle.loads(b"ccostgraph\nInfeasible\n(Vno\ntR(dVnodes\n(I1\ntsb.")
    too_little = refusal(solve_transport, [5], [5], [[1]], lower=3, total=1)
    for error in old, too_little, refusal(minimum_arborescence, [("a", "b", 1)], "b"):
        assert (error.edges, error.shortfall) == ((), None)
