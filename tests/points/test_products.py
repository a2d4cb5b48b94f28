"""Points in many dimensions, which a matrix product prices, and the metrics that suit them."""

import pickle

import numpy as np
import pytest
from scipy.spatial.distance import cdist
from spying import spy

from costgraph import Between, Bipartite, Points
from costgraph._points.products import Products, near_matrix
from matching import assignment, degree_constrained_subgraph, minimum_matching
from transport import solve_transport

CLOUDS = {  # from normal points
    "normal": lambda x: x,
    "float32": lambda x: x.astype(np.float32),
    "far away": lambda x: x + 1e9,
    "far clusters": lambda x: x + 1e7 * np.sign(x[:, :1]),
    "an outlier": lambda x: np.r_[x[:1] * 1e9, x[1:]],
    "copies": lambda x: x[np.arange(len(x)) % 19],
    "near copies": lambda x: x[np.arange(len(x)) % 19] + x * 1e-7,
    "tiny": lambda x: x * 1e-160,
    "integers": lambda x: (x * 100).astype(int),
    "huge integers": lambda x: (x * 1e12).astype(int),
}
SOLVERS = [
    assignment,
    lambda costs: assignment(costs, maximize=True),
    lambda costs: assignment(costs, limit=7.5),
    lambda costs: assignment(costs, size=9),
    lambda costs: assignment(costs, capacity=2),
    lambda costs: minimum_matching(costs, cardinality="maximum"),
    lambda costs: degree_constrained_subgraph(costs, (2, Between(0, 3))),
    lambda costs: solve_transport(1 / 20, 1 / 26, costs),
    lambda costs: solve_transport(np.arange(20) % 3, np.arange(26) % 4, costs, partial=True),
    lambda costs: solve_transport(2, 2, costs, total=17),
]


def points_of(cloud, metric, axes=30):
    both = CLOUDS[cloud](np.random.default_rng(0).normal(size=(46, axes)))
    return Points(both[:20], both[20:], metric=metric)


@pytest.mark.parametrize("metric", ["euclidean", "sqeuclidean", "cosine"])
@pytest.mark.parametrize("cloud", CLOUDS)
def test_a_product_gives_the_optimum_and_the_costs_of_the_matrix(searched, cloud, metric, monkeypatch):
    monkeypatch.setenv("EDMONDS_TIER", "interpreted")
    points, verdicts = points_of(cloud, metric), spy(monkeypatch, "costgraph._pricing.points._holds_for_true_costs")
    matrix = np.asarray(points)
    for solve in SOLVERS:
        result, expected = solve(points), solve(Bipartite.from_matrix(matrix))
        assert result.cost == pytest.approx(expected.cost, 1e-9, 0) and type(result.cost) is type(expected.cost)
        assert hasattr(result, "amounts") or result.edge_values.tolist() == matrix.flat[result.edge_ids].tolist()
        pickle.loads(pickle.dumps(result)).verify()
    assert len(verdicts) == len(SOLVERS)
    assert sum(verdicts) >= len(SOLVERS) - 1 or cloud not in ("normal", "far away", "integers")  # all but the partial


@pytest.mark.parametrize("axes", [11, 1000])
@pytest.mark.parametrize("cloud", CLOUDS)
def test_a_product_errs_only_towards_better_and_its_matrix_only_slightly(cloud, axes):
    distances = points_of(cloud, "sqeuclidean", axes)._distances
    true = np.asarray(distances).astype(float)
    for sign in 1, -1:
        assert (sign * Products(distances, sign).squares(slice(None)) <= sign * true).all()
        assert near_matrix(distances, sign).astype(float) == pytest.approx(true, 1e-10, 1e-299)


def test_a_matrix_that_errs_too_much_is_noticed(searched, monkeypatch):
    points = points_of("normal", "euclidean")
    rough = np.asarray(points) - np.random.default_rng(0).random(points.shape)
    monkeypatch.setattr("costgraph._pricing.points.near_matrix", lambda *_: rough)
    assert assignment(points).edges == assignment(np.asarray(points)).edges


@pytest.mark.parametrize("metric", ["cosine", "chebyshev"])
@pytest.mark.parametrize("axes", [1, 3, 40])
def test_the_metrics_are_those_of_scipy(metric, axes):
    rows, columns = np.split(np.random.default_rng(0).integers(1, 9, (14, axes)) * 2 - 9, [8])
    matrix = np.asarray(Points(rows, columns, metric=metric))
    assert matrix == pytest.approx(cdist(rows, columns, metric), abs=1e-14)
    assert matrix.dtype == (int if metric == "chebyshev" else float)


def test_a_direction_has_any_length_but_zero():
    assert np.asarray(Points([(1e-300, 0)], [(0, 1e90), (-3, 0)], metric="cosine")) == pytest.approx(np.array([[1, 2]]))
    with pytest.raises(ValueError, match="column 'b' is zero, so it has no direction"):
        Points([(1, 2)], {"a": (0, 1), "b": (0, 0)}, metric="cosine")
