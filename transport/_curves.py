"""Each kind of cost, posed on a network: its marginal costs, its total, and its model for the engine."""

import functools
import math
from collections.abc import Callable
from fractions import Fraction
from typing import Any

import numpy as np
from attrs import frozen

from algebra._bridge import Tier
from algebra._columns import FLOAT, INT, Array, column, magnitude
from algebra._composite import unreversed
from algebra._encoding import Encoding, encode
from algebra._folding import exact_decimals, fold
from algebra._protocols import Algebra
from matching._flows import COLUMNS, ROWS
from transport._driver import Model, Outcome, Region, solve, terms
from transport._grid import Grid, grids, is_float_sum, snapped
from transport._guess import quadratic_start


def most_on_cells(region: Region) -> Array:
    """What each place of the network could carry at most."""
    (rows, columns), limits = region.network.all_ends(), region.limits
    return np.minimum(np.minimum(limits.high[ROWS][rows], limits.high[COLUMNS][columns]), limits.upper)


def first_step(region: Region) -> int:
    """A power of two, at which each cell has a segment or two."""
    return 1 << max(0, int(magnitude(most_on_cells(region))).bit_length() - 1)


class Curve:
    """Convex costs for each place of a network."""

    algebra: Algebra

    def group(self) -> Any:
        """The group in which marginal costs and potentials live."""
        raise NotImplementedError

    def marginals(self, edges: Array, amounts: Array) -> Array:
        """The cost of the unit after each amount."""
        raise NotImplementedError

    def total(self, edges: Array, amounts: Array) -> Any:
        raise NotImplementedError

    def solve(self, region: Region) -> Outcome:
        raise NotImplementedError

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


@frozen(eq=False)
class Parabolas(Curve):
    """``a·x² + b·x``, with flat columns of coefficients that are both floats or both exact."""

    algebra: Algebra
    a: Array
    b: Array

    def group(self) -> Any:
        return encode(self.algebra, self.b[:1], 1).algebra

    def marginals(self, edges: Array, amounts: Array) -> Array:
        return _line(self.a[edges], 2 * _widened(amounts) + 1, self.b[edges])

    def total(self, edges: Array, amounts: Array) -> Any:
        return fold(self.algebra, _line(self.a[edges], amounts, self.b[edges]), amounts)

    def solve(self, region: Region) -> Outcome:
        bound = terms(region.network.shape)
        extremes = np.r_[self.b, _line(self.a, 2 * _widened(np.atleast_1d(region.limits.upper).ravel()) + 1, self.b)]
        if self.a.dtype == FLOAT and not math.isfinite(magnitude(extremes)):
            raise ValueError("the quadratic costs overflow a float at these quantities")
        step, start = quadratic_start(region, self.a, self.b, first_step(region))

        def on_grid(grid: Grid) -> Model:
            encoding = encode(grid.algebra, grid.onto(np.array([grid.ceiling])), bound)
            if grid.bits is None or abs(grid.bits) > 1000:
                exact = Grid(grid.flipped, grid.ceiling, None).onto
                a, b = (exact(x) * 2 ** Fraction(grid.bits or 0) for x in (self.a, self.b))
                return Model(encode(grid.algebra, a, bound), functools.partial(_Parabolas, a, b), step, start)
            return Model(encoding, functools.partial(_RoundedParabolas, self.a, self.b, grid), step, start)

        if self.a.dtype == FLOAT and self.a.size:
            return self._on_grids(region, extremes, on_grid)
        encoding = encode(self.algebra, column([magnitude(extremes) + magnitude(self.b)]), bound)
        a, b = (x if x.dtype == INT else encode(self.algebra, x, 1).costs for x in (self.a, self.b))
        if object in (a.dtype, b.dtype):
            encoding = Encoding(self.algebra, a)
        return solve(region, Model(encoding, functools.partial(_Parabolas, a, b), step, start))


def _widened(amounts: Array) -> Array:
    return amounts.astype(object) if magnitude(amounts) >= 2**61 else amounts


def _line(a: Array, x: Array, b: Array) -> Array:
    """``a·x + b``, without wrapping."""
    if a.dtype == FLOAT:
        with np.errstate(over="ignore"):
            return a * x.astype(FLOAT) + b  # type: ignore[no-any-return]
    if object not in (a.dtype, x.dtype, b.dtype) and magnitude(a) * magnitude(x) + magnitude(b) < 2**63:
        return a * x + b  # type: ignore[no-any-return]
    with exact_decimals():
        return column(a.astype(object) * x.astype(object) + b.astype(object))


class _Parabolas:
    def __init__(self, a: Array, b: Array, tier: Tier) -> None:
        self.a = tier.vector(a)
        self.b = tier.vector(b)

    def marginal(self, cell: int, amount: int) -> Any:
        return self.a[cell] * (2 * amount + 1) + self.b[cell]


class _RoundedParabolas:
    def __init__(self, a: Array, b: Array, grid: Grid, tier: Tier) -> None:
        self.parabolas = _Parabolas(a, b, tier)
        self.ceiling = grid.ceiling
        self.scale = 2.0 ** (grid.bits or 0)

    def marginal(self, cell: int, amount: int) -> int:
        cost = max(-self.ceiling, min(self.parabolas.marginal(cell, amount), self.ceiling))
        return math.floor(cost * self.scale)
