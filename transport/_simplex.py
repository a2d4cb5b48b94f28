"""The network simplex method for convex separable costs, over an ordered group with exact arithmetic.

Problem (Desler and Hakimi, section V). Send whole amounts along arcs, within their capacities, so that each
node's balance is met and the sum of convex costs is least.

The paper gives each unit of an arc its own edge. Here an arc is cut into *segments* of ``step`` units, each
with the marginal cost of its middle unit, and only the one or two segments beside the present flow are ever
looked at. An arc of the tree lies within a segment; any other sits at the end of one. Halving the step keeps
the flow feasible and near the optimum, and a step of 1 is exact. A linear arc is a single segment.

No large cost is invented: a node's shortage is an artificial arc from the root, and the mark `Tree.lacks` is a
potential of higher priority that counts such arcs. The tree stays *strongly feasible*, with room towards the
root from every node, because the last blocking arc of a cycle leaves. So no basis repeats.
"""

from __future__ import annotations

from typing import Any, Generic, Protocol

from _edmonds_jit import NONE, Index
from algebra._shared import Array, Tier, V
from transport._tree import Tree

LEAST_BLOCK = 16  # arcs that the search for an entering one compares


class Slopes(Protocol):
    def marginal(self, cell: int, amount: int) -> Any:
        """What the unit after ``amount`` costs."""


class Arc(Generic[V]):
    """What the search for an entering arc reads."""

    rise: V  # the slope above the flow; in the tree, of its segment
    fall: V  # the slope below it
    tail: Index
    head: Index
    may_rise: bool  # both are false in the tree
    may_fall: bool


class Load:
    cell: int  # NONE for an arc that costs nothing
    lower: int  # what the cell carries besides
    capacity: int
    flow: int  # in the tree, the start of its segment


class Simplex:
    def __init__(self, tier: Tier, slopes: Slopes, balances: Array, plenty: int) -> None:
        self.algebra = tier.algebra
        self.identity = tier.identity
        self.slopes = slopes
        self.balances = tier.vector(balances)
        self.plenty = plenty  # more than any arc can carry
        self.tree = Tree(tier, len(balances))
        self.arcs = tier.records(Arc, 0)
        self.loads = tier.records(Load, 0)
        self.count = 0  # of the arcs; the vectors may be longer
        self.placed = 0  # arcs beyond these are new
        self.step = 0
        self.lacking = 0  # how many artificial arcs bring supply
        self.cursor = 0
        self.block = 0
        self.least_block = LEAST_BLOCK
        self.watch = tier.watch("pivoting", 0)

    def refine(self, step: int, last_step: int) -> None:
        """Optimise at each step from the one down to the other, unless the first shows a shortage."""
        while step >= last_step and (self.step == 0 or self.lacking == 0):
            self.optimise(step, NONE)
            step >>= 1

    def optimise(self, step: int, most_pivots: int) -> bool:
        """Take in the new arcs, go on to this step, and pivot. Says whether it went on until no arc improves."""
        if self.step == 0:
            self.tree.start()
            self.start()
        self.scatter()
        first = self.placed if step == self.step else 0
        self.settle(step)
        for index in range(first, self.count):
            if index >= self.placed or self.arcs[index].may_rise or self.arcs[index].may_fall:
                self.place(index, self.loads[index].flow)
                self.watch.spend(4)
        self.placed = self.count
        self.block = max(self.least_block, int(self.placed**0.5) // 3)
        move = self.find_entering()
        while move != NONE and most_pivots != 0:
            self.pivot(move)
            most_pivots -= 1
            self.watch.done += 1
            move = self.find_entering()
        return move == NONE

    def start(self) -> None:
        """Let the artificial arcs carry the balances. A node that was hung lacks if its parent does."""
        tree = self.tree
        for index in range(tree.root):
            node = tree.nodes[index]
            balance = self.balances[index if node.arc == NONE else node.parent]
            tree.lacks[index] = balance < 0
            if node.arc == NONE:
                node.room_up, node.room_down = (self.plenty, balance) if balance >= 0 else (-balance, self.plenty)
                self.lacking += balance < 0

    def hang(self, leaf: int, parent: int) -> None:
        """Before the `start`, pass a leaf's balance to a parent by the newest arc, which must leave room upwards."""
        node, arc, load = self.tree.nodes[leaf], self.arcs[self.placed], self.loads[self.placed]
        amount, rest = abs(self.balances[leaf]), load.capacity - abs(self.balances[leaf])
        node.arc, arc.may_rise, arc.may_fall, arc.fall = self.placed, False, False, self.identity
        node.room_up, node.room_down = (rest, amount) if arc.tail == leaf else (amount, rest)
        self.tree.rehang(leaf, leaf, parent, self.tree.root)
        self.balances[parent] += self.balances[leaf]
        self.placed += 1

    def scatter(self) -> None:
        """Shuffle the new arcs, so that each block of the search is a fair sample."""
        for index in range(self.placed + 1, self.count):
            share = index * 2654435761 & 0xFFFFFFFF  # multiples of the golden ratio, in 32 bits
            other = self.placed + (share * (index - self.placed + 1) >> 32)
            a, b = self.arcs[index], self.arcs[other]
            a.tail, a.head, b.tail, b.head = b.tail, b.head, a.tail, a.head
            x, y = self.loads[index], self.loads[other]
            x.cell, x.lower, y.cell, y.lower = y.cell, y.lower, x.cell, x.lower
            x.capacity, x.flow, y.capacity, y.flow = y.capacity, y.flow, x.capacity, x.flow

    def segment(self, load: Load, amount: int) -> tuple[int, int]:
        """The one that holds the unit after ``amount``."""
        if load.cell == NONE:
            return 0, load.capacity
        start = amount & -self.step
        return start, min(start + self.step, load.capacity)

    def slope(self, load: Load, amount: int) -> Any:
        if load.cell == NONE:
            return self.identity
        start, end = self.segment(load, amount)
        return self.slopes.marginal(load.cell, load.lower + start + (end - start) // 2)

    def place(self, index: int, flow: int) -> None:
        """Put an arc outside the tree, at the end of a segment."""
        arc, load = self.arcs[index], self.loads[index]
        load.flow, arc.may_rise, arc.may_fall = flow, flow < load.capacity, flow > 0
        arc.rise = self.slope(load, flow) if arc.may_rise else self.identity
        arc.fall = self.slope(load, flow - 1) if arc.may_fall else self.identity

    def tree_flow(self, index: int) -> int:
        node = self.tree.nodes[index]
        return self.loads[node.arc].flow + (node.room_down if self.arcs[node.arc].tail == index else node.room_up)

    def settle(self, step: int) -> None:
        """Narrow the tree's arcs to segments of this step, keeping room upwards, and renew the potentials."""
        tree, self.step = self.tree, step
        index = tree.after[tree.root]
        while index != tree.root:
            node = tree.nodes[index]
            if node.arc != NONE:
                arc, load, flow = self.arcs[node.arc], self.loads[node.arc], self.tree_flow(index)
                start, end = self.segment(load, flow if arc.tail == index else flow - 1)
                load.flow, arc.rise = start, self.slope(load, start)
                if arc.tail == index:
                    node.room_up, node.room_down = end - flow, flow - start
                    tree.potentials[index] = self.algebra.subtract(tree.potentials[node.parent], arc.rise)
                else:
                    node.room_up, node.room_down = flow - start, end - flow
                    tree.potentials[index] = self.algebra.combine(tree.potentials[node.parent], arc.rise)
            index = tree.after[index]

    def find_entering(self) -> int:
        """The best move in the first block that has one: twice an arc to raise it, plus one to lower it."""
        remaining = self.count
        while remaining > 0:
            start = self.cursor if self.cursor < self.count else 0
            self.cursor = min(start + self.block, self.count)
            remaining -= self.cursor - start
            self.watch.spend(self.block)
            move = self.best_relief(start, self.cursor) if self.lacking > 0 else NONE
            if move == NONE:
                move = self.best_saving(start, self.cursor)
            if move != NONE:
                return move
        return NONE

    def best_saving(self, start: int, stop: int) -> int:
        algebra, potentials, lacks = self.algebra, self.tree.potentials, self.tree.lacks
        best, least = NONE, self.identity
        for index in range(start, stop):
            arc = self.arcs[index]
            gain = algebra.subtract(potentials[arc.head], potentials[arc.tail])
            up, down = algebra.subtract(arc.rise, gain), algebra.subtract(gain, arc.fall)
            raises, lowers = arc.may_rise & algebra.less(up, least), arc.may_fall & algebra.less(down, least)
            if (raises | lowers) and (self.lacking == 0 or lacks[arc.tail] == lacks[arc.head]):
                best, least = (2 * index, up) if raises else (2 * index + 1, down)
        return best

    def best_relief(self, start: int, stop: int) -> int:
        """The cheapest move from a node that does not lack to one that does."""
        best, least = NONE, self.identity
        for index in range(start, stop):
            arc = self.arcs[index]
            lowers = self.tree.lacks[arc.tail]
            if lowers != self.tree.lacks[arc.head] and (arc.may_fall if lowers else arc.may_rise):
                reduced = self.reduced_cost(arc, lowers)
                if best == NONE or self.algebra.less(reduced, least):
                    best, least = 2 * index + lowers, reduced
        return best

    def reduced_cost(self, arc: Arc[Any], lowers: bool) -> Any:
        gain = self.algebra.subtract(self.tree.potentials[arc.head], self.tree.potentials[arc.tail])
        return self.algebra.subtract(gain, arc.fall) if lowers else self.algebra.subtract(arc.rise, gain)

    def pivot(self, move: int) -> None:
        """Send what fits from source to target by the entering arc, and back through the tree."""
        tree, index, lowers = self.tree, move >> 1, move & 1 == 1
        arc, load = self.arcs[index], self.loads[index]
        source, target = (arc.head, arc.tail) if lowers else (arc.tail, arc.head)
        start, end = self.segment(load, load.flow - lowers)
        apex = tree.apex(source, target)
        amount, leaving, on_source_side = self.ratio_test(source, target, apex, end - start)
        if amount > 0:
            tree.send_up(target, apex, amount)
            tree.send_up(source, apex, -amount)
        if leaving == NONE:
            self.place(index, start if lowers else end)
            return
        if tree.nodes[leaving].arc == NONE:
            self.lacking -= tree.lacks[leaving]
        else:
            self.place(tree.nodes[leaving].arc, self.tree_flow(leaving))
        reduced = self.reduced_cost(arc, lowers)
        load.flow, arc.may_rise, arc.may_fall = start, False, False
        if lowers:
            arc.rise = arc.fall
        top, parent = (source, target) if on_source_side else (target, source)
        tree.rehang(leaving, top, parent, apex)
        node, rest = tree.nodes[top], end - start - amount
        node.arc = index
        node.room_up, node.room_down = (rest, amount) if on_source_side else (amount, rest)
        tree.shift(top, self.algebra.subtract(self.identity, reduced) if on_source_side else reduced)
        if tree.lacks[top] != tree.lacks[parent]:
            tree.mark(top, tree.lacks[parent])
        self.watch.spend(node.size)

    def ratio_test(self, source: int, target: int, apex: int, amount: int) -> tuple[int, int, bool]:
        """What fits, and the node below the last arc from the apex on that blocks; NONE for the entering arc."""
        nodes, leaving, on_source_side = self.tree.nodes, NONE, False
        while source != apex:
            if nodes[source].room_down < amount:
                amount, leaving, on_source_side = nodes[source].room_down, source, True
            source = nodes[source].parent
        while target != apex:
            if nodes[target].room_up <= amount:
                amount, leaving, on_source_side = nodes[target].room_up, target, False
            target = nodes[target].parent
        return amount, leaving, on_source_side
