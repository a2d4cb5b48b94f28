"""Rows for solving again with `start=`, beside the same problem without it."""

import functools

import numpy as np

from benchmarks import networks
from benchmarks.graphs import SEED
from benchmarks.harness import Race, Row
from costgraph import DiGraph, Points
from transport import solve_flow, solve_transport


def again(solve, before, after):
    start = solve(before)
    solve(after)  # the harness warms only our side
    return Race(lambda: solve(after, start=start).cost, (lambda: solve(after).cost,))


def roads(change):
    (tails, heads, costs, upper, supply), rng = networks.roads(30_000), np.random.default_rng(SEED)

    def solve(edges, **options):
        return solve_flow(DiGraph.from_arrays(tails, heads, edges[0]), supply, upper=edges[1], **options)

    flow, lower = solve((costs, upper)), upper.copy()
    cut = rng.choice(flow.edge_ids, 5)
    lower[cut] = flow.flow[cut] // 2
    changed = {"limits": (costs, lower), "all": (rng.permutation(costs), upper)}
    return again(solve, (costs, upper), changed[change])


def centres(move, axes=2):
    """The points fill a unit cube."""
    rng = np.random.default_rng(SEED)
    points, before = rng.random((20_000, axes)), rng.random((40, axes))

    def solve(centres, **options):
        return solve_transport(1, 500, Points(points, centres, metric="sqeuclidean"), **options)

    return again(solve, before, before + rng.normal(0, move, before.shape) if move else rng.random(before.shape))


def matrix(noise):
    rng = np.random.default_rng(SEED)
    costs, (supply, demand) = rng.random((1000, 1000)), rng.dirichlet(np.ones(1000), 2)
    changed = costs * rng.uniform(1 - noise, 1 + noise, costs.shape) if noise else rng.random(costs.shape)
    return again(functools.partial(solve_transport, supply, demand), costs, changed)


def _row(work, target, race, *arguments):
    return Row(f"`start=`, {work}", "ours without it", target, functools.partial(race, *arguments))


USELESS = 1 / 1.3
QUESTIONS = [
    _row("roads between 30,000 towns, five limits halved", 5, roads, "limits"),
    _row("the same roads, all costs new", USELESS, roads, "all"),
    _row("20,000 points in a square, 40 centres moved by 0.005", 2, centres, 0.005),
    _row("the same in 8 dimensions", 2, centres, 0.005, 8),
    _row("20,000 points, 40 new centres", USELESS, centres, 0),
    _row("transport, 1,000², every cost changed by up to 1%", None, matrix, 0.01),
    _row("transport, 1,000², all costs new", USELESS, matrix, 0),
]
