"""A posed flow problem on the simplex, or the reason why it has no solution."""

import numpy as np
from attrs import evolve

from algebra._shared import INT, SUM, Array
from costgraph import Infeasible
from costgraph._shared import (
    COLUMNS,
    ROWS,
    UNLIMITED,
    Network,
    by_threshold,
    exact_sum,
    labelled,
    listed,
    within_bottleneck,
)
from transport._network.pose import Problem
from transport._network.region import FlowRegion, NodePotentials
from transport._network.unlimited import Unbounded, solve_unlimited
from transport._pose import linear
from transport._rounds import Outcome


def run(problem: Problem) -> tuple[Outcome, NodePotentials | None]:
    region, network = problem.region, problem.region.network
    cut = _minimum_cut(region) if problem.partial else None
    is_decided = network.pricing.decided_by()
    if is_decided or network.pricing.bottleneck():
        outcome = _by_parts(problem, cut)
    elif (outcome := solve_unlimited(region, problem.curve, cut)).lacks.any():
        raise _reason(problem, None if problem.partial else outcome)
    return outcome, None if is_decided else NodePotentials(outcome.prices[network.shape[0] :], cut)


def _by_parts(problem: Problem, cut: Array | None) -> Outcome:
    """Where one edge decides the cost, or decides first."""
    region, network = problem.region.capped(problem.region.enough()), problem.region.network
    region = region if cut is None else region.largest(cut)

    def on_part(part: Network, edges: Array) -> tuple[Array, Outcome]:
        outcome = linear(part).solve(region.part(part, edges))
        if outcome.lacks.any():
            raise _reason(problem, None) if len(edges) == len(network.costs) else Infeasible("these edges are too few")
        return outcome.edges, outcome

    needy = (region.low[ROWS] > 0) | (region.low[COLUMNS] > 0)
    if network.pricing.decided_by():
        edges, outcome = by_threshold(network, on_part, needy, False)
    else:
        edges, outcome = within_bottleneck(network, on_part, needy)
    return outcome._replace(edges=edges)


def _without_costs(region: FlowRegion) -> Outcome:
    network = region.network
    return linear(evolve(network, algebra=SUM, costs=np.zeros(network.costs.shape, INT))).solve(region)


def _minimum_cut(region: FlowRegion) -> Array:
    """Ask every node for its most: what still lacks then is cut off from all spare supply."""
    capped, network = region.capped(region.enough()), region.network
    cut = _without_costs(evolve(capped, low=capped.high)).lacks[:-1]
    is_entered = ~cut[network.tails] & cut[network.heads] & (region.upper == UNLIMITED)
    supplies, demands = (high == UNLIMITED for high in region.high)
    if is_entered.any() or (supplies & cut).any() or (demands & ~cut).any():
        nodes = labelled(network.graph.tail_labels, np.flatnonzero(supplies | demands))
        raise Unbounded(f"no flow is the largest, as any amount can go between {listed(nodes)}", tuple(nodes))
    return cut


def _reason(problem: Problem, outcome: Outcome | None) -> Infeasible:
    """No more can reach the nodes that lack. With the hub among them, it is the others that have too much."""
    region, network = problem.region.capped(problem.region.enough()), problem.region.network
    lacks = (outcome or _without_costs(region)).lacks
    side, members = (ROWS, ~lacks[:-1]) if lacks[-1] else (COLUMNS, lacks[:-1])
    for whole in (ROWS, COLUMNS):
        if exact_sum(region.low[whole]) > exact_sum(region.high[1 - whole]):
            side, members = whole, np.ones(len(members), bool)
    near, far = (members[ends] for ends in network.all_ends()[:: 1 if side == ROWS else -1])
    own, other = exact_sum(region.low[side][members]), exact_sum(region.high[1 - side][members])
    forced = exact_sum(region.lower_at(np.flatnonzero(far & ~near)))
    room = exact_sum(region.upper_at(np.flatnonzero(near & ~far)))
    nodes, shown = labelled(network.graph.tail_labels, np.flatnonzero(members)), problem.measure.amount
    names, way = (("supply", "demand"), "leave") if side == ROWS else (("demand", "supply"), "arrive")
    if members.all():
        return Infeasible(
            f"the total {names[0]} is {shown(own)}, but the total {names[1]} is only {shown(other)}", nodes
        )
    owed = f", and lower limits add {shown(forced)}" if forced else ""
    subject = f"the net {names[0]} of node{'s' * (len(nodes) != 1)} {listed(nodes)}"
    return Infeasible(f"{subject} is {shown(own - other)}{owed}, but at most {shown(room)} can {way}", nodes)
