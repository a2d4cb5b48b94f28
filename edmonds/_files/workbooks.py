"""The door for xlsx workbooks: choosing the sheet, and its cells with their own types."""

import io
import re
import warnings
import zipfile
from typing import Any

from attrs import frozen

from _edmonds_jit import announce
from costgraph._shared import Row, Table, table_of, table_words, tidy
from edmonds._extras import extra
from edmonds._files.source import FileFormatError, Source, check_expansion
from edmonds._files.tables import FileDoor

MOST_CELLS = 20_000_000  # empty ones between the others included
_ABOUT = re.compile(r"notes?|read ?me|about|info|instructions|cover|contents")
_MERGED = re.compile(rb'mergeCell ref="([A-Z]+\d+:[A-Z]+\d+)"')


@frozen(kw_only=True)
class _SheetDoor(FileDoor):
    title: str
    margin: int = 0  # empty columns to the left of the table

    def error(self, cause: str, line: int | None = None, place: int | None = None) -> FileFormatError:
        if line is None or place is None:
            return self.source.error(cause, line)
        letter = extra("openpyxl", "xlsx").utils.get_column_letter(self.margin + place + 1)
        return self.source.error(f"{cause} (cell {letter}{line} of the sheet {self.title!r})", line)


def workbook_table(source: Source, name: str | None, decimal: str | None, header: bool | None) -> Table:
    """Of the named sheet, or of the first visible one that holds a table."""
    assert source.workbook is not None
    try:
        with zipfile.ZipFile(io.BytesIO(source.workbook)) as archive, warnings.catch_warnings():
            check_expansion(source.name, len(source.workbook), sum(part.file_size for part in archive.infolist()))
            warnings.simplefilter("ignore")  # of styles and extensions that do not matter here
            book = _opened(source, values=True)
            sheet, rows = _chosen(source, book, name)
            xml = archive.read(sheet._worksheet_path)
            _check_cells(source, sheet, rows, has_formulas=re.search(rb"<(\w+:)?f[ >/]", xml) is not None)
            _fill_merged(rows, xml)
    except (FileFormatError, ImportError):
        raise
    except Exception as error:  # a damaged archive fails in many ways
        raise source.error(f"this is no readable xlsx workbook ({type(error).__name__}: {error})") from None
    starts = [next(at for at, cell in enumerate(row.cells) if cell != "") for row in rows]
    margin = min((at for at, row in zip(starts, rows) if len(row.cells) > at + 1), default=min(starts, default=0))
    door = _SheetDoor(source=source, title=sheet.title, margin=margin, decimal=decimal)
    table = table_of(door, [Row(row.line, row.cells[min(at, margin) :]) for at, row in zip(starts, rows)], header)
    return table.noting(*(f"the sheet {other!r}" for other in book.sheetnames if other != sheet.title))


def _opened(source: Source, *, values: bool) -> Any:
    stream = io.BytesIO(source.workbook or b"")
    return extra("openpyxl", "xlsx").load_workbook(stream, read_only=True, data_only=values)


def _chosen(source: Source, book: Any, name: str | None) -> tuple[Any, list[Row]]:
    if name is not None:
        if name not in book.sheetnames:
            raise source.error(f"there is no sheet {name!r}; the sheets are {', '.join(book.sheetnames)}")
        return book[name], _rows(source, book[name])
    visible = [sheet for sheet in book.worksheets if sheet.sheet_state == "visible"]
    others = []
    for sheet in sorted(visible, key=lambda sheet: _ABOUT.fullmatch(sheet.title.casefold()) is not None):
        rows = _rows(source, sheet)
        wide = [row for row in rows if sum(cell != "" for cell in row.cells) > 1]
        if len(wide) > 1 and not all(str(row.cells[0]).endswith(":") for row in wide):
            return sheet, rows
        others.append((len(wide), len(rows), sheet, rows))
    if not others:
        raise source.error("every sheet is hidden; name one with --sheet")
    return max(others, key=lambda other: other[:2])[2:]


def _rows(source: Source, sheet: Any) -> list[Row]:
    sheet.reset_dimensions()  # the stated ones may be wrong, or huge
    rows, count = [], 0
    for number, values in enumerate(sheet.iter_rows(values_only=True), 1):
        count += len(values) + 4
        if count > MOST_CELLS:
            raise source.error(f"the limit is {MOST_CELLS:,} cells", number)
        if number % 10_000 == 0:
            announce("reading", number)
        if row := tidy(number, map(_cell, values)):
            rows.append(row)
    return rows


def _cell(value: Any) -> str | int | float:
    if isinstance(value, float) and value.is_integer() and abs(value) < 2**53:
        return int(value)
    return value if type(value) in (int, float) else "" if value is None else str(value)


def _check_cells(source: Source, sheet: Any, rows: list[Row], *, has_formulas: bool) -> None:
    door = _SheetDoor(source=source, title=sheet.title)
    for row in rows:
        for place, cell in enumerate(row.cells):
            if cell in table_words.ERRORS:
                raise door.error(f"{cell} is a spreadsheet's error", row.line, place)
    if not has_formulas:
        return
    formulas = _opened(source, values=False)[sheet.title]
    formulas.reset_dimensions()
    for line, pair in enumerate(zip(sheet.iter_rows(), formulas.iter_rows()), 1):
        for place, (saved, written) in enumerate(zip(*pair)):
            if written.data_type == "f" and saved.value is None and saved.data_type == "n":
                raise door.error("a formula has no saved value; open the workbook and save it again", line, place)


def _fill_merged(rows: list[Row], xml: bytes) -> None:
    """A merged number holds for all its cells, and a merged label for all its rows."""
    by_line = {row.line: row.cells for row in rows}
    for reference in _MERGED.findall(xml):
        left, top, right, bottom = extra("openpyxl", "xlsx").utils.range_boundaries(reference.decode())
        for value in by_line.get(top, [])[left - 1 : left]:
            last = left if isinstance(value, str) else min(right, max(map(len, by_line.values())))
            for cells in filter(None, map(by_line.get, range(top, min(bottom, rows[-1].line) + 1))):
                cells.extend([""] * (last - len(cells) if value != "" else 0))
                cells[left - 1 : last] = [value] * len(cells[left - 1 : last])
