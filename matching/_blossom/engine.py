"""The phases of a run, and what it leaves behind."""

from typing import Any

import numpy as np
from attrs import evolve, frozen

from _edmonds_jit import NONE, Vector
from algebra._numeric import Array, column
from algebra._shared import Encoding, Tier, solve_in_tier
from matching._blossom.events import Events
from matching._blossom.graph import Adjacency
from matching._blossom.nest import FREE, Nest
from matching._blossom.numbering import Numbering, local_numbering, region_size
from matching._blossom.offers import Offers
from matching._blossom.regions import Regions
from matching._blossom.trees import Trees


def terms(vertex_count: int) -> int:
    """A bound on the costs in any value. The time stays below 3n scaled costs in each of the three phases."""
    return 128 * (vertex_count + 1)


@frozen(eq=False)
class Outcome:
    """Blossoms are numbered from n, each after those within it. Duals are at the engine's scale."""

    mates: Array  # each vertex's edge, or NONE
    labels: Array  # not all FREE if some tree could not augment
    parents: Array
    vertex_duals: Array
    blossom_duals: Array  # 2z
    clocks: Array  # the ceiling, and the latest time, which is as far as any tree has grown
    compiled: bool

    @property
    def decisive(self) -> Array:
        parts = self.vertex_duals, self.blossom_duals, self.clocks
        if len({part.dtype for part in parts}) == 1:
            return np.concatenate(parts)
        return column(value for part in parts for value in part.tolist())

    @property
    def edges(self) -> Array:
        return np.sort(self.mates[self.mates != NONE])[::2]

    @property
    def is_hungarian(self) -> bool:
        return bool((self.labels != FREE).any())


class Engine:
    """It has room for the vertices in ``optional``, and may solve one problem after another on the first of them."""

    def __init__(self, tier: Tier, ends: Vector[int], costs: Vector[Any], optional: Vector[bool]) -> None:
        count = len(optional)
        self.algebra = tier.algebra
        self.graph = Adjacency(tier, count, ends, costs)
        self.nest = Nest(tier, self.graph, Offers(tier, count), count)
        self.events = Events(tier, self.nest, optional)
        self.trees = Trees(tier, self.events)
        self.regions = Regions(tier, self.trees)
        self.most_edges = False
        self.set_count = 0
        self.mates = tier.indices(count)
        self.labels = tier.indices(count)
        self.parents = tier.indices(count + count // 2)
        self.duals = tier.values(count + count // 2)
        self.clocks = tier.values(2)
        self.enclosing = tier.indices(count + count // 2)  # `parents`, by the blossoms' own numbers

    def solve(self, vertex_count: int, most_edges: int, region: int) -> None:
        """Three phases: a fractional matching, the matching itself, and if asked, as many more edges as can be.

        The first lays each odd cycle aside with its tree, until another tree reaches it, so no blossom gets a
        dual and trees stay small. In the last, all exposed vertices rise together, and the ceiling with them,
        so only the first two go by regions, which start at the size ``region``.
        """
        self.most_edges = most_edges > 0
        self.start(vertex_count)
        self.start_duals()
        self.match_greedily()
        for phase in range(3 if self.most_edges else 2):
            self.clocks[0], self.clocks[1] = self.events.ceiling, self.trees.now  # as the phase begins
            self.trees.shrinks, self.events.has_ceiling = phase > 0, phase < 2
            for vertex in range(self.nest.vertex_count):
                if self.nest.group_of(vertex) == vertex and self.needs_tree(vertex, phase):
                    self.regions.add_root(self.nest.groups[vertex].base)
            self.regions.run(region if phase < 2 else 0)
            if phase == 2:
                self.events.ceiling = self.algebra.combine(
                    self.events.ceiling, self.algebra.subtract(self.trees.now, self.clocks[1])
                )
            if self.trees.count > 0:
                break
        self.read_duals()
        self.read_blossoms()

    def start(self, vertex_count: int) -> None:
        """Forget any earlier problem."""
        self.graph.build(vertex_count)
        self.nest.start(vertex_count)
        self.events.queue.clear()
        self.events.ceiling = self.nest.identity
        self.events.watch.total = vertex_count
        self.trees.start()
        for blossom in range(vertex_count + vertex_count // 2):
            self.enclosing[blossom] = NONE

    def needs_tree(self, group: int, phase: int) -> bool:
        if self.nest.groups[group].mate != NONE:
            return False
        if phase == 0:
            return not self.events.optional[group] or self.algebra.less(self.nest.level(group), self.events.ceiling)
        return phase == 2 or not self.nest.is_single(group)

    def start_duals(self) -> None:
        """Half of each vertex's cheapest edge. If most edges are wanted, the ceiling starts above them all."""
        graph, events = self.graph, self.events
        for vertex in range(self.nest.vertex_count):
            dual = events.ceiling
            if graph.first[vertex] < graph.first[vertex + 1]:
                least = graph.arcs[graph.first[vertex]].cost
                for place in range(graph.first[vertex] + 1, graph.first[vertex + 1]):
                    if self.algebra.less(graph.arcs[place].cost, least):
                        least = graph.arcs[place].cost
                dual = self.algebra.halve(least)
            if events.optional[vertex] and self.algebra.less(events.ceiling, dual):
                if self.most_edges:
                    events.ceiling = dual
                dual = events.ceiling
            self.nest.vertices[vertex].dual = dual

    def match_greedily(self) -> None:
        """Raise each exposed vertex's dual until an edge is tight, and take it if its other end is exposed too."""
        algebra, graph, nest = self.algebra, self.graph, self.nest
        for vertex in range(nest.vertex_count):
            if nest.groups[vertex].mate != NONE:
                continue
            half, is_bound = NONE, self.events.optional[vertex]
            dual = self.events.ceiling if is_bound else nest.vertices[vertex].dual
            for place in range(graph.first[vertex], graph.first[vertex + 1]):
                arc = graph.arcs[place]
                room = algebra.subtract(arc.cost, nest.vertices[arc.target].dual)
                if not is_bound or algebra.less(room, dual):
                    half, dual, is_bound = NONE, room, True
                if half == NONE and not algebra.less(dual, room) and nest.groups[arc.target].mate == NONE:
                    half = arc.half
            nest.vertices[vertex].dual = dual
            self.events.watch.spend(graph.first[vertex + 1] - graph.first[vertex])
            if half != NONE:
                nest.match(half)
                nest.match(half ^ 1)

    def read_duals(self) -> None:
        nest = self.nest
        self.clocks[0], self.clocks[1] = self.events.ceiling, self.trees.now
        for vertex in range(nest.vertex_count):
            self.labels[vertex] = nest.label_of(vertex)
        for vertex in range(nest.vertex_count):
            nest.relabel(nest.group_of(vertex), FREE, self.trees.now)
            nest.offers.forget(vertex)
            self.duals[vertex] = nest.level(vertex)

    def read_blossoms(self) -> None:
        """Split every blossom, which settles the matching inside, and number them on the way down."""
        nest = self.nest
        number = self.set_count = nest.vertex_count + nest.blossom_count
        for vertex in range(nest.vertex_count):
            while not nest.is_single(nest.group_of(vertex)):
                group = nest.group_of(vertex)
                number -= 1
                dual = self.algebra.combine(nest.top(group).dual, nest.vertices[group].offset)
                self.duals[number] = self.algebra.combine(dual, dual)
                self.parents[number] = self.enclosing[nest.groups[group].blossom]
                first = nest.split(group)
                child = nest.blossoms[first].after
                self.enclosing[first] = number
                while child != first:
                    self.enclosing[child] = number
                    child = nest.blossoms[child].after
            self.parents[vertex] = self.enclosing[vertex]
            self.mates[vertex] = nest.groups[vertex].mate >> 1


def solve(encoding: Encoding, tails: Array, heads: Array, optional: Array, most_edges: bool = False) -> Outcome:
    """The cheapest matching that covers every vertex that is not ``optional``, unless the outcome is Hungarian.

    With ``most_edges`` all are optional, and the matching is the cheapest of the largest.
    """
    ends = np.stack([tails, heads], axis=1, dtype=np.int32)
    numbering = local_numbering(ends, len(optional))
    if numbering is None:
        return _solve(encoding, ends, optional, most_edges)
    moved = np.empty_like(optional)
    moved[numbering.numbers] = optional
    outcome = _solve(encoding.map(lambda costs: costs[numbering.edges]), numbering.ends, moved, most_edges)
    return _numbered_as_before(outcome, numbering)


def _numbered_as_before(outcome: Outcome, numbering: Numbering) -> Outcome:
    numbers = numbering.numbers
    mates = outcome.mates[numbers]
    return evolve(
        outcome,
        mates=np.where(mates == NONE, NONE, numbering.edges[mates]),
        labels=outcome.labels[numbers],
        parents=np.r_[outcome.parents[numbers], outcome.parents[len(numbers) :]],
        vertex_duals=outcome.vertex_duals[numbers],
    )


def _solve(encoding: Encoding, ends: Array, optional: Array, most_edges: bool) -> Outcome:
    def run(tier: Tier) -> Outcome:
        engine, count = Engine(tier, tier.vector(ends), tier.costs, tier.vector(optional)), len(optional)
        tier.run(engine.solve, count, int(most_edges), region_size(ends, count))
        duals = tier.value_array(engine.duals, engine.set_count)
        return Outcome(
            tier.array(engine.mates),
            tier.array(engine.labels),
            tier.array(engine.parents, engine.set_count),
            duals[:count],
            duals[count:],
            tier.value_array(engine.clocks),
            tier.compiled,
        )

    return solve_in_tier(encoding, "blossoms", 4 * len(ends) + 16 * len(optional), run)
