"""The short road from plain arrays or lists to a plan. Whatever it is unsure of, it leaves to `pose`."""

import math
import operator
from typing import Any

import numpy as np

from algebra._numeric import FLOAT, INT, Array
from algebra._shared import SUM, Costs
from costgraph import Bipartite
from costgraph._shared import UNLIMITED, Potentials, as_graph, owned
from transport._pose.amounts import EPSILONS
from transport._pose.pieces import nesting
from transport._read import Plan, cost_of_quanta
from transport._request import Bounds, Request
from transport._simplex.sample import rough_prices
from transport._simplex.small import FLOATS, NODES, WHOLE, WORKSHOP, Shipment, fits
from transport._units import WHOLE_UNITS, Measure, attempts

_INTEGERS, _FLOATS = "lqihbBHI", "dfe"
_NO_LIMITS = np.broadcast_to(np.int64(0), ()), np.broadcast_to(np.int64(UNLIMITED), ())  # read-only


def ship(supply: Array, demand: Array, matrix: Array) -> Shipment | None:
    """The optimum for int64 amounts whose totals are equal and at most `MOST`, if a desk can find it."""
    work, kind = 2 * matrix.size + 30 * sum(matrix.shape), FLOATS if matrix.dtype.kind == "f" else WHOLE
    return WORKSHOP.solve(False, work, supply, demand, matrix, rough_prices(supply, demand, matrix, work), kind)


def solve_plain(supply: Any, demand: Any, costs: Any) -> Plan | None:
    """For exact amounts and linear costs under `Sum`, with no limits."""
    if (sent := _amounts(supply)) is None or (taken := _amounts(demand)) is None:
        return None
    if type(costs) is list and costs and type(costs[0]) is list and nesting(costs, True) == 2:
        graph = as_graph(Bipartite, costs, nested_is_matrix=True)
        costs = graph.costs if graph.absent is None else None
    (supply, of_supply), (demand, of_demand), height = sent, taken, len(sent[0])
    if type(costs) is not np.ndarray or costs.shape != (height, len(demand)) or not fits(*costs.shape):
        return None
    if costs.dtype.char not in _INTEGERS + _FLOATS:
        return None
    matrix, is_whole = owned(costs, FLOAT if costs.dtype.kind == "f" else INT), supply.dtype == demand.dtype == INT
    graph = Bipartite(tail_labels=range(height), head_labels=range(len(demand)), costs=matrix)
    epsilons: Bounds[Array | float] = Bounds(*((0.0, 0.0) if is_whole else (of_supply, of_demand)) * 2, 0.0, 0.0)
    bounds = Bounds(supply, demand, supply, demand, *_NO_LIMITS)
    request, measure = (
        Request(graph, SUM, bounds, epsilons, "int" if is_whole else "float", None, {}, False),
        WHOLE_UNITS,
    )
    if not is_whole:
        bounds = next(attempts(request, measure := Measure.of(request)))
    if not bounds[0].dtype == bounds[1].dtype == INT or (found := ship(bounds[0], bounds[1], matrix)) is None:
        return None
    if is_whole:
        paid = map(operator.mul, matrix.flat[found.edges].tolist(), found.amounts.tolist())
        cost = math.fsum(paid) if matrix.dtype == FLOAT else sum(paid)
    else:
        cost = cost_of_quanta(Costs(SUM, matrix.flat[found.edges]), found.amounts, measure)
    return Plan(
        cost=cost,
        edge_ids=found.edges,
        compiled=found.compiled,
        graph=graph,
        costs=measure.amounts(found.amounts),
        algebra=SUM,
        request=request.form(),
        proof=Potentials(found.prices[:height], found.prices[height:]),
        quantum=measure.quantum,
        rounds=measure.rounds,
        bounds=tuple(bounds),
        counts=None if is_whole else found.amounts,
    )


def _amounts(given: Any) -> tuple[Array, float] | None:
    """A copy in int64, if they are plainly whole, or else in doubles; and their precision."""
    if type(given) in (list, tuple) and set(map(type, given)) in ({int}, {float}):
        given = np.array(given)
    if type(given) is not np.ndarray or given.ndim != 1 or not 0 < len(given) <= NODES:
        return None
    if given.dtype.char in _INTEGERS:
        return given.astype(INT), 0.0
    if given.dtype.char not in _FLOATS:
        return None
    floats, epsilon = given.astype(FLOAT), EPSILONS[given.dtype.type]
    if not 0 <= floats.min() <= floats.max() <= 2 / epsilon:
        return None
    whole = floats.astype(INT)
    return whole if (whole == floats).all() else floats, epsilon
