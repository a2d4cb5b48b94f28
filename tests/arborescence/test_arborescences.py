import math
import random
from decimal import Decimal

import networkx as nx
import numpy as np
import pytest
from algebras import ALL, in_both_tiers, in_tier
from brute import branchings, random_matrix
from contests import check_optimum, mostly_contests, random_edges, random_side
from hypothesis import given
from hypothesis import strategies as st
from spying import spy

from algebra import Max, Product, Reversed, Sum
from arborescence import costs_by_root, maximum_arborescence, minimum_arborescence
from arborescence._pose import pose
from costgraph import DiGraph

# Their maxima would compile what those of "max", "3 largest", "ranked" and "tagged" already test.
MIRRORED = "min", "vectors", "all largest", "sum then max", "saturating"


@pytest.mark.parametrize(
    ("name", "maximize"), [(x, False) for x in ALL] + [(x, True) for x in ALL if x not in MIRRORED]
)
@mostly_contests
@given(seed=st.integers(0, 2**32))
def test_given_best_and_reachable_roots_match_brute_force(name, maximize, seed):
    rng, (algebra, cost, compiles) = random.Random(seed), ALL[name]
    n, edges = random_edges(rng, cost, most_nodes=5, most_edges=16)
    graph, costs = DiGraph.from_edges(edges, range(n)), [edge[2] for edge in edges]
    solve = maximum_arborescence if maximize else minimum_arborescence
    every = list(branchings(n, dict(enumerate(edges))))
    reached = {0} | nx.descendants(nx.DiGraph([(0, 0)] + [edge[:2] for edge in edges]), 0)
    inside = [(ids, roots) for ids, roots in every if all(edges[e][0] in reached for e in ids)]
    for options, solutions in [
        ({"root": 0}, [ids for ids, roots in every if roots == {0}]),
        ({}, [ids for ids, roots in every if len(roots) == 1]),
        ({"roots": [0, n - 1]}, [ids for ids, roots in every if roots == {0, n - 1}]),
        ({"root": 0, "reachable": True}, [ids for ids, roots in inside if roots & reached == {0}]),
    ]:
        result = in_both_tiers(lambda options=options: solve(graph, algebra=algebra, **options))
        check_optimum(result, algebra, costs, solutions, maximize)
        if result and len(result.edge_ids):
            assert result.compiled == compiles
        if result and result.certificate:
            result.verify()


@pytest.mark.parametrize("name", ["sum", "floats", "ranked", "max", "3 largest", "saturating", "sealed"])
@mostly_contests
@given(seed=st.integers(0, 2**32))
def test_the_dense_queue_matches_brute_force(name, seed):
    rng, (algebra, cost, _) = random.Random(seed), ALL[name]
    n = max(1, random_side(rng, 5))
    matrix, edges = random_matrix(rng, cost, n, n)
    assert pose(matrix, algebra).network.is_dense or not any(u != v for u, v, _ in edges.values())
    every, costs = list(branchings(n, edges)), {e: edge[2] for e, edge in edges.items()}
    for root in (0, None):
        result = in_both_tiers(lambda root=root: minimum_arborescence(matrix, root, algebra=algebra))
        check_optimum(
            result, algebra, costs, [ids for ids, roots in every if len(roots) == 1 and root in (*roots, None)]
        )
        if result and result.certificate:
            result.verify()


@pytest.mark.parametrize("seed", range(12))
def test_larger_graphs_agree_between_queues_and_verify(seed, monkeypatch):
    monkeypatch.setattr("arborescence._small.SIDE", 0)
    queues = [spy(monkeypatch, f"arborescence._contracted.{kind}Queue") for kind in ("Dense", "Sparse")]
    rng = np.random.default_rng(seed)
    points = rng.random((120, 2))
    matrix = np.linalg.norm(points[:, None] - points, axis=2) * rng.uniform(1, 1.2, (120, 120))
    matrix = (matrix * [10, 1000][seed % 2]).astype(int) if seed % 3 else matrix
    as_list = DiGraph.from_arrays(*np.indices(matrix.shape).reshape(2, -1), matrix.ravel())
    results = [in_both_tiers(lambda graph=graph: minimum_arborescence(graph)) for graph in (matrix, as_list)]
    assert results[0].cost == pytest.approx(results[1].cost, rel=1e-12) and all(queues)
    for result in results:
        result.verify()


@pytest.mark.parametrize(
    ("edges", "root", "cost"),
    [
        ([(0, 1, 2), (1, 2, 2), (2, 3, 2), (3, 2, 0), (2, 1, 0)], None, 6),
        ([(0, 1, 1.0), (1, 2, 2.0), (0, 2, math.inf)], None, 3.0),
        ([(0, 1, 1e-20), (1, 2, 1e-20), (0, 2, 3e-20)], None, 2e-20),
        ([(0, 1, 100), (1, 2, 1), (2, 1, 1)], 0, 101),
        ([(0, 1, 2**53 + 1), (0, 1, math.inf), (1, 2, 2)], 0, 2**53 + 3),
        ([(0, 1, Decimal("1e30")), (1, 2, Decimal("0.1"))], 0, Decimal("1" + "0" * 30 + ".1")),
        ([(0, 1, 1.7e308), (1, 2, -1.7e308), (2, 1, -1.7e308), (0, 2, 1.6e308)], 0, 1.6e308 - 1.7e308),
    ],
)
def test_inputs_that_other_solvers_get_wrong(tier, edges, root, cost):
    assert minimum_arborescence(edges, root).cost == cost


def test_depth_needs_no_recursion(tier):
    n = 200_000 if tier == "compiled" else 20_000
    inner = np.arange(1, n)
    costs = np.r_[10 * n, np.ones(n - 1, int), np.full(n - 1, 2)]
    graph = DiGraph.from_arrays(np.r_[0, inner, inner + 1], np.r_[n, inner + 1, inner], costs)
    assert minimum_arborescence(graph, 0).cost == 12 * n - 2


def test_long_products_do_not_underflow_while_solving(tier):
    edges = [(i, i + 1, p) for i in range(400) for p in (1e-5, 2e-5)] + [(i + 1, i, 0.9) for i in range(400)]
    assert {edge[2] for edge in maximum_arborescence(edges, 0, algebra=Product()).edges} == {2e-5}


@pytest.mark.parametrize("family", ["random", "clusters", "ties"])
@pytest.mark.parametrize("algebra", [Sum(), Reversed(Sum()), Max()])
def test_the_cheapest_edges_alone_lose_nothing(family, algebra, monkeypatch):
    """Among ties, or where the best edges stay within clusters, the whole graph has to be solved after all."""
    found = spy(monkeypatch, "arborescence._run._on_candidates")
    rng = np.random.default_rng(0)
    matrix = rng.integers(3 if family == "ties" else 10**6, size=(600, 600))
    if family == "clusters":
        matrix[:300, 300:] += 10**6
    with in_tier("compiled"):
        for graph in (matrix, DiGraph.from_arrays(*np.indices(matrix.shape).reshape(2, -1), matrix.ravel())):
            result = minimum_arborescence(graph, 0, algebra=algebra)
            assert result.cost == costs_by_root(graph, algebra=algebra)[0]
            result.verify()
    assert [x is not None for x in found] == [family == "random"] * 2
