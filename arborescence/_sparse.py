"""Tarjan's queue (section 3), for a list of edges: O(m log n) algebra operations.

Each node keeps its own entering edges, the cheapest in front and the rest unordered until they are needed.
All of them share every shift, so a component's heap needs only one item a node.

An item is stale once its edge's tail has joined the component. When a component has swallowed most of the graph,
nearly all are. So once stale items far outnumber useful ones, a sweep in the order of memory renews them all.
"""

from __future__ import annotations

from typing import Any, Generic, TypeVar

from _edmonds_jit import NONE, STRIDE, Index, Vector, prefetch
from algebra._numeric import Array
from algebra._shared import Tier
from arborescence._engine import Components, Entry
from arborescence._heap import ShiftedHeaps

C = TypeVar("C")

FEW = 32  # so many edges are searched faster than they are kept in a binary heap
AHEAD = 24  # edges, in a pass that writes all over memory
PATIENCE = 256  # stale items that are always popped one by one
SWEEP = 128  # a sweep of all nodes takes about as long as popping one in so many from a large heap


class Arc(Generic[C]):
    cost: C
    tail: Index
    edge: Index


class Bucket:
    """Where the edges into a node lie. A heap drops those that no longer come from outside."""

    front: Index
    end: Index
    is_heap: bool


class Grouped:
    """The edges, grouped by head."""

    def __init__(self, tier: Tier, tails: Array, heads: Array, node_count: int) -> None:
        self.tails = tier.vector(tails)
        self.heads = tier.vector(heads)
        self.costs = tier.costs
        self.arcs = tier.records(Arc, len(tails))
        self.buckets = tier.records(Bucket, node_count)
        self.cursor = tier.indices(node_count, 0)
        self.prefetched = len(tails) - AHEAD if tier.compiled else 0  # the edges that look ahead; none if interpreted
        self.watch = tier.watch("sorting edges", 0)

    def group(self) -> None:
        tails, heads, costs, arcs, cursor = self.tails, self.heads, self.costs, self.arcs, self.cursor
        for edge in range(len(heads)):
            cursor[heads[edge]] += 1
        total = 0
        for node in range(len(cursor)):
            bucket = self.buckets[node]
            bucket.front, bucket.end, bucket.is_heap = total, total + cursor[node], False
            cursor[node] = total
            total = bucket.end
        for first in range(0, len(heads), STRIDE):
            for edge in range(first, min(first + STRIDE, len(heads))):
                if edge < self.prefetched:
                    prefetch(arcs, cursor[heads[edge + AHEAD]])
                head = heads[edge]
                arc = arcs[cursor[head]]
                cursor[head] += 1
                arc.cost, arc.tail, arc.edge = costs[edge], tails[edge], edge
            self.watch.spend(STRIDE)


class Incoming(Grouped):
    """The edges into each node, the cheapest in front."""

    def __init__(self, tier: Tier, tails: Array, heads: Array, components: Components) -> None:
        super().__init__(tier, tails, heads, len(components.leader))
        self.algebra = tier.algebra
        self.reader = tier.reader
        self.components = components

    def cost(self, place: int) -> Any:
        return self.reader.value(self.arcs[place].cost)

    def swap(self, place: int, other: int) -> None:
        a, b = self.arcs[place], self.arcs[other]
        a.cost, b.cost = b.cost, a.cost
        a.tail, b.tail = b.tail, a.tail
        a.edge, b.edge = b.edge, a.edge

    def advance(self, node: int, leader: int) -> bool:
        """Bring the node's cheapest edge from outside the component to the front, if there is one."""
        bucket = self.buckets[node]
        if bucket.end - bucket.front <= FEW:
            return self.advance_by_search(bucket, leader)
        if not bucket.is_heap:
            bucket.is_heap = True
            for place in range((bucket.end - bucket.front) // 2 - 1, -1, -1):
                self.sift_down(bucket, place)
        while bucket.front < bucket.end and self.components.leader[self.arcs[bucket.front].tail] == leader:
            bucket.end -= 1
            self.swap(bucket.front, bucket.end)
            self.sift_down(bucket, 0)
            self.watch.spend(8)
        return bucket.front < bucket.end

    def advance_by_search(self, bucket: Bucket, leader: int) -> bool:
        arcs, leaders, value, less = self.arcs, self.components.leader, self.reader.value, self.algebra.less
        best, least = NONE, value(arcs[bucket.front].cost)
        for place in range(bucket.front, bucket.end):
            cost = value(arcs[place].cost)
            if (best == NONE or less(cost, least)) and leaders[arcs[place].tail] != leader:
                best, least = place, cost
        if best != NONE:
            self.swap(bucket.front, best)
        return best != NONE

    def sift_down(self, bucket: Bucket, place: int) -> None:
        front, size = bucket.front, bucket.end - bucket.front
        while 2 * place + 1 < size:
            child = 2 * place + 1
            if child + 1 < size and self.algebra.less(self.cost(front + child + 1), self.cost(front + child)):
                child += 1
            if not self.algebra.less(self.cost(front + child), self.cost(front + place)):
                return
            self.swap(front + place, front + child)
            place = child


class SparseQueue:
    def __init__(
        self, tails: Array, heads: Array, tier: Tier, forest: Vector[Entry[Any]], components: Components
    ) -> None:
        self.forest = forest
        self.components = components
        self.node_count = len(components.leader)
        self.incoming = Incoming(tier, tails, heads, components)
        self.heaps = ShiftedHeaps(tier, self.node_count)
        self.top = tier.indices(self.node_count)  # of the heap of each leader of several nodes
        self.waste = 0  # stale items popped since the last sweep, less some for each useful one
        self.patience = PATIENCE + self.node_count // SWEEP
        self.listed = tier.indices(self.node_count)
        self.is_listed = tier.flags(self.node_count, False)

    def start(self) -> None:
        incoming = self.incoming
        incoming.group()
        for node in range(self.node_count):
            bucket, entry = incoming.buckets[node], self.forest[node]
            entry.edge = NONE
            if bucket.front < bucket.end and incoming.advance_by_search(bucket, node):
                arc = incoming.arcs[bucket.front]
                entry.edge, entry.tail, entry.key = arc.edge, arc.tail, incoming.cost(bucket.front)

    def expect(self, node: int) -> None:
        if self.incoming.prefetched <= 0:
            return
        bucket = self.incoming.buckets[node]
        for place in range(bucket.front, min(bucket.end, bucket.front + FEW), 4):
            prefetch(self.incoming.arcs, place)
        prefetch(self.incoming.arcs, bucket.end)
        prefetch(self.heaps.items, node)
        prefetch(self.components.size, node)
        prefetch(self.components.following, node)

    def open(self, leader: int, entry: int) -> None:
        self.top[leader] = self.shifted(leader, leader, entry)

    def absorb(self, leader: int, member: int, entry: int) -> None:
        self.top[leader] = self.heaps.meld(self.top[leader], self.shifted(leader, member, entry))

    def take(self, leader: int, index: int) -> None:
        entry, top = self.forest[index], self.top[leader]
        entry.edge = NONE
        while top != NONE:
            arc = self.incoming.arcs[self.incoming.buckets[top].front]
            if self.components.leader[arc.tail] != leader:
                entry.edge, entry.tail, entry.head = arc.edge, arc.tail, top
                entry.key = self.heaps.items[top].key
                self.waste = max(0, self.waste - 2)
                break
            self.waste += 1
            if self.waste > self.patience:
                top = self.swept(top, leader)
                continue
            self.expect(top)
            rest = self.heaps.without_top(top)
            top = self.heaps.meld(rest, self.next_of(top, leader, self.heaps.items[top].shift))
            self.incoming.watch.spend(32)
        self.top[leader] = top

    def swept(self, top: int, leader: int) -> int:
        """The heap without stale items. The pops that were wasted pay for this."""
        for place in range(self.heaps.take_apart(top, self.listed)):
            self.is_listed[self.listed[place]] = True
        heap, self.waste = NONE, 0
        for node in range(self.node_count):
            if self.is_listed[node]:
                self.is_listed[node] = False
                heap = self.heaps.meld(heap, self.next_of(node, leader, self.heaps.items[node].shift))
                self.incoming.watch.spend(4)
        return heap

    def shifted(self, leader: int, member: int, entry: int) -> int:
        """The heap of a member of the cycle that ``leader`` now leads."""
        shift = self.forest[entry].shift
        if entry < self.node_count:
            return self.next_of(member, leader, shift)
        self.heaps.shift(self.top[member], shift)
        return self.top[member]

    def next_of(self, node: int, leader: int, shift: Any) -> int:
        """A heap of the node alone, keyed by its cheapest edge from outside the component."""
        if not self.incoming.advance(node, leader):
            return NONE
        return self.heaps.single(node, self.incoming.cost(self.incoming.buckets[node].front), shift)
