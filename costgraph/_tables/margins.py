"""What stands around the data: footnotes, totals and columns of notes."""

import math
import re
from collections.abc import Sequence

from costgraph._errors import brief
from costgraph._tables import words
from costgraph._tables.table import Table
from costgraph._tables.words import Cell, is_blank, is_number, is_summary

_PROSE = re.compile(r"[*†(].*|.*:( .*)?|(\S+ ){3}.*|(?i:notes?|source)\b.*", re.DOTALL)
_MOST_FOOTNOTES = 20


def without_footnotes(table: Table) -> Table:
    """A last row of words alone may also be a node without edges, so it must read as prose or stand apart."""
    end, lines = table.height, table.lines
    for row in range(table.height - 1, max(0, table.height - _MOST_FOOTNOTES), -1):
        cells = table.row(row)
        filled = [cell for cell in cells if not is_blank(cell)]
        first = filled[0] if filled else ""
        if not isinstance(first, str) or first in table.names:
            break
        is_apart = lines[row] - lines[row - 1] > 1 and row > 1 and lines[row - 1] - lines[row - 2] == 1
        is_sparse = len(filled) == 1 or (len(filled) < table.width > 2 and words.is_text(filled[1]) and is_apart)
        if first.endswith(":") and not (words.is_total(first) or words.is_amount(first)) and len(filled) < table.width:
            end = row
        elif table.width < 2 or not is_sparse or any(map(is_number, filled)):
            break
        elif _PROSE.fullmatch(first) or (is_apart and " " in first):
            end = row
    return table.without_rows(range(end, table.height), "footnote")


def without_edge_totals(table: Table, ends: Sequence[int]) -> Table:
    """In a list of edges, a total has a word in one end and nothing in the other."""
    if not table.height or not any(isinstance(cells, list) for cells in table.columns):
        return table
    tails, heads = (table.cells(end) for end in ends)
    if "" not in tails and "" not in heads:
        return table
    odd = [row for row, pair in enumerate(zip(tails, heads)) if "" in pair]
    return table.without_rows([row for row in odd if any(map(is_summary, table.row(row)))])


def without_point_totals(table: Table, axes: Sequence[int]) -> Table:
    """A total comes last, and has no coordinates or sums them up. Any other is a place that is called Total."""
    for row in range(table.height - 1, 0, -1):
        cells = table.row(row)
        if not any(map(is_summary, cells)):
            break
        if not all(is_blank(cells[at]) for at in axes):
            *others, own = table.numbers(axes).values.tolist()
            count = row if any(words.heading(x) in ("average", "mean") for x in cells) else 1
            totals = (math.fsum(map(float, axis)) / count for axis in zip(*others))
            if row < 2 or not all(math.isclose(x, total, rel_tol=0.005) for x, total in zip(own, totals)):
                break
        table = table.without_rows([row])
    return table


def without_notes(table: Table) -> Table:
    """A matrix without its columns of words. The first column may be its labels."""
    labels = {str(cell).casefold() for cell in table.cells(0)}
    notes = [
        place
        for place in range(1, table.width)
        if table.name(place).casefold() not in labels
        and not (table.names and words.is_amount(table.names[place]))
        and (words.is_note(table.name(place)) or (table.is_text(place) and not table.has_numbers(place)))
    ]
    return table.without_columns(notes)


def without_totals(table: Table, *, may_be_labels: bool) -> Table:
    """A labelled matrix without the rows and columns that sum up the others."""
    labels = table.cells(0)
    rows = [row for row, label in enumerate(labels) if is_summary(label)]
    places = [place for place in range(1, len(table.names)) if is_summary(table.names[place])]
    if not rows and not places:
        return table
    cells = {at: ["" if words.is_text(x) else x for x in table.cells(at)] for at in range(1, table.width)}
    grid = table.with_cells(cells).with_decimal_mark().numbers(range(1, table.width), may_be_absent=True).values
    places = [1 + at for at in _totals(table, grid.T.tolist(), table.names[1:], may_be_labels)] if places else []
    return table.without_rows(_totals(table, grid.tolist(), labels, may_be_labels)).without_columns(places)


def _totals(table: Table, lines: list[list[Cell]], labels: list[Cell], may_be_labels: bool) -> list[int]:
    plain = [at for at, label in enumerate(labels) if not is_summary(label) and not words.is_amount(label)]
    found: list[int] = []
    for at, label in enumerate(labels):
        if not is_summary(label) or words.is_amount(label):
            continue
        above = [other for other in range(at) if other not in found]
        section = [other for other in plain if max(found, default=-1) < other < at]
        if any(_sums_up(lines[at], [lines[other] for other in part]) for part in (plain, section, above) if part):
            found.append(at)
        elif words.is_total(label) and not may_be_labels:
            raise table.door.error(
                f"{brief(label)} is not the sum of the others; remove it, or if it is a node, "
                f"say so with {table.door.option('layout', 'matrix')}"
            )
    return found


def _size(cell: Cell) -> float:
    return float(cell.total_seconds() if hasattr(cell, "total_seconds") else cell)


def _sums_up(line: list[Cell], others: list[list[Cell]]) -> bool:
    """Whether most of its numbers are the sums or the means of the others, as a sheet might round them."""
    try:
        pairs = [(_size(own), math.fsum(map(_size, rest))) for own, *rest in zip(line, *others) if own]
    except (TypeError, ValueError):  # dates and words have no sums
        return False
    return any(
        2 * sum(math.isclose(own, total / count, rel_tol=0.005) for own, total in pairs) >= len(pairs)
        for count in (1, len(others))
    )
