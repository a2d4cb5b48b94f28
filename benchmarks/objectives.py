"""Rows that race the objectives against one plain solve."""

import numpy as np

from benchmarks import graphs
from benchmarks.harness import Race, Row
from edmonds import objectives
from matching import assignment


def against_one_solve(objective, matrix, *arguments):
    def check(value):
        best = objective(assignment, matrix, *arguments)
        best.verify()
        return best.value == value

    assignment(matrix)  # the harness warms only our side
    return Race(lambda: objective(assignment, matrix, *arguments).value, (lambda: assignment(matrix),), check)


def row(objective, kind, costs, *arguments):
    work = f"`{objective.__name__}`{''.join(f' of {k}' for k in arguments)}, assignment, 300², {kind}"
    return Row(work, "our `Sum`", 1 / 300, lambda: against_one_solve(objective, costs(300), *arguments))


def uniform(n):
    return np.random.default_rng(graphs.SEED).random((n, n))


ORDERS = [
    row(objective, kind, costs, *arguments)
    for objective, *arguments in [(objectives.least_range,), *((objectives.least_top_sum, k) for k in (3, 100, 290))]
    for kind, costs in (("uniform", uniform), ("Euclidean", graphs.euclidean))
]
