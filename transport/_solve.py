"""The way from a request to its result: choose a quantum, run, and look again if that was too coarse."""

from typing import TypeVar

import numpy as np

from algebra._numeric import INT, WHOLE_UNITS, Array, Measure, column
from algebra._shared import Algebra, Costs, traits
from costgraph import Bipartite, Infeasible
from costgraph._pricing import Amounts, WarmStart, coarse_start, on_points, with_pairs
from costgraph._shared import Distances, Stored, exact_sum, plain_form
from transport._problem import Problem, in_units
from transport._read import Carried, cost_of_quanta
from transport._request import Bounds, Request
from transport._run import run_on_points
from transport._split import Split
from transport._total import OutOfReach, run_to_total
from transport._units import attempts, measure_of

R = TypeVar("R", bound=Carried)


def solve(kind: type[R], request: Request) -> R:
    """The first quantum suits the most that may be shipped. If far less is, the answer chooses the next."""
    if not request.model and (plain := plain_form(request.graph, request.algebra)):
        best = solve(kind, request._replace(graph=plain.graph, algebra=plain.order))
        return best._restated(request.graph, request.algebra)
    if request.throughput:
        split = Split(request, request.throughput)
        start = request.start
        if isinstance(start, Carried) and "throughput" in start._request:
            start = start._in_split_network()
        return solve(kind, split.request()._replace(start=start))._gathered(split)
    measure = measure_of(request)
    if not (measure.is_whole or request.model):  # which refuses an algebra before any work is done
        cost_of_quanta(Costs(request.algebra, column([request.algebra.identity])), np.ones(1, INT), measure)
    while True:
        try:
            result = _within_tolerance(kind, request, measure)
        except Infeasible as reason:
            needs = [request.bounds.least_sent, request.bounds.least_taken, request.bounds.lower]
            needs += [request.total["amount"]] if request.total else []
            if not measure.is_coarse_for(total := sum(exact_sum(measure.units(need)) for need in needs)):
                if isinstance(reason, OutOfReach):
                    raise reason.explained() from None
                raise
        else:
            if not measure.is_coarse_for(total := exact_sum(result._whole)):
                return result
        measure = measure_of(request, total * measure.quantum)


def _within_tolerance(kind: type[R], request: Request, measure: Measure) -> R:
    """Bounds are eased only if they must be, and then by as little as will do."""
    choices, best = attempts(request, measure), None
    try:
        return _on_bounds(kind, request, measure, next(choices))
    except Infeasible as reason:
        for bounds in choices:
            try:
                best = _on_bounds(kind, request, measure, bounds)
            except Infeasible:
                break
        if best is None:
            raise reason from None  # which has the caller's own amounts
    return best


def _on_bounds(kind: type[R], request: Request, measure: Measure, bounds: Bounds[Array]) -> R:
    def attempt(graph: Stored, algebra: Algebra, _: object = None) -> R:  # the simplex keeps its own warm start
        problem = in_units(request._replace(graph=graph, algebra=algebra), measure, bounds)
        if graph._distances and traits(algebra).additive:
            if problem.total is None:
                return kind._found(*run_on_points(problem))
            if graph._points.candidates is None:
                return attempt(_started(kind, problem), algebra)
        return kind._found(problem, *run_to_total(problem))

    graph, algebra = request.graph, request.algebra
    return on_points(graph, algebra, None, attempt) if graph._distances else attempt(graph, algebra)


def _started(kind: type[R], problem: Problem) -> Stored:
    """Points with their first candidates, from the same total on merged points."""
    region, graph, sign = problem.region, problem.request.graph, traits(problem.request.algebra).sign
    total, exact = {"amount": column([problem.total]), "epsilons": 0.0}, Bounds[Array | float](*[0.0] * 6)

    def on_merged(coarse: Distances, amounts: Amounts, _: object) -> tuple[Array, WarmStart] | None:
        bounds = Bounds(*amounts.low, *amounts.high, region.lower, amounts.upper)
        smaller = Bipartite._unlabelled(coarse)
        request = Request(smaller, problem.request.algebra, bounds, exact, "int", None, {}, False, total=total)
        try:
            best = _on_bounds(kind, request, WHOLE_UNITS, bounds)
        except Infeasible:
            return None
        return best.edge_ids, best._prices(best._proof).as_warm_start(sign)

    amounts = Amounts(region.low, region.high, region.upper)
    return with_pairs(graph, coarse_start(graph._points, amounts, sign, on_merged)[0])
