"""Durations, of Python, NumPy or pandas, as whole numbers of one tick."""

import datetime
import operator
from fractions import Fraction
from typing import Any

import numpy as np

from algebra._numeric.columns import Array, all_are, column, magnitude, objects

_FIELDS = "days", "seconds", "microseconds"


def is_duration(cost: Any) -> bool:
    """NaT is none, and nor are months or years, whose lengths vary."""
    if isinstance(cost, np.timedelta64):
        return not np.isnat(cost) and np.datetime_data(cost.dtype)[0] not in ("Y", "M", "generic")
    return isinstance(cost, datetime.timedelta)


def are_durations(costs: Array) -> bool:
    """Of costs that a sum has taken, so that all are of one kind."""
    return costs.dtype == object and costs.size > 0 and is_duration(costs.flat[0])


def in_ticks(durations: Array) -> tuple[Array, Any]:
    """The counts, and the tick: the longest duration of which they are all multiples."""
    values = durations.ravel().tolist()
    if all_are(datetime.timedelta, values):
        return _reduced(_microseconds(values), datetime.timedelta.resolution, durations.shape)
    kinds = {(type(x), getattr(x, "dtype", None), getattr(x, "unit", None)): x for x in values}
    if {isinstance(x, np.timedelta64) for x in kinds.values()} == {False, True}:  # which may not divide each other
        return in_ticks(objects((np.timedelta64(getattr(x, "asm8", x)) for x in values), durations.shape))
    finest = min(map(_resolution, kinds.values()))
    return _reduced(column([int(x // finest) for x in values]), finest, durations.shape)


def _microseconds(values: list[datetime.timedelta]) -> Array:
    days, seconds, rest = (column(list(map(operator.attrgetter(x), values))) for x in _FIELDS)
    return column(((days if magnitude(days) < 10**8 else days.astype(object)) * 86_400 + seconds) * 10**6 + rest)


def _reduced(counts: Array, unit: Any, shape: tuple[int, ...]) -> tuple[Array, Any]:
    divisor = int(np.gcd.reduce(counts)) or 1
    return (counts // abs(divisor)).reshape(shape), unit * abs(divisor)


def _resolution(duration: Any) -> Any:
    return np.ones((), duration.dtype)[()] if isinstance(duration, np.timedelta64) else duration.resolution


def times(tick: Any, count: Any) -> Any:
    """A part of a tick is rounded to microseconds, or to the tick's own unit if that is finer."""
    exact = Fraction(count)
    if exact.denominator > 1:
        tick = tick + (np.timedelta64(0, "us") if isinstance(tick, np.timedelta64) else datetime.timedelta(0))
    finest = _resolution(tick)
    units = round(exact * int(tick // finest))
    if type(finest) is not datetime.timedelta and not abs(units) < 2**63:  # NumPy would wrap
        unit = getattr(finest, "asm8", finest).dtype
        raise OverflowError(f"the total is beyond the range of {unit}; give the durations in a coarser unit")
    return finest * units
