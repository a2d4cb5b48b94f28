"""The account of how a table was read."""

from typing import Any

from attrs import frozen

_LAYOUTS = {"edges": "a list of edges", "matrix": "a matrix", "tableau": "a tableau", "points": "points"}
_MOST_NAMED = 8


@frozen
class Reading:
    layout: str  # "edges", "matrix", "tableau" or "points"
    columns: tuple[str, ...] = ()  # the names of those used
    left_out: tuple[str, ...] = ()  # a description of each part that was not used
    capacities: dict[Any, Any] | None = None  # by column label, if the table's own were asked for
    decimals: int | None = None  # the most decimal places written in a cost
    currency: str = ""
    metric: str = ""  # of points
    second: "Reading | None" = None  # of the table of a second set of points

    def __str__(self) -> str:
        line = f"read as {_LAYOUTS[self.layout]}{self._parts()}"
        if self.second:
            line += f"; the second file{self.second._parts()}"
        if self.metric:
            line += f"; distances are {self.metric}{', in kilometres' * (self.metric == 'haversine')}"
        return " ".join(line.split())

    def _parts(self) -> str:
        used = f" with columns {_some(self.columns)}" if self.columns else ""
        return f"{used}; left out {_some(self.left_out)}" if self.left_out else used

    def as_json(self) -> dict[str, Any]:
        members = {"layout": self.layout, "columns": list(self.columns), "left_out": list(self.left_out)}
        of_points = {"metric": self.metric, "second": self.second and self.second.as_json()}
        return members | {name: value for name, value in of_points.items() if value}


def _some(names: tuple[str, ...]) -> str:
    more = len(names) - _MOST_NAMED
    return ", ".join(names[:_MOST_NAMED]) + (f" and {more:,} more" if more > 0 else "")
