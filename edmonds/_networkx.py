"""The NetworkX backend: NetworkX's functions, with its signatures and its results, on our solvers."""

import functools
import inspect
import math
from collections.abc import Callable, Hashable
from decimal import Decimal
from numbers import Real
from typing import Any

import networkx as nx
import numpy as np

import arborescence
import matching
from costgraph import Bipartite, DiGraph, Graph, Infeasible
from costgraph._shared import reworded
from edmonds import _networkx_flows
from edmonds._networkx_info import FLOWS, FUNCTIONS, MAX_FLOWS


def can_run(name: str, args: Any, kwargs: Any) -> bool | str:
    """True, or why not: NetworkX's answer to this call is an accident of its arithmetic, or an error of its own."""
    call = _arguments(name, args, kwargs)
    if call is None or not isinstance(call["G"], nx.Graph):
        return "the arguments are not those of this function"
    if any(isinstance(node, float) and math.isnan(node) for node in call["G"]):
        return "a node is NaN"
    if name in MAX_FLOWS:
        if call["kwargs"] or call["flow_func"] not in _networkx_flows.METHODS:
            return "the call has a flow function of its own, or arguments for one"
        weights, noun = _networkx_flows.capacities_in(call), "capacity"
    elif name in FLOWS:
        weights, noun = _networkx_flows.numbers_in(call), "weight, capacity or demand"
    else:
        weights, noun = _weights(call), "weight"
    kinds = set(map(type, weights))
    for kind in kinds:
        if not issubclass(kind, Real | Decimal | np.bool_):
            return f"a {noun} is of type {kind.__name__}, and no real number"
    if Decimal in kinds and not kinds <= {Decimal, int}:
        return "decimal weights are mixed with others"
    if name == "max_flow_min_cost" and any(
        amount and node not in (call["s"], call["t"]) for node, amount in call["G"].nodes(data="demand")
    ):
        return "a node between the source and the sink has a demand"
    if name in FLOWS + MAX_FLOWS:  # which refuse infinities as NetworkX does
        return all(x == x for x in weights) or f"a {noun} is nan"
    forbidding = _forbidding(name, call)
    for weight in weights:
        if weight != weight or (weight in (math.inf, -math.inf) and weight != forbidding):
            return f"a weight is {weight}"
    return True


def should_run(name: str, args: Any, kwargs: Any) -> bool | str:
    """Where our answer is sound but NetworkX gives another, it is given only to a caller who names the backend."""
    call = _arguments(name, args, kwargs)
    if call is not None and call.get("partition") is not None:
        marks = (data.get(call["partition"]) for *_, data in call["G"].edges(data=True))
        if nx.EdgePartition.INCLUDED in marks:
            return "NetworkX may leave out an included edge"
    return True


def _arguments(name: str, args: Any, kwargs: Any) -> dict[str, Any] | None:
    try:
        call = _SIGNATURES[name].bind(*args, **kwargs)
    except TypeError:
        return None
    call.apply_defaults()
    return {"G" if key == "flowG" else key: value for key, value in call.arguments.items()}


def _weights(call: dict[str, Any]) -> list[Any]:
    key, default = call.get("attr", call.get("weight")), call.get("default", 1)
    return [data.get(key, default) for _, _, data in call["G"].edges(data=True)]


def _forbidding(name: str, call: dict[str, Any]) -> float | None:
    """The infinity that forbids an edge. None does where NetworkX would match along the edge to gain a pair."""
    if name == "min_weight_matching" or call.get("maxcardinality"):
        return None
    return -math.inf if name.startswith("max") else math.inf


def convert_from_nx(graph: Any, **_: Any) -> Any:
    """Each function reads the graph itself, so nothing that NetworkX keeps of it can go stale."""
    return graph


def convert_to_nx(result: Any, **_: Any) -> Any:
    return result


def _uncached(graph: Any) -> Any:
    """NetworkX has cached the "conversion", and would warn about it at the next call."""
    (getattr(graph, "__networkx_cache__", None) or {}).get("backends", {}).pop("edmonds", None)
    return graph


def _branching(solve: Any, G: Any, attr: Hashable, default: Any, preserve_attrs: bool, partition: Hashable) -> Any:
    graph = DiGraph.from_networkx(_uncached(G), attr, default)
    attributes = graph.edge_attributes or []
    marks = [data.get(partition) for data in attributes]
    required, forbidden = (
        [edge for edge, mark in enumerate(marks) if mark == kind]
        for kind in (nx.EdgePartition.INCLUDED, nx.EdgePartition.EXCLUDED)
    )
    try:
        result = solve(graph, required=required, forbidden=forbidden)
    except Infeasible as error:
        raise nx.NetworkXException(f"No branching in G fits the partition: {error}") from error
    branching = G.__class__()
    branching.add_nodes_from(G)
    for edge, (tail, head, _) in zip(result.edge_ids.tolist(), result.edges):
        kept = dict(attributes[edge]) if preserve_attrs else {}
        branching.add_edges_from([(tail, head, kept | {attr: attributes[edge].get(attr, default)})])
    return branching


def _branching_by(solve: Any, spanning: str = "", **rule: str) -> Callable[..., Any]:
    def function(
        G: Any, attr: Hashable = "weight", default: Any = 1, preserve_attrs: bool = False, partition: Hashable = None
    ) -> Any:
        branching = _branching(functools.partial(solve, **rule), G, attr, default, preserve_attrs, partition)
        if spanning and not nx.is_arborescence(branching):
            raise nx.NetworkXException(f"No {spanning} spanning arborescence in G.")
        return branching

    return function


maximum_branching = _branching_by(arborescence.maximum_branching)
minimum_branching = _branching_by(arborescence.minimum_branching)
minimal_branching = _branching_by(arborescence.minimum_branching, size="maximum")
maximum_spanning_arborescence = _branching_by(arborescence.maximum_branching, "maximum", size="maximum")
minimum_spanning_arborescence = _branching_by(arborescence.minimum_branching, "minimum", size="maximum")


def max_weight_matching(G: Any, maxcardinality: bool = False, weight: Hashable = "weight") -> set[tuple[Any, Any]]:
    result = matching.maximum_matching(
        Graph.from_networkx(_uncached(G), weight), cardinality="maximum" if maxcardinality else "any"
    )
    return {(tail, head) for tail, head, _ in result.edges}


def min_weight_matching(G: Any, weight: Hashable = "weight") -> set[tuple[Any, Any]]:
    result = matching.minimum_matching(Graph.from_networkx(_uncached(G), weight), cardinality="maximum")
    return {(tail, head) for tail, head, _ in result.edges}


def minimum_weight_full_matching(G: Any, top_nodes: Any = None, weight: Hashable = "weight") -> dict[Any, Any]:
    top, bottom = nx.bipartite.sets(_uncached(G), top_nodes)
    if not top:
        raise nx.NetworkXError("row_order is empty list")
    # As NetworkX reads them: only edges from the top to the bottom, and of parallel ones the last.
    rows, columns = ([node for node in G if node in side] for side in (top, bottom))
    cells = {(row, column): data.get(weight, 1) for row, column, data in G.edges(rows, data=True) if column in bottom}
    if not cells and G.number_of_edges():
        raise ValueError("no edge leads from the top nodes to the others")
    graph = Bipartite.from_edges([(*ends, cost) for ends, cost in cells.items()], [*rows, *top], columns)
    try:
        pairs = {row: column for row, column, _ in matching.assignment(graph).edges}
    except Infeasible as error:
        raise reworded(error, f"cost matrix is infeasible: {error}") from None
    return pairs | {column: row for row, column in pairs.items()}


def network_simplex(
    G: Any, demand: Hashable = "demand", capacity: Hashable = "capacity", weight: Hashable = "weight"
) -> tuple[Any, dict[Any, Any]]:
    return _networkx_flows.least_cost(_uncached(G), demand, capacity, weight)


def min_cost_flow(
    G: Any, demand: Hashable = "demand", capacity: Hashable = "capacity", weight: Hashable = "weight"
) -> dict[Any, Any]:
    return _networkx_flows.least_cost(_uncached(G), demand, capacity, weight)[1]


def min_cost_flow_cost(
    G: Any, demand: Hashable = "demand", capacity: Hashable = "capacity", weight: Hashable = "weight"
) -> Any:
    return _networkx_flows.least_cost(_uncached(G), demand, capacity, weight)[0]


def max_flow_min_cost(
    G: Any, s: Hashable, t: Hashable, capacity: Hashable = "capacity", weight: Hashable = "weight"
) -> dict[Any, Any]:
    return _networkx_flows.largest(_uncached(G), s, t, capacity, weight)


def _between(answer: Callable[[Any, Any, Any, Hashable], Any]) -> Callable[..., Any]:
    """NetworkX's flow functions differ only in their method, so which one is named does not matter."""

    def function(
        flowG: Any, _s: Hashable, _t: Hashable, capacity: Hashable = "capacity", flow_func: Any = None, **kwargs: Any
    ) -> Any:
        return answer(_uncached(flowG), _s, _t, capacity)

    return function


maximum_flow = _between(_networkx_flows.maximum_flow)
minimum_cut = _between(_networkx_flows.minimum_cut)
maximum_flow_value = _between(_networkx_flows.flow_value)
minimum_cut_value = _between(_networkx_flows.flow_value)

_SIGNATURES = {name: inspect.signature(globals()[name]) for name in FUNCTIONS}
