"""The phases of cost scaling: the integers that it works on, and when to stop."""

import math

import numpy as np

from algebra._numeric import FLOAT, INT, INT_LIMIT, Array, column, magnitude
from algebra._shared import Tier
from costgraph._simplex.start.cost_scaling import CostScaling
from costgraph._simplex.start.pseudoflow import Pseudoflow

_MEDIAN_BITS, _COST_BITS, _PRICE_BITS = 24, 44, 56  # of the median cost as it is scaled, and the most of any
_FIRST, _STEP, _LAST = 3, 4, 6  # bits by which ε is below the median, falls in a phase, and is below the median in use
_LONG_PHASE = 24  # updates; the next phase would take longer than the simplex
_WIDEST = 2**900  # costs beyond this have no float that could be scaled
_SAMPLE = 4001


def scale_costs(tier: Tier, flow: Pseudoflow, costs: Array, potentials: Array, sign: int, reach: int) -> Array:
    """Improve a flow whose arcs have these whole costs. Gives its new potentials, within ``reach`` times the largest.

    Multiplying all costs by one number changes nothing, so their dtype does not decide among ties.
    """
    divisor = 1 if np.gcd.reduce(costs[:_SAMPLE]) == 1 else int(np.gcd.reduce(costs)) or 1
    costs = costs if divisor == 1 else costs // divisor
    if (most := reach * int(magnitude(costs))) > _WIDEST:
        return potentials
    scale = sign * 2**_MEDIAN_BITS / _median(costs)
    costs, prices = _rounded(costs, scale, _COST_BITS), _rounded(potentials // divisor, scale, _PRICE_BITS)
    scaling, bits = CostScaling(tier, flow, costs, prices), _MEDIAN_BITS - _FIRST
    while tier.run(scaling.refine, bits) and bits >= _STEP and scaling.updates < _LONG_PHASE:
        used = tier.array(flow.graph.forward)[tier.array(flow.flows) > 0]
        if bits <= math.log2(_median(costs[used])) - _LAST:
            break
        bits -= _STEP
    prices = tier.array(scaling.prices)
    whole = np.trunc(np.clip(np.rint((prices - int(np.median(prices))) / scale), -0.99 * most, 0.99 * most))
    return whole.astype(INT) * divisor if most * divisor < INT_LIMIT else column([int(x) * divisor for x in whole])


def _rounded(numbers: Array, scale: float, bits: int) -> Array:
    return np.asarray(np.rint(np.clip(numbers.astype(FLOAT) * scale, -(2.0**bits), 2.0**bits)), INT)


def _median(numbers: Array) -> float:
    """Of the sizes of a sample of those that are not 0."""
    numbers = numbers[numbers != 0]
    return float(np.median(abs(numbers[:: 1 + len(numbers) // _SAMPLE]))) if len(numbers) else 2.0**_MEDIAN_BITS
