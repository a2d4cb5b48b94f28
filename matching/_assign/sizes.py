"""Assignments of a given size, or in which a column may take several rows: shortcuts, and the way for points."""

import contextlib
from typing import Any

import numpy as np
from attrs import evolve

from _edmonds_pickles import Form
from algebra._numeric import INT, Array, column
from algebra._shared import Algebra, sign_of_sum, traits
from costgraph import Bipartite, Infeasible, VerificationError
from costgraph._pricing import on_points, sized_by_sorting, with_pairs
from costgraph._shared import COLUMNS, ROWS, UNLIMITED, Network, Potentials, Stored, joined, limited, screen
from matching import _points as points
from matching._assign.result import Assignment, assignment_of, solve_assignment
from matching._pose import pose_bipartite
from matching._read import solve_degrees

_PADDED_CELLS = 2**15  # beyond which equal columns slow the dense search more than the simplex takes in all
_PADDED_COLUMNS = 4  # for which that holds at no size


def assign_counted(graph: Stored, algebra: Algebra, request: Form) -> Assignment:
    """``request`` has the arguments of `pose_bipartite`."""
    if "forbidden" not in request and request["size"] == min(graph.shape[ROWS], _places(graph, request).sum()):
        with contextlib.suppress(Infeasible):  # which is explained in terms of the size
            if request["capacity"] is None:
                return (points.assignment if graph._distances else solve_assignment)(graph, algebra, False, None)
            return assign_counted(graph, algebra, request | {"size": None})
    if graph._distances:
        return _on_points(graph, algebra, request)
    if request["capacity"] is None and "forbidden" not in request and sign_of_sum(algebra):
        network = screen(graph, algebra)
        if (edges := _padded(network, request["size"])) is not None:
            found = network.edge_ids(edges[0]), network.costs_at(edges[0]), None, edges[1]
            return assignment_of(graph, algebra, request, found)
    return _posed(graph, algebra, request)


def _places(graph: Stored, request: Form) -> Array:
    """The most rows that each column takes."""
    height, width = graph.shape
    return np.ones(width, INT) if request["capacity"] is None else limited(request["capacity"][1], height + 1)


def _posed(graph: Stored, algebra: Algebra, request: Form) -> Assignment:
    return solve_degrees(Assignment, evolve(pose_bipartite(graph, algebra, **request), request=request))


def _padded(network: Network, size: int) -> tuple[Array, bool] | None:
    """Under a sum, with a new partner at the least cost for each node of the shorter side that must go without.

    If one of those is left over, all pairs have that cost, and any of them will do.
    """
    side = int(network.shape[ROWS] > network.shape[COLUMNS])
    costs, shorter, longer = network.costs, network.shape[side], network.shape[1 - side]
    spare = shorter - size
    if (
        not costs.size
        or spare < 0
        or (spare > _PADDED_COLUMNS and not (network.is_dense and costs.size <= _PADDED_CELLS))
    ):
        return None
    least = column([costs.min() if sign_of_sum(network.algebra) > 0 else costs.max()])
    labels = [range(count + spare * (at != side)) for at, count in enumerate(network.shape)]
    fields: dict[str, Any]
    if network.is_dense:
        block = np.broadcast_to(least, (spare, shorter) if side else (shorter, spare))
        fields = {"costs": np.concatenate([costs, block], axis=1 - side)}
        if network.allowed is not None:
            fields["absent"] = np.concatenate([~network.allowed, np.zeros(block.shape, bool)], axis=1 - side)
    else:
        ones, others = np.divmod(np.arange(shorter * spare, dtype=np.int32), max(1, spare))
        tails, heads = (ones, others + longer)[:: 1 - 2 * side]
        fields = {"tails": np.r_[network.tails, tails], "heads": np.r_[network.heads, heads]}
        fields["costs"] = joined(costs, least.repeat(len(tails)))
    try:
        best = solve_assignment(Bipartite(tail_labels=labels[0], head_labels=labels[1], **fields), network.algebra)
    except Infeasible:
        return None
    ends = best._graph.ends(best.edge_ids)
    edges = ends[ROWS] * network.shape[COLUMNS] + ends[COLUMNS] if network.is_dense else best.edge_ids
    return edges[ends[1 - side] < longer][:size], best.compiled


def _on_points(graph: Stored, algebra: Algebra, request: Form) -> Assignment:
    """The pairs of the largest assignment hold one of each smaller size, so they are the first candidates."""
    has_needs = request["capacity"] is not None and request["capacity"][0].any()
    may_sort = request["size"] and traits(algebra).least_sum and not has_needs
    if may_sort and (found := sized_by_sorting(graph._points, request["size"], _places(graph, request))):
        paid = found.ids, graph._points.take(found.ids), Potentials(*found.prices), False
        with contextlib.suppress(VerificationError):
            (result := assignment_of(with_pairs(graph, found.ids), algebra, request, paid)).verify()
            return result
    if request["capacity"] is None:
        best: Any = points.assignment(graph, algebra, False, None)
    else:
        region = pose_bipartite(graph, algebra, capacity=request["capacity"]).region
        best = points.subgraph(graph, algebra, [*zip(region.low, region.high)], np.array(UNLIMITED))
    if request["size"] is None:
        return assignment_of(best._graph, algebra, request, (best.edge_ids, best._costs, best._proof, best.compiled))
    return on_points(best._graph, algebra, None, lambda graph, order, _: _posed(graph, order, request))
