"""A table as a graph: an edge list, or a matrix with or without labels."""

from collections.abc import Sequence

import numpy as np

from algebra._shared import Array, zipped
from costgraph import Bipartite
from costgraph._shared import COST_NAMES, AnyGraph, brief, edge_columns
from edmonds._files.numbers import looks_numeric
from edmonds._files.tables import SAMPLE, Table

NO_EDGE = ("", "-", "–", "—")


def labels_first(table: Table) -> Table:
    """A matrix with an empty corner, its labels moved to the front and its columns of remarks left out."""
    if table.names.count("") != 1 or edge_columns(table.names)[1]:
        return table
    corner = table.names.index("")
    others = [place for place in range(len(table.names)) if place != corner]
    kept = [
        x
        for x in others
        if any(cell in NO_EDGE[1:] or looks_numeric(cell) for cell in table.cells(x)) or not any(table.cells(x))
    ]
    remarks = [x for x in others if x not in kept and table.names[x] not in table.cells(corner)]
    places = [corner, *(x for x in others if x not in remarks)]
    return table if places == list(range(len(table.names))) or len(places) < 3 else table.with_columns(places)


def is_matrix(table: Table, bipartite: bool) -> bool:
    names, width, height = table.names, table.width, len(table.rows)
    if edge_columns(names)[1] or not table.rows or any(name.casefold() in COST_NAMES for name in names[1:]):
        return False
    if not all(table.is_numeric(place) for place in range(1, min(width, SAMPLE))):
        return False
    first = table.cells(0, 100 * SAMPLE)
    folded = [name.casefold() for name in names]
    if names and (not names[0] or {label.casefold() for label in first} in (set(folded[1:]), set(folded))):
        return True
    if not names and width == height and first[1:] == table.rows[0].cells[1:] and not looks_numeric(first[0]):
        return True  # the labels are numbers, so the header was taken for data
    labelled = not table.is_numeric(0)
    if (labelled or names) and len(set(first)) < len(first) and (labelled or width == 3):
        return False
    square = width == height and not labelled
    if not (bipartite or square):
        return False
    ends = table.cells(1, SAMPLE) + ([] if labelled else first[:SAMPLE])
    if width == 3 and all(cell.isdigit() for cell in ends):
        cause = "three columns of numbers may be a list of edges or a matrix; say which with --layout edges or matrix"
        raise table.error(0, cause)
    return True


def edge_places(table: Table, columns: Sequence[str | int] | None) -> list[int]:
    """The columns of tail, head and costs."""
    if columns is not None:
        if len(columns) < 2:
            raise ValueError("columns must name the tail and the head, and then any costs")
        return [table.place(column) for column in columns]
    if table.width < 2:
        raise table.source.error(
            "expected two ends and a cost on each line", table.rows[0].line if table.rows else None
        )
    if table.width == 2 and any(name.casefold() in COST_NAMES for name in table.names):
        raise table.source.error("beside the cost there must be two columns for the ends")
    places, named = edge_columns(table.names + [""] * (table.width - len(table.names)))
    if len(places) == 3 and not any(name.casefold() in COST_NAMES for name in table.names):
        others = [place for place in range(table.width) if place not in places[:2]]
        if named and table.names[0].casefold() in ("", "id", "index") and others[0] == 0:
            del others[0]
        places[2:] = ([place for place in others if table.is_numeric(place)] or others)[:1]
    return places


def edge_list(table: Table, kind: type[AnyGraph], places: list[int]) -> AnyGraph:
    tails, heads = table.labels(places[0]), table.labels(places[1])
    expected = len(table.names) or table.width
    for place, row in enumerate(table.rows):
        if len(row.cells) > expected:  # a surplus cell may be the rest of a number, as in 1,234, or a shifted row
            cause = f"there are {len(row.cells)} cells, not {expected}; quote any that hold the delimiter"
            raise table.error(place, cause)
    check_header(table, places, tails, heads)
    costs = [table.numbers(table.cells(place)) for place in places[2:]] or [np.ones(len(tails), np.int64)]
    return kind._from_labels(tails, heads, costs=costs[0] if len(costs) == 1 else zipped(costs))


def check_header(table: Table, places: list[int], *labels: Sequence[str]) -> None:
    """A first row whose cost is no number was taken for a header, but it may be a damaged edge."""
    if table.header is None or table.is_header_certain or edge_columns(table.names)[1]:
        return
    if any(name in some for place, name in enumerate(table.names) if place in places[:2] for some in labels):
        cause = f"{brief(table.names)} has no cost, yet names a node; if it is a header, say so with --header"
        raise table.source.error(cause, table.header.line)


def matrix_parts(table: Table) -> tuple[list[str] | None, list[str] | None, list[list[str]]]:
    """Row labels, column labels and cells."""
    header, rows = table.header, table.rows
    if header is None and rows and not looks_numeric(rows[0].cells[0]) and table.cells(0)[1:] == rows[0].cells[1:]:
        header = rows.pop(0)
    names = header.cells if header else []
    if not rows:
        raise table.source.error("the matrix has no rows")
    width = max(len(row.cells) for row in rows)
    first = table.cells(0)
    labelled = not table.is_numeric(0) or bool(names and (not names[0] or len(names) == width - 1))
    labelled = labelled or bool(names and first == names[1:])
    if labelled and len(names) == width - 1 and names and names[0]:
        names = ["", *names]  # no corner cell
    width, text = len(names) or width, table.source.text  # a workbook has no text
    lines = text.split("\n")
    for place, row in enumerate(rows):
        is_cut = len(row.cells) < width and text and _is_cut(lines[row.line - 1], table.delimiter, width)
        if len(row.cells) > width or is_cut:
            raise table.error(place, f"there are {len(row.cells)} cells, but the matrix has {width} columns")
    cells = [(row.cells + [""] * (width - len(row.cells)))[labelled:] for row in rows]
    for labels in (first if labelled else [], names[labelled:]):
        if len(set(labels)) < len(labels) or "" in labels:
            odd = next(label for label in labels if not label or labels.count(label) > 1)
            raise table.source.error(f"the label {odd!r} is empty or repeated", (header or rows[0]).line)
    return first if labelled else None, names[labelled:] or None, cells


def _is_cut(line: str, delimiter: str, width: int) -> bool:
    """Whether a short row lacks even the delimiters of its empty cells."""
    return delimiter == " " or line.count(delimiter) < width - 1


def matrix_costs(table: Table, cells: list[list[str]]) -> tuple[Array, Array | None]:
    tokens, shape = [cell for row in cells for cell in row], (len(cells), len(cells[0]))
    absent = np.array([token in NO_EDGE for token in tokens], bool).reshape(shape)
    costs = table.numbers(["0" if token in NO_EDGE else token for token in tokens], max(1, shape[1]))
    return costs.reshape(shape), absent if absent.any() else None


def matrix(table: Table, kind: type[AnyGraph]) -> AnyGraph:
    """Nodes without labels are numbered from 1. Unless rows and columns are the same nodes, it is bipartite."""
    rows, columns, cells = matrix_parts(table)
    costs, absent = matrix_costs(table, cells)
    if rows and columns and kind is not Bipartite and set(rows) != set(columns):  # a header in another letter case
        spelling = {label.casefold(): label for label in rows}
        columns = [spelling.get(label.casefold(), label) for label in columns]
    square = costs.shape[0] == costs.shape[1] and (not rows or not columns or set(rows) == set(columns))
    if kind is Bipartite or not square:
        height, width = costs.shape
        return Bipartite._from_cells(costs, absent, rows or range(1, height + 1), columns or range(1, width + 1))
    if rows and columns and rows != columns:
        place = {label: number for number, label in enumerate(columns)}
        order = [place[label] for label in rows]
        costs, absent = costs[:, order], None if absent is None else absent[:, order]
    return kind._from_cells(costs, absent, rows or columns or range(1, len(costs) + 1))
