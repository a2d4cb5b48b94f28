import math
import pickle
from decimal import Decimal

import attrs
import networkx as nx
import numpy as np
import pandas as pd
import pytest
import scipy.sparse

from algebra import KLargest, Lexicographic, Product, Sum
from arborescence import maximum_arborescence, minimum_arborescence
from costgraph import Bipartite, DiGraph, Graph, Infeasible, Points

INF = math.inf
TRIPLES = [(0, 1, 0), (0, 2, 7), (1, 2, 3)]
MATRIX = [[9, 0, 7], [INF, math.nan, 3], [INF, INF, -INF]]


@pytest.mark.parametrize(
    "graph",
    [
        TRIPLES,
        DiGraph.from_arrays(*zip(*TRIPLES)),
        DiGraph.from_matrix(MATRIX),
        np.array(MATRIX, np.float32),
        np.asfortranarray(MATRIX),
        np.ma.masked_invalid(MATRIX),
        scipy.sparse.csr_array(([0, 7, 3], ([0, 0, 1], [1, 2, 2])), shape=(3, 3)),
        nx.DiGraph([(u, v, {"weight": c}) for u, v, c in TRIPLES]),
        pd.DataFrame(TRIPLES, columns=["Source", "Target", "Weight"]).iloc[:, ::-1],
        pd.DataFrame(MATRIX),
    ],
)
def test_every_kind_of_input_gives_the_same_tree(graph):
    assert minimum_arborescence(graph, 0).edges == ((0, 1, 0), (1, 2, 3))


def test_multigraph_keys_are_recoverable():
    graph = nx.MultiDiGraph([("a", "b", "road", {"weight": 4}), ("a", "b", "rail", {"weight": 2})])
    assert minimum_arborescence(graph).edge_keys == ("rail",)


def test_a_graph_keeps_its_own_copy():
    tails, heads, costs = map(np.array, zip(*TRIPLES))
    graph = DiGraph.from_arrays(tails, heads, costs)
    heads[:], costs[:] = 99, 99
    assert graph.edges == tuple(TRIPLES)


def test_the_sides_of_a_bipartite_graph_have_their_own_labels():
    graph = Bipartite.from_edges([("a", "a", 1), ("b", "a", 2)])
    assert (graph.rows, graph.columns, graph.edge_count) == (("a", "b"), ("a",), 2)
    assert Bipartite.from_matrix([[1, 2]]).edges == ((0, 0, 1), (0, 1, 2))


def test_an_undirected_matrix_is_symmetric_or_half_masked():
    assert Graph.from_matrix(np.ma.masked_equal([[0, 0], [5, 0]], 0)).edges == ((0, 1, 5),)
    with pytest.raises(ValueError, match="0 -- 1 costs 4 one way and 5"):
        Graph.from_matrix([[0, 4], [5, 0]])


@pytest.mark.parametrize(
    ("attempt", "message"),
    [
        (lambda: minimum_arborescence(TRIPLES, "0"), "root '0' is not a node.*there is a node 0"),
        (lambda: DiGraph.from_arrays([0, 1], [1], [1, 2]), "edge 1 is incomplete"),
        (lambda: DiGraph.from_arrays([0, -1], [1, 0], [1, 2]), "edge 1 has -1 in tails"),
        (lambda: DiGraph.from_arrays([0], [1.5], [1]), "edge 0 has 1.5 in heads"),
        (lambda: DiGraph.from_arrays([0], [2], [1], node_count=2), "edge 0 has 2 in heads"),
        (lambda: DiGraph.from_matrix([[1, 2], [3]]), "row 1 has 1 costs"),
        (lambda: DiGraph.from_edges([(0, 1, 2), (1, 2)]), r"edge 1 is \(1, 2\)"),
        (lambda: minimum_arborescence([("a", "b", 1), ("b", "c", math.nan)]), r"edge 1 \('b' -> 'c'\).*NaN"),
        (lambda: minimum_arborescence([("a", "b", Decimal("NaN"))]), "'a' -> 'b'.*NaN"),
        (lambda: minimum_arborescence([("a", "b", -INF)]), "'a' -> 'b'.*infinity"),
        (lambda: maximum_arborescence([("a", "b", INF)]), "'a' -> 'b'.*infinity"),
        (lambda: minimum_arborescence([(0, 1, 1), (1, 2, "x")]), "1 -> 2.*real numbers"),
        (lambda: minimum_arborescence(np.array([[0, 0], [1, 0]]), algebra=Product()), "0 -> 1.*positive"),
        (lambda: minimum_arborescence([(0, 1, (1, "x"))], algebra=KLargest(2)), "0 -> 1.*numbers"),
        (lambda: minimum_arborescence([(0, 1, 5)], algebra=Lexicographic(Sum(), Sum())), "0 -> 1.*tuples of 2"),
        (lambda: minimum_arborescence([(0, 1, (1, math.nan))], algebra=KLargest(2)), "0 -> 1.*NaN"),
    ],
)
def test_bad_input_is_named(attempt, message):
    with pytest.raises(ValueError, match=message):
        attempt()


def test_unreachable_nodes_are_the_reason():
    with pytest.raises(Infeasible, match="'c', 'd'") as caught:
        minimum_arborescence([("a", "b", 1), ("c", "b", 1), ("c", "d", 1)], "a")
    assert pickle.loads(pickle.dumps(caught.value)).nodes == ("c", "d")


def test_results_are_frozen_picklable_and_short(tier):
    result = minimum_arborescence(TRIPLES, 0)
    copy = pickle.loads(pickle.dumps(result))
    assert (copy, copy.edges, repr(copy)) == (result, result.edges, "<Branching: cost 3, 2 edges>")
    with pytest.raises(attrs.exceptions.FrozenInstanceError):
        result.cost = 0


@pytest.mark.parametrize("count", [1, 50, 2500])
@pytest.mark.parametrize(
    "label", [int, str, lambda x: x - 400, lambda x: x * 10**15, lambda x: x**9, lambda x: True if x == 1 else x]
)
def test_nodes_are_numbered_by_first_appearance(count, label):
    ends = np.random.default_rng(count).integers(900, size=(count, 2)).tolist()
    edges = [(label(tail), label(head), 1) for tail, head in ends]
    for known in ([], [label(901), label(5), label(901)]):
        graph, sides = DiGraph.from_edges(edges, known or None), Bipartite.from_edges(edges, columns=known)
        assert repr(graph.nodes) == repr(tuple(dict.fromkeys(known + [end for edge in edges for end in edge[:2]])))
        assert sides.columns == tuple(dict.fromkeys(known + [edge[1] for edge in edges]))
        assert list(graph.edges) == list(sides.edges) == edges


@pytest.mark.parametrize(
    ("last", "message"),
    [((1, 2), "is"), ((1, 2, 3, 4), "is"), ("abc", "is"), ((1, math.nan, 3), "has NaN"), (([], 1, 3), "has the end")],
)
def test_a_bad_edge_is_found_at_the_end_of_a_long_list(last, message):
    with pytest.raises((ValueError, TypeError), match=f"edge 3000 {message}"):
        DiGraph.from_edges([(0, 1, 2)] * 3000 + [last])


@pytest.mark.parametrize(
    ("given", "ids"),
    [
        ([("a", "b", 3), ("b", "c", 1), ("a", "c", 5)], [0, 1, 2]),
        (np.ma.masked_equal([[7, 3, 0], [4, 7, 1], [0, 2, 7]], 0), [1, 3, 5, 7]),
        (Points([0, 3, 4]), [1, 2, 3, 5, 6, 7]),
    ],
)
def test_a_result_shows_its_graph_and_values(given, ids):
    tree = minimum_arborescence(given)
    graph = tree.graph
    assert isinstance(graph, DiGraph) and graph.edge_ids.tolist() == ids
    assert [dict(zip(ids, graph.edges))[edge] for edge in tree.edge_ids] == list(tree.edges)
    assert tree.edge_values.tolist() == [cost for _, _, cost in tree.edges]
    assert minimum_arborescence(graph).edges == tree.edges
    with pytest.raises(ValueError, match="read-only"):
        tree.edge_values[0] = 0


def test_too_many_pairs_of_points_are_not_listed():
    with pytest.raises(ValueError, match="their pairs cannot be listed"):
        _ = Graph.from_matrix(Points(np.arange(40_000))).edge_ids
