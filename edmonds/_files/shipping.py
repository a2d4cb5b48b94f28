"""Transport problems: costs together with supplies and demands."""

from typing import Any, NamedTuple

from algebra._shared import Array
from costgraph import Bipartite
from costgraph._shared import Reading, brief, table_words, tableau, without_footnotes
from edmonds._files import dimacs, plain
from edmonds._files.formats import Options, Path, blaming, reading_in, table_in
from edmonds._files.source import Source, load

_AMOUNT_NAMES = (*table_words.SUPPLIES, *table_words.DEMANDS, "amount", "quantity")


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
    source = load(path, options.encoding)
    with blaming(source):
        if supply is None or demand is None:
            return _whole_problem(source, options)
        costs, reading = reading_in(source, options, None, True)
    if not isinstance(costs, Bipartite):
        raise source.error("this is not a table of costs from rows to columns")
    amounts = Options(decimal=options.decimal, encoding=options.encoding)
    supplies, demands = _amounts(supply, amounts, costs.rows), _amounts(demand, amounts, costs.columns)
    return TransportProblem(supplies, demands, costs), reading


def _whole_problem(source: Source, options: Options) -> tuple[TransportProblem, Reading | None]:
    if dimacs.is_dimacs(source):
        file = dimacs.Dimacs(source)
        if file.problem != "min":
            raise source.error(f"a 'p {file.problem}' file has no supplies and demands", file.line)
        balances, is_row = file.balances()
        limits = (file.edges.numbers(place, None, 5) for place in (2, 3))
        return TransportProblem(balances[is_row], -balances[~is_row], file.bipartite(is_row), *limits), None
    if len(plain.first_words(source)) == 2:
        return TransportProblem(*plain.read_amounts_and_costs(source)), None
    supply, demand, costs, reading = tableau(table_in(source, options), "--supply and --demand")
    return TransportProblem(supply, demand, costs), reading


def _amounts(path: Path, options: Options, nodes: Any) -> dict[Any, Any] | Array:
    """Lines of a label and an amount; or bare amounts, in the order of the nodes."""
    table = without_footnotes(table_in(load(path, options.encoding), options))
    if not table.is_text(0) and (table.width == 1 or (table.width * table.height == len(nodes) and not table.names)):
        return table.numbers(range(table.width)).values.ravel()
    named = [at for at, name in enumerate(table.names) if table_words.is_amount(name, _AMOUNT_NAMES)]
    numeric = [at for at in range(1, table.width) if not table.is_text(at)]
    if len(named or numeric) > 1:
        raise table.door.error("several columns may hold the amounts; name one of them supply or demand")
    place = (named or numeric or [int(table.is_text(0))])[0]
    if place >= table.width:
        raise table.door.error("expected a label and an amount on each line")
    known, amounts = {str(node): node for node in nodes}, dict[Any, Any]()
    pairs = zip(table.labels(int(place == 0)), table.numbers([place]).values.ravel().tolist())
    for row, (label, amount) in enumerate(pairs):
        if known.get(label, label) in amounts:
            raise table.error(f"{brief(label)} is listed twice", row, int(place == 0))
        if label in known or not table_words.is_total(label):
            amounts[known.get(label, label)] = amount
    return amounts
