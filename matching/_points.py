"""Problems on points: the pairs to begin with, and one attempt on a pool."""

from collections.abc import Callable
from typing import TypeVar

import numpy as np

from algebra._shared import FLOAT, INT, SUM, Algebra, Array, adds, directed, orders
from costgraph import Bipartite, Infeasible
from costgraph._shared import (
    UNLIMITED,
    Amounts,
    Distances,
    Guess,
    Potentials,
    Query,
    Stored,
    coarse_start,
    nearest,
    on_points,
    pairs,
    with_pairs,
)
from matching._pose import BipartiteProblem, Cardinality, Ranges, pose_bipartite, pose_degrees, pose_matching
from matching._read import Assignment, Matching, Subgraph, solve_assignment, solve_degrees, solve_matching

NEIGHBOURS = 5  # of a point that needs one partner
R = TypeVar("R", Assignment, Subgraph)


def matching(graph: Stored, algebra: Algebra, cardinality: Cardinality) -> Matching:
    graph = _with_neighbours(graph, algebra, np.ones((), INT))
    return on_points(graph, algebra, lambda pooled, order: solve_matching(pose_matching(pooled, order, cardinality)))


def assignment(graph: Stored, algebra: Algebra, partial: bool, limit: object) -> Assignment:
    pose_bipartite(graph, algebra, partial, limit)  # which refuses a bad limit before any work is done
    graph, guess = _started(pose_bipartite(graph, algebra))
    if limit is not None:
        assert (distances := graph._distances) is not None
        prices = [np.full(count, price) for count, price in zip(graph.shape, (np.inf, 0.0))]
        graph, guess = with_pairs(graph, pairs(distances, Query(*prices, orders(algebra)), 2)), None  # type: ignore[call-arg]
    return _advised(graph, algebra, guess, lambda *posed, advice: solve_assignment(*posed, partial, limit, advice))


def subgraph(graph: Stored, algebra: Algebra, degrees: Ranges, capacity: Array) -> Subgraph:
    if graph.has_loops:
        least = np.ones((), INT) if capacity == UNLIMITED else -(-degrees[0][0] // capacity)
        return _subgraph(_with_neighbours(graph, algebra, least), algebra, degrees, capacity, None)
    problem = pose_degrees(graph, algebra, degrees, capacity)
    assert isinstance(problem, BipartiteProblem)
    graph, guess = _started(problem)
    return _subgraph(graph, algebra, degrees, capacity, guess)


def _subgraph(graph: Stored, algebra: Algebra, degrees: Ranges, capacity: Array, guess: Guess | None) -> Subgraph:
    def attempt(pooled: Stored, order: Algebra, advice: Guess | None) -> Subgraph:
        return solve_degrees(Subgraph, pose_degrees(pooled, order, degrees, capacity), advice)

    return _advised(graph, algebra, guess, attempt)


def _with_neighbours(graph: Stored, algebra: Algebra, least: Array) -> Stored:
    """More near pairs than each point needs, and a path through all points, so that most pools are feasible."""
    assert (distances := graph._distances) is not None
    order = distances.sides.tree(0).order
    counts = np.minimum(np.broadcast_to(least, order.shape), len(order)).astype(INT) + NEIGHBOURS - 1
    return with_pairs(graph, nearest(distances, orders(algebra), counts), distances.ids(order[:-1], order[1:]))


def _advised(graph: Stored, algebra: Algebra, guess: Guess | None, attempt: Callable[..., R]) -> R:
    """Each attempt on two sets starts from the prices of the one before."""
    last: tuple[object, Guess | None] = None, guess

    def advised(pooled: Stored, order: Algebra) -> R:
        nonlocal last
        assert (distances := pooled._distances) is not None
        result = attempt(pooled, order, advice=last[1] if adds(order) and last[0] == distances.step else None)
        if isinstance(result._proof, Potentials):
            last = distances.step, _guess(result._proof, adds(order))
        return result

    return on_points(graph, algebra, advised)


def _guess(proof: Potentials, sign: int) -> Guess:
    return sign * proof.rows.astype(FLOAT), sign * proof.columns.astype(FLOAT)


def _started(problem: BipartiteProblem) -> tuple[Stored, Guess | None]:
    region, sign = problem.region, orders(problem.network.algebra)
    assert (distances := (graph := problem.network.graph)._distances) is not None

    def solve(coarse: Distances, amounts: Amounts, guess: Guess | None) -> tuple[Array, Guess] | None:
        rows, columns = map(range, coarse.shape)
        smaller = Bipartite(tail_labels=rows, head_labels=columns, costs=coarse)  # type: ignore[arg-type]
        try:
            best = _subgraph(smaller, directed(SUM, sign < 0), [*zip(amounts.low, amounts.high)], amounts.upper, guess)
        except Infeasible:
            return None
        return best.edge_ids, _guess(best._proof, sign)

    pool, guess = coarse_start(distances, Amounts(region.low, region.high, region.upper), sign, solve)
    return with_pairs(graph, pool), guess
