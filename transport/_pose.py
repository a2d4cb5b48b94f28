"""A caller's supplies, demands, costs and limits, checked and put into node and edge numbers."""

import math
from numbers import Number
from typing import Any, NamedTuple

import numpy as np
from attrs import asdict, evolve, frozen

from _edmonds_pickles import Form
from algebra._shared import INT, SUM, Algebra, Array, adds, can_subtract, column
from costgraph import Bipartite
from costgraph._shared import (
    UNLIMITED,
    Network,
    Region,
    Stored,
    check_counts,
    check_size,
    edge_limits,
    has_function,
    limited,
    node_bounds,
    screen,
    untensored,
)
from transport._amounts import Measure, real_numbers
from transport._cells import Sides, graph_of, nodes_of
from transport._costs import Convex, MarginalCosts, PiecewiseLinear, Quadratic
from transport._encode import Curve, Stepped
from transport._function import in_units, pose_function
from transport._parabolas import coefficients, pose_quadratic
from transport._pieces import nesting, pose_pieces

_NO_BREAKPOINTS: Array = np.empty((1, 0), INT)


@frozen(eq=False)
class Problem:
    region: Region
    curve: Curve
    partial: bool
    request: Form  # for `pose_again`
    measure: Measure  # of its amounts


class Stated(NamedTuple):
    """A checked problem, still in the caller's quantities."""

    graph: Stored
    algebra: Algebra
    totals: list[tuple[Array, Array]]  # the least and the most, for each side
    lower: Array
    upper: Array
    model: Form
    partial: bool


def state(supply: Any, demand: Any, costs: Any, lower: Any, upper: Any, partial: bool, algebra: Algebra) -> Stated:
    sides = [nodes_of(supply, "supply"), nodes_of(demand, "demand")]
    check_counts(*(len(nodes) for nodes in sides if nodes is not None))
    costs = _without_tensors(costs)
    beside = costs.b if isinstance(costs, Quadratic) else costs
    has_no_lower = isinstance(lower, Number) and not lower
    is_alike = has_no_lower and (upper is None or (isinstance(upper, Number) and bool(upper)))
    is_open = not partial or (upper is None and not has_function(costs))
    graph, model, ends = _modelled(costs, sides, algebra, is_alike and is_open)
    bounds = (
        node_bounds(supply, graph.tail_labels, "supply", real_numbers),
        node_bounds(demand, graph.head_labels, "demand", real_numbers),
    )
    if all((most == UNLIMITED).any() for _, most, _ in bounds):  # then the edges alone limit the total
        graph = graph._measured()
    totals = [(np.where(exact & partial, 0, least), most) for least, most, exact in bounds]
    uppers = edge_limits(graph, upper, "upper limit", may_be_unlimited=True, beside=beside, numbers=real_numbers)
    if ends is not None:
        uppers = np.where(ends == UNLIMITED, uppers, limited(uppers, ends))
    lowers = edge_limits(graph, lower, "lower limit", beside=beside, numbers=real_numbers)
    return Stated(graph, algebra, totals, lowers, uppers, model, partial)


def _without_tensors(costs: Any) -> Any:
    if isinstance(costs, Quadratic | PiecewiseLinear | MarginalCosts):
        return evolve(costs, **{name: untensored(part) for name, part in asdict(costs, recurse=False).items()})
    return untensored(costs)


def pose_again(
    graph: Stored,
    algebra: Algebra,
    totals: Any,
    lower: Array,
    upper: Array,
    model: Form,
    partial: bool,
    forbidden: Array | None = None,
    measure: Form | None = None,
) -> Problem:
    """From checked, plain data: ``totals`` is (least, most) for each side, and ``model`` is empty for linear costs.

    All amounts are whole. If they stand for real ones, ``measure`` holds the fields of their `Measure`.
    """
    request = {
        "totals": totals,
        "lower": lower,
        "upper": upper,
        "model": model,
        "partial": partial,
        "forbidden": forbidden,
    } | ({"measure": measure} if measure else {})
    scale = Measure(**measure or {})
    if measure and model.get("function"):
        model = {"function": in_units(model["function"], scale)}
    network, curve = _curve(screen(graph, SUM if model else algebra, forbidden), algebra, model)
    low, high = zip(*totals)
    region = Region(network, low, high, network.by_place(upper), network.by_place(lower))
    check_lower_limits(region, lower, scale)
    region = region.finite("supply or demand")
    if not isinstance(curve, Stepped) or curve.breakpoints.size:  # it is never evaluated beyond what the nodes allow
        region = evolve(region, upper=column(np.maximum(region.most_on_edges(), region.lower)))
    return Problem(region, curve, partial, request, scale)


def check_lower_limits(region: Region, lower: Array, measure: Measure) -> None:
    network, graph = region.network, region.network.graph
    for edge in np.flatnonzero(network.unusable_ids() & (lower > 0))[:1] if lower.ndim else ():
        raise ValueError(f"{graph.describe(edge)} is forbidden, but has a lower limit")
    if lower.any():
        is_empty = network.usable() & (region.upper < region.lower) & (region.upper != UNLIMITED)
        for edge in network.edge_ids(np.flatnonzero(is_empty)[:1]):
            rounded = ", in multiples of the unit" if measure.is_chosen else ""
            raise ValueError(f"the lower limit of {graph.describe(edge)} is above its upper limit{rounded}")


def _modelled(costs: Any, sides: Sides, algebra: Algebra, may_search: bool) -> tuple[Bipartite, Form, Array | None]:
    """The graph, the model of its costs, and the most that each cell's costs allow, if they set a limit."""
    is_sum = bool(adds(algebra))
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
        return graph_of(0, sides), {"function": costs.function} | ({"dtype": costs.dtype} if costs.dtype else {}), None
    return graph_of(costs, sides, algebra if may_search else None), {}, None


def check_algebra(costs: Quadratic | PiecewiseLinear | MarginalCosts | Convex, algebra: Algebra) -> None:
    if not can_subtract(algebra):
        raise TypeError(f"{type(costs).__name__} needs an algebra that subtracts, and {algebra!r} lacks `subtract`")
    if isinstance(costs, Quadratic) and adds(algebra) != 1:
        raise TypeError(f"Quadratic costs are minimised under Sum(), not {algebra!r}; see Convex")


def _curve(network: Network, algebra: Algebra, model: Form) -> tuple[Network, Curve]:
    if "a" in model:
        return pose_quadratic(network, model["a"])
    if "function" in model:
        return network, pose_function(model["function"], model.get("dtype"), network, algebra)
    return network, Stepped(algebra, shape=network.shape, **model) if model else linear(network)


def _check_tables(costs: PiecewiseLinear | MarginalCosts, sides: Sides) -> None:
    """These costs are spelled out for every cell, so too many cells are refused first."""
    check_counts(math.prod(len(nodes) for nodes in sides if nodes is not None))
    for table in [costs.table] if isinstance(costs, MarginalCosts) else [costs.breakpoints, costs.slopes]:
        check_size(table, 2)


def linear(network: Network) -> Stepped:
    return Stepped(network.algebra, network.costs.reshape(-1, 1), _NO_BREAKPOINTS, network.shape)
