"""The blossoms: how they nest, their duals, and the matching between them.

The vertices of a top-level blossom form a *group*, named by one of them, its leader. A new blossom takes over
the group of its largest child, so only the smaller children's vertices are touched, when it is made and when
it is split. A group knows only the edge that matches it to the outside; the matching inside follows from that
when it is split.
"""

from __future__ import annotations

from typing import Any, Generic

from _edmonds_jit import NONE, Index
from algebra._shared import Tier, V
from matching._blossom.graph import Adjacency
from matching._blossom.offers import Offers

FREE, OUTER, INNER = 0, 1, 2


class Vertex(Generic[V]):
    """What a scan of edges reads. A vertex's y is its *level*, ``dual`` with the offset of its group,
    plus the time if the group is outer, or minus the time if it is inner."""

    dual: V
    offset: V  # of a leader
    group: Index
    label: Index  # of a leader


class Group:
    blossom: Index
    base: Index  # the vertex that is matched to the outside, or exposed
    mate: Index  # the half from the base, or NONE
    up: Index  # of an inner group: the half towards the root
    tree: Index
    after: Index  # the groups of a tree form a ring
    before: Index
    visit: int


class Blossom(Generic[V]):
    """Blossoms 0 to n - 1 are the vertices."""

    dual: V  # z; at the top level, stored as a vertex's y is
    leader: Index
    size: Index
    first: Index  # of its vertices, which `Nest.following` chains
    last: Index
    child: Index  # any one
    after: Index  # the children form a ring
    before: Index
    link: Index  # the half from here to the child after


class Nest:
    def __init__(self, tier: Tier, graph: Adjacency, offers: Offers, vertex_count: int) -> None:
        self.algebra = tier.algebra
        self.identity = tier.identity
        self.graph = graph
        self.offers = offers
        self.vertex_count = vertex_count
        self.vertices = tier.records(Vertex, vertex_count)
        self.groups = tier.records(Group, vertex_count)
        self.blossoms = tier.records(Blossom, vertex_count + vertex_count // 2)
        self.following = tier.indices(vertex_count)
        self.unused = NONE  # a list of blossoms, chained by `child`
        self.used = vertex_count  # those beyond have never been used
        self.blossom_count = 0

    def start(self, vertex_count: int) -> None:
        self.vertex_count, self.unused, self.used, self.blossom_count = vertex_count, NONE, vertex_count, 0
        for index in range(vertex_count):
            vertex, group, blossom = self.vertices[index], self.groups[index], self.blossoms[index]
            vertex.offset, vertex.group, vertex.label = self.identity, index, FREE
            group.blossom, group.base, group.mate, group.visit = index, index, NONE, 0
            blossom.leader, blossom.size, blossom.first, blossom.last = index, 1, index, index
            self.following[index] = NONE
            self.offers.forget(index)

    def group_of(self, vertex: int) -> int:
        return self.vertices[vertex].group

    def label_of(self, vertex: int) -> int:
        return self.vertices[self.vertices[vertex].group].label

    def level(self, vertex: int) -> Any:
        record = self.vertices[vertex]
        return self.algebra.combine(record.dual, self.vertices[record.group].offset)

    def top(self, group: int) -> Blossom[Any]:
        return self.blossoms[self.groups[group].blossom]

    def is_single(self, group: int) -> bool:
        return self.groups[group].blossom < self.vertex_count

    def relabel(self, group: int, label: int, now: Any) -> None:
        """Change how the group's duals move, but not what they are now."""
        leader, algebra = self.vertices[group], self.algebra
        if leader.label == OUTER:
            leader.offset = algebra.combine(leader.offset, now)
        elif leader.label == INNER:
            leader.offset = algebra.subtract(leader.offset, now)
        if label == OUTER:
            leader.offset = algebra.subtract(leader.offset, now)
        elif label == INNER:
            leader.offset = algebra.combine(leader.offset, now)
        leader.label = label

    def match(self, half: int) -> None:
        """Let the group where this half starts be matched by it."""
        base = self.graph.source(half)
        group = self.groups[self.group_of(base)]
        group.base, group.mate = base, half

    def chain(self, half: int) -> None:
        """In the ring of a blossom to be, put the group where this half ends after the one where it starts."""
        one = self.groups[self.group_of(self.graph.source(half))].blossom
        other = self.groups[self.group_of(self.graph.target(half))].blossom
        self.blossoms[one].after, self.blossoms[one].link = other, half
        self.blossoms[other].before = one

    def enclose(self, start: int, now: Any) -> int:
        """Make an outer blossom of the ring of outer groups through ``start``, its base. Gives its group."""
        first = child = largest = self.groups[start].blossom
        size = 0
        while size == 0 or child != first:
            size += self.blossoms[child].size
            if self.blossoms[child].size > self.blossoms[largest].size:
                largest = child
            child = self.blossoms[child].after
        leader, index = self.blossoms[largest].leader, self.new_blossom()
        blossom = self.blossoms[index]
        blossom.leader, blossom.size, blossom.child = leader, size, first
        blossom.first, blossom.last = self.blossoms[first].first, self.blossoms[self.blossoms[first].before].last
        blossom.dual = self.algebra.subtract(self.identity, self.algebra.combine(self.vertices[leader].offset, now))
        while size > 0:
            size -= self.blossoms[child].size
            self.take_in(child, leader, now)
            member = self.blossoms[child]
            child = member.after
            self.following[member.last] = NONE if size == 0 else self.blossoms[child].first
        group = self.groups[leader]
        group.blossom, group.base, group.mate = index, self.groups[start].base, self.groups[start].mate
        return leader

    def take_in(self, child: int, leader: int, now: Any) -> None:
        member, algebra = self.blossoms[child], self.algebra
        offset = self.vertices[member.leader].offset
        if child >= self.vertex_count:
            member.dual = algebra.combine(algebra.combine(member.dual, offset), now)
        if member.leader != leader:
            change, vertex = algebra.subtract(offset, self.vertices[leader].offset), member.first
            while vertex != NONE:
                record = self.vertices[vertex]
                record.dual, record.group = algebra.combine(record.dual, change), leader
                vertex = self.following[vertex]

    def new_blossom(self) -> int:
        self.blossom_count += 1
        index = self.unused
        if index == NONE:
            self.used += 1
            return self.used - 1
        self.unused = self.blossoms[index].child
        return index

    def split(self, group: int) -> int:
        """Turn a free blossom into its children, matched in pairs beside its base. Gives the base's child."""
        index, base, mate = self.groups[group].blossom, self.groups[group].base, self.groups[group].mate
        first = child = self.blossoms[index].child
        while True:
            self.release(child, group)
            child = self.blossoms[child].after
            if child == first:
                break
        self.blossoms[index].child, self.unused = self.unused, index
        self.blossom_count -= 1
        based = self.groups[self.group_of(base)]
        based.base, based.mate = base, mate
        child = self.blossoms[based.blossom].after
        while child != based.blossom:
            self.match(self.blossoms[child].link)
            self.match(self.blossoms[child].link ^ 1)
            child = self.blossoms[self.blossoms[child].after].after
        return based.blossom

    def release(self, child: int, group: int) -> None:
        member, offset = self.blossoms[child], self.vertices[group].offset
        leader = member.leader
        self.following[member.last] = NONE
        self.groups[leader].blossom = child
        if child >= self.vertex_count:
            member.dual = self.algebra.subtract(member.dual, offset)
        if leader != group:
            self.vertices[leader].offset, self.vertices[leader].label = offset, FREE
            self.offers.of[leader].best = NONE
            vertex = member.first
            while vertex != NONE:
                self.vertices[vertex].group = leader
                self.offers.move(vertex, group, leader)
                vertex = self.following[vertex]
