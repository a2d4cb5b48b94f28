"""The rows and columns of a labelled matrix that hold amounts, and are no nodes."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

from attrs import evolve

from costgraph._errors import brief
from costgraph._tables import words
from costgraph._tables.roles import candidates, given_role
from costgraph._tables.table import Table
from costgraph._tables.vocabulary import has, heading

_DEEPEST = 3  # lines from the end, within which a word of a heading may make it a margin
_LONGEST = 1000  # labels, of which all are looked at
_SIZES = "most", "least", "capacity", "places"


class Line(NamedTuple):
    is_row: bool
    at: int
    name: str


def _sides(table: Table) -> list[tuple[bool, dict[int, Any]]]:
    """The labels that could head a margin, by their rows and by their places."""
    sides = (True, list(enumerate(table.cells(0)))), (False, list(enumerate(table.names))[1:])
    return [(is_row, dict(x if len(x) <= _LONGEST else x[:_DEEPEST] + x[-_DEEPEST:])) for is_row, x in sides]


def _lines(table: Table, role: str, taken: Iterable[Line]) -> list[Line]:
    """The likeliest for a role. A single word of a heading counts only at the rim, and only if no other has it."""
    found: list[tuple[int, Line]] = []
    for is_row, labels in _sides(table):
        keys, names = list(labels), list(labels.values())
        places, is_whole = candidates(names, role, [keys.index(x.at) for x in taken if x.is_row == is_row])
        if is_whole or (len(places) == 1 and not 0 < places[0] < len(keys) - _DEEPEST):
            sureness = (2 if given_role(names[at]) else is_whole and heading(names[at]) != "max" for at in places)
            found += [(sure, Line(is_row, keys[at], str(names[at]))) for sure, at in zip(sureness, places)]
    return [line for sure, line in found if sure == max(found)[0]]


def claim(table: Table, roles: Sequence[str]) -> dict[Line, str]:
    found: dict[Line, str] = {}
    for role in roles:
        if len(lines := _lines(table, role, found)) > 1:
            names = " or ".join(line.name for line in lines)
            raise table.door.error(f"the {role} may be {names}; say which with {table.door.use(role, 'HEADING')}")
        found |= dict.fromkeys(lines, role)
    return found


def _without(table: Table, lines: Sequence[Line], rim: Mapping[Line, str]) -> tuple[Table, dict[Line, str]]:
    rows, places = ([x.at for x in lines if x.is_row == is_row] for is_row in (True, False))
    moved = (x._replace(at=x.at - sum(at < x.at for at in (rows if x.is_row else places))) for x in rim)
    return table.without_rows(rows).without_columns(places), dict(zip(moved, rim.values()))


def _is_known(label: str, labels: Iterable[Any]) -> bool:
    """Whether all its words are about the size of a group. Alone, Max may be a name."""
    own = heading(label).split()
    if len(own) == 1 and own[0] in ("max", "min", "upper", "lower", "floor", "ceiling", "cap"):
        return {"max", "min"} <= set(map(heading, labels))
    return all(word == "min" or has(word, *_SIZES, "unit", "thing", "supply") for word in own)


def without_others(table: Table, rim: Mapping[Line, str]) -> tuple[Table, dict[Line, str]]:
    """Without the margins that the problem has no use for. Each is a doubt, as is a node that may be a margin."""
    dropped, doubts, door = [], [], table.door
    for is_row, labels in _sides(table):
        last = list(labels)[-_DEEPEST:]
        for at, label in labels.items():
            line, noun = Line(is_row, at, str(label)), "row" if is_row else "column"
            if line in rim or given_role(label) == "name":
                continue
            is_size = at in last and (has(label, *_SIZES) or heading(label) == "min")
            role = "lower" if has(label, "least") or heading(label) == "min" else "capacity"
            use = door.use(role, line.name) if door.is_file and role in table.takes else None
            if words.is_amount(label) or (is_size and _is_known(label, labels.values())):
                dropped.append(line)
                remedy = (
                    f"to use it, add {'--capacity row or ' * (not rim and has(label, *_SIZES))}{use}; if not, "
                    if use
                    else ""
                )
                doubts.append(f"the {noun} {brief(line.name)} is left out; {remedy}add {door.ignore(line.name)}")
            elif is_size and at in last[-2:]:
                remedy = (
                    f"if it is a limit, add {use or door.ignore(line.name)}, and if not, {door.use('name', line.name)}"
                )
                doubts.append(f"the {noun} {brief(line.name)} is read as a node; {remedy}")
    return _without(table.doubting(*doubts), dropped, rim)


def _has_spare_corner(table: Table) -> bool:
    """Whether the last cell is empty or a total, as it is where two margins meet."""
    *row, corner = table.row(table.height - 1)[1:]
    return words.is_no_edge(corner) or any(
        all(map(words.is_whole, [corner, *line])) and int(corner) == sum(map(int, line))
        for line in (row, table.cells(table.width - 1)[:-1])
    )


def of_tableau(table: Table, otherwise: str) -> tuple[Table, dict[Line, str]]:
    """Its two margins. What lies beyond them and has no amount is left out."""
    rim = claim(table, ("demand", "supply"))
    if len(rim) == 1 and table.names and table.height > 1 and _has_spare_corner(table):
        (known, role), other = next(iter(rim.items())), "supply" if "demand" in rim.values() else "demand"
        at = table.width - 1 if known.is_row else table.height - 1
        line = Line(not known.is_row, at, table.name(at) if known.is_row else str(table.cells(0)[at]))
        rim[line], remedy = other, f"if that is right, add {table.door.use(other, line.name)}"
        table = table.doubting(f"{brief(line.name)} is read as the {other}, since it faces the {role}; {remedy}")
    if sorted(line.is_row for line in rim) != [False, True]:
        options = " ".join(table.door.use(role, "HEADING") for role in ("supply", "demand") if role not in rim.values())
        raise table.door.error(
            f"expected a column named supply and a row named demand, or else {otherwise}"
            + f"; under other headings, say which they are with {options}" * bool(options)
        )
    row, place = (next(x.at for x in rim if x.is_row == is_row) for is_row in (True, False))
    amounts = zip(range(table.height), table.cells(0), table.cells(place))
    beyond = [Line(True, at, str(label)) for at, label, amount in amounts if at > row and words.is_blank(amount)]
    beyond += [Line(False, at, table.name(at)) for at, x in enumerate(table.row(row)) if at > place and x == ""]
    for line in beyond:
        noun, remedy = "row" if line.is_row else "column", table.door.ignore(line.name)
        table = table.doubting(f"the {noun} {brief(line.name)} has no role, and is left out; add {remedy}")
    return _without(table, beyond, rim)


def body(table: Table, rim: Iterable[Line]) -> Table:
    rows, places = ({x.at for x in rim if x.is_row == is_row} for is_row in (True, False))
    table = table.with_rows(row for row in range(table.height) if row not in rows) if rows else table
    return table.with_columns(at for at in range(table.width) if at not in places)


def cells(table: Table, line: Line, rim: Iterable[Line]) -> Table:
    """A margin as a table of one column, with an amount for each node."""
    rest = body(table, [x for x in rim if x.is_row != line.is_row])
    if not line.is_row:
        return rest.with_columns([line.at])
    own = rest.row(line.at)[1:]
    return evolve(rest, names=[line.name], columns=[own], lines=[rest.lines[line.at]] * len(own), places=[-1])
