"""Float costs on the simplex, which could pivot for ever if its sums rounded."""

from collections.abc import Callable

import numpy as np
from attrs import evolve

from algebra import Lexicographic
from algebra._numeric import DRIFT, EXACT_IN_FLOAT, FLOAT, Array, Grid, leaves, magnitude, zipped
from algebra._shared import SUM, Costs, Encoding, Tier, directed, subject
from costgraph._flows import Region
from costgraph._simplex.driver import Model, Outcome, solve, terms
from costgraph._simplex.engine import Slopes

_CLIPPED_AT = 2.0**6  # times the largest cost in use
_WORTH_REFINING = 16  # times finer


def on_grids(
    region: Region,
    descending: bool,
    extremes: Array,
    model: Callable[[Grid], Model],
    paid: Callable[[Outcome], tuple[Array, float]],
) -> Outcome | None:
    """Solve with marginal costs within the range of ``extremes``, unless no grid is fine enough.

    ``paid`` gives an answer's last marginal costs and its tolerance. If those were rounded too much, costs far above
    them are clipped, which makes room for a finer grid. Costs that gain are never clipped.
    """
    lowest, highest = float(extremes.min()), float(extremes.max())
    gain, ceiling = max(0.0, highest if descending else -lowest), max(highest, -lowest)
    while gain <= (grid := Grid.finest(descending, ceiling, terms(region.network.shape))).ceiling:
        outcome = solve(region, model(grid))
        used, tolerance = paid(outcome)
        if outcome.lacks.any() or grid.is_faithful(used, outcome.prices, tolerance):
            return outcome._replace(prices=grid.back(outcome.prices))
        if not 0 < (ceiling := max(gain, _CLIPPED_AT * magnitude(used))) < grid.ceiling / _WORTH_REFINING:
            break
    return None


def integers(grid: Grid, costs: Array, region: Region) -> Encoding:
    return Costs(directed(SUM, grid.descending), grid.onto(costs)).encode(terms(region.network.shape))


class Rounded:
    """Marginal costs that are computed as floats, and rounded as they are asked for."""

    def __init__(self, slopes: Callable[[Tier], Slopes], grid: Grid, tier: Tier) -> None:
        self.slopes, self.grid = slopes(tier), grid

    def marginal(self, cell: int, amount: int) -> int:
        return self.grid.point(self.slopes.marginal(cell, amount))


def shortened(encoding: Encoding, region: Region) -> tuple[Encoding, Array]:
    """For floats in tuples, or under a user's group: with so few digits that their sums are exact.

    It also gives values that are large enough to round by as much.
    """
    costs = encoding.costs.copy()
    for leaf in leaves(_last_priority(encoding.algebra, costs)):
        if leaf.dtype == FLOAT:
            grid = Grid.finest(False, magnitude(leaf), terms(region.network.shape), 2 * EXACT_IN_FLOAT)
            leaf[...] = grid.back(grid.onto(leaf))
    algebra, samples = encoding.algebra, costs.flat[:: max(1, costs.size // 8)].tolist()
    for a, b in ((a, b) for a in samples for b in samples):
        again = algebra.subtract(algebra.combine(a, b), b)
        if algebra.less(a, again) or algebra.less(again, a):
            raise TypeError(
                f"transport needs exact arithmetic, but {algebra!r} rounds on {a!r} and {b!r}; lift it to sums"
            )
    pairs, machine = zip(leaves(costs), leaves(encoding.costs)), encoding.machine
    moved = zipped([np.array([magnitude(new - old) / DRIFT if new.dtype == FLOAT else 0]) for new, old in pairs])
    return evolve(encoding, costs=costs, machine=machine and evolve(machine, costs=costs.astype(machine.dtype))), moved


def _last_priority(algebra: object, costs: Array) -> Array:
    """A view of the part that may be rounded. The others decide ties, or are only compared."""
    inner = subject(algebra)
    if isinstance(inner, Lexicographic) and costs.dtype.names:
        return _last_priority(inner.parts[-1], costs[costs.dtype.names[-1]])
    return costs
