"""For each vertex outside the trees' outer blossoms, its *offer*: the best edge to an outer vertex.

The vertices of a group are kept in a pairing heap by their offers, so that a blossom which is set free knows
its next event at once, however large it is.
"""

from __future__ import annotations

from typing import Any, Generic

from _edmonds_jit import NONE, Index
from algebra._shared import Tier, V


class Offer(Generic[V]):
    due: V  # when the edge would become tight if the group were free and its offset the identity
    half: Index  # from the outer vertex; NONE if there is no offer, and then the vertex is in no heap
    child: Index
    after: Index  # the next sibling
    before: Index  # the previous sibling, or for a first child the parent
    best: Index  # of a group's leader: the top of its heap


class Offers:
    def __init__(self, tier: Tier, vertex_count: int) -> None:
        self.algebra = tier.algebra
        self.of = tier.records(Offer, vertex_count)

    def forget(self, vertex: int) -> None:
        """Do this to all the vertices of a group, or to none."""
        self.of[vertex].half = self.of[vertex].best = NONE

    def improves(self, vertex: int, due: Any) -> bool:
        return self.of[vertex].half == NONE or self.algebra.less(due, self.of[vertex].due)

    def improve(self, group: int, vertex: int, half: int, due: Any) -> None:
        """Give the vertex its first offer, or a better one."""
        offer, top = self.of[vertex], self.of[group].best
        if offer.half == NONE:
            offer.child = NONE
        elif vertex != top:
            self.cut(vertex)
        offer.half, offer.due = half, due
        if vertex != top:
            self.of[group].best = self.link(top, vertex)

    def withdraw(self, group: int, vertex: int) -> None:
        offer, top = self.of[vertex], self.of[group].best
        if offer.half != NONE:
            offer.half = NONE
            if vertex == top:
                top = NONE
            else:
                self.cut(vertex)
            self.of[group].best = self.link(top, self.link_all(offer.child))

    def move(self, vertex: int, old_group: int, new_group: int) -> None:
        half = self.of[vertex].half
        if half != NONE:
            self.withdraw(old_group, vertex)
            self.improve(new_group, vertex, half, self.of[vertex].due)

    def cut(self, vertex: int) -> None:
        offer = self.of[vertex]
        if self.of[offer.before].child == vertex:
            self.of[offer.before].child = offer.after
        else:
            self.of[offer.before].after = offer.after
        if offer.after != NONE:
            self.of[offer.after].before = offer.before

    def link(self, one: int, other: int) -> int:
        if one == NONE or other == NONE:
            return max(one, other)
        if self.algebra.less(self.of[other].due, self.of[one].due):
            one, other = other, one
        winner, loser = self.of[one], self.of[other]
        loser.before, loser.after = one, winner.child
        if winner.child != NONE:
            self.of[winner.child].before = other
        winner.child = other
        return one

    def link_all(self, sibling: int) -> int:
        """One heap of a list of siblings: in pairs from the left, then the pairs from the right."""
        pairs = heap = NONE
        while sibling != NONE:
            partner = self.of[sibling].after
            rest = NONE if partner == NONE else self.of[partner].after
            pair = self.link(sibling, partner)
            self.of[pair].after = pairs
            pairs, sibling = pair, rest
        while pairs != NONE:
            pair, pairs = pairs, self.of[pairs].after
            heap = self.link(heap, pair)
        return heap
