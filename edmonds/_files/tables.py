"""The door for delimited text: finding the delimiter, and splitting lines into cells."""

import csv
import io
import itertools
import re
import shlex
from collections.abc import Iterator

from attrs import frozen

from _edmonds_jit import announce
from costgraph._tables import SAMPLE, Door, Row, Table, table_of, tidy
from edmonds._files.source import FileFormatError, Source

SPACES = " "  # as a delimiter: any run of white space
_DELIMITERS = ("\t", ";", ",", "|", SPACES)
_COMMENT = ("#", "%", "//")
_WORD = re.compile(r'"((?:[^"]|"")*)"(?=\s|$)|(\S+)')
_ANNOUNCED = 50_000  # lines between two reports of progress


@frozen(kw_only=True)
class FileDoor(Door):
    source: Source
    is_file: bool = True

    def error(self, cause: str, line: int | None = None, place: int | None = None) -> FileFormatError:
        return self.source.error(cause if place is None else f"{cause} (column {place + 1})", line)

    @property
    def name(self) -> str:
        return self.source.name

    def use(self, role: str, heading: str) -> str:
        return f"--use {role}={shlex.quote(heading)}"

    def ignore(self, heading: str) -> str:
        return f"--ignore {shlex.quote(heading)}"

    def option(self, name: str, *values: str) -> str:
        fixed = {"header": "--header or --no-header", "columns": "--columns TAIL,HEAD,COST"}
        fixed |= {"lower": "--lower COLUMN", "upper": "--capacity COLUMN"}
        return " or ".join(f"--{name} {value}" for value in values) or fixed.get(name, f"--{name}")


def _split(source: Source, text: str, delimiter: str) -> Iterator[Row]:
    if delimiter == SPACES:
        for number, line in enumerate(text.split("\n"), 1):
            words = [a.replace('""', '"') or b for a, b in _WORD.findall(line)] if '"' in line else line.split()
            if words:
                yield Row(number, words, len(words))
        return
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    number, is_aligned = 1, _is_aligned(text, delimiter)
    try:
        for cells in reader:
            if row := tidy(number, map(str.strip, cells) if is_aligned else cells, len(cells)):
                yield row
            number = reader.line_num + 1
    except csv.Error as error:
        raise source.error(f"a quotation mark may be unclosed ({error})", number) from None


def _is_aligned(text: str, delimiter: str) -> bool:
    """Whether spaces line the columns up, so that those after a dash do not make it an accountant's zero."""
    lines = [line for line in text[:10_000].split("\n")[:SAMPLE] if delimiter in line]
    return len({(line.index(delimiter), line.rindex(delimiter)) for line in lines[:-1] or lines}) == 1


def find_delimiter(source: Source) -> str:
    """The first delimiter that splits most lines. Spaces win over a comma that is only a decimal mark."""
    lines = [line for _, line in itertools.islice(source.lines(), 2 * SAMPLE) if not line.startswith(_COMMENT)]
    if hint := re.fullmatch(r'"?sep=(.)"?', lines[0] if lines else ""):
        return hint[1]
    sample = [line[:10_000] for line in lines[:SAMPLE] if line.strip(",;")]
    if len(sample) > 2 and any(mark in sample[len(sample) // 2 - 1] for mark in "\t;,|"):
        while not any(mark in sample[-1] for mark in "\t;,|") and not re.search(r"\d$", sample[-1]):
            sample.pop()  # footnotes
    last = sample[len(sample) // 2 :]  # titles are at the top
    if all(re.fullmatch(r"[^,;|]+\s[^,;|\s]+ +[-+]?\d+(,\d+)?", line) for line in last):
        return "\t" if all("\t" in line for line in last) else SPACES
    for delimiter in _DELIMITERS:
        widths = [row.written or 0 for line in last for row in _split(source, line, delimiter)]
        if 2 * sum(width > 1 for width in widths) > len(widths):
            if delimiter == "\t" and all(re.search(r"[,;]\s*\t|\t\s*[,;]", line) for line in last):
                continue  # tabs that only pad
            if delimiter == ";" and ";" not in sample[0] and all(re.search(r"\D,|,\D", line) for line in sample):
                continue  # lists within cells
            if delimiter == "," and all("|" in line and not re.search(r"\D,|,\D", line) for line in last):
                continue  # commas that only group digits
            return delimiter
    return next((mark for mark in _DELIMITERS if any(mark in line for line in sample)), ",")


def text_table(source: Source, delimiter: str, decimal: str | None, header: bool | None) -> Table:
    rows, total = [], source.text.count("\n")
    for row in _split(source, source.text, delimiter):
        rows.append(row)
        if len(rows) % _ANNOUNCED == 0:
            announce("reading", row.line, total)
    door = FileDoor(source=source, decimal=decimal, usual_decimal="," if delimiter == ";" else ".")
    return table_of(door, rows, header, comment_marks=_COMMENT, is_prose_split=delimiter == SPACES)
