"""Convex costs with one entry for each edge of a directed graph."""

from typing import Any

import numpy as np
from attrs import evolve, frozen

from _edmonds_pickles import Form
from algebra._numeric import INT, Array, column
from algebra._shared import Algebra, traits
from costgraph import Bipartite
from costgraph._shared import Stored, by_edge, untensored
from transport._models.public import Convex, MarginalCosts, PiecewiseLinear, Quadratic, check_algebra
from transport._pose.amounts import Given
from transport._pose.pieces import nesting, pose_pieces


@frozen(eq=False, repr=False, kw_only=True, slots=False)
class _Row(Bipartite):
    """A graph's edges as the cells of one row."""

    graph: Stored

    def describe(self, edge_id: int) -> str:
        return self.graph.describe(edge_id)


def modelled(graph: Stored, costs: Any, algebra: Algebra, beside: object) -> tuple[Stored, Form, Given | None]:
    """The graph, the model of its costs, and the most that each edge's costs allow, if they set a limit."""
    if not isinstance(costs, Quadratic | PiecewiseLinear | MarginalCosts | Convex):
        kinds = "Quadratic, PiecewiseLinear, MarginalCosts or Convex"
        raise TypeError(f"costs= must be {kinds}, not {type(costs).__name__}; linear costs are the graph's own")
    check_algebra(costs, algebra)
    if isinstance(costs, Quadratic):
        a, b = (_coefficient(graph, getattr(costs, name), name, beside) for name in "ab")
        return evolve(graph, costs=b), {"a": a}, None
    graph = evolve(graph, costs=np.zeros(graph.costs.shape, INT))
    if isinstance(costs, Convex):
        return graph, {"function": costs.function, "dtype": costs.dtype}, None
    return graph, *_pieces(graph, costs, algebra)


def _coefficient(graph: Stored, values: Any, name: str, beside: object) -> Array:
    given = by_edge(graph, values, f"coefficient {name}", beside=beside)
    array = column(np.array(given) if hasattr(given, "__array__") else np.array(given, object))
    if array.shape not in ((), graph.costs.shape):
        raise ValueError(f"{name} must be one number or have the shape {graph.costs.shape}, not {array.shape}")
    return np.broadcast_to(array, graph.costs.shape)


def _pieces(graph: Stored, costs: PiecewiseLinear | MarginalCosts, algebra: Algebra) -> tuple[Form, Given]:
    count, is_sum = graph.costs.size, traits(algebra).additive

    def in_a_row(values: Any, what: str, is_plain: bool) -> Any:
        values = untensored(values)
        values = values.tolist() if isinstance(values, np.ndarray) else values
        if (depth := nesting(values, is_plain)) == 1:
            return values
        lists = [cell for row in values for cell in row] if depth == 3 and graph.tails is None else values
        if not depth or len(lists) != count or nesting(lists, is_plain) != 2:
            raise ValueError(f"the {what} must be one list, or a list for each of the {count} edges")
        return [lists]

    if isinstance(costs, MarginalCosts):
        costs = MarginalCosts(in_a_row(costs.table, "marginal costs", is_sum))
    else:
        costs = PiecewiseLinear(
            in_a_row(costs.breakpoints, "breakpoints", True), in_a_row(costs.slopes, "slopes", is_sum)
        )
    row = _Row(tail_labels=range(1), head_labels=range(count), costs=np.zeros((1, count), INT), graph=graph)
    _, model, ends = pose_pieces(costs, [range(1), range(count)], algebra, is_sum, row)
    return model, ends._replace(values=ends.values.reshape(graph.costs.shape))
