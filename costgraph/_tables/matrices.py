"""A table as a matrix of costs, perhaps with amounts in its margins."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from costgraph._errors import brief
from costgraph._graphs import AnyGraph, Bipartite
from costgraph._storage import check_counts
from costgraph._tables import doubts, grades, layouts, margins, rims, spellings, words
from costgraph._tables.amounts import amounts_in
from costgraph._tables.reading import Reading
from costgraph._tables.roles import GROUP_SIZES, Role, given_role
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


def _matrix(table: Table, labelled: bool) -> _Matrix:
    check_counts(table.height * (table.width - labelled))
    if not table.height or table.width <= labelled:
        raise table.door.error("the matrix has no costs")
    if short := sorted(table.short_lines.intersection(table.lines)):
        raise table.door.error("there are fewer cells than the matrix has columns", short[0])
    rows, columns = (
        table.labels(0) if labelled else None,
        [str(x) if given_role(x) else x for x in table.names[labelled:]] or None,
    )
    if (row := _first_odd(rows or [])) is not None:
        raise table.error(f"the label {brief(table.cells(0)[row])} is repeated", row, 0)
    if columns and (at := _first_odd(columns)) is not None:
        cause = f"the label {brief(columns[at])} is empty or repeated"
        raise table.door.error(cause, table.header_line, table.places[at + labelled])
    table = grades.keeping(table, set(filter(table.is_ordered, range(labelled, table.width))))
    places = range(labelled, table.width)
    try:
        return _Matrix(rows, columns, table.numbers(places, may_be_absent=True))
    except ValueError:  # among costs, a cross or a no forbids its cell
        cells = {at: ["" if spellings.forbids(x) else x for x in table.cells(at)] for at in places}
        return _Matrix(rows, columns, table.with_cells(cells).numbers(places, may_be_absent=True))


def _first_odd(labels: list[Any]) -> int | None:
    seen = {""}
    for place, label in enumerate(labels):
        if label in seen:
            return place
        seen.add(label)
    return None


def _reading(layout: str, table: Table, found: _Matrix, rim: Mapping[rims.Line, str], **more: Any) -> Reading:
    """``table`` has only the labels and the costs."""
    first, costs = int(found.rows is not None), found.costs
    rows, columns = table.cells(0) if first else [], table.names[first:]
    twins = [x for labels in (found.rows, found.columns) for x in doubts.twins(table, labels or ())]
    sums = [] if table.is_grid or layouts.is_square(table) else doubts.sums(table, costs, rows, columns)
    caption = " ".join(
        [*table.names[:first], *(x for x in table.left_out if x.startswith("the title"))] if table.door.is_file else ()
    )
    is_binary = (
        costs.values.dtype.kind == "i" and not table.is_grid and (costs.values.min(), costs.values.max()) == (0, 1)
    )
    return Reading(
        layout,
        (*map(str, columns), *(line.name for line in rim if not line.is_row)),
        table.left_out,
        tuple((line.name, role) for line, role in rim.items()),
        tuple(dict.fromkeys([*table.doubts, *twins, *sums, *doubts.hidden(table)])),
        table.door.name,
        caption=caption,
        is_binary=is_binary,
        decimals=costs.decimals,
        currency=costs.currency,
        **more,
    )


def _bipartite(table: Table, found: _Matrix) -> Bipartite:
    first, (height, width) = int(table.door.is_file), found.costs.values.shape
    rows, columns = found.rows or range(first, first + height), found.columns or range(first, first + width)
    return Bipartite._from_cells(found.costs.values, found.costs.absent, rows, columns)


def matrix(table: Table, kind: type[AnyGraph], roles: Sequence[Role], is_stated: bool) -> tuple[AnyGraph, Reading]:
    """Unless rows and columns are the same nodes, the graph is bipartite. The side with capacities is the columns."""
    table = _trimmed(table, is_stated)
    labelled = _is_labelled(table)
    has_rim = labelled and not layouts.is_square(table)
    rim = rims.claim(table, GROUP_SIZES) if has_rim and "capacity" in roles else {}
    if has_rim:
        table, rim = rims.without_others(table.with_decimal_mark() if rim else table, rim)
    body = rims.body(table, rim)
    found = _matrix(body, labelled)
    if not rim:
        return _graph(body, found, kind), _reading("matrix", body, found, {})
    if len(sides := {line.is_row for line in rim}) > 1:
        raise table.door.error(f"{' and '.join(brief(x.name) for x in rim)} are not the sizes of the same groups")
    graph, amounts = _bipartite(body, found if sides.pop() else found.transposed()), {}
    for line, role in rim.items():
        values, absent = amounts_in(rims.cells(table, line, rim), 0, may_be_absent=True)
        amounts[role] = {x: values.item(at) for at, x in enumerate(graph.columns) if absent is None or not absent[at]}
    return graph, _reading("matrix", body, found, rim, amounts=amounts)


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


def tableau(table: Table, otherwise: str) -> tuple[Any, Any, Bipartite, Reading]:
    """Supplies, demands and costs, from a matrix with the supplies in one margin and the demands in the other."""
    table = layouts.laid_out(table, True, None, "matrix")[0]
    table, rim = rims.of_tableau(_trimmed(table, False).with_decimal_mark(), otherwise)
    body, lines = rims.body(table, rim), {role: line for line, role in rim.items()}
    found = _matrix(body, True)
    supply, demand = (amounts_in(rims.cells(table, lines[x], rim), 0)[0] for x in ("supply", "demand"))
    costs = _bipartite(body, found.transposed() if lines["supply"].is_row else found)
    return supply, demand, costs, _reading("tableau", body, found, rim)
