"""A region as the engines take it. Nodes are the rows, the columns and the hub.

What a range allows above its low end is an arc of the hub. In a region that passes flow on, the rows and the columns
are the same nodes.
"""

from typing import NamedTuple, Self

import numpy as np

from _edmonds_jit import NONE
from algebra._numeric import INT, Array, DType, column
from costgraph._bounds import exact_sum, sums_by
from costgraph._flows import Region


class Arcs(NamedTuple):
    tail: Array
    head: Array
    cell: Array  # the edge of the network, or NONE for an arc of the hub
    lower: Array  # what the cell carries besides
    capacity: Array
    flow: Array

    @classmethod
    def of_edges(cls, region: Region, edges: Array) -> Self:
        (rows, columns), lower = region.network.ends(edges), region.lower_at(edges)
        capacity = region.upper_at(edges) - lower if len(region.forced) else region.upper_at(edges)
        heads = columns + region.first_column if region.first_column else columns
        return cls(rows, heads, edges, lower, capacity, np.zeros(len(edges), INT))

    @classmethod
    def of_region(cls, region: Region, edges: Array, leaves: int) -> Self:
        """The hub's arcs follow the first ``leaves`` edges."""
        own, height = cls.of_edges(region, edges), region.network.shape[0]
        spare = np.concatenate(region.high) - np.concatenate(region.low)
        if not len(nodes := np.flatnonzero(spare > 0)):
            return own
        hub, is_row, nothing = region.first_column + region.network.shape[1], nodes < height, np.zeros(len(nodes), INT)
        tails, heads = np.where(is_row, hub, nodes - height + region.first_column), np.where(is_row, nodes, hub)
        ranges = tails, heads, nothing + NONE, nothing, spare[nodes], nothing
        return cls(*(np.concatenate([x[:leaves], y, x[leaves:]]) for x, y in zip(own, ranges)))

    def left(self, balances: Array) -> Array:
        """What the flow leaves of the nodes' balances."""
        used = np.flatnonzero(self.flow)
        sent, taken = (sums_by(ends[used], self.flow[used], len(balances)) for ends in (self.tail, self.head))
        return column(balances - (sent - taken)) if len(used) else balances


def balances_of(region: Region, kind: DType) -> Array:
    """What each node has to send beyond the lower limits."""
    totals = region.totals(region.forced, region.lower_at(region.forced))
    rows, columns = (low.astype(kind) - total for low, total in zip(region.low, totals))
    hub = column([exact_sum(columns) - exact_sum(rows)])
    return np.concatenate([region.net(rows, columns), hub]).astype(kind)
