"""A start for quadratic costs: the continuous problem, solved roughly by ascent on rows and columns in turn.

Any potentials give amounts that are optimal for the totals that they happen to have. The true optimum differs
from them on no cell by more than the totals are off, so the simplex can skip every coarser step. Nothing here
affects the answer, only the time.
"""

import numpy as np

from algebra._numeric import FLOAT, INT, Array, magnitude
from costgraph._shared import COLUMNS, ROWS, Region

_SWEEPS = 60
_ROUNDING = 2.0**-46  # of a value, after the few additions of each sweep


def quadratic_start(region: Region, a: Array, b: Array, coarsest: int) -> tuple[int, Array | None]:
    """The first step, and amounts above the lower limits that are multiples of it or fill their cell."""
    network = region.network
    edges = np.flatnonzero(network.usable())
    if region.passes_on:
        return coarsest, None
    if (
        object in [x.dtype for x in (a, b, *region.low, *region.high, region.lower, region.upper)]
        or not len(edges)
        or not (a[edges] > 0).all()
    ):
        return coarsest, None
    ends, lower, upper = network.ends(edges), region.lower_at(edges), region.upper_at(edges)
    with np.errstate(all="ignore"):
        give, wanted, error = 0.5 / a[edges], -0.5 * b[edges] / a[edges], np.inf
        gives = [np.bincount(end, give, count) + 1e-300 for end, count in zip(ends, network.shape)]
        prices = [np.zeros(count) for count in network.shape]
        for _ in range(_SWEEPS):
            errors = []
            for side in (ROWS, COLUMNS):
                totals = np.bincount(ends[side], wanted.clip(lower, upper), network.shape[side])
                unpriced = totals - prices[side] * gives[side]
                change = unpriced.clip(region.low[side], region.high[side]) - totals
                prices[side] += change / gives[side]
                wanted += (change / gives[side])[ends[side]] * give
                errors.append(magnitude(change))
            if not (error := max(errors)) > 0.5:
                break
        error += _ROUNDING * (magnitude(wanted) + magnitude(b[edges] * give.astype(FLOAT)))
    if not error < coarsest:
        return coarsest, None
    step, start = 1 << max(0, int(error).bit_length() - 1), np.zeros(network.costs.size, INT)
    steps = np.rint((wanted.clip(lower, upper) - lower) / step).astype(INT)
    start[edges] = np.minimum(steps * step, upper - lower)
    return step, start
