"""Assignments of small matrices of plain numbers, one or many to a call, at a desk that is reused at any shape."""

import math
from typing import Any

import numpy as np

from _edmonds_jit import NONE
from algebra._numeric import FLOAT, INT, WHOLE_IN_FLOAT, Array, Gauge
from algebra._shared import SUM, Tier, Tray, Workshop, directed
from costgraph import Bipartite
from costgraph._shared import Potentials, Stored, owned
from matching._paths.dense import Dense
from matching._read import Assignment

CELLS, SIDE, MOST_MATRICES = 2**19, 2**12, 2**8  # the room of a desk
CHUNK = 2**16  # cells of a batch in one call, unless one matrix has more
_FLOATS, _INTEGERS = 2.0**1000, float(WHOLE_IN_FLOAT)  # on costs: no sum overflows, and none of integers rounds


class _Kernel:
    def __init__(self, tier: Tier, desk: "_Desk") -> None:
        self.dense = Dense(tier, CELLS, SIDE, desk.worst)
        self.gauge = Gauge(desk.values.vector, desk.worst)
        self.cells, self.limit, self.shapes = desk.cells.vector, desk.limit.vector, desk.shapes.vector
        self.numbers, self.values = desk.numbers.vector, desk.values.vector
        self.columns = tier.indices(SIDE)  # of each of the caller's rows

    def run(self, height: int, width: int, count: int, is_whole: int) -> int:
        """Of one matrix: the number of pairs or NONE, with edges in `numbers`, and their costs and prices in `values`.

        Of a ``count`` of matrices, padded to this shape: the rows' columns in `numbers`. A failure loses its shape.
        """
        for index in range(max(count, 1)):
            rows, columns = (self.shapes[2 * index], self.shapes[2 * index + 1]) if count else (height, width)
            pairs = self.solve(index * height * width, width, rows, columns, is_whole > 0)
            if count == 0:
                return pairs if pairs == NONE else self.report(height, width)
            self.shapes[2 * index] = NONE if pairs == NONE else rows
            for row in range(height):
                self.numbers[index * height + row] = self.columns[row] if row < rows else NONE
        return 0

    def solve(self, first: int, step: int, height: int, width: int, is_whole: bool) -> int:
        dense, gauge = self.dense, self.gauge
        self.load(first, step, height, width)
        if not (gauge.admits(dense.costs, height * width, _INTEGERS if is_whole else _FLOATS) and dense.solve()):
            return NONE
        gauge.see(dense.highest)
        for column in range(dense.width):
            gauge.see(dense.prices[column])
        pairs = 0
        for row in range(height):
            column = self.columns[row] = max(NONE, dense.column_of[row]) if height <= width else dense.row_of[row]
            if column != NONE:
                self.values[pairs] = self.cells[first + row * step + column]
                gauge.see(self.values[pairs])
                pairs += 1
        self.values[pairs] = dense.limit  # which is paid too if a row is left out
        used = pairs + (pairs < dense.height)
        gauge.see(self.values[used - 1] if used else 0.0)
        if is_whole:
            return pairs
        is_inexact = abs(dense.limit) < math.inf and gauge.exceeds_tolerance(
            used, self.limit, 0, 1
        )  # it is one of the costs
        return NONE if is_inexact or gauge.exceeds_tolerance(used, dense.costs, 0, height * width) else pairs

    def load(self, first: int, step: int, height: int, width: int) -> None:
        """A tall matrix is turned on its side."""
        dense = self.dense
        dense.height, dense.width, dense.limit = min(height, width), max(height, width), self.limit[0]
        for row in range(height if height <= width else 0):
            for column in range(width):
                dense.costs[row * width + column] = self.cells[first + row * step + column]
        for column in range(width if height > width else 0):
            for row in range(height):
                dense.costs[column * height + row] = self.cells[first + row * step + column]

    def report(self, height: int, width: int) -> int:
        dense, pairs = self.dense, 0
        for row in range(height):
            if self.columns[row] != NONE:
                self.numbers[pairs], pairs = row * width + self.columns[row], pairs + 1
        shorter, longer = (pairs, pairs + height) if height <= width else (pairs + height, pairs)
        for row in range(dense.height):
            self.values[shorter + row] = dense.row_price(row)
        for column in range(dense.width):
            self.values[longer + column] = dense.prices[column]
        return pairs


class _Desk:
    def __init__(self, tier: Tier) -> None:
        self.worst = math.inf if tier.algebra.less(0.0, 1.0) else -math.inf
        self.algebra, self.compiled = directed(SUM, self.worst < 0), tier.compiled
        self.cells, self.limit, self.values = Tray(tier, CELLS), Tray(tier, 1), Tray(tier, 3 * SIDE)
        self.shapes, self.numbers = Tray(tier, 2 * MOST_MATRICES, INT), Tray(tier, CHUNK, INT)
        self.run = tier.bind(_Kernel(tier, self).run)
        self.last_limit: object = math.nan

    def __call__(self, matrices: Array, limit: float | None, shapes: Array | None, graph: Stored | None) -> Any:
        """``graph`` holds the one matrix, unless that is the caller's own."""
        if limit != self.last_limit:
            self.limit.put(np.array([self.worst if limit is None else limit]))
        self.last_limit = limit
        self.cells.put(matrices)
        is_whole = matrices.dtype.kind != "f"
        if is_whole and type(limit) is float:  # which would make the verifier, exact on integers, see rounding
            return None if shapes is None else (np.empty(matrices.shape[:2], INT), np.ones(len(matrices), bool))
        if shapes is None:
            return self.one(matrices, is_whole, graph)
        count, height, width = matrices.shape
        self.shapes.put(shapes)
        self.run(height, width, count, is_whole)
        return self.numbers.take(count * height).reshape(count, height), self.shapes.take(2 * count)[::2] == NONE

    def one(self, matrix: Array, is_whole: bool, graph: Stored | None) -> Assignment | None:
        height, width = matrix.shape
        if (pairs := self.run(height, width, 0, is_whole)) == NONE:
            return None
        values = self.values.take(pairs + height + width)
        values, kind = values.astype(INT) if is_whole else values, FLOAT if matrix.dtype.kind == "f" else INT
        costs = values[:pairs].astype(kind, copy=False)
        return Assignment(
            cost=(sum if kind is INT or not pairs else math.fsum)(costs.tolist()),
            edge_ids=self.numbers.take(pairs),
            compiled=self.compiled,
            graph=graph or Bipartite(tail_labels=range(height), head_labels=range(width), costs=owned(matrix, kind)),
            costs=costs,
            algebra=self.algebra,
            request={"limit": self.last_limit},
            proof=Potentials(values[pairs : pairs + height], values[pairs + height :]),
        )


WORKSHOP = Workshop("small assignments", _Desk)


def fits(matrix: Array, limit: object) -> bool:
    """Whether a desk can try the matrix, or each matrix of a batch."""
    height, width = matrix.shape[-2:]
    if not (0 < height * width <= CELLS and height <= SIDE >= width and matrix.dtype.char in "dfelqihbBHI?"):
        return False
    return limit is None or (isinstance(limit, int | float) and abs(limit) < _INTEGERS)
