"""Solving a posed problem, and the plan that results."""

import functools
from collections.abc import Callable
from typing import Any

import numpy as np
from attrs import evolve, field, frozen

from algebra._audit import equivalent
from algebra._columns import INT, Array
from algebra._composite import directed
from algebra._protocols import Algebra
from algebra._scalars import SUM
from costgraph import Infeasible
from costgraph._bounds import exact_sum
from costgraph._errors import require
from costgraph._solution import Solution, no_certificate, read_only
from matching._flows import (
    COLUMNS,
    ROWS,
    Limits,
    Potentials,
    check_flow,
    check_potentials,
    edge_limit,
    infeasible,
    node_totals,
    shortage,
)
from matching._threshold import by_threshold, has_threshold
from transport._curves import Curve
from transport._driver import Outcome, Region
from transport._posing import Problem, linear, pose


def solve_transport(
    supply: Any,
    demand: Any,
    costs: Any,
    *,
    lower: Any = 0,
    upper: Any = None,
    partial: bool = False,
    algebra: Algebra = SUM,
) -> "Plan":
    """The cheapest whole amounts from rows to columns (Desler and Hakimi's problems T1 and T2).

    ``supply`` and ``demand`` are sequences, mappings from labels, or `Between`. ``costs`` is a matrix, a
    `Bipartite` graph, `Quadratic`, `PiecewiseLinear`, `MarginalCosts` or `Convex`. ``lower`` and ``upper`` limit
    each cell. With ``partial=True`` exact amounts become upper limits, and as much is shipped as can be.

    >>> plan = solve_transport([3, 2], [1, 4], [[1, 5], [2, 3]])
    >>> plan.cost, plan.flow.tolist()
    (17, [[1, 2], [0, 2]])
    """
    algebra = directed(algebra, False)
    problem = pose(supply, demand, costs, lower, upper, partial, algebra)
    region, network = problem.region, problem.region.network
    _check_nodes(region)
    cut = None
    if partial:
        cut = _minimum_cut(region)
        region = _largest_plans(region, cut)

    def attempt(curve: Curve) -> tuple[Array, Outcome]:
        outcome = curve.solve(region)
        if outcome.lacks.any():
            raise _reason(problem.region, _without_costs(problem.region) if partial else outcome)
        return outcome.edges, outcome

    if has_threshold(algebra):
        certificate, (edges, outcome) = None, by_threshold(network, algebra, lambda marks: attempt(linear(marks, SUM)))
    else:
        edges, outcome = attempt(problem.curve)
        certificate = Potentials(outcome.prices[: network.shape[0]], outcome.prices[network.shape[0] :], cut)
    return Plan(
        cost=problem.curve.total(edges, outcome.amounts),
        edge_ids=network.edge_ids(edges),
        compiled=outcome.compiled,
        graph=network.graph,
        costs=read_only(outcome.amounts),
        certificate=certificate,
        problem=problem,
        sparse_kind=next((type(x) for x in (costs, getattr(costs, "b", None)) if hasattr(x, "tocoo")), None),
    )


def _without_costs(region: Region) -> Outcome:
    network = region.network
    return linear(evolve(network, costs=np.zeros(network.costs.shape, INT)), SUM).solve(region)


def _check_nodes(region: Region) -> None:
    """What can be seen to be infeasible without solving."""
    network, limits = region.network, region.limits
    names = "supply", "demand"
    forced = node_totals(network, region.forced, edge_limit(region.lower, region.forced))
    for side in (ROWS, COLUMNS):
        for node in np.flatnonzero(forced[side] > limits.high[side])[:1]:
            least, most = forced[side][node], limits.high[side][node]
            message = f"the lower limits of {{}} add up to {least}, but its {names[side]} is {most}"
            raise infeasible(network, side, np.arange(len(forced[side])) == node, message)
        least, most = exact_sum(limits.low[side]), exact_sum(limits.high[1 - side])
        if least > most:
            message = f"the total {names[side]} of {{}} is {least}, but the total {names[1 - side]} is only {most}"
            raise infeasible(network, side, limits.low[side] > 0, message)


def _reason(region: Region, outcome: Outcome) -> Infeasible:
    """No more can reach the nodes that lack. With the hub among them, it is the others that have too much."""
    height = region.network.shape[0]
    side, members = (ROWS, ~outcome.lacks[:height]) if outcome.lacks[-1] else (COLUMNS, outcome.lacks[height:-1])
    if not region.lower.any():
        members = members & (region.limits.low[side] > 0)
    needed, available = shortage(region.network, region.limits, side, members, region.lower)
    wording = ("supply", "leave") if side == ROWS else ("demand", "arrive")
    message = f"the {wording[0]} of {{}} is {needed}, but at most {available} can {wording[1]}"
    return infeasible(region.network, side, members, message)


def _minimum_cut(region: Region) -> tuple[Array, Array]:
    """Ask every node for its most: what still lacks then is cut off from all spare supply."""
    high, height = region.limits.high, region.network.shape[0]
    lacks = _without_costs(evolve(region, limits=Limits(high, high, region.limits.upper))).lacks
    return lacks[:height], ~lacks[height:-1]


def _largest_plans(region: Region, cut: tuple[Array, Array]) -> Region:
    """They fill the cut's nodes and the cells that touch none of them, and spare the cells between them."""
    limits, (tails, heads) = region.limits, region.network.all_ends()
    row_in, column_in = cut[ROWS][tails], cut[COLUMNS][heads]
    low = [np.where(marked, high, low) for marked, high, low in zip(cut, limits.high, limits.low)]
    upper = np.where(row_in & column_in, region.lower, limits.upper)
    lower = np.where(~row_in & ~column_in, limits.upper, region.lower)
    return Region(region.network, Limits((low[ROWS], low[COLUMNS]), limits.high, upper), lower)


@frozen(repr=False, kw_only=True)
class Plan(Solution):
    """An optimum transport plan. Its `edges` are (row, column, amount), for the cells that carry something."""

    certificate: Potentials | None = field(eq=False)
    """None under `Max` and `Min`. Under another lifted algebra, the potentials of the lifted costs."""
    _posed: Problem | Callable[[], Problem] = field(eq=False, alias="problem")
    _sparse_kind: Any = field(eq=False)

    @functools.cached_property
    def _problem(self) -> Problem:
        return self._posed() if callable(self._posed) else self._posed

    @property
    def amounts(self) -> Array:
        """What each of `edge_ids` carries."""
        return self._costs

    @functools.cached_property
    def flow(self) -> Any:
        """All amounts, in the shape of the costs: a matrix, a sparse matrix, or one for each edge of a graph."""
        if self._sparse_kind is not None:
            from scipy.sparse import coo_array

            return self._sparse_kind(coo_array((self.amounts, self._graph.ends(self.edge_ids)), self._graph.shape))
        flow = np.zeros(self._graph.costs.shape, self.amounts.dtype)
        flow.flat[self.edge_ids] = self.amounts
        return read_only(flow)

    def verify(self, certificate: Potentials | None = None) -> None:
        """Raise `VerificationError` unless the plan is feasible and the certificate proves it optimal."""
        region, curve, proof = self._problem.region, self._problem.curve, certificate or self.certificate
        network, limits, amounts = region.network, region.limits, self.amounts
        edges = network.edges_with_ids(self.edge_ids)
        check_flow(network, limits, edges, amounts, region.lower)
        require(equivalent(curve.algebra, self.cost, curve.total(edges, amounts)), "the cost is not that of the plan")
        if proof is None:
            raise no_certificate(curve.algebra)
        require((proof.cut is not None) == self._problem.partial, "a cut goes with a partial plan, and with no other")
        flow = np.zeros(network.costs.size, amounts.dtype)
        flow[edges] = amounts
        below_the_top = np.maximum(np.minimum(flow, np.ravel(limits.upper) - 1), 0)  # a full cell has no next unit
        compare, rising, falling = curve.marginals(edges, amounts, below_the_top)
        marginals = compare, rising.reshape(network.costs.shape), falling
        check_potentials(network, limits, (edges, amounts, region.lower), marginals, proof)
