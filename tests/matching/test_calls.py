"""Assignments as people call them: small and varied, limited, in batches, sparse and contended."""

import math
import pickle
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction

import numpy as np
import pytest
import scipy.sparse.csgraph
from algebras import in_both_tiers, in_tier
from attrs import evolve
from brute import matchings
from contests import count_draw, mostly_contests
from scipy.optimize import linear_sum_assignment
from scipy.spatial.distance import cdist
from spying import spy

from algebra import Lexicographic, Max, Sum
from arborescence import decode_dependencies, minimum_arborescence
from costgraph import Bipartite, Infeasible, VerificationError
from matching import assign_batch, assignment, minimum_matching


def refuse(*arguments):
    """In place of the paths, which word the reason if the dense search finds no assignment."""
    raise Infeasible("the dense search found none")


def drawn(rng, most, sign=1):
    """Floats or ties, at times with forbidden cells."""
    shape, kind = rng.integers(1, most + 1, 2), rng.integers(4)
    matrix = rng.random(shape, np.float32) if kind == 0 else rng.integers(-3, 6, shape)
    return matrix if kind < 2 else np.where(rng.random(shape) < 0.2 * kind, sign * math.inf, matrix / kind)


@pytest.mark.parametrize("maximize", [False, True])
def test_a_stream_of_shapes_agrees_with_scipy(maximize, monkeypatch):
    monkeypatch.setattr("matching._assign.result.by_paths", refuse)
    rng = np.random.default_rng(0)
    for most in [4] * 150 + [25] * 60:
        matrix = drawn(rng, most, -1 if maximize else 1)
        result = in_both_tiers(lambda m=matrix: assignment(m, maximize=maximize))
        if result is None:
            with pytest.raises(ValueError, match="infeasible"):
                linear_sum_assignment(matrix, maximize)
        else:
            assert result.cost == pytest.approx(matrix[linear_sum_assignment(matrix, maximize)].sum(dtype=float))
            assert isinstance(result.cost, int) == (matrix.dtype.kind == "i")
            result.verify()


DOORS = {
    "matrix": lambda x: x,
    "list": lambda x: Bipartite.from_arrays(*np.indices(x.shape).reshape(2, -1), x.ravel(), x.shape),
}


@pytest.mark.parametrize("door", DOORS)
@pytest.mark.parametrize("sign", [1, -1])
@mostly_contests
def test_a_limit_matches_brute_force(door, sign):
    rng = np.random.default_rng(1)
    for limit in [0.5, 2, -1, 1e30] * 20:
        matrix = drawn(rng, 4, sign)
        costs, width = matrix.ravel().tolist(), matrix.shape[1]
        cells = {e: (e // width, -1 - e % width, x) for e, x in enumerate(costs) if math.isfinite(x)}

        def saving(ids, costs=costs, limit=limit):
            return sign * sum(Fraction(costs[e]) - Fraction(limit) for e in ids)

        with in_tier("compiled" if limit == 0.5 and (door, sign) != ("list", -1) else "interpreted"):
            result = assignment(DOORS[door](matrix), limit=limit, maximize=sign < 0)
        count_draw(len({saving(ids) for ids, _ in matchings(cells)}) > 1)
        assert float(saving(result.edge_ids) - min(saving(ids) for ids, _ in matchings(cells))) < 1e-9
        assert result.cost == pytest.approx(sum(costs[e] for e in result.edge_ids))
        pickle.loads(pickle.dumps(result)).verify()


def test_a_limit_is_not_solving_and_then_dropping(tier):
    result = assignment([[0.2, 0.5], [0.6, 0.9]], limit=0.7)
    assert (result.edges, result.unmatched_rows, result.unmatched_columns) == (((0, 0, 0.2),), (1,), (1,))
    with pytest.raises(VerificationError):
        evolve(result, edge_ids=np.array([1, 2]), cost=1.1).verify()
    assert assignment([[1, 9]], limit=math.inf).edges == ((0, 0, 1),)


def test_a_limit_under_other_algebras_and_bad_limits():
    pairs = [[(0, 5), (1, 0)], [(1, 2), (2, 0)]]
    result = assignment(pairs, limit=(1, 3), algebra=Lexicographic(Sum(), Sum()))
    assert result.cost == (0, 5)
    result.verify()
    with pytest.raises(TypeError, match="every edge counts"):
        assignment([[1]], limit=2, algebra=Max())
    with pytest.raises(ValueError, match="the limit is nan"):
        assignment([[1]], limit=math.nan)
    with pytest.raises(ValueError, match="either partial"):
        assignment([[1]], limit=2, partial=True)


@pytest.mark.parametrize("limit", [None, 0.1])
def test_a_padded_batch_equals_a_loop(tier, limit, monkeypatch):
    handed_on = spy(monkeypatch, "matching._assign.api.assignment")
    rng, count = np.random.default_rng(2), 9000 if tier == "compiled" else 40
    batch, shapes = rng.random((count, 9, 7)), rng.integers(0, 8, (count, 2))
    batch[5, 0], shapes[5] = 1e30 if limit is None else -1e30, 3  # which exceeds the tolerance on floats
    batch[6, 0], shapes[6] = 1e308, 3  # which is too large for the workspace
    batch[np.arange(9) >= shapes[:, :1]] = math.nan
    columns = assign_batch(batch, shapes=shapes, limit=limit, threads=2)
    assert 0 < len(handed_on) < count / 10
    for k in {5, 6, *range(0, count, count // 40)}:
        result = assignment(batch[k, : shapes[k, 0], : shapes[k, 1]], limit=limit)
        assert np.flatnonzero(columns[k] >= 0).tolist() == result.rows.tolist()
        assert columns[k, result.rows].tolist() == result.columns.tolist()


def test_a_batch_takes_lists_and_names_the_matrix_at_fault():
    found = assign_batch([[[1, 2], [2, 9]], np.ones((0, 3)), [[Fraction(1), 2]]], maximize=True)
    assert [x.tolist() for x in found] == [[0, 1], [], [1]]
    assert assign_batch(np.ones((0, 2, 2))).shape == (0, 2)
    with pytest.raises(Infeasible, match="in matrix 1"):
        assign_batch([[[1]], [[math.inf]]])
    with pytest.raises(ValueError, match="in matrix 2.*NaN"):
        assign_batch(np.array([1, 2, math.nan]).reshape(3, 1, 1))
    with pytest.raises(ValueError, match="matrix 0 has the shape"):
        assign_batch(np.ones((1, 2, 2)), shapes=[(3, 1)])
    with pytest.raises(ValueError, match="assign_batch"):
        assignment(np.ones((2, 3, 3)))


@pytest.fixture
def auctions(monkeypatch):
    monkeypatch.setattr("matching._paths.small.CELLS", 0)
    return spy(monkeypatch, "matching._paths.auction.starting_prices")


@pytest.mark.parametrize("width", [110, 125])
@pytest.mark.parametrize("unit", [None, 1000, -(10**6)])
def test_contended_columns_reach_scipys_optimum_after_an_auction(auctions, width, unit):
    rng, maximize = np.random.default_rng(3), unit is not None and unit < 0
    matrix = cdist(rng.random((110, 2)), rng.random((width, 2)) + 0.5, "sqeuclidean")
    matrix = matrix if unit is None else (matrix * unit).astype(int)
    hidden = np.ma.masked_where(rng.random(matrix.shape) < 0.05, matrix)
    result = in_both_tiers(lambda: assignment(hidden, maximize=maximize))
    pairs = linear_sum_assignment(hidden.filled(-(10**9) if maximize else 10**9), maximize)
    assert result.cost == pytest.approx(matrix[pairs].sum(), rel=1e-12)
    assert len(auctions) == 2 and auctions[0] is not None
    result.verify()


@pytest.mark.parametrize("is_feasible", [True, False])
def test_a_sparse_graph_reaches_the_optimum_whether_or_not_the_auction_ends(auctions, is_feasible):
    rng, n = np.random.default_rng(4), 1500
    rows, columns = np.repeat(np.arange(n), 6), rng.integers(n, size=6 * n)
    columns[::6] = rng.permutation(n)
    columns[-12:] = columns[-12:] if is_feasible else 0
    costs = scipy.sparse.csr_array((rng.integers(1, 1000, 6 * n), (rows, columns)))
    with in_tier("compiled"):
        result = assignment(costs, partial=True)
        assert result.cost == minimum_matching(Bipartite.from_matrix(costs), cardinality="maximum").cost
    assert [x is not None for x in auctions[:1]] == [is_feasible]
    result.verify()


@pytest.mark.parametrize("bad", [math.nan, -math.inf])
def test_a_workspace_whose_first_problem_is_refused_names_the_cause(bad, monkeypatch):
    monkeypatch.setenv("EDMONDS_TIER", "interpreted")
    matrix = np.array([[1.0, bad], [bad, 3.0]])
    calls = [
        lambda: assign_batch(matrix[None]),
        lambda: assignment(matrix),
        lambda: minimum_matching(matrix, cardinality="perfect"),
        lambda: minimum_arborescence(matrix, 0),
        lambda: decode_dependencies(-matrix[None]),
    ]
    for call in calls:
        with ThreadPoolExecutor(1) as thread, pytest.raises(ValueError, match="nan|NaN|inf"):
            thread.submit(call).result()  # a new thread has no workspace yet
