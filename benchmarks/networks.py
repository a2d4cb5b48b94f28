"""Families of networks for least-cost flow. Each is (tails, heads, costs, upper limits, supplies)."""

import gzip

import numpy as np

from benchmarks.graphs import SEED
from benchmarks.peers import data, module

AMPLE = 10**7  # a limit that never binds, since the peers need one


def dimacs(name):
    path = data(f"networks/{name}")
    text = gzip.decompress(path.read_bytes()).decode() if path.suffix == ".gz" else path.read_text()
    lines = [line.split() for line in text.splitlines() if line.strip()]
    nodes, arcs = (np.array([x[1:] for x in lines if x[0] == kind], np.int64) for kind in "na")
    supply = np.zeros(next(int(x[2]) for x in lines if x[0] == "p"), np.int64)
    supply[nodes[:, 0] - 1] = nodes[:, 1]
    return arcs[:, 0] - 1, arcs[:, 1] - 1, arcs[:, 4], arcs[:, 3], supply


def _supplies(rng, n, count, amount):
    supply = np.zeros(n, np.int64)
    supply[rng.choice(n, 2 * count, replace=False)] = np.repeat([amount, -amount], count)
    return supply


def _joined(*groups):
    """Each group of edges is tails, heads, costs and limits, which broadcast."""
    return map(np.concatenate, zip(*([x.ravel() for x in np.broadcast_arrays(*group)] for group in groups)))


def _both_ways(ones, others):
    return np.r_[ones, others], np.r_[others, ones]


def _lattice(side):
    nodes = np.arange(side * side).reshape(side, side)
    return _both_ways(np.r_[nodes[:-1].ravel(), nodes[:, :-1].ravel()], np.r_[nodes[1:].ravel(), nodes[:, 1:].ravel()])


def random(n, degree=8, seed=SEED):
    """Random edges, and a dear ring with room for everything."""
    rng, ring, count = np.random.default_rng(seed), np.arange(n), (degree - 1) * n
    chance = *rng.integers(n, size=(2, count)), rng.integers(1, 10**4, count), rng.integers(1, 1000, count)
    return *_joined(chance, (ring, np.roll(ring, 1), 10**4, 10**6)), _supplies(rng, n, int(n**0.5), 1000)


def grid(side, seed=SEED):
    rng, (tails, heads) = np.random.default_rng(seed), _lattice(side)
    costs, upper = rng.integers(1, 10**4, len(tails)), rng.integers(500, 2000, len(tails))
    return tails, heads, costs, upper, _supplies(rng, side * side, side, 500)


def unwrapping(side, seed=SEED):
    """Phase unwrapping: 4% of a grid's nodes have a charge of 1 or -1, and an edge costs the same both ways."""
    rng, (tails, heads) = np.random.default_rng(seed), _lattice(side)
    costs = np.tile(rng.integers(1, 100, len(tails) // 2), 2)
    return tails, heads, costs, np.full(len(tails), AMPLE), _supplies(rng, side * side, side * side // 50, 1)


def roads(n, seed=SEED):
    """A Delaunay graph at its lengths. Each of 30 sources sends more than any two roads take."""
    rng = np.random.default_rng(seed)
    towns = rng.random((n, 2))
    starts, heads = module("scipy.spatial").Delaunay(towns).vertex_neighbor_vertices
    tails = np.repeat(np.arange(n), np.diff(starts))
    costs = 1 + (10**5 * np.hypot(*(towns[tails] - towns[heads]).T)).astype(np.int64)
    return tails, heads.astype(np.int64), costs, rng.integers(40, 50, len(tails)), _supplies(rng, n, 30, 120)


def production(periods, sites=50, seed=SEED):
    """Each site makes, keeps, or sends to three others for the next period. The last node is the source of all."""
    rng, nodes = np.random.default_rng(seed), np.arange(periods * sites).reshape(periods, sites)
    source, early, season = nodes.size, nodes[:-1], 1 + 0.5 * np.sin(np.arange(periods) / 8)[:, None]
    demand = (rng.integers(0, 100, nodes.shape) * season).astype(np.int64)
    making = source, nodes, rng.integers(100, 300, nodes.shape), rng.integers(40, 90, nodes.shape)
    buying = source, nodes, 2000, AMPLE
    keeping = early, nodes[1:], rng.integers(1, 6, sites), 400
    partners = nodes[1:][:, rng.integers(sites, size=(sites, 3))]
    sending = early[..., None], partners, rng.integers(10, 60, (sites, 3)), 30
    return *_joined(making, buying, keeping, sending), np.r_[-demand.ravel(), demand.sum()]


def tracking(frames, detections=100, seed=SEED):
    """A circulation of unit edges. A detection is one that gains, with links to the next frame's five nearest."""
    rng, entries = np.random.default_rng(seed), np.arange(frames * detections).reshape(frames, detections)
    places = rng.random((detections, 2)) + rng.normal(0, 0.01, (frames, detections, 2)).cumsum(axis=0)
    is_false = rng.random(entries.shape) < 0.1
    places = np.where(is_false[..., None], rng.random(places.shape), places % 1)
    gaps = np.linalg.norm(places[:-1, :, None] - places[1:, None], axis=-1)
    nearest, exits, hub = gaps.argsort()[..., :5], entries + entries.size, 2 * entries.size
    lengths = (2000 * np.take_along_axis(gaps, nearest, 2)).astype(np.int64)
    links = exits[:-1, :, None], entries[1:, :1, None] + nearest, lengths, 1
    seen = entries, exits, np.where(is_false, 60, 0) - rng.integers(40, 120, entries.shape), 1
    return *_joined(seen, links, (hub, entries, 200, 1), (exits, hub, 200, 1)), np.zeros(hub + 1, np.int64)


def chain(n, seed=SEED):
    rng, (tails, heads) = np.random.default_rng(seed), _both_ways(np.arange(n - 1), np.arange(1, n))
    supply = rng.integers(-100, 101, n)
    supply[-1] -= supply.sum()
    return tails, heads, rng.integers(1, 100, len(tails)), np.full(len(tails), AMPLE), supply
