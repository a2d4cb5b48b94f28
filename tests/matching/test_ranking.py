"""Ranked assignments, and required and forbidden pairs, against enumeration."""

import itertools
import pickle
from fractions import Fraction

import numpy as np
import pytest
from contests import count_draw, mostly_contests
from spying import spy

from algebra import KLargest, Max, Min, Sum
from costgraph import Bipartite, Infeasible
from matching import assignment, ranked_assignments


def instances(count, least=1):
    """The input, and its edges by id. Lists may have parallel edges."""
    for seed in range(count):
        rng = np.random.default_rng(seed)
        shape = rng.integers(least if seed % 5 else 1, 5, 2)
        matrix = rng.integers(-2, 4, shape) if seed % 2 else rng.integers(0, 40, shape) / 8
        edges = [(*cell, matrix[cell].item()) for cell in np.ndindex(*shape)]
        if seed % 3 == 0:
            edges = [edges[k] for k in rng.choice(len(edges), len(edges), replace=seed % 4 == 0)][
                : 1 + len(edges) * 3 // 4
            ]
            matrix = Bipartite.from_edges(edges)
            shape = matrix.shape
        yield matrix, edges, min(shape)


def matchings(edges, sizes):
    for size in sizes:
        for ids in itertools.combinations(range(len(edges)), size):
            if len({edges[k][0] for k in ids}) == len({edges[k][1] for k in ids}) == size:
                yield ids


def edges_of(edges, ids):
    return [edges[k][2] for k in ids]


def check_ranking(count, algebra, limit, key, maximize):
    for given, edges, size in instances(count):
        every = list(matchings(edges, [size] if limit is None else range(size + 1)))
        if not every:
            with pytest.raises(Infeasible):
                ranked_assignments(given, algebra=algebra)
            continue
        results = list(ranked_assignments(given, maximize=maximize, limit=limit, algebra=algebra))
        found = [tuple(result.edge_ids.tolist()) for result in results]
        assert sorted(found) == sorted(every)
        keys = [key(edges_of(edges, ids) + [limit] * (size - len(ids))) for ids in found]
        assert keys == sorted(keys, reverse=maximize)
        for result in results[:: 1 + len(results) // 4]:
            pickle.loads(pickle.dumps(result)).verify()


@pytest.mark.parametrize("maximize", [False, True])
@pytest.mark.parametrize("limit", [None, 2])
def test_sums_come_in_order_and_verify(limit, maximize, monkeypatch):
    monkeypatch.setenv("EDMONDS_TIER", "interpreted")
    by_prices = spy(monkeypatch, "matching._assign.ranking._ByPrices")
    check_ranking(30, Sum(), limit, sum, maximize)
    assert 15 < len(by_prices) < 30  # the others have parallel edges


def leximax(costs):
    return sorted(costs, reverse=True)


@pytest.mark.parametrize("maximize", [False, True])
@pytest.mark.parametrize(
    ("algebra", "limit", "key"),
    [(Max(), None, max), (Min(), None, min), (KLargest(), None, leximax), (KLargest(), 2, leximax)],
)
def test_other_algebras_come_in_order_and_verify(algebra, limit, key, maximize, monkeypatch):
    monkeypatch.setenv("EDMONDS_TIER", "interpreted")
    check_ranking(7, algebra, limit, key, maximize)


def test_stand_ins_do_not_spoil_the_order(monkeypatch):
    rankings = spy(monkeypatch, "matching._assign.ranking._ByPrices")
    matrix = np.random.default_rng(0).random((4, 4))
    matrix[0], matrix[1, 2] = 1e18, 1e17
    totals = [sum(Fraction(cost) for *_, cost in result.edges) for result in ranked_assignments(matrix)]
    assert totals == sorted(totals) and len(totals) == 24
    assert [x.is_inexact for x in rankings] == [True, False]


def test_compiled_and_interpreted_rankings_agree_with_enumeration(monkeypatch):
    matrix, found = np.random.default_rng(1).integers(0, 9, (6, 7)), []
    for tier in ("compiled", "interpreted"):
        monkeypatch.setenv("EDMONDS_TIER", tier)
        found.append(list(itertools.islice(ranked_assignments(matrix), 400)))
    every = sorted(matrix[range(6), columns].sum() for columns in itertools.permutations(range(7), 6))
    assert found[0] == found[1] and found[0][0].compiled and [result.cost for result in found[0]] == every[:400]


@pytest.mark.parametrize("options", [{}, {"partial": True}, {"limit": 1}])
@mostly_contests
def test_required_and_forbidden_pairs(options, monkeypatch):
    monkeypatch.setenv("EDMONDS_TIER", "interpreted")
    for seed, (given, edges, size) in enumerate(instances(80, least=3)):
        must, never = np.random.default_rng(seed).integers(len(edges), size=2).tolist()
        every = [
            ids for ids in matchings(edges, range(size + 1) if options else [size]) if must in ids and never not in ids
        ]
        count_draw(len({sum(edges_of(edges, ids)) for ids in every}) > 1)
        if not every:
            with pytest.raises(Infeasible):
                assignment(given, required=[must], forbidden=[never], **options)
            continue
        keys = {
            ids: (-len(ids) * ("partial" in options), sum(edges_of(edges, ids)) - len(ids) * options.get("limit", 0))
            for ids in every
        }
        result = assignment(given, required=[must], forbidden=[never], **options)
        assert keys[tuple(result.edge_ids.tolist())] == min(keys.values())
        pickle.loads(pickle.dumps(result)).verify()


def test_pairs_are_named_by_labels():
    jobs = Bipartite.from_edges([("ann", "x", 1), ("ann", "y", 5), ("bob", "x", 2), ("bob", "y", 3), ("bob", "z", 9)])
    assert assignment(jobs, required=[("ann", "y")], forbidden=[("bob", "x", 2)]).cost == 14
    with pytest.raises(Infeasible, match="another required"):
        assignment(jobs, required=[("ann", "x"), ("ann", "y")])
    with pytest.raises(ValueError, match="no edge"):
        assignment(jobs, forbidden=[("ann", "z")])


@pytest.mark.parametrize("most", [30, 10**6])
def test_the_ranking_by_prices_agrees_with_solving_each_child_afresh(tier, most, monkeypatch):
    matrix = np.random.default_rng(most).integers(most, size=(9, 10))
    by_prices = spy(monkeypatch, "matching._assign.ranking._ByPrices")
    first = list(itertools.islice(ranked_assignments(matrix), 60))
    monkeypatch.setattr("matching._assign.ranking._Whole.square", lambda whole: None)
    assert [x.cost for x in first] == [x.cost for x in itertools.islice(ranked_assignments(matrix), 60)]
    assert len({x.edge_ids.tobytes() for x in first}) == 60 and len(by_prices) == 1
