"""What runs before the simplex: the primal-dual method while it makes good progress, and then cost scaling."""

import math
from typing import NamedTuple

import numpy as np

from algebra._numeric import FLOAT, INT, Array, column, magnitude
from algebra._shared import Tier, traits
from costgraph._bounds import exact_sum
from costgraph._simplex.engine import Slopes
from costgraph._simplex.start.cost_scaling import CostScaling
from costgraph._simplex.start.primal_dual import ADRIFT, BALANCED, SLOW, PrimalDual
from costgraph._simplex.start.pseudoflow import Pseudoflow

LEAST_NODES = 2000
MOST_DEGREE = 32  # on average; with more edges a node, the simplex is quick on its own
_HUB = 4  # a node is one if it has an arc for so many nodes
_TYPICAL_BITS, _MOST_BITS = 24, 44  # of the median cost as it is scaled, and of any
_FIRST_PHASE, _PHASE, _LAST_PHASE = 3, 4, 6  # bits of ε below the median, between phases, and below the median in use
_LONG_PHASE = 24  # updates; the next phase would take longer than the simplex
_SAMPLE = 4001


class Arcs(NamedTuple):
    tails: Array
    heads: Array
    cells: Array
    capacities: Array


class Start(NamedTuple):
    flows: Array
    potentials: Array  # values of the encoding
    is_optimal: bool


def is_worth_a_start(nodes: int, edges: int) -> bool:
    return nodes >= LEAST_NODES and edges <= MOST_DEGREE * nodes


def found_start(tier: Tier, algebra: object, slopes: Slopes, arcs: Arcs, balances: Array, reach: int) -> Start | None:
    """Both methods may fill any number of arcs, so they work on amounts with so few digits that all add up in a word."""
    shift = max(0, int(exact_sum(abs(balances)) + 2 * exact_sum(arcs.capacities)).bit_length() - 62)
    capacities, balances = column(-(-arcs.capacities >> shift)), column(balances + (1 << shift >> 1) >> shift)
    balances[abs(balances).argmax()] -= balances.sum()
    flow = Pseudoflow(tier, arcs.tails.astype(np.int32), arcs.heads.astype(np.int32), capacities, balances)
    paths = PrimalDual(tier, flow, slopes, tier.vector(arcs.cells), reach)
    ending = tier.run(paths.run)
    if ending == ADRIFT:
        return None
    potentials = tier.value_array(paths.labels, None, "potential")
    if ending == SLOW and traits(algebra).additive and flow.most_arcs * _HUB < flow.count:
        potentials = _scaled(tier, flow, tier.value_array(paths.costs), potentials, traits(algebra).sign, reach)
    flows = capacities - tier.array(flow.graph.arcs, None, "room")[tier.array(flow.graph.forward)]
    if shift:
        flows = np.minimum(flows.astype(arcs.capacities.dtype) << shift, arcs.capacities)
    return Start(flows, potentials[tier.array(flow.numbers)], ending == BALANCED and not shift)


def _scaled(tier: Tier, flow: Pseudoflow, costs: Array, potentials: Array, sign: int, reach: int) -> Array:
    """Improve the flow by cost scaling, and give its potentials. Multiplying all costs by a number changes nothing."""
    divisor = np.gcd.reduce(costs[:_SAMPLE])
    if not (divisor := int(divisor if divisor == 1 else np.gcd.reduce(costs))):
        return potentials
    sizes = (costs if divisor == 1 else costs // divisor).astype(FLOAT)
    scale = sign * 2**_TYPICAL_BITS / _median(sizes)
    costs, prices = (
        np.rint(np.clip(x * scale, -(2.0**bits), 2.0**bits)).astype(INT)
        for x, bits in [(sizes, _MOST_BITS), ((potentials // divisor).astype(FLOAT), _MOST_BITS + 12)]
    )
    scaling, bits = CostScaling(tier, flow, costs, prices), _TYPICAL_BITS - _FIRST_PHASE
    backs = tier.array(flow.graph.arcs, None, "twin")[tier.array(flow.graph.forward)]
    while tier.run(scaling.refine, bits) and bits >= _PHASE and scaling.updates < _LONG_PHASE:
        used = costs[backs[tier.array(flow.graph.arcs, None, "room")[backs] > 0]]
        if bits <= math.log2(_median(used)) - _LAST_PHASE:
            break
        bits -= _PHASE
    prices, most = tier.array(scaling.prices), reach * magnitude(sizes) * (1 - 2**-50)
    whole = np.rint(np.clip((prices - prices[-1]) / scale, -most, most))
    return whole.astype(INT) * divisor if most * divisor < 2**62 else column([int(x) * divisor for x in whole.tolist()])


def _median(numbers: Array) -> float:
    """Of the sizes of a sample of those that are not 0."""
    numbers = numbers[numbers != 0]
    return float(np.median(abs(numbers[:: 1 + len(numbers) // _SAMPLE]))) if len(numbers) else 2.0**_TYPICAL_BITS
