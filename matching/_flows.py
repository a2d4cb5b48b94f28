"""Whole amounts on the edges of a bipartite graph, with limits on each edge and each node.

Assignment, bipartite degree constraints and transport all pose this problem, and share its certificate.
Nothing here is shared with their engines.
"""

from typing import Any

import numpy as np
from attrs import frozen

from algebra._audit import Judge, all_finite
from algebra._columns import Array, column, magnitude
from costgraph import Infeasible
from costgraph._bounds import UNLIMITED, exact_sum, limited, sums_by, whole_numbers
from costgraph._errors import listed, require
from costgraph._network import Network
from costgraph._storage import labelled

ROWS, COLUMNS = 0, 1
NO_LOWER_LIMIT: Array = np.zeros((), np.int64)


@frozen(eq=False)
class Limits:
    """All finite. The limits of edges have the shape of the network's costs, or are one number for all."""

    low: tuple[Array, Array]  # of the rows, and of the columns
    high: tuple[Array, Array]
    upper: Array


@frozen(eq=False, repr=False)
class Potentials:
    """A price for each row and column, written for minimising; maximising reverses the order.

    An edge's reduced cost is its (marginal) cost less the prices of its ends. The solution is optimal because:

    1. no edge that could carry more has a negative reduced cost;
    2. no edge that could carry less has a positive one;
    3. a node with a positive price is at its lower limit, and one with a negative price at its upper limit.

    For ``partial=True``, the cut marks rows and columns such that their upper limits and those of the edges
    that touch none of them add up to the solution's total, so no solution is larger. Every largest solution
    fills exactly those and leaves the edges between marked nodes empty; 1 to 3 hold among such solutions.
    """

    rows: Array
    columns: Array
    cut: tuple[Array, Array] | None = None

    def __repr__(self) -> str:
        return f"<Potentials: {len(self.rows)} rows, {len(self.columns)} columns>"


def edge_limits(network: Network, values: Any, what: str, *, may_be_unlimited: bool = False) -> Array:
    """A caller's limits for the edges, given in the shape of the costs or as one for all, in the network's order."""
    graph, array = network.graph, values if isinstance(values, np.ndarray) else np.array(values, object)
    if array.ndim == 0:
        return whole_numbers(array, lambda _: f"the {what}", may_be_unlimited=may_be_unlimited)
    if array.shape not in (graph.costs.shape, graph.shape):
        raise ValueError(f"the {what} must be one number or have the shape {graph.costs.shape}, not {array.shape}")
    if array.shape != graph.costs.shape:  # a full matrix beside sparse costs
        array = array[graph.tails, graph.heads]
    limits = whole_numbers(
        array, lambda edge: f"the {what} of {graph.describe(edge)}", may_be_unlimited=may_be_unlimited
    )
    return limits if network.is_dense else limits.flat[network.edge_ids(np.arange(len(network.costs)))]


def finite_limits(network: Network, limits: Limits, what: str, lower: Array = NO_LOWER_LIMIT) -> Limits:
    """The same limits, with those that are absent replaced by ones that cannot bind."""
    is_open = [high == UNLIMITED for high in limits.high]
    most = min((exact_sum(high) for high, open_ in zip(limits.high, is_open) if not open_.any()), default=None)
    if most is None:
        edges = np.flatnonzero(network.usable())
        rows, columns = network.ends(edges)
        upper = edge_limit(limits.upper, edges)[is_open[ROWS][rows] & is_open[COLUMNS][columns]]
        if (upper == UNLIMITED).any():
            raise ValueError(f"an edge without a limit joins a row and a column whose {what} has none either")
        most = exact_sum(upper) + sum(exact_sum(high[~open_]) for high, open_ in zip(limits.high, is_open))
    most += 1  # so that no price is put on a limit that the caller did not set
    high = [column(np.maximum(limited(high, most), low)) for low, high in zip(limits.low, limits.high)]
    return Limits(
        limits.low,
        (high[ROWS], high[COLUMNS]),
        limited(limits.upper, max(most, magnitude(lower), *map(exact_sum, limits.low))),
    )


def edge_limit(limit: Array, edges: Array) -> Array:
    return np.broadcast_to(limit, edges.shape) if limit.ndim == 0 else limit.flat[edges]


def node_totals(network: Network, edges: Array, amounts: Array) -> list[Array]:
    return [sums_by(ends, amounts, count) for ends, count in zip(network.ends(edges), network.shape)]


def check_flow(network: Network, limits: Limits, edges: Array, amounts: Array, lower: Array) -> None:
    """Raise unless these amounts, on distinct edges and nothing on the others, keep to the limits."""
    require((np.diff(edges) > 0).all() and (amounts > 0).all(), "the amounts are not a flow")
    require((amounts <= edge_limit(limits.upper, edges)).all(), "an edge carries more than it may")
    enough = (amounts >= edge_limit(lower, edges)).all()
    bound = np.count_nonzero(np.broadcast_to(lower, network.costs.shape)[network.usable()]) if lower.any() else 0
    require(enough and np.count_nonzero(edge_limit(lower, edges)) == bound, "an edge carries less than it must")
    for total, low, high in zip(node_totals(network, edges, amounts), limits.low, limits.high):
        require(((low <= total) & (total <= high)).all(), "a node's total is outside its limits")


def check_potentials(
    network: Network,
    limits: Limits,
    flow: tuple[Array, Array, Array],
    marginals: tuple[Judge, Array, Array],
    proof: Potentials,
) -> None:
    """``flow`` is (edges, amounts, lower limits). ``marginals`` is their judge, the cost of one more unit in
    each place of the network, and the cost of the last unit on each of the flow's edges."""
    (edges, amounts, lower), (compare, rising, falling) = flow, marginals
    prices, totals = (proof.rows, proof.columns), node_totals(network, edges, amounts)
    require(tuple(map(len, prices)) == network.shape and all(map(all_finite, prices)), "a potential is missing")
    tails, heads = network.all_ends()
    may_rise = network.usable() & (limits.upper > lower)
    may_rise.flat[edges] = amounts < edge_limit(limits.upper, edges)
    may_fall = amounts > edge_limit(lower, edges)
    can_drop = [total > low for total, low in zip(totals, limits.low)]
    if proof.cut is not None:
        outside, between = (
            ~proof.cut[ROWS][tails] & ~proof.cut[COLUMNS][heads],
            proof.cut[ROWS][tails] & proof.cut[COLUMNS][heads],
        )
        full = all((total == high)[marked].all() for total, high, marked in zip(totals, limits.high, proof.cut))
        closed = not (may_rise & outside).any() and not (may_fall & between.flat[edges]).any()
        require(full and closed, "the cut does not show that the solution is as large as can be")
        may_rise, may_fall = may_rise & ~between, may_fall & ~outside.flat[edges]
        can_drop = [drops & ~marked for drops, marked in zip(can_drop, proof.cut)]

    reduced = compare([rising], [prices[ROWS][tails], prices[COLUMNS][heads]])
    require((reduced[may_rise] >= 0).all(), "an edge that could carry more has a negative reduced cost")
    reduced = compare([falling], [price[end] for price, end in zip(prices, network.ends(edges))])
    require((reduced[may_fall] <= 0).all(), "an edge that could carry less has a positive reduced cost")
    for price, total, high, drops in zip(prices, totals, limits.high, can_drop):
        sign = compare([price], [])
        require((sign[drops] <= 0).all() and (sign[total < high] >= 0).all(), "a priced node is not at its limit")


def shortage(network: Network, limits: Limits, side: int, members: Array, lower: Array) -> tuple[int, int]:
    """What a set of nodes on one side needs in total, and the most that the other side can give it."""
    edges = np.flatnonzero(network.usable())
    ends, count = network.ends(edges), network.shape[1 - side]
    inside = members[ends[side]]
    reach = sums_by(ends[1 - side][inside], edge_limit(limits.upper, edges[inside]), count)
    owed = sums_by(ends[1 - side][~inside], edge_limit(lower, edges[~inside]), count)
    return exact_sum(limits.low[side][members]), exact_sum(np.minimum(reach, limits.high[1 - side] - owed))


def infeasible(network: Network, side: int, members: Array, message: str) -> Infeasible:
    """``message`` has a place for the members."""
    labels = (network.graph.tail_labels, network.graph.head_labels)[side]
    nodes = labelled(labels, np.flatnonzero(members))
    noun = ("row", "column")[side] + "s" * (len(nodes) != 1)
    return Infeasible(message.replace("{}", f"{noun} {listed(nodes)}"), nodes)
