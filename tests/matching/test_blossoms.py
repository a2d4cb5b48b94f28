import math
import pickle
import random
from fractions import Fraction

import brute
import networkx as nx
import numpy as np
import pytest
from algebras import GROUPS, LIFTED, MONOIDS, in_both_tiers, in_tier
from attrs import asdict, evolve
from brute import matchings
from contests import check_optimum, mostly_contests, random_edges
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial import KDTree
from spying import spy

from algebra import Sum
from algebra._shared import directed
from costgraph import Bipartite, CostError, Graph, Infeasible, VerificationError
from matching import maximum_matching, minimum_matching
from matching._blossom.numbering import LARGE, REGION, local_numbering, region_size
from matching._blossom.small import NODES, small_matching
from matching._pose import SMALL_EDGES
from matching._read import matching_of

CARDINALITIES = ["any", "maximum", "perfect"]
CASES = GROUPS | LIFTED


@pytest.fixture
def no_workspace(monkeypatch):
    monkeypatch.setattr("matching._pose.SMALL_EDGES", 0)


@pytest.mark.parametrize(
    ("name", "maximize"), [(name, name in ("floats", "huge", "min")) for name in CASES] + [("sum", True), ("max", True)]
)
@mostly_contests
@given(seed=st.integers(0, 2**32))
def test_matchings_match_brute_force(name, maximize, seed):
    algebra, cost, _ = CASES[name]
    n, edges = random_edges(random.Random(seed), cost, most_nodes=8, most_edges=20, step=2)
    graph, every = Graph.from_edges(edges, range(n)), matchings(dict(enumerate(edges)))
    solve = maximum_matching if maximize else minimum_matching
    for cardinality, least in zip(CARDINALITIES, (0, max(len(nodes) for _, nodes in every), n)):
        result = in_both_tiers(lambda c=cardinality: solve(graph, cardinality=c, algebra=algebra))
        solutions = [ids for ids, nodes in every if len(nodes) >= least]
        check_optimum(result, algebra, [edge[2] for edge in edges], solutions, maximize)
        if result:
            result.verify()


@pytest.mark.parametrize("cardinality", CARDINALITIES)
@pytest.mark.parametrize("unit", [1, 0.1])
def test_certificates_hold_on_1000_nodes_with_few_distinct_weights(cardinality, unit, no_workspace):
    blossoms = 0
    for seed in range(60):
        rng = np.random.default_rng(seed)
        tails = rng.integers(1000, size=rng.choice([1200, 2000, 5000]))
        heads = (tails + rng.integers(1, rng.choice([6, 30, 1000]), len(tails))) % 1000
        tails, heads = np.r_[tails, 0:1000:2], np.r_[heads, 1:1000:2]
        costs = unit * rng.integers(rng.choice([1, 20]), rng.choice([22, 24]), len(tails))
        keep = slice(None) if cardinality == "perfect" else slice(-500)
        with in_tier("compiled"):
            result = maximum_matching(
                Graph.from_arrays(tails[keep], heads[keep], costs[keep], 1000), cardinality=cardinality
            )
        result.verify()
        blossoms += len(result.certificate.set_duals)
    assert blossoms > 500


def neighbours(rng, n, k):
    """Edges from each of n random points to its k nearest, with their lengths in units of the points' spacing."""
    points = rng.random((n, 2)) * n**0.5
    lengths, heads = KDTree(points).query(points, range(2, k + 2))
    return np.repeat(np.arange(n), k), heads.ravel(), lengths.ravel()


@pytest.mark.parametrize("name", GROUPS)
def test_tiny_regions_give_proven_optima_in_both_tiers(name, no_workspace, monkeypatch):
    (algebra, cost, _), sizes = GROUPS[name], []
    for seed in range(6):
        rng, n = random.Random(seed), 40 + 10 * seed
        tails, heads, _ = neighbours(np.random.default_rng(seed), n, 2 + seed % 3)
        graph = Graph.from_edges([(u, v, cost(rng)) for u, v in zip(tails.tolist(), heads.tolist())], range(n))
        is_perfect = 2 * len(nx.max_weight_matching(nx.Graph(zip(tails, heads)))) == n
        monkeypatch.setattr("matching._blossom.numbering.LARGE", 0)
        monkeypatch.setattr("matching._blossom.numbering.REGION", 4)
        monkeypatch.setattr(
            "matching._blossom.engine.region_size", lambda *_, size=1 + seed % 4: sizes.append(size) or size
        )
        for rule in CARDINALITIES:
            result = in_both_tiers(lambda g=graph, c=rule: minimum_matching(g, cardinality=c, algebra=algebra))
            assert bool(result) == (is_perfect or rule != "perfect")
            if result:
                result.verify()
    assert set(sizes) == {1, 2, 3, 4}


@pytest.mark.parametrize("cardinality", CARDINALITIES)
@pytest.mark.parametrize("scale", [3, 1000, -1000, 1.0])
def test_certificates_hold_where_numbering_and_regions_start(cardinality, scale, monkeypatch):
    numberings, sizes = (spy(monkeypatch, f"matching._blossom.engine.{x}") for x in ("local_numbering", "region_size"))
    tails, heads, lengths = neighbours(np.random.default_rng(0), LARGE, 7 if cardinality == "perfect" else 3)
    costs = ((lengths - 0.8) * scale).astype(type(scale))
    with in_tier("compiled"):
        result = minimum_matching(Graph.from_arrays(tails, heads, costs, LARGE), cardinality=cardinality)
    result.verify()
    assert len(result.certificate.set_duals) > 20 and numberings[0] is not None and sizes[0] == REGION


def test_a_large_graph_without_a_perfect_matching_has_its_tutte_set_named():
    tails, heads, lengths = neighbours(np.random.default_rng(0), LARGE, 3)
    with in_tier("compiled"), pytest.raises(Infeasible) as reason:
        minimum_matching(Graph.from_arrays(tails, heads, lengths, LARGE), cardinality="perfect")
    rest = nx.Graph(zip(tails.tolist(), heads.tolist()))
    rest.remove_nodes_from(reason.value.nodes)
    assert sum(len(part) % 2 for part in nx.connected_components(rest)) > len(reason.value.nodes)


def test_only_scattered_neighbourhoods_get_new_numbers(tier):
    rng = np.random.default_rng(0)
    ends = np.stack(neighbours(rng, LARGE, 5)[:2], axis=1, dtype=np.int32)
    numbers, edges, new_ends = local_numbering(ends, LARGE)
    assert sorted(numbers) == list(range(LARGE)) and sorted(edges) == list(range(len(ends)))
    assert (numbers[ends[edges]] == new_ends).all()
    assert (region_size(ends, LARGE), region_size(new_ends, LARGE)) == (0, REGION)
    for others in (new_ends, rng.integers(LARGE, size=ends.shape, dtype=np.int32), ends[:0]):
        assert local_numbering(others, LARGE) is None


@pytest.mark.parametrize("seed", range(24))
def test_a_matrix_is_priced_to_the_optimum_of_its_edge_list(seed, no_workspace, monkeypatch):
    priced = spy(monkeypatch, "matching._blossom.pricing.solve_matrix")
    rng = np.random.default_rng(seed)
    n = rng.integers(40, 90)
    points = rng.random((n, 2)) + 9 * rng.integers(2, size=(n, 2))  # in four clusters, some odd
    costs = np.linalg.norm(points[:, None] - points, axis=2) - 0.3
    hidden = np.triu(rng.random((n, n)) < [0, 0.5, 0.96][seed % 3])
    matrix = np.ma.array((costs * 20).astype(int) if seed % 2 else costs, mask=hidden | hidden.T)
    edges = Graph.from_edges(Graph.from_matrix(matrix).edges, range(n))
    for cardinality in CARDINALITIES:
        dense, listed = (
            in_both_tiers(lambda g=g, c=cardinality: minimum_matching(g, cardinality=c)) for g in (matrix, edges)
        )
        assert bool(dense) == bool(listed)
        if dense:
            assert dense.cost == pytest.approx(listed.cost)
            dense.verify()
    assert len(priced) == 2 * len(CARDINALITIES)


@given(seed=st.integers(0, 2**32))
def test_the_reason_is_a_tutte_set(tier, seed):
    n, edges = brute.random_edges(random.Random(seed), lambda rng: rng.randint(0, 3), most_nodes=14, most_edges=20)
    try:
        assert 2 * len(minimum_matching(Graph.from_edges(edges, range(n)), cardinality="perfect").edges) == n
    except Infeasible as reason:
        rest = nx.Graph([edge[:2] for edge in edges] + [(v, v) for v in range(n)])
        rest.remove_nodes_from(reason.nodes)
        assert sum(len(part) % 2 for part in nx.connected_components(rest)) > len(reason.nodes)


def test_inputs_that_other_solvers_get_wrong(tier):
    assert minimum_matching([(1, 4, 2), (2, 3, 2), (1, 2, 1), (3, 4, 4)], cardinality="perfect").cost == 4
    edges = [(1, 11, 24), (1, 14, 2), (2, 12, 14), (2, 13, 2), (3, 12, 1), (4, 15, 10), (5, 11, 3)]
    assert (maximum_matching(edges).cost, maximum_matching(edges, cardinality="maximum").cost) == (48, 18)
    b = Fraction(10**20)
    assert maximum_matching([(0, 1, b), (1, 2, 2 * b - 1), (2, 3, b), (4, 5, 3 * b)]).cost == 5 * b


def test_an_algebra_without_subtraction_is_told_what_it_lacks():
    with pytest.raises(TypeError, match="`subtract` and `halve`.*`lift`"):
        maximum_matching([(0, 1, 1)], algebra=MONOIDS["saturating"].algebra)


TRIANGLE = [(0, 1, -6), (1, 2, -6), (2, 0, -6), (2, 3, -1), (4, 5, 2), (3, 6, -1)]


@pytest.mark.parametrize(
    ("corrupt", "failure"),
    [
        (lambda d: evolve(d, set_duals=-d.set_duals), "negative"),
        (lambda d: evolve(d, node_duals=d.node_duals + 1), "cheaper than the duals allow"),
        (lambda d: evolve(d, node_duals=d.node_duals - 1), "not tight"),
        (
            lambda d: evolve(d, parents=np.r_[d.parents[:4], 8, 8, -1, -1, -1], set_duals=np.r_[d.set_duals, 1]),
            "odd and full",
        ),
        (lambda d: evolve(d, ceiling=-1), "above the ceiling"),
        (lambda d: evolve(d, ceiling=1), "not at the ceiling"),
    ],
)
def test_each_corrupted_condition_is_rejected(corrupt, failure):
    result = minimum_matching(Graph.from_edges(TRIANGLE, range(7)), cardinality="any")
    with pytest.raises(VerificationError, match=failure):
        result.verify(corrupt(result.certificate))


def test_a_worse_or_smaller_matching_is_rejected():
    free, largest = (minimum_matching(TRIANGLE, cardinality=rule) for rule in ("any", "maximum"))
    for result, other, failure in [(largest, free, "more edges"), (free, largest, "ceiling is not")]:
        with pytest.raises(VerificationError, match=failure):
            evolve(result, edge_ids=other.edge_ids, cost=other.cost).verify(other.certificate)
    with pytest.raises(VerificationError, match="two edges"):
        evolve(free, edge_ids=np.array([0, 1]), cost=-12).verify()


def small_graph(rng):
    """Of any kind and layout, with ties or without, and with edges forbidden for minimising."""
    n, m, kind = rng.integers(2, 24), rng.integers(1, 60), rng.integers(4)
    shape = [(m,), (m,), (n, n), (n, n // 2)][kind]
    costs = rng.integers(-3, rng.choice([4, 10**9]), shape)
    if rng.random() < 0.5:
        costs = np.where(rng.random(shape) < 0.1, math.inf, rng.normal(1, 1, shape))
    if kind < 2:
        return [Graph, Bipartite][kind].from_arrays(*rng.integers(n, size=(2, m)), costs)
    return Graph.from_matrix(costs + costs.T) if kind == 2 else Bipartite.from_matrix(costs)


def test_the_workspace_gives_the_answer_and_proof_of_an_engine_of_its_own(tier, no_workspace, monkeypatch):
    rng, taken = np.random.default_rng(0), 0
    for _ in range(300):
        graph, cardinality, maximize = small_graph(rng), str(rng.choice(CARDINALITIES)), bool(rng.integers(2))
        graph = evolve(graph, costs=np.where(graph.costs < 10**10, graph.costs, -graph.costs)) if maximize else graph
        with monkeypatch.context() as patch:
            patch.setattr("matching._pose.SMALL_EDGES", SMALL_EDGES)
            found = small_matching(graph, maximize, cardinality)
        if found is not None:
            result = matching_of(graph, directed(Sum(), maximize), cardinality, found)
            with in_tier("interpreted"):
                expected = (maximum_matching if maximize else minimum_matching)(graph, cardinality=cardinality)
            assert result == expected and type(result.cost) is type(expected.cost)
            assert result.compiled == (tier == "compiled") and result.edges == expected.edges
            np.testing.assert_equal(asdict(result.certificate), asdict(expected.certificate))
            pickle.loads(pickle.dumps(result)).verify()
            taken += 1
    assert taken > 200


@pytest.mark.parametrize(("n", "m"), [(30, 200), (120, 900)])
def test_the_workspace_agrees_with_networkx(tier, n, m):
    graph, rng = nx.gnm_random_graph(n, m, seed=n), random.Random(n)
    nx.set_edge_attributes(graph, {edge: rng.randint(-9, 99) for edge in graph.edges}, "weight")
    for most in (False, True):
        _, costs, *_ = small_matching(Graph.from_networkx(graph), True, CARDINALITIES[most])
        assert costs.sum() == sum(graph.edges[edge]["weight"] for edge in nx.max_weight_matching(graph, most))


def test_the_workspace_may_be_filled_and_no_more(tier, monkeypatch):
    rng, most = np.random.default_rng(1), SMALL_EDGES if tier == "compiled" else 2**12
    monkeypatch.setattr("matching._pose.SMALL_EDGES", most)
    for n, m, fits in [(NODES, most, True), (NODES + 1, 9, False), (9, most + 1, False)]:
        graph = Graph.from_arrays(*rng.integers(n, size=(2, m)), rng.integers(2**35, size=m), n)
        assert (small_matching(graph, True, "maximum") is not None) == fits
        if fits:
            maximum_matching(graph, cardinality="maximum").verify()


@pytest.mark.parametrize("maximize", [False, True])
def test_a_wide_workspace_takes_what_floats_would_spoil(maximize, tier, no_workspace, monkeypatch):
    rng, wide = np.random.default_rng(2), spy(monkeypatch, "matching._blossom.small.restorer")
    solve = maximum_matching if maximize else minimum_matching
    for big in (2**63 - 1, -(2**63), 2.0**70, -1e30):
        for cardinality in CARDINALITIES:
            costs = rng.integers(-3, 4, (8, 8)) / 10 if isinstance(big, float) else rng.integers(-3, 4, (8, 8))
            costs[:3] = big
            if cardinality == "any":
                costs[3, 4] = abs(big // 2) * (1 if maximize else -1)
            graph = Graph.from_arrays(*np.triu_indices(8), costs[np.triu_indices(8)])
            with monkeypatch.context() as patch:
                patch.setattr("matching._pose.SMALL_EDGES", SMALL_EDGES)
                result = solve(graph, cardinality=cardinality)
            with in_tier("interpreted"):
                expected = solve(graph, cardinality=cardinality)
            assert result == expected and type(result.cost) is type(big) and result.compiled == (tier == "compiled")
            np.testing.assert_equal(asdict(result.certificate), asdict(expected.certificate))
            pickle.loads(pickle.dumps(result)).verify()
    assert len(wide) == 12


def test_the_workspace_hands_back_what_it_cannot_hold(tier):
    graph = Graph.from_edges([(0, 1, 1e300), (1, 2, 1e300), (2, 3, 1), (0, 4, 2)])
    assert small_matching(graph, True, "any") is None
    with in_tier("interpreted"):
        assert maximum_matching(graph).edge_ids.tolist() == [1, 3]
    for odd in [(0, 1, math.nan), (0, 1, math.inf), (0, 0, math.nan)]:
        with pytest.raises(CostError, match="edge 1"):
            maximum_matching([(0, 1, 1.0), odd])
    with pytest.raises(ValueError, match="cardinality must be"):
        maximum_matching([(0, 1, 1)], cardinality="most")
