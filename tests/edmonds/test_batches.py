import dataclasses
import functools
import multiprocessing
import threading
import types
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import networkx as nx
import numpy as np
import pandas as pd
import pytest
import scipy.sparse
from workers import assign_field

import edmonds
from arborescence import minimum_arborescence
from costgraph import Between
from edmonds._files.shipping import TransportProblem
from matching import assignment, maximum_matching
from transport import Convex, Quadratic, solve_transport


@pytest.fixture(autouse=True)
def interpreted(monkeypatch):
    monkeypatch.setenv("EDMONDS_TIER", "interpreted")


@dataclasses.dataclass
class Record:
    matrix: np.ndarray


class Plain:
    def __init__(self, matrix):
        self.matrix = matrix


def refilled(kind):
    """A solver, its options, and problems of costs 1 to 6 that all live in one buffer."""
    matrix, rows, triples, graph = np.ones((1, 1)), [[1]], [[0, 1, 1]], nx.Graph([(0, 1)])
    sparse, frame, cells = scipy.sparse.csr_array(matrix), pd.DataFrame([[1.0]]), {(0, 0): 1}
    unpack = {"unpack": True}
    solver, options, make = {
        "array": (assignment, {}, lambda: matrix),
        "view": (assignment, {}, lambda: np.ma.MaskedArray(matrix.T)),
        "lists": (assignment, {}, lambda: rows),
        "rows": (assignment, {}, lambda: list(matrix)),
        "sparse": (assignment, {}, lambda: sparse),
        "frame": (assignment, {}, lambda: frame),
        "triples": (maximum_matching, {}, lambda: triples),
        "iterator": (maximum_matching, {}, lambda: zip([0], [1], rows[0])),
        "networkx": (maximum_matching, {}, lambda: graph),
        "arguments": (solve_transport, unpack, lambda: [[1], [1], cells]),
        "keywords": (
            solve_transport,
            unpack,
            lambda: {"supply": Between(rows[0]), "demand": Between(0, 9), "costs": [[1]]},
        ),
        "quadratic": (solve_transport, {}, lambda: TransportProblem([1], [1], Quadratic(matrix))),
        "closure": (solve_transport, unpack, lambda: ([1], [1], Convex(lambda i, j, x: x * rows[0][0]))),
        "record": (assign_field, {}, lambda: Record(matrix)),
        "object": (assign_field, {}, lambda: Plain(matrix)),
        "namespace": (assign_field, {}, lambda: types.SimpleNamespace(matrix=matrix)),
    }[kind]

    def problems():
        for k in range(1, 7):
            matrix[0, 0] = rows[0][0] = triples[0][2] = graph[0][1]["weight"] = k
            sparse.data[0] = frame.iloc[0, 0] = cells[0, 0] = k
            yield make()

    return solver, options, problems()


COPIED = [
    "array",
    "view",
    "lists",
    "rows",
    "sparse",
    "frame",
    "triples",
    "networkx",
    "arguments",
    "keywords",
    "quadratic",
    "record",
]
AWAITED = ["iterator", "object", "namespace", "closure"]


@pytest.mark.parametrize("kind", COPIED + AWAITED)
def test_a_generator_may_refill_one_buffer(kind):
    solver, options, problems = refilled(kind)
    results = list(edmonds.solve_many(solver, problems, **options))
    assert [result.cost for result in results] == [1, 2, 3, 4, 5, 6]
    if kind in COPIED:
        for result in results:
            result.verify()


@pytest.mark.parametrize(
    "make",
    [ThreadPoolExecutor, functools.partial(ProcessPoolExecutor, mp_context=multiprocessing.get_context("spawn"))],
)
def test_a_refilled_buffer_is_safe_on_the_callers_executor(make):
    with make(1) as pool:
        for kind in ("array", "lists", "quadratic", "iterator", "namespace"):
            solver, options, problems = refilled(kind)
            assert [x.cost for x in edmonds.solve_many(solver, problems, executor=pool, **options)] == [*range(1, 7)]


@pytest.mark.parametrize("kind", COPIED)
def test_copied_problems_are_read_ahead(kind):
    solver, options, problems = refilled(kind)
    next(edmonds.solve_many(solver, problems, ahead=4, **options))
    assert len(list(problems)) == 2


def test_labels_stay_the_callers_own_objects():
    root, leaf = Plain(0), Plain(1)
    problems = iter([[(root, leaf, 1)], nx.DiGraph([(root, leaf)])])
    assert [x.edges for x in edmonds.solve_many(minimum_arborescence, problems, root=root)] == [((root, leaf, 1),)] * 2


@pytest.mark.parametrize("keep_errors", [False, True])
def test_results_come_before_the_error_of_the_input(keep_errors):
    def problems():
        yield from ([[k]] for k in range(3))
        raise OSError("the disk is gone")

    results = edmonds.solve_many(assignment, problems(), keep_errors=keep_errors)
    assert [next(results).cost for _ in range(3)] == [0, 1, 2]
    with pytest.raises(OSError, match="disk"):
        next(results)


@pytest.mark.parametrize("unpack", [False, True])
def test_a_transport_problem_is_unpacked_with_its_limits(unpack):
    free = TransportProblem([2, 2], [2, 2], [[1, 5], [5, 1]])
    problems = [free, free._replace(upper=1), free._replace(upper=2)]
    assert [x.cost for x in edmonds.solve_many(solve_transport, problems, unpack=unpack)] == [4, 12, 4]
    assert [x.cost for x in edmonds.solve_many(solve_transport, problems, unpack=unpack, upper=1)] == [12, 12, 4]


def test_a_solver_of_whole_transport_problems_gets_them_whole():
    problem = TransportProblem([1], [1], [[5]])
    assert list(edmonds.solve_many(lambda whole, **_: whole.costs, [problem])) == [[[5]]]


@pytest.mark.parametrize(("form", "total"), [(list, 3), (lambda items: (x for x in items), 0)])
def test_progress_counts_results_in_the_callers_thread(form, total):
    reports = []
    with edmonds.progress(lambda report: reports.append((report, threading.current_thread()))):
        list(edmonds.solve_many(assignment, form([[[1]], [[np.inf]], [[3]]])))
    counted = [entry for entry in dict.fromkeys(reports) if entry[0].done]
    assert counted == [(edmonds.Progress("batch", done, total), threading.current_thread()) for done in (1, 2, 3)]


def test_a_callback_can_stop_a_batch_that_is_waiting():
    release = threading.Event()

    def stop(report):
        raise InterruptedError(report.done)

    with edmonds.progress(stop), pytest.raises(InterruptedError, match="0"):
        next(edmonds.solve_many(release.wait, [20]))
    release.set()
