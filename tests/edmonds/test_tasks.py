"""Whole tasks from the command, and results that say who was left out."""

import csv
import io
import itertools
import pickle
import random
import zipfile
from importlib.metadata import version
from pathlib import Path

import openpyxl
import pytest
from command import run, solved

from costgraph import Between, Bipartite
from edmonds._report import Notation
from matching import assignment, maximum_matching
from transport import solve_transport

TABLES = Path(__file__).parent / "tables"
EXAMPLES = Path(__file__).parents[2] / "examples"


@pytest.fixture
def table(tmp_path):
    def written(text):
        (tmp_path / "in.csv").write_text(text, "utf-8")
        return tmp_path / "in.csv"

    return written


def test_results_name_who_was_left_out():
    pairs = assignment(Bipartite.from_matrix([[1, 9], [5, 5], [9, 1]], "abc", "xy"))
    assert (pairs.unmatched_rows, pairs.unmatched_columns) == (("b",), ())
    assert assignment([[3, 1, 2]]).unmatched_columns == (0, 2)
    assert maximum_matching([("a", "b", 2), ("b", "c", 5), ("c", "d", 2)]).unmatched == ("a", "d")
    assert maximum_matching(Bipartite.from_edges([(0, 1, 5), (1, 1, 2), (0, 2, 1)])).unmatched == (1, 2)


def test_a_plan_names_what_was_not_shipped():
    plan = solve_transport({"a": Between(0, 10**30), "b": Between(0, None)}, {"x": 3}, [[1], [2]])
    assert (plan.unused_supply, plan.unmet_demand) == ({"a": 10**30 - 3}, {})
    plan = pickle.loads(pickle.dumps(solve_transport({"a": 4}, {"x": 3, "y": 3}, [[1, 2]], partial=True)))
    assert (plan.unused_supply, plan.unmet_demand) == ({}, {"y": 2})


def test_released_pickles_say_who_was_left_out():
    with zipfile.ZipFile(Path(__file__).parents[1] / "release" / "0.1.0" / "pickles.zip") as archive:
        plan, pairs = (pickle.loads(archive.read(f"{name}.3")) for name in ("plan limits", "assignment matrix"))
    assert plan.unused_supply == {row: 5 - sent for row, sent in enumerate(plan.flow.sum(axis=1)) if sent < 5}
    assert pairs.unmatched_rows == pairs.unmatched_columns == ()


def test_the_command_names_the_rows_left_out():
    answer = solved("assignment", TABLES / "preferences.csv")
    placed = [row for row, _, _ in answer["edges"]]
    assert answer["cost"] == 4 and sorted(placed + answer["unmatched_rows"]) == ["Ana", "Ben", "Cy", "Di", "Ed"]
    assert (
        f"unmatched rows: {', '.join(answer['unmatched_rows'])}\n" in run("assignment", TABLES / "preferences.csv").out
    )


def test_the_command_names_what_the_root_does_not_reach():
    answer = solved("arborescence", EXAMPLES / "towns.csv", "--root", "Dale", "--reachable")
    assert answer["unreached"] == ["Spring", "Alder", "Birch"]


def test_the_reading_is_one_line_and_the_last_member():
    outcome, answer = (
        run("arborescence", EXAMPLES / "links.csv", "--undirected"),
        solved("matching", EXAMPLES / "links.csv"),
    )
    assert outcome.err.count("\n") == 1 and "km" in outcome.err
    assert list(answer) == ["cost", "edges", "compiled", "unmatched", "doubts", "reading"] and "km" in str(
        answer["reading"]
    )


def test_links_run_both_ways(table):
    links = TABLES / "two_way_links.csv"
    assert [solved("arborescence", links, *flag, "--verify")["cost"] for flag in ([], ["--undirected"])] == [11, 2]
    assert solved("branching", links, "--undirected")["cost"] == 11
    triangle = table(",A,B,C\nA,,1,10\nB,,,1\nC,,,\n")
    assert solved("arborescence", triangle, "--undirected", "--root", "C", "--verify")["cost"] == 2


@pytest.mark.parametrize("seed", range(24))
def test_capacities_agree_with_trying_everything(seed, table):
    rng = random.Random(seed)
    partial, sign = seed % 2, -1 if seed % 3 == 0 else 1
    costs = [[rng.choice([*range(1, 9), *[""] * 3 * partial]) for _ in "xyz"] for _ in "abcd"]
    costs[0] = [5, 6, 7]
    for row in costs:
        row[0] = row[0] or 9
    places = [rng.randrange(3), rng.randrange(3), 1]
    lines = [["Name", *"xyz"], *([name, *row] for name, row in zip("abcd", costs)), ["Capacity", *places]]
    path = table("".join(",".join(map(str, line)) + "\n" for line in lines))
    ways = (
        [row[at] for row, at in zip(costs, way) if at < 3]
        for way in itertools.product(range(4), repeat=4)
        if all(way.count(at) <= places[at] for at in range(3))
    )
    best = min((way for way in ways if "" not in way), key=lambda way: (-len(way), sign * sum(way)))
    answer = solved(
        "assignment", path, "--capacity", "--verify", *["--partial"] * partial, *["--maximize"] * (sign < 0)
    )
    assert (answer["cost"], len(answer["unmatched_rows"])) == (sum(best), 4 - len(best))
    assert sum(cost for _, _, cost in answer["edges"]) == sum(best)


def test_unused_capacities_are_pointed_out():
    assert "add --capacity row" in run("assignment", EXAMPLES / "projects.csv").err


def test_one_capacity_serves_every_column():
    answer = solved("assignment", TABLES / "preferences.csv", "--capacity", 2)
    assert (answer["cost"], answer["unmatched_rows"]) == (7, [])
    outcome = run("assignment", TABLES / "preferences.csv", "--capacity", "row")
    assert outcome.status == 2 and "capacit" in outcome.err.lower()


@pytest.mark.parametrize(
    ("arguments", "remedy"),
    [
        (["transport", TABLES / "surplus.csv"], "--supply-at-most"),
        (["transport", EXAMPLES / "shortage.csv"], "--demand-at-most"),
        (["arborescence", EXAMPLES / "links.csv"], "--undirected"),
        (["arborescence", EXAMPLES / "towns.csv", "--root", "Dale"], "--reachable"),
        (["branching", EXAMPLES / "mentors.csv", "--size", 4], "--size maximum"),
        (["matching", EXAMPLES / "partners.csv", "--cardinality", "perfect"], "--cardinality maximum"),
        (["matching", EXAMPLES / "partners.csv", "--degree", 1], "--degree 0:1"),
    ],
)
def test_the_suggested_flag_mends_the_problem(arguments, remedy):
    outcome = run(*arguments)
    assert outcome.status == 1 and remedy in outcome.err
    assert solved(*arguments, *remedy.split(), "--verify")["verified"]


def test_a_plan_shows_each_route_and_what_is_left():
    answer = solved("transport", EXAMPLES / "shortage.csv", "--demand-at-most")
    assert sum(answer["route_costs"]) == answer["cost"] and answer["unused_supply"] == []
    assert sum(amount for _, amount in answer["unmet_demand"]) == 30
    curved = solved("transport", EXAMPLES / "shipping.csv", "--quadratic", 0.5)
    assert sum(curved["route_costs"]) == curved["cost"] == 1619
    assert "unused supply: Mill 30\n" in run("transport", TABLES / "surplus.csv", "--supply-at-most").out


def test_money_prints_as_money():
    assert "cost 0.3, " in run("arborescence", TABLES / "money.csv").out
    assert "cost $320.35, " in run("assignment", EXAMPLES / "jobs.csv").out
    assert "cost 0.02" in run("arborescence", TABLES / "money.csv", "--algebra", "product").out


@pytest.mark.parametrize(
    ("notation", "cost", "text"),
    [
        (Notation(2, "£"), -0.1 - 0.2, "-£0.30"),
        (Notation(0, "$"), 10**30 + 1, f"${10**30 + 1}"),
        (Notation(1, "EUR"), 2.5, "2.50 EUR"),
        (Notation(2, "$"), 0.125, "$0.125"),
        (Notation(1), 0.3 - 0.1 - 0.2, "0.0"),
        (Notation(20), 1e-20, "1e-20"),
    ],
)
def test_no_real_digit_is_lost(notation, cost, text):
    assert notation.text(cost) == text


def test_a_dash_sends_only_the_table_to_standard_output():
    outcome = run("transport", EXAMPLES / "shipping.csv", "--output", "-", "--verify")
    header, *lines = csv.reader(io.StringIO(outcome.out))
    assert header == ["row", "column", "amount", "subtotal"] and sum(int(line[3]) for line in lines) == 425
    assert "cost 425" in outcome.err and "verified" in outcome.err
    assert run("transport", EXAMPLES / "shipping.csv", "--output", "-", "--json").status == 2


def test_a_workbook_holds_numbers_and_no_formula(table, tmp_path):
    solved(
        "arborescence", table(f"from,to,cost\n=1+1,007,-5\n=1+1,b,{10**20 + 1}\n"), "--output", tmp_path / "out.xlsx"
    )
    sheet = openpyxl.load_workbook(tmp_path / "out.xlsx").active
    assert list(sheet.values) == [("source", "target", "cost"), ("=1+1", "007", -5), ("=1+1", "b", str(10**20 + 1))]
    assert (sheet["A2"].data_type, sheet["A2"].quotePrefix) == ("s", True)


def test_the_version_is_that_of_the_package():
    assert run("--version") == (0, f"edmonds {version('edmonds')}\n", "")
