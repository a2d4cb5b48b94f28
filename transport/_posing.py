"""A caller's supplies, demands, costs and limits, checked and put into node and edge numbers."""

import functools
import itertools
from collections.abc import Hashable, Mapping, Sequence
from fractions import Fraction
from numbers import Number
from typing import Any

import numpy as np
from attrs import evolve, frozen

from algebra import Sum
from algebra._audit import compare
from algebra._columns import FLOAT, INT, Array, column, item_at, objects
from algebra._composite import unreversed
from algebra._folding import compatible
from algebra._protocols import Algebra, can_subtract
from algebra._scalars import SUM
from costgraph import Between, Bipartite
from costgraph._adapters import as_graph
from costgraph._bounds import UNLIMITED, is_keyed, limited, node_bounds, whole_numbers
from costgraph._errors import brief
from costgraph._network import Network, screen
from costgraph._storage import cost_array
from matching._flows import COLUMNS, ROWS, Limits, edge_limits, finite_limits
from transport._costs import Convex, MarginalCosts, PiecewiseLinear, Quadratic
from transport._curves import Curve, Parabolas, Stepped, most_on_cells
from transport._driver import Region
from transport._functions import Function

Sides = list[Sequence[Hashable] | None]
_NO_BREAKPOINTS: Array = np.empty((1, 0), INT)


@frozen(eq=False)
class Problem:
    region: Region
    curve: Curve
    partial: bool


def pose(supply: Any, demand: Any, costs: Any, lower: Any, upper: Any, partial: bool, algebra: Algebra) -> Problem:
    sides = [_nodes_of(supply), _nodes_of(demand)]
    network, make_curve, ends = _posed_costs(costs, sides, algebra)
    graph = network.graph
    bounds = node_bounds(supply, graph.tail_labels, "supply"), node_bounds(demand, graph.head_labels, "demand")
    low = [np.where(exact & partial, 0, least) for least, _, exact in bounds]
    uppers = edge_limits(network, upper, "upper limit", may_be_unlimited=True)
    if ends is not None:
        uppers = np.where(ends == UNLIMITED, uppers, limited(uppers, ends))
    lowers = _lower_limits(network, lower, uppers)
    limits = Limits((low[ROWS], low[COLUMNS]), (bounds[ROWS][1], bounds[COLUMNS][1]), uppers)
    region = Region(network, finite_limits(network, limits, "supply or demand", lowers), lowers)
    if not isinstance(curve := make_curve(), Stepped) or curve.breakpoints.size:
        # A curve is never evaluated beyond what the nodes allow.
        reach = np.maximum(most_on_cells(region), lowers)
        region = evolve(region, limits=evolve(region.limits, upper=column(reach)))
    return Problem(region, curve, partial)


def _lower_limits(network: Network, lower: Any, uppers: Array) -> Array:
    lowers, graph = edge_limits(network, lower, "lower limit"), network.graph
    if lowers.ndim and np.shape(lower) == graph.costs.shape:
        idle = np.ones(graph.costs.shape, bool)
        idle.flat[network.edge_ids(np.flatnonzero(network.usable()))] = False
        for edge in np.flatnonzero(idle & (np.asarray(lower) > 0))[:1]:
            raise ValueError(f"{graph.describe(edge)} is forbidden, but has a lower limit")
    if lowers.any():
        for edge in np.flatnonzero(network.usable() & (uppers < lowers) & (uppers != UNLIMITED))[:1]:
            raise ValueError(
                f"the lower limit of {graph.describe(network.edge_ids(np.array([edge]))[0])} is above its upper limit"
            )
    return lowers


def _nodes_of(amounts: Any) -> Sequence[Hashable] | None:
    """The nodes that a supply or demand names, if it does."""
    if isinstance(amounts, Between):
        return _nodes_of(amounts.low) or _nodes_of(amounts.high)
    if is_keyed(amounts):
        return tuple(amounts.keys())
    return range(len(amounts)) if hasattr(amounts, "__len__") and getattr(amounts, "ndim", None) != 0 else None


def _graph(costs: Any, sides: Sides) -> Bipartite:
    """The graph of some linear costs, with the labels of the supply and demand where it has none itself."""
    if isinstance(costs, Mapping):
        nested = all(isinstance(row, Mapping) for row in costs.values())
        cells = (
            [(i, j, c) for i in costs for j, c in costs[i].items()] if nested else [(*k, c) for k, c in costs.items()]
        )
        costs = Bipartite.from_edges(cells)
    if isinstance(costs, Number):
        costs = np.broadcast_to(column([costs]), _shape(sides))
    graph = as_graph(Bipartite, costs, nested_is_matrix=True)
    labels = [graph.rows, graph.columns]
    for side, named in enumerate(sides):
        own = labels[side]
        if isinstance(named, tuple) and own == range(len(named)) and set(named) != set(own):
            labels[side] = named
        elif isinstance(named, tuple) and graph.tails is not None:
            labels[side] = tuple(dict.fromkeys((*own, *named)))
    return evolve(graph, tail_labels=labels[ROWS], head_labels=labels[COLUMNS])


def _shape(sides: Sides) -> tuple[int, int]:
    rows, columns = sides
    if rows is None or columns is None:
        raise ValueError("these costs have no shape of their own, so the supply and the demand must list their nodes")
    return len(rows), len(columns)


def _posed_costs(costs: Any, sides: Sides, algebra: Algebra) -> tuple[Network, Any, Array | None]:
    """The network, a maker of its curve, and the most that each cell's costs allow, if they set a limit."""
    is_sum = type(unreversed(algebra)[0]) is Sum
    if is_sum and _depth(costs, is_sum) == 3:
        costs = MarginalCosts(costs)
    if isinstance(costs, Quadratic | PiecewiseLinear | MarginalCosts | Convex) and not can_subtract(algebra):
        raise TypeError(f"{type(costs).__name__} needs an algebra that subtracts, and {algebra!r} lacks `subtract`")
    if isinstance(costs, Quadratic):
        if type(algebra) is not Sum:
            raise TypeError(f"Quadratic costs are minimised under Sum(), not {algebra!r}; see Convex")
        return _quadratic(costs, sides)
    if isinstance(costs, PiecewiseLinear | MarginalCosts):
        return _piecewise(costs, sides, algebra, is_sum)
    if isinstance(costs, Convex):
        network = screen(_graph(0, sides), SUM)
        return network, functools.partial(_function, costs.function, network, algebra, is_sum), None
    network = screen(_graph(costs, sides), algebra)
    return network, lambda: linear(network, algebra), None


def linear(network: Network, algebra: Algebra) -> Stepped:
    return Stepped(algebra, network.costs.reshape(-1, 1), _NO_BREAKPOINTS, network.shape)


def _quadratic(costs: Quadratic, sides: Sides) -> tuple[Network, Any, None]:
    is_one_number = isinstance(costs.b, Number)
    graph = _graph(costs.a if is_one_number else costs.b, sides)
    squares: Any
    if isinstance(costs.a, Bipartite) or hasattr(costs.a, "tocoo"):
        squares = _graph(costs.a, sides)
        same_cells = np.array_equal(squares.tails, graph.tails) and np.array_equal(squares.heads, graph.heads)  # type: ignore[arg-type]
        if not same_cells:
            raise ValueError("a and b must have the same cells, in the same order")
        squares = squares.costs
    else:
        squares = column(costs.a if isinstance(costs.a, np.ndarray) else np.array(costs.a, object))
    if is_one_number:
        graph = evolve(graph, costs=np.broadcast_to(column([costs.b]), graph.costs.shape))
    if squares.shape not in ((), graph.costs.shape):
        raise ValueError(f"a must be one number or have the shape {graph.costs.shape}, not {squares.shape}")
    of_squares = screen(evolve(graph, costs=np.broadcast_to(squares, graph.costs.shape)), SUM)
    network = screen(graph, SUM)
    network = network.only(np.isin(_ids(network), _ids(of_squares)[of_squares.usable()]))
    a, b = (
        of_squares.costs.flat[np.searchsorted(_ids(of_squares).ravel(), _ids(network).ravel())],
        network.costs.ravel(),
    )
    for edge in np.flatnonzero((a < 0) & network.usable().ravel())[:1]:
        raise ValueError(f"the cost of {graph.describe(_ids(network).flat[edge])} is not convex: a is {a[edge]}")
    if object in (a.dtype, b.dtype):
        both = compatible([*a.tolist(), *b.tolist()])
        a, b = objects(Fraction(x) if isinstance(x, float) else x for x in both).reshape(2, -1)
    elif FLOAT in (a.dtype, b.dtype):
        a, b = a.astype(FLOAT), b.astype(FLOAT)
    return network, lambda: Parabolas(SUM, a, b), None


def _ids(network: Network) -> Array:
    return network.edge_ids(np.arange(network.costs.size)).reshape(network.costs.shape)


def _function(function: Any, network: Network, algebra: Algebra, is_sum: bool) -> Function:
    curve = Function(algebra, function, network, False)
    return evolve(curve, is_float=is_sum and isinstance(curve.total(np.empty(0, INT), np.empty(0, INT)), float))


def _depth(values: Any, is_sum: bool) -> int:
    """How deeply lists are nested. Unless costs are plain numbers, an inner tuple is a cost."""
    depth = 0
    while isinstance(values, list) or (isinstance(values, tuple) and (is_sum or not depth)):
        depth, values = depth + 1, values[0] if values else None
    return depth + (values.ndim if isinstance(values, np.ndarray) else 0)


def _lists(values: Any, is_sum: bool, what: str) -> tuple[list[Any], tuple[int, int] | None]:
    """One list for all cells, or a list for each cell and their shape."""
    depth = _depth(values, is_sum)
    if isinstance(values, np.ndarray) and depth in (2, 4) and not is_sum:
        values, depth = cost_array(values, depth - 1)[0], depth - 1
    values = values.tolist() if isinstance(values, np.ndarray) else values
    if depth == 1:
        return [list(values)], None
    if depth != 3 or len(set(map(len, values))) != 1:
        raise ValueError(f"{what} must be one list, or a matrix with a list in each cell")
    return [list(cell) for row in values for cell in row], (len(values), len(values[0]))


def _piecewise(
    costs: PiecewiseLinear | MarginalCosts, sides: Sides, algebra: Algebra, is_sum: bool
) -> tuple[Network, Any, Array]:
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
    shape = shape or _shape(sides)
    graph = _graph(np.zeros(shape, INT), sides)
    breakpoints = whole_numbers(np.array(points, object), lambda _: "a breakpoint")
    if (np.diff(breakpoints) < 0).any():
        raise ValueError("breakpoints must not fall")
    spare = next((cell[:1] for cell in slopes if cell), [algebra.identity])
    table = column([x for cell in slopes for x in cell + (cell[-1:] or spare) * (width - len(cell))]).reshape(-1, width)
    table = np.broadcast_to(table, (graph.costs.size, width))
    return _checked_steps(graph, table, breakpoints, np.broadcast_to(column(ends), len(table)), algebra)


def _checked_steps(
    graph: Bipartite, table: Array, breakpoints: Array, ends: Array, algebra: Algebra
) -> tuple[Network, Any, Array]:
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
    encoded = curve.encoding.costs
    for cell, piece in np.argwhere(exactly_less(curve.group(), encoded[:, 1:], encoded[:, :-1]))[:1]:
        first, second = (brief(item_at(slopes, cell * slopes.shape[1] + at)) for at in (piece, piece + 1))
        amount = np.broadcast_to(breakpoints[:, piece], len(table))[cell]
        raise ValueError(
            f"the cost of {graph.describe(cell)} is not convex: "
            f"at {amount} units the slope goes from {first} to {second}"
        )
    return Network(graph, graph.costs), lambda: curve, ends.reshape(graph.shape)


def exactly_less(algebra: Any, ones: Array, others: Array) -> Array:
    return compare(algebra, [ones], [others], ones.ravel()[:0]) < 0
