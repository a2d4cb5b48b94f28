"""A basis for the simplex from any flow on linear arcs, and any potentials.

The arcs that are neither empty nor full make a forest. Each of its trees hangs from the root by an artificial arc. That
may cost anything, so the top of a tree keeps its potential. The better the start, the fewer pivots remain.
"""

from __future__ import annotations

from typing import Any

from _edmonds_jit import NONE, Vector
from algebra._shared import Tier
from costgraph._simplex.engine import Simplex


class Crossover:
    """For a simplex that has not started. Its arcs hold the flow, and its balances what that leaves to do."""

    def __init__(self, tier: Tier, simplex: Simplex, potentials: Vector[Any]) -> None:
        self.simplex = simplex
        self.potentials = potentials
        self.first = tier.indices(simplex.tree.root, NONE)  # of the ends of partly used arcs at each node
        self.next = tier.indices(2 * simplex.count)
        self.order = tier.indices(simplex.tree.root)  # parents before children
        self.is_reached = tier.flags(simplex.tree.root, False)

    def run(self, step: int) -> None:
        simplex, tree = self.simplex, self.simplex.tree
        tree.start()
        simplex.scatter()
        simplex.step, simplex.placed = step, simplex.count
        self.list_arcs()
        self.grow_forest()
        for place in range(tree.root - 1, -1, -1):
            self.pass_balance_up(self.order[place])
        tree.link(self.order)
        for place in range(tree.root):
            index = self.order[place]
            tree.potentials[index] = self.potentials[index]
            if tree.nodes[index].arc != NONE:  # so that it lacks if the top of its tree does
                simplex.balances[index] = simplex.balances[tree.nodes[index].parent]
        simplex.start()
        simplex.settle(step)
        for index in range(simplex.count):
            if not simplex.arcs[index].in_tree and self.is_partly_used(index):
                self.enter(index)

    def is_partly_used(self, index: int) -> bool:
        arc, amounts = self.simplex.arcs[index], self.simplex.amounts
        return bool(amounts.less(self.simplex.nothing, arc.flow) and amounts.less(arc.flow, arc.capacity))

    def list_arcs(self) -> None:
        for index in range(self.simplex.count):
            arc = self.simplex.arcs[index]
            self.simplex.place(index, arc.flow)
            if self.is_partly_used(index):
                self.next[2 * index], self.first[arc.tail] = self.first[arc.tail], 2 * index
                self.next[2 * index + 1], self.first[arc.head] = self.first[arc.head], 2 * index + 1
            self.simplex.watch.spend(4)

    def grow_forest(self) -> None:
        nodes, order, found, unseen = self.simplex.tree.nodes, self.order, 0, 0
        for place in range(len(order)):
            if place == found:
                while self.is_reached[unseen]:
                    unseen += 1
                self.is_reached[unseen], order[place], found = True, unseen, found + 1
            end = self.first[order[place]]
            while end != NONE:
                arc = self.simplex.arcs[end >> 1]
                other = arc.tail if end & 1 else arc.head
                if not self.is_reached[other]:
                    self.is_reached[other], order[found], found = True, other, found + 1
                    nodes[other].parent, nodes[other].arc = order[place], end >> 1
                end = self.next[end]

    def pass_balance_up(self, index: int) -> None:
        """If that would leave its arc no room upwards, the node becomes the top of a tree instead."""
        simplex, amounts, node = self.simplex, self.simplex.amounts, self.simplex.tree.nodes[index]
        if node.arc == NONE:
            return
        arc, balance = simplex.arcs[node.arc], simplex.balances[index]
        room = amounts.subtract(arc.capacity, arc.flow) if arc.tail == index else arc.flow
        node.room_up = amounts.subtract(room, balance)
        node.room_down = amounts.subtract(arc.capacity, node.room_up)
        if amounts.less(simplex.nothing, node.room_up) and not amounts.less(node.room_down, simplex.nothing):
            simplex.balances[node.parent] = amounts.combine(simplex.balances[node.parent], balance)
            arc.flow = simplex.nothing
            simplex.join_tree(node.arc, node)
        else:
            node.parent, node.arc = simplex.tree.root, NONE

    def enter(self, index: int) -> None:
        """Pivot on a partly used arc, in the direction that does no harm."""
        simplex, lacks = self.simplex, self.simplex.tree.lacks
        move = simplex.moves[index]  # which lowers the flow
        relief = lacks[move.target] - lacks[move.source]
        lowers = relief > 0 or (relief == 0 and simplex.algebra.less(simplex.reduced_cost(move), simplex.identity))
        if not lowers:
            move.source, move.target = move.target, move.source
            move.slope = simplex.algebra.subtract(simplex.identity, move.slope)
        simplex.pivot(index, lowers)
