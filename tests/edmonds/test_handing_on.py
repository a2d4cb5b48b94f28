"""The flags for roles and sizes, and an answer that can be handed on: doubts, durations, choices and the workbook."""

import shlex
from datetime import timedelta
from pathlib import Path

import openpyxl
import pytest
from command import run, solved

from edmonds import _sheets
from edmonds._cli import _check_objective, _parser
from edmonds._report import ordinal, spelled

LANES = "from,to,cost,capacity\nPlant,Depot,1,6\nDepot,Shop,1,\nPlant,Shop,5,\nShop,Plant,1,3\n"
SITES = "site,supply,demand,throughput\nPlant,10,,\nDepot,,,4\nShop,,10,\n"
CHOICES = "Name,1st choice,2nd choice,3rd choice\nAda,Art,Band,Chess\nBo,Art,Chess,Band\nCy,Band,Art,Chess\n"


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def table(text, name="table.csv"):
    Path(name).write_text(text, "utf-8")
    return name


def workbook(*arguments):
    solved(*arguments, "--output", "out.xlsx")
    return openpyxl.load_workbook("out.xlsx")


def rows(sheet):
    return list(sheet.values)[1:]


def parsed(words):
    options = _parser().parse_args(["assignment", "a.csv", *shlex.split(words)])
    _check_objective(options)
    return options


@pytest.mark.parametrize(
    ("words", "name", "value"),
    [
        ("", "use", {}),
        ("--use 'cost=a = b' --use name=Who", "use", {"cost": "a = b", "name": "Who"}),
        ("--ignore a --ignore b", "ignore", ["a", "b"]),
        ("--capacity 3", "capacity", 3),
        ("--capacity 2:3", "capacity", (2, 3)),
        ("--capacity book.xlsx:2025", "capacity", Path("book.xlsx:2025")),
        ("--limit 26:05", "limit", timedelta(hours=26, minutes=5)),
        ("--limit 0:01:30", "limit", timedelta(seconds=90)),
        ("", "direction_given", False),
        ("--minimize", "direction_given", True),
    ],
)
def test_a_flag_is_understood(words, name, value):
    assert getattr(parsed(words), name) == value


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("--use price=Euros", "one of tail, head, cost"),
        ("--use cost", "ROLE=HEADING"),
        ("--use cost=a --use cost=b", "cost is given twice"),
        ("--capacity 3:2", "3 is more than 2"),
        ("--capacity 2.5", "a whole number"),
        ("--limit 1:75", "H:MM"),
    ],
)
def test_a_bad_flag_is_refused(words, cause):
    outcome = run("assignment", "a.csv", *words.split())
    assert outcome.status == 2 and cause in outcome.err


@pytest.mark.parametrize(
    "name", ["arborescence", "branching", "matching", "assignment", "transport", "flow", "compile"]
)
def test_help_ends_in_an_example_that_parses(name):
    program, *words = run(name, "--help").out.splitlines()[-1].split()
    assert program == "edmonds" and _parser().parse_args(words).command == name


@pytest.mark.parametrize(
    "words",
    [
        "flow in.xlsx:Lanes",
        "flow a.csv --supply in.xlsx:Sites",
        "flow a.csv --demand in.xlsx:Sites",
        "assignment a.csv --capacity in.xlsx",
        "assignment a.csv --capacity in.xlsx:Rooms",
    ],
)
def test_no_input_is_overwritten(words):
    outcome = run(*words.split(), "--output", table("kept", "in.xlsx"))
    assert "would be overwritten" in outcome.err and Path("in.xlsx").read_text() == "kept"


@pytest.mark.parametrize(
    "words",
    ["", "--columns from,to,cost --objective least-range", "--columns from,to,cost,time --objective trade-offs"],
)
def test_an_open_doubt_is_in_every_kind_of_output(words):
    twins = "from,to,cost,time\nx,Mill,1,4\nx,mill,2,3\nMill,mill,4,1\n"
    arguments = "arborescence", table(twins if words else twins.replace(",time", ",zorbs")), "--verify", *words.split()
    doubts = solved(*arguments)["doubts"]
    proviso = f"this holds for the table as read, with {len(doubts)} doubt{'s' * (len(doubts) > 1)} open"
    assert doubts and run(*arguments).out.splitlines()[-1] == f"verified: feasible and optimal; {proviso}"
    book = workbook(*arguments)
    assert ("verified", f"feasible and optimal; {proviso}") in rows(book["summary"])
    for title in ("summary", "reading"):
        assert [row[-1] for row in rows(book[title]) if row[-2] == "doubt"] == doubts


def test_a_clean_table_has_no_doubt_and_no_empty_sheet():
    arguments = "arborescence", table("from,to,cost\na,b,1\nb,c,2\n"), "--verify"
    assert solved(*arguments)["doubts"] == [] and "choices" not in solved(*arguments)
    book = workbook(*arguments)
    assert book.sheetnames == ["edges", "summary", "reading"]
    assert dict(rows(book["summary"])) == {
        "problem": "minimum arborescence from a",
        "cost": 3,
        "edges": 2,
        "verified": "feasible and optimal",
    }


@pytest.mark.parametrize(
    ("seconds", "text"),
    [(0, "0:00"), (9300, "2:35"), (9310, "2:35:10"), (0.25, "0:00:00.25"), (93900, "26:05"), (-90, "-0:01:30")],
)
def test_a_duration_is_spelled_as_on_a_timesheet(seconds, text):
    assert spelled(timedelta(seconds=seconds)) == text


def test_durations_are_text_or_real_cells():
    arguments = "assignment", table(",North,South\nAda,25:00,40:00\nBo,30:00,1:05\n")
    assert "cost 26:05" in run(*arguments).out
    answer = solved(*arguments)
    assert (answer["cost"], answer["edges"][0][2]) == ("26:05", "25:00")
    assert run(*arguments, "--output", "-").out.split()[1:] == ["Ada,North,25:00", "Bo,South,1:05"]
    book = workbook(*arguments)
    assert (book["edges"]["C2"].value, book["edges"]["C2"].number_format) == (timedelta(hours=25), "[h]:mm")
    assert dict(rows(book["summary"]))["cost"] == timedelta(hours=26, minutes=5)


@pytest.mark.parametrize("words", ["", "--algebra max", "--objective bottleneck-then-sum", "--capacity 1 --partial"])
def test_choices_are_counted_by_rank(words):
    arguments = "assignment", table(CHOICES), *words.split()
    answer = solved(*arguments)
    assert answer["choices"] == [2, 1, 0]
    assert "choices: 2 got their first, 1 got their second\n" in run(*arguments).out
    summary = dict(rows(workbook(*arguments)["summary"]))
    assert [summary[f"{rank} choice"] for rank in ("first", "second", "third")] == [2, 1, 0]


def test_late_ranks_have_ordinals():
    assert list(map(ordinal, (10, 11, 12, 21, 23))) == ["tenth", "11th", "12th", "21st", "23rd"]


def test_a_flow_shows_each_site_and_limited_edge_against_its_limits():
    book = workbook("flow", table(LANES), "--supply", table(SITES, "sites.csv"))
    assert set(rows(book["use"])) == {
        ("Plant", "supply", 10, 10, 10, 0),
        ("Shop", "demand", 10, 10, 10, 0),
        ("Depot", "throughput", 4, 0, 4, 0),
        ("Plant -> Depot", "edge", 4, 0, 6, 2),
        ("Shop -> Plant", "edge", 0, 0, 3, 3),
    }
    assert {("table.csv", "upper", "capacity"), ("sites.csv", "throughput", "throughput")} <= set(rows(book["reading"]))
    for sheet in book:
        assert sheet.freeze_panes == "A2" and all(cell.font.bold for cell in sheet[1])
    assert book["use"].column_dimensions["A"].width > len("Plant -> Depot")


def test_a_row_and_a_column_of_one_name_are_used_apart():
    tableau = table(",York,Hull,supply\nYork,1,2,0.5\nLeeds,5,5,0.3\ndemand,0.1,0.2,\n")
    book = workbook("transport", tableau, "--supply-at-most")
    assert {("York", "supply", 0.3, 0, 0.5, 0.2), ("York", "demand", 0.1, 0.1, 0.1, 0)} <= set(rows(book["use"]))
    assert rows(book["left out"]) == [("York", "unused supply", 0.2), ("Leeds", "unused supply", 0.3)]


def test_rounded_shares_leave_nothing_to_spare():
    examples = Path(__file__).parents[2] / "examples"
    book = workbook("transport", examples / "homes.csv", "--points", examples / "clinics.csv")
    assert {row[-1] for row in rows(book["use"])} == {0}


def test_groups_show_their_sizes():
    book = workbook("assignment", table(CHOICES), "--capacity", 2)
    assert [(x[0], x[2], x[4]) for x in rows(book["use"])] == [("Art", 2, 2), ("Band", 1, 2), ("Chess", 0, 2)]
    assert rows(book["left out"]) == [("Chess", "unmatched columns", None)]


@pytest.mark.parametrize(
    ("cost", "supply", "form"),
    [("$1.50", 2, '"$"#,##0.00'), ("3 EUR", 2, '#,##0 "EUR"'), ("1.250", 2, "#,##0.000"), ("0.5", 0.5, "#,##0.00")],
)
def test_costs_keep_the_tables_notation_and_hide_no_digit(cost, supply, form):
    tableau = table(f",x,supply\na,{cost},{supply}\ndemand,{supply},\n")
    book = workbook("transport", tableau, "--decimal", ".")
    assert [book["edges"]["D2"].number_format, book["summary"]["B3"].number_format] == [form, form]
    assert book["edges"]["C2"].number_format == "General"


def test_any_label_can_be_left_out_and_none_is_a_formula():
    costs = table(f"from,to,cost\na,b,9\na,=1+1,1\na,x\x01y,1\na,{'z' * 40_000},1\n", "=costs.csv")
    book = workbook("matching", costs)
    assert [row[0] for row in rows(book["left out"])] == ["=1+1", r"x\x01y", "z" * 32_766 + "…"]
    for cell in (book["left out"]["A2"], book["reading"]["A2"]):
        assert (cell.value[0], cell.data_type, cell.quotePrefix) == ("=", "s", True)


def test_a_long_sheet_says_what_it_omits(monkeypatch):
    monkeypatch.setattr(_sheets, "_MOST_ROWS", 1)
    book = workbook("matching", table("from,to,cost\na,b,9\na,c,1\na,d,1\na,e,1\n"))
    assert [row[0] for row in rows(book["left out"])] == ["c", "and 2 more"]
