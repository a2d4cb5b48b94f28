"""Required and forbidden edges of a matching. An edge is forced by removing its rivals at both ends."""

import numpy as np

from _edmonds_pickles import Form
from algebra._numeric import Array
from costgraph import Infeasible
from costgraph._shared import EdgeChoice, EitherWay, Network, brief, mirrored


def rules_for(network: Network, required: EdgeChoice, forbidden: EdgeChoice) -> Form:
    """The masks that `pose_matching` takes."""
    graph, named, is_open = network.graph, EitherWay(network), ~network.unusable_ids().ravel()
    for ids in map(named.ids, forbidden):
        is_open[ids] = is_open[mirrored(graph, ids)] = False
    offset = _first_column(network)
    kept: dict[int, Array] = {}  # by the lower end
    partners = np.full(offset + graph.shape[1], -1)
    for choice, ids in zip(required, map(named.ids, required)):
        tail, head = (int(ends[0]) for ends in graph.ends(ids))
        one, other = sorted((tail, head + offset))
        ids = ids[is_open[ids]]
        kept[one] = ids = np.intersect1d(ids, kept.get(one, ids))
        if not len(ids) or partners[one] not in (-1, other) or partners[other] not in (-1, one):
            cause = "is a loop, is forbidden, or shares a node with another required edge"
            nodes = [graph.tail_labels[tail], graph.head_labels[head]]
            raise Infeasible(f"the required edge {brief(choice)} {cause}", nodes[: 1 + (one != other)])
        partners[one], partners[other] = other, one
    paired, ids = partners >= 0, np.concatenate([np.empty(0, int), *kept.values()])
    edges = ids if network.ids is None else np.searchsorted(network.ids, ids)
    unusable = _alone(network, edges, paired).unusable_ids() | ~is_open.reshape(graph.costs.shape)
    return {"forbidden": unusable, "paired": paired if kept else None}


def forcing(network: Network, edge: Array, paired: Array | None) -> tuple[Network, Array]:
    """The network and the paired nodes, once the one edge in this array is required too."""
    (tails, heads), offset = network.ends(edge), _first_column(network)
    ends = np.zeros(offset + network.shape[1], bool)
    ends[tails] = ends[heads + offset] = True
    return _alone(network, edge, ends), ends if paired is None else ends | paired


def _first_column(network: Network) -> int:
    return 0 if network.graph.has_loops else network.shape[0]


def _alone(network: Network, edges: Array, nodes: Array) -> Network:
    """With no other edges at the marked nodes."""
    tails, heads = network.all_ends()
    keep = ~nodes[tails] & ~nodes[_first_column(network) :][heads]
    keep.flat[edges] = keep.flat[mirrored(network.graph, edges)] = True
    return network.only(keep)
