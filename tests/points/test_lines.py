"""Two sets on a line, which are sorted, against their matrix and POT."""

import pickle

import numpy as np
import pytest
from attrs import evolve
from spying import spy

from algebra import Max, Reversed, Sum
from costgraph import Between, Bipartite, Infeasible, Points, VerificationError
from matching import assignment, degree_constrained_subgraph, minimum_matching
from transport import solve_transport

METRICS = ["euclidean", "sqeuclidean", "cityblock", "chebyshev"]
LINES = {
    "uniform": lambda rng, count: rng.random(count),
    "crowded": lambda rng, count: rng.beta(*rng.uniform(1, 6, 2), count),
    "rounded": lambda rng, count: rng.integers(9, size=count) / 10,
    "integers": lambda rng, count: rng.integers(-9, 30, count),
    "huge integers": lambda rng, count: rng.integers(-(2**51), 2**51, count),
    "far away": lambda rng, count: rng.random(count) + 1e12,
    "nearly the same": lambda rng, count: np.arange(count) + rng.random(count) * rng.choice([1e-6, 0.3], count),
    "apart by rounding": lambda rng, count: rng.integers(9, size=count) / 10 * rng.choice([1, 1 + 2e-16], count),
    "of all sizes": lambda rng, count: rng.normal(size=count) * 10.0 ** rng.integers(-9, 9, count),
}

ROUGH = ["apart by rounding", "of all sizes"]  # on which the rounding of costs may leave a sorted plan without a proof
# The other two metrics differ from the first only in keeping integers whole.
CASES = [(x, metric) for x in LINES for metric in (METRICS if "integers" in x or x == "uniform" else METRICS[:2])]


@pytest.fixture
def sortings(searched, monkeypatch):
    """What each attempt to sort gave."""
    monkeypatch.setenv("EDMONDS_TIER", "interpreted")
    return [spy(monkeypatch, f"{package}._points.by_sorting") for package in ("matching", "transport")]


def sortable(rng, height, width):
    """Problems, as functions of their costs, on at least as many columns as rows."""
    supply, demand = rng.integers(4, size=height) + (np.arange(height) == 0), rng.integers(5, size=width)
    demand[0] += max(0, supply.sum() - demand.sum())
    masses = [x / x.sum() for x in (rng.random(height) ** 9, demand * rng.random(width))]
    return [
        assignment,
        lambda costs: assignment(costs, partial=True, maximize=height == width),
        lambda costs: minimum_matching(costs, cardinality="maximum"),
        lambda costs: degree_constrained_subgraph(costs, (1, Between(0, 2))),
        lambda costs: solve_transport(*masses, costs),
        lambda costs: solve_transport(*masses, costs, algebra=Reversed(Sum())),
        lambda costs: solve_transport(supply, demand, costs, partial=True),
        lambda costs: solve_transport(masses[0] * 1.7, masses[1], costs, partial=True),
        lambda costs: solve_transport(Between(supply, supply + 2), Between(0, demand), costs),
    ]


@pytest.mark.parametrize("line, metric", CASES)
def test_sorting_gives_the_optimum_and_types_of_the_matrix(sortings, line, metric, monkeypatch):
    checks = spy(monkeypatch, "costgraph._points.pricing.hold_on_a_line")
    for seed, shape in enumerate([(1, 5), (12, 12), (9, 25), (20, 23)]):
        rng = np.random.default_rng([seed, *metric.encode()])
        points = Points(*(LINES[line](rng, count) for count in shape), metric=metric)
        for solve in sortable(rng, *shape):
            for results in sortings:
                results.clear()
            result, expected = solve(points), solve(Bipartite.from_matrix(np.asarray(points)))
            is_sorted = [bool(best) for results in sortings for best in results] == [True]
            assert is_sorted or (line in ROUGH and hasattr(result, "amounts"))
            assert type(result.cost) is type(expected.cost)
            assert result.cost == (expected.cost if type(result.cost) is int else pytest.approx(expected.cost, 1e-9))
            pickle.loads(pickle.dumps(result)).verify()
            assert checks.pop() or not is_sorted


@pytest.mark.parametrize("line, metric", [case for case in CASES if "chebyshev" not in case])
def test_sorting_finds_the_pairs_that_are_worth_a_limit(sortings, line, metric, monkeypatch):
    limited = spy(monkeypatch, "matching._points.limited_by_sorting")
    for seed, shape in enumerate([(1, 5), (12, 12), (25, 9), (20, 23)]):
        rng = np.random.default_rng([seed, *metric.encode()])
        points = Points(*(LINES[line](rng, count) for count in shape), metric=metric)
        costs = np.unique(matrix := np.asarray(points)).tolist()
        for limit in (min(costs[len(costs) // share], 2**61) or 1 for share in (999, 9, 2)):
            result, expected = assignment(points, limit=limit), assignment(matrix, limit=limit)
            gains = [x.cost - limit * len(x.edges) for x in (result, expected)]
            assert gains[0] == pytest.approx(gains[1], 1e-9, 1e-9 * limit)
            assert type(result.cost) is type(expected.cost) or not (result.edges and expected.edges)
            result.verify()
    assert len(limited) == 12 and all(limited)


@pytest.mark.parametrize(
    "solve",
    [
        lambda costs: assignment(costs, maximize=True),
        lambda costs: solve_transport(3, Between(1, 3), costs),
        lambda costs: solve_transport(5, 3, costs, upper=1),
    ],
)
def test_what_sorting_cannot_meet_is_searched(sortings, solve):
    points = Points(*np.split(np.random.default_rng(0).random(32), [12]), metric="sqeuclidean")
    result = solve(points)
    assert result.cost == pytest.approx(solve(np.asarray(points)).cost) and not any(map(any, sortings))
    result.verify()


def test_a_sorted_plan_gets_its_prices_on_first_use(sortings):
    rng = np.random.default_rng(0)
    plan = solve_transport(1 / 30, 1 / 41, Points(rng.random(30), rng.random(41), metric="sqeuclidean"))
    plan.verify()
    assert [len(best.prices[0]) for best in sortings[1]] == [0, 30]


def test_a_set_is_paired_with_its_copy_for_nothing(sortings):
    pairs = assignment(Points([0.3, 0.1, 0.2], [0.1, 0.2, 0.7, 0.3]))
    assert (pairs.cost, pairs.columns.tolist()) == (0, [3, 0, 1]) and all(sortings[0])
    pairs.verify()


def test_too_little_room_is_infeasible(sortings):
    with pytest.raises(Infeasible):
        solve_transport(2, Between(0, 1), Points([1, 2, 3], [4, 5, 6, 7]))


@pytest.mark.parametrize("metric", METRICS[:3])
def test_the_choice_among_ties_does_not_depend_on_the_dtype(sortings, metric):
    rows, columns = np.split(np.random.default_rng(0).integers(20, size=100), [40])
    results = [assignment(Points(rows.astype(x), columns.astype(x), metric=metric)) for x in (int, float, np.float32)]
    assert results[0].edges == results[1].edges == results[2].edges and all(sortings[0])


@pytest.mark.parametrize("maximize", [False, True])
@pytest.mark.parametrize("metric", METRICS[1:3])
@pytest.mark.parametrize("line", ["uniform", "rounded", "integers"])
def test_a_verifier_finds_a_pair_that_beats_the_prices(sortings, line, metric, maximize):
    """Each pair that is used stays tight, so only the check of the other pairs can object."""
    rng = np.random.default_rng(1)
    result = assignment(Points(LINES[line](rng, 30), LINES[line](rng, 30), metric=metric), maximize=maximize)
    proof, costs, sign = result.certificate, np.asarray(result.graph.costs), -1 if maximize else 1
    verdicts = set()
    for row, column in zip(result.rows, result.columns):
        step = rng.choice([-1, 1]) * (1 if line == "integers" else 1e-5)
        rows, columns = proof.rows + step * (np.arange(30) == row), proof.columns - step * (np.arange(30) == column)
        verdicts.add(fails := bool((sign * (costs - rows[:, None] - columns) < -1e-7).any()))
        if fails:
            with pytest.raises(VerificationError, match="cheaper than the duals allow"):
                result.verify(evolve(proof, rows=rows, columns=columns))
        else:
            result.verify(evolve(proof, rows=rows, columns=columns))
    assert True in verdicts


@pytest.mark.parametrize("metric", METRICS[:2])
def test_many_points_need_no_search_of_all_pairs(metric, monkeypatch):
    ot, rng = pytest.importorskip("ot"), np.random.default_rng(0)
    searches = spy(monkeypatch, "costgraph._points.pricing._doubts")
    rows, columns, masses = rng.beta(4, 3, 5000), rng.beta(2, 5, 9000), rng.dirichlet(np.ones(5000))
    plan = solve_transport(masses, 1 / 9000, Points(rows, columns, metric=metric))
    assert plan.cost == pytest.approx(ot.emd2_1d(rows, columns, masses, metric=metric), 1e-9)
    calipered = assignment(Points(rows, columns, metric=metric), limit=0.001)
    for result in (
        plan,
        calipered,
        *(assignment(Points(rows.round(x), columns.round(x), metric=metric)) for x in (2, 15)),
    ):
        result.verify()
    assert not searches


@pytest.mark.parametrize("metric", METRICS[:2])
@pytest.mark.parametrize("line", LINES)
def test_a_size_is_found_by_sorting_under_limits(sortings, line, metric, monkeypatch):
    searches, rng = spy(monkeypatch, "matching._assign.sizes.on_points"), np.random.default_rng(0)
    for shape, size, capacity in ((14, 20), 13, 1), ((20, 14), 5, 1), ((9, 12), 9, 1), ((16, 9), 8, np.arange(9) % 3):
        points = Points(*(LINES[line](rng, count) for count in shape), metric=metric)
        result, expected = (assignment(x, size=size, capacity=capacity) for x in (points, np.asarray(points)))
        assert result.cost == (expected.cost if type(expected.cost) is int else pytest.approx(expected.cost, 1e-9))
        assert len(result.edges) == size and type(result.cost) is type(expected.cost)
        result.verify()
    assert not searches or line in ROUGH or (metric == "sqeuclidean" and line in ("huge integers", "nearly the same"))


@pytest.mark.parametrize("shape, capacity", [((9, 14), 1), ((14, 9), 1), ((14, 9), Between(1, 2))])
def test_a_caliper_that_cannot_be_met_is_refused_without_a_search(sortings, shape, capacity, monkeypatch):
    searches, rng = spy(monkeypatch, "matching._assign.within.with_pairs"), np.random.default_rng(0)
    points = Points(*(rng.integers(40, size=count) for count in shape))
    least = assignment(np.asarray(points), capacity=capacity, algebra=Max()).cost
    with pytest.raises(Infeasible, match="can give only"):
        assignment(points, within=least - 1, capacity=capacity)
    assert not searches
    assert assignment(points, within=least, capacity=capacity).edge_values.max() == least
