"""`--total`, `--size`, `--within`, and `edmonds max-flow`."""

from decimal import Decimal
from pathlib import Path

import pytest
from command import run, solved

import edmonds
from transport import max_flow

EXAMPLES = Path(__file__).parents[2] / "examples"
DIMACS = "c a diamond\np max 4 5\nn 1 s\nn 4 t\na 1 2 3\na 1 3 2\na 2 3 5\na 2 4 1\na 3 4 3\n"


@pytest.fixture
def file(tmp_path, monkeypatch):
    monkeypatch.setenv("EDMONDS_TIER", "interpreted")

    def written(text, name="problem"):
        (tmp_path / name).write_text(text)
        return tmp_path / name

    return written


def test_a_total_leaves_the_rest():
    answer = solved("transport", EXAMPLES / "shortage.csv", "--total", "40.5", "--verify")
    assert answer["edges"] == [["Mill", "Leeds", 5.5], ["Forge", "York", 35]] and answer["verified"]
    assert answer["unused_supply"] == [["Mill", 44.5], ["Forge", 5]]
    answer = solved("flow", EXAMPLES / "roads.csv", "--supply", EXAMPLES / "stocks.csv", "--total", 25, "--verify")
    assert answer["cost"] == 75 and answer["unmet_demand"] == [["Leeds", 30], ["York", 10], ["Hull", 25]]


def test_a_total_need_be_no_multiple_of_the_points_shares(file):
    files = file("name,x,y\na,0,0\nb,0,5\nc,0,9\n"), file("name,x,y\nd,1,0\ne,2,5\n", "other")
    assert solved("transport", files[0], "--points", files[1], "--total", "0.4")["cost"] == pytest.approx(7 / 15)


def test_a_size_and_a_bound():
    assert solved("assignment", EXAMPLES / "jobs.csv", "--size", 2, "--verify")["cost"] == 205.25
    assert solved("assignment", EXAMPLES / "jobs.csv", "--within", "110.25", "--partial")["cost"] == 205.25
    assert solved("assignment", EXAMPLES / "jobs.csv", "--within", 150, "--partial", "--maximize")["cost"] == 310
    assert solved("assignment", EXAMPLES / "projects.csv", "--capacity", "--within", 1, "--size", 3)["cost"] == 3


@pytest.mark.parametrize("other", ["0.5", "0.12345678901234567890123"])
def test_a_pair_at_the_bound_is_allowed_however_the_file_is_read(file, other):
    assert (
        len(solved("assignment", file(f",x,y\na,0.3,9\nb,9,{other}\n"), "--within", "0.3", "--size", 1)["edges"]) == 1
    )
    assert len(solved("assignment", file(f",x,y\na,0.7,9\nb,9,{other}\n"), "--within", "0.7")["edges"]) == 2


@pytest.mark.parametrize(
    ("command", "status", "message"),
    [
        ("transport shortage.csv --total 91", 1, "the total is 91, but at most 90 can be shipped\n"),
        ("transport shortage.csv --total 1 --partial", 2, "not allowed with argument --total"),
        ("transport shortage.csv --total some", 2, "expected a number, 0 or more"),
        ("assignment jobs.csv --size 4", 1, "the size is 4, but at most 3 pairs can be made"),
        ("assignment jobs.csv --size 2 --partial", 2, "--size cannot be combined with --partial"),
        ("assignment jobs.csv --within 100", 1, "to pair as many as can be, add --partial"),
        ("assignment jobs.csv --within 100 --objective least-range", 2, "cannot be combined with --within"),
        ("max-flow pipes.csv --source Well", 2, "names no sink; give one with --sink"),
        ("max-flow pipes.csv --source Well --sink Sea", 2, "'Sea'"),
        ("max-flow pipes.csv --source Well --sink Well", 2, "both a source and a sink"),
        ("max-flow roads.csv --source Forge --sink Hull", 3, "unbounded"),
    ],
)
def test_what_cannot_be_is_explained(command, status, message):
    name, path, *flags = command.split()
    outcome = run(name, EXAMPLES / path, *flags)
    assert outcome.status == status and message in outcome.err


def test_a_dimacs_file_names_its_own_ends(file):
    answer = solved("max-flow", path := file(DIMACS), "--verify")
    assert (answer["value"], answer["cut"], answer["cut_edges"]) == (4, [1, 2, 3], [[2, 4, 1], [3, 4, 3]])
    assert answer["verified"] and sum(amount for tail, _, amount in answer["edges"] if tail == 1) == 4
    assert solved("max-flow", path, "--sink", 3, "--sink", 4)["value"] == 5
    assert solved("max-flow", path, "--source", 4, "--sink", 1, "--undirected")["value"] == 4
    assert "no path leads" in run("max-flow", path, "--source", 4, "--sink", 1).out
    assert max_flow(edmonds.read(path), 1, 4).value == 4
    assert max_flow(edmonds.read(file(DIMACS.replace(" 4 1", " 4 0.1"))), 1, 4).value == Decimal("3.1")
    assert "has no costs; see edmonds max-flow" in run("flow", path).err


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("n 4 t", "n 4 x", "line 4: a node is s, a source, or t, a sink, but not 'x'"),
        ("n 4 t", "n 5 t", "line 4"),
        ("n 4 t", "n 4", "line 4"),
        ("n 4 t\n", "", "names no sink"),
        ("a 2 3 5", "a 2 3 -5", "line 7: the capacity is -5"),
        ("a 2 3 5\n", "", "promises 5 edges"),
    ],
)
def test_a_damaged_dimacs_file_is_refused(file, old, new, message):
    outcome = run("max-flow", file(DIMACS.replace(old, new)))
    assert outcome.status == 2 and message in outcome.err


@pytest.mark.parametrize(
    ("text", "flags", "doubts"),
    [
        ("from,to,litres\n1,2,0.1\n1,2,0.2\n2,3,7\n", [], 0),
        ("from,to,cost\n1,2,0.1\n1,2,0.2\n2,3,7\n", [], 1),
        ("from,to,cost,capacity\n1,2,9,0.1\n1,2,9,0.2\n2,3,9,\n", [], 0),
        ("from,to,cost,bore\n1,2,9,0.1\n1,2,9,0.2\n2,3,9,7\n", ["--capacity", "bore"], 0),
        (",1,2,3\n1,,0.3,\n2,,,7\n3,,,\n", [], 0),
        ("p min 3 2\na 1 2 0 0.3 9\na 2 3 0 -1 9\n", [], 0),
        ("p edge 3 2\ne 2 1 0.3\ne 2 3 7\n", [], 0),
    ],
)
def test_any_graph_file_has_capacities(file, text, flags, doubts):
    answer = solved("max-flow", file(text), "--source", 1, "--sink", 3, "--verify", *flags)
    assert answer["value"] == 0.3 and len(answer["doubts"]) == doubts


def test_lower_limits_are_not_passed_over(file):
    outcome = run("max-flow", file("from,to,lower,upper\na,b,1,2\n"), "--source", "a", "--sink", "b")
    assert outcome.status == 2 and "lower limits" in outcome.err


def test_a_maximum_flow_is_saved_and_drawn(file, tmp_path):
    path = file("from,to,capacity\ns,a,5\na,t,3\n")
    outcome = run("max-flow", path, "--source", "s", "--sink", "t", "--output", "-")
    assert outcome.out.split() == ["source,target,amount,capacity,cut", "s,a,3,5,no", "a,t,3,3,yes"]
    book, picture = tmp_path / "out.xlsx", tmp_path / "out.svg"
    assert run("max-flow", path, "--source", "s", "--sink", "t", "--output", book, "--plot", picture).status == 0
    sheets = pytest.importorskip("openpyxl").load_workbook(book)
    assert ("value", 3) in sheets["summary"].values and ("s -> a", "edge", 3, 0, 5, 2) in sheets["use"].values
    assert "maximum flow: value 3" in picture.read_text()


@pytest.mark.parametrize(("metric", "cost"), [("chebyshev", 3), ("cosine", 1)])
def test_the_command_takes_every_metric(file, metric, cost):
    files = file("name,x,y\na,2,0\n"), file("name,x,y\nb,0,3\n", "other")
    assert solved("assignment", files[0], "--points", files[1], "--metric", metric)["cost"] == pytest.approx(cost)
