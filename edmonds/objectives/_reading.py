"""How a caller's ``solve`` reads its graph, and whether it is a solver that the reductions can use."""

from collections.abc import Callable, Iterable, Mapping, Sized
from typing import Any, TypeAlias

import numpy as np

from algebra._shared import traits
from arborescence import BottleneckArborescence
from costgraph import CostError, Points
from costgraph._shared import Solution, Stored, as_graph, asked_of, at_costs, brief, is_frame, named_columns, untensored

Solver: TypeAlias = Callable[[Any], Solution]
NEEDS_PAIRS = "this objective needs a pair of numbers as the cost of each edge"


def solved(solve: Solver, graph: Any) -> Solution:
    if not callable(solve):
        raise TypeError(f"solve must be a function of the graph, such as matching.assignment, not {brief(solve)}")
    result = solve(graph)
    if not isinstance(result, Solution):
        raise TypeError(f"solve must return one result of a solver, not {brief(result)}")
    algebra = asked_of(result)[0]
    if not traits(algebra).least_sum or isinstance(result, BottleneckArborescence):
        if traits(algebra).descending:
            raise ValueError("solve maximises, but an objective needs one that minimises; for gains, negate the costs")
        order = "the bottleneck" if isinstance(result, BottleneckArborescence) else repr(algebra)
        raise ValueError(f"solve minimises {order}, but an objective needs one that minimises the default, Sum()")
    if "within" in asked_of(result)[1]:
        raise ValueError(
            "an objective changes the costs, so within= would lose its meaning; forbid those pairs instead"
        )
    if not getattr(result, "is_linear", True):
        raise ValueError("an objective needs one cost for each unit on an edge, and convex costs have none")
    return result


def with_pairs(solve: Solver, given: Any) -> tuple[Stored, Solution]:
    """The graph, and some solution. A sum takes no pairs, so the solver is shown the same input with zeros for them."""
    given, is_matrix, names = untensored(given), False, None
    if isinstance(given, Points) or hasattr(given, "tocoo"):
        raise CostError(f"{NEEDS_PAIRS}; make a graph of this, and give them to its with_costs")
    if isinstance(given, Stored):
        blank: Any = given.with_costs(np.zeros(given.costs.shape, int))
    elif hasattr(given, "is_multigraph"):
        blank = given.copy()
        for *_, attributes in blank.edges(data=True):
            attributes["weight"] = 0
    elif is_frame(given):
        names = named_columns(given)[0]
        if len(names) != 4:
            raise CostError(f"{NEEDS_PAIRS}: a frame has two ends and two costs, or see from_frame(columns=)")
        blank = given.select(names[:3]) if hasattr(given, "select") else given[names[:3]]
    elif hasattr(given, "__array__"):
        blank = np.zeros(np.shape(given)[:2], int)
    elif isinstance(given, Iterable) and not isinstance(given, Mapping | str | bytes):
        given = list(given)
        is_matrix = not all(isinstance(row, tuple | list) and len(row) == 3 for row in given)
        blank = (
            [[0] * len(row) if isinstance(row, Sized) else row for row in given]
            if is_matrix
            else [(*row[:2], 0) for row in given]
        )
    else:
        blank = _zeros(given)
    try:
        try:
            first = solved(solve, blank)
        except CostError:
            if not isinstance(given, list) or is_matrix:
                raise
            first, is_matrix = solved(solve, [[0] * 3 for _ in given]), True  # three columns look like triples
    except CostError as error:
        raise CostError(f"solve must minimise the default, Sum(), and is given one number an edge: {error}") from None
    kind: Any = type(first.graph)
    read = kind.from_frame(given, columns=names) if names else as_graph(kind, given, nested_is_matrix=is_matrix)
    if read.costs.shape != first.graph.costs.shape:
        raise CostError(NEEDS_PAIRS)
    return at_costs(first.graph, read.costs, read.absent), first


def _zeros(table: Any) -> Any:
    if not isinstance(table, Mapping):
        return 0 if isinstance(table, tuple | list) else table
    return {key: _zeros(value) for key, value in table.items()}
