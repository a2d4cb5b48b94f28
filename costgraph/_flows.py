"""Whole amounts on the edges of a bipartite graph, with limits on each edge and each node.

Assignment, bipartite degree constraints and transport all pose this problem, and share its certificate.
Nothing here is shared with their engines.
"""

import functools
from typing import ClassVar, Self

import numpy as np
from attrs import Factory, evolve, frozen

from algebra._shared import INT, Array, Judge, all_finite, column, magnitude
from costgraph import Infeasible
from costgraph._bounds import UNLIMITED, exact_sum, limited, sums_by
from costgraph._errors import listed, require
from costgraph._points.pricing import Prices
from costgraph._screened import Network
from costgraph._storage import labelled

ROWS, COLUMNS = 0, 1


@frozen(eq=False, repr=False)
class Potentials:
    """A price for each row and column, written for minimising; maximising reverses the order.

    An edge's reduced cost is its (marginal) cost less the prices of its ends. The solution is optimal because:

    1. no edge that could carry more has a negative reduced cost;
    2. no edge that could carry less has a positive one;
    3. a node with a positive price is at its lower limit, and one with a negative price at its upper limit.

    Under an assignment's ``limit``, each node of the shorter side (the rows, if they tie) has one more edge, at that
    cost, to a partner whose price is nothing.

    For ``partial=True``, the cut marks rows and columns such that their upper limits and those of the edges
    that touch none of them add up to the solution's total, so no solution is larger. Every largest solution
    fills exactly those and leaves the edges between marked nodes empty; 1 to 3 hold among such solutions.
    """

    rows: Array
    columns: Array
    cut: tuple[Array, Array] | None = None

    def __repr__(self) -> str:
        return f"<Potentials: {len(self.rows)} rows, {len(self.columns)} columns>"

    def _for_all_pairs(self) -> Prices:
        """Of points. Any two of them may be joined, so a cut must mark a whole side."""
        require(self.cut is None or self.cut[ROWS].all() or self.cut[COLUMNS].all(), "the cut leaves out some pairs")
        return Prices(self.rows, self.columns)


@frozen(eq=False)
class Region:
    """The feasible amounts. The limits of edges have the shape of the network's costs, or are one for all."""

    passes_on: ClassVar[bool] = False  # whether each row is also the column of its number

    network: Network
    low: tuple[Array, Array]  # of the rows, and of the columns
    high: tuple[Array, Array]
    upper: Array
    lower: Array = Factory(lambda: np.zeros((), INT))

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
        rows, columns = self.network.all_ends()
        return np.minimum(np.minimum(self.high[ROWS][rows], self.high[COLUMNS][columns]), self.upper)

    def plenty(self) -> int:
        """More than any edge can carry, or all nodes together can lack."""
        return 2 * sum(int(exact_sum(high)) for high in self.high) + 2

    def upper_at(self, edges: Array) -> Array:
        return np.broadcast_to(self.upper, edges.shape) if self.upper.ndim == 0 else self.upper.flat[edges]

    def lower_at(self, edges: Array) -> Array:
        return np.broadcast_to(self.lower, edges.shape) if self.lower.ndim == 0 else self.lower.flat[edges]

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

    def check_flow(self, edges: Array, amounts: Array) -> None:
        """Raise unless these amounts, on distinct edges and nothing on the others, keep to the limits."""
        require((np.diff(edges) > 0).all() and (amounts > 0).all(), "the amounts are not a flow")
        require((amounts <= self.upper_at(edges)).all(), "an edge carries more than it may")
        enough = (amounts >= self.lower_at(edges)).all()
        is_each_used = np.count_nonzero(self.lower_at(edges)) == len(self.forced)
        require(enough and is_each_used, "an edge carries less than it must")
        self.check_nodes(edges, amounts)

    def check_nodes(self, edges: Array, amounts: Array) -> None:
        for total, low, high in zip(self.totals(edges, amounts), self.low, self.high):
            require(((low <= total) & (total <= high)).all(), "a node's total is outside its limits")

    def check_potentials(
        self, edges: Array, amounts: Array, marginals: tuple[Judge, Array, Array], proof: Potentials
    ) -> None:
        """``marginals`` is a judge, the cost of one more unit in each place of the network,
        and the cost of the last unit on each of the flow's edges."""
        compare, rising, falling = marginals
        prices, totals = (proof.rows, proof.columns), self.totals(edges, amounts)
        is_whole = tuple(map(len, prices)) == self.network.shape and all(map(all_finite, prices))
        require(is_whole, "a potential is missing")
        tails, heads = self.network.all_ends()
        may_rise = self.network.usable() & (self.upper > self.lower)
        may_rise.flat[edges] = amounts < self.upper_at(edges)
        may_fall = amounts > self.lower_at(edges)
        can_drop = [total > low for total, low in zip(totals, self.low)]
        if proof.cut is not None:
            outside = ~proof.cut[ROWS][tails] & ~proof.cut[COLUMNS][heads]
            between = proof.cut[ROWS][tails] & proof.cut[COLUMNS][heads]
            full = all((total == high)[marked].all() for total, high, marked in zip(totals, self.high, proof.cut))
            closed = not (may_rise & outside).any() and not (may_fall & between.flat[edges]).any()
            require(full and closed, "the cut does not show that the solution is as large as can be")
            may_rise, may_fall = may_rise & ~between, may_fall & ~outside.flat[edges]
            can_drop = [drops & ~marked for drops, marked in zip(can_drop, proof.cut)]

        reduced = compare([rising], [prices[ROWS][tails], prices[COLUMNS][heads]])
        require((reduced[may_rise] >= 0).all(), "an edge that could carry more has a negative reduced cost")
        reduced = compare([falling], [price[end] for price, end in zip(prices, self.network.ends(edges))])
        require((reduced[may_fall] <= 0).all(), "an edge that could carry less has a positive reduced cost")
        for price, total, high, drops in zip(prices, totals, self.high, can_drop):
            sign = compare([price], [])
            require((sign[drops] <= 0).all() and (sign[total < high] >= 0).all(), "a priced node is not at its limit")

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
