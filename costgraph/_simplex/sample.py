"""Initial prices for linear costs, from the corner rule or a sample. They never change the optimum's cost.

They help where the cheapest cells are a poor guide: in a thin matrix, and where many rows contend for a few columns.
"""

import numpy as np

from algebra._numeric import DRIFT, FLOAT, INT, Array, distinct, finite_in_floats
from costgraph._simplex.pricing import THIN
from costgraph._simplex.small import CELLS, NODES, ship

WORTH_SAMPLING = 2**14  # cells
_SHRINK, _PROBES, _MONGE_PROBES = 4, 128, 6
_TOTAL = 2**40  # of a sample's amounts
_GOLDEN = 0.6180339887  # the number whose multiples spread most evenly


def sampled_prices(supply: Array, demand: Array, matrix: Array) -> Array | None:
    """Potentials for the shorter side, the columns of a square, each at most twice the largest cost in size."""
    if matrix.size < WORTH_SAMPLING:
        return None
    if matrix.shape[0] < matrix.shape[1]:
        prices = sampled_prices(demand, supply, matrix.T)
        return None if prices is None else -prices
    height, width = matrix.shape
    if (prices := _corner_prices(supply, demand, matrix)) is not None:
        return prices
    if height < THIN * width and not (_is_contended(matrix) or _is_contended(matrix.T)):
        return None
    count = min(height // _SHRINK, NODES - int(CELLS**0.5), max(CELLS // width, int(CELLS**0.5)))
    rows, columns = _spread(height, count), _spread(width, min(width, count))
    strip, amounts = matrix[rows].astype(FLOAT, copy=False), _balanced(supply[rows], demand[columns])
    if amounts is None or not np.abs(strip).max() < finite_in_floats(NODES):
        return None
    sample = strip[:, columns]
    if (found := ship(*amounts, sample, sampled_prices(*amounts, sample), is_rough=True)) is None:
        return None
    prices = (strip - found.prices[:count, None]).min(axis=0)
    return np.asarray(prices - prices[0])


def _corner_prices(supply: Array, demand: Array, matrix: Array) -> Array | None:
    """Those of the north-west corner rule, if they hold on some rows. They do where costs are convex along a line."""
    probes = _spread(len(matrix), _MONGE_PROBES)
    strip = matrix[probes].astype(FLOAT, copy=False)
    if not (largest := np.abs(strip).max()) < finite_in_floats(2 * NODES * len(demand)):
        return None
    if np.diff(np.diff(strip, axis=0), axis=1).max(initial=0) > largest * DRIFT:  # Monge's condition
        return None
    sent, taken = (amounts.astype(object).cumsum() for amounts in (supply, demand))
    rows, columns = sent[:-1].searchsorted(taken[:-1]), np.arange(len(demand) - 1)
    with np.errstate(all="ignore"):
        prices = np.r_[0, np.subtract(matrix[rows, columns + 1], matrix[rows, columns], dtype=FLOAT).cumsum()]
    return prices if np.abs(prices).max() <= 2 * largest else None


def _spread(size: int, count: int) -> Array:
    """One place from each of ``count`` equal runs, at offsets with no period that the data could share."""
    ends: Array = np.arange(count + 1) * size // count
    offsets: Array = (np.arange(count) * _GOLDEN % 1 * np.diff(ends)).astype(INT)
    return ends[:-1] + offsets


def _is_contended(matrix: Array) -> bool:
    """Whether the favourites of some rows coincide far more often than by chance. Ties show no preference."""
    probes = matrix[_spread(len(matrix), min(len(matrix), _PROBES, matrix.shape[1] // 4 + 1))]
    first, last = probes.argmin(axis=1), matrix.shape[1] - 1 - probes[:, ::-1].argmin(axis=1)
    favourites = first[first == last]
    return bool(len(favourites) - len(distinct(favourites)) > 3 + len(probes) ** 2 / matrix.shape[1])


def _balanced(supply: Array, demand: Array) -> tuple[Array, Array] | None:
    """Whole amounts in about the same proportions, with equal totals."""
    sums = [np.cumsum(amounts.clip(0) / max(1, amounts.max()), dtype=FLOAT) for amounts in (supply, demand)]
    if not (sums[0][-1] and sums[1][-1]):
        return None
    rows, columns = (np.diff((total / total[-1] * _TOTAL).astype(INT), prepend=0) for total in sums)
    return rows, columns
