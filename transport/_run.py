"""A posed problem on the simplex, or the reason why it has no solution."""

import numpy as np
from attrs import evolve

from algebra._shared import INT, SUM, Array, adds
from costgraph import Infeasible
from costgraph._shared import (
    COLUMNS,
    ROWS,
    Amounts,
    Network,
    Potentials,
    Query,
    Region,
    by_threshold,
    exact_sum,
    within_bottleneck,
)
from transport._amounts import Measure
from transport._encode import Curve
from transport._points import ship
from transport._pose import Problem, linear, pose_again
from transport._rounds import Outcome


def run(problem: Problem) -> tuple[Outcome, Potentials | None]:
    region, network = problem.region, problem.region.network
    _check_nodes(region, problem.measure)
    cut = None
    if problem.partial:
        cut = _minimum_cut(region)
        region = _largest_plans(region, cut)
    is_pooled = network.graph._distances is not None

    def attempt(curve: Curve, within: Region) -> tuple[Array, Outcome]:
        outcome = curve.solve(within)
        if outcome.lacks.any():
            raise _reason(problem, _without_costs(problem.region) if problem.partial and not is_pooled else outcome)
        return outcome.edges, outcome

    def on_part(part: Network, edges: Array) -> tuple[Array, Outcome]:
        within = region.part(part, edges)
        if len(edges) == np.count_nonzero(network.usable()):
            return attempt(linear(part), within)
        if (outcome := linear(part).solve(within)).lacks.any():
            raise Infeasible("these edges are too few")
        return outcome.edges, outcome

    needy, is_decided = np.concatenate(region.low) > 0, network.pricing.decided_by()
    if is_decided:
        edges, outcome = by_threshold(network, on_part, needy, False)
    elif network.pricing.bottleneck():
        edges, outcome = within_bottleneck(network, on_part, needy)
    else:
        edges, outcome = attempt(problem.curve, region)
    rows, columns = np.split(outcome.prices, [network.shape[0]])
    return outcome._replace(edges=edges), None if is_decided else Potentials(rows, columns, cut)


def run_on_points(problem: Problem) -> tuple[Problem, Outcome, Potentials | None]:
    """A sum on a pool that it grows, and so the problem as posed on that."""
    region, graph, sign = problem.region, problem.region.network.graph, adds(problem.curve.algebra)
    _check_nodes(region, problem.measure)
    cut = _minimum_cut(region) if problem.partial else None
    low = region.low if cut is None else _largest_plans(region, cut).low
    pool, outcome, is_exact = ship(graph._points, Amounts(low, region.high, region.upper), sign)
    problem = pose_again(graph._on(graph._points.changed(pool=pool)), problem.curve.algebra, **problem.request)
    if outcome.lacks.any():
        raise _reason(problem, outcome)
    if not is_exact:
        return problem, *run(problem)
    rows, columns = np.split(sign * outcome.prices, [graph.shape[ROWS]])
    edges = problem.region.network.edges_with_ids(outcome.edges)
    return problem, outcome._replace(edges=edges), Potentials(rows, columns, cut)


def _without_costs(region: Region) -> Outcome:
    network = region.network
    return linear(evolve(network, algebra=SUM, costs=np.zeros(network.costs.shape, INT))).solve(region)


def _check_nodes(region: Region, measure: Measure) -> None:
    """What can be seen to be infeasible without solving."""
    names = "supply", "demand"
    forced = region.totals(region.forced, region.lower_at(region.forced))
    for side in (ROWS, COLUMNS):
        for node in np.flatnonzero(forced[side] > region.high[side])[:1]:
            least, most = measure.amount(forced[side][node]), measure.amount(region.high[side][node])
            message = f"the lower limits of {{}} add up to {least}, but its {names[side]} is {most}"
            raise region.infeasible(side, np.arange(len(forced[side])) == node, message)
        least, most = exact_sum(region.low[side]), exact_sum(region.high[1 - side])
        if least > most:
            least, most = measure.amount(least), measure.amount(most)
            message = f"the total {names[side]} of {{}} is {least}, but the total {names[1 - side]} is only {most}"
            raise region.infeasible(side, region.low[side] > 0, message)


def _reason(problem: Problem, outcome: Outcome) -> Infeasible:
    """No more can reach the nodes that lack. With the hub among them, it is the others that have too much."""
    region, measure, height = problem.region, problem.measure, problem.region.network.shape[0]
    side, members = (ROWS, ~outcome.lacks[:height]) if outcome.lacks[-1] else (COLUMNS, outcome.lacks[height:-1])
    if not region.lower.any():
        members = members & (region.low[side] > 0)
    needed, available = map(measure.amount, region.shortage(side, members))
    wording = ("supply", "leave") if side == ROWS else ("demand", "arrive")
    message = f"the {wording[0]} of {{}} is {needed}, but at most {available} can {wording[1]}"
    reason, lacks = region.infeasible(side, members, message), outcome.lacks
    return region.network.stuck(reason, lambda: Query.across(~lacks[:height], lacks[height:-1]))


def _minimum_cut(region: Region) -> tuple[Array, Array]:
    """Ask every node for its most: what still lacks then is cut off from all spare supply."""
    high, height = region.high, region.network.shape[0]
    if region.network.graph._distances:  # any pair may carry anything, so the side with less is the cut
        has_less = exact_sum(high[ROWS]) <= exact_sum(high[COLUMNS])
        return np.full(height, has_less), np.full(len(high[COLUMNS]), not has_less)
    lacks = _without_costs(evolve(region, low=high)).lacks
    return lacks[:height], ~lacks[height:-1]


def _largest_plans(region: Region, cut: tuple[Array, Array]) -> Region:
    """They fill the cut's nodes and the cells that touch none of them, and spare the cells between them."""
    tails, heads = region.network.all_ends()
    row_in, column_in = cut[ROWS][tails], cut[COLUMNS][heads]
    low = [np.where(marked, high, low) for marked, high, low in zip(cut, region.high, region.low)]
    upper = np.where(row_in & column_in, region.lower, region.upper)
    lower = np.where(~row_in & ~column_in, region.upper, region.lower)
    return Region(region.network, (low[ROWS], low[COLUMNS]), region.high, upper, lower)
