import itertools
import random

import networkx as nx
import numpy as np
import pytest
from algebras import ALL, GROUPS, MONOIDS, in_both_tiers, ranked, same, total
from brute import branchings, random_matrix
from contests import check_optimum, count_draw, count_solutions, mostly_contests, random_edges
from hypothesis import given
from hypothesis import strategies as st

import arborescence as arb
from algebra import KLargest
from costgraph import DiGraph, Graph, Infeasible

seeds = st.integers(0, 2**32)


def random_case(name, seed, **sizes):
    rng, (algebra, cost, _) = random.Random(seed), ALL[name]
    n, edges = random_edges(rng, cost, **({"most_nodes": 5} | sizes))
    return rng, algebra, n, edges, [edge[2] for edge in edges]


@pytest.mark.parametrize("name", ALL)
@mostly_contests
@given(seed=seeds, maximize=st.booleans())
def test_branchings_of_every_size_match_brute_force(name, seed, maximize):
    _, algebra, n, edges, costs = random_case(name, seed)
    graph, solve = DiGraph.from_edges(edges, range(n)), arb.maximum_branching if maximize else arb.minimum_branching
    every = [ids for ids, _ in branchings(n, dict(enumerate(edges)))]
    for size in [None, "maximum", *(() if name in MONOIDS else range(n + 1))]:
        wanted = max(map(len, every)) if size == "maximum" else size
        result = in_both_tiers(lambda size=size: solve(graph, size=size, algebra=algebra))
        check_optimum(result, algebra, costs, [ids for ids in every if wanted in (None, len(ids))], maximize)
        assert not result or name not in GROUPS or result.certificate
        if result and result.certificate:
            result.verify()


def test_an_exact_size_names_what_a_monoid_lacks():
    with pytest.raises(TypeError, match="subtract"):
        arb.minimum_branching([(0, 1, 1)], size=1, algebra=ALL["saturating"].algebra)


def test_the_cheapest_forest_is_empty(tier):
    edges = [(0, 1, 4), (1, 2, 5)]
    assert (arb.minimum_branching(edges).edges, arb.minimum_branching(edges, size="maximum").cost) == ((), 9)


@pytest.mark.parametrize("name", ["sum", "max", "saturating", "sealed group"])
@mostly_contests
@given(seed=seeds, dense=st.booleans())
def test_required_and_forbidden_edges_match_brute_force(name, seed, dense):
    rng, algebra, n, triples, _ = random_case(name, seed)
    graph, edges = DiGraph.from_edges(triples, range(n)), dict(enumerate(triples))
    if dense:
        graph, edges = random_matrix(rng, ALL[name].cost, n, n)
    required, forbidden = (rng.sample(sorted(edges), min(len(edges), rng.choice([0, 0, 1, 1, 2]))) for _ in range(2))
    trees = [ids for ids, roots in branchings(n, edges) if roots == {0}]
    if trees and rng.random() < 0.8:  # constraints that leave at least this tree
        tree = rng.choice(trees)
        required, forbidden = rng.sample(tree, min(len(tree), len(required))), [e for e in forbidden if e not in tree]
    options = {"algebra": algebra, "required": required, "forbidden": forbidden}
    every = [(ids, r) for ids, r in branchings(n, edges) if set(required) <= set(ids) and not set(forbidden) & set(ids)]
    calls = [
        (lambda: arb.minimum_arborescence(graph, 0, **options), lambda roots: roots == {0}),
        (lambda: arb.minimum_arborescence(graph, **options), lambda roots: len(roots) == 1),
        (lambda: arb.minimum_branching(graph, **options), lambda roots: True),
        (lambda: arb.minimum_branching(graph, size=2, **options), lambda roots: len(roots) == n - 2),
    ]
    for solve, fits in calls[: 3 if name in MONOIDS else 4]:
        result = in_both_tiers(solve)
        check_optimum(result, algebra, {e: x[2] for e, x in edges.items()}, [ids for ids, r in every if fits(r)])
        if result and result.certificate:
            result.verify()


def test_edges_may_be_named_by_their_ends():
    edges = [("a", "b", 1), ("a", "c", 9), ("a", "c", 7), ("b", "c", 1)]
    assert arb.minimum_arborescence(edges, "a", required=[("a", "c")]).cost == 8
    assert arb.minimum_arborescence(edges, "a", forbidden=[("b", "c"), ("a", "c", 7)]).cost == 10
    with pytest.raises(ValueError, match=r"no edge \('c', 'a'\)"):
        arb.minimum_arborescence(edges, "a", required=[("c", "a")])


@pytest.mark.parametrize("name", ["sum", "ranked", "max", "3 largest", "saturating"])
@mostly_contests
@given(seed=seeds, size=st.sampled_from(["maximum", None]))
def test_spanning_forests_match_brute_force(name, seed, size):
    _, algebra, n, edges, costs = random_case(name, seed, most_edges=8)
    subsets = (list(ids) for k in range(n) for ids in itertools.combinations(range(len(edges)), k))
    every = [ids for ids in subsets if not ids or nx.is_forest(nx.MultiGraph([edges[e][:2] for e in ids]))]
    every = [ids for ids in every if size is None or len(ids) == len(every[-1])]
    graph = Graph.from_edges(edges, range(n))
    result = in_both_tiers(lambda: arb.minimum_spanning_forest(graph, size=size, algebra=algebra))
    check_optimum(result, algebra, costs, every)
    if result.certificate:
        result.verify()


@pytest.mark.parametrize("name", ALL)
@mostly_contests
@given(seed=seeds)
def test_costs_and_trees_by_root_match_brute_force(tier, name, seed):
    _, algebra, n, edges, costs = random_case(name, seed, most_edges=18)
    by_root = arb.costs_by_root(DiGraph.from_edges(edges, range(n)), algebra=algebra)
    every = list(branchings(n, dict(enumerate(edges))))
    for root in range(n):
        trees = [ids for ids, roots in every if roots == {root}]
        assert (root in by_root) == bool(trees)
        if trees:
            tree = by_root.tree(root)
            check_optimum(tree, algebra, costs, trees)
            assert same(algebra, by_root[root], tree.cost)
            if tree.certificate:
                tree.verify()


@pytest.mark.parametrize("name", ["sum", "floats", "tagged", "max", "all largest", "saturating", "sealed"])
@mostly_contests
@given(seed=seeds)
def test_ranking_gives_every_tree_once_and_in_order(tier, name, seed):
    _, algebra, n, edges, costs = random_case(name, seed, most_nodes=6, most_edges=18)
    every = [ids for ids, roots in branchings(n, dict(enumerate(edges))) if roots == {0}]
    try:
        found = list(arb.ranked_arborescences(DiGraph.from_edges(edges, range(n)), 0, algebra=algebra))
    except Infeasible:
        found = []
    assert sorted(tree.edge_ids.tolist() for tree in found) == sorted(every)
    count_solutions(algebra, costs, every)
    in_order = ranked(algebra, [total(algebra, (costs[e] for e in ids)) for ids in every])
    assert all(same(algebra, tree.cost, cost) for tree, cost in zip(found, in_order))


@pytest.mark.parametrize("seed", range(4))
def test_ranking_by_duals_agrees_with_ranking_by_trial_on_deep_nests(tier, seed):
    rng, order = np.random.default_rng(seed), np.arange(16)
    matrix = 9 * np.maximum.outer(order, order) + rng.integers(12, size=(16, 16))
    rankings = (
        arb.ranked_arborescences(matrix, 15, algebra=a) for a in (ALL["sum"][0], type(ALL["saturating"][0])(10**6))
    )
    by_duals, by_trial = ([tree.cost for tree in itertools.islice(trees, 25)] for trees in rankings)
    assert by_duals == by_trial


def test_ranking_keeps_parallel_edges_apart(tier):
    trees = arb.ranked_arborescences([(0, 1, 1), (0, 1, 2)], 0)
    assert [(tree.cost, tree.edge_ids.tolist()) for tree in trees] == [(1, [0]), (2, [1])]


@mostly_contests
@given(seed=seeds, widest=st.booleans())
def test_bottleneck_then_total_matches_brute_force(seed, widest):
    _, _, n, edges, costs = random_case("sum", seed, most_edges=18)
    trees = [[costs[e] for e in ids] for ids, roots in branchings(n, dict(enumerate(edges))) if roots == {0}]
    solve = arb.maximum_bottleneck_arborescence if widest else arb.minimum_bottleneck_arborescence
    result = in_both_tiers(lambda: solve(DiGraph.from_edges(edges, range(n)), 0))
    assert bool(result) == bool(trees)
    count_draw(len(set(map(sum, trees))) > 1)
    if result and n > 1:
        best = max((min(x), sum(x)) for x in trees) if widest else min((max(x), sum(x)) for x in trees)
        assert (result.bottleneck, result.cost) == best
        result.verify()


def test_32_largest_compiled_starts_as_all_largest_does():
    matrix = np.random.default_rng(0).integers(-99, 99, (50, 50))
    result = in_both_tiers(lambda: arb.minimum_arborescence(matrix, algebra=KLargest(32)))
    assert result.compiled
    assert result.cost == arb.minimum_arborescence(matrix, algebra=KLargest()).cost[:32]
