"""Matrices on which floats alone would err. Their answers are the exact optima."""

import itertools
import math
import sys
from fractions import Fraction

import numpy as np
import pytest
from algebras import in_tier
from spying import spy

from costgraph import Bipartite, Infeasible
from matching import assign_batch, assignment, ranked_assignments


def gated(rng, shape, gate):
    return np.where(rng.random(shape) < 1 - 1.5 / max(shape), gate, rng.random(shape))


def likelihoods(rng, shape):
    gaps = rng.random((shape[0], 1, 2)) - rng.random((shape[1], 2))
    return -np.exp(-(gaps**2).sum(axis=2) * rng.choice([100, 1000, 10_000]))


def near_the_ends(rng, shape):
    return rng.choice([-(2**63), 0, 2**62 + 1, sys.maxsize - 3], shape) + rng.integers(0, 4, shape)


KINDS = {
    "gated": lambda rng, shape: gated(rng, shape, rng.choice([1e9, 1e9 / 7, 1e18, 1e300])),
    "the largest float": lambda rng, shape: gated(rng, shape, sys.float_info.max),
    "likelihoods": likelihoods,
    "any size": lambda rng, shape: rng.normal(size=shape) * 10.0 ** rng.integers(-320, 290, shape),
    "ties at every size": lambda rng, shape: rng.choice([-1e40, 1e20, 1, 2, 0.1, 1e-30, -5e-324, 0, math.inf], shape),
    "last places": lambda rng, shape: 2.0**70 + rng.integers(0, 9, shape) * 2.0**18,
    "long integers": near_the_ends,
    "integers with a stand-in": lambda rng, shape: np.where(
        rng.random(shape) < 0.7, sys.maxsize, rng.integers(0, 9, shape)
    ),
}


def worth(matrix, rows, columns, limit):
    return sum(Fraction(matrix.item(i, j)) - Fraction(limit or 0) for i, j in zip(rows, columns))


def every_worth(matrix, limit):
    height, width = matrix.shape
    for size in range(min(height, width) * (limit is None), min(height, width) + 1):
        for rows in itertools.combinations(range(height), size):
            for columns in itertools.permutations(range(width), size):
                if all(math.isfinite(matrix[cell]) for cell in zip(rows, columns)):
                    yield worth(matrix, rows, columns, limit)


@pytest.mark.parametrize("kind", KINDS)
def test_a_refined_assignment_is_the_exact_optimum_in_both_tiers(kind, monkeypatch):
    refined, rng = spy(monkeypatch, "matching._paths.refinement.Refinement.shrink"), np.random.default_rng(0)
    problems = []
    for turn in range(60):
        matrix = KINDS[kind](rng, tuple(rng.integers(2, 6, 2)))
        limit = float(rng.choice(matrix[np.isfinite(matrix)])) / 2 if turn % 3 == 0 else None
        with in_tier("interpreted"):
            try:
                result = assignment(matrix, limit=limit)
            except Infeasible:
                assert not list(every_worth(matrix, limit))
                continue
            if result._proof is None:
                assert worth(matrix, result.rows, result.columns, limit) == min(every_worth(matrix, limit))
            result.verify()
        problems.append((matrix, limit, result))
    assert len(refined) > 3
    monkeypatch.undo()
    with in_tier("compiled"):
        for matrix, limit, result in problems:
            assert assignment(matrix, limit=limit) == result
            (columns,) = assign_batch([matrix], limit=limit)
            assert columns[result.rows].tolist() == result.columns.tolist()
            if matrix.dtype == float:
                turned = assignment(-matrix, maximize=True, limit=None if limit is None else -limit)
                assert turned.edge_ids.tolist() == result.edge_ids.tolist()


@pytest.mark.parametrize("kind", ["gated", "likelihoods", "any size", "long integers"])
@pytest.mark.parametrize("shape", [(40, 40), (25, 45)])
def test_refinement_agrees_with_the_paths_on_exact_numbers(kind, shape):
    matrix = KINDS[kind](np.random.default_rng(1), shape)
    with in_tier("compiled"):
        result = assignment(matrix)
    with in_tier("interpreted"):
        exact = assignment(Bipartite.from_edges((*cell, Fraction(matrix.item(cell))) for cell in np.ndindex(shape)))
    assert result._proof is None and worth(matrix, result.rows, result.columns, None) == exact.cost


def test_stand_ins_that_are_not_paid_need_no_refinement(tier):
    matrix = np.random.default_rng(0).integers(0, 100, (12, 12))
    allowed = matrix % 4 > 0
    result = assignment(np.where(allowed, matrix, sys.maxsize))
    assert result._proof is not None and result.cost == assignment(np.ma.array(matrix, mask=~allowed)).cost
    result.verify()


@pytest.mark.parametrize("stand_in", [1e9, 1e300, sys.maxsize, 10**30])
def test_a_ranking_with_stand_ins_stays_on_machine_numbers(stand_in, tier, monkeypatch):
    monkeypatch.delattr("matching._assign.ranking._beside_infinity")
    rng = np.random.default_rng(2)
    matrix = rng.random((5, 5)) if isinstance(stand_in, float) else rng.integers(0, 99, (5, 5)).astype(object)
    matrix[rng.random((5, 5)) < 0.6] = matrix[0] = stand_in
    found = [worth(matrix, x.rows, x.columns, None) for x in ranked_assignments(matrix)]
    assert found == sorted(every_worth(matrix, None))


def test_a_large_matrix_takes_the_dense_search_only_if_it_defeats_candidate_edges(tier, monkeypatch):
    monkeypatch.setattr("matching._paths.small.CELLS", 100)
    by_paths, (ones, others) = (
        spy(monkeypatch, "matching._assign.result.by_paths"),
        np.random.default_rng(0).random((2, 30)),
    )
    ones, others = (ones * 10**4).astype(int), (others * 10**4).astype(int)
    line = abs(ones[:, None] - others)
    forms = line, line / 2, line.astype(np.int32), line * Fraction(1, 3), np.ma.array(line, mask=line < 0)
    results = [assignment(x) for x in forms]
    assert results[0].cost == abs(np.sort(ones) - np.sort(others)).sum() and not by_paths
    assert len({x.edge_ids.tobytes() for x in results}) == 1
    results[0].verify()
    for matrix in (
        np.sqrt(line),
        line % 3,
        line**3 / 7,
        -np.exp(-((line / 500) ** 2)),
        np.where(line < 999, line, 1e9),
    ):
        assignment(matrix)
    assert len(by_paths) == 2


def test_a_ranking_that_floats_cannot_hold_is_interpreted_without_a_failed_compilation(tier):
    matrix = np.random.default_rng(0).integers(0, 10**18, (4, 4))
    results = list(ranked_assignments(matrix))
    assert [x.cost for x in results] == sorted(every_worth(matrix, None)) and not results[-1].compiled


def test_an_auction_is_not_misled_by_many_stand_ins(monkeypatch):
    monkeypatch.setattr("matching._paths.small.CELLS", 0)
    auctions, rng = spy(monkeypatch, "matching._paths.auction.starting_prices"), np.random.default_rng(0)
    matrix = np.where(rng.random((80, 80)) < 0.3, 1e18, np.outer(*rng.random((2, 80))))
    with in_tier("interpreted"):
        assignment(matrix).verify()
    assert len(auctions) == 1 and abs(auctions[0][0]).max() < 100


def test_a_tiny_paid_cost_leaves_a_ranking_on_floats_unless_results_nearly_tie(monkeypatch):
    rankings, matrix = spy(monkeypatch, "matching._assign.ranking._ByPrices"), np.random.default_rng(0).random((4, 4))
    for tiny in ([[1e-30, 0.9], [0.7, 0.5]], [[1e-30, 3e-30], [2e-30, 5e-30]]):
        matrix[:2, :2] = tiny
        with in_tier("interpreted"):
            found = [worth(matrix, x.rows, x.columns, None) for x in ranked_assignments(matrix)]
        assert found == sorted(every_worth(matrix, None))
    assert [x.is_inexact for x in rankings] == [False, True, False]
