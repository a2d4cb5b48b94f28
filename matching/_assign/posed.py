"""An assignment that has been posed in full, on the paths."""

from algebra._numeric import column
from costgraph._shared import Potentials, Stored
from matching._paths.engine import Start
from matching._pose import BipartiteProblem
from matching._read import Found
from matching._run import run


def by_paths(graph: Stored, problem: BipartiteProblem, warm_start: Start | None, needs_duals: bool = False) -> Found:
    """The answer for the caller's graph, without the exits that a limit added."""
    network, (height, width) = problem.network, graph.shape
    edges, (proof, compiled) = run(problem, warm_start, needs_duals or network.graph is not graph)
    ids = network.edge_ids(edges)
    if network.graph is graph:
        return ids, network.costs_at(edges), proof, compiled
    ids = ids[ids < graph.costs.size]
    return ids, column(graph.costs.take(ids)), Potentials(proof.rows[:height], proof.columns[:width]), compiled
