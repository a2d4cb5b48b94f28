"""Rows that race a user's orders against the built-in ones that they stand for."""

import itertools
import math

import numpy as np

from algebra import Max, Transformed
from benchmarks import graphs
from benchmarks.harness import Race, Row
from costgraph import Points
from matching import assignment, ranked_assignments
from transport import solve_transport

NORM = Transformed(lambda x: x**2, math.sqrt)
FAILURE = Transformed(lambda p: -np.log1p(-p), lambda h: -math.expm1(-h))


class Slowest:
    identity, selective, dtype = -math.inf, True, float

    def combine(self, a, b):
        return max(a, b)

    def less(self, a, b):
        return a < b


def against_hand(solve, side, algebra, calls=1):
    """The yardstick transforms the matrix, solves it under `Sum`, and transforms the cost back."""
    matrix = np.random.default_rng(graphs.SEED).random((side, side))

    def ours():
        return [solve(matrix, algebra=algebra) for _ in range(calls)][-1]

    def by_hand():
        return [algebra.inverse(solve(algebra.forward(matrix))) for _ in range(calls)][-1]

    by_hand()
    return Race(ours, (by_hand,), calls=calls)


def assigned(matrix, **options):
    return assignment(matrix, **options).cost


def hundredth(matrix, **options):
    return next(itertools.islice(ranked_assignments(matrix, **options), 99, None)).cost


def shipped(matrix, **options):
    supply, demand = np.random.default_rng(graphs.SEED).dirichlet(np.ones(len(matrix)), 2)
    return solve_transport(supply, demand, matrix, **options).cost


def on_points(count, algebra, metric, yardstick):
    sides = np.random.default_rng(graphs.SEED).random((2, count, 2))
    return Race(lambda: assigned(Points(*sides), algebra=algebra), (lambda: yardstick(Points(*sides, metric=metric)),))


BY_HAND = "`Sum`, transformed by hand"
ORDERS = [
    Row("`Transformed` assignment, 600², a 2-norm", BY_HAND, 1 / 1.5, lambda: against_hand(assigned, 600, NORM, 5)),
    Row("the same, a chance of failure", BY_HAND, 1 / 1.5, lambda: against_hand(assigned, 600, FAILURE, 5)),
    Row("`Transformed` assignment, 30²", BY_HAND, None, lambda: against_hand(assigned, 30, NORM, 200)),
    Row("`Transformed`, the first 100 assignments, 100²", BY_HAND, 1 / 1.5, lambda: against_hand(hundredth, 100, NORM)),
    Row("`Transformed` transport, 300², real amounts", BY_HAND, 1 / 1.5, lambda: against_hand(shipped, 300, NORM, 5)),
    Row(
        "`Transformed` assignment, 10⁴ points a side, a 2-norm",
        "our squared distances",
        None,
        lambda: on_points(10**4, NORM, "sqeuclidean", lambda x: math.sqrt(assigned(x))),
    ),
    Row(
        "a user's bottleneck, 5,000 points a side",
        "our `Max`",
        1 / 1.5,
        lambda: on_points(5000, Slowest(), "euclidean", lambda x: assigned(x, algebra=Max())),
    ),
]
