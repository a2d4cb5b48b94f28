"""What headings and cells say about themselves."""

import re
import unicodedata
from collections.abc import Sequence
from enum import Enum
from typing import Any, TypeAlias

from costgraph._tables.numbers import ZERO_DASH, looks_numeric

Cell: TypeAlias = Any
"""Stripped text, a number or any other value of a frame. A missing cell is the empty text."""

TAILS = ("source", "tail", "from", "origin", "src", "u", "row")
HEADS = ("target", "head", "to", "destination", "dst", "v", "column")
COSTS = ("cost", "weight", "distance", "length", "score", "value", "w")
MEASURES = frozenset((
    "cost", "costs", "weight", "distance", "dist", "length", "score", "value", "price", "fare", "fee", "rate",
    "profit", "km", "miles", "metres", "meters", "time", "hours", "minutes", "seconds", "duration", "latency", "rank",
    "preference",
))  # fmt: skip
THINGS = frozenset((
    "worker", "employee", "person", "people", "name", "student", "pupil", "teacher", "mentor", "mentee", "player",
    "team", "driver", "agent", "applicant", "job", "task", "project", "machine", "shift", "room", "course", "role",
    "plant", "factory", "warehouse", "supplier", "customer", "shop", "store", "market", "site", "city", "town",
    "station", "node", "vertex", "parent", "child", "start", "end", "left", "right", "first", "second", "partner",
    "id",
))  # fmt: skip
SUPPLIES = ("supply", "supplies", "capacity", "available", "availability", "stock")
DEMANDS = ("demand", "demands", "requirement", "requirements", "required", "need", "needed")
CAPACITIES = ("capacity", "capacities", "places", "seats", "slots", "spots", "quota")
MASSES = ("amount", "amounts", "quantity", "mass")
LATITUDE, LONGITUDE = "latitude", "longitude"
NOTES = ("note", "notes", "comment", "comments", "remark", "remarks", "description", "email", "e mail", "phone")
COUNTERS = ("", "id", "index", "no", "nr", "edge id", "row nr", "level 0", "index level 0", "unnamed 0")
SUMMARIES = ("sum", "all", "average", "mean", "summe", "gesamt")  # totals only if their numbers bear it out
NO_EDGE = frozenset(("", "-", "--", "–", "—", "n/a", "N/A", "N/a", "n.a.", "NA", "na"))
ERRORS = frozenset(("#N/A", "#REF!", "#DIV/0!", "#VALUE!", "#NAME?", "#NUM!", "#NULL!", "#SPILL!", "#CALC!"))

_UNIT = re.compile(r"\s*[(\[\uff08].*[)\]\uff09]|\s+(in|per)\s.*")
_QUALIFIER = re.compile(r"^(total|max|maximum|daily|weekly|monthly|annual) (?=.)")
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


def heading(cell: Cell) -> str:
    """The words of a heading, in small letters and without its unit: ``Cost (EUR)`` gives ``cost``."""
    return " ".join(re.findall(r"[^\W_]+", _UNIT.sub("", str(cell).casefold())))


def is_amount(cell: Cell, names: Sequence[str] = (*SUPPLIES, *DEMANDS, *CAPACITIES)) -> bool:
    return isinstance(cell, str) and _QUALIFIER.sub("", heading(cell)) in names


def axis_of(cell: Cell) -> str:
    """The coordinate that a heading names: x, y, z, latitude, longitude, the 3 of ``x3``, or else nothing."""
    name = heading(cell)
    if numbered := _NUMBERED_AXIS.fullmatch(name):
        return numbered[1]
    return next((axis for axis, pattern in _AXES.items() if pattern.fullmatch(name)), "")


def is_total(cell: Cell) -> bool:
    return isinstance(cell, str) and _TOTAL.fullmatch(heading(cell)) is not None


def is_measure(cell: Cell) -> bool:
    return not MEASURES.isdisjoint(heading(cell).split())


def is_thing(cell: Cell) -> bool:
    """Whether a heading names a kind of node, as ``Worker`` and ``job_id`` do, and ``Job 3`` does not."""
    words = heading(cell).split()
    return bool(words) and all(word.removesuffix("s") in THINGS or word in ("no", "number") for word in words)


def is_blank(cell: Cell) -> bool:
    return isinstance(cell, str) and not cell


def is_no_edge(cell: Cell) -> bool:
    return isinstance(cell, str) and cell in NO_EDGE


def is_number(cell: Cell) -> bool:
    """Any value that is no text counts, since a frame may hold the costs of any algebra."""
    return not isinstance(cell, str) or looks_numeric(cell)


def is_text(cell: Cell) -> bool:
    return not is_number(cell) and cell not in NO_EDGE


def is_whole(cell: Cell) -> bool:
    """Whether it could be the number of a node."""
    if isinstance(cell, str):
        return cell.isdecimal() and len(cell) < 20
    return isinstance(cell, int | float) and cell >= 0 and cell % 1 == 0


def are_numbered_columns(names: Sequence[Cell]) -> bool:
    """Whether a corner that is no number is followed by different whole numbers, and perhaps by margins."""
    labels = [x for x in names[1:] if not (is_total(x) or is_amount(x) or heading(x) in NOTES)]
    return (
        len(labels) > 1 and not is_number(names[0]) and all(map(is_whole, labels)) and len(set(labels)) == len(labels)
    )


def named_ends(names: Sequence[Cell]) -> list[int]:
    """The places of the tail and the head, if both have a usual name."""
    folded = [re.sub(" (id|node|name)$", "", heading(name)) for name in names]
    ends = [next((folded.index(x) for x in choices if x in folded), -1) for choices in (TAILS, HEADS)]
    return [] if -1 in ends else ends
