"""A table as a graph, or as a network: a list of edges with limits on what each carries."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, TypeVar

from attrs import evolve

from costgraph._graphs import AnyGraph, Bipartite, DiGraph
from costgraph._tables import choices, edges, layouts, margins, matrices
from costgraph._tables.amounts import limits_in
from costgraph._tables.reading import Reading
from costgraph._tables.roles import LIMITS, Given, Role, limit_roles
from costgraph._tables.table import Table

Read = TypeVar("Read")


def has_limits(table: Table) -> bool:
    """A matrix has none, though one of its nodes may be called Max."""
    return bool(limit_roles(table.names)) and not layouts.is_square(table)


def network(
    table: Table, columns: Sequence[Any] | None, layout: str | None, named: Mapping[Role, str | None]
) -> tuple[AnyGraph, Reading]:
    """The reading has those limits in ``named`` that the table has: in the column named, or under a usual heading."""
    rows = margins.without_footnotes(evolve(table, takes=("cost", *LIMITS)))
    if layout in ("matrix", "choices") or not (has_limits(rows) or any(named.values())):
        if not rows.names and rows.width > 3 and columns is None and layout != "matrix":
            cause = f"without a header, say which columns are which with {table.door.option('columns')}"
            raise table.door.error(f"{cause} and {table.door.option('upper')}")
        return graph_of(evolve(table, takes=rows.takes), DiGraph, columns, layout, roles=list(named))
    given = {rows.place(name): role for role, name in named.items() if name}
    if given:
        names = rows.names or list(map(rows.name, range(rows.width)))
        names = [Given(rows.name(at), given[at]) if at in given else name for at, name in enumerate(names)]
        rows = evolve(rows, names=names, is_header_certain=rows.is_header_certain or not rows.names)
    rows = layouts.laid_out(rows, False, columns, "edges")[0]
    chosen = [rows.place(name) for name in columns or ()]
    spare = [at for at, role in limit_roles(rows.names).items() if role not in named and at not in chosen]
    return edges.edge_list(rows, DiGraph, columns, [role for role in LIMITS if role in named], spare=spare)


def graph_of(
    table: Table,
    kind: type[AnyGraph],
    columns: Sequence[Any] | None,
    layout: str | None,
    *,
    roles: Sequence[Role] = (),
    limits: bool = False,
) -> tuple[AnyGraph, Reading]:
    """The reading has the amounts of those ``roles`` that the table has. With ``limits``, the graph keeps its own."""
    body, found = layouts.laid_out(table, issubclass(kind, Bipartite), columns, layout)
    if found == "choices":
        return choices.choices(body)
    if found == "matrix":
        graph, reading = matrices.matrix(body, kind, roles, layout is not None)
    else:
        graph, reading = edges.edge_list(body, kind, columns, roles, excused=limit_roles(body.names) if limits else ())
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
            (names[at], role, or_refusal(limits_in, rows, at, role))
            for at, role in roles.items()
            if names[at] not in reading.columns
        ]
        return evolve(graph, limits=tuple(limits))
    return graph if is_stated else evolve(graph, as_network=or_refusal(_network_with_limits, table))


def _network_with_limits(table: Table) -> AnyGraph:
    graph, reading = network(table, None, None, {})
    return _with_limits(graph, table, reading, True)


def or_refusal(read: Callable[..., Read], *arguments: Any) -> Read | str:
    """What only a flow needs must not keep a table from the other solvers, so a refusal waits until then."""
    try:
        return read(*arguments)
    except ValueError as error:
        return str(error)
