"""Transport problems: costs together with supplies and demands."""

from typing import Any, NamedTuple

from attrs import evolve

from algebra._shared import Array
from costgraph import Bipartite
from costgraph._shared import Reading, brief
from edmonds._files import dimacs, layouts, plain
from edmonds._files.formats import HEAD, Options, Path, blaming, graph_in, table_in
from edmonds._files.source import Source, load
from edmonds._files.tables import Table

_SUPPLY_NAMES = ("supply", "supplies", "capacity", "available")
_DEMAND_NAMES = ("demand", "demands", "requirement", "required")


class TransportProblem(NamedTuple):
    """The arguments of `transport.solve_transport`: ``solve_transport(**problem._asdict())``."""

    supply: Any
    demand: Any
    costs: Bipartite
    lower: Any = 0
    upper: Any = None


def read_transport(
    path: Path, supply: Path | None = None, demand: Path | None = None, **options: Any
) -> TransportProblem:
    """A transport problem from one file, or from a table of costs or list of routes and two files of amounts.

    The options are those of `read` for tables.
    """
    return load_transport(path, supply, demand, Options(**options))[0]


def load_transport(
    path: Path, supply: Path | None, demand: Path | None, options: Options
) -> tuple[TransportProblem, Reading | None]:
    return _problem(path, supply, demand, options), None


def _problem(path: Path, supply: Path | None, demand: Path | None, chosen: Options) -> TransportProblem:
    if (supply is None) != (demand is None):
        raise ValueError("give both a supply file and a demand file, or neither")
    source = load(path, chosen.encoding)
    with blaming(source):
        if supply is None or demand is None:
            return _whole_problem(source, chosen)
        costs = graph_in(source, chosen, None, True)
    if not isinstance(costs, Bipartite):
        raise source.error("this is not a table of costs from rows to columns")
    amounts = Options(decimal=chosen.decimal, encoding=chosen.encoding)
    return TransportProblem(_amounts(supply, amounts, costs.rows), _amounts(demand, amounts, costs.columns), costs)


def _whole_problem(source: Source, options: Options) -> TransportProblem:
    if dimacs.SIGNATURE.search(source.text[:HEAD]):
        file = dimacs.Dimacs(source)
        if file.problem != "min":
            raise source.error(f"a 'p {file.problem}' file has no supplies and demands", file.line)
        balances, is_row = file.balances()
        limits = (file.edges.numbers(place, None, 5) for place in (2, 3))
        return TransportProblem(balances[is_row], -balances[~is_row], file.bipartite(is_row), *limits)
    if len(plain.first_words(source)) == 2:
        return TransportProblem(*plain.read_amounts_and_costs(source))
    return _tableau(layouts.labels_first(table_in(source, options)))


def _tableau(table: Table) -> TransportProblem:
    """A labelled matrix with one more column for the supply, and one more row for the demand."""
    columns = [place for place, name in enumerate(table.names) if name.casefold() in _SUPPLY_NAMES]
    rows = [place for place, name in enumerate(table.cells(0)) if name.casefold() in _DEMAND_NAMES]
    if len(columns) != 1 or len(rows) != 1:
        raise table.source.error("expected a column named supply and a row named demand, or else --supply and --demand")
    foot = table.rows[rows[0]]
    foot.cells.extend(["-"] * (len(table.names) - len(foot.cells)))  # its corner may be left out
    row_labels, column_labels, cells = layouts.matrix_parts(table)
    if row_labels is None or column_labels is None:
        raise table.source.error("a tableau needs labels on its rows and columns")
    row, column = rows[0], column_labels.index(table.names[columns[0]])
    body = evolve(table, rows=table.rows[:row] + table.rows[row + 1 :])
    demands = cells.pop(row)
    del demands[column], row_labels[row], column_labels[column]
    if not cells or not demands:
        raise table.source.error("the tableau has no costs")
    supply = body.numbers([line.pop(column) for line in cells])
    demand = evolve(table, rows=[foot]).numbers(demands, len(demands))
    return TransportProblem(
        supply, demand, Bipartite._from_cells(*layouts.matrix_costs(body, cells), row_labels, column_labels)
    )


def _amounts(path: Path, options: Options, nodes: Any) -> dict[Any, Any] | Array:
    """Lines of a label and an amount; or bare amounts, in the order of the nodes."""
    table = table_in(load(path, options.encoding), options)
    cells = [cell for row in table.rows for cell in row.cells]
    if table.is_numeric(0) and (table.width == 1 or (len(cells) == len(nodes) and not table.header)):
        return table.numbers(cells, table.width)
    folded = [name.casefold() for name in table.names]
    named = [folded.index(name) for name in (*_SUPPLY_NAMES, *_DEMAND_NAMES, "amount", "quantity") if name in folded]
    place = next(iter(named or [at for at in (*range(1, table.width), 0) if table.is_numeric(at)]), 1)
    known, amounts = {str(node): node for node in nodes}, dict[Any, Any]()
    for row, (label, amount) in enumerate(
        zip(table.labels(int(place == 0)), table.numbers(table.cells(place)).tolist())
    ):
        if known.get(label, label) in amounts:
            raise table.error(row, f"{brief(label)} is listed twice")
        amounts[known.get(label, label)] = amount
    return amounts
