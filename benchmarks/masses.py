"""Rows for real amounts."""

import functools
import math

import numpy as np

import edmonds
from benchmarks.harness import Race, Row
from benchmarks.peers import module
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


FLOWS = [
    Row("float masses, 400²", "ours on whole ones", 1 / 1.2, functools.partial(against_whole, 400, 400)),
    Row("float masses, 1,000²", "ours on whole ones", 1 / 1.2, functools.partial(against_whole, 1000, 1000)),
    Row("float masses, 5,000 by 100", "ours on whole ones", 1 / 1.2, functools.partial(against_whole, 5000, 100)),
    Row("`emd2`, 30²", "POT", None, functools.partial(against_pot, 30, 200)),
]
