"""Each engine at the size of its headline row, and at ten times that."""

from arborescence import minimum_arborescence
from benchmarks import graphs
from benchmarks.harness import median_time, peak_memory, seconds
from benchmarks.transports import with_amounts
from costgraph import DiGraph, Graph
from matching import assignment, maximum_matching
from transport import solve_transport


def _on_edges(solve, nodes):
    return [(5 * n, lambda n=n: graphs.sparse(n, 5 * n), solve) for n in (nodes, 10 * nodes)]


def _on_matrices(solve):
    return [(n * n, lambda n=n: with_amounts(graphs.uniform(n)), solve) for n in (2000, 6325)]


ENGINES = {
    "arborescence, sparse": _on_edges(lambda *edges: minimum_arborescence(DiGraph.from_arrays(*edges), 0), 10**6),
    "arborescence, matrix": _on_matrices(lambda *problem: minimum_arborescence(problem[2], 0)),
    "maximum matching, sparse": _on_edges(lambda *edges: maximum_matching(Graph.from_arrays(*edges)), 10**5),
    "assignment": _on_matrices(lambda *problem: assignment(problem[2])),
    "transport": _on_matrices(solve_transport),
}


def table(wanted):
    yield "| work | edges | time | time an edge | bytes an edge, beyond the input |\n|---|--:|--:|--:|--:|"
    for name in filter(wanted, ENGINES):
        for count, make, solve in ENGINES[name]:
            problem = make()

            def run(solve=solve, problem=problem):
                return solve(*problem)

            if count < 10**7:
                run()  # compiles, or loads from the cache
            memory, time = peak_memory(run), median_time(run, 3)
            yield f"| {name} | {count:,} | {seconds(time)} | {time / count * 1e9:.0f} ns | {memory / count:.0f} |"
