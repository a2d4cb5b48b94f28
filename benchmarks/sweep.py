"""Every solver on both sides of each threshold between its routes, under each kind of numbers.

A step joins two neighbours: one kind of numbers at two sizes across a threshold, or two kinds at one size.
"""

import itertools
import math
import sys
import time
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

import arborescence
import matching
import transport
from arborescence import _small
from benchmarks.harness import seconds
from costgraph import Between, Bipartite, DiGraph, Graph, Points
from costgraph._adapters import MEASURED_IN_FULL
from costgraph._simplex import driver, sample
from costgraph._simplex import small as plans
from matching import _pose, _run
from matching._blossom.small import NODES
from matching._encode import DIRECT
from matching._paths import small as dense

STEEP = 3
DEGREE = 8  # of the lists of edges
UNIT = math.pi / 1000  # of the floats, so that they use all their digits


class Numbers(NamedTuple):
    """``make`` takes integers below 10⁶, a mask of edges that can be avoided, and a mask of some that cannot."""

    neighbour: str | None
    make: Callable
    factor: float | None = None  # from the neighbour's optimum to this one, if they must agree


NUMBERS = {
    "float64": Numbers(None, lambda x, spare, needed: x * UNIT),
    "int64": Numbers("float64", lambda x, spare, needed: x, 1 / UNIT),
    "int32": Numbers("int64", lambda x, spare, needed: x.astype(np.int32), 1),
    "float32": Numbers("float64", lambda x, spare, needed: x.astype(np.float32), 1 / UNIT),
    "floats near 1e-60": Numbers("float64", lambda x, spare, needed: x * UNIT * 1e-60, 1e-60),
    "floats near 1e60": Numbers("float64", lambda x, spare, needed: x * UNIT * 1e60, 1e60),
    "3 distinct values": Numbers("int64", lambda x, spare, needed: x % 3),
    "floats over 30 decades": Numbers("float64", lambda x, spare, needed: 10 ** (-30e-6 * x)),
    "integers to 1e12": Numbers("int64", lambda x, spare, needed: x * (10**6 + 1), 10**6 + 1),
    "integers to 1e18": Numbers("integers to 1e12", lambda x, spare, needed: x * (10**12 + 10**6), 10**6),
    "integers to 1e24": Numbers("integers to 1e18", lambda x, spare, needed: x.astype(object) * (10**18 + 10**12), 1e6),
    "inf": Numbers("float64", lambda x, spare, needed: np.where(spare, np.inf, x * UNIT)),
    "1e18 avoided": Numbers("inf", lambda x, spare, needed: np.where(spare, 1e18, x * UNIT), 1),
    "maxsize avoided": Numbers("inf", lambda x, spare, needed: np.where(spare, sys.maxsize, x), 1 / UNIT),
    "1e9 paid": Numbers("inf", lambda x, spare, needed: np.where(spare | needed, 1e9, x * UNIT)),
    "maxsize paid": Numbers("inf", lambda x, spare, needed: np.where(spare | needed, sys.maxsize, x)),
}
COORDINATES = list(NUMBERS)[:7]


def square(size):
    return np.indices((size, size))


def listed(size):
    """Each node has an edge to the next, and others at random."""
    tails = np.repeat(np.arange(size), DEGREE)
    steps = np.random.default_rng(0).integers(2, size, (size, DEGREE))
    steps[:, 0] = 1
    return tails, (tails + steps.ravel()) % size


def on_list(kind, solve):
    def prepare(costs):
        ends = listed(len(costs) // DEGREE)
        return lambda: solve(kind.from_arrays(*ends, costs), len(costs) // DEGREE).cost

    return prepare


def on_matrix(solve):
    return lambda costs: lambda: solve(costs).cost


def symmetric(solve):
    return lambda costs: on_matrix(solve)(np.where(np.tri(len(costs), dtype=bool), costs, costs.T))


def decoding(costs):
    scores, words = -costs.T.copy(), np.arange(1, len(costs))
    return lambda: sum(costs[arborescence.decode_dependencies(scores)[1:], words].tolist())


def batch(costs):
    def solve():
        columns = np.asarray(matching.assign_batch(stack, threads=1))[0]
        return sum(costs[np.arange(len(costs)), columns].tolist())

    stack = np.stack([costs] * 50)
    return solve


def tenth(results):
    return next(itertools.islice(results, 9, None))


def plan(costs):
    height, width = costs.shape
    return transport.solve_transport(np.full(height, width), np.full(width, height), costs)


def quotas(costs):
    height, width = costs.shape
    return matching.degree_constrained_subgraph(costs, (1, Between(0, height // width + 2)))


def flow(graph, size):
    return transport.solve_flow(graph, np.where(np.arange(size) % 2, -5, 5))


def perfect(graph, size=None):
    return matching.minimum_matching(graph, cardinality="perfect")


def tree(graph, size=None):
    return arborescence.minimum_arborescence(graph, 0)


def across(largest, step=1):
    """The last size of a route, and the first of the next."""
    return largest // step * step, largest // step * step + step


def sides(cells, step=1):
    return across(math.isqrt(cells), step)


class Solver(NamedTuple):
    prepare: Callable  # takes the costs, and gives a call that gives the optimum
    sizes: list  # in groups of neighbours
    ends: Callable = square
    numbers: list = list(NUMBERS)


def on_points(solve, sets, sizes, axes=2):
    def prepare(coordinates):
        return lambda: solve(Points(*coordinates)).cost

    return Solver(prepare, sizes, lambda size: np.indices((sets, size, axes))[1:], COORDINATES)


SMALL, WITH_TREE, WITHOUT_TREE = (20,), *MEASURED_IN_FULL
SOLVERS = {
    "arborescence, matrix": Solver(on_matrix(tree), [SMALL, across(_small.SIDE)]),
    "arborescence, list": Solver(on_list(DiGraph, tree), [SMALL, (5000,)], listed),
    "branching": Solver(on_matrix(lambda x: arborescence.minimum_branching(x, size=len(x) - 2)), [SMALL, (300,)]),
    "decoding": Solver(decoding, [SMALL, across(_small.SIDE)]),
    "ranking, trees": Solver(on_matrix(lambda x: tenth(arborescence.ranked_arborescences(x, 0))), [SMALL, (100,)]),
    "matching, matrix": Solver(symmetric(perfect), [SMALL, sides(_pose.SMALL_EDGES, 2)]),
    "matching, list": Solver(
        on_list(Graph, perfect), [SMALL, across(min(NODES, _pose.SMALL_EDGES // DEGREE), 2)], listed
    ),
    "ranking, assignments": Solver(on_matrix(lambda x: tenth(matching.ranked_assignments(x))), [SMALL, (100,)]),
    "assignment, matrix": Solver(on_matrix(matching.assignment), [SMALL, sides(dense.CELLS)]),
    "assignment, thin": Solver(on_matrix(matching.assignment), [across(dense.SIDE)], lambda n: np.indices((20, n))),
    "assignment, list": Solver(on_list(Bipartite, lambda x, _: matching.assignment(x)), [SMALL, (5000,)], listed),
    "batch": Solver(batch, [SMALL, (100,)]),
    "degrees, bipartite": Solver(
        on_matrix(lambda x: matching.degree_constrained_subgraph(Bipartite.from_matrix(x), 3)), [SMALL, (300,)]
    ),
    "degrees, thin": Solver(on_matrix(quotas), [across(_run.WORTH_SHIPPING - 1)], lambda n: np.indices((n, 20))),
    "degrees, general": Solver(  # a node's degree is a quarter of the size
        symmetric(lambda x: matching.degree_constrained_subgraph(Graph.from_matrix(x), len(x) // 4)),
        [SMALL, across(4 * DIRECT + 2, 2)],
    ),
    "transport": Solver(
        on_matrix(plan), [sides(driver.WORTH_PRICING), sides(sample.WORTH_SAMPLING - 1), sides(plans.CELLS)]
    ),
    "transport, thin": Solver(
        on_matrix(plan), [across(sample.WORTH_SAMPLING // 16 - 1)], lambda n: np.indices((n, 16))
    ),
    "flow": Solver(on_list(DiGraph, flow), [SMALL, (2000,)], listed),
    "points, tree": on_points(tree, 1, [sides(WITH_TREE)]),
    "points, matching": on_points(perfect, 1, [sides(WITH_TREE, 2)]),
    "points, assignment": on_points(matching.assignment, 2, [sides(WITH_TREE)]),
    "points, transport": on_points(plan, 2, [sides(WITH_TREE)]),
    "points, tree in 12 dimensions": on_points(tree, 1, [sides(WITHOUT_TREE)], 12)._replace(numbers=COORDINATES[:2]),
}


def measured(solver, size, name):
    """The processor time of one call, at best, and its optimum."""
    (tails, heads), random = solver.ends(size), np.random.default_rng(1)
    spare = (random.random(tails.shape) < 1 / 3) & (abs(tails - heads) % (size - 1) > 1)
    needed = np.isin(tails, (1, 2, 3)) | np.isin(heads, (1, 2, 3))
    solve = solver.prepare(NUMBERS[name].make(random.integers(1, 10**6, tails.shape), spare, needed))
    optimum, times = solve(), []  # which loads the kernels
    while sum(times) < (0.2 if len(times) < 3 else 0.01):
        start = time.process_time()
        solve()
        times.append(time.process_time() - start)
    return min(times), optimum


def steps(solver):
    """Each as its two ends, their times, and whether the optima agree as they must."""
    for sizes in solver.sizes:
        found = {(size, name): measured(solver, size, name) for size in sizes for name in solver.numbers}
        for (size, name), (after, optimum) in found.items():
            neighbour, _, factor = NUMBERS[name]
            if neighbour:
                before, expected = found[size, neighbour]
                agree = factor is None or math.isclose(optimum, expected * factor, rel_tol=1e-9)
                yield f"{neighbour} → {name}", size, before, after, agree
            if size != sizes[0]:
                yield f"size {sizes[0]} → {size}", name, found[sizes[0], name][0], after, True


def table(wanted):
    yield "| solver | step | at | before | after | times | optima |\n|---|---|---|--:|--:|--:|---|"
    count = slower = quicker = wrong = 0
    for work in filter(wanted, SOLVERS):
        for step, place, before, after, agree in steps(SOLVERS[work]):
            rises, falls = after > STEEP * before, before > STEEP * after
            count, slower, quicker, wrong = count + 1, slower + rises, quicker + falls, wrong + (not agree)
            if rises or falls or not agree:
                cells = seconds(before), seconds(after), f"{after / before:.3g}", "" if agree else "DIFFER"
                yield f"| {work} | {step} | {place} | {' | '.join(cells)} |"
    yield f"\nOf {count} steps, {slower} are over {STEEP} times slower and {quicker} quicker. {wrong} optima differ."
