"""The optimum of a family from its parent's prices, by one augmenting path (Miller, Stone and Cox).

The matrix is square, so every column is taken and any price will do. A child keeps the parent's columns for the rows
before its first free one, and bans some columns for that row. Neither makes a reduced cost negative.
"""

import functools
import math
from collections.abc import Iterator
from typing import NamedTuple, TypeVar

import numpy as np
from attrs import evolve

from _edmonds_jit import Workspace
from algebra._numeric import INT, Array
from algebra._shared import Algebra, Costs, Tier, solve_in_tier
from matching._paths.dense import Dense

T = TypeVar("T")

_ROOT, _CHILD, _BOUNDS = range(3)


class Optimum(NamedTuple):
    columns: Array  # of the rows
    values: Array  # the columns' prices, then the total, then the largest value on which it rests


class _Kernel:
    def __init__(self, matrix: Array, count: int, tier: Tier, space: Workspace) -> None:
        side = space.room
        self.dense = Dense(tier, tier.vector(matrix), side, math.inf if tier.algebra.less(0, 1) else -math.inf)
        self.dense.height = self.dense.width = side
        self.columns, self.banned = space.buffer("columns", side, INT), space.buffer("banned", side, INT)
        self.values = space.buffer("values", side + 2, matrix.dtype)
        self.count = count  # of the rows that are not idle
        self.hidden, self.entering = tier.values(side), tier.values(side)
        self.first_largest = tier.identity  # of the prices from which the root began

    def run(self, task: int, first: int, bans: int) -> int:
        dense, side = self.dense, self.dense.width
        if task == _ROOT:
            is_feasible = dense.solve()
            for column in range(side):
                self.first_largest = max(self.first_largest, abs(dense.first_prices[column]))
            return self.report(is_feasible)
        for row in range(side):
            dense.pair(row, self.columns[row])
            dense.prices[row] = self.values[row]
        for place in range(bans):
            cell = first * side + self.banned[place]
            self.hidden[place], dense.costs[cell] = dense.costs[cell], dense.worst
        found = self.report(self.mend(first)) if task == _CHILD else self.bound(first)
        for place in range(bans):
            dense.costs[first * side + self.banned[place]] = self.hidden[place]
        return found

    def mend(self, first: int) -> bool:
        self.dense.release(self.columns[first])
        self.dense.open_columns()
        for row in range(first):
            self.dense.close(self.columns[row])
        return self.dense.search(first)

    def report(self, found: bool) -> int:
        dense, side = self.dense, self.dense.width
        total, largest = dense.identity, self.first_largest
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
                return abs(least)  # type: ignore[no-any-return]
            dense.close(column)
            dense.relax(dense.row_of[column], least - dense.row_price(dense.row_of[column]))

    def reduced(self, row: int, other: int) -> float:
        column = self.columns[other]
        cost: float = self.dense.costs[row * self.dense.width + column] - self.dense.prices[column]
        return cost


class Families:
    """Of a square matrix, which it keeps. That holds floats, or else exact objects, on which it is interpreted."""

    def __init__(self, algebra: Algebra, matrix: Array, count: int) -> None:
        encoding, build = Costs(algebra, matrix[:0, 0]).encode(1), functools.partial(_Kernel, matrix, count)
        if matrix.dtype == object:
            encoding = evolve(
                encoding,
                machine=None,
                obstacle="Floats cannot tell these assignments apart; scale the costs to integers below 10**12.",
            )
        self.side, self.count, self.encoding = len(matrix), count, encoding
        self.space = solve_in_tier(
            encoding, "ranked assignments", 20 * matrix.size, lambda tier: Workspace(tier, build, self.side)
        )

    def timed(self, results: Iterator[T]) -> Iterator[T]:
        """The same, with the warning of a slow interpreter if exact objects make it one."""
        if self.encoding.machine:
            return results
        return iter(lambda: solve_in_tier(self.encoding, "ranked assignments", 0, lambda _: next(results, None)), None)

    def root(self) -> Optimum | None:
        return self._optimum(self.space.run(_ROOT, 0, 0))

    def child(self, parent: Optimum, first: int, banned: tuple[int, ...]) -> Optimum | None:
        return self._optimum(self._run_from(_CHILD, parent, first, banned))

    def bounds(self, optimum: Optimum, first: int, banned: tuple[int, ...], reach: float) -> Array:
        """For each row from the first, how much worse its child is: exactly up to the reach, and beyond it at least."""
        optimum.values[-2] = reach  # in place of the total, which has been read
        self._run_from(_BOUNDS, optimum, first, banned)
        return self.space.take("values", self.count)[first:]

    def _run_from(self, task: int, optimum: Optimum, first: int, banned: tuple[int, ...]) -> int:
        self.space.put("columns", optimum.columns)
        self.space.put("values", optimum.values)
        if banned:
            self.space.put("banned", np.array(banned))
        return int(self.space.run(task, first, len(banned)))

    def _optimum(self, found: int) -> Optimum | None:
        take = self.space.take
        return Optimum(take("columns", self.side), take("values", self.side + 2)) if found else None
