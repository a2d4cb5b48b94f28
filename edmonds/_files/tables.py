"""Delimited text as a table of cells: finding the delimiter, and the header beneath any title."""

import csv
import io
import itertools
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from attrs import evolve, frozen

from algebra._shared import Array
from costgraph._shared import brief, edge_columns
from edmonds._files.numbers import looks_numeric, spelled_numbers
from edmonds._files.source import FileFormatError, Source

SAMPLE = 200  # lines that decide the delimiter and the header
SPACES = " "  # as a delimiter: any run of white space
_DELIMITERS = ("\t", ";", ",", "|", SPACES)
_COMMENT = ("#", "%", "//")
_WORD = re.compile(r'"((?:[^"]|"")*)"(?=\s|$)|(\S+)')


class Row(NamedTuple):
    line: int
    cells: list[str]  # stripped, and without empty ones at the end


@frozen
class Table:
    source: Source
    header: Row | None
    rows: list[Row]
    delimiter: str
    decimal: str | None  # the mark, if the caller or the format settles it
    is_header_certain: bool = False

    @property
    def names(self) -> list[str]:
        return self.header.cells if self.header else []

    @property
    def width(self) -> int:
        return max(len(self.names), *(len(row.cells) for row in self.rows[:SAMPLE]), 0)

    def error(self, row: int, cause: str) -> FileFormatError:
        return self.source.error(cause, self.rows[row].line)

    def cells(self, place: int, most: int | None = None) -> list[str]:
        return [row.cells[place] if place < len(row.cells) else "" for row in self.rows[:most]]

    def is_numeric(self, place: int) -> bool:
        """Whether most of a column's first cells that are filled in are numbers."""
        filled = [cell for cell in self.cells(place, SAMPLE) if cell not in ("", "-")]
        return 2 * sum(map(looks_numeric, filled)) >= len(filled)

    def labels(self, place: int) -> list[str]:
        labels = self.cells(place)
        if "" in labels:
            raise self.error(labels.index(""), f"the label in column {place + 1} is missing")
        return labels

    def numbers(self, tokens: Sequence[str], per_row: int = 1) -> Array:
        usual = "," if self.delimiter == ";" else "."
        return spelled_numbers(tokens, lambda at, why: self.error(at // per_row, why), self.decimal, usual)

    def with_columns(self, places: list[int]) -> "Table":
        """These columns, in this order. Cells beyond the table's width stay, to be complained about."""
        width = self.width

        def chosen(row: Row) -> Row:
            cells = row.cells + [""] * (width - len(row.cells))
            return tidy(row.line, [*(cells[place] for place in places), *cells[width:]]) or Row(row.line, [""])

        return evolve(self, header=self.header and chosen(self.header), rows=list(map(chosen, self.rows)))

    def place(self, column: str | int) -> int:
        """A column by its name, in any letter case, or by its number from 1."""
        folded, wanted = [name.casefold() for name in self.names], str(column).strip()
        if wanted.casefold() in folded:
            return self.names.index(wanted) if wanted in self.names else folded.index(wanted.casefold())
        if wanted.isdecimal() and 1 <= int(wanted) <= self.width:
            return int(wanted) - 1
        known = f"the columns are {', '.join(self.names)}" if self.names else "there is no header"
        raise self.source.error(f"there is no column {brief(column)}; {known}", self.header and self.header.line)


def _split(source: Source, text: str, delimiter: str) -> Iterator[Row]:
    if delimiter == SPACES:
        for number, line in enumerate(text.split("\n"), 1):
            words = [a.replace('""', '"') or b for a, b in _WORD.findall(line)] if '"' in line else line.split()
            if words:
                yield Row(number, words)
        return
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    number = 1
    try:
        for cells in reader:
            if row := tidy(number, cells):
                yield row
            number = reader.line_num + 1
    except csv.Error as error:
        raise source.error(f"a quotation mark may be unclosed ({error})", number) from None


def tidy(line: int, cells: Iterable[str]) -> Row | None:
    stripped = [cell.strip() for cell in cells]
    while stripped and not stripped[-1]:
        stripped.pop()
    return Row(line, stripped) if stripped else None


def find_delimiter(source: Source) -> str:
    """The first delimiter that splits most lines. Spaces win over a comma that is only a decimal mark."""
    lines = [line for _, line in itertools.islice(source.lines(), 2 * SAMPLE) if not line.startswith(_COMMENT)]
    if hint := re.fullmatch(r'"?sep=(.)"?', lines[0] if lines else ""):
        return hint[1]
    sample = [line[:10_000] for line in lines[:SAMPLE]]
    last = sample[len(sample) // 2 :]  # titles are at the top
    if all(re.fullmatch(r"[^,;|]+\s[^,;|\s]+ +[-+]?\d+(,\d+)?", line) for line in last):
        return "\t" if all("\t" in line for line in last) else SPACES
    for delimiter in _DELIMITERS:
        widths = [len(row.cells) for line in last for row in _split(source, line, delimiter)]
        if 2 * sum(width > 1 for width in widths) > len(widths):
            if delimiter == "\t" and all(re.search(r"[,;]\s*\t|\t\s*[,;]", line) for line in last):
                continue  # tabs that only pad
            return delimiter
    return next((mark for mark in _DELIMITERS if any(mark in line for line in sample)), ",")


def text_rows(source: Source, delimiter: str) -> list[Row]:
    return list(_split(source, source.text, delimiter))


def make_table(source: Source, rows: list[Row], delimiter: str, decimal: str | None, header: bool | None) -> Table:
    """Drop titles and comments, and set the header apart."""
    plain = [row for row in rows[: 5 * SAMPLE] if not row.cells[0].startswith(_COMMENT)] or rows
    if not plain:
        raise source.error("the file has no data")
    width = Counter(len(row.cells) for row in plain[len(plain) // 2 :]).most_common(1)[0][0]
    rows = [row for row in rows if not (row.cells[0].startswith(_COMMENT) and _is_comment(row, width))]
    start = _first_data_row(rows[:SAMPLE], width, delimiter)
    above = [row for row in rows[:start] if len(row.cells) > 1]
    if header is True and not above:
        above, start = rows[start : start + 1], start + 1
    elif header is False and above:
        above, start = [], rows.index(above[-1])
    elif above and len(above[-1].cells) < width - 1 and not edge_columns(above[-1].cells)[1]:
        above = []  # a title with a delimiter in it
    table = Table(source, above[-1] if above else None, rows[start:], delimiter, decimal, header is True)
    if not table.rows:
        raise source.error("the table has no rows")
    blank = [place for place, name in enumerate(table.names) if not name and not any(table.cells(place))]
    return table.with_columns([place for place in range(table.width) if place not in blank]) if blank else table


def _is_comment(row: Row, width: int) -> bool:
    """A label may begin with # too, but then its row is like the others."""
    marked = row.cells[0].strip("#%/") == "" or row.cells[0].lstrip("#%/").startswith(" ")
    return marked or len(row.cells) != width or not (width == 2 or any(map(looks_numeric, row.cells[1:])))


def _first_data_row(rows: list[Row], width: int, delimiter: str) -> int:
    for place, row in enumerate(rows):
        if edge_columns(row.cells)[1] and not any(map(looks_numeric, row.cells)):
            return place + 1
    wide = [place for place, row in enumerate(rows) if len(row.cells) > 1 or width == 1]
    full = [place for place in wide if len(rows[place].cells) == width]
    for place in wide:
        cells = rows[place].cells
        numeric = [looks_numeric(cell) for cell in cells]
        if len(full) > 1 and place > full[1]:  # only one row can be the header, so these are all data
            break
        if delimiter == SPACES and len(cells) != width and not numeric[-1]:
            continue
        if not cells[0] and place == wide[0]:  # the corner of a labelled matrix
            continue
        if (
            any(numeric[2:])
            or (any(numeric) and len(cells) == width)
            or (numeric[-1] and not place)
            or "-" in cells[1:]
        ):
            return place
    return (full or wide or [0])[0]
