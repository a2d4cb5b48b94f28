"""What the caller says about the tables of a run: roles to use, headings to ignore, and whether a doubt may stand."""

import warnings
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from attrs import evolve

from costgraph._errors import brief, listed
from costgraph._tables.roles import ROLES, Given, Role
from costgraph._tables.table import Table
from costgraph._tables.words import folded

HIDDEN = "hidden"  # in place of a heading to ignore: a sheet's hidden rows and columns


class Directions:
    def __init__(self, use: Mapping[str, Any] | None = None, ignore: Any = (), strict: bool = False) -> None:
        if not isinstance(use := {} if use is None else use, Mapping):
            raise TypeError(f"use must map roles to headings, as in {{'upper': 'Trucks'}}, not {brief(use)}")
        for role in use.keys() - set(ROLES):
            raise ValueError(f"there is no role {brief(role)}; the roles are {', '.join(ROLES)}")
        self.use: dict[Any, str] = {role: str(name) for role, name in use.items()}
        is_many = isinstance(ignore, Iterable) and not isinstance(ignore, str)
        self.ignore = list(map(str, ignore if is_many else [] if ignore is None else [ignore]))
        self.strict = strict
        self._found: set[tuple[str | None, str]] = set()
        self._seen: dict[str, None] = {}

    @property
    def unmet(self) -> list[tuple[str | None, str]]:
        return [x for x in (*self.use.items(), *((None, name) for name in self.ignore)) if x not in self._found]

    def applied(self, table: Table, takes: Sequence[Role]) -> Table:
        """``takes`` are the roles that this table can have. A heading is that of a column, or else a row's label."""
        table = evolve(table, takes=tuple(takes))
        self._seen |= dict.fromkeys(filter(None, map(str, table.names)))
        for role, name in self.use.items():
            if role in takes or role == "name":
                table = self._marked(table, role, name)
        for name in self.ignore:
            places, rows = _columns(table, name), _rows(table, name)
            if name == HIDDEN and not (places or rows):
                places = [at for at, place in enumerate(table.places) if place in table.hidden_places]
                rows = [(row, 0) for row, line in enumerate(table.lines) if line in table.hidden_lines]
                table = table.without_rows([row for row, _ in rows])
            elif not places or table.name(places[0]) in table.cells(0):  # a square matrix has it twice
                table = table.without_rows(sorted({row for row, _ in rows}))
            table = table.without_columns(places)
            self._found.update([(None, name)] if places or rows or name == HIDDEN else [])
        return table

    def _marked(self, table: Table, role: Role, name: str) -> Table:
        names, columns = list(table.names), list(table.columns)
        if places := _columns(table, name):
            names = names or list(map(table.name, range(table.width)))
            names[places[0]] = Given(table.name(places[0]), role)
        elif rows := _rows(table, name):
            for row, place in rows:
                columns[place] = table.cells(place) if columns[place] is table.columns[place] else columns[place]
                columns[place][row] = Given(columns[place][row], role)
        else:
            return table
        self._found.add((role, name))
        return evolve(table, names=names, columns=columns)

    def skips(self, title: str) -> bool:
        """Whether a sheet is to be ignored."""
        self._found.add((None, title))
        return title in self.ignore

    def check(self) -> None:
        """Once all the tables are read."""
        for role, name in self.unmet:
            purpose = "to ignore" if role is None else f"that could be the {role} here"
            known = f"; the headings are {listed(list(self._seen), 12)}" if self._seen else ""
            raise ValueError(f"no table has a column or a row {brief(name)} {purpose}{known}")

    def refuse(self, doubts: Sequence[str]) -> None:
        if self.strict and doubts:
            raise ValueError(f"the reading is in doubt: {'; also, '.join(doubts)}")

    def settle(self, doubts: Sequence[str], stacklevel: int = 3) -> None:
        """For Python's readers, whose doubts are warnings."""
        self.check()
        self.refuse(doubts)
        for doubt in doubts:
            warnings.warn(doubt, stacklevel=stacklevel)


def _columns(table: Table, name: str) -> list[int]:
    """A column without a heading goes by its number."""
    names = list(map(table.name, range(table.width)))
    for form in (str, folded):
        if found := [at for at, own in enumerate(names) if form(own) in (form(name), f"#{name}")]:
            return found
    return []


def _rows(table: Table, name: str) -> list[tuple[int, int]]:
    """The cells with this label, among the first columns of text."""
    places = [at for at in range(min(table.width, 4)) if table.is_text(at)]
    cells = [(row, at, x) for at in places for row, x in enumerate(table.cells(at)) if isinstance(x, str)]
    for form in (str, folded):
        if found := [(row, at) for row, at, cell in cells if form(cell) == form(name)]:
            return found
    return []
