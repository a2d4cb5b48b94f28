"""Starting prices for a hard assignment, from Bertsekas' auction with a shrinking step.

Paths grow long when all rows contend for the same columns, and on a large sparse graph. An auction minds neither,
but it ends only near the optimum. Any prices are a valid start for the paths, which finish exactly. So nothing
here affects the answer's cost, and all of it is done roughly, on floats that are to be minimised.

The start does decide among ties. So the costs are counted in a unit that their values give, whatever their dtype.
"""

import math

import numpy as np

from _edmonds_jit import NONE, prefetch
from algebra._numeric import FLOAT, INT, INT_LIMIT, JUMP, Array, exact_in_floats, magnitude, objects
from algebra._shared import SUM, Costs, Tier, solve_in_tier
from costgraph._pricing import WarmStart
from costgraph._shared import SCATTER, EventQueue, Network
from matching._paths.rows import rows_of

SHRINK = 7  # the step, from one phase to the next
MOST_BIDS = 200  # for each column in a phase; beyond that there may be no assignment at all
TIGHTENINGS = 6
LISTED = 12  # cells of a matrix's row
_SAMPLE = 1001  # costs that stand for all
_FINEST_STEP = 1e-13  # as a share of the spread: a smaller bid would be lost in a price's rounding
_WHOLE_STEP = 2**-9  # of a unit, at which whole prices are nearly always optimal; finer bids only break ties
_WIDEST = 1e290  # spread, since a price may fall by it at each of very many bids
_CUT = (3 - math.sqrt(5)) / 2  # added before rounding down. Prices gather at simple fractions, and it is far from all


class _Auction:
    """Rows beyond the real ones make the problem square. To them every column costs nothing."""

    def __init__(self, tier: Tier, network: Network, spread: float, prices: Array) -> None:
        self.height, self.width = network.shape
        self.rows = rows_of(tier, network, LISTED)
        self.prices = tier.vector(prices.copy())
        self.owner, self.held, self.waiting = (tier.indices(self.width, NONE) for _ in range(3))
        self.turn = tier.integers(self.width)  # of each row's latest bid
        self.order = tier.indices(0)  # the rows by their turns
        self.dearest = EventQueue(tier, self.width)  # the columns by minus their price, which may be out of date
        self.spread, self.step = spread, spread
        self.watch = self.rows.watch

    def run(self, is_last: int) -> int:
        """A phase, which gives the number of rows that changed columns or NONE; or the tightening."""
        if is_last:
            for _ in range(TIGHTENINGS):
                for place in range(len(self.order)):
                    self.tighten(self.order[place])
            return 0
        if self.owner[0] == NONE:
            self.rows.start(self.prices)
            for column in range(self.width if self.height < self.width else 0):
                self.dearest.schedule(column, -self.prices[column], False)
        return self.count_changes() if self.sell() else NONE

    def sell(self) -> bool:
        """The waiting rows form a ring, and each bid puts the loser at its end."""
        for index in range(self.width):
            self.owner[index], self.waiting[index] = NONE, index
        front, back, count = 0, 0, self.width
        for turn in range(MOST_BIDS * self.width):
            row = self.waiting[front]
            front = self.after(front)
            if count > 16:
                self.look_ahead(front)
            column = self.bid(row) if row < self.height else self.bid_for_any()
            if column == NONE:
                return False
            loser, self.owner[column], self.turn[row] = self.owner[column], row, turn
            if loser != NONE:
                self.waiting[back], back = loser, self.after(back)
            count -= loser == NONE
            if count == 0:
                return True
            self.watch.spend(16)
        return False

    def after(self, place: int) -> int:
        return place + 1 if place + 1 < self.width else 0

    def look_ahead(self, front: int) -> None:
        if front + 16 < self.width and self.waiting[front + 6] < self.height:
            prefetch(self.rows.rows, self.waiting[front + 15])
            first = self.rows.rows[self.waiting[front + 6]].first
            for place in range(first, first + 12, 4):
                prefetch(self.rows.arcs, place)

    def best_two(self, index: int) -> tuple[int, float, float]:
        row, best, least, second = self.rows.rows[index], NONE, math.inf, math.inf
        for place in range(row.first, row.end):
            arc = self.rows.arcs[place]
            net = arc.cost - self.prices[arc.column]
            best = arc.column if net < least else best
            least, second = min(least, net), min(second, max(least, net))
        return best, least, second

    def bid(self, index: int) -> int:
        row = self.rows.rows[index]
        column, least, second = self.best_two(index)
        if row.has_more and row.bound < least:
            self.rows.refresh(index, self.prices)
            column, least, second = self.best_two(index)
        if column != NONE:
            second = min(second, row.bound) if row.has_more else second
            self.prices[column] -= min(second - least, self.spread) + self.step
        return column

    def bid_for_any(self) -> int:
        while True:
            column = self.dearest.events[1].slot
            is_current = self.dearest.first_time() == -self.prices[column]
            self.prices[column] -= self.step * is_current
            self.dearest.schedule(column, -self.prices[column], False)
            if is_current:
                return column

    def count_changes(self) -> int:
        changes = 0
        for column in range(self.width):
            row = self.owner[column]
            changes += (self.held[row] != column) & (row < self.height)
            self.held[row] = column
        return changes

    def tighten(self, index: int) -> None:
        """Raise the price of the row's column until the row prefers it. That may in turn tempt a later bidder."""
        row, own, other = self.rows.rows[index], math.nan, math.inf
        for place in range(row.first, row.end):
            arc = self.rows.arcs[place]
            net = arc.cost - self.prices[arc.column]
            if arc.column == self.held[index]:
                own = min(net, own)
            else:
                other = min(other, net)
        if own >= other:
            self.prices[self.held[index]] += own - other + self.step / 64


def can_price(costs: Array) -> bool:
    """Whether these are machine numbers, or would be if they were counted in their unit."""
    if costs.dtype != object:
        return costs.dtype in (INT, FLOAT)
    return all(isinstance(x, int) for x in costs.flat) and magnitude(costs) < INT_LIMIT * unit_of(costs)


def _places(costs: Array) -> Array:
    return np.arange(_SAMPLE) * SCATTER % costs.size


def unit_of(costs: Array) -> float:
    """The greatest common divisor of a sample. It is 0 for floats so fine that their differences round."""
    sample = costs.flat[_places(costs)]
    if costs.dtype != FLOAT:
        return math.gcd(*sample.tolist()) or 1
    place = math.frexp(magnitude(sample) / exact_in_floats(4))[1]
    multiples = np.ldexp(sample, -place)
    is_whole = (multiples == np.rint(multiples)).all()
    return math.ldexp(np.gcd.reduce(multiples.astype(INT)), place) or 1 if is_whole else 0


def as_costs(network: Network, costs: Array, prices: Array | None, unit: float = 1) -> Array:
    """Rough prices, counted in this unit, as whole multiples of the costs' own unit. Empty if they are of no use."""
    bounds = (
        2 * sum(network.shape) * (magnitude(x) / unit) for x in (costs.flat[_places(costs)], costs)
    )  # as in `terms`
    if prices is None or not any(magnitude(prices) <= bound for bound in bounds):
        return costs.ravel()[:0]
    if not (own := unit_of(costs)):
        return prices
    multiples = np.floor(prices / (own / unit) + _CUT)
    if costs.dtype == FLOAT:
        return multiples * own
    fits = costs.dtype == INT and (magnitude(multiples) + 1) * own < INT_LIMIT
    return multiples.astype(INT) * own if fits else objects(int(x) * own for x in multiples.tolist())


def auctioned(network: Network, costs: Array, sign: int, warm_start: WarmStart | None) -> tuple[Array, Array]:
    """Starting prices of the columns, for these costs in place of the network's, and each row's column.

    Both are empty if the auction fails.
    """
    unit, (height, width) = unit_of(costs), network.shape
    scale = sign * (unit or 1)
    with np.errstate(over="ignore"):  # a cost outside the sample may be far larger, and then draws no bid
        floats = (costs if scale == 1 else costs / scale).astype(FLOAT, copy=False)
    rows, columns = (x / abs(scale) for x in warm_start) if warm_start else (np.zeros(height), np.zeros(width))
    prices, held = starting_prices(network, floats, unit > 0, (rows, columns)) or (None, np.empty(0, INT))
    return sign * as_costs(network, costs, prices, abs(scale)), held


def starting_prices(
    network: Network, costs: Array, is_whole: bool, warm_start: WarmStart
) -> tuple[Array, Array] | None:
    """The highest is 0. Also gives each row's column. None if the auction fails."""
    height, (rows, columns), places = network.shape[0], warm_start, _places(costs)
    tails, heads = network.ends(places)
    sample = np.sort(costs.flat[places] - rows[tails] - columns[heads])
    rises = sample[_SAMPLE // 100 : _SAMPLE * 9 // 10] - sample[0]  # without the dearest tenth, which may be stand-ins
    jumps = np.flatnonzero((rises[1:] / JUMP > rises[:-1]) & (rises[:-1] > 0))  # or so may many more
    spread = float(rises[jumps[0] if len(jumps) else -1])
    last_step = max(is_whole * _WHOLE_STEP, spread * _FINEST_STEP)

    def run(tier: Tier) -> tuple[Array, Array] | None:
        auction, changes = _Auction(tier, network, spread, columns), height
        while auction.step > last_step and changes > height // 1000:
            auction.step /= SHRINK
            if (changes := tier.run(auction.run, 0)) == NONE:
                return None
        auction.order = tier.vector(tier.array(auction.turn, height).argsort().astype(np.int32))
        tier.run(auction.run, 1)
        prices, (held, spare) = tier.value_array(auction.prices), np.split(tier.array(auction.held), [height])
        prices = prices - (prices[spare].min() if len(spare) else prices.max())
        return np.where(prices < 0, prices, 0.0), held

    encoding = Costs(SUM, costs).encode(0)
    return solve_in_tier(encoding, "auction", 10 * costs.size, run) if 0 < spread < _WIDEST else None
