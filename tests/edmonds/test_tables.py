"""Tables as spreadsheets hold them: each gives the clean answer or a question."""

import io
import random
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import polars as pl
import pyarrow.csv
import pytest
from algebras import in_tier

import edmonds
from arborescence import minimum_arborescence
from costgraph import Bipartite
from edmonds import FileFormatError
from edmonds._files.formats import Options, loaded, reading_in
from edmonds._files.shipping import load_transport
from matching import assignment, maximum_matching
from transport import solve_transport

TABLES = Path(__file__).parent / "tables"


@pytest.fixture(autouse=True)
def interpreted():
    with in_tier("interpreted"):
        yield


def load_graph(path, options, **how):
    with loaded(path, options) as source:
        return reading_in(source, options, **how)


@pytest.fixture
def load(tmp_path):
    def load(text, options=None, **how):
        (tmp_path / "t.csv").write_text(text, encoding="utf-8")
        return load_graph(tmp_path / "t.csv", Options(**options or {}), **how)

    return load


def optimum(problem, name):
    if problem == "transport":
        return solve_transport(**edmonds.read_transport(TABLES / name)._asdict()).cost
    graph = edmonds.read(TABLES / name, bipartite=problem == "assignment", directed=problem != "matching")
    solvers = {"assignment": assignment, "matching": maximum_matching}
    return solvers.get(problem, minimum_arborescence)(graph).cost


RIGHT = {
    "assignment": {
        "notes_column.csv": 7, "preferences.csv": 4, "totals.csv": 9, "numbered_columns.csv": 3,
        "pandas_index.csv": 3, "dollars.csv": 7,
    },
    "matching": {"header_of_names.csv": 2},
    "arborescence": {
        "cost_with_unit.csv": 12, "price_with_sign.csv": 12, "number_beside_text.xlsx": 3.734,
        "hidden_sheet.xlsx": 9, "decomposed_accents.xlsx": 3,
    },
    "transport": {
        "accounting_zero.csv": 21, "pounds.csv": 425, "supply_with_unit.csv": 425, "transposed.csv": 425,
        "footnote.csv": 425, "thousands.csv": 44750, "merged_header.xlsx": 42500, "dated_title.xlsx": 42500,
        "notes_sheet_first.xlsx": 42500,
    },
}  # fmt: skip


@pytest.mark.parametrize(("problem", "name"), [(problem, name) for problem in RIGHT for name in RIGHT[problem]])
def test_a_sample_gives_its_optimum(problem, name):
    assert optimum(problem, name) == pytest.approx(RIGHT[problem][name])


@pytest.mark.parametrize(
    ("problem", "name", "cause"),
    [
        ("matching", "preferences.csv", "--bipartite"),
        ("assignment", "numbered_ends.csv", "Hours or Rate.*--columns"),
        ("matching", "ratings.csv", "no list of edges"),
        ("arborescence", "sites.csv", "no list of edges"),
        ("assignment", "unsaved_formula.xlsx", "no saved value.*cell B2"),
        ("arborescence", "error_cells.xlsx", "#N/A.*cell A3"),
    ],
)
def test_a_sample_is_refused_with_its_cause(problem, name, cause):
    with pytest.raises(FileFormatError, match=cause):
        optimum(problem, name)


def test_the_reading_says_what_was_used_and_left_out():
    problem, reading = load_transport(TABLES / "total_row.csv", None, None, Options())
    assert (problem.supply.sum(), problem.demand.sum()) == (9, 11)
    assert (
        str(reading)
        == "read as a tableau with columns Leeds, York, Supply and the row Demand; left out the row 'Total'"
    )
    reading = load_graph(TABLES / "price_with_sign.csv", Options())[1]
    assert reading.as_json() == {
        "layout": "edges",
        "columns": ["from", "to", "price"],
        "left_out": ["the column lanes"],
        "roles": [["from", "tail"], ["to", "head"], ["price", "cost"]],
    }
    assert (reading.currency, load_graph(TABLES / "money.csv", Options())[1].decimals) == ("$", 2)


@pytest.mark.parametrize(
    "text",
    [
        "Student,x,y\na,1,2\nb,3,4\nCapacity,2,1\n",
        "Project,a,b,Places\nx,1,3,2\ny,2,4,1\n",
        "student,project,rank,capacity\na,x,1,2\na,y,2,1\nb,x,3,2\nb,y,4,\n",
    ],
)
def test_a_table_may_hold_its_own_capacities(load, text):
    graph, reading = load(text, bipartite=True, roles=("lower", "capacity"))
    assert graph.edges == (("a", "x", 1), ("a", "y", 2), ("b", "x", 3), ("b", "y", 4))
    assert reading.amounts == {"capacity": {"x": 2, "y": 1}}


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("Worker,Cut,Sew\nAna,4,6\nBen,5,oops\nCy,1,2\n", r"line 3: 'oops' is not a number \(column 3\)"),
        ("Worker,Cut,Sew\nAna,$4,$6\nBen,€5,$3\n", "line 3: '€5' is in €"),
        ("Firm,Cut,Sew\nShell,4,6\nEsso,5,3\nTotal,1,2\n", "not the sum.*--layout matrix"),
        ("Kid,1,2,3\nAna,3,2,1\nBen,1,3,2\n", "line 1.*--header"),
        ("Student,Class,Robots,Film\nAna,5a,1,2\nBen,5b,2,1\n", "--layout"),
    ],
)
def test_an_error_blames_the_right_cell(load, text, cause):
    with pytest.raises(FileFormatError, match=cause):
        load(text, bipartite=True)


def test_per_cent_signs_and_brackets_mean_what_they_do_in_a_workbook(load):
    assert [edge[2] for edge in load("from,to,cost\na,b,12.5%\nb,c,(3.00)\n")[0].edges] == [0.125, -3]


def dressed(rng, cells):
    """A matrix with None for no edge, as the rows of some spreadsheet."""
    workers, jobs = ["Ana", "Ben", "Cy", "Di"][: len(cells)], ["Cut", "Sew", "Pack", "Dye"][: len(cells[0])]
    money, gap = rng.choice([int, "${}".format, "{}.00 €".format]), rng.choice(["", "-", "n/a"])
    if rng.random() < 0.5:
        rows = [[rng.choice(["Worker", ""]), *jobs]]
        rows += [[name, *(gap if x is None else money(x) for x in row)] for name, row in zip(workers, cells)]
        if rng.random() < 0.4:
            rows.append(["Total", *(money(sum(filter(None, part))) for part in zip(*cells))])
    else:
        rows = [[*rng.choice([("from", "to"), ("Worker", "Job")]), rng.choice(["cost", "Price (EUR)", "hours"])]]
        rows += [[a, b, money(x)] for a, row in zip(workers, cells) for b, x in zip(jobs, row) if x is not None]
        if rng.random() < 0.4:
            rows = [[number - 1 if number else rng.choice(["", "id"]), *row] for number, row in enumerate(rows)]
    if rng.random() < 0.4:
        place, heading = rng.choice([(len(rows[0]), "Notes"), (len(rows[0]), "Status"), (1, "Email")])
        rows = [[*row[:place], f"n{at}@x" if at else heading, *row[place:]] for at, row in enumerate(rows)]
    blank = [""] * (len(rows[0]) - 1)
    if rng.random() < 0.3:
        rows += [["", *blank], ["Costs are per day of work", *blank]]
    return [["Rota", *blank], *rows] if rng.random() < 0.3 else rows, workers, jobs


def through(door, rows, path):
    text = "".join(",".join(map(str, row)) + "\n" for row in rows).encode()
    if door == "xlsx":
        book = openpyxl.Workbook()
        for row in rows:
            book.active.append([None if cell == "" else cell for cell in row])
        book.save(path)
    elif door == "csv":
        path.write_bytes(text)
    else:
        reader = {"pandas": pd.read_csv, "polars": pl.read_csv, "arrow": pyarrow.csv.read_csv}[door]
        return Bipartite.from_frame(reader(io.BytesIO(text)))
    return edmonds.read(path, bipartite=True)


@pytest.mark.parametrize("door", ["csv", "xlsx", "pandas", "polars", "arrow"])
def test_a_random_problem_in_a_random_dress_is_the_clean_one_or_a_question(tmp_path, door):
    questions = []
    for seed in range(100):
        rng = random.Random(seed)
        cells = [[rng.randint(1, 30) for _ in range(width)] for width in [rng.randint(2, 4)] * rng.randint(2, 4)]
        cells[rng.randrange(len(cells))][rng.randrange(len(cells[0]))] = None
        rows, workers, jobs = dressed(rng, cells)
        try:
            graph = through(door, rows, tmp_path / "table")
        except ValueError as error:
            assert "say which with" in str(error), rows
            questions.append(rows)
            continue
        clean = {(a, b, x) for a, row in zip(workers, cells) for b, x in zip(jobs, row) if x is not None}
        assert set(graph.edges) == clean, rows
        matrix = np.array([[np.inf if x is None else x for x in row] for row in cells])
        assert assignment(graph).cost == assignment(matrix).cost
    assert len(questions) < 10, questions


@pytest.mark.parametrize(
    "text",
    [
        "City,A,B,Notes\nA,0,1,x\nB,2,0,\n",
        "Notes,B,A,City\nx,1,0,A\n,0,2,B\n",
        "City,A,B,Total\nA,0,1,1\nB,2,0,2\nTotal,2,1,3\n",
        "from,to,cost\n,,EUR\nA,B,1\nB,A,2\nTotal,,3\n\nSource: survey\n",
    ],
)
def test_the_margins_of_a_graph_are_left_out(load, text):
    assert load(text)[0].edges == (("A", "B", 1), ("B", "A", 2))


def test_commas_within_numbers_do_not_outrank_bars(tmp_path):
    (tmp_path / "bars.csv").write_text("from|to|cost\nAna|York|11,407.00\nCy|Hull|60,146.00\n")
    assert edmonds.read(tmp_path / "bars.csv").edges == (("Ana", "York", 11407), ("Cy", "Hull", 60146))
