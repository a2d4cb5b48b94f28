"""What runs before the simplex: the primal-dual method while it makes good progress, and then cost scaling."""

from typing import NamedTuple

import numpy as np

from algebra._numeric import INT, Array, column
from algebra._shared import Tier, traits
from costgraph._bounds import exact_sum
from costgraph._simplex.arcs import Arcs
from costgraph._simplex.engine import Slopes
from costgraph._simplex.start.phases import scale_costs
from costgraph._simplex.start.primal_dual import ADRIFT, BALANCED, SLOW, PrimalDual
from costgraph._simplex.start.pseudoflow import Pseudoflow

LEAST_NODES = 4000
_SPARSE = 6  # a network is, if the root of its number of nodes is so many times its edges a node
_NEARLY = 8  # a start is of use if it leaves no more than one part in so many of the excess that there was


class Start(NamedTuple):
    flows: Array  # on the arcs
    potentials: Array  # values of the encoding
    is_feasible: bool = False  # but for the rounding of the amounts
    is_optimal: bool = False


def is_worth_a_start(nodes: int, edges: int) -> bool:
    """On a smaller or denser network the simplex is as quick on its own."""
    return nodes >= LEAST_NODES and _SPARSE * edges <= nodes**1.5


class Stages:
    """For linear arcs, from nothing or from an ``earlier`` start that needs few repairs.

    Any number of arcs may be filled, so the amounts lose so many bits that all of them add up within a word.
    """

    def __init__(self, tier: Tier, arcs: Arcs, balances: Array, earlier: Start | None) -> None:
        self.tier, self.arcs, self.earlier = tier, arcs, earlier
        self.shift = max(0, int(exact_sum(abs(balances)) + 2 * exact_sum(arcs.capacity)).bit_length() - 61)
        capacities, flows = arcs.capacity, earlier.flows if earlier else np.empty(0, INT)
        if self.shift:
            capacities, flows = (-(-x >> self.shift) for x in (capacities, flows))
            balances = (balances >> self.shift - 1) + 1 >> 1
            balances[abs(balances).argmax()] -= balances.sum()
        self.flow = Pseudoflow(tier, arcs.tail, arcs.head, column(capacities), column(flows), column(balances))

    def search(self, algebra: object, slopes: Slopes, reach: int) -> Start | None:
        """With potentials within ``reach`` times the largest cost. None if that would leave too much to do."""
        tier, flow, earlier = self.tier, self.flow, self.earlier
        first = tier.value_vector(earlier.potentials) if earlier else tier.values(0)
        paths = PrimalDual(tier, flow, slopes, tier.vector(self.arcs.cell), first, reach)
        ending = tier.run(paths.run)
        potentials = tier.value_array(paths.labels, None, "potential")
        if ending == SLOW and traits(algebra).additive and not (flow.has_hub or earlier):
            potentials = scale_costs(tier, flow, tier.value_array(paths.costs), potentials, traits(algebra).sign, reach)
        left = exact_sum(tier.array(flow.excess).clip(0))
        if ending == ADRIFT or (left * _NEARLY > paths.most_excess and not earlier):
            return None
        flows, capacities = column(tier.array(flow.flows)), self.arcs.capacity
        if self.shift:
            is_full = flows > capacities >> self.shift
            flows = np.where(is_full, capacities, (flows * ~is_full).astype(capacities.dtype) << self.shift)
        return Start(flows, potentials[tier.array(flow.numbers)], not left, ending == BALANCED and not self.shift)
