"""Growing the trees one *region* at a time, so that the memory in use stays in the processor's caches.

A region is a range of vertices. Its trees grow, also beyond it, while all other roots rest. The last few trees
would have far to go, so they are dissolved, and their roots rest until the turn of a larger region. The last
region is the whole graph.

Each region sets the clock back to the start of the phase, and a root wakes at the time when it went to rest.
So its dual has the parity of the time, as if it had grown all along.
"""

from __future__ import annotations

from algebra._shared import Tier
from matching._blossom.nest import OUTER
from matching._blossom.trees import Trees

GROWTH = 4  # from one size of region to the next
SPARSENESS = 256  # a region stops at one tree for so many vertices of the smallest region,
EFFORT = 4  # or after so many scans for each of its own
_UNLIMITED = 2**62


class Regions:
    def __init__(self, tier: Tier, trees: Trees) -> None:
        self.algebra = tier.algebra
        self.trees = trees
        self.nest = trees.nest
        self.rested = tier.values(self.nest.vertex_count)  # when each root went to rest
        self.times = tier.values(2)  # when the phase began, and the latest time in any region

    def add_root(self, vertex: int) -> None:
        self.trees.is_root[vertex], self.rested[vertex] = True, self.trees.now
        self.trees.root_count += 1

    def run(self, smallest: int) -> None:
        """One phase, from regions of this size upwards, or for 0 on the whole graph at once."""
        trees, count, size = self.trees, self.nest.vertex_count, smallest
        self.times[0] = self.times[1] = trees.now
        while 0 < 2 * size <= count:
            for start in range(0, count, size):
                stop = min(start + size, count)
                self.wake(start, stop)
                trees.run(smallest // SPARSENESS, EFFORT * size)
                self.rest(start, stop)
            size *= GROWTH
        self.wake(0, count)
        trees.run(0, _UNLIMITED)
        trees.advance(self.times[1])

    def wake(self, start: int, stop: int) -> None:
        trees = self.trees
        for vertex in range(start, stop):
            if trees.is_root[vertex]:
                trees.count += 1
                if self.algebra.less(trees.now, self.rested[vertex]):
                    trees.events.await_waking(vertex, self.rested[vertex])
                else:
                    trees.plant(self.nest.group_of(vertex))

    def rest(self, start: int, stop: int) -> None:
        trees = self.trees
        for vertex in range(start, stop):
            if trees.is_root[vertex] and self.nest.label_of(vertex) == OUTER:
                self.rested[vertex] = trees.now
                trees.dissolve(self.nest.group_of(vertex))
        trees.count = trees.changed_count = 0  # no tree is left to wake, or to make an offer
        trees.events.clear()
        if self.algebra.less(self.times[1], trees.now):
            self.times[1] = trees.now
        trees.now = self.times[0]
