"""Writing files, so that a failure leaves what was there."""

import contextlib
import csv
import io
import os
import re
import secrets
import shutil
import sys
import unicodedata
from collections.abc import Mapping
from datetime import timedelta
from decimal import Decimal
from typing import Any, TypeAlias

from attrs import frozen

from costgraph._shared import brief
from edmonds._extras import extra
from edmonds._report import spelled

_SHEET_ROWS, _CELL_CHARACTERS = 2**20, 2**15 - 1  # the most that a spreadsheet takes
_NARROWEST, _WIDEST = 10, 80  # of a column, in characters
_NO_XML = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")

Rows: TypeAlias = list[list[Any]]
"""A header, and the rows below it."""


@frozen
class Formatted:
    value: Any
    form: str | None  # a spreadsheet's number format


def write_atomically(path: str | os.PathLike[str], content: bytes) -> None:
    target = os.path.realpath(path)
    if os.path.exists(path) and not os.path.isfile(path):  # a device or a pipe cannot be replaced
        with open(path, "wb") as stream:
            stream.write(content)
        return
    draft = os.path.join(os.path.dirname(target), f".edmonds-{secrets.token_hex(8)}")
    try:
        with open(draft, "xb") as stream:
            stream.write(content)
            stream.flush()
            os.fsync(stream.fileno())
        if os.path.exists(target):
            shutil.copymode(target, draft)
        os.replace(draft, target)
    except OSError as error:
        raise OSError(error.errno, error.strerror, os.fspath(path)) from None
    finally:
        with contextlib.suppress(OSError):
            os.remove(draft)


def _as_text(label: Any) -> str:
    """A spreadsheet takes a leading apostrophe to mean that what follows is no formula."""
    text = str(label)
    is_formula = text.lstrip().startswith(("=", "+", "-", "@")) or text.startswith(("\t", "\r"))
    return f"'{text}" if is_formula and not re.fullmatch(r"-[0-9]+(\.[0-9]+)?", text) else text


def is_workbook(path: str) -> bool:
    return path.lower().endswith(".xlsx")


def write_csv(rows: Rows, path: str) -> None:
    """Rows of two labels and some values. ``-`` is standard output."""
    if path != "-":
        write_atomically(path, _csv(rows).encode())
        return
    if isinstance(sys.stdout, io.TextIOWrapper):  # labels are data here, and must not be escaped to suit a terminal
        sys.stdout.reconfigure(encoding="utf-8", newline="")
    sys.stdout.write(_csv(rows))


def _csv(rows: Rows) -> str:
    text = io.StringIO()
    csv.writer(text).writerows([*map(_as_text, row[:2]), *map(spelled, row[2:])] for row in rows)
    return text.getvalue()


def _fits_a_cell(value: Any) -> bool:
    """Whether this is a number that a spreadsheet, which holds floats, keeps."""
    if isinstance(value, timedelta):
        return value >= timedelta(0) and not value.microseconds % 1000  # it shows no others
    if not isinstance(value, int | float | Decimal) or not Decimal(value).is_finite():
        return False
    return isinstance(value, float) or Decimal(f"{float(Decimal(value)):.15g}") == value


def write_workbook(sheets: Mapping[str, Rows], path: str) -> None:
    """The first sheet is data, and is exact or refused. The others are for reading, and make do with any text."""
    book = extra("openpyxl", "xlsx").Workbook()
    book.remove(book.active)
    for number, (title, rows) in enumerate(sheets.items()):
        if len(rows) > _SHEET_ROWS:
            raise ValueError(f"a workbook cannot hold {len(rows):,} rows; give --output a CSV file")
        _fill(book.create_sheet(title), rows, is_data=number == 0)
    content = io.BytesIO()
    book.save(content)
    write_atomically(path, content.getvalue())


def _fill(sheet: Any, rows: Rows, *, is_data: bool) -> None:
    styles, widths = extra("openpyxl.styles", "xlsx"), [_NARROWEST] * len(rows[0])
    for line, row in enumerate(rows, 1):
        for place, value in enumerate(row):
            if value is None and not is_data:
                continue
            cell = sheet.cell(line, place + 1)
            width = _put(cell, value, is_data=is_data) + 2
            widths[place] = max(widths[place], min(width, _WIDEST))
            if width > _WIDEST:
                cell.alignment = styles.Alignment(wrap_text=True, vertical="top")
            elif sheet.title == "summary":  # whose numbers would stand far from their names
                cell.alignment = styles.Alignment(horizontal="left", vertical="top")
    for cell, width in zip(sheet[1], widths):
        cell.font = styles.Font(name=cell.font.name, size=cell.font.size, bold=True)
        sheet.column_dimensions[cell.column_letter].width = width
    sheet.freeze_panes = "A2"


def _put(cell: Any, given: Any, *, is_data: bool) -> int:
    """Gives the characters that the cell shows, or a few more."""
    value, form = (given.value, given.form) if isinstance(given, Formatted) else (given, None)
    text = spelled(value)
    if _fits_a_cell(value):
        cell.value = value
        if form or (isinstance(value, int) and len(text) > 11):  # which would be shown with an exponent
            cell.number_format = form or "0"
        return len(text) * 4 // 3 + len(form or "")
    if is_data and (len(text) > _CELL_CHARACTERS or _NO_XML.search(text)):
        raise ValueError(f"a workbook cannot hold {brief(text)}; give --output a CSV file")
    text = _NO_XML.sub(lambda found: ascii(found[0])[1:-1], text)
    if len(text) > _CELL_CHARACTERS:
        text = text[: _CELL_CHARACTERS - 1] + "…"
    cell.value, cell.data_type = text, "s"  # text, even if it looks like a formula or an error
    cell.quotePrefix = _as_text(text) != text  # and still text after somebody edits it
    return len(text) + sum(unicodedata.east_asian_width(x) in "WF" for x in text[:_WIDEST] if not x.isascii())
