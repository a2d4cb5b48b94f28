"""Starting prices and pairs for an assignment, from the optimum of one like it.

Any prices are a valid start. If each row that is unchanged still finds its earlier column the cheapest, and prefers it
among equals, only the changed rows need a path. All is done on floats that are to be minimised.
"""

from typing import NamedTuple

import numpy as np

from _edmonds_jit import NONE
from algebra._numeric import FLOAT, Array, magnitude
from costgraph._shared import SCATTER, Earlier, Network
from matching._paths.auction import as_costs, unit_of

_PROBES = 32  # rows, by which a start is judged
_NEAR = 256  # a column is near the best of its row if it is among the first in so many
_LISTED = 10  # columns within reach
ROUNDING = 2.0**-48  # of the largest price: a few operations' worth, and a small part of what an engine may gather


class Restart(NamedTuple):
    """Prices and reach are in the costs' own type and sign."""

    prices: Array  # of the columns
    columns: Array  # that each row had, or NONE
    reach: Array  # none, or the one value by which a typical row's next few columns are dearer than its own
    scale: float  # of the prices, if they round. A row's column is then as good as any within `ROUNDING` of this
    sign: int


def restart(earlier: Earlier, network: Network, sign: int) -> Restart | None:
    """None if the start is of no use. There are no more rows than columns; those beyond the earlier ones are exits."""
    (height, width), known = network.shape, len(earlier.columns)
    if not network.costs.size or not np.isfinite(earlier.columns).any():
        return None
    rows, prices = sign * earlier.rows, np.r_[sign * earlier.columns, np.zeros(width - known)]
    columns = np.where(np.isnan(rows), NONE, np.arange(known, known + height) if known < width else NONE)
    columns[earlier.tails] = earlier.heads
    if 2 * np.count_nonzero(columns != NONE) < height:
        return None
    with np.errstate(all="ignore"):
        top, paid = np.nanmax(prices), _paid(network, sign, columns)
        scale = max(magnitude(x[np.isfinite(x)]) for x in (rows, prices))
        is_tight = abs(paid - rows - prices[columns]) <= scale * ROUNDING
        rows, prices = rows + top, prices - top
        is_close, is_loose = 8 * np.count_nonzero(is_tight) >= 7 * height, np.isnan(prices)
        if is_close:
            is_loose[columns[~is_tight & (columns != NONE)]] = True
        if is_loose.any():  # a price that is too high would draw rows away from their columns
            bidders = is_tight if is_close else np.isfinite(rows)
            prices[is_loose] = _highest_prices(network, sign, np.where(bidders, rows, -np.inf), is_loose)
        prices[~np.isfinite(prices)] = 0.0
        prices = prices.clip(max=0) if height < width else prices  # a column may then stay free
        reach = _judged(network, sign, prices, paid - prices[columns] - scale * ROUNDING)
    if reach is None or not len(prices := as_costs(network, network.costs, prices)):
        return None
    unit = unit_of(network.costs)
    within = as_costs(network, network.costs, np.array([reach + unit])) if reach < np.inf else prices[:0]
    return Restart(sign * prices, columns.astype(np.int32), sign * within, 0.0 if unit else scale, sign)


def _costs(network: Network, sign: int, places: Array | tuple[Array | slice, ...]) -> Array:
    """Infinite where there is no edge."""
    costs = np.multiply(network.costs[places], sign, dtype=FLOAT)
    return costs if network.allowed is None else np.where(network.allowed[places], costs, np.inf)


def _paid(network: Network, sign: int, columns: Array) -> Array:
    """What each row's column costs it now."""
    if network.is_dense:
        return np.where(columns == NONE, np.inf, _costs(network, sign, (np.arange(len(columns)), columns)))
    paid, edges = np.full(len(columns), np.inf), np.flatnonzero(columns[network.tails] == network.heads)
    np.minimum.at(paid, network.tails[edges], _costs(network, sign, edges))
    return paid


def _highest_prices(network: Network, sign: int, rows: Array, marked: Array) -> Array:
    """Of the marked columns, at which none costs a row less than the row's own price."""
    if network.is_dense:
        return np.asarray((_costs(network, sign, (slice(None), np.flatnonzero(marked))) - rows[:, None]).min(axis=0))
    prices, edges = np.full(len(marked), np.inf), np.flatnonzero(marked[network.heads])
    np.minimum.at(prices, network.heads[edges], _costs(network, sign, edges) - rows[network.tails[edges]])
    return prices[marked]


def _judged(network: Network, sign: int, prices: Array, own: Array) -> float | None:
    """The reach, if most of a sample of rows have few columns that cost less than their ``own``, net of the prices."""
    height, width = network.shape
    probes = np.arange(min(_PROBES, height)) * SCATTER % height
    if network.is_dense:
        gaps = _costs(network, sign, probes) - prices - own[probes, None]
        better = np.count_nonzero(gaps < 0, axis=1)
    else:
        edges = np.flatnonzero(np.bincount(probes, minlength=height).astype(bool)[network.tails])
        tails, heads = network.ends(edges)
        better = np.bincount(tails[_costs(network, sign, edges) - prices[heads] < own[tails]], minlength=height)[probes]
    is_kept = (better <= network.costs.size // height // _NEAR) & np.isfinite(own[probes])
    if 3 * np.count_nonzero(is_kept) < 2 * len(probes):
        return None
    if not network.is_dense or width <= _LISTED:
        return np.inf
    return float(np.median(np.partition(gaps[is_kept][::2], _LISTED)[:, _LISTED]))
