"""A bottleneck that only declares its members is solved as `Max` is, in all three packages."""

import math

import numpy as np
import pytest
from observing import seen

from algebra import Max, Reversed
from arborescence import maximum_arborescence, minimum_arborescence
from costgraph import DiGraph
from matching import assignment, degree_constrained_subgraph, maximum_matching, minimum_matching
from transport import solve_transport


class Slowest:
    identity = -math.inf
    selective = True
    dtype = np.int64

    def combine(self, a, b):
        return b if a < b else a

    def less(self, a, b):
        return a < b


def square(rng, n):
    return rng.integers(6, size=(n, n))


def symmetric(rng, n):
    matrix = square(rng, n)
    return np.maximum(matrix, matrix.T)


def edge_list(rng, n, m, high=6):
    """A ring, so that every node reaches every other, and random edges."""
    tails, heads = np.r_[np.arange(n), rng.integers(n, size=m)], np.r_[np.arange(1, n + 1) % n, rng.integers(n, size=m)]
    return DiGraph.from_arrays(tails, heads, rng.integers(high, size=n + m))


def tree(graph, root, maximize, algebra):
    return (maximum_arborescence if maximize else minimum_arborescence)(graph, root, algebra=algebra)


def perfect(matrix, maximize, algebra):
    return (maximum_matching if maximize else minimum_matching)(matrix, cardinality="perfect", algebra=algebra)


def plan(rng, maximize, algebra):
    if maximize:
        algebra = Reversed(algebra)
    supply = rng.integers(1, 9, 7)
    return solve_transport(supply, rng.permutation(supply), square(rng, 7), algebra=algebra)


PROBLEMS = {
    "tree of a list": lambda rng, *how: tree(edge_list(rng, 20, 60), 0, *how),
    "tree with any root": lambda rng, *how: tree(edge_list(rng, 20, 60), None, *how),
    "tree of a matrix": lambda rng, *how: tree(square(rng, 9), 0, *how),
    "tree of the cheapest edges": lambda rng, *how: tree(edge_list(rng, 40, 25_000, 200), 0, *how),
    "assignment": lambda rng, maximize, algebra: assignment(square(rng, 8), maximize=maximize, algebra=algebra),
    "matching": lambda rng, *how: perfect(symmetric(rng, 10), *how),
    "degrees": lambda rng, maximize, algebra: degree_constrained_subgraph(
        symmetric(rng, 6), 2, maximize=maximize, algebra=algebra
    ),
    "bipartite degrees": lambda rng, maximize, algebra: degree_constrained_subgraph(
        square(rng, 6), (2, 2), maximize=maximize, algebra=algebra
    ),
    "transport": plan,
}


@pytest.mark.parametrize("maximize", [False, True], ids=["least", "greatest"])
@pytest.mark.parametrize("problem", PROBLEMS)
def test_an_own_bottleneck_gets_the_answers_of_max(tier, problem, maximize):
    for seed in range(4):
        own, ours = (PROBLEMS[problem](np.random.default_rng(seed), maximize, x) for x in (Slowest(), Max()))
        assert (own.edges, own.cost, seen(own.certificate)) == (ours.edges, ours.cost, seen(ours.certificate))
        assert type(own.cost) is type(ours.cost)
        assert own.compiled == ours.compiled == (tier == "compiled")
        own.verify()
