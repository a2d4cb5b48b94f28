"""The rows, columns and cells of a problem, from its costs and from the labels of its amounts."""

from collections.abc import Hashable, Sequence
from numbers import Number
from typing import Any

import numpy as np
from attrs import evolve

from algebra._shared import Algebra, column
from costgraph import Between, Bipartite
from costgraph._shared import COLUMNS, ROWS, as_graph, by_node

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
