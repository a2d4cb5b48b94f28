"""Rows for the blossom engine and the engine of alternating paths."""

import numpy as np

import edmonds
from benchmarks import graphs
from benchmarks.harness import Race, Row
from benchmarks.peers import data, lemon, module
from costgraph import Graph
from matching import assignment, maximum_matching, minimum_matching


def maximum(edges):
    return Race(lambda: maximum_matching(Graph.from_arrays(*edges)).cost, (lemon("maximum_matching", *edges),))


def perfect(edges, matrix=None):
    def ours():
        return minimum_matching(Graph.from_arrays(*edges) if matrix is None else matrix, cardinality="perfect").cost

    return Race(ours, (lemon("minimum_perfect_matching", *edges),))


def perfect_on_matrix(matrix, as_arrays=False):
    tails, heads = np.triu_indices(len(matrix), 1)
    return perfect((tails, heads, matrix[tails, heads]), None if as_arrays else matrix)


def delaunay(name):
    points = np.loadtxt([x for x in data(name).read_text().splitlines() if x[:1].isdigit()])[:, 1:]
    starts, heads = module("scipy.spatial").Delaunay(points).vertex_neighbor_vertices
    tails = np.repeat(np.arange(len(points)), np.diff(starts))
    tails, heads = tails[tails < heads], heads[tails < heads].astype(np.int64)
    return tails, heads, np.ceil(np.linalg.norm(points[tails] - points[heads], axis=1)).astype(np.int64)


def against_rustworkx():
    tails, heads, costs = graphs.sparse(2000, 10_000)
    _, distinct = np.unique(np.minimum(tails, heads) * 2000 + np.maximum(tails, heads), return_index=True)
    edges, rustworkx = (tails[distinct], heads[distinct], costs[distinct]), module("rustworkx")

    def peer():
        graph = rustworkx.PyGraph()
        graph.extend_from_weighted_edge_list(list(zip(*(x.tolist() for x in edges))))
        return sum(graph.get_edge_data(*pair) for pair in rustworkx.max_weight_matching(graph, weight_fn=int))

    return Race(lambda: maximum_matching(Graph.from_arrays(*edges)).cost, (peer,))


def assigning(matrix, with_lap=True):
    scipy, lap = module("scipy.optimize"), module("lap")
    peers = (lambda: matrix[scipy.linear_sum_assignment(matrix)].sum(), lambda: lap.lapjv(matrix)[0])
    return Race(lambda: assignment(matrix).cost, peers[: 1 + with_lap])


def pr2392():
    return edmonds.read(data("undirected/pr2392.tsp")).costs


ROWS = [
    Row("maximum matching, random, 10⁵ nodes", "LEMON", 1.5, lambda: maximum(graphs.sparse(10**5, 5 * 10**5))),
    Row(
        "perfect matching, Delaunay graph of pla85900",
        "LEMON",
        1.5,
        lambda: perfect(delaunay("undirected/pla85900.tsp")),
    ),
    Row("perfect matching, pr2392, from a matrix", "LEMON", 10, lambda: perfect_on_matrix(pr2392())),
    Row("perfect matching, pr2392, from edge arrays", "LEMON", 10, lambda: perfect_on_matrix(pr2392(), True)),
    Row("maximum matching, random, 2,000 nodes", "rustworkx", 20, against_rustworkx),
    Row("assignment, 2,000², uniform", "SciPy or lap", 2, lambda: assigning(graphs.uniform(2000))),
    Row("assignment, 2,000², Euclidean", "SciPy or lap", 2, lambda: assigning(graphs.euclidean(2000))),
]
