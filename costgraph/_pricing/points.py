"""Solving on a pool that grows until its answer holds for all pairs."""

import itertools
import math
from collections.abc import Callable
from typing import TypeAlias, TypeVar

import numpy as np
from attrs import evolve

from algebra._numeric import Array, distinct
from algebra._shared import SUM, Algebra, directed, traits
from costgraph._errors import Infeasible
from costgraph._points.pricing import NO_PAIRS, pairs, promising
from costgraph._solution import Solution
from costgraph._storage import Stored
from costgraph._witness import Witness

S = TypeVar("S", bound=Solution)
G = TypeVar("G", bound=Stored)
Attempt: TypeAlias = Callable[[Stored, Algebra], S]
"""Solves on a graph's pool, or on a larger one. If the graph has none yet, it chooses the first."""

ROW_PAIRS = 4  # that a round takes for each point


def with_pairs(graph: G, *more: Array) -> G:
    """With these ids in its pool too."""
    distances = graph._points
    known = () if distances.candidates is None else (distances.candidates,)
    return graph._on(distances.changed(candidates=distinct(np.concatenate([*known, *more]), "stable")))


def on_points(graph: Stored, algebra: Algebra, attempt: Attempt[S]) -> S:
    return _by_pricing(graph, algebra, attempt) if traits(algebra).additive else _by_steps(graph, algebra, attempt)


def _by_pricing(graph: Stored, algebra: Algebra, attempt: Attempt[S]) -> S:
    wanted = NO_PAIRS
    for turn in itertools.count():
        count = ROW_PAIRS << min(turn // 4, 3)
        try:
            result = attempt(graph, algebra)
        except Infeasible as reason:
            if reason._farkas is None:
                raise
            (graph, query), reason._farkas = reason._farkas, None
            if not len(wanted := pairs(graph._points, query, count)):
                raise
        else:
            graph, prices = result._graph, result._prices(result._proof)
            distances = graph._points
            looks_ahead = (
                graph.has_loops and distances.has_tree and traits(algebra).least_sum and distances.step is None
            )
            if (turn or not looks_ahead) and not len(wanted := result._violating(prices, count)):
                break
            if looks_ahead:
                wanted = np.r_[wanted, promising(distances, prices, wanted if turn else None)]
        graph = with_pairs(graph, wanted)
    return result


def _by_steps(graph: Stored, algebra: Algebra, attempt: Attempt[S]) -> S:
    """The bottleneck, from sums in which a pair costs 1 if it is no better than a bound, and otherwise 0.

    A sum of 0 brings a better answer into the pool. One above 0, with the pool's best answer for the bound, is that
    answer's `Witness`. Every other bound halves the range that is left, so that there are few of them.
    """
    sign, best, low = traits(algebra).sign, None, None
    graph = _by_pricing(graph, directed(SUM, sign < 0), attempt)._graph
    for turn in itertools.count():
        best = attempt(graph, algebra)
        distances = best._graph._points
        bound = best.cost
        if turn % 2 and math.isfinite(bound):
            low = (bound / 2 if sign > 0 else 2 * bound) if low is None else low
            bound = min(bound, (low + bound) / 2, key=lambda x: sign * x)
        other = _by_pricing(graph._on(distances.changed(step=(sign, bound))), SUM, attempt)
        graph = graph._on(distances.changed(candidates=other._graph._points.candidates))
        if bound == best.cost and (other.cost > 0 or not len(best.edge_ids)):
            break
        low = bound if other.cost > 0 else low
    assert best is not None
    return evolve(best, graph=graph, proof=Witness(other.edge_ids, other._witnessed, other.certificate))
