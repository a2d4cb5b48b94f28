"""What a reading cannot be sure of. Each doubt names the heading or the label, and the option that settles it."""

import math
from collections.abc import Collection, Iterable, Sequence
from typing import Any

from costgraph._errors import brief, listed
from costgraph._tables import words
from costgraph._tables.roles import given_role, named_ends
from costgraph._tables.table import Numbers, Table
from costgraph._tables.vocabulary import has, is_entry

_MOST_TWINS = 5


def unplaced(table: Table, places: Iterable[int], taken: Collection[str]) -> list[str]:
    """About those of these unused columns that could bear on the answer: they hold numbers, or yes and no."""
    found = []
    for place in places:
        name, cells = table.name(place), [x for x in table.sample(place) if not words.is_no_edge(x)]
        if role := given_role(table.names[place] if table.names else None):
            raise table.door.error(f"{brief(name)} cannot be the {role} of a table that is read like this one")
        is_counter = words.is_counter(name) or (not place and (table.counts(0) or table.names[:1] == [""]))
        if not cells or table.places[place] < 0 or has(name, "code", "moment", "note") or is_counter:
            continue
        if any(is_entry(x, "no") for x in cells) and all(is_entry(x, "yes") or is_entry(x, "no") for x in cells):
            remedy = f"its rows all count, so delete those that should not, or add {table.door.ignore(name)}"
            found.append(f"the column {brief(name)} holds yes and no, but has no role; {remedy}")
        elif 2 * sum(words.is_quantity(x) or is_entry(x, "unlimited") for x in cells) >= len(cells):
            found.append(f"the column {brief(name)} holds numbers, but has no role; {_remedy(table, name, taken)}")
    return found


def other_ends(table: Table, places: Iterable[int], sides: Sequence[Sequence[Any]]) -> list[str]:
    """About unused columns that name nodes, in a list whose headings do not say which are the ends."""
    found = []
    for place in () if named_ends(table.names) else filter(table.is_text, places):
        cells, name = {x for x in table.sample(place) if words.is_text(x)}, table.name(place)
        if any(2 * len(cells.intersection(labels)) > len(cells) for labels in sides):
            options = f"{table.door.use('head', name)}, or else {table.door.ignore(name)}"
            found.append(f"the column {brief(name)} names nodes, but has no role; if it is an end, add {options}")
    return found


def _remedy(table: Table, name: str, taken: Collection[str]) -> str:
    """The roles that no column has yet come first."""
    roles: list[str] = [role for role in table.takes[::-1] if role not in ("tail", "head", "name")] or ["cost"]
    first, *others = sorted(roles, key=lambda role: (role != "cost" or not words.is_measure(name), role in taken))
    other_roles = f" (or {', '.join(others)})" if others else ""
    return f"give it one with {table.door.use(first, name)}{other_roles}, or add {table.door.ignore(name)}"


def hidden(table: Table) -> list[str]:
    rows = [str(line) for line in table.lines if line in table.hidden_lines] if table.hidden_lines else []
    columns = [table.name(at) for at, place in enumerate(table.places) if place in table.hidden_places]
    return [
        f"the hidden {noun}{'s' * (len(some) > 1)} {shown} {'were' if len(some) > 1 else 'was'} read too; "
        f"unhide {'them' if len(some) > 1 else 'it'}, or add {table.door.ignore('hidden')}"
        for noun, some, shown in (("row", rows, listed(rows).replace("'", "")), ("column", columns, listed(columns)))
        if some
    ]


def twins(table: Table, labels: Sequence[Any]) -> list[str]:
    """About distinct labels that differ only in case or spacing."""
    try:
        text = "\0".join(labels)
    except TypeError:  # a frame's labels may be of any type
        return twins(table, [x for x in labels if isinstance(x, str)]) if isinstance(labels[0], str) else []
    if (plain := words.folded(text)) == text or len(set(plain.split("\0"))) == len(labels):
        return []
    first: dict[str, Any] = {}
    cells = (x for column in (table.names, *table.columns[:4]) if isinstance(column, list) for x in column)
    apart = {words.folded(x) for x in cells if given_role(x) == "name"}
    pairs = [(x, first.setdefault(key, x)) for x in labels if (key := words.folded(str(x))) not in apart]
    return [
        f"{brief(one)} looks like {brief(other)}, but is read as another node; spell them alike, or if they differ, "
        f"add {table.door.use('name', one)}"
        for one, other in pairs
        if one is not other
    ][:_MOST_TWINS]


def sums(table: Table, costs: Numbers, rows: Sequence[Any], columns: Sequence[Any]) -> list[str]:
    """About a matrix's last row or column, if it adds up the others and has no heading that says so."""
    found = []
    for noun, lines, labels in (("row", costs.values, rows), ("column", costs.values.T, columns)):
        if len(labels) < 3 or lines.shape[1] < 2 or lines.dtype.kind not in "if" or given_role(labels[-1]):
            continue
        with_floats = (math.isclose(x[-1], x[:-1].sum(dtype=float), rel_tol=1e-9) for x in lines.T)
        if lines[-1].any() and all(with_floats):
            name = str(labels[-1])
            remedy = f"if it is a total, add {table.door.ignore(name)}, and if not, {table.door.use('name', name)}"
            found.append(f"the {noun} {brief(name)} is the sum of the others, but is read as a node; {remedy}")
    return found
