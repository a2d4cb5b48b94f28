"""Rows that race the bottleneck and the order of the largest costs against our own `Sum`."""

import numpy as np

from algebra import KLargest, Max
from arborescence import minimum_arborescence
from benchmarks import graphs
from benchmarks.harness import Race, Row
from benchmarks.peers import module
from benchmarks.transports import with_amounts
from costgraph import DiGraph
from matching import assignment, minimum_matching
from transport import solve_transport


def tree(n):
    edges = graphs.sparse(n, 5 * n)
    return lambda **options: minimum_arborescence(DiGraph.from_arrays(*edges), 0, **options)


def assigned(matrix):
    return lambda **options: assignment(matrix, **options)


def paired(n):
    distances = module("scipy.spatial.distance")
    matrix = distances.squareform(distances.pdist(np.random.default_rng(graphs.SEED).random((n, 2))))
    return lambda **options: minimum_matching(matrix, cardinality="perfect", **options)


def shipped(n):
    problem = with_amounts(graphs.uniform(n))
    return lambda **options: solve_transport(*problem, **options)


def against_sum(solve, algebra):
    """The bottleneck is verified. The largest costs must begin with it."""

    def check(cost):
        bottleneck = solve(algebra=Max())
        bottleneck.verify()
        return bottleneck.cost == (cost[0] if isinstance(cost, tuple) else cost)

    solve()  # the harness warms only our side
    return Race(lambda: solve(algebra=algebra).cost, (solve,), check)


def row(work, times, solver, algebra):
    return Row(work, "our `Sum`", 1 / times, lambda: against_sum(solver(), algebra))


ALL = KLargest()
ORDERS = [
    row("`KLargest()` arborescence, sparse, 10⁴ nodes", 30, lambda: tree(10**4), ALL),
    row("`KLargest()` arborescence, sparse, 10⁵ nodes", 30, lambda: tree(10**5), ALL),
    row("`KLargest()` assignment, 300²", 30, lambda: assigned(graphs.uniform(300)), ALL),
    row("`KLargest()` assignment, 1,000²", 30, lambda: assigned(graphs.uniform(1000)), ALL),
    row("`KLargest(5)` assignment, 1,000², Euclidean", 30, lambda: assigned(graphs.euclidean(1000)), KLargest(5)),
    row("`KLargest()` perfect matching, 400 points", 30, lambda: paired(400), ALL),
    row("`KLargest()` transport, 300²", 30, lambda: shipped(300), ALL),
    row("bottleneck assignment, 1,000²", 1, lambda: assigned(graphs.uniform(1000)), Max()),
    row("bottleneck assignment, 1,000², Euclidean", 1, lambda: assigned(graphs.euclidean(1000)), Max()),
    row("bottleneck perfect matching, 400 points", 3, lambda: paired(400), Max()),
    row("bottleneck transport, 500²", 3, lambda: shipped(500), Max()),
]
