"""The second-best arborescence, read from the duals of the best.

Call a set of the forest an *owner* if its own edge is in the tree. Some second-best tree replaces the edge
of one owner by another edge into that set, one that does not start below the replaced edge, and expands the
set anew. That adds the new edge's cost, less the keys from its head up to the owner. Keys are not negative,
so each edge tries the highest owner that it may; jump pointers find it in O(log n) steps.
"""

from __future__ import annotations

from typing import Generic

from _edmonds_jit import NONE, Index
from algebra._shared import Tier, V
from arborescence._engine import Contraction, Expansion
from costgraph._shared import Network


class Span:
    """A node's place in a preorder of the tree, and the size of its subtree."""

    first: Index
    size: Index
    taken: Index  # how much of the span is handed out
    waiting: Index  # children that are not yet counted


class Rung(Generic[V]):
    """The ways up from a set, with the keys that they pass: those above the set, up to their end."""

    entrance: Index  # the node by which the tree enters the set
    is_owner: bool
    depth: Index
    step: Index  # the next owner around it
    step_keys: V
    jump: Index  # an owner further up
    jump_keys: V


class RunnerUp:
    def __init__(self, tier: Tier, network: Network, contraction: Contraction, expansion: Expansion) -> None:
        self.algebra = tier.algebra
        self.tails = tier.vector(network.tails)
        self.heads = tier.vector(network.heads)
        self.costs = tier.costs
        self.forest = contraction.forest
        self.entry_count = contraction.entry_count
        self.owner = expansion.owner
        self.spans = tier.records(Span, contraction.node_count)
        self.order = tier.indices(contraction.node_count)  # children before parents
        self.rungs = tier.records(Rung, contraction.entry_count)
        self.extra = tier.values(1)  # what the second-best tree costs more
        self.watch = tier.watch("ranking", 0)

    def find(self) -> int:
        """An edge of the tree that a second-best tree lacks, or NONE if there is no other tree."""
        self.number_tree()
        self.link_owners()
        replaced = NONE
        for edge in range(len(self.tails)):
            tail, head = self.tails[edge], self.heads[edge]
            self.watch.spend(8)
            if self.is_below(tail, head) or self.forest[self.owner[head]].edge == edge:
                continue
            index, keys = head, self.forest[head].key
            while self.may_enter(tail, self.rungs[index].step):
                rung = self.rungs[index]
                if self.may_enter(tail, rung.jump):
                    index, keys = rung.jump, self.algebra.combine(keys, rung.jump_keys)
                else:
                    index, keys = rung.step, self.algebra.combine(keys, rung.step_keys)
            extra = self.algebra.subtract(self.costs[edge], keys)
            if replaced == NONE or self.algebra.less(extra, self.extra[0]):
                replaced, self.extra[0] = self.forest[index].edge, extra
        return replaced

    def is_below(self, node: int, other: int) -> bool:
        span = self.spans[other]
        return span.first <= self.spans[node].first < span.first + span.size

    def may_enter(self, tail: int, owner: int) -> bool:
        return owner != NONE and not self.is_below(tail, self.rungs[owner].entrance)

    def parent(self, node: int) -> int:
        return NONE if self.owner[node] == NONE else self.forest[self.owner[node]].tail

    def number_tree(self) -> None:
        spans, count = self.spans, 0
        for node in range(len(spans)):
            span = spans[node]
            span.first, span.size, span.taken, span.waiting = 0, 1, 1, 0
        for node in range(len(spans)):
            if self.parent(node) != NONE:
                spans[self.parent(node)].waiting += 1
        for leaf in range(len(spans)):
            node = leaf
            while node != NONE and spans[node].waiting == 0:
                spans[node].waiting = NONE
                self.order[count] = node
                count += 1
                size, node = spans[node].size, self.parent(node)
                if node != NONE:
                    spans[node].size += size
                    spans[node].waiting -= 1
        for place in range(count - 2, -1, -1):
            span, above = spans[self.order[place]], spans[self.parent(self.order[place])]
            span.first = above.first + above.taken
            above.taken += span.size

    def link_owners(self) -> None:
        """From the top down. A jump covers one step, or a step and two jumps of equal length."""
        rungs, combine = self.rungs, self.algebra.combine
        for index in range(self.entry_count - 1, -1, -1):
            entry, rung = self.forest[index], rungs[index]
            rung.entrance, rung.is_owner = entry.head, self.owner[entry.head] == index
            rung.step, rung.jump, rung.depth = NONE, NONE, 0
            if entry.parent == NONE:
                continue
            rung.step, rung.step_keys = entry.parent, self.forest[entry.parent].key
            if not rungs[entry.parent].is_owner:
                around = rungs[entry.parent]
                rung.step, rung.step_keys = around.step, combine(rung.step_keys, around.step_keys)
            step = rungs[rung.step]
            rung.depth, rung.jump, rung.jump_keys = step.depth + 1, rung.step, rung.step_keys
            if step.jump != NONE:
                jump = rungs[step.jump]
                if jump.jump != NONE and step.depth - jump.depth == jump.depth - rungs[jump.jump].depth:
                    rung.jump = jump.jump
                    rung.jump_keys = combine(combine(rung.step_keys, step.jump_keys), jump.jump_keys)
