"""Sorting a caller's costs into usable ones, forbidden ones and errors."""

import math
from collections.abc import Callable
from decimal import Decimal
from numbers import Real
from typing import Any

import numpy as np

from algebra._columns import FLOAT, INT, Array, column, item_at, leaves
from algebra._members import member
from algebra._promises import extremes
from algebra._protocols import Algebra


class BadCost(Exception):
    """The cost at a flat ``position`` is unusable. Whoever knows the labels turns this into a message."""

    def __init__(self, position: int, reason: str) -> None:
        self.position = position
        self.reason = reason


def forbidden_costs(algebra: Algebra, costs: Array) -> Array | None:
    """A mask of the costs that are the worst infinity, if any is. Raises `BadCost` on NaN or the other."""
    if costs.dtype == object:
        verdicts = [_is_forbidden(algebra, cost, position) for position, cost in enumerate(costs.flat)]
        return np.array(verdicts).reshape(costs.shape) if any(verdicts) else None
    forbidden = None
    for numbers in leaves(costs):
        if numbers.dtype != FLOAT or _surely_finite(numbers):
            continue
        for odd in (np.isnan(numbers), numbers == math.inf, numbers == -math.inf):
            position = int(odd.argmax())
            if odd.flat[position] and _is_forbidden(algebra, item_at(costs, position), position):
                forbidden = odd if forbidden is None else forbidden | odd
    return forbidden


def _surely_finite(numbers: Array) -> bool:
    with np.errstate(all="ignore"):
        return math.isfinite(numbers.sum())


def _is_forbidden(algebra: Algebra, cost: Any, position: int) -> bool:
    odd = _not_finite(cost)
    if not odd:
        return False
    if any(map(math.isnan, odd)):
        raise BadCost(position, "NaN is not a cost")
    try:
        worst = algebra.less(_opposite(cost), cost)
    except Exception as error:
        raise BadCost(position, f"{algebra!r} cannot take it ({error})") from error
    if not worst:
        raise BadCost(position, "only the infinity that is worst for the objective may stand for no edge")
    return True


def _not_finite(cost: Any) -> list[float]:
    if isinstance(cost, float):
        return [] if math.isfinite(cost) else [cost]
    if isinstance(cost, Decimal):
        return [] if cost.is_finite() else [math.nan if cost.is_nan() else float(cost)]
    if type(cost) in (tuple, list):
        return [odd for part in cost for odd in _not_finite(part)]
    return []


def _opposite(cost: Any) -> Any:
    """The cost with the signs of its infinities changed."""
    if type(cost) in (tuple, list):
        return tuple(map(_opposite, cost))
    return -cost if _not_finite(cost) else cost


def check_costs(algebra: Algebra, costs: Array) -> None:
    """Raise `BadCost` on the first cost that is no value of the algebra."""
    member(algebra, "_check", _try_out)(algebra, costs)


def is_number(cost: Any) -> bool:
    return isinstance(cost, Real | Decimal)


def check_numbers(algebra: Algebra, costs: Array) -> None:
    if costs.dtype not in (INT, FLOAT):
        check_each(costs, is_number, f"{algebra!r} takes real numbers")


def check_each(costs: Array, accepts: Callable[[Any], bool], reason: str) -> None:
    for position, cost in enumerate(costs.ravel().tolist()):
        if not accepts(cost):
            raise BadCost(position, reason)


def _try_out(algebra: Algebra, costs: Array) -> None:
    """Let a user's algebra handle each cost once; of machine numbers, only the first and the extremes."""
    trials = enumerate(costs.flat) if costs.dtype == object else [(at, item_at(costs, at)) for at in extremes(costs)]
    identity = algebra.identity
    for position, cost in trials:
        try:
            algebra.less(algebra.combine(identity, cost), cost)
        except Exception as error:
            raise BadCost(position, f"{algebra!r} cannot take it ({error})") from error


def without(costs: Array, unwanted: Array) -> Array:
    """A copy in which a wanted cost stands in for each unwanted one, so that any cell is safe to read."""
    spare = int(unwanted.argmin())
    if unwanted.flat[spare]:
        return costs
    filled = costs.copy()
    filled[unwanted] = costs.flat[spare : spare + 1]
    return column(filled) if filled.dtype == object else filled
