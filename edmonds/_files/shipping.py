"""Transport problems: costs together with supplies and demands."""

from typing import Any, NamedTuple

from costgraph import Bipartite
from costgraph._tables import Reading, as_written, tableau
from edmonds._files import dimacs, plain
from edmonds._files.amounts import read_amounts
from edmonds._files.formats import Options, Path, loaded, reading_in, table_in
from edmonds._files.source import Source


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
    if (supply is None) != (demand is None):
        raise ValueError("give both a supply file and a demand file, or neither")
    with loaded(path, options) as source:
        if supply is None or demand is None:
            whole, reading = _whole_problem(source, options)
            return TransportProblem(*map(as_written, whole)), reading
        costs, reading = reading_in(source, options, bipartite=True)
    if not isinstance(costs, Bipartite):
        raise source.error("this is not a table of costs from rows to columns")
    supplies, demands = read_amounts(supply, options, costs.rows), read_amounts(demand, options, costs.columns)
    return TransportProblem(supplies, demands, costs), reading


def _whole_problem(source: Source, options: Options) -> tuple[TransportProblem, Reading | None]:
    if dimacs.is_dimacs(source):
        file = dimacs.Dimacs(source)
        if file.problem != "min":
            raise source.error(f"a 'p {file.problem}' file has no supplies and demands", file.line)
        balances, is_row = file.balances()
        return TransportProblem(balances[is_row], -balances[~is_row], file.bipartite(is_row), *file.limits()), None
    if len(plain.first_words(source)) == 2:
        return TransportProblem(*plain.read_amounts_and_costs(source)), None
    supply, demand, costs, reading = tableau(table_in(source, options), "--supply and --demand")
    return TransportProblem(supply, demand, costs), reading
