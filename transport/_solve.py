"""The way from a request to its result: choose a quantum, run, and look again if that was too coarse."""

from typing import TypeVar

import numpy as np

from algebra._numeric import INT, Array, Measure, column
from algebra._shared import Algebra, Costs, traits
from costgraph import Infeasible
from costgraph._pricing import on_points
from costgraph._shared import Stored, exact_sum, plain_form
from transport._problem import in_units
from transport._read import Carried, cost_of_quanta
from transport._request import Bounds, Request
from transport._run import run, run_on_points
from transport._split import Split
from transport._units import attempts, measure_of

R = TypeVar("R", bound=Carried)


def solve(kind: type[R], request: Request) -> R:
    """The first quantum suits the most that may be shipped. If far less is, the answer chooses the next."""
    if not request.model and (plain := plain_form(request.graph, request.algebra)):
        best = solve(kind, request._replace(graph=plain.graph, algebra=plain.order))
        return best._restated(request.graph, request.algebra)
    if request.throughput:
        split = Split(request, request.throughput)
        return solve(kind, split.request())._gathered(split)
    measure = measure_of(request)
    if not (measure.is_whole or request.model):  # which refuses an algebra before any work is done
        cost_of_quanta(Costs(request.algebra, column([request.algebra.identity])), np.ones(1, INT), measure)
    while True:
        try:
            result = _within_tolerance(kind, request, measure)
        except Infeasible:
            needs = request.bounds.least_sent, request.bounds.least_taken, request.bounds.lower
            if not measure.is_coarse_for(total := sum(exact_sum(measure.units(need)) for need in needs)):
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
            return kind._found(*run_on_points(problem))
        return kind._found(problem, *run(problem))

    graph, algebra = request.graph, request.algebra
    return on_points(graph, algebra, None, attempt) if graph._distances else attempt(graph, algebra)
