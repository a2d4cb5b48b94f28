"""The residual graph of a flow, in compressed rows: each edge is a pair of arcs, and a node's arcs lie side by side."""

from __future__ import annotations

from typing import Any, TypeAlias

import numpy as np

from _edmonds_jit import Index
from algebra._numeric import Array
from algebra._shared import Group, Tier

Amount: TypeAlias = Any


class Arc:
    head: Index
    twin: Index  # the arc back
    room: Amount


class Residual:
    """The arcs that leave a node are those from its `first` up to the next node's."""

    def __init__(
        self, tier: Tier, amounts: Group, count: int, tails: Array, heads: Array, capacities: Array, is_undirected: bool
    ) -> None:
        self.amounts = amounts
        self.nothing: Amount = amounts.identity
        self.tails = tier.vector(tails.astype(np.int32, copy=False))
        self.heads = tier.vector(heads.astype(np.int32, copy=False))
        self.capacities = tier.vector(capacities)
        self.is_undirected = is_undirected  # whether the arc back has the edge's capacity too
        self.first = tier.indices(count + 1, 0)
        self.arcs = tier.records(Arc, 2 * len(tails))
        self.forward = tier.indices(len(tails))  # each edge's arc from its tail
        self.watch = tier.watch("sorting edges", 0)

    def build(self) -> None:
        """For the empty flow, by a counting sort that fills each row from its end."""
        first, arcs = self.first, self.arcs
        for edge in range(len(self.tails)):
            first[self.tails[edge]] += 1
            first[self.heads[edge]] += 1
        for node in range(1, len(first)):
            first[node] += first[node - 1]
        for edge in range(len(self.tails) - 1, -1, -1):
            tail, head, capacity = self.tails[edge], self.heads[edge], self.capacities[edge]
            first[tail] -= 1
            there = first[tail]
            first[head] -= 1
            back = first[head]
            one, other = arcs[there], arcs[back]
            one.head, one.twin, one.room = head, back, capacity
            other.head, other.twin, other.room = tail, there, capacity if self.is_undirected else self.nothing
            self.forward[edge] = there
            self.watch.spend(1)

    def has_room(self, arc: int) -> bool:
        return self.amounts.less(self.nothing, self.arcs[arc].room)

    def send(self, arc: int, amount: Amount) -> None:
        there = self.arcs[arc]
        back = self.arcs[there.twin]
        there.room = self.amounts.subtract(there.room, amount)
        back.room = self.amounts.combine(back.room, amount)

    def flow(self, edge: int) -> Amount:
        """It is negative on an undirected edge that is used from its head."""
        return self.amounts.subtract(self.capacities[edge], self.arcs[self.forward[edge]].room)
