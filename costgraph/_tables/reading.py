"""The account of how a table was read."""

from typing import Any

from attrs import frozen

_LAYOUTS = {"edges": "a list of edges", "matrix": "a matrix", "tableau": "a tableau"}
_MOST_NAMED = 8


@frozen
class Reading:
    layout: str  # "edges", "matrix" or "tableau"
    columns: tuple[str, ...] = ()  # the names of those used
    left_out: tuple[str, ...] = ()  # a description of each part that was not used
    capacities: dict[Any, Any] | None = None  # by column label, if the table's own were asked for
    decimals: int | None = None  # the most decimal places written in a cost
    currency: str = ""

    def __str__(self) -> str:
        line = f"read as {_LAYOUTS[self.layout]}"
        if self.columns:
            line += f" with columns {_some(self.columns)}"
        if self.left_out:
            line += f"; left out {_some(self.left_out)}"
        return " ".join(line.split())

    def as_json(self) -> dict[str, Any]:
        return {"layout": self.layout, "columns": list(self.columns), "left_out": list(self.left_out)}


def _some(names: tuple[str, ...]) -> str:
    more = len(names) - _MOST_NAMED
    return ", ".join(names[:_MOST_NAMED]) + (f" and {more:,} more" if more > 0 else "")
