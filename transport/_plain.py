"""The short road from plain arrays or lists to a plan. Whatever it is unsure of, it leaves to `pose`."""

import math
import operator
from typing import Any

import numpy as np
from attrs import asdict

from algebra._shared import FLOAT, INT, SUM, Array
from costgraph import Bipartite
from costgraph._shared import UNLIMITED, Potentials, as_graph
from transport._amounts import Measure
from transport._desk import FLOATS, NODES, WHOLE, WORKSHOP, Shipment, fits
from transport._pieces import nesting
from transport._read import Plan, in_real_amounts
from transport._sample import rough_prices

_INTEGERS, _FLOATS = "lqihbBHI", "dfe"
_NO_LOWER, _NO_UPPER = np.broadcast_to(np.int64(0), ()), np.broadcast_to(np.int64(UNLIMITED), ())  # read-only


def ship(supply: Array, demand: Array, matrix: Array) -> Shipment | None:
    """The optimum for int64 amounts whose totals are equal and at most `MOST`, if a desk can find it."""
    if matrix.shape != (len(supply), len(demand)) or matrix.dtype.char not in _INTEGERS + _FLOATS:
        return None
    if not fits(*matrix.shape):
        return None
    work, kind = 2 * matrix.size + 30 * sum(matrix.shape), FLOATS if matrix.dtype.kind == "f" else WHOLE
    return WORKSHOP.solve(False, work, supply, demand, matrix, rough_prices(supply, demand, matrix, work), kind)


def solve_plain(supply: Any, demand: Any, costs: Any) -> Plan | None:
    """For exact amounts and linear costs under `Sum`, with no limits."""
    if (supply := _amounts(supply)) is None or (demand := _amounts(demand)) is None:
        return None
    totals, measure = [(supply, supply), (demand, demand)], None
    if "f" in (supply.dtype.kind, demand.dtype.kind):
        measure = Measure.of([supply, demand])
        supply, demand = measure.balanced(measure.to_units(supply), measure.to_units(demand))
        if not supply.dtype == demand.dtype == INT:
            return None
    if type(costs) is list and costs and type(costs[0]) is list and nesting(costs, True) == 2:
        graph = as_graph(Bipartite, costs, nested_is_matrix=True)
        costs = graph.costs if graph.absent is None else None
    if type(costs) is not np.ndarray or (found := ship(supply, demand, costs)) is None:
        return None
    matrix, height = costs.astype(FLOAT if costs.dtype.kind == "f" else INT, copy=False), len(supply)
    paid = map(operator.mul, matrix.flat[found.edges].tolist(), found.amounts.tolist())
    plan: Plan = Plan(
        cost=math.fsum(paid) if matrix.dtype.kind == "f" else sum(paid),
        edge_ids=found.edges,
        compiled=found.compiled,
        graph=Bipartite(tail_labels=range(height), head_labels=range(len(demand)), costs=matrix),
        costs=found.amounts,
        algebra=SUM,
        request={
            "totals": [(supply, supply), (demand, demand)],
            "lower": _NO_LOWER,
            "upper": _NO_UPPER,
            "model": {},
            "partial": False,
            "forbidden": None,
        }
        | ({"measure": asdict(measure, recurse=False)} if measure else {}),
        proof=Potentials(found.prices[:height], found.prices[height:]),
        sparse_kind=None,
    )
    return in_real_amounts(plan, totals) if measure else plan


def _amounts(given: Any) -> Array | None:
    """A copy in int64, if they are plainly whole, or else of plain floats."""
    if type(given) in (list, tuple) and set(map(type, given)) <= {int, float}:
        given = np.array(given)
    if type(given) is not np.ndarray or given.ndim != 1 or not 0 < len(given) <= NODES:
        return None
    if given.dtype.char in _INTEGERS:
        return given.astype(INT)
    if given.dtype.char not in _FLOATS or not float(np.abs(given).max()) < 2**53:
        return None
    whole = given.astype(INT)
    return whole if (whole == given).all() else given.copy() if given.min() >= 0 else None
