"""A result as text: a summary for people, JSON for programs, a table for spreadsheets."""

import json
import math
import sys
from collections.abc import Mapping, Sequence
from datetime import timedelta
from decimal import Decimal
from itertools import islice
from typing import Any, ClassVar, TypeAlias

import numpy as np
from attrs import frozen

from costgraph import Infeasible
from costgraph._shared import counted
from costgraph._tables import Reading
from edmonds._convert import column_names

LeftOut: TypeAlias = Mapping[str, Sequence[Any] | Mapping[Any, int]]
"""Labels, or labels with amounts, under the name of their member in JSON."""

SHOWN = 20  # edges in a summary, and labels in one of its remarks
_ORDINALS = "first", "second", "third", "fourth", "fifth", "sixth", "seventh", "eighth", "ninth", "tenth"


def show(text: str) -> None:
    encoding = sys.stdout.encoding or "utf-8"
    print(text.encode(encoding, "backslashreplace").decode(encoding))


def spelled(cost: Any) -> str:
    if isinstance(cost, timedelta):
        return _clock(cost)
    return f"({', '.join(map(spelled, cost))})" if isinstance(cost, tuple) else str(cost)


def _clock(duration: timedelta) -> str:
    """As a timesheet has it: 26:05, with seconds only if there are any."""
    minutes, rest = divmod(abs(duration), timedelta(minutes=1))
    seconds = f":{rest.seconds:02}.{rest.microseconds:06}".rstrip("0").removesuffix(".") if rest else ""
    return f"{'-' * (duration.days < 0)}{minutes // 60}:{minutes % 60:02}{seconds}"


def ordinal(rank: int) -> str:
    if rank <= len(_ORDINALS):
        return _ORDINALS[rank - 1]
    return f"{rank}{'th' if rank // 10 % 10 == 1 else {1: 'st', 2: 'nd', 3: 'rd'}.get(rank % 10, 'th')}"


def printable(label: Any) -> str:
    return str(label) if str(label).isprintable() else repr(label)


@frozen
class Notation:
    """How the file wrote its costs."""

    decimals: int | None = None
    currency: str = ""
    digits: int | None = None  # to which a summary cuts floats that no file wrote, such as distances

    def rounded(self, cost: Any) -> Any:
        """Without the noise of binary fractions, such as the end of 0.30000000000000004, but with every real digit."""
        if isinstance(cost, tuple):
            return tuple(map(self.rounded, cost))
        if not isinstance(cost, float) or self.decimals is None:
            return cost
        short = round(cost, self.decimals) + 0.0  # which is never a negative zero
        if math.isclose(short, cost, rel_tol=1e-12, abs_tol=10.0 ** -(self.decimals + 6)):
            return short
        short = float(f"{cost:.11g}")  # a part of a unit, or a square, has more places than the file
        return short if math.isclose(short, cost, rel_tol=1e-14) else cost

    def cut(self, number: Any) -> Any:
        return float(f"{number:.{self.digits}g}") if self.digits and isinstance(number, float) else number

    def text(self, cost: Any) -> str:
        cost = self.cut(self.rounded(cost))
        if not self.currency or not isinstance(cost, int | float | Decimal) or not Decimal(cost).is_finite():
            return spelled(cost)
        whole, _, fraction = f"{Decimal(str(cost)).copy_abs():f}".partition(".")
        if (fraction := fraction.rstrip("0")) or self.decimals:
            whole += "." + fraction.ljust(max(2, self.decimals or 0), "0")
        sign = "-" if cost < 0 else ""
        return f"{sign}{whole} {self.currency}" if self.currency.isalpha() else f"{sign}{self.currency}{whole}"


@frozen
class Report:
    """All that the command has to tell about a result."""

    quantity: ClassVar[str] = "cost"

    result: Any
    title: str
    has_amounts: bool  # whether edges carry amounts rather than costs
    left_out: LeftOut
    verified: bool | None
    reading: Reading | None
    notation: Notation
    doubts: Sequence[str]

    def edges(self, count: int | None = None) -> Sequence[tuple[Any, Any, Any]]:
        graph, ids, values = self.result.graph, self.result.edge_ids[:count], self.result.edge_values[:count]
        return graph.triples(ids, values)  # type: ignore[no-any-return]

    def route_costs(self, count: int | None = None) -> list[Any]:
        return [self.notation.rounded(cost) for cost in self.result.subtotals()[:count]]

    def total(self) -> Any:
        return self.result.cost

    def choices(self) -> list[Any] | None:
        """How many got each rank that the table has, if its costs are ranks."""
        if self.reading is None or self.reading.layout != "choices":
            return None
        graph, ids = self.result.graph, self.result.edge_ids
        counts = [0] * int(graph.costs.take(graph.edge_ids).max(initial=0))
        for rank, edge in zip(graph.costs.take(ids).tolist(), self.edges()):
            counts[rank - 1] += edge[2] if self.has_amounts else 1
        return counts

    def problem(self) -> str:
        root = getattr(self.result, "root", None)
        return self.title if root is None else f"{self.title} from {printable(root)}"

    def headline(self) -> str:
        return f"{self.problem()}: {self.outcome()}, {counted(len(self.result.edge_ids), 'edge')}"

    def outcome(self) -> str:
        return f"{self.quantity} {self.notation.text(self.result.cost)}"

    def remarks(self) -> list[str]:
        lines = [f"{name.replace('_', ' ')}: {some(nodes)}" for name, nodes in self.left_out.items() if nodes]
        if got := [f"{count} got their {ordinal(rank)}" for rank, count in enumerate(self.choices() or (), 1) if count]:
            lines.insert(0, f"choices: {', '.join(got)}")
        return lines if self.verified is None else [*lines, self.verdict()]

    def verdict(self) -> str:
        if not self.verified:
            return "not verified: this algebra has no certificate"
        proviso = f"; this holds for the table as read, with {counted(len(self.doubts), 'doubt')} open"
        return f"verified: feasible and optimal{proviso if self.doubts else ''}"

    def link(self) -> str:
        return "->" if self.has_amounts else str(self.result.graph.link)

    def summary(self) -> str:
        edges, text = self.edges(SHOWN), self.notation.text
        tails, heads = (aligned([printable(edge[end]) for edge in edges], "<") for end in (0, 1))
        if self.has_amounts:
            amounts = aligned([str(self.notation.cut(edge[2])) for edge in edges], ">")
            costs = aligned([text(cost) for cost in self.route_costs(SHOWN)], ">")
            values = [f"{amount} units  cost {cost}" for amount, cost in zip(amounts, costs)]
        else:
            values = aligned([text(edge[2]) for edge in edges], ">")
        lines = [f"  {tail} {self.link()} {head}  {value}" for tail, head, value in zip(tails, heads, values)]
        if len(self.result.edge_ids) > SHOWN:
            lines.append(f"  and {len(self.result.edge_ids) - SHOWN} more; --json or --output gives them all")
        return "\n".join([self.headline(), *lines, *self.remarks()])

    def as_json(self) -> str:
        return json_object(self.fields(), self)

    def fields(self) -> dict[str, Any]:
        fields = {"cost": self.total(), "edges": self.edges(), "compiled": self.result.compiled}
        if hasattr(self.result, "roots"):
            fields["roots"] = self.result.roots
        if self.verified is not None:
            fields["verified"] = self.verified
        if self.has_amounts:
            fields["route_costs"] = self.route_costs()
        if (choices := self.choices()) is not None:
            fields["choices"] = choices
        for name, nodes in self.left_out.items():  # pairs, since the keys of an object could only be text
            fields[name] = list(nodes.items()) if isinstance(nodes, Mapping) else nodes
        return fields

    def table(self) -> list[list[Any]]:
        """A header, and a line for each edge. The places of a tuple cost get a column each."""
        ends, edges = column_names(self.result)[:2], self.edges()
        lines: list[tuple[Any, ...]]
        if self.has_amounts:
            *names, cost = *ends, "amount", "subtotal"
            lines = [(*edge, cost) for edge, cost in zip(edges, self.route_costs())]
        else:
            names, cost, lines = ends, "cost", list(edges)
        costs = self.result.graph.costs
        width = len(costs.dtype.names or ()) if isinstance(costs, np.ndarray) else 0  # points have no array
        if not width or not all(isinstance(line[-1], tuple) and len(line[-1]) == width for line in lines):
            return [[*names, cost], *map(list, lines)]
        return [[*names, *(f"{cost}{place + 1}" for place in range(width))], *([*x[:-1], *x[-1]] for x in lines)]


def aligned(cells: list[str], side: str) -> list[str]:
    width = max(map(len, cells), default=0)
    return [f"{cell:{side}{width}}" for cell in cells]


def some(nodes: Sequence[Any] | Mapping[Any, int]) -> str:
    shown = ", ".join(
        f"{printable(x)} {nodes[x]}" if isinstance(nodes, Mapping) else printable(x) for x in islice(nodes, SHOWN)
    )
    return shown if len(nodes) <= SHOWN else f"{shown} and {len(nodes) - SHOWN} more; --json gives them all"


def json_object(fields: dict[str, Any], report: Report) -> str:
    """The fields, and then what the report says about the input."""
    about = {"doubts": list(report.doubts), "reading": report.reading and report.reading.as_json()}
    return f"{_json(fields)[:-1]}, {json.dumps(about)[1:]}"


def refusal_as_json(error: Infeasible) -> str:
    """It has no member that the object of a solved problem has, so no reader takes it for one."""
    reason = {"message": str(error), "nodes": error.nodes, "edges": error.edges, "shortfall": error.shortfall}
    return _json({"infeasible": reason})


def _json(value: Any) -> str:
    """Decimals keep every digit. What JSON has no number for, such as the Max of no edges, is a string."""
    if isinstance(value, tuple | list):
        return f"[{', '.join(map(_json, value))}]"
    if type(value) is dict and all(isinstance(name, str) for name in value):
        return "{" + ", ".join(f"{json.dumps(name)}: {_json(member)}" for name, member in value.items()) + "}"
    if isinstance(value, Decimal) and value.is_finite():
        return str(value)
    plain = isinstance(value, int | str | None) or (isinstance(value, float) and math.isfinite(value))
    return json.dumps(value if plain else spelled(value))
