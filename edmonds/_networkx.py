"""The NetworkX backend: NetworkX's functions, with its signatures and its results, on our solvers."""

from collections.abc import Hashable
from typing import Any

import networkx as nx

import arborescence
import matching
from costgraph import Bipartite, DiGraph, Graph, Infeasible


def convert_from_nx(graph: Any, **_: Any) -> Any:
    """Each function reads the graph itself, so nothing that NetworkX keeps of it can go stale."""
    return graph


def convert_to_nx(result: Any, **_: Any) -> Any:
    return result


def _uncached(graph: Any) -> Any:
    """NetworkX has cached the "conversion", and would warn about it at the next call."""
    (getattr(graph, "__networkx_cache__", None) or {}).get("backends", {}).pop("edmonds", None)
    return graph


def _branching(
    solve: Any, G: Any, attr: Hashable, default: Any, preserve_attrs: bool, partition: Hashable, **rule: Any
) -> Any:
    graph = DiGraph.from_networkx(_uncached(G), attr, default)
    attributes = graph.edge_attributes or []
    marks = [data.get(partition) for data in attributes]
    required, forbidden = (
        [edge for edge, mark in enumerate(marks) if mark == kind]
        for kind in (nx.EdgePartition.INCLUDED, nx.EdgePartition.EXCLUDED)
    )
    try:
        result = solve(graph, required=required, forbidden=forbidden, **rule)
    except Infeasible as error:
        raise nx.NetworkXException(f"No branching in G fits the partition: {error}") from error
    branching = G.__class__()
    branching.add_nodes_from(G)
    for edge, (tail, head, _) in zip(result.edge_ids.tolist(), result.edges):
        kept = dict(attributes[edge]) if preserve_attrs else {}
        branching.add_edges_from([(tail, head, kept | {attr: attributes[edge].get(attr, default)})])
    return branching


def _spanning(kind: str, *arguments: Any) -> Any:
    branching = _branching(getattr(arborescence, f"{kind}_branching"), *arguments, size="maximum")
    if not nx.is_arborescence(branching):
        raise nx.NetworkXException(f"No {kind} spanning arborescence in G.")
    return branching


def maximum_branching(
    G: Any, attr: Hashable = "weight", default: Any = 1, preserve_attrs: bool = False, partition: Hashable = None
) -> Any:
    return _branching(arborescence.maximum_branching, G, attr, default, preserve_attrs, partition)


def minimum_branching(
    G: Any, attr: Hashable = "weight", default: Any = 1, preserve_attrs: bool = False, partition: Hashable = None
) -> Any:
    return _branching(arborescence.minimum_branching, G, attr, default, preserve_attrs, partition)


def minimal_branching(
    G: Any, attr: Hashable = "weight", default: Any = 1, preserve_attrs: bool = False, partition: Hashable = None
) -> Any:
    return _branching(arborescence.minimum_branching, G, attr, default, preserve_attrs, partition, size="maximum")


def maximum_spanning_arborescence(
    G: Any, attr: Hashable = "weight", default: Any = 1, preserve_attrs: bool = False, partition: Hashable = None
) -> Any:
    return _spanning("maximum", G, attr, default, preserve_attrs, partition)


def minimum_spanning_arborescence(
    G: Any, attr: Hashable = "weight", default: Any = 1, preserve_attrs: bool = False, partition: Hashable = None
) -> Any:
    return _spanning("minimum", G, attr, default, preserve_attrs, partition)


def max_weight_matching(G: Any, maxcardinality: bool = False, weight: Hashable = "weight") -> set[tuple[Any, Any]]:
    result = matching.maximum_matching(
        Graph.from_networkx(_uncached(G), weight), cardinality="maximum" if maxcardinality else "any"
    )
    return {(tail, head) for tail, head, _ in result.edges}


def min_weight_matching(G: Any, weight: Hashable = "weight") -> set[tuple[Any, Any]]:
    result = matching.minimum_matching(Graph.from_networkx(_uncached(G), weight), cardinality="maximum")
    return {(tail, head) for tail, head, _ in result.edges}


def minimum_weight_full_matching(G: Any, top_nodes: Any = None, weight: Hashable = "weight") -> dict[Any, Any]:
    top, _ = nx.bipartite.sets(_uncached(G), top_nodes)
    graph = Bipartite.from_networkx(G, [node for node in G if node in top], weight)
    pairs = {row: column for row, column, _ in matching.assignment(graph).edges}
    return pairs | {column: row for row, column in pairs.items()}
