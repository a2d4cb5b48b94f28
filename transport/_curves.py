"""Costs posed on a network, with their marginal costs and totals; and the linear and piecewise linear ones."""

import functools
from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Any

import numpy as np
from attrs import frozen

from algebra._bridge import Tier
from algebra._columns import FLOAT, INT, Array, column, magnitude
from algebra._composite import unreversed
from algebra._encoding import Encoding, encode
from algebra._folding import fold
from algebra._protocols import Algebra
from matching._flows import COLUMNS, ROWS
from transport._driver import Model, Outcome, Region, solve, terms
from transport._grid import Grid, grids, is_float_sum, snapped


def most_on_cells(region: Region) -> Array:
    """What each place of the network could carry at most."""
    (rows, columns), limits = region.network.all_ends(), region.limits
    return np.minimum(np.minimum(limits.high[ROWS][rows], limits.high[COLUMNS][columns]), limits.upper)


def first_step(region: Region) -> int:
    """A power of two, at which each cell has a segment or two."""
    return 1 << max(0, int(magnitude(most_on_cells(region))).bit_length() - 1)


class Curve(ABC):
    """Convex costs for each place of a network."""

    algebra: Algebra

    @abstractmethod
    def group(self) -> Any:
        """The group in which marginal costs and potentials live."""

    @abstractmethod
    def marginals(self, edges: Array, amounts: Array) -> Array:
        """The cost of the unit after each amount."""

    @abstractmethod
    def total(self, edges: Array, amounts: Array) -> Any:
        """The cost of a plan with these amounts, and none on the other edges."""

    @abstractmethod
    def solve(self, region: Region) -> Outcome:
        """Run the engine on an exact model of these costs."""

    def _on_grids(self, region: Region, extremes: Array, model: Callable[[Grid], Model]) -> Outcome:
        """Solve with float marginal costs that lie within the range of ``extremes``."""
        in_use: list[float] = []
        bounds = float(extremes.min()), float(extremes.max())
        for grid in grids(unreversed(self.group())[1], *bounds, terms(region.network.shape), in_use):
            outcome = solve(region, model(grid))
            used = self.marginals(outcome.edges, outcome.amounts - 1).astype(FLOAT)
            if outcome.lacks.any() or grid.is_faithful(used):
                break
            in_use.append(magnitude(used))
        return outcome._replace(potentials=grid.back(outcome.potentials))


@frozen(eq=False)
class Stepped(Curve):
    """Slopes that change at breakpoints. Linear costs are the case of no breakpoint."""

    algebra: Algebra
    slopes: Array  # a row for each place of the network
    breakpoints: Array  # one column fewer; a row for each place, or one for all
    shape: tuple[int, int]

    @functools.cached_property
    def encoding(self) -> Encoding:
        return encode(self.algebra, self.slopes, terms(self.shape), as_group=True)

    def group(self) -> Any:
        return self.encoding.algebra

    def _breakpoints(self, edges: Array) -> Array:
        return self.breakpoints[edges] if len(self.breakpoints) > 1 else self.breakpoints

    def marginals(self, edges: Array, amounts: Array) -> Array:
        return self.encoding.costs[edges, (self._breakpoints(edges) <= amounts[:, None]).sum(axis=1)]  # type: ignore[no-any-return]

    def total(self, edges: Array, amounts: Array) -> Any:
        reached = np.minimum(self._breakpoints(edges), amounts[:, None])
        counts = np.diff(np.c_[np.zeros(len(edges), INT), reached, amounts])
        return fold(self.algebra, self.slopes[edges][counts > 0], counts[counts > 0])

    def solve(self, region: Region) -> Outcome:
        width, bound = self.breakpoints.shape[1], terms(self.shape)
        breakpoints = column(np.minimum(self.breakpoints, column([magnitude(region.limits.upper)])))

        def model(encoding: Encoding) -> Model:
            return Model(encoding, functools.partial(_Steps, breakpoints), first_step(region) if width else None)

        costs = self.encoding.costs
        if is_float_sum(self.group()) and costs.size:
            return self._on_grids(region, costs, lambda grid: model(encode(grid.algebra, grid.onto(costs), bound)))
        return solve(region, model(snapped(self.encoding, bound)))


class _Steps:
    def __init__(self, breakpoints: Array, tier: Tier) -> None:
        self.slopes = tier.costs
        self.breakpoints = tier.vector(breakpoints)
        self.count = breakpoints.shape[1]
        self.stride = self.count if len(breakpoints) > 1 else 0

    def marginal(self, cell: int, amount: int) -> Any:
        low, high = 0, self.count
        while low < high:
            middle = (low + high) >> 1
            if self.breakpoints[cell * self.stride + middle] <= amount:
                low = middle + 1
            else:
                high = middle
        return self.slopes[cell * (self.count + 1) + low]
