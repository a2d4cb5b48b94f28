"""Whole amounts on the edges of a graph, with limits on each edge and each node.

Assignments, bipartite degrees, plans and flows all pose this problem to their engines.
"""

import functools
from typing import Self

import numpy as np
from attrs import Factory, evolve, frozen

from algebra._numeric import INT, Array, column, magnitude
from costgraph import Infeasible
from costgraph._bounds import UNLIMITED, exact_sum, limited, sums_by
from costgraph._earlier import Earlier
from costgraph._errors import listed
from costgraph._potentials import COLUMNS, ROWS, Limits
from costgraph._screened import Network
from costgraph._storage import labelled


@frozen(eq=False)
class Region:
    """The feasible amounts. The limits of edges have the shape of the network's costs, or are one for all.

    If it `passes_on`, the rows and the columns are the same nodes. A node's limits as a row are then on what it
    supplies, and as a column on what it takes; whatever else arrives goes on.
    """

    network: Network
    low: tuple[Array, Array]  # of the rows, and of the columns
    high: tuple[Array, Array]
    upper: Array
    lower: Array = Factory(lambda: np.zeros((), INT))
    passes_on: bool = False
    earlier: Earlier | None = None  # a result to start from, with its amounts in the region's units

    @property
    def first_column(self) -> int:
        """The number of the first column, when all nodes are numbered in one run."""
        return 0 if self.passes_on else self.network.shape[ROWS]

    def sides(self, values: Array) -> tuple[Array, Array]:
        """The rows' and the columns' part of values for all nodes."""
        height, width = self.network.shape
        return values[:height], values[self.first_column : self.first_column + width]

    def net(self, sent: Array, taken: Array) -> Array:
        """For all nodes, what each sends as a row less what it takes as a column."""
        return np.asarray(sent - taken) if self.passes_on else np.concatenate([sent, -taken])

    @functools.cached_property
    def forced(self) -> Array:
        """The edges with a lower limit."""
        return np.flatnonzero(self.network.usable() & (self.lower > 0)) if self.lower.any() else np.empty(0, INT)

    def part(self, network: Network, edges: Array) -> Self:
        """On a network of just these edges."""
        upper, lower = (limit if limit.ndim == 0 else limit.flat[edges] for limit in (self.upper, self.lower))
        if np.count_nonzero(self.lower_at(edges)) < len(self.forced):
            raise Infeasible("an edge with a lower limit is left out")
        return evolve(self, network=network, upper=upper, lower=lower)

    def most_on_edges(self) -> Array:
        """What each place of the network could carry at most."""
        if self.passes_on:
            return np.broadcast_to(self.upper, self.network.costs.shape)
        rows, columns = self.network.all_ends()
        return np.minimum(np.minimum(self.high[ROWS][rows], self.high[COLUMNS][columns]), self.upper)

    def plenty(self) -> int:
        """More than any edge can carry, or all nodes together can lack."""
        return 2 * self.needed() + int(max(map(magnitude, (*self.high, self.upper))))

    def needed(self) -> int:
        """More than the lower limits of nodes and edges together can put on one edge."""
        forced = self.lower_at(self.forced)
        return 2 + sum(int(exact_sum(limits)) for limits in (*self.low, forced, forced))

    def upper_at(self, edges: Array) -> Array:
        return np.broadcast_to(self.upper, edges.shape) if self.upper.ndim == 0 else self.upper.take(edges)

    def lower_at(self, edges: Array) -> Array:
        return np.broadcast_to(self.lower, edges.shape) if self.lower.ndim == 0 else self.lower.take(edges)

    def finite(self, what: str) -> "Region":
        """The same limits, with those that are absent replaced by ones that cannot bind."""
        is_open = [high == UNLIMITED for high in self.high]
        most = min((exact_sum(high) for high, open_ in zip(self.high, is_open) if not open_.any()), default=None)
        if most is None:
            edges = np.flatnonzero(self.network.usable())
            rows, columns = self.network.ends(edges)
            upper = self.upper_at(edges)[is_open[ROWS][rows] & is_open[COLUMNS][columns]]
            if (upper == UNLIMITED).any():
                raise ValueError(f"an edge without a limit joins a row and a column whose {what} has none either")
            most = exact_sum(upper) + sum(exact_sum(high[~open_]) for high, open_ in zip(self.high, is_open))
        most += 1  # so that no price is put on a limit that the caller did not set
        high = [column(np.maximum(limited(high, most), low)) for low, high in zip(self.low, self.high)]
        upper = limited(self.upper, max(most, magnitude(self.lower), *map(exact_sum, self.low)))
        return evolve(self, high=(high[ROWS], high[COLUMNS]), upper=upper)

    def totals(self, edges: Array, amounts: Array) -> list[Array]:
        return [sums_by(ends, amounts, count) for ends, count in zip(self.network.ends(edges), self.network.shape)]

    def limits(self, total: int | None = None) -> Limits:
        """Of a region in which none is absent."""
        least, most = self.net(self.low[ROWS], self.high[COLUMNS]), self.net(self.high[ROWS], self.low[COLUMNS])
        return Limits(self.network, least, most, self.lower, self.upper, None if total is None else (total, total))

    def shortage(self, side: int, members: Array) -> tuple[int, int]:
        """What a set of nodes on one side needs in total, and the most that the other side can give it."""
        edges = np.flatnonzero(self.network.usable())
        ends, count = self.network.ends(edges), self.network.shape[1 - side]
        inside = members[ends[side]]
        reach = sums_by(ends[1 - side][inside], self.upper_at(edges[inside]), count)
        owed = sums_by(ends[1 - side][~inside], self.lower_at(edges[~inside]), count)
        return exact_sum(self.low[side][members]), exact_sum(np.minimum(reach, self.high[1 - side] - owed))

    def infeasible(self, side: int, members: Array, message: str) -> Infeasible:
        """``message`` has a place for the members."""
        labels = (self.network.graph.tail_labels, self.network.graph.head_labels)[side]
        nodes = labelled(labels, np.flatnonzero(members))
        noun = ("row", "column")[side] + "s" * (len(nodes) != 1)
        return Infeasible(message.replace("{}", f"{noun} {listed(nodes)}"), nodes)
