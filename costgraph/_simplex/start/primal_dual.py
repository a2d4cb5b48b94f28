"""The primal-dual method, over an ordered group with exact arithmetic: shortest paths from many nodes at once.

No arc with room ever has a negative reduced cost, so the flow is optimal as soon as every node is balanced. A round
searches from all nodes with an excess until it has met most of those with a deficit, and moves the potentials by the
distances. Each deficit then goes up the forest of paths as far as there is room, whether or not it can be met there.
Every other round does the same from the deficits, backwards.

Few rounds are needed if a path carries much of what there is to send, or if many paths lie side by side. Otherwise the
method is slow, and it gives up.
"""

from __future__ import annotations

import math
from typing import Any, Generic

from _edmonds_jit import NONE, Index, Vector, prefetch
from algebra._shared import Tier, V
from costgraph._queue import EventQueue
from costgraph._simplex.engine import Slopes
from costgraph._simplex.start.pseudoflow import Pseudoflow

BALANCED, SLOW, STUCK, ADRIFT = range(4)  # stuck: no path is left; adrift: a potential has left the range that is safe
_REPAIRS = 8  # passes that a resumed flow gets besides
_SHALLOW = 10  # levels of a breadth-first search
_QUEUED, _NEARER, _SETTLED, _STATES = range(4)  # of a node that a search has reached


class Label(Generic[V]):
    potential: V
    distance: V
    state: Index  # counted on from round to round, so that none has to be cleared
    arc: Index  # from its parent in the forest


class PrimalDual:
    """The ``cells`` are those of the edges. Potentials stay within ``reach`` times the largest cost."""

    def __init__(
        self, tier: Tier, flow: Pseudoflow, slopes: Slopes, cells: Vector[int], first: Vector[Any], reach: int
    ) -> None:
        self.algebra = tier.algebra
        self.identity = tier.identity
        self.flow = flow
        self.slopes = slopes
        self.cells = cells
        self.first = first  # the potentials to start from, if the flow is resumed
        self.reach = reach
        self.costs = tier.values(2 * len(cells))  # of the arcs
        self.bounds = tier.values(2)  # of the potentials
        self.labels = tier.records(Label, flow.count)
        self.queue = EventQueue(tier, flow.count)
        self.settled = tier.indices(flow.count)  # in order of distance
        self.nearer = tier.indices(flow.count)  # not yet queued at their new distance, which a free arc may still beat
        self.settled_count = self.nearer_count = 0
        self.round = 0
        self.most_excess = 0
        self.work = 0  # in arcs
        self.watch = tier.watch("searching paths", 0)

    def run(self) -> int:
        self.flow.build()
        self.start()
        ending = self.balance()
        self.flow.note_flows()
        return ending

    def balance(self) -> int:
        excess, sign = self.flow.excess, 1
        while True:
            self.round += _STATES
            self.settled_count = self.nearer_count = wanting = left = 0
            for node in range(self.flow.count):
                if excess[node] * sign > 0:
                    label, left = self.labels[node], left + excess[node] * sign
                    label.distance, label.arc = self.identity, NONE
                    self.settle(node)
                wanting += excess[node] * sign < 0
            self.most_excess = max(self.most_excess, left)
            if left == 0:
                return BALANCED
            if self.is_slow(left / self.most_excess):
                return SLOW
            if not self.search(sign, (2 * wanting + 2) // 3):
                return STUCK
            if not self.advance(sign):
                return ADRIFT
            self.watch.done += 1
            sign = -sign

    def is_slow(self, share_left: float) -> bool:
        """Progress earns passes over the arcs; more in a deep network, where other methods are slow too."""
        depth = max(0, self.flow.depth - _SHALLOW)
        passes = 1 - math.log2(share_left) / 2 + (1 - share_left) * 7 * math.sqrt(depth)
        passes += _REPAIRS * self.flow.is_resumed
        return self.work > passes * (len(self.costs) + self.flow.count)

    def start(self) -> None:
        """Fill the edges whose reduced costs are negative, and empty those whose are positive."""
        algebra, graph, labels, largest = self.algebra, self.flow.graph, self.labels, self.identity
        for node in range(self.flow.count):
            labels[node].potential, labels[node].state = self.first[node] if self.flow.is_resumed else self.identity, 0
        for edge in range(len(self.cells)):
            arc, cell = graph.forward[edge], self.cells[edge]
            cost = self.identity if cell == NONE else self.slopes.marginal(cell, 0)
            self.costs[arc], self.costs[graph.arcs[arc].twin] = cost, algebra.subtract(self.identity, cost)
            arrival, there = algebra.combine(cost, labels[graph.tails[edge]].potential), labels[graph.heads[edge]]
            if algebra.less(arrival, there.potential):
                self.flow.push(arc, graph.arcs[arc].room)
            elif graph.arcs[arc].room < graph.capacities[edge] and algebra.less(there.potential, arrival):
                self.flow.push(arc, graph.arcs[arc].room - graph.capacities[edge])
            cost = algebra.subtract(self.identity, cost) if algebra.less(cost, self.identity) else cost
            largest = cost if algebra.less(largest, cost) else largest
            self.watch.spend(1)
        self.bounds[1] = self.identity
        for _ in range(self.reach):
            self.bounds[1] = algebra.combine(self.bounds[1], largest)
        self.bounds[0] = algebra.subtract(self.identity, self.bounds[1])

    def settle(self, node: int) -> None:
        self.labels[node].state = self.round + _SETTLED
        self.settled[self.settled_count] = node
        self.settled_count += 1

    def search(self, sign: int, wanted: int) -> bool:
        """Settle nodes until so many of the other sign are among them, or all that can be. Says whether any is."""
        scanned = useful = 0
        self.queue.clear()
        while scanned < self.settled_count or (wanted > 0 and self.settle_nearest()):
            node = self.settled[scanned]
            scanned += 1
            if self.flow.excess[node] * sign < 0:
                wanted, useful = wanted - 1, scanned
            self.scan(node, sign > 0)
        self.settled_count = useful
        self.work += self.flow.count // 8
        return useful > 0

    def settle_nearest(self) -> bool:
        for place in range(self.nearer_count):
            label = self.labels[self.nearer[place]]
            if label.state == self.round + _NEARER:
                label.state = self.round + _QUEUED
                self.queue.schedule(self.nearer[place], label.distance, False)
        self.nearer_count = 0
        while self.queue.size > 0:
            node = self.queue.pop()
            if self.labels[node].state != self.round + _SETTLED:
                self.settle(node)
                return True
        return False

    def scan(self, node: int, is_forward: bool) -> None:
        algebra, graph, labels, widths, this_round = (
            self.algebra,
            self.flow.graph,
            self.labels,
            self.flow.widths,
            self.round,
        )
        start, stop, here, potential = (
            graph.first[node],
            graph.first[node + 1],
            labels[node].distance,
            labels[node].potential,
        )
        for index in range(start, stop):
            arc = graph.arcs[index]
            label = labels[arc.head]
            if (arc.room != (0 if is_forward else widths[index])) & (label.state != this_round + _SETTLED):
                distance = self.moved(
                    here, algebra.subtract(algebra.combine(self.costs[index], potential), label.potential), is_forward
                )
                if (label.state < this_round) or algebra.less(distance, label.distance):
                    label.distance, label.arc = distance, index
                    self.expect(arc.head)
                    if not algebra.less(here, distance):
                        self.settle(arc.head)
                    elif label.state != this_round + _NEARER:
                        label.state, self.nearer[self.nearer_count] = this_round + _NEARER, arc.head
                        self.nearer_count += 1
        self.work += stop - start + 1
        self.watch.spend(stop - start + 1)

    def expect(self, node: int) -> None:
        """It is scanned soon, and its arcs are far from the last node's in memory."""
        first = self.flow.graph.first[node]
        prefetch(self.flow.graph.arcs, first)
        prefetch(self.flow.graph.arcs, first + 4)
        prefetch(self.costs, first)
        prefetch(self.flow.widths, first)

    def moved(self, value: Any, change: Any, is_forward: bool) -> Any:
        return self.algebra.combine(value, change) if is_forward else self.algebra.subtract(value, change)

    def advance(self, sign: int) -> bool:
        """Make the forest's arcs free, and use them from the leaves up. Says whether the potentials are in bounds."""
        algebra, arcs, excess, is_safe = self.algebra, self.flow.graph.arcs, self.flow.excess, True
        farthest = self.labels[self.settled[self.settled_count - 1]]
        for place in range(self.settled_count - 1, -1, -1):
            node = self.settled[place]
            label = self.labels[node]
            label.potential = self.moved(label.potential, algebra.subtract(label.distance, farthest.distance), sign > 0)
            is_safe &= not (
                algebra.less(label.potential, self.bounds[0]) | algebra.less(self.bounds[1], label.potential)
            )
            if label.arc != NONE and excess[node] * sign < 0:
                arc = label.arc if sign > 0 else arcs[label.arc].twin
                self.flow.push(arc, min(-sign * excess[node], arcs[arc].room))
        return is_safe
