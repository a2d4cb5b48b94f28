"""The steps of the method: planting, growing, shrinking, expanding, augmenting and dissolving."""

from typing import Any

from _edmonds_jit import NONE
from algebra._shared import Tier
from matching._blossom.events import CEILING, Events
from matching._blossom.nest import FREE, INNER, OUTER


class Trees:
    def __init__(self, tier: Tier, events: Events) -> None:
        self.algebra = tier.algebra
        self.events = events
        self.nest = events.nest
        self.graph = events.graph
        self.now = tier.identity
        self.kept = tier.values(1)  # `now` again: a value of varying length lives only while a vector holds it
        self.is_root = tier.flags(self.nest.vertex_count)  # the exposed vertices whose trees grow, or rest
        self.root_count = 0
        self.count = 0  # of the trees that grow, or are queued to wake
        self.effort = 0  # the scans that this run may still make
        self.visit = 0  # marks the groups met on the way to a common ancestor
        self.shrinks = True  # whether an odd cycle is shrunk, or laid aside with its tree
        self.changed = tier.indices(self.nest.vertex_count)  # vertices that have just become outer, or ceased to be
        self.changed_count = 0

    def start(self) -> None:
        self.now, self.count, self.root_count = self.nest.identity, 0, 0
        for vertex in range(self.nest.vertex_count):
            self.is_root[vertex] = False

    def run(self, few: int, effort: int) -> None:
        """Handle events until only so few trees are left, or the effort is spent, or no tree can change."""
        events, nest, queue = self.events, self.nest, self.events.queue
        self.effort = effort
        self.look_around()
        while self.count > few and self.effort > 0 and queue.size > 0:
            time, slot = queue.first_time(), queue.pop()
            if events.looks_ahead and queue.size > 0:
                events.expect_event()
            events.watch.done = nest.vertex_count - self.root_count
            label, half = FREE, NONE
            if slot >= 2 * nest.vertex_count:
                half = events.due_at_edge(slot - 2 * nest.vertex_count, time)
            elif slot >= nest.vertex_count:
                self.wake(slot - nest.vertex_count, time)
            elif nest.label_of(slot) == OUTER:
                label, half = OUTER, events.due_at_outer(slot, time)
            elif nest.group_of(slot) == slot and nest.label_of(slot) == FREE:
                half = events.due_at_free(slot, time)
            elif nest.group_of(slot) == slot and not nest.is_single(slot):
                label = INNER
            if half == NONE and label != INNER:
                continue
            self.advance(time)
            if label == INNER:
                self.expand(slot)
            elif half == CEILING:
                self.retire(slot)
            else:
                self.use_edge(half)
            self.look_around()
            if label == OUTER and nest.label_of(slot) == OUTER:
                events.rescan(slot)

    def advance(self, time: Any) -> None:
        if self.algebra.less(self.now, time):
            self.now = self.kept[0] = time

    def wake(self, root: int, time: Any) -> None:
        """Plant a resting root, unless another tree has reached it meanwhile."""
        if self.is_root[root]:
            self.advance(time)
            self.plant(self.nest.group_of(root))
            self.look_around()
        else:
            self.count -= 1

    def look_around(self) -> None:
        """Scan the edges of the vertices that changed, now that all labels are settled."""
        for place in range(self.changed_count):
            vertex = self.changed[place]
            if self.events.looks_ahead:
                self.events.expect_scan(vertex)
            if self.nest.label_of(vertex) == OUTER:
                self.events.lookouts[vertex].rescans = 0
                self.events.scan(vertex)
            else:
                self.events.seek_offer(vertex)
                group = self.nest.group_of(vertex)
                if self.nest.offers.of[group].best == vertex:
                    self.events.await_offer(group)
        self.effort -= self.changed_count
        self.changed_count = 0

    def use_edge(self, half: int) -> None:
        """A tight edge from an outer vertex."""
        nest = self.nest
        one, other = nest.group_of(self.graph.source(half)), nest.group_of(self.graph.target(half))
        is_free = nest.vertices[other].label == FREE
        if is_free and nest.groups[other].mate != NONE:
            self.attach_pair(half ^ 1)
        elif is_free or nest.groups[one].tree != nest.groups[other].tree:
            self.flip(self.graph.source(half), half)
            self.flip(self.graph.target(half), half ^ 1)
            self.dissolve(one)
            if not is_free:
                self.dissolve(other)
            elif not self.shrinks and not nest.is_single(other):
                self.await_children(nest.split(other))
            else:
                self.events.await_offer(other)
        else:
            group = self.shrink(half)
            if not self.shrinks:
                self.changed_count = 0
                self.retire(nest.groups[group].base)

    def plant(self, group: int) -> None:
        record = self.nest.groups[group]
        record.tree, record.after, record.before = group, group, group
        self.make_outer(group)

    def attach_pair(self, up: int) -> int:
        """Grow: the free group where ``up`` starts becomes inner, and its mate outer. Gives the mate."""
        inner = self.attach_inner(up)
        outer = self.nest.group_of(self.graph.target(self.nest.groups[inner].mate))
        self.enter_ring(outer, inner)
        self.make_outer(outer)
        return outer

    def attach_inner(self, up: int) -> int:
        nest = self.nest
        inner = nest.group_of(self.graph.source(up))
        nest.groups[inner].up = up
        nest.relabel(inner, INNER, self.now)
        self.enter_ring(inner, nest.group_of(self.graph.target(up)))
        self.events.await_expansion(inner)
        return inner

    def make_outer(self, group: int) -> None:
        self.nest.relabel(group, OUTER, self.now)
        self.note_change(group)

    def note_change(self, group: int) -> None:
        vertex = self.nest.top(group).first
        while vertex != NONE:
            self.nest.offers.forget(vertex)
            self.changed[self.changed_count] = vertex
            self.changed_count += 1
            vertex = self.nest.following[vertex]

    def enter_ring(self, group: int, neighbour: int) -> None:
        groups = self.nest.groups
        record, known = groups[group], groups[neighbour]
        record.tree, record.before, record.after = known.tree, neighbour, known.after
        groups[known.after].before = group
        known.after = group

    def leave_ring(self, group: int) -> None:
        groups = self.nest.groups
        groups[groups[group].before].after = groups[group].after
        groups[groups[group].after].before = groups[group].before

    def towards_root(self, group: int) -> int:
        record = self.nest.groups[group]
        return record.up if self.nest.vertices[group].label == INNER else record.mate

    def common_ancestor(self, one: int, other: int) -> int:
        """Climb from both sides in turn, so that the work is in proportion to the cycle."""
        self.visit += 1
        while True:
            if one != NONE:
                if self.nest.groups[one].visit == self.visit:
                    return one
                self.nest.groups[one].visit = self.visit
                half = self.towards_root(one)
                one = NONE if half == NONE else self.nest.group_of(self.graph.target(half))
            one, other = other, one

    def shrink(self, half: int) -> int:
        """Make a blossom of the cycle that this edge closes in a tree. Gives its group."""
        nest = self.nest
        ends = nest.group_of(self.graph.source(half)), nest.group_of(self.graph.target(half))
        ancestor = self.common_ancestor(ends[0], ends[1])
        nest.chain(half)
        for side in range(2):
            group = ends[side]
            while group != ancestor:
                up = self.towards_root(group)
                nest.chain(up if side == 1 else up ^ 1)
                self.leave_ring(group)
                if nest.vertices[group].label == INNER:
                    self.make_outer(group)
                group = nest.group_of(self.graph.target(up))
        group = nest.enclose(ancestor, self.now)
        if group != ancestor:
            self.enter_ring(group, ancestor)
            self.leave_ring(ancestor)
        return group

    def expand(self, group: int) -> None:
        """Split an inner blossom. The even path from where the tree enters it to its base stays in the tree."""
        nest = self.nest
        up = nest.groups[group].up
        self.leave_ring(group)
        nest.relabel(group, FREE, self.now)
        base = nest.split(group)
        entered = nest.groups[nest.group_of(self.graph.source(up))]
        forwards = entered.mate == nest.blossoms[entered.blossom].link
        while nest.groups[nest.group_of(self.graph.source(up))].blossom != base:
            outer = nest.top(self.attach_pair(up))
            up = outer.link ^ 1 if forwards else nest.blossoms[outer.before].link
        self.attach_inner(up)
        self.await_children(base)

    def await_children(self, first: int) -> None:
        """Queue the free ones in the ring of a blossom that was just split."""
        child = first
        while True:
            leader = self.nest.blossoms[child].leader
            if self.nest.vertices[leader].label == FREE:
                self.events.await_offer(leader)
            child = self.nest.blossoms[child].after
            if child == first:
                return

    def flip(self, vertex: int, half: int) -> None:
        """Match the vertex by this half, or leave it exposed for NONE, and flip the path to its root."""
        nest = self.nest
        while True:
            group = nest.groups[nest.group_of(vertex)]
            base, old = group.base, group.mate
            group.base, group.mate = vertex, half
            if old == NONE:
                self.root_count -= self.is_root[base]
                self.is_root[base] = False
                return
            up = nest.groups[nest.group_of(self.graph.target(old))].up
            nest.match(up)
            vertex, half = self.graph.target(up), up ^ 1

    def retire(self, vertex: int) -> None:
        """Leave this outer vertex exposed in place of its root, and give up the tree."""
        self.flip(vertex, NONE)
        self.dissolve(self.nest.group_of(vertex))

    def dissolve(self, start: int) -> None:
        nest, group = self.nest, start
        self.count -= 1
        while True:
            was_outer = nest.vertices[group].label == OUTER
            nest.relabel(group, FREE, self.now)
            if was_outer:
                self.note_change(group)
            else:
                self.events.await_offer(group)
            group = nest.groups[group].after
            if group == start:
                return
