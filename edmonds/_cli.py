"""The command line. Nothing heavy is imported until there is something to solve."""

import argparse
import os
import re
import sys
import warnings
from collections.abc import Sequence
from datetime import timedelta
from pathlib import Path
from typing import Any, NoReturn

SOLVED, INFEASIBLE, BAD_INPUT, UNBOUNDED, INTERRUPTED = 0, 1, 2, 3, 130
_OBJECTIVES = "bottleneck-then-sum, least-range, least-top-sum:K, least-ratio or trade-offs"
_ROLES = ("tail", "head", "cost", "lower", "upper", "supply", "demand", "throughput", "capacity", "name")
_METRICS = ("euclidean", "sqeuclidean", "cityblock", "chebyshev", "cosine", "haversine")
_EXAMPLES = {
    "arborescence": "links.csv --root Depot --undirected",
    "branching": "links.csv --size 3",
    "matching": "pairs.csv --use cost=Score --cardinality perfect",
    "assignment": "choices.xlsx --capacity 3:5 --output groups.xlsx",
    "transport": "costs.csv --supply stock.csv --demand orders.csv",
    "flow": "plan.xlsx:Lanes --supply plan.xlsx:Sites --output answer.xlsx",
    "max-flow": "pipes.csv --source Well --sink Town",
    "compile": "",
}


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(BAD_INPUT, f"{self.prog}: {message}; see --help\n")


class _Version(argparse.Action):
    def __call__(self, parser: argparse.ArgumentParser, *_: object, **__: object) -> NoReturn:
        from importlib.metadata import version  # slow to import, so only on request

        print("edmonds", version("edmonds"))
        parser.exit()


class _File(argparse.Action):
    """Files count in the order in which they stand, whether before `--points`, as its value, or after it."""

    def __call__(self, _: argparse.ArgumentParser, options: argparse.Namespace, path: Any, flag: Any = None) -> None:
        options.files = [*options.files, *([] if path is None else [path])]
        options.points |= flag is not None


class _Use(argparse.Action):
    def __call__(self, _: argparse.ArgumentParser, options: argparse.Namespace, text: Any, flag: Any = None) -> None:
        role, heading = text.partition("=")[::2]
        role = role.strip().casefold()
        if role not in _ROLES or not heading.strip():
            raise argparse.ArgumentError(self, f"expected ROLE=HEADING with one of {', '.join(_ROLES)}, not {text!r}")
        if role in options.use:
            raise argparse.ArgumentError(self, f"{role} is given twice, as {options.use[role]!r} and {heading!r}")
        options.use = options.use | {role: heading}


def _subparser(commands: Any, name: str, summary: str, more: str = "") -> Any:
    return commands.add_parser(
        name,
        help=summary,
        description=f"{summary.capitalize()}{more}.",
        epilog=f"example:\n  edmonds {name} {_EXAMPLES[name]}".rstrip(),
        formatter_class=argparse.RawDescriptionHelpFormatter,  # so that the example stays on one line
    )


def _order_options(problem: Any, maximize: bool) -> None:
    direction = problem.add_mutually_exclusive_group()
    for flag, value in (("--minimize", False), ("--maximize", True)):
        default = "the default" if value == maximize else None
        direction.add_argument(flag, dest="maximize", action="store_const", const=value, help=default)
    problem.add_argument(
        "--algebra", default="sum", metavar="A", help="sum (the default), max, min, product, k-largest:K or MODULE:NAME"
    )
    problem.add_argument("--objective", type=_objective, metavar="NAME", help=f"minimize instead {_OBJECTIVES}")


def _command(commands: Any, name: str, summary: str, maximize: bool | None, sets: Sequence[int] = ()) -> Any:
    """A subcommand with the options that all share, for so many ``sets`` of points. Gives the group for its own.

    ``maximize`` is the default direction, or None if the problem has no costs.
    """
    parser = _subparser(commands, name, summary)
    parser.set_defaults(files=[], points=False, metric=None, sets=sets, refuse=parser.error)
    files = {
        "FILE": "the problem; FILE:SHEET is a sheet of a workbook, and - is standard input",
        "[SECOND]": "with --points, the points of the other side",
    }
    for word, meaning in list(files.items())[: max(sets, default=1)]:
        # Not nargs="?", which would be spent on nothing if a flag stood between the files.
        parser.add_argument("file", metavar=word, action=_File, help=meaning).required = False
    problem = parser.add_argument_group("problem")
    parser.set_defaults(maximizes=maximize)
    if maximize is None:
        parser.set_defaults(maximize=True, algebra="sum", objective=None)
    else:
        _order_options(problem, maximize)
    if sets:
        points = parser.add_argument_group("points")
        meaning = "FILE has names and coordinates" + "; a second such file is the other side" * (2 in sets)
        points.add_argument("--points", action=_File, nargs="?", default=False, metavar="FILE", help=meaning)
        points.add_argument(
            "--metric",
            choices=_METRICS,
            metavar="NAME",
            help=f"{', '.join(_METRICS)}; by default the last for latitude and longitude",
        )
    table = parser.add_argument_group("tables")
    meaning = "by name or number; several costs make a tuple" + "; for points, NAME,X,Y" * bool(sets)
    table.add_argument("--columns", metavar="TAIL,HEAD,COST", help=meaning)
    meaning = f"give a column or a margin its role: {', '.join(_ROLES)}; repeatable"
    table.add_argument("--use", action=_Use, default={}, metavar="ROLE=HEADING", help=meaning)
    meaning = "leave out a column or a row; repeatable"
    table.add_argument("--ignore", action="append", default=[], metavar="HEADING", help=meaning)
    table.add_argument("--strict", action="store_true", help="refuse a table about which there is any doubt")
    meaning = "an edge on each line, a cost in each cell, or on each line a person's choices in order"
    table.add_argument("--layout", choices=["edges", "matrix", "choices"], help=meaning)
    table.add_argument("--delimiter", metavar="CHAR", help="what separates the cells: a character, tab or space")
    table.add_argument("--decimal", choices=[".", ","], metavar="MARK", help="the decimal mark: . or ,")
    table.add_argument("--header", action=argparse.BooleanOptionalAction, help="whether the table has one")
    table.add_argument("--encoding", metavar="NAME", help="if not UTF-8, UTF-16 or Windows-1252")
    table.add_argument("--sheet", metavar="NAME", help="of a workbook; by default the first with data")
    output = parser.add_argument_group("output")
    output.add_argument("--json", action="store_true", help="print one object with cost and edges")
    output.add_argument("--output", metavar="FILE", help="write the edges as CSV or .xlsx; - is standard output")
    output.add_argument("--plot", metavar="PICTURE", help="also draw the result, as PNG or SVG")
    output.add_argument("--verify", action="store_true", help="check the certificate of optimality")
    parser.set_defaults(explain=False)
    if maximize is not None:
        meaning = "add the limits that bind, what more of each is worth, and each chosen edge's range of costs"
        output.add_argument("--explain", action="store_true", help=meaning)
    return problem


def _shipping_options(options: Any, route: str) -> None:
    options.add_argument("--supply-at-most", action="store_true", help="supplies are upper limits")
    options.add_argument("--demand-at-most", action="store_true", help="demands are upper limits")
    options.add_argument("--quadratic", type=_number, metavar="A", help=f"x units on {route} cost A*x*x more")
    rule = options.add_mutually_exclusive_group()
    rule.add_argument("--partial", action="store_true", help="ship as much as can be, if not all")
    rule.add_argument(
        "--total", type=_amount, metavar="AMOUNT", help="ship just this much; all amounts are then limits"
    )
    options.add_argument("--unit", type=_unit, metavar="AMOUNT", help="ship only multiples of this, such as 0.5")


def _parser() -> _Parser:
    parser = _Parser(
        prog="edmonds",
        description="Optimum arborescences, matchings, transport plans and flows under any cost algebra.",
        epilog="Exit status: 0 solved, 1 infeasible, 2 bad input, 3 unbounded.",
    )
    parser.add_argument("--version", action=_Version, nargs=0, help="print the version and exit")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")

    options = _command(commands, "arborescence", "the best directed spanning tree", maximize=False, sets=[1])
    options.add_argument("--root", metavar="NODE", help="by default the best one")
    options.add_argument("--reachable", action="store_true", help="span only what the root reaches")
    options.add_argument("--undirected", action="store_true", help="every link runs both ways")

    options = _command(commands, "branching", "the best directed forest", maximize=True, sets=[1])
    options.add_argument("--size", type=_size, metavar="N", help="the number of edges, or maximum; by default any")
    options.add_argument("--undirected", action="store_true", help="every link runs both ways")

    options = _command(commands, "matching", "the best pairs of nodes in a graph", maximize=True, sets=[1, 2])
    rule = options.add_mutually_exclusive_group()
    rule.add_argument("--cardinality", choices=["any", "maximum", "perfect"], help="any by default; needed to minimize")
    rule.add_argument("--degree", type=_degree, metavar="N", help="instead give each node N edges, or LOW:HIGH")
    options.add_argument("--bipartite", action="store_true", help="a table's first and second ends are different nodes")

    options = _command(commands, "assignment", "the best pairs of a row and a column", maximize=False, sets=[2])
    options.add_argument("--partial", action="store_true", help="pair as many as can be, if not all")
    options.add_argument("--limit", type=_cost, metavar="COST", help="make only the pairs that beat this cost, or H:MM")
    options.add_argument("--size", type=_count, metavar="N", help="make just N pairs")
    options.add_argument("--within", type=_cost, metavar="COST", help="forbid the pairs that are worse than this")
    options.add_argument(
        "--capacity",
        type=_capacity,
        nargs="?",
        const="row",
        metavar="N|LOW:HIGH|row|FILE",
        help="each column takes up to N rows, from LOW to HIGH, or as many as the table or another file says",
    )

    options = _command(commands, "transport", "the best amounts to ship from rows to columns", maximize=False, sets=[2])
    options.add_argument("--supply", metavar="FILE", help="the rows' amounts, if FILE has only costs")
    options.add_argument("--demand", metavar="FILE", help="the columns' amounts")
    _shipping_options(options, "a cell")

    options = _command(commands, "flow", "the best amounts to send through a network", maximize=False)
    options.add_argument("--supply", metavar="FILE", help="the sites, with their supply, demand and throughput")
    options.add_argument("--demand", metavar="FILE", help="the demands, if they have a file of their own")
    options.add_argument("--capacity", metavar="COLUMN", help="of the edges' upper limits, if its heading does not say")
    options.add_argument("--lower", metavar="COLUMN", help="of their lower limits")
    _shipping_options(options, "an edge")

    options = _command(commands, "max-flow", "the most that can go through a network, and its cut", maximize=None)
    for role in ("source", "sink"):
        meaning = "repeatable; by default that of a DIMACS file"
        options.add_argument(f"--{role}", action="append", default=[], metavar="NODE", help=meaning)
    options.add_argument("--capacity", metavar="COLUMN", help="of the edges' capacities, if its heading does not say")
    options.add_argument("--undirected", action="store_true", help="every link runs both ways")

    summary = "compile the solvers ahead of time, into the cache"
    _subparser(commands, "compile", summary, " that EDMONDS_CACHE names")
    return parser


def _number(text: str) -> int | float:
    try:
        return int(text) if text.removeprefix("-").isdecimal() else float(text)
    except ValueError:
        raise argparse.ArgumentTypeError(f"expected a number, not {text!r}") from None


def _cost(text: str) -> int | float | timedelta:
    if ":" not in text:
        return _number(text)
    if not (parts := re.fullmatch(r"([0-9]{1,9}):([0-5][0-9])(?::([0-5][0-9]))?", text)):
        raise argparse.ArgumentTypeError(f"expected a number, H:MM or H:MM:SS, not {text!r}")
    hours, minutes, seconds = map(int, parts.groups("0"))
    return timedelta(hours=hours, minutes=minutes, seconds=seconds)


def _objective(text: str) -> str:
    name = text.replace("_", "-")
    if not re.fullmatch("bottleneck-then-sum|least-range|least-top-sum:0*[1-9][0-9]*|least-ratio|trade-offs", name):
        raise argparse.ArgumentTypeError(f"expected {_OBJECTIVES}, not {text!r}")
    return name


def _amount(text: str, wanted: str = "a number, 0 or more") -> object:
    from decimal import Decimal

    if not re.fullmatch(r"[0-9]*\.?[0-9]+([eE][+-]?[0-9]{1,2})?", text):
        raise argparse.ArgumentTypeError(f"expected {wanted}, such as 0.5, not {text!r}")
    return int(amount) if (amount := Decimal(text)) == int(amount) else amount


def _unit(text: str) -> object:
    if not (unit := _amount(text, "a positive number")):
        raise argparse.ArgumentTypeError(f"expected a positive number, such as 0.5, not {text!r}")
    return unit


def _count(text: str) -> int:
    if not text.isdecimal():
        raise argparse.ArgumentTypeError(f"expected a number of pairs, not {text!r}")
    return int(text)


def _degree(text: str) -> tuple[int, int]:
    ends = text.split(":")
    if len(ends) > 2 or not all(end.isdecimal() for end in ends):
        raise argparse.ArgumentTypeError(f"expected a number of edges or LOW:HIGH, not {text!r}")
    return int(ends[0]), int(ends[-1])


def _size(text: str) -> int | str:
    if text != "maximum" and not text.isdecimal():
        raise argparse.ArgumentTypeError(f"expected a number of edges or maximum, not {text!r}")
    return text if text == "maximum" else int(text)


def _capacity(text: str) -> int | tuple[int, int] | str | Path:
    if text.casefold() in ("row", "capacity"):
        return "row"
    if text.isdecimal():
        return int(text)
    if ends := re.fullmatch("([0-9]+):([0-9]+)", text):
        low, high = map(int, ends.groups())
        if low > high:
            raise argparse.ArgumentTypeError(f"in LOW:HIGH, {low} is more than {high}")
        return low, high
    if re.fullmatch("-?[0-9.,:][0-9.,:-]*|", text) and not os.path.isfile(
        text
    ):  # a mistyped number, such as 2.5 or 3-5
        raise argparse.ArgumentTypeError(f"expected a whole number, LOW:HIGH, row or a file, not {text!r}")
    return Path(text)


def _check_files(options: argparse.Namespace) -> None:
    count = len(options.files)
    if not count:
        options.refuse("the following arguments are required: FILE")
    options.file = options.files[0]
    if not options.points:
        if count > 1 or options.metric:
            options.refuse(f"{'--metric' if options.metric else 'a second file'} needs --points")
    elif count not in options.sets:
        if count == 1:
            options.refuse("--points needs a second file for the other side; within one set, use edmonds matching")
        options.refuse(f"--points takes {'two files at most' if 2 in options.sets else 'one file'}, not {count}")
    elif options.layout:
        options.refuse("--points cannot be combined with --layout")
    elif count == 1 and getattr(options, "bipartite", False):
        options.refuse("--points needs a second file for --bipartite")


def _check_objective(options: argparse.Namespace) -> None:
    """An objective minimises, whatever the command does by default."""
    if options.objective:
        rivals = {"--maximize": options.maximize, "--algebra": options.algebra != "sum"}
        rivals["--quadratic"] = getattr(options, "quadratic", None) is not None
        rivals["--within"] = getattr(options, "within", None) is not None
        for flag in filter(rivals.get, rivals):
            options.refuse(f"--objective cannot be combined with {flag}")
    options.direction_given = options.maximize is not None
    if options.maximize is None:
        options.maximize = options.maximizes and not options.objective


def _say(message: object) -> None:
    erase = "\r\x1b[K" if sys.stderr.isatty() else ""  # a progress bar may be on this line
    print(f"{erase}edmonds:", " ".join(str(message).split("\n")), file=sys.stderr)


def main(arguments: Sequence[str] | None = None) -> int:
    options = _parser().parse_args(arguments)
    if options.command != "compile":
        _check_files(options)
        _check_objective(options)
    try:
        return _run(options)
    except KeyboardInterrupt:
        _say("interrupted")
        return INTERRUPTED


def start() -> NoReturn:
    status = main()
    if status == INTERRUPTED:  # without waiting for a compilation that is under way
        os._exit(status)
    sys.exit(status)


def _run(options: argparse.Namespace) -> int:
    import transport
    from costgraph import Infeasible

    sys.set_int_max_str_digits(0)  # exact products are long
    try:
        with warnings.catch_warnings():
            warnings.showwarning = lambda message, *_, **__: _say(message)
            if options.command == "compile":
                from edmonds._compiling import fill_cache

                fill_cache()
            else:
                from edmonds._running import run

                run(options, _say)
        sys.stdout.flush()
    except Infeasible as error:
        _say(f"infeasible: {error}")
        return INFEASIBLE
    except transport.Unbounded as error:
        _say(f"unbounded: {error}".replace("limit it with upper=", "give one of its edges a capacity"))
        return UNBOUNDED
    except BrokenPipeError:  # the reader has seen enough
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except OSError as error:
        _say(f"{error.filename}: {error.strerror}" if error.filename else error)
        return BAD_INPUT
    except Exception as error:  # a user's algebra may raise anything
        _say(error if isinstance(error, ValueError | TypeError | ImportError) else f"{type(error).__name__}: {error}")
        return BAD_INPUT
    return SOLVED
