"""`edmonds compile`: fill the cache by solving a sample of each kind of problem in the compiled tier."""

import itertools
import os
import warnings
from collections.abc import Callable
from typing import cast

import numpy as np
from attrs import frozen

import arborescence
import matching
import transport
from _edmonds_jit import Progress, writable_directory
from algebra import KLargest, Sum
from algebra._numeric import Array
from algebra._shared import Group, directed
from costgraph import Bipartite, DiGraph, Graph, Points
from costgraph._shared import AnyGraph
from edmonds._terminal import ProgressBar

_LARGE = 800  # nodes, or a matrix's side: more than any workspace takes
_SPARSE = 4000  # nodes of a network for whose simplex a start is sought
_POINTS = 520  # in a set: enough to be searched, and not made into a matrix


@frozen
class Sample:
    """Seeded problems in one dtype and direction."""

    dtype: type
    maximize: bool

    @property
    def algebra(self) -> Group:
        return cast(Group, directed(Sum(), self.maximize))

    def costs(self, *shape: int) -> Array:
        return np.random.default_rng(0).uniform(1, 10**6, shape).astype(self.dtype)

    def with_stand_ins(self, nodes: int) -> Array:
        """A symmetric matrix in which floats cannot add what one node must pay to the other costs."""
        costs = self.costs(nodes, nodes)
        costs[1] = 10**18
        return np.maximum(costs, costs.T)

    def graph(self, kind: type[AnyGraph], nodes: int) -> AnyGraph:
        """Each node has edges to the next four, round a ring."""
        tails = np.repeat(np.arange(nodes), 4)
        return kind.from_arrays(tails, (tails + np.tile([1, 2, 3, 4], nodes)) % nodes, self.costs(4 * nodes))

    def points(self, sets: int) -> Points:
        """Squared distances keep integers whole."""
        return Points(*self.costs(sets, _POINTS, 2) // 100, metric="sqeuclidean" if self.dtype is int else "euclidean")

    def tree(self, graph: AnyGraph | Array | Points) -> object:
        return arborescence.minimum_arborescence(graph, 0, algebra=self.algebra)

    def pairs(self, graph: AnyGraph | Array | Points) -> object:
        if self.maximize:
            return matching.maximum_matching(graph)
        return matching.minimum_matching(graph, cardinality="perfect")

    def assignment(self, costs: AnyGraph | Array | Points) -> object:
        return matching.assignment(costs, maximize=self.maximize)

    def plan(self, costs: Array | Points) -> transport.Plan:
        amounts = [2] * costs.shape[0]
        return transport.solve_transport(amounts, amounts, costs, algebra=self.algebra)

    def flow(self, nodes: int) -> object:
        """Limited, since the ring would otherwise gain without end when maximising."""
        supply = {0: 5, nodes // 2: -5}
        return transport.solve_flow(self.graph(DiGraph, nodes), supply, upper=3, algebra=self.algebra)

    def started_flow(self) -> object:
        """A random network with narrow edges, on which shortest paths are slow, so that every stage runs."""
        tails, heads, upper = np.random.default_rng(0).integers(_SPARSE, size=(3, 8 * _SPARSE))
        supply = np.bincount(tails, upper // 2, _SPARSE) - np.bincount(heads, upper // 2, _SPARSE)
        graph = DiGraph.from_arrays(tails, heads, self.costs(len(tails)))
        return transport.solve_flow(graph, supply, upper=upper, algebra=self.algebra)


SAMPLES: dict[str, Callable[[Sample], object]] = {
    "small assignments": lambda x: x.assignment(x.costs(9, 9)),
    "dense assignments": lambda x: x.assignment(x.costs(_LARGE, _LARGE)),
    "contended assignments": lambda x: x.assignment(np.outer(x.costs(_LARGE) // 1000, x.costs(_LARGE) // 1000)),
    "sparse assignments": lambda x: x.assignment(x.graph(Bipartite, 10 * _LARGE)),
    "the largest costs": lambda x: matching.assignment(x.costs(30, 30), algebra=KLargest()),
    "small arborescences": lambda x: x.tree(x.costs(9, 9)),
    "dense arborescences": lambda x: x.tree(x.costs(_LARGE, _LARGE)),
    "sparse arborescences": lambda x: x.tree(x.graph(DiGraph, 10 * _LARGE)),
    "sentences": lambda x: [arborescence.decode_dependencies(x.costs(*shape)) for shape in ((9, 9), (2, 9, 9))],
    "small matchings": lambda x: x.pairs(x.graph(Graph, 10)),
    "large matchings": lambda x: x.pairs(x.graph(Graph, 10 * _LARGE)),
    "small problems with stand-ins": lambda x: [solve(x.with_stand_ins(10)) for solve in (x.tree, x.pairs)],
    "small transport": lambda x: x.plan(x.costs(40, 40)),
    "large transport": lambda x: x.plan(x.costs(_LARGE, _LARGE)),
    "small flows": lambda x: x.flow(10),
    "large flows": lambda x: x.flow(2 * _LARGE),
    "flows with a start": Sample.started_flow,
    "flows with free edges": lambda x: transport.solve_flow([(0, 1, 0)], {0: 1, 1: -1}),
    "maximum flows and paths": lambda x: transport.max_flow(x.graph(DiGraph, 10), 0, 5).paths(),
    "questions": lambda x: x.plan(x.costs(9, 9)).marginal_cost(0, 0),
    "trees on points": lambda x: x.tree(x.points(1)),
    "matchings of points": lambda x: x.pairs(x.points(1)),
    "assignments of points": lambda x: x.assignment(x.points(2)),
    "transport between points": lambda x: x.plan(x.points(2)),
}
"""Each is solved with integers and with floats, in both directions."""


def fill_cache() -> None:
    directory, bar = writable_directory(), ProgressBar()
    steps = list(itertools.product(SAMPLES, (float, int), (False, True)))
    setting = os.environ.get("EDMONDS_TIER")
    os.environ["EDMONDS_TIER"] = "compiled"
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("error", ".* could not be compiled", RuntimeWarning)
            for done, (name, dtype, maximize) in enumerate(steps):
                bar.draw(Progress(f"compiling {name}", done, len(steps)))
                SAMPLES[name](Sample(dtype, maximize))
    finally:
        bar.clear()
        if setting is None:
            del os.environ["EDMONDS_TIER"]
        else:
            os.environ["EDMONDS_TIER"] = setting
    print(f"the solvers are compiled; the cache is {directory}")
