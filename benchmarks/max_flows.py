"""Rows for maximum flows. A network is (tails, heads, capacities, source, sink)."""

import numpy as np

import transport
from benchmarks import graphs, networks
from benchmarks.harness import Race, Row, verified
from benchmarks.peers import module
from costgraph import DiGraph


def _lattice(nodes):
    """Both ways between neighbours along the last two axes."""
    ones = np.r_[nodes[..., :-1, :].ravel(), nodes[..., :-1].ravel()]
    others = np.r_[nodes[..., 1:, :].ravel(), nodes[..., 1:].ravel()]
    return np.r_[ones, others], np.r_[others, ones]


def _with_terminals(count, edges, fed, supplies, drained, demands):
    tails, heads, capacities = edges
    tails, heads = np.r_[tails, np.full(len(fed), count), drained], np.r_[heads, fed, np.full(len(drained), count + 1)]
    return tails, heads, np.r_[capacities, supplies, demands], count, count + 1


def corners(side):
    tails, heads = _lattice(np.arange(side * side).reshape(side, side))
    return tails, heads, np.random.default_rng(graphs.SEED).integers(1, 1000, len(tails)), 0, side * side - 1


def sides(side):
    left, plenty = side * np.arange(side), np.full(side, 10**6)
    return _with_terminals(side * side, corners(side)[:3], left, plenty, left + side - 1, plenty)


def picture(side):
    """Segmenting noisy blobs: each pixel is tied to both terminals, and to its neighbours by their likeness."""
    rng, nodes, wave = np.random.default_rng(graphs.SEED), np.arange(side * side), np.sin(np.arange(side) / 15)
    shades = np.clip(50 + 20 * np.outer(wave, wave).ravel() + rng.normal(0, 20, side * side), 0, 100).astype(np.int64)
    tails, heads = _lattice(nodes.reshape(side, side))
    ties = (1 + 80 * np.exp(-(((shades[tails] - shades[heads]) / 40) ** 2))).astype(np.int64)
    return _with_terminals(side * side, (tails, heads, ties), nodes, shades, nodes, 100 - shades)


def random_network(n, terminals=1):
    rng = np.random.default_rng(graphs.SEED)
    edges = *rng.integers(n, size=(2, 8 * n)), rng.integers(1, 1000, 8 * n)
    ends, plenty = np.arange(terminals), np.full(terminals, 10**6)
    return _with_terminals(n, edges, ends, plenty, n - 1 - ends, plenty)


def frames(side, depth):
    """After Goldfarb and Grigoriadis: roomy grids, each joined to the next by a random permutation."""
    rng, area = np.random.default_rng(graphs.SEED), side * side
    tails, heads = _lattice(np.arange(area * depth).reshape(depth, side, side))
    onward = np.concatenate([area * frame + rng.permutation(area) for frame in range(1, depth)])
    capacities = np.r_[np.full(len(tails), 1000 * area), rng.integers(1, 1000, len(onward))]
    return np.r_[tails, np.arange(len(onward))], np.r_[heads, onward], capacities, 0, area * depth - 1


def chain(n):
    tails, heads = _lattice(np.arange(n).reshape(1, n))
    return tails, heads, np.random.default_rng(graphs.SEED).integers(1, 10**6, len(tails)), 0, n - 1


def stocked_chain(n):
    """Each node has a supply or a demand."""
    rng, nodes = np.random.default_rng(graphs.SEED), np.arange(n)
    edges, amounts = (*chain(n)[:2], rng.integers(10**3, 10**4, 2 * n - 2)), rng.integers(-100, 100, n)
    return _with_terminals(n, edges, nodes, amounts.clip(0), nodes, (-amounts).clip(0))


def bipartite(n, degree=4):
    rng, nodes, ones = np.random.default_rng(graphs.SEED), np.arange(n), np.ones(n, np.int64)
    edges = np.repeat(nodes, degree), n + rng.integers(n, size=degree * n), np.repeat(ones, degree)
    return _with_terminals(2 * n, edges, nodes, ones, n + nodes, ones)


def against_tools(network):
    (tails, heads, capacities, source, sink), peers = network, module("ortools.graph.python.max_flow")

    def tools():
        peer = peers.SimpleMaxFlow()
        peer.add_arcs_with_capacity(tails, heads, capacities)
        peer.solve(source, sink)
        return peer.optimal_flow()

    return Race(lambda: transport.max_flow(DiGraph.from_arrays(tails, heads, capacities), source, sink).value, (tools,))


def partial(network):
    """As much as can go between two nodes, beside the same flow with that amount given."""
    (tails, heads, costs, upper, supply), ends = network, (network[4].argmax(), network[4].argmin())
    most = transport.max_flow(DiGraph.from_arrays(tails, heads, upper), *ends).value

    def solve(amount, **options):
        amounts = dict(zip(ends, (amount, -amount)))
        return transport.solve_flow(
            DiGraph.from_arrays(tails, heads, costs, len(supply)), amounts, upper=upper, **options
        )

    def largest():
        return solve(2 * most, partial=True)

    return Race(lambda: largest().cost, (lambda: solve(most).cost,), verified(largest))


def _row(name, network, *sizes):
    return Row(f"maximum flow, {name}", "OR-Tools", 1, lambda: against_tools(network(*sizes)))


FLOWS = [
    _row("a grid of 316², corner to corner", corners, 316),
    _row("a grid of 316², side to side", sides, 316),
    _row("a picture of 316²", picture, 316),
    _row("random, 10⁵ nodes", random_network, 10**5),
    _row("random, 10⁵ nodes, 1,000 terminals a side", random_network, 10**5, 1000),
    _row("100 frames of 32²", frames, 32, 100),
    _row("a chain of 10⁵", chain, 10**5),
    _row("a chain of 10⁵, each node with an amount", stocked_chain, 10**5),
    _row("unit bipartite, 50,000 a side", bipartite, 50_000),
    Row("partial flow, a grid of 200²", "our flow of that amount", 0.5, lambda: partial(networks.grid(200))),
]
