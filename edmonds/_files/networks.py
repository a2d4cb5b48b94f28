"""Flow problems: a directed graph with limits on its edges and supplies at its nodes."""

from typing import Any, NamedTuple

import numpy as np

from costgraph import DiGraph
from costgraph._shared import Reading, network
from edmonds._files import dimacs
from edmonds._files.amounts import as_written, read_balances
from edmonds._files.formats import Options, Path, blaming, graph_in, table_in
from edmonds._files.source import Source, load


class FlowProblem(NamedTuple):
    graph: DiGraph
    supply: dict[Any, Any]
    lower: Any = 0
    upper: Any = None


def load_flow(
    path: Path, supply: Path | None, options: Options, limits: dict[str, str | None]
) -> tuple[FlowProblem, Reading | None]:
    """``limits`` may name a table's columns for "lower" and "capacity". A supply file replaces the file's supplies."""
    source = load(path, options.encoding)
    with blaming(source):
        problem, reading = _network_in(source, options, limits)
    if supply is not None:
        problem = problem._replace(supply=read_balances(supply, options, problem.graph.nodes))
    return problem, reading


def _network_in(source: Source, options: Options, named: dict[str, str | None]) -> tuple[FlowProblem, Reading | None]:
    if dimacs.is_dimacs(source) and (file := dimacs.Dimacs(source)).problem == "min":
        return _dimacs_network(file), None
    graph, reading, lower, upper = graph_in(source, options, True, False), None, 0, None
    if graph is None:
        graph, limits, reading = network(table_in(source, options), options.columns, options.layout, named)
        if "lower" in limits:
            lower = as_written(limits["lower"].values.ravel())
        if "capacity" in limits:
            upper = as_written(limits["capacity"].values.ravel())
            if (absent := limits["capacity"].absent) is not None:
                upper = np.where(absent.ravel(), np.inf, upper.astype(object))
    if not isinstance(graph, DiGraph):
        raise source.error("its rows and columns are different nodes, so it is no network; see edmonds transport")
    return FlowProblem(graph._measured(), {}, lower, upper), reading


def _dimacs_network(file: dimacs.Dimacs) -> FlowProblem:
    tails, heads = (ends.astype(np.int32) for ends in file.ends())
    labels, balances = range(1, file.node_count + 1), file.balances()[0]
    graph: DiGraph = DiGraph(tail_labels=labels, head_labels=labels, tails=tails, heads=heads, costs=file.costs())
    nodes = np.flatnonzero(balances)
    supply = dict(zip((nodes + 1).tolist(), as_written(balances[nodes]).tolist()))
    return FlowProblem(graph, supply, *(as_written(file.edges.numbers(place, None, 5)) for place in (2, 3)))
