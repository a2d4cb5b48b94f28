"""NetworkX's least-cost and maximum flows, with its conventions and its errors."""

import math
from collections.abc import Hashable
from fractions import Fraction
from typing import Any

import networkx as nx
import numpy as np

import transport
from costgraph import Between, DiGraph, Graph, Infeasible
from costgraph._tables import negated

_NAMES = "boykov_kolmogorov", "dinitz", "edmonds_karp", "preflow_push", "shortest_augmenting_path"
METHODS = (None, *(getattr(nx.flow, name) for name in _NAMES))


def capacities_in(call: dict[str, Any]) -> list[Any]:
    """The finite capacities that a call reads."""
    capacities = (data.get(call["capacity"], math.inf) for _, _, data in call["G"].edges(data=True))
    return [x for x in capacities if not (isinstance(x, float) and x == math.inf)]


def numbers_in(call: dict[str, Any]) -> list[Any]:
    """The demands, weights and finite capacities that a call reads."""
    graph = call["G"]
    numbers = [data.get(call.get("demand", "demand"), 0) for data in graph.nodes.values()]
    return numbers + [data.get(call["weight"], 0) for _, _, data in graph.edges(data=True)] + capacities_in(call)


def _unwrapping(number: Any) -> Any:
    """NumPy's integers as Python's. Its floats stay, since their type tells how much they were rounded."""
    return number.item() if isinstance(number, np.integer | np.bool_) else number


def least_cost(G: Any, demand: Hashable, capacity: Hashable, weight: Hashable) -> tuple[Any, dict[Any, Any]]:
    if not G.is_directed():
        raise nx.NetworkXNotImplemented("not implemented for undirected type")
    if not len(G):
        raise nx.NetworkXError("graph has no nodes")
    supply = {node: negated(data[demand]) for node, data in G.nodes.items() if demand in data}
    for node, amount in supply.items():
        if abs(amount) == math.inf:
            raise nx.NetworkXError(f"node {node!r} has infinite demand")
    try:
        return _solved(G, supply, capacity, weight, partial=False)
    except Infeasible as error:
        cause = "total node demand is not zero" if _total(supply) else "no flow satisfies all node demands"
        raise nx.NetworkXUnfeasible(f"{cause}: {error}") from error


def _total(supply: dict[Any, Any]) -> Fraction:
    return sum((Fraction(*amount.as_integer_ratio()) for amount in supply.values()), Fraction())


def _check_terminals(G: Any, source: Any, sink: Any) -> None:
    if G.is_multigraph():
        raise nx.NetworkXError("MultiGraph and MultiDiGraph not supported (yet).")
    for node in (source, sink):
        if node not in G:
            raise nx.NetworkXError(f"node {node} not in graph")
    if source == sink:
        raise nx.NetworkXError("source and sink are the same node")


def _maximum(G: Any, source: Any, sink: Any, capacity: Hashable, backwards: bool = False) -> transport.MaxFlow:
    """NetworkX leaves out an edge with a negative capacity."""
    _check_terminals(G, source, sink)
    edges = [(tail, head, max(data.get(capacity, math.inf), 0)) for tail, head, data in G.edges(data=True)]
    if backwards:
        edges, source, sink = [(head, tail, limit) for tail, head, limit in edges], sink, source
    try:
        return transport.max_flow((DiGraph if G.is_directed() else Graph).from_edges(edges, G), [source], [sink])
    except transport.Unbounded as error:
        raise nx.NetworkXUnbounded("Infinite capacity path, flow unbounded above.") from error


def flow_value(G: Any, source: Any, sink: Any, capacity: Hashable) -> Any:
    return _maximum(G, source, sink, capacity).value


def maximum_flow(G: Any, source: Any, sink: Any, capacity: Hashable) -> tuple[Any, dict[Any, Any]]:
    result, flows = (
        _maximum(G, source, sink, capacity),
        {node: dict.fromkeys(others, 0) for node, others in G.adjacency()},
    )
    for tail, head, amount in result.edges:
        flows[tail][head] = amount
    return result.value, flows


def minimum_cut(G: Any, source: Any, sink: Any, capacity: Hashable) -> tuple[Any, tuple[set[Any], set[Any]]]:
    """NetworkX gives the cut in which the sink's side is smallest."""
    result = _maximum(G, source, sink, capacity, backwards=True)
    return result.value, (set(G) - result.cut, set(result.cut))


def largest(G: Any, source: Any, sink: Any, capacity: Hashable, weight: Hashable) -> dict[Any, Any]:
    _check_terminals(G, source, sink)
    arcs = G if G.is_directed() else G.to_directed(as_view=True)
    limits = {(tail, head): data.get(capacity, math.inf) for tail, head, data in arcs.edges(data=True)}
    if nx.has_path(nx.subgraph_view(arcs, filter_edge=lambda *ends: limits[ends] == math.inf), source, sink):
        raise nx.NetworkXUnbounded("Infinite capacity path, flow unbounded above.")
    return _solved(arcs, {source: Between(0, None), sink: Between(None, 0)}, capacity, weight, partial=True)[1]


def _solved(
    G: Any, supply: dict[Any, Any], capacity: Hashable, weight: Hashable, partial: bool
) -> tuple[Any, dict[Any, Any]]:
    edges = list(G.edges(data=True, keys=True) if G.is_multigraph() else G.edges(data=True))
    upper = [_unwrapping(edge[-1].get(capacity, math.inf)) for edge in edges]
    costs = [_unwrapping(edge[-1].get(weight, 0)) if limit else 0 for edge, limit in zip(edges, upper)]
    for edge, cost in zip(edges, costs):
        if abs(cost) == math.inf:
            raise nx.NetworkXError(f"edge {edge[:-1]!r} has infinite weight")
    for edge, limit in zip(edges, upper):
        if limit < 0:
            raise nx.NetworkXUnfeasible(f"edge {edge[:-1]!r} has negative capacity")
    graph = DiGraph.from_edges([(edge[0], edge[1], cost) for edge, cost in zip(edges, costs)], list(G))
    try:
        result = transport.solve_flow(graph, supply, upper=upper, partial=partial)
    except transport.Unbounded as error:
        raise nx.NetworkXUnbounded(f"negative cycle with infinite capacity found: {list(error.nodes)}") from error
    flows: dict[Any, Any] = {node: {} for node in G}
    for (tail, head, *key, _), amount in zip(edges, result.flow.tolist()):
        if key:
            flows[tail].setdefault(head, {})[key[0]] = amount
        else:
            flows[tail][head] = amount
    return result.cost, flows
