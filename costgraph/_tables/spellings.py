"""Costs that are written in words: yes and no, and durations. They count as such only in a table that has no others."""

import datetime
import re
from collections.abc import Sequence

from attrs import evolve

from costgraph._tables import words
from costgraph._tables.roles import candidates, named_ends
from costgraph._tables.table import Table
from costgraph._tables.vocabulary import has, is_entry
from costgraph._tables.words import Cell

_TICKS, _CROSSES = frozenset("✓✔☑✅√"), frozenset("✗✘❌☐")
_CLOCK = re.compile(r"(\d{1,6}):([0-5]\d)(?::([0-5]\d))?([.,]\d{1,6})?(?: ?h)?")
_WORDED = re.compile(
    r"(?:(\d{1,6}(?:[.,]\d+)?) ?(?:h|hrs?|hours?|std\.?) ?)?(?:(\d{1,6}) ?(m|mins?\.?|minutes?)?)?", re.I
)


def is_yes(cell: Cell) -> bool:
    return isinstance(cell, str) and (cell in _TICKS or is_entry(cell, "yes"))


def is_mark(cell: Cell) -> bool:
    return is_yes(cell) or (isinstance(cell, str) and (cell in _CROSSES or is_entry(cell, "no")))


def forbids(cell: Cell) -> bool:
    """Of a cell among costs."""
    return cell in ("x", "X") if is_yes(cell) else is_mark(cell)


def duration(cell: Cell) -> datetime.timedelta | None:
    """1:30 is hours and minutes, but 1:30.5 is minutes and seconds."""
    if not isinstance(cell, str) or not cell[:1].isdigit():
        return None
    if clock := _CLOCK.fullmatch(cell):
        first, second, third, fraction = (float((x or "0").replace(",", ".")) for x in clock.groups())
        parts = (0, first, second) if clock[4] and not clock[3] else (first, second, third)
        return datetime.timedelta(hours=parts[0], minutes=parts[1], seconds=parts[2] + fraction)
    if (worded := _WORDED.fullmatch(cell)) and (worded[1] or len(worded[3] or "") > 1):  # m alone may be metres
        return datetime.timedelta(hours=float((worded[1] or "0").replace(",", ".")), minutes=int(worded[2] or 0))
    return None


def are_marks(columns: Sequence[Sequence[Cell]]) -> bool:
    """Whether these are mostly the columns of a grid. Nodes may be called x and y."""
    filled = [cells for column in columns if (cells := [x for x in column if not words.is_no_edge(x)])]
    marked = [cells for cells in filled if 2 * sum(map(is_mark, cells)) > len(cells)]
    used = {x.casefold() for cells in marked for x in cells if is_mark(x)}
    return len(marked) > 1 and 2 * len(marked) >= len(filled) and any(map(is_yes, used)) and not {"x", "y"} <= used


def with_costs_spelled_out(table: Table, chosen: Sequence[int], is_matrix: bool) -> Table:
    """``chosen`` are the columns that the caller named as costs."""
    texts = [at for at in range(table.width) if isinstance(table.columns[at], list) and not table.categories(at)]
    stated = [*chosen, *candidates(table.names, "cost")[0]]
    if table.names and not (stated or named_ends(table.names) or any(map(words.is_cost, table.names[1:]))):
        table = _labels_first(table, texts)
        if are_marks([table.sample(at) for at in texts if at]):
            cells = {at: [1 if is_yes(x) else "" if is_mark(x) else x for x in table.cells(at)] for at in texts if at}
            return evolve(table.with_cells(cells), is_grid=True)
    timed = [at for at in texts if at and _is_timed(table.sample(at)) and not has(table.name(at), "moment")]
    numeric = (at for at in range(1, table.width) if table.has_numbers(at) and not table.is_text(at))
    if stated:
        timed = [at for at in timed if at in stated]
    elif not timed or not all(map(_is_no_cost, map(table.name, numeric))):
        return table
    elif timed == [1] and not is_matrix:
        options = table.door.option("layout", "matrix")
        return table.doubting(f"the times under {table.name(1)!r} are read as labels; if they are costs, add {options}")
    return table.with_cells({at: [x if (y := duration(x)) is None else y for x in table.cells(at)] for at in timed})


def _labels_first(table: Table, texts: Sequence[int]) -> Table:
    """If the first column holds the same kind of costs as all others but one."""
    for is_cost in (is_mark, duration) if len(texts) == table.width > 2 else ():
        if any(map(is_cost, table.sample(0))):
            labels = [at for at in texts if not any(map(is_cost, table.sample(at)))]
            if len(labels) == 1:
                return table.with_columns([*labels, *(at for at in texts if at not in labels)])
    return table


def _is_timed(cells: Sequence[Cell]) -> bool:
    filled = [x for x in cells if not words.is_no_edge(x) and not is_mark(x)]
    return 2 * sum(duration(x) is not None for x in filled) >= len(filled) > 0


def _is_no_cost(name: str) -> bool:
    return has(name, *words.AMOUNTS, "most", "least", "code") or words.heading(name) == "min"
