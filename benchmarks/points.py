"""Rows for `Points`. A peer's time includes making its matrix, but not its Delaunay graph."""

import copy
from functools import partial

import numpy as np

import edmonds
from benchmarks import graphs
from benchmarks.harness import Race, Row, verified
from benchmarks.matchings import delaunay_of, tsplib_points
from benchmarks.peers import data, lemon, module
from costgraph import Points
from matching import assignment, minimum_matching
from transport import solve_transport


def cloud(rng, count, shape):
    points = rng.random((count, 2))
    if shape == "in 100 clusters":
        return points[rng.integers(100, size=count)] + rng.normal(size=(count, 2)) / 100
    if shape == "collinear":
        return points[:, :1] * [1, 2]
    return points[rng.integers(count // 5, size=count)] if shape == "repeated" else points


def clouds(height, width, shape="uniform"):
    rng = np.random.default_rng(graphs.SEED)
    if shape == "of unlike Gaussians":
        return rng.normal(size=(height, 2)), rng.normal(size=(width, 2)) * [2, 0.5] + 1
    return cloud(rng, height, shape), cloud(rng, width, shape)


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


def against_scipy(rows, columns, metric="euclidean"):
    optimize, spatial = module("scipy.optimize"), module("scipy.spatial.distance")

    def peer():
        matrix = spatial.cdist(rows, columns, metric)
        return matrix[optimize.linear_sum_assignment(matrix)].sum()

    return Race(lambda: assignment(Points(rows, columns, metric=metric)).cost, (peer,))


def scores(height, width, metric="euclidean", digits=17):
    """Propensity scores: the treated crowd where the controls are few."""
    rng = np.random.default_rng(graphs.SEED)
    return rng.beta(4, 3, (height, 1)).round(digits), rng.beta(2, 5, (width, 1)).round(digits), metric


def scored(*sizes, **options):
    rows, columns, metric = scores(*sizes)
    return alone(lambda: assignment(Points(rows, columns, metric=metric), **options))


def on_a_line(are_equal):
    (rows, columns, a, b), ot = np.random.default_rng(graphs.SEED).random((4, 4000)), module("ot")
    a, b = (np.full(len(x), 1 / len(x)) if are_equal else x / x.sum() for x in (a, b))
    return Race(lambda: shipping(a, b, rows, columns)().cost, (lambda: float(ot.emd2_1d(rows, columns, a, b)),))


def embeddings(solve, axes):
    (rows, columns), ot = np.random.default_rng(graphs.SEED).normal(size=(2, 1500, axes)), module("ot")
    return Race(lambda: solve(Points(rows, columns)).cost, (lambda: solve(ot.dist(rows, columns, "euclidean")).cost,))


def against_delaunay(coordinates, make):
    peer = lemon("minimum_perfect_matching", *delaunay_of(coordinates))
    return alone(lambda: minimum_matching(make(), cardinality="perfect"), peer)


def scattered(shape):
    """Collinear and repeated points have no Delaunay graph, so they race our uniform ones."""
    points, uniform = (cloud(np.random.default_rng(graphs.SEED), 10**5, x) * 10**6 for x in (shape, "uniform"))
    if shape in ("collinear", "repeated"):
        return alone(*(partial(pairing, x) for x in (points, uniform)))
    return against_delaunay(points, lambda: Points(points))


def pairing(points):
    return minimum_matching(Points(points), cardinality="perfect")


def shipped(shape):
    return against_pot(equal_masses(*clouds(4000, 4000, shape)))


def drilled():
    graph = edmonds.read(data("undirected/pla85900.tsp"))
    return against_delaunay(tsplib_points("undirected/pla85900.tsp"), lambda: copy.deepcopy(graph))


SHAPES = ["of unlike Gaussians", "in 100 clusters", "collinear", "repeated"]
DELAUNAY = "LEMON, on the Delaunay graph alone"
PRODUCT = "a matrix product, then ours"
POINTS = [
    Row("transport, 4,000 points a side", "POT", 5, partial(shipped, "uniform")),
    *(Row(f"the same, {shape}", "POT", 5, partial(shipped, shape)) for shape in SHAPES),
    Row("transport, 64² images", "POT", 30, lambda: against_pot(images(64))),
    Row("transport, 128² images", "ours at 64²", 1 / 15, lambda: alone(shipping(*images(128)), shipping(*images(64)))),
    Row("transport, 10⁵ points a side", "", None, lambda: alone(shipping(*equal_masses(*clouds(10**5, 10**5))))),
    Row("transport, 10⁶ points to 50", "", None, lambda: alone(shipping(*equal_masses(*clouds(10**6, 50))))),
    Row("assignment, 4,000 points a side", "SciPy", None, lambda: against_scipy(*clouds(4000, 4000))),
    Row("transport on a line, 4,000 points a side", "POT's emd2_1d", 0.1, partial(on_a_line, True)),
    Row("the same, with random masses", "POT's emd2_1d", 0.1, partial(on_a_line, False)),
    Row("assignment on a line, 1,000 scores a side", "SciPy", 5, lambda: against_scipy(*scores(1000, 1000))),
    Row("the same, 1,000 to 3,000", "SciPy", 5, lambda: against_scipy(*scores(1000, 3000))),
    Row("the same, squared, of three digits", "SciPy", 5, lambda: against_scipy(*scores(1000, 3000, "sqeuclidean", 3))),
    Row("assignment on a line, 10⁵ scores to 3·10⁵", "", None, partial(scored, 10**5, 3 * 10**5)),
    Row("the same, with a limit", "", None, partial(scored, 10**5, 3 * 10**5, limit=0.03)),
    Row("assignment, 1,500 embeddings a side in 100 dimensions", PRODUCT, 0.7, partial(embeddings, assignment, 100)),
    Row("the same, in 1,000 dimensions", PRODUCT, 0.7, partial(embeddings, assignment, 1000)),
    Row("transport, 1,500 embeddings a side", PRODUCT, 0.7, partial(embeddings, partial(solve_transport, 1, 1), 100)),
    Row("perfect matching, all pairs of 10⁵ points", DELAUNAY, 0.5, partial(scattered, "uniform")),
    Row("the same, in 100 clusters", DELAUNAY, 0.5, partial(scattered, "in 100 clusters")),
    *(Row(f"the same, {shape}", "ours, uniform", None, partial(scattered, shape)) for shape in SHAPES[2:]),
    Row("perfect matching, all pairs of pla85900", DELAUNAY, 0.5, drilled),
]
