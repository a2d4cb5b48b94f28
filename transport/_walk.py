"""A flow as amounts on simple paths and cycles (Ahuja, Magnanti and Orlin, *Network Flows*, theorem 3.5).

A depth-first walk leaves each node that supplies. At a node that still demands, it sends all that it can, and goes back
to the first edge that this emptied. Each path or cycle empties an edge or a node, so there are no more than those.

Paths that begin alike share their first steps, and an edge learns what it gave only when the walk leaves it. So a depot
that serves a long line of towns takes linear time, although the lengths of its paths add up to a square.
"""

from typing import NamedTuple

import numpy as np

from _edmonds_jit import NONE
from algebra._numeric import INT, INT_LIMIT, Array, column, magnitude
from algebra._shared import NO_COSTS, Tier, solve_in_tier

_STEPS = 8  # for each edge, for which there is room at first


class Walk(NamedTuple):
    edges: Array  # of each step
    before: Array  # the step before it on its path
    lasts: Array  # the last step of each path or cycle
    amounts: Array
    is_backward: bool  # whether it went against the flow

    def route(self, step: int) -> Array:
        """The edges of the path or cycle with this last step, in the direction of the flow."""
        steps, before = [], self.before.data
        while step != NONE:
            steps.append(step)
            step = before[step]
        return self.edges[steps if self.is_backward else steps[::-1]]


def walked(tails: Array, heads: Array, counts: Array, balances: Array) -> Walk:
    """On edges with positive whole ``counts``. Each node sends its entry of ``balances``, or takes the opposite."""
    is_backward = bool(np.count_nonzero(balances > 0) > np.count_nonzero(balances < 0))  # fewer starts share more
    if is_backward:
        tails, heads, balances = heads, tails, -balances
    counts, balances = column(counts), column(balances)

    def run(tier: Tier) -> Walk:
        room = _STEPS * len(tails)
        while True:
            walker = Walker(tier, tails, heads, counts, balances, room)
            tier.run(walker.walk)
            if walker.steps <= room:
                break
            room = walker.steps
        edges, before = (tier.array(x, walker.steps) for x in (walker.edges, walker.before))
        lasts, amounts = (tier.array(x, walker.found) for x in (walker.lasts, walker.amounts))
        return Walk(edges, before, lasts, amounts, is_backward)

    if int(magnitude(counts)) + int(magnitude(balances)) >= INT_LIMIT:  # the most that an entry of `left` holds
        return run(Tier(NO_COSTS))
    return solve_in_tier(NO_COSTS, "paths", 4 * len(tails), run)


class Walker:
    def __init__(self, tier: Tier, tails: Array, heads: Array, counts: Array, balances: Array, room: int) -> None:
        """Steps beyond the ``room`` are only counted."""
        count, most = len(balances), len(tails) + len(balances)
        self.tails, self.heads = tier.vector(tails.astype(np.int32)), tier.vector(heads.astype(np.int32))
        self.due, self.sent = tier.vector(balances.copy()), 0  # the second since the walk left its start
        self.left = tier.vector(counts.copy())  # too large by `sent` while the edge is on the walk
        self.first, self.next = tier.indices(count, NONE), tier.indices(len(tails))  # the edges that leave a node
        # For each node on the walk: how it was reached, and at what value of `sent` the walk up to it runs dry.
        self.is_on_walk, self.via = tier.flags(count, False), tier.indices(count)
        self.step, self.dry = tier.vector(np.zeros(count, INT)), tier.vector(np.zeros(count, INT))
        self.edges, self.before, self.steps = tier.indices(room), tier.vector(np.zeros(room, INT)), 0
        self.lasts, self.amounts, self.found = tier.vector(np.zeros(most, INT)), tier.vector(np.zeros(most, INT)), 0
        self.watch = tier.watch("finding paths", 0)

    def walk(self) -> None:
        for edge in range(len(self.tails) - 1, -1, -1):
            self.next[edge], self.first[self.tails[edge]] = self.first[self.tails[edge]], edge
        for node in range(len(self.due)):
            if self.due[node] > 0:
                self.leave(node, self.due[node])
        for node in range(len(self.due)):
            self.due[node] = 0
        for node in range(len(self.due)):  # only cycles are left
            if self.first[node] != NONE:
                self.leave(node, 1)

    def leave(self, start: int, supply: int) -> None:
        node, self.sent = start, 0
        self.is_on_walk[start], self.via[start], self.step[start], self.dry[start] = True, NONE, NONE, supply
        while node != NONE:
            self.watch.spend(1)
            edge = self.first[node]
            if self.dry[node] == self.sent:
                node = self.retreat(node)
            elif self.due[node] < 0:
                amount = min(-self.due[node], self.dry[node] - self.sent)
                self.record(self.step[node], amount)
                self.due[node] += amount
                self.sent += amount
            elif edge == NONE:
                node = self.retreat(node)
            elif self.left[edge] == 0:
                self.first[node] = self.next[edge]
            else:
                node = self.advance(edge)

    def advance(self, edge: int) -> int:
        tail, head = self.tails[edge], self.heads[edge]
        self.left[edge] += self.sent
        if self.is_on_walk[head]:
            self.take_cycle(edge)
        else:
            self.is_on_walk[head], self.via[head] = True, edge
            self.step[head], self.dry[head] = self.extend(self.step[tail], edge), min(self.dry[tail], self.left[edge])
        return head  # type: ignore[no-any-return]

    def retreat(self, node: int) -> int:
        """Only rounded amounts lead to a dead end, and then the speck that is left on the way there is dropped."""
        edge, self.is_on_walk[node] = self.via[node], False
        if edge == NONE:
            return NONE
        self.left[edge] = self.left[edge] - self.sent if self.dry[node] == self.sent else 0
        return self.tails[edge]  # type: ignore[no-any-return]

    def take_cycle(self, closing: int) -> None:
        """Each node of the cycle is left by its `first` edge."""
        start, least, node = self.heads[closing], self.left[closing], self.heads[closing]
        while self.first[node] != closing:
            least, node = min(least, self.left[self.first[node]]), self.heads[self.first[node]]
        node, step = start, NONE
        while step == NONE or node != start:
            self.watch.spend(1)
            edge = self.first[node]
            self.left[edge] -= least
            node, step = self.heads[edge], self.extend(step, edge)
            self.is_on_walk[node] = node == start
        self.record(step, least - self.sent)

    def extend(self, step: int, edge: int) -> int:
        if self.steps < len(self.edges):
            self.edges[self.steps], self.before[self.steps] = edge, step
        self.steps += 1
        return self.steps - 1

    def record(self, step: int, amount: int) -> None:
        self.lasts[self.found], self.amounts[self.found] = step, amount
        self.found += 1
