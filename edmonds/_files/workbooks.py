"""The cells of an xlsx workbook, as the rows of a table."""

import io
import warnings
import zipfile
from typing import Any

from edmonds._extras import extra
from edmonds._files.source import FileFormatError, Source, check_expansion
from edmonds._files.tables import Row, tidy

MOST_CELLS = 20_000_000  # empty ones between the others included


def workbook_rows(source: Source, sheet: str | None) -> list[Row]:
    """Of the named sheet, or of the first that is not empty."""
    assert source.workbook is not None
    openpyxl, stream = extra("openpyxl", "xlsx"), io.BytesIO(source.workbook)
    try:
        with zipfile.ZipFile(stream) as archive:
            check_expansion(source.name, len(source.workbook), sum(part.file_size for part in archive.infolist()))
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # of styles and extensions that do not matter here
            book = openpyxl.load_workbook(stream, read_only=True, data_only=True)
            if sheet is not None and sheet not in book.sheetnames:
                raise source.error(f"there is no sheet {sheet!r}; the sheets are {', '.join(book.sheetnames)}")
            return next(
                filter(None, (_rows(source, x) for x in (book.worksheets if sheet is None else [book[sheet]]))), []
            )
    except FileFormatError:
        raise
    except Exception as error:  # a damaged archive fails in many ways
        raise source.error(f"this is no readable xlsx workbook ({type(error).__name__}: {error})") from None


def _rows(source: Source, sheet: Any) -> list[Row]:
    sheet.reset_dimensions()  # the stated ones may be wrong, or huge
    rows, count = [], 0
    for number, values in enumerate(sheet.iter_rows(values_only=True), 1):
        count += len(values) + 4
        if count > MOST_CELLS:
            raise source.error(f"the limit is {MOST_CELLS:,} cells", number)
        if row := tidy(number, map(_text, values)):
            rows.append(row)
    margin = min(
        (next(place for place, cell in enumerate(row.cells) if cell) for row in rows if len(row.cells) > 1), default=0
    )
    return [Row(row.line, row.cells[margin:] or row.cells) for row in rows]


def _text(value: Any) -> str:
    if isinstance(value, float) and value.is_integer() and abs(value) < 2**53:
        return str(int(value))
    return "" if value is None else str(value)
