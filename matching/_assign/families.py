"""The optimum of a family from its parent's prices, by one augmenting path (Miller, Stone and Cox).

The matrix is square, so every column is taken and any price will do. A child keeps the parent's columns for the rows
before its first free one, and bans some columns for that row. Neither makes a reduced cost negative.
"""

import math

import numpy as np

from algebra._numeric import INT, Array
from algebra._shared import Tier, Tray
from matching._paths.dense import Dense

_ROOT, _CHILD, _BOUNDS = range(3)


class _Kernel:
    def __init__(self, tier: Tier, desk: "Desk") -> None:
        self.dense = Dense(tier, desk.side**2, desk.side, desk.worst)
        self.dense.height = self.dense.width = desk.side
        self.dense.costs = desk.cells.vector
        self.columns, self.values = desk.columns.vector, desk.values.vector  # after the rows' columns, the banned ones
        self.count = desk.count
        self.hidden, self.entering = tier.values(desk.side), tier.values(desk.side)

    def run(self, task: int, first: int, bans: int) -> int:
        dense, side = self.dense, self.dense.width
        if task == _ROOT:
            return self.report(dense.solve())
        for row in range(side):
            dense.pair(row, self.columns[row])
            dense.prices[row] = self.values[row]
        for place in range(bans):
            cell = first * side + self.columns[side + place]
            self.hidden[place], dense.costs[cell] = dense.costs[cell], dense.worst
        found = self.report(self.mend(first)) if task == _CHILD else self.bound(first)
        for place in range(bans):
            dense.costs[first * side + self.columns[side + place]] = self.hidden[place]
        return found

    def mend(self, first: int) -> bool:
        self.dense.release(self.columns[first])
        self.dense.open_columns()
        for row in range(first):
            self.dense.close(self.columns[row])
        return self.dense.search(first)

    def report(self, found: bool) -> int:
        dense, side = self.dense, self.dense.width
        total, largest = 0.0, dense.highest
        for row in range(side if found else 0):
            self.columns[row], self.values[row] = dense.column_of[row], dense.prices[row]
            cost = dense.costs[row * side + dense.column_of[row]]
            total, largest = total + cost, max(largest, max(abs(cost), abs(dense.prices[row])))
        self.values[side], self.values[side + 1] = total, largest
        return 1 if found else 0

    def bound(self, first: int) -> int:
        """A row that leaves its column takes that of a later row, and a later row takes its own."""
        dense, side = self.dense, self.dense.width
        for row in range(first, side):
            price, leaving = dense.row_price(row), dense.worst
            for other in range(first, row):
                self.entering[other] = dense.lesser(self.reduced(row, other) - price, self.entering[other])
            for other in range(row + 1, side):
                leaving = dense.lesser(self.reduced(row, other), leaving)
            self.values[row], self.entering[row] = leaving - price, dense.worst
        reach = self.values[side]
        for row in range(first, self.count):
            least = abs(self.values[row] + self.entering[row])
            self.values[row] = max(least, self.extra(row, reach)) if least <= reach else least
        return 1

    def extra(self, row: int, reach: float) -> float:
        """How much worse the row's child is, or a lower bound beyond the reach. The prices stay as they are."""
        dense, own = self.dense, self.columns[row]
        dense.open_columns()
        for earlier in range(row):
            dense.close(self.columns[earlier])
        base = -dense.row_price(row)
        dense.relax(row, base)
        dense.distance[own] = dense.worst
        while True:
            column, least = dense.nearest()
            if column == own or not abs(least) <= reach:
                return float(abs(least))
            dense.close(column)
            dense.relax(dense.row_of[column], least - dense.row_price(dense.row_of[column]))

    def reduced(self, row: int, other: int) -> float:
        column = self.columns[other]
        cost: float = self.dense.costs[row * self.dense.width + column] - self.dense.prices[column]
        return cost


class Desk:
    """Holds one matrix. An optimum is the rows' columns, and the prices followed by the total and the largest value."""

    def __init__(self, tier: Tier, matrix: Array, count: int) -> None:
        self.count = count  # of the rows that are not idle
        self.side, self.compiled = len(matrix), tier.compiled
        self.worst = math.inf if tier.algebra.less(0.0, 1.0) else -math.inf
        self.cells, self.values = Tray(tier, matrix.size), Tray(tier, self.side + 2)
        self.columns = Tray(tier, 2 * self.side, INT)
        self.cells.put(matrix)
        self.run = tier.bind(_Kernel(tier, self).run)

    def root(self) -> tuple[Array, Array] | None:
        return self._optimum(self.run(_ROOT, 0, 0))

    def child(self, parent: tuple[Array, Array], first: int, banned: tuple[int, ...]) -> tuple[Array, Array] | None:
        return self._optimum(self._run_from(_CHILD, parent, first, banned))

    def bounds(self, optimum: tuple[Array, Array], first: int, banned: tuple[int, ...], reach: float) -> Array:
        """For each row from the first, how much worse its child is: exactly up to the reach, and beyond it at least."""
        optimum[1][-2] = reach  # in place of the total, which has been read
        self._run_from(_BOUNDS, optimum, first, banned)
        return self.values.take(self.count)[first:]

    def _run_from(self, task: int, optimum: tuple[Array, Array], first: int, banned: tuple[int, ...]) -> int:
        self.columns.put(np.concatenate((optimum[0], banned)) if banned else optimum[0])
        self.values.put(optimum[1])
        return int(self.run(task, first, len(banned)))

    def _optimum(self, found: int) -> tuple[Array, Array] | None:
        return (self.columns.take(self.side), self.values.take(self.side + 2)) if found else None
