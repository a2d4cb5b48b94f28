"""Running the simplex on a problem: the hub for ranges, pricing, and the halving of the step."""

import functools
from collections.abc import Callable
from typing import Any, NamedTuple, TypeVar

import numpy as np
from attrs import evolve

from _edmonds_jit import NONE
from algebra._numeric import INT, INT_LIMIT, Array, column, column_like, distinct, magnitude, width_for
from algebra._shared import Encoding, Tier, solve_in_tier, traits
from costgraph._bounds import exact_sum
from costgraph._earlier import Earlier, is_thin
from costgraph._flows import Region
from costgraph._maxflow import lacking
from costgraph._potentials import COLUMNS, ROWS
from costgraph._simplex.amounts import Segments, WideSegments, fits_a_word
from costgraph._simplex.arcs import Arcs, balances_of
from costgraph._simplex.engine import LEAST_BLOCK, Simplex, Slopes
from costgraph._simplex.pricing import Pricing
from costgraph._simplex.sample import sampled_prices
from costgraph._simplex.small import fits
from costgraph._simplex.start.crossover import Crossover
from costgraph._simplex.start.resuming import Resumed, resumed, resumed_prices
from costgraph._simplex.start.stages import Stages, Start, is_worth_a_start

T = TypeVar("T")

WORTH_PRICING = 1000  # cells of a matrix
LEAST_RESUMED = 2000  # edges or cells; with fewer, an earlier result saves less than it costs to read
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
    """The simplex on a region, after whatever gives it a start."""

    def __init__(self, tier: Tier, region: Region, model: Model, leaves: int = 0) -> None:
        """The first ``leaves`` edges become the first arcs, by which nodes may be hung."""
        self.tier, self.region, self.network, self.model = tier, region, region.network, model
        self.first_column, self.plenty = region.first_column, _plenty(region, model)
        self.algebra, self.restore = model.encoding.algebra, model.encoding.restore
        self.kind = INT if self.plenty < INT_LIMIT else np.dtype(object)
        self.segments = (tier.compiled and _segments(region, model)) or Segments()
        self.step = model.first_step or (1 << self.plenty.bit_length() if self.segments.dtype == INT else 1)
        self.last_step = 1 if model.first_step else self.step
        self.slopes, self.balances = model.slopes(tier), balances_of(region, self.kind)
        self.reach = (terms(self.network.shape) - len(self.balances)) // 3  # a value is three potentials and a path
        self.is_open = self.network.usable() & (region.upper > region.lower)
        self.is_priced = self.network.is_dense and model.first_step is None
        earlier, is_free = self._earlier(), self.is_priced and self._is_free()
        by_prices = is_free and is_thin(self.network.shape)
        self.resumed, self.prices = self._resume(earlier) if earlier and not by_prices else None, None
        if self.resumed:
            return
        self.prices = self._initial_prices(earlier if by_prices else None) if is_free else None
        self.is_priced &= self.prices is not None or self.is_open.size > WORTH_PRICING
        if self.is_priced:
            edges = self._staircase(self.is_open) if self.prices is None else _NOTHING
        else:
            edges = np.flatnonzero(self.is_open)
        self.arcs = Arcs.of_region(region, edges, leaves)
        if model.start is not None:
            flows = np.where(self.arcs.cell == NONE, 0, model.start.take(self.arcs.cell))
            self.arcs = self.arcs._replace(flow=flows.astype(self.kind))

    def _earlier(self) -> Earlier | None:
        earlier, network = self.region.earlier, self.network
        if earlier is None or self.model.first_step or network.costs.size < LEAST_RESUMED:
            return None
        return earlier if not network.is_dense or earlier.suits(network.graph, traits(network.algebra).sign) else None

    def _resume(self, earlier: Earlier) -> Resumed | None:
        """Of a matrix, only the cells that were used become arcs."""
        network = self.network
        edges = distinct(earlier.tails * network.shape[1] + earlier.heads) if network.is_dense else None
        edges = np.flatnonzero(self.is_open) if edges is None else edges[self.is_open.take(edges)]
        self.arcs = Arcs.of_region(self.region, edges, 0)
        return resumed(self.region, self.model.encoding, self.arcs, self.balances, self.reach)

    @functools.cached_property
    def simplex(self) -> Simplex:
        """With the flow that the arcs have on first use."""
        balances, is_convex = self.arcs.left(self.balances), bool(self.model.first_step)
        simplex = Simplex(self.tier, self.slopes, self.segments, balances, self.plenty, is_convex)
        simplex.make_room(self.tier, len(self.arcs.cell), **self.arcs._asdict())
        if self.region.passes_on and not is_convex:  # a pivot costs more where a tree is bushy
            degree = simplex.count / max(1, self.network.shape[0])
            simplex.least_block += int(1.4 * simplex.count**0.5 * min(1, degree / 8) ** 2)
        return simplex

    def _is_free(self) -> bool:
        """Whether a matrix has a sum with exact amounts, and no limit that could bind."""
        region = self.region
        if not (traits(self.network.algebra).additive and all(map(np.array_equal, region.low, region.high))):
            return False
        is_limited = region.lower.any() or region.upper.min() < min(high.max() for high in region.high)
        return not is_limited and bool(self.is_open.all())

    def _initial_prices(self, earlier: Earlier | None) -> Array | None:
        """For a free matrix: an earlier result's, a sample's, or in a small matrix none at all."""
        region, encoding, shape = self.region, self.model.encoding, self.network.shape
        if traits(encoding.algebra).additive and encoding.machine and encoding.machine.dtype == INT:
            sign, matrix = traits(self.network.algebra).sign, encoding.costs.reshape(shape)
            matrix = -matrix if sign < 0 else matrix
            prices = earlier and resumed_prices(region, encoding, matrix)
            if (prices := sampled_prices(*region.low, matrix) if prices is None else prices) is not None:
                return sign * prices.astype(INT)
        is_small = fits(*shape) and self.network.allowed is None  # which the workspace starts in the same way
        return column_like(encoding.costs, [self.algebra.identity] * min(shape)) if is_small else None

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

    def grow(self, rows: Array, columns: Array, costs: Array) -> None:
        """Add edges to a list with linear costs and one upper limit for all. They are numbered on from its last."""
        slopes: Any = self.slopes
        cells, nothing = len(slopes.slopes) + np.arange(len(costs)), np.zeros(len(costs), INT)
        slopes.slopes = self.tier.vector(np.r_[self.tier.array(slopes.slopes), costs])
        arcs = Arcs(rows, columns + self.first_column, cells, nothing, self.region.upper_at(cells), nothing)
        self.simplex.make_room(self.tier, len(cells), **arcs._asdict())

    def finish(self) -> Outcome:
        start, has_few_faults = self.resumed or (None, False)
        if self.is_priced:
            self._cross_over(start)
            return self._by_pricing()
        is_large = not self.model.first_step and is_worth_a_start(len(self.balances), len(self.arcs.cell))
        has_hub = False
        if has_few_faults or (is_large and not start):
            stages = Stages(self.tier, self.arcs, self.balances, start)
            start, has_hub = stages.search(self.algebra, self.slopes, self.reach), stages.flow.has_hub
        if start and start.is_optimal:
            return self._read(self.arcs.cell, start.flows, start.potentials, np.zeros(len(self.balances), bool))
        if is_large and not (start and start.is_feasible) and (lacks := lacking(self.region)).any():
            return Outcome(_NOTHING, _NOTHING, _NOTHING, lacks, self.tier.compiled)  # which the simplex is slow to see
        if self._cross_over(start) or has_hub:  # then the pivots are cheap
            self.simplex.least_block = LEAST_BLOCK
        self.tier.run(self.simplex.refine, self.step, self.last_step)
        return self.outcome()

    def _cross_over(self, start: Start | None) -> bool:
        """Make it the basis, unless it leaves more to get rid of than the form of the amounts can hold."""
        if start is None:
            return False
        arcs = self.arcs._replace(flow=start.flows)
        if (left := exact_sum(abs(arcs.left(self.balances)))) > self.plenty and not fits_a_word(left):
            return False
        self.arcs, self.plenty = arcs, max(left, self.plenty)
        self.tier.run(Crossover(self.tier, self.simplex, self.tier.value_vector(start.potentials)).run, self.step)
        return True

    def _by_pricing(self) -> Outcome:
        tier, region, simplex = self.tier, self.region, self.simplex
        self.is_open.flat[self.arcs.cell[self.arcs.cell != NONE]] = False
        limits = region.lower, region.upper if self.prices is None else np.array([self.plenty], self.kind)
        prices = tier.values(0) if self.prices is None else tier.value_vector(self.prices)
        pricing = Pricing(tier, simplex, self.is_open, limits, prices)
        while True:
            simplex.make_room(tier, max(simplex.count, 6 * pricing.most_cells))
            if tier.run(pricing.optimise, self.step):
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
        used = np.flatnonzero(flows)
        used = used[cells[used] != NONE]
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
