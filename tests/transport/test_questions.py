"""Each answer about a plan or a flow is compared with solving the changed problem."""

import functools
import itertools
import pickle
import random
from datetime import timedelta
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest

from algebra import Lexicographic, Max, Product, Sum
from costgraph import Between, Points
from transport import Convex, Infeasible, PiecewiseLinear, Quadratic, solve_flow, solve_transport
from transport._shared import binding

FAR, COUNT = 1000, 100


@pytest.fixture(autouse=True)
def interpreted(monkeypatch):
    monkeypatch.setenv("EDMONDS_TIER", "interpreted")


def amount(rng, ranged):
    low = rng.randint(0, 3)
    return (low, low) if rng.random() > ranged else (low * rng.randint(0, 1), low + rng.randint(1, 2))


class Case(dict):
    """A plan or a flow on a list of edges. A node's range is on what it sends, so a demand is negative."""

    @classmethod
    def random(cls, seed):
        rng = random.Random(seed)
        ranged, rule = rng.choice([0, 0.5, 1]), rng.choice([{}, {}, {"partial": True}, {"total": rng.randint(1, 3)}])
        rows = rng.randint(1, 3) * (seed % 2)
        count = rows + rng.randint(1, 3) if rows else rng.randint(3, 5)
        signs = [1] * rows + [-1] * (count - rows) if rows else [1, -1, *rng.choices([1, 0, -1], k=count - 2)]
        nodes = [sorted(sign * x for x in amount(rng, 1 if rule else ranged)) for sign in signs]
        if not rows and not rule and rng.random() < 0.3:
            nodes[-1] = [-1, 1]
        ends = list(itertools.product(range(rows), range(rows, count)))
        ends = ends or [(rng.randrange(count), rng.randrange(count)) for _ in range(8)] + [
            (x, x - 1) for x in range(1, count)
        ]
        through = {
            x: rng.randint(0, 2) for x in range(count) if not rows and nodes[x] != [-1, 1] and rng.random() < 0.2
        }
        return cls(
            rows=rows,
            nodes=nodes,
            ends=ends,
            costs=[rng.randint(-1, 2) for _ in ends],
            lower=[int(rng.random() < 0.06) for _ in ends],
            upper=[rng.choice([1, 2, 9]) for _ in ends],
            through=through,
            rule=rule,
            maximize=rng.random() < 0.3,
        )

    def solve(self, **changes):
        case = Case(self | changes)
        rows, nodes, options = case["rows"], case["nodes"], case["rule"] | {"maximize": case["maximize"]}
        try:
            if rows:
                costs, lower, upper = (np.reshape(case[x], (rows, -1)) for x in ("costs", "lower", "upper"))
                supply, demand = [Between(*x) for x in nodes[:rows]], [Between(-b, -a) for a, b in nodes[rows:]]
                return solve_transport(supply, demand, costs, lower=lower, upper=upper, **options)
            edges = [(*ends, cost) for ends, cost in zip(case["ends"], case["costs"])]
            options |= {"lower": case["lower"], "upper": case["upper"], "throughput": case["through"] or None}
            return solve_flow(edges, {node: Between(*x) for node, x in enumerate(nodes)}, **options)
        except Infeasible:
            return None

    def shipped(self, result):
        net = np.zeros(len(self["nodes"]), int)
        for (tail, head), x in zip(self["ends"], result.flow.ravel()):
            net[tail] += x
            net[head] -= x
        return int(net[net > 0].sum())


@functools.cache
def solved(count):
    return [(case, result) for case in map(Case.random, range(count)) if (result := case.solve()) is not None]


def changed(values, at, value):
    return [value if place == at else x for place, x in enumerate(values)]


def test_a_range_ends_where_the_answer_stops_being_optimal():
    for case, result in solved(COUNT):
        for edge in range(len(case["ends"])):
            for end, way in zip(result.cost_range(edge), (-1, 1)):
                for step, stays in [(0, True)] if end is None else [(0, True), (way, False)]:
                    costs = changed([2 * x for x in case["costs"]], edge, way * FAR if end is None else 2 * end + step)
                    assert (case.solve(costs=costs).cost == result.flow.ravel() @ costs) == stays, (case, edge)


def test_an_optimum_is_unique_unless_some_edge_can_be_nudged_off_it():
    seen = set()
    for case, result in solved(COUNT):
        flow, costs = result.flow.ravel(), [FAR * x for x in case["costs"]]
        nudged = (changed(costs, at, costs[at] + way) for at in range(len(costs)) for way in (-1, 1))
        assert result.is_unique() == all(case.solve(costs=x).cost == flow @ x for x in nudged), case
        seen.add(result.is_unique())
    assert seen == {False, True}


def test_the_marginal_cost_is_that_of_solving_with_one_more_unit():
    for case, result in solved(COUNT):
        rows, nodes, shipped = case["rows"], case["nodes"], case.shipped(result)
        sources = [x for x, (low, high) in enumerate(nodes) if (x < rows if rows else low >= 0 and high > 0)]
        targets = [x for x, (low, high) in enumerate(nodes) if (x >= rows if rows else high <= 0 and low < 0)]
        for source, target in itertools.product([None, *sources], [None, *targets]):
            rate = result.marginal_cost(source, None if target is None else target - rows)
            moved = [[x + (node == source) - (node == target) for x in ends] for node, ends in enumerate(nodes)]
            is_open = source is None and target is None
            if is_open and [-1, 1] in nodes:
                continue
            again = case.solve(nodes=moved, rule={"total": shipped + 1} if case["rule"] or is_open else {})
            if rate is not None or is_open or case["rule"] or None not in (source, target):
                assert rate == (again and again.cost - result.cost), (case, source, target)


def test_a_binding_limit_is_worth_what_raising_it_changes():
    kinds = set()
    for case, result in solved(COUNT):
        for kind, labels, limit, worth, ships_more, edge in binding(result):
            if kind in ("supply", "demand"):
                node, way = (labels[0], 1) if kind == "supply" else (labels[0] + case["rows"], -1)
                ends = [x + way * (x == way * limit) for x in case["nodes"][node]]
                if not limit and case["rule"]:
                    ends = sorted([0, way])
                again = case.solve(nodes=changed(case["nodes"], node, ends))
            elif kind == "throughput":
                again = case.solve(through=case["through"] | {labels[0]: limit + 1})
            elif kind == "total":
                again = case.solve(rule={"total": limit + 1})
            else:
                again = case.solve(**{kind: changed(case[kind], edge, limit + 1)})
            if "partial" in case["rule"] and again and case.shipped(again) < case.shipped(result):
                again = None
            assert worth == (again and again.cost - result.cost), (case, kind, labels)
            assert ships_more == bool(
                "partial" in case["rule"] and again and case.shipped(again) > case.shipped(result)
            )
            kinds.add(kind)
    assert len(kinds) == 6


def test_prices_leave_no_edge_that_would_gain():
    for case, result in solved(COUNT):
        if case["through"]:
            continue
        rows, way = case["rows"], -1 if case["maximize"] else 1
        prices = [-x for x in result.row_prices.values()] + [*result.column_prices.values()] if rows else result.prices
        for (tail, head), cost, x, low, high in zip(
            case["ends"], case["costs"], result.flow.ravel(), case["lower"], case["upper"]
        ):
            reduced = way * (cost + prices[tail] - prices[head])
            assert (x == high or reduced >= 0) and (x == low or reduced <= 0), case


def test_prices_start_from_a_supplier_with_room():
    plan = solve_transport({"mill": Between(0, 60), "yard": 40}, {"north": 45, "south": 35}, [[4, 6], [5, 3]])
    assert (plan.row_prices, plan.column_prices) == ({"mill": 0, "yard": 1}, {"north": 4, "south": 2})
    assert plan.cost_range(("mill", "south")) == (2, None)
    assert plan.cost_range(plan.edges[0]) == pickle.loads(pickle.dumps(plan)).cost_range(0) == (None, 8)
    exact = solve_transport([40, 40], [45, 35], [[4, 6], [5, 3]])
    assert (exact.row_prices, exact.column_prices) == ({0: -1, 1: 0}, {0: 5, 1: 3})


@pytest.mark.parametrize("unit", [Decimal("0.01"), Fraction(1, 3), 0.25, 10**30, timedelta(minutes=6)], ids=repr)
def test_answers_have_the_type_of_the_costs(unit):
    edges = [("s", "a", 2), ("a", "t", 4), ("s", "t", 10), ("s", "b", 6), ("b", "t", 8)]
    scaled = [(*ends, cost * unit) for *ends, cost in edges]
    flow = solve_flow(scaled, {"s": 2, "t": -2}, throughput={"a": 2})
    answers = flow.marginal_cost("s", "t"), flow.cost_range(0)[1], flow.prices["b"] * 0, binding(flow)[-1].worth
    assert answers == (10 * unit, 6 * unit, 0 * unit, 0 * unit)
    assert {type(x) for x in answers} == {type(unit)}


def test_priorities_and_products_answer_in_their_own_terms():
    costs = [[(0, 1.5), (1, 0.0)], [(0, 4.0), (0, 2.0)]]
    plan = solve_transport([1, 1], [1, 1], costs, algebra=Lexicographic(Sum(), Sum()))
    assert (plan.cost_range((0, 0)), plan.marginal_cost(0, 1)) == ((None, (1, 2.0)), (1, 0.0))
    assert solve_transport([1, 1], [1, 1], [[2, 5], [3, 4]], algebra=Product()).cost_range(0) == (None, Fraction(15, 4))
    plan = solve_transport([1, 1], [1, 1], [[2.5, 5], [3, 4]], algebra=Product())
    assert plan.cost_range(0) == (None, pytest.approx(3.75))


@pytest.mark.parametrize(
    "model",
    [
        lambda b: Quadratic(1, b),
        lambda b: Quadratic(0.5, b),
        lambda b: PiecewiseLinear([1], [[[x, x + 2] for x in row] for row in b]),
        lambda b: Convex(lambda i, j, x: x**3 + b[i][j] * x),
        lambda b: Convex(lambda i, j, x: x**2 / 4 + b[i][j] * x),
    ],
)
def test_under_convex_costs_the_rate_is_that_of_the_next_unit(model):
    rng = np.random.default_rng(0)
    for _ in range(COUNT // 20):
        costs, cells = model(rng.integers(0, 9, (2, 3)).tolist()), rng.integers(0, 2, (2, 3)) * rng.integers(1, 3)
        plan = solve_transport(supply := cells.sum(1), demand := cells.sum(0), costs)
        for row, to in np.ndindex(2, 3):
            again = solve_transport(supply + (np.arange(2) == row), demand + (np.arange(3) == to), costs)
            assert plan.marginal_cost(row, to) == pytest.approx(again.cost - plan.cost)


@pytest.mark.parametrize("dtype", [np.float64, np.float32])
def test_crumbs_of_float_amounts_change_no_answer(dtype):
    rng = np.random.default_rng(1)
    for _ in range(COUNT // 20):
        costs, cells = rng.integers(0, 4, (3, 4)), rng.integers(0, 2, (3, 4)) + np.eye(3, 4, dtype=int)
        whole = solve_transport(cells.sum(1), cells.sum(0), costs)
        real = solve_transport(*((cells.sum(axis) / 7).astype(dtype) for axis in (1, 0)), costs)
        assert real.is_unique() == whole.is_unique()
        assert all(real.marginal_cost(*cell) == whole.marginal_cost(*cell) for cell in np.ndindex(3, 4))


def test_points_answer_as_their_matrix_does():
    x, y = np.random.default_rng(2).random((2, 6, 1))
    plan, same = (solve_transport([2] * 6, [1, 3] * 3, costs) for costs in (Points(x, y), abs(x - y.T)))
    assert plan.marginal_cost(0, 1) == pytest.approx(same.marginal_cost(0, 1))


def test_only_a_further_unit_asks_a_function_about_more_than_the_nodes_allow():
    plan = solve_transport([2], [2], Convex(lambda row, to, x: [0, 1, 3][x]))
    assert (plan.is_unique(), plan.column_prices) == (True, {0: 2})


def test_a_flow_gives_its_paths():
    flow = solve_flow([("s", "h", 1), ("h", "x", 2)], {"s": 2, "x": -2})
    assert [(path.nodes, path.amount, path.unit_cost) for path in flow.paths()] == [(("s", "h", "x"), 2, 3)]


def test_what_has_no_answer_is_refused():
    with pytest.raises(TypeError, match=r"Max\(\) cannot subtract"):
        solve_transport([1], [1], [[1]], algebra=Max()).is_unique()
    with pytest.raises(TypeError, match="no single cost"):
        solve_transport([1], [1], Quadratic(1, [[1]])).cost_range(0)
    flow = solve_flow([("s", "t", 1), ("s", "t", 2), ("t", "s", np.inf)], {"s": 1, "t": -1})
    with pytest.raises(ValueError, match="2 edges go by the name"):
        flow.cost_range(("s", "t"))
    with pytest.raises(ValueError, match="absent or infinite"):
        flow.cost_range(2)
    with pytest.raises(ValueError, match="the target 'x' is not a node"):
        flow.marginal_cost("s", "x")


def in_thirds(third, seed):
    """Supplies, demands, a total and limits on edges."""
    rng = random.Random(seed)

    def drawn(count, low, high):
        return [third(rng.randint(low, high)) for _ in range(count)]

    costs = [[rng.randint(0, 9) for _ in range(3)] for _ in range(2)]
    limits = {"lower": [drawn(3, 0, 0), drawn(3, 0, 1)], "upper": [drawn(3, 1, 7), drawn(3, 1, 7)]}
    return solve_transport(drawn(2, 2, 7), drawn(3, 1, 5), costs, total=third(rng.randint(2, 7)), **limits)


def test_a_crumb_that_a_float_total_leaves_counts_as_nothing():
    limits = {"lower": np.array([[0, 0, 0], [0, 0, 1]]) / 3, "upper": np.array([[4, 6, 3], [3, 7, 2]]) / 3}
    plan = solve_transport([2 / 3, 4 / 3], [2 / 3, 1 / 3, 1.0], [[1, 0, 3], [1, 3, 3]], total=2 / 3, **limits)
    assert 0 < plan.flow[1, 0] < 1e-15
    assert (plan.is_unique(), plan.cost_range((1, 2)), plan.cost_range((1, 0))) == (True, (0, None), (0, None))


def test_float_thirds_with_a_total_answer_as_fractions_do():
    def answers(plan):
        rates = [plan.marginal_cost(*ends) for ends in itertools.product([None, 0, 1], [None, 0, 1, 2])]
        return rates, plan.is_unique() and [plan.cost_range(edge) for edge in range(6)]

    crumbs = 0
    for seed in range(60):
        try:
            exact = in_thirds(lambda x: Fraction(x, 3), seed)
        except Infeasible:
            continue
        rounded = in_thirds(lambda x: x / 3, seed)
        crumbs += rounded.amounts.min() < 1e-12
        assert rounded.is_unique() == exact.is_unique(), seed
        assert not exact.is_unique() or answers(rounded) == answers(exact), seed
    assert crumbs


def test_a_tiny_amount_that_was_asked_for_is_no_crumb():
    plan = solve_transport([1.0, 1.0], [1e-20, 1.0], [[1, 5], [2, 3]], partial=True)
    assert plan.cost_range((0, 0)) == (None, 2 + 5 - 3)


def test_a_convex_rate_is_per_one_over_the_next_unit():
    assert solve_transport([12], [12], Quadratic([[1]]), unit=12).marginal_cost(0, 0) == (24**2 - 12**2) / 12


def test_misplaced_ends_are_explained():
    plan = solve_transport({"a": 1}, {"x": 1}, {"a": {"x": 2}})
    with pytest.raises(ValueError, match="the source 'x' is a column, not a row"):
        plan.marginal_cost("x", "a")
    with pytest.raises(ValueError, match="the target 'a' is a row, not a column"):
        plan.marginal_cost(target="a")
    with pytest.raises(ValueError, match="the source 'q' is not a node"):
        plan.marginal_cost("q")
    with pytest.raises(TypeError, match=r"cost_range\(\('a', 'x'\)\)"):
        plan.cost_range("a", "x")
