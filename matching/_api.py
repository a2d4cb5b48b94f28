"""Matchings and degree-constrained subgraphs."""

from numbers import Number
from typing import Any

from algebra._numeric import Array
from algebra._shared import SUM, Algebra, Solvable, directed, sign_of_sum
from costgraph import Bipartite, Graph, Infeasible
from costgraph._shared import (
    C,
    EdgeChoice,
    GraphLike,
    L,
    Stored,
    as_graph,
    edge_limits,
    edge_list,
    flag,
    has_function,
    is_two_sided,
    listed,
    plain_form,
    reworded,
    screen,
)
from matching import _points as points
from matching._blossom.small import small_matching
from matching._pose import Cardinality, Ranges, degree_ranges, is_bipartite, pose_matching
from matching._read import Matching, Subgraph, matching_of, solve_matching, solve_subgraph
from matching._rules import rules_for


def maximum_matching(
    graph: GraphLike[L, C],
    *,
    cardinality: Cardinality = "any",
    algebra: Solvable[C] = SUM,
    required: EdgeChoice | None = (),
    forbidden: EdgeChoice | None = (),
) -> Matching[L, C]:
    """The dearest set of edges of which no two share a node.

    ``cardinality="maximum"`` asks for the most edges first. ``"perfect"`` covers every node, or raises
    `Infeasible` with a Tutte set. The algebra must subtract and halve, or lift to one that does.
    ``required`` and ``forbidden`` list edges by id or by their two ends.

    >>> maximum_matching([("a", "b", 2), ("b", "c", 5), ("c", "d", 2)]).edges
    (('b', 'c', 5),)
    """
    return _matching(graph, True, cardinality, algebra, required, forbidden)


def minimum_matching(
    graph: GraphLike[L, C],
    *,
    cardinality: Cardinality,
    algebra: Solvable[C] = SUM,
    required: EdgeChoice | None = (),
    forbidden: EdgeChoice | None = (),
) -> Matching[L, C]:
    """`maximum_matching` under the opposite order. With positive costs, ``"any"`` gives no edge at all."""
    return _matching(graph, False, cardinality, algebra, required, forbidden)


def _matching(
    given: object,
    maximize: bool,
    cardinality: Cardinality,
    algebra: Solvable[C],
    required: EdgeChoice | None = (),
    forbidden: EdgeChoice | None = (),
) -> Matching:
    order = directed(algebra, maximize)
    search = None if cardinality == "maximum" and has_function(given) else order
    kind: Any = Bipartite if is_two_sided(given) else Graph
    required, forbidden = edge_list(required, "required"), edge_list(forbidden, "forbidden")
    if required or forbidden:
        return _with_rules(as_graph(kind, given), order, cardinality, required, forbidden)
    graph: Stored = as_graph(kind, given, search=search)
    if plain := plain_form(graph, order):
        return _matching(plain.graph, plain.maximize, cardinality, plain.algebra)._restated(graph, order)
    if graph._distances:
        return points.matching(graph, order, cardinality)
    if (sign := sign_of_sum(order)) and (found := small_matching(graph, sign < 0, cardinality)):
        return matching_of(graph, order, cardinality, found)
    return solve_matching(pose_matching(graph, order, cardinality))


def _with_rules(
    graph: Stored, order: Algebra, cardinality: Cardinality, required: list[Any], forbidden: list[Any]
) -> Matching:
    """The edges are named in the caller's costs, and solved in the plain ones."""
    plain, rules = plain_form(graph, order), rules_for(screen(graph, order), required, forbidden)
    posed, solved_in = (plain.graph, plain.order) if plain else (graph, order)
    try:
        best = solve_matching(pose_matching(posed, solved_in, cardinality, **rules), rules)
    except Infeasible as error:
        gone = [f"the other edges at the ends of the required ones ({listed(required)})"] * bool(required)
        gone += [f"the forbidden edges ({listed(forbidden)})"] * bool(forbidden)
        raise reworded(error, f"{error}, once {' and '.join(gone)} are left out") from None
    return best._restated(graph, order) if plain else best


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
    order = directed(algebra, flag(maximize, "maximize"))
    search = order if capacities is None or (isinstance(capacities, Number) and capacities) else None
    kind: Any = Bipartite if is_bipartite(graph, degrees) else Graph
    posed = as_graph(kind, graph, search=search)
    limits = edge_limits(posed, capacities, "capacity", may_be_unlimited=True, beside=graph)
    return _subgraph(posed, order, degree_ranges(posed, degrees), limits)


def _subgraph(graph: Stored, order: Algebra, degrees: Ranges, limits: Array) -> Subgraph:
    if plain := plain_form(graph, order):
        return _subgraph(plain.graph, plain.order, degrees, limits)._restated(graph, order)
    if graph._distances:
        return points.subgraph(graph, order, degrees, limits)
    return solve_subgraph(graph, order, degrees, limits)
