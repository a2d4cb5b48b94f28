"""NetworkX's least-cost flows, with its conventions and its errors."""

import math
from collections.abc import Hashable
from fractions import Fraction
from typing import Any

import networkx as nx
import numpy as np

import transport
from costgraph import Between, DiGraph, Infeasible
from costgraph._tables import negated


def numbers_in(call: dict[str, Any]) -> list[Any]:
    """The demands, weights and finite capacities that a call reads."""
    graph = call["G"]
    numbers = [data.get(call.get("demand", "demand"), 0) for data in graph.nodes.values()]
    for _, _, data in graph.edges(data=True):
        capacity = data.get(call["capacity"], math.inf)
        numbers += [
            data.get(call["weight"], 0),
            0 if isinstance(capacity, float) and capacity == math.inf else capacity,
        ]
    return numbers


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


def largest(G: Any, source: Any, sink: Any, capacity: Hashable, weight: Hashable) -> dict[Any, Any]:
    if G.is_multigraph():
        raise nx.NetworkXError("MultiGraph and MultiDiGraph not supported (yet).")
    for node in (source, sink):
        if node not in G:
            raise nx.NetworkXError(f"node {node} not in graph")
    if source == sink:
        raise nx.NetworkXError("source and sink are the same node")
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
