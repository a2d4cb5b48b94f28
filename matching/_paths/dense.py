"""Shortest alternating paths on a small matrix, for one column a row (Jonker and Volgenant's way).

There are no more rows than columns. A row may instead stay unpaired at the cost ``limit``. A forbidden cell holds
``worst``, a value that absorbs all others, as does ``limit`` if there is none. Each step is a pass over a whole row
without branches, which on short rows beats any queue. A column's price only ever falls, and only once it is taken.
"""

from typing import Any

from _edmonds_jit import NONE, Vector
from algebra._shared import Tier

UNPAIRED = -2  # in place of a row's column
STEALS = 3  # for each row, before paths are searched
LONGEST = _FREE = 1 << 20  # above any width, and a bit in a column's rank


class Dense:
    def __init__(self, tier: Tier, costs: Vector[Any], side: int, worst: Any) -> None:
        self.algebra, self.identity, self.worst, self.limit = tier.algebra, tier.identity, worst, worst
        self.costs = costs
        self.height = self.width = 0
        self.reduces_columns = True
        self.is_restart = False  # of a square: whether `prices` and `column_of` hold those of an earlier solve
        self.leeway = tier.identity  # by which rounding may have made a row's earlier column dearer than its equals
        self.column_of, self.row_of = tier.indices(side), tier.indices(side)
        self.prices, self.first_prices = tier.values(side), tier.values(side)
        self.rank = tier.integers(side)  # among equally near columns: free ones first, then from the left
        self.waiting = tier.indices(side)  # the rows that need a path
        self.distance = tier.values(side + 3)  # of the open columns; the worst at the others, and as padding
        self.open_prices = tier.values(side)  # at a settled column, such that no row improves on it
        self.previous = tier.integers(side)
        self.settled, self.settled_at = tier.indices(side), tier.values(side)
        self.watch = tier.watch("augmenting", 0)

    def solve(self) -> bool:
        """Says whether every row got a column, or could stay unpaired."""
        if not self.start():
            return False
        count, is_restart = 0, self.is_restart
        steals, self.is_restart = STEALS * (self.keep_pairs() if is_restart else self.height), False
        for place in range(steals // STEALS):
            row = self.waiting[place] if is_restart else place
            while row != NONE:
                column, least = self.cheapest(row)
                if not self.algebra.less(least, self.limit):
                    self.column_of[row], row = UNPAIRED, NONE
                    if least == self.worst == self.limit:
                        return False
                elif self.row_of[column] == NONE or (steals > 0 and self.outbids(column, least)):
                    steals -= self.row_of[column] != NONE
                    row = self.pair(row, column)
                else:
                    self.waiting[count], count, row = row, count + 1, NONE
        for place in range(count):
            self.open_columns()
            if not self.search(self.waiting[place]):
                return False
        return True

    def start(self) -> bool:
        """If all columns must be taken, each may start at the price of its cheapest cell."""
        width, is_full = self.width, self.is_full() and self.reduces_columns and not self.is_restart
        for column in range(width):
            if not self.is_restart:
                self.prices[column] = self.worst if is_full else self.identity
            self.row_of[column], self.rank[column] = NONE, 2 * _FREE - 1 - column
        for column in range(width, width + 3):
            self.distance[column] = self.worst
        for row in range(self.height if is_full else 0):
            for column in range(width):
                self.prices[column] = self.lesser(self.costs[row * width + column], self.prices[column])
        is_feasible = True
        for column in range(width):
            self.first_prices[column] = self.prices[column]
            is_feasible &= self.prices[column] != self.worst
        return is_feasible

    def keep_pairs(self) -> int:
        """Pair the rows whose earlier column is still their cheapest. The others wait, and are counted."""
        algebra, count = self.algebra, 0
        for row in range(self.height):
            column, first = self.column_of[row], row * self.width
            is_kept = column != NONE and self.row_of[column] == NONE and self.paid(row) != self.worst
            if is_kept:
                own = algebra.subtract(self.row_price(row), self.leeway)
                for other in range(self.width):
                    is_kept &= not algebra.less(algebra.subtract(self.costs[first + other], self.prices[other]), own)
                self.watch.spend(self.width)
            if is_kept:
                self.pair(row, column)
            else:
                self.waiting[count], count = row, count + 1
        return count

    def is_full(self) -> bool:
        return bool(self.height == self.width and self.limit == self.worst)

    def paid(self, row: int) -> Any:
        column = self.column_of[row]
        return self.limit if column == UNPAIRED else self.costs[row * self.width + column]

    def largest(self) -> Any:
        """Of the values on which the answer rests. A price was never outside its first and its last."""
        largest = self.identity
        for row in range(self.height):
            largest = max(largest, abs(self.paid(row)))
        for column in range(self.width):
            largest = max(largest, max(abs(self.first_prices[column]), abs(self.prices[column])))
        return largest

    def lesser(self, a: Any, b: Any) -> Any:
        return a if self.algebra.less(a, b) else b

    def least_distance(self) -> Any:
        """In four strands, since the compiler may not reorder comparisons of floats."""
        distance = self.distance
        a = b = c = d = self.worst
        for group in range((self.width + 3) >> 2):
            a, b = self.lesser(distance[4 * group], a), self.lesser(distance[4 * group + 1], b)
            c, d = self.lesser(distance[4 * group + 2], c), self.lesser(distance[4 * group + 3], d)
        return self.lesser(self.lesser(a, b), self.lesser(c, d))

    def nearest(self) -> tuple[int, Any]:
        least, rank = self.least_distance(), 0
        self.watch.spend(self.width)
        for column in range(self.width):
            rank = max(rank, self.rank[column] * (self.distance[column] == least))
        return ~rank & (_FREE - 1), least

    def cheapest(self, row: int) -> tuple[int, Any]:
        first = row * self.width
        for column in range(self.width):
            self.distance[column] = self.algebra.subtract(self.costs[first + column], self.prices[column])
        return self.nearest()

    def outbids(self, column: int, least: Any) -> bool:
        """Lower the price of a row's cheapest column until its next choice is as good, if that changes it."""
        self.distance[column] = self.worst
        second = self.lesser(self.least_distance(), self.limit)
        if second == self.worst or not self.algebra.less(least, second):
            return False
        self.prices[column] = self.algebra.subtract(self.prices[column], self.algebra.subtract(second, least))
        return True

    def pair(self, row: int, column: int) -> int:
        """Gives the row that had the column, or NONE."""
        loser = self.row_of[column]
        self.row_of[column], self.column_of[row], self.rank[column] = row, column, _FREE - 1 - column
        return loser

    def row_price(self, row: int) -> Any:
        column = self.column_of[row]
        if column == UNPAIRED:
            return self.limit
        return self.algebra.subtract(self.costs[row * self.width + column], self.prices[column])

    def open_columns(self) -> None:
        for column in range(self.width):
            self.distance[column], self.open_prices[column] = self.worst, self.prices[column]

    def close(self, column: int) -> None:
        self.distance[column], self.open_prices[column] = self.worst, self.algebra.subtract(self.identity, self.worst)

    def release(self, column: int) -> None:
        self.row_of[column], self.rank[column] = NONE, 2 * _FREE - 1 - column

    def search(self, start: int) -> bool:
        """Dijkstra's method, until a free column is reached or a row is best left unpaired."""
        algebra = self.algebra
        row, base, count, leaver, leaving = start, self.identity, 0, NONE, self.worst
        while row != NONE:
            if algebra.less(algebra.combine(base, self.limit), leaving):
                leaver, leaving = row, algebra.combine(base, self.limit)
            self.relax(row, base)
            column, least = self.nearest()
            if not algebra.less(least, leaving):
                column, least = UNPAIRED, leaving
                break
            row = self.row_of[column]
            if row != NONE:
                self.settled[count], self.settled_at[count], count = column, least, count + 1
                self.close(column)
                base = algebra.subtract(least, self.row_price(row))
        if least == self.worst:
            return False
        for place in range(count):
            fall = algebra.subtract(least, self.settled_at[place])
            self.prices[self.settled[place]] = algebra.subtract(self.prices[self.settled[place]], fall)
        self.flip(start, leaver if column == UNPAIRED else self.previous[column], column)
        return True

    def relax(self, row: int, base: Any) -> None:
        algebra, first = self.algebra, row * self.width
        for column in range(self.width):
            known, previous = self.distance[column], self.previous[column]
            distance = algebra.combine(base, algebra.subtract(self.costs[first + column], self.open_prices[column]))
            is_closer = algebra.less(distance, known)
            self.distance[column] = distance if is_closer else known
            self.previous[column] = row if is_closer else previous

    def flip(self, start: int, row: int, column: int) -> None:
        while True:
            left, self.column_of[row] = self.column_of[row], column
            if column != UNPAIRED:
                self.pair(row, column)
            if row == start:
                return
            row, column = self.previous[left], left
