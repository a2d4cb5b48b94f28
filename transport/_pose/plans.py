"""The arguments of `solve_transport`."""

import math
from collections.abc import Hashable, Sequence
from numbers import Number
from typing import Any

import numpy as np
from attrs import asdict, evolve

from _edmonds_pickles import Form
from algebra._shared import Algebra, traits
from costgraph import Bipartite
from costgraph._shared import (
    UNLIMITED,
    brief,
    check_counts,
    check_ranges,
    check_size,
    has_function,
    node_ranges,
    untensored,
)
from transport._models.public import Convex, MarginalCosts, PiecewiseLinear, Quadratic, check_algebra
from transport._pose.amounts import Given, edge_bounds, real_numbers, request_of, total_of
from transport._pose.cells import Sides, coefficients, graph_of, nodes_of
from transport._pose.pieces import nesting, pose_pieces
from transport._request import Request


def pose_plan(
    supply: object,
    demand: object,
    costs: Any,
    lower: object,
    upper: object,
    partial: bool,
    unit: object,
    algebra: Algebra,
    total: object = None,
) -> Request:
    shipped = total_of(total, partial)
    are_limits = partial or shipped is not None
    sides = [nodes_of(supply, "supply"), nodes_of(demand, "demand")]
    check_counts(*(len(nodes) for nodes in sides if nodes is not None))
    costs = _without_tensors(costs)
    has_no_lower = isinstance(lower, Number) and not lower
    is_alike = has_no_lower and (upper is None or (isinstance(upper, Number) and bool(upper)))
    is_open = not partial or (upper is None and not has_function(costs))
    graph, model, ends = _modelled(costs, sides, algebra, is_alike and is_open)
    least_sent, most_sent = _node_bounds(supply, graph.tail_labels, "supply", are_limits)
    least_taken, most_taken = _node_bounds(demand, graph.head_labels, "demand", are_limits)
    if shipped is None and all((most.values == UNLIMITED).any() for most in (most_sent, most_taken)):
        graph = graph._measured()  # the edges alone limit the total
    edges = edge_bounds(graph, lower, upper, costs.b if isinstance(costs, Quadratic) else costs, ends)
    return request_of(
        graph, algebra, (least_sent, least_taken, most_sent, most_taken, *edges), unit, model, partial, shipped
    )


def _node_bounds(wanted: object, labels: Sequence[Hashable], what: str, are_limits: bool) -> tuple[Given, Given]:
    def name(node: int) -> str:
        return f"the {what} of {brief(labels[node])}"

    low, high, is_exact = node_ranges(wanted, labels, what)
    least = real_numbers(low, name)
    most = least if high is low else real_numbers(high, name, may_be_unlimited=True)
    check_ranges(least.values, most.values, most.values != UNLIMITED, name)
    return least._replace(values=np.where(is_exact, 0, least.values)) if are_limits else least, most


def _without_tensors(costs: Any) -> Any:
    if isinstance(costs, Quadratic | PiecewiseLinear | MarginalCosts):
        return evolve(costs, **{name: untensored(part) for name, part in asdict(costs, recurse=False).items()})
    return untensored(costs)


def _modelled(costs: Any, sides: Sides, algebra: Algebra, may_search: bool) -> tuple[Bipartite, Form, Given | None]:
    """The graph, the model of its costs, and the most that each cell's costs allow, if they set a limit."""
    is_sum = traits(algebra).additive
    if is_sum and nesting(costs, is_sum) == 3:
        costs = MarginalCosts(costs)
    if isinstance(costs, Quadratic | PiecewiseLinear | MarginalCosts | Convex):
        check_algebra(costs, algebra)
    if isinstance(costs, Quadratic):
        squares, graph = coefficients(costs, sides)
        return graph, {"a": squares}, None
    if isinstance(costs, PiecewiseLinear | MarginalCosts):
        _check_tables(costs, sides)
        return pose_pieces(costs, sides, algebra, is_sum)
    if isinstance(costs, Convex):
        return graph_of(0, sides), {"function": costs.function, "dtype": costs.dtype}, None
    return graph_of(costs, sides, algebra if may_search else None), {}, None


def _check_tables(costs: PiecewiseLinear | MarginalCosts, sides: Sides) -> None:
    """These costs are spelled out for every cell, so too many cells are refused first."""
    check_counts(math.prod(len(nodes) for nodes in sides if nodes is not None))
    for table in [costs.table] if isinstance(costs, MarginalCosts) else [costs.breakpoints, costs.slopes]:
        check_size(table, 2)
