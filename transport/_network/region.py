"""The feasible flows of a directed graph, and the check of their certificate. Nothing here is shared with the engine.

It is the region of a transport problem whose rows and columns are the same nodes. A node's limits as a row are on
what it supplies, and as a column on what it takes; whatever else arrives is passed on.
"""

from typing import ClassVar

import numpy as np
from attrs import evolve, frozen

from algebra._shared import Array, Judge, all_finite, column, magnitude
from costgraph._shared import COLUMNS, ROWS, UNLIMITED, Region, exact_sum, require, sums_by


@frozen(eq=False, repr=False)
class NodePotentials:
    """What a unit is worth at each node, in the order of the graph's nodes. Maximising reverses the order.

    An edge's reduced cost is its (marginal) cost, plus the potential of its tail, less that of its head. The flow is
    optimal because:

    1. no edge that could carry more has a negative reduced cost;
    2. no edge that could carry less has a positive one;
    3. a node with a positive potential supplies the most that it may, and one with a negative potential the least.

    For ``partial=True``, the cut marks nodes that no more can reach: they supply their most, the edges into them are
    full, those out of them carry their least, and every other demand is met. Every largest flow does the same, and
    1 to 3 hold among such flows.
    """

    nodes: Array
    cut: Array | None = None

    def __repr__(self) -> str:
        return f"<NodePotentials: {len(self.nodes)} nodes>"


@frozen(eq=False)
class FlowRegion(Region):
    """Its network is a list, and may have loops."""

    passes_on: ClassVar[bool] = True

    def most_on_edges(self) -> Array:
        return np.broadcast_to(self.upper, self.network.costs.shape)

    def plenty(self) -> int:
        return super().plenty() + 4 * int(exact_sum(self.lower_at(self.forced))) + int(magnitude(self.upper))

    def needed(self) -> int:
        """More than the nodes' limits and the lower limits can put on an edge."""
        forced = self.lower_at(self.forced)
        limits = (*map(np.maximum, self.low, self.high), forced, forced)
        return 2 + sum(int(exact_sum(np.maximum(x, 0))) for x in limits)

    def enough(self) -> int:
        """More than any edge or node handles in a flow that is a vertex of the region."""
        return self.needed() + int(exact_sum(np.maximum(self.most_on_edges(), 0)))

    def capped(self, most: int) -> "FlowRegion":
        """With this in the place of every limit that is absent."""
        cap = column([most]).reshape(())
        supply, demand, upper = (column(np.where(x == UNLIMITED, cap, x)) for x in (*self.high, self.upper))
        return evolve(self, high=(supply, demand), upper=upper)

    def sent(self, edges: Array, amounts: Array) -> Array:
        """What leaves each node, less what arrives."""
        leaving, arriving = self.totals(edges, amounts)
        return np.asarray(leaving - arriving)

    def span(self) -> tuple[Array, Array]:
        """The least and the most that each node may send."""
        return self.low[ROWS] - self.high[COLUMNS], self.high[ROWS] - self.low[COLUMNS]

    def largest(self, cut: Array) -> "FlowRegion":
        """The flows that fill this cut."""
        tail_in, head_in = cut[self.network.tails], cut[self.network.heads]
        low = np.where(cut, self.high[ROWS], self.low[ROWS]), np.where(cut, self.low[COLUMNS], self.high[COLUMNS])
        upper = np.where(tail_in & ~head_in, self.lower, self.upper)
        return evolve(self, low=low, upper=upper, lower=np.where(head_in & ~tail_in, self.upper, self.lower))

    def filled_by(self, edges: Array, amounts: Array, cut: Array) -> "FlowRegion":
        """The largest flows, once the cut has shown that this is one."""
        failure = "the cut does not show that the flow is as large as can be"
        require(cut.shape == (self.network.shape[0],) and cut.dtype == bool, failure)
        largest, flow = self.largest(cut), sums_by(edges, amounts, len(self.network.costs))
        sent, (least, most) = self.sent(edges, amounts), largest.span()
        require(((largest.lower <= flow) & (flow <= largest.upper)).all(), failure)
        require(((least <= sent) & (sent <= most)).all(), failure)
        return largest

    def check_nodes(self, edges: Array, amounts: Array) -> None:
        sent, (least, most) = self.sent(edges, amounts), self.span()
        require(((least <= sent) & (sent <= most)).all(), "a node's supply is outside its limits")

    def check_prices(self, edges: Array, amounts: Array, marginals: tuple[Judge, Array, Array], prices: Array) -> None:
        """``marginals`` is as for `check_potentials`."""
        (compare, rising, falling), network = marginals, self.network
        require(len(prices) == network.shape[0] and all_finite(prices), "a potential is missing")
        flow = sums_by(edges, amounts, len(network.costs))
        tails, heads = prices[network.tails], prices[network.heads]
        reduced = compare([rising, tails], [heads])[flow < self.upper]
        require((reduced >= 0).all(), "an edge that could carry more has a negative reduced cost")
        reduced = compare([falling, tails[edges]], [heads[edges]])[amounts > self.lower_at(edges)]
        require((reduced <= 0).all(), "an edge that could carry less has a positive reduced cost")
        sign, sent, (least, most) = compare([prices], []), self.sent(edges, amounts), self.span()
        is_slack = (sign[sent < most] > 0).any() or (sign[sent > least] < 0).any()
        require(not is_slack, "a priced node is not at its limit")
