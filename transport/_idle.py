"""Taking out of an optimum flow the cycles that gain nothing, whichever engine found it. Lower limits are kept.

Where costs add up, no edge that could carry less has a positive reduced cost. So a cycle gains nothing exactly if all
its reduced costs are zero, and the prices prove the flow without it too. Where one edge decides, a cycle can gain
only by one unit on the best edge.
"""

import numpy as np

from algebra._numeric import INT, Array, column
from algebra._shared import Costs, Order, traits
from costgraph import VerificationError
from costgraph._maxflow import without_cycles
from costgraph._shared import NodePotentials, Region, Rest, labelled
from costgraph._simplex import Curve, Outcome, Stepped


def without_idle_cycles(
    region: Region, outcome: Outcome, priced: tuple[Curve, Array] | None, last: Costs | None = None
) -> Outcome:
    """``priced`` are the costs that add up, with optimal prices. ``last`` are those that then one edge decides."""
    if not region.passes_on or (priced and _all_cost_something(priced[0], outcome.edges)):
        return outcome
    edges, amounts = outcome.edges, outcome.amounts
    spare = amounts - region.lower_at(edges)
    if not (idle := _circling(region, edges, spare)).any():
        return outcome
    if priced:
        try:
            spare = _at_no_gain(region, outcome, spare, *priced)
        except VerificationError:  # a function's floats are too coarse to show a tie
            return outcome
        idle = _circling(region, edges, spare)
    if last and last.decided_by() == "best":
        tails = labelled(region.network.graph.tail_labels, region.network.ends(edges)[0])
        is_paid = np.array([not isinstance(tail, Rest) for tail in tails])  # what is left of a total costs nothing
        is_best = (Order(last).ranks(edges) == 0) & is_paid
        if is_best.any() and (idle == amounts)[is_best].all():
            spare[is_best.argmax()] -= 1
            idle = _circling(region, edges, spare)
    amounts = amounts - idle
    return outcome._replace(edges=edges[amounts > 0], amounts=column(amounts[amounts > 0]))


def _all_cost_something(curve: Curve, edges: Array) -> bool:
    if not (isinstance(curve, Stepped) and (order := traits(curve.algebra)).additive):
        return False
    first = curve.slopes[edges, 0]
    return bool((first < 0 if order.descending else first > 0).all())


def _circling(region: Region, edges: Array, amounts: Array) -> Array:
    """How much of each amount goes round cycles."""
    if not amounts.any():
        return amounts
    return np.asarray(amounts - without_cycles(region.network.shape[0], *region.network.ends(edges), amounts))


def _at_no_gain(region: Region, outcome: Outcome, spare: Array, curve: Curve, prices: Array) -> Array:
    """How many of each edge's spare units have no reduced cost. Convex costs need a search, by doubling and halving."""
    network, edges, amounts = region.network, outcome.edges, outcome.amounts
    proof, flow = NodePotentials(prices[network.shape[0] :], None), np.zeros(network.costs.size, amounts.dtype)
    flow[edges] = amounts

    def are_tied(units: Array) -> Array:
        compare, _, falling = curve.marginals(edges, amounts - np.where(units <= spare, units - 1, 0), flow)
        return np.asarray((proof._reduced(compare, falling, *network.ends(edges)) == 0) & (units <= spare))

    tied = are_tied(np.ones(len(edges), INT)).astype(INT).astype(spare.dtype)
    if isinstance(curve, Stepped) and not curve.breakpoints.size:
        return np.asarray(spare * tied)
    step = int(_circling(region, edges, spare * tied).any())
    while step and are_tied(np.full_like(tied, 2 * step)).any():
        step *= 2
    while step:
        tied, step = np.where(are_tied(tied + step), tied + step, tied), step // 2
    return tied
