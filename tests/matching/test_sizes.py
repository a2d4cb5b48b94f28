"""`size=`, `within=` and `capacity=` of an assignment."""

import itertools
import math
import pickle
import random
from datetime import timedelta
from decimal import Decimal

import numpy as np
import pandas as pd
import pytest
from algebras import GROUPS, LIFTED, check_optimum, in_both_tiers, in_tier
from attrs import evolve
from scipy.optimize import linear_sum_assignment
from scipy.sparse import coo_array
from spying import spy

from algebra import Max, Reversed, Sum, Transformed
from costgraph import Between, Bipartite, Infeasible, Points, VerificationError
from edmonds import objectives
from matching import assignment, degree_constrained_subgraph

CASES = GROUPS | LIFTED
COSTS = [[4, 1, 3], [2, 0, 5], [3, 2, 2]]


@pytest.fixture(autouse=True)
def interpreted():
    with in_tier("interpreted"):
        yield


def attempt(*arguments, **options):
    try:
        return assignment(*arguments, **options)
    except Infeasible:
        return None


@pytest.mark.parametrize("name", CASES)
def test_the_optimum_is_that_of_all_assignments_that_keep_the_rules(name):
    algebra, cost = CASES[name][:2]
    solved = 0
    for seed in range(80):
        rng = random.Random(seed)
        height, width, maximize = rng.randint(1, 4), rng.randint(1, 3), seed % 3 == 0
        cells = list(itertools.product(range(height), range(width)))
        costs, order = [cost(rng) for _ in cells], Reversed(algebra) if maximize else algebra
        graph = [costs[row * width :][:width] for row in range(height)]
        if seed % 2:
            graph = Bipartite.from_edges([(*cell, x) for cell, x in zip(cells, costs)])
        low, high = [0] * width, [1] * width
        if rng.random() < 0.5:
            low, high = ([rng.choice(x) for _ in range(width)] for x in ([0, 0, 0, 1], [0, 1, 2, 2, math.inf]))
            high = list(map(max, low, high))
        within = rng.choice(costs) if rng.random() < 0.6 else None
        size = rng.randint(0, 3) if rng.random() < 0.5 else None
        partial, (required, forbidden) = size is None and rng.random() < 0.6, ([], [])
        if rng.random() < 0.3 and len(cells) > 1:
            required, forbidden = ([x] for x in rng.sample(range(len(cells)), 2))

        allowed = [x for x in range(len(cells)) if within is None or not order.less(within, costs[x])]
        choices = [[None, *(x for x in allowed if cells[x][0] == row and x not in forbidden)] for row in range(height)]
        sets = [[x for x in chosen if x is not None] for chosen in itertools.product(*choices)]
        sets = [x for x in sets if set(required) <= set(x)]
        sets = [x for x in sets if all(low[j] <= sum(e % width == j for e in x) <= high[j] for j in range(width))]
        wanted = max(map(len, sets), default=0) if partial else min(height, sum(high)) if size is None else size

        options = {"size": size, "within": within, "capacity": Between(low, high), "partial": partial}
        result = attempt(graph, algebra=algebra, maximize=maximize, required=required, forbidden=forbidden, **options)
        check_optimum(result, algebra, costs, [x for x in sets if len(x) == wanted], maximize)
        if result is not None:
            result.verify()
            solved += 1
    assert 30 < solved < 80


@pytest.mark.parametrize("shape", [(30, 40), (200, 190)])
@pytest.mark.parametrize("spare", [0, 1, 20])
@pytest.mark.parametrize("form", [np.asarray, coo_array])
def test_a_size_costs_what_scipy_finds_on_a_bordered_matrix(shape, spare, form):
    costs, size = np.random.default_rng(spare).integers(1, 999, size=shape), min(shape) - spare
    bordered = np.pad(costs.astype(float), [(0, shape[1] - size), (0, shape[0] - size)])
    bordered[shape[0] :, shape[1] :] = math.inf
    result = in_both_tiers(lambda: assignment(form(costs), size=size))
    assert result.cost == bordered[linear_sum_assignment(bordered)].sum() and len(result.rows) == size
    with in_tier("compiled"):
        result.verify()


@pytest.mark.parametrize("partial", [False, True])
def test_capacities_cost_what_scipy_finds_on_repeated_columns(partial):
    costs, within = np.random.default_rng(0).integers(1, 999, size=(300, 20)), 40 if partial else None
    repeated = np.where(costs > (within or 999), 10**9, costs).repeat(16, axis=1)
    result = in_both_tiers(lambda: assignment(costs, capacity=16, within=within, partial=partial))
    assert divmod(repeated[linear_sum_assignment(repeated)].sum(), 10**9) == (300 - len(result.rows), result.cost)
    assert bool(result.unmatched_rows) == partial
    result.verify()


def test_capacities_go_by_label():
    costs = pd.DataFrame([[1, 5], [1, 2], [1, 4]], list("abc"), list("xy"))
    for capacity in {"y": 9, "x": 2}, pd.Series({"y": 9, "x": 2}), {"x": math.inf, "y": Between(1, 1)}, [2, None]:
        result = pickle.loads(pickle.dumps(assignment(costs, capacity=capacity)))
        assert result.edges == (("a", "x", 1), ("b", "y", 2), ("c", "x", 1))
        result.verify()


@pytest.mark.parametrize(
    ("cost", "within", "is_allowed"),
    [
        (3, 3, True),
        (3, 2.9, False),
        (2**53 + 1, 2.0**53, False),
        (2.0**53 + 4, 2**53 + 3, False),
        (0.1, np.float64(0.1), True),
        (0.1, Decimal("0.1"), False),
        (Decimal("0.1"), Decimal("0.1"), True),
        (5, 10**400, True),
        (5, math.inf, True),
        (timedelta(hours=1), timedelta(minutes=60), True),
        (timedelta(hours=1), timedelta(minutes=59), False),
    ],
)
def test_within_is_compared_exactly(cost, within, is_allowed):
    for sign in (1, -1):
        result = assignment([[sign * cost]], within=sign * within, maximize=sign < 0, partial=True)
        assert len(result.edges) == is_allowed
        pickle.loads(pickle.dumps(result)).verify()


def test_within_goes_with_a_limit():
    result = assignment(COSTS, within=1, limit=9)
    assert result.edges == ((1, 1, 0),)
    result.verify()


@pytest.mark.parametrize(
    ("algebra", "metric"),
    [(Sum(), "euclidean"), (Sum(), "cityblock"), (Max(), "cityblock"), (Transformed(np.square, np.sqrt), "euclidean")],
)
@pytest.mark.parametrize(
    "options",
    [
        {"size": 30},
        {"capacity": 2},
        {"capacity": Between(1, 3), "size": 50},
        {"within": 99},
        {"within": 2, "partial": True},
        {"within": 9, "partial": True},
        {"within": 9, "partial": True, "capacity": 2},
        {"within": 9, "capacity": Between(1, 2)},
        {"within": 9, "size": 25},
        {"within": 9},
        {"within": 16},
        {"within": 24, "partial": True, "maximize": True},
    ],
    ids=str,
)
def test_points_are_searched(options, metric, algebra, monkeypatch):
    rng = np.random.default_rng(1)
    points = Points(rng.integers(30, size=(60, 2)), rng.integers(30, size=(40, 2)) + [14, 0], metric=metric)
    best = attempt(points, algebra=algebra, **options)
    monkeypatch.setattr("costgraph._adapters.MEASURED_IN_FULL", (0, 0))
    monkeypatch.setattr("costgraph._adapters._TRIED_FROM", 0)
    monkeypatch.setattr("costgraph._pricing.levels.COARSEST", 64)
    monkeypatch.setattr("matching._assign.within._NEAREST", 1)
    result = attempt(points, algebra=algebra, **options)
    assert (result is None) == (best is None)
    if result is not None:
        assert result.cost == pytest.approx(best.cost) and len(result.edges) == len(best.edges)
        assert result.graph._distances or (algebra == Max() and "maximize" in options)
        pickle.loads(pickle.dumps(result)).verify(result.certificate)


def test_points_under_a_function_need_no_matrix(monkeypatch):
    points = Points(*np.random.default_rng(0).random((2, 30, 2)), metric=lambda x, y: abs(x - y).sum())
    best = assignment(points, within=0.5, partial=True)
    monkeypatch.setattr("costgraph._adapters.MEASURED_IN_FULL", (0, 0))
    result = assignment(points, within=0.5, partial=True)
    assert result.graph._distances and result.cost == pytest.approx(best.cost)
    result.verify()


@pytest.mark.parametrize("shape", [(0, 3), (3, 0), (2, 2)])
@pytest.mark.parametrize("options", [{"size": 0}, {"within": 1, "partial": True}, {"capacity": 2, "partial": True}])
def test_nothing_to_pair(shape, options):
    result = assignment(np.full(shape, math.inf), **options)
    assert result.edges == ()
    result.verify()


def test_most_allowed_pairs_of_points_are_never_listed(monkeypatch):
    monkeypatch.setattr("costgraph._adapters.MEASURED_IN_FULL", (0, 0))
    priced, rng = spy(monkeypatch, "matching._assign.within._priced"), np.random.default_rng(0)
    rows, columns = rng.random((300, 2)), rng.random((300, 2)) + [0.6, 0]
    with in_tier("compiled"):
        result = assignment(Points(rows, columns), within=0.55, partial=True)
        result.verify()
    costs = np.linalg.norm(rows[:, None] - columns, axis=2)
    assert priced == [result] and len(result.graph.costs.candidates) < (costs <= 0.55).sum() / 2
    assert result.cost == pytest.approx(assignment(costs, within=0.55, partial=True).cost)
    fewer = result.graph._on(result.graph.costs.changed(candidates=result.edge_ids[1:]))
    worse = evolve(result, graph=fewer, edge_ids=result.edge_ids[1:], costs=result._costs[1:], proof=None)
    with pytest.raises(VerificationError, match="was not examined"):
        evolve(worse, cost=math.fsum(worse._costs)).verify()


@pytest.mark.parametrize("algebra", [Sum(), Max()])
@pytest.mark.parametrize(
    ("asked", "other"),
    [
        ({"size": 2}, {"size": 1}),
        ({"size": 1}, {"size": 2}),
        ({"size": 1}, {"size": 1, "forbidden": [(1, 1)]}),
        ({"capacity": [1, 2, 0]}, {"capacity": [0, 3, 0]}),
        ({"capacity": [0, 2, 0]}, {"capacity": [0, 1, 0]}),
        ({"capacity": 2, "within": 1, "partial": True}, {"capacity": [2, 1, 2], "within": 1, "partial": True}),
        ({"within": 1, "partial": True}, {"within": 2, "partial": True}),
        ({"within": 2, "partial": True}, {"within": 1, "partial": True}),
    ],
)
def test_the_verifier_refuses_the_optimum_of_another_problem(asked, other, algebra):
    best, wrong = (assignment(COSTS, algebra=algebra, **options) for options in (asked, other))
    best.verify()
    with pytest.raises(VerificationError):
        evolve(wrong, request=best._request, proof=wrong.certificate).verify()


def test_the_verifier_compares_with_the_bound_itself(monkeypatch):
    monkeypatch.setattr("costgraph._within.exceeding", lambda _, costs, bound: costs >= bound)
    with pytest.raises(VerificationError, match="a pair that is allowed was not examined"):
        assignment(COSTS, within=2, partial=True).verify()


def test_the_defaults_store_nothing():
    assert assignment(COSTS, capacity=[1, 1, 1], within=math.inf)._request == {"partial": False, "limit": None}


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"size": 4}, "the size is 4, but at most 3 pairs can be made"),
        ({"size": 2, "within": 1}, "the size is 2, but at most 1 pair can be made"),
        ({"size": 1, "capacity": Between([1, 1, 0], 2)}, "the size is 1, but at least 2 pairs must be made"),
        (
            {"capacity": Between(2, 3)},
            r"the least sizes \(2 for 0, 2 for 1, 2 for 2\) add up to 6, but there are only 3",
        ),
        ({"size": -1}, "the size is -1, but must be a whole number"),
        ({"size": 1.5}, "the size is 1.5, but must be a whole number"),
        ({"size": True}, "the size is True"),
        ({"size": 1, "partial": True}, "a size fixes the number of pairs"),
        ({"size": 1, "limit": 3}, "a size fixes the number of pairs"),
        ({"capacity": 2, "limit": 3}, "a limit cannot be combined with a capacity"),
        ({"capacity": [1, 2]}, "the capacity has 2 entries for 3 nodes"),
        ({"capacity": -1}, "the capacity of column 0 is -1"),
        ({"within": math.nan}, "within is nan"),
        ({"within": "far"}, "within is 'far'"),
        ({"within": timedelta(1)}, "cannot be compared with the costs"),
    ],
)
def test_what_cannot_be_is_explained(options, message):
    with pytest.raises(ValueError, match=message):
        assignment(COSTS, **options)


def test_objectives_know_of_capacities_and_bounds():
    for seed in range(40):
        costs = np.random.default_rng(seed).integers(20, size=(3, 3))
        for objective in (objectives.bottleneck_then_sum, objectives.least_range):
            best = objective(lambda graph: degree_constrained_subgraph(graph, (1, Between(0, 2))), costs)
            assert objective(lambda graph: assignment(graph, capacity=2), costs).value == best.value
    with pytest.raises(ValueError, match="within= would lose its meaning"):
        objectives.least_range(lambda graph: assignment(graph, within=3), COSTS)
