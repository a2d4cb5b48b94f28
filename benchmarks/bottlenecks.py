"""Rows that race a user's own bottleneck algebra against `Max`, in each package."""

import math

import numpy as np

from algebra import Max
from arborescence import minimum_arborescence
from benchmarks import graphs
from benchmarks.harness import Race, Row
from benchmarks.transports import with_amounts
from costgraph import DiGraph
from matching import assignment, minimum_matching
from transport import solve_transport


class Slowest:
    identity = -math.inf
    selective = True
    dtype = np.int64

    def combine(self, a, b):
        return b if a < b else a

    def less(self, a, b):
        return a < b


def against_max(solver, *problem, **options):
    def cost_under(algebra):
        return lambda: solver(*problem, algebra=algebra, **options).cost

    peer = cost_under(Max())
    peer()  # the harness warms only our side, and this peer has kernels to load too
    return Race(cost_under(Slowest()), (peer,))


def sparse_tree(n):
    return against_max(minimum_arborescence, DiGraph.from_arrays(*graphs.sparse(n, 5 * n)), 0)


def points(n):
    places = np.random.default_rng(graphs.SEED).integers(10**6, size=(n, 2))
    distances = np.linalg.norm(places[:, None] - places, axis=2).round().astype(np.int64)
    return against_max(minimum_matching, distances, cardinality="perfect")


RACES = {
    "arborescence, sparse, 10⁵ nodes": lambda: sparse_tree(10**5),
    "assignment, 500²": lambda: against_max(assignment, graphs.random_matrix(500)),
    "perfect matching, 400 points": lambda: points(400),
    "transport, 300²": lambda: against_max(solve_transport, *with_amounts(graphs.random_matrix(300))),
}
GENERAL = [Row(f"{work}, a user's bottleneck", "our `Max`", 1 / 1.5, race) for work, race in RACES.items()]
