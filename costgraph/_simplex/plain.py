"""A small matrix in the workspace: as it is, or else with its stand-in lowered until one machine word holds all costs.

The lowered stand-in still outweighs any sum of the other costs, so the simplex makes the same choices. Each price is
then so many stand-ins and a small rest, from which the true price follows.
"""

import math

import numpy as np

from algebra._numeric import FLOAT, INT, Array, Grid, column, divided, magnitude, narrowed, tolerance
from costgraph._simplex.driver import terms
from costgraph._simplex.sample import sampled_prices
from costgraph._simplex.small import Shipment, ship


def ship_plain(supply: Array, demand: Array, matrix: Array) -> Shipment | None:
    """For exact amounts, and a matrix of machine numbers that `fits`. None leaves it to the `driver`."""
    return ship(supply, demand, matrix, sampled_prices(supply, demand, matrix)) or _lowered(supply, demand, matrix)


def _lowered(supply: Array, demand: Array, matrix: Array) -> Shipment | None:
    stand_in, bound = matrix.max().item(), terms((len(supply), len(demand)))
    is_high = matrix == stand_in
    least = 2 * bound * magnitude(matrix[~is_high])
    if not 0 < 2 * least <= stand_in < math.inf:
        return None
    ceiling = math.ldexp(1, math.frexp(least)[1])
    grid = Grid.finest(False, ceiling, 2 * bound) if matrix.dtype == FLOAT else Grid(False, ceiling, 1.0)
    if grid.ceiling < ceiling or (step := int(ceiling * grid.scale)) > 2**62:
        return None
    found = ship(supply, demand, grid.onto(matrix) if matrix.dtype == FLOAT else np.minimum(matrix, step), None)
    if found is None:
        return None
    is_paid = is_high.take(found.edges)
    counts = (found.prices + step // 2) // step * is_paid.any()  # prices that hold for an unused cell hold if it rises
    rests = found.prices - counts * step
    if matrix.dtype == INT:
        return found._replace(prices=column(counts.astype(object) * stand_in + rests))
    used = matrix.take(found.edges)
    if not grid.is_faithful(used[~is_paid], rests, tolerance(matrix, used)):
        return None
    if not is_paid.any():
        return found._replace(prices=grid.back(rests))
    (top, bottom), (up, down) = stand_in.as_integer_ratio(), grid.scale.as_integer_ratio()
    numerators = counts.astype(object) * (top * up) + rests.astype(object) * (down * bottom)
    return found._replace(prices=narrowed(divided(bottom * up, numerators)))
