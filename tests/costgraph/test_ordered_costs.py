"""Durations, dates, words, enums and categoricals, from each container to the result."""

import datetime
import enum
import functools
import pickle

import networkx as nx
import numpy as np
import pandas as pd
import pytest

from algebra import KLargest, Lexicographic, Max, Min, Reversed, Sum, check_laws
from arborescence import minimum_bottleneck_arborescence, minimum_spanning_forest
from costgraph import Bipartite, CostError, Graph
from matching import assignment

pl, pa = pytest.importorskip("polars"), pytest.importorskip("pyarrow")

RANKS = [[3, 0, 2], [1, 3, 0], [0, 2, 3]]  # the best pairs are those of rank 0, and the widest those of rank 3
ROWS, COLUMNS = ["ann", "bob", "cy"], ["p", "q", "r"]
TAILS, HEADS = np.divmod(np.arange(9), 3)
GRADES = ["low", "medium", "high", "NA"]
NOON = datetime.datetime(2030, 1, 1, 12)


@functools.total_ordering
class Size(enum.Enum):
    S, M, L, XL = range(4)

    def __lt__(self, other):
        return self.value < other.value


Level = enum.IntEnum("Level", "A B C D")


def categorical(order, ordered=True):
    return lambda cells: pd.Series(pd.Categorical(cells, order, ordered))


def dictionary(cells, ordered=True):
    return pa.DictionaryArray.from_arrays([x and GRADES.index(x) for x in cells], GRADES, ordered=ordered)


def in_nanoseconds(kind, make):
    return [np.array(2**60 + x, f"{kind}8[ns]")[()] for x in range(4)], lambda x: make(np.array(x, f"{kind}8[ns]"))


LIBRARIES = {"pandas": (pd.Series, pd.DataFrame), "polars": (pl.Series, pl.DataFrame), "arrow": (pa.array, pa.table)}
VALUES = {
    "durations": [datetime.timedelta(minutes=x + 1) for x in range(4)],
    "dates": [NOON.date() + datetime.timedelta(x) for x in range(4)],
    "aware times": [NOON.replace(minute=x, tzinfo=datetime.UTC) for x in range(4)],
    "words": ["alfa", "bravo", "charlie", "delta"],
}
KINDS = {
    **{(lib, name): (values, make) for lib, (make, _) in LIBRARIES.items() for name, values in VALUES.items()},
    **{(lib, f"{kind}8[ns]"): in_nanoseconds(kind, make) for lib, (make, _) in LIBRARIES.items() for kind in "mM"},
    ("pandas", "enums"): (list(Size), pd.Series),
    ("pandas", "grades"): (GRADES, categorical(GRADES)),
    ("pandas", "falling numbers"): ([4, 3, 2, 1], categorical([4, 3, 2, 1])),
    ("pandas", "falling dates"): (VALUES["dates"][::-1], categorical(VALUES["dates"][::-1])),
    ("pandas", "arrow grades"): (GRADES, lambda x: pd.Series(pd.arrays.ArrowExtensionArray(dictionary(x)))),
    ("polars", "grades"): (GRADES, lambda x: pl.Series(x, dtype=pl.Enum(GRADES))),
    ("arrow", "grades"): (GRADES, dictionary),
}


@pytest.fixture(autouse=True)
def interpreted(monkeypatch):
    monkeypatch.setenv("EDMONDS_TIER", "interpreted")


def check(costs, values):
    least, widest = assignment(costs, algebra=Max()), assignment(costs, algebra=Reversed(Min()))
    assert (least.columns.tolist(), widest.columns.tolist()) == ([1, 2, 0], [0, 1, 2])
    assert (least.cost, widest.cost) == (values[0], values[3])
    assert [cost for *_, cost in least.edges] == [values[0]] * 3
    assert assignment(costs, algebra=KLargest(2)).cost == (values[0],) * 2
    loaded = pickle.loads(pickle.dumps(least))
    loaded.verify()
    assert loaded == least and assignment(loaded.graph, algebra=Max()).cost == values[0]


@pytest.mark.parametrize("form", ["edges", "matrix", "gap", "arrays", "bare matrix"])
@pytest.mark.parametrize("kind", KINDS, ids=" ".join)
def test_a_column_arrives_whole_and_in_its_order(kind, form):
    (values, series), frame = KINDS[kind], LIBRARIES[kind[0]][1]
    cells = [[values[rank] for rank in row] for row in RANKS]
    flat = series([cell for row in cells for cell in row])
    if form == "gap":
        cells[0][2] = None
    columns = {name: series(list(column)) for name, column in zip(COLUMNS, zip(*cells))}
    if form == "edges":
        costs = frame({"worker": [ROWS[x] for x in TAILS], "job": [COLUMNS[x] for x in HEADS], "grade": flat})
    elif form == "arrays":
        costs = Bipartite.from_arrays(TAILS, HEADS, flat)
    elif form == "bare matrix":
        costs = Bipartite.from_matrix(frame(columns))
    else:
        costs = frame(columns).set_axis(ROWS) if kind[0] == "pandas" else frame({"worker": ROWS, **columns})
    check(costs, values)
    assert assignment(costs, algebra=Max()).graph.edge_count == 9 - (form == "gap")
    if kind[1] in ("durations", "m8[ns]", "falling numbers"):
        result = assignment(costs)
        result.verify()
        assert result.cost == 3 * min(values)


@pytest.mark.parametrize(
    "values",
    [*VALUES.values(), list(Size), list(Level), *(in_nanoseconds(x, list)[0] for x in "mM")],
)
def test_arrays_networkx_and_mappings_keep_their_values(values):
    cells = [[values[rank] for rank in row] for row in RANKS]
    array = np.array(cells, object if isinstance(values[0], enum.Enum) else None)
    nested = {row: dict(zip(COLUMNS, own)) for row, own in zip(ROWS, cells)}
    graph = nx.DiGraph([(a, b, {"weight": nested[a][b]}) for a in ROWS for b in COLUMNS])
    for costs in (cells, array, np.ma.array(array, mask=np.equal(RANKS, 2)), nested, graph):
        check(costs, values)


def test_rows_that_are_series_keep_their_order():
    rows = [categorical(GRADES)([GRADES[rank] for rank in row]) for row in RANKS]
    check(rows, GRADES)
    check(dict(zip(ROWS, rows)), GRADES)
    check(pd.DataFrame(dict(enumerate(map(categorical(GRADES), zip(*rows))))), GRADES)


def test_an_undirected_matrix_of_grades_with_an_empty_diagonal():
    cells = {"p": [None, "high", "low"], "q": ["high", None, "medium"], "r": ["low", "medium", None]}
    frame = pd.DataFrame({name: categorical(GRADES)(x) for name, x in cells.items()}).set_axis(COLUMNS)
    forest = minimum_spanning_forest(frame, algebra=Max())
    assert forest.cost == "medium" and isinstance(forest.cost, str) and "low" < forest.cost < "high"


def test_ordered_labels_stay_labels():
    nodes = pl.Enum(["b", "a", "c"])
    ends = {"x": pl.Series(["a", "b"], dtype=nodes), "y": pl.Series(["b", "c"], dtype=nodes)}
    assert Graph.from_frame(pl.DataFrame(ends)).edges == (("a", "b", 1), ("b", "c", 1))
    graph = Graph.from_frame(pl.DataFrame({**ends, "km": [4, 5]}))
    assert graph.edges == (("a", "b", 4), ("b", "c", 5)) and set(map(type, graph.nodes)) == {str}


@pytest.mark.parametrize(("name", "beside", "costs"), [("cost", [4, 5], [4, 5]), ("id", [1, 2], [1, 1])])
def test_two_columns_that_share_words_may_be_the_ends_of_edges(name, beside, costs):
    frame = pl.DataFrame({name: beside, "x": ["a", "b"], "y": ["b", "c"]})
    for kind in (Graph, Bipartite):
        assert kind.from_frame(frame).edges == tuple(zip("ab", "bc", costs))


def test_each_priority_takes_categories_that_are_numbers_in_its_own_way():
    falling = categorical([2, 1])([1, 2])
    frame = pd.DataFrame({"from": ["a", "a"], "to": ["p", "q"], "zero": [0, 0], "n": falling})
    graph = Bipartite.from_frame(frame, columns=["from", "to", "zero", "n"])
    for last, cost in ((Sum(), 1), (Max(), 2)):
        result = assignment(graph, algebra=Lexicographic(Sum(), last))
        result.verify()
        assert result.cost == (0, cost)
    tree = minimum_bottleneck_arborescence(frame.drop(columns="zero"), "a")
    tree.verify()
    assert tree.cost == 3


def test_text_that_spells_numbers_is_never_ordered_as_text():
    for cells in (["10", "9"], categorical(["10", "9"], False)(["10", "9"]), categorical(["9", "10"])(["10", "9"])):
        frame = pd.DataFrame({"from": ["a", "a"], "to": ["p", "q"], "cost": cells})
        assert assignment(frame, algebra=Max()).cost == assignment(frame).cost == 9
    frame["cost"] = categorical(["10", "9"])(["10", "9"])
    assert (assignment(frame, algebra=Max()).cost, assignment(frame).cost) == (10, 9)
    for costs in ([["10", "9"]], np.array([["1.5", "1e3"]]), [["many", "$9"]], [[b"10"]]):
        with pytest.raises(CostError, match="spells a number"):
            assignment(costs, algebra=Max())


@pytest.mark.parametrize(
    ("cells", "cause"),
    [
        (categorical(GRADES, False)(["low", "high"]), "no order"),
        (pl.Series(["low", "high"], dtype=pl.Categorical), "no order"),
        (dictionary(["low", "high"], False), "no order"),
        (categorical(GRADES)(["low", None]), "missing|NaN"),
        (pd.Series([NOON, pd.NaT]), "missing"),
        (pd.Series([NOON, "soon"]), "compared|not a number"),
        (pd.Series([NOON, 3]), "another is"),
        (pd.Series([NOON, NOON.replace(tzinfo=datetime.UTC)]), "naive"),
    ],
)
def test_values_without_one_order_are_refused(cells, cause):
    frame = LIBRARIES[{"pyarrow": "arrow"}.get(library := type(cells).__module__.partition(".")[0], library)][1]
    for costs in (Bipartite.from_arrays([0, 0], [0, 1], cells), frame({"from": [0, 0], "to": [0, 1], "cost": cells})):
        with pytest.raises(ValueError, match=cause):
            assignment(costs, algebra=Max())


@pytest.mark.parametrize("costs", [np.array(["NaT", 1], "m8[s]"), pd.to_timedelta([1, None], "s")])
def test_a_missing_duration_is_named_as_that(costs):
    with pytest.raises(CostError, match="missing"):
        assignment(Bipartite.from_arrays([0, 0], [0, 1], costs))


def test_columns_with_different_categories_are_refused():
    frame = pd.DataFrame({"p": categorical(GRADES)(["low"]), "q": categorical(GRADES[::-1])(["high"])})
    with pytest.raises(CostError, match="different categories"):
        assignment(frame.set_axis(["ann"]), algebra=Max())


def test_numbers_keep_the_order_of_their_categories_under_any_headings():
    frame = pd.DataFrame({"left": categorical([2, 1])([1]), "right": categorical([2, 1])([2])}).set_axis(["ann"])
    assert assignment(frame, algebra=Max()).edges == (("ann", "right", 2),)


def test_a_row_of_total_durations_is_left_out():
    minutes = pd.DataFrame([[1, 5], [4, 2], [5, 7]], ["ann", "bob", "Total"], ["p", "q"]) * pd.Timedelta(minutes=1)
    assert assignment(minutes, algebra=Sum()).graph.rows == ("ann", "bob")


@pytest.mark.parametrize("algebra", [Max(), Min(), Reversed(Max()), KLargest(2)])
@pytest.mark.parametrize("values", [*VALUES.values(), list(Size)])
def test_the_identity_meets_any_ordered_value(algebra, values):
    assert algebra.combine(algebra.identity, values[1]) in (values[1], (values[1],))
    check_laws(algebra, values)


def test_the_laws_of_a_sum_of_durations_can_be_checked():
    check_laws(Sum(), VALUES["durations"])
