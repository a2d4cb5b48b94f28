"""The start with the cheapest edges, the loop over the over-exposed nodes, and what a run leaves behind."""

from typing import Any, NamedTuple, TypeAlias

import numpy as np

from _edmonds_jit import NONE
from algebra._numeric import FLOAT, INT, Array
from algebra._shared import Encoding, Tier, solve_in_tier, traits
from costgraph._pricing import WarmStart
from costgraph._shared import COLUMNS, ROWS, Earlier, Network, Region
from matching._paths.auction import as_costs, auctioned, can_price
from matching._paths.flow import Flow
from matching._paths.restart import ROUNDING, Restart, restart
from matching._paths.rows import MatrixRows, rows_of
from matching._paths.search import STRANDED, Search

SPARE_EDGES = 31  # among a row's candidate edges, beyond those that it may use
_BAND = 128  # rows

Start: TypeAlias = WarmStart | Earlier
"""Prices from column generation, or what the caller's earlier result says about an assignment."""


def terms(shape: tuple[int, int]) -> int:
    """A bound on the costs in any value: potentials and distances are differences of alternating paths."""
    return 16 * (sum(shape) + 2)


class Stranded(NamedTuple):
    """The nodes that some excess reached without finding a way out."""

    side: int  # whose nodes took their cheapest edges
    masks: list[Array]  # of the rows, and of the columns
    has_hub: bool


class Outcome(NamedTuple):
    edges: Array  # ascending
    amounts: Array
    prices: list[Array]  # of the rows, and of the columns
    stranded: Stranded | None
    compiled: bool
    decisive: Array  # the first and last potentials, between which all others lay


class Engine:
    def __init__(self, tier: Tier, limits: Region, persists: bool) -> None:
        network, shape = limits.network, limits.network.shape
        rows = rows_of(tier, network, int(limits.high[ROWS].max(initial=0)) + SPARE_EDGES)
        self.algebra = tier.algebra
        self.identity = tier.identity
        self.rows = rows
        self.flow = Flow(tier, limits, min(network.costs.size, int(limits.high[ROWS].sum()) + 2))
        self.search = Search(tier, self.flow, rows)
        self.persists = persists  # whether to go on after some excess is stranded
        self.prices = tier.values(sum(shape))
        self.decisive = tier.values(2 * sum(shape) + 1)
        self.initial_prices = tier.values(0)  # the columns' first prices, if an auction or an earlier solve gave any
        self.initial_columns = tier.indices(0)  # each row's column there, which it prefers among equals
        self.leeway = tier.identity  # by which rounding may have made that column dearer than its equals
        self.patience = 0  # if positive: after so much searching, give up, so that an auction may find initial prices

    def start_from(self, tier: Tier, again: Restart) -> None:
        self.initial_prices, self.initial_columns = tier.value_vector(again.prices), tier.vector(again.columns)
        if again.scale:
            self.leeway = again.sign * again.scale * ROUNDING
        if isinstance(self.rows, MatrixRows):
            self.rows.earlier, self.rows.reach = self.initial_columns, tier.value_vector(again.reach)

    def solve(self) -> bool:
        """Says whether every limit was met. It may be called again after the costs are overwritten."""
        flow, search = self.flow, self.search
        flow.start()
        search.start()
        for column in range(len(self.initial_prices)):
            search.potentials[column] = self.initial_prices[column]
        self.rows.start(search.potentials)
        for index in range(len(self.rows.rows)):
            self.take_cheapest(index)
        for column in range(flow.column_count):
            flow.total[column] = 0
            least = (
                flow.high[column] if self.algebra.less(search.potentials[column], self.identity) else flow.low[column]
            )
            flow.send(column, flow.hub, NONE, min(max(flow.excess[column], least), flow.high[column]))
        for node in range(flow.hub):
            self.decisive[flow.hub + 1 + node] = search.potentials[node]
        feasible, search.watch.done, search.watch.total = True, 0, 0
        for node in range(flow.hub + 1):
            search.watch.total += max(0, flow.excess[node])
        for node in range(flow.hub + 1):
            while flow.excess[node] > 0 and search.labels[node].state != STRANDED:
                feasible &= search.relieve(node)
                if 0 < self.patience < search.effort:
                    return False
            if not feasible and not self.persists:
                break
        self.read_prices()
        return feasible

    def reduced(self, place: int) -> Any:
        arc = self.rows.arcs[place]
        return self.algebra.subtract(arc.cost, self.search.potentials[arc.column])

    def take_cheapest(self, index: int) -> None:
        """Step 1: as many edges as the row must have, and more while they cost less than nothing."""
        flow, less = self.flow, self.algebra.less
        node, taken, last = flow.column_count + index, 0, self.identity
        while True:
            place = self.cheapest_open(index)
            if place == NONE:
                break
            arc = self.rows.arcs[place]
            wanted = (flow.high[node] if less(self.reduced(place), self.identity) else flow.low[node]) - taken
            if wanted > 0 or taken == 0:
                last = self.reduced(place)
            if wanted <= 0:
                break
            amount = min(wanted, flow.capacity(arc.edge))
            flow.send(node, arc.column, arc.edge, amount)
            taken += amount
            if amount == wanted:
                break
        flow.total[node] = 0
        flow.send(flow.hub, node, NONE, max(taken, flow.low[node]))
        if flow.total[node] == flow.high[node] or less(self.identity, last):
            self.search.potentials[node] = self.algebra.subtract(self.identity, last)

    def cheapest_open(self, index: int) -> int:
        row, best, least = self.rows.rows[index], NONE, self.identity
        preferred = self.initial_columns[index] if len(self.initial_columns) > 0 else NONE
        for place in range(row.first, row.end):
            arc, reduced = self.rows.arcs[place], self.reduced(place)
            is_better = self.algebra.less(reduced, least)
            if arc.column == preferred:
                reduced = self.algebra.subtract(reduced, self.leeway)
                is_better = not self.algebra.less(least, reduced)
            if (not self.flow.is_full[arc.edge]) & ((best == NONE) | is_better):
                best, least = place, reduced
        self.search.watch.spend(row.end - row.first)
        return best

    def read_prices(self) -> None:
        potentials, hub = self.search.potentials, self.flow.hub
        for node in range(hub):
            one, other = (node, hub) if node < self.flow.column_count else (hub, node)
            self.prices[node] = self.algebra.subtract(potentials[one], potentials[other])
        for node in range(hub + 1):
            self.decisive[node] = potentials[node]

    def outcome(self, tier: Tier, feasible: bool, rounds: bool) -> Outcome:
        edges, amounts = (tier.array(self.flow.uses, self.flow.use_count, field) for field in ("edge", "amount"))
        order = np.flatnonzero(amounts)
        order = order[edges[order].argsort()]
        width, marks = self.flow.column_count, tier.array(self.search.labels, field="state") == STRANDED
        stranded = None if feasible else Stranded(ROWS, [marks[width:-1], marks[:width]], bool(marks[-1]))
        prices, decisive = tier.value_array(self.prices), tier.value_array(self.decisive, None if rounds else 0)
        return Outcome(
            edges[order], amounts[order], [prices[width:], prices[:width]], stranded, tier.compiled, decisive
        )


def _suits_auction(limits: Region, encoding: Encoding) -> bool:
    """Whether it is an assignment under a sum, with no more rows than columns."""
    network, ones = limits.network, (limits.low[ROWS], *limits.high)
    if not (traits(encoding.algebra).additive and network.costs.size and network.shape[ROWS] <= network.shape[COLUMNS]):
        return False
    return all((x == 1).all() for x in ones) and not np.ptp(limits.low[COLUMNS]) and can_price(encoding.costs)


def solve(limits: Region, encoding: Encoding, persists: bool = False, warm_start: Start | None = None) -> Outcome:
    """No edge may have a capacity of zero. The side that needs more edges chooses first, leaving less to mend."""
    network, costs = limits.network, encoding.costs
    if costs is not network.costs or costs.dtype not in (INT, FLOAT) or not traits(encoding.algebra).additive:
        warm_start = None
    if limits.low[COLUMNS].sum() <= limits.low[ROWS].sum():
        return _from_start(limits, encoding, persists, warm_start)
    turned = Region(network.transposed(), limits.low[::-1], limits.high[::-1], limits.upper.T)
    return _turned_back(_from_start(turned, encoding.map(_transposed), persists, _turned(warm_start)), network)


def _from_start(limits: Region, encoding: Encoding, persists: bool, start: Start | None) -> Outcome:
    """A restart that strands some excess is dropped, so that it never changes the nodes that an error names."""
    if isinstance(start, Earlier):
        again = restart(start, limits.network, traits(encoding.algebra).sign)
        if again and (outcome := _solve(limits, encoding, False, None, again)).stranded is None:
            return outcome
        start = None
    elif start is not None:  # the prices of a limit's exits are nothing
        rows, columns = (np.r_[x, np.zeros(count - len(x))] for x, count in zip(start, limits.network.shape))
        start = rows, columns
    return _solve(limits, encoding, persists, start)


def _solve(
    limits: Region, encoding: Encoding, persists: bool, warm_start: WarmStart | None, again: Restart | None = None
) -> Outcome:
    network, costs, sign = limits.network, encoding.costs, traits(encoding.algebra).sign

    def run(tier: Tier) -> Outcome:
        engine = Engine(tier, limits, persists)
        if again:
            engine.start_from(tier, again)
        if _suits_auction(limits, encoding):
            engine.patience = 1000 + network.shape[0] + costs.size // 40  # measured: a third of an auction's time
            engine.patience *= 2 if again and network.is_dense else 1  # an auction would throw the start away
        if warm_start is not None:
            prices, may_have_room = warm_start[COLUMNS], limits.low[COLUMNS] < limits.high[COLUMNS]
            prices = np.where(may_have_room, prices.clip(max=0), prices)
            engine.initial_prices = tier.value_vector(sign * as_costs(network, costs, prices))
        feasible = tier.run(engine.solve)
        if 0 < engine.patience < engine.search.effort:
            prices, columns = auctioned(network, costs, sign, warm_start)
            engine.patience, engine.initial_prices = 0, tier.value_vector(prices)
            engine.initial_columns = tier.vector(columns.astype(np.int32))
            if isinstance(engine.rows, MatrixRows):
                engine.rows.earlier, engine.rows.reach = tier.indices(0), tier.values(0)
            feasible = tier.run(engine.solve)
        outcome = engine.outcome(tier, feasible, encoding.rounds)
        if again and again.scale:  # the leeway is rounding too
            return outcome._replace(decisive=np.r_[outcome.decisive, again.scale])
        return outcome

    work = network.costs.size // (2 if network.is_dense else 1) + 20 * len(limits.low[ROWS]) + len(limits.low[COLUMNS])
    return solve_in_tier(encoding, "dense paths" if network.is_dense else "paths", work, run)


def _transposed(costs: Array) -> Array:
    """A band at a time, which stays in the cache. That is three times as quick as NumPy's copy of a large matrix."""
    if costs.ndim != 2 or costs.T.flags.c_contiguous:
        return costs.T
    turned = np.empty(costs.shape[::-1], costs.dtype)
    for top in range(0, len(costs), _BAND):
        turned[:, top : top + _BAND] = costs[top : top + _BAND].T
    return turned


def _turned(start: Start | None) -> Start | None:
    """Rough prices are left behind, since they slow the paths where the longer side is much the longer."""
    if isinstance(start, Earlier):
        return start._replace(rows=start.columns, columns=start.rows, tails=start.heads, heads=start.tails)
    return None


def _turned_back(outcome: Outcome, network: Network) -> Outcome:
    edges, amounts, stranded = outcome.edges, outcome.amounts, outcome.stranded
    if network.is_dense:
        columns, rows = np.divmod(edges, network.shape[0])
        edges = rows * network.shape[1] + columns
        edges, amounts = np.sort(edges), amounts[edges.argsort()]
    stranded = stranded and Stranded(COLUMNS, stranded.masks[::-1], stranded.has_hub)
    return outcome._replace(edges=edges, amounts=amounts, prices=outcome.prices[::-1], stranded=stranded)
