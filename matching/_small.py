"""Small matrices in quick succession. A thread keeps the engine that it last used for each shape.

Posing a problem takes many times longer than solving one of 20 by 20, so here only the costs are replaced.
"""

import math
import sys
import threading
from typing import Any

import numpy as np

from _edmonds_jit import requested_tier
from algebra._shared import FLOAT, INT, INT_LIMIT, Array, Gauge, Tier, solve_in_tier
from costgraph import Bipartite
from costgraph._shared import Potentials
from matching._paths.engine import Engine, terms
from matching._pose import BipartiteProblem
from matching._read import Assignment

MOST_CELLS = 64 * 64
_MOST_SHAPES = 256


class _Kernel:
    def __init__(self, tier: Tier, problem: BipartiteProblem, limit: Any) -> None:
        height = problem.network.shape[0]
        self.engine = Engine(tier, problem.region, persists=False)
        self.costs = tier.costs
        self.limit = limit
        self.edges = tier.integers(height)
        self.chosen = tier.values(height)
        self.gauge = Gauge(self.chosen)
        self.rounds = problem.network.costs.dtype == FLOAT

    def solve(self) -> bool:
        """Gives False, if a cost is too large or no number, or if rounding may have spoiled the answer."""
        tame, finest = True, math.inf
        for edge in range(len(self.costs)):
            tame &= (-self.limit < self.costs[edge]) & (self.costs[edge] < self.limit)
            finest = min(finest, abs(self.costs[edge])) if self.costs[edge] != 0 else finest
        if not (tame and self.engine.solve()):
            return False
        flow = self.engine.flow
        for column in range(flow.column_count):
            if flow.first_use[column] >= 0:
                use = flow.uses[flow.first_use[column]]
                self.edges[use.row - flow.column_count], self.chosen[use.row - flow.column_count] = use.edge, use.cost
        self.gauge.start(finest)
        for place in range(len(self.engine.decisive)):
            self.gauge.see(self.engine.decisive[place])
        return not (self.rounds and self.gauge.blurs(len(self.chosen)))


class Workshop:
    """A compiled engine for one shape, with no more rows than columns, one dtype and one direction."""

    def __init__(self, tier: Tier, problem: BipartiteProblem) -> None:
        costs, bound = problem.network.costs, terms(problem.network.shape)
        kernel = _Kernel(tier, problem, INT_LIMIT // bound if costs.dtype == INT else sys.float_info.max / 2 / bound)
        self.algebra = problem.network.algebra
        self.costs = tier.array(kernel.costs).reshape(costs.shape)
        self.results = tier.array(kernel.edges), tier.array(kernel.chosen), tier.array(kernel.engine.prices)
        self.total = sum if costs.dtype == INT else math.fsum
        self.run = tier.bind(kernel.solve)

    def solve(self, matrix: Array) -> Assignment | None:
        self.costs[...] = matrix
        if not self.run():
            return None
        (edges, costs, prices), width = map(np.ndarray.copy, self.results), matrix.shape[1]
        graph = Bipartite._from_cells(matrix.astype(costs.dtype, copy=False), None)
        proof, total = Potentials(prices[width:], prices[:width]), self.total(costs.tolist())
        return Assignment(
            cost=total,
            edge_ids=edges,
            compiled=True,
            graph=graph,
            costs=costs,
            algebra=self.algebra,
            request={"partial": False},
            proof=proof,
        )


class _Workshops(threading.local):
    def __init__(self) -> None:
        self.known: dict[tuple[Any, ...], Workshop] = {}


_workshops = _Workshops()


def in_workshop(matrix: Any, maximize: bool) -> Assignment | None:
    workshop = _workshops.known.get((matrix.shape, matrix.dtype, maximize))
    return workshop.solve(matrix) if workshop is not None and requested_tier() != "interpreted" else None


def open_workshop(matrix: Any, maximize: bool, problem: BipartiteProblem) -> None:
    """Prepare for more matrices like this one, which the compiled tier has just solved as ``problem``."""
    network, known = problem.network, _workshops.known
    is_full = network.is_dense and network.allowed is None  # a matrix with no usable cell becomes an empty list
    is_numeric = network.costs.dtype in (INT, FLOAT) and matrix.dtype not in (np.uint64, object)
    if is_full and is_numeric and matrix.size <= MOST_CELLS and len(matrix) <= matrix.shape[1]:
        if len(known) == _MOST_SHAPES:
            del known[next(iter(known))]
        encoding = network.pricing.lifted().encode(terms(network.shape)).map(np.copy)
        if encoding.rounds or network.costs.dtype == INT:
            known[matrix.shape, matrix.dtype, maximize] = solve_in_tier(
                encoding, "dense paths", 0, lambda tier: Workshop(tier, problem)
            )
