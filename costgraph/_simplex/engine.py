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
from algebra._numeric import Array, column
from algebra._shared import Tier, V
from costgraph._simplex.amounts import Amount, Segments
from costgraph._simplex.tree import Node, Tree

LEAST_BLOCK = 16  # arcs that the search for an entering one compares


class Slopes(Protocol):
    def marginal(self, cell: int, amount: int) -> Any:
        """What the unit after ``amount`` costs."""


class Arc:
    tail: Index
    head: Index
    cell: int  # NONE for an arc that costs nothing
    lower: Amount  # what the cell carries besides
    capacity: Amount
    flow: Amount  # in the tree, the start of its segment
    in_tree: bool


class Move(Generic[V]):
    """A way to change the flow on an arc outside the tree. It is all that the search for an entering arc reads.

    One that is not possible leads from the root to the root, for nothing.
    """

    slope: V
    source: Index
    target: Index


class Simplex:
    def __init__(
        self, tier: Tier, slopes: Slopes, segments: Segments, balances: Array, plenty: int, is_convex: bool = False
    ) -> None:
        self.algebra = tier.algebra
        self.identity = tier.identity
        self.slopes = slopes
        self.segments = segments
        self.amounts = segments.arithmetic
        self.nothing: Amount = segments.arithmetic.identity
        self.balances = tier.vector(segments.stored(balances))
        self.plenty: Amount = segments.stored(column([plenty])).item()  # more than any arc can carry
        self.tree = Tree(tier, len(balances), self.amounts)
        self.arcs = tier.records(Arc, 0)
        self.moves = tier.records(Move, 0)
        self.ways = 2 if is_convex else 1  # moves for each arc: a single segment is either empty or full
        self.count = 0  # of the arcs; the vectors may be longer
        self.placed = 0  # arcs beyond these are new
        self.step = 0
        self.lacking = 0  # how many artificial arcs bring supply
        self.cursor = 0
        self.block = 0
        self.least_block = LEAST_BLOCK
        self.watch = tier.watch("pivoting", 0)

    def make_room(self, tier: Tier, count: int, **fields: Array) -> None:
        """For so many more arcs. If their fields are given, they are added too. Kernels cannot call this."""
        fields |= {name: self.segments.stored(fields[name]) for name in ("lower", "capacity", "flow") if fields}
        self.arcs = tier.extended(self.arcs, Arc, count, **fields)
        self.moves = tier.extended(self.moves, Move, count * self.ways)
        self.count += count if fields else 0

    def refine(self, step: int, last_step: int) -> None:
        """Optimise at each step from the one down to the other, unless the first shows a shortage."""
        while step >= last_step:
            self.optimise(step, NONE)
            step = 0 if self.lacking > 0 else step >> 1

    def optimise(self, step: int, most_pivots: int) -> bool:
        """Take in the new arcs, go on to this step, and pivot. Says whether it went on until no arc improves."""
        if self.step == 0:
            self.tree.start()
            self.start()
        self.scatter()
        first = self.placed if step == self.step else 0
        self.settle(step)
        for index in range(first, self.count):
            if index >= self.placed or not self.arcs[index].in_tree:
                self.place(index, self.arcs[index].flow)
                self.watch.spend(4)
        self.placed = self.count
        self.block = max(self.least_block, int(self.placed**0.5) // 3) * self.ways
        move = self.find_entering()
        while move != NONE and most_pivots != 0:
            self.pivot(move, move & 1 == 1 if self.ways == 2 else self.amounts.less(self.nothing, self.arcs[move].flow))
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
            lacks, amount = self.amounts.less(balance, self.nothing), self.size(balance)
            tree.lacks[index] = int(lacks)
            if node.arc == NONE:
                node.room_up, node.room_down = (amount, self.plenty) if lacks else (self.plenty, amount)
                self.lacking += lacks

    def size(self, amount: Amount) -> Amount:
        return self.amounts.subtract(self.nothing, amount) if self.amounts.less(amount, self.nothing) else amount

    def hang(self, leaf: int, parent: int) -> None:
        """Before the `start`, pass a leaf's balance to a parent by the newest arc, which must leave room upwards."""
        node, arc = self.tree.nodes[leaf], self.arcs[self.placed]
        amount = self.size(self.balances[leaf])
        rest = self.amounts.subtract(arc.capacity, amount)
        self.join_tree(self.placed, node)
        node.room_up, node.room_down = (rest, amount) if arc.tail == leaf else (amount, rest)
        self.tree.rehang(leaf, leaf, parent, self.tree.root)
        self.balances[parent] = self.amounts.combine(self.balances[parent], self.balances[leaf])
        self.placed += 1

    def scatter(self) -> None:
        """Shuffle the new arcs, so that each block of the search is a fair sample."""
        for index in range(self.placed + 1, self.count):
            share = index * 2654435761 & 0xFFFFFFFF  # multiples of the golden ratio, in 32 bits
            other = self.placed + (share * (index - self.placed + 1) >> 32)
            a, b = self.arcs[index], self.arcs[other]
            a.tail, a.head, b.tail, b.head = b.tail, b.head, a.tail, a.head
            a.cell, a.lower, b.cell, b.lower = b.cell, b.lower, a.cell, a.lower
            a.capacity, a.flow, b.capacity, b.flow = b.capacity, b.flow, a.capacity, a.flow

    def segment(self, arc: Arc, amount: Amount, is_before: bool) -> tuple[Amount, Amount]:
        """The one that holds the unit after this amount, or the one before it."""
        if arc.cell == NONE:
            return self.nothing, arc.capacity
        return self.segments.around(amount, is_before, arc.capacity, self.step)

    def slope(self, arc: Arc, amount: Amount, is_before: bool) -> Any:
        if arc.cell == NONE:
            return self.identity
        start, end = self.segment(arc, amount, is_before)
        return self.slopes.marginal(arc.cell, self.segments.middle(arc.lower, start, end))

    def place(self, index: int, flow: Amount) -> None:
        """Put an arc outside the tree, at the end of a segment. Its first move raises it, and its last lowers it."""
        arc, rise, fall = self.arcs[index], self.moves[index * self.ways], self.moves[(index + 1) * self.ways - 1]
        arc.flow, arc.in_tree = flow, False
        self.forget_moves(index)
        if self.amounts.less(flow, arc.capacity):
            rise.source, rise.target, rise.slope = arc.tail, arc.head, self.slope(arc, flow, False)
        if self.amounts.less(self.nothing, flow):
            fall.source, fall.target = arc.head, arc.tail
            fall.slope = self.algebra.subtract(self.identity, self.slope(arc, flow, True))

    def join_tree(self, index: int, node: Node) -> None:
        node.arc, self.arcs[index].in_tree = index, True
        self.forget_moves(index)

    def forget_moves(self, index: int) -> None:
        for place in range(index * self.ways, (index + 1) * self.ways):
            move = self.moves[place]
            move.source, move.target, move.slope = self.tree.root, self.tree.root, self.identity

    def tree_flow(self, index: int) -> Amount:
        node = self.tree.nodes[index]
        arc = self.arcs[node.arc]
        return self.amounts.combine(arc.flow, node.room_down if arc.tail == index else node.room_up)

    def settle(self, step: int) -> None:
        """Narrow the tree's arcs to segments of this step, keeping room upwards, and renew the potentials."""
        tree, self.step = self.tree, step
        index = tree.after[tree.root]
        while index != tree.root:
            node = tree.nodes[index]
            if node.arc != NONE:
                arc, flow = self.arcs[node.arc], self.tree_flow(index)
                start, end = self.segment(arc, flow, arc.tail != index)
                arc.flow, slope = start, self.slope(arc, start, False)
                above, below = self.amounts.subtract(end, flow), self.amounts.subtract(flow, start)
                if arc.tail == index:
                    node.room_up, node.room_down = above, below
                    tree.potentials[index] = self.algebra.subtract(tree.potentials[node.parent], slope)
                else:
                    node.room_up, node.room_down = below, above
                    tree.potentials[index] = self.algebra.combine(tree.potentials[node.parent], slope)
            index = tree.after[index]

    def find_entering(self) -> int:
        """The best move in the first block that has one."""
        remaining = count = self.count * self.ways
        while remaining > 0:
            start = self.cursor if self.cursor < count else 0
            self.cursor = min(start + self.block, count)
            remaining -= self.cursor - start
            self.watch.spend(self.block)
            move = self.best_relief(start, self.cursor) if self.lacking > 0 else self.best_saving(start, self.cursor)
            if move != NONE:
                return move
        return NONE

    def best_saving(self, start: int, stop: int) -> int:
        best, least = NONE, self.identity
        for index in range(start, stop):
            reduced = self.reduced_cost(self.moves[index])
            if self.algebra.less(reduced, least):
                best, least = index, reduced
        return best

    def best_relief(self, start: int, stop: int) -> int:
        """The cheapest move from a node that does not lack to one that does, or else the best saving among equals."""
        best, least, most, lacks = NONE, self.identity, 0, self.tree.lacks
        for index in range(start, stop):
            move = self.moves[index]
            reduced, relief = self.reduced_cost(move), lacks[move.target] - lacks[move.source]
            if relief + bool(self.algebra.less(reduced, least)) > most:
                best, least, most = index, reduced, relief
        return best

    def reduced_cost(self, move: Move[Any]) -> Any:
        potentials = self.tree.potentials
        return self.algebra.subtract(self.algebra.combine(move.slope, potentials[move.source]), potentials[move.target])

    def pivot(self, move: int, lowers: bool) -> None:
        """Send what fits from source to target by the entering arc, and back through the tree."""
        tree, index = self.tree, move >> (self.ways - 1)
        arc, source, target = self.arcs[index], self.moves[move].source, self.moves[move].target
        start, end = self.segment(arc, arc.flow, lowers)
        length = self.amounts.subtract(arc.flow, start) if lowers else self.amounts.subtract(end, arc.flow)
        apex = tree.apex(source, target)
        amount, leaving, on_source_side = self.ratio_test(source, target, apex, length)
        if self.amounts.less(self.nothing, amount):
            tree.send_up(target, apex, amount)
            tree.send_up(source, apex, self.amounts.subtract(self.nothing, amount))
        if leaving == NONE:
            self.place(index, start if lowers else end)
            return
        if tree.nodes[leaving].arc == NONE:
            self.lacking -= tree.lacks[leaving]
        else:
            self.place(tree.nodes[leaving].arc, self.tree_flow(leaving))
        reduced, arc.flow = self.reduced_cost(self.moves[move]), start
        top, parent = (source, target) if on_source_side else (target, source)
        tree.rehang(leaving, top, parent, apex)
        node, rest = tree.nodes[top], self.amounts.subtract(length, amount)
        behind = self.amounts.subtract(self.amounts.subtract(end, start), rest)
        self.join_tree(index, node)
        node.room_up, node.room_down = (rest, behind) if on_source_side else (behind, rest)
        tree.shift(top, self.algebra.subtract(self.identity, reduced) if on_source_side else reduced)
        if tree.lacks[top] != tree.lacks[parent]:
            tree.mark(top, tree.lacks[parent])
        self.watch.spend(node.size)

    def ratio_test(self, source: int, target: int, apex: int, amount: Amount) -> tuple[Amount, int, bool]:
        """What fits, and the node below the last arc from the apex on that blocks; NONE for the entering arc."""
        nodes, leaving, on_source_side = self.tree.nodes, NONE, False
        while source != apex:
            if self.amounts.less(nodes[source].room_down, amount):
                amount, leaving, on_source_side = nodes[source].room_down, source, True
            source = nodes[source].parent
        while target != apex:
            if not self.amounts.less(amount, nodes[target].room_up):
                amount, leaving, on_source_side = nodes[target].room_up, target, False
            target = nodes[target].parent
        return amount, leaving, on_source_side
