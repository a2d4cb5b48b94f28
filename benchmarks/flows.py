"""Rows for least-cost flows. A network is (tails, heads, costs, upper limits, supplies)."""

import numpy as np

import transport
from benchmarks import graphs
from benchmarks.harness import Race, Row, verified
from benchmarks.peers import data, lemon_flow, module
from costgraph import DiGraph


def netgen(name):
    lines = [line.split() for line in data(f"networks/{name}.min").read_text().splitlines() if line.strip()]
    nodes, arcs = (np.array([x[1:] for x in lines if x[0] == kind], np.int64) for kind in "na")
    supply = np.zeros(next(int(x[2]) for x in lines if x[0] == "p"), np.int64)
    supply[nodes[:, 0] - 1] = nodes[:, 1]
    return arcs[:, 0] - 1, arcs[:, 1] - 1, arcs[:, 4], arcs[:, 3], supply


def _supplies(rng, n, amount):
    supply, count = np.zeros(n, np.int64), int(n**0.5)
    supply[rng.choice(n, 2 * count, replace=False)] = np.repeat([amount, -amount], count)
    return supply


def random_network(n, degree=8):
    """Random edges, and a dear ring with room for everything."""
    rng, ring = np.random.default_rng(graphs.SEED), np.arange(n)
    tails, heads = rng.integers(n, size=(2, (degree - 1) * n))
    costs, upper = rng.integers(1, 10**4, len(tails)), rng.integers(1, 1000, len(tails))
    edges = (
        np.r_[x, y] for x, y in zip((tails, heads, costs, upper), (ring, np.roll(ring, 1), [10**4] * n, [10**6] * n))
    )
    return *edges, _supplies(rng, n, 1000)


def grid(side):
    rng, nodes = np.random.default_rng(graphs.SEED), np.arange(side * side).reshape(side, side)
    ones, others = np.r_[nodes[:-1].ravel(), nodes[:, :-1].ravel()], np.r_[nodes[1:].ravel(), nodes[:, 1:].ravel()]
    costs, upper = rng.integers(1, 10**4, 2 * len(ones)), rng.integers(500, 2000, 2 * len(ones))
    return np.r_[ones, others], np.r_[others, ones], costs, upper, _supplies(rng, side * side, 500)


def solver(network, squares=None):
    tails, heads, costs, upper, supply = network
    model = None if squares is None else transport.Quadratic(squares, costs)
    return lambda: transport.solve_flow(DiGraph.from_arrays(tails, heads, costs), supply, upper=upper, costs=model)


def against_both(network):
    (tails, heads, costs, upper, supply), flows = network, module("ortools.graph.python.min_cost_flow")

    def tools():
        peer = flows.SimpleMinCostFlow()
        peer.add_arcs_with_capacity_and_unit_cost(tails, heads, upper, costs)
        peer.set_nodes_supplies(np.arange(len(supply)), supply)
        peer.solve()
        return peer.optimal_cost()

    return Race(lambda: solver(network)().cost, (tools, lemon_flow(*network)))


def quadratic(network):
    solve = solver(network, np.random.default_rng(graphs.SEED).integers(1, 10, len(network[0])))
    solver(network)()  # the harness warms only our side
    return Race(lambda: solve().cost, (solver(network),), verified(solve))


EITHER = "OR-Tools or LEMON"
FLOWS = [
    Row("flow, netgen_8_14a", EITHER, 1.5, lambda: against_both(netgen("netgen_8_14a"))),
    Row("flow, random, 10⁶ edges", EITHER, 1, lambda: against_both(random_network(125_000))),
    Row("flow, a grid of 200²", EITHER, 1, lambda: against_both(grid(200))),
    Row("quadratic flow, netgen_8_14a", "our linear flow", 0.1, lambda: quadratic(netgen("netgen_8_14a"))),
]
