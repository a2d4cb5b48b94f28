"""Arborescences, branchings and forests."""

from collections.abc import Hashable, Iterable
from typing import cast

from attrs import evolve

from algebra import Max, Min, OrderedMonoid
from algebra._shared import SUM, Algebra, Solvable, as_taken, directed, traits
from arborescence._pose import Problem, Size, both_ways, graph_for_trees, pose, rooted, screened_for_trees, sized
from arborescence._read import BottleneckArborescence, Branching, SpanningForest, read, solve
from arborescence._run import run
from arborescence._small import small_arborescence
from costgraph import DiGraph, Graph
from costgraph._shared import C, EdgeChoice, GraphLike, L, as_graph, by_id, flag, plain_form


def minimum_arborescence(
    graph: GraphLike[L, C],
    root: Hashable = None,
    *,
    reachable: bool = False,
    algebra: OrderedMonoid[C] | Solvable[C] = SUM,
    roots: Iterable[Hashable] | None = None,
    required: EdgeChoice = (),
    forbidden: EdgeChoice = (),
) -> Branching[L, C]:
    """The cheapest set of edges by which ``root`` reaches every node, in O(m log n) algebra operations.

    Without a root, the best one is chosen. With several ``roots``, each node is reached from one of them.
    ``reachable=True`` spans only what can be reached; otherwise `Infeasible` names the rest. ``required`` and
    ``forbidden`` list edges by id or as (tail, head).

    >>> minimum_arborescence([("a", "b", 5), ("a", "c", 1), ("c", "b", 2)], "a").edges
    (('a', 'c', 1), ('c', 'b', 2))
    """
    return _arborescence(graph, root, reachable, algebra, roots, required, forbidden, False)


def maximum_arborescence(
    graph: GraphLike[L, C],
    root: Hashable = None,
    *,
    reachable: bool = False,
    algebra: OrderedMonoid[C] | Solvable[C] = SUM,
    roots: Iterable[Hashable] | None = None,
    required: EdgeChoice = (),
    forbidden: EdgeChoice = (),
) -> Branching[L, C]:
    """`minimum_arborescence` under the opposite order."""
    return _arborescence(graph, root, reachable, algebra, roots, required, forbidden, True)


def _arborescence(
    graph: object,
    root: Hashable,
    reachable: bool,
    algebra: Algebra,
    roots: Iterable[Hashable] | None,
    required: EdgeChoice,
    forbidden: EdgeChoice,
    maximize: bool,
) -> Branching:
    required, forbidden, reachable = list(required), list(forbidden), flag(reachable, "reachable")
    is_plain = roots is None and not (reachable or required or forbidden)
    if is_plain and (algebra is SUM or traits(algebra).least_sum):
        tree = small_arborescence(graph, root, maximize)
        if tree is not None:
            return tree
    order = directed(algebra, maximize)
    graph = graph_for_trees(DiGraph, graph, order, not (required or forbidden))
    if plain := plain_form(graph, order):
        rules = by_id(graph, required, forbidden)
        tree = _arborescence(plain.graph, root, reachable, plain.algebra, roots, maximize=plain.maximize, **rules)
        return tree._restated(graph, order)
    problem = pose(graph, order, required, forbidden, for_best=True)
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
    graph: GraphLike[L, C],
    *,
    size: Size = None,
    algebra: OrderedMonoid[C] | Solvable[C] = SUM,
    required: EdgeChoice = (),
    forbidden: EdgeChoice = (),
) -> Branching[L, C]:
    """The cheapest set of edges with no cycle and at most one edge into each node.

    With positive costs that is no edge at all. ``size="maximum"`` asks for the most edges first, and a number
    for exactly so many, which needs an algebra that subtracts or lifts.

    >>> minimum_branching([(0, 1, 4), (1, 2, 5)], size="maximum").cost
    9
    """
    return _branching(graph, size, directed(algebra, False), list(required), list(forbidden))


def maximum_branching(
    graph: GraphLike[L, C],
    *,
    size: Size = None,
    algebra: OrderedMonoid[C] | Solvable[C] = SUM,
    required: EdgeChoice = (),
    forbidden: EdgeChoice = (),
) -> Branching[L, C]:
    """`minimum_branching` under the opposite order: the problem of Edmonds' paper."""
    return _branching(graph, size, directed(algebra, True), list(required), list(forbidden))


def _branching(given: object, size: Size, order: Algebra, required: EdgeChoice, forbidden: EdgeChoice) -> Branching:
    graph = graph_for_trees(DiGraph, given, order, not (required or forbidden))
    if plain := plain_form(graph, order):
        return _branching(plain.graph, size, plain.order, **by_id(graph, required, forbidden))._restated(graph, order)
    return solve(sized(pose(graph, order, required, forbidden, for_best=True), size))


def minimum_bottleneck_arborescence(
    graph: GraphLike[L, C],
    root: Hashable = None,
    *,
    reachable: bool = False,
    algebra: OrderedMonoid[C] | Solvable[C] = SUM,
) -> BottleneckArborescence[L, C]:
    """Least bottleneck, then least total: of the trees whose dearest edge is cheapest, the best by ``algebra``."""
    return _bottleneck_first(graph, root, reachable, algebra, maximize=False)


def maximum_bottleneck_arborescence(
    graph: GraphLike[L, C],
    root: Hashable = None,
    *,
    reachable: bool = False,
    algebra: OrderedMonoid[C] | Solvable[C] = SUM,
) -> BottleneckArborescence[L, C]:
    """Widest, then greatest total: of the trees whose narrowest edge is widest, the best by ``algebra``."""
    return _bottleneck_first(graph, root, reachable, algebra, maximize=True)


def _bottleneck_first(
    graph: GraphLike[L, C], root: Hashable, reachable: bool, algebra: Algebra, maximize: bool
) -> BottleneckArborescence[L, C]:
    reachable, graph = flag(reachable, "reachable"), as_graph(DiGraph, graph)
    graph = evolve(graph, costs=as_taken(algebra, graph.costs))  # so that both solves read a category alike
    if plain := plain_form(graph, algebra, may_lift=False):
        tree = _bottleneck_first(plain.graph, root, reachable, plain.order, maximize)
        return tree._restated(graph, directed(algebra, maximize))
    extreme = directed(Min() if maximize else Max(), maximize)
    first = solve(_spanning(pose(graph, extreme), root, None, reachable), spanning=True)
    problem = _spanning(pose(graph, directed(algebra, maximize)), root, None, reachable)
    costs = problem.network.costs
    problem = problem.only(costs >= first.cost if maximize else costs <= first.cost)
    return cast(BottleneckArborescence[L, C], read(problem, *run(problem, True), BottleneckArborescence, first=first))


def minimum_spanning_forest(
    graph: GraphLike[L, C], *, size: Size = "maximum", algebra: OrderedMonoid[C] | Solvable[C] = SUM
) -> SpanningForest[L, C]:
    """The cheapest forest that spans each component of an undirected graph (Edmonds, Theorem 4).

    ``size`` may also be a number of edges, or None for any number.
    """
    return _forest_as_branching(graph, size, directed(algebra, False))


def maximum_spanning_forest(
    graph: GraphLike[L, C], *, size: Size = "maximum", algebra: OrderedMonoid[C] | Solvable[C] = SUM
) -> SpanningForest[L, C]:
    """`minimum_spanning_forest` under the opposite order."""
    return _forest_as_branching(graph, size, directed(algebra, True))


def _forest_as_branching(graph: GraphLike[L, C], size: Size, algebra: Algebra) -> SpanningForest[L, C]:
    undirected = graph_for_trees(Graph, graph, algebra)
    if plain := plain_form(undirected, algebra):
        return _forest_as_branching(plain.graph, size, plain.order)._restated(undirected, algebra)
    network = screened_for_trees(undirected, algebra).as_list()
    tree = solve(both_ways(network, size))
    return SpanningForest._of(network, tree.edge_ids // 2, compiled=tree.compiled, request={}, proof=tree)
