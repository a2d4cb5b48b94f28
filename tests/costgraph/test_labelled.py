"""Amounts and limits that have labels are matched by them."""

import math

import pytest

from costgraph import Between, Bipartite, DiGraph
from matching import degree_constrained_subgraph
from transport import Quadratic, solve_transport

pd, pl = pytest.importorskip("pandas"), pytest.importorskip("polars")

DENSE = Bipartite.from_matrix([[1, 5], [4, 2]], "ab", "xy")
SUPPLY, DEMAND = {"a": 5, "b": 3}, {"x": 6, "y": 2}
TRIANGLE = [("a", "b", 1), ("b", "c", 2), ("c", "a", 4)]


def dressed(matrix):
    """The values of a matrix over a, b and x, y, in other orders."""
    (ax, ay), (bx, by) = matrix
    pairs = {("b", "y"): by, ("a", "y"): ay, ("b", "x"): bx, ("a", "x"): ax}
    wide, long = {"plant": ["b", "a"], "y": [by, ay], "x": [bx, ax]}, [(*pair, x) for pair, x in pairs.items()]
    return [
        pairs,
        {"b": {"y": by, "x": bx}, "a": {"y": ay, "x": ax}},
        pd.Series(pairs),
        pd.DataFrame(wide),
        pd.DataFrame(wide).set_index("plant"),
        pd.DataFrame(long, columns=["from", "to", "most"]),
        pl.DataFrame(wide),
        pl.DataFrame(long, ["from", "to", "most"], orient="row"),
    ]


@pytest.mark.parametrize("costs", [DENSE, Bipartite.from_edges(DENSE.edges)], ids=["matrix", "list"])
@pytest.mark.parametrize(
    ("solve", "matrix"),
    [
        (lambda costs, x: solve_transport(SUPPLY, DEMAND, costs, upper=x), [[4, 9], [9, 9]]),
        (lambda costs, x: solve_transport(SUPPLY, DEMAND, costs, lower=x), [[0, 1], [0, 0]]),
        (lambda costs, x: solve_transport(SUPPLY, DEMAND, Quadratic(x, costs)), [[9, 1], [2, 3]]),
        (lambda costs, x: degree_constrained_subgraph(costs, (SUPPLY, DEMAND), capacities=x), [[4, 9], [9, 9]]),
    ],
    ids=["upper", "lower", "a", "capacities"],
)
def test_values_for_edges_in_another_order(costs, solve, matrix):
    expected = sorted(solve(costs, matrix).edges)
    for values in dressed(matrix):
        assert sorted(solve(costs, values).edges) == expected


def test_values_for_nodes_in_another_order():
    table = {"plant": ["b", "a"], "tons": [3, 5]}
    frames = [pd.DataFrame(table), pd.DataFrame(table).set_index("plant"), pl.DataFrame(table).select("tons", "plant")]
    for supply in (pd.Series({"b": 3, "a": 5}), *frames):
        assert solve_transport(supply, DEMAND, DENSE).cost == 13
        assert solve_transport(Between(0, supply), DEMAND, DENSE).cost == 13
        assert degree_constrained_subgraph(DENSE, (supply, DEMAND), capacities=None).cost == 13


def test_a_default_index_labels_nodes_of_those_numbers_and_no_others():
    assert degree_constrained_subgraph([(2, 0, 1), (0, 1, 2), (1, 2, 4)], pd.Series([2, 1, 1])).cost == 3
    assert degree_constrained_subgraph(TRIANGLE, pd.Series([2, 1, 1])).cost == 5


def test_a_series_beside_a_frame_of_edges_follows_its_index():
    routes = pd.DataFrame(DENSE.edges, columns=["source", "target", "cost"])
    assert solve_transport(SUPPLY, DEMAND, routes, upper=pd.Series([4, 9, 9, 9])[::-1]).cost == 19


def test_undirected_edges_are_named_either_way():
    capacities = {("b", "a"): 0, ("b", "c"): 1, ("a", "c"): 1}
    assert degree_constrained_subgraph(TRIANGLE, Between(1, 2), capacities=capacities).cost == 6


def test_what_may_be_left_out():
    assert solve_transport(SUPPLY, DEMAND, DENSE, lower={("a", "y"): 1}).cost == 19
    costs = Bipartite.from_matrix([[1, math.inf], [4, 2]], "ab", "xy")
    assert solve_transport(SUPPLY, DEMAND, costs, upper={"a": {"x": 5}, "b": {"x": None, "y": 2}}).cost == 13


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"upper": {("a", "x"): 9}}, "upper limit of the edge 'a' -- 'y' is missing"),
        ({"lower": {"a": {"z": 1}}}, "'z' is not a node"),
        ({"upper": pd.DataFrame(9, ["x", "y"], ["a", "b"])}, "'x' is not a node"),
        ({"upper": pd.DataFrame(9, ["a", "a"], ["x", "y"])}, "'a' is listed twice"),
        ({"supply": pd.Series([5, 1, 2], ["a", "b", "b"])}, "'b' is listed twice"),
        ({"supply": pl.DataFrame({"plant": ["a", None], "tons": [5, 3]})}, "label 1 of the supply is missing"),
        ({"supply": pd.Series([5, None], ["a", "b"], "Int64")}, "supply of 'b' is <NA>"),
        ({"costs": Bipartite.from_edges(DENSE.edges[1:]), "lower": {("a", "x"): 1}}, "no edge 'a' -- 'x'"),
        ({"costs": Bipartite.from_edges(DENSE.edges * 2), "lower": {("a", "x"): 1}}, "parallel edges"),
    ],
)
def test_labels_that_do_not_fit(arguments, cause):
    with pytest.raises(ValueError, match=cause):
        solve_transport(**{"supply": SUPPLY, "demand": DEMAND, "costs": DENSE} | arguments)


@pytest.mark.parametrize("label", [pd.NA, pd.NaT, math.nan])
def test_a_missing_value_is_no_label(label):
    with pytest.raises(ValueError, match="edge 1 has .* for a node"):
        DiGraph.from_edges([("a", "b", 1), ("a", label, 1)])
    with pytest.raises(ValueError, match="label 1 of the rows is missing"):
        Bipartite.from_matrix([[1], [2]], ["a", label])
