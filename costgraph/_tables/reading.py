"""The account of how the tables of a run were read."""

from collections.abc import Iterable, Mapping
from typing import Any

from attrs import evolve, field, frozen

from costgraph._tables import doubts
from costgraph._tables.table import Table

_LAYOUTS = {"edges": "a list of edges", "matrix": "a matrix", "tableau": "a tableau"}
_MOST_NAMED = 8


@frozen
class Reading:
    layout: str  # "edges", "matrix", "tableau", "points", "choices" or "sites"
    columns: tuple[str, ...] = ()  # the names of those used
    left_out: tuple[str, ...] = ()  # a description of each part that was not used
    roles: tuple[tuple[str, str], ...] = ()  # the heading and the role of each column and margin that is no node
    own_doubts: tuple[str, ...] = ()
    source: str = ""
    sign: str = ""  # how amounts were signed
    amounts: dict[str, Any] = field(factory=dict)  # by role: an array for the edges, or a mapping from labels
    caption: str = ""  # what the table calls its costs
    is_binary: bool = False  # whether they are all 0 and 1
    decimals: int | None = None  # the most decimal places written in a cost
    currency: str = ""
    metric: str = ""  # of points
    second: "Reading | None" = None  # of the table of a second set of points
    others: "tuple[Reading, ...]" = ()  # of the tables of sites

    @classmethod
    def of(
        cls, table: Table, layout: str, roles: Mapping[int, str], excused: Iterable[int] = (), **more: Any
    ) -> "Reading":
        """Of a table in which each column has one of these roles, by place, or is left out."""
        unused, silent = [at for at in range(table.width) if at not in roles], set(excused)
        unplaced = doubts.unplaced(table, [at for at in unused if at not in silent], roles.values())
        used = table.without_columns(unused)
        return cls(
            layout,
            tuple(map(table.name, roles)),
            used.left_out,
            tuple((table.name(at), role) for at, role in roles.items()),
            (*table.doubts, *unplaced, *doubts.hidden(used)),
            table.door.name,
            **more,
        )

    def doubting(self, *doubts: str) -> "Reading":
        return evolve(self, own_doubts=(*self.own_doubts, *doubts))

    def all(self) -> "list[Reading]":
        return [self, *([self.second] if self.second else []), *self.others]

    @staticmethod
    def joined(*readings: "Reading | None") -> "Reading":
        """Costs in a format that is no table have no reading, but the doubts about their sites still count."""
        first, *others = filter(None, readings)
        return first.beside(*others)

    def beside(self, *others: "Reading") -> "Reading":
        """The sheets of these are then not left out."""
        used = {f"the sheet {x.source.rpartition(':')[2]!r}" for x in (self, *others)}
        first, *rest = (evolve(x, left_out=tuple(y for y in x.left_out if y not in used)) for x in (self, *others))
        rest = [
            evolve(x, left_out=tuple(y for y in x.left_out if y not in first.left_out or "sheet" not in y))
            for x in rest
        ]
        return evolve(first, others=(*self.others, *rest))

    @property
    def doubts(self) -> list[str]:
        return [*self.own_doubts, *(f"in {x.source}, {doubt}" for x in self.all()[1:] for doubt in x.own_doubts)]

    def __str__(self) -> str:
        line = f"read as {_LAYOUTS.get(self.layout, self.layout)}{self._parts()}"
        if self.second:
            line += f"; the second file{self.second._parts()}"
        if self.metric:
            line += f"; distances are {self.metric}{', in kilometres' * (self.metric == 'haversine')}"
        line += "".join(f"; {other.source}{other._parts()}" for other in self.others)
        return " ".join(line.split())

    def _parts(self) -> str:
        def shown(name: str) -> str:
            return (
                name if roles.get(name, "coordinate") in (name.casefold(), "coordinate") else f"{name} ({roles[name]})"
            )

        roles = dict(self.roles)
        rows = [shown(name) for name in roles if name not in self.columns]
        used = f" with columns {_some(list(map(shown, self.columns)))}" if self.columns else ""
        used += f" and the row{'s' * (len(rows) > 1)} {_some(rows)}" * bool(rows) + f", {self.sign}" * bool(self.sign)
        return f"{used}; left out {_some(list(self.left_out))}" if self.left_out else used

    def as_json(self) -> dict[str, Any]:
        members = {"layout": self.layout, "columns": list(self.columns), "left_out": list(self.left_out)}
        more: dict[str, Any] = {"roles": list(map(list, self.roles)), "sign": self.sign, "metric": self.metric}
        more["second"] = self.second and self.second.as_json()
        more["others"] = [{"source": x.source, **x.as_json()} for x in self.others]
        return members | {name: value for name, value in more.items() if value}


def _some(names: list[str]) -> str:
    more = len(names) - _MOST_NAMED
    return ", ".join(names[:_MOST_NAMED]) + (f" and {more:,} more" if more > 0 else "")
