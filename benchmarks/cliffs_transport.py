"""Rows for ordinary input that is one step away from tame: tails, float curves, quotas and stand-ins."""

import functools
import math

import numpy as np

import edmonds
from benchmarks import flows, networks
from benchmarks.graphs import SEED
from benchmarks.harness import Race, Row, verified
from benchmarks.peers import module
from costgraph import Between
from matching import degree_constrained_subgraph
from transport import solve_transport


def tails(side, axes, depth):
    """Two bells on a line or a square, whose farthest bins hold 10**-depth of their peaks."""
    places, pot = np.indices([side] * axes).reshape(axes, -1).T / side, module("ot")
    squares = (((places - centre) ** 2).sum(axis=1) for centre in (0.3, 0.6))
    a, b = (bell / bell.sum() for bell in (10 ** (-depth * x / x.max()) for x in squares))
    costs = ((places[:, None] - places) ** 2).sum(axis=2)
    return Race(lambda: edmonds.emd2(a, b, costs), (lambda: pot.emd2(a, b, costs, numItermax=10**8),))


def float_curves(nodes):
    """The integers are the same coefficients, to three places."""
    (*ends, costs, upper, supply), rng = networks.random(nodes, 4), np.random.default_rng(SEED)
    a, b = rng.uniform(1, 10, len(costs)), costs + rng.random(len(costs))
    solve = flows.solver((*ends, b, upper, supply), a)
    whole = flows.solver((*ends, (1000 * b).astype(int), upper, supply), (1000 * a).astype(int))
    return Race(lambda: solve().cost, (whole,), verified(solve))


def quotas(height, width, slack):
    """Some columns are cheaper for all rows."""
    rng, share = np.random.default_rng(SEED), np.full(width, height // width)
    costs, ones = rng.random((height, width)) + rng.random(width), np.ones(height, int)
    wanted = Between(share - slack, share + slack) if slack else share
    return Race(
        lambda: degree_constrained_subgraph(costs, (ones, wanted)).cost,
        (lambda: solve_transport(ones, wanted, costs).cost,),
    )


def stand_ins(size, calls):
    rng = np.random.default_rng(SEED)
    amounts, tame = rng.multinomial(20 * size, np.full(size, 1 / size), 2), rng.random((size, size))
    gated = np.where(rng.random(tame.shape) < 0.9, 1e9, tame)

    def repeated(costs):
        return lambda: math.fsum(solve_transport(*amounts, costs).cost for _ in range(calls)) / calls

    check = verified(lambda: solve_transport(*amounts, gated))
    return Race(repeated(gated), (repeated(tame),), check, calls)


TRANSPORT = "our `solve_transport`"
CLIFFS = [
    Row("`emd2`, 500 bins, tails to 1e-30", "POT", 1, functools.partial(tails, 500, 1, 30)),
    Row("`emd2`, 22² bins, tails to 1e-100", "POT", 1, functools.partial(tails, 22, 2, 100)),
    Row("quadratic flow on floats, 10⁴ nodes", "ours on integers", 0.5, functools.partial(float_curves, 10**4)),
    Row("degrees, 6,000 by 30, exact quotas", TRANSPORT, 0.7, functools.partial(quotas, 6000, 30, 0)),
    Row("degrees, 3,000 by 50, quotas in ranges", TRANSPORT, 0.7, functools.partial(quotas, 3000, 50, 10)),
    Row("transport, 30², most cells at 1e9", "ours without", None, functools.partial(stand_ins, 30, 128)),
]
