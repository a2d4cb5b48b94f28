import math
import pickle
import random

import numpy as np
import pytest
import scipy.optimize
import scipy.sparse
from algebras import GROUPS, LIFTED, in_both_tiers
from attrs import evolve
from brute import matchings, random_matrix
from contests import check_optimum, mostly_contests, random_side
from hypothesis import given
from hypothesis import strategies as st
from spying import spy

import edmonds
from costgraph import Bipartite, Infeasible, VerificationError
from matching import assignment

CASES = GROUPS | LIFTED
X = math.inf


@pytest.fixture
def dense_only(monkeypatch):
    """The paths engine is closed."""
    monkeypatch.delattr("matching._assign.result.by_paths")


@pytest.mark.parametrize("name", CASES)
@mostly_contests
@given(seed=st.integers(0, 2**32), partial=st.booleans())
def test_assignments_match_brute_force(name, seed, partial):
    rng, (algebra, cost, _) = random.Random(seed), CASES[name]
    height, width = random_side(rng, 5), random_side(rng, 5)
    graph, edges = random_matrix(rng, cost, height, width)
    maximize = name in ("sum", "max", "min", "fractions") and rng.random() < 0.5
    if name in ("sum", "huge", "max", "sealed group") and rng.random() < 0.5:
        edges = dict(enumerate((i, j, cost(rng)) for i, j, _ in edges.values() for _ in range(rng.randint(0, 2))))
        graph = Bipartite.from_edges(edges.values(), range(height), range(width))
    every = [ids for ids, _ in matchings({e: (i, ~j, c) for e, (i, j, c) in edges.items()})]
    size = max(map(len, every)) if partial else min(height, width)
    result = in_both_tiers(lambda: assignment(graph, maximize=maximize, partial=partial, algebra=algebra))
    check_optimum(result, algebra, {e: x[2] for e, x in edges.items()}, [x for x in every if len(x) == size], maximize)
    if result:
        result.verify()


@pytest.mark.parametrize("shape", [(90, 90), (60, 110), (110, 60)])
@pytest.mark.parametrize("family", ["uniform", "two costs", "products", "distances", "holes"])
def test_candidate_edges_reach_scipys_optimum(shape, family, monkeypatch):
    monkeypatch.setattr("matching._paths.small.CELLS", 0)
    all_rows = spy(monkeypatch, "matching._paths.engine.rows_of")
    rng = np.random.default_rng(1)
    matrix = {
        "uniform": rng.random(shape),
        "two costs": (rng.random(shape) < 0.98).astype(int),
        "products": np.multiply.outer(np.arange(shape[0]), np.arange(shape[1])),
        "distances": np.linalg.norm(rng.random((shape[0], 1, 2)) - rng.random((shape[1], 2)) ** 2, axis=2),
        "holes": np.where(rng.random(shape) < 0.6, X, rng.random(shape[1]) * rng.random((shape[0], 1))),
    }[family]
    result = in_both_tiers(lambda: assignment(matrix))
    assert len(all_rows) == 2 and all(len(rows.candidates.keys) < rows.width for rows in all_rows)
    assert matrix[result.rows, result.columns].sum() == pytest.approx(
        matrix[scipy.optimize.linear_sum_assignment(matrix)].sum()
    )
    result.verify()


@pytest.mark.parametrize("seed", range(6))
def test_a_large_partial_assignment_is_as_large_as_scipys_matching(tier, seed):
    matrix = scipy.sparse.random_array((300, 280 + 10 * seed), density=0.006, rng=seed, format="csr")
    result = assignment(matrix, partial=True)
    assert len(result.rows) == (scipy.sparse.csgraph.maximum_bipartite_matching(matrix) >= 0).sum()
    result.verify()
    with pytest.raises(Infeasible) as caught:
        assignment(matrix)
    side = matrix if matrix.shape[0] <= matrix.shape[1] else matrix.T.tocsr()
    assert len(set(side[list(caught.value.nodes)].indices)) < len(caught.value.nodes)


def test_inputs_that_other_solvers_get_wrong(tier):
    t = 2**53
    assert assignment([[t + 1, t], [t, t + 1]]).cost == 2 * t
    assert assignment(scipy.sparse.coo_array(([0, 1, 1, 0], ([0, 0, 1, 1], [0, 1, 0, 1])))).cost == 0
    assert assignment(np.ones((20, 20))).columns.tolist() == list(range(20))
    for matrix, rows, cost in [
        ([[X, 1, X], [X, 3, X], [2, X, 3]], (0, 1), 3),
        ([[X, X, 4], [X, X, X], [X, 4, X]], (1,), 8),
    ]:
        with pytest.raises(Infeasible) as caught:
            assignment(matrix)
        assert (caught.value.nodes, assignment(matrix, partial=True).cost) == (rows, cost)


def test_corrupted_certificates_and_worse_pairs_are_rejected():
    result = assignment([[4, 1, 9], [2, 0, 9]])
    duals = result.certificate
    for wrong, failure in [
        (evolve(duals, rows=duals.rows + 1), "negative reduced cost"),
        (evolve(duals, rows=duals.rows - 1), "positive reduced cost"),
        (evolve(duals, rows=duals.rows + 1, columns=duals.columns - 1), "not at its limit"),
    ]:
        with pytest.raises(VerificationError, match=failure):
            result.verify(wrong)
    for ids, cost, failure in [([0, 4], 4, "reduced cost"), ([1, 4], 1, "outside its limits")]:
        with pytest.raises(VerificationError, match=failure):
            evolve(result, edge_ids=np.array(ids), cost=cost).verify()
    partial = assignment([[1, X, X], [2, X, X], [X, 0, X]], partial=True)
    with pytest.raises(VerificationError, match="as large as can be"):
        evolve(partial, edge_ids=np.array([0]), cost=1).verify()


def test_a_reused_engine_gives_a_whole_result(monkeypatch, dense_only):
    monkeypatch.setenv("EDMONDS_TIER", "compiled")
    matrix = np.array([[4, 1, 3, 9], [2, 0, 5, 9], [3, 2, 2, 9]])
    assignment(matrix)
    for result in assignment(matrix), pickle.loads(pickle.dumps(assignment(matrix))):
        assert (result.rows.tolist(), result.columns.tolist()) == ([0, 1, 2], [1, 0, 2])
        assert result.edges == ((0, 1, 1), (1, 0, 2), (2, 2, 2))
        assert edmonds.to_scipy(result).shape == (3, 4)
        result.verify()


@pytest.mark.parametrize("forbidden", [np.s_[:], np.s_[0], np.s_[0, 0], np.s_[:, 1:]])
def test_forbidden_cells_leave_nothing_behind_for_the_next_matrix(tier, forbidden):
    matrix = np.arange(21.0).reshape(3, 7) ** 2
    spoiled = matrix.copy()
    spoiled[forbidden] = X
    assignment(spoiled, partial=True).verify()
    assert assignment(matrix).cost == 2**2 + 8**2 + 14**2


def test_a_reused_engine_passes_on_what_it_cannot_take(tier, monkeypatch):
    passed_on = spy(monkeypatch, "matching._assign.result.by_paths")
    assert assignment(np.eye(2)).cost == assignment(np.eye(2, dtype=int)).cost == 0
    assert assignment(np.array([[1, X], [2, 5]])).cost == 6 and not passed_on
    assert assignment(np.full((2, 2), 2**63 - 1)).cost == 2**64 - 2 and not passed_on
    assert assignment([[10**30, 3], [1, 10**30]]).cost == 4 and passed_on
    with pytest.raises(ValueError, match="NaN"):
        assignment(np.array([[1, math.nan], [2, 5]]))


@pytest.mark.parametrize("offset", [-1e9, 1e9])
@pytest.mark.parametrize("line", [np.s_[0, :], np.s_[:, 0]])
def test_an_offset_on_a_row_or_column_changes_no_pair(offset, line):
    for matrix in np.random.default_rng(0).random((10, 12, 12)):
        expected = scipy.optimize.linear_sum_assignment(matrix)[1]
        matrix[line] += offset
        result = in_both_tiers(lambda m=matrix: assignment(m))
        assert result.columns.tolist() == expected.tolist()
        result.verify()


def test_a_workspace_survives_an_interruption_and_a_solve_within_a_solve(monkeypatch, dense_only):
    def interrupt(report):
        assert assignment(np.eye(3)).cost == 0
        raise KeyboardInterrupt

    monkeypatch.setenv("EDMONDS_TIER", "compiled")
    matrix = np.multiply.outer(np.arange(300), np.arange(301))
    expected = assignment(matrix)
    with edmonds.progress(interrupt), pytest.raises(KeyboardInterrupt):
        for _ in range(100):
            assignment(matrix)
    assert assignment(matrix) == expected
