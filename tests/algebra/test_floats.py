"""The float guarantee, in every solver and at the sizes where each fast path starts, against exact fractions."""

import itertools
import math
from fractions import Fraction

import numpy as np
import pytest
from algebras import in_tier
from attrs import evolve
from spying import spy

from algebra import Lexicographic, Product, Reversed, Sum
from arborescence import (
    Duals,
    costs_by_root,
    decode_dependencies,
    maximum_branching,
    minimum_arborescence,
    minimum_branching,
    ranked_arborescences,
)
from costgraph import Between, Bipartite, DiGraph, Graph, VerificationError
from matching import OddSetDuals, Potentials, assignment, degree_constrained_subgraph, minimum_matching
from transport import Convex, PiecewiseLinear, Quadratic, solve_transport

STAND_INS = [1e18, 1e30, float(np.finfo(np.float32).max)]
PAIR = Lexicographic(Sum(), Sum())


def exact(costs):
    cells = [x if math.isinf(x) else Fraction(x) for x in costs.ravel().tolist()]
    return np.array(cells, object).reshape(costs.shape)


def drawn(seed, size, symmetric=False):
    """Tenths, with stand-ins and forbidden cells. In odd seeds some nodes have nothing but stand-ins."""
    rng = np.random.default_rng(seed)
    costs, big = rng.integers(1, 100, (size, size)) / 10, STAND_INS[seed % 3]
    costs[rng.random(costs.shape) < 0.3] = big
    costs[rng.random(costs.shape) < 0.05] = 1e9
    if seed % 4 > 1 and size > 8:
        costs[rng.random(costs.shape) < 0.1] = math.inf
    if seed % 2:
        costs[:, 1 : 2 + size // 10] = big
    return np.maximum(costs, costs.T) if symmetric else costs


def as_list(kind, costs):
    tails, heads = np.triu_indices(len(costs), 1) if kind is Graph else np.indices(costs.shape).reshape(2, -1)
    return kind.from_arrays(tails, heads, costs[tails, heads])


def amounts(costs):
    supply = 1 + np.arange(len(costs)) % 3
    return supply, supply[::-1]


SOLVERS = {  # the size at which the fast path starts, whether the costs are symmetric, and the call
    "small assignment": (7, False, assignment),
    "assignment on candidates": (70, False, assignment),
    "wide assignment": (70, False, lambda x: assignment(x[:20])),
    "sparse assignment": (20, False, lambda x: assignment(as_list(Bipartite, x), partial=True)),
    "dearest assignment": (12, False, lambda x: assignment(-x, maximize=True)),
    "bipartite degrees": (12, False, lambda x: degree_constrained_subgraph(x, (2, 2))),
    "degrees": (8, True, lambda x: degree_constrained_subgraph(x, 2)),
    "matching": (16, True, lambda x: minimum_matching(as_list(Graph, x), cardinality="maximum")),
    "priced matching": (44, True, lambda x: minimum_matching(x, cardinality="perfect")),
    "tree": (20, False, lambda x: minimum_arborescence(as_list(DiGraph, x), 0)),
    "dense tree": (20, False, minimum_arborescence),
    "branching of a size": (12, False, lambda x: minimum_branching(x, size=10)),
    "tree of a chosen root": (12, False, lambda x: costs_by_root(x).tree(3)),
    "fifth tree": (6, False, lambda x: list(itertools.islice(ranked_arborescences(x, 0), 5))[-1]),
    "plan": (8, False, lambda x: solve_transport(*amounts(x), x)),
    "priced plan": (36, False, lambda x: solve_transport(*amounts(x), x)),
}
PATHS = {  # a function that gives something only if the path ran, and the size limit of a workspace before it
    "assignment on candidates": ("matching._paths.rows.Candidates", "matching._paths.small.CELLS"),
    "wide assignment": ("matching._paths.rows.Candidates", "matching._paths.small.CELLS"),
    "sparse assignment": ("matching._paths.rows.ListedRows", None),
    "priced matching": ("matching._blossom.pricing.solve_matrix", "matching._pose.SMALL_EDGES"),
    "tree": ("arborescence._contracted.SparseQueue", None),
    "dense tree": ("arborescence._contracted.DenseQueue", "arborescence._small.SIDE"),
}


def paid(result, costs):
    rows, columns, numbers = zip(*result.edges)
    counts = numbers if hasattr(result, "flow") else itertools.repeat(1)
    return sum(Fraction(cost) * count for cost, count in zip(costs[rows, columns].tolist(), counts))


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("name", SOLVERS)
def test_costs_far_apart_give_the_optimum_of_their_fractions(name, seed, monkeypatch):
    size, symmetric, solve = SOLVERS[name]
    costs = drawn(seed, size, symmetric)
    with in_tier("interpreted"):
        best = paid(solve(exact(costs)), costs)
    path, workspace = PATHS.get(name, (None, None))
    ran = path and spy(monkeypatch, path)
    if workspace:
        monkeypatch.setattr(workspace, 0)
    for tier in ("interpreted", "compiled", "compiled")[: 3 if seed in (0, 1) else 1]:  # an engine may be reused
        with in_tier(tier):
            result = solve(costs)
        assert 0 <= paid(result, costs) - best < 1e-6
        result.verify()
    assert ran or not path


@pytest.mark.parametrize("must_be_used", [False, True])
def test_taking_a_trees_cheapest_edges_first_costs_no_accuracy(must_be_used, monkeypatch):
    found = spy(monkeypatch, "arborescence._run._on_candidates")
    rng = np.random.default_rng(1)
    whole = rng.integers(1, 10**6, (520, 520))
    barred = rng.random(whole.shape) < 0.3
    barred[:, 7] |= must_be_used
    tree = minimum_arborescence(np.where(barred, 1e30, whole / 8), 0)
    assert (found[0] is None) == must_be_used
    tree.verify()
    whole = np.where(barred, 10**12, whole)
    assert whole.flat[tree.edge_ids].sum() == minimum_arborescence(whole, 0).cost


@pytest.mark.parametrize("single_root", [False, True])
@pytest.mark.parametrize("big", STAND_INS)
def test_a_mask_does_not_blur_a_parsers_scores(big, single_root, monkeypatch):
    again = spy(monkeypatch, "arborescence._decoding._decoded_exactly")
    rng = np.random.default_rng(2)
    whole, barred = rng.integers(-99, 99, (40, 9, 9)), rng.random((40, 9, 9)) < 0.7
    whole_scores = np.where(barred, -(10**6), whole)
    with in_tier("compiled" if big == 1e18 else "interpreted"):
        found = decode_dependencies(np.where(barred, -big, whole / 8), single_root=single_root)
        assert again
        best = decode_dependencies(whole_scores, single_root=single_root)
    totals = [np.take_along_axis(whole_scores[:, 1:], x[:, 1:, None], 2).sum(axis=1) for x in (found, best)]
    assert totals[0].tolist() == totals[1].tolist()


@pytest.mark.parametrize("big", STAND_INS)
def test_a_stand_in_that_must_be_used(big, monkeypatch):
    wide_runs = spy(monkeypatch, "matching._blossom.small.restorer")
    costs = np.array([[big, 3, big], [1, big, 7], [big, 4, big]])
    pairs = [(i, 3 + j, costs[i, j]) for i, j in np.ndindex(3, 3)]
    ones, slopes = [1, 1, 1], costs[:, :, None].tolist()
    plans = (costs, Quadratic(0.0, costs), PiecewiseLinear([], slopes), Convex(lambda i, j, x: costs[i, j] * x))
    results = [assignment(costs), minimum_matching(pairs, cardinality="perfect")]
    assert len(wide_runs) == 1 and results[0]._proof is None
    for result in [*results, *(solve_transport(ones, ones, x) for x in plans)]:
        assert sorted(costs[i, j % 3] for i, j, _ in result.edges) == [1, 3, big]
        result.verify()


@pytest.mark.parametrize("big", STAND_INS)
def test_a_stand_in_does_not_seed_the_potentials(tier, big):
    rows, columns = np.indices((90, 90))
    costs = 100.0 * columns + np.random.default_rng(0).integers(0, 150, (90, 90))
    result = assignment(np.where((rows - columns) % 3 == 0, big, costs))
    assert result.cost == 400783
    result.verify()


PRIORITIES = [
    (PAIR, [[(0.7, 6), (0.2, 4)], [(0.8, 0), (0.3, 9)]], 15),
    (PAIR, [[(0.7, 6), (0.1, 0), (0.4, 1)], [(0.4, 4), (0.5, 8), (0.9, 9)], [(0.1, 1), (0.2, 3), (0.5, 5)]], 9),
    (Lexicographic(Reversed(Product()), Sum()), [[(0.375, 0), (0.75, 8)], [(0.125, 2), (0.25, 1)]], 1),
]


@pytest.mark.parametrize(("algebra", "costs", "second"), PRIORITIES)
def test_rounding_never_decides_before_the_second_priority(tier, algebra, costs, second):
    result = assignment(costs, algebra=algebra)
    assert result.cost[1] == second
    result.verify()


@pytest.mark.parametrize("name", ["assignment", "matching", "tree", "plan"])
@pytest.mark.parametrize("seed", range(4))
def test_a_first_priority_in_tenths_is_compared_exactly(tier, name, seed):
    rng, solve = np.random.default_rng(seed), {
        "assignment": lambda x: assignment(x, algebra=PAIR),
        "matching": lambda x: minimum_matching(x, cardinality="perfect", algebra=PAIR),
        "tree": lambda x: minimum_arborescence(x, 0, algebra=PAIR),
        "plan": lambda x: solve_transport(*amounts(x), x, algebra=PAIR),
    }[name]  # fmt: skip
    first, second = (np.triu(x) + np.triu(x, 1).T for x in rng.integers(1, 10, (2, 10, 10)))
    costs = np.stack([first / 10, second], axis=-1)
    result, best = solve(costs), solve(exact(costs))
    assert [paid(result, costs[..., place]) for place in (0, 1)] == list(best.cost)
    result.verify()


HUGE = 2.0**70


def test_each_verifier_rejects_a_worse_answer_with_enormous_duals():
    """In floats, all of these duals seem tight, since they swallow the costs."""
    costs, opposed = np.array([[1.0, 5], [5, 1]]), np.array([HUGE, HUGE])
    worse = {"edge_ids": np.array([1, 2]), "cost": 10.0}
    square = [(0, 2, 1.0), (0, 3, 5.0), (1, 2, 5.0), (1, 3, 1.0)]
    odd_sets = OddSetDuals(np.full(4, -1), np.r_[opposed, -opposed], np.empty(0), 0.0, np.empty(0, int))
    tree = minimum_arborescence([(0, 1, 1.0), (0, 2, 5.0), (2, 1, 5.0), (1, 2, 1.0)], 0)
    duals = Duals(np.array([-1, 3, 3, -1]), np.array([0, HUGE, HUGE]), np.array([HUGE]))
    for result, proof in [
        (assignment(costs), Potentials(opposed, -opposed)),
        (degree_constrained_subgraph(costs, (1, 1)), Potentials(opposed, -opposed)),
        (solve_transport([1, 1], [1, 1], costs), Potentials(opposed, -opposed)),
        (minimum_matching(square, cardinality="perfect"), odd_sets),
        (tree, duals),
    ]:
        result.verify()
        with pytest.raises(VerificationError, match="reduced cost|duals allow|not tight"):
            evolve(result, **worse).verify(proof)


def test_a_gain_that_dwarfs_the_rest_blurs_nothing(tier):
    edges = [(0, 1, 1e30), (1, 0, 1e30), (2, 0, 0.3), (2, 1, 0.4)]
    assert [cost for _, _, cost in maximum_branching(edges).edges] == [1e30, 0.4]


class FloatSum:
    identity, dtype = 0.0, float

    def combine(self, a, b):
        return a + b

    def subtract(self, a, b):
        return a - b

    def halve(self, a):
        return a / 2

    def less(self, a, b):
        return a < b


ON_DISTANCES = {
    "matching": lambda x, algebra: minimum_matching(x, cardinality="maximum", algebra=algebra),
    "degrees": lambda x, algebra: degree_constrained_subgraph(as_list(Graph, x), Between(1, 2), algebra=algebra),
    "tree": lambda x, algebra: minimum_arborescence(x, 0, algebra=algebra),
    "rootless tree": lambda x, algebra: minimum_arborescence(x, algebra=algebra),
    "assignment": lambda x, algebra: assignment(x[:4, 4:], algebra=algebra),
    "limited assignment": lambda x, algebra: assignment(x[:4, 4:], limit=1e15, algebra=algebra),
    "plan": lambda x, algebra: solve_transport(*amounts(x[:4]), x[:4, -4:], algebra=algebra),
}


@pytest.mark.parametrize("algebra", [Sum(), FloatSum()], ids=["built in", "own"])
@pytest.mark.parametrize("name", ON_DISTANCES)
def test_the_duals_of_distant_clusters_add_up_exactly(name, algebra):
    """Small sets lie within sets whose duals are huge."""
    for rng in map(np.random.default_rng, range(60)):
        places = rng.random((11, 2)) * 50 + rng.integers(2, size=(11, 1)) * 10.0 ** rng.integers(9, 14)
        places = places[rng.integers(11, size=11)]
        costs = np.abs(places[:, None] - places).sum(axis=2)
        with in_tier("interpreted"):
            result, best = ON_DISTANCES[name](costs, algebra), ON_DISTANCES[name](exact(costs), Sum())
        assert result.cost == pytest.approx(float(best.cost), rel=1e-12)
        result.verify()
