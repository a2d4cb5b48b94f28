"""A frame, a NetworkX graph and a graph that was read mean to a flow what their file means to the command."""

import io
import math
import pickle
from decimal import Decimal

import numpy as np
import pytest

import edmonds
from costgraph import Between, Bipartite, DiGraph
from costgraph._shared import balances_of, network_of
from transport import solve_flow

nx, pd, pl, pa = map(pytest.importorskip, ("networkx", "pandas", "polars", "pyarrow"))

ROADS = "source,target,weight,capacity,lower\nm,d,2,6,\nd,s,1,,1\nm,s,5,10,2\n"
EDGES = {("m", "d", 2): (0, 6), ("d", "s", 1): (1, math.inf), ("m", "s", 5): (2, 10)}


def limits(data, lower=None, upper=None):
    graph, *both = network_of(data, lower, upper)
    lower, upper = (np.broadcast_to(np.array(x, object), len(graph.edges)).tolist() for x in both)
    return {edge: (low, math.inf if high is None else high) for edge, low, high in zip(graph.edges, lower, upper)}


@pytest.fixture
def read(tmp_path):
    def read(text, **options):
        (tmp_path / "file").write_text(text)
        return edmonds.read(tmp_path / "file", **options)

    return read


def frame(text):
    return pd.read_csv(io.StringIO(text))


def test_every_door_keeps_the_limits(read):
    table = frame(ROADS)
    graph = nx.from_pandas_edgelist(table, edge_attr=True, create_using=nx.DiGraph)
    tables = [table, table.set_axis([7, 3, 9]), pl.read_csv(io.StringIO(ROADS)), pa.Table.from_pandas(table)]
    graphs = [read(ROADS), read("\n".join(nx.generate_edgelist(graph))), DiGraph.from_frame(table)]
    graphs.append(DiGraph.from_networkx(graph))
    for data in (*tables, graph, *graphs, *pickle.loads(pickle.dumps(graphs))):
        assert limits(data) == limits(data, "lower", "capacity") == EDGES
        assert limits(data, 0, math.inf) == dict.fromkeys(EDGES, (0, math.inf))
        with pytest.raises(ValueError, match="'seats'"):
            limits(data, upper="seats")
    graph["m"]["d"]["capacity"] = 1
    assert limits(graphs[-1]) == EDGES


def test_a_flow_keeps_to_the_graphs_own_limits(read):
    text = "source,target,weight,capacity\nm,d,2,6\nd,s,1,8\nm,s,5,10\n"
    table, needs = frame(text), frame("node,demand\nm,-10\ns,10\n")
    for data in (table, read(text), nx.from_pandas_edgelist(table, edge_attr=True, create_using=nx.DiGraph)):
        flow = solve_flow(data, needs)
        pickle.loads(pickle.dumps(flow)).verify()
        assert (flow.cost, solve_flow(data, needs, upper=math.inf).cost) == (38, 30)


def test_a_string_names_another_column():
    table = frame("source,target,toll,seats\na,b,2,6\n")
    assert limits(table, upper="seats") == {("a", "b", 2): (0, 6)}
    assert limits(nx.DiGraph([("a", "b", {"seats": 6, "capacity": 1})]), upper="seats") == {("a", "b", 1): (0, 6)}


def test_a_capacity_that_is_the_only_number_is_a_cost_to_all_but_a_flow(read):
    text = "source,target,capacity\na,b,6\n"
    for graph in (read(text), DiGraph.from_frame(frame(text))):
        assert graph.edges == (("a", "b", 6),)
        assert limits(graph) == limits(frame(text)) == {("a", "b", 1): (0, 6)}
    assert limits(read(text, columns=[1, 2, 3])) == {("a", "b", 6): (0, math.inf)}


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("source,target,cost,capacity\na,b,2,wide\n", "'wide' is not a number"),
        ("source,target,cost,cap,max\na,b,2,6,7\n", "may be cap or max; say which with upper="),
    ],
)
def test_limits_that_cannot_be_read_stop_only_a_flow_that_needs_them(read, text, cause):
    for data in (read(text), DiGraph.from_frame(frame(text)), frame(text)):
        assert limits(data, upper=3) == {("a", "b", 2): (0, 3)}
        with pytest.raises(ValueError, match=cause):
            limits(data)


def test_a_node_of_a_matrix_may_be_called_max(read):
    text = ",Ann,Max\nAnn,,3\nMax,4,\n"
    for data in (read(text), frame(text)):
        assert limits(data) == {("Ann", "Max", 3): (0, math.inf), ("Max", "Ann", 4): (0, math.inf)}


def test_limits_keep_their_type_of_number(read):
    table = frame(ROADS).astype({"capacity": np.float32})
    assert network_of(table, None, None)[2].dtype == np.float32
    assert network_of(read("source,target,cost,capacity\na,b,1,0.1\n"), None, None)[2][0] == Decimal("0.1")


def test_a_long_file_is_read_in_bulk_with_its_limits(read, monkeypatch):
    monkeypatch.setenv("EDMONDS_TIER", "compiled")
    monkeypatch.setattr("edmonds._files.formats.table_in", None)
    graph = read("source,target,capacity,cost\n" + "".join(f"n{x},n{x + 1},{x},7\n" for x in range(20_000)))
    assert set(graph.costs) == {7} and network_of(graph, None, None)[2].tolist() == list(range(20_000))


def test_any_dimacs_network_is_read_with_its_limits(read):
    path = read("p min 3 2\nn 1 4\nn 3 -4\na 1 2 1 -1 5\na 2 3 0 9 6\n")
    assert limits(path) == {(1, 2, 5): (1, math.inf), (2, 3, 6): (0, 9)}
    pair = read("p min 2 1\nn 1 4\nn 2 -4\na 1 2 0 7 5\n")
    assert isinstance(pair, Bipartite) and limits(pair) == {(1, 2, 5): (0, 7)}


@pytest.mark.parametrize(
    "text",
    [
        "node,demand\nm,-4\ns,4\n",
        "Demand (t),node\n-4,m\n4,s\n",
        "node,supply\nm,4\ns,-4\nTotal,0\n",
        "node,net\nm,4\ns,-4\n",
        "node,supply,demand,notes\nm,5,1,mill\ns,,4,shop\n",
    ],
)
def test_a_heading_gives_the_supplies_their_sign(text):
    table = frame(text)
    tables = [table, table.set_axis(range(5, 5 + len(table))), table.set_index("node"), pl.read_csv(io.StringIO(text))]
    if table.shape[1] == 2:
        tables.append(table.set_index("node").iloc[:, 0])
    for supply in tables:
        assert balances_of(supply, ("s", "m")) == {"m": 4, "s": -4}


def test_demands_are_negated_in_their_own_type():
    assert balances_of(pd.Series([3, 0], dtype="uint8", name="demand"), "ab") == {"a": -3, "b": 0}
    assert balances_of(pl.Series("demand", [-(2**63)]), "a") == {"a": 2**63}
    assert balances_of(pd.Series({"a": Between(1, None)}, name="demand"), "a") == {"a": Between(None, -1)}
    narrow = pd.DataFrame({"demand": np.float32([0.1])}, ["a"])
    for supply in (narrow, narrow.demand):
        assert repr(balances_of(supply, "a")["a"]) == repr(np.float32(-0.1))


def test_an_index_of_numbers_gives_way_to_a_column_of_nodes():
    table = pd.DataFrame({"node": [1, 0], "supply": [4, -4]})
    assert balances_of(table, range(2)) == {1: 4, 0: -4}
    assert balances_of(table[["supply"]], range(2)) == {0: 4, 1: -4}
    assert balances_of(table.set_axis([0, 1]).assign(node=["a", "b"]), range(2)) == {"a": 4, "b": -4}
    keyed = table.assign(lorries=[0, 1]).set_index("node")
    assert balances_of(keyed, range(2)) == {1: 4, 0: -4}
    with pytest.raises(ValueError, match="several columns"):
        balances_of(keyed.rename(columns={"supply": "net"}), range(2))
