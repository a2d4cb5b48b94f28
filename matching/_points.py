"""Problems on points: the first candidates, and the solve of each restricted problem."""

from fractions import Fraction

import numpy as np

from algebra._numeric import FLOAT, INT, INT_LIMIT, Array, column, exceeds_tolerance, magnitude, objects
from algebra._shared import SUM, Algebra, directed, traits
from costgraph import Bipartite, Infeasible
from costgraph._pricing import (
    Amounts,
    Query,
    WarmStart,
    by_sorting,
    coarse_start,
    limited_by_sorting,
    on_points,
    pairs,
    with_neighbours,
    with_pairs,
)
from costgraph._shared import COLUMNS, ROWS, UNLIMITED, Distances, Earlier, Potentials, Stored, earlier
from matching._assign.result import Assignment, assignment_of, solve_assignment
from matching._assign.starts import assign_from
from matching._pose import (
    BipartiteProblem,
    Cardinality,
    Ranges,
    pose_bipartite,
    pose_degrees,
    pose_matching,
    too_few_edges,
)
from matching._read import Found, Matching, Subgraph, matching_of, solve_degrees, solve_matching
from matching._twins import by_twins
from matching._verify import OddSetDuals

NEIGHBOURS = 5  # of a point that needs one partner


def matching(graph: Stored, algebra: Algebra, cardinality: Cardinality) -> Matching:
    """Two sets are an assignment, whose engine can start from prices."""

    def restricted(graph: Stored, order: Algebra, warm_start: WarmStart | None) -> Matching:
        if graph.has_loops or not traits(order).additive:
            return solve_matching(pose_matching(graph, order, cardinality))
        limit = 0 if cardinality == "any" else None
        return _as_matching(solve_assignment(graph, order, False, limit, warm_start=warm_start), cardinality)

    def one_set(points: Stored) -> Matching:
        return on_points(_with_neighbours(points, algebra, np.ones((), INT)), algebra, None, restricted)

    pose_matching(graph, algebra, cardinality)  # which refuses a bad rule before any work is done
    if graph.has_loops:
        result = by_twins(graph, one_set) if traits(algebra).least_sum and cardinality != "any" else None
        return one_set(graph) if result is None else result
    fewer, more = sorted((graph.tail_labels, graph.head_labels), key=len)
    if cardinality == "perfect" and len(fewer) < len(more):
        raise Infeasible(f"no perfect matching: one set has {len(fewer)} points, and the other {len(more)}", fewer)
    problem = pose_bipartite(graph, algebra)
    if cardinality != "any" and (found := _at_once(problem)):
        return _as_matching(assignment_of(found[0], algebra, {}, found[1]), cardinality)
    graph, warm_start = _started(problem)
    return on_points(graph, algebra, None if cardinality == "any" else warm_start, restricted)


def _as_matching(pairs: Assignment, cardinality: Cardinality) -> Matching:
    """Of a sum. Its prices become duals that are tight on the pairs, and at the ceiling where a point is exposed."""
    graph, sign, ends, ceiling = pairs._graph, traits(pairs._algebra).sign, pairs._pairs(), 0
    side = int(graph.shape[ROWS] > graph.shape[COLUMNS])  # the shorter
    prices = (pairs._certificate.rows, pairs._certificate.columns)[1 - side]
    costs = pairs._costs
    are_floats = costs.dtype == prices.dtype == FLOAT
    examined = graph._points.take(graph._points.listed) if graph._distances else costs
    is_rough = are_floats and exceeds_tolerance(examined, costs, np.r_[costs, prices])  # as the duals below would
    if prices.dtype == object or costs.dtype == object or is_rough:
        costs, prices = (objects(x if type(x) is int else Fraction(x) for x in y.tolist()) for y in (costs, prices))
    elif costs.dtype == INT and 4 * (magnitude(costs) + magnitude(prices)) >= INT_LIMIT:  # the duals below could wrap
        costs, prices = costs.astype(object), prices.astype(object)
    duals = [np.zeros(count, np.result_type(prices, costs)) for count in graph.shape]
    duals[1 - side][ends[1 - side]] = prices[ends[1 - side]]
    duals[side][ends[side]] = costs - prices[ends[1 - side]]
    if cardinality == "maximum":  # raising the longer side and lowering the other changes no pair's sum
        rise = sign * max(0, *(sign * np.concatenate(duals)).tolist())
        duals[side], duals[1 - side] = duals[side] - rise, duals[1 - side] + rise
        ceiling = OddSetDuals.scale * rise * (2 if len(set(graph.shape)) == 1 else 1)
    nodes = column([OddSetDuals.scale * x for x in np.concatenate(duals).tolist()])
    barrier = np.arange(graph.shape[side] * (cardinality == "maximum")) + side * graph.shape[ROWS]
    proof = OddSetDuals(np.full(len(nodes), -1), nodes, nodes[:0], ceiling, barrier)
    return matching_of(graph, pairs._algebra, cardinality, (pairs.edge_ids, pairs._costs, proof, pairs.compiled))


def assignment(
    graph: Stored, algebra: Algebra, partial: bool, limit: object, start: Earlier | None = None
) -> Assignment:
    pose_bipartite(graph, algebra, partial, limit)  # which refuses a bad limit before any work is done
    problem = pose_bipartite(graph, algebra)
    if found := _at_once(problem, limit):
        return assignment_of(found[0], algebra, {"partial": partial, "limit": limit}, found[1])
    if start and start.suits(graph, traits(algebra).sign):
        return _restarted(graph, algebra, partial, limit, start)
    graph, warm_start = _started(problem)
    if limit is not None and not graph._points.is_one_product:
        nearby = Query(np.full(graph.shape[ROWS], np.inf), np.zeros(graph.shape[COLUMNS]), traits(algebra).sign)
        graph, warm_start = with_pairs(graph, pairs(graph._points, nearby, 2)), None

    def restricted(graph: Stored, order: Algebra, warm_start: WarmStart | None) -> Assignment:
        return solve_assignment(graph, order, partial, limit, warm_start=warm_start)

    return on_points(graph, algebra, warm_start, restricted)


def _restarted(graph: Stored, algebra: Algebra, partial: bool, limit: object, start: Earlier) -> Assignment:
    """The first candidates are the earlier pairs and each point's best at the earlier prices."""
    distances, sign = graph._points, traits(algebra).sign
    if not distances.is_one_product:
        ids = [distances.ids(start.tails, start.heads)]
        for side, (own, others) in enumerate([(start.rows, start.columns), (start.columns, start.rows)]):
            query = Query(np.full(len(own), np.inf), np.nan_to_num(sign * others, nan=-np.inf), sign, side=side)
            ids.append(pairs(distances, query, NEIGHBOURS))
        graph = with_pairs(graph, np.concatenate(ids))

    def restricted(graph: Stored, order: Algebra, _: WarmStart | None) -> Assignment:
        nonlocal start
        best = assign_from(start, graph, order, partial, limit)
        start = earlier(best, graph, order) or start
        return best

    return on_points(graph, algebra, None, restricted)


def subgraph(graph: Stored, algebra: Algebra, degrees: Ranges, capacity: Array) -> Subgraph:
    if capacity != UNLIMITED:  # pricing would show this only once all pairs were candidates
        for (low, _), labels, others in zip(degrees, (graph.tail_labels, graph.head_labels), graph.shape[::-1]):
            most = column([capacity.item() * (others - graph.has_loops)]).repeat(len(low))
            if reason := too_few_edges(labels, low, most):
                raise reason
    if graph.has_loops:
        least = np.ones((), INT) if capacity == UNLIMITED else -(-degrees[0][0] // capacity)
        return _subgraph(_with_neighbours(graph, algebra, least), algebra, degrees, capacity, None)
    problem = pose_degrees(graph, algebra, degrees, capacity)
    assert isinstance(problem, BipartiteProblem)
    if found := _at_once(problem):
        graph, (ids, costs, proof, _) = found
        return Subgraph._paying(graph, algebra, ids, costs, request=problem.request, proof=proof, compiled=False)
    graph, warm_start = _started(problem)
    return _subgraph(graph, algebra, degrees, capacity, warm_start)


def _subgraph(
    graph: Stored, algebra: Algebra, degrees: Ranges, capacity: Array, warm_start: WarmStart | None
) -> Subgraph:
    def restricted(graph: Stored, order: Algebra, warm_start: WarmStart | None) -> Subgraph:
        return solve_degrees(Subgraph, pose_degrees(graph, order, degrees, capacity), warm_start)

    return on_points(graph, algebra, warm_start, restricted)


def _with_neighbours(graph: Stored, algebra: Algebra, least: Array) -> Stored:
    """More near pairs than each point needs, so that most restricted problems are feasible."""
    distances, size = graph._points, graph.shape[ROWS]
    counts = np.minimum(np.broadcast_to(least, size), size).astype(INT) + NEIGHBOURS - 1
    radii = distances.radii() if traits(algebra).descending else None
    return graph._on(with_neighbours(distances, traits(algebra).sign, counts, None if radii is None else -radii))


def _at_once(problem: BipartiteProblem, limit: object = None) -> tuple[Stored, Found] | None:
    region, order, graph = problem.region, traits(problem.network.algebra), problem.network.graph
    best = None
    if order.additive and limit is None:
        best = by_sorting(graph._points, Amounts(region.low, region.high, region.upper), order.sign)
    elif order.least_sum:
        best = limited_by_sorting(graph._points, limit)
    if best is None:
        return None
    ids, proof = best.ids.repeat(best.amounts), Potentials(*best.prices)
    return with_pairs(graph, best.ids), (ids, graph._points.take(ids), proof, False)


def _started(problem: BipartiteProblem) -> tuple[Stored, WarmStart | None]:
    region, sign = problem.region, traits(problem.network.algebra).sign
    graph, distances = problem.network.graph, problem.network.graph._points
    if distances.is_one_product and traits(problem.network.algebra).additive:
        return graph, None

    def solve(coarse: Distances, amounts: Amounts, warm_start: WarmStart | None) -> tuple[Array, WarmStart] | None:
        smaller = Bipartite._unlabelled(coarse)
        try:
            best = _subgraph(
                smaller, directed(SUM, sign < 0), [*zip(amounts.low, amounts.high)], amounts.upper, warm_start
            )
        except Infeasible:
            return None
        return best.edge_ids, best._prices(best._proof).as_warm_start(sign)

    candidates, warm_start = coarse_start(distances, Amounts(region.low, region.high, region.upper), sign, solve)
    return with_pairs(graph, candidates), warm_start
