"""The result of `--objective` as text, JSON and a table."""

from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import Any

import numpy as np
from attrs import frozen

from algebra._numeric import INT, column
from costgraph._shared import counted
from costgraph._tables import Reading
from edmonds._report import SHOWN, LeftOut, Notation, Report, json_object
from edmonds.objectives._api import shown
from edmonds.objectives._oracle import Measure


@frozen
class ObjectiveReport(Report):
    """Its result has the objective's value for a cost."""

    objective: str

    def _total(self, places: slice) -> Any:
        ids = self.result.edge_ids[places]
        amounts = self.result.amounts[places] if self.has_amounts else np.ones(len(ids), INT)
        costs = self.result.graph.costs.take(ids).tolist()
        has_pairs = self.objective in ("least-ratio", "trade-offs")
        parts = [[cost[place] for cost in costs] for place in (0, 1)] if has_pairs else [costs]
        totals = tuple(Measure(column(part)).total(np.arange(len(ids)), amounts) for part in parts)
        return totals if has_pairs else totals[0]

    def total(self) -> Any:
        return self._total(slice(None))

    def route_costs(self, count: int | None = None) -> list[Any]:
        places = range(len(self.result.edge_ids))[:count]
        return [self.notation.rounded(self._total(slice(at, at + 1))) for at in places]

    def outcome(self) -> str:
        value, text = self.result.cost, self.notation.text
        total = f"cost {text(self.total())}"
        if self.objective == "trade-offs":
            return total
        if self.objective == "least-ratio":  # which has neither the unit of the costs nor their decimals
            exact = f" ({value})" if isinstance(value, Fraction) and value.denominator > 1 else ""
            return f"ratio {float(value):.10g}{exact}, {total}"
        if self.objective == "bottleneck-then-sum":
            return f"worst edge {text(value[0])}, total {text(value[1])}"
        return f"{'range' if self.objective == 'least-range' else 'top sum'} {text(value)}, {total}"

    def fields(self) -> dict[str, Any]:
        return Report.fields(self) | {"objective": self.objective, "value": self.result.cost}


@frozen
class TradeOffs:
    corners: list[ObjectiveReport]

    def headline(self) -> str:
        return f"{self.corners[0].title}: {counted(len(self.corners), 'corner')}"

    def remarks(self) -> list[str]:
        return [self.corners[0].verdict()] if self.corners[0].verified else []

    def summary(self) -> str:
        lines = [
            f"  {number}: {x.outcome()}, {counted(len(x.result.edge_ids), 'edge')}"
            for number, x in enumerate(self.corners[:SHOWN], 1)
        ]
        more = f"and {len(self.corners) - SHOWN} more; " if len(self.corners) > SHOWN else ""
        return "\n".join([self.headline(), *lines, f"  {more}--json or --output gives the edges", *self.remarks()])

    def as_json(self) -> str:
        first = self.corners[0]
        fields = {"objective": first.objective, "corners": [corner.fields() for corner in self.corners]}
        return json_object(fields | ({"verified": True} if first.verified else {}), first)

    def table(self) -> list[list[Any]]:
        """The lines of all corners, each with the number of its own."""
        tables = [corner.table() for corner in self.corners]
        lines = [[*line, number] for number, table in enumerate(tables, 1) for line in table[1:]]
        return [[*max((table[0] for table in tables), key=len), "corner"], *lines]


def report_on(
    optima: Sequence[Any],
    objective: str,
    title: str,
    has_amounts: bool,
    left_out: Callable[[Any], LeftOut],
    verified: bool | None,
    reading: Reading | None,
    notation: Notation,
    doubts: Sequence[str],
) -> ObjectiveReport | TradeOffs:
    facts = verified, reading, notation, doubts, objective
    reports = [ObjectiveReport(shown(x), title, has_amounts, left_out(x.result), *facts) for x in optima]
    return TradeOffs(reports) if objective == "trade-offs" else reports[0]
