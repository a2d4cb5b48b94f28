"""Flow problems: a directed graph with limits on its edges and supplies at its nodes."""

from typing import Any, NamedTuple

from costgraph import DiGraph
from costgraph._shared import network_of
from costgraph._tables import Reading, Role, balances, network
from edmonds._files import dimacs
from edmonds._files.amounts import amounts_table
from edmonds._files.formats import Options, Path, graph_in, loaded, table_in
from edmonds._files.source import Source


class FlowProblem(NamedTuple):
    graph: DiGraph
    supply: dict[Any, Any]
    lower: Any = 0
    upper: Any = None


def load_flow(
    path: Path, supply: Path | None, options: Options, limits: dict[Role, str | None]
) -> tuple[FlowProblem, Reading | None]:
    """``limits`` may name a table's columns for them. A supply file replaces the file's supplies."""
    with loaded(path, options) as source:
        problem, reading = _network_in(source, options, limits)
    if supply is not None:
        problem = problem._replace(supply=balances(amounts_table(supply, options), problem.graph.nodes))
    return problem, reading


def _network_in(source: Source, options: Options, named: dict[Role, str | None]) -> tuple[FlowProblem, Reading | None]:
    if dimacs.is_dimacs(source) and (file := dimacs.Dimacs(source)).problem == "min":
        return FlowProblem(file.network(), file.supplies(), *file.limits()), None
    graph, reading, limits = graph_in(source, options, True, False), None, None
    if graph is None:
        graph, limits, reading = network(table_in(source, options), options.columns, options.layout, named)
    if not isinstance(graph, DiGraph):
        raise source.error("its rows and columns are different nodes, so it is no network; see edmonds transport")
    if limits is None:
        graph, lower, upper = network_of(graph, named["lower"], named["upper"])
        return FlowProblem(graph, {}, lower, upper), None
    return FlowProblem(graph, {}, limits.get("lower", 0), limits.get("upper")), reading
