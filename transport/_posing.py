"""A caller's supplies, demands, costs and limits, checked and put into node and edge numbers."""

import math
from typing import Any

import numpy as np
from attrs import evolve, frozen

from algebra import Sum
from algebra._columns import INT, Array, column
from algebra._composite import unreversed
from algebra._protocols import Algebra, can_subtract
from algebra._scalars import SUM
from costgraph._bounds import UNLIMITED, limited, node_bounds
from costgraph._network import Network, screen
from costgraph._storage import check_counts, check_size
from matching._flows import COLUMNS, ROWS, Limits, edge_limits, finite_limits
from transport._cells import Sides, graph_of, nodes_of
from transport._costs import Convex, MarginalCosts, PiecewiseLinear, Quadratic
from transport._curves import Curve, Stepped, most_on_cells
from transport._driver import Region
from transport._functions import pose_function
from transport._pieces import nesting, pose_pieces
from transport._quadratic import pose_quadratic

_NO_BREAKPOINTS: Array = np.empty((1, 0), INT)


@frozen(eq=False)
class Problem:
    region: Region
    curve: Curve
    partial: bool


def pose(supply: Any, demand: Any, costs: Any, lower: Any, upper: Any, partial: bool, algebra: Algebra) -> Problem:
    sides = [nodes_of(supply), nodes_of(demand)]
    check_counts(*(len(nodes) for nodes in sides if nodes is not None))
    network, curve, ends = _posed_costs(costs, sides, algebra)
    graph = network.graph
    bounds = node_bounds(supply, graph.tail_labels, "supply"), node_bounds(demand, graph.head_labels, "demand")
    low = [np.where(exact & partial, 0, least) for least, _, exact in bounds]
    uppers = edge_limits(network, upper, "upper limit", may_be_unlimited=True)
    if ends is not None:
        uppers = np.where(ends == UNLIMITED, uppers, limited(uppers, ends))
    lowers = _lower_limits(network, lower, uppers)
    limits = Limits((low[ROWS], low[COLUMNS]), (bounds[ROWS][1], bounds[COLUMNS][1]), uppers)
    region = Region(network, finite_limits(network, limits, "supply or demand", lowers), lowers)
    if not isinstance(curve, Stepped) or curve.breakpoints.size:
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


def _posed_costs(costs: Any, sides: Sides, algebra: Algebra) -> tuple[Network, Curve, Array | None]:
    """The network, its curve, and the most that each cell's costs allow, if they set a limit."""
    is_sum = type(unreversed(algebra)[0]) is Sum
    if is_sum and nesting(costs, is_sum) == 3:
        costs = MarginalCosts(costs)
    if isinstance(costs, Quadratic | PiecewiseLinear | MarginalCosts | Convex) and not can_subtract(algebra):
        raise TypeError(f"{type(costs).__name__} needs an algebra that subtracts, and {algebra!r} lacks `subtract`")
    if isinstance(costs, Quadratic):
        if type(algebra) is not Sum:
            raise TypeError(f"Quadratic costs are minimised under Sum(), not {algebra!r}; see Convex")
        return *pose_quadratic(costs, sides), None
    if isinstance(costs, PiecewiseLinear | MarginalCosts):
        _check_tables(costs, sides)
        return pose_pieces(costs, sides, algebra, is_sum)
    if isinstance(costs, Convex):
        network = screen(graph_of(0, sides), SUM)
        return network, pose_function(costs.function, network, algebra), None
    network = screen(graph_of(costs, sides), algebra)
    return network, linear(network, algebra), None


def _check_tables(costs: PiecewiseLinear | MarginalCosts, sides: Sides) -> None:
    """These costs are spelled out for every cell, so too many cells are refused first."""
    check_counts(math.prod(len(nodes) for nodes in sides if nodes is not None))
    for table in [costs.table] if isinstance(costs, MarginalCosts) else [costs.breakpoints, costs.slopes]:
        check_size(table, 2)


def linear(network: Network, algebra: Algebra) -> Stepped:
    return Stepped(algebra, network.costs.reshape(-1, 1), _NO_BREAKPOINTS, network.shape)
