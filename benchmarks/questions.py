"""Rows that race the questions to a result against our own solve. Each round asks a result that has cached nothing."""

import numpy as np
from attrs import evolve

from benchmarks import graphs, networks
from benchmarks.harness import Race, Row
from costgraph import DiGraph
from matching import assignment
from transport import solve_flow, solve_transport


def ranges(matrix, count, solves):
    result = assignment(matrix)
    edges = result.edge_ids[:count].tolist()

    def is_right(found):
        dearer = matrix.copy()
        dearer.flat[edges[-1]] = high = found[-1][1]
        return np.isclose(assignment(dearer).cost - result.cost, high - matrix.flat[edges[-1]], rtol=1e-9)

    return Race(
        lambda: list(map(evolve(result).cost_range, edges)),
        (lambda: [assignment(matrix) for _ in range(solves)],),
        is_right,
    )


def further_unit(solve, source, target):
    """``solve`` takes how much more goes from the source to the target."""
    result = solve(0)
    return Race(
        lambda: evolve(result).marginal_cost(source, target),
        (lambda: solve(0),),
        lambda rate: rate == solve(1).cost - result.cost,
    )


def in_a_plan(n):
    rng, costs, first = np.random.default_rng(graphs.SEED), graphs.random_matrix(n), np.arange(n) == 0
    demand = rng.permutation(supply := rng.integers(1, 100, n))
    return further_unit(lambda more: solve_transport(supply + more * first, demand + more * first, costs), 0, 0)


def on_roads(n):
    tails, heads, costs, upper, supply = networks.roads(n)
    graph, unit = DiGraph.from_arrays(tails, heads, costs), np.r_[1, -1, np.zeros(n - 2, int)]
    return further_unit(lambda more: solve_flow(graph, supply + more * unit, upper=upper), 0, 1)


QUESTIONS = [
    Row("the ranges of all pairs, 300², integers", "30 solves", 1, lambda: ranges(graphs.random_matrix(300), 300, 30)),
    Row(
        "the ranges of all pairs, 300², floats",
        "30 solves",
        1,
        lambda: ranges(np.random.default_rng(graphs.SEED).random((300, 300)), 300, 30),
    ),
    Row("the range of one pair, 300²", "one solve", 1, lambda: ranges(graphs.random_matrix(300), 1, 1)),
    Row("the range of one pair, 2,000²", "one solve", 1, lambda: ranges(graphs.random_matrix(2000), 1, 1)),
    Row("a marginal cost, plan of 500²", "one solve", 1, lambda: in_a_plan(500)),
    Row("a marginal cost, roads of 30,000 nodes", "one solve", 1, lambda: on_roads(30_000)),
]
