"""Which nodes can be reached from which."""

import numpy as np

from _edmonds_jit import NONE
from algebra._numeric import Array
from algebra._shared import NO_COSTS, Tier, solve_in_tier


class _Search:
    def __init__(self, tier: Tier, tails: Array, heads: Array, start: Array) -> None:
        self.tails = tier.vector(tails.astype(np.int32, copy=False))
        self.heads = tier.vector(heads.astype(np.int32, copy=False))
        self.reached = tier.vector(start.copy())
        self.first_edge = tier.indices(len(start), NONE)
        self.next_edge = tier.indices(len(tails))
        self.stack = tier.indices(len(start))
        self.watch = tier.watch("searching", 0)

    def run(self) -> None:
        for edge in range(len(self.tails)):
            self.next_edge[edge] = self.first_edge[self.tails[edge]]
            self.first_edge[self.tails[edge]] = edge
            self.watch.spend(1)
        depth = 0
        for node in range(len(self.reached)):
            if self.reached[node]:
                self.stack[depth] = node
                depth += 1
        while depth > 0:
            depth -= 1
            edge = self.first_edge[self.stack[depth]]
            while edge != NONE:
                head = self.heads[edge]
                if not self.reached[head]:
                    self.reached[head] = True
                    self.stack[depth] = head
                    depth += 1
                edge = self.next_edge[edge]
                self.watch.spend(1)


def reachable_from(start: Array, tails: Array, heads: Array) -> Array:
    """The mask of the nodes to which the edges lead from the nodes in the mask ``start``."""

    def search(tier: Tier) -> Array:
        engine = _Search(tier, tails, heads, start)
        tier.run(engine.run)
        return tier.array(engine.reached).astype(bool)

    return solve_in_tier(NO_COSTS, "search", len(tails) // 4, search)
