"""Maximum flows, against every cut of small graphs and against other libraries at size."""

import itertools
import math
import pickle
import random
from decimal import Decimal
from fractions import Fraction

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from attrs import evolve
from scipy.sparse import coo_array, csgraph

import edmonds
from costgraph import DiGraph, Graph
from transport import Unbounded, VerificationError, max_flow

NUMBERS = {
    "small": lambda rng: rng.randrange(4),
    "wide": lambda rng: rng.randrange(3) * 10**25 + rng.randrange(3),
    "huge": lambda rng: rng.randrange(3) * 10**400 + rng.randrange(3),
    "fractions": lambda rng: Fraction(rng.randrange(9), rng.randrange(1, 5)),
    "decimals": lambda rng: Decimal(rng.randrange(30)) / 10,
    "short floats": lambda rng: rng.randrange(30) / 10,
    "floats": lambda rng: rng.random(),
    "floats of all sizes": lambda rng: rng.random() * 10.0 ** rng.randrange(-300, 300, 50),
    "the extreme floats": lambda rng: rng.choice([0, 5e-324, 1e-310, 1.5, 1e306]),
}
PIPES = [("s", "a", 5), ("a", "b", 2), ("b", "a", 7), ("a", "t", 1), ("b", "t", 4), ("s", "t", 1)]


def cuts(graph, sources, sinks):
    """Each as its exact capacity and its side, the smaller sides first."""
    free = [node for node in graph.nodes if node not in sources | sinks]
    edges = [*graph.edges, *((head, tail, x) for tail, head, x in graph.edges if graph.is_undirected)]
    for size in range(len(free) + 1):
        for side in map(sources.union, itertools.combinations(free, size)):
            held = [x for tail, head, x in edges if tail in side and head not in side]
            yield math.inf if math.inf in held else sum(map(Fraction, held)), side


def has_cycle(result):
    return not nx.is_directed_acyclic_graph(nx.DiGraph([edge[:2] for edge in result.edges]))


@pytest.mark.parametrize("numbers", NUMBERS)
def test_the_value_is_that_of_the_least_cut(tier, numbers):
    rng, unbounded = random.Random(numbers), 0
    for _ in range(100):
        count = rng.randrange(2, 8)
        edges = [
            (rng.randrange(count), rng.randrange(count), math.inf if rng.random() < 0.15 else NUMBERS[numbers](rng))
            for _ in range(rng.randrange(20))
        ]
        graph = rng.choice([DiGraph, Graph]).from_edges(edges, range(count))
        sources, sinks = ({0, 2}, {1, 3}) if count > 4 and rng.random() < 0.4 else ({0}, {1})
        least, side = min(cuts(graph, sources, sinks), key=lambda cut: cut[0])
        if least == math.inf:
            with pytest.raises(Unbounded) as caught:
                max_flow(graph, sources, sinks)
            path, unbounded = caught.value.nodes, unbounded + 1
            assert path[0] in sources and path[-1] in sinks
            for tail, head in itertools.pairwise(path):
                assert (tail, head, math.inf) in edges or (graph.is_undirected and (head, tail, math.inf) in edges)
            continue
        result = max_flow(graph, sources, sinks)
        result.verify()
        assert not has_cycle(result)
        assert all(tail not in sinks and head not in sources for tail, head, _ in result.edges)
        if "floats" in numbers:
            assert result.value == pytest.approx(least, rel=1e-14, abs=0)
        else:
            assert (result.value, result.cut) == (least, side)
            assert sum(Fraction(edge[2]) for edge in result.cut_edges) == least
        assert result.compiled == (tier == "compiled") or numbers == "huge"
    assert 0 < unbounded < 50


@pytest.mark.parametrize(("reach", "terminals"), [(4, 3), (30, 30), (30, 600), (600, 30)])
def test_both_tiers_give_one_flow_of_scipys_value(reach, terminals, monkeypatch):
    """Edges join nodes whose numbers are within ``reach``, so the networks go from long to random."""
    rng, (source, sink), ends = np.random.default_rng(0), (600, 601), np.arange(terminals)
    tails = np.repeat(np.arange(600), 6)
    heads = np.clip(tails + rng.integers(-reach, reach + 1, len(tails)), 0, 599)
    tails, heads = np.r_[tails, [source] * terminals, 599 - ends], np.r_[heads, ends, [sink] * terminals]
    capacities = rng.integers(1, 100, len(tails)) * np.where((tails == source) | (heads == sink), 5, 1)
    graph, flows = DiGraph.from_arrays(tails, heads, capacities), []
    matrix = coo_array((capacities.astype(np.int32), (tails, heads)), graph.shape).tocsr()
    for tier in ("interpreted", "compiled"):
        monkeypatch.setenv("EDMONDS_TIER", tier)
        result = max_flow(graph, source, sink)
        result.verify()
        flows.append(result.flow.tolist())
    assert result.value == max_flow(matrix, source, sink).value == csgraph.maximum_flow(matrix, source, sink).flow_value
    assert flows[0] == flows[1] and not has_cycle(result)
    scaled = max_flow(graph.with_costs(capacities * math.pi), source, sink)
    scaled.verify()
    assert scaled.value == pytest.approx(result.value * math.pi, rel=1e-13)


@pytest.mark.parametrize("number", [int, Decimal, Fraction, float])
def test_amounts_keep_their_type(number):
    scale = 1 if number is int else number(1) / 10
    result = max_flow([(0, 1, scale), (0, 1, 2 * scale), (1, 2, math.inf)], 0, 2)
    assert type(result.value) is number and result.value == (0.3 if number is float else 3 * scale)
    assert {type(amount) for *_, amount in result.edges} == {number}


def test_an_undirected_edge_is_listed_the_way_that_it_is_used():
    result = max_flow(Graph.from_edges([("a", "s", 2), ("a", "t", 3)]), "s", "t")
    assert result.edges == (("s", "a", 2), ("a", "t", 2)) and result.flow.tolist() == [-2, 2]
    assert result.cut_edges == (("s", "a", 2),)
    assert set(edmonds.to_networkx(result).edges(data="flow")) == set(result.edges)
    assert edmonds.to_pandas(result).to_numpy().tolist() == list(map(list, result.edges))
    assert edmonds.to_scipy(result).toarray().tolist() == [[0, 0, 2], [2, 0, 0], [0, 0, 0]]
    assert edmonds.plot(result).axes[0].get_title() == "MaxFlow: value 2"
    assert max_flow(Graph.from_matrix([[9, 4], [4, 9]]), 1, 0).flow.tolist() == [[0, -4], [4, 0]]


def test_a_label_is_one_node_before_it_is_several():
    edges = [((0, 1), 2, 1), (0, 2, 10), (1, 2, 100)]
    assert [max_flow(edges, x, 2).value for x in ((0, 1), (1, 0), [0, 1], np.arange(2), np.int64(1))] == [
        1,
        110,
        110,
        110,
        100,
    ]


@pytest.mark.filterwarnings("error")
def test_capacities_are_read_where_a_user_keeps_them():
    frame = pd.DataFrame({"from": ["s", "a"], "to": ["a", "t"], "cost": [1, 2], "capacity": [7, None], "lanes": [4, 3]})
    for kind in (nx.Graph, nx.DiGraph, nx.MultiDiGraph):
        graph = kind([("s", "a", {"weight": 1, "capacity": 7, "lanes": 4}), ("a", "t", {"weight": 2, "lanes": 3})])
        assert [max_flow(graph, "s", "t", capacity=x).value for x in (None, "lanes", [5, 6], 9)] == [7, 3, 5, 9]
        assert max_flow(kind([("s", "t", {"weight": 6})]), "s", "t").value == 6
        assert max_flow(kind([("s", "t")]), "s", "t").value == 1
        with pytest.raises(ValueError, match="pass capacity='lanes'"):
            max_flow(kind([("s", "t", {"lanes": 6})]), "s", "t")
    assert max_flow(frame.drop(columns="lanes"), "s", "t").value == 7
    assert max_flow(frame[["from", "to", "capacity"]], "s", "t").value == 7
    assert max_flow(frame[["from", "to", "lanes"]], "s", "t").value == 3
    assert max_flow(frame.drop(columns="capacity"), "s", "t", capacity="lanes").value == 3
    graph = DiGraph.from_frame(frame.drop(columns="lanes"))
    with pytest.warns(UserWarning, match="both costs and limits"):
        assert max_flow(graph, "s", "t").value == 7
    assert [max_flow(graph, "s", "t", capacity=x).value for x in ("capacity", graph.costs)] == [7, 1]


@pytest.mark.parametrize(
    ("graph", "source", "message"),
    [
        (PIPES, "x", "the source 'x' is not a node"),
        (PIPES, set(), "at least one source"),
        (PIPES, {"s", "t"}, "'t' is both a source and a sink"),
        ([("s", "t", -1)], "s", r"the capacity of edge 0 \('s' -> 't'\) is -1"),
        ([("s", "t", math.nan)], "s", "is nan"),
        ([("s", "t", "wide")], "s", "is 'wide'"),
        ([("s", "t", (1, 2))], "s", r"is \(1, 2\)"),
        ([("s", "t", 1.5e308), ("s", "t", 1.5e308), ("s", "t", 0.5)], "s", "overflows"),
        (nx.DiGraph([("s", "t", {"lower": 1, "capacity": 2})]), "s", "lower limits"),
        (nx.DiGraph([("s", "t", {"upper": 1, "capacity": 2})]), "s", "say which with capacity=NAME"),
    ],
)
def test_bad_input_is_named(graph, source, message):
    with pytest.raises(ValueError, match=message):
        max_flow(graph, source, "t")


@pytest.mark.parametrize("scale", [1, math.pi, Fraction(1, 3)])
def test_a_corrupted_answer_is_refused(scale):
    result = pickle.loads(pickle.dumps(max_flow([(*ends, x * scale) for *ends, x in PIPES], "s", "t")))
    result.verify()
    result.verify({"s", "a"})
    amounts, nudge = result.amounts, scale / 10**9 if scale != 1 else 1
    changes = {
        "what arrives at 'a'": {"costs": np.r_[amounts[0] + nudge, amounts[1:]]},
        "not within its capacity": {"costs": np.r_[amounts[:-1], amounts[-1] + nudge]},
        "not what leaves the sources": {"cost": result.value + nudge},
        "against its direction": {"is_backward": amounts > 0},
        "distinct edges": {"edge_ids": result.edge_ids * 0},
        "the cut's capacity": {"graph": result.graph.with_costs(result.graph.costs + nudge)},
    }
    for message, change in changes.items():
        with pytest.raises(VerificationError, match=message):
            evolve(result, **change).verify()
    for message, side in {"the cut's capacity": "s", "does not part": "sabt"}.items():
        with pytest.raises(VerificationError, match=message):
            result.verify(set(side))
