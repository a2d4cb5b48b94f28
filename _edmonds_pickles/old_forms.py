"""The states in pickles of 0.1.0, converted to format 1. Of today's code this uses public names only."""

from collections.abc import Callable
from types import SimpleNamespace
from typing import Any

import numpy as np

from _edmonds_pickles import Form
from _edmonds_pickles.old_names import fields


def converted(kind: str, state: Form) -> Form:
    old = SimpleNamespace(**state)
    if kind == "Lexicographic":
        return {"parts": old.parts}
    if kind == "RootCosts":
        problem = fields(old._problem)
        return {"graph": fields(problem.network).graph, "algebra": problem.algebra}
    if kind not in _RESULTS:
        return state  # a graph's is the same
    graph = old._source
    if isinstance(graph, np.ndarray):
        from costgraph import Bipartite

        graph = Bipartite.from_matrix(graph)
    answer = {"graph": graph, "cost": old.cost, "edge_ids": old.edge_ids, "costs": old._costs, "compiled": old.compiled}
    proof = {"certificate": old.certificate} if "certificate" in state else {}
    return answer | proof | _RESULTS[kind](old)


def _branching(old: Any) -> Form:
    problem, forest = fields(old._problem), None if old._forest is None else fields(old._forest)
    return {
        "algebra": problem.algebra,
        "forbidden": _forbidden(fields(problem.network)),
        "may_root": problem.may_root,
        "roots": old._roots,
        "roots_given": problem.roots is not None,
        "size": problem.size,
        "reachable": problem.reachable,
        "sets": forest and (forest.parents, forest.edges < 0, forest.keys),
    }


def _matching(old: Any) -> Form:
    problem = fields(old._problem)
    return {"algebra": problem.algebra, "cardinality": problem.cardinality}


def _subgraph(old: Any) -> Form:
    problem = fields(old._problem)
    network, degrees = fields(problem.network), tuple[Any, ...]()
    if hasattr(problem, "limits"):
        limits = fields(problem.limits)
        degrees, upper = tuple(zip(limits.low, limits.high)), limits.upper
    else:  # a node has a copy for each edge that it may have: a vertex beyond the ports that is no edge's tail
        reduction = fields(problem.reduction)
        is_copy = np.arange(len(reduction.owners)) >= 2 * len(reduction.uses)
        is_copy[reduction.tails] = False
        masks = is_copy & ~reduction.optional, is_copy
        degrees = (tuple(np.bincount(reduction.owners[x], minlength=network.graph.node_count) for x in masks),)
        upper = np.bincount(reduction.uses, minlength=len(network.costs))
    return {
        "algebra": problem.algebra,
        "forbidden": _forbidden(network),
        "degrees": degrees,
        "capacities": _by_id(network, upper),
    }


def _plan(old: Any) -> Form:
    problem = fields(old._problem)
    region, curve = fields(problem.region), fields(problem.curve)
    network, limits, model = fields(region.network), fields(region.limits), {}
    if hasattr(curve, "arguments"):
        curve.algebra, function, _, is_float = curve.arguments
        model = {"function": None if getattr(function, "__name__", "") == "_left_behind" else function}
        model["is_float"] = is_float
    elif hasattr(curve, "a"):
        model = {name: _by_id(network, getattr(curve, name).reshape(network.costs.shape)) for name in "ab"}
    elif network.graph.costs.dtype == np.int64 and not network.graph.costs.any():
        slopes = curve.slopes.reshape(*network.costs.shape, curve.slopes.shape[1])
        model = {"slopes": _by_id(network, slopes), "breakpoints": curve.breakpoints}
    return {
        "algebra": curve.algebra,
        "forbidden": _forbidden(network),
        "model": model,
        "totals": tuple(zip(limits.low, limits.high)),
        "lower": _by_id(network, region.lower),
        "upper": _by_id(network, limits.upper),
        "partial": problem.partial,
        "sparse_kind": old._sparse_kind,
    }


def _forbidden(network: Any) -> Any:
    if network.costs.ndim == 2:
        return None if network.allowed is None else ~network.allowed
    return ~_by_id(network, np.ones(len(network.costs), bool))


def _by_id(network: Any, values: Any) -> Any:
    if values.ndim == 0 or network.costs.ndim == 2:
        return values
    spread = np.zeros((network.graph.costs.size, *values.shape[1:]), values.dtype)
    spread[np.arange(len(values)) if network.ids is None else network.ids] = values
    return spread.reshape(network.graph.costs.shape + values.shape[1:])


_RESULTS: dict[str, Callable[[Any], Form]] = {
    "Branching": _branching,
    "BottleneckArborescence": lambda old: _branching(old) | {"first": old._first},
    "SpanningForest": lambda old: {"directed": old._directed, "ids": old._ids},
    "Assignment": lambda old: {"algebra": old._algebra, "partial": old._partial},
    "Matching": _matching,
    "Subgraph": _subgraph,
    "Plan": _plan,
}
