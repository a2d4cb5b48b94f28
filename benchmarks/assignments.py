"""Rows for assignments as people call them: small and varied, sparse, partial, contended, limited and in batches."""

import numpy as np

import edmonds
from benchmarks import graphs
from benchmarks.harness import Race, Row
from benchmarks.matchings import assigning
from benchmarks.peers import module
from costgraph import Bipartite
from matching import assign_batch, assignment, minimum_matching


def generator():
    return np.random.default_rng(graphs.SEED)


def stream(matrices, drop_in=False, maximize=False):
    scipy = module("scipy.optimize").linear_sum_assignment

    def ours():
        if drop_in:
            return [edmonds.linear_sum_assignment(x, maximize) for x in matrices]
        return [assignment(x, maximize=maximize).cost for x in matrices]

    def check(answers):
        costs = [x[pairs].sum(dtype=float) for x, pairs in zip(matrices, answers)] if drop_in else answers
        return np.allclose(costs, [x[scipy(x, maximize)].sum(dtype=float) for x in matrices], rtol=1e-12)

    return Race(ours, (lambda: [scipy(x, maximize) for x in matrices],), check, len(matrices))


def varied():
    rng = generator()
    return [rng.random(shape) for shape in rng.integers(5, 61, (1000, 2))]


def whole_and_varied():
    return [(1000 * x).astype(np.int32) for x in varied()]


def detections():
    rng = generator()
    return [rng.random((300, width), np.float32) for width in rng.integers(1, 31, 1000)]


def gated():
    rng = generator()
    hidden = ((rng.random((30, 30)) < 0.72) & ~rng.permutation(np.eye(30, dtype=bool)) for _ in range(1000))
    return [np.where(x, np.inf, rng.random((30, 30))) for x in hidden]


def clouds(height, width, shift=0.0, metric="euclidean", rng=None):
    rng = rng or generator()
    return module("scipy.spatial.distance").cdist(rng.random((height, 2)), rng.random((width, 2)) + [shift, 0], metric)


def euclidean(n, count):
    rng = generator()
    return stream([clouds(n, n, rng=rng) for _ in range(count)])


def sparse(n=10**5, degree=10):
    rng, tools = generator(), module("ortools.graph.python.linear_sum_assignment")
    rows, columns = np.repeat(np.arange(n), degree), rng.integers(n, size=n * degree)
    columns[::degree], costs = rng.permutation(n), rng.integers(10**6, size=n * degree)

    def peer():
        solver = tools.SimpleLinearSumAssignment()
        solver.add_arcs_with_cost(rows, columns, costs)
        solver.solve()
        return solver.optimal_cost()

    return Race(lambda: assignment(Bipartite.from_arrays(rows, columns, costs)).cost, (peer,))


def partial(n=20_000):
    rng = generator()
    edges = (*rng.integers(n, size=(2, 2 * n)), rng.integers(10**6, size=2 * n), (n, n))

    def peer():
        return minimum_matching(Bipartite.from_arrays(*edges), cardinality="maximum").cost

    peer()
    return Race(lambda: assignment(Bipartite.from_arrays(*edges), partial=True).cost, (peer,))


def contended(n=2000):
    matrix, pot, ones = clouds(n, n, 0.5, "sqeuclidean"), module("ot"), np.ones(n)
    race = assigning(matrix)
    return race._replace(peers=(*race.peers, lambda: np.vdot(pot.emd(ones, ones, matrix, numItermax=10**9), matrix)))


def limited(limit=0.03):
    matrix, lap = clouds(1000, 1200), module("lap")
    return Race(lambda: assignment(matrix, limit=limit).cost, (lambda: lap.lapjv(matrix, True, limit)[0],))


def batch():
    matrices, scipy = generator().random((2000, 40, 40)), module("scipy.optimize").linear_sum_assignment

    def peer():
        return [scipy(x)[1] for x in matrices]

    return Race(lambda: assign_batch(matrices, threads=2), (peer,), lambda columns: np.array_equal(columns, peer()))


CALLS = [
    Row("assignment, random shapes from 5 to 60 a side, one call each", "SciPy", 0.7, lambda: stream(varied())),
    Row("the same in int32, maximised", "SciPy", 0.7, lambda: stream(whole_and_varied(), maximize=True)),
    Row("the same shapes through the drop-in", "SciPy", 0.7, lambda: stream(varied(), True)),
    Row("the drop-in, 300 by 1 to 30, float32", "SciPy", 0.7, lambda: stream(detections(), True)),
    Row("the drop-in, 30², 70% `inf`", "SciPy", 0.7, lambda: stream(gated(), True)),
    Row("assignment, Euclidean, 100²", "SciPy", 1, lambda: euclidean(100, 100)),
    Row("assignment, Euclidean, 500²", "SciPy", 1.5, lambda: euclidean(500, 6)),
    Row("assignment, Euclidean, 2,000²", "SciPy", 2, lambda: euclidean(2000, 1)),
    Row("assignment, sparse, 10⁵ rows of 10 edges", "OR-Tools", 1, sparse),
    Row("`partial=True`, 40,000 random edges, 20,000 a side", "our blossoms", 0.7, partial),
    Row("assignment, two clouds half their width apart, 2,000²", "SciPy, lap or POT", 1.5, contended),
    Row("`limit=0.03`, Euclidean, 1,000 by 1,200", "lap", 20, limited),
    Row("`assign_batch`, 2,000 of 40², two threads", "a loop over SciPy", 2.5, batch),
]
