"""`--explain`, and the JSON of a problem without a solution."""

import json
import random
from pathlib import Path

import pytest
from command import run, solved

EXAMPLES = Path(__file__).parents[2] / "examples"


@pytest.fixture(autouse=True)
def interpreted(monkeypatch):
    monkeypatch.setenv("EDMONDS_TIER", "interpreted")


@pytest.fixture
def table(tmp_path):
    def written(*rows):
        (tmp_path / "table.csv").write_text("\n".join(",".join(map(str, row)) for row in rows))
        return tmp_path / "table.csv"

    return written


def test_the_summary_the_json_and_the_workbook_agree_in_the_tables_currency(table, tmp_path):
    openpyxl = pytest.importorskip("openpyxl")
    rows = ["", "X", "Y", "supply"], ["A", "$0.10", "$0.50", 3], ["B", "$0.30", "$0.60", 9], ["demand", 4, 2, ""]
    command = "transport", table(*rows), "--supply-at-most", "--explain"
    text = " ".join(run(*command, "--output", tmp_path / "out.xlsx").out.split())
    assert "supply A 3 -$0.20 " in text and "A -> X $0.10 $0.20 or less" in text
    found = solved(*command)["explanation"]
    assert found["unique"] and found["limits"][0]["labels"] == ["A"] and found["limits"][0]["worth"] == -0.2
    assert found["ranges"][0] == ["A", "X", 0.1, None, 0.2]
    book = openpyxl.load_workbook(tmp_path / "out.xlsx")
    assert [cell.value for cell in book["limits"][2]][:5] == ["A", "supply", 3, None, -0.2]
    assert [cell.value for cell in book["ranges"][2]] == ["A", "X", 0.1, None, 0.2]
    assert "$" in book["ranges"]["E2"].number_format and ("unique", "yes") in book["summary"].values


@pytest.mark.parametrize(
    "flags", ["arborescence", "arborescence --maximize", "arborescence --root n0 --reachable", "branching --size 2"]
)
def test_the_range_of_a_two_way_link_ends_where_solving_again_finds_better(table, flags):
    (name, *flags), ended = flags.split(), 0
    step = -1 if name == "branching" or "--maximize" in flags else 1
    for seed in range(5):
        r = random.Random(seed)
        links = {(f"n{a}", f"n{b}"): r.randint(3, 6) for a in range(4) for b in range(a)}
        links |= dict.fromkeys(["pq", "qr", "rp"], 1) if "--reachable" in flags else {}

        def answer(links, *more):
            rows = [[*ends, cost] for ends, cost in links.items()]
            return solved(name, table(["from", "to", "cost"], *rows), "--undirected", *flags, *more)

        best = answer(links, "--explain")
        ranges = best["explanation"]["ranges"]
        assert best["explanation"]["unique"] == all(x[2] not in x[3:] for x in ranges)
        for tail, head, cost, *ends in ranges:
            link, end = (max(tail, head), min(tail, head)), ends[step > 0]
            assert [answer(links | {link: x})["cost"] for x in (end, end + step)] == [best["cost"] + end - cost] * 2
            ended += 1
    assert ended >= 10


def test_a_further_place_is_worth_what_solving_again_saves(table):
    rows = ["", "X", "Y"], ["a", 1, 5], ["b", 1, 3], ["c", 9, 1], ["capacity", 1, 2]
    limits = solved("assignment", table(*rows), "--capacity", "--explain")["explanation"]["limits"]
    assert [(x["labels"], x["limit"], x["worth"]) for x in limits] == [(["X"], 1, -2), (["Y"], 2, 0)]


@pytest.mark.parametrize("flags", ["--algebra max", "--algebra k-largest:2", "--objective least-range", "--degree 1"])
def test_what_has_no_ranges_is_refused_before_the_file_is_read(flags):
    outcome = run("matching", "no such file", "--explain", *flags.split())
    assert outcome.status == 2 and outcome.err.startswith("edmonds: --explain") and flags.split()[0] in outcome.err


def test_a_large_answer_is_cut_short_and_says_so(table, monkeypatch):
    path = table(["from", "to", "cost"], *([f"n{i}", f"n{i + 1}", 1] for i in range(30)))
    out = run("arborescence", path, "--explain").out
    assert out.count(" any\n") == 20 and out.count("and 10 more") == 2
    monkeypatch.setattr("edmonds._explaining._SOLVED", 6000)
    found = solved("arborescence", path, "--explain")["explanation"]
    assert len(found["ranges"]) == 3 and "only 3 of 30" in found["notes"][0]


def test_too_many_full_edges_leave_out_the_limits(monkeypatch):
    monkeypatch.setattr("edmonds._explaining._RATED", 4000)
    found = solved("flow", EXAMPLES / "roads.csv", "--supply", EXAMPLES / "stocks.csv", "--explain")["explanation"]
    assert found["ranges"] and not found["limits"] and "3 edges are at a limit" in found["notes"][0]


def test_too_many_points_still_get_their_answer(table, monkeypatch):
    monkeypatch.setattr("costgraph._rivals.MOST_PAIRS", 4)
    points = table(["name", "x", "y"], *([f"p{i}", i, i * i % 101] for i in range(520)))
    found = solved("arborescence", "--points", points, "--explain")
    assert len(found["edges"]) == 519 and found["explanation"]["notes"][0].startswith("not explained")


def test_convex_costs_have_rates_but_no_ranges():
    found = solved("transport", EXAMPLES / "shipping.csv", "--quadratic", 1, "--explain")["explanation"]
    assert len(found["limits"]) == 6 and not found["ranges"] and "--quadratic" in found["notes"][0]


def test_the_json_of_an_infeasible_problem_says_what_is_missing(table, tmp_path):
    (tmp_path / "sites.csv").write_text("site,supply\nA,5\nB,-5")
    roads = table(["from", "to", "cost", "capacity"], ["A", "B", 1, 3.5])
    outcome = run("flow", roads, "--supply", tmp_path / "sites.csv", "--json")
    reason = json.loads(outcome.out)["infeasible"]
    assert (outcome.status, reason["edges"], reason["shortfall"]) == (1, [["A", "B", 3.5]], 1.5)
    assert reason["message"] in outcome.err


def test_a_limit_on_one_of_two_parallel_edges_names_its_cost(table):
    lanes = table(["from", "to", "cost", "capacity"], ["A", "B", 2.5, 6], ["A", "B", 2.1, 6])
    (sites := lanes.with_name("sites.csv")).write_text("node,supply\nA,8\nB,-8")
    assert "upper A -> B at 2.1 6 -0.4" in " ".join(run("flow", lanes, "--supply", sites, "--explain").out.split())


def test_parts_of_units_show_no_binary_rounding(table):
    plan = table(["", "X", "supply"], ["A", "$5.10", 17.25], ["demand", 17.25, ""])
    assert "cost $117.73125\n" in run("transport", plan, "--unit", "0.25", "--quadratic", "0.1").out
