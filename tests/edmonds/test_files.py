import gzip
import io
import random
import re
import sys
import unicodedata
import zlib
from decimal import Decimal

import openpyxl
import pytest
from algebras import in_tier
from command import run, solved
from hypothesis import given, settings
from hypothesis import strategies as st

import edmonds
from costgraph import Bipartite, Graph
from edmonds import FileFormatError

CLEAN = "from,to,cost\n007,NA,1.5\nNA,Zürich,20\n007,Zürich,-0.25\n"
EDGES = (("007", "NA", 1.5), ("NA", "Zürich", 20), ("007", "Zürich", -0.25))


def workbook(rows):
    book, stream = openpyxl.Workbook(), io.BytesIO()
    for row in rows:
        book.active.append(row)
    book.save(stream)
    return stream.getvalue()


@pytest.fixture
def read(tmp_path):
    def read(content, **options):
        (tmp_path / "input").write_bytes(content.encode() if isinstance(content, str) else content)
        return edmonds.read(tmp_path / "input", **options)

    return read


VARIANTS = {
    **{name: CLEAN.encode(name) for name in ("utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252")},
    "crlf": CLEAN.replace("\n", "\r\n"),
    "tabs": CLEAN.replace(",", "\t"),
    "spaces": "# from to cost\n" + CLEAN.partition("\n")[2].replace(",", "  "),
    "decimal commas": CLEAN.replace(",", ";").replace(".", ","),
    "quotes and spaces": '"From" , "TO", Cost \n "007", NA ,"1.5"\nNA,"Zürich", 20\n007,Zürich,-0.25',
    "title": "Links, 2026,,\n# exported\n,,\n" + CLEAN.replace("\n", "\n\n"),
    "extra columns": "id,weight,note,target,source\n1,1.5,,NA,007\n2,20,a b,Zürich,NA\n3,-0.25,x,Zürich,007\n",
    "unknown header": CLEAN.replace("from,to,cost", "plant,market,miles"),
    "no header": CLEAN.partition("\n")[2],
    "gzip": gzip.compress(CLEAN[:20].encode()) + gzip.compress(CLEAN[20:].encode()),
    "xlsx": workbook([["Links"], [], [None, "From", "To", "Cost"], *([None, *edge] for edge in EDGES)]),
    "matrix": ",Zürich,NA,007\n007,-0.25,1.5,\nNA,20,-,\nZürich,,,\n",
    "blank columns": CLEAN.replace(",", ",,"),
    "decomposed accents": unicodedata.normalize("NFD", CLEAN),
    "xlsx matrix": workbook(
        [[None, "007", "NA", "Zürich"], ["007", None, 1.5, -0.25], ["NA", None, None, 20], ["Zürich"]]
    ),
}


@pytest.mark.parametrize("name", VARIANTS)
def test_a_file_as_people_save_it_gives_the_clean_graph(read, name):
    assert sorted(read(VARIANTS[name]).edges) == sorted(EDGES)


def test_standard_input(monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(VARIANTS["gzip"])))
    assert solved("arborescence", "-")["cost"] == 1.25


@pytest.mark.parametrize(
    ("cells", "costs"),
    [
        (["9007199254740993", "1" + "0" * 30], [2**53 + 1, 10**30]),
        (["9007199254740993", "0.5"], [2**53 + 1, 0.5]),
        (["0.12345678901234567891", "0.1"], [Decimal("0.12345678901234567891"), Decimal("0.1")]),
        (["1.000000000000000056e-01", "0.30000000000000004"], [0.1, 0.1 + 0.2]),
        (['"1,234.5"', '"1,234"'], [1234.5, 1234]),
        (['"1,5"', '"1,234"'], [1.5, 1.234]),
    ],
)
def test_numbers_are_not_rounded_or_misread(read, cells, costs):
    assert [edge[2] for edge in read("".join(f"a,b,{cell}\n" for cell in cells)).edges] == costs


def test_ambiguity_names_the_option_that_settles_it(read):
    for content, cause, options, first in [
        ("a;b;1,234\nb;c;7\n", r"line 1: '1,234' may be 1234 or 1.234.*--decimal", {"decimal": ","}, ("a", "b", 1.234)),
        ("0,1,5\n1,2,6\n2,0,7\n", "list of edges or a matrix.*--layout", {"layout": "matrix"}, (1, 2, 1)),
        ("a,b,oops\nb,c,7\n", "line 1.*--header", {"header": True}, ("b", "c", 7)),
    ]:
        with pytest.raises(FileFormatError, match=cause):
            read(content)
        assert read(content, **options).edges[0] == first


@pytest.mark.parametrize("content", ["a,Москва,1\n".encode("cp1251"), "ü,b,1\n".encode() + b"\xeb,c,2\n"])
def test_another_code_page_is_not_guessed(read, content):
    with pytest.raises(FileFormatError, match="--encoding"):
        read(content)
    assert read(content, encoding="cp1251").edge_count == content.count(b"\n")


def test_a_matrix_may_have_its_labels_anywhere_and_a_column_of_remarks(read):
    assert read("B,,A,Remarks\n4,a,0,new\n0,b,5,\n").edges == (("a", "b", 4), ("b", "a", 5))


def test_no_edge_is_dropped_as_a_title(read):
    assert read("a,b\nc,d\ne,1\n").edge_count == 3


def test_columns_are_chosen_by_name_and_several_make_a_tuple(read, tmp_path):
    content = "hops,A,B,km\n2,x,y,5\n1,x,y,9\n"
    assert read(content, columns=["a", "b", "hops", 4]).edges == (("x", "y", (2, 5)), ("x", "y", (1, 9)))
    assert solved("arborescence", tmp_path / "input", "--columns", "a,b,hops,km")["cost"] == [1, 9]


TSP = "NAME: t\nTYPE: TSP\nDIMENSION: {}\nEDGE_WEIGHT_TYPE: {}\n{}\nEOF\n"


@pytest.mark.parametrize("side", ["UPPER", "LOWER"])
@pytest.mark.parametrize("diagonal", ["", "DIAG_"])
@pytest.mark.parametrize("order", ["ROW", "COL"])
def test_each_tsplib_layout(read, side, diagonal, order):
    cells = [(i, j) if order == "ROW" else (j, i) for i in range(1, 5) for j in range(1, 5)]
    cells = [(i, j) for i, j in cells if (i == j and diagonal) or (i < j if side == "UPPER" else i > j)]
    numbers = " ".join(str(10 * min(cell) + max(cell)) for cell in cells)
    graph = read(
        TSP.format(4, "EXPLICIT", f"EDGE_WEIGHT_FORMAT: {side}_{diagonal}{order}\nEDGE_WEIGHT_SECTION\n{numbers}")
    )
    assert [cost for *_, cost in graph.edges] == [12, 13, 14, 23, 24, 34]


@pytest.mark.parametrize(
    ("kind", "point", "distance"),
    [
        ("EUC_2D", "3 4.4", 5), ("CEIL_2D", "3 4.4", 6), ("MAN_2D", "3 -4.6", 8), ("MAX_2D", "3 -4.6", 5),
        ("ATT", "30 40", 16),
        ("EUC_3D", "1 2 2", 3), ("MAN_3D", "1 2 2", 5), ("MAX_3D", "1 2 2", 2), ("GEO", "0 0.30", 56),
        ("XRAY1", "350 2 3", 1000), ("XRAY2", "350 2 3", 800),
    ],
)  # fmt: skip
def test_each_tsplib_distance(read, kind, point, distance):
    origin = " 0" * len(point.split())
    assert read(TSP.format(2, kind, f"NODE_COORD_SECTION\n1{origin}\n2 {point}")).edges == ((1, 2, distance),)


SAMPLES = {
    "table": CLEAN,
    "matrix": VARIANTS["matrix"],
    "gzip": VARIANTS["gzip"],
    "xlsx": VARIANTS["xlsx"],
    "points": TSP.format(3, "EUC_2D", "NODE_COORD_SECTION\n1 0 0\n2 3 4\n3 6 8"),
    "explicit": TSP.format(3, "EXPLICIT", "EDGE_WEIGHT_FORMAT: UPPER_ROW\nEDGE_WEIGHT_SECTION\n1 2\n3"),
    "sp": "c roads\np sp 3 2\na 1 2 5\na 2 3 7\n",
    "edge": "p edge 3 2\ne 1 2\ne 2 3\n",
    "asn": "p asn 4 2\nn 1\nn 2\na 1 3 5\na 2 4 7\n",
    "min": "p min 3 2\nn 1 5\nn 2 -2\nn 3 -3\na 1 2 1 9 4\na 1 3 0 9 6\n",
    "market": "%%MatrixMarket matrix coordinate real symmetric\n% note\n3 3 2\n2 1 0.5\n3 2 7\n",
    "array": "%%MatrixMarket matrix array integer general\n2 2\n1\n2\n3\n4\n",
    "or-library": "2\n1 2\n3 4\n",
    "plain": "1 2\n5\n2 3\n4 6\n",
    "tableau": ",x,y,Supply\na,4,6,5\nDemand,2,3\n",
}


def test_the_research_formats(read):
    assert read(SAMPLES["sp"]).edges == ((1, 2, 5), (2, 3, 7))
    assert read(SAMPLES["edge"], directed=True).edges == ((1, 2, 1), (2, 3, 1), (2, 1, 1), (3, 2, 1))
    assert isinstance(read(SAMPLES["market"]), Graph) and read(SAMPLES["market"]).edges == ((2, 1, 0.5), (3, 2, 7))
    assert read(SAMPLES["array"]).edges == ((1, 2, 3), (2, 1, 2))
    assert isinstance(read(SAMPLES["asn"]), Bipartite) and read(SAMPLES["asn"]).edges == ((1, 3, 5), (2, 4, 7))
    assert read(SAMPLES["or-library"]).edges == ((1, 1, 1), (1, 2, 2), (2, 1, 3), (2, 2, 4))


@pytest.mark.parametrize("name", ["min", "plain", "tableau"])
def test_the_transport_formats(tmp_path, name):
    (tmp_path / "input").write_text(SAMPLES[name])
    assert solved("transport", tmp_path / "input")["cost"] == 26


def endless_gzip():
    packer = zlib.compressobj(wbits=31)
    first, block = (packer.compress(b"a,b,1\n" * 2**20) + packer.flush(zlib.Z_FULL_FLUSH) for _ in range(2))
    return first + block * 2000  # 12 GB


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("p sp 1000000000000 1\na 1 2 3\n", "line 1: the header claims 1,000,000,000,000 nodes"),
        ("%%MatrixMarket matrix coordinate real general\n1000000000000 1000000000000 0\n", "line 2: the header claims"),
        (TSP.format(10**12, "EUC_2D", "NODE_COORD_SECTION\n1 0 0"), "line 6: the data ends after 3 numbers"),
        ("1000000000000\n1 2\n", "line 2: the data ends"),
        ("p sp 3 2\na 1 2 5\n", "line 1: the header promises 2 edges, but there are 1"),
        (CLEAN[:-7], "line 4: a number is missing"),
        (VARIANTS["gzip"][:-9], "truncated"),
        (VARIANTS["xlsx"][:-99], "no readable xlsx"),
        ("a,b,1e999999999\n", "line 1: a number may have at most"),
        (endless_gzip, "expands to more than"),
        (
            lambda: TSP.format(10**5, "GEO", "NODE_COORD_SECTION" + "".join(f"\n{i + 1} {i} 0" for i in range(10**5))),
            "line 3: a matrix of 100,000 by 100,000 points",
        ),
    ],
    ids=range(11),
)
def test_limits_and_truncation_are_refused_with_the_line(read, content, cause):
    with pytest.raises(FileFormatError, match=f"input.*{cause}"):
        read(content() if callable(content) else content)


@pytest.mark.parametrize("name", SAMPLES)
@given(seed=st.integers(0, 2**32))
@settings(max_examples=150)
def test_a_damaged_file_gives_a_result_or_a_clear_error(tmp_path, name, seed):
    rng, sample = random.Random(seed), SAMPLES[name]
    content = bytearray(sample.encode() if isinstance(sample, str) else sample)
    junk = [
        b"",
        b"\n",
        b" ",
        b",",
        b";",
        b'"',
        b"-",
        b"0",
        b"-1",
        b"1e9",
        b"nan",
        b"inf",
        b"9" * 25,
        b"\xff",
        b"\0",
        b"x",
        b".5",
        "²".encode(),
    ]
    for _ in range(rng.randint(1, 3)):
        place = rng.randrange(len(content) + 1)
        content[place : place + rng.choice([0, 0, 1, 1, 4, 999])] = rng.choice(junk)
    (tmp_path / "input").write_bytes(content)
    for reader in (edmonds.read, edmonds.read_transport, lambda path: edmonds.read(path, bipartite=True)):
        try:
            reader(tmp_path / "input")
        except FileFormatError as error:
            assert str(error).startswith(str(tmp_path / "input"))
            if type(error.__context__) is ValueError and name != "xlsx":  # only a constructor's own refusal
                assert "symmetric" in str(error)
    with in_tier("interpreted"):
        outcome = run(
            rng.choice(["arborescence", "branching", "matching", "assignment", "transport"]), tmp_path / "input"
        )
    complaint = re.sub(r"(?m)^edmonds: (read as|doubt:) .*\n", "", outcome.err)
    assert complaint.count("\n") == (outcome.status != 0)
    assert not re.match(r"edmonds: \w+Error", complaint)


def spellings(rng):
    return {
        "integers": lambda: str(rng.randint(-(10**17), 10**17)),
        "decimals": lambda: f"{rng.uniform(-99, 99):.{rng.randint(0, 6)}f}",
        "printed": lambda: rng.choice(["{!r}", "{:.17g}", "{:.18e}", '"{!r}"']).format(
            rng.random() * 10 ** rng.randint(-9, 9)
        ),
        "long": lambda: f"0.{rng.randrange(10**17):017}",
    }


@pytest.mark.parametrize("kind", ["integers", "decimals", "printed", "long"])
@pytest.mark.parametrize("delimiter", [",", "\t", " "])
def test_the_bulk_scanner_agrees_with_the_reader_of_rows(read, kind, delimiter, monkeypatch):
    rng = random.Random(kind)
    labels = [f"{n:0{rng.randint(1, 12)}}" for n in range(3000)] + ['"São Paulo, SP"']
    lines = (
        delimiter.join([rng.choice(labels), rng.choice(labels), spellings(rng)[kind](), "x"]) for _ in range(15_000)
    )
    content = "# título\n" + delimiter.join(["from", "to", "cost", "note"]) + "\n" + "\n".join(lines)
    with in_tier("interpreted"):
        expected = read(content, bipartite=kind == "decimals")
    if kind != "long":  # which needs Decimal, and so the reader of rows
        monkeypatch.setattr("edmonds._files.formats.graph_of", None)
    with in_tier("compiled"):
        found = read(content, bipartite=kind == "decimals")
        assert (found.edges, found.costs.dtype, found.head_labels) == (
            expected.edges,
            expected.costs.dtype,
            expected.head_labels,
        )
        monkeypatch.undo()
        with pytest.raises(FileFormatError, match="line 15003: 'oops' is not a number"):
            read(content + "\n" + delimiter.join(["a", "b", "oops", "x"]))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("p asn 10000000 1\nn 1\na 1 2 3\n", "line 1: the header claims 10,000,000 nodes"),
        ("a,b,c" + "," * 16_000 + "z\n" + "1,2,3\n" * 200, "16,003 cells wide"),
    ],
    ids=["isolated nodes", "a stray heading"],
)
def test_a_few_bytes_cannot_ask_for_much_work(tmp_path, text, cause):
    (tmp_path / "file").write_text(text)
    with pytest.raises(ValueError, match=cause):
        edmonds.read(tmp_path / "file")
