"""Rows for real amounts, and for a given total, size or bound."""

import functools
import math

import numpy as np

import edmonds
from benchmarks.harness import Race, Row
from benchmarks.peers import module
from matching import assignment
from transport import solve_transport


def _problem(height, width):
    """Whole masses with equal totals, and costs."""
    rng = np.random.default_rng(0)
    supply, demand = (rng.multinomial(10**9 + 7, rng.dirichlet(np.full(size, 2))) for size in (height, width))
    return supply, demand, rng.random((height, width))


def against_whole(height, width):
    supply, demand, costs = _problem(height, width)
    total = int(supply.sum())
    a, b = supply / total, demand / total

    def whole():
        return solve_transport(supply, demand, costs).cost / total

    return Race(lambda: solve_transport(a, b, costs).cost, (whole,))


def against_pot(size, calls):
    supply, demand, costs = _problem(size, size)
    a, b = supply / supply.sum(), demand / demand.sum()

    def repeated(library):
        return lambda: math.fsum(library.emd2(a, b, costs) for _ in range(calls))

    return Race(repeated(edmonds), (repeated(module("ot")),), calls=calls)


def partial_transport(size, total):
    supply, demand, costs = _problem(size, size)
    a, b, pot = supply / supply.sum(), demand / demand.sum(), module("ot").partial.partial_wasserstein2
    return Race(
        lambda: solve_transport(a, b, costs, total=total).cost, (lambda: pot(a, b, costs, total, numItermax=10**8),)
    )


def against_bordered(size, pairs):
    """SciPy gets a free partner for each row and column that must go without."""
    costs, solve = _problem(size, size)[2], module("scipy.optimize").linear_sum_assignment

    def bordered():
        matrix = np.pad(costs, (0, size - pairs))
        matrix[size:, size:] = math.inf
        return matrix[solve(matrix)].sum()

    return Race(lambda: assignment(costs, size=pairs).cost, (bordered,))


def idle_bound(size):
    costs = _problem(size, size)[2]
    return Race(lambda: assignment(costs, within=0.5).cost, (lambda: assignment(costs).cost,))


FLOWS = [
    Row("float masses, 400²", "ours on whole ones", 1 / 1.2, functools.partial(against_whole, 400, 400)),
    Row("float masses, 1,000²", "ours on whole ones", 1 / 1.2, functools.partial(against_whole, 1000, 1000)),
    Row("float masses, 5,000 by 100", "ours on whole ones", 1 / 1.2, functools.partial(against_whole, 5000, 100)),
    Row("`emd2`, 30²", "POT", None, functools.partial(against_pot, 30, 200)),
    Row("`total=` of a half, 1,000²", "POT", 1, functools.partial(partial_transport, 1000, 0.5)),
    Row("`total=` of nearly all, 1,000²", "POT", 1, functools.partial(partial_transport, 1000, 0.999)),
    Row("`total=` of a half, 50²", "POT", 1, functools.partial(partial_transport, 50, 0.5)),
    Row("`size=999`, 1,000²", "SciPy, on a bordered matrix", None, functools.partial(against_bordered, 1000, 999)),
    Row("`size=500`, 1,000²", "SciPy, on a bordered matrix", None, functools.partial(against_bordered, 1000, 500)),
    Row("`within=` that never binds, 1,000²", "ours without it", 1 / 1.5, functools.partial(idle_bound, 1000)),
]
