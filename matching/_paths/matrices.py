"""Assignments under a sum that suit the dense search: on a small matrix, and on some large ones.

Whatever their type, numbers that two floats can hold go to `small`.
"""

import functools
import math
from typing import Any

import numpy as np

from algebra._numeric import FLOAT, INT, Array, distinct, in_lowest_terms, item_at, magnitude
from algebra._shared import Algebra, Costs, sign_of_sum
from costgraph._shared import Earlier, Network, Stored, screen, with_limit
from matching._paths import small
from matching._paths.dense import LONGEST
from matching._paths.restart import restart
from matching._paths.small import REFUSED, Pairs

_MINORS = 512  # samples of two rows by two columns
_NEAR = 1e-4  # an exchange is free if it costs less than this share of the differences that it sums
_DEGENERATE = 1 / 16  # the share of free ones: a third on a line, and a ninth for city blocks in the plane
_GATE = 2.0**16  # the least ratio of a stand-in to the least size
_WIDE = 2.0**9  # that of the median size to the one that a sixty-fourth lie below. It is 32 for uniform costs
_SHRINKING = 2.0**-32  # leaves room above the largest float for any sum


def solve(
    graph: Stored, algebra: Algebra, limit: Any, forbidden: Array | None, start: Earlier | None = None
) -> Pairs | None:
    """None if it is no such problem, or has no solution."""
    matrix, sign = graph.costs, sign_of_sum(algebra)
    if not (sign and graph.tails is None and isinstance(matrix, np.ndarray)):
        return None
    if not (small.is_small(*matrix.shape) or (limit is None and _defeats_candidates(matrix, graph.absent, forbidden))):
        return None
    if start and limit is None and (pairs := _restarted(screen(graph, algebra, forbidden), sign, start)):
        return pairs
    found = small.solve(matrix, sign < 0, limit) if graph.absent is None and forbidden is None else REFUSED
    if found == REFUSED:
        found = _screened(screen(graph, algebra, forbidden), sign, limit)
    return None if isinstance(found, int) else found


def _restarted(network: Network, sign: int, start: Earlier) -> Pairs | None:
    """Only of a square, since the dense search cannot free a column that has a price."""
    costs, (height, width) = network.costs, network.shape
    if not (network.is_dense and height == width and costs.dtype in (INT, FLOAT)):
        return None
    if not (again := restart(start, network, sign)) or again.prices.dtype == object:
        return None
    cells = None if network.allowed is None else np.where(network.allowed, costs, sign * math.inf)
    return None if isinstance(found := small.solve(costs, sign < 0, None, cells, again), int) else found


def _defeats_candidates(matrix: Array, *masks: Array | None) -> bool:
    """Whether a sample shows that the dense search suits a large matrix better than the paths and the auction.

    It does if two rows can often exchange their columns for nothing though the costs differ, as on a line. It does
    too if the costs are mostly a stand-in, or of all sizes as likelihoods and squares are, since the paths would then
    need integers of several words.
    """
    if not 0 < min(matrix.shape) <= max(matrix.shape) < LONGEST:
        return False
    cells = _draws()[:2, None] % matrix.shape[0], _draws()[2:] % matrix.shape[1]
    is_hidden = np.logical_or.reduce([np.zeros((2, 2, _MINORS), bool), *(x[cells] for x in masks if x is not None)])
    try:
        (a, b), (c, d) = sample = np.where(is_hidden, math.inf, matrix[cells]).astype(FLOAT)
    except (TypeError, ValueError, OverflowError):  # which screening explains
        return False
    with np.errstate(all="ignore"):
        ties = np.count_nonzero(abs((a - b) - (c - d)) < _NEAR * np.minimum(abs(a - b), abs(a - c)))
    sizes = distinct(abs(sample[np.isfinite(sample) & (sample != 0)]))
    is_wide = False
    if len(sizes):
        is_level = 2 * np.count_nonzero((abs(sample) > sizes[-1] / 2) & np.isfinite(sample)) > sample.size
        is_gated = is_level and sizes[0] < sizes[-1] / _GATE
        is_wide = is_gated or sizes[len(sizes) // 64] < sizes[len(sizes) // 2] / _WIDE
    return bool(is_wide or ties > _DEGENERATE * _MINORS + np.count_nonzero((a == d) & np.isfinite(a)))


@functools.cache
def _draws() -> Array:
    return np.random.default_rng(0).integers(2**30, size=(4, _MINORS))


def _screened(network: Network, sign: int, limit: object) -> Pairs | int:
    """If the numbers had to be converted, their prices are found on first use."""
    if not network.is_dense:  # no cell is allowed
        return REFUSED
    costs, size = network.costs.ravel(), network.costs.size
    costs = costs if limit is None else with_limit(network.algebra, costs, limit, 1)
    numbers = _as_floats_allow(in_lowest_terms(Costs(network.algebra, costs).lifted().values))
    if numbers.dtype == object:
        return REFUSED
    matrix = numbers[:size].reshape(network.shape)
    cells = np.where(network.usable(), matrix, sign * math.inf)
    if isinstance(
        found := small.solve(matrix, sign < 0, None if limit is None else item_at(numbers, size), cells), int
    ):
        return found
    ids, _, proof, compiled = found
    return ids, network.costs_at(ids), proof if numbers is costs else None, compiled


def _as_floats_allow(numbers: Array) -> Array:
    """Huge integers as floats, and the hugest floats in a larger unit, if that rounds none of them."""
    if numbers.dtype == object and magnitude(numbers) < small.LARGEST:
        return floats if ((floats := numbers.astype(FLOAT)) == numbers).all() else numbers
    if numbers.dtype == FLOAT and magnitude(numbers) >= small.LARGEST:
        return less if ((less := numbers * _SHRINKING) / _SHRINKING == numbers).all() else numbers
    return numbers
