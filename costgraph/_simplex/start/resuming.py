"""An earlier result as flows and potentials for a changed problem with linear costs, if it is of any use there.

An arc is at *fault* if its reduced cost asks for more flow or less than it can be given.
"""

import math
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from _edmonds_jit import NONE
from algebra._numeric import FLOAT, INT, INT_LIMIT, Array, column, magnitude
from algebra._shared import Encoding, traits
from costgraph._bounds import exact_sum
from costgraph._earlier import Earlier, floats
from costgraph._flows import Region
from costgraph._rebalancing import FAVOURITES, rebalanced
from costgraph._simplex.arcs import Arcs
from costgraph._simplex.start.stages import Start

_SAMPLE = 256  # edges in use, at the least, among the arcs whose faults are counted
_FEW = 8  # faults are, if there is no more than one for so many arcs in use
_SLIGHT = 0.1  # they are, if they add up to no more than this share of what the arcs in use cost
_MOVED = 4  # the amounts are too unlike if the flow leaves more than one part in so many of the old and the new


class Resumed(NamedTuple):
    start: Start
    has_few_faults: bool  # which paths repair; otherwise they are slight, and pivots do


def resumed(region: Region, encoding: Encoding, arcs: Arcs, balances: Array, reach: int) -> Resumed | None:
    """For a region that has an `earlier` result. Potentials are within ``reach`` times the arcs' largest cost."""
    assert region.earlier is not None
    earlier, sign = region.earlier, traits(encoding.algebra).sign
    is_sum = traits(encoding.algebra).additive and len(earlier.tails) and len(arcs.cell)
    if not is_sum or (costs := floats(encoding.costs.take(arcs.cell))) is None:
        return None
    costs[arcs.cell == NONE] = 0
    if not 0 < (most := 0.99 * reach * magnitude(costs)) < math.inf:
        return None
    heads, bits = earlier.heads + region.first_column, (len(earlier.tails) // (2 * _SAMPLE)).bit_length()
    chosen, kept = _sample(arcs.tail, arcs.head, bits), _sample(earlier.tails, heads, bits)
    some, paid = Arcs(*(x[chosen] for x in arcs)), costs[chosen]
    flows = _filled(some, sign * paid, earlier.tails[kept], heads[kept], earlier.amounts[kept], len(balances))
    if not (weights := abs(paid) * (flows != 0)).any():
        return None
    dearest = some.cell[weights.argmax()]
    scale = _scale(region.network.costs.flat[dearest], encoding.costs.flat[dearest])
    potentials = np.rint(_potentials(region, earlier, arcs, costs, scale).clip(-most, most))
    reduced = sign * (potentials[some.tail] - potentials[some.head] + paid) * (some.cell != NONE)
    faults = reduced[np.where(reduced < 0, flows < some.capacity, (reduced > 0) & (flows != 0)).astype(bool)]
    has_few = _FEW * len(faults) <= np.count_nonzero(flows)
    if not (has_few or region.network.is_dense or abs(faults).sum() <= _SLIGHT * weights.sum()):
        return None
    flows = _filled(arcs, sign * costs, earlier.tails, heads, earlier.amounts, len(balances))
    left = _with_ranges(arcs._replace(flow=flows), balances)
    moved = exact_sum(abs(balances)) + exact_sum(abs(balances - left)) if balances.any() else exact_sum(flows)
    if exact_sum(abs(left)) * _MOVED > moved:
        return None
    whole = potentials.astype(INT) if most < INT_LIMIT else column(list(map(int, potentials)))
    return Resumed(Start(column(flows), whole, not left.any()), bool(has_few))


def resumed_prices(region: Region, encoding: Encoding, matrix: Array) -> Array | None:
    """For a thin matrix of the encoded costs, signed to be minimised: potentials as `sampled_prices` gives them."""
    assert region.earlier is not None
    earlier, side = region.earlier, int(matrix.shape[0] < matrix.shape[1])
    used = earlier.tails * matrix.shape[1] + earlier.heads
    dearest = used[abs(matrix.take(used)).argmax()]
    scale = traits(encoding.algebra).sign * _scale(region.network.costs.flat[dearest], encoding.costs.flat[dearest])
    matrix, prices, most = matrix.T if side else matrix, earlier.prices(1 - side), magnitude(matrix)
    with np.errstate(all="ignore"):
        prices = np.nan_to_num((prices - prices[0]) * scale).clip(-2 * most, 2 * most)
    reduced, partners = matrix - prices, []
    for _ in range(min(FAVOURITES, len(prices))):
        partners.append(reduced.argmin(axis=1)[:, None])
        np.put_along_axis(reduced, partners[-1], np.inf, 1)
    favourites, limits = np.hstack(partners), (region.low[1 - side], region.high[1 - side])
    costs = np.take_along_axis(matrix, favourites, 1).astype(FLOAT)
    mended = rebalanced(costs, favourites, region.low[side], limits, prices)
    return None if mended is None else (1 - 2 * side) * mended.clip(-2 * most, 2 * most)


def _sample(tails: Array, heads: Array, bits: int) -> Array:
    """The places of about one pair of nodes in ``2**bits``, which is chosen wherever it occurs."""
    mixed = (tails.astype(np.uint32) * np.uint32(0x9E3779B1) + heads.astype(np.uint32)) * np.uint32(0x85EBCA6B)
    return np.flatnonzero(mixed <= (2**32 - 1 >> bits))


def _filled(arcs: Arcs, costs: Array, tails: Array, heads: Array, amounts: Array, count: int) -> Array:
    """The flows if what went between two of ``count`` nodes fills their arcs, the cheapest first."""
    flows, sends = np.zeros(len(costs), np.result_type(arcs.capacity, amounts)), np.zeros(count, bool)
    pairs, places = np.unique(tails.astype(INT) * count + heads, return_inverse=True)
    totals, sends[tails] = np.zeros(len(pairs), flows.dtype), True
    np.add.at(totals, places, amounts)
    chosen = np.flatnonzero(sends[arcs.tail])
    keys = arcs.tail[chosen].astype(INT) * count + arcs.head[chosen]
    places = pairs.searchsorted(keys) % max(1, len(pairs))
    chosen, places = (x[pairs[places] == keys] for x in (chosen, places))
    order = np.lexsort([costs[chosen], places])
    chosen, places = chosen[order], places[order]
    np.subtract.at(totals, places, arcs.lower[chosen])
    fitting = np.minimum(arcs.capacity[chosen], np.maximum(totals, 0)[places])
    before = fitting.cumsum() - fitting  # whose differences are right even if it wraps
    flows[chosen] = np.clip(totals[places] - (before - before[places.searchsorted(places)]), 0, fitting)
    return flows


def _with_ranges(arcs: Arcs, balances: Array) -> Array:
    """Put on the hub's arcs what the nodes are left with, as far as it fits. Gives what they are left with then."""
    left, ranges = arcs.left(balances), np.flatnonzero(arcs.cell == NONE)
    wanted = np.where(arcs.tail[ranges] == len(left) - 1, -left[arcs.head[ranges]], left[arcs.tail[ranges]])
    arcs.flow[ranges] = np.clip(wanted, 0, arcs.capacity[ranges])
    return arcs.left(balances) if len(ranges) else left


def _scale(cost: object, encoded: object) -> float:
    """By which the costs were multiplied. For floats it is a power of two, after which they were rounded."""
    if not cost:
        return 0.0
    ratio = abs(Fraction(column([encoded]).item()) / Fraction(column([cost]).item()))
    ratio = min(max(ratio, Fraction(1, 2**1000)), Fraction(2**1000))
    return 2.0 ** round(math.log2(ratio)) if isinstance(cost, float) else float(ratio)


def _potentials(region: Region, earlier: Earlier, arcs: Arcs, costs: Array, scale: float) -> Array:
    """A new node takes its potential from an arc. A hub without arcs is put in the middle, so that nothing drifts."""
    with np.errstate(all="ignore"):
        rows = earlier.rows[: region.first_column]
        potentials: Array = np.concatenate([-rows, earlier.columns, [0.0]], dtype=FLOAT) * scale
        for own, other, way in [(arcs.tail, arcs.head, -1), (arcs.head, arcs.tail, 1)]:
            if (is_new := ~np.isfinite(potentials)).any():
                near = np.flatnonzero(is_new[own] & ~is_new[other])
                potentials[own[near]] = potentials[other[near]] + way * costs[near]
        potentials[~np.isfinite(potentials)] = 0
        if arcs.cell.min() != NONE:
            potentials[:-1] -= np.rint(np.median(potentials[:: 1 + len(potentials) // 100]))
    return np.nan_to_num(potentials)
