"""Matching on a matrix by column generation, from each vertex's few cheapest edges.

An edge is wanted if it violates the duals, or if it would let a Hungarian tree grow, shrink or augment.
"""

import functools

import numpy as np

from _edmonds_jit import NONE
from algebra._numeric import INT, Array, distinct
from algebra._shared import Encoding, Tier, solve_in_tier
from costgraph._pricing import Candidates, Pricer, generate_columns
from matching._blossom.engine import Outcome, solve
from matching._blossom.graph import scaled
from matching._blossom.nest import INNER, OUTER

FIRST_EDGES = 8  # of each vertex


class _Pricing:
    def __init__(self, tier: Tier, size: int, is_open: Array, length: int, outcome: Outcome | None) -> None:
        self.algebra = tier.algebra
        self.identity = tier.identity
        self.costs = tier.costs
        self.size = size
        self.is_open = tier.vector(is_open)  # the cells that are edges, but not yet candidates
        self.candidates = Candidates(tier, length)
        self.found = tier.indices(size * length)
        self.found_count = 0
        self.is_first = outcome is None
        self.labels = tier.vector(outcome.labels) if outcome else tier.indices(0)
        self.parents = tier.vector(outcome.parents) if outcome else tier.indices(0)
        self.vertex_duals = tier.value_vector(outcome.vertex_duals) if outcome else tier.values(0)
        self.blossom_duals = tier.value_vector(outcome.blossom_duals) if outcome else tier.values(0)
        self.last_held = tier.indices(len(self.parents), NONE)  # the latest row that each blossom holds
        # By parent + 1: the duals of the blossoms that hold both it and the row.
        self.shared = tier.values(len(self.parents) + 1)
        self.tops = tier.indices(len(self.parents))
        self.watch = tier.watch("pricing edges", size)

    def run(self) -> None:
        for index in range(len(self.parents) - 1, -1, -1):
            self.tops[index] = index if self.parents[index] == NONE else self.tops[self.parents[index]]
        for row in range(self.size):
            self.candidates.count = 0
            if self.is_first:
                self.list_cheapest(row, row + 1, self.size)  # from the diagonal on, so that ties spread out
                self.list_cheapest(row, 0, row)
            else:
                self.share_duals(row)
                self.list_violated(row, row + 1, self.size)
                if self.labels[row] == OUTER:
                    self.list_violated(row, 0, row)
            for place in range(self.candidates.count):
                column = self.candidates.columns[place]
                self.found[self.found_count] = min(row, column) * self.size + max(row, column)
                self.found_count += 1
            self.watch.done = row
            self.watch.spend(self.size)

    def list_cheapest(self, row: int, start: int, stop: int) -> None:
        for column in range(start, stop):
            cost = self.costs[row * self.size + column]
            if self.candidates.wants(cost) and self.is_open[row * self.size + column]:
                self.candidates.add(column, cost)

    def share_duals(self, row: int) -> None:
        blossom = self.parents[row]
        while blossom != NONE:
            self.last_held[blossom] = row
            blossom = self.parents[blossom]
        self.shared[0] = self.identity
        for blossom in range(len(self.parents) - 1, self.size - 1, -1):
            shared = self.shared[self.parents[blossom] + 1]
            if self.last_held[blossom] == row:
                shared = self.algebra.combine(shared, self.blossom_duals[blossom - self.size])
            self.shared[blossom + 1] = shared

    def list_violated(self, row: int, start: int, stop: int) -> None:
        algebra, dual, is_hungarian = self.algebra, self.vertex_duals[row], self.labels[row] == OUTER
        for column in range(start, stop):
            cost = scaled(algebra, self.costs[row * self.size + column])
            room = algebra.subtract(
                algebra.combine(cost, self.shared[self.parents[column] + 1]), self.vertex_duals[column]
            )
            escapes = is_hungarian and self.labels[column] != INNER and self.tops[column] != self.tops[row]
            is_wanted = escapes or algebra.less(room, dual)
            if is_wanted and self.candidates.wants(room) and self.is_open[row * self.size + column]:
                self.candidates.add(column, room)


def _price(encoding: Encoding, is_open: Array, outcome: Outcome | None, count: int) -> Array:
    def run(tier: Tier) -> Array:
        pricing = _Pricing(tier, len(is_open), is_open, min(count, len(is_open)), outcome)
        tier.run(pricing.run)
        return distinct(tier.array(pricing.found, pricing.found_count))

    return solve_in_tier(encoding, "blossoms", is_open.size // 4, run)


def solve_matrix(encoding: Encoding, usable: Array, optional: Array, most_edges: bool) -> tuple[Outcome, Array]:
    """The outcome on some of the matrix's cells, and those cells. The mask ``usable`` is used up."""
    size, cells = len(usable), np.empty(0, INT)

    def restricted(more: Array) -> tuple[Outcome, Pricer]:
        nonlocal cells
        rows, columns = np.divmod(more, size)
        usable[rows, columns] = usable[columns, rows] = False
        cells = np.sort(np.r_[cells, more])
        edges = encoding.map(functools.partial(np.take, indices=cells))
        outcome = solve(edges, *np.divmod(cells, size), optional, most_edges)
        return outcome, functools.partial(_price, encoding, usable, outcome)

    # The count may grow to a whole row, so that there are O(log n) iterations at worst.
    outcome = generate_columns(restricted, _price(encoding, usable, None, FIRST_EDGES), FIRST_EDGES, size)
    return outcome, cells
