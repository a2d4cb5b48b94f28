"""Plans, from what the simplex found."""

import functools
import pickle
import warnings
from typing import Any, cast

import numpy as np
from attrs import evolve, field, frozen

from algebra._shared import Array, equivalent
from costgraph import Witness
from costgraph._shared import COLUMNS, ROWS, C, L, Potentials, Solution, exact_sum, labelled, require, sums_by
from transport._pose import Problem, pose_again
from transport._run import run


@frozen(repr=False, kw_only=True, slots=False)
class Plan(Solution[L, C]):
    """An optimum transport plan. Its `edges` are (row, column, amount), for the cells that carry something."""

    _sparse_kind: Any = field(eq=False)

    def __attrs_post_init__(self) -> None:
        self._costs.setflags(write=False)

    def __getstate__(self) -> object:
        """A plan can be pickled even if its function cannot. It then loses only `verify`."""
        try:
            pickle.dumps(self._request["model"].get("function"))
        except (pickle.PicklingError, AttributeError, TypeError):
            return evolve(self, request=self._request | {"model": {"function": None}}).__getstate__()
        return super().__getstate__()

    @property
    def certificate(self) -> Potentials | Witness:
        """A `Witness` if one edge decides the cost. Under another lifted algebra, the potentials of the lifted costs."""
        return cast(Potentials | Witness, self._certificate)

    @functools.cached_property
    def edges(self) -> tuple[tuple[L, L, int], ...]:  # type: ignore[override]
        """(row, column, amount) in the caller's labels, in the order of `edge_ids`."""
        return cast(Any, self._graph.triples(self.edge_ids, self.amounts))  # type: ignore[no-any-return]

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
        flow.setflags(write=False)
        return flow

    @property
    def unused_supply(self) -> dict[L, int]:
        """What each row could still have sent. Rows that sent all, or have no upper limit, are not listed."""
        return self._remainders(ROWS)

    @property
    def unmet_demand(self) -> dict[L, int]:
        """What each column could still have taken. Columns that got all, or have no upper limit, are not listed."""
        return self._remainders(COLUMNS)

    def _remainders(self, side: int) -> dict[L, int]:
        labels, most = (self._graph.tail_labels, self._graph.head_labels)[side], self._request["totals"][side][1]
        if self._is_rough and (most == exact_sum(self._request["totals"][1 - side][1]) + 1).any():
            message = "version 0.1.0 kept no limit above the other side's total, so more may be left than is listed"
            warnings.warn(message, RuntimeWarning, stacklevel=3)
        left = most - sums_by(self._graph.ends(self.edge_ids)[side], self.amounts, len(labels))
        nodes = np.flatnonzero(left > 0)  # which an absent limit, being negative, never is
        return dict(zip(labelled(labels, nodes), left[nodes].tolist()))

    def _route_costs(self, count: int | None = None) -> list[C]:
        """What all the units on each of the first ``count`` edges cost together."""
        problem = pose_again(self._graph, self._algebra, **self._request)
        edges = problem.region.network.edges_with_ids(self.edge_ids)[:count]
        return [problem.curve.total(edges[at : at + 1], self.amounts[at : at + 1]) for at in range(len(edges))]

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


def solve(problem: Problem, sparse_kind: type | None = None) -> Plan:
    network, (outcome, proof) = problem.region.network, run(problem)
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
