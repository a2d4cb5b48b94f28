"""The start with the cheapest edges, the loop over the over-exposed nodes, and what a run leaves behind."""

from typing import Any

import numpy as np
from attrs import frozen

from algebra._bridge import NONE, Tier, solve_in_tier
from algebra._columns import Array
from algebra._encoding import Encoding
from costgraph._network import Network
from matching._flows import COLUMNS, ROWS, Limits
from matching._paths.flow import Flow
from matching._paths.rows import ListedRows, MatrixRows
from matching._paths.search import STRANDED, Search

SPARE_EDGES = 15  # on a row's shortlist, beyond those that it may use


def terms(shape: tuple[int, int]) -> int:
    """A bound on the costs in any value: potentials and distances are differences of alternating paths."""
    return 8 * (sum(shape) + 2)


@frozen(eq=False)
class Outcome:
    edges: Array  # ascending
    amounts: Array
    prices: Array  # of the columns, then of the rows
    stranded: Array | None  # a mask of the columns, the rows and the hub, if some excess found no way out
    compiled: bool


class Engine:
    def __init__(self, tier: Tier, network: Network, limits: Limits, persists: bool) -> None:
        shape = network.shape
        rows: ListedRows | MatrixRows
        if network.is_dense:
            allowed = np.empty(0, bool) if network.allowed is None else network.allowed
            rows = MatrixRows(tier, shape, allowed, min(shape[1], int(limits.high[ROWS].max()) + SPARE_EDGES))
        else:
            rows = ListedRows(tier, shape[0], network.tails, network.heads)
        self.algebra = tier.algebra
        self.identity = tier.identity
        self.rows = rows
        self.flow = Flow(tier, limits, min(network.costs.size, int(limits.high[ROWS].sum()) + 2))
        self.search = Search(tier, self.flow, rows)
        self.persists = persists  # whether to go on after some excess is stranded
        self.prices = tier.values(sum(shape))

    def solve(self) -> bool:
        """Says whether every limit was met. It may be called again after the costs are overwritten."""
        flow, search = self.flow, self.search
        flow.start()
        search.start()
        self.rows.start(search.potentials)
        for index in range(len(self.rows.rows)):
            self.take_cheapest(index)
        for column in range(flow.column_count):
            flow.total[column] = 0
            flow.send(column, flow.hub, NONE, min(max(flow.excess[column], flow.low[column]), flow.high[column]))
        feasible = True
        for node in range(flow.hub + 1):
            search.watch.done = node
            while flow.excess[node] > 0 and search.labels[node].state != STRANDED:
                feasible &= search.relieve(node)
            if not feasible and not self.persists:
                break
        self.read_prices()
        return feasible

    def take_cheapest(self, index: int) -> None:
        """Step 1: as many edges as the row must have, and more while they cost less than nothing."""
        flow, less = self.flow, self.algebra.less
        node, taken, last = flow.column_count + index, 0, self.identity
        while True:
            place = self.cheapest_open(index)
            if place == NONE:
                break
            arc = self.rows.arcs[place]
            wanted = (flow.high[node] if less(arc.cost, self.identity) else flow.low[node]) - taken
            if wanted > 0 or taken == 0:
                last = arc.cost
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
        row, arcs, best = self.rows.rows[index], self.rows.arcs, NONE
        for place in range(row.first, row.end):
            is_cheaper = best == NONE or self.algebra.less(arcs[place].cost, arcs[best].cost)
            if is_cheaper and not self.flow.is_full[arcs[place].edge]:
                best = place
        self.search.watch.spend(row.end - row.first)
        return best

    def read_prices(self) -> None:
        potentials, hub = self.search.potentials, self.flow.hub
        for node in range(hub):
            one, other = (node, hub) if node < self.flow.column_count else (hub, node)
            self.prices[node] = self.algebra.subtract(potentials[one], potentials[other])

    def outcome(self, tier: Tier, feasible: Any) -> Outcome:
        edges, amounts = (tier.array(self.flow.uses, self.flow.use_count, field) for field in ("edge", "amount"))
        order = np.flatnonzero(amounts)
        order = order[edges[order].argsort()]
        stranded = None if feasible else tier.array(self.search.labels, field="state") == STRANDED
        return Outcome(edges[order], amounts[order], tier.value_array(self.prices), stranded, tier.compiled)


def solve(network: Network, encoding: Encoding, limits: Limits, persists: bool = False) -> Outcome:
    """No edge of the network may have a capacity of zero."""

    def run(tier: Tier) -> Outcome:
        engine = Engine(tier, network, limits, persists)
        return engine.outcome(tier, tier.run(engine.solve))

    work = network.costs.size // (2 if network.is_dense else 1) + 20 * len(limits.low[ROWS]) + len(limits.low[COLUMNS])
    return solve_in_tier(encoding, "dense paths" if network.is_dense else "paths", work, run)
