"""The door for xlsx workbooks: choosing the sheet, and its cells with their own types."""

import bisect
import contextlib
import datetime
import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from typing import Any, TypeAlias

from attrs import evolve, frozen

from _edmonds_jit import announce
from algebra._numeric import EXACT_IN_FLOAT
from costgraph._tables import ERRORS, Row, Table, cleaned, table_of
from edmonds._extras import extra
from edmonds._files.source import FileFormatError, Source, check_expansion
from edmonds._files.tables import FileDoor

MOST_CELLS = 20_000_000  # empty ones between the others included
_MOST_EMPTY_COLUMNS = 1000
_ABOUT = re.compile(
    r"notes?|read ?me|about|info|instructions|cover|contents|hinweise|deckblatt|lisez.moi|notas|instrucciones"
)
_MERGED = re.compile(rb'mergeCell ref="([A-Z]+\d+:[A-Z]+\d+)"')
_HIDDEN = re.compile(rb"""<(?:\w+:)?(?:row|col) [^<>]*?hidden=["'](?:1|true)[^<>]*""")
_ATTRIBUTE = re.compile(rb""" (r|min|max)=["'](\d+)""")
_UNCALCULATED = re.compile(rb"""fullCalcOnLoad=["'](1|true)""")

_Cells: TypeAlias = dict[int, dict[int, str | int | float]]
"""Those that are filled in, by line and then by column from 0."""


@frozen(kw_only=True)
class SheetDoor(FileDoor):
    title: str
    margin: int = 0  # empty columns to the left of the table

    @property
    def name(self) -> str:
        return f"{self.source.name}:{self.title}"

    def error(self, cause: str, line: int | None = None, place: int | None = None) -> FileFormatError:
        if line is None or place is None:
            return self.source.error(cause, line)
        letter = extra("openpyxl", "xlsx").utils.get_column_letter(self.margin + place + 1)
        return self.source.error(f"{cause} (cell {letter}{line} of the sheet {self.title!r})", line)


@contextlib.contextmanager
def _opened(source: Source) -> Iterator[tuple[zipfile.ZipFile, Any]]:
    assert source.workbook is not None
    try:
        with zipfile.ZipFile(io.BytesIO(source.workbook)) as archive, warnings.catch_warnings():
            check_expansion(source.name, len(source.workbook), sum(part.file_size for part in archive.infolist()))
            warnings.simplefilter("ignore")  # of styles and extensions that do not matter here
            yield (
                archive,
                extra("openpyxl", "xlsx").load_workbook(io.BytesIO(source.workbook), read_only=True, data_only=True),
            )
    except (FileFormatError, ImportError):
        raise
    except Exception as error:  # a damaged archive fails in many ways
        raise source.error(f"this is no readable xlsx workbook ({type(error).__name__}: {error})") from None


def visible_sheets(source: Source) -> list[str]:
    with _opened(source) as (_, book):
        return [sheet.title for sheet in book.worksheets if sheet.sheet_state == "visible"]


def workbook_table(source: Source, name: str | None, decimal: str | None, header: bool | None) -> Table:
    """Of the named sheet, or of the first visible one that holds a table."""
    with _opened(source) as (archive, book):
        sheet, cells = _chosen(source, book, name)
        xml, door = archive.read(sheet._worksheet_path), SheetDoor(source=source, title=sheet.title)  # noqa: SLF001
        _check_errors(door, cells)
        if re.search(rb"<(\w+:)?f[ >/]", xml):
            books = (archive.read(part) for part in archive.namelist() if part.endswith("workbook.xml"))
            _check_formulas(door, sheet, is_uncalculated=any(map(_UNCALCULATED.search, books)))
        left, rows = _rows(door, cells)
        _fill_merged(rows, left, xml)
        lines, places = _hidden(xml)
    starts = [next(at for at, cell in enumerate(row.cells) if cell != "") for row in rows]
    margin = min((at for at, row in zip(starts, rows) if len(row.cells) > at + 1), default=min(starts, default=0))
    door = SheetDoor(source=source, title=sheet.title, margin=left + margin, decimal=decimal)
    table = table_of(door, [Row(row.line, row.cells[min(at, margin) :]) for at, row in zip(starts, rows)], header)
    hidden = frozenset(at for at in table.places if any(door.margin + at + 1 in some for some in places))
    table = evolve(table, hidden_lines=lines, hidden_places=hidden)
    return table.noting(*(f"the sheet {other!r}" for other in book.sheetnames if other != sheet.title))


def _hidden(xml: bytes) -> tuple[frozenset[int], list[range]]:
    """The lines, and the columns from 1."""
    tags = [dict(_ATTRIBUTE.findall(tag)) for tag in _HIDDEN.findall(xml)] if b"hidden=" in xml else []
    columns = [range(int(x[b"min"]), int(x[b"max"]) + 1) for x in tags if b"min" in x and b"max" in x]
    return frozenset(int(x[b"r"]) for x in tags if b"r" in x), columns


def _chosen(source: Source, book: Any, name: str | None) -> tuple[Any, _Cells]:
    if name is not None:
        if name not in book.sheetnames:
            raise source.error(f"there is no sheet {name!r}; the sheets are {', '.join(book.sheetnames)}")
        return book[name], _filled(book[name])
    visible = [sheet for sheet in book.worksheets if sheet.sheet_state == "visible"]
    others = []
    for sheet in sorted(visible, key=lambda sheet: _ABOUT.fullmatch(sheet.title.casefold()) is not None):
        cells = _filled(sheet)
        wide = [row for row in cells.values() if len(row) > 1]
        if len(wide) > 1 and not all(str(row.get(0, "")).endswith(":") for row in wide):
            return sheet, cells
        others.append((len(wide), len(cells), sheet, cells))
    if not others:
        raise source.error("every sheet is hidden; name one with --sheet")
    return max(others, key=lambda other: other[:2])[2:]


def _stored(sheet: Any, *, values: bool) -> Iterator[tuple[int, list[dict[str, Any]]]]:
    """The rows and cells that the file holds. openpyxl's own iterators would make up all the empty ones between."""
    book, parser = sheet.parent, extra("openpyxl.worksheet._reader", "xlsx").WorkSheetParser
    with sheet._get_source() as xml:  # noqa: SLF001
        formats = book._date_formats, book._timedelta_formats  # noqa: SLF001
        yield from parser(xml, sheet._shared_strings, values, book.epoch, *formats).parse()  # noqa: SLF001


def _filled(sheet: Any) -> _Cells:
    cells = {}
    for line, stored in _stored(sheet, values=True):
        if line % 10_000 == 0:
            announce("reading", line)
        if row := {cell["column"] - 1: value for cell in stored if (value := _cell(cell["value"])) != ""}:
            cells[line] = row
    return dict(sorted(cells.items()))


def _cell(value: Any) -> str | int | float:
    if isinstance(value, float) and value.is_integer() and abs(value) < EXACT_IN_FLOAT:
        return int(value)
    if isinstance(value, datetime.timedelta) and value.days > 0:  # which Python would write with its days
        return f"{value // datetime.timedelta(hours=1)}:{str(value).split(':', 1)[1]}"
    return value if type(value) in (int, float) else "" if value is None else cleaned(str(value))


def _rows(door: SheetDoor, cells: _Cells) -> tuple[int, list[Row]]:
    """How many empty columns lie to the left, and the rows from there on."""
    used = sorted(set().union(*cells.values())) or [0]
    left, right = used[0], used[-1]
    if right - left - len(used) >= _MOST_EMPTY_COLUMNS:
        line = next(line for line, row in cells.items() if right in row)
        cause = f"over {_MOST_EMPTY_COLUMNS:,} empty columns part this cell from others; remove what is not the table's"
        raise door.error(cause, line, right)
    if sum(max(row) + 1 - left for row in cells.values()) > MOST_CELLS:
        raise door.error(f"the limit is {MOST_CELLS:,} cells")
    return left, [Row(line, [row.get(at, "") for at in range(left, max(row) + 1)]) for line, row in cells.items()]


def _check_errors(door: SheetDoor, cells: _Cells) -> None:
    for line, row in cells.items():
        for place, cell in row.items():
            if cell in ERRORS:
                raise door.error(f"{cell} is a spreadsheet's error", line, place)


def _check_formulas(door: SheetDoor, sheet: Any, *, is_uncalculated: bool) -> None:
    """A program that cannot calculate saves nothing or a 0, and asks for the workbook to be calculated on loading."""
    for (line, row), (_, formulas) in zip(_stored(sheet, values=True), _stored(sheet, values=False)):
        for saved, written in zip(row, formulas):
            is_unsaved = saved["value"] is None and saved["data_type"] == "n"
            if written["data_type"] == "f" and (is_unsaved or (is_uncalculated and saved["value"] in (0, "0", None))):
                cause = "has no saved value" if is_unsaved else "was never calculated"
                remedy = "open the workbook, recalculate it and save it again"
                raise door.error(f"a formula {cause}; {remedy}", line, saved["column"] - 1)


def _fill_merged(rows: list[Row], margin: int, xml: bytes) -> None:
    """A merged number holds for all its cells, and a merged label for all its rows."""
    lines, width = [row.line for row in rows], max((len(row.cells) for row in rows), default=0)
    for reference in _MERGED.findall(xml):
        left, top, right, bottom = extra("openpyxl", "xlsx").utils.range_boundaries(reference.decode())
        left, right = left - margin, right - margin
        spanned = rows[bisect.bisect_left(lines, top) : bisect.bisect_right(lines, bottom)]
        for value in spanned[0].cells[left - 1 : left] if spanned and spanned[0].line == top and left > 0 else ():
            last = left if isinstance(value, str) else min(right, width)
            for _, cells, _ in spanned:
                cells.extend([""] * (last - len(cells) if value != "" else 0))
                cells[left - 1 : last] = [value] * len(cells[left - 1 : last])
