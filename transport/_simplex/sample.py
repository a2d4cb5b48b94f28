"""Rough prices for linear costs, from the optimum of a sample. Nothing here affects the answer, only the time.

They help where the cheapest cells are a poor guide: in a thin matrix, and in a *crowded* one, where many nodes
have the same favourite.
"""

import numpy as np

from algebra._numeric import FLOAT, INT, Array, distinct
from transport._simplex.pricing import THIN
from transport._simplex.small import CELLS, NODES, ROUGH, WORKSHOP

WORTH_SAMPLING = 2**14  # cells
_SHRINK, _PROBES = 4, 128
_LARGEST = 2.0**800


def rough_prices(supply: Array, demand: Array, matrix: Array, work: int) -> Array | None:
    """Potentials for the shorter side, the columns of a square, each at most twice the largest cost in size."""
    if matrix.size < WORTH_SAMPLING:
        return None
    if matrix.shape[0] < matrix.shape[1]:
        prices = rough_prices(demand, supply, matrix.T, work)
        return None if prices is None else -prices
    height, width = matrix.shape
    if height < THIN * width and not (_is_crowded(matrix) or _is_crowded(matrix.T)):
        return None
    count = min(height // _SHRINK, NODES - int(CELLS**0.5), max(CELLS // width, int(CELLS**0.5)))
    rows, columns = _spread(height, count), _spread(width, min(width, count))
    strip, amounts = matrix[rows].astype(FLOAT, copy=False), _balanced(supply[rows], demand[columns])
    if amounts is None or not np.abs(strip).max() < _LARGEST:
        return None
    sample = strip[:, columns]
    found = WORKSHOP.solve(False, work, *amounts, sample, rough_prices(*amounts, sample, work), ROUGH)
    if found is None:
        return None
    prices = (strip - found.prices[:count, None]).min(axis=0)
    return prices - prices[0]  # type: ignore[no-any-return]


def _spread(size: int, count: int) -> Array:
    """One place from each of ``count`` equal runs, at offsets with no period that the data could share."""
    ends: Array = np.arange(count + 1) * size // count
    offsets: Array = (np.arange(count) * 0.6180339887 % 1 * np.diff(ends)).astype(INT)
    return ends[:-1] + offsets


def _is_crowded(matrix: Array) -> bool:
    """Whether the favourites of some rows coincide far more often than by chance. Ties show no preference."""
    probes = matrix[_spread(len(matrix), min(len(matrix), _PROBES, matrix.shape[1] // 4 + 1))]
    first, last = probes.argmin(axis=1), matrix.shape[1] - 1 - probes[:, ::-1].argmin(axis=1)
    favourites = first[first == last]
    return bool(len(favourites) - len(distinct(favourites)) > 3 + len(probes) ** 2 / matrix.shape[1])


def _balanced(supply: Array, demand: Array) -> tuple[Array, Array] | None:
    """Whole amounts in about the same proportions, with equal totals."""
    sums = [np.cumsum(amounts.astype(FLOAT).clip(0)) for amounts in (supply, demand)]
    if not (sums[0][-1] and sums[1][-1]):
        return None
    rows, columns = (np.diff((total / total[-1] * 2**40).astype(INT), prepend=0) for total in sums)
    return rows, columns
