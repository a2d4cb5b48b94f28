"""A flow that keeps the limits of its edges, but may leave nodes with too much or too little."""

from __future__ import annotations

from typing import Any

import numpy as np

from algebra._numeric import Array
from algebra._shared import Tier
from costgraph._maxflow.residual import Residual
from costgraph._simplex.amounts import Integers

_HUB = 4  # a node is one if it has an arc for every so many nodes


class Pseudoflow:
    """Its nodes are numbered breadth first, which puts neighbours near each other in memory."""

    def __init__(
        self, tier: Tier, tails: Array, heads: Array, capacities: Array, flows: Array, balances: Array
    ) -> None:
        """From these flows, unless there are none."""
        self.count = len(balances)
        amounts: Any = Integers()
        ends = tails.astype(np.int32), heads.astype(np.int32)  # copies, since they are renumbered
        self.graph = Residual(tier, amounts, self.count, *ends, capacities, False)
        self.balances = tier.vector(balances)
        self.is_resumed = len(flows) > 0
        self.flows = tier.vector(flows.copy()) if self.is_resumed else tier.integers(len(tails))  # as last noted
        self.numbers = tier.indices(self.count, self.count)  # for each of the caller's nodes
        self.order = tier.indices(self.count)  # the inverse
        self.excess = tier.integers(self.count)
        self.widths = tier.integers(2 * len(tails))  # the rooms of each arc and its twin together
        self.depth = 0  # the most levels of a breadth-first search
        self.has_hub = False

    def build(self) -> None:
        graph = self.graph
        graph.build()
        for node in range(self.count):
            self.has_hub |= (graph.first[node + 1] - graph.first[node]) * _HUB > self.count
        if self.has_hub or self.is_resumed:  # every node is near every other, or few are searched
            for node in range(self.count):
                self.numbers[node] = node
        else:
            self.number_nodes()
            for edge in range(len(graph.tails)):
                graph.tails[edge], graph.heads[edge] = self.numbers[graph.tails[edge]], self.numbers[graph.heads[edge]]
            for node in range(self.count + 1):
                graph.first[node] = 0
            graph.build()
        for node in range(self.count):
            self.excess[self.numbers[node]] = self.balances[node]
        for edge in range(len(graph.tails)):
            arc = graph.forward[edge]
            self.widths[arc] = self.widths[graph.arcs[arc].twin] = graph.capacities[edge]
            if self.is_resumed and self.flows[edge] > 0:
                self.push(arc, self.flows[edge])

    def note_flows(self) -> None:
        for edge in range(len(self.flows)):
            self.flows[edge] = self.graph.flow(edge)

    def number_nodes(self) -> None:
        graph, numbers, order = self.graph, self.numbers, self.order
        found = unseen = level = level_end = 0
        for place in range(self.count):
            if place == found:
                while numbers[unseen] < self.count:
                    unseen += 1
                numbers[unseen], order[place], found, level = place, unseen, found + 1, 0
            if place == level_end:
                level, level_end = level + 1, found
                self.depth = max(self.depth, level)
            for arc in range(graph.first[order[place]], graph.first[order[place] + 1]):
                head = graph.arcs[arc].head
                if numbers[head] == self.count:
                    numbers[head], order[found], found = found, head, found + 1

    def push(self, arc: int, amount: int) -> None:
        self.graph.send(arc, amount)
        there = self.graph.arcs[arc]
        self.excess[there.head] += amount
        self.excess[self.graph.arcs[there.twin].head] -= amount
