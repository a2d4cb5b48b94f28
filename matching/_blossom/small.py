"""Matchings in small graphs of plain numbers, at a desk that reuses one blossom engine at any size.

One kernel serves every case. It maximises by changing signs, and holds integers as floats, on which they stay exact.
"""

import math

import numpy as np

from _edmonds_jit import NONE
from algebra._numeric import FLOAT, INT, Gauge
from algebra._shared import SUM, Tier, Tray, Workshop, directed
from costgraph._shared import Stored
from matching._blossom.engine import Engine, terms
from matching._blossom.nest import INNER
from matching._read import Matching
from matching._verify import OddSetDuals

NODES, EDGES = 2**10, 2**13  # the room of a desk; each cell of a matrix counts as an edge
_FLOATS, _INTEGERS = 2.0**1000, 2.0**53 / terms(NODES)  # bounds on costs: no sum overflows, and none of integers rounds
_ANY, _MAXIMUM, _PERFECT = range(3)
_CARDINALITIES = "any", "maximum", "perfect"
_MAXIMIZE, _WHOLE, _LIST = 1, 2, 4  # flags of a problem
_ALGEBRAS = SUM, directed(SUM, True)


class _Kernel:
    def __init__(self, tier: Tier, desk: "_Desk") -> None:
        self.engine = Engine(tier, tier.indices(2 * EDGES), tier.values(EDGES), tier.flags(NODES))
        self.graph = self.engine.graph
        self.gauge = Gauge(desk.values.vector, math.inf)
        self.tails, self.heads, self.cells = desk.tails.vector, desk.heads.vector, desk.cells.vector
        self.numbers, self.values = desk.numbers.vector, desk.values.vector
        self.ids = tier.indices(EDGES)  # of the engine's edges in the caller's graph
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


class _Desk:
    def __init__(self, tier: Tier) -> None:
        self.compiled = tier.compiled
        self.tails, self.heads = Tray(tier, EDGES, np.dtype(np.int32)), Tray(tier, EDGES, np.dtype(np.int32))
        self.cells = Tray(tier, EDGES)
        self.numbers, self.values = Tray(tier, 3 * NODES, INT), Tray(tier, 3 * NODES)
        self.run = tier.bind(_Kernel(tier, self).run)

    def __call__(self, graph: Stored, rows: int, nodes: int, maximize: bool, cardinality: str) -> Matching | None:
        is_whole = graph.costs.dtype == INT
        flags = _MAXIMIZE * maximize | _WHOLE * is_whole
        self.cells.put(graph.costs)
        if graph.tails is not None and graph.heads is not None:
            flags |= _LIST
            self.tails.put(graph.tails)
            self.heads.put(graph.heads)
        if (places := self.run(rows, nodes, graph.costs.size, _CARDINALITIES.index(cardinality), flags)) == NONE:
            return None
        pairs, middle = places & 0xFFFF, places >> 16 & 0xFFFF
        numbers, values = self.numbers.take(places >> 32), self.values.take(middle + 1)
        values = values.astype(INT) if is_whole else values
        costs, node_duals, set_duals = values[:pairs], values[pairs : pairs + nodes], values[pairs + nodes : middle]
        return Matching(
            cost=(sum if is_whole or not pairs else math.fsum)(costs.tolist()),
            edge_ids=numbers[:pairs],
            compiled=self.compiled,
            graph=graph,
            costs=costs,
            algebra=_ALGEBRAS[maximize],
            request={"cardinality": cardinality},
            proof=OddSetDuals(numbers[pairs:middle], node_duals, set_duals, values.item(middle), numbers[middle:]),
        )


WORKSHOP = Workshop("small matchings", _Desk)


def small_matching(graph: Stored, maximize: bool, cardinality: str) -> Matching | None:
    """The optimum under `Sum`, or None if the problem must take the ordinary road."""
    costs, rows = graph.costs, 0 if graph.has_loops else len(graph.tail_labels)
    nodes = rows + len(graph.head_labels)
    is_plain = graph.absent is None and costs.dtype in (INT, FLOAT) and cardinality in _CARDINALITIES
    if not (is_plain and 0 < costs.size <= EDGES and nodes <= NODES):
        return None
    return WORKSHOP.solve(False, 4 * costs.size + 16 * nodes, graph, rows, nodes, maximize, cardinality)
