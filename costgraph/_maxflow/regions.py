"""A region's limits as a maximum flow: whether they can be kept, and on how few of the cheapest edges.

Each edge starts at its lower limit, and each node at the least that it sends. A hub offers the rest of its range.
What nodes then have too much or too little comes from one source, or goes to one sink. No limit may be absent.
"""

from typing import NamedTuple, Self

import numpy as np

from algebra._numeric import Array, column
from costgraph._bounds import exact_sum
from costgraph._flows import Region
from costgraph._maxflow.driver import Maximum, maximum_flow

_ASCENTS = 3  # attempts at the lower bound, for each that bisects


class _Posed(NamedTuple):
    """The region's usable edges come first. The last three nodes are the hub, the source and the sink."""

    nodes: int
    tails: Array
    heads: Array
    capacities: Array

    @classmethod
    def of(cls, region: Region) -> Self:
        limits, edges = region.limits(), np.flatnonzero(region.network.usable())
        (tails, heads), hub = region.network.ends(edges), len(limits.least)
        balances = limits.least - region.net(*region.totals(region.forced, region.lower_at(region.forced)))
        balances = np.r_[balances, column([-exact_sum(balances)])]
        ranged, giving, taking = map(np.flatnonzero, (limits.least < limits.most, balances > 0, balances < 0))
        tails = np.r_[tails, np.full(len(ranged), hub), np.full(len(giving), hub + 1), taking]
        heads = np.r_[heads + region.first_column, ranged, giving, np.full(len(taking), hub + 2)]
        room, spare = region.upper_at(edges) - region.lower_at(edges), (limits.most - limits.least)[ranged]
        capacities = np.concatenate([room, spare, balances[giving], -balances[taking]])
        return cls(hub + 3, tails.astype(np.int32), heads.astype(np.int32), capacities)

    def solve(self, needs_flow: bool) -> Maximum:
        nodes = np.arange(self.nodes)
        terminals = nodes == self.nodes - 2, nodes == self.nodes - 1
        return maximum_flow(self.tails, self.heads, self.capacities, *terminals, needs_flow=needs_flow)

    def raised(self, flows: Array, is_open: Array) -> Maximum:
        """The largest flow on the open edges, from one that uses no others."""
        ahead, back = np.flatnonzero(is_open & (flows < self.capacities)), np.flatnonzero(flows != 0)
        tails, heads = np.r_[self.tails[ahead], self.heads[back]], np.r_[self.heads[ahead], self.tails[back]]
        found = _Posed(self.nodes, tails, heads, np.r_[self.capacities[ahead] - flows[ahead], flows[back]]).solve(True)
        flows = flows.copy()
        flows[ahead] += found.flows[: len(ahead)]
        flows[back] -= found.flows[len(ahead) :]
        return found._replace(flows=flows)


def lacking(region: Region) -> Array:
    """Marks the fewest nodes that together lack the most, and last the hub."""
    return _Posed.of(region).solve(False).sink_side[:-2]


def within_least_rank(region: Region, ranks: Array, low: int) -> tuple[Array, bool] | None:
    """Feasible amounts on a list of edges whose highest rank is least, if any are, and whether the run was compiled.

    No answer's rank is below ``low``. A flow that falls short is the start of all later attempts. Its cut gives the
    next lower bound: the rank by which enough edges cross it to make up the shortage.
    """
    posed, count = _Posed.of(region), len(ranks)
    low, high = max(low, int(ranks[region.forced].max(initial=-1))), int(ranks.max(initial=-1))
    ranks = np.r_[ranks, np.full(len(posed.tails) - count, -1)]
    flows, best, turn = np.zeros_like(posed.capacities), None, 1
    demands = np.flatnonzero(posed.heads == posed.nodes - 1)
    while low <= high:
        cap, turn = low if turn % (_ASCENTS + 1) else (low + high) // 2, turn + 1
        found = posed.raised(flows, ranks <= cap)
        if not (shortage := exact_sum(posed.capacities[demands] - found.flows[demands])):
            best, high = found, int(ranks[found.flows != 0].max(initial=-1)) - 1
            continue
        flows, side = found.flows, found.sink_side
        crossing = np.flatnonzero((ranks > cap) & side[posed.heads] & ~side[posed.tails])
        crossing = crossing[np.argsort(ranks[crossing])]
        room = np.minimum(posed.capacities[crossing], column([shortage]))
        is_enough = np.cumsum(room, dtype=None if shortage * len(room) < 2**63 else object) >= shortage
        low = int(ranks[crossing[is_enough.argmax()]]) if is_enough.any() else high + 1
    return best and (column(best.flows[:count] + region.lower_at(np.arange(count))), best.compiled)
