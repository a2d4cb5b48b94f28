"""One problem goes down every route. Its answer may depend on none of them, nor its edges on dtype or tier."""

import pickle
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest
from brute import branchings
from contests import count_draw, mostly_contests
from spying import spy

from algebra import Max
from arborescence import (
    decode_dependencies,
    maximum_arborescence,
    maximum_branching,
    minimum_arborescence,
    minimum_branching,
)
from arborescence._small import SIDE, small_arborescence
from costgraph import DiGraph, Infeasible

HUGE = 2**70
NUMBERS = {  # how to write whole numbers, the type of their total, and its scale
    "int64": (lambda x: x, int, 1),
    "int32": (lambda x: x.astype(np.int32), int, 1),
    "float64": (lambda x: x.astype(float), float, 1),
    "float32": (lambda x: x.astype(np.float32), float, 1),
    "int64 that floats would round": (lambda x: x * (2**50 + 1), int, 2**50 + 1),
    "floats whose sums may overflow": (lambda x: x * 2.0**1015, float, 2**1015),
    "subnormal floats": (lambda x: x * 5e-324, float, Fraction(5e-324)),
    "Python's integers": (lambda x: x.astype(object) * HUGE, int, HUGE),
    "Decimal": (np.vectorize(lambda x: Decimal(int(x)) / 10, [object]), Decimal, Fraction(1, 10)),
    "Fraction": (np.vectorize(lambda x: Fraction(int(x), 7), [object]), Fraction, Fraction(1, 7)),
}
IN_A_WORKSPACE = ["int64", "int32", "float64", "float32", "subnormal floats"]
WIDE = "int64 that floats would round"  # which a workspace takes on wide integers
COMPILED = [name for name in NUMBERS if name != "floats whose sums may overflow"]  # which would need one more kernel


@pytest.fixture
def numbers(monkeypatch):
    """Each way to write the numbers, in each tier."""

    def each(compiled=COMPILED):
        for tier, names in (("interpreted", NUMBERS), ("compiled", compiled)):
            monkeypatch.setenv("EDMONDS_TIER", tier)
            yield from ((name, *NUMBERS[name]) for name in names)

    return each


def as_list(matrix):
    return DiGraph.from_arrays(*np.indices(matrix.shape).reshape(2, -1), matrix.ravel())


def proved(tree, kind, scale):
    """What must be the same on every route, once the result has been pickled and verified."""
    tree = pickle.loads(pickle.dumps(tree))
    tree.verify()
    assert {type(tree.cost), *(type(cost) for _, _, cost in tree.edges)} == {kind}
    return Fraction(tree.cost) / scale, tuple(tree.edge_ids.tolist()), tree.roots


@pytest.mark.parametrize("root", [None, 3])
@pytest.mark.parametrize("solve", [minimum_arborescence, maximum_arborescence])
def test_an_arborescence_is_the_same_on_every_route(solve, root, numbers, monkeypatch):
    small, matrix = spy(monkeypatch, "arborescence._api.small_arborescence"), tied(12, 6)
    dense, sparse = set(), set()
    for name, write, *total in numbers():
        costs = write(matrix)
        for side in (12, 11):
            monkeypatch.setattr("arborescence._small.SIDE", side)
            for graph in (costs, np.asfortranarray(costs), DiGraph.from_matrix(costs)):
                dense.add(proved(solve(graph, root), *total))
                assert (small[-1] is not None) == (side == 12 and name in [*IN_A_WORKSPACE, WIDE])
        sparse.add(proved(solve(as_list(costs), root), *total))
    assert len(dense) == len(sparse) == 1 and dense.pop()[0] == sparse.pop()[0]


def tied(size, values):
    """Nearly symmetric, so that the cheapest edges form many cycles."""
    matrix = np.random.default_rng(size).integers(1, values, (size, size))
    return matrix + matrix.T - np.eye(size, k=2, dtype=int)


@pytest.mark.parametrize("container", [lambda x: x, lambda x: np.ma.masked_where(tied(40, 9) > 13, x), as_list])
def test_the_cheapest_edges_give_the_same_tree_in_every_dtype(container, numbers, monkeypatch):
    matrix = tied(40, 6)
    np.fill_diagonal(matrix, 0)
    best = minimum_arborescence(container(matrix), 0).cost
    for name, value in {"_small.SIDE": 0, "_encode.WORTHWHILE": 39, "_encode.KEPT": 14, "_encode._SAMPLE": 401}.items():
        monkeypatch.setattr(f"arborescence.{name}", value)
    found = spy(monkeypatch, "arborescence._run._on_candidates")
    trees = {proved(minimum_arborescence(container(write(matrix)), 0), *total) for _, write, *total in numbers()}
    assert len(trees) == 1 and trees.pop()[0] == best and found and all(found)


def test_the_cheapest_edges_are_kept_when_floats_are_too_coarse(monkeypatch):
    for name, value in {"_small.SIDE": 0, "_encode.WORTHWHILE": 39, "_encode.KEPT": 14}.items():
        monkeypatch.setattr(f"arborescence.{name}", value)
    monkeypatch.setenv("EDMONDS_TIER", "interpreted")
    runs, matrix = spy(monkeypatch, "arborescence._run._from_roots"), tied(40, 6)
    matrix[5, 6] = -(2**60)
    whole, floats = minimum_arborescence(matrix, 0), minimum_arborescence(matrix.astype(float), 0)
    assert whole.edge_ids.tolist() == floats.edge_ids.tolist() and len(runs) == 3
    floats.verify()


@pytest.mark.parametrize(
    "solve",
    [
        minimum_branching,
        lambda graph: maximum_branching(graph, size=5),
        lambda graph: minimum_branching(graph, size="maximum"),
    ],
)
def test_a_branching_is_the_same_on_every_route(solve, numbers):
    matrix = tied(12, 6) - 4
    dense, sparse = (
        {proved(solve(container(write(matrix))), *total) for _, write, *total in numbers()}
        for container in (np.asarray, as_list)
    )
    assert len(dense) == len(sparse) == 1 and dense.pop()[0] == sparse.pop()[0]


def test_a_bottleneck_is_the_same_by_search_and_by_contraction(numbers, monkeypatch):
    searched, matrix = spy(monkeypatch, "arborescence._run.under_threshold"), tied(12, 6)
    dense, sparse = (
        {proved(minimum_arborescence(container(write(matrix)), 0, algebra=Max()), *x) for _, write, *x in numbers([])}
        for container in (np.asarray, as_list)
    )
    assert len(dense) == len(sparse) == 1 and dense.pop()[0] == sparse.pop()[0] and len(searched) == len(NUMBERS)


@pytest.mark.parametrize(
    ("place", "value", "root", "error", "message"),
    [
        ((1, 0), np.nan, 0, ValueError, r"1 -> 0\)? costs nan"),
        ((1, 0), -np.inf, 0, ValueError, r"1 -> 0\)? costs -inf"),
        ((slice(None), 2), np.inf, 0, Infeasible, "1 node cannot be reached from 0: 2"),
        ((slice(None), slice(2)), np.inf, None, Infeasible, "nor can any other root"),
        ((0, 0), 0, -1, ValueError, "not a node"),
        ((0, 0), 0, "0", ValueError, "not a node"),
    ],
)
def test_errors_are_the_same_on_every_route(place, value, root, error, message, tier):
    matrix = tied(4, 6).astype(float)
    matrix[place] = value
    for graph in (matrix, matrix.astype(np.float32), matrix.astype(object), np.ma.array(matrix), as_list(matrix)):
        with pytest.raises(error, match=message):
            minimum_arborescence(graph, root)


@pytest.mark.parametrize("single_root", [False, True])
def test_a_sentence_has_the_same_heads_on_every_route(single_root, numbers, monkeypatch):
    exactly, scores = spy(monkeypatch, "arborescence._decoding._decoded_exactly"), tied(12, 6)
    long, padded, found = spy(monkeypatch, "arborescence._decoding.for_sums"), np.pad(scores, (0, 2)), set()
    for name, write, *_ in numbers():
        for side in (12, 11):
            monkeypatch.setattr("arborescence._decoding.SIDE", side)
            del exactly[:], long[:]
            for sentence in (write(scores), write(scores).tolist()):
                found.add(tuple(decode_dependencies(sentence, single_root=single_root)))
            batch = decode_dependencies(write(np.stack([padded] * 3)), [12, 5, 12], single_root=single_root)
            found |= {tuple(batch[0, :12]), tuple(batch[2, :12])}
            assert bool(exactly) != (name in IN_A_WORKSPACE) and bool(long) == (side == 11)
    (heads,) = found
    total, unlimited = scores[range(1, 12), heads[1:]].sum(), maximum_arborescence(scores.T, 0).cost
    assert heads.count(0) == 1 and total <= unlimited if single_root else total == unlimited


@mostly_contests
def test_a_workspace_matches_brute_force(tier):
    rng = np.random.default_rng(0)
    for _ in range(100):
        size, maximize = int(rng.integers(2, 5)), bool(rng.integers(2))
        matrix = rng.integers(-9, 10, (size, size)).astype(rng.choice(["f8", "f4", "f2", "i8", "i1", "u1", "?"]))
        if matrix.dtype.kind == "f":
            matrix[rng.random(matrix.shape) < 0.3] = -np.inf if maximize else np.inf
            np.fill_diagonal(matrix, np.nan)
        root = None if rng.integers(2) else int(rng.integers(size))
        arcs = {(t, h): (t, h, None) for t, h in np.argwhere(np.isfinite(matrix)).tolist() if t != h}
        trees = [ids for ids, roots in branchings(size, arcs) if len(roots) == 1 and root in (None, *roots)]
        totals = {sum(matrix[arc].item() for arc in ids) for ids in trees}
        count_draw(len(totals) > 1)
        tree = small_arborescence(matrix, root, maximize)
        assert (tree and tree.cost) == (max if maximize else min)(totals, default=None)


def test_a_graph_keeps_its_labels_in_a_workspace(tier, monkeypatch):
    monkeypatch.delattr("arborescence._api.pose")
    tree = minimum_arborescence(DiGraph.from_matrix([[0, 1, 5], [2, 0, 9], [7, 3, 0]], "abc"), "c")
    assert tree.edges == (("b", "a", 2), ("c", "b", 3)) and tree.root == "c" and tree.compiled == (tier == "compiled")
    tree.verify()


def test_padding_the_diagonal_and_masks_do_not_call_for_exact_numbers(tier, monkeypatch):
    monkeypatch.delattr("arborescence._decoding._decoded_exactly")
    scores = np.full((2, 4, 4), 1e-30)
    scores[:, 1, [0, 2]], scores[:, 2, [0, 1]] = [9, 1], [np.finfo(float).min, 3]
    assert decode_dependencies(scores, [3, 3]).tolist() == [[-1, 0, 1, -1]] * 2
    assert decode_dependencies(scores[:0]).shape == (0, 4)


@pytest.mark.parametrize("overflows", [False, True])
def test_sentences_that_floats_may_spoil_are_decoded_exactly(overflows, monkeypatch):
    monkeypatch.setenv("EDMONDS_TIER", "interpreted")
    rng, again = np.random.default_rng(2), spy(monkeypatch, "arborescence._decoding._decoded_exactly")
    batch = rng.random((20, 6, 6))
    if overflows:
        batch[::2] = (2 * batch[::2] - 1) * np.finfo(float).max
    else:
        batch[::2, :, 0] -= 1e17
    for scores, heads in zip(batch, decode_dependencies(batch, single_root=False)):
        exact = np.vectorize(Fraction, otypes=[object])(scores)
        assert sum(exact[range(1, 6), heads[1:]]) == maximum_arborescence(exact.T, 0).cost
    assert [len(heads) for heads in again] == [10]


@pytest.mark.parametrize("big", [2**63 - 1, -(2**63), 1e9, -1e30, 1e300])
def test_paid_stand_ins_stay_in_a_workspace_if_three_words_hold_them(big, tier, monkeypatch):
    if big == 1e300:
        monkeypatch.setenv("EDMONDS_TIER", "interpreted")  # its width would need kernels of its own
    matrix = tied(12, 6) / 10 if isinstance(big, float) else tied(12, 6)
    matrix[:, 2:5] = matrix[2:5] = big
    exact = np.vectorize(Fraction, otypes=[object])(matrix.astype(object))
    trees, sentences = (spy(monkeypatch, f"arborescence.{x}") for x in ("_api.pose", "_decoding.solve_in_tier"))

    def answers(costs):
        found = [solve(costs, root) for solve in (minimum_arborescence, maximum_arborescence) for root in (0, None)]
        heads = decode_dependencies(costs), decode_dependencies(np.stack([costs] * 2), [7, 12])
        return [proved(x, type(costs.item(0)), 1)[1:] for x in found], [x.tolist() for x in heads]

    found = answers(matrix)
    assert bool(trees) == bool(sentences) == (big == 1e300)
    monkeypatch.setenv("EDMONDS_TIER", "interpreted")
    assert found == answers(exact)


def test_a_mask_on_large_integers_is_obeyed(monkeypatch):
    monkeypatch.setenv("EDMONDS_TIER", "interpreted")
    scores = np.ma.masked_equal([[0, 0, 0], [-(2**60), 0, -1], [-(2**60), 7, 0]], 7)
    assert decode_dependencies(scores).tolist() == decode_dependencies(scores[None])[0].tolist() == [-1, 2, 0]


def test_a_workspace_grows_to_its_limit_and_still_serves_less(monkeypatch):
    monkeypatch.setenv("EDMONDS_TIER", "compiled")
    small = spy(monkeypatch, "arborescence._api.small_arborescence")
    for size in (2, 9, SIDE, SIDE + 1, 9):
        scores = np.random.default_rng(size).random((size, size))
        tree = maximum_arborescence(scores.T, 0)
        assert (small[-1] is tree) == (size <= SIDE)
        tree.verify()
        heads = decode_dependencies(scores, single_root=False)
        assert sorted(heads[1:] * size + np.arange(1, size)) == tree.edge_ids.tolist()
