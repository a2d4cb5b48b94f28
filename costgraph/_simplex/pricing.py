"""Finding the cells of a matrix that could improve the plan, so that the simplex never holds the rest."""

from typing import Any

from _edmonds_jit import NONE, Vector
from algebra._numeric import Array
from algebra._shared import Tier
from costgraph._candidates import BLOCK, Candidates
from costgraph._simplex.engine import LEAST_BLOCK, Simplex

ROW_CELLS = 8  # that an iteration takes from each row
NODE_PIVOTS = 4  # in an iteration; more would polish a plan that the next cells overturn
THIN = 4  # a matrix is, if one side is so many times the other
ANY, RELIEVING, SAVING = range(3)  # cells that are wanted: all, those that reach a shortage, those that save


class Pricing:
    """Lists each row's few best cells and each column's best one, among those that are still open.

    A ``warm_start`` is a vector of potentials for the shorter side, the columns of a square, or else empty. It needs a
    simplex with no arcs yet, and cells that are all open and can never be full. The artificial arcs may cost anything,
    so no warm start changes the optimum.
    """

    def __init__(
        self, tier: Tier, simplex: Simplex, is_open: Array, limits: tuple[Array, Array], warm_start: Vector[Any]
    ) -> None:
        self.warm_start = warm_start
        self.height, self.width = is_open.shape
        self.algebra = tier.algebra
        self.identity = tier.identity
        self.costs = tier.costs
        self.potentials = simplex.tree.potentials  # of the rows, then of the columns
        self.lacks = simplex.tree.lacks
        self.is_open = tier.vector(is_open)
        self.candidates = Candidates(tier, ROW_CELLS)
        self.column_best = tier.indices(self.width)
        self.corners = tier.indices(self.width)  # see `find_corners`
        self.column_least = tier.values(self.width)
        self.simplex = simplex
        self.lower, self.upper = (tier.vector(simplex.segments.stored(x)) for x in limits)  # for all cells, or each
        self.is_settled = False  # whether the simplex has no pivot left on the cells that it holds
        self.most_pivots = self.row_cells = self.most_cells = 0  # that an iteration can take
        self.plan_iterations()
        self.watch = tier.watch("pricing cells", self.height)

    def plan_iterations(self) -> None:
        """A pivot in a thin matrix moves many leaves, so it pays to choose it from more arcs."""
        height, width = self.height, self.width
        self.row_cells = 1 if height >= THIN * ROW_CELLS * width else ROW_CELLS
        self.most_pivots, self.most_cells = NODE_PIVOTS * (height + width), height * self.row_cells + width
        self.simplex.least_block = max(LEAST_BLOCK, 2 * max(height, width) // min(height, width))

    def reset(self, height: int, width: int) -> None:
        """For another matrix within the room of the first, with all cells open."""
        simplex = self.simplex
        self.height, self.width, self.watch.total, simplex.tree.root = height, width, height, height + width
        simplex.count = simplex.placed = simplex.step = simplex.lacking = simplex.cursor = simplex.watch.done = 0
        for cell in range(height * width):
            self.is_open[cell] = True
        self.plan_iterations()

    def optimise(self, step: int) -> bool:
        """Price and pivot in turn until no cell helps. Gives False if the simplex needs more memory first."""
        simplex = self.simplex
        while simplex.count + self.most_cells + (self.height + self.width) * (simplex.step == 0) <= len(simplex.arcs):
            if simplex.step == 0:
                simplex.tree.start()
                if len(self.warm_start) > 0:
                    self.hang_leaves(step)
                self.admit(ANY)
            elif not self.admit(RELIEVING if simplex.lacking > 0 else SAVING) and self.is_settled:
                return True
            self.is_settled = simplex.optimise(step, self.most_pivots)
        return False

    def hang_leaves(self, step: int) -> None:
        """The first basis: each node of the longer side hangs from its cheapest partner at those prices."""
        simplex, height, width = self.simplex, self.height, self.width
        is_tall = height >= width
        for index in range(min(height, width)):
            self.potentials[index + height * is_tall] = self.warm_start[index]
        self.find_corners(is_tall)
        first = 0  # among equally cheap partners
        for leaf in range(max(height, width)):
            while first < min(height, width) - 1 and self.corners[first + 1] <= leaf:
                first += 1
            partner = self.cheapest(leaf, is_tall, first)
            row, column = (leaf, partner) if is_tall else (partner, leaf)
            # An empty arc has no room against its direction.
            if is_tall or simplex.amounts.less(simplex.balances[height + column], simplex.nothing):
                self.take(row, column)
                simplex.hang(row if is_tall else height + column, height + column if is_tall else row)
            else:
                self.potentials[height + column] = self.reduced_cost(row, column)
            self.watch.spend(min(height, width))
        simplex.start()
        simplex.settle(step)
        for partner in range(min(height, width)):
            self.take(self.corners[partner] if is_tall else partner, partner if is_tall else self.corners[partner])

    def find_corners(self, is_tall: bool) -> None:
        """For each node of the shorter side, the first leaf that the north-west corner rule joins it to."""
        simplex, amounts = self.simplex, self.simplex.amounts
        first_leaf, first_partner = (0, self.height) if is_tall else (self.height, 0)
        leaf, last, left = 0, max(self.height, self.width) - 1, simplex.size(simplex.balances[first_leaf])
        for partner in range(min(self.height, self.width)):
            while leaf < last and not amounts.less(simplex.nothing, left):
                leaf += 1
                left = amounts.combine(left, simplex.size(simplex.balances[first_leaf + leaf]))
            self.corners[partner] = leaf
            left = amounts.subtract(left, simplex.size(simplex.balances[first_partner + partner]))

    def cheapest(self, leaf: int, is_row: bool, other: int) -> int:
        """Of a leaf's partners, from the ``other`` on."""
        count: int = min(self.height, self.width)
        best = other
        least = self.reduced_cost(leaf, best) if is_row else self.reduced_cost(best, leaf)
        for _ in range(count - 1):
            other = other + 1 if other + 1 < count else 0
            reduced = self.reduced_cost(leaf, other) if is_row else self.reduced_cost(other, leaf)
            if self.algebra.less(reduced, least):
                best, least = other, reduced
        return best

    def admit(self, wanted: int) -> bool:
        """Hand the best of the wanted cells to the simplex, and say whether there were any."""
        for column in range(self.width):
            self.column_best[column] = NONE
        for row in range(self.height):
            if wanted == RELIEVING and self.lacks[row]:
                continue
            self.candidates.count = 0
            start = row * self.width // self.height  # from the diagonal on, so that ties spread out
            self.scan(row, start, self.width, wanted)
            self.scan(row, 0, start, wanted)
            for place in range(min(self.candidates.count, self.row_cells)):
                self.take(row, self.candidates.columns[place])
            self.watch.done = row
            self.watch.spend(self.width)
        for column in range(self.width):
            if self.column_best[column] != NONE:
                self.take(self.column_best[column], column)
        return self.simplex.count > self.simplex.placed

    def scan(self, row: int, start: int, stop: int, wanted: int) -> None:
        for first in range(start, stop, BLOCK):
            end, is_promising = min(first + BLOCK, stop), wanted != SAVING
            for column in range(first, end):
                is_promising |= self.algebra.less(self.reduced_cost(row, column), self.identity)
            if is_promising:
                self.consider(row, first, end, wanted)

    def reduced_cost(self, row: int, column: int) -> Any:
        cost = self.algebra.combine(self.costs[row * self.width + column], self.potentials[row])
        return self.algebra.subtract(cost, self.potentials[self.height + column])

    def consider(self, row: int, start: int, stop: int, wanted: int) -> None:
        algebra = self.algebra
        for column in range(start, stop):
            cell, node, reduced = row * self.width + column, self.height + column, self.reduced_cost(row, column)
            if wanted == SAVING and not algebra.less(reduced, self.identity):
                continue
            if self.is_open[cell] and (wanted != RELIEVING or self.lacks[node]):
                if self.candidates.wants(reduced):
                    self.candidates.add(column, reduced)
                if self.column_best[column] == NONE or algebra.less(reduced, self.column_least[column]):
                    self.column_best[column], self.column_least[column] = row, reduced

    def take(self, row: int, column: int) -> None:
        cell, simplex = row * self.width + column, self.simplex
        if self.is_open[cell]:
            self.is_open[cell] = False
            arc = simplex.arcs[simplex.count]
            simplex.count += 1
            arc.tail, arc.head = row, self.height + column
            arc.cell, arc.flow, arc.lower = cell, simplex.nothing, self.lower[cell if len(self.lower) > 1 else 0]
            arc.capacity = simplex.amounts.subtract(self.upper[cell if len(self.upper) > 1 else 0], arc.lower)
