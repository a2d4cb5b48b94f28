"""What headings and cells say about themselves."""

import re
import unicodedata
from collections.abc import Sequence
from enum import Enum
from numbers import Number
from typing import Any, TypeAlias

from costgraph._tables.numbers import ZERO_DASH, looks_numeric
from costgraph._tables.roles import given_role
from costgraph._tables.vocabulary import has, is_entry, means
from costgraph._tables.vocabulary import heading as heading

Cell: TypeAlias = Any
"""Stripped text, a number or any other value of a frame. A missing cell is the empty text."""

AMOUNTS = "supply", "demand", "capacity", "places"
LATITUDE, LONGITUDE = "latitude", "longitude"
NO_EDGE = frozenset(("", "-", "--", "–", "—", "n/a", "N/A", "N/a", "n.a.", "NA", "na"))
ERRORS = frozenset(("#N/A", "#REF!", "#DIV/0!", "#VALUE!", "#NAME?", "#NUM!", "#NULL!", "#SPILL!", "#CALC!"))

_TOTAL = re.compile(r"((grand|sub|row|column) ?)?totals?( (costs?|hours|score|time))?")
_FILLER = r"(?:co ?ord(?:inate)?s?|pos(?:ition)?|loc(?:ation)?|point|cent(?:re|er|roid)|utm|k?m|ft|px)"
_AXES = {
    LATITUDE: re.compile(r"(.* )?lat( .*)?|.*latitude( .*)?"),
    LONGITUDE: re.compile(r"(.* )?(lon|lng|long)( (deg|degrees|dd))?|.*longitude( .*)?"),
    "x": re.compile(rf"({_FILLER} ?)?(x|eastings?)( ?{_FILLER})?"),
    "y": re.compile(rf"({_FILLER} ?)?(y|northings?)( ?{_FILLER})?"),
    "z": re.compile(rf"({_FILLER} ?)?z( ?{_FILLER})?"),
}
_NUMBERED_AXIS = re.compile(r"(?:x|dim|axis|coord|pc) ?([0-9]+)")


def cleaned(text: str) -> str:
    stripped = text.strip()
    if stripped == "-" and text.endswith("  "):
        return ZERO_DASH
    return stripped if stripped.isascii() else unicodedata.normalize("NFC", stripped)


def tidied(value: Any) -> Cell:
    """A value of a frame. A member of an enum stays one, since it may have an order of its own."""
    if isinstance(value, str):
        return cleaned(value) if type(value) is str or not isinstance(value, Enum) else value
    return "" if value is None or (isinstance(value, float) and value != value) else value


def folded(text: str) -> str:
    return "".join(text.casefold().split())


def is_amount(cell: Cell) -> bool:
    """Whether the whole heading says that it is a margin, and no node."""
    role = given_role(cell)
    return means(cell, *AMOUNTS) if role is None else role not in ("tail", "head", "cost", "name")


def is_cost(cell: Cell) -> bool:
    return given_role(cell) == "cost" if given_role(cell) else is_entry(cell, "edge")


def is_note(cell: Cell) -> bool:
    return not given_role(cell) and is_entry(cell, "note")


def is_counter(cell: Cell) -> bool:
    return not given_role(cell) and (not heading(cell) or is_entry(cell, "counter"))


def is_summary(cell: Cell) -> bool:
    """Whether it may be a total, if its numbers bear that out."""
    return isinstance(cell, str) and not given_role(cell) and ("total" in heading(cell) or is_entry(cell, "summary"))


def axis_of(cell: Cell) -> str:
    """The coordinate that a heading names: x, y, z, latitude, longitude, the 3 of ``x3``, or else nothing."""
    name = heading(cell)
    if numbered := _NUMBERED_AXIS.fullmatch(name):
        return numbered[1]
    return next((axis for axis, pattern in _AXES.items() if pattern.fullmatch(name)), "")


def is_total(cell: Cell) -> bool:
    return isinstance(cell, str) and not given_role(cell) and _TOTAL.fullmatch(heading(cell)) is not None


def is_measure(cell: Cell) -> bool:
    return has(cell, "cost", "measure")


def is_thing(cell: Cell) -> bool:
    """Whether a heading names a kind of node, as ``Worker`` and ``job_id`` do, and ``Job 3`` does not."""
    words = heading(cell).split()
    return bool(words) and all(is_entry(word, "thing") or word in ("ids", "no", "number") for word in words)


def is_blank(cell: Cell) -> bool:
    return isinstance(cell, str) and not cell


def is_no_edge(cell: Cell) -> bool:
    return isinstance(cell, str) and cell in NO_EDGE


def is_number(cell: Cell) -> bool:
    """Any value that is no text counts, since a frame may hold the costs of any algebra."""
    return not isinstance(cell, str) or looks_numeric(cell)


def is_quantity(cell: Cell) -> bool:
    return looks_numeric(cell) if isinstance(cell, str) else isinstance(cell, Number)


def is_text(cell: Cell) -> bool:
    return not is_number(cell) and cell not in NO_EDGE


def is_whole(cell: Cell) -> bool:
    """Whether it could be the number of a node."""
    if isinstance(cell, str):
        return cell.isdecimal() and len(cell) < 20
    return isinstance(cell, int | float) and cell >= 0 and cell % 1 == 0


def are_numbered_columns(names: Sequence[Cell]) -> bool:
    """Whether a corner that is no number is followed by different whole numbers, and perhaps by margins."""
    labels = [x for x in names[1:] if not (is_total(x) or is_amount(x) or is_note(x))]
    return (
        len(labels) > 1 and not is_number(names[0]) and all(map(is_whole, labels)) and len(set(labels)) == len(labels)
    )
