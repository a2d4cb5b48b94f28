"""Typed columns under their headings, with the positions that an error needs."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from attrs import evolve, field, frozen

from algebra._numeric import FLOAT, Array, DType, column
from costgraph._columns import Categories
from costgraph._errors import brief
from costgraph._storage import side_by_side
from costgraph._tables import numbers
from costgraph._tables.roles import LIMITS, Role, candidates
from costgraph._tables.vocabulary import is_entry
from costgraph._tables.words import ERRORS, Cell, is_blank, is_no_edge, is_number, is_text, is_whole

SAMPLE = 200  # rows that decide what a column holds
Column: TypeAlias = list[Cell] | Array
"""An array holds only numbers, with NaN for a missing one."""


@frozen(kw_only=True)
class Door:
    """Where a table came from, which decides how to blame a cell and how to name an option. This one is a frame's."""

    decimal: str | None = None  # the mark, if it is settled
    usual_decimal: str = "."
    precision: DType = FLOAT
    is_file: bool = False  # whose labels are text, and whose bare rows and columns count from 1
    reader: str = "the graph's from_frame"

    @property
    def name(self) -> str:
        return "the table"

    def use(self, role: str, heading: str) -> str:
        return f"use={{{role!r}: {heading!r}}} in {self.reader}"

    def ignore(self, heading: str) -> str:
        return f"ignore=[{heading!r}] in {self.reader}"

    def error(self, cause: str, line: int | None = None, place: int | None = None) -> ValueError:
        where = [f"{noun} {at}" for noun, at in (("row", line), ("column", place)) if at is not None]
        return ValueError(f"{', '.join(where) or 'the table'}{' of the table' * bool(where)}: {cause}")

    def option(self, name: str, *values: str) -> str:
        if name == "bipartite":
            return "Bipartite.from_frame(frame)"
        if name in ("lower", "upper"):
            return f"{name}=NAME"
        choices = " or ".join(f"{name}={value!r}" for value in values) or f"{name}=[tail, head, cost]"
        return f"{choices} in {self.reader}"


class Numbers(NamedTuple):
    values: Array  # rows by columns
    absent: Array | None
    decimals: int | None = None
    currency: str = ""


@frozen
class Kept:
    """A cost that is not to be read as a label or as the spelling of a number."""

    value: Any


@frozen(eq=False)
class Table:
    door: Door
    names: list[Cell]  # empty if there is no header
    columns: list[Column]
    lines: Sequence[int]  # of each row, in the source
    places: Sequence[int]  # of each column, in the source; -1 for a frame's index
    header_line: int | None = None
    is_header_certain: bool = False  # that there is one, or that there is none
    left_out: tuple[str, ...] = ()
    short_lines: frozenset[int] = frozenset()  # which lack even the delimiters of their last cells
    categorical: Mapping[int, Categories] = field(factory=dict)  # by a frame's `places`
    takes: tuple[Role, ...] = ()  # the roles that the problem has a use for
    doubts: tuple[str, ...] = ()
    hidden_lines: frozenset[int] = frozenset()
    hidden_places: frozenset[int] = frozenset()
    is_grid: bool = False  # whether its costs were yes and no

    @property
    def width(self) -> int:
        return len(self.columns)

    @property
    def height(self) -> int:
        return len(self.lines)

    def name(self, place: int) -> str:
        given = str(self.names[place]) if self.names else ""
        return given or ("index" if self.places[place] < 0 else f"#{self.places[place] + self.door.is_file}")

    def error(self, cause: str, row: int, place: int) -> ValueError:
        return self.door.error(cause, self.lines[row], self.places[place] if self.places[place] >= 0 else None)

    def cells(self, place: int, start: int = 0, stop: int | None = None) -> list[Cell]:
        cells = self.columns[place][start:stop]
        if isinstance(cells, list):
            return cells
        plain: list[Cell] = cells.tolist()
        return [x if x == x else "" for x in plain] if cells.dtype.kind == "f" else plain

    def categories(self, place: int) -> Categories | None:
        return self.categorical.get(self.places[place])

    def is_ordered(self, place: int) -> bool:
        return bool((categories := self.categories(place)) and categories.is_ordered)

    def sample(self, place: int) -> list[Cell]:
        return self.cells(place, 0, SAMPLE)

    def row(self, row: int) -> list[Cell]:
        return [self.cells(place, row, row + 1)[0] for place in range(self.width)]

    def is_text(self, place: int) -> bool:
        """Whether most of a column's first cells that are filled in are words."""
        if not isinstance(self.columns[place], list):
            return False
        filled = [cell for cell in self.sample(place) if not is_no_edge(cell)]
        return 2 * sum(map(is_text, filled)) > len(filled)

    def counts(self, place: int) -> bool:
        """Whether a column numbers the rows."""
        cells = self.sample(place)
        if len(cells) < 3 or not all(map(is_whole, cells)):
            return False
        return list(map(int, cells)) == list(range(int(cells[0]), int(cells[0]) + len(cells)))

    def has_numbers(self, place: int) -> bool:
        cells = self.columns[place]
        return not isinstance(cells, list) or any(map(is_number, cells))

    def has_amounts(self, place: int) -> bool:
        return (
            self.has_numbers(place)
            or not self.is_text(place)
            or any(is_entry(x, "unlimited") for x in self.sample(place))
        )

    def with_columns(self, kept: Iterable[int]) -> "Table":
        kept = list(kept)
        names = [self.names[place] for place in kept] if self.names else []
        return evolve(self, names=names, columns=[self.columns[x] for x in kept], places=[self.places[x] for x in kept])

    def with_rows(self, kept: Iterable[int]) -> "Table":
        kept = list(kept)
        columns = [[cells[row] for row in kept] if isinstance(cells, list) else cells[kept] for cells in self.columns]
        return evolve(self, columns=columns, lines=[self.lines[row] for row in kept])

    def with_cells(self, columns: Mapping[int, list[Cell]]) -> "Table":
        return evolve(self, columns=[columns.get(at, cells) for at, cells in enumerate(self.columns)])

    def doubting(self, *doubts: str) -> "Table":
        return evolve(self, doubts=(*self.doubts, *doubts))

    def claim(self, roles: Iterable[str], taken: Iterable[int] = ()) -> dict[int, str]:
        """By place, those of these roles that some column has. Earlier roles choose first."""
        found: dict[int, str] = {}
        for role in roles:
            places, is_whole = candidates(self.names, role, [*taken, *found])
            places = [at for at in places if is_whole or self.has_amounts(at)]
            if len(places) == 1:
                found[places[0]] = role
            elif places and is_whole:
                noun, is_limit = ("limit", True) if role in LIMITS else (role, False)
                option = (
                    self.door.option(role) if is_limit and not self.door.is_file else self.door.use(role, "HEADING")
                )
                cause = f"the {noun} may be {' or '.join(map(self.name, sorted(places)))}; say which with {option}"
                raise self.door.error(cause, self.header_line)
        return found

    def noting(self, *left_out: str) -> "Table":
        return evolve(self, left_out=(*self.left_out, *left_out))

    def without_columns(self, places: Sequence[int]) -> "Table":
        rest = self.with_columns(place for place in range(self.width) if place not in places)
        return rest.noting(*(f"the column {self.name(place)}" for place in places))

    def without_rows(self, rows: Sequence[int], noun: str = "row") -> "Table":
        if not rows:
            return self
        firsts, dropped = (next((x for x in self.row(row) if not is_blank(x)), "") for row in rows), set(rows)
        rest = self.with_rows(row for row in range(self.height) if row not in dropped)
        return rest.noting(*(f"the {noun} {brief(first)}" for first in firsts))

    def place(self, wanted: Any) -> int:
        """A column by its name, in any letter case, or by its number from 1."""
        folded, text = [str(name).casefold() for name in self.names], str(wanted).strip()
        if wanted in self.names:
            return self.names.index(wanted)
        if text.casefold() in folded:
            return folded.index(text.casefold())
        own = [place for place in range(self.width) if self.places[place] >= 0]
        if text.isdecimal() and 1 <= int(text) <= len(own):
            return own[int(text) - 1]
        known = f"the columns are {', '.join(map(str, self.names))}" if self.names else "there is no header"
        raise self.door.error(f"there is no column {brief(wanted)}; {known}", self.header_line)

    def labels(self, place: int) -> list[Any]:
        labels = self.cells(place)
        if self.door.is_file:
            labels = list(map(str, labels))
        elif not isinstance(cells := self.columns[place], list) and cells.dtype.kind != "f":
            return labels
        for odd in ("", *sorted(ERRORS.intersection(labels) if self.door.is_file else ())):
            if odd in labels:
                cause = f"{odd} is a spreadsheet's error" if odd else "the label is missing"
                raise self.error(cause, labels.index(odd), place)
        return labels

    def with_decimal_mark(self) -> "Table":
        """With one mark for all the numbers, however many parts they are then read in."""
        spots = [
            (row, at) for at in range(1, self.width) for row, x in enumerate(self.cells(at)) if isinstance(x, str) and x
        ]
        mark = self.door.decimal or numbers.decimal_mark(
            [self.columns[place][row] for row, place in spots],
            lambda at, cause: self.error(cause, *spots[at]),
            self.door.usual_decimal,
            self.door.option("decimal", ".", ","),
        )
        return evolve(self, door=evolve(self.door, decimal=mark))

    def numbers(self, places: Sequence[int], *, may_be_absent: bool = False) -> Numbers:
        arrays = [column(cells) for place in places if not isinstance(cells := self.columns[place], list)]
        if 0 < len(arrays) == len(places) and (block := side_by_side(arrays, self.height)).dtype != object:
            absent = block != block
            if may_be_absent or not absent.any():
                block[absent] = 0
                return Numbers(block, absent if absent.any() else None)
        cells = [cell for row in zip(*map(self.cells, places)) for cell in row]
        return self._spelled(cells, places, may_be_absent)

    def _spelled(self, cells: list[Cell], places: Sequence[int], may_be_absent: bool) -> Numbers:
        door, shape = self.door, (self.height, len(places))
        absent = np.fromiter(map(is_no_edge, cells), bool, len(cells)) if may_be_absent else np.zeros(len(cells), bool)
        for at in np.flatnonzero(absent).tolist():
            cells[at] = "0"
        spots = [at for at, cell in enumerate(cells) if isinstance(cell, str)]
        written = [cells[at] for at in spots]

        def complain(at: int, cause: str) -> ValueError:
            row, place = divmod(spots[at], len(places))
            if not row and not self.names and not any(map(is_number, self.row(0))):
                if self.height == 1:
                    return self.door.error("there is one row of words, such as a header, and no numbers", self.lines[0])
                row, first = 1, brief(self.cells(places[place], 0, 1)[0])
                cause = f"no numbers stand under {first}; costs are numbers, durations, or all yes and no"
            return self.error(cause if written[at] else "a number is missing", row, places[place])

        tokens = numbers.respelled(
            written, complain, door.decimal, door.usual_decimal, door.option("decimal", ".", ",")
        )
        signs = [] if tokens is written else list(dict.fromkeys(numbers.CURRENCY.findall("\n".join(written))))
        if len(signs) > 1:
            at = next(at for at, token in enumerate(written) if signs[1] in token)
            raise complain(at, f"{brief(written[at])} is in {signs[1]}, but other costs are in {signs[0]}")
        values = numbers.plain_numbers(tokens, complain)
        if len(spots) < len(cells):
            typed = [repr(cell) for cell in cells if isinstance(cell, float)] if door.is_file else []
            for at, value in zip(spots, values.tolist()):
                cells[at] = value
            values, tokens = column(x.value if type(x) is Kept else x for x in cells), [*tokens, *typed]
        hidden = absent.reshape(shape) if absent.any() else None
        return Numbers(values.reshape(shape), hidden, numbers.decimal_places(tokens), "".join(signs))
