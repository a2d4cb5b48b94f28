"""Each engine at the size of its headline row, and at ten times that."""

from arborescence import minimum_arborescence
from benchmarks import flows, graphs, max_flows, networks
from benchmarks.harness import median_time, peak_memory, seconds
from benchmarks.transports import with_amounts
from costgraph import DiGraph, Graph
from matching import assignment, maximum_matching
from transport import max_flow, solve_transport


def _on_edges(solve, nodes):
    return [(lambda n=n: graphs.sparse(n, 5 * n), solve) for n in (nodes, 10 * nodes)]


def _on_matrices(solve):
    return [(lambda n=n: with_amounts(graphs.uniform(n)), solve) for n in (2000, 6325)]


def _on_networks(family, *sizes):
    return [(lambda size=size: family(size), lambda *network: flows.solver(network)()) for size in sizes]


def _max_flow(tails, heads, capacities, source, sink):
    return max_flow(DiGraph.from_arrays(tails, heads, capacities), source, sink)


ENGINES = {
    "arborescence, sparse": _on_edges(lambda *edges: minimum_arborescence(DiGraph.from_arrays(*edges), 0), 10**6),
    "arborescence, matrix": _on_matrices(lambda *problem: minimum_arborescence(problem[2], 0)),
    "maximum matching, sparse": _on_edges(lambda *edges: maximum_matching(Graph.from_arrays(*edges)), 10**5),
    "assignment": _on_matrices(lambda *problem: assignment(problem[2])),
    "transport": _on_matrices(solve_transport),
    "flow, random": _on_networks(networks.random, 12_500, 125_000),
    "flow, phase unwrapping": _on_networks(networks.unwrapping, 160, 506),
    "flow, roads": _on_networks(networks.roads, 20_000, 200_000),
    "flow, production": _on_networks(networks.production, 500, 5000),
    "flow, tracking": _on_networks(networks.tracking, 200, 2000),
    "flow, a chain": _on_networks(networks.chain, 10_000, 100_000),
    "maximum flow, a picture": [(lambda side=side: max_flows.picture(side), _max_flow) for side in (316, 1000)],
}


def table(wanted):
    yield "| work | edges | time | time an edge | bytes an edge, beyond the input |\n|---|--:|--:|--:|--:|"
    for name in filter(wanted, ENGINES):
        for make, solve in ENGINES[name]:
            problem = make()
            count = problem[2].size

            def run(solve=solve, problem=problem):
                return solve(*problem)

            if count < 10**7:
                run()  # compiles, or loads from the cache
            memory, time = peak_memory(run), median_time(run, 3)
            yield f"| {name} | {count:,} | {seconds(time)} | {time / count * 1e9:.0f} ns | {memory / count:.0f} |"
