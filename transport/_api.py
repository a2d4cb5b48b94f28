"""Transport plans."""

from typing import Any

from algebra._shared import SUM, Solvable, directed
from costgraph._shared import C, L, MatrixLike
from transport._costs import Convex, MarginalCosts, PiecewiseLinear, Quadratic
from transport._plain import solve_plain
from transport._pose import pose
from transport._read import Plan, solve


def solve_transport(
    supply: Any,
    demand: Any,
    costs: MatrixLike[L, C] | float | Quadratic | PiecewiseLinear | MarginalCosts | Convex,
    *,
    lower: Any = 0,
    upper: Any = None,
    partial: bool = False,
    algebra: Solvable[C] = SUM,
) -> Plan[L, C]:
    """The cheapest whole amounts from rows to columns (Desler and Hakimi's problems T1 and T2).

    ``supply`` and ``demand`` are sequences, mappings from labels, or `Between`. ``costs`` is a matrix, a
    `Bipartite` graph, `Quadratic`, `PiecewiseLinear`, `MarginalCosts` or `Convex`. ``lower`` and ``upper`` limit
    each cell. With ``partial=True`` exact amounts become upper limits, and as much is shipped as can be.

    >>> plan = solve_transport([3, 2], [1, 4], [[1, 5], [2, 3]])
    >>> plan.cost, plan.flow.tolist()
    (17, [[1, 2], [0, 2]])
    """
    is_free = type(lower) is int and lower == 0 and upper is None and partial is False
    if is_free and (algebra is SUM or algebra == SUM):
        plan: Plan[L, C] | None = solve_plain(supply, demand, costs)
        if plan is not None:
            return plan
    problem = pose(supply, demand, costs, lower, upper, partial, directed(algebra, False))
    return solve(problem, next((type(x) for x in (costs, getattr(costs, "b", None)) if hasattr(x, "tocoo")), None))
