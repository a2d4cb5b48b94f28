"""An undirected graph as lists of arcs. Edge e has the *halves* 2e and 2e + 1, one in each direction."""

from __future__ import annotations

from typing import Any, Generic

from _edmonds_jit import Index, Vector
from algebra._shared import Tier, V


def scaled(algebra: Any, cost: Any) -> Any:
    """The engine takes each cost four times over."""
    double = algebra.combine(cost, cost)
    return algebra.combine(double, double)


class Arc(Generic[V]):
    cost: V
    target: Index
    half: Index


class Adjacency:
    """It has room for the edges in ``costs``, and holds the first `edge_count` of them."""

    def __init__(self, tier: Tier, vertex_count: int, ends: Vector[int], costs: Vector[Any]) -> None:
        self.algebra = tier.algebra
        self.costs = costs
        self.ends = ends  # where each half starts
        self.edge_count = len(costs)
        self.arcs = tier.records(Arc, 2 * len(costs))
        self.first = tier.indices(vertex_count + 1)  # a vertex's arcs end where the next one's begin
        self.watch = tier.watch("sorting edges", 0)

    def build(self, vertex_count: int) -> None:
        first, ends = self.first, self.ends
        for vertex in range(vertex_count + 1):
            first[vertex] = 0
        for half in range(2 * self.edge_count):
            first[ends[half]] += 1
        for vertex in range(vertex_count):
            first[vertex + 1] += first[vertex]
        for half in range(2 * self.edge_count - 1, -1, -1):
            first[ends[half]] -= 1
            arc = self.arcs[first[ends[half]]]
            arc.cost, arc.target, arc.half = scaled(self.algebra, self.costs[half >> 1]), ends[half ^ 1], half
            self.watch.spend(1)

    def source(self, half: int) -> int:
        return self.ends[half]

    def target(self, half: int) -> int:
        return self.ends[half ^ 1]
