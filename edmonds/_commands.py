"""The problem that each command poses, and the flags that mend it when it has no solution.

`_task` reads the files, and gathers the doubts about them.
"""

import functools
import math
from argparse import Namespace
from collections.abc import Callable, Sequence
from decimal import Decimal
from typing import Any, TypeAlias

import numpy as np
from attrs import evolve

from algebra._numeric import Array
from costgraph import Between, Bipartite, DiGraph, Graph, Infeasible
from costgraph._shared import Solution, reworded
from costgraph._tables import Role, negated
from edmonds._files.amounts import total_of, with_open_ends
from edmonds._files.networks import load_flow
from edmonds._files.pipes import load_pipes
from edmonds._report import LeftOut
from edmonds._task import Results, Task

Solved: TypeAlias = tuple[Results, Callable[[Any], LeftOut]]  # and what a solver's result leaves out


def _others(labels: Sequence[Any], used: Array) -> list[Any]:
    return [labels[node] for node in np.setdiff1d(np.arange(len(labels)), used).tolist()]


def _digraph(task: Task) -> DiGraph:
    graph = task.graph(directed=not task.options.undirected)
    if isinstance(graph, Bipartite):
        raise ValueError(f"{task.options.file}: its rows and columns are different nodes, so it is no directed graph")
    task.has_links = isinstance(graph, Graph) or task.options.undirected or task.options.points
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


def _node(graph: DiGraph, text: str) -> Any:
    return int(text) if text.isdecimal() and graph.nodes and isinstance(graph.nodes[0], int) else text


def _arborescence(task: Task) -> Solved:
    from arborescence import maximum_arborescence, minimum_arborescence

    options = task.options
    if options.reachable and options.root is None:
        raise ValueError("--reachable needs a --root to reach from")
    graph = _digraph(task)
    root = options.root and _node(graph, options.root)
    solve = maximum_arborescence if options.maximize else minimum_arborescence
    with task.suggesting(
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

    graph = _digraph(task)
    solve = maximum_branching if task.options.maximize else minimum_branching
    with task.suggesting("for as many edges as can be, use --size maximum"):
        return task.solved(lambda x: solve(x, size=task.options.size, algebra=task.algebra), graph), lambda _: {}


def _matching(task: Task) -> Solved:
    from matching import degree_constrained_subgraph, maximum_matching, minimum_matching

    options, algebra = task.options, task.algebra
    if not (options.maximize or options.cardinality or options.degree):
        flag = "--objective" if options.objective else "--minimize"
        raise ValueError(f"{flag} needs --cardinality (perfect, maximum or any) or --degree")
    graph = task.graph(directed=False, bipartite=options.bipartite)
    if options.degree:
        with task.suggesting(f"to allow fewer edges, use --degree 0:{options.degree[1]}"):
            degrees = Between(*options.degree)
            return task.solved(
                lambda x: degree_constrained_subgraph(x, degrees, maximize=options.maximize, algebra=algebra), graph
            ), lambda _: {}
    solve = maximum_matching if options.maximize else minimum_matching
    with task.suggesting("to pair as many as can be, use --cardinality maximum"):
        found = task.solved(lambda x: solve(x, cardinality=options.cardinality or "any", algebra=algebra), graph)
    return found, lambda pairs: {"unmatched": pairs.unmatched}


def _assignment(task: Task) -> Solved:
    from matching import assignment

    options = task.options
    if options.limit is not None and (options.partial or options.capacity is not None):
        raise ValueError(f"--limit cannot be combined with {'--partial' if options.partial else '--capacity'}")
    if options.size is not None and (options.partial or options.limit is not None):
        raise ValueError(f"--size cannot be combined with {'--partial' if options.partial else '--limit'}")
    graph, sizes = task.groups()
    within = _like_costs(options.within, graph.costs)

    def solve(graph: Any, sizes: dict[Any, tuple[Any, Any]] | None = sizes) -> Solution:
        capacity = 1 if sizes is None else {label: Between(*ends) for label, ends in sizes.items()}
        rules = {"partial": options.partial, "limit": options.limit, "size": options.size, "within": within}
        try:
            return assignment(graph, maximize=options.maximize, algebra=task.algebra, capacity=capacity, **rules)
        except Infeasible as error:
            short = [f"{x!r} needs at least {y[0]}" for x in error.nodes if (y := (sizes or {}).get(x, (0,)))[0]][:6]
            if not short or not str(error).startswith("column"):
                raise
            raise reworded(error, f"{' and '.join(short)}, but too few can go there ({error})") from None

    task.with_sizes = functools.partial(solve, graph)

    def left_out(pairs: Solution) -> LeftOut:
        rows, columns = pairs.graph.ends(pairs.edge_ids)
        return {
            "unmatched_rows": _others(graph.tail_labels, rows),
            "unmatched_columns": _others(graph.head_labels, columns),
        }

    with task.suggesting(
        options.size is None
        and not options.partial
        and sum(low for low, _ in (sizes or {}).values()) <= graph.shape[0]
        and "to pair as many as can be, add --partial",
        sizes is None and "if a column may take several rows, add --capacity",
    ):
        return task.solved(solve, graph), left_out


def _like_costs(bound: Any, costs: Any) -> Any:
    """A bound that is written as a cost is must equal that cost, even where the file's numbers are no floats."""
    is_decimal = isinstance(costs, np.ndarray) and costs.dtype == object and Decimal in map(type, costs.flat)
    return Decimal(str(bound)) if is_decimal and isinstance(bound, float) else bound


def _transport(task: Task) -> Solved:
    from transport import Quadratic, solve_transport

    options = task.options
    (supply, demand, costs, lower, upper), unit = task.transport()
    surplus, task.edge_bounds = total_of(supply) - total_of(demand), (lower, upper)
    task.bound("supply", costs.rows, supply, options.supply_at_most or _are_limits(options))
    task.bound("demand", costs.columns, demand, options.demand_at_most or _are_limits(options))

    def solve(costs: Any) -> Solution:
        return solve_transport(
            Between(0, supply) if options.supply_at_most else with_open_ends(supply),
            Between(0, demand) if options.demand_at_most else with_open_ends(demand),
            costs if options.quadratic is None else Quadratic(options.quadratic, costs),
            lower=lower,
            upper=upper,
            partial=options.partial,
            unit=unit,
            algebra=task.algebra,
            total=options.total,
            maximize=options.maximize,
        )

    with task.suggesting(_remedy_for_transport(options, surplus)):
        plans = task.solved(solve, costs)
    if options.supply_at_most and options.demand_at_most and not (_are_limits(options) or len(plans[0].edge_ids)):
        task.say("with both sides at most, nothing has to be shipped; to ship as much as can be, use --partial")
    return plans, lambda plan: {"unused_supply": plan.unused_supply, "unmet_demand": plan.unmet_demand}


def _flow(task: Task) -> Solved:
    from transport import Quadratic, solve_flow

    options = task.options
    limits: dict[Role, str | None] = {"lower": options.lower, "upper": options.capacity}
    problem, reading = load_flow(options.file, (options.supply, options.demand), task.table, limits)
    graph, supply, lower, upper, throughput = problem
    task.note(
        reading,
        *["no node has a supply or a demand, so flow can only go round in circles; give them with --supply"]
        * (not supply),
    )
    task.edge_bounds = lower, upper
    task.bound("supply", (), {x: y for x, y in supply.items() if y > 0}, options.supply_at_most or _are_limits(options))
    task.bound(
        "demand",
        (),
        {x: negated(y) for x, y in supply.items() if y < 0},
        options.demand_at_most or _are_limits(options),
    )
    task.bound("throughput", (), throughput or {}, True)
    ranges = {
        node: Between(min(x, 0), max(x, 0))
        for node, x in supply.items()
        if (options.supply_at_most if x > 0 else options.demand_at_most) or abs(x) == math.inf
    }
    only_supplies = min(supply.values(), default=-1) >= 0 and "in the supply file, a demand is a negative amount"

    def solve(graph: Any) -> Solution:
        return solve_flow(
            graph,
            supply | ranges,
            lower=lower,
            upper=upper,
            throughput=throughput,
            costs=None if options.quadratic is None else Quadratic(options.quadratic, graph.costs),
            partial=options.partial,
            unit=options.unit,
            algebra=task.algebra,
            total=options.total,
            maximize=options.maximize,
        )

    def left_out(flow: Solution) -> LeftOut:
        left = {node: x for node, x in supply.items() if abs(x) < math.inf}
        if ranges or _are_limits(options):
            for tail, head, amount in flow.edges:
                for node, change in ((tail, -amount), (head, amount)):
                    if node in left:
                        left[node] += change
        else:
            left.clear()
        return {
            "unused_supply": {node: x for node, x in left.items() if x > 0},
            "unmet_demand": {node: -x for node, x in left.items() if x < 0},
        }

    with task.suggesting(only_supplies or _remedy_for_transport(options, total_of(supply))):
        return task.solved(solve, graph), left_out


def _max_flow(task: Task) -> Solved:
    from transport import max_flow

    options = task.options
    (graph, sources, sinks), reading = load_pipes(options.file, task.table, options.capacity)
    task.note(reading)
    graph = _both_ways(graph) if options.undirected else graph
    ends = [
        [_node(graph, x) for x in named] or own for named, own in ((options.source, sources), (options.sink, sinks))
    ]
    for nodes, role in zip(ends, ("source", "sink")):
        if not nodes:
            raise ValueError(f"{options.file} names no {role}; give one with --{role}")
    task.edge_bounds = 0, graph.costs
    return [max_flow(graph, *ends)], lambda _: {}


def _are_limits(options: Namespace) -> bool:
    """Whether all supplies and demands are upper limits."""
    return bool(options.partial or options.total is not None)


def _remedy_for_transport(options: Namespace, surplus: float) -> str | None:
    if _are_limits(options):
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
    "max-flow": _max_flow,
}
