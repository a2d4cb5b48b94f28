"""Rows for least-cost flows, on the families of `networks`."""

import functools
import multiprocessing

import numpy as np

import transport
from benchmarks import graphs, networks
from benchmarks.harness import Race, Row, timed, verified
from benchmarks.peers import lemon_flow, module
from costgraph import DiGraph

FAR_BEHIND = 5  # times our time, at which a peer is stopped


def solver(network, squares=None):
    tails, heads, costs, upper, supply = network
    model = None if squares is None else transport.Quadratic(squares, costs)
    return lambda: transport.solve_flow(DiGraph.from_arrays(tails, heads, costs), supply, upper=upper, costs=model)


def _peers(network):
    (tails, heads, costs, upper, supply), flows = network, module("ortools.graph.python.min_cost_flow")

    def tools():
        peer = flows.SimpleMinCostFlow()
        peer.add_arcs_with_capacity_and_unit_cost(tails, heads, upper, costs)
        peer.set_nodes_supplies(np.arange(len(supply)), supply)
        peer.solve()
        return peer.optimal_cost()

    methods = "capacity_scaling", "cost_scaling", "simplex"
    return {f"LEMON's {x.replace('_', ' ')}": lemon_flow(*network, x) for x in methods} | {"OR-Tools": tools}


def _ends_within(seconds, function):
    process = multiprocessing.get_context("fork").Process(target=function)
    process.start()
    process.join(seconds)
    has_ended = process.exitcode == 0
    process.kill()
    process.join()
    return has_ended


def against_all(network):
    """Each of four peers has one try, and is stopped when it is far behind. Those near the fastest then race."""
    solve, peers, times = solver(network), _peers(network), {}
    solve()
    limit = FAR_BEHIND * timed(solve)[0]
    for name, peer in peers.items():
        time, has_ended = timed(functools.partial(_ends_within, min([limit, *times.values()]) * 1.2, peer))
        times |= {name: time} if has_ended else {}
    if not times:
        return Race(lambda: solve().cost, (), verified(solve), stopped_at=limit)
    names = tuple(name for name, time in times.items() if time < 1.2 * min(times.values()))
    return Race(lambda: solve().cost, tuple(peers[name] for name in names), names=names)


def quadratic(network):
    solve = solver(network, np.random.default_rng(graphs.SEED).integers(1, 10, len(network[0])))
    solver(network)()  # the harness warms only our side
    return Race(lambda: solve().cost, (solver(network),), verified(solve))


def _row(name, target, network, argument):
    return Row(f"flow, {name}", "all four", target, lambda: against_all(network(argument)))


FLOWS = [
    _row("random, 60,000 nodes of 8 edges", 1.2, networks.random, 60_000),
    _row("phase unwrapping, 400²", 2, networks.unwrapping, 400),
    _row("roads, 10⁵ towns", 2, networks.roads, 10**5),
    _row("production, 50 sites over 1,500 periods", 1, networks.production, 1500),
    _row("tracking, 500 frames of 100", 1, networks.tracking, 500),
    _row("a chain of 40,000", 2, networks.chain, 40_000),
    _row("goto_13", 1, networks.dimacs, "goto_13.min.gz"),
    _row("grid_long_16", 1, networks.dimacs, "grid_long_16.min.gz"),
    _row("grid_square_16", 1, networks.dimacs, "grid_square_16.min.gz"),
    _row("netgen_8_14a", 1.5, networks.dimacs, "netgen_8_14a.min"),
    _row("random, 10⁶ edges", 1, networks.random, 125_000),
    _row("a grid of 200²", 1, networks.grid, 200),
    Row("quadratic flow, netgen_8_14a", "our linear flow", 0.1, lambda: quadratic(networks.dimacs("netgen_8_14a.min"))),
]
