"""Small matrices of plain linear costs with exact amounts, on a simplex that is reused at any shape."""

import math
from typing import Any, NamedTuple

import numpy as np

from _edmonds_jit import NONE
from algebra._numeric import DRIFT, INT, Array, Gauge
from algebra._shared import Tier, Tray, Workshop
from transport._simplex.engine import Simplex
from transport._simplex.pricing import ROW_CELLS, Pricing

CELLS, NODES, ARCS = 2**18, 2**13, 2**17  # the room of a desk
MOST = 2**58  # of the total supply
_CAPACITY, _PLENTY, _STEP = 2 * MOST, 4 * MOST, 8 * MOST  # so no cell is ever full, and each is a single segment
_FLOATS = 2.0**800  # the largest cost lies between this and its inverse, so that the grid's scale is a float
ROUGH, WHOLE, FLOATS = range(3)  # the costs: floats whose rounding does not matter, integers, other floats


class Shipment(NamedTuple):
    edges: Array  # the cells with a positive amount, ascending
    amounts: Array
    prices: Array  # of the rows, then of the columns
    compiled: bool


class _Linear:
    def __init__(self, costs: Any) -> None:
        self.costs = costs

    def marginal(self, cell: int, amount: int) -> Any:
        return self.costs[cell]


class _Kernel:
    def __init__(self, tier: Tier, desk: "_Desk") -> None:
        simplex = Simplex(tier, _Linear(desk.costs.vector), np.zeros(NODES, INT), _PLENTY)
        simplex.make_room(tier, ARCS if tier.compiled else 0)  # interpreted arcs are dear, and made as needed
        limits = np.zeros(1, INT), np.full(1, _CAPACITY)
        self.pricing = Pricing(tier, simplex, np.ones((CELLS // NODES, NODES), bool), limits, desk.warm_start.vector)
        self.pricing.costs = desk.costs.vector
        self.floats, self.supply, self.demand = desk.floats.vector, desk.supply.vector, desk.demand.vector
        self.edges, self.amounts, self.prices = desk.edges.vector, desk.amounts.vector, desk.prices.vector
        self.values = desk.values.vector  # of float costs: first those that are paid, in the end the prices
        self.gauge = Gauge(desk.values.vector, math.nan)  # no cost forbids
        self.scale = 1.0  # of the grid

    def run(self, height: int, width: int, kind: int, is_warm: int) -> int:
        """The number of cells in use, or NONE."""
        pricing, limit = self.pricing, 2**60 // (2 * min(height, width) + 4)  # a potential sums so many costs
        if not self.load_amounts(height, width):
            return NONE
        if not (self.fit(height * width, limit) if kind == WHOLE else self.snap(height * width, limit)):
            return NONE
        for node in range(min(height, width)):
            pricing.warm_start[node] = int(self.values[node] * self.scale) if is_warm else 0
        pricing.reset(height, width)
        if not pricing.optimise(_STEP):
            return NONE
        count = self.report()
        if kind == FLOATS and self.exceeds_tolerance(count):
            return NONE
        for node in range(height + width):
            self.values[node] = self.prices[node] / self.scale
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

    def fit(self, count: int, limit: int) -> bool:
        costs, is_tame, self.scale = self.pricing.costs, True, 1.0
        for cell in range(count):
            is_tame &= (-limit < costs[cell]) & (costs[cell] < limit)
        return is_tame

    def snap(self, count: int, limit: int) -> bool:
        """Round the floats down onto the finest `Grid` that keeps them within the limit."""
        floats, costs, largest = self.floats, self.pricing.costs, 0.0
        if not self.gauge.admits(floats, count, _FLOATS):
            return False
        for cell in range(count):
            largest = max(largest, abs(floats[cell]))
        if largest < 1 / _FLOATS:
            return False
        scale = 2.0**50  # not by `math.frexp`, whose machine code would make every process import Numba
        while 2 * scale * largest <= limit:
            scale *= 2
        while scale * largest > limit:
            scale /= 2
        self.scale = scale
        for cell in range(count):
            costs[cell] = math.floor(floats[cell] * scale)
        return True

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
        """The opposite of `Grid.is_faithful`. The gauge takes each error as the size of a value that drifts so far."""
        gauge, pricing, highest = self.gauge, self.pricing, 0
        for node in range(pricing.height + pricing.width):
            highest = max(highest, abs(self.prices[node]))
        gauge.see((2 / DRIFT + highest / 64) / self.scale)
        for place in range(count):
            self.values[place] = self.floats[self.edges[place]]
            gauge.see(self.values[place] / 4)
        return gauge.exceeds_tolerance(count, self.floats, 0, pricing.height * pricing.width)


class _Desk:
    def __init__(self, tier: Tier) -> None:
        self.floats, self.costs, self.values = Tray(tier, CELLS), Tray(tier, CELLS, INT), Tray(tier, NODES)
        self.supply, self.demand, self.warm_start = (Tray(tier, NODES, INT) for _ in range(3))
        self.edges, self.amounts, self.prices = (Tray(tier, NODES, INT) for _ in range(3))
        kernel = _Kernel(tier, self)
        self.run, self.tier, self.simplex = tier.bind(kernel.run), tier, kernel.pricing.simplex

    def __call__(
        self, supply: Array, demand: Array, matrix: Array, warm_start: Array | None, kind: int
    ) -> Shipment | None:
        height, width = matrix.shape
        room = min(ARCS, height * (width + ROW_CELLS) + width)  # for every cell, and one more round
        if room > len(self.simplex.arcs):
            self.simplex.make_room(self.tier, room - len(self.simplex.arcs))
        (self.costs if kind == WHOLE else self.floats).put(matrix)
        self.supply.put(supply)
        self.demand.put(demand)
        if warm_start is not None:
            self.values.put(warm_start)
        if (count := self.run(height, width, kind, int(warm_start is not None))) == NONE:
            return None
        edges, prices = self.edges.take(count), (self.prices if kind == WHOLE else self.values).take(height + width)
        order = edges.argsort()
        return Shipment(edges[order], self.amounts.take(count)[order], prices, self.tier.compiled)


WORKSHOP = Workshop("small transports", _Desk, INT)


def fits(height: int, width: int) -> bool:
    return 0 < height * width <= CELLS and height + width <= NODES
