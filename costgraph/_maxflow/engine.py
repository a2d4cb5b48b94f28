"""Maximum flow by push and relabel (Goldberg and Tarjan), with the heuristics of Cherkassky and Goldberg.

All arcs out of the sources and into the sinks are filled first. The terminals then take no further part: what is left
is to move *excess*, at nodes that get more than they give, to nodes with a *deficit*, which is a negative excess.

Each node has a *label* that is at most the number of arcs with room between it and a deficit. A *sweep* goes down the
labels, and each node with excess pushes it along short paths, on which each arc leads one label down (Goldberg's
partial augmentation). A node that has no such arc is relabelled. The sweep follows rising excess only a little way,
since excess that is sent to and fro in one place would otherwise take all the time.

A node that can reach no deficit is *dead*. Two heuristics find such nodes early: a breadth-first search sets all labels
exactly from time to time, and when no node is left at some label, all above that *gap* are dead. The bound is that of
any order of pushes, O(n² m) steps.

When all excess is dead, the live nodes and the sinks are the smallest sink's side of a minimum cut. To get a flow, the
cycles are cancelled, and in topological order excess goes back to the sources and deficits go on to the sinks.
"""

from __future__ import annotations

from typing import Final

from _edmonds_jit import NONE, Index
from algebra._numeric import Array
from algebra._shared import Tier
from costgraph._maxflow.cycles import Cycles
from costgraph._maxflow.residual import Amount, Residual

_CLIMB: Final = 16  # labels, by which a sweep follows excess back up
_PATH: Final = 4  # the most arcs that one push crosses
_RELABEL_WORK: Final = 12  # what relabelling a node costs beside its arcs, in scans of one arc


class Node:
    excess: Amount
    current: Index  # no arc before this one leads one label down with room
    next_active: Index  # among the nodes of its label that have excess
    before: Index  # among all the nodes of its label
    after: Index


class PushRelabel:
    def __init__(self, tier: Tier, graph: Residual, cycles: Cycles, is_source: Array, is_sink: Array) -> None:
        count = len(is_source)
        self.graph, self.cycles = graph, cycles
        self.amounts = graph.amounts
        self.nothing: Amount = graph.nothing
        self.is_source, self.is_sink = tier.vector(is_source), tier.vector(is_sink)
        self.nodes = tier.records(Node, count)
        self.labels = tier.indices(count)
        self.dead = count  # the label of the dead; that of a terminal is one more
        self.members, self.active = tier.indices(count + 1, NONE), tier.indices(count + 1, NONE)  # the first, by label
        self.highest = 0  # a bound on the labels of the live
        self.level, self.ceiling = NONE, NONE  # where the sweep is, and how far it may go back up
        self.waiting = NONE  # the highest label of excess that is left for the next sweep
        self.queue = tier.indices(count)
        self.path = tier.indices(_PATH)
        self.credit = 0  # the work of relabelling that is left until the next search
        self.watch = tier.watch("pushing", 0)

    def solve(self, needs_flow: int) -> None:
        """Leaves the cut in `labels`, and if it is needed, the flow in `cycles`."""
        self.graph.build()
        self.fill_terminal_arcs()
        while self.relabel_all():
            while self.waiting != NONE and self.credit > 0:
                self.sweep()
        if needs_flow:
            for edge in range(len(self.graph.tails)):
                self.cycles.flows[edge] = self.graph.flow(edge)
            self.cycles.cancel()
            self.return_excess()
            self.pass_deficits_on()
            self.cycles.restore_signs()

    def sweep(self) -> None:
        self.level, self.ceiling, self.waiting = self.waiting, self.waiting + _CLIMB, NONE
        self.credit -= self.level >> 2
        while self.level >= 0 and self.credit > 0:
            node = self.active[self.level]
            if node == NONE:
                self.level -= 1
                self.ceiling = min(self.ceiling, self.level + _CLIMB)
            else:
                self.active[self.level] = self.nodes[node].next_active
                self.discharge(node)

    def has_excess(self, node: int) -> bool:
        return self.amounts.less(self.nothing, self.nodes[node].excess)

    def has_deficit(self, node: int) -> bool:
        return self.amounts.less(self.nodes[node].excess, self.nothing)

    def least(self, one: Amount, other: Amount) -> Amount:
        return one if self.amounts.less(one, other) else other

    def move(self, amount: Amount, giver: int, taker: int) -> None:
        self.nodes[giver].excess = self.amounts.subtract(self.nodes[giver].excess, amount)
        self.nodes[taker].excess = self.amounts.combine(self.nodes[taker].excess, amount)

    def fill_terminal_arcs(self) -> None:
        graph = self.graph
        for node in range(self.dead):
            self.nodes[node].excess = self.nothing
            self.labels[node] = self.dead + (self.is_source[node] or self.is_sink[node])
        for node in range(self.dead):
            if self.labels[node] > self.dead:
                for arc in range(graph.first[node], graph.first[node + 1]):
                    other = graph.arcs[arc].head
                    if self.is_source[node] and not self.is_source[other]:
                        self.fill(arc, node, other)
                    elif self.is_sink[node] and not self.is_sink[other]:
                        self.fill(graph.arcs[arc].twin, other, node)

    def fill(self, arc: int, tail: int, head: int) -> None:
        room = self.graph.arcs[arc].room
        self.graph.send(arc, room)
        self.move(room, tail, head)

    def relabel_all(self) -> bool:
        """Search backwards from the deficits. Says whether any excess is alive."""
        graph, labels, queue, dead = self.graph, self.labels, self.queue, self.dead
        for label in range(self.highest + 1):
            self.members[label] = self.active[label] = NONE
        self.ceiling, self.waiting, scanned, queued = NONE, NONE, 0, 0
        for node in range(dead):
            if labels[node] <= dead:
                labels[node] = dead
                if self.has_deficit(node):
                    labels[node], queue[queued] = 0, node
                    queued += 1
        self.credit = dead
        while scanned < queued:
            node = queue[scanned]
            scanned += 1
            label, start, stop = labels[node], graph.first[node], graph.first[node + 1]
            self.nodes[node].current = start
            self.enter(node, label)
            if self.has_excess(node):
                self.activate(node, label)
            for arc in range(start, stop):
                other = graph.arcs[arc].head
                if labels[other] == dead and graph.has_room(graph.arcs[arc].twin):
                    labels[other], queue[queued] = label + 1, other
                    queued += 1
            self.credit += _RELABEL_WORK + stop - start
            self.watch.spend(1 + stop - start)
        self.credit += self.credit >> 1
        self.highest = labels[queue[queued - 1]] if queued else 0
        return self.waiting != NONE

    def enter(self, node: int, label: int) -> None:
        first = self.members[label]
        self.nodes[node].before, self.nodes[node].after, self.members[label] = NONE, first, node
        if first != NONE:
            self.nodes[first].before = node

    def leave(self, node: int, label: int) -> None:
        before, after = self.nodes[node].before, self.nodes[node].after
        if before == NONE:
            self.members[label] = after
        else:
            self.nodes[before].after = after
        if after != NONE:
            self.nodes[after].before = before

    def activate(self, node: int, label: int) -> None:
        self.nodes[node].next_active, self.active[label] = self.active[label], node
        if label <= self.ceiling:
            self.level = max(self.level, label)
        else:
            self.waiting = max(self.waiting, label)

    def discharge(self, start: int) -> None:
        """Grow paths from the node and push along them, until it has no excess or is dead."""
        arcs, path = self.graph.arcs, self.path
        node, length = start, 0
        while True:
            arc = self.admissible(node)
            if arc == NONE:
                self.relabel(node)
                if self.labels[start] == self.dead:
                    return
                length = max(length - 1, 0)
                node = arcs[path[length - 1]].head if length else start
                continue
            path[length], node = arc, arcs[arc].head
            length += 1
            if length == _PATH or self.has_excess(node) or self.has_deficit(node):
                self.push(start, node, length)
                if not self.has_excess(start):
                    return
                node, length = start, 0

    def admissible(self, node: int) -> int:
        """The next arc with room that leads one label down."""
        graph, own, lower = self.graph, self.nodes[node], self.labels[node] - 1
        self.watch.spend(4)
        for arc in range(own.current, graph.first[node + 1]):
            if graph.has_room(arc) and self.labels[graph.arcs[arc].head] == lower:
                own.current = arc
                return arc
        return NONE

    def push(self, start: int, end: int, length: int) -> None:
        amount, was_active = self.nodes[start].excess, self.has_excess(end)
        for place in range(length):
            amount = self.least(amount, self.graph.arcs[self.path[place]].room)
        for place in range(length):
            self.graph.send(self.path[place], amount)
        self.move(amount, start, end)
        if not was_active and self.has_excess(end):
            self.activate(end, self.labels[end])

    def relabel(self, node: int) -> None:
        graph, labels = self.graph, self.labels
        self.leave(node, labels[node])
        if self.members[labels[node]] == NONE:
            self.kill_above(labels[node])
            labels[node] = self.dead
            return
        lowest, start, stop = self.dead - 1, graph.first[node], graph.first[node + 1]
        for arc in range(start, stop):
            if graph.has_room(arc) and labels[graph.arcs[arc].head] < lowest:
                lowest, self.nodes[node].current = labels[graph.arcs[arc].head], arc
        self.credit -= _RELABEL_WORK + stop - start
        self.watch.spend(stop - start)
        labels[node] = lowest + 1
        if lowest + 1 < self.dead:
            self.enter(node, lowest + 1)
            self.highest = max(self.highest, lowest + 1)

    def kill_above(self, gap: int) -> None:
        for label in range(gap + 1, self.highest + 1):
            node = self.members[label]
            while node != NONE:
                self.labels[node], node = self.dead, self.nodes[node].after
            self.members[label] = self.active[label] = NONE
        self.highest = gap

    def return_excess(self) -> None:
        """Each node takes back from the nodes that it sends to, which have already taken back from theirs."""
        cycles = self.cycles
        for place in range(self.dead):
            node = cycles.order[place]
            edge = cycles.first[node]
            while edge != NONE:
                other = cycles.end(edge)
                if self.has_excess(other) and not self.is_sink[other]:
                    self.withdraw(edge, node, self.nodes[other].excess)
                edge = cycles.next[edge]

    def pass_deficits_on(self) -> None:
        cycles = self.cycles
        for place in range(self.dead - 1, -1, -1):
            node = cycles.order[place]
            edge = cycles.first[node]
            while self.has_deficit(node) and not self.is_source[node]:
                self.withdraw(edge, node, self.amounts.subtract(self.nothing, self.nodes[node].excess))
                edge = cycles.next[edge]

    def withdraw(self, edge: int, start: int, most: Amount) -> None:
        amount = self.least(most, self.cycles.flows[edge])
        self.cycles.flows[edge] = self.amounts.subtract(self.cycles.flows[edge], amount)
        self.move(amount, self.cycles.end(edge), start)
