"""Finding the cells of a matrix that could improve the plan, so that the simplex never holds the rest."""

from algebra._bridge import NONE, Tier
from algebra._columns import Array
from matching._shortlist import Shortlist
from transport._tree import Tree

ANY, RELIEVING, SAVING = range(3)  # cells that are wanted: all, those that reach a shortage, those that save


class Pricing:
    """Lists each row's few best cells and each column's best one, among those that are still open."""

    def __init__(self, tier: Tier, tree: Tree, is_open: Array, length: int) -> None:
        self.height, self.width = is_open.shape
        self.algebra = tier.algebra
        self.identity = tier.identity
        self.costs = tier.costs
        self.potentials = tree.potentials  # of the rows, then of the columns
        self.lacks = tree.lacks
        self.is_open = tier.vector(is_open)
        self.shortlist = Shortlist(tier, length)
        self.column_best = tier.indices(self.width)
        self.column_least = tier.values(self.width)
        self.found = tier.indices(self.height * length + self.width)
        self.found_count = 0
        self.watch = tier.watch("pricing cells", self.height)

    def run(self, wanted: int) -> int:
        """Close the cells that it lists in `found`, and give their number."""
        self.found_count = 0
        for column in range(self.width):
            self.column_best[column] = NONE
        for row in range(self.height):
            if wanted == RELIEVING and self.lacks[row]:
                continue
            self.shortlist.count = 0
            start = row * self.width // self.height  # from the diagonal on, so that ties spread out
            self.scan(row, start, self.width, wanted)
            self.scan(row, 0, start, wanted)
            for place in range(self.shortlist.count):
                self.take(row * self.width + self.shortlist.columns[place])
            self.watch.done = row
            self.watch.spend(self.width)
        for column in range(self.width):
            if self.column_best[column] != NONE:
                self.take(self.column_best[column] * self.width + column)
        return self.found_count

    def scan(self, row: int, start: int, stop: int, wanted: int) -> None:
        algebra, potential = self.algebra, self.potentials[row]
        for column in range(start, stop):
            cell, node = row * self.width + column, self.height + column
            reduced = algebra.subtract(algebra.combine(self.costs[cell], potential), self.potentials[node])
            if wanted == SAVING and not algebra.less(reduced, self.identity):
                continue
            if self.is_open[cell] and (wanted != RELIEVING or self.lacks[node]):
                if self.shortlist.wants(reduced):
                    self.shortlist.add(column, reduced)
                if self.column_best[column] == NONE or algebra.less(reduced, self.column_least[column]):
                    self.column_best[column], self.column_least[column] = row, reduced

    def take(self, cell: int) -> None:
        if self.is_open[cell]:
            self.is_open[cell] = False
            self.found[self.found_count] = cell
            self.found_count += 1
