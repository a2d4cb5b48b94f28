"""No later write changes a result: neither to what the caller passed, nor to what the result gave out."""

import copy
import itertools
import pickle

import attrs
import numpy as np
import pytest
import scipy.sparse
from observing import member_of, seen

import arborescence as arb
import edmonds
import matching
from algebra import Lexicographic, Max, Sum
from costgraph import Between, Bipartite, Points
from matching import assignment, degree_constrained_subgraph
from matching._assign.result import solve_assignment

PAIR = Lexicographic(Sum(), Sum())


@pytest.fixture(autouse=True)
def interpreted(monkeypatch):
    monkeypatch.setenv("EDMONDS_TIER", "interpreted")


def symmetric(dtype=float):
    matrix = np.random.default_rng(0).integers(1, 50, (6, 6))
    return (matrix + matrix.T).astype(dtype)


def frozen_view(array):
    view = array.view()
    view.setflags(write=False)
    return view


def scribble(value):
    if isinstance(value, np.ndarray):
        value[...] = 0
    elif isinstance(value, list | dict):
        for part in value.values() if isinstance(value, dict) else value:
            scribble(part)
        value.clear()


SOLVERS = {
    "assignment": assignment,
    "limit": lambda x: assignment(x, limit=40),
    "required": lambda x: assignment(x, required=[(0, 1)]),
    "bottleneck": lambda x: assignment(x, algebra=Max()),
    "partial": lambda x: assignment(np.ma.masked_greater(x, 30, copy=False), partial=True),
    "ranked assignments": matching.ranked_assignments,
    "matching": matching.maximum_matching,
    "degrees": lambda x: degree_constrained_subgraph(x, 2),
    "bipartite degrees": lambda x: degree_constrained_subgraph(x, (2, 2)),
    "tree": arb.minimum_arborescence,
    "branching": arb.maximum_branching,
    "bottleneck tree": arb.minimum_bottleneck_arborescence,
    "forest": arb.minimum_spanning_forest,
    "roots": arb.costs_by_root,
    "ranked trees": lambda x: arb.ranked_arborescences(x, 0),
    "points": lambda x: assignment(Points(x[:3], x[3:])),
    "sparse": lambda x: assignment(scipy.sparse.coo_array((x.ravel(), np.indices(x.shape).reshape(2, -1)))),
    "tuples": lambda x: assignment(x.reshape(6, 3, 2), algebra=PAIR),
}


def results_of(answer):
    return list(itertools.islice(answer, 3)) if hasattr(answer, "__next__") else [answer]


def check_unchanged(solve, *arguments):
    expected, answer = results_of(solve(*copy.deepcopy(arguments))), solve(*arguments)
    scribble(list(arguments))
    results = results_of(answer)
    assert [*map(seen, results)] == [*map(seen, expected)] == [*map(seen, pickle.loads(pickle.dumps(results)))]


@pytest.mark.parametrize("name", SOLVERS)
def test_writing_to_the_costs_changes_no_result(name):
    for dtype in float, int:
        check_unchanged(SOLVERS[name], symmetric(dtype))
    check_unchanged(lambda x: SOLVERS[name](frozen_view(x)), symmetric())


def test_writing_to_other_arguments_changes_no_result():
    def subgraph(low, high, capacities, sides=1):
        degrees = Between(low, high) if sides == 1 else (low, Between(0, high))
        return degree_constrained_subgraph(symmetric(), degrees, capacities=capacities)

    for form, sides in itertools.product([np.array, list], [1, 2]):
        check_unchanged(subgraph, form([2] * 6), form([3] * 6), form([[2] * 6 for _ in range(6)]), sides)
    check_unchanged(lambda x: degree_constrained_subgraph(symmetric(), x), dict.fromkeys(range(6), 1))
    check_unchanged(lambda x, mask: assignment(np.ma.array(x, mask=mask)), symmetric(), symmetric() < 30)
    check_unchanged(lambda x, y: assignment(symmetric(), required=x, forbidden=y), np.array([1]), [(1, 0)])
    check_unchanged(lambda x: arb.ranked_arborescences(symmetric(), 0, required=x), [(1, 2)])
    check_unchanged(lambda x, y: assignment(x, limit=y, algebra=PAIR), [[[1, 2], [3, 4]], [[5, 6], [1, 1]]], [4, 0])


def arrays_in(value):
    if isinstance(value, np.ndarray):
        yield value
    elif isinstance(value, tuple) or attrs.has(type(value)):
        for part in value if isinstance(value, tuple) else attrs.astuple(value, recurse=False):
            yield from arrays_in(part)


@pytest.mark.parametrize("name", SOLVERS)
def test_writing_to_what_a_result_gives_out_changes_nothing(name):
    result = results_of(SOLVERS[name](symmetric()))[-1]
    result = result.tree(0) if name == "roots" else result
    for each in result, pickle.loads(pickle.dumps(result)):
        before = seen(each)
        arrays = [*arrays_in(tuple(member_of(each, x) for x in dir(each) if not x.startswith("_")))]
        for array in arrays:
            if array.flags.writeable:
                array[...] = 1
        assert len(arrays) > 1 and seen(each) == before


@pytest.mark.parametrize("name", ["assignment", "bottleneck", "matching", "tree", "branching"])
def test_a_matrix_that_cannot_change_is_not_copied(name, tmp_path):
    matrix = symmetric()
    np.save(tmp_path / "costs.npy", matrix)
    matrix.setflags(write=False)
    for given in matrix, matrix.T, np.load(tmp_path / "costs.npy", mmap_mode="r"):
        assert np.shares_memory(SOLVERS[name](given)._graph.costs, given)
    writable = frozen_view(np.load(tmp_path / "costs.npy", mmap_mode="r+"))
    assert not np.shares_memory(SOLVERS[name](writable)._graph.costs, writable)


def test_a_graph_is_not_copied_again():
    graph = Bipartite.from_matrix(symmetric())
    assert assignment(graph)._graph is graph is assignment(graph, algebra=Max())._graph


def test_calls_that_give_no_result_do_not_copy(monkeypatch):
    matrix, results = 1e308 * (1 - np.eye(100)) + np.eye(100) / 3, []  # which is too large for the workspace

    def watched(*arguments, **options):
        results.append(solve_assignment(*arguments, **options))
        return results[-1]

    monkeypatch.setattr("matching._assign.api.solve_assignment", watched)
    edmonds.linear_sum_assignment(matrix)
    matching.assign_batch(matrix[None])
    assert [np.shares_memory(result._graph.costs, matrix) for result in results] == [True, True]
