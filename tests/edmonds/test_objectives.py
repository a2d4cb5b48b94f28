import csv
import io
import itertools
import math
import pickle
from datetime import timedelta
from decimal import Decimal
from fractions import Fraction
from functools import partial
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from attrs import evolve
from command import run, solved
from scipy.sparse import coo_array

import edmonds
from algebra import LawViolation, Lexicographic, Max, Sum
from arborescence import minimum_arborescence, minimum_branching, minimum_spanning_forest
from costgraph import Between, Bipartite, BrokenLaw, DiGraph, Graph, Infeasible, Points, VerificationError
from edmonds.objectives import bottleneck_then_sum, least_range, least_ratio, least_top_sum, trade_offs
from matching import assignment, degree_constrained_subgraph, maximum_matching, minimum_matching, ranked_assignments
from transport import Quadratic, solve_flow, solve_transport

EXAMPLES = Path(__file__).parents[2] / "examples"
MATRIX = [[4, 1, 3], [2, 0, 5], [3, 2, 2]]
PAIRS = [[(9, 2), (4, 7), (6, 4)], [(3, 8), (8, 3), (5, 4)], [(5, 4), (6, 6), (9, 1)]]
TRIPLES = [(f"r{i}", f"c{j}", PAIRS[i][j]) for i in range(3) for j in range(3)]


@pytest.fixture(autouse=True)
def interpreted(monkeypatch):
    monkeypatch.setenv("EDMONDS_TIER", "interpreted")


def is_forest(ends):
    return not ends or nx.is_forest(nx.MultiGraph(ends))


def is_branching(ends):
    return len({head for _, head in ends}) == len(ends) and is_forest(ends)


def is_rooted(ends):
    return (
        is_branching(ends)
        and {tail for tail, _ in ends} - {head for _, head in ends} <= {0}
        and all(h for _, h in ends)
    )


def degrees_within(low, high):
    return lambda ends: all(low <= sum(node in edge for edge in ends) <= high for node in range(4))


def is_pairing(ends):
    return all(len({edge[side] for edge in ends}) == len(ends) for side in (0, 1))


# The kind of graph, the solver, its solutions, and their size: a number, the most, or any.
PROBLEMS = {
    "tree": (DiGraph, partial(minimum_arborescence, root=0), is_rooted, 3),
    "any root": (DiGraph, minimum_arborescence, is_branching, 3),
    "reachable": (DiGraph, partial(minimum_arborescence, root=0, reachable=True), is_rooted, max),
    "branching": (DiGraph, minimum_branching, is_branching, any),
    "forest": (Graph, minimum_spanning_forest, is_forest, max),
    "perfect": (Graph, partial(minimum_matching, cardinality="perfect"), degrees_within(0, 1), 2),
    "maximum": (Graph, partial(minimum_matching, cardinality="maximum"), degrees_within(0, 1), max),
    "matching": (Graph, partial(minimum_matching, cardinality="any"), degrees_within(0, 1), any),
    "degrees": (Graph, partial(degree_constrained_subgraph, degrees=Between(1, 2)), degrees_within(1, 2), any),
    "assignment": (Bipartite, assignment, is_pairing, 4),
    "partial": (Bipartite, partial(assignment, partial=True), is_pairing, max),
}


def hull(points):
    corners = []
    for x, y in sorted(set(points)):
        if corners and y >= corners[-1][1]:
            continue
        while len(corners) > 1:
            (a, b), (c, d) = corners[-2:]
            if (c - a) * (y - b) > (d - b) * (x - a):
                break
            corners.pop()
        corners.append((x, y))
    return corners


def check_one_cost(solve, graph, solutions, ks=(1, 2, 5)):
    """Each solution is a list of costs."""
    cases = [(bottleneck_then_sum, (), lambda x: (max(x, default=-math.inf), sum(x)))]
    cases += [(least_range, (), lambda x: max(x) - min(x) if x else 0)]
    cases += [(least_top_sum, (k,), lambda x, k=k: sum(sorted(x)[-k:])) for k in ks]
    for objective, arguments, value in cases:
        best = objective(solve, graph, *arguments)
        assert best.value == min(map(value, solutions)), (objective, arguments)
        best.verify()
        yield best, value


@pytest.mark.parametrize("name", PROBLEMS)
def test_each_objective_agrees_with_brute_force(name):
    kind, solve, is_solution, size = PROBLEMS[name]
    for seed in range(SEEDS := 6):
        rng = np.random.default_rng(seed)
        every = [
            (a, b) for a in range(4) for b in range(4) if kind is Bipartite or a < b or (kind is DiGraph and a > b)
        ]
        ends = [every[i] for i in rng.permutation(len(every))[: rng.integers(3 if size is max else 5, 12)]]
        graph = kind.from_arrays(*zip(*ends), [0] * len(ends), (4, 4) if kind is Bipartite else 4)
        sets = [x for n in range(5) for x in itertools.combinations(range(len(ends)), n)]
        sets = [list(x) for x in sets if is_solution([ends[i] for i in x])]
        sets = [x for x in sets if size is any or len(x) == (max(map(len, sets)) if size is max else size)]
        lowest = -3 * (seed % 2 and size is not any)
        xs, ys = rng.integers([[lowest], [0]], 5 + 20 * (seed >= SEEDS / 2), (2, len(ends)))
        if not sets:
            with pytest.raises(Infeasible):
                least_range(solve, graph)
            continue
        for best, value in check_one_cost(solve, graph.with_costs(xs), [xs[x].tolist() for x in sets]):
            assert best.edge_ids.tolist() in sets and value([cost for *_, cost in best.edges]) == best.value
        graph, totals = graph.with_costs(np.c_[xs, ys]), [(int(xs[x].sum()), int(ys[x].sum())) for x in sets]
        corners = trade_offs(solve, graph)
        assert [x.value for x in corners] == hull(totals) == [totals[sets.index(x.edge_ids.tolist())] for x in corners]
        corners[-1].verify()
        if any(y for _, y in totals) and not any(x < 0 == y for x, y in totals):
            assert least_ratio(solve, graph).value == min(Fraction(x, y) for x, y in totals if y)
        else:
            with pytest.raises(ValueError, match="zero"):
                least_ratio(solve, graph)


@pytest.mark.parametrize("limit", [0, 4, 6.5, Decimal("7.5"), 30])
def test_going_without_a_partner_is_an_edge_that_costs_the_limit(limit):
    for matrix in np.random.default_rng(1).integers(0, 12, (4, 3, 4)).tolist():
        padded = [row + [limit] * 3 for row in matrix]
        solutions = [[row[j] for row, j in zip(padded, x)] for x in itertools.permutations(range(7), 3)]
        assert list(check_one_cost(partial(assignment, limit=limit), matrix, solutions))


@pytest.mark.parametrize("unit", [1, Fraction(1, 2), 0.5, Decimal("0.5")])
def test_a_plan_pays_for_each_unit(unit):
    costs, hours = [[1, 5, 4], [2, 9, 3]], [[7, 1, 2], [3, 3, 5]]
    solve = partial(solve_transport, [3 * unit, 3 * unit], [2 * unit] * 3)
    plans = [np.array([x, [2 - y for y in x]]) for x in itertools.product(range(3), repeat=3) if sum(x) == 3]
    worst, total = min((max(np.array(costs)[x > 0]), (x * costs).sum()) for x in plans)
    assert bottleneck_then_sum(solve, costs).value == (worst, int(total) * unit)
    assert least_range(solve, costs).value == min(np.ptp(np.array(costs)[x > 0]) for x in plans)
    top = min(sum(sorted(np.repeat(costs, x.ravel()))[-int(2 / unit) :]) for x in plans)
    assert least_top_sum(solve, costs, 2).value == int(top) * unit
    corners = trade_offs(solve, np.dstack([costs, hours]))
    expected = hull((int((x * costs).sum()), int((x * hours).sum())) for x in plans)
    assert [x.value for x in corners] == [(x * unit, y * unit) for x, y in expected]
    corners[0].verify()


def test_a_flow_keeps_its_capacities():
    graph = nx.DiGraph([("s", "t", {"weight": 5}), ("s", "a", {"weight": 3, "capacity": 1}), ("a", "t", {"weight": 3})])
    solve = partial(solve_flow, supply={"s": 2, "t": -2})
    assert bottleneck_then_sum(solve, graph).value == (5, 10)
    nx.set_edge_attributes(graph, {("s", "t"): (5, 9), ("s", "a"): (3, 1), ("a", "t"): (3, 1)}, "weight")
    assert [x.value for x in trade_offs(solve, graph)] == [(10, 18), (11, 11)]


@pytest.mark.parametrize(
    "unit",
    [10**30, 2**60, Decimal("0.1"), Fraction(1, 3), 0.25, timedelta(minutes=1), np.timedelta64(1, "ns")],
    ids=repr,
)
def test_values_are_exact_and_of_the_costs_type(unit):
    matrix = [[(x + 1) * unit for x in row] for row in MATRIX]
    matrix[0][0] = math.inf
    assert bottleneck_then_sum(assignment, matrix).value == (3 * unit, 8 * unit)
    for value, expected in (least_range(assignment, matrix).value, 1), (least_top_sum(assignment, matrix, 2).value, 6):
        assert value == expected * unit and type(value) is type(unit)
    assert least_top_sum(partial(assignment, limit=2 * unit), matrix, 2).value == 4 * unit
    pairs = [[(x * unit, y * unit) for x, y in row] for row in PAIRS]
    assert least_ratio(assignment, pairs).value == (5 / 6 if type(unit) is float else Fraction(5, 6))
    plain = trade_offs(assignment, PAIRS)
    assert [x.value for x in trade_offs(assignment, pairs)] == [(x.value[0] * unit, x.value[1] * unit) for x in plain]


def test_a_ratio_to_a_duration_is_by_the_second():
    assert least_ratio(assignment, [[(6, timedelta(minutes=1))]]).value == Fraction(1, 10)
    assert least_ratio(assignment, [[(timedelta(minutes=1), 6)]]).value == timedelta(seconds=10)


def test_pairs_come_in_every_form():
    network = nx.DiGraph([(a, b, {"weight": cost}) for a, b, cost in TRIPLES])
    frame = pd.DataFrame([(a, b, *cost) for a, b, cost in TRIPLES], columns=["worker", "job", "price", "hours"])
    forms = PAIRS, np.array(PAIRS), network, frame, {(a, b): cost for a, b, cost in TRIPLES}
    values = [least_ratio(assignment, form).value for form in forms]
    values.append(least_ratio(partial(minimum_matching, cardinality="perfect"), TRIPLES).value)
    assert values == [Fraction(5, 6)] * 6
    assert trade_offs(assignment, [[(1, 2), (2, 1)]])[1].edges == ((0, 1, (2, 1)),)
    assert len(trade_offs(assignment, [[(1, 2), math.inf, (0, math.inf)]])) == 1
    assert least_ratio(minimum_arborescence, [((0, 0), (0, 1), (3, 4))]).value == Fraction(3, 4)


def test_one_cost_comes_in_every_form():
    rows, columns = np.random.default_rng(0).random((2, 5, 2))
    matrix = np.linalg.norm(rows[:, None] - columns, axis=2)
    forms = (
        Points(rows, columns),
        matrix.tolist(),
        coo_array(matrix),
        pd.DataFrame(matrix, list("abcde"), list("vwxyz")),
    )
    expected = min(np.ptp(matrix[range(5), x]) for x in itertools.permutations(range(5)))
    assert [least_range(assignment, form).value for form in forms] == pytest.approx([expected] * 4)


def test_a_point_on_a_side_is_no_corner():
    for costs in itertools.permutations([(0, 3), (1, 2), (2, 1), (3, 0), (0, 4)]):
        assert [x.value for x in trade_offs(assignment, [costs])] == [(0, 3), (3, 0)]
    assert len(trade_offs(assignment, [[(0.1 * i, 0.7 - 0.1 * i) for i in range(8)]])) == 2


def test_few_solves_are_needed(monkeypatch):
    monkeypatch.delenv("EDMONDS_TIER")

    def count(objective, *arguments):
        calls = []
        return objective(lambda graph: calls.append(0) or assignment(graph), *arguments), len(calls)

    rng = np.random.default_rng(0)
    pairs, matrix = rng.integers(1, 1000, (20, 20, 2)), rng.random((100, 100))
    corners, solves = count(trade_offs, pairs)
    assert len(corners) > 10 and solves <= 2 * len(corners) + 2
    assert count(least_ratio, pairs)[1] <= 8 and count(bottleneck_then_sum, matrix)[1] <= 17
    assert count(least_range, matrix)[1] <= 60 and all(count(least_top_sum, matrix, k)[1] <= 60 for k in (2, 30, 99))


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: least_range(maximum_matching, [(0, 1, 2)]), "maximises"),
        (lambda: least_range(partial(assignment, algebra=Max()), MATRIX), r"minimises Max\(\)"),
        (lambda: trade_offs(partial(assignment, algebra=Lexicographic(Sum(), Sum())), PAIRS), r"default, Sum\(\)"),
        (lambda: least_range(ranked_assignments, MATRIX), "one result"),
        (lambda: least_top_sum(lambda _: assignment(MATRIX), MATRIX, 2), "that it is given"),
        (lambda: least_range(lambda x: solve_transport([1] * 3, [1] * 3, Quadratic(1, x)), MATRIX), "convex"),
        (lambda: least_top_sum(assignment, MATRIX, 0), "positive whole"),
        (lambda: least_top_sum(minimum_branching, [(0, 1, -1)], 2), "differ in size"),
        (lambda: least_ratio(assignment, [1, 2]), "expected a matrix"),
        (lambda: least_ratio(partial(solve_flow, supply={}), [(0, 1, (1, 1)), (1, 0, (1, 1))]), "upper limits"),
        (lambda: least_ratio(assignment, MATRIX), "pair of numbers"),
        (lambda: least_ratio(assignment, [[(1, 2), (math.nan, 1)]]), "0 -- 1 costs .*NaN"),
        (lambda: least_ratio(assignment, [[(1, 2), (1, -1)]]), "negative total"),
        (lambda: least_ratio(assignment, [[(1, 2), (-1, 0)]]), "no least value"),
        (lambda: least_ratio(partial(assignment, limit=3), PAIRS), "a limit is one number"),
    ],
)
def test_what_has_no_meaning_is_refused(call, cause):
    with pytest.raises((ValueError, TypeError), match=cause):
        call()


def test_a_stored_result_verifies_and_a_forged_one_does_not():
    best = pickle.loads(pickle.dumps(least_top_sum(lambda graph: assignment(graph), MATRIX, 2)))
    best.verify()
    assert best == least_top_sum(assignment, MATRIX, 2) and b"objectives._" not in pickle.dumps(best)
    with pytest.raises(VerificationError, match="another answer"):
        evolve(best, value=best.value - 1).verify()
    worst = assignment(MATRIX, maximize=True)
    steps = [evolve(step, edge_ids=worst.edge_ids) for step in best._record.steps]
    with pytest.raises(VerificationError):
        evolve(best, record=evolve(best._record, steps=steps)).verify()


def test_a_graph_takes_other_costs():
    listed = DiGraph.from_edges([("a", "b", 1), ("b", "c", 2)])
    assert listed.with_costs([5, 6]).edges == (("a", "b", 5), ("b", "c", 6))
    assert listed.with_costs(np.ma.masked_equal([5, 6], 5)).with_costs([(7, 8)]).edges == (("b", "c", (7, 8)),)
    assert minimum_branching(listed.with_costs([math.inf, -1])).edges == (("b", "c", -1),)
    points = Graph.from_matrix(Points([[0, 0], [0, 1], [2, 0]]), "abc")
    assert points.with_costs([4, 5, 6]).edges == (("a", "b", 4), ("a", "c", 5), ("b", "c", 6))
    assert points.with_costs([4, 5, 6]).costs[2, 1] == 6
    assert assignment(Bipartite.from_matrix(np.zeros((3, 3))).with_costs(MATRIX)).cost == 5
    with pytest.raises(ValueError, match="symmetric"):
        points.with_costs(MATRIX)
    with pytest.raises(ValueError, match="each of the 2 edges"):
        listed.with_costs([1, 2, 3])


def test_a_broken_law_points_to_the_objectives():
    for error in LawViolation("monotonicity", (1,)), BrokenLaw("monotonicity", (1,)), BrokenLaw("associativity", (1,)):
        assert str(error).count("edmonds.objectives") == 1


def test_a_trade_off_is_drawn_as_a_curve():
    corners = edmonds.objectives.trade_offs(assignment, PAIRS)
    assert edmonds.plot(corners).axes[0].lines[0].get_xydata().tolist() == [list(x.value) for x in corners]
    assert edmonds.plot(least_range(assignment, MATRIX)).axes[0].get_title() == "Assignment: value 1"


OFFERS = "assignment", EXAMPLES / "offers.csv", "--columns", "worker,job,price,hours", "--objective"


@pytest.mark.parametrize(
    "arguments",
    [
        ("arborescence", "towns.csv"),
        ("branching", "towns.csv", "--size", "maximum"),
        ("matching", "towns.csv", "--cardinality", "maximum"),
        ("assignment", "jobs.csv", "--capacity", "2", "--partial"),
        ("transport", "shipping.csv"),
        ("flow", "roads.csv", "--supply", EXAMPLES / "stocks.csv"),
    ],
    ids=lambda arguments: arguments[0],
)
def test_each_command_takes_an_objective(arguments):
    command = arguments[0], EXAMPLES / arguments[1], *arguments[2:]
    fair = solved(*command, "--objective", "bottleneck-then-sum", "--verify")
    assert fair["value"] == [solved(*command, "--minimize", "--algebra", "max")["cost"], fair["cost"]]
    assert fair["verified"] and sum(fair.get("route_costs") or [x[2] for x in fair["edges"]]) == fair["cost"]
    assert f"top sum {fair['value'][0]:g}" in run(*command, "--objective", "least-top-sum:1").out.replace("$", "")


def test_the_command_gives_every_corner(tmp_path):
    values = [list(x.value) for x in trade_offs(assignment, PAIRS)]
    assert [x["value"] for x in solved(*OFFERS, "trade-offs", "--plot", tmp_path / "a.svg")["corners"]] == values
    lines = list(csv.DictReader(io.StringIO(run(*OFFERS, "trade-offs", "--output", "-").out)))
    assert len(lines) == 3 * len(values) and sum(int(x["cost1"]) for x in lines if x["corner"] == "2") == values[1][0]
    assert solved(*OFFERS, "least-ratio")["value"] == "5/6"


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ((*OFFERS, "least-top-sum"), "least-top-sum:K"),
        ((*OFFERS, "least-range"), "one cost an edge"),
        ((*OFFERS, "least-ratio", "--maximize"), "with --maximize"),
        (("assignment", EXAMPLES / "jobs.csv", "--objective", "trade-offs"), "two costs"),
    ],
)
def test_the_command_refuses_what_does_not_fit(arguments, cause):
    outcome = run(*arguments)
    assert outcome.status == 2 and cause in outcome.err


@pytest.mark.parametrize("named", [{}, {"upper": "capacity"}])
def test_a_frame_keeps_its_limits(named):
    lanes = pd.DataFrame({"source": list("aab"), "target": list("cbc"), "cost": [5, 1, 1], "capacity": [9, 2, 2]})
    best = bottleneck_then_sum(partial(solve_flow, supply={"a": 3, "c": -3}, **named), lanes)
    assert best.value == (5, 9)
    assert edmonds.to_pandas(best)["amount"].tolist() == [1, 2, 2]
