"""Extreme values, in every dtype and container, through every solver of trees and matchings, against brute force."""

import itertools
import math
import pickle
import random
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest
import scipy.sparse
from brute import branchings, matchings, subgraphs

import arborescence as arb
import edmonds
import matching
from algebra import Max, Product, Sum
from costgraph import Between, Bipartite, DiGraph, Graph, Points

SIDE = 4
CELLS = list(np.ndindex(SIDE, SIDE))


@pytest.fixture(autouse=True)
def interpreted(monkeypatch):
    """The conversions come before the choice of a tier."""
    monkeypatch.setenv("EDMONDS_TIER", "interpreted")


def exact(number):
    return Fraction(int(number)) if isinstance(number, np.integer | np.bool_) else Fraction(*number.as_integer_ratio())


def near_the_ends(dtype):
    low, high = np.iinfo(dtype).min, np.iinfo(dtype).max
    return lambda rng: dtype(rng.choice([low + rng.randrange(3), high - rng.randrange(3), high - rng.randrange(9)]))


def spread(kind, digits=20):
    return lambda rng: kind(rng.choice([-1, 1]) * rng.uniform(1, 9) * 10.0 ** rng.randint(-digits, digits))


NUMBERS = {  # the dtype of a matrix, and what draws a cell
    **{x.__name__: (x, near_the_ends(x)) for x in (np.int8, np.uint8, np.int32, np.uint32, np.int64, np.uint64)},
    "bool": (bool, lambda rng: np.bool_(rng.randrange(2))),
    "just beyond floats": (np.int64, lambda rng: 2**53 + rng.randrange(-2, 5)),
    "huge": (object, lambda rng: rng.choice([-1, 1]) * 10 ** rng.choice([19, 40, 400]) + rng.randrange(3)),
    "float16": (np.float16, spread(np.float16, 3)),
    "float32": (np.float32, spread(np.float32)),
    "float64": (float, spread(float)),
    "cancelling": (float, lambda rng: rng.choice([1e20, -1e20, 1e-20 * rng.random(), rng.random()])),
    "longdouble": (np.longdouble, lambda rng: 1 + np.finfo(np.longdouble).eps * rng.randrange(2, 9)),
    "fractions": (object, lambda rng: Fraction(rng.randint(-9, 9), 7) * Fraction(10) ** rng.randint(-20, 20)),
    "decimals": (object, lambda rng: Decimal(rng.randint(-9, 9)).scaleb(rng.choice([-20, -2, 0, 17, 20]))),
    "mixed": (object, lambda rng: rng.choice([2**63 + rng.randrange(3), np.uint64(2**63), -(2**63), np.float32(0.5)])),
}


def as_edges(matrix, kind):
    cells = [(i, j) for i, j in CELLS if i < j or kind is not Graph]
    return kind.from_edges([(i, j, matrix[i, j]) for i, j in cells], *[range(SIDE)] * (1 + (kind is Bipartite)))


CONTAINERS = [
    lambda matrix, kind: matrix,
    lambda matrix, kind: np.ma.array(np.asfortranarray(matrix)),
    lambda matrix, kind: kind.from_matrix([list(row) for row in matrix]),
    lambda matrix, kind: {cell: matrix[cell] for cell in CELLS},
    as_edges,
]


def drawn(name, count=10):
    """A matrix, its cells as fractions, what puts it into a container, and whether to maximise."""
    dtype, draw = NUMBERS[name]
    for seed in range(count):
        rng = random.Random(seed)
        matrix = np.array([draw(rng) for _ in CELLS], dtype).reshape(SIDE, SIDE)
        yield matrix, CONTAINERS[seed % len(CONTAINERS)], seed % 2 == 1


def allowance(matrix):
    """The most that the float guarantee allows an answer, which is nothing for any other numbers."""
    sizes = [abs(exact(x)) for x in matrix.flat if x]
    return 2 * SIDE * min(max(sizes), 10**6 * min(sizes)) / 10**9 if matrix.dtype.char in "efd" else 0


def total(matrix, cells):
    return sum(exact(matrix[cell]) for cell in cells)


def check(matrix, cells, solutions, maximize, limit=0):
    values = {tuple(sorted(x)): total(matrix, x) - len(x) * exact(limit) for x in solutions}
    best = (max if maximize else min)(values.values())
    assert len(values) > 1 and abs(values[tuple(sorted(cells))] - best) <= allowance(matrix)


def check_result(matrix, result, solutions, maximize, limit=0):
    cells = [edge[:2] for edge in result.edges]
    check(matrix, cells, solutions, maximize, limit)
    assert [exact(edge[2]) for edge in result.edges] == [exact(matrix[cell]) for cell in cells]
    paid = total(matrix, cells)
    assert result.cost == (float(paid) if all(type(edge[2]) is float for edge in result.edges) else paid)
    pickle.loads(pickle.dumps(result)).verify()


PAIRINGS = [ids for ids, _ in matchings({(i, j): (i, ~j, None) for i, j in CELLS})]
PERMUTATIONS = [x for x in PAIRINGS if len(x) == SIDE]
UNDIRECTED = {(i, j): (i, j, None) for i, j in CELLS if i < j}
BRANCHINGS = list(branchings(SIDE, {cell: (*cell, None) for cell in CELLS}))
TREES = [ids for ids, roots in BRANCHINGS if roots == {0}]


@pytest.mark.parametrize("name", NUMBERS)
def test_assignments(name):
    for matrix, put, maximize in drawn(name):
        given, limit = put(matrix, Bipartite), matrix[1, 2]
        check_result(matrix, matching.assignment(given, maximize=maximize), PERMUTATIONS, maximize)
        check_result(matrix, matching.assignment(given, maximize=maximize, limit=limit), PAIRINGS, maximize, limit)
        best, second = itertools.islice(matching.ranked_assignments(given, maximize=maximize), 2)
        check_result(matrix, second, [x for x in PERMUTATIONS if x != [edge[:2] for edge in best.edges]], maximize)
        subgraph = matching.degree_constrained_subgraph(
            given, (np.uint64(1), np.ones(SIDE, np.int8)), maximize=maximize
        )
        check_result(matrix, subgraph, PERMUTATIONS, maximize)
        for plain in matrix, [list(row) for row in matrix]:
            check(matrix, enumerate(matching.assign_batch([plain], maximize=maximize)[0]), PERMUTATIONS, maximize)
            check(matrix, zip(*edmonds.linear_sum_assignment(plain, maximize)), PERMUTATIONS, maximize)
        worst = min(max(exact(matrix[cell]) for cell in cells) for cells in PERMUTATIONS)
        assert matching.assignment(given, algebra=Max()).cost == worst


@pytest.mark.parametrize("name", NUMBERS)
def test_matchings_and_forests(name):
    twice = subgraphs(UNDIRECTED, dict.fromkeys(UNDIRECTED, 2), [1] * SIDE, [2] * SIDE)
    forests = [x for x in itertools.combinations(UNDIRECTED, SIDE - 1) if len({*itertools.chain(*x)}) == SIDE]
    for matrix, put, maximize in drawn(name):
        matrix = np.where(np.tri(SIDE, dtype=bool), matrix.T, matrix)
        given, solve = put(matrix, Graph), matching.maximum_matching if maximize else matching.minimum_matching
        for rule, least in ("any", 0), ("maximum", SIDE):
            every = [ids for ids, nodes in matchings(UNDIRECTED) if len(nodes) >= least]
            check_result(matrix, solve(given, cardinality=rule), every, maximize)
        options = {"capacities": np.uint64(2**64 - 1), "maximize": maximize}
        subgraph = matching.degree_constrained_subgraph(given, Between(np.int8(1), np.uint8(2)), **options)
        check_result(matrix, subgraph, twice, maximize)
        solve = arb.maximum_spanning_forest if maximize else arb.minimum_spanning_forest
        check_result(matrix, solve(given), forests, maximize)


@pytest.mark.parametrize("name", NUMBERS)
def test_trees(name):
    for matrix, put, maximize in drawn(name):
        given, solve = put(matrix, DiGraph), arb.maximum_arborescence if maximize else arb.minimum_arborescence
        check_result(matrix, solve(given, np.uint8(0)), TREES, maximize)
        check_result(matrix, solve(given), [ids for ids, roots in BRANCHINGS if len(roots) == 1], maximize)
        solve = arb.maximum_branching if maximize else arb.minimum_branching
        check_result(matrix, solve(given, size=np.uint8(2)), [x for x, _ in BRANCHINGS if len(x) == 2], maximize)
        by_root = arb.costs_by_root(given, maximize=maximize)
        check_result(matrix, by_root.tree(0), TREES, maximize)
        assert by_root[0] == by_root.tree(0).cost
        best, second = itertools.islice(arb.ranked_arborescences(given, 0, maximize=maximize), 2)
        check_result(matrix, second, [x for x in TREES if x != [edge[:2] for edge in best.edges]], maximize)
        worst = {tuple(x): max(exact(matrix[cell]) for cell in x) for x in TREES}
        tree = arb.minimum_bottleneck_arborescence(given, 0)
        assert tree.bottleneck == worst[tuple(edge[:2] for edge in tree.edges)] == min(worst.values())
        for scores in matrix.T, [list(row) for row in matrix.T], np.ma.array(matrix.T, mask=np.eye(SIDE)):
            for single_root in False, True:
                heads = arb.decode_dependencies(scores, single_root=single_root).tolist()
                every = [x for x in TREES if not single_root or sum(tail == 0 for tail, _ in x) == 1]
                check(matrix, zip(heads[1:], range(1, SIDE)), every, True)


@pytest.mark.parametrize("dtype", [np.int8, np.uint64, np.longdouble])
def test_a_sparse_matrix_keeps_its_numbers(dtype):
    matrix = next(drawn(dtype.__name__))[0]
    sparse = scipy.sparse.coo_array((matrix.ravel(), np.array(CELLS).T))
    check_result(matrix, matching.assignment(sparse), PERMUTATIONS, False)


@pytest.mark.parametrize("metric", ["sqeuclidean", "cityblock"])
@pytest.mark.parametrize(("dtype", "most"), [(np.uint8, 255), (np.int32, 2**31 - 1), (np.uint64, 2**52 - 1)])
def test_integer_coordinates_are_searched_exactly(metric, dtype, most, monkeypatch):
    monkeypatch.setattr("costgraph._adapters.MEASURED_IN_FULL", (1, 1))
    monkeypatch.setattr("costgraph._pricing.levels.COARSEST", 4)
    power = 2 if metric == "sqeuclidean" else 1
    for rng in map(np.random.default_rng, range(8)):
        ends = np.abs(rng.integers(2, size=(2, SIDE, 2)) * most - rng.integers(3, size=(2, SIDE, 2)))
        matrix = (np.abs(ends[0][:, None] - ends[1]).astype(object) ** power).sum(axis=2)
        points = Points(*ends.astype(dtype), metric=metric)
        for result, every, maximize in [
            (matching.assignment(points), PERMUTATIONS, False),
            (matching.minimum_matching(points, cardinality="maximum"), PERMUTATIONS, False),
            (matching.maximum_matching(points, cardinality="maximum"), PERMUTATIONS, True),
            (matching.maximum_matching(points), PAIRINGS, True),
        ]:
            assert result._graph._distances
            check_result(matrix, result, every, maximize)


@pytest.mark.parametrize("sign", [1, -1])
def test_a_limit_of_any_size_gives_an_answer_that_verifies(sign):
    matching.assignment([[-0.7, -0.1], [-0.3, -0.2]], limit=1e-30).verify()
    rng = np.random.default_rng(0)
    for exponent in range(-40, 41, 2):
        matrix, limit = sign * (rng.random((SIDE, SIDE)).round(1) - 0.9), rng.choice([-1, 1]) * 10.0**exponent
        options = {"limit": limit, "maximize": sign < 0}
        check_result(matrix, matching.assignment(matrix, **options), PAIRINGS, sign < 0, limit)
        for result in itertools.islice(matching.ranked_assignments(matrix, **options), 3):
            result.verify()


def test_large_integers_beside_forbidden_cells_are_not_rounded():
    t = 2**53
    assert arb.decode_dependencies([[0, 0, 0], [t, 0, t], [t + 1, t, 0]]).tolist() == [-1, 2, 0]
    scores = [[0, 0, 0], [t, -math.inf, t], [t + 1, t, 0]]
    assert arb.decode_dependencies([scores] * 2, np.array([3, 2], np.uint64)).tolist() == [[-1, 2, 0], [-1, 0, -1]]
    assert edmonds.linear_sum_assignment([[t + 1, t, math.inf], [t, t, math.inf]])[1].tolist() == [1, 0]
    with pytest.raises(arb.Infeasible, match="words 2"):
        arb.decode_dependencies([[0, 0, 0], [10**30, 0, 0], [-math.inf, -math.inf, 0]])
    with pytest.raises(TypeError, match="real numbers, not None"):
        arb.decode_dependencies([[0, 0], [None, 0]])


@pytest.mark.parametrize(
    ("algebra", "costs", "cost"),
    [
        (Sum(), [1e308, 1e308, -1e308, -1e308, 0.5], 0.5),
        (Sum(), [2**60 + 1, 0.5, -(2**60)], 1.5),
        (Sum(), [10**400, 0.5], 10**400 + Fraction(1, 2)),
        (Product(), [2.0**-700, 2.0**-700, 2.0**700, 2.0**701], 2.0),
        (Product(), [2**1100, 2.0**-1000], 2.0**100),
    ],
)
def test_a_total_is_right_though_a_part_of_it_leaves_the_range_of_floats(algebra, costs, cost):
    tree = arb.minimum_arborescence([(at, at + 1, x) for at, x in enumerate(costs)], 0, algebra=algebra)
    assert tree.cost == cost
    tree.verify()


EYE = np.eye(3)
FLAGS = [
    ("maximize", lambda **x: matching.assignment(EYE, **x).cost),
    ("partial", lambda **x: matching.assignment([[1, math.inf]] * 2, limit=None if x["partial"] else 0, **x).cost),
    ("maximize", lambda **x: next(matching.ranked_assignments(EYE, **x)).cost),
    ("maximize", lambda **x: matching.assign_batch(EYE[None], **x).tolist()),
    ("maximize", lambda **x: matching.degree_constrained_subgraph(EYE, (1, 1), **x).cost),
    ("maximize", lambda **x: arb.costs_by_root([(0, 1, 1), (0, 1, 2)], **x)),
    ("maximize", lambda **x: next(arb.ranked_arborescences([(0, 1, 1), (0, 1, 2)], 0, **x)).cost),
    ("single_root", lambda **x: arb.decode_dependencies([[0, 0, 0], [9, 0, 1], [8, 3, 0]], **x).tolist()),
    ("reachable", lambda **x: arb.minimum_arborescence(EYE, 0, **x)._request["reachable"]),
    ("reachable", lambda **x: arb.maximum_bottleneck_arborescence(EYE, 0, **x)._request["reachable"]),
]


@pytest.mark.parametrize(("name", "call"), FLAGS)
def test_a_flag_takes_yes_or_no_and_no_other_number(name, call):
    yes, no = ([call(**{name: x}) for x in xs] for xs in ([True, np.True_, 1, np.int8(1)], [False, np.False_, 0, None]))
    assert yes == yes[:1] * 4 and no == no[:1] * 4 and yes != no
    for value, error in itertools.product([0.5, 1.0, 2, -1, "no", [True]], [TypeError, ValueError]):
        with pytest.raises(error, match=f"{name} must be True or False"):
            call(**{name: value})


def test_scipys_drop_in_takes_any_truth_as_scipy_does():
    assert edmonds.linear_sum_assignment(EYE, 0.5)[1].tolist() == [0, 1, 2]


@pytest.mark.parametrize("package", [arb, matching])
@pytest.mark.parametrize("name", ["Infeasible", "VerificationError"])
def test_errors_are_where_their_solvers_are_and_are_pickled_as_before(package, name):
    assert name in package.__all__ and getattr(package, name).__module__ == "costgraph"
