"""A table as a graph, or as a network: a list of edges with limits on what each carries."""

import math
from collections.abc import Callable, Mapping, Sequence
from typing import Any, Literal, TypeAlias, TypeVar

from attrs import evolve

from algebra._numeric import Array
from costgraph._graphs import AnyGraph, Bipartite, DiGraph
from costgraph._tables import edges, layouts, margins, matrices, words
from costgraph._tables.amounts import amounts_in
from costgraph._tables.reading import Reading
from costgraph._tables.table import Table
from costgraph._tables.words import Cell

Role: TypeAlias = Literal["lower", "upper"]
ROLES: tuple[Role, Role] = "lower", "upper"
Read = TypeVar("Read")

_HEADINGS = {
    "lower": ("lower", "lower limit", "lower bound", "low", "minimum", "min flow", "minimum flow", "at least"),
    "upper": (
        "capacity", "capacities", "cap", "upper", "upper limit", "upper bound", "limit", "max", "maximum", "max flow",
        "maximum flow", "at most",
    ),
}  # fmt: skip


def limit_places(names: Sequence[Cell], role: Role) -> list[int]:
    """The places of the headings, or the names of attributes, that stand for this limit."""
    known = list(_HEADINGS[role])
    if role == "lower" and "max" in map(words.heading, names):  # alone, min may stand for minutes
        known.append("min")
    return [at for at, name in enumerate(names) if words.is_amount(name, known)]


def limit_roles(names: Sequence[Cell]) -> dict[int, Role]:
    """By place, what each heading limits. The lower limits are first."""
    return {at: role for role in ROLES for at in limit_places(names, role)}


def has_limits(table: Table) -> bool:
    """A matrix has none, though one of its nodes may be called Max."""
    return bool(limit_roles(table.names)) and not layouts.is_square(table)


def network(
    table: Table, columns: Sequence[Any] | None, layout: str | None, named: Mapping[Role, str | None]
) -> tuple[AnyGraph, dict[Role, Array], Reading]:
    """The graph, and those limits in ``named`` that it has: in the column named, or else under a usual heading."""
    rows = margins.without_footnotes(table)
    if layout == "matrix" or not (has_limits(rows) or any(named.values())):
        if not rows.names and rows.width > 3 and columns is None and layout != "matrix":
            cause = f"without a header, say which columns are which with {table.door.option('columns')}"
            raise table.door.error(f"{cause} and {table.door.option('upper')}")
        graph, reading = graph_of(table, DiGraph, columns, layout)
        return graph, {}, reading
    chosen = [rows.place(name) for name in columns or ()]
    found = {role: _places_of(rows, role, named.get(role), chosen) for role in ROLES}
    limits = {role: _only(rows, role, found[role]) for role in ROLES if role in named and found[role]}
    kept = [at for at in range(rows.width) if at in chosen or at not in (*found["lower"], *found["upper"])]
    if len(kept) > 1:
        rows = margins.without_edge_totals(rows, chosen[:2] or words.named_ends(rows.names) or kept[:2])
    rest = rows.with_columns(kept)
    if columns is None:
        graph, reading = edges.edge_list(layouts.without_counter(rest), DiGraph, None, False)
    else:
        graph, reading = edges.edge_list(rest, DiGraph, [kept.index(at) + 1 for at in chosen], False)
    amounts = {role: _limit(rows, at, role) for role, at in limits.items()}
    return graph, amounts, evolve(reading, columns=(*reading.columns, *map(rows.name, limits.values())))


def _places_of(table: Table, role: Role, name: str | None, taken: Sequence[int]) -> list[int]:
    return [table.place(name)] if name else [at for at in limit_places(table.names, role) if at not in taken]


def _only(table: Table, role: Role, places: Sequence[int]) -> int:
    if len(places) > 1:
        cause = f"the limit may be {' or '.join(map(table.name, places))}; say which with {table.door.option(role)}"
        raise table.door.error(cause, table.header_line)
    return places[0]


def _limit(table: Table, place: int, role: Role) -> Array:
    """An empty cell sets no limit."""
    amounts, absent = amounts_in(table, place, may_be_absent=True)
    if absent is None or role == "lower":
        return amounts
    amounts = amounts.copy() if amounts.dtype.kind == "f" else amounts.astype(object)
    amounts[absent] = math.inf
    return amounts


def graph_of(
    table: Table,
    kind: type[AnyGraph],
    columns: Sequence[Any] | None,
    layout: str | None,
    *,
    capacities: bool = False,
    limits: bool = False,
) -> tuple[AnyGraph, Reading]:
    """``capacities`` asks for those of the table's columns, and ``limits`` for those of its edges."""
    body, is_matrix = layouts.laid_out(table, issubclass(kind, Bipartite), columns, layout)
    if is_matrix:
        graph, reading = matrices.matrix(body, kind, capacities, layout is not None)
    else:
        graph, reading = edges.edge_list(body, kind, columns, capacities)
    return _with_limits(graph, table, reading, columns is not None or layout == "matrix") if limits else graph, reading


def _with_limits(graph: AnyGraph, table: Table, reading: Reading, is_stated: bool) -> AnyGraph:
    """The graph of a table, with what a flow needs of it. ``is_stated`` says that the caller chose the columns."""
    if not isinstance(graph, DiGraph) or not has_limits(table := margins.without_footnotes(table)):
        return graph
    roles = limit_roles(table.names)
    if reading.layout == "edges" and (is_stated or set(reading.columns).isdisjoint(map(table.name, roles))):
        names = list(map(table.name, range(table.width)))
        rows = margins.without_edge_totals(table, [names.index(name) for name in reading.columns[:2]])
        limits = [
            (names[at], role, or_refusal(_limit, rows, at, role))
            for at, role in roles.items()
            if names[at] not in reading.columns
        ]
        return evolve(graph, limits=tuple(limits))
    return graph if is_stated else evolve(graph, as_network=or_refusal(_network_with_limits, table))


def _network_with_limits(table: Table) -> AnyGraph:
    graph, _, reading = network(table, None, None, {})
    return _with_limits(graph, table, reading, True)


def or_refusal(read: Callable[..., Read], *arguments: Any) -> Read | str:
    """What only a flow needs must not keep a table from the other solvers, so a refusal waits until then."""
    try:
        return read(*arguments)
    except ValueError as error:
        return str(error)
