"""The problem that each command poses, and the flags that mend it when it has no solution."""

import contextlib
from argparse import Namespace
from collections.abc import Callable, Iterator, Sequence
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np
from attrs import define, evolve

from algebra import Reversed
from algebra._numeric import Array
from algebra._shared import Group
from costgraph import Between, Bipartite, DiGraph, Graph, Infeasible
from costgraph._shared import AnyGraph, Solution, node_bounds
from costgraph._tables import Reading, Role
from edmonds._files.amounts import total_of
from edmonds._files.formats import Options, loaded, reading_in
from edmonds._files.networks import load_flow
from edmonds._files.points import load_points, load_shipping
from edmonds._files.shipping import TransportProblem, load_transport
from edmonds._report import LeftOut

if TYPE_CHECKING:
    from edmonds.objectives import Optimum

Results: TypeAlias = Sequence["Solution | Optimum"]  # one, or the corners of a trade-off
Solved: TypeAlias = tuple[Results, Callable[[Any], LeftOut]]  # and what a solver's result leaves out


@define
class Task:
    """What a command was asked, and how its file was then read."""

    options: Namespace
    algebra: Group
    say: Callable[[object], None]
    reading: Reading | None = None

    def table_options(self) -> Options:
        given = self.options
        chosen = {name: getattr(given, name) for name in ("layout", "decimal", "header", "encoding", "sheet")}
        delimiter = {"tab": "\t", "\\t": "\t", "space": " "}.get(given.delimiter, given.delimiter)
        return Options(columns=given.columns and given.columns.split(","), delimiter=delimiter, **chosen)

    def note(self, reading: Reading | None) -> None:
        """Said before solving, since a misreading may be why there is no solution."""
        self.reading = reading
        if reading is not None:
            self.say(reading)

    def graph(self, *, directed: bool, bipartite: bool = False, capacities: bool = False) -> AnyGraph:
        given, table = self.options, self.table_options()
        if given.points:
            graph, reading = load_points(given.files, table, given.metric, directed=directed, capacities=capacities)
        else:
            with loaded(given.file, table) as source:
                graph, reading = reading_in(
                    source, table, directed=directed, bipartite=bipartite, capacities=capacities
                )
        self.note(reading)
        return graph

    def transport(self) -> tuple[TransportProblem, Any]:
        """The problem, and the unit of its amounts."""
        given, table = self.options, self.table_options()
        if not given.points:
            problem, reading = load_transport(given.file, given.supply, given.demand, table)
            self.note(reading)
            return problem, given.unit
        problem, reading, shares, unit = load_shipping(given.files, (given.supply, given.demand), table, given.metric)
        self.note(reading)
        if shares:
            each = " and ".join(f"each {name} is {share}" for name, share in shares.items())
            self.say(f"no column gives the {' or the '.join(shares)}, so {each}")
        return problem, given.unit or unit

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

    def signed_algebra(self) -> Any:
        """For `solve_transport` and `solve_flow`, which only minimise."""
        return Reversed(self.algebra) if self.options.maximize else self.algebra


def _width(graph: Any) -> int:
    """Of costs that are tuples, and otherwise 0."""
    costs = getattr(graph, "costs", None)
    first = costs.flat[:1].tolist() if isinstance(costs, np.ndarray) else []
    return len(first[0]) if first and isinstance(first[0], tuple) else 0


@contextlib.contextmanager
def _suggesting(*remedies: str | bool | None) -> Iterator[None]:
    """Add the remedies that apply, which are the strings, to the message of `Infeasible`."""
    try:
        yield
    except Infeasible as error:
        raise Infeasible("; ".join([str(error), *(x for x in remedies if isinstance(x, str))]), error.nodes) from None


def _others(labels: Sequence[Any], used: Array) -> list[Any]:
    return [labels[node] for node in np.setdiff1d(np.arange(len(labels)), used).tolist()]


def _digraph(task: Task) -> DiGraph:
    graph = task.graph(directed=not task.options.undirected)
    if isinstance(graph, Bipartite):
        raise ValueError(f"{task.options.file}: its rows and columns are different nodes, so it is no directed graph")
    return _both_ways(graph) if isinstance(graph, Graph) or task.options.undirected else graph


def _both_ways(graph: Graph | DiGraph) -> DiGraph:
    nodes = graph.nodes
    same = DiGraph(
        tail_labels=nodes, head_labels=nodes, costs=graph.costs, absent=graph.absent, coordinates=graph.coordinates
    )
    if isinstance(graph, Graph) and graph.tails is None:  # its matrix is symmetric already
        return same
    ids = graph.edge_ids
    ends = np.stack(graph.ends(ids), axis=1).astype(np.int32)
    costs = np.repeat(graph.costs.ravel()[ids], 2)
    return evolve(same, tails=ends.ravel(), heads=ends[:, ::-1].ravel(), costs=costs, absent=None)


def _arborescence(task: Task) -> Solved:
    from arborescence import maximum_arborescence, minimum_arborescence

    options, root = task.options, task.options.root
    if options.reachable and root is None:
        raise ValueError("--reachable needs a --root to reach from")
    graph = _digraph(task)
    if root is not None and root.isdecimal() and graph.nodes and isinstance(graph.nodes[0], int):
        root = int(root)
    solve = maximum_arborescence if options.maximize else minimum_arborescence
    with _suggesting(
        not options.undirected and "if links run both ways, add --undirected",
        f"to span only what the root reaches, add {'--root and ' * (root is None)}--reachable",
    ):
        trees = task.solved(lambda x: solve(x, root, reachable=options.reachable, algebra=task.algebra), graph)
    if not options.reachable:
        return trees, lambda _: {}
    return trees, lambda tree: {
        "unreached": [x for x in _others(graph.nodes, graph.ends(tree.edge_ids)[1]) if x != tree.root]
    }


def _branching(task: Task) -> Solved:
    from arborescence import maximum_branching, minimum_branching

    solve = maximum_branching if task.options.maximize else minimum_branching
    with _suggesting("for as many edges as can be, use --size maximum"):
        return task.solved(
            lambda x: solve(x, size=task.options.size, algebra=task.algebra), _digraph(task)
        ), lambda _: {}


def _matching(task: Task) -> Solved:
    from matching import degree_constrained_subgraph, maximum_matching, minimum_matching

    options, algebra = task.options, task.algebra
    if not (options.maximize or options.cardinality or options.degree):
        flag = "--objective" if options.objective else "--minimize"
        raise ValueError(f"{flag} needs --cardinality (perfect, maximum or any) or --degree")
    graph = task.graph(directed=False, bipartite=options.bipartite)
    if options.degree:
        with _suggesting(f"to allow fewer edges, use --degree 0:{options.degree[1]}"):
            degrees = Between(*options.degree)
            return task.solved(
                lambda x: degree_constrained_subgraph(x, degrees, maximize=options.maximize, algebra=algebra), graph
            ), lambda _: {}
    solve = maximum_matching if options.maximize else minimum_matching
    with _suggesting("to pair as many as can be, use --cardinality maximum"):
        found = task.solved(lambda x: solve(x, cardinality=options.cardinality or "any", algebra=algebra), graph)
    return found, lambda pairs: {"unmatched": pairs.unmatched}


def _assignment(task: Task) -> Solved:
    from matching import assignment

    options = task.options
    if options.limit is not None and (options.partial or options.capacity is not None):
        raise ValueError(f"--limit cannot be combined with {'--partial' if options.partial else '--capacity'}")
    graph: Any = task.graph(directed=True, bipartite=True, capacities=options.capacity == "row")
    of_columns = task.reading and (task.reading.second or task.reading)
    if options.capacity is None and of_columns and any("capacit" in x.casefold() for x in of_columns.left_out):
        task.say("each column takes one row; to use the table's capacities, add --capacity row")

    def solve(graph: Any) -> Solution:
        if options.capacity is not None:
            return _within_capacities(task, graph)
        return assignment(
            graph, maximize=options.maximize, partial=options.partial, limit=options.limit, algebra=task.algebra
        )

    def left_out(pairs: Solution) -> LeftOut:
        rows, columns = pairs.graph.ends(pairs.edge_ids)
        return {
            "unmatched_rows": _others(graph.tail_labels, rows),
            "unmatched_columns": _others(graph.head_labels, columns),
        }

    with _suggesting(
        "to pair as many as can be, add --partial",
        options.capacity is None and "if a column may take several rows, add --capacity",
    ):
        return task.solved(solve, graph), left_out


def _within_capacities(task: Task, graph: AnyGraph) -> Solution:
    """A place for every row; or, as in any assignment, a row for every place if those are fewer."""
    from matching import degree_constrained_subgraph
    from transport import solve_transport

    options, wanted = task.options, task.options.capacity
    if not isinstance(graph, Bipartite):
        raise ValueError(f"{options.file}: --capacity needs a table of costs from rows to columns")
    if wanted == "row" and not (wanted := task.reading and task.reading.capacities):
        part = "column" if options.points else "row"
        raise ValueError(
            f"{options.files[-1]} has no {part} of capacities; add one called Capacity, or give --capacity N"
        )
    places = node_bounds(wanted, graph.columns, "capacity")[1]
    if options.partial:
        return solve_transport([1] * len(graph.rows), places, graph, partial=True, algebra=task.signed_algebra())
    degrees = (1, Between(0, places)) if total_of(places) >= len(graph.rows) else (Between(0, 1), places)
    return degree_constrained_subgraph(graph, degrees, maximize=options.maximize, algebra=task.algebra)


def _transport(task: Task) -> Solved:
    from transport import Quadratic, solve_transport

    options = task.options
    (supply, demand, costs, lower, upper), unit = task.transport()
    surplus = total_of(supply) - total_of(demand)

    def solve(costs: Any) -> Solution:
        return solve_transport(
            Between(0, supply) if options.supply_at_most else supply,
            Between(0, demand) if options.demand_at_most else demand,
            costs if options.quadratic is None else Quadratic(options.quadratic, costs),
            lower=lower,
            upper=upper,
            partial=options.partial,
            unit=unit,
            algebra=task.signed_algebra(),
        )

    with _suggesting(_remedy_for_transport(options, surplus)):
        plans = task.solved(solve, costs)
    if options.supply_at_most and options.demand_at_most and not (options.partial or len(plans[0].edge_ids)):
        task.say("with both sides at most, nothing has to be shipped; to ship as much as can be, use --partial")
    return plans, lambda plan: {"unused_supply": plan.unused_supply, "unmet_demand": plan.unmet_demand}


def _flow(task: Task) -> Solved:
    from transport import Quadratic, solve_flow

    options = task.options
    limits: dict[Role, str | None] = {"lower": options.lower, "upper": options.capacity}
    (graph, supply, lower, upper), reading = load_flow(options.file, options.supply, task.table_options(), limits)
    task.note(reading)
    if not supply and reading is not None:
        task.say("no node has a supply or a demand, so flow can only go round in circles; give them with --supply")
    ranges = {
        node: Between(min(x, 0), max(x, 0))
        for node, x in supply.items()
        if (options.supply_at_most if x > 0 else options.demand_at_most)
    }
    only_supplies = min(supply.values(), default=-1) >= 0 and "in the supply file, a demand is a negative amount"

    def solve(graph: Any) -> Solution:
        return solve_flow(
            graph,
            supply | ranges,
            lower=lower,
            upper=upper,
            costs=None if options.quadratic is None else Quadratic(options.quadratic, graph.costs),
            partial=options.partial,
            unit=options.unit,
            algebra=task.signed_algebra(),
        )

    def left_out(flow: Solution) -> LeftOut:
        left = dict(supply)
        if ranges or options.partial:
            for tail, head, amount in flow.edges:
                left[tail] = left.get(tail, 0) - amount
                left[head] = left.get(head, 0) + amount
        else:
            left.clear()
        return {
            "unused_supply": {node: x for node, x in left.items() if x > 0},
            "unmet_demand": {node: -x for node, x in left.items() if x < 0},
        }

    with _suggesting(only_supplies or _remedy_for_transport(options, total_of(supply))):
        return task.solved(solve, graph), left_out


def _remedy_for_transport(options: Namespace, surplus: float) -> str | None:
    if options.partial:
        return None
    if surplus > 0 and not options.supply_at_most:
        return f"to leave supply unused, use --supply-at-most{' instead' * options.demand_at_most}"
    if surplus < 0 and not options.demand_at_most:
        return f"to leave demand unmet, use --demand-at-most{' instead' * options.supply_at_most}"
    return "to ship as much as can be, add --partial"


COMMANDS: dict[str, Callable[[Task], Solved]] = {
    "arborescence": _arborescence,
    "branching": _branching,
    "matching": _matching,
    "assignment": _assignment,
    "transport": _transport,
    "flow": _flow,
}
