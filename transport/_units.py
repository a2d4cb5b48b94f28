"""A request's bounds in whole units, and how they give way where rounding is all that stands in the way."""

import math
from collections.abc import Callable, Iterator
from fractions import Fraction

import numpy as np

from algebra._numeric import (
    FEW,
    FLOAT,
    INT,
    INT_LIMIT,
    LEAST_SHARE,
    Array,
    Measure,
    apportioned,
    column,
    item_at,
    own_rounding,
    rough,
    spelled,
)
from algebra._shared import traits
from costgraph._shared import UNLIMITED, brief, exact_sum
from transport._request import Bounds, Request


def measure_of(request: Request, total: Fraction | None = None) -> Measure:
    """For an answer whose amounts add up to about ``total``; by default, to the most that is likely."""
    if request.unit is not None or request.kind == "int":
        return Measure(request.unit or Fraction(1), request.kind)
    if request.kind != "float":
        return Measure.of_exact(_amounts(request), request.kind)
    reach = _likely_total(request) if total is None else float(spelled(total, "float"))
    return Measure.of_floats(_amounts(request), reach)


def _amounts(request: Request) -> list[Array]:
    return _distinct(request.bounds) + ([request.total["amount"]] if request.total else [])


def _distinct(bounds: Bounds[Array]) -> list[Array]:
    return list({id(bound): bound for bound in bounds}.values())


def _likely_total(request: Request) -> float:
    """What has to be shipped; or what can be, if shipping more could pay."""
    bounds, costs = request.bounds, request.graph.costs

    def total(amounts: Array) -> float:
        if amounts.ndim == 0:
            return max(0.0, float(min(amounts.item(), 1e308))) * costs.size
        if amounts.size <= FEW and amounts.dtype == FLOAT:
            return float(sum(amount for amount in amounts.ravel().tolist() if amount > 0))
        with np.errstate(over="ignore"):
            return float(rough(amounts).sum(where=amounts > 0, dtype=FLOAT))

    needed = max(total(bounds.least_sent), total(bounds.least_taken)) + total(bounds.lower)
    if request.total:  # what is not shipped is carried too, so up to two bits are given up for its sake
        wanted = total(request.total["amount"])
        return max(
            needed, min(max(wanted, (total(bounds.most_sent) + total(bounds.most_taken)) / 4), 4 * wanted, 1e308)
        )
    if bounds.least_sent is bounds.most_sent or bounds.least_taken is bounds.most_taken:
        return needed
    order = traits(request.algebra)
    is_plain = order.additive and isinstance(costs, np.ndarray) and costs.dtype in (INT, FLOAT)
    may_gain = not is_plain or bool((costs > 0 if order.descending else costs < 0).any())
    if not (may_gain or request.partial):
        return needed
    sides = bounds.most_sent, bounds.most_taken
    closed = [total(most) for most in sides if not (most == UNLIMITED).any()]
    by_edges = total(bounds.upper) if not closed or (request.passes_on and may_gain) else 0.0
    return max(needed, min(min(closed, default=sum(map(total, sides))) + by_edges, 1e308))


def attempts(request: Request, measure: Measure) -> Iterator[Bounds[Array]]:
    """The bounds in units: as they are; then eased by their whole tolerance; then only by the rounding of a sum.

    Easing serves the parts of a problem whose own totals differ by rounding.
    """
    units = _rounded_inwards(request, measure) if request.unit else _each(measure.units, request.bounds)
    if request.unit or not any(isinstance(x, np.ndarray) or x for x in request.epsilons):
        yield units
        return

    def give(at: int, least: float) -> Array:
        return measure.give(units[at], own_rounding(request.epsilons[at], request.node_count, least))

    yield _balanced(units, lambda side: give(2 + side, LEAST_SHARE))
    for least in LEAST_SHARE, 0.0:
        yield Bounds(*(_moved(units[at], sign, give(at, least)) for at, sign in enumerate((-1, -1, 1, 1, -1, 1))))


def _each(convert: Callable[[Array], Array], bounds: Bounds[Array]) -> Bounds[Array]:
    converted = {id(bound): convert(bound) for bound in _distinct(bounds)}
    return Bounds(*(converted[id(bound)] for bound in bounds))


def _rounded_inwards(request: Request, measure: Measure) -> Bounds[Array]:
    """Limits that are no multiples of the caller's unit. An exact amount has to be one."""
    ways = Bounds(math.ceil, math.ceil, math.floor, math.floor, math.ceil, math.floor)
    units = Bounds(*map(measure.units, request.bounds, ways, request.epsilons))
    for side, labels in enumerate((request.graph.tail_labels, request.graph.head_labels)):
        least, most = units[side], units[side + 2]
        for node in np.flatnonzero((most < least) & (most != UNLIMITED))[:1]:
            low, high = (item_at(request.bounds[at], node) for at in (side, side + 2))
            amount = "" if request.passes_on else f" is {low if low == high else f'between {low} and {high}'}, which"
            what = "demand" if side and not request.passes_on else "supply"
            raise ValueError(f"the {what} of {brief(labels[node])}{amount} allows no multiple of {measure.amount(1)}")
    return units


def total_in_units(request: Request, measure: Measure, bounds: Bounds[Array]) -> int | None:
    """It gives way if only its own rounding puts it above all that one side has."""
    if not request.total:
        return None
    amount, epsilons = request.total["amount"], request.total["epsilons"]

    def refuse(exact: Fraction) -> int:
        if exact.denominator > 1:
            raise ValueError(f"the total is {item_at(amount, 0)}, which is no multiple of {measure.amount(1)}")
        return exact.numerator

    if request.unit:
        return exact_sum(measure.units(amount, refuse, epsilons))
    units = measure.units(amount)
    total, give = exact_sum(units), exact_sum(measure.give(units, own_rounding(epsilons, request.node_count)))
    sides = [exact_sum(most) for most in (bounds.most_sent, bounds.most_taken) if not (most == UNLIMITED).any()]
    return min([total, *(most for most in sides if most >= total - give)])


def multiples(amounts: Array, measure: Measure) -> Array:
    """The units of breakpoints, which must be multiples of the quantum."""

    def refuse(exact: Fraction) -> int:
        if exact.denominator > 1:
            amount = measure.amount(exact)
            raise ValueError(
                f"the costs change at the amount {amount}, which is not a multiple of the unit, {measure.amount(1)}"
            )
        return exact.numerator

    return measure.units(amounts, refuse, 2.0**-52 if measure.kind == "float" else 0.0)


def _moved(units: Array, sign: int, change: Array) -> Array:
    is_safe = units.dtype == INT and units.max(initial=0) < INT_LIMIT
    flat = units.reshape(-1) if is_safe else units.reshape(-1).astype(object)
    return column(flat + sign * change.reshape(-1)).reshape(units.shape)


def _balanced(units: Bounds[Array], give: Callable[[int], Array]) -> Bounds[Array]:
    """If rounding is all that parts the two sides' totals, the side that can give more moves, in proportion."""
    highs = units.most_sent, units.most_taken
    if not (excess := exact_sum(highs[0]) - exact_sum(highs[1])) or min(high.min(initial=0) for high in highs) < 0:
        return units
    gives = give(0), give(1)
    room, side = max((exact_sum(gives[side]), side) for side in (0, 1))
    if abs(excess) > room:
        return units
    change = apportioned(abs(excess), gives[side])
    low, high = units[side], _moved(highs[side], 1 if (excess > 0) == side else -1, change)
    low = high if low is highs[side] else np.where(low == highs[side], high, np.minimum(low, high))
    return units._replace(least_taken=low, most_taken=high) if side else units._replace(least_sent=low, most_sent=high)


def beyond_rounding(left: Array, most: Array, side: int, request: Request, measure: Measure) -> Array:
    """Marks what is really left of one side's upper limits. An absent limit, being negative, has nothing."""
    rounding = (
        0 if request.unit else 2 * measure.give(most, own_rounding(request.epsilons[2 + side], request.node_count))
    )
    return np.asarray(left > rounding, bool)
