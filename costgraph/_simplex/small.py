"""The simplex in a workspace, for small matrices of numbers with exact amounts and no limits.

It makes the pivots that `driver` would make, and gives up on whatever needs more than one machine word or one grid.
"""

import math
from typing import NamedTuple

import numpy as np

from _edmonds_jit import NONE, Vector, Workspace
from algebra._numeric import DRIFT, INT, INT_LIMIT, Array, Gauge, Grid
from algebra._shared import Tier, for_sums
from costgraph._simplex.amounts import Segments
from costgraph._simplex.engine import Simplex
from costgraph._simplex.pricing import ROW_CELLS, Pricing

CELLS, NODES = 2**18, 2**13  # beyond which copying into a workspace costs more than it saves
ARCS = 2**17  # which few problems of that size ever admit
MOST = INT_LIMIT >> 4  # of the total supply, which leaves room for these:
_CAPACITY, _PLENTY, _STEP = 2 * MOST, 4 * MOST, 8 * MOST  # no cell is ever full, and each is a single segment


class Shipment(NamedTuple):
    edges: Array  # the cells with a positive amount, ascending
    amounts: Array
    prices: Array  # of the rows, then of the columns
    compiled: bool


def fits(height: int, width: int) -> bool:
    return 0 < height * width <= CELLS and height + width <= NODES


def ship(supply: Array, demand: Array, matrix: Array, prices: Array | None, is_rough: bool = False) -> Shipment | None:
    """For a matrix that `fits`, and initial prices of its shorter side. If it ``is_rough``, any rounding will do."""
    (height, width), is_whole = matrix.shape, matrix.dtype == INT
    inputs = {"costs" if is_whole else "floats": matrix} | ({} if prices is None else {"values": prices})
    arguments = height, width, is_whole, is_rough, prices is not None
    room, work = height * (width + ROW_CELLS + 1) + 2 * width, 2 * matrix.size + 30 * (height + width)
    count, space = WORKSPACES.run(False, room, work, *arguments, supply=supply, demand=demand, **inputs)
    if count == NONE:
        return None
    edges, prices = space.take("edges", count), space.take("prices" if is_whole else "values", height + width)
    order = edges.argsort()
    return Shipment(edges[order], space.take("amounts", count)[order], prices, space.compiled)


class _Linear:
    def __init__(self, costs: Vector[int]) -> None:
        self.costs = costs

    def marginal(self, cell: int, amount: int) -> int:
        return self.costs[cell]


class _Kernel:
    """Its room counts arcs: one for each cell, and those of one more iteration."""

    def __init__(self, tier: Tier, space: Workspace) -> None:
        cells, nodes = min(space.room, CELLS), min(space.room, NODES)
        self.floats, self.values = space.buffer("floats", cells), space.buffer("values", nodes)
        self.supply, self.demand = space.buffer("supply", nodes, INT), space.buffer("demand", nodes, INT)
        self.edges, self.amounts = space.buffer("edges", nodes, INT), space.buffer("amounts", nodes, INT)
        self.prices, costs = space.buffer("prices", nodes, INT), space.buffer("costs", cells, INT)
        simplex = Simplex(tier, _Linear(costs), Segments(), np.zeros(nodes, INT), _PLENTY)
        simplex.make_room(tier, min(space.room, ARCS))
        limits = np.zeros(1, INT), np.full(1, _CAPACITY)
        self.pricing = Pricing(tier, simplex, np.ones((1, nodes), bool), limits, tier.values(nodes))
        self.pricing.costs, self.pricing.is_open = costs, tier.flags(cells)
        self.gauge, self.grid = Gauge(self.values, math.nan), Grid(False, 0.0, 1.0)  # no cost forbids

    def run(self, height: int, width: int, is_whole: int, is_rough: int, is_warm: int) -> int:
        """The number of cells in use, or NONE. `values` brings any initial prices, and takes the prices as floats."""
        pricing, cells = self.pricing, height * width
        most = INT_LIMIT // (4 * min(height, width) + 8)  # two potentials: each a path, from an initial price
        if not (self.load_amounts(height, width) and (self.fit(cells, most) if is_whole else self.snap(cells, most))):
            return NONE
        for node in range(min(height, width)):
            pricing.warm_start[node] = int(self.values[node] * self.grid.scale) if is_warm else 0
        pricing.reset(height, width)
        if not pricing.optimise(_STEP):
            return NONE
        count = self.report()
        if not (is_whole or is_rough) and self.exceeds_tolerance(count):
            return NONE
        for node in range(height + width):
            self.values[node] = self.prices[node] / self.grid.scale
        return count

    def load_amounts(self, height: int, width: int) -> bool:
        balances, supplied, demanded = self.pricing.simplex.balances, 0, 0
        for row in range(height):
            if not 0 <= self.supply[row] <= MOST - supplied:
                return False
            balances[row], supplied = self.supply[row], supplied + self.supply[row]
        for column in range(width):
            if not 0 <= self.demand[column] <= supplied - demanded:
                return False
            balances[height + column], demanded = -self.demand[column], demanded + self.demand[column]
        return supplied == demanded

    def fit(self, count: int, most: int) -> bool:
        costs, is_tame, self.grid.scale = self.pricing.costs, True, 1.0
        for cell in range(count):
            is_tame &= (-most < costs[cell]) & (costs[cell] < most)
        return is_tame

    def snap(self, count: int, most: int) -> bool:
        floats, costs, grid, largest = self.floats, self.pricing.costs, self.grid, 0.0
        if not self.gauge.admits(floats, count, math.inf):
            return False
        for cell in range(count):
            largest = max(largest, abs(floats[cell]))
        grid.fit(largest, most)
        for cell in range(count):
            costs[cell] = grid.point(floats[cell])
        return largest <= grid.ceiling

    def report(self) -> int:
        """No cell is ever full, so only the tree carries anything."""
        simplex, count = self.pricing.simplex, 0
        tree = simplex.tree
        for node in range(tree.root):
            price = tree.potentials[node] - tree.potentials[0]
            self.prices[node] = -price if node < self.pricing.height else price
            if tree.nodes[node].arc != NONE and simplex.tree_flow(node) > 0:
                self.edges[count] = simplex.arcs[tree.nodes[node].arc].cell
                self.amounts[count] = simplex.tree_flow(node)
                count += 1
        return count

    def exceeds_tolerance(self, count: int) -> bool:
        """The gauge takes an error as the size of a value that drifts so far."""
        pricing, price, cost = self.pricing, 0, 0.0
        for node in range(pricing.height + pricing.width):
            price = max(price, abs(self.prices[node]))
        for place in range(count):
            self.values[place] = self.floats[self.edges[place]]
            cost = max(cost, abs(self.values[place]))
        self.gauge.see(self.grid.error(1 / self.grid.scale, cost, float(price)) / DRIFT)
        return self.gauge.exceeds_tolerance(count, self.floats, 0, pricing.height * pricing.width)


WORKSPACES = for_sums("small transports", _Kernel, INT)
