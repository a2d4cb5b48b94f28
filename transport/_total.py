"""Plans and flows that ship a given total, by the reduction of `Totalled`, and the reason if that cannot be done."""

import numpy as np
from attrs import evolve

from algebra._numeric import INT, Array
from algebra._shared import SUM
from costgraph import Infeasible
from costgraph._pricing import Query
from costgraph._shared import ROWS, Region, Rest, Totalled, exact_sum, out_of_reach
from costgraph._simplex import Outcome, linear
from transport._models.choice import curve_of
from transport._problem import Problem, model_in_units
from transport._reasons import check_nodes, reason, told_apart, with_shortage
from transport._request import Bounds
from transport._run import Proof, run
from transport._split import with_free_edges
from transport._unlimited import solve_capped


class OutOfReach(Infeasible):
    """It takes two more solves to say how much is possible, so that waits until the caller is to be told."""

    def __init__(self, problem: Problem) -> None:
        super().__init__("the total cannot be shipped")
        self.problem = problem

    def explained(self) -> Infeasible:
        problem, region = self.problem, self.problem.region
        check_nodes(problem)
        assert problem.total is not None
        if region.network.graph._distances and (needed := max(map(exact_sum, region.low))) > problem.total:
            is_much, nearest = False, needed  # which the candidates alone might not allow
        elif (lacks := _at_costs(region, np.zeros(region.network.costs.shape, INT)).lacks).any():
            return reason(problem, lacks)
        else:
            is_much, nearest = out_of_reach(region, problem.total, _at_costs)
        total, reach = told_apart(problem, problem.total, nearest)
        possible = f"at most {reach} can" if is_much else f"at least {reach} must"
        error = Infeasible(f"the total is {total}, but {possible} be shipped")
        return with_shortage(error, problem, is_priced=True) if is_much else error


def run_to_total(problem: Problem, needs_duals: bool = False) -> tuple[Outcome, Proof]:
    """`run`, for a problem with a total or without."""
    if problem.total is None:
        return run(problem, needs_duals)
    totalled = Totalled.of(problem.region, problem.total)
    if not totalled.is_in_reach or exact_sum(problem.region.high[ROWS]) < problem.total:
        raise _refusal(problem, totalled.region)
    try:
        outcome, proof = run(_reduced(problem, totalled), needs_duals)
    except Infeasible:
        raise _refusal(problem, totalled.region) from None
    is_own = outcome.edges < totalled.edge_count
    return outcome._replace(edges=outcome.edges[is_own], amounts=outcome.amounts[is_own]), totalled.proof(proof)


def _reduced(problem: Problem, totalled: Totalled) -> Problem:
    region, request, own = totalled.region, problem.request, problem.region.network
    model = model_in_units(request.model, problem.measure)
    if model and not own.is_dense:  # it goes by edge id
        ids = own.edge_ids(np.arange(totalled.edge_count))
        model = model | {name: model[name].ravel()[ids] for name in model.keys() & {"a"}}
        model |= {name: model[name][ids] for name in model.keys() & {"slopes"}}
        model |= {name: model[name][ids] for name in model.keys() & {"breakpoints"} if len(model[name]) > 1}
    count = region.network.costs.size - totalled.edge_count
    model = with_free_edges(model, count, request.algebra.identity, lambda tail, _: isinstance(tail, Rest))
    if "a" in model:
        model["a"] = model["a"].reshape(region.network.costs.shape)
    curve = curve_of(region.network, request.algebra, model)[1]
    return Problem(
        request, problem.measure, Bounds(*region.low, *region.high, region.lower, region.upper), region, curve
    )


def _refusal(problem: Problem, wider: Region) -> Infeasible:
    def query() -> Query:
        rows, columns = wider.sides(_at_costs(wider, np.zeros(wider.network.costs.shape, INT)).lacks)
        return Query.across(~rows[:-1], columns)

    return problem.region.network.for_pricing(OutOfReach(problem), query)


def _at_costs(region: Region, costs: Array) -> Outcome:
    return solve_capped(region, linear(evolve(region.network, algebra=SUM, costs=costs)))
