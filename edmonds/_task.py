"""One command's reading of its files: the problem, the account of it, and the doubts."""

import contextlib
import math
from argparse import Namespace
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np
from attrs import define, field

from algebra._shared import Group
from costgraph import Bipartite, Infeasible
from costgraph._shared import AnyGraph, Solution, reworded
from costgraph._tables import GROUP_SIZES, Reading, has
from edmonds._files.amounts import listed
from edmonds._files.formats import Options, loaded, reading_in
from edmonds._files.groups import load_groups
from edmonds._files.points import load_points, load_shipping
from edmonds._files.shipping import TransportProblem, load_transport

if TYPE_CHECKING:
    from edmonds.objectives import Optimum

Results: TypeAlias = Sequence["Solution | Optimum"]  # one, or the corners of a trade-off


@define
class Task:
    """What a command was asked, and how its file was then read."""

    options: Namespace
    algebra: Group
    say: Callable[[object], None]
    reading: Reading | None = None
    doubts: list[str] = field(factory=list)
    bounds: dict[str, dict[Any, tuple[Any, Any]]] = field(factory=dict)  # the least and the most, by role and label
    edge_bounds: tuple[Any, Any] = (0, None)
    has_links: bool = False  # whether each edge of a tree's graph is one of a pair that share a cost
    with_sizes: Callable[[dict[Any, tuple[Any, Any]]], Solution] | None = None  # an assignment under other capacities
    table: Options = field(init=False)

    def __attrs_post_init__(self) -> None:
        given = self.options
        names = "layout", "decimal", "header", "encoding", "sheet", "use", "ignore", "strict"
        delimiter = {"tab": "\t", "\\t": "\t", "space": " "}.get(given.delimiter, given.delimiter)
        columns = given.columns and given.columns.split(",")
        self.table = Options.of(columns=columns, delimiter=delimiter, **{name: getattr(given, name) for name in names})

    def note(self, reading: Reading | None, *doubts: str) -> None:
        """Said before solving, since a misreading may be why there is no solution."""
        self.reading = reading
        self.table.directions.check()
        if reading is not None:
            self.say(reading)
            self.doubts = [*reading.doubts, *self._direction_doubts(reading), *doubts]
        self.table.directions.refuse(self.doubts)
        for doubt in self.doubts:
            self.say(f"doubt: {doubt}")

    def _direction_doubts(self, reading: Reading) -> list[str]:
        if self.options.direction_given or self.options.objective:
            return []
        is_gain, is_loss = (has(reading.caption, sense) for sense in ("score", "burden"))
        caption, remedy = (
            reading.caption.partition("the title ")[0].strip() or reading.caption,
            "add --maximize or --minimize",
        )
        if self.options.maximize:
            return [f"{caption!r} sounds like a cost, but is maximised; {remedy}"] * (is_loss and not is_gain)
        if is_gain and not is_loss:
            return [f"the numbers under {caption!r} sound like scores, but are minimised; {remedy}"]
        return [f"the cells are all 0 and 1, and 0 counts as the better; {remedy}"] * reading.is_binary

    def graph(self, *, directed: bool, bipartite: bool = False) -> AnyGraph:
        given = self.options
        if given.points:
            graph, reading = load_points(given.files, self.table, given.metric, directed=directed)
        else:
            with loaded(given.file, self.table) as source:
                graph, reading = reading_in(source, self.table, directed=directed, bipartite=bipartite)
        self.note(reading)
        return graph

    def groups(self) -> tuple[AnyGraph, dict[Any, tuple[Any, Any]] | None]:
        """The costs, and the least and the most rows for each column, unless each takes one."""
        given, doubts = self.options, []
        wanted = "row" if given.capacity is None and given.use.keys() & set(GROUP_SIZES) else given.capacity
        if given.points:
            graph, reading = load_points(
                given.files, self.table, given.metric, directed=True, capacities=wanted == "row"
            )
        else:
            sizes = wanted if isinstance(wanted, Path | None) else wanted == "row" or "lower" in given.use
            graph, reading = load_groups(given.file, False if given.limit is not None else sizes, self.table)
        found = reading.amounts if reading else {}
        if reading and reading.layout == "choices" and wanted is None and not found and graph.shape[0] > graph.shape[1]:
            doubts.append(
                "there are more people than things to choose, and each takes one; say how many with --capacity"
            )
        self.note(reading, *doubts)
        if wanted is None and not found:
            return graph, None
        if not isinstance(graph, Bipartite):
            raise ValueError(f"{given.file}: --capacity needs a table of costs from rows to columns")
        if not found and not isinstance(wanted, int | tuple):
            raise ValueError(
                f"{given.files[-1]} has no {'column' if given.points else 'row'} of capacities; add one called "
                "Capacity, name it with --use capacity=HEADING, or give --capacity N"
            )
        low, high = wanted if isinstance(wanted, tuple) else (0, wanted if isinstance(wanted, int) else math.inf)
        least, most = found.get("lower", {}), found.get("capacity", dict.fromkeys(graph.columns, high))
        for label in (label for label in graph.columns if label not in most):
            raise ValueError(f"the capacity of {label!r} is missing; for no limit, write unlimited")
        self.bounds["capacity"] = {
            x: (0 if (y := least.get(x, low)) == math.inf else y, most[x]) for x in graph.columns
        }
        return graph, self.bounds["capacity"]

    def bound(self, role: str, labels: Sequence[Any], amounts: Any, is_most: bool) -> None:
        pairs = amounts.items() if isinstance(amounts, dict) else zip(labels, listed(amounts))
        self.bounds[role] = {x: (0 if is_most or amount == math.inf else amount, amount) for x, amount in pairs}

    @contextlib.contextmanager
    def suggesting(self, *remedies: str | bool | None) -> Iterator[None]:
        """Add the remedies that apply, which are the strings, to `Infeasible`, unless a label looks misspelt."""
        try:
            yield
        except Infeasible as error:
            twins = [doubt.partition(",")[0] for doubt in self.doubts if "is read as another node" in doubt]
            advice = [f"{x}, so spell them alike" for x in twins] or [x for x in remedies if isinstance(x, str)]
            raise reworded(error, "; ".join([str(error), *advice])) from None

    def transport(self) -> tuple[TransportProblem, Any]:
        """The problem, and the unit of its amounts."""
        given, table = self.options, self.table
        if not given.points:
            problem, reading = load_transport(given.file, given.supply, given.demand, table)
            self.note(reading)
            return problem, given.unit
        problem, reading, shares, unit = load_shipping(given.files, (given.supply, given.demand), table, given.metric)
        self.note(reading)
        if shares:
            each = " and ".join(f"each {name} is {share}" for name, share in shares.items())
            self.say(f"no column gives the {' or the '.join(shares)}, so {each}")
        return problem, given.unit or (unit if given.total is None else None)

    def solved(self, solve: Callable[[Any], Solution], graph: Any) -> Results:
        if not self.options.objective:
            return [solve(graph)]
        from edmonds import objectives  # which imports every solver

        name, *k = self.options.objective.split(":")
        has_pairs, wants_pairs = _width(graph) == 2, name in ("least-ratio", "trade-offs")
        if wants_pairs and not has_pairs:
            raise ValueError(f"--objective {name} needs a list of edges with two costs, as in --columns TAIL,HEAD,A,B")
        if _width(graph) and not wants_pairs:
            raise ValueError(f"--objective {name} takes one cost an edge, as in --columns TAIL,HEAD,COST")
        found = getattr(objectives, name.replace("-", "_"))(solve, graph, *map(int, k))
        return found if isinstance(found, list) else [found]


def _width(graph: Any) -> int:
    """Of costs that are tuples, and otherwise 0."""
    costs = getattr(graph, "costs", None)
    first = costs.flat[:1].tolist() if isinstance(costs, np.ndarray) else []
    return len(first[0]) if first and isinstance(first[0], tuple) else 0
