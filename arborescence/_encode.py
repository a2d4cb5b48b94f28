"""The costs as the engine takes them: lifted, bounded, and if there are many edges a node, cut down to the cheapest.

In place of the edges that are cut, a root gets an edge to every node at the cost where the cut was made. That can
only make the optimum cheaper. So if the optimum needs no such edge, it is the whole graph's, and so are its duals.
"""

import numpy as np

from algebra._numeric import Array
from algebra._shared import Costs, Order
from arborescence._pose import Problem
from costgraph._shared import Network

KEPT = 32  # edges a node, on average
WORTHWHILE = 16 * KEPT
_SAMPLE = 20_011


def terms(network: Network) -> int:
    """A key is the difference between the costs of two sub-arborescences: at most 2n costs."""
    return 2 * network.shape[0] + 2


def lift(problem: Problem, spanning: bool = False) -> Costs:
    """A branching of an exact size is read from the duals, so it needs a group."""
    return problem.network.pricing.lifted(as_group=isinstance(problem.size, int) and not spanning)


def shortlisted(network: Network, costs: Costs, roots: Array) -> tuple[Network, Array] | None:
    """The smaller network, and the edges of the whole one with which it begins. None if it would not help."""
    size, count = costs.values.size, len(roots)
    if size < WORTHWHILE * count or not (order := Order(costs)).compiles:
        return None
    cut = order.nth(np.arange(_SAMPLE) * 2654435761 % size, _SAMPLE * KEPT * count // size + 1)
    edges = np.flatnonzero(order.below(cut))
    tails, heads = network.ends(edges)
    usable = (tails != heads) & (True if network.allowed is None else network.allowed.flat[edges])
    others = np.flatnonzero(~roots)
    if not np.bincount(heads[usable], minlength=count)[others].all():
        return None
    tails = np.concatenate([tails[usable], np.full(len(others), roots.argmax())], dtype=np.int32)
    heads = np.concatenate([heads[usable], others], dtype=np.int32)
    values = costs.values.flat[np.r_[edges[usable], np.full(len(others), cut)]]
    return Network(network.graph, costs.algebra, values, tails, heads), edges[usable]
