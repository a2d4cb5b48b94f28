"""The tree's search against the measuring of every pair."""

import numpy as np
import pytest

from algebra._builtin.sum import NO_COSTS
from algebra._tiers import Tier
from costgraph._points.blocks import by_blocks
from costgraph._points.distances import Distances
from costgraph._points.metrics import METRICS
from costgraph._points.minima import Minima
from costgraph._points.query import Query
from costgraph._points.search import search
from costgraph._points.tree import Tree


def keys_of(distances, query):
    """Every key, straight from its definition."""
    keys = query.sign * np.asarray(distances).astype(float)
    keys.flat[distances.candidates] = np.inf
    if distances.columns is None:
        keys = np.where(np.tri(len(keys), dtype=bool), keys.T, keys) + np.diag(np.full(len(keys), np.inf))
    keys = (keys.T if query.side else keys) - query.columns
    for one, other in np.ndindex(keys.shape if len(query.places) else (0, 0)):
        low, high = sorted(query.places[[one, other]])
        keys[one, other] += query.joins[low + 1 : high + 1].min(initial=np.inf)
    return keys


@pytest.mark.parametrize("metric", METRICS)
def test_both_sources_find_each_rows_least_keys(tier, cloud, metric):
    for seed in range(4):
        rng, is_one_set, sign = np.random.default_rng(seed), seed % 2, (1, 1, -1, 1)[seed]
        rows, columns = cloud(rng, 37), None if is_one_set else cloud(rng, 45)
        distances = Distances(rows, columns, metric)
        matrix, side = np.asarray(distances), int(seed == 2)
        distances = distances.changed(candidates=distances.ids(rng.integers(37, size=200), rng.integers(37, size=200)))
        if seed == 3:
            distances = distances.changed(step=(1, np.median(matrix) + 1e-6 * (metric == "haversine")))
        matrix = np.asarray(distances).T if side else np.asarray(distances)
        prices = sign * matrix[0] + rng.normal(size=matrix.shape[1]) * matrix.std() / 20  # with a trend
        prices[rng.random(len(prices)) < 0.1] = -np.inf
        query = Query(np.zeros(len(matrix)), prices, sign, side=side)
        if is_one_set:
            query = query._replace(places=rng.permutation(37), joins=rng.normal(size=37) * matrix.std())
        keys = keys_of(distances, query)
        query = query._replace(rows=np.sort(keys, axis=1)[:, 0] + rng.normal(0.2, 0.3, len(keys)) * matrix.std())
        every = np.arange(len(keys))
        for ones, others in search(distances, query, every, 5), *by_blocks(distances, query, every, 5):
            for row in every:
                expected = np.sort(keys[row][keys[row] < query.rows[row]])[:5]
                assert np.sort(keys[row, others[ones == row]]) == pytest.approx(expected)


def test_ties_are_spread_over_the_columns():
    distances, every = Distances(np.zeros((200, 2)), np.ones((200, 2)), "euclidean"), np.arange(200)
    query = Query(np.full(200, np.inf), np.zeros(200))
    for _, others in search(distances, query, every, 2), *by_blocks(distances, query, every, 2):
        assert len(others) == 400 and len(set(others.tolist())) > 100


def test_aligned_runs_of_the_tree_order_are_compact():
    points = np.random.default_rng(0).permutation(np.indices((16, 16)).reshape(2, -1).T).astype(float)
    for run, side in (4, 1), (16, 3), (64, 7):
        assert (np.ptp(Tree.of(points).points.reshape(-1, run, 2), axis=1) == side).all()
    for count in 1, 2, 3, 9, 100, 255:
        assert sorted(Tree.of(points[:count]).order) == list(range(count))


def test_the_least_of_every_range():
    values = np.random.default_rng(0).random(150)
    minima = Minima(Tier(NO_COSTS), values)
    assert all(minima.least(a, b) == values[a : b + 1].min() for b in range(150) for a in range(b + 1))
