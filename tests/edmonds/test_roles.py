"""Tables as planners keep them give the right answer, or a doubt that names the option which does."""

import datetime
import json
import pickle
import shlex
from pathlib import Path

import openpyxl
import pandas as pd
import pytest
from command import run, solved

import edmonds
from costgraph import Bipartite, DiGraph
from matching import assignment
from transport import solve_flow, solve_transport

HERE = Path(__file__).parent
PLANNERS = [
    pytest.param(cases.parent, case, id=" ".join(case["command"]))
    for cases in sorted(HERE.glob("planners/**/cases.json"))
    for case in json.loads(cases.read_text("utf-8"))
]
"""A model wrote these without seeing the reader, and found their optima with SciPy and NetworkX."""

LANES = "From,To,Cost,{}\nFarm,Depot,2,6\nDepot,Store,1,8\nFarm,Store,5,10\n"
OPEN = [("From", "To", "Cost"), ("Farm", "Depot", 2), ("Depot", "Store", 1), ("Farm", "Store", 5)]
NEEDS = "Site,Supply,Demand\nFarm,10,\nStore,,10\n"
CLUBS = "Pupil,Drama,Chess\nP1,1,2\nP2,1,6\nP3,1,4\nP4,1,3\nP5,1,7\n"


@pytest.fixture(autouse=True)
def interpreted(monkeypatch):
    monkeypatch.setenv("EDMONDS_TIER", "interpreted")


@pytest.fixture
def ask(tmp_path, monkeypatch):
    """Runs a command on files a, b and c, of which a mapping is a workbook."""
    monkeypatch.chdir(tmp_path)

    def ask(command, *files):
        for name, content in zip("abc", files):
            if isinstance(content, str):
                Path(name).write_text(content, "utf-8")
                continue
            book = openpyxl.Workbook(write_only=True)
            for title, rows in content.items():
                sheet = book.create_sheet(title)
                for row in rows:
                    sheet.append(row)
            book.save(name)
        outcome = run(*shlex.split(command), "--json")
        return json.loads(outcome.out) if outcome.status == 0 else outcome.err

    return ask


def seconds(cost):
    return sum(float(x) * y for x, y in zip(cost.split(":"), (3600, 60, 1))) if isinstance(cost, str) else cost


@pytest.mark.parametrize(("folder", "case"), PLANNERS)
def test_a_planners_table_gives_its_optimum(folder, case, monkeypatch):
    monkeypatch.chdir(folder)
    assert seconds(solved(*case["command"], *case.get("options", ()))["cost"]) == pytest.approx(case["cost"])


@pytest.mark.parametrize(
    ("command", "cost", "doubt"),
    [
        ("flow trucks.csv --supply needs.csv", 38, None),
        ("flow german_lanes.csv --supply needs.csv", 38, None),
        ("flow unlimited_lane.csv --supply needs.csv", 38, None),
        ("flow ship_to_first.csv --supply needs.csv", 30, None),
        ("flow two_way.csv --supply orders.csv", 30, None),
        ("flow open_lanes.csv --supply depot_limit.csv", 38, None),
        ("flow one_workbook.xlsx", 38, None),
        ("flow one_workbook.xlsx:Lanes --supply one_workbook.xlsx:Sites", 38, None),
        ("transport french_tableau.csv", 330, None),
        ("assignment seats_margin.csv --capacity row", 4, None),
        ("assignment seats_margin.csv", 3, "--capacity row"),
        ("assignment groups.csv --capacity 2:3", 8, None),
        ("assignment choices.csv", 4, None),
        ("assignment durations.csv", "2:35", None),
        ("assignment clock_times.xlsx", "2:35", None),
        ("assignment merged_side.xlsx", 3, None),
        ("assignment scores.csv", 5, "--maximize"),
        ("assignment scores.csv --minimize", 5, None),
        ("arborescence hidden_row.xlsx", 3, "hidden row 3"),
        ("arborescence hidden_row.xlsx --ignore hidden", 7, None),
    ],
)
def test_a_sample_gives_its_answer_and_its_doubt(command, cost, doubt, monkeypatch):
    monkeypatch.chdir(HERE / "tables")
    answer = solved(*command.split())
    assert answer["cost"] == cost
    assert [doubt in x for x in answer["doubts"]] == ([True] if doubt else [])
    assert run(*command.split(), "--strict").status == (2 if doubt else 0)


def test_samples_without_a_total(monkeypatch):
    monkeypatch.chdir(HERE / "tables")
    pairs = [edge[:2] for edge in solved("assignment", "availability.csv")["edges"]]
    assert pairs == [["V1", "Tue"], ["V2", "Mon"], ["V3", "Wed"]]
    assert "cell B2" in run("assignment", "uncalculated.xlsx").err
    refusal = run("arborescence", "near_twins.csv", "--root", "Spring").err.splitlines()[-1]
    assert "'old town' looks like 'Old Town'" in refusal and "--undirected" not in refusal


@pytest.mark.parametrize(
    ("command", "files", "guess", "option", "right"),
    [
        ("flow a --supply b", [LANES.format("Wagons"), NEEDS], 30, "--use upper=Wagons", 38),
        ("flow a --supply b", [LANES.format("Max speed"), NEEDS], 30, "--ignore 'Max speed'", 30),
        (
            "flow a --supply b",
            [{"L": OPEN}, "Site,Supply,Demand,Bays\nFarm,10,,\nDepot,,,6\nStore,,10,\n"],
            30,
            "--use throughput=Bays",
            38,
        ),
        (
            "flow a --supply b",
            ["From,To,Cost\nF,S,3\nS,F,7\n", "Site,Crates\nF,-10\nS,10\n"],
            70,
            "--use demand=Crates",
            30,
        ),
        ("flow a --supply b", ["From,To,Cost\nF,S,3\nS,F,7\n", "F,-10\nS,10\n"], 70, "--use demand=2", 30),
        ("arborescence a", ["Gets,Gives,Cost\nB,A,1\nC,A,2\nA,B,7\nA,C,9\n"], 9, "--use tail=Gives", 3),
        ("arborescence a", ["From,To,Cost,Open\nA,B,1,no\nA,B,2,yes\n"], 1, "--ignore Open", 1),
        ("assignment a", ["Crew,X,Y\nA,5,6\nB,7,9\nC,-6,9\nHele,6,24\n"], 0, "--ignore Hele", 0),
        ("assignment a", ["Crew,North\nA,1:30\nB,0:20\n"], 2, "--layout matrix", "0:20"),
        ("assignment a", ["Crew,Mon,Tue\nA,1,0\nB,0,1\n"], 0, "--maximize", 2),
        ("assignment a", [CLUBS + "Max kiddies,3,2\n"], 3, "--use capacity='Max kiddies'", 8),
        (
            "assignment a",
            [{"C": [x.split(",") for x in CLUBS.split()], "S": [("Club", "Seats"), ("Drama", 3), ("Chess", 2)]}],
            3,
            "--ignore S",
            3,
        ),
        ("matching a", ["From,To,Cost\nA,B,1\nC,D,1\nA,C,5\nB,D,5\n"], 10, "--minimize", 0),
    ],
)
def test_a_doubt_names_the_option_that_settles_it(ask, command, files, guess, option, right):
    answer = ask(command, *files)
    assert answer["cost"] == guess and [option in x for x in answer["doubts"]] == [True]
    assert "table as read" in run(*command.split(), "--verify").out
    settled = ask(f"{command} {option}" + " --cardinality any" * (option == "--minimize"))
    assert (settled["cost"], settled["doubts"]) == (right, [])


@pytest.mark.parametrize(
    ("command", "files", "cost"),
    [
        ("flow a --supply b", [LANES.format("MaxPallets"), NEEDS], 38),
        ("flow a --supply b", [LANES.format("Höchstmenge"), "Ort,Vorrat,Bedarf\nFarm,unbegrenzt,\nStore,,10\n"], 38),
        (
            "flow a --supply b",
            [LANES.format("Capacité"), "Id,Site,Type,Qty\n1,Farm,plant,10\n2,Store,customer,10\n"],
            38,
        ),
        (
            "flow a --supply b --demand c",
            [LANES.format("Cap"), "Site,Crates\nFarm,10\n", "Site,Crates\nStore,10\n"],
            38,
        ),
        (
            "flow a",
            [
                {
                    "Plants": [("Name", "Capacity"), ("Farm", 10)],
                    "Hubs": [("Name", "Capacity"), ("Depot", 6)],
                    "Customers": [("Name", "Units"), ("Store", 10)],
                    "Lanes": OPEN,
                }
            ],
            38,
        ),
        (
            "transport a --supply b --supply-at-most",
            ["Plant,Shop,Cost,Max\nP,X,1,2\nQ,X,5,\n", "Site,Stock,Need\nP,4,\nQ,1,\nX,,3\n"],
            7,
        ),
        ("transport a", ["Plant,Shop,Cost,Supply,Demand\nP,X,1,4,3\nP,Y,2,4,1\n"], 5),
        ("flow a --supply b", ["From,To,Cost,Min,Max\nFarm,Store,0:10,,12\n", NEEDS], "1:40"),
        ("assignment a", ["North,Crew,South\n1:30,A,0:45\n2:10,B,1:05\n"], "2:35"),
        ("assignment a", ["Mon,Tue,Who\nyes,yes,A\nx,,B\n"], 2),
        ("assignment a --maximize", ["Payroll no.,Vet,North,South\n4107,A,1,2\n4290,B,3,5\n"], 6),
        ("transport a", ["Origen,A,B,Oferta\nP,1,2,ilimitada\nDemanda,3,1,\n"], 5),
        ("assignment a --capacity row", [CLUBS + "Min,0,2\nMax,5,5\n"], 8),
        ("assignment a --capacity b", [CLUBS, "Club,Min,Max\nDrama,,unlimited\nChess,2,4\n"], 8),
        ("assignment a", ["Name,Rank them [Drama],Rank them [Chess]\nA,1st choice,2nd choice\nB,1st choice,\n"], 3),
        ("assignment a", ["Name,Your ranking\nA,Drama;Chess;\nB,Drama;\n"], 3),
        ("assignment a", ["Vorname;Nachname;Zweitwunsch;Erstwunsch\nA;X;Schach;Chor\nA;Y;;Chor\n"], 3),
        ("assignment a --layout choices", ["Who,Gold,Silver\nA,7,8\nB,7,\n"], 3),
        ("assignment a", ["Name,9:00,10:00\nA,✓,✓\nB,✓,✗\n"], 2),
        ("assignment a", ["Crew,Production,Harvest\nMax Berg,1,x\nAl,2,4\nBo,9,9\n"], 5),
        ("assignment a", ["Person,Slot,Cost\nA,9:00,1\nB,9:00,2\nA,9:30,4\n"], 6),
        ("arborescence a", ["From,To,Time\nA,B,1h30\nB,C,45 min\n"], "2:15"),
    ],
)
def test_a_shape_needs_no_option_and_raises_no_doubt(ask, command, files, cost):
    answer = ask(command, *files)
    assert (answer["cost"], answer["doubts"]) == (cost, [])


@pytest.mark.parametrize(
    ("command", "files", "cause"),
    [
        (
            "flow a --supply b --use upper=Wagon",
            [LANES.format("Wagons"), NEEDS],
            "no table has a column or a row 'Wagon'",
        ),
        ("arborescence a --ignore Wagon", [LANES.format("Wagons")], "'Wagon' to ignore; the headings are 'From'"),
        ("assignment a", ["Who,Mon,Tue\n"], "one row of words, such as a header"),
        ("assignment a --capacity 2:3", ["Who,Art,Chess\nA,1,2\nB,1,\nC,1,\nD,1,\n"], "'Chess' needs at least 2"),
        ("arborescence a:Lanes", [LANES.format("Wagons")], "has no sheet 'Lanes'"),
        ("assignment a --capacity 3:4", [CLUBS], "(3 for 'Drama', 3 for 'Chess') add up to 6, but there are only 5"),
        ("assignment a", ["Who,Mon,Tue\nA,early,late\nB,late,early\n"], "no numbers stand under 'Tue'"),
        ("assignment a", ["Who,Mon,Tue\nA,yes,no\nB,maybe,yes\nC,yes,yes\n"], "line 3: 'maybe'"),
        ("flow a --supply b", ["From,To,Cost,Max\nFarm,Store,1,7\n", NEEDS], "7 on 'Farm' -> 'Store'"),
    ],
)
def test_a_refusal_names_the_cause(ask, command, files, cause):
    assert cause in ask(command, *files)


def test_sites_raise_doubts_beside_costs_that_are_no_table(ask):
    files = "p min 2 1\nn 1 4\nn 2 -4\na 1 2 0 7 5\n", "Site,Supply,Bays\n1,4,2\n", "Site,Demand\n2,4\n"
    answer = ask("transport a --supply b --demand c", *files)
    assert answer["cost"] == 20 and ["'Bays'" in x for x in answer["doubts"]] == [True]
    assert "in doubt" in ask("transport a --supply b --demand c --strict")


def test_only_the_last_answer_to_a_form_counts(ask):
    answer = ask(
        "assignment a", "Name,Choice 1,Choice 2\nAl,Chess,Drama\nBo,chess,Drama\nCy,Art,\nDi,Judo,\nAl,Drama,Chess\n"
    )
    assert answer["cost"] == 4 and [x.split(",")[0] for x in answer["doubts"]] == [
        "'chess' looks like 'Chess'",
        "'Al' has several rows",
    ]


def test_python_takes_the_same_directions_and_warns(ask):
    ask("flow a", LANES.format("Wagons"), NEEDS)
    frame, needs = pd.read_csv("a"), pd.read_csv("b")
    doubtful = [edmonds.read, edmonds.read_flow, lambda _, **how: DiGraph.from_frame(frame, **how)]
    for read in doubtful:
        with pytest.warns(UserWarning, match="'Wagons' holds numbers") as caught:
            read("a")
        assert caught[0].filename == __file__
        with pytest.raises(ValueError, match="in doubt"):
            read("a", strict=True)
        read("a", ignore="Wagons", strict=True)
    with pytest.warns(UserWarning, match="'Wagons'"):
        assert solve_flow(frame, needs).cost == 30
    use = {"use": {"upper": "wagons"}, "strict": True}
    problem = pickle.loads(pickle.dumps(edmonds.read_flow("a", "b", **use)))
    graphs = edmonds.read("a", **use), DiGraph.from_frame(frame, **use)
    assert [solve_flow(**problem._asdict()).cost, *(solve_flow(x, needs).cost for x in graphs)] == [38] * 3
    with pytest.raises(ValueError, match="no role 'limit'"):
        edmonds.read("a", use={"limit": "Wagons"})


def test_frames_have_the_same_shapes():
    tables = HERE / "tables"
    for name, cost in {"choices": 4, "availability": 3, "durations": datetime.timedelta(minutes=155)}.items():
        assert assignment(Bipartite.from_frame(pd.read_csv(tables / f"{name}.csv"), strict=True)).cost == cost
    assert solve_transport(**edmonds.read_transport(tables / "french_tableau.csv", strict=True)._asdict()).cost == 330


def test_a_long_list_is_read_in_bulk_with_its_roles_and_doubts(ask, monkeypatch):
    Path("a").write_text(
        "Gets,Gives,Toll,Bays\n" + "".join(f"n{x + 1},n{x},7,{x}\n" for x in range(20_000)) + "N7,n0,7,1\n"
    )
    monkeypatch.setenv("EDMONDS_TIER", "compiled")
    monkeypatch.setattr("edmonds._files.formats.table_in", None)
    with pytest.warns(UserWarning, match="'N7' looks like 'n7'"):
        assert edmonds.read("a", use={"tail": "Gives"}, ignore=["Bays"]).edges[0] == ("n0", "n1", 7)
