"""Points against brute force, repeated points against their matrix, and large sets against SciPy."""

import itertools
import math
import pickle

import numpy as np
import pytest
from scipy.optimize import linear_sum_assignment
from scipy.sparse.csgraph import minimum_spanning_tree
from scipy.spatial.distance import cdist

from algebra import Max, Sum
from arborescence import (
    minimum_spanning_forest,
)
from costgraph import Between, Infeasible, Points
from matching import assignment, degree_constrained_subgraph, maximum_matching, minimum_matching
from matching._twins import by_twins
from transport import solve_transport

METRICS = ["euclidean", "sqeuclidean", "cityblock", "haversine"]


def draw(rng, options):
    return options[rng.integers(len(options))]


def assert_agree(solve, points, **options):
    matrix = np.asarray(points)
    result, expected = solve(points, **options), solve(matrix, **options)
    assert result.cost == pytest.approx(expected.cost, rel=1e-9, abs=1e-9) and type(result.cost) is type(expected.cost)
    assert result._graph._distances  # the matrix was not made
    assert [cost for *_, cost in result.edges] == matrix.flat[result.edge_ids].tolist()
    result.verify()
    return result


def seeds(count):
    return (np.random.default_rng(seed) for seed in range(count))


def test_the_metrics_are_those_of_scipy_and_of_the_globe(cloud):
    rng = np.random.default_rng(0)
    rows, columns = cloud(rng, 9, 3), cloud(rng, 5, 3)
    for metric in METRICS[:3]:
        assert np.asarray(Points(rows, columns, metric=metric)) == pytest.approx(cdist(rows, columns, metric))
    globe = np.asarray(Points([(0, 0), (90, 0), (0, 180), (0, -179)], metric="haversine")) / 6371.0088
    assert [*globe[0, 1:3], globe[2, 3]] == pytest.approx([math.pi / 2, math.pi, math.pi / 180])


def test_a_few_points_match_brute_force(searched, tier, cloud):
    for rng in seeds(4):
        rows, columns, metric = cloud(rng, 6), cloud(rng, 5), draw(rng, METRICS[:3])
        across, within = cdist(rows, columns, metric), cdist(rows, rows, metric)
        orders = np.array([*itertools.permutations(range(6))])
        pairs = across[orders[:, :5], range(5)], within[orders[:, ::2], orders[:, 1::2]]
        two, one = Points(rows, columns, metric=metric), Points(rows, metric=metric)
        for algebra, fold in ((Sum(), np.sum), (Max(), np.max)):
            results = (
                assignment(two, algebra=algebra),
                minimum_matching(one, cardinality="perfect", algebra=algebra),
                solve_transport(Between(0, 1), 1, two, algebra=algebra),
                degree_constrained_subgraph(one, 1, algebra=algebra),
            )
            for result, costs in zip(results, pairs * 2):
                assert result.cost == pytest.approx(fold(costs, axis=1).min())
                assert result._graph._distances and result.compiled == (tier == "compiled")
                result.verify()


@pytest.fixture
def twins(monkeypatch):
    """Whether each matching of one set was found by pairing the points that coincide."""
    found = []

    def watched(*arguments):
        found.append((result := by_twins(*arguments)) is not None)
        return result

    monkeypatch.setattr("matching._points.by_twins", watched)
    return found


def with_repeats(rng, places, count):
    return rng.permutation(np.r_[places, places[rng.integers(len(places), size=count - len(places))]])


def test_repeated_points_are_paired_and_their_duals_prove_it(searched, cloud, twins):
    for rng in seeds(24):
        metric, count = draw(rng, ["euclidean", "cityblock", "haversine"]), draw(rng, [60, 61, 90])
        places = cloud(rng, draw(rng, [3, 20, 40]), 2 if metric == "haversine" else draw(rng, [1, 2, 2, 3, 12]))
        points = Points(with_repeats(rng, places, count), metric=metric, nodes=[f"p{i}" for i in range(count)])
        pairs = assert_agree(minimum_matching, points, cardinality="maximum" if count % 2 else "perfect")
        assert len({label for edge in pairs.edges for label in edge[:2]}) == count - count % 2
        pickle.loads(pickle.dumps(pairs)).verify()
    assert twins == [True] * 24


def test_repeated_points_match_brute_force(searched, tier, cloud, twins):
    orders = np.array([*itertools.permutations(range(8))])
    for rng in seeds(4):
        points = Points(with_repeats(rng, cloud(rng, 4), 8), metric="cityblock")
        pairs = minimum_matching(points, cardinality="perfect")
        assert pairs.cost == pytest.approx(np.asarray(points)[orders[:, ::2], orders[:, 1::2]].sum(axis=1).min())
        pairs.verify()
    assert any(twins)


def test_repeated_points_are_solved_in_full_where_rounding_would_spoil_their_duals(searched, twins):
    for rng in seeds(8):
        places = rng.random((30, 2)) + rng.integers(2, size=(30, 1)) * 1e11
        assert_agree(minimum_matching, Points(with_repeats(rng, places, 61)), cardinality="maximum")
    assert not all(twins)


def test_squared_distances_may_split_repeated_points(searched, twins):
    pairs = minimum_matching(Points([0, 1, 1, 2, 50, 50, 90, 90], metric="sqeuclidean"), cardinality="perfect")
    assert (pairs.cost, twins) == (2, [False])


def test_an_odd_number_of_repeated_points_has_no_perfect_matching(searched):
    with pytest.raises(Infeasible, match="odd size"):
        minimum_matching(Points([0, 0, 1, 1, 1, 5, 5]), cardinality="perfect")


def test_at_the_size_where_searching_starts(cloud, monkeypatch):
    monkeypatch.setenv("EDMONDS_TIER", "compiled")
    monkeypatch.setattr("costgraph._points.pricing.CHECKED_IN_FULL", 0)
    for rng, metric in zip(seeds(4), METRICS):
        rows, columns = cloud(rng, 520), cloud(rng, 520)
        one, two = Points(rows, metric=metric), Points(rows, columns, metric=metric)
        matrix = np.asarray(two)
        for result in assignment(two), solve_transport(1, 1, two):
            assert result._graph._distances
            assert result.cost == pytest.approx(matrix[linear_sum_assignment(matrix)].sum(), rel=1e-9)
            pickle.loads(pickle.dumps(result)).verify()
        tree = assert_agree(minimum_spanning_forest, one)
        assert tree.cost == pytest.approx(minimum_spanning_tree(np.asarray(one) + 1).sum() - 519)
        assert_agree(maximum_matching, one)
        for algebra in Sum(), Max():
            assert_agree(assignment, two, algebra=algebra)
            pairs = assert_agree(minimum_matching, one, cardinality="perfect", algebra=algebra)
            pickle.loads(pickle.dumps(pairs)).verify()
