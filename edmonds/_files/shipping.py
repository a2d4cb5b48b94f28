"""Transport problems: costs together with supplies and demands."""

import contextlib
from typing import Any, NamedTuple

from attrs import evolve

from costgraph import Bipartite
from costgraph._tables import AMOUNTS, LIMITS, Reading, Role, as_written, is_about, node_amounts, tableau
from edmonds._files import dimacs, plain, workbooks
from edmonds._files.amounts import (
    is_of_other_side,
    read_side,
    role_by_title,
    sheets_about,
    transposed,
    with_open_ends,
    with_unused_sheets,
)
from edmonds._files.formats import Options, Path, loaded, reading_in, table_in
from edmonds._files.source import FileFormatError, Source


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
    """A transport problem from a tableau, or from costs and tables of amounts: in these files, or on other sheets.

    The options are those of `read` for tables.
    """
    problem, reading = load_transport(path, supply, demand, how := Options.of(**options))
    how.directions.settle(reading.doubts if reading else [])
    return problem._replace(supply=with_open_ends(problem.supply), demand=with_open_ends(problem.demand))


def load_transport(
    path: Path, supply: Path | None, demand: Path | None, options: Options
) -> tuple[TransportProblem, Reading | None]:
    with loaded(path, options) as source:
        if supply is None and demand is None:
            return _from_one_file(source, options)
        costs, reading = _routes(source, options, LIMITS)
    used, paths = reading.source if reading else "", (supply or demand, demand or supply)
    asked = zip(filter(None, paths), AMOUNTS, (costs.rows, costs.columns))
    (supplies, first), (demands, second) = (read_side(x, options, role, side, used) for x, role, side in asked)
    if None in (supply, demand) and len(first.amounts) < 2:
        raise ValueError("give both a supply file and a demand file, or one with a column for each")
    others = [first] if first.source == second.source else [first, second]
    return _problem(supplies, demands, costs, reading), Reading.joined(reading, *others)


def _routes(source: Source, options: Options, roles: tuple[Role, ...]) -> tuple[Bipartite, Reading | None]:
    costs, reading = reading_in(source, options, bipartite=True, roles=roles)
    if not isinstance(costs, Bipartite):
        raise source.error("this is not a table of costs from rows to columns")
    return costs, reading


def _problem(supply: Any, demand: Any, costs: Bipartite, reading: Reading | None) -> TransportProblem:
    """The rows are those that supply."""
    limits = reading.amounts if reading else {}
    costs = transposed(costs) if is_of_other_side(supply, costs.rows, costs.columns) else costs
    return TransportProblem(supply, demand, costs, limits.get("lower", 0), limits.get("upper"))


def _from_one_file(source: Source, options: Options) -> tuple[TransportProblem, Reading | None]:
    try:
        whole, reading = _whole_problem(source, options)
    except FileFormatError:
        if (found := _from_sheets(source, options) or _from_routes(source, options)) is None:
            raise
        return found
    nodes = [*whole.costs.rows, *whole.costs.columns] if reading else []
    return TransportProblem(*map(as_written, whole)), reading and with_unused_sheets(reading, source, options, nodes)


def _from_sheets(source: Source, options: Options) -> tuple[TransportProblem, Reading] | None:
    if source.workbook is None or len(workbooks.visible_sheets(source)) < 2:
        return None
    costs, reading = _routes(source, options, LIMITS)
    assert reading is not None
    nodes, others = [*costs.rows, *costs.columns], []
    for table in sheets_about(source, options, nodes, AMOUNTS, reading.source):
        sides = [role for role, side in zip(AMOUNTS, (costs.rows, costs.columns)) if is_about(table, side)]
        usual = role_by_title(table) or (None if table.claim(AMOUNTS) else sides[0] if len(sides) == 1 else "net")
        others.append(node_amounts(table, nodes, AMOUNTS, usual))
    supply, demand = ({x: y for other in others for x, y in other.amounts.get(role, {}).items()} for role in AMOUNTS)
    if not (supply and demand):
        return None
    supply, demand = (
        {x: y for x, y in own.items() if y or not other.get(x)} for own, other in ((supply, demand), (demand, supply))
    )
    return _problem(supply, demand, costs, reading), reading.beside(*others)


def _from_routes(source: Source, options: Options) -> tuple[TransportProblem, Reading] | None:
    """Of a list in which each route repeats the supply and the demand of its ends."""
    with contextlib.suppress(FileFormatError):
        costs, reading = _routes(source, evolve(options, layout="edges"), AMOUNTS + LIMITS)
        if reading and reading.amounts.keys() >= set(AMOUNTS):
            return _problem(reading.amounts["supply"], reading.amounts["demand"], costs, reading), reading
    return None


def _whole_problem(source: Source, options: Options) -> tuple[TransportProblem, Reading | None]:
    if dimacs.is_dimacs(source):
        file = dimacs.Dimacs(source)
        if file.problem != "min":
            raise source.error(f"a 'p {file.problem}' file has no supplies and demands", file.line)
        balances, is_row = file.balances()
        return TransportProblem(balances[is_row], -balances[~is_row], file.bipartite(is_row), *file.limits()), None
    if len(plain.first_words(source)) == 2:
        return TransportProblem(*plain.read_amounts_and_costs(source)), None
    supply, demand, costs, reading = tableau(table_in(source, options, ("cost", *AMOUNTS)), "--supply and --demand")
    return TransportProblem(supply, demand, costs), reading
