"""Convex costs with one entry for each edge of a directed graph."""

from fractions import Fraction
from typing import Any

import numpy as np
from attrs import asdict, evolve, frozen

from _edmonds_pickles import Form
from algebra._shared import FLOAT, INT, Algebra, Array, adds, column, objects
from costgraph import Bipartite, DiGraph
from costgraph._shared import Network, Stored, by_edge, untensored
from transport._amounts import Measure
from transport._costs import Convex, MarginalCosts, PiecewiseLinear, Quadratic
from transport._encode import Curve, Stepped
from transport._function import in_units, pose_function
from transport._parabolas import pose_quadratic
from transport._pieces import nesting, pose_pieces
from transport._pose import check_algebra, linear


class _Looped(Stored):
    """A list of edges whose loops are edges like any other, so that `screen` keeps them."""

    link, has_loops = DiGraph.link, False


@frozen(eq=False, repr=False, kw_only=True, slots=False)
class _Row(Bipartite):
    """A graph's edges as the cells of one row."""

    graph: Stored

    def describe(self, edge_id: int) -> str:
        return self.graph.describe(edge_id)


def with_loops(graph: Stored) -> Stored:
    return graph if graph.tails is None else _Looped(**asdict(graph, recurse=False))


def modelled(
    graph: Stored, costs: Any, algebra: Algebra, measure: Measure, beside: Any
) -> tuple[Stored, Form, Array | None]:
    """The graph, the model of its costs in units, and the most that each edge's costs allow, if they set a limit."""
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
    return graph, *_pieces(graph, costs, algebra, measure)


def _coefficient(graph: Stored, values: Any, name: str, beside: Any) -> Array:
    given = by_edge(graph, values, f"coefficient {name}", beside=beside)
    array = column(np.array(given) if hasattr(given, "__array__") else np.array(given, object))
    if array.shape not in ((), graph.costs.shape):
        raise ValueError(f"{name} must be one number or have the shape {graph.costs.shape}, not {array.shape}")
    return np.broadcast_to(array, graph.costs.shape)


def _pieces(
    graph: Stored, costs: PiecewiseLinear | MarginalCosts, algebra: Algebra, measure: Measure
) -> tuple[Form, Array]:
    count, is_sum = graph.costs.size, bool(adds(algebra))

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
    points = measure.to_units(model["breakpoints"])
    return model | {"breakpoints": points}, measure.to_units(ends).reshape(graph.costs.shape)


def curve_of(network: Network, algebra: Algebra, model: Form, measure: Measure) -> tuple[Network, Curve]:
    """On amounts in units. Its slopes are the caller's; only a function's are those of one unit."""
    if "a" in model:
        network, parabolas = pose_quadratic(network, model["a"])
        if measure.is_whole:
            return network, parabolas
        if parabolas.a.dtype == FLOAT or measure.kind == "float":
            a, b = parabolas.a.astype(FLOAT) * float(measure.quantum), parabolas.b.astype(FLOAT)
        else:
            a, b = objects(Fraction(x) * measure.quantum for x in parabolas.a.tolist()), parabolas.b
        return network, evolve(parabolas, a=a, b=b if b.dtype == FLOAT else objects(map(Fraction, b.tolist())))
    if "function" in model:
        function, dtype = model["function"], model["dtype"]
        if function is not None and not measure.is_whole:
            function, dtype = in_units(function, measure), None
        return network, pose_function(function, dtype, network, algebra)
    if not model:
        return network, linear(network)
    ids, points = network.edge_ids(np.arange(len(network.costs))), model["breakpoints"]
    return network, Stepped(algebra, model["slopes"][ids], points[ids] if len(points) > 1 else points, network.shape)
