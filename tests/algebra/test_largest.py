"""Compiled multisets, the threshold search and witnesses, at sizes where their shortcuts and collections begin."""

import os
import pickle
import subprocess
import sys

import numpy as np
import pytest
from algebras import in_both_tiers, in_tier
from attrs import evolve
from scipy.optimize import linear_sum_assignment

from _edmonds_jit import Growing
from algebra import KLargest, Max, Min, Sum
from algebra._builtin import arena
from arborescence import minimum_arborescence
from costgraph import Between, DiGraph, Infeasible, VerificationError
from matching import assignment, degree_constrained_subgraph, minimum_matching
from transport import solve_transport


def as_list(matrix):
    return DiGraph.from_arrays(*np.indices(matrix.shape).reshape(2, -1), matrix.ravel())


def amounts(matrix):
    return 1 + np.arange(len(matrix)) % 3, 1 + np.arange(len(matrix))[::-1] % 3


SOLVERS = {
    "tree": lambda x, algebra: minimum_arborescence(as_list(x), algebra=algebra),
    "assignment": lambda x, algebra: assignment(x, algebra=algebra),
    "wide assignment": lambda x, algebra: assignment(x[:35], algebra=algebra),
    "matching": lambda x, algebra: minimum_matching(np.maximum(x, x.T), cardinality="perfect", algebra=algebra),
    "largest matching": lambda x, algebra: minimum_matching(
        np.maximum(x, x.T)[1:30, 1:30], cardinality="maximum", algebra=algebra
    ),
    "degrees": lambda x, algebra: degree_constrained_subgraph(
        np.maximum(x, x.T)[:9, :9], Between(2, 3), algebra=algebra
    ),
    "plan": lambda x, algebra: solve_transport(*amounts(x), x, algebra=algebra),
}


class Powers:
    """The same order on plain integers, by a route that knows nothing of multisets or thresholds."""

    def __init__(self, matrix):
        self.values, ranks = np.unique(matrix, return_inverse=True)
        self.matrix = np.array([1 << 8 * int(x) for x in ranks.flat], object).reshape(matrix.shape)

    def largest(self, total):
        counts = total.to_bytes(len(self.values), "little")
        return tuple(np.repeat(self.values, list(counts))[::-1].tolist())


@pytest.mark.parametrize("distinct", [3, 40, 10**6])
@pytest.mark.parametrize("name", SOLVERS)
def test_the_largest_costs_and_the_bottleneck_agree_with_powers(name, distinct, monkeypatch):
    monkeypatch.setattr(arena, "EPOCH", 1 << 10)  # so that garbage is collected
    rng, solve = np.random.default_rng(distinct), SOLVERS[name]
    matrix = rng.integers(distinct, size=(44, 44)) + rng.integers(distinct // 2 + 1, size=44)  # contended columns
    powers = Powers(matrix)
    best = powers.largest(solve(powers.matrix, Sum()).cost)
    result, bottleneck = (in_both_tiers(lambda a=a: solve(matrix, a)) for a in (KLargest(), Max()))
    assert (result.cost, result.compiled, bottleneck.cost) == (best, True, best[0])
    with in_tier("interpreted"):
        result.verify()
        pickle.loads(pickle.dumps(bottleneck)).verify()


def test_collections_happen_and_keep_what_is_held(monkeypatch):
    marks, mark = [], arena._Marker.__call__
    monkeypatch.setattr(arena._Marker, "__call__", lambda *arguments: marks.append(mark(*arguments)))
    monkeypatch.setattr(arena, "EPOCH", 1 << 10)
    matrix = np.random.default_rng(0).random((120, 120))
    with in_tier("compiled"):
        assignment(matrix, algebra=KLargest(4)).verify()  # whose duals are found on multisets
    assert len(marks) > 10


def test_the_words_and_the_slots_grow_under_a_running_kernel(monkeypatch):
    grown, grow, make = [], Growing.grow, arena.Arena.__init__

    def cramped(self, *arguments):
        make(self, *arguments)
        self.words.__init__(self.words.items[: self.first + self.margin].copy())
        self.state[arena._DUE] = self.first

    def spoiling(vector, length, kept):
        old = vector.items
        grow(vector, length, kept)
        old[:] = 0  # so that a kernel which still read it would go wrong
        grown.append((vector, old))

    monkeypatch.setattr(arena.Arena, "__init__", cramped)
    monkeypatch.setattr(Growing, "grow", spoiling)
    monkeypatch.setattr(arena, "EPOCH", 1 << 10)
    monkeypatch.setattr(arena, "_FIRST_SLOTS", 1)
    matrix = np.random.default_rng(0).random((60, 60))
    powers = Powers(matrix)
    for name in ("tree", "assignment", "matching", "plan"):
        grown.clear()
        with in_tier("compiled"):
            result = SOLVERS[name](matrix, KLargest())
            assert result.certificate  # for which a flow is solved on multisets
        assert result.compiled and len({vector for vector, _ in grown}) >= 2, name
        with in_tier("interpreted"):
            assert result.cost == powers.largest(SOLVERS[name](powers.matrix, Sum()).cost)


LIMITED = """
import resource, numpy as np
from algebra import KLargest
from arborescence import minimum_arborescence
from costgraph import DiGraph

def solve(n):
    rng, nodes = np.random.default_rng(0), np.arange(n)
    tails, heads = np.c_[[nodes, np.roll(nodes, 1)], rng.integers(n, size=(2, 9 * n))]
    graph = DiGraph.from_arrays(tails, heads, rng.random(10 * n))
    return minimum_arborescence(graph, 0, algebra=KLargest())

solve(9)
limit = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize() + 2**29
resource.setrlimit(resource.RLIMIT_AS, (limit, limit))
assert solve(10_000).compiled
"""


@pytest.mark.skipif(sys.platform != "linux", reason="it reads /proc")
def test_multisets_are_compiled_under_a_limit_on_the_address_space():
    environment = os.environ | {"EDMONDS_TIER": "compiled"}
    done = subprocess.run([sys.executable, "-W", "error", "-c", LIMITED], env=environment, capture_output=True)
    assert done.returncode == 0, done.stderr.decode()


@pytest.mark.parametrize("seed", range(4))
def test_a_bottleneck_is_the_least_threshold_that_scipy_can_meet(seed):
    rng = np.random.default_rng(seed)
    matrix = np.hypot(*(rng.random((2, 150, 1)) - rng.random((2, 1, 150)) - seed / 4))
    cost = assignment(matrix, algebra=Max()).cost
    assert [x[linear_sum_assignment(x)].any() for x in (matrix >= cost, matrix > cost)] == [True, False]
    matrix[:3, 2:] = np.inf
    with pytest.raises(Infeasible, match="rows 0, 1, 2"):
        assignment(matrix, algebra=Max())


@pytest.mark.parametrize(("algebra", "cost"), [(Max(), 6), (Min(), 5)])
def test_no_witness_proves_a_worse_answer(algebra, cost):
    matrix, square = np.array([[1, 5], [6, 2]]), [(0, 2, 1), (0, 3, 5), (1, 2, 6), (1, 3, 2)]
    for result in (
        assignment(matrix, algebra=algebra),
        solve_transport([1, 1], [1, 1], matrix, algebra=algebra),
        minimum_matching(square, cardinality="perfect", algebra=algebra),
        degree_constrained_subgraph(square, 1, algebra=algebra),
    ):
        result.verify()
        worse = evolve(result, edge_ids=np.array([1, 2]), cost=cost)
        for proof in (result.certificate, None):
            with pytest.raises(VerificationError):
                worse.verify(proof)
        with pytest.raises(ValueError):
            evolve(result, edge_ids=np.array([0]), cost=1).verify(result.certificate)


def test_a_smaller_partial_answer_is_rejected():
    result = assignment([[1, np.inf, np.inf], [2, np.inf, np.inf], [3, 4, 9]], partial=True, algebra=Max())
    with pytest.raises(VerificationError, match="may be larger"):
        evolve(result, edge_ids=np.array([0]), cost=1).verify()
