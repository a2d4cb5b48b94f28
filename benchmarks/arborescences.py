"""Rows for the contraction engine."""

import itertools
import os
from unittest import mock

import numpy as np

from algebra import KLargest, Lexicographic, Max, Sum
from arborescence import decode_dependencies, maximum_arborescence, minimum_arborescence, ranked_arborescences
from benchmarks import graphs
from benchmarks.harness import Race, Row, verified
from benchmarks.peers import lemon, module
from costgraph import DiGraph


class Saturating:
    """A user's algebra. The cap is never reached here, so the answer can be compared."""

    identity = 0
    dtype = np.int64
    cap = 2**50

    def combine(self, a, b):
        return min(a + b, self.cap)

    def less(self, a, b):
        return a < b


def solver(edges, root=0, **options):
    return lambda: minimum_arborescence(DiGraph.from_arrays(*edges), root, **options)


def cost_of(solve):
    return lambda: solve().cost


def interpreted(function):
    return mock.patch.dict(os.environ, EDMONDS_TIER="interpreted")(function)


def against_lemon(edges):
    return Race(cost_of(solver(edges)), (lemon("arborescence", *edges),))


def against_spanning_tree(edges, root=0):
    (tails, heads, costs), n = edges, edges[1].max() + 1
    sparse, csgraph = module("scipy.sparse"), module("scipy.sparse.csgraph")

    def peer():
        return csgraph.minimum_spanning_tree(sparse.csr_array((costs, (tails, heads)), shape=(n, n)))

    return Race(cost_of(solver(edges, root)), (peer,), verified(solver(edges, root)))


def interpreted_against_networkx(n):
    edges, networkx = graphs.sparse(n, 5 * n), module("networkx")

    def peer():
        graph = networkx.MultiDiGraph()
        graph.add_weighted_edges_from(edge for edge in zip(*(x.tolist() for x in edges)) if edge[1] != 0)
        return int(networkx.minimum_spanning_arborescence(graph).size("weight"))

    return Race(interpreted(cost_of(solver(edges))), (peer,))


def users_algebra(edges):
    return Race(cost_of(solver(edges, algebra=Saturating())), (cost_of(solver(edges)),))


def against_sum(edges, algebra, costs=None):
    """Another algebra on the same graph. A certificate checks it, or for KLargest the bottleneck does."""
    solve = solver((*edges[:2], edges[2] if costs is None else costs), algebra=algebra)

    def starts_with_the_bottleneck(cost):
        return verified(solver(edges, algebra=Max()))(cost[0])

    check = starts_with_the_bottleneck if isinstance(algebra, KLargest) else verified(solve)
    return Race(cost_of(solve), (cost_of(solver(edges)),), check)


def pair_of_sums(edges):
    return against_sum(edges, Lexicographic(Sum(), Sum()), np.stack([edges[2] // 1000, edges[2]], axis=1))


def all_largest():
    edges = graphs.sparse(2000, 20_000)
    solve = solver(edges, algebra=KLargest())
    return Race(cost_of(solve), (interpreted(cost_of(solver(edges))),), verified(solve))


def hundred_trees():
    edges = graphs.sparse(1000, 10_000)

    def costs():
        return [tree.cost for tree in itertools.islice(ranked_arborescences(DiGraph.from_arrays(*edges), 0), 100)]

    def solves():
        return [solver(edges)().cost for _ in range(500)]

    return Race(costs, (solves,), lambda found: found == sorted(found) and found[0] == solver(edges)().cost)


def dependency_trees(threads, single_root=False):
    scores, ufal = np.random.default_rng(graphs.SEED).random((10_000, 30, 30)), module("ufal.chu_liu_edmonds")

    def total(heads):
        return float(np.take_along_axis(scores, np.asarray(heads)[..., None], 2)[:, 1:].sum())

    def ours():
        return decode_dependencies(scores, single_root=single_root, threads=threads)

    def peer():
        return [ufal.chu_liu_edmonds(matrix)[0] for matrix in scores]

    def check(heads):
        return ((heads == 0).sum(axis=1) == 1).all() if single_root else total(heads) == total(peer())

    return Race(ours, (peer,), check)


def sentences():
    rng = np.random.default_rng(graphs.SEED)
    return [rng.normal(size=(words + 1, words + 1)) for words in rng.integers(5, 51, 2000)]


def one_sentence_a_call(single_root):
    stream, ufal = sentences(), module("ufal.chu_liu_edmonds")

    def ours():
        return [decode_dependencies(scores, single_root=single_root) for scores in stream]

    def peer():
        return [ufal.chu_liu_edmonds(scores)[0] for scores in stream]

    def check(found):
        """The peer's tree is ours too, unless it breaks the rule for the root."""
        return all(
            (heads == 0).sum() == 1 if single_root and theirs.count(0) > 1 else heads.tolist() == theirs
            for heads, theirs in zip(found, peer())
        )

    return Race(ours, (peer,), check, len(stream))


def one_matrix_a_call(root):
    stream, ufal = sentences(), module("ufal.chu_liu_edmonds")

    def ours():
        return sum(maximum_arborescence(scores.T, root).cost for scores in stream)

    def peer():
        return sum(ufal.chu_liu_edmonds(scores)[1] for scores in stream)

    def check(total):
        trees = [maximum_arborescence(scores.T) for scores in stream]
        for tree in trees[::20]:
            tree.verify()
        return total == sum(tree.cost for tree in trees)

    return Race(ours, (peer,), check if root is None else None, len(stream))


def geometric():
    return graphs.geometric(200_000)


def sparse():
    return graphs.sparse(10**6, 5 * 10**6)


def strongly_connected(n=10**6, m=5 * 10**6):
    """Random edges, with a ring among them. So there is no luck: without a root, all nodes are contracted into one."""
    rng = np.random.default_rng(graphs.SEED)
    ring, order = rng.permutation(n), rng.permutation(m)
    tails, heads = np.r_[ring, rng.integers(n, size=m - n)], np.r_[np.roll(ring, 1), rng.integers(n, size=m - n)]
    return tails[order], heads[order], rng.integers(10**6, size=m) + 1


def complete():
    return graphs.complete(graphs.random_matrix(2000))


def from_matrix(matrix):
    return Race(lambda: minimum_arborescence(matrix, 0).cost, (lemon("arborescence", *graphs.complete(matrix)),))


def with_few_costs(count):
    return against_lemon(graphs.recosted(graphs.geometric(20_000), count))


OURS = "our `Sum`"
HEADLINE = [
    Row("arborescence, geometric, 4·10⁶ edges", "LEMON", 3, lambda: against_lemon(geometric())),
    Row("arborescence, complete, 2,000 nodes, from edge arrays", "LEMON", 4, lambda: against_lemon(complete())),
    Row(
        "arborescence, complete, 2,000 nodes, from a matrix",
        "LEMON",
        10,
        lambda: from_matrix(graphs.random_matrix(2000)),
    ),
    Row("arborescence, sparse, 10⁶ nodes", "SciPy's spanning tree", 1.3, lambda: against_spanning_tree(sparse())),
    Row("bottleneck arborescence, geometric", OURS, 1, lambda: against_sum(geometric(), Max())),
    Row("bottleneck arborescence, complete", OURS, 1, lambda: against_sum(complete(), Max())),
    Row("bottleneck arborescence, sparse", OURS, 1, lambda: against_sum(sparse(), Max())),
    Row("10,000 dependency trees of 30, two threads", "ufal.chu_liu_edmonds", 6, lambda: dependency_trees(2)),
]
GENERAL = [
    Row("arborescence, geometric, a user's algebra", OURS, 1 / 1.5, lambda: users_algebra(geometric())),
    Row("arborescence, geometric, `KLargest(4)`", OURS, 0.4, lambda: against_sum(geometric(), KLargest(4))),
    Row("arborescence, geometric, a pair of sums", OURS, 0.4, lambda: pair_of_sums(geometric())),
    Row("arborescence, 2,000 nodes, 20,000 edges, `KLargest()`", f"{OURS}, interpreted", 0.01, all_largest),
    Row("arborescence, sparse, 1,000 nodes, interpreted", "NetworkX", 100, lambda: interpreted_against_networkx(1000)),
    Row("first 100 ranked trees, 1,000 nodes", "500 of our solves", 1, hundred_trees),
    Row("10,000 dependency trees of 30, one thread", "ufal.chu_liu_edmonds", 3, lambda: dependency_trees(1)),
    Row(
        "the same dependency trees, one root child", "ufal, without that rule", None, lambda: dependency_trees(1, True)
    ),
]
HARD = [
    Row("arborescence, geometric, 20,000 nodes, equal costs", "LEMON", 1 / 3, lambda: with_few_costs(1)),
    Row("arborescence, geometric, 20,000 nodes, two costs", "LEMON", 1 / 3, lambda: with_few_costs(2)),
    Row("arborescence, 20,000 nested cycles", "LEMON", 1 / 3, lambda: against_lemon(graphs.nested_cycles(20_000))),
    Row("arborescence, 2,000², costs i·j", "LEMON", 1 / 3, lambda: from_matrix(graphs.products(2000))),
]
CALLS = [
    Row("one sentence of 5 to 50 words a call", "ufal.chu_liu_edmonds", 1.5, lambda: one_sentence_a_call(False)),
    Row("the same sentences, one root child", "ufal, without that rule", 1.5, lambda: one_sentence_a_call(True)),
    Row("an arborescence of the same matrices", "ufal.chu_liu_edmonds", 0.7, lambda: one_matrix_a_call(0)),
    Row("the same matrices, no root given", "ufal, from a given root", 0.7, lambda: one_matrix_a_call(None)),
    Row(
        "arborescence, sparse random, 10⁶ nodes, no root given",
        "SciPy's spanning tree",
        0.8,
        lambda: against_spanning_tree(strongly_connected(), None),
    ),
]
