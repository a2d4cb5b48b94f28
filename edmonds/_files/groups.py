"""Assignments to groups: costs, and the least and the most rows that each column takes."""

from attrs import evolve

from costgraph import Bipartite
from costgraph._shared import AnyGraph, brief
from costgraph._tables import GROUP_SIZES, Reading, node_amounts
from edmonds._files.amounts import is_of_other_side, sheets_about, tables_in, transposed, with_unused_sheets
from edmonds._files.formats import Options, Path, loaded, reading_in


def load_groups(path: Path, sizes: Path | bool | None, options: Options) -> tuple[AnyGraph, Reading | None]:
    """``sizes`` is their file, or whether the table or its workbook has them. None asks for them only for choices."""
    with loaded(path, options) as source:
        roles = GROUP_SIZES if sizes is True else ()
        graph, reading = reading_in(source, options, bipartite=True, roles=roles, takes=GROUP_SIZES)
    if not isinstance(graph, Bipartite):
        return graph, reading
    nodes, used, tables = [*graph.columns, *graph.rows], reading.source if reading else "", []
    if not isinstance(sizes, bool | None):
        tables = tables_in(sizes, options, nodes, GROUP_SIZES, used)[:1]
    elif reading and not reading.amounts and (sizes or (sizes is None and reading.layout == "choices")):
        tables = sheets_about(source, options, nodes, GROUP_SIZES, used)
        tables = [x for x in tables if x.claim(GROUP_SIZES)][:1] or (tables[:1] if sizes else [])
    for table in tables:
        other = node_amounts(table, nodes, GROUP_SIZES, "capacity")
        if any(is_of_other_side(x, graph.columns, graph.rows) for x in other.amounts.values()):
            graph = transposed(graph)
        known = set(graph.columns)
        short = [label for label, least in other.amounts.get("lower", {}).items() if least and label not in known]
        other = other.doubting(
            *(f"nobody can go to {brief(x)}, so it stays empty; add {table.door.ignore(x)}" for x in short)
        )
        reading = evolve(Reading.joined(reading, other), amounts=other.amounts)
    return graph, reading and with_unused_sheets(reading, source, options, nodes)
