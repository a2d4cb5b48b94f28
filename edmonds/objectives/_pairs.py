"""Objectives of two totals. Both ask for the least of some weighted sums of the two costs."""

from fractions import Fraction
from typing import Any, NamedTuple

from algebra._numeric import FLOAT, INT_LIMIT, column, magnitude
from algebra._shared import times
from edmonds.objectives._oracle import Found, Oracle, dot
from edmonds.objectives._thresholds import Answers
from transport import Unbounded

_ROUNDING = Fraction(1, 2**44)  # the share of a total of floats within which another total is the same


class _Point(NamedTuple):
    x: Fraction
    y: Fraction
    found: Found


def _least(oracle: Oracle, p: Fraction | int, q: Fraction | int) -> _Point:
    """A solution with the least p x + q y."""
    xs, ys = (measure.numbers for measure in oracle.measures)
    if not (p and q):
        weights = (xs if p else ys) * (1 if p + q > 0 else -1)
    elif FLOAT in (xs.dtype, ys.dtype):
        scale = abs(Fraction(p)) + abs(Fraction(q))
        weights = float(p / scale) * xs.astype(FLOAT) + float(q / scale) * ys.astype(FLOAT)
    else:
        a, b = abs(Fraction(p, q)).as_integer_ratio()
        if a * (magnitude(xs) + 1) + b * (magnitude(ys) + 1) >= INT_LIMIT:
            xs, ys = xs.astype(object), ys.astype(object)
        weights = (a if p > 0 else -a) * xs + (b if q > 0 else -b) * ys
    found = oracle.least(column(weights))
    x, y = (Fraction(dot(measure.numbers[found.edges], found.amounts)) for measure in oracle.measures)
    return _Point(x, y, found)


def least_ratio(oracle: Oracle) -> Answers:
    try:
        return _dinkelbach(oracle)
    except Unbounded:  # under the search's weights, which would mean nothing to the caller
        raise ValueError("any amount can go round a cycle and change the ratio; give its edges upper limits") from None


def _dinkelbach(oracle: Oracle) -> Answers:
    """A solution beats the ratio r exactly if x - r y is negative."""
    above, below = oracle.measures
    if (below.numbers[oracle.usable] < 0).any() and _least(oracle, 0, 1).y < 0:
        raise ValueError("the second costs of some solution have a negative total, and a denominator must not")
    best = _least(oracle, 1, 0)
    if best.y <= 0 and (best := _least(oracle, 0, -1)).y <= 0:
        raise ValueError("no solution has a ratio, since the second costs of each add up to zero")
    while (point := _least(oracle, best.y, -best.x)).x * best.y < best.x * point.y:
        if point.y <= 0:
            raise ValueError("the ratio has no least value: some solution has a negative total over a total of zero")
        best = point
    ratio = best.x / best.y / (below.in_seconds() if below.are_durations else below.unit)
    if above.are_durations and not below.are_durations:
        return [(best.found, times(above.unit, ratio))]
    ratio *= above.in_seconds() if above.are_durations else above.unit
    is_float = FLOAT in (above.numbers.dtype, below.numbers.dtype, best.found.amounts.dtype)
    return [(best.found, float(ratio) if is_float else ratio)]


def trade_offs(oracle: Oracle) -> Answers:
    """Between two points of the lower hull, the weights that make them tie find another, or show that there is none."""
    hull, ahead = [_least(oracle, 1, 0)], [_least(oracle, 0, 1)]
    amounts = hull[0].found.amounts
    slack: list[Any] = [_ROUNDING * (FLOAT in (x.numbers.dtype, amounts.dtype)) for x in oracle.measures]

    def is_less(a: _Point, b: _Point, p: Fraction | int, q: Fraction | int) -> bool:
        rounding = p * slack[0] * max(abs(a.x), abs(b.x)) + q * slack[1] * max(abs(a.y), abs(b.y))
        return bool(p * (b.x - a.x) + q * (b.y - a.y) > rounding)

    def is_corner(left: _Point, point: _Point, right: _Point) -> bool:
        return is_less(point, left, left.y - right.y, right.x - left.x)

    while ahead:
        left, right = hull[-1], ahead[-1]
        if not is_less(right, left, 0, 1):  # a tie in one total is settled by the other
            ahead.pop()
            if is_less(right, left, 1, 0):
                hull[-1] = right
        elif not is_less(left, right, 1, 0):
            hull[-1] = ahead.pop()
        elif is_corner(left, point := _least(oracle, left.y - right.y, right.x - left.x), right):
            ahead.append(point)
        else:
            if len(hull) > 1 and not is_corner(hull[-2], left, right):  # a tie gave the middle of a side
                hull.pop()
            hull.append(ahead.pop())
    return [(x.found, tuple(measure.total(*x.found[1:]) for measure in oracle.measures)) for x in hull]
