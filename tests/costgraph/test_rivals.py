"""`cost_range` and `is_unique` of trees and matchings, and a matching's `required=` and `forbidden=`."""

import functools
import math
import pickle
import random
from datetime import timedelta
from decimal import Decimal
from fractions import Fraction

import brute
import numpy as np
import pytest
from algebras import GROUPS, LIFTED, Sealed, SealedGroup, check_optimum, in_tier, ranked, same, total
from attrs import evolve
from spying import spy

from algebra import KLargest, Lexicographic, Max, Product, Reversed, Sum, Transformed
from arborescence import (
    maximum_arborescence,
    maximum_branching,
    maximum_spanning_forest,
    minimum_arborescence,
    minimum_bottleneck_arborescence,
    minimum_branching,
    minimum_spanning_forest,
    ranked_arborescences,
)
from costgraph import Bipartite, DiGraph, Graph, Infeasible, Points, VerificationError
from matching import maximum_matching, minimum_matching


@pytest.fixture(autouse=True)
def interpreted(monkeypatch):
    monkeypatch.setenv("EDMONDS_TIER", "interpreted")


class Hours(Sum):
    """For brute force."""

    identity = timedelta(0)


# The algebra, a cost for each small integer, and the least step between costs.
ORDERS = {
    "integers": (Sum(), int, 1),
    "floats": (Sum(), lambda k: k / 4, 2**-10),
    "huge": (Sum(), lambda k: k * 2**61, 1),
    "decimals": (Sum(), lambda k: Decimal(k) / 10, Decimal("0.01")),
    "fractions": (Sum(), lambda k: Fraction(k, 3), Fraction(1, 99)),
    "durations": (Sum(), lambda k: timedelta(hours=k), timedelta(seconds=1)),
    "reversed": (Reversed(Sum()), int, 1),
    "priorities": (Lexicographic(Sum(), Reversed(Sum())), lambda k: divmod(k, 2), (0, -1)),
    "a user's group": (SealedGroup(), Sealed, Sealed(1)),
    "product": (Product(), lambda k: Fraction(3, 2) ** k, Fraction(101, 100)),
}


def random_graph(rng, kind, cost):
    """The graph, its number of nodes, and its edges by id, with columns numbered after rows."""
    n = rng.randint(2, 5)
    shape, offset = ((n - 1, 3), n - 1) if kind is Bipartite else ((n, n), 0)
    if rng.random() < 0.5 or (kind is Graph and isinstance(cost(rng), Sealed)):  # whose triangles cannot be compared
        edges = [(*map(rng.randrange, shape), cost(rng)) for _ in range(rng.randint(n, 10))]
        graph, edges = kind.from_edges(edges, *map(range, shape[: 1 + (kind is Bipartite)])), dict(enumerate(edges))
    else:
        matrix, edges = brute.random_matrix(rng, cost, *shape)
        if kind is Graph:
            matrix.mask = np.ma.getmaskarray(matrix) | np.tri(n, dtype=bool)
        graph = kind.from_matrix(matrix)
        edges = {e: edges[e] for e in graph.edge_ids.tolist()}
    return graph, offset + shape[1], {e: (u, v + offset, c) for e, (u, v, c) in edges.items()}


def with_rules(rng, graph, edges, solutions):
    """Random rules, by id or by ends, and the solutions that keep them."""
    rules = {"required": [], "forbidden": []}
    for _ in range(rng.choice([0, 0, 1, 2, 3]) if edges else 0):
        rule, name = rng.choice(list(rules)), rng.choice(list(edges))
        ids = {name}
        if rng.random() < 0.5:
            key = set if graph.is_undirected else tuple
            ids = {e for e in edges if key(edges[e][:2]) == key(edges[name][:2])}
            name = tuple(int(x[0]) for x in graph.ends(np.array([name])))
            name = name[:: rng.choice([1, -1]) if graph.is_undirected else 1]
        rules[rule].append(name)
        solutions = [x for x in solutions if ids.isdisjoint(x[0]) == (rule == "forbidden")]
    return rules, solutions


def largest(solutions):
    return [x for x in solutions if len(x[0]) == max(len(ids) for ids, _ in solutions)]


def of_size(solutions, size):
    return largest(solutions) if size == "maximum" else [x for x in solutions if size in (None, len(x[0]))]


def matching_problem(rng, cost, maximize):
    graph, n, edges = random_graph(rng, rng.choice([Graph, Graph, Bipartite]), cost)
    rules, solutions = with_rules(rng, graph, edges, brute.matchings(edges))
    cardinality = rng.choice(["any", "maximum", "perfect"])
    solutions = of_size(solutions, {"any": None, "maximum": "maximum", "perfect": n / 2}[cardinality])
    solve = maximum_matching if maximize else minimum_matching
    return functools.partial(solve, graph, cardinality=cardinality, **rules), edges, solutions


def tree_problem(rng, cost, maximize):
    graph, n, edges = random_graph(rng, DiGraph, cost)
    rules, solutions = with_rules(rng, graph, edges, list(brute.branchings(n, edges)))
    if rng.random() < 0.5:
        size, solve = rng.choice([None, "maximum", n // 2]), maximum_branching if maximize else minimum_branching
        return functools.partial(solve, graph, size=size, **rules), edges, of_size(solutions, size)
    roots, reachable = rng.choice([(None, False), ({0}, False), ({0, 1}, False), ({0}, True)])
    if reachable:
        solutions = largest([x for x in solutions if 0 in x[1] and x[1].isdisjoint({edges[e][0] for e in x[0]} - {0})])
    else:
        solutions = [x for x in solutions if (x[1] == roots if roots else len(x[1]) == 1)]
    solve = maximum_arborescence if maximize else minimum_arborescence
    return functools.partial(solve, graph, roots=roots, reachable=reachable, **rules), edges, solutions


def forest_problem(rng, cost, maximize):
    graph, n, edges = random_graph(rng, Graph, cost)
    arcs = {2 * e + way: (*edge[:2][:: 1 - 2 * way], None) for e, edge in edges.items() for way in (0, 1)}
    forests = {tuple(arc // 2 for arc in ids) for ids, _ in brute.branchings(n, arcs)}
    size, solve = rng.choice([None, "maximum", 1]), maximum_spanning_forest if maximize else minimum_spanning_forest
    return functools.partial(solve, graph, size=size), edges, of_size([(list(x), None) for x in forests], size)


def optima(algebra, costs, solutions, maximize):
    totals = [total(algebra, map(costs.get, ids)) for ids, _ in solutions]
    best = ranked(algebra, totals, maximize)[0]
    return [ids for (ids, _), cost in zip(solutions, totals) if same(algebra, cost, best)]


@pytest.mark.parametrize("problem", [tree_problem, matching_problem, forest_problem])
@pytest.mark.parametrize("order", ORDERS)
def test_an_answer_is_optimal_at_the_ends_of_a_range_and_not_beyond(problem, order):
    (algebra, cost, step), rng, seen = ORDERS[order], random.Random(order), set()
    judge = Hours() if order == "durations" else algebra
    plain = Sum() if order == "reversed" else judge
    lower, far = Fraction.__truediv__ if order == "product" else plain.subtract, plain.combine(cost(99), cost(99))
    for _ in range((1 if problem is forest_problem else 2) * (60 if order == "integers" else 14)):
        maximize = rng.random() < 0.5
        solve, edges, solutions = problem(rng, lambda rng: cost(rng.randint(-1, 2)), maximize)
        try:
            result = pickle.loads(pickle.dumps(solve(algebra=algebra)))
        except Infeasible:
            continue
        costs, own = {e: edge[2] for e, edge in edges.items()}, result.edge_ids.tolist()
        assert result.is_unique() == (optima(judge, costs, solutions, maximize) == [own])
        for edge in rng.sample(list(edges), min(4, len(edges))):
            for end, move in zip(result.cost_range(edge), (lower, plain.combine)):
                inside = move(costs[edge], far) if end is None else end
                assert own in optima(judge, costs | {edge: inside}, solutions, maximize)
                if end is not None:
                    assert own not in optima(judge, costs | {edge: move(end, step)}, solutions, maximize)
                    assert type(end) is type(costs[edge])
                    seen.add(edge in own)
    assert seen == {False, True}


@pytest.mark.parametrize("name", GROUPS | LIFTED)
def test_a_matching_keeps_its_rules(name):
    (algebra, cost, _), rng, ruled = (GROUPS | LIFTED)[name], random.Random(name), 0
    for _ in range(50):
        maximize = rng.random() < 0.5
        solve, edges, solutions = matching_problem(rng, cost, maximize)
        try:
            result = pickle.loads(pickle.dumps(solve(algebra=algebra)))
        except Infeasible:
            result = None
        check_optimum(result, algebra, {e: x[2] for e, x in edges.items()}, [x[0] for x in solutions], maximize)
        if result is not None:
            result.verify()
            ruled += bool(solve.keywords["required"])
    assert ruled


PATH = [("a", "b", 2), ("b", "c", 5), ("c", "d", 2), ("d", "d", 1)]


def test_a_verifier_holds_a_matching_to_its_rules():
    free = maximum_matching(PATH)
    assert free._request == {"cardinality": "any"}
    for rule in ({"required": [("b", "a")]}, {"forbidden": iter([("c", "b", 5)])}):
        ruled = maximum_matching(PATH, **rule)
        assert ruled.cost == 4
        with pytest.raises(VerificationError):
            evolve(free, request=ruled._request).verify()
    empty = minimum_matching(PATH, cardinality="any")
    with pytest.raises(VerificationError, match="not matched"):
        evolve(empty, request=minimum_matching(PATH, cardinality="any", required=[0])._request).verify()


def test_bad_rules_of_a_matching_are_named():
    for rules in ({"required": [0, 1]}, {"required": [3]}, {"required": [1], "forbidden": [("c", "b")]}):
        with pytest.raises(Infeasible, match="the required edge . is a loop, is forbidden, or shares"):
            maximum_matching(PATH, **rules)
    with pytest.raises(ValueError, match=r"no edge \('a', 'c'\)"):
        maximum_matching(PATH, forbidden=[("a", "c")])
    with pytest.raises(TypeError, match="by its id"):
        maximum_matching(PATH, required=["a"])


@pytest.mark.parametrize("cardinality", ["any", "maximum", "perfect"])
@pytest.mark.parametrize("algebra", [Lexicographic(Sum()), Max()])
def test_a_priced_matrix_agrees_with_its_list(monkeypatch, cardinality, algebra):
    matrix = np.random.default_rng(1).integers(-50, 50, (40, 40))
    matrix, is_sum = matrix + matrix.T, not isinstance(algebra, Max)
    graph, priced = (
        Graph.from_matrix(matrix[..., None] if is_sum else matrix),
        spy(monkeypatch, "matching._blossom.pricing.solve_matrix"),
    )
    rules = {"required": [(7, 3)], "forbidden": [(v, u) for u, v, _ in maximum_matching(matrix).edges[5:]]}
    dense, listed = (
        maximum_matching(x, cardinality=cardinality, algebra=algebra, **rules)
        for x in (graph, Graph.from_edges(graph.edges))
    )
    dense.verify()
    assert dense.cost == listed.cost and dense.mates[3] == 7
    if is_sum:
        assert priced and dense.is_unique() == listed.is_unique()
        assert dense.cost_range(7 * 40 + 3) == (None, None)
        for edge in [(9, 2), *(x[:2] for x in set(dense.edges) & set(listed.edges) if x[0] < 2)]:
            assert dense.cost_range(edge) == listed.cost_range(edge)


def test_the_tiers_agree():
    edges, answers = [(0, 1, 3), (0, 2, 4), (1, 2, 2), (2, 1, 1), (2, 3, 1), (1, 3, 2)], []
    for name in ("interpreted", "compiled"):
        with in_tier(name):
            results = minimum_arborescence(edges, 0), maximum_matching(edges)
            answers.append([(x.is_unique(), *map(x.cost_range, range(6))) for x in results])
    assert answers[0] == answers[1]


def test_a_pair_means_the_chosen_one_of_parallel_edges():
    tree = minimum_arborescence([(0, 1, 7), (0, 1, 3), (0, 2, 1), (2, 1, 5), (2, 1, 9)], 0)
    assert [tree.cost_range(x) for x in [(0, 1), (0, 1, 7), (2, 1)]] == [(None, 5), (3, None), (3, None)]


def test_what_is_no_edge_has_no_range():
    tree = minimum_arborescence(np.array([[0, 1, math.inf], [1, 0, 2], [3, 4, 0]]), 0)
    assert tree.cost_range((1, 1)) == tree.cost_range((2, 0)) == (None, None)
    with pytest.raises(ValueError, match="0 -> 2 has no finite cost"):
        tree.cost_range((0, 2))
    with pytest.raises(ValueError, match="no edge 9"):
        tree.cost_range(9)


@pytest.mark.parametrize("stand_in", [1.0, 1e30])
def test_floats_tie_within_the_tolerance(stand_in):
    def matching(last, other=stand_in):
        return maximum_matching([(0, 1, 0.1), (1, 2, last), (2, 3, 0.2), (4, 5, stand_in), (5, 6, other)])

    assert not matching(0.3, 0).is_unique() and not matching(0.4).is_unique()
    assert matching(0.3001, 0).is_unique()
    assert matching(0.3001, 0).cost_range(1) == (0.1 + 0.2, None)


@pytest.mark.parametrize("unit", [5e-324, 1e-300, 1e300])
def test_floats_of_any_size_are_told_apart(unit):
    assert maximum_matching([(0, 1, unit), (1, 2, 2 * unit)]).is_unique()
    assert not maximum_matching([(0, 1, unit), (1, 2, 2 * unit), (2, 3, unit)]).is_unique()


def test_lifts_give_ranges_in_the_callers_costs():
    edges = [(0, 1, 3), (1, 2, 12), (2, 3, 4)]
    norm = maximum_matching(edges, algebra=Transformed(lambda x: x * x, math.sqrt))
    assert norm.cost_range(1) == (5, None) and norm.is_unique()
    for algebra in (norm._algebra.algebra, Transformed(math.sqrt, lambda x: x * x)):
        assert minimum_matching(edges, cardinality="any", algebra=algebra).cost_range(0) == (0, None)
        assert maximum_matching([(0, 1, 1), (1, 2, 1), (2, 3, 9)], algebra=algebra).cost_range(0) == (0, None)
        square = maximum_matching([(0, 1, 1), (1, 2, 1), (2, 3, 9), (3, 0, 1)], cardinality="perfect", algebra=algebra)
        assert square.cost_range(0) == (None, None)
    chances = maximum_arborescence([(0, 1, 0.9), (0, 2, 0.5), (1, 2, 0.8), (2, 1, 0.9)], 0, algebra=Product())
    assert chances.cost_range(0) == (pytest.approx(0.45 / 0.8), None)


class Worst(Sum):
    def combine(self, a, b):
        return max(a, b)


@pytest.mark.parametrize("algebra", [Max(), KLargest(2), Worst(), Lexicographic(Sum(), Max())])
def test_an_algebra_that_does_not_subtract_is_refused(algebra):
    edges = [(0, v, (c, c) if isinstance(algebra, Lexicographic) else c) for v, c in [(1, 3), (2, 5), (3, 4)]]
    tree = minimum_arborescence(edges, 0, algebra=algebra)
    for question in (tree.is_unique, lambda: tree.cost_range(0)):
        with pytest.raises(TypeError, match="needs an algebra that subtracts"):
            question()


def test_ranked_and_bottleneck_trees_compete_within_their_constraints():
    edges = [(0, 1, 1), (0, 2, 5), (1, 2, 2), (2, 1, 3)]
    assert [x.cost_range(1) for x in ranked_arborescences(edges, 0)] == [(2, None), (None, None), (None, None)]
    tree = minimum_bottleneck_arborescence(edges, 0)
    assert tree.is_unique()
    with pytest.raises(TypeError, match="bottleneck"):
        tree.cost_range(0)


def test_many_points_are_measured_up_to_a_limit(monkeypatch):
    line = np.arange(520.0)[:, None] ** 2
    tree = minimum_arborescence(Points(line), 0)
    assert tree.graph._distances and tree.cost_range((0, 2)) == (3, None)
    monkeypatch.setattr("costgraph._rivals.MOST_PAIRS", 1000)
    with pytest.raises(ValueError, match="270,400 pairs of points"):
        tree.is_unique()
