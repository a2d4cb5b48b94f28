"""No least-cost flow goes round a cycle that gains nothing, and what stands on maximum flows keeps its optimum."""

import random

import networkx as nx
import numpy as np
import pytest
from spying import spy

from algebra import KLargest, Lexicographic, Max, Min, Reversed, Sum
from costgraph import Between, Bipartite, DiGraph, Infeasible
from transport import Convex, PiecewiseLinear, Quadratic, Unbounded, solve_flow, solve_transport

MODELS = ["sum", "gains", "floats", "greatest", "max", "min", "largest", "sum, max", "sum, min", "pieces", "squares"]
MODELS += ["function"]


def priced(model, rng, ends):
    """The graph's costs, the options, and the cost of a flow in a form that compares as the algebra does."""
    low = 0 if model in ("sum", "max", "largest", "min") else -1
    first, second = ([rng.choice([low, 0, 0, 1]) for _ in ends] for _ in range(2))

    def total(flow):
        return sum(x * cost for x, cost in zip(flow, first))

    def paid(flow, costs):
        return [cost for x, cost in zip(flow, costs) for _ in range(min(x, 2))]

    def by_ends(tail, head, x):
        return max(0, x - 3) * (tail % 2) + x * ((tail + head) % 3 - 1)

    squares, pairs = np.abs(second), list(zip(first, second))
    return {
        "floats": ([0.1 * x for x in first], {}, total),
        "greatest": ([-x for x in first], {"algebra": Reversed(Sum())}, total),
        "max": (first, {"algebra": Max()}, lambda x: max(paid(x, first), default=-9)),
        "min": (first, {"algebra": Min()}, lambda x: min(paid(x, first), default=9)),
        "largest": (first, {"algebra": KLargest(2)}, lambda x: sorted(paid(x, first))[::-1][:2]),
        "sum, max": (
            pairs,
            {"algebra": Lexicographic(Sum(), Max())},
            lambda x: (total(x), max(paid(x, second), default=-9)),
        ),
        "sum, min": (
            pairs,
            {"algebra": Lexicographic(Sum(), Min())},
            lambda x: (total(x), min(paid(x, second), default=9)),
        ),
        "pieces": (
            first,
            {"costs": PiecewiseLinear([3], np.c_[first, first + squares])},
            lambda x: total(x) + np.maximum(np.array(x) - 3, 0) @ squares,
        ),
        "squares": (first, {"costs": Quadratic(squares, first)}, lambda x: total(x) + np.square(x) @ squares),
        "function": (first, {"costs": Convex(by_ends)}, lambda x: sum(by_ends(*e, n) for e, n in zip(ends, x))),
    }.get(model, (first, {}, total))


@pytest.mark.parametrize("model", MODELS)
def test_every_cycle_that_is_left_gains(model, monkeypatch):
    monkeypatch.setenv("EDMONDS_TIER", "interpreted")
    rng, solved = random.Random(model), 0
    for _ in range(80):
        ends = [(rng.randrange(6), rng.randrange(6)) for _ in range(16)]
        costs, options, cost_of = priced(model, rng, ends)
        upper = [rng.choice([2, 5, 9, 9, None if model in MODELS[:7] else 9]) for _ in ends]
        lower = [int(rng.random() < 0.05) for _ in ends]
        supply = {0: 4, 1: rng.choice([2, Between(0, 5)]), 2: -3, 3: -3}
        graph = DiGraph.from_edges([(*pair, cost) for pair, cost in zip(ends, costs)], range(6))
        try:
            result = solve_flow(graph, supply, lower=lower, upper=upper, partial=rng.random() < 0.5, **options)
        except (Infeasible, Unbounded):
            continue
        result.verify()
        flow, spare, solved = result.flow.tolist(), nx.DiGraph(), solved + 1
        for edge, (tail, head) in enumerate(ends):
            if flow[edge] > lower[edge]:
                spare.add_edges_from([(f"node {tail}", edge), (edge, f"node {head}")])
        for cycle in nx.simple_cycles(spare):
            assert cost_of(flow) < cost_of([x - (edge in cycle) for edge, x in enumerate(flow)]), (graph.edges, flow)
    assert solved > 20


def test_positive_costs_are_not_searched_for_cycles(monkeypatch):
    calls = spy(monkeypatch, "transport._idle.without_cycles")
    for cost, count in ((1, 0), (0, 1)):
        solve_flow([(0, 1, cost), (1, 0, 1)], {0: 1, 1: -1})
        assert len(calls) == count


@pytest.mark.parametrize("scale", [1, 10**20])
def test_a_long_list_finds_its_bottleneck_by_maximum_flows(tier, scale, monkeypatch):
    rng, calls = np.random.default_rng(0), spy(monkeypatch, "transport._run.within_least_rank")
    for count in range(4, 30, 3):
        rows, columns = np.repeat(np.arange(count), 3), (np.arange(count)[:, None] + [0, 1, 3]).ravel() % count
        graph = Bipartite.from_arrays(rows, columns, rng.integers(100, size=3 * count))
        amounts = [scale * x for x in rng.integers(2, 9, count).tolist()]
        options = {"lower": (rng.random(3 * count) < 0.05) * 1, "algebra": Max(), "partial": True}
        results = []
        for least in (10**9, 0):
            monkeypatch.setattr("transport._run._LONG_LIST", least)
            calls.clear()
            results.append(solve_transport(amounts, Between(0, amounts[::-1]), graph, **options))
            assert bool(calls) == (least == 0)
        assert results[0].cost == results[1].cost and sum(results[0].amounts) == sum(results[1].amounts)
