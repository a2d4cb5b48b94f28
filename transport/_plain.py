"""Small plans from plain arrays or lists, which need little posing. Whatever is in doubt is left to `pose_plan`."""

import numpy as np

from algebra._numeric import FLOAT, FLOAT_CODES, INT, INT_CODES, INT_LIMIT, WHOLE_UNITS, Array
from algebra._shared import SUM, Algebra, Costs, lifts_to_sum, sign_of_sum, traits
from costgraph import Bipartite
from costgraph._shared import UNLIMITED, Potentials, as_graph, exact_sum, owned, plain_form
from costgraph._simplex import NODES, Shipment, fits, ship_plain
from transport._pose.amounts import EPSILONS
from transport._pose.pieces import nesting
from transport._read import Plan, cost_of_quanta
from transport._request import Bounds, Request
from transport._units import attempts, measure_of, total_in_units

_NO_LIMITS = np.broadcast_to(np.int64(0), ()), np.broadcast_to(np.int64(UNLIMITED), ())  # read-only
_EXACT: Bounds[Array | float] = Bounds(*[0.0] * 6)


def solve_plain(
    supply: object, demand: object, costs: object, algebra: Algebra = SUM, total: object = None
) -> Plan | None:
    """For exact amounts or a total, and linear costs under `Sum` or a lift to it, with no limits."""
    if algebra is not SUM and not (sign_of_sum(algebra) > 0 or lifts_to_sum(algebra)):
        return None
    if (sent := _amounts(supply)) is None or (taken := _amounts(demand)) is None:
        return None
    wanted = None if total is None else _amounts(np.array([total])) if isinstance(total, int | float) else None
    if total is not None and (wanted is None or min(sent[0].min(), taken[0].min(), wanted[0][0]) < 0):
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
        plan = solve_plain(*given, plain.graph.costs, plain.order, total) if plain.graph.absent is None else None
        return plan and plan._restated(graph, algebra)
    if algebra is not SUM and not traits(algebra).least_sum:
        return None
    least, shipped = (supply, demand), None
    if wanted:
        least, is_whole = (np.zeros(height, INT), np.zeros(len(demand), INT)), is_whole and wanted[0].dtype == INT
        shipped = {"amount": wanted[0], "epsilons": 0.0 if is_whole else wanted[1]}
    bounds, measure = Bounds(*least, supply, demand, *_NO_LIMITS), WHOLE_UNITS
    if is_whole:
        request = Request(graph, SUM, bounds, _EXACT, "int", None, {}, False, None, None, shipped)
    else:
        epsilons = Bounds[Array | float](*(of_supply, of_demand) * 2, 0.0, 0.0)
        request = Request(graph, SUM, bounds, epsilons, "float", None, {}, False, None, None, shipped)
        bounds = next(attempts(request, measure := measure_of(request)))
    supply, demand = bounds.most_sent, bounds.most_taken
    if not supply.dtype == demand.dtype == INT:
        return None
    units = total_in_units(request, measure, bounds) if wanted else None
    found = ship_plain(supply, demand, matrix) if units is None else _ship_part(supply, demand, matrix, units)
    if found is None:
        return None
    cost = cost_of_quanta(Costs(SUM, matrix.take(found.edges)), found.amounts, measure)
    proof = Potentials(found.prices[:height], found.prices[height:])
    return Plan._carrying(request, measure, bounds, found.edges, found.amounts, cost, proof, found.compiled)


def _ship_part(supply: Array, demand: Array, matrix: Array, total: int) -> Shipment | None:
    """With one more row and column, which make up the rest for nothing.

    A unit in their corner would let one more be shipped, so it costs more than any cell gains.
    """
    (height, width), least, most = matrix.shape, matrix.min().item(), matrix.max().item()
    corner, sent, taken = max(most, -2 * least) or 1, exact_sum(supply), exact_sum(demand)
    if not (fits(height + 1, width + 1) and total <= min(sent, taken) and max(sent + taken, corner) < INT_LIMIT):
        return None
    wider = np.zeros((height + 1, width + 1), matrix.dtype)
    wider[:-1, :-1], wider[-1, -1] = matrix, corner
    found = ship_plain(np.append(supply, taken - total), np.append(demand, sent - total), wider)
    if found is None or found.prices.dtype != matrix.dtype or wider.size - 1 in found.edges[-1:]:
        return None
    (rows, columns), prices = np.divmod(found.edges, width + 1), found.prices
    is_own, level = (rows < height) & (columns < width), prices[-1]
    prices = np.concatenate([prices[:height] + level, prices[height + 1 : -1] - level])
    return Shipment((found.edges - rows)[is_own], found.amounts[is_own], prices, found.compiled)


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
