"""Matchings, assignments and degree-constrained subgraphs."""

from typing import Any

import numpy as np

from algebra._shared import SUM, Solvable, adds, directed
from costgraph import Bipartite, Graph
from costgraph._shared import C, GraphLike, L, MatrixLike, Stored, as_graph, edge_limits
from matching._pose import Cardinality, degree_ranges, is_bipartite, pose_bipartite, pose_degrees, pose_matching
from matching._read import Assignment, Matching, Subgraph, solve_degrees, solve_matching
from matching._small import in_workshop, open_workshop


def maximum_matching(
    graph: GraphLike[L, C], *, cardinality: Cardinality = "any", algebra: Solvable[C] = SUM
) -> Matching[L, C]:
    """The dearest set of edges of which no two share a node.

    ``cardinality="maximum"`` asks for the most edges first. ``"perfect"`` covers every node, or raises
    `Infeasible` with a Tutte set. The algebra must subtract and halve, or lift to one that does.

    >>> maximum_matching([("a", "b", 2), ("b", "c", 5), ("c", "d", 2)]).edges
    (('b', 'c', 5),)
    """
    return solve_matching(pose_matching(_undirected(graph), directed(algebra, True), cardinality))


def minimum_matching(graph: GraphLike[L, C], *, cardinality: Cardinality, algebra: Solvable[C] = SUM) -> Matching[L, C]:
    """`maximum_matching` under the opposite order. With positive costs, ``"any"`` gives no edge at all."""
    return solve_matching(pose_matching(_undirected(graph), directed(algebra, False), cardinality))


def _undirected(graph: object) -> Stored:
    return graph if isinstance(graph, Bipartite) else as_graph(Graph, graph)


def assignment(
    costs: MatrixLike[L, C], *, maximize: bool = False, partial: bool = False, algebra: Solvable[C] = SUM
) -> Assignment[L, C]:
    """The cheapest way to give each row its own column, or each column its own row if they are fewer.

    ``costs`` is a matrix, dense or sparse, or a `Bipartite` graph. If forbidden cells leave no such way,
    `Infeasible` names a set with too few partners, unless ``partial=True`` asks for as many pairs as can be.

    >>> result = assignment([[4, 1, 3], [2, 0, 5], [3, 2, 2]])
    >>> result.cost, result.columns.tolist()
    (5, [1, 0, 2])
    """
    is_plain = type(costs) is np.ndarray and costs.ndim == 2 and adds(algebra) == 1
    if is_plain and (result := in_workshop(costs, maximize)):
        return result
    problem = pose_bipartite(as_graph(Bipartite, costs, nested_is_matrix=True), directed(algebra, maximize), partial)
    result = solve_degrees(Assignment, problem)
    if is_plain and result.compiled:
        open_workshop(costs, maximize, problem)
    return result


def degree_constrained_subgraph(
    graph: GraphLike[L, C], degrees: Any, *, maximize: bool = False, capacities: Any = 1, algebra: Solvable[C] = SUM
) -> Subgraph[L, C]:
    """The cheapest edges that give each node its degree.

    ``degrees`` is a number, a sequence, a mapping from nodes, or `Between`. A pair (rows, columns) of those, a
    `Bipartite` graph or a matrix that is not square makes the problem bipartite, which is much quicker.
    ``capacities`` bounds the uses of each edge: one number, an array in the shape of the costs, or None for no
    bound. An edge that is used twice is listed twice.

    >>> square = [(0, 1, 1), (1, 2, 1), (2, 3, 1), (3, 0, 1), (0, 2, 9)]
    >>> degree_constrained_subgraph(square, 2).cost
    4
    """
    posed = as_graph(Bipartite, graph) if is_bipartite(graph, degrees) else as_graph(Graph, graph)
    limits = edge_limits(posed, capacities, "capacity", may_be_unlimited=True, beside=graph)
    return solve_degrees(
        Subgraph, pose_degrees(posed, directed(algebra, maximize), degree_ranges(posed, degrees), limits)
    )
