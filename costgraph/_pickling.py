"""The stored form of graphs, and the parts that the stored forms of all results share."""

import numpy as np

from _edmonds_pickles import Form, store
from algebra._columns import Array
from algebra._protocols import Algebra
from costgraph._graphs import Bipartite, DiGraph, Graph
from costgraph._network import Network, screen
from costgraph._solution import Solution
from costgraph._storage import Stored


def _save_graph(graph: Stored) -> Form:
    edges = "tail_labels", "head_labels", "costs", "tails", "heads", "absent"
    extras = "keys", "edge_attributes", "node_attributes", "coordinates"
    return {name: getattr(graph, name) for name in edges + extras}


for kind in (DiGraph, Graph, Bipartite):
    store(kind, _save_graph, kind.__init__)


def answer(result: Solution) -> Form:
    """``costs`` are those of the chosen edges, or a plan's amounts."""
    return {
        "graph": result._graph,
        "cost": result.cost,
        "edge_ids": result.edge_ids,
        "costs": result._costs,
        "compiled": result.compiled,
    }


def forbidden_in(network: Network) -> Array | None:
    """A mask in the shape of the graph's costs that covers all that the caller's constraints rule out."""
    if network.allowed is None and network.ids is None and network.costs.size == network.graph.costs.size:
        return None
    return ~by_id(network, network.usable())


def network_without(forbidden: Array | None, graph: Stored, algebra: Algebra) -> Network:
    network = screen(graph, algebra)
    return network if forbidden is None else network.only(~by_place(network, forbidden))


def by_id(network: Network, values: Array) -> Array:
    """Values for the network's edges, laid out as the graph's costs are. One value for all stays as it is."""
    if values.ndim == 0 or network.is_dense:
        return values
    spread = np.zeros((network.graph.costs.size, *values.shape[1:]), values.dtype)
    spread[network.edge_ids(np.arange(len(values)))] = values
    return spread.reshape(network.graph.costs.shape + values.shape[1:])


def by_place(network: Network, values: Array) -> Array:
    """The inverse of `by_id`."""
    if values.ndim == 0 or network.is_dense:
        return values
    return values[np.unravel_index(network.edge_ids(np.arange(len(network.costs))), network.graph.costs.shape)]
