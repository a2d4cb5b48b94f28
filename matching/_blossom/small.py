"""Matchings in small graphs of plain numbers, in a workspace that reuses one blossom engine at any size.

One kernel serves all that floats can solve. It maximises by changing signs, and holds integers as floats, on which they
stay exact. Neither changes any comparison, so it picks the edges that the engine would pick on its own. A second kernel
takes larger integers, and floats that need exact sums.
"""

import math
from typing import Any

import numpy as np

from _edmonds_jit import NONE, Workspace
from algebra._numeric import FLOAT, INT, Array, DType, Gauge, exact_in_floats, finite_in_floats
from algebra._shared import WORDS, Tier, Widener, for_sums, for_wide_sums, restorer, wide_inputs
from costgraph._shared import Stored
from matching._blossom.engine import Engine, terms
from matching._blossom.nest import INNER
from matching._pose import is_small
from matching._verify import OddSetDuals

NODES = 2**10  # of the largest graph
_LEAST_ROOM = 2**12  # edges, so that a stream of small graphs seldom outgrows its workspace
_TERMS = terms(NODES)
_FLOATS, _INTEGERS = finite_in_floats(_TERMS), exact_in_floats(_TERMS)  # bounds on costs
_ANY, _MAXIMUM, _PERFECT = range(3)
_CARDINALITIES = "any", "maximum", "perfect"
_MAXIMIZE, _WHOLE, _LIST = 1, 2, 4  # flags of a problem
_INEXACT = -2  # in place of an answer: these numbers are too coarse
_ENDS = np.dtype(np.int32)


class _Kernel:
    def __init__(self, tier: Tier, space: Workspace, dtype: DType) -> None:
        edges = space.room
        self.engine = Engine(tier, tier.indices(2 * edges), tier.values(edges), tier.flags(NODES))
        self.graph = self.engine.graph
        self.tails, self.heads = space.buffer("tails", edges, _ENDS), space.buffer("heads", edges, _ENDS)
        self.numbers, self.values = space.buffer("numbers", 3 * NODES, INT), space.buffer("values", 3 * NODES, dtype)
        self.ids = tier.indices(edges)  # of the engine's edges in the caller's graph
        self.maximize = self.is_whole = False

    def run(self, rows: int, nodes: int, size: int, cardinality: int, flags: int) -> int:
        """The nodes are the ``rows`` of a bipartite graph, if it is one, and the rest. Gives `report` if it can."""
        engine, graph = self.engine, self.graph
        self.maximize, self.is_whole = flags & _MAXIMIZE > 0, flags & _WHOLE > 0
        graph.edge_count = 0
        if flags & _LIST:
            self.load_list(rows, size)
        else:
            self.load_matrix(rows, nodes - rows)
        if not self.admits():
            return _INEXACT if self.is_whole else NONE
        for node in range(nodes):
            engine.events.optional[node] = cardinality != _PERFECT
        engine.solve(nodes, 1 if cardinality == _MAXIMUM else 0, 0)
        if graph.edge_count == 0 or (engine.trees.count > 0 and cardinality != _MAXIMUM):
            return NONE
        pairs = self.list_pairs()
        return self.report(pairs, nodes) if self.is_accurate(pairs) else _INEXACT

    def load_list(self, rows: int, size: int) -> None:
        for edge in range(size):
            tail, head = self.tails[edge], self.heads[edge] + rows
            if tail != head or self.is_suspect(edge):  # even a loop may have a cost that is refused
                self.add(tail, head, edge)

    def load_matrix(self, rows: int, width: int) -> None:
        for row in range(rows if rows else width):
            for column in range(0 if rows else row + 1, width):
                self.add(row, column + rows, row * width + column)

    def add(self, tail: int, head: int, edge_id: int) -> None:
        graph, edge = self.graph, self.graph.edge_count
        if self.takes(edge, edge_id):
            graph.ends[2 * edge], graph.ends[2 * edge + 1] = tail, head
            self.ids[edge], graph.edge_count = edge_id, edge + 1

    def takes(self, edge: int, edge_id: int) -> bool:
        """Whether the caller's edge exists, to become the engine's."""
        raise NotImplementedError

    def admits(self) -> bool:
        """Whether the engine can solve on the costs that were taken."""
        raise NotImplementedError

    def is_suspect(self, edge_id: int) -> bool:
        return False

    def is_accurate(self, pairs: int) -> bool:
        return True

    def signed(self, value: Any) -> Any:
        return value

    def list_pairs(self) -> int:
        graph, pairs = self.graph, 0
        for edge in range(graph.edge_count):
            if self.engine.mates[graph.source(2 * edge)] == edge:
                self.numbers[pairs], self.values[pairs] = self.ids[edge], self.signed(graph.costs[edge])
                pairs += 1
        return pairs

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


class _FloatKernel(_Kernel):
    def __init__(self, tier: Tier, space: Workspace) -> None:
        super().__init__(tier, space, FLOAT)
        self.cells, self.gauge = space.buffer("cells", space.room), Gauge(self.values, math.inf)

    def takes(self, edge: int, edge_id: int) -> bool:
        self.graph.costs[edge] = cost = self.signed(self.cells[edge_id])
        return cost != math.inf

    def admits(self) -> bool:
        return self.gauge.admits(self.graph.costs, self.graph.edge_count, _INTEGERS if self.is_whole else _FLOATS)

    def is_suspect(self, edge_id: int) -> bool:
        return not abs(self.cells[edge_id]) < math.inf

    def is_accurate(self, pairs: int) -> bool:
        for index in range(self.engine.set_count):
            self.gauge.see(self.engine.duals[index])
        for index in range(2):
            self.gauge.see(self.engine.clocks[index])
        return self.is_whole or not self.gauge.exceeds_tolerance(pairs, self.graph.costs, 0, self.graph.edge_count)

    def signed(self, value: float) -> float:
        return 0.0 - value if self.maximize else value


class _WideKernel(_Kernel):
    def __init__(self, tier: Tier, space: Workspace) -> None:
        super().__init__(tier, space, WORDS.dtype)
        self.widener = Widener(tier, space)

    def takes(self, edge: int, edge_id: int) -> bool:
        return self.widener.exists(edge_id)

    def admits(self) -> bool:
        graph, widener = self.graph, self.widener
        widener.start()
        for edge in range(graph.edge_count):
            widener.see(self.ids[edge])
        widener.fit(_TERMS)
        for edge in range(graph.edge_count):
            graph.costs[edge] = widener.value(self.ids[edge])
        return widener.is_exact


_WORKSPACES = for_sums("small matchings", _FloatKernel)
_WIDE_WORKSPACES = for_wide_sums("small wide matchings", _WideKernel)


def small_matching(graph: Stored, maximize: bool, cardinality: str) -> tuple[Array, Array, OddSetDuals, bool] | None:
    """The optimum sum, as `matching_of` takes it. None if the problem is not small and plain, or has no solution."""
    costs, rows = graph.costs, 0 if graph.has_loops else len(graph.tail_labels)
    nodes, is_whole = rows + len(graph.head_labels), costs.dtype == INT
    is_plain = graph.absent is None and (is_whole or costs.dtype == FLOAT) and cardinality in _CARDINALITIES
    if not (is_plain and is_small(graph) and nodes <= NODES):
        return None
    flags, inputs = _MAXIMIZE * maximize | _WHOLE * is_whole, {}
    if graph.tails is not None and graph.heads is not None:
        flags, inputs["tails"], inputs["heads"] = flags | _LIST, graph.tails, graph.heads
    work = (4 if rows or flags & _LIST else 2) * costs.size + 16 * nodes  # a symmetric matrix has each edge twice
    run = max(costs.size, _LEAST_ROOM), work, rows, nodes, costs.size, _CARDINALITIES.index(cardinality), flags
    places, space = _WORKSPACES.run(False, *run, cells=costs, **inputs)
    if is_wide := places == _INEXACT:
        places, space = _WIDE_WORKSPACES.run(None, *run, **inputs, **wide_inputs(costs, maximize))
    if places < 0:
        return None
    pairs, middle = places & 0xFFFF, places >> 16 & 0xFFFF
    numbers, values = space.take("numbers", places >> 32), space.take("values", middle + 1)
    ids, duals = numbers[:pairs], values[pairs:]
    duals = restorer(space, costs, maximize)(duals) if is_wide else duals.astype(costs.dtype, copy=False)
    proof = OddSetDuals(numbers[pairs:middle], duals[:nodes], duals[nodes:-1], duals.item(-1), numbers[middle:])
    return ids, costs.take(ids), proof, space.compiled
