"""A table as a matrix of costs, perhaps with amounts in its margins."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from costgraph._errors import brief
from costgraph._graphs import AnyGraph, Bipartite
from costgraph._storage import check_counts
from costgraph._tables import grades, layouts, margins, words
from costgraph._tables.reading import Reading
from costgraph._tables.table import Numbers, Table


class _Matrix(NamedTuple):
    rows: list[Any] | None
    columns: list[Any] | None
    costs: Numbers

    def transposed(self) -> "_Matrix":
        values, absent = self.costs.values.T.copy(), self.costs.absent
        flipped = self.costs._replace(values=values, absent=None if absent is None else absent.T.copy())
        return _Matrix(self.columns, self.rows, flipped)


def _is_labelled(table: Table) -> bool:
    if table.is_text(0) or layouts.has_corner(table) or layouts.is_square(table):
        return True
    if any(map(words.is_amount, table.cells(0))) or words.are_numbered_columns(table.names):
        return True
    return bool(table.names) and words.is_thing(table.names[0]) and len(set(table.cells(0))) == table.height


def _trimmed(table: Table, is_stated: bool) -> Table:
    table = margins.without_notes(layouts.with_numbered_header(table))
    return margins.without_totals(table, may_be_labels=is_stated) if _is_labelled(table) else table


def _amounts(table: Table, names: Sequence[str]) -> tuple[list[int], list[int]]:
    """The rows and the columns that have one of these names."""
    rows = [row for row, label in enumerate(table.cells(0)) if words.is_amount(label, names)]
    return rows, [at for at in range(1, len(table.names)) if words.is_amount(table.names[at], names)]


def _matrix(table: Table, labelled: bool) -> _Matrix:
    check_counts(table.height * (table.width - labelled))
    if not table.height or table.width <= labelled:
        raise table.door.error("the matrix has no costs")
    if short := sorted(table.short_lines.intersection(table.lines)):
        raise table.door.error("there are fewer cells than the matrix has columns", short[0])
    rows, columns = table.labels(0) if labelled else None, table.names[labelled:] or None
    if (row := _first_odd(rows or [])) is not None:
        raise table.error(f"the label {brief(table.cells(0)[row])} is repeated", row, 0)
    if columns and (at := _first_odd(columns)) is not None:
        cause = f"the label {brief(columns[at])} is empty or repeated"
        raise table.door.error(cause, table.header_line, table.places[at + labelled])
    table = grades.keeping(table, set(filter(table.is_ordered, range(labelled, table.width))))
    return _Matrix(rows, columns, table.numbers(range(labelled, table.width), may_be_absent=True))


def _first_odd(labels: list[Any]) -> int | None:
    seen = {""}
    for place, label in enumerate(labels):
        if label in seen:
            return place
        seen.add(label)
    return None


def _reading(layout: str, table: Table, found: _Matrix, capacities: dict[Any, Any] | None = None) -> Reading:
    names = tuple(map(str, table.names[found.rows is not None :]))
    return Reading(layout, names, table.left_out, capacities, found.costs.decimals, found.costs.currency)


def _bipartite(table: Table, found: _Matrix) -> Bipartite:
    first, (height, width) = int(table.door.is_file), found.costs.values.shape
    rows, columns = found.rows or range(first, first + height), found.columns or range(first, first + width)
    return Bipartite._from_cells(found.costs.values, found.costs.absent, rows, columns)


def matrix(table: Table, kind: type[AnyGraph], capacities: bool, is_stated: bool) -> tuple[AnyGraph, Reading]:
    """Unless rows and columns are the same nodes, the graph is bipartite."""
    table = _trimmed(table, is_stated)
    labelled = _is_labelled(table)
    if capacities and labelled and sum(map(len, _amounts(table, words.CAPACITIES))) == 1:
        return _with_capacities(table.with_decimal_mark())
    if labelled and not layouts.is_square(table):
        rows, places = _amounts(table, (*words.SUPPLIES, *words.DEMANDS, *words.CAPACITIES))
        table = table.without_rows(rows).without_columns(places)
    found = _matrix(table, labelled)
    return _graph(table, found, kind), _reading("matrix", table, found)


def _graph(table: Table, found: _Matrix, kind: type[AnyGraph]) -> AnyGraph:
    rows, columns, (costs, absent, *_) = found
    if kind is Bipartite or costs.shape[0] != costs.shape[1]:
        return _bipartite(table, found)
    if rows and columns and set(rows) != set(columns):  # a header in another letter case, or numbers as text
        spelling = {str(label).casefold(): label for label in rows}
        columns = [spelling.get(str(label).casefold(), label) for label in columns]
        if set(rows) != set(columns):
            return _bipartite(table, found)
    if rows and columns and rows != columns:
        place = {label: number for number, label in enumerate(columns)}
        order = [place[label] for label in rows]
        costs, absent = costs[:, order], None if absent is None else absent[:, order]
    assert not issubclass(kind, Bipartite)
    return kind._from_cells(costs, absent, rows or columns or range(1, len(costs) + 1), table.door.precision)


def _with_capacities(table: Table) -> tuple[Bipartite, Reading]:
    """The side that has capacities becomes the columns."""
    rows, places = _amounts(table, words.CAPACITIES)
    body = _body(table, rows, places)
    found = _matrix(body, True)
    limits = table.with_rows(rows).numbers(range(1, table.width)) if rows else table.numbers(places)
    graph = _bipartite(body, found if rows else found.transposed())
    return graph, _reading("matrix", body, found, dict(zip(graph.columns, limits.values.ravel().tolist())))


def _body(table: Table, rows: list[int], places: list[int]) -> Table:
    kept = table.with_rows(row for row in range(table.height) if row not in rows)
    return kept.with_columns(at for at in range(table.width) if at not in places)


def tableau(table: Table, otherwise: str) -> tuple[Any, Any, Bipartite, Reading]:
    """Supplies, demands and costs, from a matrix with the supplies in one margin and the demands in the other."""
    table = layouts.laid_out(table, True, None, "matrix")[0]
    table = _trimmed(table, False).with_decimal_mark()
    supplies, demands = _amounts(table, words.SUPPLIES), _amounts(table, words.DEMANDS)
    is_upright = len(demands[0]) == len(supplies[1]) == 1
    rows, places = (demands[0], supplies[1]) if is_upright else (supplies[0], demands[1])
    if len(rows) != 1 or len(places) != 1:
        raise table.door.error(f"expected a column named supply and a row named demand, or else {otherwise}")
    body = _body(table, rows, places)
    found = _matrix(body, True)
    beside = _body(table, rows, []).numbers(places).values.ravel()
    below = _body(table, [], places).with_rows(rows).numbers(range(1, body.width)).values.ravel()
    reading = _reading("tableau", table, found)
    if is_upright:
        return beside, below, _bipartite(body, found), reading
    return below, beside, _bipartite(body, found.transposed()), reading
