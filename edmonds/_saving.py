"""Writing files, so that a failure leaves what was there."""

import contextlib
import csv
import io
import os
import re
import secrets
import shutil
import sys
from decimal import Decimal
from typing import Any

from costgraph._shared import brief
from edmonds._extras import extra
from edmonds._report import spelled

_SHEET_ROWS, _CELL_CHARACTERS = 2**20, 2**15 - 1  # the most that a spreadsheet takes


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


def write_table(rows: list[list[Any]], path: str) -> None:
    """Rows of two labels and some values: as a workbook if the name says so, else as CSV. ``-`` is standard output."""
    if path != "-":
        write_atomically(path, _workbook(rows) if is_workbook(path) else _csv(rows).encode())
        return
    if isinstance(sys.stdout, io.TextIOWrapper):  # labels are data here, and must not be escaped to suit a terminal
        sys.stdout.reconfigure(encoding="utf-8", newline="")
    sys.stdout.write(_csv(rows))


def _csv(rows: list[list[Any]]) -> str:
    text = io.StringIO()
    csv.writer(text).writerows([*map(_as_text, row[:2]), *map(spelled, row[2:])] for row in rows)
    return text.getvalue()


def _fits_a_cell(value: Any) -> bool:
    """Whether this is a number that a spreadsheet, which holds floats, keeps."""
    if not isinstance(value, int | float | Decimal) or not Decimal(value).is_finite():
        return False
    return isinstance(value, float) or Decimal(f"{float(Decimal(value)):.15g}") == value


def _workbook(rows: list[list[Any]]) -> bytes:
    if len(rows) > _SHEET_ROWS:
        raise ValueError(f"a workbook cannot hold {len(rows):,} rows; give --output a CSV file")
    book = extra("openpyxl", "xlsx").Workbook()
    book.active.title = "edges"
    for line, row in enumerate(rows, 1):
        for place, value in enumerate(row, 1):
            cell = book.active.cell(line, place)
            if _fits_a_cell(value):
                cell.value = value
                continue
            text = spelled(value)
            if len(text) > _CELL_CHARACTERS or re.search(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]", text):
                raise ValueError(f"a workbook cannot hold {brief(text)}; give --output a CSV file")
            cell.value, cell.data_type = text, "s"  # text, even if it looks like a formula or an error
            cell.quotePrefix = _as_text(text) != text  # and still text after somebody edits it
    content = io.BytesIO()
    book.save(content)
    return content.getvalue()
