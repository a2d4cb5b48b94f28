"""The states in pickles of 0.1.0, converted to format 2. Of today's code this uses public names only."""

import pkgutil
from collections.abc import Callable
from types import SimpleNamespace
from typing import Any

import numpy as np

from _edmonds_pickles import Form


def converted(kind: str, state: Form) -> Form:
    old = SimpleNamespace(**state)
    if kind == "RootCosts":
        return {"graph": old._problem.network.graph, "algebra": old._problem.algebra}
    if kind not in _RESULTS:
        return state  # a graph's is the same, and a Lexicographic's has its parts
    graph = old._source
    if not hasattr(graph, "tail_labels"):
        graph = pkgutil.resolve_name("costgraph.Bipartite").from_matrix(graph)
    answer = {"graph": graph, "cost": old.cost, "edge_ids": old.edge_ids, "costs": old._costs, "compiled": old.compiled}
    return answer | {"proof": state.get("certificate"), "is_rough": True} | _RESULTS[kind](old)


def _branching(old: Any) -> Form:
    problem, forest = old._problem, old._forest
    request = {name: getattr(problem, name) for name in ("may_root", "roots", "size", "reachable")}
    return {
        "algebra": problem.algebra,
        "request": request | {"forbidden": _forbidden(problem.network)},
        "roots": old._roots,
        "proof": forest and (forest.parents, forest.edges, forest.keys),
    }


def _forest(old: Any) -> Form:
    return {"algebra": old._directed._algebra, "request": {}, "proof": old._directed}


def _subgraph(old: Any) -> Form:
    problem, network, degrees = old._problem, old._problem.network, tuple[Any, ...]()
    if hasattr(problem, "limits"):
        degrees, upper = tuple(zip(problem.limits.low, problem.limits.high)), problem.limits.upper
        upper = upper if (forbidden := _forbidden(network)) is None else _by_id(network, upper) * ~forbidden
    else:  # a node has a copy for each edge that it may have: a vertex beyond the ports that is no edge's tail
        reduction = problem.reduction
        is_copy = np.arange(len(reduction.owners)) >= 2 * len(reduction.uses)
        is_copy[reduction.tails] = False
        masks = is_copy & ~reduction.optional, is_copy
        degrees = (tuple(np.bincount(reduction.owners[x], minlength=network.graph.node_count) for x in masks),)
        upper = _by_id(network, np.bincount(reduction.uses, minlength=len(network.costs)))
    return {"algebra": problem.algebra, "request": {"degrees": degrees, "capacities": upper}}


def _plan(old: Any) -> Form:
    curve, region = old._problem.curve, old._problem.region
    network, limits, model = region.network, region.limits, {}
    if hasattr(curve, "arguments"):
        curve.algebra, function = curve.arguments[:2]
        model = {"function": None if getattr(function, "__name__", "") == "_left_behind" else function}
    elif hasattr(curve, "a"):
        model = {"a": _by_id(network, curve.a.reshape(network.costs.shape))}
    elif network.graph.costs.dtype == "int64" and not network.graph.costs.any() and network.costs.ndim == 2:
        model = {"slopes": curve.slopes, "breakpoints": curve.breakpoints}
    request = {
        "totals": tuple(zip(limits.low, limits.high)),
        "lower": _by_id(network, region.lower),
        "upper": _by_id(network, limits.upper),
        "model": model,
        "partial": old._problem.partial,
        "forbidden": _forbidden(network),
    }
    return {"algebra": curve.algebra, "request": request, "sparse_kind": old._sparse_kind}


def _forbidden(network: Any) -> Any:
    if network.costs.ndim == 2:
        return None if network.allowed is None else ~network.allowed
    return ~_by_id(network, network.tails >= 0)


def _by_id(network: Any, values: Any) -> Any:
    if values.ndim == 0 or network.costs.ndim == 2:
        return values
    spread = np.zeros(network.graph.costs.shape, values.dtype)
    spread.flat[np.arange(len(values)) if network.ids is None else network.ids] = values
    return spread


_RESULTS: dict[str, Callable[[Any], Form]] = {
    "Branching": _branching,
    "BottleneckArborescence": lambda old: _branching(old) | {"first": old._first},
    "SpanningForest": _forest,
    "Assignment": lambda old: {"algebra": old._algebra, "request": {"partial": old._partial}},
    "Matching": lambda old: {"algebra": old._problem.algebra, "request": {"cardinality": old._problem.cardinality}},
    "Subgraph": _subgraph,
    "Plan": _plan,
}
