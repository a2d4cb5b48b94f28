"""Real amounts as whole numbers of one quantum, which is all that the simplex ever sees. No verifier uses this.

Fractions and decimals take their common denominator, and so do floats that are short decimals. Other floats are
rounded onto a power of two. Each amount then moves by up to 3.5 quanta: a half in rounding, and three when the totals
are made equal. The float guarantee allows 2**-51 of the answer's total and 2**-20 of the amount, so the total needs
`FINE_BITS` and the smallest amount `LEAST_BITS`.
"""

import math
from collections.abc import Callable, Iterator
from decimal import Decimal
from fractions import Fraction
from typing import Any

import numpy as np
from attrs import frozen

from algebra._numeric import FLOAT, INT, INT_LIMIT, Array, column, item_at, magnitude, objects
from algebra._shared import traits
from costgraph._shared import UNLIMITED, brief, exact_sum
from transport._request import LEAST_SHARE, Bounds, Kind, Number, Request, spelled

FINE_BITS, LEAST_BITS = 53, 22
_TOTAL_BITS = 56  # for the total that is expected; the engine needs room for eight times as much
_DIGITS, _FINEST = 53, 1074  # every double has so many bits, and is a multiple of 2**-1074
_MILLION = 10**6  # short decimals have six places
_SHORT = 2**26  # below this, a float that is no short decimal is seldom the nearest to one
_SNAP = 4  # a float within so many times its precision of a multiple of the caller's unit is that multiple


@frozen
class Measure:
    quantum: Fraction
    kind: Kind  # of the amounts that go back to the caller
    rounds: bool = False  # whether some amount may be no multiple of the quantum

    @classmethod
    def of(cls, request: Request, total: Fraction | None = None) -> "Measure":
        """For an answer whose amounts add up to about ``total``; by default, to the most that is likely."""
        if request.unit is not None or request.kind == "int":
            return cls(request.unit or Fraction(1), request.kind)
        if request.kind != "float":
            numbers = {x for bound in request.bounds if bound.dtype == object for x in bound.flat}
            return cls(Fraction(1, math.lcm(*(x.as_integer_ratio()[1] for x in numbers))), request.kind)
        sizes = np.concatenate([_floats(bound).ravel() for bound in _distinct(request.bounds)])
        least = float(sizes.min(where=sizes > 0, initial=math.inf))
        reach = max(least, _likely_total(request) if total is None else float(spelled(total, "float")))
        if reach == math.inf:
            raise ValueError("the total of the amounts overflows a float")
        if reach * _MILLION < 2**_TOTAL_BITS and _is_short(least) and _are_short(request, sizes):
            return cls(Fraction(1, _MILLION), "float")
        bits, needed = _TOTAL_BITS - math.frexp(reach)[1], LEAST_BITS + 1 - math.frexp(least)[1]
        if needed > bits + 3:  # no machine word will do, so nothing is gained by rounding
            needed += _DIGITS - LEAST_BITS - 1
        bits = min(max(bits, needed), _FINEST)
        return cls(Fraction(1, 1 << bits) if bits > 0 else Fraction(1 << -bits), "float", bits < _FINEST)

    @property
    def is_whole(self) -> bool:
        """Whether there is nothing to convert."""
        return self.kind == "int" and self.quantum == 1

    def is_coarse_for(self, total: int) -> bool:
        """Of an answer with so many quanta in all."""
        return self.rounds and 0 < total < 1 << FINE_BITS

    def units(self, amounts: Array, onto: Callable[[Fraction], int] = round, epsilons: Array | float = 0.0) -> Array:
        """`UNLIMITED` stays. What is farther from a multiple than its precision explains is rounded by ``onto``."""
        if self.is_whole:
            return amounts
        top, bottom = self.quantum.as_integer_ratio()
        if amounts.dtype == INT and top == 1 and max(1, magnitude(amounts)) * bottom < INT_LIMIT:
            return np.where(amounts < 0, UNLIMITED, amounts * bottom)
        is_gridded = amounts.dtype == FLOAT and onto is round and max(top, bottom) < 2**1000
        if is_gridded and magnitude(amounts) * (bottom / top) < INT_LIMIT:
            return np.where(amounts < 0, UNLIMITED, np.rint(amounts * (bottom / top)).astype(INT))

        def count(amount: Number, epsilon: float) -> int:
            exact = Fraction(amount) / self.quantum
            is_near = epsilon and abs(exact - round(exact)) <= exact * Fraction(_SNAP * epsilon)
            return round(exact) if is_near else onto(exact)

        pairs = list(zip(amounts.ravel().tolist(), np.broadcast_to(epsilons, amounts.shape).ravel().tolist()))
        known = {pair: UNLIMITED if pair[0] < 0 else count(*pair) for pair in set(pairs)}
        return column([known[pair] for pair in pairs]).reshape(amounts.shape)

    def amounts(self, units: Array) -> Array:
        """Floats if any amount was a float, and otherwise exact."""
        if self.is_whole:
            return units
        top, bottom = self.quantum.as_integer_ratio()
        if self.kind != "float":
            return column(objects(map(self.amount, units.tolist())))
        if units.dtype == INT and top == 1 and bottom < 2**1000:
            return units / float(bottom)
        return np.array([count * top / bottom for count in units.tolist()], FLOAT)

    def amount(self, units: Any) -> Number:
        """So many units in the caller's numbers. It also scales a cost that was paid for each unit."""
        units = units.item() if isinstance(units, np.generic) else units
        if self.is_whole or (isinstance(units, float) and not math.isfinite(units)):
            return units  # type: ignore[no-any-return]
        own: dict[type, Kind] = {float: "float", Fraction: "fraction", Decimal: "decimal"}
        order: list[Kind] = ["int", "decimal", "fraction", "float"]
        return spelled(Fraction(units) * self.quantum, max(self.kind, own.get(type(units), "int"), key=order.index))


WHOLE_UNITS = Measure(Fraction(1), "int")


def _distinct(bounds: Bounds[Array]) -> list[Array]:
    return list({id(bound): bound for bound in bounds}.values())


def _floats(amounts: Array) -> Array:
    """Only to judge sizes by."""
    return np.asarray(np.minimum(amounts, 1e308), FLOAT) if amounts.dtype == object else amounts


def _is_short(amounts: Any) -> Any:
    return np.rint(amounts * _MILLION) / _MILLION == amounts


def _are_short(request: Request, sizes: Array) -> bool:
    fractional = sizes[sizes != np.floor(sizes)]
    exact = (x for bound in request.bounds if bound.dtype == object for x in bound.flat if type(x) is not float)
    is_plain = all(_MILLION % x.as_integer_ratio()[1] == 0 for x in exact)
    return is_plain and bool(((fractional < _SHORT) & _is_short(np.minimum(fractional, _SHORT))).all())


def _likely_total(request: Request) -> float:
    """What has to be shipped; or what can be, if shipping more could pay."""
    bounds, costs = request.bounds, request.graph.costs

    def total(amounts: Array) -> float:
        with np.errstate(over="ignore"):
            return float(_floats(amounts).sum(where=amounts > 0, dtype=FLOAT)) * (1 if amounts.ndim else costs.size)

    needed = max(total(bounds.least_sent), total(bounds.least_taken)) + total(bounds.lower)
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
        return _give(units[at], _shares(request, at, least), measure)

    yield _balanced(units, give(2, LEAST_SHARE), give(3, LEAST_SHARE))
    for least in LEAST_SHARE, 0.0:
        yield Bounds(*(_moved(units[at], sign * give(at, least)) for at, sign in enumerate((-1, -1, 1, 1, -1, 1))))


def _shares(request: Request, at: int, least: float) -> Array | float:
    """Of themselves, by which one of the bounds may be off: the rounding of a sum over all nodes, or the least."""
    epsilons = request.epsilons[at]
    return np.maximum(epsilons * (2 + request.node_count.bit_length()), least * (epsilons > 0))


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


def multiples(amounts: Array, measure: Measure) -> Array:
    """The units of amounts that must be multiples of the quantum."""

    def refuse(exact: Fraction) -> int:
        if exact.denominator > 1:
            amount = measure.amount(exact)
            raise ValueError(f"the amount {amount} is not a multiple of the unit, {measure.amount(1)}")
        return exact.numerator

    return measure.units(amounts, refuse, 2.0**-52 if measure.kind == "float" else 0.0)


def _give(units: Array, shares: Array | float, measure: Measure) -> Array:
    """By how many units each of these amounts may be off through rounding alone."""
    if units.dtype == INT:  # a little less than the share, since the product rounds
        own = (np.maximum(units, 0) * (shares * (1 - 2.0**-40))).astype(INT)
    else:
        own = np.maximum(units, 0) * np.asarray(np.ldexp(shares, 60)).astype(INT).astype(object) >> 60
    return np.asarray(own + (units > 1) * measure.rounds)


def _moved(units: Array, change: Array) -> Array:
    is_safe = magnitude(units) < INT_LIMIT
    return column(np.asarray(units + change if is_safe else units.astype(object) + change.astype(object)))


def _balanced(units: Bounds[Array], *gives: Array) -> Bounds[Array]:
    """If rounding is all that parts the two sides' totals, the side that can give more moves, in proportion."""
    highs = units.most_sent, units.most_taken
    if any((high == UNLIMITED).any() for high in highs):
        return units
    room = [exact_sum(give) for give in gives]
    side = int(room[1] > room[0])
    if not 0 < abs(gap := exact_sum(highs[1 - side]) - exact_sum(highs[side])) <= room[side]:
        return units
    low, high = units[side], _moved(highs[side], (1 if gap > 0 else -1) * _apportioned(abs(gap), gives[side]))
    low = high if low is highs[side] else np.where(low == highs[side], high, np.minimum(low, high))
    return units._replace(**{Bounds._fields[side]: low, Bounds._fields[side + 2]: high})


def _apportioned(total: int, weights: Array) -> Array:
    """Whole parts of the total, each within two of its share."""
    if weights.dtype == INT and total < 2**50:
        sums = weights.cumsum(dtype=FLOAT)
        ends = (sums / sums[-1] * total).astype(INT)
    else:
        sums = weights.astype(object).cumsum()
        ends = sums * total // sums[-1]
    parts: Array = ends.copy()
    parts[1:] -= ends[:-1]
    return parts


def beyond_rounding(left: Array, most: Array, side: int, request: Request, measure: Measure) -> Array:
    """Marks what is really left of one side's upper limits. An absent limit, being negative, has nothing."""
    rounding = 0 if request.unit else 2 * _give(most, _shares(request, 2 + side, LEAST_SHARE), measure)
    return np.asarray(left > rounding, bool)
