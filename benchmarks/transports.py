"""Rows for the network simplex."""

import numpy as np

from benchmarks import graphs
from benchmarks.harness import Race, Row, verified
from benchmarks.peers import data, module
from transport import Quadratic, solve_transport


def against_pot(supply, demand, matrix):
    pot = module("ot")

    def peer():
        flow = pot.emd(supply.astype(float), demand.astype(float), matrix.astype(float, copy=False), numItermax=10**9)
        return np.vdot(flow, matrix)

    return Race(lambda: solve_transport(supply, demand, matrix).cost, (peer,))


def dotmark():
    images = [np.loadtxt(data(f"transport/data32_{n}.csv"), np.int64, delimiter=",").ravel() for n in (1001, 1002)]
    pixels = np.indices((32, 32)).reshape(2, -1)
    return *images, ((pixels[:, :, None] - pixels[:, None, :]) ** 2).sum(axis=0)


def mnist(number):
    height, width, *numbers = map(int, data(f"transport/mnist_{number}.txt").read_text().split())
    supply, demand, costs = np.split(np.array(numbers), [height, height + width])
    return supply, demand, costs.reshape(height, width)


def with_amounts(matrix):
    rng = np.random.default_rng(graphs.SEED)
    supply = rng.integers(1, 1000, len(matrix))
    return supply, rng.permutation(supply), matrix


def coefficients(n=100):
    rng = np.random.default_rng(graphs.SEED)
    return rng.integers(1, 10, (n, n)), rng.integers(100, size=(n, n))


def quadratic(quantity, n=100):
    costs = Quadratic(*coefficients(n))
    return lambda: solve_transport([quantity] * n, [quantity] * n, costs)


def against_unit_edges(quantity):
    (a, b), flows = coefficients(), module("ortools.graph.python.min_cost_flow")

    def peer():
        rows, columns, units = np.indices((*a.shape, quantity), np.int32).reshape(3, -1)
        solver = flows.SimpleMinCostFlow()
        costs = a[rows, columns] * (2 * units + 1) + b[rows, columns]
        solver.add_arcs_with_capacity_and_unit_cost(rows, columns + len(a), np.ones(len(rows), np.int64), costs)
        solver.set_nodes_supplies(np.arange(2 * len(a)), np.repeat([quantity, -quantity], len(a)))
        solver.solve()
        return solver.optimal_cost()

    return Race(lambda: quadratic(quantity)().cost, (peer,))


def against_small_quantities():
    return Race(lambda: quadratic(10**9)().cost, (quadratic(1000),), verified(quadratic(10**9)))


def on_matrix(matrix):
    return against_pot(*with_amounts(matrix))


def stream(shape, calls=1, seed=graphs.SEED):
    """Random float costs and whole amounts, one call for each problem."""
    pot, rng = module("ot"), np.random.default_rng(seed)
    problems = [(*amounts_for(shape, rng), rng.random(shape)) for _ in range(calls)]
    floats = [(supply.astype(float), demand.astype(float), matrix) for supply, demand, matrix in problems]

    def peer():
        return sum(np.vdot(pot.emd(*problem, numItermax=10**9), problem[2]) for problem in floats)

    return Race(lambda: sum(solve_transport(*problem).cost for problem in problems), (peer,), calls=calls)


def amounts_for(shape, rng):
    shares = (rng.uniform(0.1, 1, count) for count in shape)
    return [1 + rng.multinomial(100 * max(shape) - len(share), share / share.sum()) for share in shares]


def clouds(n, dimensions=2, seed=graphs.SEED):
    rng = np.random.default_rng(seed)
    ours, theirs = rng.normal(0, 1, (n, dimensions)), rng.normal(1, 2, (n, dimensions))
    return against_pot(*amounts_for((n, n), rng), ((ours[:, None] - theirs) ** 2).sum(axis=2))


HEADLINE = [
    Row("transport, DOTmark, 1,024²", "POT", 1.5, lambda: against_pot(*dotmark())),
    Row("transport, random, 2,000²", "POT", 1.5, lambda: on_matrix(graphs.uniform(2000))),
    Row("quadratic transport, 100², supplies 1,000", "OR-Tools on unit edges", 50, lambda: against_unit_edges(1000)),
]
GENERAL = [
    Row("transport, mnist_0, 116 by 169", "POT", 1 / 1.5, lambda: against_pot(*mnist(0))),
    Row("transport, mnist_1, 165 by 172", "POT", 1 / 1.5, lambda: against_pot(*mnist(1))),
    Row("quadratic transport, 100², supplies 10⁹", "ours at 1,000", 0.2, against_small_quantities),
]
HARD = [
    Row("transport, 1,000², equal costs", "POT", 1 / 3, lambda: on_matrix(np.ones((1000, 1000)))),
    Row("transport, 1,000², two costs", "POT", 1 / 3, lambda: on_matrix(graphs.random_matrix(1000, 2) + 1)),
    Row("transport, 1,000², costs i·j", "POT", 1 / 3, lambda: on_matrix(graphs.products(1000))),
]
CALLS = [
    Row("transport, 30², one call each", "POT", 1.2, lambda: stream((30, 30), 200)),
    Row("transport, 100², one call each", "POT", 1.5, lambda: stream((100, 100), 30)),
    Row("transport, 30 by 20,000", "POT", 1.5, lambda: stream((30, 20_000))),
    Row("transport, 20,000 by 30", "POT", 1.5, lambda: stream((20_000, 30))),
    Row("transport, Gaussian clouds of unlike mean and width, 2,000²", "POT", 1.5, lambda: clouds(2000)),
]
