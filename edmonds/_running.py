"""One run of the command: from its options, through the solver, to everything that it writes."""

import importlib
import os
import sys
from argparse import Namespace
from collections.abc import Callable
from pathlib import Path
from typing import Any, cast

from _edmonds_jit import progress
from algebra import KLargest, Lexicographic, Max, Min, Product, Sum
from algebra._shared import Algebra, Group, directed
from costgraph import Infeasible
from costgraph._shared import Solution
from edmonds import _report
from edmonds._commands import COMMANDS
from edmonds._cut_report import CutReport
from edmonds._explaining import check_explainable, explained
from edmonds._extras import extra
from edmonds._saving import is_workbook, write_csv, write_workbook
from edmonds._sheets import sheets
from edmonds._task import Task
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
    cost_columns = len(options.columns.split(",")) - 2 if options.columns and not options.points else 1
    if options.algebra == "sum" and cost_columns > 1 and not options.objective:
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


def _input_files(options: Namespace) -> list[str]:
    """Those that exist. A name that is no file may be FILE:SHEET."""
    names = [*options.files, *(getattr(options, name, None) for name in ("supply", "demand"))]
    if isinstance(capacity := getattr(options, "capacity", None), Path):
        names.append(str(capacity))
    paths = (name if os.path.isfile(name) else name.rpartition(":")[0] for name in names if name)
    return list(filter(os.path.isfile, paths))


def _check_targets(options: Namespace) -> None:
    """Before the work is done, refuse what could not be saved, or would overwrite the input."""
    if options.output == "-" and options.json:
        raise ValueError("--json and --output - would both write to standard output; give --output a file")
    for target in filter(None, (options.output != "-" and options.output, options.plot)):
        if not os.path.isdir(os.path.dirname(target) or "."):
            raise ValueError(f"{target}: its folder does not exist")
        if os.path.isfile(target) and any(os.path.samefile(path, target) for path in _input_files(options)):
            raise ValueError(f"{target} is an input, and would be overwritten")
    if options.output and is_workbook(options.output):
        extra("openpyxl", "xlsx")
    if options.plot:
        from edmonds._plots import picture_format

        picture_format(options.plot)


def _notation(task: Task) -> _report.Notation:
    """A total of costs has their unit and no more decimals than they have. A product or a user's cost need not."""
    options, reading = task.options, task.reading
    if options.points or options.command == "max-flow":
        return _report.Notation(digits=10)
    if reading is None or options.algebra.partition(":")[0] not in ("sum", "max", "min", "k-largest"):
        return _report.Notation()
    return _report.Notation(reading.decimals, reading.currency or "")


def run(options: Namespace, say: Callable[[object], None]) -> None:
    """``say`` puts a line on standard error."""
    _check_targets(options)
    task, bar = Task(options, cast(Group, _algebra(options)), say), ProgressBar()
    has_workbook, explanation = bool(options.output) and is_workbook(options.output), None
    if options.explain:
        check_explainable(options, task.algebra)
    try:
        with progress(bar):
            results, left_out = COMMANDS[options.command](task)
            verified = (
                all(not isinstance(x, Solution) or x.certificate is not None for x in results)
                if options.verify
                else None
            )
            for result in results if verified else ():
                result.verify()
            if options.explain:
                explanation = explained(results[0], task, None if options.json or has_workbook else _report.SHOWN)
    except Infeasible as error:
        if options.json:
            _report.show(_report.refusal_as_json(error))
        raise
    finally:
        bar.clear()
    noun = "subgraph" if getattr(options, "degree", None) else options.command
    title = f"{'maximum' if options.maximize else 'minimum'} {noun}"
    has_amounts = noun in ("transport", "flow", "max-flow")
    title = title.replace(" flow", "-cost flow")  # a maximum flow is another problem
    facts = verified, task.reading, _notation(task), task.doubts
    report: Any
    drawn: Any = results if options.objective == "trade-offs" else results[0]
    if options.objective:
        from edmonds._objective_reports import report_on

        title = f"{noun} by {options.objective}"
        report = report_on(results, options.objective, title, has_amounts, left_out, *facts)
    elif noun == "max-flow":
        report = CutReport(results[0], title := "maximum flow", has_amounts, {}, *facts)
    else:
        report = _report.Report(results[0], title, has_amounts, left_out(results[0]), *facts)
    if has_workbook:
        write_workbook(sheets(report.table(), getattr(report, "corners", [report]), task, explanation), options.output)
    elif options.output:
        write_csv(report.table(), options.output)
    if options.plot:
        from edmonds._plots import plot

        plot(drawn, options.plot, title=title)
    more = [*explanation.lines(report.notation, report.link())] if explanation else []
    if options.output == "-":
        for line in (report.headline(), *report.remarks(), *more):
            say(line)
    elif not options.json:
        _report.show("\n".join([report.summary(), *more]))
    elif explanation:
        _report.show(
            _report.json_object(report.fields() | {"explanation": explanation.fields(report.notation)}, report)
        )
    else:
        _report.show(report.as_json())
