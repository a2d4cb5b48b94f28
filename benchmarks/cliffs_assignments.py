"""Rows for assignments one step away from tame numbers: stand-ins, likelihoods, limits, lines and few costs."""

import itertools
import sys

import numpy as np

from benchmarks.assignments import clouds, generator, stream
from benchmarks.harness import Race, Row, verified
from benchmarks.peers import module
from costgraph import Bipartite
from matching import assign_batch, assignment, ranked_assignments


def shapes(rng):
    return rng.integers(10, 61, (500, 2))


def gated(gate):
    """Tracks and detections, of which each has about two within the gate."""
    rng = generator()
    distances = (clouds(*shape, rng=rng) for shape in shapes(rng))
    return stream([np.where(x**2 * np.pi * max(x.shape) < 2, x, gate) for x in distances])


def likelihoods(sigma):
    rng = generator()
    return stream([np.exp(-((clouds(*shape, rng=rng) / sigma) ** 2)) for shape in shapes(rng)], maximize=True)


def with_maxsize(n):
    """SciPy rounds these integers, so the answer is verified instead."""
    rng, scipy = generator(), module("scipy.optimize").linear_sum_assignment
    matrix = np.where(rng.random((n, n)) < 0.7, sys.maxsize, rng.integers(0, 10**4, (n, n)))
    return Race(lambda: assignment(matrix).cost, (lambda: scipy(matrix),), verified(lambda: assignment(matrix)))


def float_limit(is_batch):
    stack = generator().integers(0, 1000, (500, 30, 30))
    floats = stack.astype(float)

    def total(matrices):
        if is_batch:
            columns = assign_batch(matrices, limit=60.5)
            return float((np.take_along_axis(matrices, columns[..., None], 2)[..., 0] - 60.5)[columns >= 0].sum())
        return sum(assignment(x, limit=60.5).cost for x in matrices)

    return Race(lambda: total(stack), (lambda: total(floats),), calls=1 if is_batch else len(stack))


def on_a_line(n):
    ones, others = generator().random((2, n))
    return stream([np.abs(ones[:, None] - others)])


def few_costs(n):
    rng = generator()
    rows, columns = np.repeat(np.arange(n), 8), rng.integers(0, n, 8 * n)
    columns[::8] = rng.permutation(n)
    few, many = (rng.integers(1, most, 8 * n) for most in (4, 10**6))

    def solve(costs):
        return assignment(Bipartite.from_arrays(rows, columns, costs))

    return Race(lambda: solve(few).cost, (lambda: solve(many),), verified(lambda: solve(few)))


def ranking(matrix, share, stand_in):
    gated = np.where(share > generator().random(matrix.shape[::-1]).T, stand_in, matrix)

    def first(costs):
        return [result.cost for result in itertools.islice(ranked_assignments(costs), 100)]

    def check(costs):
        return costs[0] == assignment(gated).cost and costs == sorted(costs)

    return Race(lambda: first(gated), (lambda: first(matrix),), check)


def ranking_row(name, dtype, share, stand_in):
    matrix = (generator().random((60, 60)) * 10**4).astype(dtype) if dtype is int else generator().random((60, 60))
    work = f"the first 100 assignments, 60², {share:.0%} {name}"
    return Row(work, "ours without", 0.3, lambda: ranking(matrix, share, stand_in))


CLIFFS = [
    Row("assignment, 10 to 60 a side, gated with 1e5", "SciPy", 0.5, lambda: gated(1e5)),
    Row("the same, gated with 1e9", "SciPy", 0.5, lambda: gated(1e9)),
    Row("the same shapes, likelihoods with σ = 0.1, maximised", "SciPy", 0.5, lambda: likelihoods(0.1)),
    Row("the same with σ = 0.02", "SciPy", 0.5, lambda: likelihoods(0.02)),
    Row("assignment, 700², 70% `sys.maxsize`", "SciPy", 1, lambda: with_maxsize(700)),
    Row("assignment, 1,500², 70% `sys.maxsize`", "SciPy", 1, lambda: with_maxsize(1500)),
    Row("a float `limit` on 30² integers, one call each", "ours on floats", 0.5, lambda: float_limit(False)),
    Row("a float `limit` on a batch of 500 such", "ours on floats", 0.5, lambda: float_limit(True)),
    Row("assignment on a line, 724²", "SciPy", 1, lambda: on_a_line(724)),
    Row("assignment on a line, 730²", "SciPy", 1, lambda: on_a_line(730)),
    Row("assignment on a line, 2,000²", "SciPy", 1, lambda: on_a_line(2000)),
    Row("assignment, sparse, 10⁵ rows, three distinct costs", "ours on many", 1 / 3, lambda: few_costs(10**5)),
    ranking_row("gated with 1e9", float, 0.97, 1e9),
    ranking_row("`sys.maxsize`", int, 0.7, sys.maxsize),
]
