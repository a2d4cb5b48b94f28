"""The certificate of a least-cost flow, and its check. Nothing here is shared with an engine.

Assignments, bipartite degrees and plans are flows from rows to columns, whose nodes are the rows and then the columns.
"""

from collections.abc import Sequence
from typing import NamedTuple, TypeAlias

import numpy as np
from attrs import frozen

from algebra._numeric import Array
from algebra._shared import Judge, all_finite
from costgraph._bounds import exact_sum, sums_by
from costgraph._errors import require
from costgraph._points.pricing import Prices
from costgraph._screened import Network

ROWS, COLUMNS = 0, 1

Marginals: TypeAlias = tuple[Judge, Array, Array]
"""How to compare, the cost of one more unit in each place of a network, and that of the last on each edge in use."""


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

    Under a given total or size, 3 measures the columns' prices not from zero, but from the least price of a column
    that has room.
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

    def _cut_off(self) -> Array | None:
        return None if self.cut is None else np.r_[self.cut[ROWS], ~self.cut[COLUMNS]]

    def _signs(self, compare: Judge, shape: tuple[int, int]) -> Array:
        prices = self.rows, self.columns
        require(tuple(map(len, prices)) == shape and all(map(all_finite, prices)), "a potential is missing")
        return np.concatenate([-compare([self.rows], []), compare([self.columns], [])])

    def _reduced(self, compare: Judge, costs: Array, tails: Array, heads: Array) -> Array:
        return compare([costs], [self.rows[tails], self.columns[heads]])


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

    Under a given total, 3 measures the potentials of the nodes that demand not from zero, but from the least potential
    of one that could take more.
    """

    nodes: Array
    cut: Array | None = None

    def __repr__(self) -> str:
        return f"<NodePotentials: {len(self.nodes)} nodes>"

    def _cut_off(self) -> Array | None:
        return self.cut

    def _signs(self, compare: Judge, shape: tuple[int, int]) -> Array:
        require(len(self.nodes) == shape[0] and all_finite(self.nodes), "a potential is missing")
        return compare([self.nodes], [])

    def _reduced(self, compare: Judge, costs: Array, tails: Array, heads: Array) -> Array:
        return compare([costs, self.nodes[tails]], [self.nodes[heads]])


def _from_level(compare: Judge, prices: Array, has_room: Array) -> Array:
    """How the prices compare with the least of those that have room. Any level that passes would prove as much."""
    signs = np.where(has_room, -1, 0)
    while len(below := np.flatnonzero(has_room & (signs < 0))):
        signs = compare([prices], [prices[below[[len(below) // 2]]]])
        has_room = has_room & (signs < 0)
    return signs


class Limits(NamedTuple):
    """Whole numbers by which amounts are judged. Those of edges are in the shape of the costs, or one for all."""

    network: Network
    least: Array  # that each node sends, less what it takes
    most: Array
    lower: Array
    upper: Array
    total: Sequence[int] | None = None  # the least and the most that the nodes take in all, if that is given

    def check_feasible(self, edges: Array, amounts: Array) -> None:
        """Raise unless these amounts, on distinct edges and nothing on the others, keep to the limits."""
        require((np.diff(edges) > 0).all() and (amounts > 0).all(), "the amounts are not a flow")
        lower, sent = self._at(self.lower, edges), self._sent(edges, amounts)
        require((amounts <= self._at(self.upper, edges)).all(), "an edge carries more than it may")
        forced = np.count_nonzero(self.network.usable() & (self.lower > 0)) if self.lower.any() else 0
        is_enough = (amounts >= lower).all() and np.count_nonzero(lower > 0) == forced
        require(is_enough, "an edge carries less than it must")
        require(((self.least <= sent) & (sent <= self.most)).all(), "a node's total is outside its limits")
        if self.total is not None:
            require(self.total[0] <= -exact_sum(sent[sent < 0]) <= self.total[1], "the total is not the one asked for")

    def check_optimal(
        self, edges: Array, amounts: Array, marginals: Marginals, proof: Potentials | NodePotentials
    ) -> None:
        """Complementary slackness: whatever is strictly within its limits could not move at a gain."""
        (compare, rising, falling), network, sent = marginals, self.network, self._sent(edges, amounts)
        signs, (tails, heads) = proof._signs(compare, network.shape), network.all_ends()
        may_rise = network.usable() & (self.upper > 0)
        may_rise.flat[edges] = amounts < self._at(self.upper, edges)
        may_fall = amounts > self._at(self.lower, edges)
        may_send_more, may_send_less = sent < self.most, sent > self.least
        if (inside := proof._cut_off()) is not None:
            failure = "the cut does not show that the solution is as large as can be"
            require(inside.shape == sent.shape and inside.dtype == bool, failure)
            tail_in, head_in = inside[tails], inside[heads + self._first_column]
            enters, leaves = head_in & ~tail_in, (tail_in & ~head_in).flat[edges]
            spent, served = inside & (self.most > 0), ~inside & (self.least < 0)
            gaps = may_rise & enters, may_fall & leaves, may_send_more & spent, may_send_less & served
            require(not any(gap.any() for gap in gaps), failure)
            may_rise, may_fall = may_rise & (head_in | ~tail_in), may_fall & ~enters.flat[edges]
            may_send_more, may_send_less = may_send_more & ~served, may_send_less & ~spent
        reduced = proof._reduced(compare, rising.reshape(network.costs.shape), tails, heads)
        require((reduced[may_rise] >= 0).all(), "an edge that could carry more has a negative reduced cost")
        reduced = proof._reduced(compare, falling, *network.ends(edges))
        require((reduced[may_fall] <= 0).all(), "an edge that could carry less has a positive reduced cost")
        if self.total is not None:
            takes, first = (sent < 0) | (self.least < 0), self._first_column
            prices = proof.columns if isinstance(proof, Potentials) else proof.nodes
            signs[takes] = _from_level(compare, prices[takes[first:]], may_send_less[takes])
        is_settled = (signs[may_send_more] <= 0).all() and (signs[may_send_less] >= 0).all()
        require(is_settled, "a priced node is not at its limit")

    @property
    def _first_column(self) -> int:
        return len(self.least) - self.network.shape[COLUMNS]

    def _sent(self, edges: Array, amounts: Array) -> Array:
        (tails, heads), count = self.network.ends(edges), len(self.least)
        return np.asarray(sums_by(tails, amounts, count) - sums_by(heads + self._first_column, amounts, count))

    @staticmethod
    def _at(limit: Array, edges: Array) -> Array:
        return np.broadcast_to(limit, edges.shape) if limit.ndim == 0 else limit.flat[edges]
