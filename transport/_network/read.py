"""Flows, from what the simplex found."""

import functools
from typing import Any, Self, cast

import numpy as np
from attrs import asdict, evolve, field, frozen

from algebra._shared import Array, equivalent, magnitude
from costgraph import Infeasible, Witness
from costgraph._shared import C, L, Solution, exact_sum, require, sums_by
from transport._amounts import Measure
from transport._carried import Carried
from transport._network.models import with_loops
from transport._network.pose import Problem, pose_again, widened
from transport._network.region import FlowRegion, NodePotentials
from transport._network.run import run
from transport._read import scaled


@frozen(repr=False, kw_only=True, slots=False)
class Flow(Carried[L, C]):
    """An optimum flow. Its `edges` are (tail, head, amount), for the edges that carry something."""

    _units: Array | None = field(eq=False)  # the amounts as the simplex had them, unless those are the same

    @property
    def certificate(self) -> NodePotentials | Witness:
        """A `Witness` if one edge decides the cost. Under another lifted algebra, potentials of the lifted costs."""
        return cast(NodePotentials | Witness, self._certificate)

    @functools.cached_property
    def flow(self) -> Array:
        """One amount for each edge of the graph, in its order; a matrix if the graph is one."""
        return self._spread()

    @property
    def _whole(self) -> Array:
        return self.amounts if self._units is None else self._units

    def _problem(self) -> Problem:
        return pose_again(self._graph, self._algebra, **self._request)

    def _route_costs(self, count: int | None = None) -> list[C]:
        """What all that is on each of the first ``count`` edges costs together."""
        problem = self._problem()
        edges = problem.region.network.edges_with_ids(self.edge_ids)[:count]
        return [_real_cost(problem, cost) for cost in problem.curve.totals(edges, self._whole[:count])]

    def _solved_again(self) -> "Flow":
        return solve(self._problem())

    def _in_units(self) -> Self:
        """The same flow as a witness sees it: in whole units, on a graph whose loops count."""
        problem = self._problem()
        cost = problem.curve.total(problem.region.network.edges_with_ids(self.edge_ids), self._whole)
        request = self._request | {"measure": asdict(Measure())}
        return evolve(self, cost=cost, graph=with_loops(self._graph), costs=self._whole, units=None, request=request)

    def _related(self) -> Self | None:
        return Solution._related(self._in_units())

    def _check_witness(self, witness: Witness) -> None:
        self._check_feasible()
        Solution._check_witness(self._in_units(), witness)

    def _size(self) -> int:
        region = self._problem().region
        return int(exact_sum(np.maximum(region.sent(region.network.edges_with_ids(self.edge_ids), self._whole), 0)))

    def _check_feasible(self) -> tuple[Problem, FlowRegion, Array]:
        problem, units = self._problem(), self._whole
        edges = problem.region.network.edges_with_ids(self.edge_ids)
        require(np.array_equal(problem.measure.from_units(units), self.amounts), "the amounts are not a flow")
        reached = max(magnitude(units), magnitude(problem.region.sent(edges, units)))
        region = problem.region.capped(max(problem.region.needed(), int(reached) + 1))
        region.check_flow(edges, units)
        is_right = equivalent(problem.curve.algebra, self.cost, _cost(problem, edges, units))
        require(is_right, "the cost is not that of the flow")
        return problem, region, edges

    def _check(self, proof: object) -> None:
        (problem, region, edges), units = self._check_feasible(), self._whole
        if not isinstance(proof, NodePotentials):
            raise self._no_certificate()
        require((proof.cut is not None) == problem.partial, "a cut goes with a partial flow, and with no other")
        flow = sums_by(edges, units, len(region.network.costs))
        below_the_top = np.maximum(np.minimum(flow, region.upper - 1), 0)  # a full edge has no next unit
        if proof.cut is not None:
            region = region.filled_by(edges, units, proof.cut)
        region.check_prices(edges, units, problem.curve.marginals(edges, units, below_the_top), proof.nodes)


def _cost(problem: Problem, edges: Array, units: Array) -> Any:
    return _real_cost(problem, problem.curve.total(edges, units))


def _real_cost(problem: Problem, cost: Any) -> Any:
    """A function is asked about real amounts, and any other cost is paid by the unit."""
    is_real = problem.measure.is_whole or "function" in problem.request["model"]
    return cost if is_real else scaled(problem.curve.algebra, cost, problem.measure)


def solve(problem: Problem) -> Flow:
    try:
        outcome, proof = run(problem)
    except Infeasible as reason:
        if not problem.measure.slack:
            raise
        try:
            outcome, proof = run(problem := widened(problem))
        except Infeasible:
            raise reason from None  # which has the caller's own amounts
    return Flow(
        cost=_cost(problem, outcome.edges, outcome.amounts),
        edge_ids=problem.region.network.edge_ids(outcome.edges),
        compiled=outcome.compiled,
        graph=problem.graph,
        costs=problem.measure.from_units(outcome.amounts),
        algebra=problem.curve.algebra,
        request=problem.request,
        proof=proof,
        units=None if problem.measure.is_whole else outcome.amounts,
    )
