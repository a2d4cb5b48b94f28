"""Pairing heaps of nodes, whose keys can all be shifted at once without subtraction.

A shift is noted at the top and handed down only as items are met. Monotonicity keeps the heap in order.
"""

from __future__ import annotations

from typing import Any, Generic

from _edmonds_jit import NONE, Index, Vector, prefetch
from algebra._shared import Tier, V

_AHEAD = 12  # items


class Item(Generic[V]):
    key: V
    shift: V  # all the shifts that the key includes
    pending: V  # owed to the first child and the next sibling, and through them to all beyond
    owes: bool
    child: Index
    sibling: Index


class ShiftedHeaps:
    """A heap is named by its top item. Each node has one item."""

    def __init__(self, tier: Tier, node_count: int) -> None:
        self.algebra = tier.algebra
        self.items = tier.records(Item, node_count)

    def single(self, node: int, cost: Any, shift: Any) -> int:
        item = self.items[node]
        item.key = self.algebra.combine(cost, shift)
        item.shift = shift
        item.owes = False
        item.child = item.sibling = NONE
        return node

    def shift(self, top: int, amount: Any) -> None:
        if top != NONE:
            item = self.items[top]
            item.key = self.algebra.combine(item.key, amount)
            item.shift = self.algebra.combine(item.shift, amount)
            item.pending = self.algebra.combine(item.pending, amount) if item.owes else amount
            item.owes = True  # even with no one to owe: a branch on that would wait for the item to come from memory

    def hand_down(self, node: int) -> None:
        item = self.items[node]
        if item.owes:
            item.owes = False
            self.shift(item.child, item.pending)
            self.shift(item.sibling, item.pending)

    def take_apart(self, top: int, nodes: Vector[int]) -> int:
        """List a heap's nodes, with every shift handed down. Gives their number.

        Level by level, so that each item can be fetched long before it is needed.
        """
        nodes[0], done, count = top, 0, 1
        while done < count:
            if done + _AHEAD < count:
                self.look_ahead(nodes[done + _AHEAD])
            self.hand_down(nodes[done])
            item = self.items[nodes[done]]
            if item.child != NONE:
                nodes[count], count = item.child, count + 1
            if item.sibling != NONE:
                nodes[count], count = item.sibling, count + 1
            done += 1
        return count

    def look_ahead(self, node: int) -> None:
        prefetch(self.items, self.items[node].child)
        prefetch(self.items, self.items[node].sibling)

    def meld(self, one: int, other: int) -> int:
        if one == NONE:
            return other
        if other == NONE:
            return one
        self.hand_down(one)
        self.hand_down(other)
        return self.link(one, other)

    def link(self, one: int, other: int) -> int:
        """Meld two heaps whose tops owe nothing. The sibling of the winner is left as it was."""
        if self.algebra.less(self.items[other].key, self.items[one].key):
            one, other = other, one
        self.items[other].sibling = self.items[one].child
        self.items[one].child = other
        return one

    def without_top(self, top: int) -> int:
        """Link the children in pairs from the left, then the pairs from the right."""
        items = self.items
        self.hand_down(top)
        pairs, rest = NONE, items[top].child
        while rest != NONE:
            pair = rest
            self.hand_down(pair)
            partner = rest = items[pair].sibling
            if partner != NONE:
                self.hand_down(partner)
                rest = items[partner].sibling
                pair = self.link(pair, partner)
            items[pair].sibling = pairs
            pairs = pair
        if pairs == NONE:
            return NONE
        heap, pairs = pairs, items[pairs].sibling
        while pairs != NONE:
            pair, pairs = pairs, items[pairs].sibling
            heap = self.link(heap, pair)
        items[heap].sibling = NONE
        return heap
