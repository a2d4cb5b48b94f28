from fractions import Fraction

import numpy as np
import pandas as pd
import pytest
import scipy.sparse

from costgraph import Graph
from costgraph._adapters import as_graph
from matching import minimum_matching

FORMS = [np.asarray, np.ma.masked_invalid, scipy.sparse.coo_array, pd.DataFrame, lambda x: Graph.from_matrix(list(x))]


def correlations(rng, dtype, noise=1):
    return 1 - np.corrcoef(rng.normal(size=50) + noise * rng.normal(size=(200, 50)), dtype=dtype)


def distances(rng, dtype, dimensions=2):
    points = (100 * rng.normal(size=(200, dimensions))).astype(dtype)
    squares = (points**2).sum(axis=1)
    return np.sqrt(np.maximum(squares[:, None] - 2 * points @ points.T + squares, 0))


def test_a_sum_of_tenths_is_symmetric_enough():
    assert minimum_matching(np.array([[0, 0.1 + 0.2], [0.3, 0]]), cardinality="perfect").cost == pytest.approx(0.3)


@pytest.mark.parametrize("dtype", [np.float32, np.float64])
@pytest.mark.parametrize(
    ("make", "option"), [(correlations, 1), (correlations, 0.01), (distances, 2), (distances, 300)]
)
def test_computed_matrices_are_read_from_their_upper_triangle(make, option, dtype):
    matrix = make(np.random.default_rng(0), dtype, option)
    before = matrix.copy()
    assert matrix.dtype == dtype and (matrix != matrix.T).any()
    for form in FORMS:
        assert all(cost == matrix[i, j] and i < j for i, j, cost in as_graph(Graph, form(matrix)).edges)
    costs = as_graph(Graph, matrix).costs
    assert (costs == costs.T).all() and (matrix == before).all()


def test_a_tensor_is_held_to_the_precision_of_its_array():
    matrix = distances(np.random.default_rng(0), np.float32)

    class Tensor:
        dtype = "its own float32"

        def __array__(self, dtype=None, copy=None):
            return matrix

    assert Graph.from_matrix(Tensor()).edges == as_graph(Graph, Tensor()).edges == Graph.from_matrix(matrix).edges


def test_the_matching_is_that_of_the_upper_triangle():
    matrix = distances(np.random.default_rng(1), np.float32)[:40, :40]
    ours, mirrored = (minimum_matching(x, cardinality="perfect") for x in (matrix, np.triu(matrix) + np.triu(matrix).T))
    ours.verify()
    assert ours.edges == mirrored.edges


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("dtype", [np.float32, np.float64])
@pytest.mark.parametrize("stand_in", [0, 9999, 1e30, 1e30 * np.add.outer(np.arange(1, 9), np.arange(1, 9))])
@pytest.mark.parametrize("pair", [(4, 5), (4.1, 4.101), (1e-20, 3e-20), (0.5, -0.5), (10**6, 10**6 + 1), (0.5, 1e30)])
def test_a_stand_in_hides_no_real_asymmetry(form, dtype, stand_in, pair):
    matrix = np.full((8, 8), stand_in, dtype)
    matrix[2, 5], matrix[5, 2] = pair
    with pytest.raises(ValueError, match=r"symmetric.*2 -- 5"):
        as_graph(Graph, form(matrix))


@pytest.mark.parametrize(
    "pair",
    [
        (2**60, 2**60 + 1),
        (Fraction(1), 1 + Fraction(1, 10**30)),
        (1.0, 1 + 2**-23),
        (1.5, np.inf),
        (1.5, np.nan),
        ((0.3, 2**60), (0.3, 2**60 + 1)),
    ],
)
def test_costs_are_held_to_their_own_precision(pair):
    with pytest.raises(ValueError, match="symmetric"):
        Graph.from_matrix([(pair[0], pair[0]), (pair[1], pair[0])])


def test_each_place_of_a_tuple_may_be_rounded():
    assert Graph.from_matrix([[(0.0, 0), (0.3, 7)], [(0.1 + 0.2, 7), (0.0, 0)]]).edges == ((0, 1, (0.3, 7)),)
