"""Loaded into a run of NetworkX's own tests. It counts the calls that reach the backend.

NetworkX demands the very graph that it would have returned. For the tests in `EQUALLY_GOOD` alone, ours must
instead be a branching of the same size and cost, or a feasible flow of the same cost, and NetworkX's is then
handed on in its place.
"""

import json
import os
from collections import Counter
from pathlib import Path

import networkx as nx
import pytest

from edmonds import _networkx as backend
from edmonds._networkx_info import FLOWS, FUNCTIONS, MAX_FLOWS

EQUALLY_GOOD = set(os.environ["EQUALLY_GOOD"].split())
calls, differing = Counter(), set()


def cost_of(graph, flow):
    return sum(flow[tail][head] * weight for tail, head, weight in graph.edges(data="weight", default=0))


def check_flow(graph, ours, theirs):
    cost, flow = ours
    assert cost == cost_of(graph, flow) == theirs[0]
    assert all(0 <= flow[u][v] <= most for u, v, most in graph.edges(data="capacity", default=float("inf")))
    for node, demand in graph.nodes(data="demand", default=0):
        assert sum(flow[tail][node] for tail in graph.pred[node]) - sum(flow[node].values()) == demand


def watched(name, test):
    ours = getattr(backend, name)

    def function(graph, *arguments, **options):
        calls[name] += 1
        result = ours(graph, *arguments, **options)
        if test not in EQUALLY_GOOD or name in MAX_FLOWS or not isinstance(result, nx.Graph | dict | tuple):
            return result
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr(nx.utils.backends._dispatchable, "_is_testing", False)
            patch.setattr(nx.config.backend_priority, "algos", [])
            patch.setattr(nx.config.backend_priority, "generators", [])
            theirs = getattr(nx if name in FLOWS else nx.tree.branchings, name)(graph.copy(), *arguments, **options)
        if name in FLOWS:
            check_flow(graph, *(x if name == "network_simplex" else (cost_of(graph, x), x) for x in (result, theirs)))
            differing.update([test] * (result != theirs))
            return theirs
        assert max(degree for _, degree in result.in_degree) <= 1 and nx.is_forest(result)
        assert all(graph.has_edge(*edge) for edge in result.edges())
        assert result.size() == theirs.size()
        assert result.size(options.get("attr", "weight")) == pytest.approx(theirs.size(options.get("attr", "weight")))
        if set(result.edges) != set(theirs.edges) or result.adj != theirs.adj:
            differing.add(test)
        return theirs

    return function


@pytest.fixture(autouse=True)
def watch_the_backend(request, monkeypatch):
    for name in FUNCTIONS:
        monkeypatch.setattr(backend, name, watched(name, request.node.name))


def pytest_sessionfinish():
    Path("report.json").write_text(json.dumps({"calls": calls, "differing": sorted(differing)}))
