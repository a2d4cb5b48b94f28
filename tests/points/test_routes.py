"""Each solver on points, down every route, against the same solver on the explicit matrix."""

import math
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest
from spying import spy

from algebra import Max, Min, Reversed, Sum
from arborescence import minimum_arborescence, minimum_branching, minimum_spanning_forest
from costgraph import Between, Bipartite, Infeasible, Points
from matching import assignment, degree_constrained_subgraph, minimum_matching
from transport import solve_transport


def fenced(one, other):
    """No metric: it is not even symmetric, and it forbids some pairs."""
    cost = int(abs(3 * one[0] - other[-1]) * 7) % 23
    return math.inf if cost % 5 == 4 else cost


def shipping(costs, supply, demand, **options):
    return solve_transport(supply, demand, costs, **options)


METRICS = ["euclidean", "sqeuclidean", "cityblock", "haversine", "chebyshev", "cosine", fenced]
ORDERS = [Sum(), Reversed(Sum()), Max(), Reversed(Min())]
TREES = [minimum_spanning_forest, minimum_arborescence, minimum_branching]
SUPPLY, DEMAND = np.arange(21) % 5, np.arange(16) % 6 + (np.arange(16) < 4)  # 40 each
PROBLEMS = {  # the solver, the sizes of its sets, and its options
    "square assignment": (assignment, (20, 20), {}),
    "wide assignment": (assignment, (6, 30), {}),
    "partial assignment": (assignment, (23, 17), {"partial": True}),
    "assignment with a limit": (assignment, (18, 20), {"limit": 2.5}),
    "perfect matching": (minimum_matching, (30,), {"cardinality": "perfect"}),
    "perfect matching of an odd set": (minimum_matching, (21,), {"cardinality": "perfect"}),
    "maximum matching": (minimum_matching, (27,), {"cardinality": "maximum"}),
    "any matching": (minimum_matching, (20,), {"cardinality": "any"}),
    "perfect matching of two sets": (minimum_matching, (16, 16), {"cardinality": "perfect"}),
    "perfect matching of unequal sets": (minimum_matching, (9, 12), {"cardinality": "perfect"}),
    "maximum matching of two sets": (minimum_matching, (20, 11), {"cardinality": "maximum"}),
    "any matching of two sets": (minimum_matching, (11, 20), {"cardinality": "any"}),
    "degrees": (degree_constrained_subgraph, (13,), {"degrees": 2}),
    "odd degrees": (degree_constrained_subgraph, (9,), {"degrees": 3}),
    "ranges of degrees": (degree_constrained_subgraph, (10,), {"degrees": Between(np.arange(10) % 3), "capacities": 2}),
    "degrees of two sets": (degree_constrained_subgraph, (18, 12), {"degrees": (2, 3)}),
    "ranges in two sets": (
        degree_constrained_subgraph,
        (21, 16),
        {"degrees": (Between(0, 3), DEMAND), "capacities": 2},
    ),
    "no capacities": (degree_constrained_subgraph, (12, 16), {"degrees": (Between(1), 2), "capacities": None}),
    "plan": (shipping, (21, 16), {"supply": SUPPLY, "demand": DEMAND}),
    "thin plan": (shipping, (4, 48), {"supply": 12, "demand": 1}),
    "plan of floats": (shipping, (21, 16), {"supply": SUPPLY / 40, "demand": DEMAND / 40}),
    "plan with a limit": (shipping, (21, 16), {"supply": SUPPLY, "demand": DEMAND, "upper": 2}),
    "plan with spare supply": (shipping, (21, 16), {"supply": Between(0, SUPPLY + 1), "demand": DEMAND}),
    "plan with least demands": (shipping, (21, 16), {"supply": SUPPLY, "demand": Between(DEMAND // 2)}),
    "partial plan": (shipping, (21, 16), {"supply": SUPPLY + 1, "demand": DEMAND, "partial": True}),
    "plan that falls short": (shipping, (21, 16), {"supply": SUPPLY, "demand": DEMAND + 1}),
    "forest": (minimum_spanning_forest, (30,), {}),
    "forest of a size": (minimum_spanning_forest, (30,), {"size": 9}),
    "arborescence": (minimum_arborescence, (30,), {"root": 3}),
    "arborescence of any root": (minimum_arborescence, (30,), {}),
    "arborescence of several roots": (minimum_arborescence, (30,), {"roots": [1, 2, 8]}),
    "branching": (minimum_branching, (30,), {"size": "maximum"}),
}
ROUTES = {  # what selects each, beside the `searched` fixture
    "matrix": {"costgraph._adapters.MEASURED_IN_FULL": (10**6, 10**6)},
    "tree": {},
    "blocks": {"costgraph._points.distances.MOST_AXES": 0, "costgraph._points.distances.MOST_MULTIPLIED": 0},
    "no shortcut": {"costgraph._pricing.levels.COARSEST": 10**6, "matching._twins.FEWEST": 1},
}
STEPS = {
    "tree": "costgraph._points.pricing.search",
    "blocks": "costgraph._points.pricing.by_blocks",
    "coarse": "costgraph._pricing.levels._merged",
    "twins": "matching._twins._extended",
}


def solved(name, costs, algebra):
    """The result or the error."""
    solver, _, options = PROBLEMS[name]
    try:
        return solver(costs, algebra=Sum() if "limit" in options and algebra in ORDERS[2:] else algebra, **options)
    except Infeasible as reason:
        return reason


def assert_alike(name, result, expected, matrix):
    assert type(result) is type(expected)
    if isinstance(expected, Infeasible):
        assert vars(result).get("_farkas") is None and bool(result.nodes) == bool(expected.nodes)
        return
    result.verify()
    limit = PROBLEMS[name][2].get("limit", 0)  # a pair that costs just that may be taken or not
    assert result.cost - limit * len(result.edges) == pytest.approx(expected.cost - limit * len(expected.edges), 1e-9)
    if hasattr(result, "amounts"):
        assert result.amounts.dtype == expected.amounts.dtype
        assert result.flow.sum() == pytest.approx(expected.flow.sum())
    else:
        assert [cost for *_, cost in result.edges] == matrix.flat[result.edge_ids].tolist()


@pytest.mark.parametrize("name", PROBLEMS)
def test_every_route_gives_the_optimum_type_and_error_of_the_matrix(searched, cloud, name, monkeypatch, request):
    rng = np.random.default_rng(list(request.node.name.encode()))
    solver, sizes, options = PROBLEMS[name]
    is_largest = options.get("partial") or options.get("cardinality") == "maximum"
    metric = METRICS[rng.integers(6 if solver in TREES or is_largest else 7)]  # under a function those need the matrix
    algebra = ORDERS[rng.integers(2) * 2 if metric is fenced else rng.integers(4)]
    axes = 2 if metric == "haversine" else rng.integers(len(sizes), 4)  # two sets on a line are sorted
    points = Points(*(cloud(rng, size, axes) + (metric == "cosine") for size in sizes), metric=metric)
    matrix = np.asarray(points)
    expected = solved(name, matrix if len(sizes) == 1 else Bipartite.from_matrix(matrix), algebra)
    for route, settings in ROUTES.items():
        with monkeypatch.context() as patch:
            for setting in settings.items():
                patch.setattr(*setting)
            calls = {step: spy(patch, path) for step, path in STEPS.items()}
            result = solved(name, points, algebra)
        ran = {step for step, results in calls.items() if results}
        assert_alike(name, result, expected, matrix)
        if isinstance(expected, Infeasible):  # which may be plain before any pair is measured
            continue
        assert type(result.cost) is type(expected.cost) or not result.edges or metric is fenced
        assert bool(result._graph._distances) == (route != "matrix")
        has_tree = route in ("tree", "no shortcut") and metric is not fenced
        assert ("tree" if has_tree else "blocks") in ran or route in ("matrix", "no shortcut")
        assert "tree" not in ran or has_tree
        assert ("coarse" in ran) == (len(sizes) == 2 and route in ("tree", "blocks"))
        assert "twins" not in ran or route in ("tree", "blocks")


@pytest.mark.parametrize("route", ROUTES)
def test_repeated_points_are_paired_beforehand_only_on_the_routes_with_shortcuts(searched, route, monkeypatch):
    points = Points(np.random.default_rng(0).integers(4, size=(30, 2)), metric="cityblock")
    expected = solved("perfect matching", points, Sum())
    for setting in ROUTES[route].items():
        monkeypatch.setattr(*setting)
    twins = spy(monkeypatch, STEPS["twins"])
    assert_alike("perfect matching", solved("perfect matching", points, Sum()), expected, np.asarray(points))
    assert bool(twins) == (route in ("tree", "blocks"))


KINDS = [np.int32, np.float32, int, Fraction, Decimal]


@pytest.mark.parametrize(
    ("name", "algebra"),
    [(name, Sum()) for name in PROBLEMS] + [(name, Max()) for name in PROBLEMS if PROBLEMS[name][0] not in TREES],
    ids=str,
)
def test_the_choice_among_optima_depends_on_neither_dtype_nor_tier(searched, name, algebra, monkeypatch):
    rng = np.random.default_rng(list(name.encode()))
    sets = [rng.integers(6, size=(size, 2)) for size in PROBLEMS[name][1]]
    metric, kind = METRICS[rng.integers(3)], KINDS[rng.integers(len(KINDS))]
    others = [np.frompyfunc(kind, 1, 1)(x) if kind in KINDS[2:] else x.astype(kind) for x in sets]
    choices = []
    for tier, coordinates in ("interpreted", others), ("compiled", sets), ("compiled", [x * 1.0 for x in sets]):
        monkeypatch.setenv("EDMONDS_TIER", tier)
        result = solved(name, Points(*coordinates, metric=metric), algebra)
        if isinstance(result, Infeasible):
            choices.append((str(result), result.nodes))
        else:
            assert result._graph._distances and result.compiled == (tier == "compiled")
            choices.append((result.cost, result.edges))
    assert choices[0] == choices[1] == choices[2]


@pytest.mark.parametrize("headroom", [1.0, 1e6])
def test_a_plan_keeps_its_simplex_until_a_pair_is_too_dear_for_the_grid(searched, headroom, monkeypatch):
    monkeypatch.setattr("transport._points._HEADROOM", headroom)
    monkeypatch.setattr("transport._points.coarse_start", lambda distances, *_: (np.arange(30) * 31, None))
    simplexes, searches = spy(monkeypatch, "transport._points.Run"), spy(monkeypatch, "transport._points.pairs")
    rows = np.random.default_rng(0).random((30, 2))
    points, supply = Points(rows, rows + 0.01), np.arange(30) % 3  # the first candidates are short, and infeasible
    plan = solve_transport(supply, 2 - supply, points)
    assert plan.cost == pytest.approx(solve_transport(supply, 2 - supply, np.asarray(points)).cost)
    assert len(searches) > 2 and (len(simplexes) > 1) == (headroom == 1)
    plan.verify()
