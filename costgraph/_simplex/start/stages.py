"""What runs before the simplex: the primal-dual method while it makes good progress, and then cost scaling."""

from typing import NamedTuple

import numpy as np

from algebra._numeric import Array, column
from algebra._shared import Tier, traits
from costgraph._bounds import exact_sum, sums_by
from costgraph._simplex.amounts import fits_a_word
from costgraph._simplex.engine import LEAST_BLOCK, Simplex
from costgraph._simplex.start.crossover import Crossover
from costgraph._simplex.start.phases import scale_costs
from costgraph._simplex.start.primal_dual import ADRIFT, BALANCED, SLOW, PrimalDual
from costgraph._simplex.start.pseudoflow import Pseudoflow

LEAST_NODES = 4000
_SPARSE = 6  # a network is, if the root of its number of nodes is so many times its edges a node
_NEARLY = 8  # a start is of use if it leaves no more than one part in so many of the excess that there was


class Start(NamedTuple):
    flows: Array  # on the arcs of the simplex
    potentials: Array  # values of the encoding
    is_feasible: bool  # but for the rounding of the amounts
    is_optimal: bool


def is_worth_a_start(nodes: int, edges: int) -> bool:
    """On a smaller or denser network the simplex is as quick on its own."""
    return nodes >= LEAST_NODES and _SPARSE * edges <= nodes**1.5


class Stages:
    """For a simplex with linear arcs that has not started. Its amounts are below ``plenty``."""

    def __init__(self, tier: Tier, simplex: Simplex, plenty: int) -> None:
        self.tier, self.simplex, self.plenty = tier, simplex, plenty
        self.tails, self.heads, self.cells, capacities = (
            tier.array(simplex.arcs, simplex.count, name) for name in ("tail", "head", "cell", "capacity")
        )
        self.capacities, self.balances = map(simplex.segments.integers, (capacities, tier.array(simplex.balances)))

    def search(self, algebra: object, terms: int) -> Start | None:
        """Under the algebra of an encoding whose values hold so many costs. None if it leaves too much to do."""
        tier, (flow, shift) = self.tier, self._pseudoflow()
        reach = (terms - flow.count) // 3  # a value is at most three potentials and a path
        paths = PrimalDual(tier, flow, self.simplex.slopes, tier.vector(self.cells), reach)
        ending = tier.run(paths.run)
        if flow.has_hub:  # the trees stay shallow, so pivots are cheap
            self.simplex.least_block = LEAST_BLOCK
        potentials = tier.value_array(paths.labels, None, "potential")
        if ending == SLOW and traits(algebra).additive and not flow.has_hub:
            potentials = scale_costs(tier, flow, tier.value_array(paths.costs), potentials, traits(algebra).sign, reach)
        left = exact_sum(tier.array(flow.excess).clip(0))
        if ending == ADRIFT or left * _NEARLY > paths.most_excess:
            return None
        flows = tier.array(flow.graph.arcs, None, "room")[flow.backward_arcs(tier)]
        if shift:
            is_full = flows > self.capacities >> shift
            flows = np.where(is_full, self.capacities, (flows * ~is_full).astype(self.capacities.dtype) << shift)
        return Start(flows, potentials[tier.array(flow.numbers)], not left, ending == BALANCED and not shift)

    def _pseudoflow(self) -> tuple[Pseudoflow, int]:
        """Any number of arcs may be filled, so the amounts lose so many bits that all of them add up within a word."""
        capacities, balances = self.capacities, self.balances
        if shift := max(0, int(exact_sum(abs(balances)) + 2 * exact_sum(capacities)).bit_length() - 61):
            capacities, balances = -(-capacities >> shift), (balances >> shift - 1) + 1 >> 1
            balances[abs(balances).argmax()] -= balances.sum()
        return Pseudoflow(self.tier, self.tails, self.heads, column(capacities), column(balances)), shift

    def cross_over(self, start: Start, step: int) -> None:
        """Make it the simplex's basis, unless it leaves more to get rid of than the form of the amounts can hold."""
        tier, simplex, used = self.tier, self.simplex, np.flatnonzero(start.flows)
        sent, taken = (sums_by(ends[used], start.flows[used], len(self.balances)) for ends in (self.tails, self.heads))
        balances = column(self.balances - (sent - taken))
        if (left := exact_sum(abs(balances))) <= self.plenty or fits_a_word(left):
            simplex.restate(tier, start.flows, balances, max(left, self.plenty))
            tier.run(Crossover(tier, simplex, tier.value_vector(start.potentials)).run, step)
