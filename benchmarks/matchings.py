"""Rows for the blossom engine and the engine of alternating paths."""

import numpy as np

import edmonds
from arborescence import minimum_arborescence
from benchmarks import graphs
from benchmarks.harness import Race, Row
from benchmarks.peers import data, lemon, module
from costgraph import DiGraph, Graph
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


def rounded_up(lengths):
    return np.ceil(lengths).astype(np.int64)


def delaunay_of(points, costs_of_lengths=rounded_up):
    starts, heads = module("scipy.spatial").Delaunay(points).vertex_neighbor_vertices
    tails = np.repeat(np.arange(len(points)), np.diff(starts))
    tails, heads = tails[tails < heads], heads[tails < heads].astype(np.int64)
    return tails, heads, costs_of_lengths(np.linalg.norm(points[tails] - points[heads], axis=1))


def tsplib_points(name):
    return np.loadtxt([x for x in data(name).read_text().splitlines() if x[:1].isdigit()])[:, 1:]


def delaunay(name):
    return delaunay_of(tsplib_points(name))


def on_random_points(sign):
    points = 10**6 * np.random.default_rng(graphs.SEED).random((3 * 10**5, 2))
    return perfect(delaunay_of(points, lambda lengths: sign * rounded_up(lengths)))


def against_rustworkx():
    tails, heads, costs = graphs.sparse(2000, 10_000)
    _, distinct = np.unique(np.minimum(tails, heads) * 2000 + np.maximum(tails, heads), return_index=True)
    edges, rustworkx = (tails[distinct], heads[distinct], costs[distinct]), module("rustworkx")

    def peer():
        graph = rustworkx.PyGraph()
        graph.extend_from_weighted_edge_list(list(zip(*(x.tolist() for x in edges))))
        return sum(graph.get_edge_data(*pair) for pair in rustworkx.max_weight_matching(graph, weight_fn=int))

    return Race(lambda: maximum_matching(Graph.from_arrays(*edges)).cost, (peer,))


def assigning(matrix):
    scipy, lap = module("scipy.optimize"), module("lap")
    peers = (lambda: matrix[scipy.linear_sum_assignment(matrix)].sum(), lambda: lap.lapjv(matrix)[0])
    return Race(lambda: assignment(matrix).cost, peers)


def pr2392():
    return edmonds.read(data("undirected/pr2392.tsp")).costs


def small_matchings(size, calls=300):
    rng, rustworkx, pairs = np.random.default_rng(graphs.SEED), module("rustworkx"), np.triu_indices(size, 1)
    lists = [list(zip(*(x.tolist() for x in (*pairs, rng.integers(1, 1000, len(pairs[0])))))) for _ in range(calls)]

    def peer(triples):
        graph = rustworkx.PyGraph()
        graph.extend_from_weighted_edge_list(triples)
        return sum(graph.get_edge_data(*pair) for pair in rustworkx.max_weight_matching(graph, weight_fn=int))

    return Race(lambda: sum(maximum_matching(x).cost for x in lists), (lambda: sum(map(peer, lists)),), calls=calls)


def from_triples(label):
    edges = tails, heads, costs = random_graph()
    triples = list(zip(map(label, tails.tolist()), map(label, heads.tolist()), costs.tolist()))
    return Race(
        lambda: minimum_arborescence(triples, root=label(0)).cost,
        (lambda: minimum_arborescence(DiGraph.from_arrays(*edges), root=0).cost,),
    )


def slow_file(name):
    graph = edmonds.read(data(f"undirected/{name}.edge"))
    return maximum((graph.tails, graph.heads, graph.costs))


def random_graph():
    return graphs.sparse(10**5, 5 * 10**5)


def with_few_costs(count):
    return maximum(graphs.recosted(graphs.sparse(20_000, 10**5), count))


EITHER = "SciPy or lap"
HEADLINE = [
    Row("maximum matching, random, 10⁵ nodes", "LEMON", 1.5, lambda: maximum(random_graph())),
    Row(
        "perfect matching, Delaunay graph of pla85900",
        "LEMON",
        1.5,
        lambda: perfect(delaunay("undirected/pla85900.tsp")),
    ),
    Row("perfect matching, pr2392, from a matrix", "LEMON", 10, lambda: perfect_on_matrix(pr2392())),
    Row("perfect matching, pr2392, from edge arrays", "LEMON", 10, lambda: perfect_on_matrix(pr2392(), True)),
    Row("assignment, 2,000², uniform", EITHER, 2, lambda: assigning(graphs.uniform(2000))),
    Row("assignment, 2,000², Euclidean", EITHER, 2, lambda: assigning(graphs.euclidean(2000))),
]
POINTS = [
    Row("perfect matching, Delaunay graph of 3·10⁵ random points", "LEMON", 3, lambda: on_random_points(1)),
    Row("perfect matching, the same with costs negated", "LEMON", 3, lambda: on_random_points(-1)),
]
GENERAL = [Row("maximum matching, random, 2,000 nodes", "rustworkx", 20, against_rustworkx)]
HARD = [
    Row("maximum matching, 20,000 nodes, equal costs", "LEMON", 1 / 3, lambda: with_few_costs(1)),
    Row("maximum matching, 20,000 nodes, two costs", "LEMON", 1 / 3, lambda: with_few_costs(2)),
    Row("maximum matching, sparse_delta_n1004", "LEMON", 1 / 3, lambda: slow_file("sparse_delta_n1004")),
    Row("maximum matching, triangles_n1002, nested deeply", "LEMON", 1 / 3, lambda: slow_file("triangles_n1002")),
    Row("perfect matching, 500², costs i·j", "LEMON", 1 / 3, lambda: perfect_on_matrix(graphs.products(500))),
    Row("assignment, 2,000², equal costs", EITHER, 1 / 3, lambda: assigning(np.ones((2000, 2000)))),
    Row("assignment, 2,000², two costs", EITHER, 1 / 3, lambda: assigning(graphs.random_matrix(2000, 2) + 1.0)),
    Row("assignment, 1,000², costs i·j", EITHER, 1 / 3, lambda: assigning(graphs.products(1000) * 1.0)),
]
CALLS = [
    Row("matching, complete, 10 nodes, from triples", "rustworkx", 0.5, lambda: small_matchings(10)),
    Row("matching, complete, 30 nodes, from triples", "rustworkx", 2, lambda: small_matchings(30)),
    Row("arborescence, 5·10⁵ triples in a list", "ours from arrays", 0.15, lambda: from_triples(int)),
    Row("arborescence, 5·10⁵ triples, named by strings", "ours from arrays", None, lambda: from_triples(str)),
]
