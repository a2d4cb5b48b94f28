"""A table as a list of edges."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from algebra._numeric import Array, zipped
from costgraph._errors import brief
from costgraph._graphs import AnyGraph, Bipartite
from costgraph._tables import grades, words
from costgraph._tables.margins import without_edge_totals
from costgraph._tables.numbers import CURRENCY
from costgraph._tables.reading import Reading
from costgraph._tables.table import Numbers, Table
from costgraph._tables.words import heading


def edge_places(table: Table, columns: Sequence[Any] | None) -> list[int]:
    """The columns of tail, head and costs."""
    if columns is not None:
        if len(columns) < 2:
            raise ValueError("columns must name the tail and the head, and then any costs")
        return [table.place(name) for name in columns]
    if table.width < 2:
        raise table.door.error("expected two ends and a cost in each row", table.lines[0] if table.height else None)
    names = [heading(name) for name in table.names]
    if not names:
        return [0, 1, *([at for at in range(2, table.width) if not table.is_text(at)] or range(2, table.width))[:1]]
    is_index = table.places[0] < 0 and not table.is_text(0)
    free = [at for at in range(is_index, table.width) if not at or names[at] not in words.NOTES]
    ends = words.named_ends(table.names) or [at for at in free if names[at] not in words.COSTS][:2]
    if len(ends) < 2:
        raise table.door.error("this is no list of edges: beside the cost there must be two columns for the ends")
    return ends + _cost_place(table, [at for at in free if at not in ends], names)


def _cost_place(table: Table, others: list[int], names: list[str]) -> list[int]:
    others = [at for at in others if names[at] not in words.COUNTERS or (not names[at] and at)]
    if [names[at] for at in others] == ["amount", "subtotal"]:  # a plan in a file of our own
        return others[:1]
    for name in ("cost", "weight", "cost1"):  # the last begins a tuple of costs in a file of our own
        if len(found := [at for at in others if names[at] == name]) == 1:
            return found
    numeric = [at for at in others if any(map(words.is_number, table.sample(at))) and not table.is_text(at)]
    named = [at for at in others if names[at] in words.COSTS or (at in numeric and words.is_measure(names[at]))]
    priced = [at for at in numeric if CURRENCY.search(" ".join([table.name(at), *map(str, table.sample(at))]))]
    likely = sorted({*named, *priced}) or numeric or [at for at in others if table.is_ordered(at)]
    if len(likely) > 1:
        choices = " or ".join(map(table.name, likely[:6]))
        cause = f"the cost may be {choices}; say which with {table.door.option('columns')}"
        raise table.door.error(cause, table.header_line)
    if not likely and len(others) == 1 and not table.door.is_file:
        return others  # words, for an algebra that takes them
    return likely or [at for at in others if table.has_numbers(at) or words.is_measure(names[at])][:1]


def edge_reading(table: Table, places: Sequence[int], costs: Sequence[Numbers] = (), **more: Any) -> Reading:
    unused = [at for at in range(table.width) if at not in places]
    decimals = [part.decimals for part in costs if part.decimals is not None]
    return Reading(
        "edges",
        tuple(map(table.name, places)),
        table.without_columns(unused).left_out,
        decimals=max(decimals) if costs and len(decimals) == len(costs) else None,
        currency=costs[0].currency if len(costs) == 1 else "",
        **more,
    )


def edge_list(
    table: Table, kind: type[AnyGraph], columns: Sequence[Any] | None, capacities: bool
) -> tuple[AnyGraph, Reading]:
    limit = [at for at, name in enumerate(table.names) if capacities and words.is_amount(name, words.CAPACITIES)][:1]
    if limit and columns is None:
        rest = [at for at in range(table.width) if at not in limit]
        places = [rest[at] for at in edge_places(table.with_columns(rest), None)]
    else:
        places = edge_places(table, columns)
    table = without_edge_totals(table, places[:2])
    tails, heads = table.labels(places[0]), table.labels(places[1])
    if table.left_out and not table.door.is_file and not issubclass(kind, Bipartite):
        tails, heads = _numbered_like(tails, heads), _numbered_like(heads, tails)
    check_header(table, places, tails, heads)
    parts = [grades.edge_costs(table, place) for place in places[2:]]
    graph = edge_graph(kind, tails, heads, [part.values[:, 0] for part in parts])
    limits = _capacities(table, heads, limit[0]) if limit else None
    return graph, edge_reading(table, places + limit, parts, capacities=limits)


def edge_graph(
    kind: type[AnyGraph],
    tails: Sequence[Any],
    heads: Sequence[Any],
    costs: list[Array],
    limits: Sequence[tuple[str, str, Array | str]] = (),
) -> AnyGraph:
    """From the labels of each edge's ends, and any number of columns of costs."""
    return kind._from_labels(tails, heads, costs=edge_costs(costs, len(tails)), limits=tuple(limits) or None)


def edge_costs(columns: list[Array], count: int) -> Array:
    """Several columns make tuples, and with none each edge costs 1."""
    return zipped(columns) if len(columns) > 1 else columns[0] if columns else np.ones(count, np.int64)


def _numbered_like(ends: list[Any], others: list[Any]) -> list[Any]:
    """A total or a footnote turns one end's numbers into text, and they must still meet those of the other end."""
    if all(isinstance(x, str) for x in ends) and all(isinstance(x, int | float) for x in others):
        return [int(x) if words.is_whole(x) else x for x in ends]
    return ends


def _capacities(table: Table, heads: list[Any], place: int) -> dict[Any, Any]:
    amounts, limits = table.numbers([place], may_be_absent=True), dict[Any, Any]()
    for row, (head, amount) in enumerate(zip(heads, amounts.values[:, 0].tolist())):
        if (amounts.absent is None or not amounts.absent[row, 0]) and limits.setdefault(head, amount) != amount:
            raise table.error(f"{brief(head)} has the capacity {amount} here, but {limits[head]} above", row, place)
    return limits


def check_header(table: Table, places: list[int], tails: Sequence[Any], heads: Sequence[Any]) -> None:
    """A first row that was taken for a header may be a damaged edge; one taken for an edge may be a header."""
    if table.is_header_certain or words.named_ends(table.names):
        return
    option = table.door.option("header")
    if table.names and any(table.names[place] in some for place in places[:2] for some in (tails, heads)):
        cause = f"{brief(table.names)} has no cost, yet names a node; say whether it is a header with {option}"
        raise table.door.error(cause, table.header_line)
    if not table.names and len(places) == 2 and all(words.is_text(table.cells(at, 0, 1)[0]) for at in places):
        first, rest = table.row(0), [*table.cells(places[0], 1), *table.cells(places[1], 1)]
        if len(set(rest)) < len(rest) and set(rest).isdisjoint(first):
            cause = f"{brief(first)} names nothing that occurs below; say whether it is a header with {option}"
            raise table.door.error(cause, table.lines[0])
