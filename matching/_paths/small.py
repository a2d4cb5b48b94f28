"""The dense search on plain numbers, for one small matrix or many to a call, in a workspace that serves any shape.

Integers are held as floats, on which they stay exact.
"""

import math
from typing import Any, TypeAlias

from _edmonds_jit import NONE, Workspace
from algebra._numeric import FLOAT_CODES, INT, INT_CODES, Array, DType, Gauge, exact_in_floats, finite_in_floats
from algebra._shared import Tier, for_sums
from costgraph._shared import Potentials
from matching._paths.dense import Dense
from matching._paths.engine import terms

CELLS, SIDE = 2**19, 2**12  # of the largest matrix. Beyond them, each row's candidate edges are quicker
MOST_MATRICES = 2**8  # in one run
REFUSED, INFEASIBLE = -1, -2  # in place of a number of pairs. A refusal asks for screening, or for exact numbers
_LEAST_ROOM = 2**12  # cells, so that a stream of small shapes seldom outgrows its workspace
_FLOATS, _INTEGERS = finite_in_floats(terms((SIDE, SIDE))), exact_in_floats(terms((SIDE, SIDE)))  # bounds on costs
_WHOLE, _ROUNDS, _LIMITED = 1, 2, 4  # flags: the costs are integers; a cost or the limit is a float; there is a limit
_PLAIN = dict.fromkeys(FLOAT_CODES, _ROUNDS) | dict.fromkeys(INT_CODES + "?", _WHOLE)

Pairs: TypeAlias = tuple[Array, Array, Potentials, bool]
"""The ids and the costs of the pairs, their proof, and whether the run was compiled."""


class _Kernel:
    def __init__(self, tier: Tier, space: Workspace) -> None:
        side, worst = min(space.room, SIDE), math.inf if tier.algebra.less(0.0, 1.0) else -math.inf
        self.dense = Dense(tier, tier.values(space.room), side, worst)
        self.cells, self.limit = space.buffer("cells", space.room), space.buffer("limit", 1)
        self.shapes = space.buffer("shapes", 2 * MOST_MATRICES, INT)
        self.numbers, self.values = space.buffer("numbers", space.room, INT), space.buffer("values", 3 * side)
        self.gauge = Gauge(self.values, worst)
        self.columns = tier.indices(side)  # of each of the caller's rows

    def run(self, height: int, width: int, count: int, flags: int) -> int:
        """Of one matrix: the number of pairs, with their ids in `numbers`, and their costs and the prices in `values`.

        Of a ``count`` of matrices, padded to this shape: the rows' columns in `numbers`. A failure loses its shape.
        """
        self.dense.limit = self.limit[0] if flags & _LIMITED else self.dense.worst
        for index in range(max(count, 1)):
            rows, columns = (self.shapes[2 * index], self.shapes[2 * index + 1]) if count else (height, width)
            pairs = self.solve(index * height * width, width, rows, columns, flags)
            if count == 0:
                return pairs if pairs < 0 else self.report(height, width)
            rows = self.shapes[2 * index] = NONE if pairs < 0 else rows
            for row in range(height):
                self.numbers[index * height + row] = self.columns[row] if row < rows else NONE
        return 0

    def solve(self, first: int, step: int, height: int, width: int, flags: int) -> int:
        dense, pairs = self.dense, 0
        self.load(first, step, height, width)
        if not self.gauge.admits(dense.costs, height * width, _INTEGERS if flags & _WHOLE else _FLOATS):
            return REFUSED
        if not dense.solve():
            return INFEASIBLE
        for row in range(height):
            column = self.columns[row] = max(NONE, dense.column_of[row]) if height <= width else dense.row_of[row]
            if column != NONE:
                self.values[pairs], pairs = self.cells[first + row * step + column], pairs + 1
        return REFUSED if flags & _ROUNDS > 0 and self.exceeds_tolerance(pairs) else pairs

    def load(self, first: int, step: int, height: int, width: int) -> None:
        """A tall matrix is turned on its side."""
        dense = self.dense
        dense.height, dense.width = min(height, width), max(height, width)
        for row in range(height if height <= width else 0):
            for column in range(width):
                dense.costs[row * width + column] = self.cells[first + row * step + column]
        for column in range(width if height > width else 0):
            for row in range(height):
                dense.costs[column * height + row] = self.cells[first + row * step + column]

    def exceeds_tolerance(self, pairs: int) -> bool:
        """A limit is one of the costs, and is paid if a row is left out."""
        dense, gauge = self.dense, self.gauge
        self.values[pairs], paid = dense.limit, pairs + (pairs < dense.height)
        for place in range(paid):
            gauge.see(self.values[place])
        for column in range(dense.width):
            gauge.see(dense.first_prices[column])
            gauge.see(dense.prices[column])
        if dense.limit != dense.worst and gauge.exceeds_tolerance(paid, self.limit, 0, 1):
            return True
        return gauge.exceeds_tolerance(paid, dense.costs, 0, dense.height * dense.width)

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


_WORKSPACES = for_sums("small assignments", _Kernel)


def is_small(height: int, width: int) -> bool:
    return 0 < height * width <= CELLS and height <= SIDE >= width


def flags_for(dtype: DType, limit: object) -> int:
    """How the kernel is to take such numbers, or 0 if it cannot."""
    flags = _PLAIN.get(dtype.char, 0)
    if limit is None or not flags:
        return flags
    if isinstance(limit, float):
        return flags | _LIMITED | _ROUNDS if abs(limit) < _INTEGERS else 0
    return flags | _LIMITED if isinstance(limit, int) and abs(limit) < _INTEGERS else 0


def solve_plain(matrix: Array, maximize: bool, limit: Any) -> Pairs | int:
    """`solve`, for a matrix that may not suit it."""
    flags = flags_for(matrix.dtype, limit)
    return solve(matrix, maximize, limit, flags) if flags and is_small(*matrix.shape) else REFUSED


def solve(matrix: Array, maximize: bool, limit: float | None, flags: int) -> Pairs | int:
    """Or `REFUSED`, or `INFEASIBLE`. Integers give integer prices, unless the limit is a float."""
    (height, width), size = matrix.shape, matrix.size
    room = size if size > _LEAST_ROOM else _LEAST_ROOM
    if limit is None:
        pairs, space = _WORKSPACES.run(maximize, room, 2 * size, height, width, 0, flags, cells=matrix)
    else:
        pairs, space = _WORKSPACES.run(maximize, room, 2 * size, height, width, 0, flags, cells=matrix, limit=limit)
    if pairs < 0:
        return pairs
    values = space.take("values", pairs + height + width)
    if not flags & _ROUNDS:
        values = values.astype(INT)
    costs = values[:pairs].astype(INT) if flags & _WHOLE and flags & _ROUNDS else values[:pairs]
    proof = Potentials(values[pairs : pairs + height], values[pairs + height :])
    return space.take("numbers", pairs), costs, proof, space.compiled


def solve_many(stack: Array, shapes: Array, maximize: bool, limit: float | None, work: int) -> tuple[Array, Array]:
    """Each row's column in each matrix, and a mask of the matrices that were refused or have no assignment."""
    (count, height, width), flags = stack.shape, flags_for(stack.dtype, limit)
    inputs = {"cells": stack, "shapes": shapes, "limit": limit or 0}
    _, space = _WORKSPACES.run(maximize, max(stack.size, _LEAST_ROOM), work, height, width, count, flags, **inputs)
    return space.take("numbers", count * height).reshape(count, height), space.take("shapes", 2 * count)[::2] == NONE
