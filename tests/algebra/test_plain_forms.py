"""Lifts to sums, durations and ordered values: each is solved in plain numbers, and answered in the caller's."""

import datetime
import functools
import itertools
import math
import pickle
from fractions import Fraction

import numpy as np
import pytest
from attrs import evolve
from spying import spy

from algebra import KLargest, LawViolation, Lexicographic, Max, Min, Product, Reversed, Sum, Transformed, check_laws
from arborescence import (
    costs_by_root,
    maximum_branching,
    minimum_arborescence,
    minimum_bottleneck_arborescence,
    minimum_branching,
    minimum_spanning_forest,
    ranked_arborescences,
)
from costgraph import Between, Bipartite, CostError, DiGraph, Graph, Points, VerificationError
from matching import assign_batch, assignment, degree_constrained_subgraph, minimum_matching, ranked_assignments
from transport import Quadratic, solve_flow, solve_transport


def square(x):
    return x * x


def hazard(p):
    return -np.log1p(-p)


def chance(h):
    return -np.expm1(-h)


def inverted(x):
    return 1 / x


class Total:
    identity, additive = 0, True

    def combine(self, a, b):
        return a + b

    def less(self, a, b):
        return a < b


class Norm:
    identity, group = 0, Total()

    def combine(self, a, b):
        return math.hypot(a, b)

    def less(self, a, b):
        return a < b

    def lift(self, a):
        return a * a


class Slowest:
    identity, selective = -math.inf, True

    def combine(self, a, b):
        return max(a, b)

    def less(self, a, b):
        return a < b


NORM, DAY = Transformed(square, math.sqrt), datetime.date(2030, 1, 1)
MINUTE = datetime.timedelta(minutes=1)

# The algebra; a cost for each whole number; and the built-in algebra and number that must give the same edges.
FORMS = {
    "norm": (NORM, int, Sum(), square),
    "failure": (Transformed(hazard, chance), lambda x: x / 16, Sum(), lambda x: hazard(x / 16)),
    "log-sum-exp": (Transformed(math.exp, math.log), float, Sum(), math.exp),
    "decreasing": (Transformed(inverted, inverted), lambda x: Fraction(x), Sum(), lambda x: Fraction(-1, x)),
    "product": (Product(), lambda x: 2.0**x, Sum(), lambda x: x * math.log(2)),
    "a user's lift": (Norm(), int, Sum(), square),
    "a user's sum": (Total(), int, Sum(), int),
    "timedelta": (Sum(), lambda x: x * MINUTE, Sum(), int),
    "nanoseconds": (Sum(), lambda x: np.timedelta64(x * 10**15 + x, "ns"), Sum(), int),
    "dates": (Max(), lambda x: DAY + datetime.timedelta(x), Max(), int),
    "strings": (Reversed(Min()), lambda x: "abcdefghijk"[x], Reversed(Min()), int),
    "versions": (Max(), lambda x: divmod(x, 3), Max(), int),
    "largest strings": (KLargest(), lambda x: "abcdefghijk"[x], KLargest(), int),
    "priorities": (
        Lexicographic(Sum(), Max()),
        lambda x: (x % 2 * MINUTE, "abcdefghijk"[x]),
        Lexicographic(Sum(), Max()),
        lambda x: (x % 2, x),
    ),
}
ONES = [1] * 4
SOLVERS = {
    "tree": lambda x, a: [minimum_arborescence(DiGraph.from_matrix(x), 0, algebra=a)],
    "tree with rules": lambda x, a: [
        minimum_arborescence(DiGraph.from_matrix(x), algebra=a, required=[(1, 2, x[1][2])], forbidden=[(0, 3, x[0][3])])
    ],
    "branchings": lambda x, a: [
        f(DiGraph.from_matrix(x), size=2, algebra=a) for f in (minimum_branching, maximum_branching)
    ],
    "forest": lambda x, a: [minimum_spanning_forest(Graph.from_matrix(x), algebra=a)],
    "ranked trees": lambda x, a: list(itertools.islice(ranked_arborescences(DiGraph.from_matrix(x), 0, algebra=a), 4)),
    "every root": lambda x, a: list(map(costs_by_root(DiGraph.from_matrix(x), algebra=a).tree, range(4))),
    "matching": lambda x, a: [minimum_matching(Graph.from_matrix(x), cardinality="perfect", algebra=a)],
    "degrees": lambda x, a: [degree_constrained_subgraph(Graph.from_matrix(x), 2, algebra=a)],
    "assignments": lambda x, a: [assignment(x, algebra=a, maximize=most) for most in (False, True)],
    "assignment with rules": lambda x, a: [assignment(x, algebra=a, required=[(0, 1, x[0][1])], forbidden=[(1, 0)])],
    "ranked assignments": lambda x, a: list(itertools.islice(ranked_assignments(x, algebra=a), 4)),
    "plan": lambda x, a: [solve_transport([3, 1, 2, 2], [2] * 4, Bipartite.from_matrix(x), algebra=a)],
    "real plan": lambda x, a: [solve_transport([0.5, 1.5, 1, 1], ONES, Bipartite.from_matrix(x), algebra=a)],
    "flow": lambda x, a: [solve_flow(DiGraph.from_matrix(x), [3, 0, -1, -2], upper=2, algebra=a)],
}


def matrices(name, seed):
    numbers = np.random.default_rng(seed).integers(1, 10, (4, 4))
    numbers = (np.triu(numbers) + np.triu(numbers, 1).T).tolist()
    return ([[convert(x) for x in row] for row in numbers] for convert in FORMS[name][1::2])


@pytest.fixture(autouse=True)
def interpreted(monkeypatch):
    monkeypatch.setenv("EDMONDS_TIER", "interpreted")


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize("name", FORMS)
def test_every_solver_gives_the_optimum_of_the_plain_numbers_in_the_callers_values(name, solver):
    algebra, _, plain_algebra, _ = FORMS[name]
    if (name, solver) == ("largest strings", "real plan"):
        with pytest.raises(TypeError, match="part of a unit"):
            SOLVERS[solver](next(matrices(name, 0)), algebra)
        return
    for seed in range(2):
        given, numbers = matrices(name, seed)
        for ours, theirs in zip(SOLVERS[solver](given, algebra), SOLVERS[solver](numbers, plain_algebra), strict=True):
            paid = [numbers[tail][head] for tail, head, _ in ours.edges]
            if hasattr(ours, "amounts"):
                assert ours.edges == theirs.edges and len(ours.subtotals()) == len(paid)
            else:
                assert [cost for *_, cost in ours.edges] == [given[tail][head] for tail, head, _ in ours.edges]
                best = functools.reduce(plain_algebra.combine, paid, plain_algebra.identity)
                assert best == (pytest.approx(theirs.cost) if isinstance(best, float) else theirs.cost)
            ours.verify()
            ours.verify(ours.certificate)
            loaded = pickle.loads(pickle.dumps(ours))
            loaded.verify()
            assert loaded == ours


def test_costs_are_the_callers_own():
    assert assignment([[3, 9], [9, 4]], algebra=NORM).cost == 5
    assert assignment([[MINUTE, 3 * MINUTE], [MINUTE, 9 * MINUTE]]).cost == 4 * MINUTE
    assert assignment([["b", "a"], ["c", "d"]], algebra=Max()).cost == "c"
    assert assignment([["b", "a"], ["c", "d"]], algebra=KLargest()).cost == ("c", "a")
    nanoseconds = np.array([[2**60 + 1, 2**60], [2**60, 2**60 + 1]], "m8[ns]")
    assert assignment(nanoseconds).cost == np.timedelta64(2**61, "ns")
    assert assignment([[nanoseconds[0, 0], MINUTE], [MINUTE, MINUTE]]).cost == np.timedelta64(2, "m")
    assert assignment(nanoseconds.astype("M8[ns]"), algebra=Max()).cost == np.datetime64(2**60, "ns")
    edges = [("a", "b", MINUTE), ("b", "a", 5 * MINUTE), ("b", "c", 2 * MINUTE), ("a", "c", math.inf)]
    assert costs_by_root(edges) == {"a": 3 * MINUTE, "b": 7 * MINUTE}
    assert costs_by_root([(0, 1, "x"), (1, 0, "y")], algebra=Max()) == {0: "x", 1: "y"}
    tree = minimum_bottleneck_arborescence(edges, "a")
    assert (tree.bottleneck, tree.cost) == (2 * MINUTE, 3 * MINUTE)
    tree.verify()


@pytest.mark.parametrize(
    ("algebra", "costs", "expected"),
    [
        (NORM, [2, 6], math.sqrt(0.5 * 4 + 0.25 * 36)),
        (Norm(), [2, 6], math.sqrt(0.5 * 4 + 0.25 * 36)),
        (Transformed(math.exp, math.log), [0, 1], math.log(0.5 + 0.25 * math.e)),
        (Product(), [4.0, 16.0], 4.0),
        (Sum(), [MINUTE, 3 * MINUTE], 75),
        (Sum(), [np.timedelta64(1, "s"), np.timedelta64(3, "s")], 1.25),
    ],
)
def test_a_part_of_a_unit_costs_that_part_of_the_lift(algebra, costs, expected):
    plan = solve_transport([0.75], [0.5, 0.25], [costs], algebra=algebra)
    value = plan.cost if isinstance(plan.cost, float) else np.timedelta64(plan.cost) / np.timedelta64(1, "s")
    assert value == pytest.approx(expected, rel=1e-12)
    plan.verify()
    with pytest.raises(VerificationError, match="cost"):
        evolve(plan, cost=plan.cost * 2).verify()


@pytest.mark.parametrize(("algebra", "unit"), [(NORM, 1), (Norm(), 1.0), (Sum(), MINUTE)])
def test_a_limit_is_converted_with_the_costs(algebra, unit):
    costs = [[2 * unit, 8 * unit], [8 * unit, 6 * unit]]
    for limit, count in ((5, 1), (7, 2)):
        result = assignment(costs, limit=limit * unit, algebra=algebra)
        assert (
            len(result.edges) == count
            and next(ranked_assignments(costs, limit=limit * unit, algebra=algebra)) == result
        )
        result.verify()


def test_lifted_problems_take_the_routes_of_sums(tier, monkeypatch):
    monkeypatch.setenv("EDMONDS_TIER", tier)
    monkeypatch.delattr("matching._assign.result.by_paths")
    monkeypatch.delattr("matching._assign.ranking._afresh")
    monkeypatch.delattr("arborescence._api.pose")
    at_once, stack = spy(monkeypatch, "algebra._lifting._at_once"), np.random.default_rng(0).random((3, 6, 6))
    assert assignment(stack[0], algebra=NORM).compiled == (tier == "compiled")
    assert len(list(itertools.islice(ranked_assignments(stack[0], algebra=NORM), 5))) == 5
    assert (
        minimum_arborescence(stack[0], 0, algebra=Norm()).edge_ids.tolist()
        == minimum_arborescence(stack[0] ** 2, 0).edge_ids.tolist()
    )
    monkeypatch.delattr("matching._assign.batch.lent")
    monkeypatch.delattr("transport._api.pose_plan")
    solve_transport([0.5] * 6, [0.5] * 6, stack[0], algebra=NORM)
    stack[:, 5], stack[0, 0, 0], options = math.nan, math.inf, {"shapes": [(5, 6)] * 3}
    expected = assign_batch(np.exp(stack), limit=math.exp(0.3), **options)
    assert (assign_batch(stack, limit=0.3, algebra=Transformed(math.exp, math.log), **options) == expected).all()
    assert len(at_once) >= 5 and all(x is not None for x in at_once)


def test_integers_do_not_wrap_on_their_way_through_an_array():
    costs = 10**7 + 1 - np.eye(6, dtype=int)[::-1]
    result = assignment(costs, algebra=Transformed(lambda x: x**3, lambda x: float(x) ** (1 / 3)))
    assert result.columns.tolist() == [5, 4, 3, 2, 1, 0]
    result.verify()


@pytest.mark.parametrize(
    ("algebra", "costs", "cause"),
    [
        (NORM, [[-3, 1], [2, 5]], "must increase"),
        (Transformed(math.sin, math.asin), [[0.1, 1], [2, 3]], "must increase"),
        (Transformed(np.exp, np.log), [[1, 2], [3, 1000]], "1 -- 1 costs 1000.*overflows"),
        (Transformed(math.exp, math.log), [[1, 2], [3, 1000]], "1 -- 1 costs 1000"),
        (Transformed(math.exp, math.log), [[1, 2], [3, -1000]], "flat"),
        (Transformed(square, lambda x: x), [[1, 2], [3, 4]], "not undone"),
        (Transformed(math.log, math.exp), [[1, 0], [3, 4]], "0 -- 1 costs 0"),
        (Sum(), [[MINUTE, 1], [MINUTE, MINUTE]], "durations"),
        (Sum(), np.array([[1, 2], [3, "NaT"]], "m8[s]"), "missing"),
        (Sum(), np.ones((2, 2), "m8[M]"), "real numbers"),
        (Max(), [["a", 1], ["b", "c"]], "one kind"),
        (Max(), [[DAY, None], [DAY, DAY]], "one kind"),
        (Max(), [[{1}, {2}], [{1}, {1, 2}]], "one kind"),
    ],
)
def test_costs_with_no_plain_form_are_refused_with_the_cause(algebra, costs, cause):
    with pytest.raises(CostError, match=cause):
        assignment(costs, algebra=algebra)


def test_a_diagonal_need_not_have_a_lift():
    matrix = np.array([[0, 2, 4], [2, 0, 1], [4, 1, 0.0]])
    assert minimum_arborescence(matrix, 0, algebra=Transformed(inverted, inverted)).cost == pytest.approx(2 / 3)


@pytest.mark.parametrize("name", ["norm", "a user's lift", "timedelta", "dates", "largest strings", "priorities"])
def test_a_broken_conversion_is_caught(name, monkeypatch):
    from costgraph import _plain

    convert = _plain.plain
    monkeypatch.setattr(_plain, "plain", lambda *x: (y := convert(*x)) and y._replace(values=y.values[::-1].copy()))
    with pytest.raises(VerificationError, match="do not stand for"):
        assignment(next(matrices(name, 0)), algebra=FORMS[name][0]).verify()


def test_the_laws_hold_and_a_false_declaration_breaks_one():
    for name in ("norm", "failure", "log-sum-exp", "decreasing", "a user's lift", "a user's sum"):
        check_laws(FORMS[name][0], map(FORMS[name][1], (1, 2, 5)))
    with pytest.raises(LawViolation, match="addition"):
        check_laws(type("Claims", (Norm,), {"additive": True})(), [1, 2])


@pytest.mark.parametrize("algebra", [NORM, Norm(), Transformed(np.log1p, np.expm1), Slowest()])
@pytest.mark.parametrize("metric", ["euclidean", "cityblock"])
def test_points_are_searched_under_an_algebra_that_keeps_their_order(algebra, metric, monkeypatch):
    monkeypatch.setenv("EDMONDS_TIER", "compiled")
    rng = np.random.default_rng(0)
    one, two = Points(rng.random((80, 2)), metric=metric), Points(*rng.random((2, 70, 2)), metric=metric)
    problems = [
        (one, lambda x: minimum_arborescence(x, 0, algebra=algebra)),
        (one, lambda x: minimum_matching(x, cardinality="perfect", algebra=algebra)),
        (two, lambda x: assignment(x, algebra=algebra)),
        (two, lambda x: solve_transport([1.5] * 70, Between(0, [2] * 70), x, algebra=algebra)),
    ]
    if not isinstance(algebra, Slowest):
        problems.append((two, lambda x: assignment(x, algebra=algebra, limit=0.1)))
    for points, solve in problems:
        with monkeypatch.context() as patch:
            patch.setattr("costgraph._adapters.MEASURED_IN_FULL", (0, 0))
            patch.setattr("costgraph._adapters._TRIED_FROM", 0)
            searched = solve(points)
        assert searched._graph._distances and searched.cost == pytest.approx(solve(np.asarray(points)).cost, rel=1e-9)
        searched.verify()


def test_an_order_that_is_not_that_of_the_distances_gets_the_matrix(monkeypatch):
    class NearHalf(Slowest):
        identity = 0.5

        def combine(self, a, b):
            return b if self.less(a, b) else a

        def less(self, a, b):
            return abs(a - 0.5) < abs(b - 0.5)

    monkeypatch.setattr("costgraph._adapters.MEASURED_IN_FULL", (0, 0))
    monkeypatch.setattr("costgraph._adapters._TRIED_FROM", 0)
    points = Points(*np.random.default_rng(0).random((2, 9, 2)))
    result = assignment(points, algebra=NearHalf())
    assert not result._graph._distances
    assert abs(result.cost - 0.5) == assignment(abs(np.asarray(points) - 0.5), algebra=Max()).cost


class NumPyNorm:
    identity, group = 0, Sum()

    def combine(self, a, b):
        return math.hypot(a, b)

    def less(self, a, b):
        return a < b

    def lift(self, a):
        return np.square(a)


@pytest.mark.parametrize("side", [2, 9])
@pytest.mark.parametrize(
    ("algebra", "power"),
    [
        (NumPyNorm(), 2),
        (Transformed(np.square, np.sqrt), 2),
        (Transformed(lambda x: x**3, np.cbrt), 3),
        (Transformed(lambda x: np.power(x, 3), np.cbrt), 3),
    ],
)
def test_numpy_functions_do_not_wrap_integers(algebra, power, side):
    for low in (5, 2 * 10**9):
        costs = np.where(np.eye(side, dtype=bool)[::-1], low, 4 * 10**9)
        best = assignment(costs, algebra=algebra)
        assert best.cost == pytest.approx(low * side ** (1 / power))
        assert best.columns.tolist() == assign_batch([costs], algebra=algebra)[0].tolist() == list(range(side))[::-1]
        if isinstance(algebra, Transformed):
            best.verify()


@pytest.mark.parametrize(
    ("algebra", "cost"), [(Transformed(math.exp, math.log), 709.0), (Transformed(math.log, math.exp), 1e80)]
)
def test_a_total_beyond_the_floats_is_refused(algebra, cost):
    with pytest.raises(OverflowError, match="beyond the range of floats"):
        assignment(np.full((5, 5), cost), algebra=algebra)


def test_no_edges_cost_no_time():
    hour = datetime.timedelta(hours=1)
    results = assignment([[hour]], limit=hour / 2), minimum_branching([(0, 1, hour)]), solve_flow([(0, 1, hour)], {})
    for result in (*results, solve_transport([0], [0], [[hour]])):
        assert result.cost == datetime.timedelta(0)
        result.verify()


def test_pandas_values_beside_others_and_in_a_batch():
    pandas = pytest.importorskip("pandas")
    assignment([[datetime.timedelta(hours=1), pandas.Timedelta("1ns")]]).verify()
    with pytest.raises(OverflowError, match="coarser unit"):
        solve_transport([20_000], [20_000], [[pandas.Timedelta("6 days").as_unit("ns")]])
    risk = pandas.CategoricalDtype(["low", "medium", "high"], ordered=True)
    risks = pandas.DataFrame({"day": ["high", "medium"], "night": ["low", "high"]}, dtype=risk)
    assert assign_batch([risks], algebra=Max())[0].tolist() == [1, 0]


def test_quadratic_costs_are_no_durations():
    hour = datetime.timedelta(hours=1)
    with pytest.raises(TypeError, match="are numbers"):
        solve_transport([2], [1, 1], Quadratic(hour, [[hour, hour]]))
