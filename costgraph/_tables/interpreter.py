"""From a table to a graph: the steps in their order, the same for every door."""

from collections.abc import Sequence
from typing import Any

from costgraph._graphs import AnyGraph, Bipartite
from costgraph._tables import edges, layouts, margins, matrices
from costgraph._tables.reading import Reading
from costgraph._tables.table import Table


def laid_out(table: Table, bipartite: bool, columns: Sequence[Any] | None, layout: str | None) -> tuple[Table, bool]:
    """The table without what surrounds its data, and whether it is a matrix."""
    if layout not in (None, "edges", "matrix"):
        raise ValueError(f"layout must be 'edges' or 'matrix', not {layout!r}")
    table = margins.without_footnotes(table)
    if columns is not None and layout != "matrix":
        return table, False
    if layout == "edges":
        return layouts.without_counter(table), False
    grid = layouts.without_counter(layouts.labels_first(table))
    if layout == "matrix" or layouts.is_matrix(grid, bipartite):
        return grid, True
    return layouts.without_counter(table), False


def interpret(
    table: Table,
    kind: type[AnyGraph],
    columns: Sequence[Any] | None = None,
    layout: str | None = None,
    capacities: bool = False,
) -> tuple[AnyGraph, Reading]:
    table, is_matrix = laid_out(table, issubclass(kind, Bipartite), columns, layout)
    if is_matrix:
        return matrices.matrix(table, kind, capacities, layout is not None)
    return edges.edge_list(table, kind, columns, capacities)
