"""Which of a frame's columns are data, and that their numbers come through unchanged."""

import io

import numpy as np
import pytest

from costgraph import Bipartite, DiGraph, Points
from costgraph._shared import balances_of, by_edge, by_node, network_of

pd, pl, pa = map(pytest.importorskip, ("pandas", "polars", "pyarrow"))

pytestmark = pytest.mark.filterwarnings("error")
ODD = 2**53 + 1
each_library = pytest.mark.parametrize("make", [pd.DataFrame, pl.DataFrame, pl.LazyFrame, pa.table])


@each_library
def test_numbered_columns_are_all_data(make):
    for matrix in (
        [[1, 0, 3, 2], [0, 2, 1, 3], [3, 1, 2, 0], [2, 3, 0, 1]],
        [[1, 0, 3, 2], [3, 2, 1, 3], [2, 1, 2, 0]],
    ):
        frame = make({str(at): list(cells) for at, cells in enumerate(zip(*matrix))})
        assert Bipartite.from_frame(frame).costs.tolist() == matrix


def test_an_index_is_no_cost():
    edges = pd.DataFrame({"source": ["a", "b", "c"], "target": ["b", "c", "a"]}, [7, 3, 9])
    named, saved = edges.rename_axis("edge"), pd.read_csv(io.StringIO(edges.to_csv()))
    frames = [
        edges,
        named,
        edges.set_axis(pd.MultiIndex.from_arrays([[1, 1, 2], [4, 5, 6]])),
        saved.set_axis([5, 1, 8]),
    ]
    arrows = list(map(pa.Table.from_pandas, frames))
    for frame in (*frames, *arrows, pl.from_arrow(arrows[0]), saved.reset_index(), edges.set_index("source")):
        assert DiGraph.from_frame(frame).edges == (("a", "b", 1), ("b", "c", 1), ("c", "a", 1))


def test_an_index_is_no_end_beside_two_others():
    frame = pd.DataFrame({"a": ["x"], "b": ["y"], "cost": [4]}, pd.Index([7], name="edge"))
    for table in (frame, pa.Table.from_pandas(frame)):
        assert DiGraph.from_frame(table).edges == (("x", "y", 4),)
        assert DiGraph.from_frame(table, columns=["a", "b", "edge"]).edges == (("x", "y", 7),)


def test_arrow_keeps_the_labels_of_a_matrix():
    table = pa.Table.from_pandas(pd.DataFrame({"x": [1, 2], "y": [3, 4]}, [7, 3]))
    assert Bipartite.from_frame(table).edges == ((7, "x", 1), (7, "y", 3), (3, "x", 2), (3, "y", 4))


def test_wide_integers_and_lazy_frames():
    frame = pl.DataFrame({"source": [0], "target": [1], "cost": [2**100], "capacity": [2**70]}, dict.fromkeys(
        ["source", "target", "cost", "capacity"], pl.Int128
    ))  # fmt: skip
    assert DiGraph.from_arrays(*frame.get_columns()[:3]).edges == ((0, 1, 2**100),)
    for data in (frame, frame.lazy()):
        graph, _, upper = network_of(data, None, None)
        assert graph.edges == DiGraph.from_frame(data).edges == ((0, 1, 2**100),) and upper.tolist() == [2**70]
        assert by_node(data.select("source", "cost"), "supply") == {0: 2**100}
        assert balances_of(data.select("source", demand="cost"), [0]) == {0: -(2**100)}


@each_library
def test_columns_of_different_types_are_not_rounded(make):
    for columns in ([[ODD], [0.5]], [[-(2**63) + 1], [0.5]], [np.uint64([2**64 - 1]), np.int64([-1])]):
        frame = make(dict(zip("ab", columns)))
        expected = [[np.asarray(cells).item() for cells in columns]]
        assert Bipartite.from_matrix(frame).costs.tolist() == expected
        assert Bipartite.from_frame(frame, layout="matrix").costs.tolist() == expected


def test_a_missing_cell_does_not_round_the_others():
    graph = DiGraph.from_edges([(0, 1, 1), (1, 0, 1)])
    for cells in (pd.Series([ODD, None], dtype="Int64"), pl.Series([ODD, None]), pa.array([ODD, None])):
        assert DiGraph.from_arrays([0, 1], [1, 0], cells).costs.tolist()[0] == ODD
        assert by_edge(graph, cells, "limit").tolist()[0] == ODD


@pytest.mark.parametrize("dtype", [np.float32, np.float16])
def test_narrow_floats_stay_narrow(dtype):
    amounts, graph = np.array([0.1, 0.2], dtype), Bipartite.from_matrix([[1], [2]], "ab", "x")
    series, pairs = pd.Series(amounts, ["a", "b"]), {"node": ["a", "b"], "amount": amounts}
    for values in (series, series.to_frame(), pd.DataFrame(pairs), pa.table(pairs)):
        assert set(map(type, by_node(values, "supply").values())) == {dtype}
    matrix = series.to_frame("x")
    for values in (series, matrix, matrix.stack(), pa.table({"from": ["a", "b"], "to": ["x", "x"], "most": amounts})):
        assert by_edge(graph, values, "limit").dtype == dtype


@each_library
def test_headings_say_what_the_columns_of_points_are(make):
    cities = {"lon": [2.35, -0.13], "city": ["Paris", "London"], "lat": [48.86, 51.51], "demand": [3, 4]}
    (edge, _) = DiGraph.from_matrix(Points(make(cities), metric="haversine")).edges
    assert edge == ("Paris", "London", pytest.approx(343.47, abs=0.01))
    for other in ([(51.51, -0.13)], make({"Latitude": [51.51], "Longitude": [-0.13]})):
        assert np.asarray(Points(make(cities), other, metric="haversine"))[:, 0] == pytest.approx([edge[2], 0])
    plane = make({"id": [7, 8], "y": [0, 4], "x": [0, 3]})
    assert Bipartite.from_matrix(Points(plane, make({"X": [3], "Y": [4]}))).edges == ((7, 0, 5), (8, 0, 0))
    with pytest.raises(ValueError, match="the rows have y, x, but the columns have longitude, latitude"):
        Points(plane, make(cities))


def test_other_frames_of_points_are_all_coordinates():
    assert np.asarray(Points(pd.DataFrame({"r": [0, 1], "g": [0, 2], "b": [0, 2]})))[0, 1] == 3
    timed = pd.DataFrame({"x": [0, 1], "y": [0, 2], "t": [0, 7]})
    assert np.asarray(Points(timed, metric=lambda p, q: q[2] - p[2]))[0, 1] == 7


def wide_frames():
    cells = np.random.default_rng(0).integers(1, 99, (5, 20))
    frame = pd.DataFrame(cells, list("vwxyz"), [f"job {at}" for at in range(20)])
    yield from (frame.astype(dtype) for dtype in ("int64", "uint8", "float32"))
    yield frame.astype("uint64") + 2**63
    yield frame.astype(float).where(frame > 20)
    yield frame.rename_axis("worker").reset_index()
    yield frame.assign(Total=frame.sum(axis=1), notes="none")
    yield frame.assign(rest=frame.sum(axis=1))
    yield frame.astype({"job 3": "Int64", "job 5": float, "job 7": "category"})
    yield frame.reindex([*"vw", "", *"xyz"]).assign(**{"Unnamed: 21": np.nan})
    yield frame.rename(columns={"job 2": "job 1"})


@pytest.mark.parametrize("frame", list(wide_frames()))
def test_a_wide_frame_is_read_at_once_as_it_is_by_columns(frame, monkeypatch):
    def reading():
        try:
            graph = Bipartite.from_frame(frame)
        except (ValueError, UserWarning) as complaint:
            return repr(complaint)
        return list(graph.rows), list(graph.columns), graph.costs.dtype, list(graph.edges)

    with monkeypatch.context() as patch:
        patch.setattr("costgraph._tables.frames._WIDE", 10**6)
        expected = reading()
    monkeypatch.delattr("costgraph._tables.frames.named_columns")
    assert reading() == expected
