"""Posing piecewise linear costs and tables of marginal costs."""

import itertools
from typing import Any

import numpy as np
from attrs import evolve

from _edmonds_pickles import Form
from algebra._numeric import INT, Array, column, item_at
from algebra._shared import Algebra
from costgraph import Bipartite
from costgraph._shared import UNLIMITED, brief, cost_array, limited, screen
from costgraph._simplex import Stepped
from transport._models.public import MarginalCosts, PiecewiseLinear
from transport._pose.amounts import Given, real_numbers
from transport._pose.cells import Sides, graph_of, shape_of


def nesting(values: Any, is_sum: bool) -> int:
    """How deeply lists are nested. Unless costs are plain numbers, an inner tuple is a cost."""
    depth = 0
    while isinstance(values, list) or (isinstance(values, tuple) and (is_sum or not depth)):
        depth, values = depth + 1, values[0] if values else None
    return depth + (values.ndim if isinstance(values, np.ndarray) else 0)


def _lists(values: Any, is_sum: bool, what: str) -> tuple[list[Any], tuple[int, int] | None]:
    """One list for all cells, or a list for each cell and their shape."""
    depth = nesting(values, is_sum)
    if isinstance(values, np.ndarray) and depth in (2, 4) and not is_sum:
        values, depth = cost_array(values, depth - 1)[0], depth - 1
    values = values.tolist() if isinstance(values, np.ndarray) else values
    if depth == 1:
        return [list(values)], None
    if depth != 3 or len(set(map(len, values))) != 1:
        raise ValueError(f"{what} must be one list, or a matrix with a list in each cell")
    return [list(cell) for row in values for cell in row], (len(values), len(values[0]))


def pose_pieces(
    costs: PiecewiseLinear | MarginalCosts, sides: Sides, algebra: Algebra, is_sum: bool, cells: Bipartite | None = None
) -> tuple[Bipartite, Form, Given]:
    """``cells`` is the matrix to put the costs on, if there is one already."""
    slopes, shape = _lists(costs.table if isinstance(costs, MarginalCosts) else costs.slopes, is_sum, "the slopes")
    width = max(1, *map(len, slopes))
    if isinstance(costs, MarginalCosts):
        points, ends = [list(range(1, width + 1))], [len(cell) for cell in slopes]
    else:
        points, other_shape = _lists(costs.breakpoints, True, "the breakpoints")
        shape = shape or other_shape
        counts = {
            len(s) - len(p)
            for s, p in (zip(slopes, points) if len(slopes) == len(points) else itertools.product(slopes, points))
        }
        if counts != {1} or other_shape not in (None, shape):
            raise ValueError("each cell needs one more slope than it has breakpoints")
        points, ends = [cell + (cell[-1:] or [0]) * (width - len(cell)) for cell in points], [UNLIMITED] * len(slopes)
    shape = shape or shape_of(sides)
    graph = cells or graph_of(np.zeros(shape, INT), sides)
    breakpoints, epsilons = real_numbers(np.array(points, object), lambda _: "a breakpoint")
    if (np.diff(breakpoints) < 0).any():
        raise ValueError("breakpoints must not fall")
    spare = next((cell[:1] for cell in slopes if cell), [algebra.identity])
    table = column([x for cell in slopes for x in cell + (cell[-1:] or spare) * (width - len(cell))]).reshape(-1, width)
    table = np.broadcast_to(table, (graph.costs.size, width))
    model, most = _checked_steps(graph, table, breakpoints, np.broadcast_to(column(ends), len(table)), algebra)
    return graph, model, Given(most, float(np.max(epsilons)))


def _checked_steps(
    graph: Bipartite, table: Array, breakpoints: Array, ends: Array, algebra: Algebra
) -> tuple[Form, Array]:
    """Screen each piece as a matrix of its own. A cell ends where its first infinite piece begins."""
    pieces: list[Array] = []
    is_over = np.zeros(len(table), bool)
    for piece in range(table.shape[1]):
        network = screen(evolve(graph, costs=table[:, piece].reshape(graph.shape)), algebra)
        usable = network.usable().ravel() if network.is_dense else np.zeros(len(table), bool)
        starts = np.broadcast_to(breakpoints[:, piece - 1] if piece else 0, len(table))
        ends, is_over = np.where(~usable & ~is_over, limited(ends, starts), ends), is_over | ~usable
        if not is_over.all():
            pieces.append(np.where(is_over, pieces[-1], network.costs.ravel()) if piece else network.costs.ravel())
    slopes = column(np.stack(pieces, axis=1)) if pieces else column([algebra.identity] * len(table)).reshape(-1, 1)
    curve = Stepped(algebra, slopes, breakpoints[:, : slopes.shape[1] - 1], graph.shape)
    values = curve.group.values
    for cell, piece in np.argwhere(curve.group.judge(values.ravel())([values[:, 1:]], [values[:, :-1]]) < 0)[:1]:
        first, second = (brief(item_at(slopes, cell * slopes.shape[1] + at)) for at in (piece, piece + 1))
        amount = np.broadcast_to(breakpoints[:, piece], len(table))[cell]
        raise ValueError(
            f"the cost of {graph.describe(cell)} is not convex: "
            f"at {amount} units the slope goes from {first} to {second}"
        )
    return {"slopes": slopes, "breakpoints": curve.breakpoints}, ends.reshape(graph.shape)
