import pickle
from fractions import Fraction

import numpy as np
import pytest
from brute import branchings
from contests import count_draw, mostly_contests
from spying import spy

from arborescence import decode_dependencies, maximum_arborescence, minimum_arborescence
from arborescence._small import SIDE, small_arborescence
from costgraph import DiGraph, Infeasible


def random_problem(rng, most, dtypes):
    size, maximize, dtype = int(rng.integers(2, most)), bool(rng.integers(2)), np.dtype(rng.choice(dtypes))
    matrix = rng.integers(-9, 10, (size, size)).astype(dtype)
    if dtype.kind == "f":
        matrix[rng.random(matrix.shape) < 0.3] = -np.inf if maximize else np.inf
        np.fill_diagonal(matrix, np.nan)
    return matrix.T, None if rng.integers(2) else int(rng.integers(size)), maximize


@mostly_contests
def test_a_desk_matches_brute_force(tier):
    rng = np.random.default_rng(0)
    for _ in range(100):
        matrix, root, maximize = random_problem(rng, 5, ["f8", "f4", "f2", "i8", "i1", "u1", "?"])
        arcs = {(t, h): (t, h, None) for t, h in np.argwhere(np.isfinite(matrix)).tolist() if t != h}
        trees = [ids for ids, roots in branchings(len(matrix), arcs) if len(roots) == 1 and root in (None, *roots)]
        tree = small_arborescence(matrix, root, maximize)
        count_draw(len({sum(matrix[arc].item() for arc in ids) for ids in trees}) > 1)
        if trees:
            assert tree.cost == (max if maximize else min)(sum(matrix[arc].item() for arc in ids) for ids in trees)
        else:
            assert tree is None


def test_a_desk_gives_the_whole_result_of_the_ordinary_road(tier):
    rng = np.random.default_rng(1)
    problems = [random_problem(rng, 30, ["f8", "f4", "i4", "?"]) for _ in range(40)]
    for (matrix, root, maximize), tree in [(problem, small_arborescence(*problem)) for problem in problems]:
        solve = maximum_arborescence if maximize else minimum_arborescence
        if tree is None:
            with pytest.raises(Infeasible):
                solve(matrix, root)
            continue
        ordinary, copy = solve(np.ma.array(matrix), root), pickle.loads(pickle.dumps(tree))
        assert repr((copy.cost, copy.edges, copy.roots)) == repr((ordinary.cost, ordinary.edges, ordinary.roots))
        assert copy.certificate.node_duals.tolist() == ordinary.certificate.node_duals.tolist()
        assert tree.compiled == ordinary.compiled
        copy.verify()


def test_a_graph_keeps_its_labels(tier, monkeypatch):
    monkeypatch.delattr("arborescence._api.pose")
    tree = minimum_arborescence(DiGraph.from_matrix([[0, 1, 5], [2, 0, 9], [7, 3, 0]], "abc"), "c")
    assert tree.edges == (("b", "a", 2), ("c", "b", 3)) and tree.root == "c"
    tree.verify()


def test_what_a_desk_doubts_goes_the_ordinary_road(monkeypatch):
    monkeypatch.setenv("EDMONDS_TIER", "interpreted")
    base = np.array([[0, 2, 1], [9, 0, 3], [9, 1, 0]])
    assert small_arborescence(base + 2**60, 0, False) is small_arborescence(base * 5e-324, 0, False) is None
    assert minimum_arborescence(base + 2**60, 0).cost == 2**61 + 2
    assert minimum_arborescence(base * 5e-324, 0).cost == 2 * 5e-324
    assert decode_dependencies(base.T * -5e-324).tolist() == [-1, 2, 0]
    with pytest.raises(ValueError, match="1 -> 0 costs nan"):
        minimum_arborescence(np.where(base == 9, np.nan, base), 0)
    for root in (-1, 3, "0"):
        with pytest.raises(ValueError, match="not a node"):
            minimum_arborescence(base, root)


def test_padding_and_the_diagonal_do_not_call_for_exact_numbers(tier, monkeypatch):
    monkeypatch.delattr("arborescence._decoding._decoded_exactly")
    scores = np.full((2, 4, 4), 1e-30)
    scores[:, 1, [0, 2]], scores[:, 2, [0, 1]] = [9, 1], [8, 3]
    assert decode_dependencies(scores, [3, 3]).tolist() == [[-1, 0, 1, -1]] * 2
    assert decode_dependencies(scores[:0]).shape == (0, 4)


def test_blurred_sentences_of_a_batch_are_decoded_exactly(monkeypatch):
    monkeypatch.setenv("EDMONDS_TIER", "interpreted")
    rng, again = np.random.default_rng(2), spy(monkeypatch, "arborescence._decoding._decoded_exactly")
    batch = rng.random((20, 6, 6))
    batch[::2, :, 0] -= 1e17
    for scores, heads in zip(batch, decode_dependencies(batch, single_root=False)):
        exact = np.vectorize(Fraction, otypes=[object])(scores)
        assert sum(exact[range(1, 6), heads[1:]]) == maximum_arborescence(exact.T, 0).cost
    assert [len(heads) for heads in again] == [10]


@pytest.mark.parametrize("size", [SIDE, SIDE + 1])
def test_sentences_and_matrices_agree_at_the_limit_of_the_room(size, monkeypatch):
    monkeypatch.setenv("EDMONDS_TIER", "compiled")
    scores = np.random.default_rng(size).random((size, size))
    at_the_desk = spy(monkeypatch, "arborescence._api.small_arborescence")
    tree = maximum_arborescence(scores.T, 0)
    assert (at_the_desk[0] is tree) == (size == SIDE)
    tree.verify()
    heads = decode_dependencies(scores, single_root=False)
    assert sorted(heads[1:] * size + np.arange(1, size)) == tree.edge_ids.tolist()
