"""Flow problems: a directed graph with limits on its edges, and supplies and throughputs at its nodes."""

import math
from typing import Any, NamedTuple

import numpy as np

from costgraph import DiGraph
from costgraph._shared import labelled, network_of
from costgraph._tables import AMOUNTS, EDGES, LIMITS, Reading, Role, balances, network, node_amounts
from edmonds._files import dimacs
from edmonds._files.amounts import role_by_title, sheets_about, tables_in, with_open_ends
from edmonds._files.formats import Options, Path, graph_in, loaded, table_in
from edmonds._files.source import Source

_SITES: tuple[Role, ...] = *AMOUNTS, "throughput"


class FlowProblem(NamedTuple):
    """The arguments of `transport.solve_flow`: ``solve_flow(**problem._asdict())``."""

    graph: DiGraph
    supply: dict[Any, Any]
    lower: Any = 0
    upper: Any = None
    throughput: dict[Any, Any] | None = None


def read_flow(path: Path, supply: Path | None = None, demand: Path | None = None, **options: Any) -> FlowProblem:
    """A flow problem from a list of edges and tables of sites: in these files, or else on the workbook's other sheets.

    The options are those of `read` for tables.
    """
    problem, readings = load_flow(path, (supply, demand), how := Options.of(**options), dict.fromkeys(LIMITS))
    how.directions.settle(readings.doubts if readings else [])
    return problem._replace(supply=with_open_ends(problem.supply))


def load_flow(
    path: Path, sites: tuple[Path | None, Path | None], options: Options, limits: dict[Role, str | None]
) -> tuple[FlowProblem, Reading | None]:
    """``limits`` may name a table's columns for them. Files of ``sites`` replace the first file's supplies."""
    with loaded(path, options) as source:
        problem, reading = network_in(source, options, limits)
    graph, used = problem.graph, reading.source if reading else ""
    nodes = graph.nodes
    if sites == (None, None):
        tables = [(x, role_by_title(x)) for x in sheets_about(source, options, nodes, _SITES, used)]
    else:
        usual = "net" if sites[1] in (None, sites[0]) else "supply"
        files = {x: role for x, role in zip(sites[::-1], ("demand", usual)) if x is not None}
        found = [(tables_in(x, options, nodes, _SITES, used), role) for x, role in reversed(files.items())]
        tables = [(x, role if len(some) == 1 else role_by_title(x)) for some, role in found for x in some]
    if not tables:
        return problem, reading
    entered = set(labelled(nodes, np.unique(graph.ends(graph.edge_ids)[1])))
    others = [
        node_amounts(x, nodes, _SITES, role or ("net" if len(tables) == 1 else None), entered) for x, role in tables
    ]
    known = set(nodes)
    supply = {x: amount for x, amount in balances(others).items() if amount or x in known}
    throughput = {x: y for other in others for x, y in other.amounts.get("throughput", {}).items() if y != math.inf}
    return problem._replace(supply=supply, throughput=throughput or None), Reading.joined(reading, *others)


def network_in(source: Source, options: Options, named: dict[Role, str | None]) -> tuple[FlowProblem, Reading | None]:
    if dimacs.is_dimacs(source) and (file := dimacs.Dimacs(source)).problem == "min":
        return FlowProblem(file.network(), file.supplies(), *file.limits()), None
    graph, reading = graph_in(source, options, True, False), None
    if graph is None:
        graph, reading = network(table_in(source, options, EDGES + LIMITS), options.columns, options.layout, named)
    if not isinstance(graph, DiGraph):
        raise source.error("its rows and columns are different nodes, so it is no network; see edmonds transport")
    if reading is None:
        graph, lower, upper = network_of(graph, named["lower"], named["upper"])
        return FlowProblem(graph, {}, lower, upper), None
    return FlowProblem(graph, {}, reading.amounts.get("lower", 0), reading.amounts.get("upper")), reading
