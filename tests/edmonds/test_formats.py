"""The research formats, as the programs that write them do."""

import numpy as np
import pytest

import edmonds
from arborescence import minimum_arborescence
from costgraph import Bipartite, DiGraph, Graph
from matching import assignment

HCP = "NAME : ring\nTYPE : HCP\nDIMENSION : 3\nEDGE_DATA_FORMAT : {}\nEDGE_DATA_SECTION\n{}\nEOF\n"


@pytest.fixture
def read(tmp_path):
    def written_and_read(text, **options):
        (tmp_path / "file").write_text(text)
        return edmonds.read(tmp_path / "file", **options)

    return written_and_read


def test_konect_header_gives_the_kind_of_graph(read):
    assert assignment(read("% bip unweighted\n% 4 3 3\n1 1\n1 2\n2 1\n3 3\n")).cost == 3
    for structure, kind in (("sym", Graph), ("asym", DiGraph), ("bip", Bipartite)):
        graph = read(f"% {structure} posweighted\n1\t2 5 1200\n2\t3 7 1300\n")
        assert (type(graph), graph.edges) == (kind, (("1", "2", 5), ("2", "3", 7)))
    assert read("% sym unweighted\n1 2\n", directed=True).edges == (("1", "2", 1), ("2", "1", 1))


def test_a_long_konect_file_reads_as_a_short_one_does(read):
    edges = tuple((str(n), str(n % 97 + 1), n % 7) for n in range(1, 40_000))
    assert read("% bip weighted\n" + "".join("{} {} {}\n".format(*edge) for edge in edges)).edges == edges


def test_networkx_edge_lists(read, tmp_path):
    nx = pytest.importorskip("networkx")
    graph = nx.DiGraph()
    graph.add_edge((0, 1), "b", weight=np.float64(2.5), note="a, b: {c} #")
    graph.add_edge("b", "c", weight=-4)
    for delimiter in " ,\t":
        nx.write_edgelist(graph, tmp_path / "list", delimiter=delimiter)
        assert edmonds.read(tmp_path / "list").edges == (("(0, 1)", "b", 2.5), ("b", "c", -4))
    assert minimum_arborescence(read("# made today\n1 2 {}\n2 3 {}\n")).cost == 2
    assert read("a b {'km': 3, 'toll': 1}\n", columns=[1, 2, "toll", "km"]).edges == (("a", "b", (1, 3)),)


@pytest.mark.parametrize("dtype", ["uint8", "uint64", "int32", "float32", "float64"])
@pytest.mark.parametrize("cells", [[[1, 2], [3, 4]], [[1, 2], [2, 4]], [[1, 2, 3], [4, 5, 6]]])
def test_matrix_market_as_scipy_writes_it(tmp_path, dtype, cells):
    io, sparse = pytest.importorskip("scipy.io"), pytest.importorskip("scipy.sparse")
    expected = {(i + 1, j + 1, cost) for i, row in enumerate(cells) for j, cost in enumerate(row)}
    for matrix in (np.array(cells, dtype), sparse.coo_array(np.array(cells, dtype))):
        io.mmwrite(tmp_path / "m.mtx", matrix, comment="two\nlines")
        assert set(edmonds.read(tmp_path / "m.mtx", bipartite=True).edges) == expected


def test_matrix_market_from_fortran(read):
    assert read("%%MatrixMarket matrix coordinate real hermitian\n2 2 1\n2 1 1.5D+02\n").edges == ((2, 1, 150),)


def test_dimacs_with_long_comments_and_node_lines(read):
    comments = "c a long story\n" * 5000
    assert read(comments + "p edge 2 1\nn 1 30\nn 2 40\ne 1 2\n").edges == ((1, 2, 1),)
    assert read(comments + "p sp 2 1\nn 1\na 1 2 7\n").edges == ((1, 2, 7),)


@pytest.mark.parametrize(
    ("layout", "data"),
    [
        ("EDGE_LIST", "1 2\n3 2\n-1"),
        ("EDGE_LIST", "1 2\n3 2\n-1\nFIXED_EDGES :\n1 3\n-1"),
        ("ADJ_LIST", "1 2 -1\n2 1 3 -1\n-1"),
    ],
)
def test_tsplib_lists_of_edges(read, layout, data):
    assert read(HCP.format(layout, data)).edges == ((1, 2, 1), (2, 3, 1))


def test_tsplib_distances_on_listed_edges_only(read):
    points = "TSP\nDIMENSION: 3\nEDGE_WEIGHT_TYPE: EUC_2D\nNODE_COORD_SECTION\n1 0 0\n2 3 4\n3 9 9"
    assert read(HCP.format("EDGE_LIST", "1 2\n-1").replace("HCP\nDIMENSION : 3", points)).edges == ((1, 2, 5),)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("% asym unweighted\n% 3 2 2\n1 2\n", "promises 3 edges"),
        ("% asym dynamic\n1 2 -1 99\n", "lists changes"),
        ("% asym weighted\n1 2 3\n2 3\n", "line 3.*and a weight"),
        ("a b {'km': 3}\n", "--columns 1,2,km"),
        ("a b {'weight': 3}\nb c {'weight': 'far'}\n", "line 2.*not a number"),
        ("a b {'weight': 3}\nb c {'weig\n", "line 2"),
        (HCP.format("EDGE_LIST", "1 2\n2 3"), "cut short"),
        (HCP.format("EDGE_LIST", "1 2\n2 4\n-1"), "line 7.*nodes 1 to 3"),
        ("%%MatrixMarket matrix coordinate complex general\n2 2 1\n1 2 1 1\n", "no kind of real matrix"),
    ],
)
def test_refusals_name_the_cause(read, text, cause):
    with pytest.raises(edmonds.FileFormatError, match=cause):
        read(text)
