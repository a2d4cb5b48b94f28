"""The edges of each row: all of them for a list, a few candidates for a matrix."""

from __future__ import annotations

from typing import Any, Generic

import numpy as np

from _edmonds_jit import NONE, Index, Vector
from algebra._numeric import Array
from algebra._shared import Tier, V
from costgraph._pricing import BLOCK, Candidates
from costgraph._shared import Network


class Arc(Generic[V]):
    cost: V
    column: Index
    edge: Index


class Row(Generic[V]):
    first: Index  # of its arcs
    end: Index
    has_more: bool  # whether it has edges that are not among its arcs
    bound: V  # if so: none of them costs less than this, net of its column's potential


class ListedRows:
    def __init__(self, tier: Tier, row_count: int, tails: Array, heads: Array) -> None:
        self.costs = tier.costs
        self.tails = tier.vector(tails)
        self.heads = tier.vector(heads)
        self.rows = tier.records(Row, row_count)
        self.arcs = tier.records(Arc, len(tails))
        self.width = 0
        self.watch = tier.watch("augmenting", 0)

    def start(self, potentials: Vector[Any]) -> None:
        for index in range(len(self.rows)):
            self.rows[index].end, self.rows[index].has_more = 0, False
        for edge in range(len(self.tails)):
            self.rows[self.tails[edge]].end += 1
        total = 0
        for index in range(len(self.rows)):
            row = self.rows[index]
            row.first, row.end, total = total, total, total + row.end
        for edge in range(len(self.tails)):
            row = self.rows[self.tails[edge]]
            arc = self.arcs[row.end]
            arc.cost, arc.column, arc.edge = self.costs[edge], self.heads[edge], edge
            row.end += 1

    def refresh(self, index: int, potentials: Vector[Any]) -> None:
        """Nothing to do, since no row has more."""

    def exists(self, edge: int) -> bool:
        return True


class MatrixRows:
    def __init__(self, tier: Tier, shape: tuple[int, int], allowed: Array, length: int) -> None:
        self.algebra = tier.algebra
        self.costs = tier.costs
        self.allowed = tier.vector(allowed)  # empty if all are
        self.width = shape[1]
        self.earlier = tier.indices(0)  # each row's column in an earlier solve, which no tie may crowd out
        self.reach = tier.values(0)  # if it has a value: a first list omits what costs that much more than this column
        self.cap, self.is_capped = tier.identity, False
        self.candidates = Candidates(tier, length)
        self.rows = tier.records(Row, shape[0])
        self.arcs = tier.records(Arc, shape[0] * length)
        self.watch = tier.watch("augmenting", 0)

    def start(self, potentials: Vector[Any]) -> None:
        for index in range(len(self.rows)):
            self.is_capped = len(self.reach) > 0 and self.earlier[index] != NONE and self.set_cap(index, potentials)
            self.refresh(index, potentials)
        self.is_capped = False

    def set_cap(self, index: int, potentials: Vector[Any]) -> bool:
        """Says whether the row's earlier column is under it, since a list must hold the row's cheapest edge."""
        edge = index * self.width + self.earlier[index]
        own = self.algebra.subtract(self.costs[edge], potentials[self.earlier[index]])
        self.cap = self.algebra.combine(own, self.reach[0])
        return self.exists(edge) and self.algebra.less(own, self.cap)

    def refresh(self, index: int, potentials: Vector[Any]) -> None:
        """List the row's best edges under these potentials of the columns."""
        candidates, row = self.candidates, self.rows[index]
        if len(candidates.keys) == self.width:
            self.list_all(index)
            return
        candidates.count, first = 0, index % self.width  # from the diagonal, so that ties spread out
        if len(self.earlier) > 0 and self.earlier[index] != NONE:
            first = self.earlier[index]
        self.consider(index, first, self.width, potentials)
        self.consider(index, 0, first, potentials)
        row.first = index * len(candidates.keys)
        row.end = row.first + candidates.count
        row.has_more = self.is_bounded()
        if row.has_more:
            row.bound = self.bound()
        for place in range(candidates.count):
            arc = self.arcs[row.first + place]
            arc.column = candidates.columns[place]
            arc.edge = index * self.width + arc.column
            arc.cost = self.costs[arc.edge]
        self.watch.spend(self.width)

    def is_bounded(self) -> bool:
        return self.is_capped or self.candidates.is_full()

    def bound(self) -> Any:
        return self.candidates.keys[self.candidates.count - 1] if self.candidates.is_full() else self.cap

    def list_all(self, index: int) -> None:
        row, column = self.rows[index], index % self.width
        row.first, row.end, row.has_more = index * self.width, index * self.width, False
        for _ in range(self.width):
            arc, edge = self.arcs[row.end], row.first + column
            arc.cost, arc.column, arc.edge = self.costs[edge], column, edge
            row.end += self.exists(edge)
            column = 0 if column + 1 == self.width else column + 1

    def consider(self, index: int, start: int, stop: int, potentials: Vector[Any]) -> None:
        algebra, candidates, row = self.algebra, self.candidates, index * self.width
        for first in range(start, stop, BLOCK):
            end = min(first + BLOCK, stop)
            is_bounded, worst = self.is_bounded(), self.bound()
            if is_bounded:
                is_promising = False
                for column in range(first, end):
                    is_promising |= algebra.less(algebra.subtract(self.costs[row + column], potentials[column]), worst)
                if not is_promising:
                    continue
            for column in range(first, end):
                key = algebra.subtract(self.costs[row + column], potentials[column])
                if (algebra.less(key, worst) or not is_bounded) and candidates.wants(key) and self.exists(row + column):
                    candidates.add(column, key)

    def exists(self, edge: int) -> bool:
        return len(self.allowed) == 0 or self.allowed[edge]


def rows_of(tier: Tier, network: Network, length: int) -> ListedRows | MatrixRows:
    """Of a matrix, with so many candidate edges for each row."""
    height, width = network.shape
    if not network.is_dense:
        return ListedRows(tier, height, network.tails, network.heads)
    allowed = np.empty(0, bool) if network.allowed is None else network.allowed
    return MatrixRows(tier, network.shape, allowed, length if 2 * length < width else width)
