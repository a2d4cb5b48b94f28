"""A problem in whole units on the engines."""

from typing import TypeAlias

import numpy as np
from attrs import evolve

from algebra._numeric import INT, Array
from algebra._shared import SUM, by_priority, traits
from costgraph import Infeasible
from costgraph._maxflow import lacking, within_least_rank
from costgraph._pricing import Amounts, by_last_priority, by_levels, by_threshold, within_bottleneck
from costgraph._shared import (
    COLUMNS,
    ROWS,
    UNLIMITED,
    Earlier,
    Network,
    NodePotentials,
    Potentials,
    Region,
    exact_sum,
    labelled,
    listed,
    sums_by,
)
from costgraph._simplex import Outcome, linear
from transport._idle import without_idle_cycles
from transport._points import ship
from transport._problem import Problem, in_units
from transport._reasons import check_nodes, reason
from transport._split import own_labels
from transport._unlimited import Unbounded, capped, enough, solve_capped

Proof: TypeAlias = Potentials | NodePotentials | None

_LONG_LIST = 20_000  # edges of a plan, from which maximum flows find its bottleneck sooner than sums of weights do


def run(problem: Problem, needs_duals: bool = False) -> tuple[Outcome, Proof]:
    """There is no proof where single edges decide the cost, or its last priority.

    With ``needs_duals``, costs that have a `bottleneck` are lifted, which is slower but gives one.
    """
    (region, cut), network = _largest(problem), problem.region.network

    def refusal(lacks: Array) -> Infeasible:
        is_own = cut is None or network.graph._distances is not None
        return reason(problem, lacks if is_own else _lacks(problem.region))

    def checked(outcome: Outcome) -> Outcome:
        if outcome.lacks.any():
            raise refusal(outcome.lacks)
        return outcome

    is_decided, is_last = network.pricing.decided_by(), network.pricing.ends_in_one_edge() and not problem.request.model
    if not (is_decided or is_last or network.pricing.bottleneck()):
        outcome = checked(solve_capped(region, problem.curve))
        outcome = without_idle_cycles(region, outcome, (problem.curve, outcome.prices))
        return outcome, _proof(region, outcome.prices, cut)
    finite, needy = _finite(region), region.net(region.low[ROWS], -region.low[COLUMNS]) > 0

    def on_part(part: Network, edges: Array) -> tuple[Array, Outcome]:
        outcome = linear(part).solve(finite.part(part, edges))
        if outcome.lacks.any() and edges.size < np.count_nonzero(network.usable()):
            raise Infeasible("these edges are too few")
        return outcome.edges, checked(outcome)

    def by_flows(edges: Array, ranks: Array, low: int) -> tuple[Array, Outcome] | None:
        is_whole = len(edges) == np.count_nonzero(network.usable())
        if not np.isin(finite.forced, edges).all():
            return None
        if (found := within_least_rank(finite.part(network.part(edges), edges), ranks, low)) is None:
            if is_whole and (lacks := lacking(finite)).any():
                raise refusal(lacks)
            return None
        used = np.flatnonzero(found[0] > 0)
        return edges[used], Outcome(used, found[0][used], used[:0], np.zeros(0, bool), found[1])

    is_long = region.passes_on or (not network.is_dense and network.costs.size >= _LONG_LIST)
    bottleneck = by_flows if is_long else None
    if is_decided:
        edges, outcome = by_threshold(network, on_part, needy, False, bottleneck)
        return without_idle_cycles(region, outcome._replace(edges=edges), None, network.pricing), None
    if is_last:
        (*earlier, last), priced = network.pricing.priorities(), None
        if region.passes_on:  # the earlier priorities may have no optimum
            algebra, costs = by_priority(earlier)
            curve = linear(evolve(network, algebra=algebra, costs=costs))
            priced = curve, checked(solve_capped(region, curve)).prices
        return without_idle_cycles(region, by_last_priority(network, on_part)[1], priced, last), None
    if needs_duals:
        edges, outcome = within_bottleneck(network, on_part, needy)
        return outcome._replace(edges=edges), _proof(region, outcome.prices, cut)
    edges, amounts, compiled = by_levels(finite, on_part, needy, False, lambda outcome: outcome.amounts, bottleneck)
    return Outcome(edges, amounts, edges[:0], np.zeros(0, bool), compiled), None


def run_on_points(problem: Problem, needs_duals: bool = False) -> tuple[Problem, Outcome, Proof]:
    """A sum on points, and the problem as posed on the candidate pairs that it ended with.

    Unless it ``needs_duals``, a sorted plan may come without a proof.
    """
    (largest, cut), region, graph = _largest(problem), problem.region, problem.request.graph
    sign = traits(problem.curve.algebra).sign
    amounts = Amounts(largest.low, region.high, region.upper)
    candidates, outcome, is_exact, _ = ship(graph._points, amounts, sign, needs_duals, _if_useful(region, sign))
    request = problem.request._replace(graph=graph._on(graph._points.changed(candidates=candidates)))
    problem = in_units(request, problem.measure, problem.bounds)
    if outcome.lacks.any():
        raise reason(problem, outcome.lacks)
    if not is_exact:
        return problem, *run(problem)
    edges = problem.region.network.edges_with_ids(outcome.edges)
    proof = _proof(region, sign * outcome.prices, cut) if len(outcome.prices) else None
    return problem, outcome._replace(edges=edges), proof


def _if_useful(region: Region, sign: int) -> Earlier | None:
    """The earlier result, if points have moved little, and most of its amounts are still within their limits."""
    if (earlier := region.earlier) is None or not earlier.suits(region.network.graph, sign):
        return None
    totals = (sums_by(ends, earlier.amounts, len(low)) for ends, low in zip((earlier.tails, earlier.heads), region.low))
    off = sum(exact_sum(abs(x - np.clip(x, low, high))) for x, low, high in zip(totals, region.low, region.high))
    return earlier if 8 * off <= exact_sum(earlier.amounts) else None


def _proof(region: Region, prices: Array, cut: Array | None) -> Proof:
    rows, columns = np.split(prices, [region.network.shape[ROWS]])
    if region.passes_on:
        return NodePotentials(columns, cut)
    return Potentials(rows, columns, None if cut is None else (cut[: len(rows)], ~cut[len(rows) :]))


def _finite(region: Region) -> Region:
    return capped(region, enough(region)) if region.passes_on else region


def _lacks(region: Region) -> Array:
    """Marks the nodes that cannot get enough, and last the hub. Of a plan's matrix, the simplex reads only a little."""
    if region.passes_on or not region.network.is_dense:
        return lacking(_finite(region))
    free = evolve(region.network, algebra=SUM, costs=np.zeros(region.network.costs.shape, INT))
    return solve_capped(region, linear(free)).lacks


def _largest(problem: Problem) -> tuple[Region, Array | None]:
    """The region to solve in. For a partial problem, that of the flows that fill a minimum cut, and the cut."""
    check_nodes(problem)
    region = problem.region
    if not problem.request.partial:
        return region, None
    cut = _minimum_cut(region)
    (rows, columns), (tails, heads) = region.sides(cut), region.network.all_ends()
    low = np.where(rows, region.high[ROWS], region.low[ROWS]), np.where(columns, region.low[1], region.high[COLUMNS])
    upper = np.where(rows[tails] & ~columns[heads], region.lower, region.upper)
    lower = np.where(~rows[tails] & columns[heads], region.upper, region.lower)
    return evolve(region, low=low, upper=upper, lower=lower), cut


def _minimum_cut(region: Region) -> Array:
    """Ask every node for its most: what still lacks then is cut off from all spare supply."""
    network = region.network
    if network.graph._distances:  # any pair may carry anything, so the side with less is the cut
        return np.full(sum(network.shape), exact_sum(region.high[ROWS]) <= exact_sum(region.high[COLUMNS]))
    finite = _finite(region)
    cut = _lacks(evolve(finite, low=finite.high))[:-1]
    if region.passes_on:
        is_entered = ~cut[network.tails] & cut[network.heads] & (region.upper == UNLIMITED)
        supplies, demands = (high == UNLIMITED for high in region.high)
        if is_entered.any() or (supplies & cut).any() or (demands & ~cut).any():
            nodes = own_labels(labelled(network.graph.tail_labels, np.flatnonzero(supplies | demands)))
            raise Unbounded(f"no flow is the largest, as any amount can go between {listed(nodes)}", tuple(nodes))
    return cut
