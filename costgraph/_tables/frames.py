"""The door for data frames: pandas, polars and Arrow, known by their members. None of them is imported."""

import re
from collections.abc import Sequence
from typing import Any, TypeVar

import numpy as np
from attrs import evolve

from costgraph._graphs import Bipartite, DiGraph, Graph
from costgraph._storage import check_counts, check_size
from costgraph._symmetry import precision_of
from costgraph._tables import grid, words
from costgraph._tables.interpreter import interpret
from costgraph._tables.networks import with_limits
from costgraph._tables.table import Column, Door, Table
from costgraph._tables.words import Cell

Kind = TypeVar("Kind", DiGraph, Graph, Bipartite)

_UNNAMED = re.compile(r"Unnamed: \d+|_duplicated_\d+|__index_level_\d+__")


def is_frame(data: Any) -> bool:
    return hasattr(data, "column_names") or (hasattr(data, "columns") and hasattr(data, "to_numpy"))


def from_frame(
    kind: type[Kind],
    frame: Any,
    columns: Sequence[Any] | None = None,
    layout: str | None = None,
    decimal: str | None = None,
) -> Kind:
    if not is_frame(frame):
        raise TypeError(f"expected a pandas, polars or Arrow table, not {type(frame).__name__}")
    if decimal not in (None, ".", ","):
        raise ValueError(f"decimal must be '.' or ',', not {decimal!r}")
    check_size(frame, 1)
    if columns is None and layout != "edges" and _is_bare_matrix(frame, kind):
        check_counts(frame.shape[0] * frame.shape[1])
        return kind.from_matrix(frame.to_numpy())
    table = table_of(frame, decimal)
    graph, reading = interpret(table, kind, columns, layout)
    graph = with_limits(graph, table, reading, columns is not None or layout == "matrix")
    if not isinstance(graph, kind):
        raise ValueError(
            f"the table's rows and columns are different nodes, so it is no {kind.__name__}; use "
            "Bipartite.from_frame(frame), or give the rows and the columns the same labels"
        )
    return graph


def _is_bare_matrix(frame: Any, kind: type[Kind]) -> bool:
    """A pandas frame without labels is an array, in which NaN is an error."""
    if not hasattr(frame, "iloc") or not (_counts(frame.index) and _counts(frame.columns)):
        return False
    dtypes = set(frame.dtypes)
    fits = kind is Bipartite or frame.shape[0] == frame.shape[1]
    return fits and len(dtypes) <= 1 and all(isinstance(x, np.dtype) and x.kind in "biuf" for x in dtypes)


def _counts(index: Any) -> bool:
    return index.name is None and index.dtype.kind == "i" and np.array_equal(index, np.arange(len(index)))


def headings(frame: Any) -> list[Any]:
    return list(frame.column_names if hasattr(frame, "column_names") and not hasattr(frame, "iloc") else frame.columns)


def table_of(
    frame: Any, decimal: str | None = None, *, has_labelled_rows: bool = False, counted: Sequence[Any] = ()
) -> Table:
    """If each row is a node, an index is one column of labels. So is 0, 1, ..., if those are the nodes ``counted``."""
    if not has_labelled_rows and getattr(getattr(frame, "index", None), "nlevels", 1) > 1 and all(frame.index.names):
        frame = frame.reset_index()
    if hasattr(frame, "iloc"):
        names, series = frame.columns.tolist(), [cells for _, cells in frame.items()]
    elif hasattr(frame, "column_names"):
        names, series = frame.column_names, frame.columns
    else:
        names, series = frame.columns, frame.get_columns()
    names = ["" if isinstance(name, str) and _UNNAMED.fullmatch(name) else _cell(name) for name in names]
    columns, places = list(map(_column, series)), list(range(len(names)))
    if hasattr(frame, "iloc") and (not _counts(frame.index) or (counted and set(counted) == set(frame.index))):
        is_end = not has_labelled_rows and (
            words.named_ends([frame.index.name, *names]) or any(words.heading(x) in words.COSTS[:-1] for x in names)
        )
        names = [frame.index.name if is_end and frame.index.name else "", *names]
        columns, places = [_column(frame.index), *columns], [-1 if not names[0] else len(places), *places]
    floats = [x for x in columns if not isinstance(x, list) and x.dtype.kind == "f"]
    door = Door(decimal=decimal)
    if floats:
        door = evolve(door, precision=precision_of(min(floats, key=lambda x: x.itemsize)))
    table = Table(door, names, columns, range(len(frame)), places, is_header_certain=True)
    if names.count("") > 1 and 2 * names.count("") >= len(names):  # a title was taken for the header
        rows = [grid.tidy(row, table.row(row)) for row in range(table.height)]
        return grid.table_of(door, [row for row in (grid.tidy(-1, names), *rows) if row], None)
    return _without_blanks(table)


def _without_blanks(table: Table) -> Table:
    """Without the empty rows, and the empty columns that have no name."""
    filled = [
        x == x if not isinstance(x, list) else np.array([not words.is_blank(c) for c in x], bool) for x in table.columns
    ]
    table = table.with_columns(
        at for at, some in enumerate(filled) if some.any() or not words.is_blank(table.names[at])
    )
    rows = np.logical_or.reduce(filled)
    has_labels = any(isinstance(cells, list) for cells in table.columns)  # else a row is known by its position
    return table.with_rows(np.flatnonzero(rows).tolist()) if has_labels and not rows.all() else table


def _column(series: Any) -> Column:
    """An array if the column holds plain numbers, and otherwise its cells."""
    kind = str(series.type if hasattr(series, "to_pylist") else series.dtype).casefold()
    if hasattr(series, "isna"):
        missing = np.asarray(series.isna()) if getattr(series, "nlevels", 1) == 1 else np.zeros(len(series), bool)
    else:
        missing = np.asarray(series.is_null())
    is_plain = re.match(r"u?int\d|float|double", kind) and not (missing.any() and "int" in kind)
    if is_plain and (array := np.asarray(series)).dtype.kind in "iuf":
        return array
    cells = series.to_pylist() if hasattr(series, "to_pylist") else series.to_list()
    return ["" if is_missing else _cell(cell) for cell, is_missing in zip(cells, missing.tolist())]


def _cell(value: Any) -> Cell:
    if isinstance(value, str):
        return words.cleaned(value)
    return "" if value is None or (isinstance(value, float) and value != value) else value
