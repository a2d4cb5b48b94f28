import numpy as np
import pytest
from brute import branchings
from contests import count_draw, mostly_contests
from hypothesis import given
from hypothesis import strategies as st

from arborescence import decode_dependencies, maximum_arborescence
from costgraph import Infeasible


@mostly_contests
@given(seed=st.integers(0, 2**32), single_root=st.booleans(), dtype=st.sampled_from([np.float32, np.float64]))
def test_decoding_matches_brute_force(tier, seed, single_root, dtype):
    rng = np.random.default_rng(seed)
    n = rng.choice([2, 3, 4, 4, 5, 5])
    scores = np.where(rng.random((n, n)) < 0.3, -np.inf, rng.integers(-5, 6, (n, n))).astype(dtype)
    arcs = {(d, h): (h, d, None) for d, h in np.argwhere(scores > -np.inf).tolist()}
    trees = [ids for ids, roots in branchings(n, arcs) if roots == {0}]
    trees = [ids for ids in trees if not single_root or sum(h == 0 for _, h in ids) == 1]
    count_draw(len({sum(scores[arc] for arc in ids) for ids in trees}) > 1)
    if not trees:
        with pytest.raises(Infeasible) as caught:
            decode_dependencies(scores, single_root=single_root)
        assert caught.value.nodes
        return
    heads = decode_dependencies(scores, single_root=single_root).tolist()
    found = list(enumerate(heads))[1:]
    assert heads[0] == -1 and found in trees
    assert sum(scores[arc] for arc in found) == max(sum(scores[arc] for arc in ids) for ids in trees)


def test_a_padded_batch_on_threads_agrees_with_the_general_solver(monkeypatch):
    monkeypatch.setenv("EDMONDS_TIER", "compiled")
    rng = np.random.default_rng(0)
    scores, lengths = rng.random((3, 900, 30, 30)).transpose(0, 1, 3, 2), rng.integers(1, 31, (3, 900))
    for index in np.ndindex(lengths.shape):
        scores[index][lengths[index] :] = scores[index][:, lengths[index] :] = np.nan
    heads = decode_dependencies(scores, lengths, single_root=False, threads=2)
    for index in list(np.ndindex(lengths.shape))[::20]:
        expected = np.full(30, -1)
        for head, word, _ in maximum_arborescence(scores[index][: lengths[index], : lengths[index]].T, 0).edges:
            expected[word] = head
        assert heads[index].tolist() == expected.tolist()


def test_the_most_negative_float_does_not_overflow(tier):
    low = np.finfo(float).min
    assert decode_dependencies([[0, 0, 0], [low, 0, low], [1, low, 0]]).tolist() == [-1, 2, 0]


def test_bad_scores_and_lengths_are_named(tier):
    scores = np.zeros((2, 3, 3))
    scores[1, 2, 1] = np.nan
    with pytest.raises(ValueError, match="head 1 for word 2 of sentence 1"):
        decode_dependencies(scores)
    with pytest.raises(ValueError, match="sentence 1 has length 4"):
        decode_dependencies(scores, [3, 4])
