"""The backend beside NetworkX itself, on odd input."""

import contextlib
import copy
import math
import random
import sys
from decimal import Decimal

import networkx as nx
import numpy as np
import pytest

from edmonds import _networkx as backend
from edmonds._networkx_info import FLOWS, FUNCTIONS, MAX_FLOWS

KINDS = [nx.Graph, nx.DiGraph, nx.MultiGraph, nx.MultiDiGraph]
SHIFTING = {"minimal_branching", "minimum_spanning_arborescence", "maximum_spanning_arborescence"}


@pytest.fixture(autouse=True)
def interpreted(monkeypatch):
    monkeypatch.setenv("EDMONDS_TIER", "interpreted")


@contextlib.contextmanager
def preferred():
    with nx.config.backend_priority(algos=["edmonds"], generators=["edmonds"]):
        yield


def outcome(name, graph, **options):
    function = next(getattr(home, name) for home in (nx.tree.branchings, nx, nx.bipartite) if hasattr(home, name))
    try:
        result = function(copy.deepcopy(graph), **options)
    except Exception as error:
        return ValueError if isinstance(error, ValueError) else type(error)
    if isinstance(result, nx.Graph):
        edges = sorted(repr((sorted(ends), data)) for *ends, data in result.edges(data=True))
        return type(result), list(result), edges
    return result if isinstance(result, dict) else set(map(frozenset, result))


def odd_graph(rng, kind, odd_weights):
    """With loops, parallel edges and isolated nodes. The weights are distinct powers of two, so that nothing ties."""
    graph, size = kind(), rng.randrange(6)
    graph.add_nodes_from(range(size))
    weights = [{"weight": rng.choice([1, 1, -1]) * 2**power} for power in range(1, 9)] + [{}]
    weights += [{"weight": weight} for weight in rng.sample(odd_weights, rng.randrange(2))]
    for data in rng.sample(weights, rng.randrange(9) if size else 0):
        graph.add_edge(rng.randrange(size), rng.randrange(size), **data)
    return graph


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("name", [name for name in FUNCTIONS if name not in FLOWS + MAX_FLOWS])
def test_the_backend_gives_networkxs_answer_or_error_or_declines(name, kind):
    rng, answered = random.Random(0), 0
    odd_weights = [math.nan, None, "3", *([] if name in SHIFTING else [math.inf, -math.inf])]
    for _ in range(80):
        graph, options = odd_graph(rng, kind, odd_weights), {}
        if name == "max_weight_matching":
            options["maxcardinality"] = rng.random() < 0.5
        if name == "minimum_weight_full_matching" and rng.random() < 0.8:
            options["top_nodes"] = rng.sample(range(6), rng.randrange(3))
        theirs, ours = outcome(name, graph, **options), outcome(name, graph, **options, backend="edmonds")
        if ours is not NotImplementedError:
            assert ours == theirs, (graph.edges(data=True), options)
            answered += 1
        with preferred():
            assert outcome(name, graph, **options) == theirs, (graph.edges(data=True), options)
    assert answered >= 50


def test_a_full_matching_reads_directed_and_parallel_edges_as_networkx_does():
    for kind in KINDS:
        graph = kind()
        graph.add_weighted_edges_from([(0, 1, 1), (0, 1, 9), (0, 2, 5), (3, 0, 2)])
        pairs = nx.bipartite.minimum_weight_full_matching(graph, iter([0]), backend="edmonds")
        assert pairs == ({0: 2, 2: 0} if graph.is_directed() else {0: 3, 3: 0})


@pytest.mark.parametrize(
    ("weight", "reason"), [(math.inf, "is inf"), (math.nan, "is nan"), ("1", "type str"), (Decimal(1), "mixed")]
)
def test_can_run_says_why_it_declines(weight, reason):
    graph = nx.Graph([(0, 1, {"km": weight}), (1, 2, {"km": 0.5})])
    assert reason in backend.can_run("min_weight_matching", (graph,), {"weight": "km"})
    assert backend.can_run("min_weight_matching", (), {"G": graph}) is True


def test_priority_routes_a_call_unless_an_edge_is_included(monkeypatch):
    calls, ours = [], backend.maximum_branching
    monkeypatch.setattr(backend, "maximum_branching", lambda *a, **k: calls.append(k) or ours(*a, **k))
    graph = nx.DiGraph([(0, 1, {"weight": -1, "part": nx.EdgePartition.INCLUDED})])
    with preferred():
        assert nx.maximum_branching(graph).size() == nx.maximum_branching(graph, partition="part").size() == 0
    assert len(calls) == 1
    assert nx.maximum_branching(graph, partition="part", backend="edmonds").size() == 1


def test_an_infinite_edge_does_not_spoil_an_arborescence():
    graph = nx.DiGraph([(0, 1, {"weight": 1.0}), (1, 2, {"weight": 2.0}), (0, 2, {"weight": math.inf})])
    assert nx.minimum_spanning_arborescence(graph, backend="edmonds").size("weight") == 3


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("kind", [np.uint8, np.int8, np.uint32, np.int64, np.uint64])
@pytest.mark.parametrize("name", FUNCTIONS)
def test_numpys_integers_count_as_pythons(name, kind):
    def answer(number):
        most, graph = int(np.iinfo(kind).max), nx.Graph() if "matching" in name else nx.DiGraph()
        for tail, head, less in [(0, 1, 0), (1, 2, 1), (0, 3, 2), (3, 2, 4)]:
            graph.add_edge(tail, head, weight=number(most - less), capacity=number(most - less))
        options = {"s": 0, "t": 2} if name == "max_flow_min_cost" else {"_s": 0, "_t": 2} if name in MAX_FLOWS else {}
        if not options:
            graph.add_nodes_from([(0, {"demand": -most}), (2, {"demand": number(most)})])
        result = next(getattr(x, name) for x in (nx.tree.branchings, nx, nx.bipartite) if hasattr(x, name))(
            graph, **options, backend="edmonds"
        )
        return list(result.edges(data=True)) if isinstance(result, nx.Graph) else result

    assert answer(kind) == answer(int)


@pytest.mark.parametrize(("least", "most"), [(5, sys.float_info.max), (1.13, 1e12), (0.1, math.inf)])
def test_a_generous_capacity_does_not_change_the_largest_flow(least, most):
    for first, second in ((least, most), (most, least)):
        graph = nx.DiGraph([(0, 1, {"capacity": first}), (1, 2, {"capacity": second})])
        assert nx.max_flow_min_cost(graph, 0, 2, backend="edmonds") == {0: {1: least}, 1: {2: least}, 2: {}}


@pytest.mark.parametrize("kind", KINDS)
def test_maximum_flows_give_networkxs_value_cut_or_error(kind):
    def answer(function, graph, **options):
        try:
            return function(graph, 0, 1, "weight", **options)
        except nx.NetworkXException as error:
            return type(error)

    rng, kinds = random.Random(0), set()
    for _ in range(150):
        graph = odd_graph(rng, kind, [0, math.inf, 0.5])
        for function in (nx.maximum_flow_value, nx.minimum_cut_value, nx.minimum_cut):
            assert answer(function, graph, backend="edmonds") == answer(function, graph), graph.edges(data=True)
        ours, theirs = answer(nx.maximum_flow, graph, backend="edmonds"), answer(nx.maximum_flow, graph)
        kinds.add(ours if isinstance(ours, type) else tuple)
        if isinstance(theirs, type):
            assert ours is theirs
            continue
        (value, flow), arcs = ours, graph.to_directed().edges(data="weight", default=math.inf)
        assert value == theirs[0] and {x: list(flow[x]) for x in flow} == {x: list(graph[x]) for x in graph}
        assert all(0 <= flow[tail][head] <= max(most, 0) for tail, head, most in arcs)
        for node in graph:
            sent = sum(flow[node].values()) - sum(row.get(node, 0) for row in flow.values())
            assert sent == {0: value, 1: -value}.get(node, 0)
    assert len(kinds) == (1 if kind().is_multigraph() else 3)


@pytest.mark.parametrize("options", [{"flow_func": print}, {"flow_func": nx.flow.edmonds_karp, "cutoff": 1}])
def test_a_flow_function_with_a_meaning_of_its_own_is_declined(options):
    assert "flow function" in backend.can_run("maximum_flow", (nx.path_graph(2), 0, 1), options)
