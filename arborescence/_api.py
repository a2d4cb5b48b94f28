"""Arborescences, branchings and forests."""

from collections.abc import Hashable, Iterable
from typing import Any

import numpy as np
from attrs import evolve, fields

from algebra import Max, Min
from algebra._composite import directed
from algebra._protocols import Algebra
from algebra._scalars import SUM
from arborescence._problem import EdgeChoice, Problem, Size, pose, rooted, sized
from arborescence._results import BottleneckArborescence, Branching, SpanningForest
from arborescence._solve import solve
from costgraph import DiGraph, Graph
from costgraph._adapters import as_graph
from costgraph._network import screen


def minimum_arborescence(
    graph: Any,
    root: Hashable = None,
    *,
    reachable: bool = False,
    algebra: Algebra = SUM,
    roots: Iterable[Hashable] | None = None,
    required: EdgeChoice = (),
    forbidden: EdgeChoice = (),
) -> Branching:
    """The cheapest set of edges by which ``root`` reaches every node, in O(m log n) algebra operations.

    Without a root, the best one is chosen. With several ``roots``, each node is reached from one of them.
    ``reachable=True`` spans only what can be reached; otherwise `Infeasible` names the rest. ``required`` and
    ``forbidden`` list edges by id or as (tail, head).

    >>> minimum_arborescence([("a", "b", 5), ("a", "c", 1), ("c", "b", 2)], "a").edges
    (('a', 'c', 1), ('c', 'b', 2))
    """
    problem = pose(graph, directed(algebra, False), required, forbidden)
    return solve(_spanning(problem, root, roots, reachable), spanning=True)


def maximum_arborescence(
    graph: Any,
    root: Hashable = None,
    *,
    reachable: bool = False,
    algebra: Algebra = SUM,
    roots: Iterable[Hashable] | None = None,
    required: EdgeChoice = (),
    forbidden: EdgeChoice = (),
) -> Branching:
    """`minimum_arborescence` under the opposite order."""
    problem = pose(graph, directed(algebra, True), required, forbidden)
    return solve(_spanning(problem, root, roots, reachable), spanning=True)


def _spanning(problem: Problem, root: Hashable, roots: Iterable[Hashable] | None, reachable: bool) -> Problem:
    if root is not None and roots is not None:
        raise ValueError("give either root or roots, not both")
    if root is not None or roots is not None:
        return rooted(problem, [root] if roots is None else roots, reachable)
    if reachable:
        raise ValueError("reachable=True needs a root to reach from")
    if problem.node_count == 0:
        raise ValueError("the graph has no nodes, so it has no root")
    return sized(problem, problem.node_count - 1)


def minimum_branching(
    graph: Any,
    *,
    size: Size = None,
    algebra: Algebra = SUM,
    required: EdgeChoice = (),
    forbidden: EdgeChoice = (),
) -> Branching:
    """The cheapest set of edges with no cycle and at most one edge into each node.

    With positive costs that is no edge at all. ``size="maximum"`` asks for the most edges first, and a number
    for exactly so many, which needs an algebra that subtracts or lifts.

    >>> minimum_branching([(0, 1, 4), (1, 2, 5)], size="maximum").cost
    9
    """
    return solve(sized(pose(graph, directed(algebra, False), required, forbidden), size))


def maximum_branching(
    graph: Any,
    *,
    size: Size = None,
    algebra: Algebra = SUM,
    required: EdgeChoice = (),
    forbidden: EdgeChoice = (),
) -> Branching:
    """`minimum_branching` under the opposite order: the problem of Edmonds' paper."""
    return solve(sized(pose(graph, directed(algebra, True), required, forbidden), size))


def minimum_bottleneck_arborescence(
    graph: Any, root: Hashable = None, *, reachable: bool = False, algebra: Algebra = SUM
) -> BottleneckArborescence:
    """Least bottleneck, then least total: of the trees whose dearest edge is cheapest, the best by ``algebra``."""
    return _bottleneck_first(graph, root, reachable, algebra, maximize=False)


def maximum_bottleneck_arborescence(
    graph: Any, root: Hashable = None, *, reachable: bool = False, algebra: Algebra = SUM
) -> BottleneckArborescence:
    """Widest, then greatest total: of the trees whose narrowest edge is widest, the best by ``algebra``."""
    return _bottleneck_first(graph, root, reachable, algebra, maximize=True)


def _bottleneck_first(
    graph: Any, root: Hashable, reachable: bool, algebra: Algebra, maximize: bool
) -> BottleneckArborescence:
    graph = as_graph(DiGraph, graph)
    extreme = directed(Min() if maximize else Max(), maximize)
    first = solve(_spanning(pose(graph, extreme), root, None, reachable), spanning=True)
    problem = _spanning(pose(graph, directed(algebra, maximize)), root, None, reachable)
    costs = problem.network.costs
    within = problem.network.only(costs >= first.cost if maximize else costs <= first.cost)
    second = solve(evolve(problem, network=within), spanning=True)
    inherited = {field.alias: getattr(second, field.name) for field in fields(type(second))}
    return BottleneckArborescence(**inherited, first=first)


def minimum_spanning_forest(graph: Any, *, size: Size = "maximum", algebra: Algebra = SUM) -> SpanningForest:
    """The cheapest forest that spans each component of an undirected graph (Edmonds, Theorem 4).

    ``size`` may also be a number of edges, or None for any number.
    """
    return _forest_as_branching(graph, size, directed(algebra, False))


def maximum_spanning_forest(graph: Any, *, size: Size = "maximum", algebra: Algebra = SUM) -> SpanningForest:
    """`minimum_spanning_forest` under the opposite order."""
    return _forest_as_branching(graph, size, directed(algebra, True))


def _forest_as_branching(graph: Any, size: Size, algebra: Algebra) -> SpanningForest:
    network = screen(as_graph(Graph, graph), algebra).as_list()
    labels, ends = network.graph.tail_labels, np.stack([network.tails, network.heads], axis=1)
    both_ways = DiGraph(
        tail_labels=labels,
        head_labels=labels,
        tails=ends.ravel(),
        heads=ends[:, ::-1].ravel(),
        costs=np.repeat(network.costs, 2),
    )
    result = solve(sized(pose(both_ways, algebra), size))
    ids = network.edge_ids(np.arange(len(network.costs)))
    return SpanningForest(
        cost=result.cost,
        edge_ids=ids[result.edge_ids // 2],
        compiled=result.compiled,
        graph=network.graph,
        costs=result._costs,
        directed=result,
        ids=ids,
    )
