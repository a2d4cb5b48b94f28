"""A graph with many edges a node, cut down to its cheapest ones.

In place of the rest, a root gets an edge to every node at the cost where the cut was made. That can only
make the optimum cheaper. So if the optimum needs no such edge, it is the whole graph's, and so are its duals.
"""

import numpy as np

from algebra import Max, Min, Sum
from algebra._columns import FLOAT, INT, Array
from algebra._composite import unreversed
from algebra._protocols import Algebra
from costgraph._network import Network

KEPT = 32  # edges a node, on average
WORTHWHILE = 16 * KEPT
_SAMPLE = 20_011


def shortlisted(network: Network, algebra: Algebra, roots: Array) -> tuple[Network, Array] | None:
    """The smaller network, and the edges of the whole one with which it begins. None if it would not help."""
    (base, flipped), costs, count = unreversed(algebra), network.costs.reshape(-1), len(roots)
    if len(costs) < WORTHWHILE * count or costs.dtype not in (INT, FLOAT) or type(base) not in (Sum, Max, Min):
        return None
    sample = np.sort(costs[np.arange(_SAMPLE) * 2654435761 % len(costs)])
    rank = _SAMPLE * KEPT * count // len(costs) + 1
    cut = sample[-rank if flipped else rank]
    edges = np.flatnonzero(costs > cut if flipped else costs < cut)
    tails, heads = network.ends(edges)
    usable = (tails != heads) & (True if network.allowed is None else network.allowed.flat[edges])
    others = np.flatnonzero(~roots)
    if not np.bincount(heads[usable], minlength=count)[others].all():
        return None
    tails = np.concatenate([tails[usable], np.full(len(others), roots.argmax())], dtype=np.int32)
    heads = np.concatenate([heads[usable], others], dtype=np.int32)
    edges = edges[usable]
    return Network(network.graph, np.r_[costs[edges], np.full(len(others), cut)], tails, heads), edges
