"""The search by levels under `KLargest`, and the search for a last priority that one edge decides."""

import functools
import itertools
import pickle
import random

import numpy as np
import pytest
from algebras import in_both_tiers, in_tier, total
from attrs import evolve
from scipy.optimize import linear_sum_assignment
from spying import spy

from algebra import KLargest, Lexicographic, Max, Min, Product, Reversed, Sum
from costgraph import Between, Bipartite, DiGraph, Infeasible, Potentials, VerificationError
from matching import assignment, degree_constrained_subgraph, minimum_matching
from transport import Unbounded, solve_flow, solve_transport

LEVELS, LAST = "costgraph._pricing.leximax.Levels.__init__", "costgraph._pricing.threshold.by_priority"
ORDERS = {
    "all the largest": (KLargest(), 0),
    "the two largest": (KLargest(2), 0),
    "then the worst": (Lexicographic(Sum(), Max()), 2),
    "then the best": (Lexicographic(Sum(), Min()), 2),
    "then the widest": (Lexicographic(Sum(), Reversed(Sum()), Reversed(Min())), 3),
    "maximised": (Reversed(Lexicographic(Sum(), Max())), 2),
}


def degrees(edges, amounts, ends):
    return [sum(x for edge, x in zip(edges, amounts) for end in ends if edge[end] == node) for node in range(6)]


def pairs(rng, cost, algebra):
    edges = [(i, j, cost()) for i, j in rng.sample(list(itertools.product(range(3), range(4))), 6)]
    graph = Bipartite.from_arrays(*zip(*edges), shape=(3, 4))
    solutions = itertools.product(range(2), repeat=6)
    solutions = [x for x in solutions if max(degrees(edges, x, [0]) + degrees(edges, x, [1])) < 2]
    most = max(map(sum, solutions))
    return edges, [x for x in solutions if sum(x) == most], lambda: assignment(graph, algebra=algebra, partial=True)


def plan(rng, cost, algebra):
    cells, supply = [[cost() for _ in range(3)] for _ in range(2)], [rng.randint(1, 4) for _ in range(2)]
    edges, lower = [(i, j, cells[i][j]) for i in range(2) for j in range(3)], [[0, rng.randrange(2), 0], [0, 0, 0]]
    solutions = [
        x
        for x in itertools.product(range(3), repeat=6)
        if degrees(edges, x, [0])[:2] == supply
        and all(1 <= d <= 3 for d in degrees(edges, x, [1])[:3])
        and x[1] >= lower[0][1]
    ]
    return (
        edges,
        solutions,
        lambda: solve_transport(supply, Between(1, 3), cells, algebra=algebra, upper=2, lower=lower),
    )


def flow(rng, cost, algebra):
    edges = [(i, j, cost()) for i, j in [(0, 1), (1, 3), (2, 3), *(rng.sample(range(4), 2) for _ in range(3))]]
    solutions = [
        x
        for x in itertools.product(range(3), repeat=6)
        if np.subtract(degrees(edges, x, [0]), degrees(edges, x, [1])).tolist() == [3, 0, 0, -3, 0, 0]
    ]
    return edges, solutions, lambda: solve_flow(edges, {0: 3, 3: -3}, algebra=algebra, upper=2)


def general(rng, cost, algebra, low, high):
    edges = [(i, j, cost()) for i, j in [(0, 1), (2, 3), (4, 5), *(rng.sample(range(6), 2) for _ in range(5))]]
    solutions = itertools.product(range(2), repeat=8)
    solutions = [x for x in solutions if all(low <= d <= high for d in degrees(edges, x, [0, 1]))]
    if high > 1:
        return edges, solutions, lambda: degree_constrained_subgraph(edges, Between(low, high), algebra=algebra)
    return edges, solutions, lambda: minimum_matching(edges, cardinality=("any", "perfect")[low], algebra=algebra)


PROBLEMS = {"pairs": pairs, "plan": plan, "flow": flow} | {
    f"degrees {low} to {high}": functools.partial(general, low=low, high=high) for low, high in ((0, 1), (1, 1), (1, 2))
}
SEEDS = 8


@pytest.mark.parametrize(
    ("order", "name"), [(x, y) for x in ORDERS for y in PROBLEMS if ORDERS[x][1] or not y.startswith("degrees")]
)
def test_against_brute_force(order, name, monkeypatch):
    algebra, width = ORDERS[order]
    calls = spy(monkeypatch, LAST if width else LEVELS)
    for seed in range(SEEDS):
        rng = random.Random(seed)

        def cost(rng=rng, seed=seed):
            last = rng.randrange(3 if seed % 2 else 50)
            return (*rng.choices([0, 0, 0, 1, -1], k=width - 1), last) if width else last

        edges, solutions, solve = PROBLEMS[name](rng, cost, algebra)
        if not solutions:
            with pytest.raises(Infeasible):
                solve()
            continue
        result = in_both_tiers(solve)
        totals = [
            total(algebra, (edge[2] for edge, x in zip(edges, amounts) for _ in range(x))) for amounts in solutions
        ]
        assert result.cost in totals and not any(algebra.less(other, result.cost) for other in totals)
        with in_tier("interpreted"):
            pickle.loads(pickle.dumps(result)).verify()
        assert result.compiled
    assert calls


@pytest.mark.parametrize("distinct", [4, 30])
def test_levels_agree_with_powers_at_size(distinct, monkeypatch):
    rng, calls = np.random.default_rng(distinct), spy(monkeypatch, LEVELS)
    ranks = (np.hypot(*(rng.random((2, 90, 1)) - rng.random((2, 1, 70)))) * distinct).astype(int)
    supply, demand = rng.integers(1, 9, 90), Between(3, 9)
    result = in_both_tiers(lambda: solve_transport(supply, demand, ranks, algebra=KLargest()))
    with in_tier("interpreted"):
        assert sum(1024**x for x in result.cost) == solve_transport(supply, demand, 1024 ** ranks.astype(object)).cost
        assert isinstance(result.certificate, Potentials) and calls


@pytest.mark.parametrize("change", ["none", "dearer columns", "a far dearer row", "one cheaper cell"])
def test_a_matrix_of_few_values_is_first_solved_on_its_least(change, monkeypatch):
    searches = spy(monkeypatch, "costgraph._pricing.threshold.by_threshold")
    matrix = np.random.default_rng(0).integers(1, 4, size=(150, 160))
    matrix[:, :70] += change == "dearer columns"
    matrix[7] += 3 * (change == "a far dearer row")
    matrix[1, 3] *= change != "one cheaper cell"
    result = in_both_tiers(lambda: assignment(matrix, algebra=KLargest()))
    assert sum(151**x for x in result.cost) == (151**matrix)[linear_sum_assignment(151**matrix)].sum()
    assert bool(searches) == (change in ("a far dearer row", "one cheaper cell"))


def test_levels_take_amounts_beyond_a_word():
    with in_tier("interpreted"):
        plan = solve_transport([10**30, 2], [10**30 + 1, 1], [[1, 5], [3, 4]], algebra=KLargest(3))
    assert plan.cost == (4, 3, 1)


def test_the_largest_costs_under_a_limit_keep_their_duals():
    result = assignment([[1, 9], [2, 8]], algebra=KLargest(), limit=5)
    result.verify()
    assert result.cost == (1,)


@pytest.mark.parametrize("choices", [2, 12])
def test_the_worst_edge_is_the_least_at_which_scipy_keeps_the_total(choices, monkeypatch):
    rng, calls = np.random.default_rng(choices), spy(monkeypatch, LAST)
    first, last = rng.integers(choices, size=(100, 100)), rng.integers(10**6, size=(100, 100))
    result = in_both_tiers(lambda: assignment(np.stack([first, last], 2), algebra=Lexicographic(Sum(), Max())))
    least, worst = result.cost
    totals = [x[linear_sum_assignment(x)].sum() for x in (first + 999 * y for y in (0, last > worst, last >= worst))]
    assert least == totals[0] == totals[1] < totals[2] and calls


@pytest.mark.parametrize("other", [(0.1 + 0.2, 1), (0.3, 7)])
def test_no_witness_proves_an_answer_that_is_worse_in_either_priority(other):
    with in_tier("interpreted"):
        result = assignment([[(0.3, 5), other]], algebra=Lexicographic(Sum(), Max()))
        result.verify()
        with pytest.raises(VerificationError, match="better solution"):
            evolve(result, edge_ids=np.array([1]), cost=other, costs=result.graph.costs[0, 1:]).verify()


def test_only_the_earlier_priorities_make_a_flow_unbounded():
    def solve(gain):
        graph = DiGraph.from_arrays([0, 1, 2], [1, 2, 1], [(1, 9), (0, 4), (-gain, 6)])
        return solve_flow(graph, {0: 1, 1: -1}, algebra=Lexicographic(Sum(), Min()))

    assert solve(0).cost == (1, 4)
    with pytest.raises(Unbounded):
        solve(1)


@pytest.mark.parametrize(("first", "cost"), [(Product(), 0.25), (KLargest(), (0.5, 0.5))])
def test_an_earlier_priority_may_be_lifted(first, cost):
    with in_tier("interpreted"):
        result = assignment([[(0.5, 7), (0.5, 2)], [(0.5, 3), (0.5, 9)]], algebra=Lexicographic(first, Max()))
        result.verify()
    assert result.cost == (cost, 3)


def test_real_amounts_are_proved():
    with in_tier("interpreted"):
        cells = [[(1, 7), (1, 2)], [(1, 3), (1, 9)]]
        plan = solve_transport([0.5, 0.25], [0.25, 0.5], cells, algebra=Lexicographic(Sum(), Max()))
        plan.verify()
    assert plan.cost == (0.75, 3)
