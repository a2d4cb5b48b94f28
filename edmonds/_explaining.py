"""The questions that `--explain` asks of a result."""

import functools
from argparse import Namespace
from collections import Counter
from collections.abc import Callable, Iterator
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np
from attrs import evolve

from _edmonds_jit import announce
from algebra import Lexicographic, Product, Transformed
from algebra._shared import Algebra, directed, exact_decimals, sign_of_sum, subject, traits
from costgraph import Graph, Infeasible
from edmonds._explanation import Explanation, Limit, Range
from edmonds._task import Task

_TREES = "arborescence", "branching", "matching"  # whose every range takes a solve; the others' take a search
# The edges of the graph, times the solves or the searches that are spent on it. Either is some tens of seconds at most.
_SOLVED, _SEARCHED = 2 * 10**7, 2 * 10**8
_RATED = 3 * 10**9  # the same for the searches from full edges, which come all together or not at all
_LEAST_WORK = 2000  # edges that the smallest solve or search is as slow as


def check_explainable(options: Namespace, algebra: Algebra) -> None:
    if options.objective:
        raise ValueError("--explain cannot be combined with --objective, which has no rates or ranges")
    if getattr(options, "degree", None):
        raise ValueError("--explain cannot be combined with --degree")
    lifted = (Product, Transformed) if options.command in _TREES else Product
    if not (isinstance(subject(algebra), lifted) or _subtracts(algebra)):
        raise ValueError(f"--explain needs costs that can be subtracted, and --algebra {options.algebra} has none")


def _subtracts(algebra: Algebra) -> bool:
    if isinstance(inner := subject(algebra), Lexicographic):
        return all(map(_subtracts, inner.parts))
    return bool(sign_of_sum(algebra) or traits(algebra).subtracts)


def explained(result: Any, task: Task, wanted: int | None) -> Explanation:
    """With the ranges of so many of the first edges, or of all, as far as that takes no long time."""
    command, size = task.options.command, max(result.graph.costs.size, _LEAST_WORK)
    asked = _Links.of(result, task) if task.has_links else result
    try:
        is_unique = asked.is_unique()
    except ValueError as error:
        if not task.options.points:
            raise
        return Explanation(None, [], [], [f"not explained: {error}"])  # which should not cost the caller the answer
    notes: list[str] = []
    if not hasattr(result, "amounts"):
        limits = [*_of_sizes(result, task, _SOLVED // size, notes)]
    elif (count := _edges_at_limits(result, task)) * size <= _RATED:
        limits = [*_of_amounts(result)]
    else:
        limits = []
        notes.append(f"the problem is large, and {count} edges are at a limit, so the limits are not given")
    limits.sort(key=_best_first(directed(task.algebra, task.options.maximize)))
    ids = result.edge_ids[:wanted]
    if not getattr(result, "is_linear", True):
        ids = ids[:0]
        notes.append("no ranges: with --quadratic, an edge has no single cost")
    elif len(ids) > (most := max(1, (_SOLVED if command in _TREES else _SEARCHED) // size)):
        ids = ids[:most]
        notes.append(f"the problem is large, so ranges are given for only {most} of {len(result.edge_ids)} edges")
    ranges = []
    for edge, triple in zip(ids.tolist(), result.graph.triples(ids, result.graph.costs.take(ids))):
        ranges.append(Range(*triple, *asked.cost_range(triple[:2] if task.has_links else edge)))
        announce("ranges", len(ranges), len(ids))
    return Explanation(is_unique, limits, ranges, notes, len(result.edge_ids) - len(ids) if wanted and not notes else 0)


def _best_first(algebra: Algebra) -> Callable[[Limit], Any]:
    worth = functools.cmp_to_key(lambda x, y: -1 if algebra.less(x, y) else int(algebra.less(y, x)))
    return lambda limit: (2,) if limit.worth is None else (not limit.ships_more, worth(limit.worth))


def _edges_at_limits(result: Any, task: Task) -> int:
    """About as many as take a search each, throughputs among them."""
    count, ids = len(task.bounds.get("throughput", ())), result.edge_ids
    for bound in (np.asarray(x, object).ravel() for x in task.edge_bounds):
        limits = bound[ids] if bound.size == result.graph.costs.size else bound
        count += int(np.count_nonzero(limits == result.amounts))
    return count


def _of_amounts(result: Any) -> Iterator[Limit]:
    from transport._shared import binding

    is_plan = hasattr(type(result), "row_prices")
    prices = dict(
        zip(("supply", "demand"), (result.row_prices, result.column_prices) if is_plan else [result.prices] * 2)
    )
    graph = result.graph
    pairs = Counter(() if graph.tails is None else zip(graph.tails.tolist(), graph.heads.tolist()))
    for x in binding(result):
        has_parallels = x.edge_id is not None and pairs and pairs[graph.tails[x.edge_id], graph.heads[x.edge_id]] > 1
        cost = graph.costs[[x.edge_id]].tolist()[0] if has_parallels else None
        price = prices[x.kind][x.labels[0]] if x.kind in prices else None
        yield Limit(x.kind, x.labels, x.limit, x.worth, x.ships_more, price, cost)


def _of_sizes(result: Any, task: Task, most: int, notes: list[str]) -> Iterator[Limit]:
    """The sizes that an assignment's columns have reached. Each is raised by one, and the problem solved again."""
    sizes = task.bounds.get("capacity", {})
    if not (sizes and task.with_sizes):
        return
    taken = np.bincount(result.graph.ends(result.edge_ids)[1], minlength=len(sizes)).tolist()
    reached = [
        (x, count)
        for x, count in zip(result.graph.head_labels, taken)
        if count == sizes[x][1] or 0 < count == sizes[x][0]
    ]
    if len(reached) > most:
        notes.append(f"the problem is large, so only {most} of the {len(reached)} limits that bind are given")
    for done, (label, count) in enumerate(reached[:most]):
        announce("limits", done, len(reached[:most]))
        low, high = sizes[label]
        kind, raised = ("capacity", (low, high + 1)) if count == high else ("lower", (low + 1, high))
        try:
            other = task.with_sizes(sizes | {label: raised})
        except Infeasible:
            yield Limit(kind, (label,), count, None)
        else:
            worth = _difference(task.algebra, other.cost, result.cost)
            yield Limit(kind, (label,), count, worth, len(other.edge_ids) > len(result.edge_ids))


def _difference(algebra: Any, new: Any, old: Any) -> Any:
    if isinstance(algebra, Product):
        return new / old if isinstance(new, float) else Fraction(new) / Fraction(old)
    with exact_decimals():
        return algebra.subtract(new, old)


class _Links(NamedTuple):
    """A forest of links that run both ways. A link's cost moves in both, and a tree is the same from any root."""

    forest: Any
    pairs: set[frozenset[Any]]

    @classmethod
    def of(cls, tree: Any, task: Task) -> "_Links":
        from arborescence import minimum_spanning_forest

        arcs, algebra = tree.graph, directed(task.algebra, task.options.maximize)
        fields = {name: getattr(arcs, name) for name in ("costs", "tails", "heads", "absent")}
        if arcs.tails is not None:  # each is followed by its reverse
            fields = {name: None if x is None else x[::2] for name, x in fields.items()}
        links: Graph = Graph(tail_labels=arcs.nodes, head_labels=arcs.nodes, **fields)
        if getattr(task.options, "reachable", False) and len(tree.edge_ids) + 1 < len(arcs.nodes):
            tails, _ = links.ends(np.arange(links.costs.size))
            absent = ~np.isin(tails, arcs.ends(tree.edge_ids)).reshape(links.costs.shape)
            links = evolve(links, absent=absent if links.absent is None else absent | links.absent)
        forest = minimum_spanning_forest(links, size=getattr(task.options, "size", "maximum"), algebra=algebra)
        return cls(forest, {frozenset(edge[:2]) for edge in forest.edges})

    def is_unique(self) -> Any:
        return self.forest.is_unique()

    def cost_range(self, ends: tuple[Any, Any]) -> Any:
        """A link that this equally good forest lacks ties at its own cost, from the other side."""
        return self.forest.cost_range(ends)[:: 1 if frozenset(ends) in self.pairs else -1]
