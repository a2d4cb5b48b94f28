"""Transport and assignment on a line, by sorting.

A named metric is convex in the gap, so the sorted costs are a Monge matrix, and some optimum has no pairs that cross.
One side, here the *givers*, sends exact amounts, and the *takers* may have room to spare. Number the units of the
givers in order. A plan then says how many go to the takers before each *border* between two of them.

The *rise* of a unit at a border is what it would cost more just after the border than just before it. Rises fall from
each unit to the next, so the cost is a sum of convex functions, one of the room that is left before each border. That
room cannot fall from one border to the next, which makes this an isotonic regression. Its thresholds can be decided
apart (Hochbaum and Queyranne, 2003), so it is found one binary digit at a time, for all borders at once.

Prices hold for all pairs if, at each border, the takers' prices differ by no more than the rise of the last unit before
it, and by no less than that of the first unit after it. The highest such prices up to zero are zero wherever there is
room, if and only if the plan is optimal.

Under a *limit*, each giver gets a taker without room at its own place, and any taker may be overfilled at the limit for
each unit. The room may then fall, at that cost, and the price of a taker that is overfilled is minus the limit.
"""

import math
from collections.abc import Callable
from fractions import Fraction
from typing import NamedTuple, TypeAlias

import numpy as np

from algebra._numeric import FLOAT, INT, INT_LIMIT, Array, column, magnitude, objects, tolerance
from costgraph._points.distances import Distances
from costgraph._points.line import hold_on_a_line, on_grid, places_for
from costgraph._points.query import EPSILON
from costgraph._pricing.levels import Amounts

_FINEST = 1e-140  # tolerance, below which the square of a gap that matters may underflow

Rises: TypeAlias = Callable[[Array, Array], Array]
"""Of some givers, each at the border after a taker, all by their places in order."""


class Optimum(NamedTuple):
    ids: Array  # of the pairs that are used, ascending
    amounts: Array
    prices: tuple[Array, Array]  # of the rows and of the columns, which hold for all pairs; empty if put off


def by_sorting(distances: Distances, amounts: Amounts, sign: int, needs_prices: bool = True) -> Optimum | None:
    """None unless the points are on a line, and sorting can meet the amounts.

    Unless it ``needs_prices``, they are put off where a second call is sure to find them.
    """
    if not distances.is_line or distances.candidates is not None:
        return None
    side = int(
        not amounts.low[0].any() or (not np.array_equal(amounts.low[0], amounts.high[0]) and amounts.low[1].any())
    )
    line = _Line(distances, side, amounts.low[side], amounts.high[1 - side], sign)
    if not line.total or line.spare < 0 or (line.spare and (sign < 0 or amounts.low[1 - side].any())):
        return None
    if sign < 0 and not np.array_equal(amounts.low[side], amounts.high[side]):
        return None
    best = line.solve(needs_prices)
    return best if best and best.amounts.max() <= amounts.upper.item() else None


def limited_by_sorting(distances: Distances, limit: object) -> Optimum | None:
    """The cheapest assignment under a limit. None unless the points are on a line, and the limit suits their costs."""
    if not (distances.is_line and isinstance(limit, int | float) and 0 < limit < INT_LIMIT):
        return None
    if distances.has_whole_values and limit % 1:
        return None
    (height, width), sets = distances.shape, distances.sides.points
    side = int(height > width)
    needs, count = np.ones(min(height, width), INT), max(height, width)
    sets = [sets[side], np.r_[sets[1 - side], sets[side]]][:: 1 - 2 * side]
    wider, rooms = Distances(sets[0], sets[1], distances.metric), np.r_[np.ones(count, INT), 0 * needs]
    if (best := _Line(wider, side, needs, rooms, 1, limit).solve()) is None:
        return None
    rows, columns = np.divmod(best.ids, wider.shape[1])
    is_pair = (rows < height) & (columns < width) & (wider.take(best.ids) <= limit)  # a tie may be rounded beyond it
    prices = best.prices[0][:height], best.prices[1][:width]
    return Optimum((rows * width + columns)[is_pair], best.amounts[is_pair], prices)


class _Plan(NamedTuple):
    taken: Array  # the units that go to each taker and those before it
    givers: Array  # of each pair that is used
    takers: Array
    amounts: Array
    costs: Array
    rooms: Array  # what each taker has left; negative if it is overfilled
    slack: float  # the tolerance


class _Line:
    """Costs and prices are signed. To maximise, the takers are in falling order, which makes those costs Monge."""

    def __init__(
        self, distances: Distances, side: int, needs: Array, rooms: Array, sign: int, limit: float = 0
    ) -> None:
        self.limit = limit  # zero if there is none
        self.distances, self.side, self.sign, self.is_squared = distances, side, sign, distances.is_squared
        x, y = (distances.sides.points[at][:, 0] for at in (side, 1 - side))
        self.givers, self.takers = _sorted(x), _sorted(y)[::sign]
        self.x, self.y = x[self.givers], y[self.takers]
        self.floats = self.x.astype(FLOAT, copy=False), self.y.astype(FLOAT, copy=False)
        kind = INT if all(x.dtype == INT and x.sum(dtype=FLOAT) < INT_LIMIT for x in (needs, rooms)) else object
        self.given, self.room = needs[self.givers].astype(kind).cumsum(), rooms[self.takers].astype(kind).cumsum()
        self.total = self.given[-1]
        self.spare = int(self.room[-1] - self.total)

    def solve(self, needs_prices: bool = True) -> Optimum | None:
        plan = self.plan(self.float_rises, float(self.limit))
        if not needs_prices and self.is_sure(plan):
            return Optimum(*self.pairs(plan), (plan.costs[:0], plan.costs[:0]))
        if self.sign > 0 and not plan.costs.any() and plan.rooms.min() >= 0:
            return self.optimum(plan, plan.costs, np.zeros(len(self.y), plan.costs.dtype))
        if self.distances.is_whole:
            return self.exactly(plan)
        return (self.in_floats(plan) or self.exactly(plan)) if plan.slack >= _FINEST else None

    def is_sure(self, plan: _Plan) -> bool:
        """Whether the plan has prices. With no room to spare it is optimal, and only rounded costs could spoil them.

        They shift the border at which a giver is split. Under squares, other givers may have more to spare there.
        """
        if self.spare or self.distances.is_whole:
            return not self.spare
        if not self.is_squared or plan.slack < _FINEST:
            return False
        gaps, splits = np.diff(self.floats[0]), np.flatnonzero(plan.givers[1:] == plan.givers[:-1])
        nearest = np.minimum(np.append(gaps, math.inf), np.append(math.inf, gaps))[plan.givers[splits]]
        widths, errors = np.abs(np.diff(self.floats[1])), 4 * EPSILON * (plan.costs[1:] + plan.costs[:-1])
        return bool(widths.all() and (2 * widths[plan.takers[splits]] * nearest > errors[splits]).all())

    def float_rises(self, givers: Array, borders: Array) -> Array:
        """Of the true costs. Each is off by at most 4 `EPSILON` of itself and of the cost between the takers."""
        return _rises(self.floats[0][givers], self.floats[1], borders, self.sign, self.is_squared)

    def plan(self, rises: Rises, limit: float) -> _Plan:
        taken = self.taken(rises, limit) if self.spare or limit else self.room
        ends = np.sort(np.concatenate([self.given, taken]), kind="stable")
        amounts = np.diff(ends, prepend=0)
        ends, amounts = ends[amounts > 0], amounts[amounts > 0]
        givers, takers = self.given.searchsorted(ends), taken.searchsorted(ends)
        costs = self.distances.between(*(self.givers[givers], self.takers[takers])[:: 1 - 2 * self.side])
        slack = 0.0 if self.distances.is_whole else tolerance(costs, costs)
        if limit and not self.distances.is_whole:  # which a verifier counts among the costs, and perhaps as paid
            paid = np.append(costs, self.limit)
            slack = min(tolerance(paid, costs), tolerance(paid, paid))
        return _Plan(taken, givers, takers, amounts, costs, np.diff(self.room - taken, prepend=0), slack)

    def taken(self, rises: Rises, limit: float) -> Array:
        """Takers at one place count as one, since only then can none be left with more room than it had."""
        borders, lent = np.flatnonzero(self.y[1:] != self.y[:-1]), int(self.total) if limit else 0
        room, most = self.room[borders], int(self.room[-1]) + lent if limit else self.spare
        left, ends = np.zeros(len(borders), room.dtype), column([lent, lent + self.spare])  # all raised by ``lent``
        for digit in reversed(range(most.bit_length())):
            more = left + (1 << digit)
            units = room + lent - more  # that would be the last to cross each border
            grows = units >= self.total
            free = np.flatnonzero(~grows & (units >= 0) & (more <= most))
            values = rises(self.given.searchsorted(units[free], "right"), borders[free])
            if limit:  # the two ends of the line take part, with the digits that they are known to have
                forced, every = 2 * np.insert(ends >> digit & 1, 1, grows) - 1, np.zeros(len(left) + 2, values.dtype)
                forced[free + 1], every[free + 1], known = 0, values, ends >> digit + 1 << digit + 1
                grows = _in_cheapest_runs(every, forced, np.insert(known, 1, left), limit)[1:-1]
            elif len(free):
                grows[free] = _in_cheapest_suffix(values, left[free])
            left = np.where(grows, more, left)
        place, left = borders.searchsorted(np.arange(len(self.y))), np.r_[0, left - lent, column([self.spare])]
        lasts = np.r_[room, self.room[-1:]] - left[1:]
        taken: Array = np.minimum(self.room - left[place], lasts[place])
        taken[np.r_[borders, -1]] = lasts
        return taken

    def limits(self, plan: _Plan, rises: Rises) -> tuple[Array, Array]:
        """The rises of the last unit before each of the last borders, and of the first after each of the first ones."""
        taken = plan.taken[:-1]
        late, early = np.flatnonzero(taken > 0), np.flatnonzero(taken < self.total)
        before, after = self.given.searchsorted(taken[late]), self.given.searchsorted(taken[early], "right")
        return rises(before, late), rises(after, early)

    def is_settled(self, plan: _Plan, prices: Array, limit: float, slack: float) -> bool:
        return bool((prices[plan.rooms > 0] >= -slack).all() and (not limit or prices.min() + limit >= -slack))

    def in_floats(self, plan: _Plan) -> Optimum | None:
        """None if floats may be too coarse. The rises are summed as integers, so that their errors only add up."""
        most, least = self.limits(plan, self.float_rises)
        paid, widths = self.limit * (plan.rooms.min() < 0), np.abs(np.diff(self.floats[1]))
        sizes = np.zeros(len(widths))
        sizes[: len(least)] = np.abs(least)
        np.maximum(sizes[len(widths) - len(most) :], np.abs(most), out=sizes[len(widths) - len(most) :])
        scale = math.ldexp(1.0, 60 - math.frexp(max(float(sizes.sum()) + paid, plan.slack))[1])
        prices = _highest(int(-paid * scale) * (plan.rooms < 0), *((x * scale).astype(INT) for x in (most, least)))
        prices = prices / scale
        errors = 4 * EPSILON * (sizes + (widths * widths if self.is_squared else widths)) + (widths > 0) / scale
        # A pair's prices are rounded three times, and so are its cost and the cost of the pair that priced its giver.
        slack = plan.slack - 4 * EPSILON * (magnitude(prices) + 2 * magnitude(plan.costs)) - 1 / scale
        if errors.sum() > slack and not (self.is_squared and self.felt(plan, errors, widths) <= slack):
            return None
        if not self.is_settled(plan, prices, self.limit, slack / 2):
            return None
        return self.optimum(plan, self.sign * plan.costs - prices[plan.takers], prices)

    def felt(self, plan: _Plan, errors: Array, widths: Array) -> float:
        """How much of the borders' errors a pair can feel under squares.

        At a border that givers at another place decide, it has twice the width times their distance to spare.
        """
        gaps = np.diff(self.floats[0])
        places, spare = np.r_[0, (gaps > 0).cumsum()], 2 * widths * gaps[gaps > 0].min(initial=self.distances.reach())
        deciders = [self.given[:-1].searchsorted(plan.taken[:-1] + after) for after in (0, 1)]
        return float(max(np.bincount(places[x], errors, 1).max() for x in deciders) + (errors - spare).clip(0).sum())

    def exactly(self, plan: _Plan) -> Optimum | None:
        """On the true distances, as integers. None if the rounding of the costs leaves the plan without a proof."""
        places, is_whole = places_for(self.distances, plan.slack), self.distances.is_whole
        of_costs = places * (1 + self.is_squared)
        is_short = is_whole and 8 * (self.distances.reach() * len(self.y) + self.limit) < INT_LIMIT
        x, y = (points if is_short else on_grid(points, places) for points in (self.x, self.y))
        limit = on_grid(column([self.limit]), of_costs)[0]

        def rises(givers: Array, borders: Array) -> Array:
            return _rises(x[givers], y, borders, self.sign, self.is_squared)

        for is_again in False, True:  # floats may have misled the first plan
            plan = self.plan(rises, limit) if is_again else plan
            costs, (most, least) = self.sign * on_grid(plan.costs, of_costs), self.limits(plan, rises)
            # A giver's pairs must all be tight at their rounded costs.
            splits = np.flatnonzero(plan.givers[1:] == plan.givers[:-1]) if not is_whole else plan.givers[:0]
            if len(splits):
                errors = costs - self.sign * abs(x[plan.givers] - y[plan.takers]) ** (1 + self.is_squared)
                most[plan.takers[splits] - (len(y) - 1)] += np.diff(errors)[splits]
                least[plan.takers[splits]] += np.diff(errors)[splits]
            prices = _highest(-limit * (plan.rooms < 0).astype(x.dtype), most, least)
            if self.is_settled(plan, prices, limit, on_grid(np.array([plan.slack / 2]), of_costs)[0]):
                own = costs - prices[plan.takers]
                if limit and (over := own > limit).any():  # by the rounding of a cost
                    own[over], prices[plan.takers[over]] = limit, np.minimum(costs[over] - limit, 0)
                best = self.optimum(plan, *_spelled([own, prices], of_costs, plan.slack))
                check = self.distances, (*best.prices, 1), self.sign, plan.slack, plan.costs
                return best if not len(splits) or hold_on_a_line(*check) else None
        return None

    def optimum(self, plan: _Plan, of_pairs: Array, of_takers: Array) -> Optimum:
        """From each pair's price for its giver. One that sends nothing gets a price that is below all its costs."""
        kind, low = np.result_type(of_pairs, of_takers), 0 if self.sign > 0 else -2 * math.ceil(self.distances.reach())
        kind = kind if kind != INT or -low < INT_LIMIT else np.dtype(object)
        prices = [np.full(len(self.x), low, kind), np.empty(len(self.y), kind)]
        prices[0][self.givers[plan.givers]], prices[1][self.takers] = of_pairs, of_takers
        rows, columns = (x if self.sign > 0 else -x for x in prices[:: 1 - 2 * self.side])
        return Optimum(*self.pairs(plan), (rows, columns))

    def pairs(self, plan: _Plan) -> tuple[Array, Array]:
        """Their ids, ascending, and their amounts."""
        rows, columns = (self.givers[plan.givers], self.takers[plan.takers])[:: 1 - 2 * self.side]
        order = (ids := rows * self.distances.shape[1] + columns).argsort()
        return ids[order], column(plan.amounts[order])


def _rises(x: Array, y: Array, borders: Array, sign: int, is_squared: bool) -> Array:
    start, stop = y[borders], y[borders + 1]
    gaps, width = (start - x) + (stop - x), stop - start if sign > 0 else start - stop
    return np.asarray(gaps * width if is_squared else np.minimum(np.maximum(gaps, -width), width))


def _spelled(prices: list[Array], places: int, slack: float) -> list[Array]:
    """Integers with so many binary places, as floats if that keeps within the tolerance."""
    if not places:
        return [column(side) for side in prices]
    if 4 * EPSILON * (sum(map(magnitude, prices)) / (1 << places)) <= slack:
        return [(side / (1 << places)).astype(FLOAT) for side in prices]
    return [objects(x and Fraction(x, 1 << places) for x in side.tolist()) for side in prices]


def _sorted(points: Array) -> Array:
    """The stable order, which takes several times as long as any other, and differs from it only among ties."""
    order = points.argsort()
    return order if np.diff(points[order]).all() else points.argsort(kind="stable")


def _in_cheapest_suffix(values: Array, groups: Array) -> Array:
    """Marks, in each run of one group, the shortest suffix with the least sum."""
    starts = np.flatnonzero(np.concatenate([[True], groups[1:] != groups[:-1]]))
    sums, places = np.concatenate([[0], values.cumsum()]), np.arange(len(values))
    sizes = np.concatenate([starts[1:], [len(values)]]) - starts
    tops = np.maximum(np.maximum.reduceat(sums[1:], starts), sums[starts])
    lasts = np.maximum.reduceat(np.where(sums[1:] == tops.repeat(sizes), places, -1), starts)
    return np.asarray(places > lasts.repeat(sizes))


def _in_cheapest_runs(values: Array, forced: Array, left: Array, limit: float) -> Array:
    """Marks where the room should grow if it may also fall, by dynamic programming along each run of equal room.

    ``forced`` is 1 where it must grow, and -1 where it must not.
    """
    falls, least = limit * (left[1:] < left[:-1]).astype(values.dtype), -limit
    values = np.where(forced, -3 * limit * forced.astype(values.dtype), values + np.r_[falls, 0] - np.r_[0, falls])
    is_joined = np.r_[False, left[1:] == left[:-1], False]
    extras, extra = [], values[0]  # what the best choice so far costs more if this one grows than if it does not
    for value, joins in zip(values.tolist(), is_joined.tolist()):
        extras.append(extra := value + (extra if extra > least else least) if joins and extra < 0 else value)
    margins = np.array(extras, values.dtype)
    clear = np.flatnonzero((margins >= 0) | (margins < least) | ~is_joined[1:])  # the others do as the next one does
    return np.asarray((margins[clear] < 0).repeat(np.diff(clear, prepend=-1)))


def _highest(ceilings: Array, most: Array, least: Array) -> Array:
    """Prices of which the last ones rise by at most ``most``, and the first ones by at least ``least``."""
    prices = ceilings.copy()
    for part, steps in (prices[-1 - len(most) :], most), (prices[len(least) :: -1], -least[::-1]):
        sums = np.concatenate([[0], steps.cumsum(dtype=prices.dtype)])
        part[:] = sums + np.minimum.accumulate(part - sums)
    return prices
