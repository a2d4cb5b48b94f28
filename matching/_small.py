"""Small matrices in quick succession. A thread keeps the engine that it last used for each shape.

Posing a problem takes many times longer than solving one of 20 by 20, so here only the costs are replaced.
"""

import math
import sys
import threading
from typing import Any

import numpy as np

from algebra._bridge import Tier, solve_in_tier
from algebra._bridge.tiers import requested_tier
from algebra._columns import FLOAT, INT, INT_LIMIT, Array
from algebra._encoding import unchanged
from algebra._rounding import Gauge
from matching._bipartite import BipartiteProblem
from matching._paths.engine import Engine, terms

MOST_CELLS = 64 * 64
_MOST_SHAPES = 256


class _Kernel:
    def __init__(self, tier: Tier, problem: BipartiteProblem, limit: Any) -> None:
        height = problem.network.shape[0]
        self.engine = Engine(tier, problem.network, problem.limits, persists=False)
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
        self.algebra = problem.algebra
        self.costs = tier.array(kernel.costs).reshape(costs.shape)
        self.results = tier.array(kernel.edges), tier.array(kernel.chosen), tier.array(kernel.engine.prices)
        self.total = sum if costs.dtype == INT else math.fsum
        self.run = tier.bind(kernel.solve)

    def solve(self, matrix: Array) -> tuple[Array, Array, Array] | None:
        """The edges, their costs, and the prices of the columns and rows."""
        self.costs[...] = matrix
        if not self.run():
            return None
        edges, chosen, prices = self.results
        return edges.copy(), chosen.copy(), prices.copy()


class _Workshops(threading.local):
    def __init__(self) -> None:
        self.known: dict[tuple[Any, ...], Workshop] = {}


_workshops = _Workshops()


def workshop_for(matrix: Array, maximize: bool) -> Workshop | None:
    workshop = _workshops.known.get((matrix.shape, matrix.dtype, maximize))
    return workshop if workshop is not None and requested_tier() != "interpreted" else None


def open_workshop(matrix: Array, maximize: bool, problem: BipartiteProblem) -> None:
    """Prepare for more matrices like this one, which the compiled tier has just solved as ``problem``."""
    network, known = problem.network, _workshops.known
    is_full = network.is_dense and network.allowed is None  # a matrix with no usable cell becomes an empty list
    is_numeric = network.costs.dtype in (INT, FLOAT) and matrix.dtype not in (np.uint64, object)
    if is_full and is_numeric and matrix.size <= MOST_CELLS and len(matrix) <= matrix.shape[1]:
        if len(known) == _MOST_SHAPES:
            del known[next(iter(known))]
        encoding = problem.group().encode(terms(network.shape)).map(np.copy)
        if encoding.restore is unchanged:
            known[matrix.shape, matrix.dtype, maximize] = solve_in_tier(
                encoding, "dense paths", 0, lambda tier: Workshop(tier, problem)
            )
