"""A table as a network: a list of edges with limits on what each carries."""

from collections.abc import Sequence
from typing import Any

from attrs import evolve

from costgraph._graphs import AnyGraph, DiGraph
from costgraph._tables import edges, layouts, margins, words
from costgraph._tables.interpreter import interpret
from costgraph._tables.reading import Reading
from costgraph._tables.table import Numbers, Table

_HEADINGS = {
    "lower": ("lower", "lower limit", "lower bound", "low", "minimum", "min flow", "minimum flow", "at least"),
    "capacity": (
        "capacity", "capacities", "cap", "upper", "upper limit", "upper bound", "limit", "max", "maximum", "max flow",
        "maximum flow", "at most",
    ),
}  # fmt: skip


def network(
    table: Table, columns: Sequence[Any] | None, layout: str | None, named: dict[str, str | None]
) -> tuple[AnyGraph, dict[str, Numbers], Reading]:
    """The graph, and its edges' "lower" and "capacity" where it has them. ``named`` may give the column of each."""
    rows = margins.without_footnotes(table)
    chosen = [rows.place(name) for name in columns or ()]
    limits = {role: at for role in _HEADINGS if (at := _limit_place(rows, role, named[role], chosen)) is not None}
    if not limits or layout == "matrix":
        if not rows.names and rows.width > 3 and columns is None and layout != "matrix":
            cause = "without a header, say which columns are which with --columns TAIL,HEAD,COST and --capacity COLUMN"
            raise table.door.error(cause)
        graph, reading = interpret(table, DiGraph, columns, layout)
        return graph, {}, reading
    rows = margins.without_edge_totals(rows, chosen[:2] or words.named_ends(rows.names) or [0, 1])
    kept = [at for at in range(rows.width) if at in chosen or at not in limits.values()]
    rest = rows.with_columns(kept)
    if columns is None:
        graph, reading = edges.edge_list(layouts.without_counter(rest), DiGraph, None, False)
    else:
        graph, reading = edges.edge_list(rest, DiGraph, [kept.index(at) + 1 for at in chosen], False)
    amounts = {role: rows.numbers([at], may_be_absent=True) for role, at in limits.items()}
    return graph, amounts, evolve(reading, columns=(*reading.columns, *map(rows.name, limits.values())))


def _limit_place(table: Table, role: str, name: str | None, taken: list[int]) -> int | None:
    if name is not None:
        return table.place(name)
    known = _HEADINGS[role]
    if role == "lower" and "max" in map(words.heading, table.names):  # alone, min may stand for minutes
        known = (*known, "min")
    found = [at for at, name in enumerate(table.names) if at not in taken and words.is_amount(name, known)]
    if len(found) > 1:
        cause = f"the limit may be {' or '.join(map(table.name, found))}; say which with --{role} COLUMN"
        raise table.door.error(cause, table.header_line)
    return found[0] if found else None
