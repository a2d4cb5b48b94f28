"""A request in whole units, as the simplex takes it."""

import math
from typing import Any, NamedTuple

import numpy as np
from attrs import evolve

from _edmonds_pickles import Form
from algebra._numeric import FLOAT, Array, Measure, column, objects
from costgraph._shared import COLUMNS, ROWS, UNLIMITED, Earlier, Region, earlier, limited
from costgraph._simplex import Curve
from transport._models.choice import curve_of
from transport._request import Bounds, Request
from transport._units import multiples, total_in_units


class Problem(NamedTuple):
    request: Request
    measure: Measure
    bounds: Bounds[Array]  # in units
    region: Region  # in which a limit may be `UNLIMITED`, if it passes flow on
    curve: Curve
    total: int | None = None


def in_units(request: Request, measure: Measure, bounds: Bounds[Array]) -> Problem:
    network, curve = curve_of(request.network(), request.algebra, model_in_units(request.model, measure))
    low, high = (bounds.least_sent, bounds.least_taken), (bounds.most_sent, bounds.most_taken)
    upper, lower = network.by_place(bounds.upper), network.by_place(bounds.lower)
    region = Region(network, low, high, upper, lower, request.passes_on, _earlier(request, measure))
    _check_lower_limits(region, bounds.lower, request)
    if (total := total_in_units(request, measure, bounds)) is not None:
        most = total + region.needed()  # which no node reaches
        region = evolve(region, high=(limited(high[ROWS], most), limited(high[COLUMNS], most)))
    if not region.passes_on:
        region = region.finite("supply or demand")
        if request.model:  # a curve is never evaluated beyond what the nodes allow
            region = evolve(region, upper=column(np.maximum(region.most_on_edges(), region.lower)))
    return Problem(request, measure, bounds, region, curve, total)


def _earlier(request: Request, measure: Measure) -> Earlier | None:
    if request.start is None or request.model or not (found := earlier(request.start, request.graph, request.algebra)):
        return None
    if (ratio := getattr(request.start, "_quantum", 1) / measure.quantum) == 1:
        return found
    return found._replace(amounts=column(found.amounts.astype(object) * ratio.numerator // ratio.denominator))


def _check_lower_limits(region: Region, lower: Array, request: Request) -> None:
    network, graph = region.network, region.network.graph
    for edge in np.flatnonzero(network.unusable_ids() & (lower > 0))[:1] if lower.ndim else ():
        raise ValueError(f"{graph.describe(edge)} is forbidden, but has a lower limit")
    if lower.any():
        is_empty = network.usable() & (region.upper < region.lower) & (region.upper != UNLIMITED)
        for edge in network.edge_ids(np.flatnonzero(is_empty)[:1]):
            rounded = ", in multiples of the unit" if request.unit else ""
            raise ValueError(f"the lower limit of {graph.describe(edge)} is above its upper limit{rounded}")


def model_in_units(model: Form, measure: Measure) -> Form:
    """Marginal costs stay those of a real amount: x units of size q cost q·(a·q·x² + b·x). A function's do not."""
    if "breakpoints" in model:
        return model | {"breakpoints": multiples(model["breakpoints"], measure)}
    if measure.is_whole or not model:
        return model
    if "function" in model:

        def function(tail: object, head: object, units: int) -> Any:
            return model["function"](tail, head, measure.amount(units))

        return {"function": model["function"] and function}
    squares = column(model["a"])
    if squares.dtype == FLOAT or measure.kind == "float":
        return {"a": squares.astype(FLOAT) * float(measure.quantum)}
    finite = objects(measure.amount(a) if a == a and abs(a) != math.inf else a for a in squares.ravel().tolist())
    return {"a": column(finite).reshape(squares.shape)}
