"""What each command does with its options."""

import importlib
import os
import sys
from argparse import Namespace
from collections.abc import Callable
from typing import Any, cast

from _edmonds_jit import progress
from algebra import KLargest, Lexicographic, Max, Min, Product, Reversed, Sum
from algebra._shared import Algebra, Group, directed
from costgraph import Between, DiGraph
from edmonds import _report
from edmonds._files import read, read_transport
from edmonds._terminal import ProgressBar

_NAMED: dict[str, Callable[[], Algebra]] = {
    "sum": Sum,
    "max": Max,
    "min": Min,
    "product": Product,
    "k-largest": KLargest,
}


def _algebra(options: Namespace) -> Algebra:
    """With several cost columns, sum means their totals in order of priority."""
    name, _, detail = options.algebra.partition(":")
    cost_columns = len(options.columns.split(",")) - 2 if options.columns else 1
    if options.algebra == "sum" and cost_columns > 1:
        return Lexicographic(*[Sum()] * cost_columns)
    if name in _NAMED and not detail:
        return _NAMED[name]()
    if name == "k-largest" and detail.isdecimal():
        return KLargest(int(detail))
    if name == "k-largest" or not detail:
        raise ValueError(
            f"--algebra must be sum, max, min, product, k-largest:K or MODULE:NAME, not {options.algebra!r}"
        )
    sys.path.append(os.getcwd())
    module = importlib.import_module(name.removesuffix(".py"))
    if not hasattr(module, detail):
        raise ValueError(f"the module {name} has no algebra called {detail}")
    algebra = getattr(module, detail)
    algebra = algebra() if isinstance(algebra, type) else algebra
    return directed(algebra, False)


def _table_options(options: Namespace) -> dict[str, Any]:
    chosen = {name: getattr(options, name) for name in ("layout", "decimal", "header", "encoding", "sheet")}
    delimiter = {"tab": "\t", "\\t": "\t", "space": " "}.get(options.delimiter, options.delimiter)
    return chosen | {"delimiter": delimiter, "columns": options.columns and options.columns.split(",")}


def _digraph(options: Namespace) -> DiGraph:
    graph = read(options.file, directed=True, **_table_options(options))
    if not isinstance(graph, DiGraph):
        raise ValueError(f"{options.file}: its rows and columns are different nodes, so it is no directed graph")
    return graph


def _arborescence(options: Namespace, algebra: Group) -> Any:
    from arborescence import maximum_arborescence, minimum_arborescence

    graph, root = _digraph(options), options.root
    if root is not None and root.isdecimal() and graph.nodes and isinstance(graph.nodes[0], int):
        root = int(root)
    if options.reachable and root is None:
        raise ValueError("--reachable needs a --root to reach from")
    solve = maximum_arborescence if options.maximize else minimum_arborescence
    return solve(graph, root, reachable=options.reachable, algebra=algebra)


def _branching(options: Namespace, algebra: Group) -> Any:
    from arborescence import maximum_branching, minimum_branching

    solve = maximum_branching if options.maximize else minimum_branching
    return solve(_digraph(options), size=options.size, algebra=algebra)


def _matching(options: Namespace, algebra: Group) -> Any:
    from matching import degree_constrained_subgraph, maximum_matching, minimum_matching

    if not (options.maximize or options.cardinality or options.degree):
        raise ValueError("--minimize needs --cardinality (perfect, maximum or any) or --degree")
    graph = read(options.file, directed=False, bipartite=options.bipartite, **_table_options(options))
    if options.degree:
        return degree_constrained_subgraph(graph, Between(*options.degree), maximize=options.maximize, algebra=algebra)
    solve = maximum_matching if options.maximize else minimum_matching
    return solve(graph, cardinality=options.cardinality or "any", algebra=algebra)


def _assignment(options: Namespace, algebra: Group) -> Any:
    from matching import assignment

    graph = read(options.file, directed=True, bipartite=True, **_table_options(options))
    return assignment(graph, maximize=options.maximize, partial=options.partial, algebra=algebra)


def _transport(options: Namespace, algebra: Group) -> Any:
    from transport import Quadratic, solve_transport

    supply, demand, costs, lower, upper = read_transport(
        options.file, options.supply, options.demand, **_table_options(options)
    )
    return solve_transport(
        Between(0, supply) if options.supply_at_most else supply,
        demand,
        costs if options.quadratic is None else Quadratic(options.quadratic, costs),
        lower=lower,
        upper=upper,
        partial=options.partial,
        algebra=Reversed(algebra) if options.maximize else algebra,
    )


_COMMANDS = {
    "arborescence": _arborescence,
    "branching": _branching,
    "matching": _matching,
    "assignment": _assignment,
    "transport": _transport,
}


def _check_targets(options: Namespace) -> None:
    """Before the work is done, refuse what could not be saved, or would overwrite the input."""
    inputs = [getattr(options, name, None) for name in ("file", "supply", "demand")]
    for target in filter(None, (options.output, options.plot)):
        if not os.path.isdir(os.path.dirname(target) or "."):
            raise ValueError(f"{target}: its folder does not exist")
        if os.path.isfile(target) and any(x and os.path.isfile(x) and os.path.samefile(x, target) for x in inputs):
            raise ValueError(f"{target} is an input, and would be overwritten")
    if options.plot:
        from edmonds._plots import picture_format

        picture_format(options.plot)


def run(options: Namespace) -> None:
    _check_targets(options)
    bar = ProgressBar()
    try:
        with progress(bar):
            result = _COMMANDS[options.command](options, cast(Group, _algebra(options)))
            verified = (result.certificate is not None) if options.verify else None
            if verified:
                result.verify()
    finally:
        bar.clear()
    noun = "subgraph" if getattr(options, "degree", None) else options.command
    title = f"{'maximum' if options.maximize else 'minimum'} {noun}"
    if options.output:
        from edmonds._saving import write_csv

        write_csv(result, options.output)
    if options.plot:
        from edmonds._plots import plot

        plot(result, options.plot, title=title)
    _report.show(_report.as_json(result, verified) if options.json else _report.summary(result, title, verified))
