"""Assignments: one, a ranking or a batch."""

import functools
import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from algebra._numeric import Array, column, item_at, objects, unboxed
from algebra._shared import SUM, Algebra, Solvable, directed, traits
from costgraph import Bipartite
from costgraph._shared import (
    LARGEST_INDEX,
    C,
    CostError,
    EdgeChoice,
    L,
    MatrixLike,
    Solution,
    Stored,
    as_graph,
    by_id,
    check_start,
    flag,
    forbids_any,
    has_function,
    lent,
    owned,
    plain_form,
    screen,
    whole_numbers,
)
from matching import _points as points
from matching._assign import batch, starts
from matching._assign.ranking import ranked
from matching._assign.result import Assignment, assignment_of, solve_assignment
from matching._assign.rules import masks_for
from matching._assign.sizes import assign_counted
from matching._assign.within import assign_within
from matching._paths import small
from matching._pose import capacities_of

_NO_EDGES: EdgeChoice = ()  # the defaults, which identity tells quickly even from an array of ids


def assignment(
    costs: MatrixLike[L, C],
    *,
    maximize: bool = False,
    partial: bool = False,
    limit: C | None = None,
    required: EdgeChoice = (),
    forbidden: EdgeChoice = (),
    algebra: Solvable[C] = SUM,
    size: int | None = None,
    within: C | None = None,
    capacity: Any = 1,
    start: Solution[Any, Any] | None = None,
) -> Assignment[L, C]:
    """The cheapest way to give each row its own column, or each column its own row if they are fewer.

    ``costs`` is a matrix, dense or sparse, or a `Bipartite` graph. If forbidden cells leave no such way,
    `Infeasible` names a set with too few partners, unless ``partial=True`` asks for as many pairs as can be.
    With a ``limit``, any row or column may stay unpaired, and the sum of (cost - limit) over the pairs is least.
    ``required`` and ``forbidden`` name pairs by edge id, as (row, column), or as triples from ``.edges``.

    ``size`` asks for just so many pairs. ``within`` forbids the pairs that cost more, or under ``maximize`` those that
    score less. ``capacity`` is the most rows that a column takes: a number, one for each column, or `Between`.
    ``start`` is an earlier result, matched by label. It may save time and change the choice among ties, and no more.

    >>> result = assignment([[4, 1, 3], [2, 0, 5], [3, 2, 2]])
    >>> result.cost, result.columns.tolist()
    (5, [1, 0, 2])
    """
    maximize, partial = flag(maximize, "maximize"), flag(partial, "partial")
    if start is not None:
        check_start(start)
    if limit is not None:
        if partial:
            raise ValueError("give either partial=True, for the most pairs, or a limit, for those that are worth it")
        partial, limit = _size_rule(limit, maximize)
    order = directed(algebra, maximize)
    is_counted = size is not None or type(capacity) is not int or capacity != 1
    if size is not None:
        size = _checked_size(size, partial, limit)
    has_rules = False
    if required is not _NO_EDGES or forbidden is not _NO_EDGES:
        has_rules = any([required := list(required), forbidden := list(forbidden)])
    if type(costs) is np.ndarray and not (has_rules or is_counted) and within is None:
        if (
            algebra is SUM
            and costs.ndim == 2
            and (start is None or costs.size < starts.WORTH_STARTING)
            and (result := _at_once(costs, order, maximize, partial, limit))
        ):
            return result
        if costs.ndim == 3 and costs.size <= LARGEST_INDEX and traits(algebra).least_sum:
            raise CostError(f"Sum() takes a matrix of numbers, not the shape {costs.shape}; for many, see assign_batch")
    search = None if has_rules or ((partial or size is not None) and within is None and has_function(costs)) else order
    graph = as_graph(Bipartite, costs, nested_is_matrix=True, search=search)
    places = capacities_of(capacity, graph.head_labels) if type(capacity) is not int or capacity != 1 else None
    if places and limit is not None:
        raise ValueError("a limit cannot be combined with a capacity; to forbid the dearer pairs, give within=")
    options: Any = {"partial": partial, "size": size, "capacity": capacity, "start": start}
    if within is not None and forbids_any(order, within := item_at(column([unboxed(within)]), 0)):
        options |= {"limit": limit, "maximize": maximize, "algebra": algebra}
        options |= {"required": required, "forbidden": forbidden}
        return assign_within(
            graph, order, within, functools.partial(assignment, **options), partial or limit is not None
        )
    if plain := plain_form(graph, order, limit):
        options |= {"limit": plain.limit, **by_id(graph, required, forbidden)}
        best = assignment(plain.graph, maximize=plain.maximize, algebra=plain.algebra, **options)
        return best._restated(graph, order, limit)
    if places or size is not None:
        request: dict[str, Any] = {"partial": partial, "limit": None, "size": size, "capacity": places}
        if has_rules:
            request |= zip(("forbidden", "paired"), masks_for(screen(graph, order), required, forbidden, True))
        return assign_counted(graph, order, request)
    masks = masks_for(screen(graph, order), required, forbidden) if has_rules else ()
    known = None if start is None else starts.usable(start, graph, order)
    if graph._distances:
        return points.assignment(graph, order, partial, limit, known)
    if known:
        return starts.assign_from(known, graph, order, partial, limit, *masks)
    return solve_assignment(graph, order, partial, limit, *masks)


def _checked_size(size: object, partial: bool, limit: object) -> int:
    if partial or limit is not None:
        raise ValueError("a size fixes the number of pairs, so it cannot be combined with partial=True or a limit")
    if isinstance(size, bool | np.bool_):
        raise ValueError(f"the size is {size}, but must be a whole number, 0 or more")
    return int(whole_numbers(objects([unboxed(size)]), lambda _: "the size")[0])


def _at_once(costs: Array, order: Algebra, maximize: bool, partial: bool, limit: Any) -> Assignment | None:
    """The first step of `solve_assignment`, before a graph is made: `as_graph` takes as long as a small solve."""
    if not small.is_small(*costs.shape) or isinstance(pairs := small.solve(costs, maximize, limit), int):
        return None
    graph: Stored = Bipartite._of_small_matrix(owned(costs, pairs[1].dtype))
    return assignment_of(graph, order, {"partial": partial, "limit": limit}, pairs)


def assigned_cells(costs: Array, maximize: bool) -> Array:
    """The `edge_ids` of a matrix's `assignment`, for a caller that has no use for the rest of a result."""
    if small.is_small(*costs.shape) and not isinstance(pairs := small.solve(costs, maximize, None), int):
        return pairs[0]
    return solve_assignment(as_graph(Bipartite, lent(costs)), directed(SUM, maximize)).edge_ids


def ranked_assignments(
    costs: MatrixLike[L, C], *, maximize: bool = False, limit: C | None = None, algebra: Solvable[C] = SUM
) -> Iterator[Assignment[L, C]]:
    """Every `assignment`, best first, lazily and without repeats. Raises `Infeasible` at once if there is none.

    With a ``limit``, every set of pairs comes, in the order of the sum of (cost - limit). Each result is certified as
    the best within its own family.

    >>> [result.cost for result in ranked_assignments([[4, 1, 3], [2, 0, 5], [3, 2, 2]])]
    [5, 6, 6, 7, 9, 11]
    """
    maximize = flag(maximize, "maximize")
    order, graph = directed(algebra, maximize), as_graph(Bipartite, costs, nested_is_matrix=True)
    partial, limit = _size_rule(limit, maximize)
    if plain := plain_form(graph, order, limit):
        return (x._restated(graph, order, limit) for x in ranked(plain.graph, plain.order, partial, plain.limit))
    return ranked(graph, order, partial, limit)


def _size_rule(limit: Any, maximize: bool) -> tuple[bool, Any]:
    """Whether the most pairs are wanted, as they are if every pair is worth an infinite limit, and any other limit.

    That is a Python number, or a copy of what the caller could write to.
    """
    if limit is not None and type(limit) not in (int, float):
        limit = item_at(column([unboxed(limit)]), 0)
    is_infinite = not isinstance(limit, np.generic) and limit == (-math.inf if maximize else math.inf)
    return (True, None) if is_infinite else (False, limit)


def assign_batch(
    costs: Any,
    *,
    shapes: Any = None,
    maximize: bool = False,
    limit: Any = None,
    threads: int | None = None,
    algebra: Solvable[Any] = SUM,
) -> Any:
    """Each row's column, or -1, in the `assignment` of each of many matrices of numbers.

    ``costs`` is a 3-D array, which gives an array of batch by rows, or a list of matrices, which gives a list of
    arrays. With ``shapes``, matrix k is ``costs[k, :rows, :columns]`` for its pair of numbers, and the padding may hold
    anything. A large batch is spread over ``threads``, by default one for each core.
    It is quick under `Sum`, and under an algebra that lifts to it.

    >>> assign_batch([[[1, 2], [2, 9]], [[7], [5]]])
    [array([1, 0]), array([-1,  0])]
    """
    maximize = flag(maximize, "maximize")
    partial, limit = _size_rule(limit, maximize)
    assign = functools.partial(assignment, maximize=maximize, partial=partial, limit=limit, algebra=algebra)
    return batch.solve(costs, shapes, directed(algebra, maximize), limit, threads, assign)
