"""A table as a set of points: a name and coordinates in each row."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from algebra._numeric import Array
from costgraph._errors import brief
from costgraph._tables import doubts, margins, words
from costgraph._tables.reading import Reading
from costgraph._tables.table import Table
from costgraph._tables.vocabulary import means
from costgraph._tables.words import LATITUDE, LONGITUDE, heading

_USAGE = "--columns NAME,X,Y"
_AMOUNTS: dict[str | None, Sequence[str]] = {
    None: (),
    "capacity": ("capacity",),
    "supply": ("supply", "amount", "demand"),
    "demand": ("demand", "amount", "supply"),
}
"""The roles under which each is looked for, the likeliest first."""


class Sites(NamedTuple):
    labels: Sequence[Any]
    coordinates: Array  # on a globe, the longitude is first, as an x is
    axes: tuple[str, ...]  # what the headings call them; empty if they do not say
    amounts: Array | None
    reading: Reading
    lines: Sequence[int]  # of each point, in the source

    @property
    def is_on_globe(self) -> bool:
        return self.axes == (LONGITUDE, LATITUDE)


def has_axes(table: Table) -> bool:
    """Whether the headings say which columns are the coordinates."""
    try:
        return bool(table.names and _coordinate_places(table))
    except ValueError:
        return False


def in_order_for(metric: object, coordinates: Array, axes: Sequence[str]) -> Array:
    """Haversine takes the latitude first. On a map that is y."""
    is_turned = metric == "haversine" and tuple(axes) in ((LONGITUDE, LATITUDE), ("x", "y"))
    return coordinates[:, ::-1] if is_turned else coordinates


def sites(
    table: Table, columns: Sequence[Any] | None, amounts: str | None = None, *, is_labelled: bool = False
) -> Sites:
    """``amounts`` asks for a column of "supply", "demand" or "capacity", if there is one.

    No column of names is looked for if the set ``is_labelled`` by other means.
    """
    table = margins.without_footnotes(table)
    name, places = _chosen(table, columns) if columns is not None else (None, _coordinate_places(table))
    axes = [words.axis_of(table.name(at)) for at in places]
    if is_named := all(axes) and len(set(axes)) == len(axes):
        places.sort(key=lambda at: _rank(words.axis_of(table.name(at))))
    if {LATITUDE, LONGITUDE} <= set(axes) and len(axes) > 2:
        raise table.door.error(f"latitude and longitude go with no third coordinate; name only those with {_USAGE}")
    table = margins.without_point_totals(table, places)
    taken = [at for at in (name, *places) if at is not None]
    amount = next((at for role in _AMOUNTS[amounts] for at in table.claim([role], taken)), None)
    if columns is None and not is_labelled:
        name = _name_place(table, [at for at in range(table.width) if at not in (*places, amount)])
    roles = dict.fromkeys(places, "coordinate") | {name: "name", amount: str(amounts)}
    used = {at: roles[at] for at in range(table.width) if at in roles}
    is_settled = columns is not None and not amounts
    excused = [
        at for at in range(table.width) if is_settled or (amount is not None and words.is_amount(table.name(at)))
    ]
    labels = range(1, table.height + 1) if name is None else _labels(table, name)
    return Sites(
        labels,
        table.numbers(places).values,
        tuple(sorted(axes, key=_rank)) if is_named else (),
        None if amount is None else _amounts(table, amount),
        Reading.of(table.doubting(*doubts.twins(table, labels)), "points", used, excused),
        table.lines,
    )


def _rank(axis: str) -> tuple[bool, int, str]:
    return axis == LATITUDE, len(axis), axis


def _chosen(table: Table, columns: Sequence[Any]) -> tuple[int | None, list[int]]:
    """The first is the name, unless it is left empty or its heading is that of a coordinate."""
    places = [table.place(name) for name in columns[columns[0] == "" :]]
    if len(set(places)) < len(places):
        raise table.door.error(f"a column is named twice; give {_USAGE}")
    name = None if columns[0] == "" or words.axis_of(table.name(places[0])) else places.pop(0)
    if not places:
        raise table.door.error(f"there must be coordinates after the name: {_USAGE}")
    if name is not None and all(words.is_number(x) for x in table.sample(name)) and not _may_name(table, name):
        cause = f"{table.name(name)} would name the points; if it is a coordinate, leave the name empty: --columns ,X,Y"
        raise table.door.error(cause)
    return name, places


def _coordinate_places(table: Table) -> list[int]:
    """A column of numbers may be anything, so only a heading makes it a coordinate, or having no rival."""
    numeric = [at for at in range(table.width) if table.has_numbers(at) and not table.is_text(at)]
    if not table.names:
        if len(numeric) == 2 and not table.counts(numeric[0]):
            return numeric
        raise table.door.error(f"without a header, say which columns are the name and the coordinates with {_USAGE}")
    places = [at for at, name in enumerate(table.names) if words.axis_of(name)]
    axes = sorted((words.axis_of(table.names[at]) for at in places), key=_rank)
    if axes in ([LONGITUDE, LATITUDE], ["z", LONGITUDE, LATITUDE]):
        return [at for at in places if words.axis_of(table.names[at]) != "z"]
    unknown = [at for at in numeric if at not in places and not _is_known(table.names[at])]
    is_series = len(set(axes)) == len(axes) > 0 and all(axis.isdecimal() for axis in axes)
    if axes in (["x", "y"], ["x", "y", "z"]) or ((is_series or axes == ["x"]) and not unknown):
        return places
    if table.door.is_file and not places and len(line := _beside_a_name(table, numeric)) == 1:
        return line
    found = ", ".join(map(table.name, sorted({*places, *unknown})[:8]))
    cause = f"it is not clear which of {found} are coordinates" if found else "no column holds coordinates"
    raise table.door.error(f"{cause}; head them x and y, or lat and lon, or name them with {_USAGE}", table.header_line)


def _beside_a_name(table: Table, numeric: list[int]) -> list[int]:
    """If some column names the points, the other columns of numbers, apart from amounts."""
    name = _name_place(table, list(range(table.width)))
    amounts = table.claim(["supply", "demand", "amount", "capacity"])
    return [] if name is None else [at for at in numeric if at != name and at not in amounts]


def _is_known(name: str) -> bool:
    """Whether a heading says that its numbers are no coordinates."""
    is_amount = words.is_amount(name) or means(name, "amount")
    return is_amount or words.is_counter(name) or words.is_thing(name)


def _may_name(table: Table, place: int) -> bool:
    """Of a column of numbers."""
    name = table.names[place] if table.names else ""
    is_said = bool(heading(name)) and (words.is_counter(name) or words.is_thing(name))
    return is_said or all(map(words.is_whole, table.sample(place)))


def _name_place(table: Table, others: list[int]) -> int | None:
    """The likeliest column that tells all the points apart; or else the likeliest, whose fault is then named."""
    if given := table.claim(["name"]):
        return next(iter(given))
    names = {at: heading(table.names[at]) if table.names else "" for at in others}
    texts = [at for at in others if table.is_text(at) and not words.is_note(names[at])]
    texts.sort(key=lambda at: ("name" not in names[at].split(), not words.is_thing(names[at])))
    numbers = [
        at
        for at in others
        if not table.is_text(at) and table.has_numbers(at) and _may_name(table, at)
        if words.is_counter(names[at])
        or names[at] in ("name", "label", "point")
        or (words.is_thing(names[at]) and not at)
    ]
    likely = texts + numbers
    distinct = (at for at in likely if len(set(table.cells(at)) - {""}) == table.height)
    return next(distinct, likely[0] if likely else None)


def _labels(table: Table, place: int) -> list[Any]:
    labels, first = table.labels(place), dict[Any, int]()
    for row, label in enumerate(labels):
        if first.setdefault(label, row) != row:
            if not table.door.is_file:
                raise table.error(f"{brief(label)} names two points; pass only the columns of coordinates", row, place)
            cause = f"{brief(label)} is also on line {table.lines[first[label]]}; name the points by another column "
            raise table.error(cause + f"with {_USAGE}, or number them with --columns ,X,Y", row, place)
    return labels


def _amounts(table: Table, place: int) -> Array:
    amounts = table.numbers([place]).values[:, 0]
    for row in (amounts < 0).nonzero()[0][:1].tolist():
        raise table.error(f"an amount cannot be negative: {amounts[row]}", row, place)
    return amounts
