"""The flow that carries the least on the dearest edges, then on the next dearest, and so on.

Edges of equal cost are a *level*. Each level in turn, from the dearest, is a least-cost flow problem in which its edges
cost 1 and all others nothing. It starts from the optimum of the level before: the level's edges are emptied, and what
they carried is sent again along shortest paths. By complementary slackness, the optima of that problem are the flows
that agree with this one on every edge whose reduced cost is not zero. So those edges are *fixed*, and later levels use
only the others.

A level that carries nothing needs no search. Paths are sought from both ends, so a search that fails has seen only
about twice the smaller side of a cut. Node limits are edges from a hub.
"""

from typing import Final

import numpy as np
from attrs import evolve

from _edmonds_jit import NONE
from algebra._numeric import INT, INT_LIMIT, Array, column
from algebra._shared import NO_COSTS, Tier, solve_in_tier
from costgraph._flows import Region

FORWARDS: Final = 0
BACKWARDS: Final = 1
_TOO_LARGE = evolve(NO_COSTS, machine=None, obstacle="The amounts need over 62 bits; choose a larger unit.")


def leximax(region: Region, ranks: Array, flow: Array, keeps_size: bool) -> tuple[Array, bool]:
    """The optimum amounts on a list of edges, from feasible ones, and whether the run was compiled.

    With ``keeps_size`` the rows and the columns have a hub each, so that the total stays as it is.
    """
    network, limits, edges = region.network, region.limits(), np.argsort(-ranks, kind="stable")
    used, count, fits = np.flatnonzero(flow), len(limits.least), region.plenty() < INT_LIMIT
    nodes = np.flatnonzero(limits.least < limits.most)
    tails = np.r_[network.tails[edges], count + (keeps_size & (nodes >= region.first_column))]
    heads = np.r_[network.heads[edges] + region.first_column, nodes]
    amounts = np.r_[flow[edges], region.net(*region.totals(used, flow[used]))[nodes]]
    lower, upper = np.r_[region.lower_at(edges), limits.least[nodes]], np.r_[region.upper_at(edges), limits.most[nodes]]
    ends = np.stack([heads, tails], axis=1).ravel()
    rooms = np.stack([upper - amounts, amounts - lower], axis=1).ravel().astype(INT if fits else object)
    starts = np.r_[0, np.cumsum(np.bincount(ranks)[::-1])]

    def run(tier: Tier) -> tuple[Array, bool]:
        engine = Levels(tier, count + 2, ends, rooms, starts)
        tier.run(engine.solve)
        found = np.empty(len(edges), rooms.dtype)
        found[edges] = (tier.array(engine.room)[1::2] + lower)[: len(edges)]
        return column(found), tier.compiled

    return solve_in_tier(NO_COSTS if fits else _TOO_LARGE, "levels", 10 * len(edges), run)


class Levels:
    """Edge e is the arc 2e, and its reverse is the arc 2e + 1. The edges are in the order of their levels."""

    def __init__(self, tier: Tier, count: int, heads: Array, rooms: Array, starts: Array) -> None:
        tails = heads.reshape(-1, 2)[:, ::-1].ravel().astype(np.min_scalar_type(count))  # narrow keys sort by radix
        bounds = np.r_[0, np.cumsum(np.bincount(tails, minlength=count))]
        self.head, self.room, self.starts = (
            tier.vector(heads.astype(INT)),
            tier.vector(rooms.copy()),
            tier.vector(starts),
        )
        self.leaving = tier.vector(np.argsort(tails, kind="stable"))  # a node's arcs, from its `first` to its `end`
        self.first, self.end = tier.vector(bounds[:-1].copy()), tier.vector(bounds[1:].copy())
        self.is_fixed = tier.flags(len(heads) // 2, False)
        self.level_start, self.level_end = 0, 0  # of the arcs that cost something
        self.excess, self.potential = tier.integers(count, 0), tier.integers(count, 0)
        self.priced, self.is_priced, self.priced_count = tier.integers(count), tier.flags(count, False), 0
        self.clock = 0
        self.mark = tier.integers(count, NONE)  # the `clock` of the last search that came, plus its direction
        self.via = tier.integers(count)  # the arc by which it came
        self.queue = tier.integers(2 * count)  # the two directions' nodes, interleaved
        self.queued, self.scanned = tier.integers(2), tier.integers(2)  # the next places in it
        self.watch = tier.watch("levels", len(starts) - 1)

    def solve(self) -> None:
        for level in range(len(self.starts) - 1):
            self.level_start, self.level_end = 2 * self.starts[level], 2 * self.starts[level + 1]
            self.empty_level()
            self.send_again()
            self.fix_edges()
            self.watch.done = level + 1

    def reduced(self, arc: int) -> int:
        cost = 1 - 2 * (arc & 1) if self.level_start <= arc < self.level_end else 0
        return cost + self.potential[self.head[arc ^ 1]] - self.potential[self.head[arc]]

    def send(self, arc: int, amount: int) -> None:
        self.room[arc] -= amount
        self.room[arc ^ 1] += amount
        self.excess[self.head[arc ^ 1]] -= amount
        self.excess[self.head[arc]] += amount

    def empty_level(self) -> None:
        for arc in range(self.level_start, self.level_end, 2):
            if not self.is_fixed[arc >> 1]:
                self.send(arc + 1, self.room[arc + 1])

    def send_again(self) -> None:
        """Only tails of the level have an excess, and only its heads a deficit."""
        other = self.level_start
        for arc in range(self.level_start, self.level_end, 2):
            while self.excess[self.head[arc + 1]] > 0:
                while self.excess[self.head[other]] >= 0:
                    other += 2
                self.search(self.head[arc + 1], self.head[other])

    def search(self, source: int, sink: int) -> None:
        """Augment along arcs of no reduced cost, or else change the potentials of a side that is shut in."""
        self.clock += 2
        for side in range(2):
            self.queued[side] = self.scanned[side] = side
            self.reach(sink if side == BACKWARDS else source, side, NONE)
        while True:
            side = BACKWARDS if self.queued[BACKWARDS] < self.queued[FORWARDS] else FORWARDS
            if self.scanned[side] == self.queued[side]:
                self.reprice(side)
                return
            self.scanned[side] += 2
            bridge = self.scan(self.queue[self.scanned[side] - 2], side)
            if bridge != NONE:
                self.augment(bridge)
                return

    def reach(self, node: int, side: int, arc: int) -> None:
        self.mark[node], self.via[node] = self.clock + side, arc
        self.queue[self.queued[side]] = node
        self.queued[side] += 2

    def scan(self, node: int, side: int) -> int:
        """The arc that completes a path, if one does. Fixed arcs are dropped on the way."""
        place = self.first[node]
        self.watch.spend(1 + self.end[node] - place)
        while place < self.end[node]:
            arc: int = self.leaving[place]
            if self.is_fixed[arc >> 1]:
                self.end[node] -= 1
                self.leaving[place] = self.leaving[self.end[node]]
                continue
            place, other, arc = place + 1, self.head[arc], arc ^ side
            if self.room[arc] > 0 and self.mark[other] != self.clock + side and self.reduced(arc) == 0:
                if self.mark[other] >= self.clock:
                    return arc
                if self.excess[other] * (1 - 2 * side) < 0:
                    self.via[other] = NONE
                    return arc
                self.reach(other, side, arc)
        return NONE

    def augment(self, bridge: int) -> None:
        amount = self.room[bridge]
        for side in range(2):
            node = self.head[bridge ^ side ^ 1]
            while self.via[node] != NONE:
                amount, node = min(amount, self.room[self.via[node]]), self.head[self.via[node] ^ side ^ 1]
            amount = min(amount, abs(self.excess[node]))
        self.send(bridge, amount)
        for side in range(2):
            node = self.head[bridge ^ side ^ 1]
            while self.via[node] != NONE:
                self.send(self.via[node], amount)
                node = self.head[self.via[node] ^ side ^ 1]

    def reprice(self, side: int) -> None:
        """Every arc with room by which the search could go on has a reduced cost of 1 or more."""
        for place in range(side, self.queued[side], 2):
            node = self.queue[place]
            self.potential[node] += 2 * side - 1
            if not self.is_priced[node]:
                self.is_priced[node], self.priced[self.priced_count] = True, node
                self.priced_count += 1

    def fix_edges(self) -> None:
        """Those with a reduced cost. The potentials then start from nothing again."""
        for arc in range(self.level_start, self.level_end, 2):
            self.is_fixed[arc >> 1] |= self.reduced(arc) != 0
        for index in range(self.priced_count):
            node = self.priced[index]
            for place in range(self.first[node], self.end[node]):
                self.is_fixed[self.leaving[place] >> 1] |= self.reduced(self.leaving[place]) != 0
        for index in range(self.priced_count):
            self.potential[self.priced[index]], self.is_priced[self.priced[index]] = 0, False
        self.priced_count = 0
