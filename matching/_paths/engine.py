"""The start with the cheapest edges, the loop over the over-exposed nodes, and what a run leaves behind."""

from typing import Any, NamedTuple

import numpy as np
from attrs import evolve

from _edmonds_jit import NONE
from algebra._shared import INT, Array, Encoding, Tier, solve_in_tier
from costgraph import Bipartite
from costgraph._shared import COLUMNS, ROWS, Network, Region
from matching._paths.flow import Flow
from matching._paths.rows import ListedRows, MatrixRows
from matching._paths.search import STRANDED, Search

SPARE_EDGES = 31  # on a row's shortlist, beyond those that it may use
SAMPLED = 3  # every third row and column make the smaller problem
PATIENCE = 16  # scans of whole rows, for each row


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
        rows: ListedRows | MatrixRows
        self.is_small_square = shape[1] <= 2 * (1 + SPARE_EDGES) and _is_full_square(limits)  # no shortlists
        if network.is_dense:
            allowed = np.empty(0, bool) if network.allowed is None else network.allowed
            length = int(limits.high[ROWS].max()) + SPARE_EDGES
            rows = MatrixRows(tier, shape, allowed, length if 2 * length < shape[1] else shape[1])
        else:
            rows = ListedRows(tier, shape[0], network.tails, network.heads)
        self.algebra = tier.algebra
        self.identity = tier.identity
        self.rows = rows
        self.flow = Flow(tier, limits, min(network.costs.size, int(limits.high[ROWS].sum()) + 2))
        self.search = Search(tier, self.flow, rows)
        self.persists = persists  # whether to go on after some excess is stranded
        self.prices = tier.values(sum(shape))
        self.decisive = tier.values(2 * sum(shape) + 1)
        self.advice = tier.values(0)  # the prices of every `SAMPLED`-th row, if a smaller problem was solved first
        self.patience = 0  # if positive: after so many scans of whole rows, give up and ask for advice

    def solve(self) -> bool:
        """Says whether every limit was met. It may be called again after the costs are overwritten."""
        flow, search = self.flow, self.search
        flow.start()
        search.start()
        self.price_columns()
        self.rows.start(search.potentials)
        for index in range(len(self.rows.rows)):
            self.take_cheapest(index)
        for column in range(flow.column_count):
            flow.total[column] = 0
            flow.send(column, flow.hub, NONE, min(max(flow.excess[column], flow.low[column]), flow.high[column]))
        for node in range(flow.hub):
            self.decisive[flow.hub + 1 + node] = search.potentials[node]
        feasible, search.watch.done, search.watch.total = True, 0, 0
        for node in range(flow.hub + 1):
            search.watch.total += max(0, flow.excess[node])
        for node in range(flow.hub + 1):
            while flow.excess[node] > 0 and search.labels[node].state != STRANDED:
                feasible &= search.relieve(node)
                if 0 < self.patience < search.whole_scans:
                    return False
            if not feasible and not self.persists:
                break
        self.read_prices()
        return feasible

    def price_columns(self) -> None:
        """Start from potentials that spread the rows' cheapest edges out. Exact degrees permit any start."""
        costs, width = self.rows.costs, self.rows.width
        for place in range(len(self.advice)):
            self.allow_for(place * SAMPLED, self.advice[place])
        for index in range(width if self.is_small_square else 0):
            least = costs[index * width]
            for edge in range(index * width + 1, (index + 1) * width):
                least = costs[edge] if self.algebra.less(costs[edge], least) else least
            self.allow_for(index, least)

    def allow_for(self, index: int, price: Any) -> None:
        """Give each column the highest potential that this row, at this price, and those before it allow."""
        potentials, width = self.search.potentials, self.rows.width
        for column in range(width):
            reduced, known = self.algebra.subtract(self.rows.costs[index * width + column], price), potentials[column]
            potentials[column] = reduced if index == 0 or self.algebra.less(reduced, known) else known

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
        for place in range(row.first, row.end):
            reduced = self.reduced(place)
            if (not self.flow.is_full[self.rows.arcs[place].edge]) & (
                (best == NONE) | self.algebra.less(reduced, least)
            ):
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

    def outcome(self, tier: Tier, feasible: Any) -> Outcome:
        edges, amounts = (tier.array(self.flow.uses, self.flow.use_count, field) for field in ("edge", "amount"))
        order = np.flatnonzero(amounts)
        order = order[edges[order].argsort()]
        width, marks = self.flow.column_count, tier.array(self.search.labels, field="state") == STRANDED
        stranded = None if feasible else Stranded(ROWS, [marks[width:-1], marks[:width]], bool(marks[-1]))
        prices, decisive = tier.value_array(self.prices), tier.value_array(self.decisive)
        return Outcome(
            edges[order], amounts[order], [prices[width:], prices[:width]], stranded, tier.compiled, decisive
        )


def _is_full_square(limits: Region) -> bool:
    """A full square assignment, of which any square part is one too."""
    network = limits.network
    is_square = network.is_dense and network.allowed is None and network.shape[0] == network.shape[1]
    return is_square and all((limit == 1).all() for limit in (*limits.low, *limits.high))


def _advice(limits: Region, encoding: Encoding) -> Array:
    """When all rows crowd the same few columns, shortlists fail. A sample's prices spread them out."""
    costs, ones = limits.network.costs[::SAMPLED, ::SAMPLED], limits.low[ROWS][::SAMPLED]
    sample = evolve(limits.network, graph=Bipartite._from_cells(costs, None), costs=costs)
    sampled = encoding.map(lambda costs: costs[::SAMPLED, ::SAMPLED])
    return solve(Region(sample, (ones, ones), (ones, ones), np.ones((), INT)), sampled).prices[ROWS]


def solve(limits: Region, encoding: Encoding, persists: bool = False) -> Outcome:
    """No edge may have a capacity of zero. The side that must have more edges chooses first, which leaves less to mend."""
    network = limits.network
    if limits.low[COLUMNS].sum() > limits.low[ROWS].sum():
        turned = Region(network.transposed(), limits.low[::-1], limits.high[::-1], limits.upper.T)
        return _turned_back(solve(turned, encoding.map(np.transpose), persists), network)

    def run(tier: Tier) -> Outcome:
        engine = Engine(tier, limits, persists)
        engine.patience = PATIENCE * network.shape[0] if _is_full_square(limits) else 0
        feasible = tier.run(engine.solve)
        if engine.patience and not feasible:
            engine.patience, engine.advice = 0, tier.value_vector(_advice(limits, encoding))
            feasible = tier.run(engine.solve)
        return engine.outcome(tier, feasible)

    work = network.costs.size // (2 if network.is_dense else 1) + 20 * len(limits.low[ROWS]) + len(limits.low[COLUMNS])
    return solve_in_tier(encoding, "dense paths" if network.is_dense else "paths", work, run)


def _turned_back(outcome: Outcome, network: Network) -> Outcome:
    edges, amounts, stranded = outcome.edges, outcome.amounts, outcome.stranded
    if network.is_dense:
        columns, rows = np.divmod(edges, network.shape[0])
        edges = rows * network.shape[1] + columns
        edges, amounts = np.sort(edges), amounts[edges.argsort()]
    stranded = stranded and Stranded(COLUMNS, stranded.masks[::-1], stranded.has_hub)
    return outcome._replace(edges=edges, amounts=amounts, prices=outcome.prices[::-1], stranded=stranded)
