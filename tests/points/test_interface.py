"""What `Points` takes and refuses, what its results hold, and that their proofs cover all pairs."""

import math
import pickle
import tracemalloc
import warnings
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest
from attrs import evolve

from algebra import KLargest, Max, Sum
from arborescence import minimum_arborescence, minimum_spanning_forest
from costgraph import Bipartite, DiGraph, Graph, Infeasible, Points, VerificationError
from costgraph._points.distances import Distances
from matching import assignment, degree_constrained_subgraph, maximum_matching, minimum_matching, ranked_assignments
from transport import solve_transport

SITES = {"A": (0, 0), "B": (3, 4), "C": (6, 8), "D": (1, 1)}


def perfect(points, **options):
    return minimum_matching(points, cardinality="perfect", **options)


@pytest.mark.parametrize("is_searched", [False, True])
def test_labels_come_from_mappings_frames_keywords_and_graphs(is_searched, request):
    if is_searched:
        request.getfixturevalue("searched")
    array, frame = np.array([*SITES.values()]), pd.DataFrame.from_dict(SITES, orient="index", columns=["x", "y"])
    for points in Points(SITES), Points(frame), Points(array, nodes=SITES), Graph.from_matrix(Points(array), SITES):
        assert perfect(points).edges == (("A", "D", math.sqrt(2)), ("B", "C", 5.0))
    depots = pd.DataFrame({"y": [8, 0], "x": [6, 1]}, index=["far", "near"])
    for points in (
        Points(frame, depots, metric="cityblock"),
        Points(array, [(6, 8), (1, 0)], metric="cityblock", row_labels=SITES, column_labels=["far", "near"]),
    ):
        plan = solve_transport({"A": 1, "B": 1, "C": 1, "D": 1}, {"near": 3, "far": 1}, points)
        assert (plan.cost, plan.edges[2]) == (8, ("C", "far", 1))
        assert plan.flow.tolist() == [[0, 1], [0, 1], [1, 0], [0, 1]]


def test_the_callers_array_may_change_afterwards():
    array = np.array([[0.0], [1], [5], [7]])
    points = Points(array)
    array[:] = 0
    assert perfect(points).cost == 3


def test_integer_coordinates_give_exact_integers_of_any_size(searched):
    for scale in 1, 10**8, 10**14:
        rows, columns = np.random.default_rng(0).integers(3, size=(2, 20, 2)) * scale
        rows += np.random.default_rng(1).integers(9, size=(20, 2))
        matrix = ((rows.astype(object)[:, None] - columns.astype(object)) ** 2).sum(axis=2)
        points, one = Points(rows, columns, metric="sqeuclidean"), Points(rows, metric="sqeuclidean")
        for result, expected in (
            (assignment(points), assignment(matrix)),
            (solve_transport(1, 1, points), assignment(matrix)),
            (assignment(points, algebra=Max()), assignment(matrix, algebra=Max())),
            (perfect(one), perfect(np.asarray(one))),
            (minimum_spanning_forest(one), minimum_spanning_forest(np.asarray(one))),
        ):
            assert type(result.cost) is int and result.cost == expected.cost
            result.verify()


def test_a_far_outlier_leaves_the_near_pairs_exact(searched):
    rng = np.random.default_rng(0)
    rows, columns = rng.random((2, 30, 2))
    near = assignment(np.asarray(Points(rows, columns, metric="sqeuclidean")))
    points = Points(np.r_[rows, [[1e9, 0]]], np.r_[columns, [[2e9, 0]]], metric="sqeuclidean")
    for result in assignment(points), solve_transport(1, 1, points):
        assert [edge[:2] for edge in result.edges[:30]] == [edge[:2] for edge in near.edges]
        result.verify()


def test_a_function_may_give_fractions(searched):
    def thirds(one, other):
        return Fraction(int(abs(one - other).sum()), 3)

    rows, columns = np.random.default_rng(0).integers(50, size=(2, 12, 2))
    expected = Fraction(assignment(Points(rows, columns, metric="cityblock")).cost, 3)
    for result in assignment(points := Points(rows, columns, metric=thirds)), solve_transport(1, 1, points):
        assert result.cost == expected
        result.verify()


SOLVERS = {
    "assignment": lambda a, b, algebra: assignment(Points(a, b), algebra=algebra),
    "limit": lambda a, b, algebra: assignment(Points(a, b), limit=0.5),
    "transport": lambda a, b, algebra: solve_transport(2, 2, Points(a, b), algebra=algebra),
    "degrees of two sets": lambda a, b, algebra: degree_constrained_subgraph(Points(a, b), 2, algebra=algebra),
    "matching": lambda a, b, algebra: perfect(Points(a), algebra=algebra),
    "matching of two sets": lambda a, b, algebra: perfect(Points(a, b), algebra=algebra),
    "degrees": lambda a, b, algebra: degree_constrained_subgraph(Points(a), 2, algebra=algebra),
    "forest": lambda a, b, algebra: minimum_spanning_forest(Points(a), algebra=algebra),
    "arborescence": lambda a, b, algebra: minimum_arborescence(Points(a), 0, algebra=algebra),
}


@pytest.mark.parametrize("in_full", [0, 10**6])
@pytest.mark.parametrize("algebra", [Sum(), Max()])
@pytest.mark.parametrize("name", SOLVERS)
def test_an_answer_that_is_best_only_among_its_candidates_is_not_verified(
    searched, monkeypatch, name, algebra, in_full
):
    """The solver is shown no pair of two far points. For a tree it is shown only a path."""
    rows, columns = np.random.default_rng(0).random((2, 40, 2)) / 9
    rows[:20:2] += 5
    columns[:10] += 5
    rows[0] += 0.5
    best, ids = SOLVERS[name](rows, columns, algebra), Distances.ids

    def censored(self, ones, others):
        sets = self.rows, self.rows if self.columns is None else self.columns
        keep = (sets[0][ones, 0] < 4) | (sets[1][others, 0] < 4)
        return ids(self, ones[keep], others[keep])

    with monkeypatch.context() as patch:
        patch.setattr(Distances, "ids", censored)
        patch.setattr(
            "arborescence._pose.spanning_candidates", lambda x, _: x.changed(candidates=np.arange(39) * 41 + 1)
        )
        worse = SOLVERS[name](rows, columns, algebra)
    assert worse.cost > best.cost or len(worse.edges) < len(best.edges)
    monkeypatch.setattr("costgraph._points.pricing.CHECKED_IN_FULL", in_full)
    best.verify()
    with pytest.raises(VerificationError, match="cheaper than the duals allow|not examined"):
        worse.verify()


def test_a_wrong_cost_is_not_verified(searched):
    for solve in SOLVERS.values():
        result = solve(*np.random.default_rng(0).random((2, 12, 2)), Sum())
        with pytest.raises(VerificationError):
            evolve(result, cost=result.cost - 0.01).verify()


def test_memory_grows_with_the_points_and_not_with_the_pairs(monkeypatch):
    monkeypatch.setenv("EDMONDS_TIER", "compiled")
    rows, columns = np.random.default_rng(0).random((2, 6000, 2))
    for name in "assignment", "transport", "matching", "forest":
        SOLVERS[name](rows[:600], columns[:600], Sum())  # the compiler's memory does not count
        tracemalloc.start()
        result = SOLVERS[name](rows, columns, Sum())
        result.verify()
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        assert peak < 6000**2 and len(pickle.dumps(result)) < 6000**2 / 10


def test_other_algebras_and_problems_use_the_matrix_if_it_fits():
    points = Points(*np.random.default_rng(0).integers(99, size=(2, 6, 2)), metric="cityblock")
    matrix = np.asarray(points)
    assert assignment(points, algebra=KLargest()).cost == assignment(matrix, algebra=KLargest()).cost
    assert next(ranked_assignments(points)).cost == assignment(matrix).cost
    assert assignment(points, forbidden=[(0, 0)]).cost == assignment(matrix, forbidden=[(0, 0)]).cost
    many = Points(np.arange(10**5), np.arange(10**5))
    graph = Bipartite.from_matrix(many)
    assert graph.edge_count == 10**10
    for refused in lambda: assignment(many, algebra=KLargest()), lambda: ranked_assignments(many), lambda: graph.edges:
        with pytest.raises(ValueError, match="a matrix of 100,000 by 100,000 points would take 75 GiB"):
            refused()


def test_what_cannot_be_done_is_infeasible(searched):
    points = np.random.default_rng(0).random((31, 2))
    for impossible, reason in (
        (lambda: perfect(Points(points)), "1 component of odd size"),
        (lambda: perfect(Points(points, points[:9])), "one set has 9 points, and the other 31"),
        (lambda: degree_constrained_subgraph(Points(points), 3), "their total is odd"),
        (lambda: degree_constrained_subgraph(Points(points), 40), "can have only 30"),
        (lambda: solve_transport(1, 2, Points(points, points)), "is 62, but the total supply is only 31"),
        (lambda: solve_transport(40, 40, Points(points, points), upper=1), "at most"),
    ):
        with pytest.raises(Infeasible, match=reason):
            impossible()


def test_no_points_and_one_point():
    assert maximum_matching(Points([])).edges == minimum_spanning_forest(Points([(1, 2)])).edges == ()
    assert assignment(Points([], [(1, 2)])).unmatched_columns == (0,)


def test_points_and_their_graphs_are_pickled_under_public_names():
    for stored in Points(SITES), DiGraph.from_matrix(Points(SITES, metric="haversine")):
        data = pickle.dumps(stored)
        assert b"_points" not in data
        assert minimum_arborescence(pickle.loads(data), "A") == minimum_arborescence(stored, "A")


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: Points({"a": (0, 1), "b": (2, math.nan)}), "point 'b' has the coordinate nan"),
        (lambda: Points([(0, 1)], [(0, 1), (math.inf, 0)]), "column 1 has the coordinate inf"),
        (lambda: Points([(0, 1), (2, None)]), "point 1 has the coordinate None, which is not a number"),
        (lambda: Points(pd.DataFrame({"name": ["a"], "w": [1]})), "coordinate 'a', which is not a number"),
        (lambda: Points(np.ma.array([[1, 2]], mask=[[0, 1]])), "point 0 has the coordinate nan"),
        (lambda: Points([(0, 1), (2,)]), r"point 0 is \(0, 1\), but point 1 is \(2,\)"),
        (lambda: Points(np.zeros((2, 2, 2))), "a point in each row"),
        (lambda: Points([(0, 1)], [(0, 1, 2)]), "the rows have 2 coordinates each, but the columns have 3"),
        (lambda: Points([(10**20, 1)]), "integers must be below"),
        (lambda: Points(SITES, metric="mahalanobis"), "metric must be 'euclidean'"),
        (lambda: Points([(120, 30)], metric="haversine"), "coordinate 120, but haversine takes degrees of latitude"),
        (lambda: Points([(1, 2, 3)], metric="haversine"), "have 3 coordinates"),
        (lambda: Points([1, 2], nodes="abc"), "nodes must be 2 distinct labels"),
        (lambda: Points([1], [2], nodes="a"), "row_labels="),
        (lambda: Points([1], row_labels="a"), "nodes="),
        (lambda: Points("sites.csv"), "must be an array of points"),
        (lambda: perfect(Points(SITES, metric=lambda a, b: math.nan)), "the metric gives nan for the points 0 and 1"),
        (lambda: perfect(Points(SITES, metric=lambda a, b: a - b)), "not a number"),
        (lambda: minimum_spanning_forest(Points(SITES, SITES)), "needs a Graph, not a Bipartite"),
        (lambda: Bipartite.from_matrix(Points(SITES)), "needs two sets of points"),
    ],
)
def test_bad_input_is_named(make, message):
    with pytest.raises((ValueError, TypeError), match=message):
        make()


def test_a_doubtful_column_of_a_frame_is_kept_with_a_warning():
    frame = pd.DataFrame
    with pytest.warns(UserWarning, match="'patient_id' is taken for a coordinate") as caught:
        assert np.asarray(Points(frame({"patient_id": [1, 4], "age": [30, 34]})))[0, 1] == 5
    assert [x.filename for x in caught] == [__file__]
    with pytest.warns(UserWarning, match="'bmi' is compared with the columns' 'height'"):
        assert np.asarray(Points(frame({"age": [1], "bmi": [2]}), frame({"age": [4], "height": [6]}))) == 5
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        Points(frame({"age": [1], "bmi": [2]}), frame({"bmi": [4], "age": [6]}))
        Points(frame({"id": [1], "x": [2], "y": [3]}))
