"""New numbers for the vertices and edges of a large graph, so that neighbours are near each other in memory.

Clusters of vertices merge along edges, in rounds that allow ever larger clusters, and each keeps its vertices
in a list. Any range of the final list is then made of a few clusters, at every scale.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from _edmonds_jit import NONE, CompiledTier, Index, Tier, run_in_tier
from algebra._numeric import Array
from costgraph._shared import SCATTER

REGION = 2**12  # so many vertices, with their arcs, fit in a processor's cache
LARGE = 2**15  # graphs with fewer vertices gain too little from new numbers, regions or prefetching
_FIRST_LIMIT, _GROWTH = 8, 4  # of the size of clusters
_FEW_CYCLES = 128  # a graph has no neighbourhoods if less than one edge in so many closes a cycle in the first round
_SAMPLE = 2**10
_RUN = 64  # the halves of edges that stay together in a shuffle


class Numbering(NamedTuple):
    numbers: Array  # each vertex's new number
    edges: Array  # the old edges, in their new order
    ends: Array  # of those, by the new numbers


class Member:
    parent: Index  # towards the first vertex of its cluster, which is its own parent
    following: Index
    last: Index  # of a first vertex
    size: Index


class _Clusters:
    def __init__(self, tier: Tier, ends: Array, count: int) -> None:
        self.ends = tier.vector(ends)
        self.between = tier.indices(ends.size)  # the ends of the edges between clusters
        self.members = tier.records(Member, count)
        self.numbers = tier.indices(count)
        self.places = tier.indices(count + 1, 0)
        self.edges = tier.indices(len(ends))
        self.watch = tier.watch("sorting edges", 0)
        self.cycles = 0

    def run(self) -> bool:
        """Whether the graph has neighbourhoods. If not, it gets no numbers."""
        self.start()
        limit, left = _FIRST_LIMIT, len(self.edges)
        while limit < len(self.members):
            left = self.merge(left, limit)
            if self.cycles * _FEW_CYCLES <= len(self.edges):
                return False
            limit *= _GROWTH
        self.number_vertices()
        self.sort_edges()
        return True

    def start(self) -> None:
        """Runs of edges are shuffled: an order such as a grid's rows before its columns would give thin clusters."""
        for vertex in range(len(self.members)):
            member = self.members[vertex]
            member.parent, member.following, member.last, member.size = vertex, NONE, vertex, 1
        runs, place = len(self.ends) // _RUN + 1, 0
        for run in range(runs):
            start = run * SCATTER % runs * _RUN  # a prime above any number of runs, so this visits them all
            for half in range(start, min(start + _RUN, len(self.ends))):
                self.between[place], place = self.ends[half], place + 1

    def first_of(self, vertex: int) -> int:
        vertex = self.members[vertex].parent
        while self.members[vertex].parent != vertex:
            vertex = self.members[vertex].parent
        return vertex

    def merge(self, edge_count: int, limit: int) -> int:
        """One round, which makes no cluster larger than the limit. Gives the number of edges left between clusters."""
        left = 0
        for edge in range(edge_count):
            one, other = self.first_of(self.between[2 * edge]), self.first_of(self.between[2 * edge + 1])
            if (one != other) & (self.members[one].size + self.members[other].size <= limit):
                self.join(one, other)
            else:
                self.between[2 * left], self.between[2 * left + 1] = one, other
                left += one != other
                self.cycles += one == other
            self.watch.spend(1)
        return left

    def join(self, one: int, other: int) -> None:
        if self.members[one].size < self.members[other].size:
            one, other = other, one
        larger, smaller = self.members[one], self.members[other]
        self.members[larger.last].following = other
        larger.last, larger.size, smaller.parent = smaller.last, larger.size + smaller.size, one

    def number_vertices(self) -> None:
        number = 0
        for first in range(len(self.members)):
            vertex = first if self.members[first].parent == first else NONE
            while vertex != NONE:
                self.numbers[vertex] = number
                vertex, number = self.members[vertex].following, number + 1

    def sort_edges(self) -> None:
        """By the new numbers of their tails. Their new ends go to `between`."""
        ends, numbers, places = self.ends, self.numbers, self.places
        for edge in range(len(self.edges)):
            places[numbers[ends[2 * edge]] + 1] += 1
        for vertex in range(len(numbers)):
            places[vertex + 1] += places[vertex]
        for edge in range(len(self.edges)):
            tail, head = numbers[ends[2 * edge]], numbers[ends[2 * edge + 1]]
            place = places[tail]
            places[tail], self.edges[place] = place + 1, edge
            self.between[2 * place], self.between[2 * place + 1] = tail, head
            self.watch.spend(1)


def _crossing(ends: Array) -> float:
    """The share of the edges that leave their regions, in a sample."""
    regions = ends[:: len(ends) // _SAMPLE + 1] // REGION
    return np.count_nonzero(regions[:, 0] != regions[:, 1]) / max(1, len(regions))


def region_size(ends: Array, count: int) -> int:
    """The size of the smallest regions, or 0 if trees would not stay in them."""
    return REGION if count >= LARGE and _crossing(ends) < 1 / 4 else 0


def local_numbering(ends: Array, count: int) -> Numbering | None:
    """For edges given as pairs of 32-bit ends. None if their own numbers are as good."""

    def run(tier: Tier) -> Numbering | None:
        clusters = _Clusters(tier, ends, count)
        if not tier.run(clusters.run):
            return None
        numbers, edges, new_ends = map(tier.array, (clusters.numbers, clusters.edges, clusters.between))
        return Numbering(numbers, edges, new_ends.astype(np.int32, copy=False).reshape(-1, 2))

    if count < LARGE or _crossing(ends) < 1 / 16:
        return None
    return run_in_tier("numbering", _Clusters, 4 * len(ends), lambda: run(Tier()), lambda: run(CompiledTier()))
