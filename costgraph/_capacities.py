"""What a caller's graph means to a maximum flow: one whose costs are the capacities."""

import math
import warnings
from typing import Any

import numpy as np
from attrs import evolve

from costgraph._adapters import as_graph
from costgraph._graphs import DiGraph, Graph
from costgraph._networks import _own_limit, network_of
from costgraph._storage import Stored


def with_capacities(data: Any, capacity: Any) -> Stored:
    """``capacity`` names a column or an attribute, or gives the numbers. None asks for the graph's own."""
    name = capacity if isinstance(capacity, str) else None
    is_undirected = isinstance(data, Graph) or (hasattr(data, "is_multigraph") and not data.is_directed())
    asked = capacity if capacity is None or name is not None else math.inf
    try:
        if is_undirected:
            graph: Any = as_graph(Graph, data)
            lower, own = _own_limit(graph, "lower", None), _own_limit(graph, "upper", name) if asked != math.inf else 0
        else:
            graph, lower, own = network_of(data, None, asked)
    except ValueError as error:
        error.args = (str(error).replace("upper=", "capacity="), *error.args[1:])
        raise
    if np.any(lower):
        raise ValueError("the graph has lower limits, which max_flow cannot keep; use solve_flow with partial=True")
    given = own if asked is capacity else capacity
    if given is None:
        if graph.edge_attributes is not None and not isinstance(data, Stored):
            _check_weights(graph)
        return graph  # type: ignore[no-any-return]
    if not hasattr(given, "__len__"):
        given = np.full(graph.costs.shape, given)
    elif isinstance(given, list):
        given = [math.inf if x is None else x for x in given]
    try:
        capacities: Stored = evolve(graph.with_costs(given), limits=None)
    except ValueError as error:
        error.args = (str(error).replace("expected costs", "expected capacities").replace("one cost", "one capacity"),)
        raise
    if capacity is None and isinstance(data, Stored) and not np.array_equal(data.costs, capacities.costs):
        message = "the graph has both costs and limits, and the limits are taken as its capacities"
        warnings.warn(f"{message}; say which with capacity=NAME or capacity=graph.costs", stacklevel=3)
    return capacities


def _check_weights(graph: DiGraph) -> None:
    """A NetworkX edge without a weight counts as 1, which is only safe where it has no other number either."""
    unweighted = [edge for edge in graph.edge_attributes or () if "weight" not in edge]
    for name in sorted({str(x) for edge in unweighted for x, value in edge.items() if np.isreal(value) is True})[:1]:
        raise ValueError(f"the edges have no capacity or weight; if {name!r} is meant, pass capacity={name!r}")
