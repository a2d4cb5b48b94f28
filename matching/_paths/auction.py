"""Starting prices for a hard assignment, from Bertsekas' auction with a shrinking step.

Paths grow long when all rows crowd the same columns, and on a large sparse graph. An auction does not mind either,
but it ends only near the optimum. Any prices are a valid start for the paths, which finish exactly. So nothing
here affects the answer's cost, and all of it is done roughly, on floats that are to be minimised.
"""

import math

import numpy as np

from _edmonds_jit import NONE, prefetch
from algebra._numeric import Array
from algebra._shared import SUM, Costs, Tier, solve_in_tier
from costgraph._pricing import WarmStart
from costgraph._shared import EventQueue, Network
from matching._paths.rows import rows_of

SHRINK = 7  # the step, from one round to the next
MOST_BIDS = 200  # for each column in a round; beyond that there may be no assignment at all
TIGHTENINGS = 6
LISTED = 12  # cells of a matrix's row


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
        """A round, which gives the number of rows that changed columns or NONE; or the tightening."""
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


def starting_prices(network: Network, costs: Array, is_whole: bool, warm_start: WarmStart | None) -> Array | None:
    """Of the columns, for these costs in place of the network's. The highest is 0. None if the auction fails."""
    (height, width), places = network.shape, np.arange(1001) * 2654435761 % costs.size
    (rows, columns), (tails, heads) = warm_start or (np.zeros(height), np.zeros(width)), network.ends(places)
    sample = np.sort(costs.flat[places] - rows[tails] - columns[heads])
    spread = float(sample[900] - sample[0])

    def run(tier: Tier) -> Array | None:
        auction, changes = _Auction(tier, network, spread, columns), height
        while auction.step > (0.1 / width if is_whole else spread * 1e-13) and changes > height // 1000:
            auction.step /= SHRINK
            if (changes := tier.run(auction.run, 0)) == NONE:
                return None
        auction.order = tier.vector(tier.array(auction.turn, height).argsort().astype(np.int32))
        tier.run(auction.run, 1)
        prices, spare = tier.value_array(auction.prices), tier.array(auction.held)[height:]
        prices = prices - (prices[spare].min() if len(spare) else prices.max())
        return np.where(prices < 0, prices, 0.0)

    encoding = Costs(SUM, costs).encode(0)
    return solve_in_tier(encoding, "auction", 10 * costs.size, run) if 0 < spread < 1e290 else None
