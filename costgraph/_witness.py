"""Certificates under algebras that cannot subtract, by way of a related problem in one that can."""

from fractions import Fraction

import numpy as np
from attrs import evolve, frozen

from algebra._numeric import FLOAT, INT, Array, objects
from algebra._shared import SUM, Algebra, Costs, Order, by_priority, equivalent, traits
from costgraph._errors import counted
from costgraph._screened import Network
from costgraph._storage import Stored


@frozen(eq=False, repr=False)
class Witness:
    """An optimum of the same problem under other costs, and its own proof. It shows that no answer is better:

    - If the worst edge decides, each edge that is no better than the answer's worst costs 1, and the others 0. The
      optimum is above 0, so every solution has such an edge.
    - If the best edge decides, each edge that is better than the answer's best costs -1. The optimum is 0.
    - If one edge decides the last of several priorities, the same goes for that one, except in a tree.
    - Otherwise the costs are lifted. An optimum for those is one for the original costs, and ties with the answer.
    """

    edge_ids: Array
    amounts: Array | None
    """On each of those edges, for a plan."""
    certificate: object

    def __repr__(self) -> str:
        return f"<Witness: {counted(len(self.edge_ids), 'edge')}, {self.certificate!r}>"


def related(network: Network, edge_ids: Array, counts_last: bool) -> tuple[Stored, Algebra] | None:
    """The graph and algebra of the related problem, for an answer with these edges. None if there is none.

    Without ``counts_last``, the last of several priorities is lifted even if one edge decides it.
    """
    if distances := network.graph._distances:
        worst = Costs(network.algebra, distances.take(edge_ids)).fold()
        return network.graph._on(distances.changed(step=(traits(network.algebra).sign, worst))), SUM
    parts = network.pricing.priorities() if counts_last and network.pricing.ends_in_one_edge() else [network.pricing]
    if decider := parts[-1].decided_by():
        order, edges = Order(parts[-1]), network.edges_with_ids(edge_ids)
        better = np.full(network.costs.shape, decider == "best")
        if len(edges):
            better = order.below(order.nth(edges, len(edges) - 1 if decider == "worst" else 0))
        parts[-1] = Costs(SUM, (decider == "worst") - better.astype(INT))
    try:
        algebra, values = by_priority(parts).lifted(as_group=True)
    except TypeError:
        return None
    if not network.is_dense:
        spread = (
            np.resize(values, network.graph.costs.shape) if len(values) else np.zeros(network.graph.costs.shape, INT)
        )
        spread.flat[network.edge_ids(np.arange(len(values)))] = values
        values = spread
    return evolve(network.graph, costs=values, absent=network.unusable_ids()), algebra


def ties_before_last(own: Costs, amounts: Array | None, best: Costs, best_amounts: Array | None) -> bool:
    """Whether two answers that pay these costs are equally good in all priorities but the last. No float is rounded."""
    for ours, theirs in zip(own.priorities()[:-1], best.priorities()):
        (algebra, a), (_, b) = (_unrounded(x).lifted(keep_ties=True) for x in (ours, theirs))
        if not equivalent(algebra, Costs(algebra, a).fold(amounts), Costs(algebra, b).fold(best_amounts)):
            return False
    return True


def _unrounded(costs: Costs) -> Costs:
    is_float_sum = traits(costs.algebra).additive and costs.values.dtype == FLOAT
    return Costs(costs.algebra, objects(map(Fraction, costs.values.tolist()))) if is_float_sum else costs
