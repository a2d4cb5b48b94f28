"""An undirected graph as lists of arcs. Edge e has the *halves* 2e and 2e + 1, one in each direction."""

from __future__ import annotations

from typing import Any, Generic

import numpy as np

from _edmonds_jit import Index, Vector
from algebra._shared import Array, Tier, V


def scaled(algebra: Any, cost: Any) -> Any:
    """The engine takes each cost four times over."""
    double = algebra.combine(cost, cost)
    return algebra.combine(double, double)


class Arc(Generic[V]):
    cost: V
    target: Index
    half: Index


class Adjacency:
    def __init__(self, tier: Tier, vertex_count: int, tails: Array, heads: Array) -> None:
        self.algebra = tier.algebra
        self.costs = tier.costs
        self.ends: Vector[int] = tier.vector(np.stack([tails, heads], axis=1, dtype=np.int32))  # where each half starts
        self.arcs = tier.records(Arc, 2 * len(tails))
        self.first = tier.indices(vertex_count + 1, 0)  # a vertex's arcs end where the next one's begin
        self.watch = tier.watch("sorting edges", 0)

    def build(self) -> None:
        first, ends = self.first, self.ends
        for half in range(len(ends)):
            first[ends[half]] += 1
        for vertex in range(1, len(first)):
            first[vertex] += first[vertex - 1]
        for half in range(len(ends) - 1, -1, -1):
            first[ends[half]] -= 1
            arc = self.arcs[first[ends[half]]]
            arc.cost, arc.target, arc.half = scaled(self.algebra, self.costs[half >> 1]), ends[half ^ 1], half
            self.watch.spend(1)

    def source(self, half: int) -> int:
        return self.ends[half]

    def target(self, half: int) -> int:
        return self.ends[half ^ 1]
