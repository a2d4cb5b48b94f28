"""Rows for `Points`. A peer's time includes making its matrix, but not its Delaunay graph."""

import copy

import numpy as np

import edmonds
from benchmarks import graphs
from benchmarks.harness import Race, Row, verified
from benchmarks.matchings import delaunay_of, tsplib_points
from benchmarks.peers import data, lemon, module
from costgraph import Points
from matching import assignment, minimum_matching
from transport import solve_transport


def clouds(height, width, shifted=False):
    rng = np.random.default_rng(graphs.SEED)
    if shifted:
        return rng.normal(size=(height, 2)), rng.normal(size=(width, 2)) * [2, 0.5] + 1
    return rng.random((height, 2)), rng.random((width, 2))


def equal_masses(rows, columns):
    return np.full(len(rows), 1 / len(rows)), np.full(len(columns), 1 / len(columns)), rows, columns


def images(side):
    files = (np.fromfile(data(f"transport/image256_{number}.dat")) for number in (0, 1))
    pixels = np.indices((side, side)).reshape(2, -1).T
    return *(x.reshape(side, 256 // side, side, 256 // side).sum(axis=(1, 3)).ravel() for x in files), pixels, pixels


def shipping(supply, demand, rows, columns):
    return lambda: solve_transport(supply, demand, Points(rows, columns, metric="sqeuclidean"))


def against_pot(problem):
    (supply, demand, rows, columns), ot = problem, module("ot")

    def peer():
        return float(ot.emd2(supply, demand, ot.dist(rows * 1.0, columns * 1.0), numItermax=10**9))

    return Race(lambda: shipping(*problem)().cost, (peer,))


def alone(solve, *yardsticks):
    """The certificate is checked on the result that was timed last."""
    results = []

    def ours():
        results[:] = [solve()]
        return results[0].cost

    return Race(ours, yardsticks, verified(lambda: results[0]))


def against_scipy(rows, columns):
    optimize, spatial = module("scipy.optimize"), module("scipy.spatial.distance")

    def peer():
        matrix = spatial.cdist(rows, columns)
        return matrix[optimize.linear_sum_assignment(matrix)].sum()

    return Race(lambda: assignment(Points(rows, columns)).cost, (peer,))


def against_delaunay(coordinates, make):
    peer = lemon("minimum_perfect_matching", *delaunay_of(coordinates))
    return alone(lambda: minimum_matching(make(), cardinality="perfect"), peer)


def scattered(count, clusters=0):
    rng = np.random.default_rng(graphs.SEED)
    points = rng.random((count, 2)) * 10**6
    if clusters:
        points = points[rng.integers(clusters, size=count)] + rng.normal(size=(count, 2)) * 10**4
    return against_delaunay(points, lambda: Points(points))


def drilled():
    graph = edmonds.read(data("undirected/pla85900.tsp"))
    return against_delaunay(tsplib_points("undirected/pla85900.tsp"), lambda: copy.deepcopy(graph))


DELAUNAY = "LEMON, on the Delaunay graph alone"
POINTS = [
    Row("transport, 4,000 points a side", "POT", 5, lambda: against_pot(equal_masses(*clouds(4000, 4000)))),
    Row("the same, of unlike Gaussians", "POT", 5, lambda: against_pot(equal_masses(*clouds(4000, 4000, True)))),
    Row("transport, 64² images", "POT", 30, lambda: against_pot(images(64))),
    Row("transport, 128² images", "ours at 64²", 1 / 15, lambda: alone(shipping(*images(128)), shipping(*images(64)))),
    Row("transport, 10⁵ points a side", "", None, lambda: alone(shipping(*equal_masses(*clouds(10**5, 10**5))))),
    Row("transport, 10⁶ points to 50", "", None, lambda: alone(shipping(*equal_masses(*clouds(10**6, 50))))),
    Row("assignment, 4,000 points a side", "SciPy", None, lambda: against_scipy(*clouds(4000, 4000))),
    Row("perfect matching, all pairs of 10⁵ points", DELAUNAY, 0.5, lambda: scattered(10**5)),
    Row("the same, in 100 clusters", DELAUNAY, 0.5, lambda: scattered(10**5, 100)),
    Row("perfect matching, all pairs of pla85900", DELAUNAY, 0.5, drilled),
]
