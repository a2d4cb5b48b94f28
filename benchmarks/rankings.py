"""Rows that race ranked assignments against repeated solves by SciPy."""

import itertools

import numpy as np

from benchmarks import graphs
from benchmarks.harness import Race, Row
from benchmarks.peers import module
from matching import ranked_assignments


def first_200(matrix, maximize=False):
    solve = module("scipy.optimize").linear_sum_assignment
    best = matrix[solve(matrix, maximize)].sum()
    return Race(
        lambda: [result.cost for result in itertools.islice(ranked_assignments(matrix, maximize=maximize), 200)],
        (lambda: [solve(matrix, maximize) for _ in range(100)],),
        lambda costs: np.isclose(costs[0], best) and costs == sorted(costs, reverse=maximize),
    )


ORDERS = [
    Row(
        "the first 200 assignments, 100², integers",
        "100 solves by SciPy",
        1,
        lambda: first_200(graphs.random_matrix(100)),
    ),
    Row(
        "the first 200 assignments, 100², floats",
        "100 solves by SciPy",
        1,
        lambda: first_200(np.random.default_rng(graphs.SEED).random((100, 100))),
    ),
]
