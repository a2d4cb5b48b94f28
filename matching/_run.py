"""Each kind of problem on its engine, or the reason why it has no solution."""

import contextlib
import functools
from typing import Any, NamedTuple, TypeAlias, cast

import numpy as np
from attrs import evolve

from algebra._numeric import FLOAT, INT, Array, column_like, item_at
from algebra._shared import SUM, Encoding, is_lawful, traits
from costgraph import Infeasible
from costgraph._pricing import Query, by_last_priority, by_levels, by_threshold, within_bottleneck
from costgraph._shared import (
    COLUMNS,
    ROWS,
    Network,
    Potentials,
    Region,
    Stored,
    Totalled,
    counted,
    labelled,
    listed,
    out_of_reach,
    short_by,
)
from costgraph._simplex import Outcome, Shipment, fits, linear, ship_plain
from matching._blossom import engine as blossoms
from matching._blossom import pricing
from matching._blossom.nest import FREE, INNER, OUTER
from matching._encode import DIRECT, halving_group
from matching._paths import engine as paths
from matching._pose import MOST_USES, BipartiteProblem, DegreeProblem, MatchingProblem, for_pricing, too_few_partners
from matching._verify import OddSetDuals, ReducedDuals

WORTH_DOUBLING = 20_000  # edges of a reduction
WORTH_SHIPPING = 256  # nodes on the longer side
ROOM = 16  # spare places for each first choice that the quotas refuse


class Answer(NamedTuple):
    proof: Any
    compiled: bool


Run: TypeAlias = tuple[Array, Answer]
"""The edges in ascending order, each as often as it is used, and the rest of the answer."""


def run(
    problem: MatchingProblem | DegreeProblem | BipartiteProblem,
    warm_start: paths.Start | None = None,
    needs_duals: bool = False,
) -> Run:
    """With ``needs_duals``, costs that have a `bottleneck` are lifted, which is slower."""
    if isinstance(problem, BipartiteProblem) and problem.floor and (problem.partial or problem.size is not None):
        return (_filling_a_cut if problem.partial else _of_size)(problem, needs_duals)
    network = problem.network
    keeps_size = getattr(problem, "partial", False) or getattr(problem, "cardinality", None) == "maximum"

    def on_part(part: Network, edges: Array) -> Run:
        return _on_engine(problem.on(part, edges))

    if network.pricing.decided_by():
        edges, answer = by_threshold(network, on_part, problem.needy(), keeps_size)
        return edges, answer._replace(proof=None)
    if network.pricing.ends_in_one_edge():
        edges, answer = by_last_priority(network, on_part)
        return edges, answer._replace(proof=None)
    if network.pricing.bottleneck() and isinstance(problem, BipartiteProblem) and not needs_duals:
        region = problem.without_needs() if keeps_size else problem.region
        edges, amounts, compiled = by_levels(region, on_part, problem.needy(), keeps_size, lambda _: 1)
        return np.repeat(edges, amounts), Answer(None, compiled)
    if network.pricing.bottleneck() and not keeps_size and not isinstance(problem, DegreeProblem):
        return within_bottleneck(network, on_part, problem.needy())  # the other proofs depend on the edges left out
    return _on_engine(problem, warm_start)


def _of_size(problem: BipartiteProblem, needs_duals: bool) -> Run:
    region, size = problem.region, cast(int, problem.size)
    totalled = Totalled.of(region, size)
    if totalled.is_in_reach and size <= region.network.shape[ROWS]:
        with contextlib.suppress(Infeasible):
            wider = BipartiteProblem(totalled.region, {}, is_shipped=size > 0 and is_lawful(region.network.algebra))
            edges, (proof, compiled) = run(wider, None, needs_duals)
            return edges[edges < totalled.edge_count], Answer(totalled.proof(proof), compiled)
    _check_needs(region)
    is_much, nearest = out_of_reach(region, size, _at_costs)
    possible = f"at most {counted(nearest, 'pair')} can" if is_much else f"at least {counted(nearest, 'pair')} must"
    raise short_by(Infeasible(f"the size is {size}, but {possible} be made"), ((), size - nearest if is_much else None))


def _filling_a_cut(problem: BipartiteProblem, needs_duals: bool) -> Run:
    """The largest assignments under capacities fill a least cover of the edges, and join none of it to itself."""
    with contextlib.suppress(Infeasible):
        return run(evolve(problem, partial=False), None, needs_duals)
    region, network = problem.without_needs(), problem.network
    _check_needs(region)
    rows, lacks = region.sides(_at_costs(evolve(region, low=region.high), np.zeros(network.costs.shape, INT)).lacks)
    cut, (tails, heads) = (rows, ~lacks), network.all_ends()
    part = network.only(~rows[tails] | lacks[heads])
    least_sent, least_taken = map(np.where, cut, region.high, region.low)
    filled = evolve(region, network=part, low=(least_sent, least_taken))
    edges, (proof, compiled) = run(BipartiteProblem(filled, {}), None, needs_duals)
    return network.edges_with_ids(part.edge_ids(edges)), Answer(proof and evolve(proof, cut=cut), compiled)


def _at_costs(region: Region, costs: Array) -> Outcome:
    return linear(evolve(region.network, algebra=SUM, costs=costs)).solve(region)


def _check_needs(region: Region) -> None:
    """Raises `Infeasible` if the least degrees cannot be met."""
    if any(low.any() for low in region.low):
        free = evolve(region.network, algebra=SUM, costs=np.zeros(region.network.costs.shape, INT))
        _on_engine(BipartiteProblem(evolve(region, network=free), {}))


def _on_engine(
    problem: MatchingProblem | DegreeProblem | BipartiteProblem, warm_start: paths.Start | None = None
) -> Run:
    network = problem.network
    if isinstance(problem, BipartiteProblem):
        if (problem.is_shipped or _has_quotas(problem.region)) and (found := _by_simplex(problem.region)):
            return found
        if problem.is_shipped:
            raise Infeasible("these edges are too few")
        group = network.pricing.lifted(as_group=True)
        return group.solve(paths.terms(network.shape), functools.partial(_by_paths, problem, warm_start))
    if isinstance(problem, DegreeProblem):
        group = halving_group(network)
        return _by_doubling(problem) or group.solve(
            blossoms.terms(len(problem.reduction.optional)), functools.partial(_by_gadgets, problem)
        )
    return halving_group(network).solve(blossoms.terms(problem.node_count), functools.partial(_by_blossoms, problem))


def _by_blossoms(problem: MatchingProblem, encoding: Encoding) -> tuple[Run, Array, Array]:
    network, most_edges = problem.network, problem.cardinality == "maximum"
    if network.is_dense:
        outcome, candidates = pricing.solve_matrix(encoding, network.usable(), problem.optional(), most_edges)
        edges = candidates[outcome.edges]
    else:
        outcome = blossoms.solve(encoding, *problem.ends(network), problem.optional(), most_edges)
        edges = outcome.edges
    if outcome.is_hungarian and not most_edges:
        raise network.for_pricing(_tutte_set(network.graph, outcome), lambda: _way_out(outcome))
    return (edges, Answer(_duals(outcome, encoding), outcome.compiled)), edges, outcome.decisive


def _duals(outcome: blossoms.Outcome, encoding: Encoding) -> OddSetDuals:
    nodes, sets, clocks = map(encoding.restore, (outcome.vertex_duals, outcome.blossom_duals, outcome.clocks))
    return OddSetDuals(outcome.parents, nodes, sets, item_at(clocks, 0), np.flatnonzero(outcome.labels == INNER))


def _tutte_set(graph: Stored, outcome: blossoms.Outcome) -> Infeasible:
    labels = graph.tail_labels if graph.has_loops else (*graph.tail_labels, *graph.head_labels)
    tutte = labelled(labels, np.flatnonzero(outcome.labels == INNER))
    odd = len(tutte) + int(((outcome.mates < 0) & (outcome.labels > 0)).sum())
    cause = f"without {counted(len(tutte), 'node')} ({listed(tutte)}), the graph" if tutte else "the graph"
    return Infeasible(f"no perfect matching: {cause} has at least {counted(odd, 'component')} of odd size", tutte)


def _way_out(outcome: blossoms.Outcome, owners: Array | None = None) -> Query:
    """The edges that would let a Hungarian tree grow, shrink or augment, between the vertices that have ``owners``."""
    size, tops = len(outcome.labels), np.where(outcome.parents < 0, np.arange(len(outcome.parents)), outcome.parents)
    while (tops != (higher := tops[tops])).any():
        tops = higher
    if owners is None:
        return Query.across(outcome.labels == OUTER, outcome.labels != INNER, tops[:size])
    spare, copies = np.arange(size, len(owners)), owners >= 0
    labels, tops = np.r_[outcome.labels, spare * 0 + FREE][copies], np.r_[tops[:size], spare + len(tops)][copies]
    return Query.across(labels == OUTER, labels != INNER, tops, owners[copies])


def _by_doubling(problem: DegreeProblem) -> Run | None:
    """High degrees make a large reduction, but hardly slow the paths. None if their optimum takes half of an edge."""
    is_restricted = problem.network.graph._distances or "candidates" in problem.request
    if problem.size < WORTH_DOUBLING or problem.high.max() <= DIRECT or is_restricted:
        return None
    doubled, count = problem.doubled(), len(problem.network.costs)
    try:
        edges, answer = _on_engine(doubled)
    except Infeasible as reason:
        message = f"the degrees of {listed(reason.nodes)} cannot all be met: their edges are too few"
        raise Infeasible(message, reason.nodes) from None
    halves = np.bincount(doubled.network.edge_ids(edges) % count, minlength=count)
    return None if (halves % 2).any() else (np.repeat(np.arange(count), halves // 2), answer)


def _by_gadgets(problem: DegreeProblem, encoding: Encoding) -> tuple[Run, Array, Array]:
    reduction = problem.reduction
    outcome = blossoms.solve(reduction.encoding(encoding), reduction.tails, reduction.heads, reduction.optional)
    if outcome.is_hungarian:
        nodes = labelled(problem.network.graph.tail_labels, np.unique(reduction.owners[outcome.labels != FREE]))
        cause = "their total is odd, or their edges are too few"
        reason = Infeasible(f"the degrees of {listed(nodes)} cannot all be met: {cause}", nodes)
        raise for_pricing(problem.network, problem.request, reason, lambda: _way_out(outcome, problem.copies()))
    edges, proof = reduction.used(outcome.edges), ReducedDuals(outcome.edges, _duals(outcome, encoding))
    return (edges, Answer(proof, outcome.compiled)), edges, outcome.decisive


def _has_quotas(region: Region) -> bool:
    """Whether many nodes share a few partners. Only a built-in algebra is sure to be as exact as the simplex needs."""
    network, (fewer, more) = region.network, sorted(region.high, key=len)
    if len(more) < max(WORTH_SHIPPING, 2 * len(fewer)) or fewer.max(initial=0) <= 1:
        return False
    return is_lawful(network.algebra) and not network.graph._distances and not _is_roomy(region)


def _is_roomy(region: Region) -> bool:
    """Whether the quotas take nearly all first choices of the longer side, with much to spare. Paths are then short."""
    network, order, side = region.network, traits(region.network.algebra), int(np.argmax(region.network.shape))
    low, high, wanted = region.low[1 - side], region.high[1 - side], region.high[side]
    if (spare := high.sum() - wanted.sum()) <= 0 or not (order.additive and network.costs.size):
        return False
    costs, ends = network.costs, network.all_ends()
    better, worst = (np.maximum, costs.min()) if order.descending else (np.minimum, costs.max())
    if network.is_dense:
        best = better.reduce(costs, 1 - side, initial=worst, where=network.usable())
    else:
        better.at(best := np.full(len(wanted), worst, costs.dtype), ends[side], costs)
    ends = network.ends(network.edges_among(costs == best[ends[side]]))
    chosen = np.bincount(ends[1 - side], wanted[ends[side]], len(high))
    return bool(ROOM * abs(chosen - chosen.clip(low, high)).sum() <= spare)


def _by_simplex(region: Region) -> Run | None:
    """None if there is no solution, since the paths name fewer nodes as the reason."""
    network, costs = region.network, region.network.costs
    found: Outcome | Shipment | None = None
    if region.upper.min(initial=MOST_USES) >= min(high.max() for high in region.high):  # no capacity can bind
        region = evolve(region, upper=np.array(region.plenty()))  # a cell that may be full would take more pivots
        is_plain = network.is_dense and network.allowed is None and costs.dtype in (INT, FLOAT) and fits(*costs.shape)
        if is_plain and network.algebra is SUM and all(map(np.array_equal, region.low, region.high)):
            found = ship_plain(*region.low, costs)
    found = found or linear(network).solve(region)
    if isinstance(found, Outcome) and found.lacks.any():
        return None
    proof = Potentials(*region.sides(found.prices))
    return np.repeat(found.edges, found.amounts), Answer(proof, found.compiled)


def _by_paths(
    problem: BipartiteProblem, warm_start: paths.Start | None, encoding: Encoding
) -> tuple[Run, Array, Array]:
    on_points = problem.network.graph._distances is not None
    outcome = paths.solve(problem.region, encoding, problem.partial or on_points, warm_start)
    cut = None
    if outcome.stranded is not None:
        if on_points or not problem.partial:  # among all pairs of points, a whole side can be paired
            rows, columns = (mask ^ (side != outcome.stranded.side) for side, mask in enumerate(outcome.stranded.masks))
            raise problem.network.for_pricing(
                _hall_set(problem.region, outcome.stranded), lambda: Query.across(rows, columns)
            )
        cut, outcome = _largest(problem.region, encoding, outcome.stranded)
    proof = Potentials(encoding.restore(outcome.prices[ROWS]), encoding.restore(outcome.prices[COLUMNS]), cut)
    return (np.repeat(outcome.edges, outcome.amounts), Answer(proof, outcome.compiled)), outcome.edges, outcome.decisive


def _hall_set(region: Region, stranded: paths.Stranded) -> Infeasible:
    """The stranded nodes have too much to give, so with the hub among them, the others get too little."""
    side, members = stranded.side, stranded.masks[stranded.side]
    if stranded.has_hub:
        side, members = 1 - side, ~stranded.masks[1 - side]
    return too_few_partners(region, side, members)


def _largest(region: Region, encoding: Encoding, stranded: paths.Stranded) -> tuple[tuple[Array, Array], paths.Outcome]:
    """König: the stranded partners and the other seekers cover all edges, and are as many as the pairs.

    So the largest matchings are those that match all of that cover, and none of it with itself. That is two problems
    with no node in common, one for the cover's rows and one for its columns, and in neither does a search pass the hub.
    """
    cut = tuple(mask ^ (side == stranded.side) for side, mask in enumerate(stranded.masks))
    network, (tails, heads), parts = region.network, region.network.all_ends(), []
    for side in (ROWS, COLUMNS):
        keep = (cut[ROWS][tails] == (side == ROWS)) & (cut[COLUMNS][heads] == (side == COLUMNS))
        low = (cut[ROWS] & (side == ROWS)).astype(INT), (cut[COLUMNS] & (side == COLUMNS)).astype(INT)
        part, kept = evolve(region, network=network.only(keep), low=low), np.flatnonzero(keep)
        outcome = paths.solve(
            part, encoding if network.is_dense else encoding.map(functools.partial(np.take, indices=kept))
        )
        parts.append(outcome if network.is_dense else outcome._replace(edges=kept[outcome.edges]))
    first, second = parts
    edges, height = np.sort(np.r_[first.edges, second.edges]), network.shape[ROWS]
    values = [x for part in parts for prices in part.prices for x in prices.tolist()]
    in_second = np.r_[~cut[ROWS], cut[COLUMNS]]
    prices = column_like(encoding.costs, values)[np.arange(len(in_second)) + len(in_second) * in_second]
    decisive = column_like(encoding.costs, first.decisive.tolist() + second.decisive.tolist())
    outcome = paths.Outcome(
        edges, np.ones(len(edges), INT), [prices[:height], prices[height:]], None, first.compiled, decisive
    )
    return (cut[ROWS], cut[COLUMNS]), outcome
