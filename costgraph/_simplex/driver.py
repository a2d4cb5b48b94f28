"""Running the simplex on a problem: the hub for ranges, pricing, and the halving of the step."""

from collections.abc import Callable
from typing import Any, NamedTuple, TypeVar

import numpy as np
from attrs import evolve

from _edmonds_jit import NONE
from algebra._numeric import INT, INT_LIMIT, Array, column, column_like, distinct, magnitude, width_for
from algebra._shared import Encoding, Tier, solve_in_tier, traits
from costgraph._bounds import exact_sum
from costgraph._flows import Region
from costgraph._maxflow import lacking
from costgraph._potentials import COLUMNS, ROWS
from costgraph._simplex.amounts import Segments, WideSegments, fits_a_word
from costgraph._simplex.engine import Simplex, Slopes
from costgraph._simplex.pricing import Pricing
from costgraph._simplex.sample import sampled_prices
from costgraph._simplex.small import fits
from costgraph._simplex.start.stages import Stages, is_worth_a_start

T = TypeVar("T")

WORTH_PRICING = 1000  # cells of a matrix
_NOTHING: Array = np.empty(0, INT)


def terms(shape: tuple[int, int]) -> int:
    """A bound on the costs in any value: a reduced cost is that of a cycle, a potential that of a path."""
    return 2 * (sum(shape) + 4)


class Model(NamedTuple):
    """Costs as the engine takes them: exact, and convex if there is a ``first_step``."""

    encoding: Encoding
    slopes: Callable[[Tier], Slopes]
    first_step: int | None = None
    start: Array | None = None  # amounts above the lower limits, near the optimum; one for each place of the network


class Outcome(NamedTuple):
    edges: Array  # those with a positive amount, ascending
    amounts: Array
    prices: Array  # of the rows, then of the columns
    lacks: Array  # the nodes that cannot get enough, if any
    compiled: bool


def solve(region: Region, model: Model) -> Outcome:
    return in_tier(region, model, lambda tier: Run(tier, region, model).finish())


def _plenty(region: Region, model: Model) -> int:
    """Amounts to start from may leave nodes with more to get rid of."""
    return region.plenty() + (0 if model.start is None else 2 * exact_sum(model.start))


def _segments(region: Region, model: Model) -> Segments | None:
    """The machine form of the amounts, if they have one."""
    if fits_a_word(plenty := _plenty(region, model)):
        return Segments()
    count = None if model.first_step else width_for(2 * plenty)
    return None if count is None else WideSegments(count)


def in_tier(region: Region, model: Model, run: Callable[[Tier], T]) -> T:
    segments = _segments(region, model)
    obstacle = "The amounts are too many multiples of the smallest; round them, or choose a larger unit."
    encoding = model.encoding if segments else evolve(model.encoding, machine=None, obstacle=obstacle)
    work = region.network.costs.size * (2 if model.first_step is None else 10 * model.first_step.bit_length())
    name = "simplex" if model.first_step is None else "convex simplex"
    return solve_in_tier(
        encoding, name, work + 100 * sum(region.network.shape), run, segments.dtype if segments else INT
    )


class Run:
    """Nodes are the rows, the columns and the hub. What a range allows above its low end is an arc of the hub.

    In a region that passes flow on, the rows and the columns are the same nodes.
    """

    def __init__(self, tier: Tier, region: Region, model: Model, leaves: int = 0) -> None:
        """The first ``leaves`` edges become the first arcs, by which nodes may be hung."""
        self.tier, self.region, self.network, plenty = tier, region, region.network, _plenty(region, model)
        self.first_column = region.first_column
        self.algebra, self.restore = model.encoding.algebra, model.encoding.restore
        self.kind = INT if plenty < INT_LIMIT else np.dtype(object)
        self.segments = (tier.compiled and _segments(region, model)) or Segments()
        self.step = model.first_step or (1 << plenty.bit_length() if self.segments.dtype == INT else 1)
        self.last_step = 1 if model.first_step else self.step
        is_open = self.network.usable() & (region.upper > region.lower)
        is_linear = self.network.is_dense and model.first_step is None
        prices = self._initial_prices(model.encoding, is_open) if is_linear else None
        priced = prices is not None or (is_linear and is_open.size > WORTH_PRICING)
        edges = np.flatnonzero(is_open) if not priced else self._staircase(is_open) if prices is None else _NOTHING
        flows = np.zeros(len(edges), self.kind) if model.start is None else model.start.flat[edges].astype(self.kind)
        self.simplex = Simplex(
            tier, model.slopes(tier), self.segments, self._balances(edges, flows), plenty, bool(model.first_step)
        )
        self.plenty = plenty
        self._add_cells(edges[:leaves], flows[:leaves])
        self._add_ranges()
        self._add_cells(edges[leaves:], flows[leaves:])
        self.wants_start = not (priced or model.first_step) and is_worth_a_start(self.simplex.tree.root, len(edges))
        if region.passes_on and model.first_step is None:  # a pivot costs more where a tree is bushy
            degree = len(edges) / max(1, self.network.shape[0])
            self.simplex.least_block += int(1.4 * len(edges) ** 0.5 * min(1, degree / 8) ** 2)
        self.pricing = None
        if priced:
            is_open.flat[edges] = False
            limits = region.lower, region.upper if prices is None else np.array([plenty], self.kind)
            start = tier.values(0) if prices is None else tier.value_vector(prices)
            self.pricing = Pricing(tier, self.simplex, is_open, limits, start)

    def _initial_prices(self, encoding: Encoding, is_open: Array) -> Array | None:
        """For sums with exact amounts and no limit that could bind: a sample's, or in a small matrix none at all."""
        region, costs, order = self.region, encoding.costs, traits(self.network.algebra)
        if not (order.additive and all(map(np.array_equal, region.low, region.high))):
            return None
        if region.lower.any() or region.upper.min() < min(high.max() for high in region.high) or not is_open.all():
            return None
        if traits(encoding.algebra).additive and encoding.machine and encoding.machine.dtype == INT:
            matrix = costs.reshape(is_open.shape)
            if (prices := sampled_prices(*region.low, -matrix if order.descending else matrix)) is not None:
                return order.sign * prices.astype(INT)
        is_small = fits(*is_open.shape) and self.network.allowed is None  # which the workspace starts in the same way
        return column_like(costs, [self.algebra.identity] * min(is_open.shape)) if is_small else None

    def _balances(self, edges: Array, flows: Array) -> Array:
        region = self.region
        placed = (np.concatenate([edges, region.forced]), np.concatenate([flows, region.lower_at(region.forced)]))
        totals = region.totals(*placed)
        rows, columns = (low.astype(self.kind) - total for low, total in zip(region.low, totals))
        hub = column([exact_sum(columns) - exact_sum(rows)])
        return np.concatenate([region.net(rows, columns), hub]).astype(self.kind)

    def _staircase(self, is_open: Array) -> Array:
        """The cells of the north-west corner rule, which make most problems feasible from the start."""
        most = max(1, *map(magnitude, self.region.high))
        shares = [np.cumsum(low / most + high / most + 1e-9 / len(low), dtype=float) for low, high in self._sides()]
        ends = [share / share[-1] for share in shares]
        marks = np.concatenate([[0], ends[ROWS][:-1], ends[COLUMNS][:-1]])
        rows, columns = (np.searchsorted(end[:-1], marks, side="right") for end in ends)
        cells = distinct(np.asarray(rows * len(ends[COLUMNS]) + columns))
        return cells[is_open.flat[cells]]

    def _sides(self) -> list[Array]:
        return [np.array(side, self.kind) for side in zip(self.region.low, self.region.high)]

    def _add_ranges(self) -> None:
        limits, height = self.region, self.network.shape[0]
        spare = np.concatenate(limits.high) - np.concatenate(limits.low)
        nodes = np.flatnonzero(spare > 0)
        hub, is_row = self.first_column + self.network.shape[1], nodes < height
        tails, heads = np.where(is_row, hub, nodes - height + self.first_column), np.where(is_row, nodes, hub)
        nothing = np.zeros(len(nodes), INT)
        self._add(tails, heads, cell=nothing + NONE, lower=nothing, capacity=spare[nodes], flow=nothing)

    def _add_cells(self, edges: Array, flows: Array) -> None:
        (rows, columns), lower = self.network.ends(edges), self.region.lower_at(edges)
        capacity = self.region.upper_at(edges) - lower
        self._add(rows, columns + self.first_column, cell=edges, lower=lower, capacity=capacity, flow=flows)

    def _add(self, tails: Array, heads: Array, **fields: Array) -> None:
        self.simplex.make_room(self.tier, len(tails), tail=tails, head=heads, **fields)

    def grow(self, rows: Array, columns: Array, costs: Array) -> None:
        """Add edges to a list with linear costs and one upper limit for all. They are numbered on from its last."""
        slopes: Any = self.simplex.slopes
        cells, nothing = len(slopes.slopes) + np.arange(len(costs)), np.zeros(len(costs), INT)
        slopes.slopes = self.tier.vector(np.r_[self.tier.array(slopes.slopes), costs])
        capacity = self.region.upper_at(cells)
        self._add(rows, columns + self.first_column, cell=cells, lower=nothing, capacity=capacity, flow=nothing)

    def finish(self) -> Outcome:
        tier, simplex = self.tier, self.simplex
        if self.pricing is None:
            stages = Stages(tier, simplex, self.plenty) if self.wants_start else None
            if stages and (start := stages.search(self.algebra, terms(self.network.shape))):
                if start.is_optimal:
                    return self._read(stages.cells, start.flows, start.potentials, np.zeros(simplex.tree.root, bool))
                stages.cross_over(start, self.step)
            if stages and not (start and start.is_feasible) and (lacks := lacking(self.region)).any():
                return Outcome(_NOTHING, _NOTHING, _NOTHING, lacks, tier.compiled)  # which the simplex is slow to see
            tier.run(simplex.refine, self.step, self.last_step)
            return self.outcome()
        while True:
            simplex.make_room(tier, max(simplex.count, 6 * self.pricing.most_cells))
            if tier.run(self.pricing.optimise, self.step):
                return self.outcome()

    def outcome(self) -> Outcome:
        tier, simplex, tree = self.tier, self.simplex, self.simplex.tree
        cells, flows = (tier.array(simplex.arcs, simplex.count, name) for name in ("cell", "flow"))
        arcs, up, down = (tier.array(tree.nodes, tree.root, name) for name in ("arc", "room_up", "room_down"))
        nodes, integers = np.flatnonzero(arcs != NONE), self.segments.integers
        upwards = tier.array(simplex.arcs, simplex.count, "tail")[arcs[nodes]] == nodes
        full = np.flatnonzero(flows != np.zeros((), flows.dtype))
        cells = cells[np.r_[full, arcs[nodes]]]
        flows = np.r_[integers(flows[full]), integers(np.where(upwards, down[nodes], up[nodes]))].astype(self.kind)
        potentials, lacks = tier.value_array(tree.potentials, tree.root), tier.array(tree.lacks, tree.root) > 0
        return self._read(cells, flows, potentials, lacks)

    def _read(self, cells: Array, flows: Array, potentials: Array, lacks: Array) -> Outcome:
        """A cell may have several flows, which add up."""
        used = (cells != NONE) & (flows > 0)
        cells, flows = cells[used], flows[used].astype(self.kind, copy=False)
        order, edges = cells.argsort(), distinct(np.concatenate([cells, self.region.forced]))
        amounts = self.region.lower_at(edges).astype(self.kind)
        np.add.at(amounts, np.searchsorted(edges, cells[order]), flows[order])
        return Outcome(edges, column(amounts), self.restore(self._prices(potentials)), lacks, self.tier.compiled)

    def _prices(self, potentials: Array) -> Array:
        height, subtract = self.network.shape[0], self.algebra.subtract
        if potentials.dtype == INT and traits(self.algebra).additive and magnitude(potentials) < INT_LIMIT:
            above = potentials[:-1] - potentials[-1]
            return np.concatenate([-above[:height], above[self.first_column :]])
        *others, hub = potentials.tolist()
        prices = [subtract(hub, x) for x in others[:height]] + [subtract(x, hub) for x in others[self.first_column :]]
        return column_like(potentials, prices)
