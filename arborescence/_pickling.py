"""The stored forms of this package's results. Their problems are posed again on first use."""

from typing import Any

import numpy as np

from _edmonds_pickles import Form, store
from algebra._bridge import NONE
from algebra._columns import Array
from algebra._protocols import Algebra
from arborescence._forest import Forest
from arborescence._problem import Problem, Size, pose
from arborescence._results import BottleneckArborescence, Branching, SpanningForest
from arborescence._roots import RootCosts
from costgraph._pickling import answer, forbidden_in, network_without


def _save_branching(tree: Branching) -> Form:
    """A required edge is stored as its forbidden rivals and a head that may be no root.

    ``sets`` are the nested sets of the certificate: each one's parent, whether no edge enters it, and its dual.
    """
    problem, forest = tree._problem, tree._forest and tree._forest.restored()
    return answer(tree) | {
        "algebra": problem.algebra,
        "forbidden": forbidden_in(problem.network),
        "may_root": problem.may_root,
        "roots": tree._roots,
        "roots_given": problem.roots is not None,
        "size": problem.size,
        "reachable": problem.reachable,
        "sets": forest and (forest.parents, forest.edges == NONE, forest.keys),
    }


def _load_branching(
    tree: Any,
    algebra: Algebra,
    forbidden: Array | None,
    may_root: Array,
    roots_given: bool,
    size: Size,
    reachable: bool,
    sets: tuple[Array, Array, Array] | None,
    **rest: Any,
) -> None:
    def problem() -> Problem:
        roots = np.isin(np.arange(len(may_root)), rest["roots"]) if roots_given else None
        return Problem(network_without(forbidden, rest["graph"], algebra), algebra, may_root, roots, size, reachable)

    forest = sets and Forest(sets[0], np.where(sets[1], NONE, 0), sets[2])  # duals do not ask which edge enters
    tree.__init__(**rest, problem=problem, forest=forest)


def _save_root_costs(costs: RootCosts) -> Form:
    """Pickle adds the items."""
    return {"graph": costs._problem.network.graph, "algebra": costs._problem.algebra}


def _load_root_costs(costs: RootCosts, graph: Any, algebra: Algebra) -> None:
    costs._problem = pose(graph, algebra)


store(Branching, _save_branching, _load_branching)
store(BottleneckArborescence, lambda tree: _save_branching(tree) | {"first": tree._first}, _load_branching)
store(SpanningForest, lambda x: answer(x) | {"directed": x._directed, "ids": x._ids}, SpanningForest.__init__)
store(RootCosts, _save_root_costs, _load_root_costs)
