"""A problem restated in plain numbers, and its answer in the caller's costs again. `algebra._plain` has the forms."""

import functools
from typing import Any, NamedTuple

import numpy as np
from attrs import evolve

from algebra import Max, Min, Reversed
from algebra._numeric import EXACT_IN_FLOAT, FLOAT, INT, Array, column, item_at, magnitude
from algebra._shared import (
    SUM,
    Algebra,
    BadCost,
    Costs,
    directed,
    lift_all,
    lifts_to_sum,
    may_be_converted,
    plain,
    screened,
    sign_of_sum,
    subject,
    traits,
)
from costgraph._errors import brief
from costgraph._named import EdgeChoice, Named
from costgraph._points.distances import Distances
from costgraph._points.metrics import Image, knots_up_to
from costgraph._screened import Network, bad_cost
from costgraph._storage import Stored

_WHOLE_KNOTS = 2**16  # distances, from 0 on, at which an order is tried too if they are all integers


class Plain(NamedTuple):
    """The arguments with which a solver calls itself again. A sum is given as its fast routes know it."""

    graph: Any
    algebra: Any
    maximize: bool
    limit: Any

    @property
    def order(self) -> Algebra:
        return directed(self.algebra, self.maximize)


def plain_form(graph: Stored, algebra: Algebra, limit: object = None, may_lift: bool = True) -> Plain | None:
    """None if the problem is plain already. Raises an error that names any edge with a bad cost."""
    if distances := graph._distances:
        return _on_points(graph, distances, algebra, limit)
    if not may_be_converted(algebra, graph.costs):
        return None
    try:
        has_diagonal = graph.tails is None and graph.has_loops
        costs, absent = screened(algebra, _without_diagonal(graph) if has_diagonal else graph.costs, graph.absent)
        if not costs.size or (absent is not None and absent.all()):
            return None
        found = plain(
            Costs(algebra, costs if limit is None else with_limit(algebra, costs.ravel(), limit, 1)), may_lift
        )
    except BadCost as bad:
        if bad.position == graph.costs.size:
            raise ValueError(f"the limit is {brief(limit)}: {bad.reason}") from None
        raise bad_cost(graph, _first_like(graph, bad)) from bad.__cause__
    if found is None:
        return None
    values = found.values.reshape(-1)
    graph = evolve(graph, costs=values[: costs.size].reshape(costs.shape), absent=absent, as_network=None)
    return _arguments(graph, found.algebra, None if limit is None else item_at(values, costs.size))


def _without_diagonal(graph: Stored) -> Array:
    """It may hold anything, so each of its cells gets the cost of a real one. Absent ones are not read."""
    costs, size = graph.costs.copy(), len(graph.costs)
    present = graph._present() if graph.absent is not None else None
    spare = min(1, costs.size - 1) if present is None else int(present.argmax())
    costs.reshape(-1)[:: size + 1] = costs.reshape(-1)[spare : spare + 1]
    return costs


def _first_like(graph: Stored, bad: BadCost) -> BadCost:
    """A place that is no edge held a copy of the first cost that is one."""
    if not (present := graph._present()).flat[bad.position]:
        bad.position = int(present.argmax())
    return bad


def _arguments(graph: Stored, algebra: Algebra, limit: object) -> Plain:
    sign = sign_of_sum(algebra)
    return Plain(graph, SUM if sign else algebra, sign < 0, limit)


def with_limit(algebra: Algebra, costs: Array, limit: object, count: int) -> Array:
    """A flat column of costs, and then the limit so many times. Raises unless it can be a limit under the algebra."""
    bound = column([limit])
    try:
        is_finite = screened(algebra, bound, None)[1] is None
        if len(costs) and object in (costs.dtype, bound.dtype):  # a number and a duration are each a sum's cost
            screened(algebra, column([item_at(costs, 0), limit]), None)
    except BadCost as bad:
        raise ValueError(f"the limit is {brief(limit)}: {bad.reason}") from None
    parts = [traits(part.algebra) for part in Costs(algebra, bound).priorities()]
    if not is_finite or not all(x.subtracts or (x.strictly_monotone and not x.selective) for x in parts):
        raise TypeError(f"a limit needs a finite cost and an algebra in which every edge counts, not {algebra!r}")
    dtypes = {costs.dtype, bound.dtype}
    is_lossless = dtypes == {INT, FLOAT} and magnitude(costs if costs.dtype == INT else bound) <= EXACT_IN_FLOAT
    if is_lossless or costs.dtype == bound.dtype != object:
        return np.concatenate([costs, np.repeat(bound, count)])
    return column(costs.tolist() + [limit] * count)


def by_id(graph: Stored, required: EdgeChoice, forbidden: EdgeChoice) -> dict[str, list[Any]]:
    """The same rules for a plain form, in which a triple's cost would name no edge."""
    if not (required or forbidden):
        return {"required": [], "forbidden": []}
    named = functools.cache(lambda: Named(Network(graph, SUM, graph.costs)))

    def ids(choice: Any) -> list[Any]:
        return named().ids(choice).tolist() if isinstance(choice, tuple | list) and len(choice) == 3 else [choice]

    return {"required": [ids(x)[0] for x in required], "forbidden": [y for x in forbidden for y in ids(x)]}


def can_search(distances: Distances, algebra: Algebra) -> bool:
    """Whether these points have a plain form that needs no matrix."""
    return _searched(distances, algebra) is not None


def _on_points(graph: Stored, distances: Distances, algebra: Algebra, limit: object) -> Plain | None:
    if traits(algebra).numeric or (found := _searched(distances, algebra)) is None:
        return None
    order, image = found
    if limit is not None and with_limit(algebra, np.empty(0), limit, 1).size and image:
        limit = float(subject(algebra).lift(limit))  # type: ignore[attr-defined]
    return _arguments(graph._on(distances.seen_through(image)) if image else graph, order, limit)


def _searched(distances: Distances, algebra: Algebra) -> tuple[Algebra, Image | None] | None:
    """A search passes over pairs by their distance alone, so the algebra must keep the order of distances.

    No member declares that, so it is tried on a fine grid over their whole range.
    """
    if isinstance(algebra, Reversed):
        inner = _searched(distances, algebra.algebra)
        return inner and (Reversed(inner[0]), inner[1])
    if sign_of_sum(algebra):
        return SUM, None
    if distances.known is None or not (top := distances.reach()):
        return None
    knots = knots_up_to(top)
    try:
        if lifts_to_sum(algebra):
            return _lifted(algebra, knots)
        whole = np.arange(min(int(top), _WHOLE_KNOTS) * distances.has_whole_values)
        return _selected(algebra, np.union1d(knots, whole).tolist()) if traits(algebra).selective else None
    except Exception:  # a knot may be outside its domain, though no distance is
        return None


def _lifted(algebra: Any, knots: Array) -> tuple[Algebra, Image] | None:
    def lift(distances: Array) -> Array:
        return lift_all(algebra.lift, np.minimum(distances, knots[-1])).astype(FLOAT, copy=False)

    table, order = lift(knots), directed(SUM, sign_of_sum(algebra.group) < 0)
    is_rising = (table[1:] >= table[:-1]).all() and table[0] < table[-1]
    return (order, Image(lift, float(knots[-1]), table)) if is_rising else None


def _selected(algebra: Algebra, knots: list[float]) -> tuple[Algebra, None] | None:
    """Ties do no harm: the least bottleneck in the distances is then one of the algebra's optima."""
    for order, ranked in ((Max(), knots), (Reversed(Min()), knots[::-1])):
        if not any(map(algebra.less, ranked[1:], ranked)):
            if not algebra.less(ranked[0], algebra.identity):
                return order, None
            if not algebra.less(algebra.identity, ranked[-1]):  # the best edge decides, unless this is reversed
                return (Min() if isinstance(order, Max) else Reversed(Max())), None
    return None
