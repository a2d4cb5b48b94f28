"""Small plans from plain arrays or lists, which need little posing. Whatever is in doubt is left to `pose_plan`."""

import numpy as np

from algebra._numeric import FLOAT, FLOAT_CODES, INT, INT_CODES, WHOLE_UNITS, Array
from algebra._shared import SUM, Algebra, Costs, lifts_to_sum, sign_of_sum, traits
from costgraph import Bipartite
from costgraph._shared import UNLIMITED, Potentials, as_graph, owned, plain_form
from costgraph._simplex import NODES, fits, ship_plain
from transport._pose.amounts import EPSILONS
from transport._pose.pieces import nesting
from transport._read import Plan, cost_of_quanta
from transport._request import Bounds, Request
from transport._units import attempts, measure_of

_NO_LIMITS = np.broadcast_to(np.int64(0), ()), np.broadcast_to(np.int64(UNLIMITED), ())  # read-only
_EXACT: Bounds[Array | float] = Bounds(*[0.0] * 6)


def solve_plain(supply: object, demand: object, costs: object, algebra: Algebra = SUM) -> Plan | None:
    """For exact amounts and linear costs under `Sum` or a lift to it, with no limits."""
    if algebra is not SUM and not (sign_of_sum(algebra) > 0 or lifts_to_sum(algebra)):
        return None
    if (sent := _amounts(supply)) is None or (taken := _amounts(demand)) is None:
        return None
    if type(costs) is list and costs and type(costs[0]) is list and nesting(costs, True) == 2:
        graph = as_graph(Bipartite, costs, nested_is_matrix=True)
        costs = graph.costs if graph.absent is None else None
    given, (supply, of_supply), (demand, of_demand), height = (supply, demand), sent, taken, len(sent[0])
    if type(costs) is not np.ndarray or costs.shape != (height, len(demand)) or not fits(*costs.shape):
        return None
    if costs.dtype.char not in INT_CODES + FLOAT_CODES:
        return None
    matrix, is_whole = owned(costs, FLOAT if costs.dtype.kind == "f" else INT), supply.dtype == demand.dtype == INT
    graph = Bipartite._of_small_matrix(matrix)
    if algebra is not SUM and (plain := plain_form(graph, algebra)):
        plan = solve_plain(*given, plain.graph.costs, plain.order) if plain.graph.absent is None else None
        return plan and plan._restated(graph, algebra)
    if algebra is not SUM and not traits(algebra).least_sum:
        return None
    bounds, measure = Bounds(supply, demand, supply, demand, *_NO_LIMITS), WHOLE_UNITS
    if is_whole:
        request = Request(graph, SUM, bounds, _EXACT, "int", None, {}, False)
    else:
        request = Request(graph, SUM, bounds, Bounds(*(of_supply, of_demand) * 2, 0.0, 0.0), "float", None, {}, False)
        bounds = next(attempts(request, measure := measure_of(request)))
    supply, demand = bounds.most_sent, bounds.most_taken
    if not supply.dtype == demand.dtype == INT:
        return None
    if (found := ship_plain(supply, demand, matrix)) is None:
        return None
    cost = cost_of_quanta(Costs(SUM, matrix.take(found.edges)), found.amounts, measure)
    proof = Potentials(found.prices[:height], found.prices[height:])
    return Plan._carrying(request, measure, bounds, found.edges, found.amounts, cost, proof, found.compiled)


def _amounts(given: object) -> tuple[Array, float] | None:
    """A copy in int64, if they are plainly whole, or else in doubles; and their precision."""
    if isinstance(given, list | tuple) and set(map(type, given)) in ({int}, {float}):
        given = np.array(given)
    if type(given) is not np.ndarray or given.ndim != 1 or not 0 < len(given) <= NODES:
        return None
    if given.dtype.char in INT_CODES:
        return given.astype(INT), 0.0
    if given.dtype.char not in FLOAT_CODES:
        return None
    floats, epsilon = given.astype(FLOAT), EPSILONS[given.dtype.type]
    if not 0 <= floats.min() <= floats.max() <= 2 / epsilon:
        return None
    whole = floats.astype(INT)
    return whole if (whole == floats).all() else floats, epsilon
