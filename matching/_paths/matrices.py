"""An assignment on a small matrix under a sum. Whatever their type, numbers that two floats can hold go to `small`."""

import math
from typing import Any

import numpy as np

from algebra._numeric import FLOAT, Array, in_lowest_terms, item_at, magnitude
from algebra._shared import Algebra, Costs
from costgraph._shared import Network, Stored, screen
from matching._encode import sum_sign
from matching._paths import small
from matching._paths.small import REFUSED, Pairs
from matching._pose import with_limit

_SHRINKING = 2.0**-32  # leaves room above the largest float for any sum


def solve(graph: Stored, algebra: Algebra, limit: Any, forbidden: Array | None) -> Pairs | None:
    """None if it is no such problem, or has no solution."""
    matrix, sign = graph.costs, sum_sign(algebra)
    if not (sign and graph.tails is None and isinstance(matrix, np.ndarray) and small.is_small(*matrix.shape)):
        return None
    found = small.solve(matrix, sign < 0, limit) if graph.absent is None and forbidden is None else REFUSED
    if found == REFUSED:
        found = _screened(screen(graph, algebra, forbidden), sign, limit)
    return None if isinstance(found, int) else found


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
