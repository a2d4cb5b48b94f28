import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

from costgraph import Bipartite, DiGraph, Graph
from costgraph._shared import as_graph

doors = pytest.mark.parametrize("frame", [pd.DataFrame, pl.DataFrame, pa.table])


@doors
def test_numbered_workers_and_tasks_are_a_list_of_edges(frame):
    graph = as_graph(Bipartite, frame({"worker": [0, 0, 1, 1], "task": [0, 1, 0, 1], "cost": [7, 3, 4, 9]}))
    assert graph.edges == ((0, 0, 7), (0, 1, 3), (1, 0, 4), (1, 1, 9))


@doors
@pytest.mark.parametrize("first", ["id", "Unnamed: 0"])
def test_a_counter_is_not_the_cost(frame, first):
    table = frame({first: [0, 1], "source": ["a", "b"], "target": ["b", "c"], "km": [5.5, 7.0]})
    assert as_graph(DiGraph, table).edges == (("a", "b", 5.5), ("b", "c", 7))


@doors
def test_a_square_of_numbers_is_asked_about_and_settled_by_a_keyword(frame):
    table = frame({"a": [0, 1, 2], "b": [4, 0, 5], "c": [3, 2, 0]})
    with pytest.raises(ValueError, match=r"layout='matrix'.*from_frame"):
        as_graph(DiGraph, table)
    assert DiGraph.from_frame(table, layout="matrix").edges[0] == ("a", "b", 4)
    assert DiGraph.from_frame(table, columns=["b", "a", "c"]).edges[0] == (4, 0, 3)


@doors
@pytest.mark.parametrize("labels", [["a", None], [1, None]])
def test_a_null_is_no_label(frame, labels):
    with pytest.raises(ValueError, match=r"row 1, column 1 .*label is missing"):
        as_graph(Graph, frame({"from": ["x", "y"], "to": labels, "cost": [1, 2]}))


@pytest.mark.parametrize("labels", [pd.array([1, pd.NA]), [pd.Timestamp(0), pd.NaT], ["a", pd.NA]])
def test_the_missing_values_of_pandas_are_no_labels(labels):
    with pytest.raises(ValueError, match="label is missing"):
        as_graph(DiGraph, pd.DataFrame({"from": labels, "to": [2, 3], "cost": [1, 2]}))


def test_an_index_of_names_makes_a_matrix_whatever_the_columns_are_called():
    frame = pd.DataFrame([[4, 1, 3], [2, 0, 5], [3, 2, 2]], list("abc"), list("uvw"))
    assert as_graph(Bipartite, frame).edges[:2] == (("a", "u", 4), ("a", "v", 1))


@pytest.mark.parametrize("edges", [(("a", "b", 1), ("a", "c", 2), ("b", "c", 3)), ((0, 1, 1), (0, 2, 2), (1, 2, 3))])
def test_a_missing_cell_of_a_pivot_table_is_no_edge(edges):
    pivot = pd.DataFrame(edges, columns=["s", "t", "c"]).pivot(index="s", columns="t", values="c")
    assert as_graph(Bipartite, pivot).edges == edges
    with pytest.raises(ValueError, match=r"Bipartite\.from_frame"):
        as_graph(DiGraph, pivot)


def test_a_filtered_list_of_edges_is_still_one():
    frame = pd.DataFrame({"a": list("xyz"), "b": list("yzx"), "km": [1, 2, 3]})
    assert as_graph(DiGraph, frame[frame.km > 1]).edges == (("y", "z", 2), ("z", "x", 3))


def test_large_integers_are_not_rounded_beside_floats():
    frame = pd.DataFrame({"x": [2**53 + 1, 1], "y": [0.5, np.nan]}, ["a", "b"])
    assert as_graph(Bipartite, frame).edges == (("a", "x", 2**53 + 1), ("a", "y", 0.5), ("b", "x", 1))


def test_many_integer_labels_are_numbered_as_those_of_triples_are():
    ends = np.random.default_rng(0).integers(-50, 10**6, (5000, 2), dtype=np.int32)
    frame = pd.DataFrame({"from": ends[:, 0], "to": ends[:, 1], "cost": 1})
    graph = as_graph(DiGraph, frame)
    assert graph.edges == DiGraph.from_edges([(*pair, 1) for pair in ends.tolist()]).edges
    assert {type(node) for node in graph.nodes} == {int}
