"""Rows for the contraction engine."""

import os
from unittest import mock

import numpy as np

from arborescence import minimum_arborescence
from benchmarks import graphs
from benchmarks.harness import Race, Row, verified
from benchmarks.peers import lemon, module
from costgraph import DiGraph


class Saturating:
    """A user's algebra. The cap is never reached here, so the answer can be compared."""

    identity = 0
    dtype = np.int64
    cap = 2**50

    def combine(self, a, b):
        return min(a + b, self.cap)

    def less(self, a, b):
        return a < b


def solver(edges, **options):
    return lambda: minimum_arborescence(DiGraph.from_arrays(*edges), 0, **options)


def cost_of(solve):
    return lambda: solve().cost


def against_lemon(edges):
    return Race(cost_of(solver(edges)), (lemon("arborescence", *edges),))


def against_spanning_tree(n):
    tails, heads, costs = edges = graphs.sparse(n, 5 * n)
    sparse, csgraph = module("scipy.sparse"), module("scipy.sparse.csgraph")

    def peer():
        return csgraph.minimum_spanning_tree(sparse.csr_array((costs, (tails, heads)), shape=(n, n)))

    return Race(cost_of(solver(edges)), (peer,), verified(solver(edges)))


def interpreted_against_networkx(n):
    edges, networkx = graphs.sparse(n, 5 * n), module("networkx")

    def ours():
        with mock.patch.dict(os.environ, EDMONDS_TIER="interpreted"):
            return solver(edges)().cost

    def peer():
        graph = networkx.MultiDiGraph()
        graph.add_weighted_edges_from(edge for edge in zip(*(x.tolist() for x in edges)) if edge[1] != 0)
        return int(networkx.minimum_spanning_arborescence(graph).size("weight"))

    return Race(ours, (peer,))


def users_algebra(edges):
    return Race(cost_of(solver(edges, algebra=Saturating())), (cost_of(solver(edges)),))


def geometric():
    return graphs.geometric(200_000)


ROWS = [
    Row("arborescence, geometric, 4·10⁶ edges", "LEMON", 2, lambda: against_lemon(geometric())),
    Row(
        "arborescence, complete, 2,000 nodes, from edge arrays",
        "LEMON",
        2,
        lambda: against_lemon(graphs.complete(graphs.random_matrix(2000))),
    ),
    Row("arborescence, sparse, 10⁶ nodes", "SciPy's spanning tree", 0.5, lambda: against_spanning_tree(10**6)),
    Row(
        "arborescence, sparse, 1,000 nodes, interpreted",
        "NetworkX",
        100,
        lambda: interpreted_against_networkx(1000),
    ),
    Row("arborescence, geometric, a user's algebra", "our `Sum`", 1 / 1.5, lambda: users_algebra(geometric())),
]
