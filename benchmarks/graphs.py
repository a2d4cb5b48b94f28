"""Seeded graphs, as (tails, heads, costs)."""

import numpy as np

from benchmarks.peers import module

SEED = 1967


def geometric(n):
    """Each random point and its 10 nearest neighbours, both ways, at their distance plus up to 5%."""
    rng = np.random.default_rng(SEED)
    points = rng.random((n, 2))
    distances, nearest = module("scipy.spatial").cKDTree(points).query(points, 11)
    tails, heads = np.repeat(np.arange(n), 10), nearest[:, 1:].ravel()
    costs = np.tile(distances[:, 1:].ravel(), 2) * 1e8 * rng.uniform(1, 1.05, 20 * n)
    return np.r_[tails, heads], np.r_[heads, tails], costs.astype(np.int64)


def random_matrix(n, high=10**6):
    return np.random.default_rng(SEED).integers(high, size=(n, n))


def complete(matrix):
    tails, heads = np.nonzero(~np.eye(len(matrix), dtype=bool))
    return tails, heads, matrix[tails, heads]


def sparse(n, m, high=10**6):
    """Random edges without loops, in random order. A random tree among them lets node 0 reach all."""
    rng = np.random.default_rng(SEED)
    extra = rng.integers(n, size=m - n + 1)
    tails = np.r_[rng.integers(np.arange(1, n)), extra]
    heads = np.r_[np.arange(1, n), (extra + rng.integers(1, n, len(extra))) % n]
    order = rng.permutation(m)
    return tails[order], heads[order], rng.integers(high, size=m) + 1


def nested_cycles(n):
    """A path both ways, entered at its far end, so that every cycle holds the one before."""
    inner = np.arange(1, n)
    costs = np.r_[10 * n, np.ones(n - 1, int), np.full(n - 1, 2)]
    return np.r_[0, inner, inner + 1], np.r_[n, inner + 1, inner], costs


def nested_matrix(n):
    """Node k joins the cycle of all the nodes before it."""
    return np.maximum.outer(np.arange(n), np.arange(n))


def uniform(n):
    return np.random.default_rng(SEED).random((n, n))


def euclidean(n):
    """The distances between two sets of random points in a square."""
    return module("scipy.spatial.distance").cdist(*np.random.default_rng(SEED).random((2, n, 2)))


def products(n):
    return np.multiply.outer(np.arange(1, n + 1), np.arange(1, n + 1))


def recosted(edges, count):
    """The same edges with the costs 1 to ``count`` at random."""
    return *edges[:2], np.random.default_rng(SEED).integers(count, size=len(edges[0])) + 1
