"""The dense search on plain numbers, for one small matrix or many to a call, in a workspace that serves any shape.

It runs on floats, and maximises by changing their signs. An answer whose values grew too large for floats is refined.
"""

import functools
import math
from typing import Any, TypeAlias

import numpy as np

from _edmonds_jit import NONE, Workspace, Workspaces
from algebra._numeric import (
    EXACT_IN_FLOAT,
    FLOAT,
    FLOAT_CODES,
    INT,
    INT_CODES,
    Array,
    DType,
    Gauge,
    exact_in_floats,
    finite_in_floats,
)
from algebra._shared import Tier, for_sums
from costgraph._shared import SCATTER, Potentials
from matching._paths.dense import LONGEST, Dense
from matching._paths.engine import terms
from matching._paths.refinement import Refinement
from matching._paths.restart import ROUNDING, Restart

CELLS, SIDE = 2**19, 2**15  # of a small matrix. Beyond them, each row's candidate edges are usually quicker
MOST_MATRICES = 2**8  # in one run
REFUSED, INFEASIBLE = -1, -2  # in place of a number of pairs. A refusal asks for screening
LARGEST = finite_in_floats(terms((LONGEST, LONGEST)))  # of the costs
_EXACT = exact_in_floats(8)  # of the paid costs and the prices: any value that mattered was a sum of eight such
_LEAST_ROOM = 2**12  # cells, so that a stream of small shapes seldom outgrows its workspace
_SAMPLE, _LEVEL = 32, 2**8  # cells, and the share of their range within which they count as level: one in so many
_REFINED = LONGEST  # is added to the number of pairs, if they come without prices

# Flags: the costs are integers; some may be no floats; a cost or the limit is a float; there is a limit; maximise;
# `values` has an earlier solve's prices and then their scale, and `numbers` its columns.
_WHOLE, _LONG, _ROUNDS, _LIMITED, _MAXIMIZE, _RESTART = 1, 2, 4, 8, 16, 32
_PLAIN = dict.fromkeys(FLOAT_CODES, _ROUNDS) | dict.fromkeys(INT_CODES + "?", _WHOLE)
_PLAIN |= dict.fromkeys("q" + INT.char, _WHOLE | _LONG)

Pairs: TypeAlias = tuple[Array, Array, Potentials | None, bool]
"""The ids and the costs of the pairs, their proof unless they were refined, and whether the run was compiled."""


class _Kernel:
    def __init__(self, side: int, tier: Tier, space: Workspace) -> None:
        side = min(space.room, side)
        self.dense = Dense(tier, tier.values(space.room), side, math.inf)
        self.refinement = Refinement(tier, self.dense, side)
        self.cells, self.limit = space.buffer("cells", space.room), space.buffer("limit", 1)
        self.integers = space.buffer("integers", space.room, INT)  # the cells again, if they are long
        self.shapes = space.buffer("shapes", 2 * MOST_MATRICES, INT)
        self.numbers, self.values = space.buffer("numbers", space.room, INT), space.buffer("values", 3 * side)
        self.gauge = Gauge(self.values, math.inf)
        self.columns = tier.indices(side)  # of each of the caller's rows
        self.sign = 1.0

    def run(self, height: int, width: int, count: int, flags: int) -> int:
        """Of one matrix: the number of pairs, with their ids in `numbers`, and their costs and the prices in `values`.

        Of a ``count`` of matrices, padded to this shape: the rows' columns in `numbers`. A failure loses its shape.
        """
        self.sign = -1.0 if flags & _MAXIMIZE else 1.0
        for index in range(max(count, 1)):
            rows, columns = (self.shapes[2 * index], self.shapes[2 * index + 1]) if count else (height, width)
            status = self.solve(index * height * width, width, rows, columns, flags)
            if count == 0:
                return status if status < 0 else status + self.report(height, width, status != _REFINED)
            rows = self.shapes[2 * index] = NONE if status < 0 else rows
            for row in range(height):
                self.numbers[index * height + row] = self.columns[row] if row < rows else NONE
        return 0

    def solve(self, first: int, step: int, height: int, width: int, flags: int) -> int:
        """Gives a failure, `_REFINED` or 0."""
        dense, is_tall = self.dense, height > width
        dense.height, dense.width = min(height, width), max(height, width)
        dense.limit = self.sign * self.limit[0] if flags & _LIMITED else math.inf
        self.load(first, step, height, width)
        if not self.gauge.admits(dense.costs, height * width, LARGEST):
            return REFUSED
        dense.reduces_columns = height == width and not self.is_mostly_level()
        dense.is_restart, dense.leeway = flags & _RESTART > 0, 0.0
        if dense.is_restart:
            self.load_start()
        if not dense.solve():
            return INFEASIBLE
        is_accurate = self.is_accurate(flags)
        if not is_accurate:
            self.split(first, 1 if is_tall else step, step if is_tall else 1, flags)
            self.refinement.run()
        for row in range(height):
            self.columns[row] = NONE
        for row in range(min(height, width)):
            column = dense.column_of[row] if is_accurate else self.refinement.partners[row]
            if column >= 0:
                self.columns[column if is_tall else row] = row if is_tall else column
        return 0 if is_accurate else _REFINED

    def load(self, first: int, step: int, height: int, width: int) -> None:
        """A tall matrix is turned on its side."""
        costs, sign = self.dense.costs, self.sign
        for row in range(height if height <= width else 0):
            for column in range(width):
                costs[row * width + column] = sign * self.cells[first + row * step + column]
        for column in range(width if height > width else 0):
            for row in range(height):
                costs[column * height + row] = sign * self.cells[first + row * step + column]

    def load_start(self) -> None:
        dense = self.dense
        for index in range(dense.width):
            dense.prices[index], dense.column_of[index] = self.sign * self.values[index], self.numbers[index]
        dense.leeway = self.values[dense.width] * ROUNDING
        self.gauge.see(self.values[dense.width])

    def is_mostly_level(self) -> bool:
        """Whether most of a sample ties for the worst cost, as under a gate.

        A row that must pay that takes any free column at once, unless the columns start at unlike prices.
        """
        costs, size, lowest, highest, lead = (
            self.dense.costs,
            self.dense.height * self.dense.width,
            math.inf,
            -math.inf,
            0,
        )
        for turn in range(2 * _SAMPLE if size else 0):
            cost = costs[(turn % _SAMPLE * SCATTER & 0xFFFFFFFF) * size >> 32]
            if cost < math.inf and turn < _SAMPLE:
                lowest, highest = min(lowest, cost), max(highest, cost)
            elif cost < math.inf:
                lead += 1 if _LEVEL * (highest - cost) <= highest - lowest else -1
        return lead > 0

    def is_accurate(self, flags: int) -> bool:
        """Equal values are judged alike whatever their type, and so get the same pairs."""
        dense, gauge, size = self.dense, self.gauge, self.dense.height * self.dense.width
        gauge.see(dense.largest())
        if gauge.largest >= _EXACT or not flags & _ROUNDS:
            return bool(gauge.largest < _EXACT)
        for row in range(dense.height):
            self.values[row] = dense.paid(row)
        is_inexact = flags & _LIMITED > 0 and gauge.exceeds_tolerance(dense.height, self.limit, 0, 1)
        if not (is_inexact or gauge.exceeds_tolerance(dense.height, dense.costs, 0, size)):
            return True
        for cell in range(size):
            if not _is_whole(dense.costs[cell]):
                return False
        return _is_whole(dense.limit) and dense.leeway == 0

    def split(self, first: int, down: int, across: int, flags: int) -> None:
        """Each cost as two floats. The upper half of a long integer lies on any grid of the refinement."""
        dense, wholes, rests = self.dense, self.refinement.wholes, self.refinement.rests
        for cell in range(dense.height * dense.width):
            cost = dense.costs[cell]
            wholes[cell], rests[cell] = 0.0 if cost < math.inf else cost, cost if cost < math.inf else 0.0
        for row in range(dense.height if flags & _LONG else 0):
            for column in range(dense.width):
                cell, exact = row * dense.width + column, self.integers[first + row * down + column * across]
                if abs(rests[cell]) >= EXACT_IN_FLOAT:
                    wholes[cell], rests[cell] = self.sign * (exact >> 32 << 32), self.sign * (exact & 0xFFFFFFFF)

    def report(self, height: int, width: int, has_prices: bool) -> int:
        dense, pairs = self.dense, 0
        for row in range(height):
            if self.columns[row] != NONE:
                self.numbers[pairs] = cell = row * width + self.columns[row]
                self.values[pairs], pairs = self.cells[cell], pairs + 1
        shorter, longer = (pairs, pairs + height) if height <= width else (pairs + height, pairs)
        for row in range(dense.height if has_prices else 0):
            self.values[shorter + row] = 0.0 + self.sign * dense.row_price(row)
        for column in range(dense.width if has_prices else 0):
            self.values[longer + column] = 0.0 + self.sign * dense.prices[column]
        return pairs


def _is_whole(value: float) -> bool:
    return abs(value) >= EXACT_IN_FLOAT or value == int(value)


def _workspaces(side: int) -> Workspaces:
    return for_sums("small assignments", functools.partial(_Kernel, side))


_WORKSPACES = _workspaces(SIDE)


def is_small(height: int, width: int) -> bool:
    return 0 < height * width <= CELLS and height <= SIDE >= width


def flags_for(dtype: DType, maximize: bool, limit: object) -> int:
    """How the kernel is to take such numbers, or 0 if it cannot."""
    flags = _PLAIN.get(dtype.char, 0)
    flags |= _MAXIMIZE if flags and maximize else 0
    if limit is None or not flags:
        return flags
    if isinstance(limit, float):
        return flags | _LIMITED | _ROUNDS if abs(limit) < LARGEST else 0
    return flags | _LIMITED if isinstance(limit, int) and abs(limit) < LARGEST and float(limit) == limit else 0


def solve(
    matrix: Array, maximize: bool, limit: Any, cells: Array | None = None, again: Restart | None = None
) -> Pairs | int:
    """Or `REFUSED`, or `INFEASIBLE`. Integers give integer prices, unless the limit is a float.

    ``cells`` is the matrix with infinities in place of the cells that are not allowed, if there are any.
    Only a square without a limit can start ``again``.
    """
    (height, width), size, flags = matrix.shape, matrix.size, flags_for(matrix.dtype, maximize, limit)
    if not flags:
        return REFUSED
    inputs = {"cells": matrix if cells is None else cells}
    if flags & _LIMITED:
        inputs["limit"] = limit
    if flags & _LONG:
        inputs["integers"] = matrix
    if again is not None:
        flags |= _RESTART
        inputs |= {"values": np.append(again.prices, again.scale), "numbers": again.columns}
    room = size if size > _LEAST_ROOM else _LEAST_ROOM
    spaces = _WORKSPACES if is_small(height, width) else _workspaces(max(height, width))  # which nobody keeps
    pairs, space = spaces.run(False, room, 2 * size, height, width, 0, flags, **inputs)
    if pairs < 0:
        return pairs
    if pairs >= _REFINED:
        ids = space.take("numbers", pairs - _REFINED)
        return ids, matrix.take(ids).astype(INT if flags & _WHOLE else FLOAT, copy=False), None, space.compiled
    values = space.take("values", pairs + height + width)
    if not flags & _ROUNDS:
        values = values.astype(INT)
    costs = values[:pairs].astype(INT) if flags & _WHOLE and flags & _ROUNDS else values[:pairs]
    proof = Potentials(values[pairs : pairs + height], values[pairs + height :])
    return space.take("numbers", pairs), costs, proof, space.compiled


def solve_many(stack: Array, shapes: Array, flags: int, limit: float | None, work: int) -> tuple[Array, Array]:
    """Each row's column in each matrix, and a mask of the matrices that were refused or have no assignment."""
    count, height, width = stack.shape
    inputs = {"cells": stack, "shapes": shapes, "limit": limit or 0} | ({"integers": stack} if flags & _LONG else {})
    _, space = _WORKSPACES.run(False, max(stack.size, _LEAST_ROOM), work, height, width, count, flags, **inputs)
    return space.take("numbers", count * height).reshape(count, height), space.take("shapes", 2 * count)[::2] == NONE
