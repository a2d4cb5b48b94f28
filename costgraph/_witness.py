"""Certificates under algebras that cannot subtract, by way of a related problem in one that can."""

import numpy as np
from attrs import evolve, frozen

from algebra._numeric import INT, Array
from algebra._shared import SUM, Algebra, Costs, Order, traits
from costgraph._errors import counted
from costgraph._screened import Network
from costgraph._storage import Stored


@frozen(eq=False, repr=False)
class Witness:
    """An optimum of the same problem under other costs, and its own proof. It shows that no answer is better:

    - If the worst edge decides, each edge that is no better than the answer's worst costs 1, and the others 0. The
      optimum is above 0, so every solution has such an edge.
    - If the best edge decides, each edge that is better than the answer's best costs -1. The optimum is 0.
    - Otherwise the costs are lifted. An optimum for those is one for the original costs, and ties with the answer.
    """

    edge_ids: Array
    amounts: Array | None
    """On each of those edges, for a plan."""
    certificate: object

    def __repr__(self) -> str:
        return f"<Witness: {counted(len(self.edge_ids), 'edge')}, {self.certificate!r}>"


def related(network: Network, edge_ids: Array) -> tuple[Stored, Algebra] | None:
    """The graph and algebra of the related problem, for an answer with these edges. None if there is none."""
    if distances := network.graph._distances:
        worst = Costs(network.algebra, distances.take(edge_ids)).fold()
        return network.graph._on(distances.changed(step=(traits(network.algebra).sign, worst))), SUM
    if decider := network.pricing.decided_by():
        order, edges = Order(network.pricing), network.edges_with_ids(edge_ids)
        better = np.full(network.costs.shape, decider == "best")
        if len(edges):
            better = order.below(order.nth(edges, len(edges) - 1 if decider == "worst" else 0))
        algebra, values = Costs(SUM, (decider == "worst") - better.astype(INT))
    else:
        try:
            algebra, values = network.pricing.lifted(as_group=True)
        except TypeError:
            return None
    if not network.is_dense:
        spread = (
            np.resize(values, network.graph.costs.shape) if len(values) else np.zeros(network.graph.costs.shape, INT)
        )
        spread.flat[network.edge_ids(np.arange(len(values)))] = values
        values = spread
    return evolve(network.graph, costs=values, absent=network.unusable_ids()), algebra
