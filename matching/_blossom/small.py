"""Matchings in small graphs of plain numbers, in a workspace that reuses one blossom engine at any size.

One kernel serves every case. It maximises by changing signs, and holds integers as floats, on which they stay exact.
Neither changes any comparison, so it picks the edges that the engine would pick on its own.
"""

import math

import numpy as np

from _edmonds_jit import NONE, Workspace
from algebra._numeric import FLOAT, INT, Array, Gauge, exact_in_floats, finite_in_floats
from algebra._shared import Tier, for_sums
from costgraph._shared import Stored
from matching._blossom.engine import Engine, terms
from matching._blossom.nest import INNER
from matching._pose import SMALL_EDGES, is_small
from matching._verify import OddSetDuals

NODES = 2**10  # of the largest graph
_FLOATS, _INTEGERS = finite_in_floats(terms(NODES)), exact_in_floats(terms(NODES))  # bounds on costs
_ANY, _MAXIMUM, _PERFECT = range(3)
_CARDINALITIES = "any", "maximum", "perfect"
_MAXIMIZE, _WHOLE, _LIST = 1, 2, 4  # flags of a problem
_ENDS = np.dtype(np.int32)


class _Kernel:
    def __init__(self, tier: Tier, space: Workspace) -> None:
        edges = space.room
        self.engine = Engine(tier, tier.indices(2 * edges), tier.values(edges), tier.flags(NODES))
        self.graph = self.engine.graph
        self.tails, self.heads = space.buffer("tails", edges, _ENDS), space.buffer("heads", edges, _ENDS)
        self.cells = space.buffer("cells", edges)
        self.numbers, self.values = space.buffer("numbers", 3 * NODES, INT), space.buffer("values", 3 * NODES)
        self.gauge = Gauge(self.values, math.inf)
        self.ids = tier.indices(edges)  # of the engine's edges in the caller's graph
        self.maximize = False

    def run(self, rows: int, nodes: int, size: int, cardinality: int, flags: int) -> int:
        """The nodes are the ``rows`` of a bipartite graph, if it is one, and then the rest. Gives NONE or `report`."""
        engine, graph = self.engine, self.graph
        self.maximize, graph.edge_count = flags & _MAXIMIZE > 0, 0
        if flags & _LIST:
            self.load_list(rows, size)
        else:
            self.load_matrix(rows, nodes - rows)
        if not self.gauge.admits(graph.costs, graph.edge_count, _INTEGERS if flags & _WHOLE else _FLOATS):
            return NONE
        for node in range(nodes):
            engine.events.optional[node] = cardinality != _PERFECT
        engine.solve(nodes, 1 if cardinality == _MAXIMUM else 0, 0)
        if graph.edge_count == 0 or (engine.trees.count > 0 and cardinality != _MAXIMUM):
            return NONE
        pairs = self.list_pairs()
        return NONE if not flags & _WHOLE and self.exceeds_tolerance(pairs) else self.report(pairs, nodes)

    def load_list(self, rows: int, size: int) -> None:
        for edge in range(size):
            tail, head = self.tails[edge], self.heads[edge] + rows
            if tail != head or not abs(self.cells[edge]) < math.inf:  # even a loop may have a cost that is refused
                self.add(tail, head, edge)

    def load_matrix(self, rows: int, width: int) -> None:
        for row in range(rows if rows else width):
            for column in range(0 if rows else row + 1, width):
                self.add(row, column + rows, row * width + column)

    def add(self, tail: int, head: int, edge_id: int) -> None:
        graph, cost, edge = self.graph, self.signed(self.cells[edge_id]), self.graph.edge_count
        if cost != math.inf:
            graph.ends[2 * edge], graph.ends[2 * edge + 1], graph.costs[edge] = tail, head, cost
            self.ids[edge], graph.edge_count = edge_id, edge + 1

    def signed(self, value: float) -> float:
        return 0.0 - value if self.maximize else value

    def list_pairs(self) -> int:
        graph, pairs = self.graph, 0
        for edge in range(graph.edge_count):
            if self.engine.mates[graph.source(2 * edge)] == edge:
                self.numbers[pairs], self.values[pairs] = self.ids[edge], self.cells[self.ids[edge]]
                pairs += 1
        return pairs

    def exceeds_tolerance(self, pairs: int) -> bool:
        for index in range(self.engine.set_count):
            self.gauge.see(self.engine.duals[index])
        for index in range(2):
            self.gauge.see(self.engine.clocks[index])
        return self.gauge.exceeds_tolerance(pairs, self.graph.costs, 0, self.graph.edge_count)

    def report(self, pairs: int, nodes: int) -> int:
        """`numbers` gets edges, parents and the barrier, and `values` costs, duals and the ceiling.

        Gives the places where those three parts end in `numbers`, in 16 bits each.
        """
        engine = self.engine
        middle = end = pairs + engine.set_count
        for index in range(engine.set_count):
            self.numbers[pairs + index] = engine.parents[index]
            self.values[pairs + index] = self.signed(engine.duals[index])
        self.values[middle] = self.signed(engine.clocks[0])
        for node in range(nodes):
            if engine.labels[node] == INNER:
                self.numbers[end], end = node, end + 1
        return pairs | middle << 16 | end << 32


_WORKSPACES = for_sums("small matchings", _Kernel)


def small_matching(graph: Stored, maximize: bool, cardinality: str) -> tuple[Array, Array, OddSetDuals, bool] | None:
    """The optimum sum, as `matching_of` takes it. None if the problem is not small and plain, or has no solution."""
    costs, rows = graph.costs, 0 if graph.has_loops else len(graph.tail_labels)
    nodes, is_whole = rows + len(graph.head_labels), costs.dtype == INT
    is_plain = graph.absent is None and (is_whole or costs.dtype == FLOAT) and cardinality in _CARDINALITIES
    if not (is_plain and is_small(graph) and nodes <= NODES):
        return None
    flags, inputs = _MAXIMIZE * maximize | _WHOLE * is_whole, {"cells": costs}
    if graph.tails is not None and graph.heads is not None:
        flags, inputs["tails"], inputs["heads"] = flags | _LIST, graph.tails, graph.heads
    rule, work = _CARDINALITIES.index(cardinality), 4 * costs.size + 16 * nodes
    places, space = _WORKSPACES.run(False, SMALL_EDGES, work, rows, nodes, costs.size, rule, flags, **inputs)
    if places == NONE:
        return None
    pairs, middle = places & 0xFFFF, places >> 16 & 0xFFFF
    numbers, values = space.take("numbers", places >> 32), space.take("values", middle + 1)
    values = values.astype(INT) if is_whole else values
    node_duals, set_duals = values[pairs : pairs + nodes], values[pairs + nodes : middle]
    proof = OddSetDuals(numbers[pairs:middle], node_duals, set_duals, values.item(middle), numbers[middle:])
    return numbers[:pairs], values[:pairs], proof, space.compiled
