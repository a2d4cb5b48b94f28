"""A maximum flow as text: its value, and the cut that allows no more."""

from typing import Any

from attrs import frozen

from costgraph._shared import counted
from edmonds._report import SHOWN, Report, aligned, printable, some


@frozen
class CutReport(Report):
    quantity = "value"

    def side(self) -> list[Any]:
        return [node for node in self.result.graph.tail_labels if node in self.result.cut]

    def remarks(self) -> list[str]:
        return [f"on the source's side: {some(self.side())}", *super().remarks()]

    def summary(self) -> str:
        edges = self.result.cut_edges
        tails, heads = (aligned([printable(edge[end]) for edge in edges[:SHOWN]], "<") for end in (0, 1))
        capacities = aligned([self.notation.text(edge[2]) for edge in edges[:SHOWN]], ">")
        lines = [f"  {tail} -> {head}  {capacity}" for tail, head, capacity in zip(tails, heads, capacities)]
        if len(edges) > SHOWN:
            lines.append(f"  and {len(edges) - SHOWN} more; --json or --output gives them all")
        cut = f"the cut has {counted(len(edges), 'full edge')}:" if edges else "no path leads from a source to a sink"
        return "\n".join([self.headline(), cut, *lines, *self.remarks()])

    def fields(self) -> dict[str, Any]:
        result = self.result
        fields = {"value": result.value, "edges": self.edges(), "cut": self.side(), "cut_edges": result.cut_edges}
        return fields | {"compiled": result.compiled} | ({} if self.verified is None else {"verified": self.verified})

    def table(self) -> list[list[Any]]:
        cut, capacities = self.result.cut, self.result.graph.costs.take(self.result.edge_ids).tolist()
        lines = [
            [tail, head, amount, capacity, "yes" if tail in cut and head not in cut else "no"]
            for (tail, head, amount), capacity in zip(self.edges(), capacities)
        ]
        return [["source", "target", "amount", "capacity", "cut"], *lines]
