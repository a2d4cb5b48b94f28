"""The spanning tree of a network simplex: its rooms for flow, its potentials, and exchanging one arc.

The nodes are chained in preorder, so that a subtree is a run of the chain.
"""

from __future__ import annotations

from typing import Any

from _edmonds_jit import NONE, Index, Vector
from algebra._shared import Tier
from costgraph._simplex.amounts import Amount


class Node:
    """With the arc that joins it to its parent."""

    room_up: Amount  # how much more may flow towards the parent at the present slope; always positive
    room_down: Amount
    parent: Index
    arc: Index  # NONE for an artificial one, to or from the root
    size: Index  # of the subtree
    last: Index  # in the subtree


class Tree:
    def __init__(self, tier: Tier, node_count: int, amounts: Any) -> None:
        self.amounts = amounts
        self.algebra = tier.algebra
        self.identity = tier.identity
        self.root = node_count
        self.nodes = tier.records(Node, node_count + 1)
        self.after = tier.indices(node_count + 1)
        self.before = tier.indices(node_count + 1)
        self.potentials = tier.values(node_count + 1)
        self.lacks = tier.indices(node_count + 1)  # 1 if a node hangs from artificial supply

    def start(self) -> None:
        """Every node a child of the root."""
        for index in range(self.root + 1):
            node = self.nodes[index]
            node.parent, node.arc, node.size, node.last = self.root, NONE, 1, index
            self.chain(index, (index + 1) % (self.root + 1))
            self.potentials[index], self.lacks[index] = self.identity, 0
        root = self.nodes[self.root]
        root.parent, root.size, root.last = NONE, self.root + 1, self.before[self.root]

    def link(self, order: Vector[int]) -> None:
        """After the `start`, chain nodes that were given other parents. The order has parents before children."""
        self.chain(self.root, self.root)
        for place in range(self.root):
            index, parent = order[place], self.nodes[order[place]].parent
            self.chain(index, self.after[parent])
            self.chain(parent, index)
        index, self.nodes[self.root].size = self.before[self.root], 1
        while index != self.root:
            node = self.nodes[index]
            above = self.nodes[node.parent]
            above.last = node.last if above.size == 1 else above.last
            above.size += node.size
            index = self.before[index]

    def chain(self, one: int, other: int) -> None:
        self.after[one], self.before[other] = other, one

    def apex(self, one: int, other: int) -> int:
        while one != other:
            if self.nodes[one].size < self.nodes[other].size:
                one = self.nodes[one].parent
            else:
                other = self.nodes[other].parent
        return one

    def send_up(self, index: int, apex: int, amount: Amount) -> None:
        while index != apex:
            node = self.nodes[index]
            node.room_up = self.amounts.subtract(node.room_up, amount)
            node.room_down = self.amounts.combine(node.room_down, amount)
            index = node.parent

    def rehang(self, old_top: int, new_top: int, parent: int, apex: int) -> None:
        """Cut off the subtree of ``old_top``, and hang it by its node ``new_top`` from a parent outside it."""
        cut = self.nodes[old_top]
        size, old_parent, old_last = cut.size, cut.parent, cut.last
        gap_start, gap_end = self.before[old_top], self.after[old_last]
        last = self.evert(old_top, new_top)
        self.chain(gap_start, gap_end)
        self.resize(old_parent, apex, -size)
        self.replace_last(old_parent, old_last, gap_start)
        self.chain(last, self.after[parent])
        self.chain(parent, new_top)
        self.nodes[new_top].parent = parent
        self.resize(parent, apex, size)
        self.replace_last(parent, parent, last)

    def evert(self, old_top: int, new_top: int) -> int:
        """Turn the path between the two around. Gives the subtree's new last node.

        Each node of the path, with what is left of its subtree, goes after the one that was its child.
        """
        total, child, node = self.nodes[old_top].size, new_top, self.nodes[new_top]
        index, arc, size, room_up, room_down = node.parent, node.arc, node.size, node.room_up, node.room_down
        preceding, last, following = self.before[child], node.last, self.after[node.last]  # around the child's run
        end, node.size = last, total
        while child != old_top:
            node, next_preceding = self.nodes[index], self.before[index]
            self.chain(end, index)
            end = preceding
            if node.last != last:
                next_following = self.after[node.last]
                self.chain(end, following)
                end, last, following = node.last, node.last, next_following
            preceding = next_preceding
            arc, node.arc = node.arc, arc
            size, node.size = node.size, total - size
            room_up, room_down, node.room_up, node.room_down = node.room_up, node.room_down, room_down, room_up
            above, node.parent = node.parent, child
            child, index = index, above
        self.nodes[child].last = end
        while child != new_top:
            child = self.nodes[child].parent
            self.nodes[child].last = end
        return end

    def resize(self, index: int, apex: int, change: int) -> None:
        while index != apex:
            self.nodes[index].size += change
            index = self.nodes[index].parent

    def replace_last(self, index: int, old: int, new: int) -> None:
        while index != NONE and self.nodes[index].last == old:
            self.nodes[index].last = new
            index = self.nodes[index].parent

    def shift(self, top: int, change: Any) -> None:
        """Add to the potentials of a subtree. Going from both ends at once keeps two loads in flight."""
        potentials, combine = self.potentials, self.algebra.combine
        front, back, size = top, self.nodes[top].last, self.nodes[top].size
        for _ in range(size >> 1):
            potentials[front] = combine(potentials[front], change)
            potentials[back] = combine(potentials[back], change)
            front, back = self.after[front], self.before[back]
        if size & 1:
            potentials[front] = combine(potentials[front], change)

    def mark(self, top: int, lacks: int) -> None:
        for _ in range(self.nodes[top].size):
            self.lacks[top] = lacks
            top = self.after[top]
