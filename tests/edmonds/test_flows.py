"""Flows through every door: the command, its files, conversions, pictures and NetworkX."""

import random
from pathlib import Path

import networkx as nx
import pytest
from command import run, solved

import edmonds
from transport import solve_flow

ROADS = "from,to,cost,capacity\na,b,2,6\nb,c,1,\na,c,5,10\n"
STOCKS = "node,supply\na,10\nc,-10\n"
BEST = [["a", "b", 6], ["b", "c", 6], ["a", "c", 4]]


@pytest.fixture
def files(tmp_path):
    def written(roads=ROADS, stocks=STOCKS):
        (tmp_path / "roads.csv").write_text(roads, "utf-8")
        (tmp_path / "stocks.csv").write_text(stocks, "utf-8")
        return "flow", tmp_path / "roads.csv", "--supply", tmp_path / "stocks.csv"

    return written


@pytest.mark.parametrize(
    ("roads", "flags"),
    [
        (ROADS, ""),
        ("Max capacity (t);To;From;Price\n6;b;a;2\n-;c;b;1\n10;c;a;5\n", ""),
        ("id,from,to,min,max,cost\n1,a,b,,6,2\n2,b,c,1,inf,1\n3,a,c,0,10,5\n", ""),
        (ROADS + "Total,,8,16\n", ""),
        (ROADS.replace("capacity", "trucks"), "--capacity trucks"),
        ("a,b,6,2\nb,c,9,1\na,c,10,5\n", "--columns 1,2,4 --capacity 3"),
    ],
)
def test_the_limits_are_found_in_any_table(files, roads, flags):
    answer = solved(*files(roads), *flags.split(), "--verify")
    assert (answer["cost"], answer["edges"], answer["route_costs"], answer["verified"]) == (38, BEST, [12, 6, 20], True)


@pytest.mark.parametrize(
    "stocks", ["a,10\nc,-10\n", "node,demand\na,-10\nc,10\n", "node,supply,demand\na,10,\nc,,10\n"]
)
def test_supplies_and_demands_get_their_signs(files, stocks):
    assert solved(*files(stocks=stocks))["edges"] == BEST


def test_dimacs_keeps_its_lower_limits(files, tmp_path):
    problem = files("p min 3 3\nn 1 10\nn 3 -10\na 1 2 0 6 2\na 2 3 0 8 1\na 1 3 7 10 5\n")[:2]
    assert run(*problem, "--output", tmp_path / "out.csv").status == 0
    assert (tmp_path / "out.csv").read_text().split() == [
        "source,target,amount,subtotal",
        "1,2,3,6",
        "2,3,3,3",
        "1,3,7,35",
    ]


def test_decimal_amounts_are_exact(files):
    roads, stocks = ROADS.replace(",6", ",0.1"), "node,supply\na,0.3\nb,0.6\nc,-0.9\n"
    answer = solved(*files(roads, stocks), "--verify")
    assert (answer["cost"], [amount for *_, amount in answer["edges"]]) == (1.9, [0.1, 0.7, 0.2])
    assert solved(*files(roads.replace(",5,", ",5.5,"), stocks), "--verify")["cost"] == pytest.approx(2.0)
    plan = solved("transport", files(",x,supply\na,1,0.1\nb,1,0.2\ndemand,0.3,\n")[1], "--verify")
    assert plan["cost"] == 0.3


def test_amounts_are_multiples_of_the_unit(files):
    assert [amount for *_, amount in solved(*files(), "--unit", "2.5")["edges"]] == [5, 5, 5]
    tableau = Path(__file__).parent / "tables" / "fractional_amounts.csv"
    plan = solved("transport", tableau, "--quadratic", 1, "--unit", 0.5, "--verify")
    assert sum(amount for *_, amount in plan["edges"]) == 120 and all(x % 0.5 == 0 for *_, x in plan["edges"])


def test_what_is_left_over_is_named(files):
    short = solved(*files(stocks="a,20\nc,-17\n"), "--partial")
    assert (short["unused_supply"], short["unmet_demand"]) == ([["a", 4]], [["c", 1]])
    ample = solved(*files(stocks="a,20\nc,-10\n"), "--supply-at-most")
    assert (ample["edges"], ample["unused_supply"]) == (BEST, [["a", 10]])


@pytest.mark.parametrize(
    ("roads", "stocks", "status", "cause"),
    [
        (ROADS, "a,20\nc,-20\n", 1, "--partial"),
        (ROADS, "a,10\nc,10\n", 1, "a demand is a negative amount"),
        (ROADS, "node,supply,demand\na,about 10,\nb,,5\nc,,5\n", 2, "line 2: the amount of 'a' is not a number"),
        (ROADS, "a,10\nz,-10\n", 2, "'z'"),
        (ROADS.replace(",6", ",many"), STOCKS, 2, "line 2: 'many' is not a number"),
        ("from,to,cost,lower,upper\na,c,1,5,4\n", STOCKS, 2, "'a'"),
        ("from,to,cost,limit,capacity\na,c,1,5,4\n", STOCKS, 2, "--use upper=HEADING"),
        ("a,b,6,2\nb,c,9,1\na,c,10,5\n", STOCKS, 2, "--capacity COLUMN"),
        (ROADS + "c,b,-2,\n", STOCKS, 3, "unbounded"),
    ],
)
def test_a_failure_has_its_status_and_its_cause(files, roads, stocks, status, cause):
    outcome = run(*files(roads, stocks))
    assert outcome.status == status and cause in outcome.err, outcome


def test_conversions_and_pictures_show_amounts():
    flow = solve_flow([("a", "b", 2), ("b", "c", 1), ("c", "a", -9)], {"a": 3, "c": -3}, upper=[7, 7, 4])
    assert dict(edmonds.to_networkx(flow).edges) == {
        ("a", "b"): {"flow": 7},
        ("b", "c"): {"flow": 7},
        ("c", "a"): {"flow": 4},
    }
    assert edmonds.to_scipy(flow).data.tolist() == edmonds.to_pandas(flow)["amount"].tolist() == [7, 7, 4]
    texts = [text for text in edmonds.plot(flow).axes[0].texts if text.get_text()]
    assert sorted(text.get_text() for text in texts) == ["4", "7", "7", "a", "b", "c"]


def outcome_of(function, *arguments, **options):
    try:
        return function(*arguments, **options)
    except nx.NetworkXException as error:
        return type(error)


def test_the_backend_agrees_with_networkx():
    rng, seen = random.Random(0), set()
    for _ in range(150):
        graph = nx.gnp_random_graph(5, 0.6, rng, directed=True)
        for _, _, data in graph.edges(data=True):
            data["weight"] = rng.randint(-2, 9)
            if data["weight"] < 0 or rng.random() < 0.8:
                data["capacity"] = rng.randint(0, 6)
        ours, theirs = (outcome_of(nx.max_flow_min_cost, graph, 0, 4, backend=x) for x in ("edmonds", "networkx"))
        if isinstance(ours, dict) and isinstance(theirs, dict):
            ours, theirs = (
                (nx.cost_of_flow(graph, x), sum(x[0].values()) - sum(out.get(0, 0) for out in x.values()))
                for x in (ours, theirs)
            )
        assert ours == theirs
        nx.set_node_attributes(graph, {0: -4, 2: 1, 4: 3}, "demand")
        ours, theirs = (outcome_of(nx.min_cost_flow_cost, graph, backend=x) for x in ("edmonds", "networkx"))
        assert ours == theirs
        seen.add(ours)
    assert nx.NetworkXUnfeasible in seen and len(seen) > 10


@pytest.mark.parametrize("data", [{"weight": float("nan")}, {"capacity": "9"}])
def test_the_backend_declines_what_is_no_number(data):
    with pytest.raises(NotImplementedError):
        nx.min_cost_flow(nx.DiGraph([(0, 1, data)]), backend="edmonds")
