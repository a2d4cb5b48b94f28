"""The rows, columns and cells of a problem, from its costs and from the labels of its amounts."""

from collections.abc import Hashable, Sequence
from numbers import Number
from typing import Any

import numpy as np
from attrs import evolve

from algebra._numeric import Array, column
from algebra._shared import Algebra
from costgraph import Between, Bipartite
from costgraph._shared import COLUMNS, ROWS, as_graph, by_edge, by_node
from transport._models.public import Quadratic

Sides = list[Sequence[Hashable] | None]
"""The nodes that the supply and the demand name, if they do."""


def nodes_of(amounts: Any, what: str) -> Sequence[Hashable] | None:
    """The nodes that a supply or demand names, if it does."""
    if isinstance(amounts, Between):
        return nodes_of(amounts.low, what) or nodes_of(amounts.high, what)
    if (keyed := by_node(amounts, what)) is not None:
        return tuple(keyed)
    return range(len(amounts)) if hasattr(amounts, "__len__") and getattr(amounts, "ndim", None) != 0 else None


def graph_of(costs: Any, sides: Sides, search: Algebra | None = None) -> Bipartite:
    """The graph of some linear costs, with the labels of the supply and demand where it has none itself."""
    if isinstance(costs, Number):
        costs = np.broadcast_to(column([costs]), shape_of(sides))
    graph = as_graph(Bipartite, costs, nested_is_matrix=True, search=search)
    labels = [graph.rows, graph.columns]
    for side, named in enumerate(sides):
        own = labels[side]
        if isinstance(named, tuple) and own == range(len(named)) and set(named) != set(own):
            labels[side] = named
        elif isinstance(named, tuple) and graph.tails is not None:
            labels[side] = tuple(dict.fromkeys((*own, *named)))
    return evolve(graph, tail_labels=labels[ROWS], head_labels=labels[COLUMNS])


def shape_of(sides: Sides) -> tuple[int, int]:
    rows, columns = sides
    if rows is None or columns is None:
        raise ValueError("these costs have no shape of their own, so the supply and the demand must list their nodes")
    return len(rows), len(columns)


def coefficients(costs: Quadratic, sides: Sides) -> tuple[Array, Bipartite]:
    """The graph of ``b``, and ``a`` in the shape of its costs."""
    is_one_number = isinstance(costs.b, Number)
    graph = graph_of(costs.a if is_one_number else costs.b, sides)
    if is_one_number and not isinstance(costs.a, Number):
        squares = graph.costs
    elif isinstance(costs.a, Bipartite) or hasattr(costs.a, "tocoo"):
        other: Any = graph_of(costs.a, sides)
        if isinstance(costs.a, Bipartite) and not isinstance(costs.a.rows, range) and not _same_nodes(other, graph):
            return coefficients(evolve(costs, a={(row, to): a for row, to, a in other.edges}), sides)
        if not all(np.array_equal(getattr(other, end), getattr(graph, end)) for end in ("tails", "heads")):
            raise ValueError("a and b must have the same cells, in the same order")
        squares = other.costs
    else:
        given = by_edge(graph, costs.a, "coefficient a", beside=costs.b)
        squares = column(given if isinstance(given, np.ndarray) else np.array(given, object)).copy()
    if graph.tails is not None and squares.shape == graph.shape:  # a full matrix beside sparse costs
        squares = squares[graph.tails, graph.heads]
    if squares.shape not in ((), graph.costs.shape):
        raise ValueError(f"a must be one number or have the shape {graph.costs.shape}, not {squares.shape}")
    if is_one_number:
        graph = evolve(graph, costs=np.broadcast_to(column([costs.b]), graph.costs.shape))
    return np.broadcast_to(squares, graph.costs.shape), graph


def _same_nodes(one: Bipartite, other: Bipartite) -> bool:
    """Whether the two number their nodes alike. One without labels fits any."""
    return other.rows == range(len(other.rows)) or (one.rows, one.columns) == (other.rows, other.columns)
