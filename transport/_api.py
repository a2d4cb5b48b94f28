"""Transport plans."""

from typing import Any

from attrs import evolve

from algebra._shared import SUM, Algebra, Solvable, directed, inherited, sign_of_sum, subject
from costgraph._shared import C, GraphLike, L, MatrixLike, Solution, check_start, flag
from transport._models.public import Convex, MarginalCosts, PiecewiseLinear, Quadratic
from transport._plain import solve_plain
from transport._pose.flows import pose_flow
from transport._pose.plans import pose_plan
from transport._read import Flow, Plan
from transport._solve import solve


class _Own(int):
    """The default lower limit: 0, unless the graph has its own."""


_OWN = _Own()


def solve_transport(
    supply: Any,
    demand: Any,
    costs: MatrixLike[L, C] | float | Quadratic | PiecewiseLinear | MarginalCosts | Convex,
    *,
    lower: Any = 0,
    upper: Any = None,
    partial: bool = False,
    algebra: Solvable[C] = SUM,
    unit: Any = None,
    total: Any = None,
    maximize: bool = False,
    start: Solution[Any, Any] | None = None,
) -> Plan[L, C]:
    """The cheapest amounts from rows to columns (Desler and Hakimi's problems T1 and T2).

    ``supply`` and ``demand`` are sequences, mappings from labels, or `Between`. ``costs`` is a matrix, a
    `Bipartite` graph, `Quadratic`, `PiecewiseLinear`, `MarginalCosts` or `Convex`. ``lower`` and ``upper`` limit
    each cell. With ``partial=True`` exact amounts become upper limits, and as much is shipped as can be. With a
    ``total`` they become upper limits too, and just that much is shipped.

    Whole amounts give a whole plan. Under linear costs any real amounts will do. ``unit`` asks for multiples of that
    quantity, and convex costs need it unless the amounts are whole. ``start`` is the result of a like problem, which
    may save time.

    >>> plan = solve_transport([3, 2], [1, 4], [[1, 5], [2, 3]])
    >>> plan.cost, plan.flow.tolist()
    (17, [[1, 2], [0, 2]])
    """
    partial, maximize = flag(partial, "partial"), flag(maximize, "maximize")
    if start is not None:
        check_start(start)
    is_free = type(lower) is int and lower == 0 and upper is None and partial is False and unit is None
    plan: Plan[L, C] | None
    if is_free and (plan := solve_plain(supply, demand, costs, directed(algebra, maximize), total)) is not None:
        return plan
    request = pose_plan(supply, demand, costs, lower, upper, partial, unit, _order(algebra, costs, maximize), total)
    plan = solve(Plan, request._replace(start=start))
    sparse_kind = next((type(x) for x in (costs, getattr(costs, "b", None)) if hasattr(x, "tocoo")), None)
    return plan if sparse_kind is None else evolve(plan, sparse_kind=sparse_kind)


def solve_flow(
    graph: GraphLike[L, C],
    supply: Any,
    *,
    lower: Any = _OWN,
    upper: Any = None,
    throughput: Any = None,
    costs: Quadratic | PiecewiseLinear | MarginalCosts | Convex | None = None,
    partial: bool = False,
    unit: Any = None,
    algebra: Solvable[C] = SUM,
    total: Any = None,
    maximize: bool = False,
    start: Solution[Any, Any] | None = None,
) -> Flow[L, C]:
    """The cheapest flow in a directed graph, whose costs are per unit.

    ``supply`` maps nodes to amounts or `Between`: negative for a demand, and zero if absent. It may also list one
    for each node. ``lower`` and ``upper`` limit each edge. By default they are the graph's own, such as its
    ``capacity`` column or attribute; a string names another, and ``upper=math.inf`` is no limit. ``costs`` replaces the
    graph's by a convex model with one entry for each edge; a `Convex` function is called with the tail, the head and
    the amount. With ``partial=True`` exact amounts become limits, and as much is shipped as can be; with a ``total``,
    just that much. ``unit`` asks for multiples of that quantity.

    ``throughput`` is the most that may both arrive at a node and leave it: a mapping from the nodes that have a
    limit, one number for all, or one for each node. ``start`` is the result of a like problem, which may save time.

    Raises `Infeasible` with a cut that too little can cross, or `Unbounded` with a gainful cycle.

    >>> flow = solve_flow([("s", "h", 1), ("h", "x", 2), ("h", "y", 3)], {"s": 6, "x": -2, "y": -4})
    >>> flow.cost, flow.flow.tolist()
    (22, [6, 2, 4])
    """
    partial, order = flag(partial, "partial"), _order(algebra, costs, flag(maximize, "maximize"))
    lower = None if lower is _OWN else lower
    check_start(start)
    request = pose_flow(graph, supply, costs, lower, upper, partial, unit, order, throughput, total)
    return solve(Flow, request._replace(start=start))


def _order(algebra: Algebra, costs: object, maximize: bool) -> Algebra:
    """Convex costs have no plain form, so here an algebra that is declared to add is replaced by `Sum` itself."""
    is_convex = isinstance(costs, Quadratic | PiecewiseLinear | MarginalCosts | Convex)
    if is_convex and (sign := sign_of_sum(algebra)) and not inherited(subject(algebra), ["additive"]):
        return directed(SUM, (sign < 0) != maximize)
    return directed(algebra, maximize)
