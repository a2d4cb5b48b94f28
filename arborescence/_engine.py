"""Edmonds' algorithm over an ordered commutative monoid: contraction, then expansion.

Problem. Give every node but the roots one entering edge, so that there is no cycle and the combined cost is
least. The algebra must be commutative, associative and monotone under a total preorder.

Contraction (Edmonds, section 4; Tarjan, section 3). Each node takes its cheapest entering edge. We follow
these edges backwards along a path; when the path meets itself, the cycle becomes one node, which takes the
cheapest edge that enters it. An edge that enters a cycle at one member displaces that member's edge, so
its cost is shifted:

- by the costs of the edges into all the other members (Georgiadis, equation 3.7), or
- if the algebra subtracts, by minus the displaced cost (Edmonds, equation 1). The two differ by the same
  amount on all edges into the cycle. The keys are then the dual variables.

The result is a forest of sets: nodes at the leaves, cycles above them, each with its edge and that edge's
shifted cost, its key. It is the same forest for every choice of roots (Edmonds, section 9).

Expansion (Camerini, Fratta and Maffioli's correction to Tarjan's Lemma 2). From the top down, a set that
nothing enters yet keeps its edge, which then enters every set from its head up to this one.

Cost. O(n) shifts, and what the queue takes: O(m log n) algebra operations, or O(n²) on a matrix.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, Generic, Protocol, TypeAlias

from _edmonds_jit import NONE, Index, Vector
from algebra._shared import Tier, V, traits

FRESH, DONE = -1, -2  # the places of a component that is not on the path


def terms(node_count: int) -> int:
    """How many costs can meet in one value. A key is the difference between two sub-arborescences, with their roots."""
    return 2 * node_count + 2


class Entry(Generic[V]):
    """A set of the forest. The first n are the nodes; a cycle comes after its members."""

    parent: Index
    edge: Index  # the cheapest that enters the set; NONE if it has a root instead
    tail: Index
    head: Index
    key: V  # the edge's cost, with the shifts of the sets within this one
    shift: V  # what contracting the parent adds to each edge that enters here


class Rooting(Generic[V]):
    """The best node at which to root a set, seen as an entering edge from nowhere."""

    node: Index  # NONE if no node of the set may be a root
    key: V


class Step:
    """A component on the path, which is fed by the next."""

    leader: Index
    entry: Index


class Components:
    """Disjoint sets of nodes, each named by a leader. A node changes leaders only to a set twice as large."""

    def __init__(self, tier: Tier, node_count: int) -> None:
        self.leader = tier.indices(node_count)
        self.size = tier.indices(node_count)  # of a leader's set
        self.following = tier.indices(node_count)  # each set is a ring

    def isolate(self, node: int) -> None:
        self.leader[node], self.size[node], self.following[node] = node, 1, node

    def join(self, leader: int, other: int) -> None:
        node = other
        for _ in range(self.size[other]):
            self.leader[node] = leader
            node = self.following[node]
        self.size[leader] += self.size[other]
        self.following[leader], self.following[other] = self.following[other], self.following[leader]


class Queue(Protocol):
    """The edges that enter each component. Components are given by their leaders."""

    def start(self) -> None:
        """Write each node's cheapest entering edge into its entry."""

    def expect(self, node: int) -> None:
        """A hint that the node may soon be on a cycle."""

    def open(self, leader: int, entry: int) -> None:
        """Begin a cycle with this member: shift its edges as its entry says."""

    def absorb(self, leader: int, member: int, entry: int) -> None:
        """Shift the edges of another member, and move them to the leader."""

    def take(self, leader: int, entry: int) -> None:
        """Write the cheapest edge that enters the component into the entry."""


QueueMaker: TypeAlias = Callable[[Tier, "Vector[Entry[Any]]", Components], Queue]


class Shifts:
    def __init__(self, tier: Tier, forest: Vector[Entry[Any]], path: Vector[Step]) -> None:
        self.algebra = tier.algebra
        self.identity = tier.identity
        self.forest = forest
        self.path = path

    def assign(self, first: int, end: int) -> None:
        """Give each member of a cycle the fold of the others' keys: those before it, then those after."""
        before = after = self.identity
        for place in range(first, end):
            entry = self.forest[self.path[place].entry]
            entry.shift = before
            if place < end - 1:
                before = self.algebra.combine(before, entry.key)
        for place in range(end - 1, first, -1):
            after = self.algebra.combine(after, self.forest[self.path[place].entry].key)
            entry = self.forest[self.path[place - 1].entry]
            entry.shift = self.algebra.combine(entry.shift, after)


class ReducingShifts(Shifts):
    def assign(self, first: int, end: int) -> None:
        for place in range(first, end):
            entry = self.forest[self.path[place].entry]
            entry.shift = self.algebra.subtract(self.identity, entry.key)


class Contraction:
    """Builds the forest. ``make_queue(tier, forest, components)`` supplies the edges."""

    def __init__(self, tier: Tier, node_count: int, make_queue: QueueMaker) -> None:
        self.algebra = tier.algebra
        self.identity = tier.identity
        self.node_count = node_count
        self.entry_count = 0
        self.forest = tier.records(Entry, 2 * node_count)
        self.rootings = tier.records(Rooting, 2 * node_count)
        self.has_choice = False  # whether roots are to be chosen, so that `rootings` are kept
        self.roots_are_free = False  # whether a set takes a root unless an edge is cheaper, or only if it must
        self.components = Components(tier, node_count)
        self.place = tier.indices(node_count)  # of each leader on the path
        self.path = tier.records(Step, node_count)
        self.shifts = (ReducingShifts if traits(tier.algebra).subtracts else Shifts)(tier, self.forest, self.path)
        self.queue: Queue = make_queue(tier, self.forest, self.components)
        self.watch = tier.watch("contracting", node_count)

    def start(self) -> None:
        self.entry_count = self.node_count
        for node in range(self.node_count):
            self.components.isolate(node)
            self.place[node] = FRESH
            self.forest[node].parent = NONE
            self.forest[node].head = node
        self.queue.start()

    def fix_root(self, node: int) -> None:
        self.forest[node].edge = NONE

    def offer_root(self, node: int, allowed: bool, cost: Any) -> None:
        self.rootings[node].node = node if allowed else NONE
        self.rootings[node].key = cost

    def contract(self) -> None:
        for node in range(self.node_count):
            if self.place[node] == FRESH:
                length = self.grow_path(node)
                for place in range(length):
                    self.place[self.path[place].leader] = DONE

    def grow_path(self, node: int) -> int:
        """Follow cheapest edges back from the node until they end or meet finished work. Gives the length."""
        leader = entry = node
        length = 0
        while True:
            step = self.path[length]
            step.leader, step.entry = leader, entry
            self.place[leader] = length
            length += 1
            self.watch.spend(8)
            if self.is_rooted(entry):
                return length
            feeder = self.components.leader[self.forest[entry].tail]
            place = self.place[feeder]
            if place == DONE:
                return length
            if place == FRESH:
                self.watch.done += 1
                self.queue.expect(feeder)
                leader = entry = feeder
            else:
                entry = self.entry_count
                leader = self.shrink_cycle(place, length)
                length = place

    def is_rooted(self, index: int) -> bool:
        entry = self.forest[index]
        if entry.edge != NONE and self.roots_are_free:
            rooting = self.rootings[index]
            if rooting.node != NONE and not self.algebra.less(entry.key, rooting.key):
                entry.edge = NONE
        return entry.edge == NONE

    def shrink_cycle(self, first: int, end: int) -> int:
        """Make one set of these places of the path. Gives its leader."""
        cycle = self.entry_count
        self.entry_count += 1
        self.forest[cycle].parent = NONE
        self.shifts.assign(first, end)
        largest = self.path[first]
        for place in range(first, end):
            step = self.path[place]
            self.forest[step.entry].parent = cycle
            if self.components.size[step.leader] > self.components.size[largest.leader]:
                largest = step
        leader = largest.leader
        for place in range(first, end):
            if self.path[place].leader != leader:
                self.components.join(leader, self.path[place].leader)
        self.queue.open(leader, largest.entry)
        for place in range(first, end):
            step = self.path[place]
            if step.leader != leader:
                self.queue.absorb(leader, step.leader, step.entry)
        self.queue.take(leader, cycle)
        if self.has_choice:
            self.choose_root(cycle, first, end)
        return leader

    def choose_root(self, cycle: int, first: int, end: int) -> None:
        best = self.rootings[cycle]
        best.node = NONE
        for place in range(first, end):
            member = self.path[place].entry
            rooting = self.rootings[member]
            if rooting.node != NONE:
                key = self.algebra.combine(rooting.key, self.forest[member].shift)
                if best.node == NONE or self.algebra.less(key, best.key):
                    best.node, best.key = rooting.node, key


class Expansion:
    """Reads a branching off the forest, for any roots that leave no set without an edge or a root."""

    def __init__(self, tier: Tier, forest: Vector[Entry[Any]], node_count: int) -> None:
        self.forest = forest
        self.entered = tier.flags(2 * node_count)
        self.owner = tier.indices(node_count)  # the set whose edge enters each node; NONE at a root

    def start(self, entry_count: int) -> None:
        for index in range(entry_count):
            self.entered[index] = False

    def enter(self, node: int, owner: int) -> None:
        self.owner[node] = owner
        index = node
        while index != NONE and not self.entered[index]:
            self.entered[index] = True
            index = self.forest[index].parent

    def expand(self, entry_count: int) -> None:
        for index in range(entry_count - 1, -1, -1):
            if not self.entered[index]:
                self.enter(self.forest[index].head, index)


class Solver:
    """One contraction, and expansions of it. The ``marked`` nodes are the roots, or if there is a choice, may be."""

    def __init__(self, tier: Tier, marked: Vector[bool], make_queue: QueueMaker) -> None:
        room = len(marked)
        self.contraction = Contraction(tier, room, make_queue)
        self.expansion = Expansion(tier, self.contraction.forest, room)
        self.marked = marked
        self.source_count = 0
        self.sources = tier.indices(room)  # the sets that took no edge
        self.entering = tier.indices(room)  # each node's edge in the latest expansion

    def solve(self) -> bool:
        """Contract, then root each source at its best node and expand, if every source may have a root."""
        contraction = self.contraction
        contraction.start()
        for node in range(contraction.node_count):
            if contraction.has_choice:
                contraction.offer_root(node, self.marked[node], self.root_cost(node))
            elif self.marked[node]:
                contraction.fix_root(node)
        contraction.contract()
        self.expansion.start(contraction.entry_count)
        self.source_count, feasible = 0, True
        for index in range(contraction.entry_count):
            if contraction.forest[index].edge == NONE:
                self.sources[self.source_count] = index
                self.source_count += 1
                root = self.root_of(index)
                if root == NONE:
                    feasible = False
                else:
                    self.expansion.enter(root, NONE)
        if feasible:
            self.finish()
        return feasible

    def root_cost(self, node: int) -> Any:
        return self.contraction.identity

    def root_of(self, source: int) -> int:
        if self.contraction.has_choice:
            return self.contraction.rootings[source].node
        return source if source < self.contraction.node_count and self.marked[source] else NONE

    def reroot(self) -> None:
        """Expand again, with the marked nodes as roots."""
        self.expansion.start(self.contraction.entry_count)
        for node in range(self.contraction.node_count):
            if self.marked[node]:
                self.expansion.enter(node, NONE)
        self.finish()

    def finish(self) -> None:
        self.expansion.expand(self.contraction.entry_count)
        for node in range(self.contraction.node_count):
            owner = self.expansion.owner[node]
            self.entering[node] = NONE if owner == NONE else self.contraction.forest[owner].edge
