"""The bottleneck from given roots, by a search under a rising threshold.

Everything that the roots reach by edges within the threshold is taken. Only when that is not all does the
threshold rise, to the cheapest edge that leads further. No tree can do without such an edge.
"""

import numpy as np

from _edmonds_jit import NONE, prefetch
from algebra._numeric import Array
from algebra._shared import Encoding, Tier, solve_in_tier
from arborescence._contracted import Found
from arborescence._sparse import Grouped
from costgraph._shared import EventQueue, Network

UNSEEN, LISTED, QUEUED, REACHED = range(4)  # a listed node has an edge beyond the threshold, not yet queued


class _Search:
    def __init__(self, tier: Tier, network: Network, roots: Array) -> None:
        count = len(roots)
        self.algebra = tier.algebra
        self.leaving = Grouped(tier, network.heads, network.tails, count)  # by tail, so an arc's `tail` is its head
        self.roots = tier.vector(roots)
        self.threshold = tier.identity
        self.state = tier.vector(np.full(count, UNSEEN, np.int8))
        self.entering = tier.indices(count, NONE)
        self.least = tier.values(count)  # the cost of the edge into a node that is not reached
        self.reached = tier.indices(count)
        self.reached_count = 0
        self.listed = tier.indices(count)
        self.listed_count = 0
        self.queue = EventQueue(tier, count)

    def run(self) -> bool:
        """Says whether every node was reached."""
        self.leaving.group()
        self.start_threshold()
        for node in range(len(self.roots)):
            if self.roots[node]:
                self.reach(node)
        scanned = 0
        while self.reached_count < len(self.roots) and (scanned < self.reached_count or self.raise_threshold()):
            if scanned + 16 < self.reached_count:
                prefetch(self.leaving.buckets, self.reached[scanned + 16])
                prefetch(self.leaving.arcs, self.leaving.buckets[self.reached[scanned + 8]].front)
                prefetch(self.leaving.arcs, self.leaving.buckets[self.reached[scanned + 8]].end)
            self.scan(self.reached[scanned])
            scanned += 1
        return self.reached_count == len(self.roots)

    def start_threshold(self) -> None:
        """Every node needs an edge, so the threshold is at least the dearest of their cheapest."""
        heads, costs, less = self.leaving.tails, self.leaving.costs, self.algebra.less
        worst = self.threshold
        for edge in range(len(heads)):
            worst = costs[edge] if less(worst, costs[edge]) else worst
        for node in range(len(self.roots)):
            self.least[node] = worst
        for edge in range(len(heads)):
            least = self.least[heads[edge]]
            self.least[heads[edge]] = costs[edge] if less(costs[edge], least) else least
        for node in range(len(self.roots)):
            if not self.roots[node] and less(self.threshold, self.least[node]):
                self.threshold = self.least[node]

    def reach(self, node: int) -> None:
        self.state[node], self.reached[self.reached_count] = REACHED, node
        self.reached_count += 1

    def scan(self, node: int) -> None:
        bucket = self.leaving.buckets[node]
        self.leaving.watch.spend(bucket.end - bucket.front + 1)
        for place in range(bucket.front, bucket.end):
            arc = self.leaving.arcs[place]
            head, state = arc.tail, self.state[arc.tail]
            if state == REACHED:
                continue
            if not self.algebra.less(self.threshold, arc.cost):
                self.entering[head] = arc.edge
                self.reach(head)
            elif state == UNSEEN or self.algebra.less(arc.cost, self.least[head]):
                self.entering[head], self.least[head], self.state[head] = arc.edge, arc.cost, LISTED
                if state != LISTED:
                    self.listed[self.listed_count] = head
                    self.listed_count += 1

    def raise_threshold(self) -> bool:
        """Reach one more node, if any edge leads to one."""
        for place in range(self.listed_count):
            node = self.listed[place]
            if self.state[node] == LISTED:
                self.state[node] = QUEUED
                self.queue.schedule(node, self.least[node], False)
        self.listed_count = 0
        while self.queue.size > 0:
            node = self.queue.pop()
            if self.state[node] != REACHED:
                self.threshold = self.least[node]
                self.reach(node)
                return True
        return False


def under_threshold(network: Network, encoding: Encoding, roots: Array, work: int) -> Found | None:
    """On a list of edges. Gives None if some node is out of reach."""

    def run(tier: Tier) -> Found | None:
        search = _Search(tier, network, roots)
        return Found(tier.array(search.entering), tier.compiled) if tier.run(search.run) else None

    return solve_in_tier(encoding, "threshold", work, run)
