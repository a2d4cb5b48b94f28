"""Goldberg and Tarjan's cost scaling, on costs that are rounded to integers, with Goldberg's partial augmentations.

A phase ends with a flow in which no arc with room has a reduced cost below -ε. The first two or three phases do nearly
all that there is to do. Each later one would take as long, so the simplex does the rest, on the true costs.
"""

from __future__ import annotations

from _edmonds_jit import NONE, Index
from algebra._numeric import Array
from algebra._shared import Tier
from costgraph._simplex.start.pseudoflow import Pseudoflow

_PATH = 4  # arcs in a partial augmentation
_MOST_UPDATES = 300  # in a phase
_NO_WAY = 2**62


class Rank:
    """A node's distance from the deficits in steps of ε, and its neighbours in the list of that distance."""

    steps: Index
    after: Index
    before: Index


class CostScaling:
    def __init__(self, tier: Tier, flow: Pseudoflow, costs: Array, prices: Array) -> None:
        self.flow = flow
        self.costs = tier.vector(costs)  # of the arcs
        self.prices = tier.vector(prices)
        self.current = tier.indices(flow.count)  # a node's earlier arcs have no room or no gain
        self.active = tier.indices(flow.count + 1)  # a ring
        self.is_active = tier.flags(flow.count, False)
        self.front = self.back = 0
        self.path = tier.indices(_PATH)
        self.ranks = tier.records(Rank, flow.count)
        self.buckets = tier.indices(flow.count, NONE)
        self.bits = 0  # of ε, a power of two
        self.credit = 0  # the relabels until the next update of all prices
        self.updates = 0  # in this phase, one for each relabel of the average node
        self.watch = tier.watch("scaling costs", 0)

    def refine(self, bits: int) -> bool:
        """One phase. It gives up if an excess has no way to go, or is very slow to get there."""
        is_done = self.balance(bits)
        self.flow.note_flows()
        return is_done

    def balance(self, bits: int) -> bool:
        flow, graph, prices = self.flow, self.flow.graph, self.prices
        self.bits, self.credit, self.updates = bits, flow.count, 0
        for node in range(flow.count):
            self.current[node] = graph.first[node]
            for index in range(graph.first[node], graph.first[node + 1]):
                arc = graph.arcs[index]
                if arc.room > 0 and self.costs[index] + prices[node] < prices[arc.head]:
                    flow.push(index, arc.room)
        for node in range(flow.count):
            self.activate(node)
        while self.front != self.back:
            node = self.active[self.front]
            if flow.excess[node] <= 0:
                self.is_active[node], self.front = False, self.next_place(self.front)
            elif not self.augment(node):
                return False
            if self.credit < 0:
                self.credit, self.updates = flow.count, self.updates + 1
                if self.updates > _MOST_UPDATES:
                    return False
                self.update_prices()
        return True

    def next_place(self, place: int) -> int:
        return place + 1 if place < self.flow.count else 0

    def activate(self, node: int) -> None:
        if self.flow.excess[node] > 0 and not self.is_active[node]:
            self.is_active[node], self.active[self.back] = True, node
            self.back = self.next_place(self.back)

    def augment(self, start: int) -> bool:
        """Push along a short path of arcs that gain. A node without one is relabelled, and the path steps back."""
        flow, arcs, node, length = self.flow, self.flow.graph.arcs, start, 0
        while length < _PATH and flow.excess[node] >= 0 and self.credit >= 0:
            back = arcs[self.path[length - 1]].twin if length > 0 else NONE
            index = self.gainful_arc(node, back)
            if index != NONE:
                self.path[length], node, length = index, arcs[index].head, length + 1
            elif length > 0:
                node, length = arcs[back].head, length - 1
            elif self.current[node] == NONE:
                return False
        for place in range(length):
            arc = arcs[self.path[place]]
            flow.push(self.path[place], max(0, min(arc.room, flow.excess[start])))
            self.activate(start)
            start = arc.head
        self.activate(start)
        return True

    def gainful_arc(self, node: int, back: int) -> int:
        """If there is none, the node's price falls until one gains ε, counting the arc ``back`` as if it had room."""
        graph, prices, costs = self.flow.graph, self.prices, self.costs
        first, current, stop, price = graph.first[node], self.current[node], graph.first[node + 1], prices[node]
        least = _NO_WAY if back == NONE else costs[back] - prices[graph.arcs[back].head]
        for index in range(current, stop):
            arc = graph.arcs[index]
            cost = costs[index] - prices[arc.head] + (_NO_WAY if arc.room == 0 else 0)
            if cost + price < 0:
                self.current[node] = index
                return index
            least = min(least, cost)
        for index in range(first, current):
            arc = graph.arcs[index]
            least = min(least, costs[index] - prices[arc.head] + (_NO_WAY if arc.room == 0 else 0))
        if least > _NO_WAY >> 1:
            self.current[node] = NONE
        else:
            prices[node], self.current[node] = -least - (1 << self.bits), first
        self.credit -= 1
        self.watch.spend(stop - first)
        return NONE

    def update_prices(self) -> None:
        """Lower all prices by the distance from the deficits, as far as the last excess."""
        flow, ranks, waiting = self.flow, self.ranks, 0
        for node in range(flow.count):
            ranks[node].steps, self.buckets[node] = flow.count, NONE
        for node in range(flow.count):
            waiting += flow.excess[node] > 0
            if flow.excess[node] < 0:
                self.rank(node, 0)
        steps = 0
        while waiting > 0 and steps < flow.count:
            node = self.buckets[steps]
            if node == NONE:
                steps += 1
            else:
                self.unlist(node)
                self.rank_neighbours(node, steps)
                waiting -= flow.excess[node] > 0
        for node in range(flow.count):
            self.prices[node] -= min(ranks[node].steps, steps) << self.bits
            self.current[node] = flow.graph.first[node]

    def rank_neighbours(self, node: int, steps: int) -> None:
        graph, price = self.flow.graph, self.prices[node]
        for index in range(graph.first[node], graph.first[node + 1]):
            arc = graph.arcs[index]
            known = self.ranks[arc.head].steps
            if (arc.room < self.flow.widths[index]) & (known > steps):
                found = steps + 1 + (self.prices[arc.head] - price - self.costs[index] >> self.bits)
                if found < known:
                    if known < self.flow.count:
                        self.unlist(arc.head)
                    self.rank(arc.head, max(found, steps))
        self.watch.spend(graph.first[node + 1] - graph.first[node])

    def rank(self, node: int, steps: int) -> None:
        rank = self.ranks[node]
        rank.steps, rank.after, rank.before = steps, self.buckets[steps], NONE
        if rank.after != NONE:
            self.ranks[rank.after].before = node
        self.buckets[steps] = node

    def unlist(self, node: int) -> None:
        rank = self.ranks[node]
        if rank.before == NONE:
            self.buckets[rank.steps] = rank.after
        else:
            self.ranks[rank.before].after = rank.after
        if rank.after != NONE:
            self.ranks[rank.after].before = rank.before
