"""A list of edges that is too long to hold as cells. Its first rows settle which columns are then read in bulk."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from algebra._numeric import Array
from costgraph._graphs import AnyGraph, Bipartite, DiGraph
from costgraph._tables import edges
from costgraph._tables.amounts import as_written
from costgraph._tables.layouts import laid_out
from costgraph._tables.reading import Reading
from costgraph._tables.roles import Role, limit_roles
from costgraph._tables.table import SAMPLE, Table


class LongList(NamedTuple):
    beginning: Table
    kind: type[AnyGraph]
    places: list[int]  # of tail, head and costs
    roles: dict[int, Role]  # of the limits, by place
    is_settled: bool  # whether the caller chose the columns

    @classmethod
    def of(
        cls, table: Table, kind: type[AnyGraph], columns: Sequence[Any] | None, layout: str | None, limits: bool
    ) -> "LongList | None":
        """None unless the rest can be read as the table that it begins with would be."""
        table, found = laid_out(table, kind is Bipartite, columns, layout)
        if found != "edges" or table.height <= max(SAMPLE, table.width):
            return None
        places, roles = edges.edge_places(table, columns), limit_roles(table.names) if limits else {}
        if kind is DiGraph and columns is None:
            table, places = edges.directed(table, places)
        is_plain = roles.keys().isdisjoint(places)  # or a flow has other costs
        return cls(table, kind, places, roles, columns is not None) if is_plain else None

    @property
    def first_line(self) -> int:
        return self.beginning.lines[0]

    @property
    def wanted(self) -> list[int]:
        """The source's columns that hold the tails, the heads and then numbers."""
        return [self.beginning.places[place] for place in (*self.places, *self.roles)]

    def graph(
        self, tail_labels: Sequence[str], head_labels: Sequence[str], tails: Array, heads: Array, numbers: list[Array]
    ) -> tuple[AnyGraph, Reading]:
        """From the `wanted` columns of the whole list."""
        table, count = self.beginning, len(self.places) - 2
        edges.check_header(table, self.places, tail_labels, head_labels)
        limits = tuple(zip(map(table.name, self.roles), self.roles.values(), map(as_written, numbers[count:])))
        costs = edges.edge_costs(numbers[:count], len(tails))
        graph = self.kind(
            tail_labels=tail_labels,
            head_labels=head_labels,
            tails=tails,
            heads=heads,
            costs=costs,
            limits=limits or None,
        )
        return graph, edges.edge_reading(
            table, graph, self.places, {}, range(table.width) if self.is_settled else self.roles
        )
