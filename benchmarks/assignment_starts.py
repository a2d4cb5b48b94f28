"""Rows for an assignment that is solved again with `start=`, against our own cold solve."""

import functools

import numpy as np

from benchmarks.assignments import generator
from benchmarks.harness import Race, Row
from benchmarks.peers import module
from costgraph import Bipartite, Points
from matching import assignment


def uniform(rng, height, width):
    return rng.random((height, width))


def integers(rng, height, width):
    return rng.integers(10**6, size=(height, width))


def euclidean(rng, height, width):
    """The columns are the same points each time."""
    return module("scipy.spatial.distance").cdist(rng.random((height, 2)), np.random.default_rng(1).random((width, 2)))


def changed(draw, height, width, share=0.01):
    """A matrix, and the same with this share of its rows drawn again."""
    rng, count = generator(), int(share * height)
    after = (before := draw(rng, height, width)).copy()
    after[rng.choice(height, count, replace=False)] = draw(rng, count, width)
    return before, after


def again(start, build, **options):
    return Race(
        lambda: assignment(build(), start=start, **options).cost, (lambda: assignment(build(), **options).cost,)
    )


def matrix(draw, height=2000, width=2000, share=0.01, **options):
    before, after = changed(draw, height, width, share)
    return again(assignment(before, **options), lambda: after, **options)


def shuffled(n=2000):
    (before, after), (rows, columns) = changed(euclidean, n, n), (generator().permutation(n) for _ in range(2))
    labels = [[f"{side} {x}" for x in order] for side, order in (("row", rows), ("column", columns))]
    start = assignment(
        Bipartite.from_matrix(before, *([f"{side} {x}" for x in range(n)] for side in ("row", "column")))
    )
    return again(start, functools.partial(Bipartite.from_matrix, after[np.ix_(rows, columns)], *labels))


def points(n=5000):
    (before, after), others = changed(uniform, n, 2), np.random.default_rng(1).random((n, 2))
    return again(assignment(Points(before, others)), lambda: Points(after, others))


COLD = "our cold solve"
QUESTIONS = [
    Row("`start=`, assignment, uniform, 2,000², 1% of the rows changed", COLD, 3, lambda: matrix(uniform)),
    Row("`start=`, the same in integers", COLD, 3, lambda: matrix(integers)),
    Row("`start=`, the same, Euclidean", COLD, 3, lambda: matrix(euclidean)),
    Row("`start=`, the same, with labels in another order", COLD, 3, shuffled),
    Row("`start=`, the same, 700²", COLD, 3, lambda: matrix(euclidean, 700, 700)),
    Row("`start=`, the same, 1,950 by 2,000", COLD, 3, lambda: matrix(euclidean, 1950)),
    Row("`start=`, assignment, 5,000 points a side, 1% moved", COLD, None, points),
    Row("`start=`, assignment, 2,000², from an unrelated matrix", COLD, 1 / 1.3, lambda: matrix(uniform, share=1)),
]
