"""Taking the cycles out of a flow, which changes no node's balance and raises no amount.

A depth-first search follows the edges that carry something. When it closes a cycle, it subtracts the cycle's least
amount, and goes back to the first edge that this emptied. A node is *finished* once all its edges are empty or lead to
finished nodes, so the nodes finish in reverse topological order. The time is that of one pass, plus the length of each
cycle.
"""

from typing import Final

import numpy as np

from _edmonds_jit import NONE
from algebra._numeric import Array
from algebra._shared import Group, Tier
from costgraph._maxflow.residual import Amount

UNSEEN: Final = 0
ON_PATH: Final = 1
FINISHED: Final = 2


class Cycles:
    def __init__(self, tier: Tier, amounts: Group, count: int, tails: Array, heads: Array, flows: Array) -> None:
        """It writes to ``flows``. An edge with a negative one is used from its head."""
        self.amounts = amounts
        self.nothing: Amount = amounts.identity
        self.tails = tier.vector(tails.astype(np.int32, copy=False))
        self.heads = tier.vector(heads.astype(np.int32, copy=False))
        self.flows = tier.vector(flows)  # without their signs, from `link` until `restore_signs`
        self.is_backward = tier.flags(len(tails), False)
        self.first, self.next = tier.indices(count, NONE), tier.indices(len(tails))  # the edges that leave a node
        self.current = tier.indices(count)  # the first of them that may still be on a cycle
        self.state = tier.indices(count, UNSEEN)
        self.parent = tier.indices(count)  # the node before it on the path
        self.order, self.finished = tier.indices(count), 0
        self.watch = tier.watch("cancelling cycles", 0)

    def cancel(self) -> None:
        self.link()
        for node in range(len(self.first)):
            if self.state[node] == UNSEEN:
                self.search(node)

    def link(self) -> None:
        for edge in range(len(self.tails) - 1, -1, -1):
            if self.amounts.less(self.flows[edge], self.nothing):
                self.flows[edge], self.is_backward[edge] = self.amounts.subtract(self.nothing, self.flows[edge]), True
            if self.carries(edge):
                start = self.heads[edge] if self.is_backward[edge] else self.tails[edge]
                self.next[edge], self.first[start] = self.first[start], edge
        for node in range(len(self.first)):
            self.current[node] = self.first[node]

    def restore_signs(self) -> None:
        for edge in range(len(self.tails)):
            if self.is_backward[edge]:
                self.flows[edge] = self.amounts.subtract(self.nothing, self.flows[edge])

    def carries(self, edge: int) -> bool:
        return self.amounts.less(self.nothing, self.flows[edge])

    def end(self, edge: int) -> int:
        return self.tails[edge] if self.is_backward[edge] else self.heads[edge]  # type: ignore[no-any-return]

    def search(self, node: int) -> None:
        self.state[node], self.parent[node] = ON_PATH, NONE
        while node != NONE:
            self.watch.spend(1)
            edge = self.current[node]
            if edge == NONE:
                self.state[node], self.order[self.finished] = FINISHED, node
                self.finished += 1
                node = self.parent[node]
                continue
            other = self.end(edge)
            if self.state[other] == FINISHED or not self.carries(edge):
                self.current[node] = self.next[edge]
            elif self.state[other] == UNSEEN:
                self.state[other], self.parent[other] = ON_PATH, node
                node = other
            else:
                node = self.subtract_cycle(other, node)

    def subtract_cycle(self, start: int, last: int) -> int:
        """The cycle is the path between these nodes, and the edge back. Gives the path's new last node."""
        least, stop, node = self.flows[self.current[last]], last, last
        while node != start:
            node = self.parent[node]
            if not self.amounts.less(least, self.flows[self.current[node]]):
                least, stop = self.flows[self.current[node]], node
            self.watch.spend(1)
        node, is_dropped = last, True
        while node != self.parent[start]:
            edge = self.current[node]
            self.flows[edge] = self.amounts.subtract(self.flows[edge], least)
            is_dropped = is_dropped and node != stop
            if is_dropped:
                self.state[node] = UNSEEN
            node = self.parent[node]
        return stop
