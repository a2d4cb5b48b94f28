"""Plans, from what the simplex found."""

import functools
import warnings
from typing import Any, cast

import numpy as np
from attrs import evolve, field, frozen

from algebra._shared import Algebra, Array, Costs, adds, column, equivalent
from costgraph import Witness
from costgraph._shared import (
    COLUMNS,
    ROWS,
    C,
    L,
    Potentials,
    Prices,
    Stored,
    exact_sum,
    labelled,
    on_points,
    require,
    sums_by,
)
from transport._amounts import Measure
from transport._carried import Carried
from transport._pose import Problem, pose_again
from transport._rounds import Outcome
from transport._run import run, run_on_points


@frozen(repr=False, kw_only=True, slots=False)
class Plan(Carried[L, C]):
    """An optimum transport plan. Its `edges` are (row, column, amount), for the cells that carry something."""

    # A plan of real amounts has in its request the plan in whole units, "whole", which it leaves all proof to.

    _sparse_kind: Any = field(eq=False)

    @property
    def certificate(self) -> Potentials | Witness:
        """A `Witness` if one edge decides the cost. Under another lifted algebra, potentials of the lifted costs."""
        return cast(Potentials | Witness, self._request.get("whole", self)._certificate)

    def verify(self, certificate: object = None) -> None:
        """Raise `VerificationError` unless the plan is feasible and the certificate proves it optimal."""
        if (whole := self._request.get("whole")) is None:
            return super().verify(certificate)
        whole.verify(certificate)
        real = in_real_amounts(whole, self._request["totals"])
        is_same = np.array_equal(self.edge_ids, real.edge_ids) and np.array_equal(self.amounts, real.amounts)
        require(is_same, "the amounts are not those that were proved optimal")
        require(equivalent(self._algebra, self.cost, real.cost), "the cost is not that of the plan")

    @property
    def _measure(self) -> Measure:
        """Of a plan in whole units."""
        return Measure(**self._request.get("measure", {}))

    def _real_cost(self, cost: Any) -> Any:
        """Of a plan in whole units. A function is asked about real amounts, and any other cost is paid by the unit."""
        return cost if "function" in self._request["model"] else scaled(self._algebra, cost, self._measure)

    @functools.cached_property
    def flow(self) -> Any:
        """All amounts, in the shape of the costs: a matrix, a sparse matrix, or one for each edge of a graph."""
        if self._sparse_kind is not None:
            from scipy.sparse import coo_array

            return self._sparse_kind(coo_array((self.amounts, self._graph.ends(self.edge_ids)), self._graph.shape))
        if distances := self._graph._distances:
            distances.check_room("use .edges, or .edge_ids and .amounts")
        return self._spread()

    @property
    def unused_supply(self) -> dict[L, Any]:
        """What each row could still have sent. Rows that sent all, or have no upper limit, are not listed."""
        return self._remainders(ROWS)

    @property
    def unmet_demand(self) -> dict[L, Any]:
        """What each column could still have taken. Columns that got all, or have no upper limit, are not listed."""
        return self._remainders(COLUMNS)

    def _remainders(self, side: int) -> dict[L, Any]:
        if (whole := self._request.get("whole")) is not None:
            return cast(dict[L, Any], whole._remainders(side))
        labels, most = (self._graph.tail_labels, self._graph.head_labels)[side], self._request["totals"][side][1]
        if self._is_rough and (most == exact_sum(self._request["totals"][1 - side][1]) + 1).any():
            message = "version 0.1.0 kept no limit above the other side's total, so more may be left than is listed"
            warnings.warn(message, RuntimeWarning, stacklevel=3)
        left = most - sums_by(self._graph.ends(self.edge_ids)[side], self.amounts, len(labels))
        measure = self._measure
        nodes = np.flatnonzero(left > 2 * measure.give(most))  # which an absent limit, being negative, never is
        return dict(zip(labelled(labels, nodes), measure.from_units(left[nodes]).tolist()))

    def _route_costs(self, count: int | None = None) -> list[C]:
        """What all the units on each of the first ``count`` edges cost together."""
        if (whole := self._request.get("whole")) is not None:
            return [whole._real_cost(cost) for cost in whole._route_costs(count)]
        problem = pose_again(self._graph, self._algebra, **self._request)
        edges = problem.region.network.edges_with_ids(self.edge_ids)[:count]
        return problem.curve.totals(edges, self.amounts[:count])

    def _solved_again(self) -> "Plan":
        return solve(pose_again(self._graph, self._algebra, **self._request))

    def _size(self) -> int:
        return int(exact_sum(self.amounts))

    def _check_feasible(self) -> tuple[Problem, Array]:
        problem, amounts = pose_again(self._graph, self._algebra, **self._request), self.amounts
        region, curve, network = problem.region, problem.curve, problem.region.network
        edges = network.edges_with_ids(self.edge_ids)
        region.check_flow(edges, amounts)
        require(equivalent(curve.algebra, self.cost, curve.total(edges, amounts)), "the cost is not that of the plan")
        return problem, edges

    def _check(self, proof: object) -> None:
        (problem, edges), amounts = self._check_feasible(), self.amounts
        region, curve, network = problem.region, problem.curve, problem.region.network
        if not isinstance(proof, Potentials):
            raise self._no_certificate()
        require((proof.cut is not None) == problem.partial, "a cut goes with a partial plan, and with no other")
        flow = np.zeros(network.costs.size, amounts.dtype)
        flow[edges] = amounts
        below_the_top = np.maximum(np.minimum(flow, np.ravel(region.upper) - 1), 0)  # a full cell has no next unit
        compare, rising, falling = curve.marginals(edges, amounts, below_the_top)
        region.check_potentials(edges, amounts, (compare, rising.reshape(network.costs.shape), falling), proof)
        self._check_other_pairs(proof)

    def _prices(self, proof: Potentials) -> Prices:
        return proof._for_all_pairs()


def solve(problem: Problem, sparse_kind: type | None = None) -> Plan:
    def attempt(graph: Stored, algebra: Algebra) -> Plan:
        posed = pose_again(graph, algebra, **problem.request)
        return _plan(*run_on_points(posed)) if adds(algebra) else _plan(posed, *run(posed))

    if (graph := problem.region.network.graph)._distances:
        return on_points(graph, problem.curve.algebra, attempt)
    return _plan(problem, *run(problem), sparse_kind)


def _plan(problem: Problem, outcome: Outcome, proof: Potentials | None, sparse_kind: type | None = None) -> Plan:
    network = problem.region.network
    return Plan(
        cost=problem.curve.total(outcome.edges, outcome.amounts),
        edge_ids=network.edge_ids(outcome.edges),
        compiled=outcome.compiled,
        graph=network.graph,
        costs=outcome.amounts,
        algebra=problem.curve.algebra,
        request=problem.request,
        proof=proof,
        sparse_kind=sparse_kind,
    )


def in_real_amounts(whole: Plan, totals: list[tuple[Array, Array]]) -> Plan:
    """The caller's plan, from the one in whole units. ``totals`` are the caller's."""
    request = {"whole": whole, "totals": totals, "model": whole._request["model"]}
    return evolve(
        whole, cost=whole._real_cost(whole.cost), costs=whole._measure.from_units(whole.amounts), request=request
    )


def scaled(algebra: Algebra, cost: Any, measure: Measure) -> Any:
    """The cost of real amounts, from that of as many whole ones as they have units."""
    if adds(algebra):
        return measure.amount(cost)
    if parts := getattr(algebra, "parts", None):
        return tuple(scaled(part, value, measure) for part, value in zip(parts, cost))
    if Costs(algebra, column([cost])).decided_by():
        return cost
    raise TypeError(f"{algebra!r} gives no cost to a part of a unit, so amounts must be whole and have no unit=")
