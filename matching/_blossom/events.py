"""What happens next: scanning edges for events, and telling true events from stale ones.

Slot v of the queue serves vertex v if it is outer: its first edge to another outer group, or its reaching the
ceiling. Otherwise it serves the group that v leads: a free group's best offer, or an inner blossom's
expansion. Slot n + v wakes the root v, and slot 2n + e serves edge e. A queued time is never late, but it is
early if a tree has since been dissolved.
"""

from __future__ import annotations

from typing import Any

from _edmonds_jit import NONE, Index, Vector, prefetch
from algebra._shared import Tier
from costgraph._shared import EventQueue
from matching._blossom.graph import scaled
from matching._blossom.nest import FREE, OUTER, Nest
from matching._blossom.numbering import LARGE

CEILING = -2  # in place of a half: the vertex's y reaches the ceiling
PATIENCE = 8  # so often may a vertex's first edge end up inside its blossom, before all its edges are queued


class Lookout:
    """Of an outer vertex."""

    half: Index  # its first event
    rescans: Index


class Events:
    def __init__(self, tier: Tier, nest: Nest, optional: Vector[bool]) -> None:
        self.algebra = tier.algebra
        self.nest = nest
        self.graph = nest.graph
        self.offers = nest.offers
        self.queue = EventQueue(tier, 2 * nest.vertex_count + len(nest.graph.costs))
        self.lookouts = tier.records(Lookout, nest.vertex_count)
        self.optional = optional
        self.ceiling = tier.identity
        self.has_ceiling = True
        self.looks_ahead = tier.compiled and nest.vertex_count >= LARGE
        self.watch = tier.watch("matching", nest.vertex_count)

    def expect_event(self) -> None:
        """Fetch what the first event will read, while the one before it is handled."""
        slot = self.queue.slot_at(1)
        if slot < self.nest.vertex_count:
            prefetch(self.nest.vertices, slot)
            prefetch(self.nest.groups, slot)
            prefetch(self.offers.of, slot)
            prefetch(self.graph.arcs, self.graph.first[slot])

    def expect_scan(self, vertex: int) -> None:
        """Fetch all the neighbours at once. The branches of a scan would fetch them one after another."""
        for place in range(self.graph.first[vertex], self.graph.first[vertex + 1]):
            prefetch(self.nest.vertices, self.graph.arcs[place].target)
            prefetch(self.offers.of, self.graph.arcs[place].target)

    def scan(self, vertex: int) -> None:
        """Make an outer vertex's offers, and queue its own first event."""
        algebra, nest, lookout = self.algebra, self.nest, self.lookouts[vertex]
        group, level = nest.group_of(vertex), nest.level(vertex)
        best, least = NONE, level  # `least` is twice the time, plus the level
        if self.has_ceiling and self.optional[vertex]:
            best, least = CEILING, algebra.subtract(algebra.combine(self.ceiling, self.ceiling), level)
        self.watch.spend(self.graph.first[vertex + 1] - self.graph.first[vertex] + 8)
        for place in range(self.graph.first[vertex], self.graph.first[vertex + 1]):
            arc = self.graph.arcs[place]
            other = nest.vertices[arc.target]
            leader, rest = nest.vertices[other.group], algebra.subtract(arc.cost, other.dual)
            if leader.label != OUTER:
                due = algebra.subtract(rest, level)
                if self.offers.improves(arc.target, due):
                    self.offers.improve(other.group, arc.target, arc.half, due)
                    if leader.label == FREE and self.offers.of[other.group].best == arc.target:
                        self.await_offer(other.group)
            elif other.group != group:
                rest = algebra.subtract(rest, leader.offset)
                if lookout.rescans > PATIENCE:
                    self.await_edge(arc.half)
                elif best == NONE or algebra.less(rest, least):
                    best, least = arc.half, rest
        lookout.half = best
        if best != NONE:
            self.queue.schedule(vertex, algebra.halve(algebra.subtract(least, level)), True)

    def seek_offer(self, vertex: int) -> None:
        """Find the offer of a vertex that has none."""
        algebra, nest = self.algebra, self.nest
        dual = nest.vertices[vertex].dual
        best, least = NONE, dual
        self.watch.spend(self.graph.first[vertex + 1] - self.graph.first[vertex] + 8)
        for place in range(self.graph.first[vertex], self.graph.first[vertex + 1]):
            arc = self.graph.arcs[place]
            if nest.label_of(arc.target) == OUTER:
                due = algebra.subtract(algebra.subtract(arc.cost, dual), nest.level(arc.target))
                if best == NONE or algebra.less(due, least):
                    best, least = arc.half ^ 1, due
        if best != NONE:
            self.offers.improve(nest.group_of(vertex), vertex, best, least)

    def await_offer(self, group: int) -> None:
        if self.offers.of[group].best != NONE:
            self.queue.schedule(group, self.offer_time(group), self.nest.groups[group].mate == NONE)

    def await_edge(self, half: int) -> None:
        self.queue.schedule(2 * self.nest.vertex_count + (half >> 1), self.meeting_time(half), True)

    def await_waking(self, root: int, time: Any) -> None:
        self.queue.schedule(self.nest.vertex_count + root, time, True)

    def clear(self) -> None:
        """Forget all events and offers, when there are no trees. Every group that has an offer is queued."""
        nest = self.nest
        for place in range(1, self.queue.size + 1):
            slot = self.queue.slot_at(place)
            if slot < nest.vertex_count and nest.group_of(slot) == slot and self.offers.of[slot].best != NONE:
                vertex = nest.top(slot).first
                while vertex != NONE:
                    self.offers.forget(vertex)
                    vertex = nest.following[vertex]
        self.queue.clear()

    def await_expansion(self, group: int) -> None:
        if not self.nest.is_single(group):
            self.queue.schedule(
                group, self.algebra.combine(self.nest.top(group).dual, self.nest.vertices[group].offset), False
            )

    def offer_time(self, group: int) -> Any:
        return self.algebra.subtract(self.offers.of[self.offers.of[group].best].due, self.nest.vertices[group].offset)

    def rest_of(self, half: int) -> Any:
        """The scaled cost, less the stored dual where the half ends."""
        cost = scaled(self.algebra, self.graph.costs[half >> 1])
        return self.algebra.subtract(cost, self.nest.vertices[self.graph.target(half)].dual)

    def meeting_time(self, half: int) -> Any:
        """When an edge between outer groups becomes tight. The operations are those of `scan`, in its order."""
        algebra, nest = self.algebra, self.nest
        rest = algebra.subtract(self.rest_of(half), nest.vertices[nest.group_of(self.graph.target(half))].offset)
        return algebra.halve(algebra.subtract(rest, nest.level(self.graph.source(half))))

    def joins_outer_groups(self, half: int) -> bool:
        nest, one, other = self.nest, self.graph.source(half), self.graph.target(half)
        both_outer = nest.label_of(one) == OUTER and nest.label_of(other) == OUTER
        return both_outer and nest.group_of(one) != nest.group_of(other)

    def due_at_edge(self, edge: int, time: Any) -> int:
        """The half that is tight at this time. If it is not, NONE, and the true event is queued instead."""
        for half in range(2 * edge, 2 * edge + 2):  # rounding may differ between the two
            if self.joins_outer_groups(half) and not self.algebra.less(time, self.meeting_time(half)):
                return half
        if self.joins_outer_groups(2 * edge):
            self.await_edge(2 * edge)
        return NONE

    def due_at_outer(self, vertex: int, time: Any) -> int:
        """The same for an outer vertex, which may also be at the CEILING."""
        half = self.lookouts[vertex].half
        if half < 0:
            return half
        if self.joins_outer_groups(half) and not self.algebra.less(time, self.meeting_time(half)):
            return half
        self.rescan(vertex)
        return NONE

    def rescan(self, vertex: int) -> None:
        lookout = self.lookouts[vertex]
        lookout.rescans += self.nest.group_of(self.graph.target(lookout.half)) == self.nest.group_of(vertex)
        self.scan(vertex)

    def due_at_free(self, group: int, time: Any) -> int:
        """The same for a free group."""
        vertex = self.offers.of[group].best
        if vertex == NONE:
            return NONE
        if self.is_stale(vertex):
            self.offers.withdraw(group, vertex)
            self.seek_offer(vertex)
        elif not self.algebra.less(time, self.offer_time(group)):
            return self.offers.of[vertex].half
        self.await_offer(group)
        return NONE

    def is_stale(self, vertex: int) -> bool:
        """Whether the outer end of its offer has since stopped rising, for good or for a while."""
        offer = self.offers.of[vertex]
        outer = self.graph.source(offer.half)
        return self.nest.label_of(outer) != OUTER or self.algebra.less(
            offer.due, self.algebra.subtract(self.rest_of(offer.half), self.nest.level(outer))
        )
