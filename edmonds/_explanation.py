"""What `--explain` found, as lines of a summary and as JSON."""

from collections.abc import Hashable, Iterator, Sequence
from typing import Any, NamedTuple

from edmonds._report import SHOWN, Notation, aligned, printable


class Limit(NamedTuple):
    kind: str
    labels: tuple[Hashable, ...]  # a node, the ends of an edge, or nothing for a total
    limit: Any
    worth: Any  # the change in cost for each unit by which it alone is raised; None if that has no solution
    ships_more: bool = False
    price: Any = None  # of a supply or a demand
    cost: Any = None  # of an edge, which tells it from its parallels, if it has any

    @property
    def name(self) -> str:
        return " -> ".join(map(printable, self.labels)) + ("" if self.cost is None else f" at {self.cost}")


class Range(NamedTuple):
    tail: Hashable
    head: Hashable
    cost: Any
    low: Any
    high: Any


class Explanation(NamedTuple):
    is_unique: bool | None  # None if nothing could be asked
    limits: Sequence[Limit]
    ranges: Sequence[Range]
    notes: Sequence[str]  # on what is missing
    unasked: int = 0  # ranges that no output would have shown

    def lines(self, notation: Notation, link: str) -> Iterator[str]:
        if self.is_unique is not None:
            yield "unique: every other answer is worse" if self.is_unique else "not unique: another answer is as good"
        if self.limits:
            yield "limits that bind, and the change in cost for each further unit:"
            rows = [(x.kind, x.name, str(notation.cut(x.limit)), _worth(x, notation)) for x in self.limits[:SHOWN]]
            yield from _table(rows, "<<><", len(self.limits))
        if self.ranges:
            yield "each edge's cost, and the costs at which this answer stays the best:"
            cells = [
                (printable(x.tail), link, printable(x.head), notation.text(x.cost), _span(x, notation))
                for x in self.ranges[:SHOWN]
            ]
            tails = aligned([row[0] for row in cells], "<")
            edges = [(" ".join([tail, *row[1:3]]), *row[3:]) for tail, row in zip(tails, cells)]
            yield from _table(edges, "<><", len(self.ranges) + self.unasked)
        yield from self.notes

    def fields(self, notation: Notation) -> dict[str, Any]:
        rounded = notation.rounded
        limits = [x._asdict() | {"worth": rounded(x.worth), "price": rounded(x.price)} for x in self.limits]
        ranges = [x._replace(low=rounded(x.low), high=rounded(x.high)) for x in self.ranges]
        return {"unique": self.is_unique, "limits": limits, "ranges": ranges, "notes": self.notes}


def _table(rows: Sequence[Sequence[str]], sides: str, count: int) -> Iterator[str]:
    for row in zip(*(aligned(list(cells), side) for cells, side in zip(zip(*rows), sides))):
        yield "  ".join(["", *row]).rstrip()
    if count > len(rows):
        yield f"  and {count - len(rows)} more; --json or a workbook as --output gives more"


def _worth(limit: Limit, notation: Notation) -> str:
    if limit.worth is None:
        return "cannot rise alone" + ("" if limit.price is None else f"; price {notation.text(limit.price)}")
    return notation.text(limit.worth) + ", and one more is served" * limit.ships_more


def _span(found: Range, notation: Notation) -> str:
    low, high = (None if x is None else notation.text(x) for x in (found.low, found.high))
    if low is None:
        return "any" if high is None else f"{high} or less"
    return f"{low} or more" if high is None else f"{low} to {high}"
