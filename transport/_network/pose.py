"""A caller's graph, supplies and limits, checked and put into node numbers, edge numbers and whole units."""

import math
from collections.abc import Callable, Hashable, Sequence
from typing import Any

import numpy as np
from attrs import asdict, frozen

from _edmonds_pickles import Form
from algebra._shared import FLOAT, INT, SUM, Algebra, Array, adds, column, item_at
from costgraph import Between, DiGraph
from costgraph._shared import (
    UNLIMITED,
    Stored,
    as_graph,
    brief,
    by_edge,
    by_node,
    limited,
    numbers_of,
    screen,
    untensored,
)
from transport._amounts import Measure, real_numbers
from transport._encode import Curve
from transport._network.models import curve_of, modelled, with_loops
from transport._network.region import FlowRegion
from transport._pose import check_lower_limits


@frozen(eq=False)
class Problem:
    graph: Stored
    region: FlowRegion  # in which a limit may be `UNLIMITED`
    curve: Curve
    partial: bool
    measure: Measure
    request: Form  # for `pose_again`


def pose(
    data: Any, supply: Any, lower: Any, upper: Any, costs: Any, partial: bool, unit: Any, algebra: Algebra
) -> Problem:
    graph: Stored = as_graph(DiGraph, data)
    nodes, is_exact = _node_limits(supply, graph.tail_labels)
    lower, upper = (_edge_limits(graph, x, what, data) for x, what in ((lower, "lower"), (upper, "upper")))
    carried = [*nodes, np.broadcast_to(lower, graph.costs.shape) if lower.any() else lower]
    may_gain = graph.costs.dtype not in (INT, FLOAT) or not (adds(algebra) * graph.costs >= 0).all()
    measure = Measure.of(carried + [upper] * may_gain, unit, is_linear=costs is None, limits=[upper])
    least_out, least_in = (measure.to_units(x, onto=math.ceil) for x in nodes[:2])
    most_out, most_in = (measure.to_units(x, onto=math.floor) for x in nodes[2:])
    for least, most in ((least_out, most_out), (least_in, most_in)):
        for node in np.flatnonzero((most < least) & (most != UNLIMITED))[:1]:
            label = brief(graph.tail_labels[node])
            raise ValueError(f"the supply of {label} allows no multiple of {measure.amount(1)}")
    if partial:
        for node in np.flatnonzero((most_out != 0) & (most_in != 0))[:1]:
            label = brief(graph.tail_labels[node])
            raise ValueError(f"with partial=True a node either supplies or demands, but {label} may do both")
        least_out, least_in = np.where(is_exact, 0, least_out), np.where(is_exact, 0, least_in)
    elif is_exact.all():
        least_out, least_in = most_out, most_in = measure.balanced(most_out, most_in)
    lower, upper = measure.to_units(lower, onto=math.ceil), measure.to_units(upper, onto=math.floor)
    model: Form = {}
    if costs is not None:
        graph, model, ends = modelled(graph, costs, algebra, measure, data)
        upper = upper if ends is None else np.where(ends == UNLIMITED, upper, limited(upper, ends))
    limits = {"low": (least_out, least_in), "high": (most_out, most_in), "lower": lower, "upper": upper}
    return pose_again(graph, algebra, **limits, model=model, partial=partial, measure=asdict(measure))


def pose_again(graph: Stored, algebra: Algebra, **request: Any) -> Problem:
    """From checked, plain data. ``low`` and ``high`` are as in the region, and ``model`` is empty for linear costs."""
    model, lower, measure = request["model"], request["lower"], Measure(**request["measure"])
    network = screen(with_loops(graph), SUM if model else algebra).as_list()
    network, curve = curve_of(network, algebra, model, measure)
    region = FlowRegion(network, request["low"], request["high"], *map(network.by_place, (request["upper"], lower)))
    check_lower_limits(region, lower, measure)
    return Problem(graph, region, curve, request["partial"], measure, request)


def widened(problem: Problem) -> Problem:
    """With every limit eased by as much as the rounding of floats may have moved it."""
    request, give = problem.request, problem.measure.give
    eased = {side: tuple(x + sign * give(x) for x in request[side]) for side, sign in (("low", -1), ("high", 1))}
    edges = {
        side: np.asarray(request[side] + sign * give(request[side])) for side, sign in (("lower", -1), ("upper", 1))
    }
    return pose_again(problem.graph, problem.curve.algebra, **request | eased | edges)


def _edge_limits(graph: Stored, values: Any, which: str, beside: Any) -> Array:
    what, is_upper = f"{which} limit", which == "upper"
    values = by_edge(graph, values, what, zero_if_absent=not is_upper, beside=beside)
    array = values if isinstance(values, np.ndarray) else np.array(values, object)
    if array.ndim == 0:
        return real_numbers(array, lambda _: f"the {what}", may_be_unlimited=is_upper)
    if array.shape == graph.shape != graph.costs.shape:  # a full matrix beside sparse costs
        array = array[graph.tails, graph.heads]
    if array.shape != graph.costs.shape:
        raise ValueError(f"the {what} must be one number or have the shape {graph.costs.shape}, not {array.shape}")
    is_open = np.isposinf(array) if is_upper and array.dtype.kind == "f" else np.zeros((), bool)
    given = np.where(is_open, 0, array) if is_open.any() else array
    numbers = real_numbers(given, lambda edge: f"the {what} of {graph.describe(edge)}", may_be_unlimited=is_upper)
    return np.where(is_open, UNLIMITED, numbers)  # a copy, since the caller may change theirs


def _node_limits(supply: Any, labels: Sequence[Hashable]) -> tuple[list[Array], Array]:
    """The least that each node supplies and takes, then the most; and which nodes were given one number."""

    def name(node: int) -> str:
        return f"the supply of {brief(labels[node])}"

    if isinstance(supply, Between):
        low, high = _per_node(supply.low, labels), _per_node(supply.high, labels)
        is_exact = np.zeros(len(labels), bool)
    else:
        low = high = _per_node(supply, labels)
        is_exact = np.ones(len(labels), bool)
        if low.dtype == object:
            is_exact = np.array([not isinstance(x, Between) for x in low], bool)
            low, high = (
                column([getattr(x, end) if isinstance(x, Between) else x for x in low]) for end in ("low", "high")
            )
    (low, no_low), (high, no_high) = _end(low, -math.inf, ~is_exact, name), _end(high, math.inf, ~is_exact, name)
    for node in np.flatnonzero((high < low) & ~no_low & ~no_high)[:1]:
        raise ValueError(f"{name(node)} is between {item_at(low, node)} and {item_at(high, node)}, which is empty")
    most = [np.where(absent, UNLIMITED, np.maximum(x, 0)) for absent, x in ((no_high, high), (no_low, -low))]
    return [np.maximum(low, 0), np.maximum(-high, 0), *most], is_exact


def _end(values: Array, infinity: float, is_range: Array, name: Callable[[int], str]) -> tuple[Array, Array]:
    """One end of each node's range, with 0 where there is none, and a mask of those places."""
    if values.dtype == object:
        is_absent = is_range & np.array([x is None or (isinstance(x, float) and x == infinity) for x in values], bool)
    else:
        is_absent = is_range & (values == infinity)
    numbers = real_numbers(np.where(is_absent, 0, values), name, may_be_negative=True)
    return numbers.astype(object) if numbers.dtype == INT and (numbers == -(2**63)).any() else numbers, is_absent


def _per_node(values: Any, labels: Sequence[Hashable]) -> Array:
    values = untensored(values)
    if (keyed := by_node(values, "supply", labels)) is not None:
        given = column(list(keyed.values()))
        spread = np.zeros(len(labels), given.dtype if given.dtype in (INT, FLOAT) else object)
        spread[numbers_of(labels, keyed, "in the supply,")] = given
        return spread
    if isinstance(values, str) or not hasattr(values, "__len__") or getattr(values, "ndim", 1) == 0:
        return np.repeat(column([values]), len(labels))
    if len(values) != len(labels) or getattr(values, "ndim", 1) != 1:
        raise ValueError(f"the supply has {len(values)} entries for {len(labels)} nodes")
    array = np.asarray(values) if hasattr(values, "__array__") else column(values)
    return array if array.dtype.kind == "f" else column(array)
