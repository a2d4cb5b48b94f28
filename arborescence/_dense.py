"""Tarjan's queue for dense graphs (section 4): O(n²) algebra operations, straight from a matrix.

A component of several nodes keeps a list with one place for each tail: the cheapest edge from there into
the component. A single node's list is its column of the matrix.
"""

from typing import Any

from _edmonds_jit import NONE, Vector
from algebra._shared import Tier
from arborescence._engine import Components, Entry

INSIDE = -2  # in place of a head: the tail belongs to the component. NONE: no edge comes from it.


class Cells:
    """A square matrix in which the edge i -> j is cell ``i * size + j``."""

    def __init__(self, tier: Tier, costs: Vector[Any], size: int, allowed: Vector[bool]) -> None:
        self.reader = tier.reader
        self.costs = costs
        self.allowed = allowed
        self.is_masked = len(allowed) > 0
        self.size = size

    def edge(self, tail: int, head: int) -> int:
        return tail * self.size + head

    def exists(self, edge: int) -> bool:
        return not self.is_masked or self.allowed[edge]

    def cost(self, edge: int) -> Any:
        return self.reader.value(self.costs[edge])


class DenseQueue:
    def __init__(self, cells: Cells, tier: Tier, forest: Vector[Entry[Any]], components: Components) -> None:
        size = cells.size
        self.algebra = tier.algebra
        self.identity = tier.identity
        self.cells = cells
        self.forest = forest
        self.keys = tier.values(size * (size // 2 + 1))  # the lists, end to end; those unused stay untouched
        self.heads = tier.indices(size * (size // 2 + 1))
        self.list_of = tier.indices(size)  # where each leader's list begins
        self.spare = tier.indices(size)  # lists to use again
        self.spare_count = 0
        self.list_count = 0
        self.watch = tier.watch("scanning the matrix", 0)

    def start(self) -> None:
        """The first list serves to hold the cheapest edge into each node, with its tail in place of a head."""
        cells, keys, tails = self.cells, self.keys, self.heads
        self.list_count = self.spare_count = 0
        for head in range(cells.size):
            keys[head], tails[head] = self.identity, NONE
        for tail in range(cells.size):
            row = tail * cells.size
            for head in range(cells.size):
                cost = cells.cost(row + head)
                is_edge = cells.exists(row + head) & (head != tail)
                if is_edge & ((tails[head] == NONE) | self.algebra.less(cost, keys[head])):
                    keys[head], tails[head] = cost, tail
            self.watch.spend(cells.size)
        for head in range(cells.size):
            entry = self.forest[head]
            entry.tail, entry.key = tails[head], keys[head]
            entry.edge = NONE if entry.tail == NONE else cells.edge(entry.tail, head)

    def expect(self, node: int) -> None:
        """Nothing to prepare."""

    def open(self, leader: int, entry: int) -> None:
        size, shift = self.cells.size, self.forest[entry].shift
        if entry < size:
            first = self.list_of[leader] = self.new_list()
            for place in range(first, first + size):
                self.keys[place], self.heads[place] = self.identity, NONE
            self.absorb_node(first, leader, shift)
            return
        first = self.list_of[leader]
        for place in range(first, first + size):
            if self.heads[place] >= 0:
                self.keys[place] = self.algebra.combine(self.keys[place], shift)

    def absorb(self, leader: int, member: int, entry: int) -> None:
        size, shift = self.cells.size, self.forest[entry].shift
        self.watch.spend(size)
        if entry < size:
            self.absorb_node(self.list_of[leader], member, shift)
            return
        first, other = self.list_of[leader], self.list_of[member]
        for tail in range(size):
            head = self.heads[other + tail]
            if head == INSIDE:
                self.heads[first + tail] = INSIDE
            elif head != NONE and self.heads[first + tail] != INSIDE:
                self.offer(first + tail, self.algebra.combine(self.keys[other + tail], shift), head)
        self.spare[self.spare_count] = other
        self.spare_count += 1

    def absorb_node(self, first: int, node: int, shift: Any) -> None:
        cells = self.cells
        self.heads[first + node] = INSIDE
        for tail in range(cells.size):
            edge = cells.edge(tail, node)
            if self.heads[first + tail] != INSIDE and cells.exists(edge):
                self.offer(first + tail, self.algebra.combine(cells.cost(edge), shift), node)

    def offer(self, place: int, key: Any, head: int) -> None:
        if (self.heads[place] == NONE) | self.algebra.less(key, self.keys[place]):
            self.keys[place], self.heads[place] = key, head

    def take(self, leader: int, index: int) -> None:
        first, entry = self.list_of[leader], self.forest[index]
        best, least = NONE, self.identity
        for place in range(first, first + self.cells.size):
            if (self.heads[place] >= 0) & ((best == NONE) | self.algebra.less(self.keys[place], least)):
                best, least = place, self.keys[place]
        entry.edge = NONE
        if best != NONE:
            entry.tail, entry.head, entry.key = best - first, self.heads[best], least
            entry.edge = self.cells.edge(entry.tail, entry.head)

    def new_list(self) -> int:
        if self.spare_count > 0:
            self.spare_count -= 1
            return self.spare[self.spare_count]
        self.list_count += 1
        return (self.list_count - 1) * self.cells.size
