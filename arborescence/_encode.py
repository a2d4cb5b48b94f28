"""Candidate edges: if there are many edges a node, the engine first takes only the cheapest.

In place of the edges that are cut, a root gets an edge to every node at the cost where the cut was made. That can
only make the optimum cheaper. So if the optimum needs no such edge, it is the whole graph's, and so are its duals.
"""

import numpy as np

from algebra._numeric import Array
from algebra._shared import Costs, Order
from costgraph._shared import SCATTER, Network

KEPT = 32  # edges a node, on average
WORTHWHILE = 16 * KEPT  # edges a node, from which the pass that cuts costs less than it saves
_SAMPLE = 20_011  # places from which the cut is estimated


def cheapest_edges(network: Network, costs: Costs, roots: Array) -> tuple[Network, Array, int] | None:
    """A smaller network, or None if it would not help. It depends on the order of the usable costs alone.

    Also gives the place of each of its costs in the whole network, and how many of its edges are real. They are first.
    """
    size, count = costs.values.size, len(roots)
    if size < WORTHWHILE * count:
        return None
    sample, rank = _usable(network, np.arange(_SAMPLE) * SCATTER % size), _SAMPLE * KEPT * count // size + 1
    if rank >= len(sample):
        return None
    order = Order(costs)
    cut = order.nth(sample, rank)
    if not order.ranks(np.array([order.nth(sample, 0), cut])).any():  # so many costs tie that none would be kept
        return None
    edges = network.edges_among(order.below(cut))
    (tails, heads), others = network.ends(edges), np.flatnonzero(~roots)
    if not np.bincount(heads, minlength=count)[others].all():
        return None
    tails = np.concatenate([tails, np.full(len(others), roots.argmax())], dtype=np.int32)
    heads = np.concatenate([heads, others], dtype=np.int32)
    places = np.r_[edges, np.full(len(others), cut)]
    return Network(network.graph, costs.algebra, costs.values.flat[places], tails, heads), places, len(edges)


def _usable(network: Network, places: Array) -> Array:
    """What a matrix holds in its other places depends on its dtype."""
    tails, heads = network.ends(places)
    usable: Array = places[(tails != heads) & (True if network.allowed is None else network.allowed.flat[places])]
    return usable
