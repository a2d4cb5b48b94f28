import numpy as np
import pytest
from brute import branchings
from contests import count_draw, mostly_contests
from spying import spy

from arborescence import minimum_arborescence
from arborescence._sparse import SparseQueue
from costgraph import DiGraph


class Adding:
    """Sums without subtraction."""

    identity = 0

    def combine(self, a, b):
        return a + b

    def less(self, a, b):
        return a < b


def ring_and_more(rng, n, m, high):
    ring = rng.permutation(n)
    tails, heads = np.r_[ring, rng.integers(n, size=m - n)], np.r_[np.roll(ring, 1), rng.integers(n, size=m - n)]
    return tails, heads, rng.integers(high, size=m)


@mostly_contests
def test_sweeping_at_every_stale_item_matches_brute_force(tier, monkeypatch):
    monkeypatch.setattr("arborescence._sparse.PATIENCE", 0)
    rng = np.random.default_rng(0)
    sweeps = spy(monkeypatch, "arborescence._sparse.SparseQueue.swept") if tier == "interpreted" else None
    for _ in range(30):
        tails, heads, costs = ring_and_more(rng, 5, 12, 9)
        arcs = {edge: arc for edge, arc in enumerate(zip(tails.tolist(), heads.tolist(), costs)) if arc[0] != arc[1]}
        totals = {costs[list(ids)].sum() for ids, roots in branchings(5, arcs) if len(roots) == 1}
        count_draw(len(totals) > 1)
        assert minimum_arborescence(DiGraph.from_arrays(tails, heads, costs)).cost == min(totals)
    assert sweeps or tier == "compiled"  # where both tiers take the same steps


@pytest.mark.parametrize("high", [5, 10**6])
def test_a_graph_that_is_swept_has_the_same_certified_tree_in_both_tiers(high, monkeypatch):
    graph = DiGraph.from_arrays(*ring_and_more(np.random.default_rng(high), 3000, 15_000, high))
    monkeypatch.setenv("EDMONDS_TIER", "compiled")
    tree = minimum_arborescence(graph)
    tree.verify()
    monkeypatch.setenv("EDMONDS_TIER", "interpreted")
    sweeps, swept = [], SparseQueue.swept
    monkeypatch.setattr(SparseQueue, "swept", lambda *arguments: sweeps.append(1) or swept(*arguments))
    assert minimum_arborescence(graph) == tree and sweeps
    assert minimum_arborescence(graph, algebra=Adding()).cost == tree.cost
