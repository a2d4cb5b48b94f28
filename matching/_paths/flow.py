"""The amounts on the edges and at the nodes. Nodes are the columns, then the rows, then the hub."""

from __future__ import annotations

from typing import Generic

import numpy as np

from _edmonds_jit import NONE, Index, Vector
from algebra._shared import Tier, V
from costgraph._shared import COLUMNS, ROWS, Region


class Use(Generic[V]):
    """An edge with a positive amount, in its column's list."""

    cost: V
    amount: int
    edge: Index
    row: Index  # as a node
    after: Index


class Flow:
    def __init__(self, tier: Tier, limits: Region, most_uses: int) -> None:
        self.column_count = len(limits.low[COLUMNS])
        self.hub = self.column_count + len(limits.low[ROWS])
        self.costs = tier.costs
        self.low: Vector[int] = tier.vector(np.concatenate(limits.low[::-1]))
        self.high: Vector[int] = tier.vector(np.concatenate(limits.high[::-1]))
        self.capacities: Vector[int] = tier.vector(limits.upper)  # one for all edges, or one each
        self.is_full = tier.flags(len(self.costs), False)
        self.total = tier.integers(self.hub)  # on each node's arc to or from the hub
        self.excess = tier.integers(self.hub + 1)  # what enters a node, less what leaves it
        self.uses = tier.records(Use, most_uses)
        self.first_use = tier.indices(self.column_count)
        self.use_count = 0
        self.unused = NONE

    def start(self) -> None:
        for index in range(self.use_count):
            self.is_full[self.uses[index].edge] = False
        self.use_count, self.unused = 0, NONE
        for column in range(self.column_count):
            self.first_use[column] = NONE
        for node in range(self.hub + 1):
            self.excess[node] = 0

    def capacity(self, edge: int) -> int:
        return self.capacities[edge if len(self.capacities) > 1 else 0]

    def amount(self, column: int, edge: int) -> int:
        index = self.first_use[column]
        while index != NONE and self.uses[index].edge != edge:
            index = self.uses[index].after
        return 0 if index == NONE else self.uses[index].amount

    def add(self, row: int, column: int, edge: int, change: int) -> None:
        before, index = NONE, self.first_use[column]
        while index != NONE and self.uses[index].edge != edge:
            before, index = index, self.uses[index].after
        if index == NONE:
            index = self.new_use(row, column, edge)  # at the front, and not empty
        use = self.uses[index]
        use.amount += change
        self.is_full[edge] = use.amount == self.capacity(edge)
        if use.amount == 0:
            if before == NONE:
                self.first_use[column] = use.after
            else:
                self.uses[before].after = use.after
            use.after, self.unused = self.unused, index

    def new_use(self, row: int, column: int, edge: int) -> int:
        index = self.unused
        if index == NONE:
            index = self.use_count
            self.use_count += 1
        else:
            self.unused = self.uses[index].after
        use = self.uses[index]
        use.cost, use.amount, use.edge, use.row, use.after = self.costs[edge], 0, edge, row, self.first_use[column]
        self.first_use[column] = index
        return index

    def room(self, source: int, target: int, edge: int) -> int:
        """How much more may go from one node to the other: by this edge, unless one is the hub."""
        if source == self.hub or target == self.hub:
            node = min(source, target)
            rises = (node == source) == (node < self.column_count)
            return self.high[node] - self.total[node] if rises else self.total[node] - self.low[node]
        return self.amount(source, edge) if source < target else self.capacity(edge) - self.amount(target, edge)

    def send(self, source: int, target: int, edge: int, amount: int) -> None:
        self.excess[source] -= amount
        self.excess[target] += amount
        if source == self.hub or target == self.hub:
            node = min(source, target)
            self.total[node] += amount if (node == source) == (node < self.column_count) else -amount
        else:
            self.add(max(source, target), min(source, target), edge, -amount if source < target else amount)
