"""Assignments in which the pairs that cost more than a bound are forbidden."""

import contextlib
import functools
from typing import Any, TypeAlias

import numpy as np
from attrs import evolve

from algebra._numeric import Array
from algebra._shared import Algebra, traits
from costgraph import Infeasible
from costgraph._pricing import Pricer, generate_columns, with_pairs
from costgraph._shared import COLUMNS, ROWS, Near, Stored, exceeding, narrowed
from matching._assign.result import Assignment
from matching._pose import capacities_of, pose_bipartite, too_few_partners

_NEAREST = 8  # pairs of each point, with which a search starts

Solver: TypeAlias = "functools.partial[Assignment]"
"""`assignment` with its other arguments bound."""


def assign_within(graph: Stored, algebra: Algebra, bound: Any, solve: Solver, may_be_short: bool) -> Assignment:
    """``may_be_short`` says whether any number of pairs will do."""
    if not graph._distances:
        return _widened(solve(narrowed(graph, algebra, bound)), graph, bound)
    near = Near.of(graph, algebra, bound)
    if graph._points.is_line and traits(algebra).numeric and not may_be_short and solve.keywords["size"] is None:
        capacity = capacities_of(solve.keywords["capacity"], graph.head_labels)
        region = pose_bipartite(graph, algebra, capacity=capacity).region
        for side in ROWS, COLUMNS:
            if crowd := near.crowded(graph._points, side, region.low[side], region.high[1 - side]):
                raise too_few_partners(region, side, *crowd)
    listed = with_pairs(graph, near.any_of(graph._points, _NEAREST))
    if len(near.any_of(listed._points, 1)):  # the allowed pairs are many
        best = None
        with contextlib.suppress(Infeasible):  # which the allowed pairs explain better
            best = solve(graph) if graph._points.known else None  # under a function, that may take the matrix
        if best is not None:
            if not exceeding(algebra, best._costs, bound).any():
                return evolve(best, request=best._request | {"within": bound, "is_idle": True})
            listed = with_pairs(listed, best._graph._points.listed)
        if traits(algebra).additive and (priced := _priced(listed, near, solve, may_be_short)):
            return priced
        count = _NEAREST
        while len(more := near.any_of(listed._points, count := 2 * count)):
            listed = with_pairs(listed, more)
    return _widened(solve(narrowed(listed, algebra, bound)), listed, bound)


def _priced(graph: Stored, near: Near, solve: Solver, may_be_short: bool) -> Assignment | None:
    """By column generation. None if the candidates could not meet the columns' least sizes."""

    def optimum(**options: Any) -> Assignment:
        def restricted(more: Array) -> tuple[Assignment, Pricer]:
            nonlocal graph
            graph = with_pairs(graph, more)
            best = solve(narrowed(graph, near.algebra, near.bound), **options)
            return best, lambda count: near.violating(graph._points, best._certificate, best._costs, count)

        return generate_columns(restricted, np.empty(0, np.int64))

    try:
        if may_be_short:
            return _widened(optimum(), graph, near.bound)
        largest = optimum(partial=True, size=None)  # after which the candidates allow as many pairs as all would
    except Infeasible:
        return None
    if solve.keywords["size"] is not None:
        return _widened(optimum(), graph, near.bound)
    if (cut := largest._certificate.cut) is not None:
        region = largest._problem().region
        side = ROWS if region.low[ROWS].all() else COLUMNS
        raise too_few_partners(region, side, ~cut[side])
    return _widened(evolve(largest, request=largest._request | {"partial": False}), graph, near.bound)


def _widened(best: Assignment, graph: Stored, bound: Any) -> Assignment:
    """The inverse of `Assignment._narrowed`."""
    ids = graph._points.listed[best.edge_ids] if graph._distances else best.edge_ids
    return evolve(best, graph=graph, edge_ids=ids, request=best._request | {"within": bound})
