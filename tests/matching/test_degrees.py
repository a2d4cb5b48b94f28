import pickle
import random
from fractions import Fraction
from functools import partial

import numpy as np
import pytest
import scipy.sparse
from algebras import GROUPS, LIFTED, in_both_tiers, in_tier
from attrs import evolve
from brute import highs_optimum, subgraphs
from contests import check_optimum, mostly_contests, random_edges
from hypothesis import given
from hypothesis import strategies as st
from spying import spy

from costgraph import Between, Bipartite, Graph, Infeasible, Points, VerificationError
from matching import Potentials, ReducedDuals, degree_constrained_subgraph

CASES = GROUPS | LIFTED


@pytest.fixture
def by_reduction(monkeypatch):
    monkeypatch.setattr("matching._run.WORTH_DOUBLING", np.inf)


@pytest.mark.parametrize("name", ["sum", "floats", "huge", "ranked", "sealed group", "max", "product", "3 largest"])
@mostly_contests
@given(seed=st.integers(0, 2**32), bipartite=st.booleans())
def test_subgraphs_match_brute_force(name, seed, bipartite):
    rng, (algebra, cost, _) = random.Random(seed), CASES[name]
    n, edges = random_edges(rng, cost, most_nodes=3 if bipartite else 5, most_edges=8)
    graph = Bipartite.from_edges(edges, range(n), range(n)) if bipartite else Graph.from_edges(edges, range(n))
    low = [rng.choice([0, 0, 0, 1, 1, 1, 2]) for _ in range(n * (1 + bipartite))]
    high = [least + rng.choice([0, 1, 1, 2]) for least in low]
    degrees = (Between(low[:n], high[:n]), Between(low[n:], high[n:])) if bipartite else Between(low, high)
    capacities = rng.choice([1, None, [rng.choice([0, 1, 1, 2]) for _ in edges]])
    each = capacities if isinstance(capacities, list) else [capacities or 4] * len(edges)
    every = subgraphs({e: (u, v + n * bipartite, c) for e, (u, v, c) in enumerate(edges)}, each, low, high)
    result = in_both_tiers(lambda: degree_constrained_subgraph(graph, degrees, capacities=capacities, algebra=algebra))
    check_optimum(result, algebra, [edge[2] for edge in edges], every)
    if result:
        result.verify()


@pytest.mark.parametrize("bipartite", [False, True])
@pytest.mark.parametrize("seed", range(12))
def test_subgraphs_reach_the_optimum_of_highs(bipartite, seed, by_reduction):
    """Degrees go past the point where a general graph's ports need concentrators."""
    rng, n = np.random.default_rng(seed), 44
    matrix = rng.integers(-20 * (seed % 2), 60, (n, n))
    matrix = matrix if bipartite else matrix + matrix.T
    low = rng.integers(0, [4, 36][seed % 4 // 2], n * (1 + bipartite))
    high, capacity = low + rng.integers(0, 12, len(low)), [1, 2, 1][seed % 3]
    degrees = (Between(low[:n], high[:n]), Between(low[n:], high[n:])) if bipartite else Between(low, high)
    tails, heads = np.nonzero(np.ones((n, n))) if bipartite else np.triu_indices(n, 1)
    expected = highs_optimum((tails, heads + n * bipartite), matrix[tails, heads], (0, capacity), low, high)
    with in_tier("compiled"):
        result = degree_constrained_subgraph(matrix, degrees, capacities=capacity)
    assert result.cost == expected and isinstance(result.certificate, Potentials if bipartite else ReducedDuals)
    result.verify()


@pytest.mark.parametrize("name", ["sum", "floats", "huge", "ranked", "max", "product"])
def test_quotas_on_the_simplex_match_brute_force(name, monkeypatch):
    monkeypatch.setattr("matching._run.WORTH_SHIPPING", 0)
    monkeypatch.setenv("EDMONDS_TIER", "interpreted")
    answers, (algebra, cost, _) = spy(monkeypatch, "matching._run._by_simplex"), CASES[name]
    for rng in map(random.Random, range(40)):
        edges = [(rng.randrange(4), rng.randrange(2), cost(rng)) for _ in range(7)]
        low = [rng.choice([0, 0, 1]) for _ in range(4)] + [rng.randint(0, 3), 2]
        high = [least + rng.randint(0, 2) for least in low]
        each = [rng.randint(1, 2) for _ in edges]
        every = subgraphs({e: (u, v + 4, c) for e, (u, v, c) in enumerate(edges)}, each, low, high)
        graph, degrees = Bipartite.from_edges(edges, range(4), range(2)), (low[:4], high[:4], low[4:], high[4:])
        try:
            degrees = Between(*degrees[:2]), Between(*degrees[2:])
            result = degree_constrained_subgraph(graph, degrees, capacities=each, algebra=algebra)
            result.verify()
        except Infeasible:
            result = None
        check_optimum(result, algebra, [edge[2] for edge in edges], every)
    assert 10 < sum(x is not None for x in answers) < len(answers)


@pytest.mark.parametrize("is_turned", [False, True])
@pytest.mark.parametrize(("each", "slack", "sign"), [(1, 0, 1), (1, 9, 1), (2, 0, 1), (1, 0, -1)])
def test_quotas_reach_the_optimum_of_highs_whatever_the_dtype(each, slack, sign, is_turned, monkeypatch):
    rng, answers = np.random.default_rng(each), spy(monkeypatch, "matching._run._by_simplex")
    matrix, ends = rng.integers(0, 9, (260, 5)) + np.arange(5), np.indices((260, 5)).reshape(2, -1)
    low, high = (np.r_[[each] * 260, [52 * each + x] * 5] for x in (-slack, slack))
    best = sign * highs_optimum((ends[0], ends[1] + 260), sign * matrix.ravel(), (0, 1), low, high)
    degrees, results = (each, Between(low[260:], high[260:]))[:: 1 - 2 * is_turned], []
    for costs in (matrix, matrix / 4):
        costs = costs.T if is_turned else costs
        results.append(in_both_tiers(lambda x=costs: degree_constrained_subgraph(x, degrees, maximize=sign < 0)))
        results[-1].verify()
        assert results[-1].certificate.rows.dtype == costs.dtype
    assert results[0].cost == 4 * results[1].cost == best and np.array_equal(*(x.edge_ids for x in results))
    assert len(answers) == 4 and None not in answers


@pytest.mark.parametrize("form", [np.asarray, np.transpose, scipy.sparse.coo_array])
def test_only_quotas_that_bind_go_to_the_simplex(form, monkeypatch):
    answers, costs = (
        spy(monkeypatch, "matching._run._by_simplex"),
        np.random.default_rng(0).random((300, 3)) + [1, 1, 2],
    )
    degrees = (1, Between(0, 200))[:: -1 if form is np.transpose else 1]
    assert degree_constrained_subgraph(form(costs), degrees).cost == pytest.approx(costs.min(axis=1).sum())
    assert not answers
    degree_constrained_subgraph(form(costs), degrees, maximize=True).verify()
    assert len(answers) == 1


def test_quotas_that_cannot_be_met_name_the_row_at_fault(monkeypatch):
    answers, costs = spy(monkeypatch, "matching._run._by_simplex"), np.ones((300, 3))
    costs[17] = np.inf
    with pytest.raises(Infeasible, match="row 17 must have 1 edge in all, but the columns can give only 0"):
        degree_constrained_subgraph(costs, (1, Between(0, 200)))
    assert answers == [None]


@pytest.fixture
def by_candidates(monkeypatch):
    """The restricted problems, which start from so few cells that pricing has work to do."""
    monkeypatch.setattr("matching._cells.WORTH_PRICING", 0)
    monkeypatch.setattr("matching._cells.SPARE_EDGES", 0)
    monkeypatch.setattr("matching._cells._SWEEPS", 1)
    return spy(monkeypatch, "matching._cells.on_candidates")


@pytest.mark.parametrize("seed", [0, 3, 4, 9, 14, 16, 20, 21])
def test_candidate_cells_give_the_optimum_of_highs_or_show_that_there_is_none(seed, by_candidates, monkeypatch):
    rng, n, sign, capacity = np.random.default_rng(seed), 22, (1, -1, 1)[seed % 3], 1 + seed // 2 % 2
    matrix = rng.integers(-4 * (seed % 2), 9, (n, n)) + rng.integers(0, 20, n)
    absent = np.triu(rng.random((n, n)) < (0, 0.3, 0.8)[seed // 8])
    matrix, absent = matrix + matrix.T, absent | absent.T
    low, ends = rng.integers(0, 4, n), np.nonzero(np.triu(~absent, 1))
    high, results = low + rng.integers(0, 3, n) * (seed % 4 > 0), []
    for costs in (matrix, matrix / 4, matrix.astype(object) * Fraction(1, 4)):
        costs = np.ma.masked_array(costs, absent)
        solve = partial(degree_constrained_subgraph, costs, Between(low, high), capacities=capacity, maximize=sign < 0)
        results.append(in_both_tiers(solve))
    best = highs_optimum(ends, sign * matrix[ends], (0, capacity), low, high)
    assert (best is None) == (results[0] is None) == (results[1] is None) == (results[2] is None)
    if best is not None:
        assert results[0].cost == 4 * results[1].cost == 4 * results[2].cost == sign * best and len(by_candidates) > 6
        assert results[0].edge_ids.tolist() == results[1].edge_ids.tolist() == results[2].edge_ids.tolist()
        for result in results:
            pickle.loads(pickle.dumps(result)).verify()


def test_a_cheap_cell_outside_the_candidates_is_found_by_the_verifier(by_candidates):
    matrix = np.random.default_rng(0).integers(1, 99, (30, 30))
    result = degree_constrained_subgraph(matrix := matrix + matrix.T, 2)
    row, column = divmod(np.setdiff1d(np.flatnonzero(np.triu(matrix, 1)), result._request["candidates"])[0], 30)
    matrix[row, column] = matrix[column, row] = -999
    with pytest.raises(VerificationError, match="cheaper than the duals allow"):
        evolve(result, graph=Graph.from_matrix(matrix)).verify()


def test_an_edge_used_twice_is_listed_twice(tier):
    result = degree_constrained_subgraph([("a", "b", 3)], {"a": 2, "b": Between(1, None)}, capacities=None)
    assert (result.cost, result.edges) == (6, (("a", "b", 3),) * 2)


def test_a_hub_with_many_neighbours_is_no_trouble(by_reduction):
    leaves = 4000  # joining its ports and copies directly would take 8 million edges
    graph = Graph.from_arrays(np.zeros(leaves, int), np.arange(1, leaves + 1), np.arange(leaves))
    with in_tier("compiled"):
        result = degree_constrained_subgraph(graph, Between([2000] + [0] * leaves, [2000] + [1] * leaves))
    assert result.cost == sum(range(2000))
    assert len(result._problem().reduction.tails) < 50 * leaves


def test_impossible_and_oversized_degrees_are_explained():
    triangle = [(0, 1, 1), (1, 2, 1), (2, 0, 1)]
    with pytest.raises(Infeasible, match="0, 1, 2 cannot all be met"):
        degree_constrained_subgraph(triangle, 1)
    with pytest.raises(Infeasible, match="columns 0, 1, 2 must have 6 edges in all, but the rows can give only 4"):
        degree_constrained_subgraph(np.ones((2, 3)), 2)
    with pytest.raises(ValueError, match="the limit is 50,000,000"):
        degree_constrained_subgraph(triangle, 10**9, capacities=None)
    with pytest.raises(ValueError, match="degree of 2 is missing"):
        degree_constrained_subgraph(triangle, {0: 1, 1: 1})


def test_a_huge_upper_degree_that_cannot_bind_is_no_obstacle(tier):
    result = degree_constrained_subgraph(np.ones((2, 3)), (Between(0, 10**30), Between(1, None)))
    assert result.cost == 3
    result.verify()


@pytest.mark.parametrize(
    ("size", "degrees", "capacities"), [(4, 5000, None), (9, 5000, 1000), (60, Between(0, 5000), 1)]
)
def test_high_degrees_need_no_reduction(size, degrees, capacities, monkeypatch):
    monkeypatch.delattr("matching._pose.reduce_to_matching")
    monkeypatch.setenv("EDMONDS_TIER", "interpreted")
    matrix = np.random.default_rng(0).integers(-50, 50, (size, size))
    matrix, ends = matrix + matrix.T, np.triu_indices(size, 1)
    result = degree_constrained_subgraph(matrix, degrees, capacities=capacities)
    low = np.full(size, 0 if isinstance(degrees, Between) else 5000)
    assert result.cost == highs_optimum(ends, matrix[ends], (0, capacities or 5000), low, np.full(size, 5000))
    result.verify()
    with pytest.raises(VerificationError, match="reduced cost|not at its limit"):
        result.verify(evolve(result.certificate, rows=result.certificate.rows + 1000))


@pytest.mark.parametrize("name", ["sum", "floats", "ranked", "max"])
def test_doubling_matches_brute_force_or_leaves_half_edges_to_the_reduction(name, monkeypatch):
    monkeypatch.setattr("matching._run.WORTH_DOUBLING", 0)
    monkeypatch.setattr("matching._run.DIRECT", 0)
    monkeypatch.setenv("EDMONDS_TIER", "interpreted")
    answers, (algebra, cost, _) = spy(monkeypatch, "matching._run._by_doubling"), CASES[name]
    for rng in map(random.Random, range(60)):
        n, edges = random_edges(rng, cost, most_nodes=5, most_edges=8)
        low = [rng.randint(0, 2) for _ in range(n)]
        high = [least + rng.randint(0, 1) for least in low]
        every = subgraphs(dict(enumerate(edges)), [2] * len(edges), low, high)
        try:
            graph = Graph.from_edges(edges, range(n))
            result = degree_constrained_subgraph(graph, Between(low, high), capacities=2, algebra=algebra)
            result.verify()
        except Infeasible:
            result = None
        check_optimum(result, algebra, [edge[2] for edge in edges], every)
    assert len(answers) / 3 < sum(x is not None for x in answers) < len(answers)


@pytest.mark.parametrize(("counts", "most"), [((3000,), 2999), ((900, 3000), 3000)])
def test_an_impossible_degree_is_refused_before_any_points_are_searched(counts, most, monkeypatch):
    monkeypatch.delattr("matching._points.with_pairs")
    points = Points(*(np.random.default_rng(0).random((count, 2)) for count in counts))
    with pytest.raises(Infeasible, match=f"0 must have 5000 edges, but can have only {most}"):
        degree_constrained_subgraph(points, 5000)
