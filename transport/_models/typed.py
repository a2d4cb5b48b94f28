"""A cost function with a dtype, on machine numbers in either tier. Floats are rounded onto a grid.

Whatever is out of the ordinary, be it a dent or a huge value, is left to exact arithmetic, which also words errors.
"""

import warnings
from collections.abc import Callable, Hashable
from types import FunctionType
from typing import TYPE_CHECKING, Any

import numpy as np
from attrs import evolve

import _edmonds_jit as jit
from _edmonds_jit import reshape, with_array_arguments
from algebra._numeric import (
    FLOAT,
    INT,
    INT_LIMIT,
    Array,
    DType,
    Grid,
    column,
    exceeds_tolerance,
    finite_in_floats,
    objects,
    tolerance,
)
from algebra._shared import SUM, Costs, Tier, traits
from costgraph._shared import Region, labelled
from costgraph._simplex import Model, Outcome, Rounded, Slopes, first_step, on_grids, solve, terms
from transport._models.public import Convex, CostFunction

if TYPE_CHECKING:
    from transport._models.function import FunctionCurve

NOISE = 2**-48  # of a float function's values: by so much its marginal costs may seem to fall
_LARGEST_FLOAT = finite_in_floats(2**32)  # no network has more nodes


class _Unfit(Exception):
    """This function needs exact arithmetic."""


def solve_typed(curve: "FunctionCurve", region: Region, exactly: Callable[[], Outcome]) -> Outcome:
    """For a `FunctionCurve` that has a dtype."""
    graph, step = region.network.graph, first_step(region)
    sides = zip((graph.tail_labels, graph.head_labels), region.network.shape)
    labels = [objects(labelled(side, np.arange(count))) for side, count in sides]
    fits = traits(curve.algebra).least_sum and step < INT_LIMIT // 2

    def interpreted() -> Outcome:
        try:
            return _solve(curve, region, labels, jit.Tier()) if fits else exactly()
        except _Unfit:
            pass
        return exactly()

    def compiled() -> Outcome:
        if not fits:
            reason = "Only costs under Sum(), with amounts that fit 64 bits, are compiled"
        elif any(column(side).dtype == object for side in labels):
            reason = "Only labels that are numbers, or tuples of numbers, are compiled"
        elif not isinstance(getattr(curve.function, "py_func", curve.function), FunctionType):
            reason = "Only a plain function or a lambda is compiled"
        else:
            try:
                return _solve(curve, region, labels, jit.CompiledTier())
            except _Unfit:
                outcome, reason = exactly(), "Its values are beyond what machine numbers hold exactly enough"
            _warn(reason)
            return outcome
        _warn(reason)
        return interpreted()

    work = region.network.costs.size * 10 * step.bit_length()
    variant = getattr(curve.function, "__code__", None)
    return jit.run_in_tier("convex function", Convex, work, interpreted, compiled, variant)


def _warn(reason: str) -> None:
    warnings.warn(f"Convex could not be compiled, so it is interpreted.\n{reason}", RuntimeWarning, stacklevel=2)


def _solve(curve: "FunctionCurve", region: Region, labels: list[Array], tier: jit.Tier) -> Outcome:
    network, dtype = region.network, np.dtype(curve.dtype)
    bound, step, ends = terms(network.shape), first_step(region), network.ends(np.arange(network.costs.size))
    steepest = (INT_LIMIT - 1) // bound if dtype == INT else _LARGEST_FLOAT

    def slopes(tier: jit.Tier) -> _Slopes:
        function = _Compiled(curve.function) if tier.compiled else _Interpreted(curve.function, dtype)
        names = [column(side) for side in labels] if tier.compiled else labels
        return _Slopes(tier, function, names[0][ends[0]], names[1][ends[1]], dtype, steepest)

    def model(costs: Array, slopes: Callable[[Tier], Slopes]) -> Model:
        encoding = Costs(SUM, costs).encode(bound)
        return Model(encoding if tier.compiled else evolve(encoding, machine=None, obstacle=""), slopes, step)

    cells = np.flatnonzero(network.usable() & (region.upper > region.lower))
    survey = _Survey(tier, slopes(tier), cells, region.lower_at(cells), region.upper_at(cells), dtype)
    tier.run(survey.run)
    if dtype == INT:
        return solve(region, model(np.array([steepest]), slopes))

    def on_grid(grid: Grid) -> Model:
        return model(grid.onto(np.array([grid.ceiling])), lambda tier: Rounded(slopes, grid, tier))

    def paid(outcome: Outcome) -> tuple[Array, float]:
        last, scale = curve.paid(outcome.edges, outcome.amounts)
        return last, 0.0 if exceeds_tolerance(scale, scale, last / 8) else tolerance(scale, scale)

    outcome = on_grids(region, False, np.array(survey.seen, FLOAT), on_grid, paid) if cells.size else None
    if outcome is None:
        raise _Unfit
    return outcome


class _Interpreted:
    def __init__(self, function: CostFunction, dtype: DType) -> None:
        self.function = function
        self.kinds = (int,) if dtype == INT else (int, float)

    def value(self, row: Hashable, column: Hashable, amount: int) -> Any:
        value = self.function(row, column, amount)
        value = value.item() if isinstance(value, np.generic) else value
        if not isinstance(value, self.kinds):
            raise _Unfit
        return value


class _Compiled:
    def __init__(self, function: CostFunction) -> None:
        self.function: Any = function
        self.arrays: _Arrays | _NoArrays = _NoArrays()
        if isinstance(function, FunctionType):
            self.function, arrays = with_array_arguments(function)
            for array in arrays:
                self.arrays = _Arrays(self.arrays, array)

    def value(self, row: Hashable, column: Hashable, amount: int) -> Any:
        return self.function(*(self.arrays.all() + (row, column, amount)))


class _NoArrays:
    def all(self) -> tuple[Array, ...]:
        return ()


class _Arrays:
    def __init__(self, earlier: "_Arrays | _NoArrays", array: Array) -> None:
        self.earlier = earlier
        self.items = np.require(array, requirements=["C", "A", "E"]).reshape(-1)
        self.shape = array.shape

    def all(self) -> tuple[Array, ...]:
        return self.earlier.all() + (reshape(self.items, self.shape),)


class _Slopes:
    """Marginal costs, each compared with the one that was last taken on its cell."""

    def __init__(
        self,
        tier: jit.Tier,
        function: _Compiled | _Interpreted,
        rows: Array,
        columns: Array,
        dtype: DType,
        steepest: float,
    ) -> None:
        self.function = function
        self.rows, self.columns = tier.vector(rows), tier.vector(columns)
        self.largest = INT_LIMIT if dtype == INT else _LARGEST_FLOAT  # of a value
        self.steepest = steepest  # of a marginal cost, so that no sum in the engine overflows
        self.rounding = 0.0 if dtype == INT else NOISE
        self.amounts = tier.integers(len(rows), jit.NONE)
        self.slopes = tier.vector(np.zeros(len(rows), dtype))
        self.noises = tier.vector(np.zeros(len(rows)))

    def marginal(self, cell: int, amount: int) -> Any:
        last = self.amounts[cell]
        if last == amount:
            return self.slopes[cell]
        before = self.function.value(self.rows[cell], self.columns[cell], amount)
        after = self.function.value(self.rows[cell], self.columns[cell], amount + 1)
        if not (-self.largest < before < self.largest and -self.largest < after < self.largest):
            raise _Unfit
        slope, noise = after - before, (abs(before) + abs(after)) * self.rounding
        if abs(slope) > self.steepest:
            raise _Unfit
        fall = self.slopes[cell] - slope if last < amount else slope - self.slopes[cell]
        if last >= 0 and fall > noise + self.noises[cell]:
            raise _Unfit
        self.amounts[cell], self.slopes[cell], self.noises[cell] = amount, slope, noise
        return self.slopes[cell]


class _Survey:
    """Takes the marginal costs at both ends and the middle of each cell's range."""

    def __init__(self, tier: jit.Tier, slopes: _Slopes, cells: Array, lower: Array, upper: Array, dtype: DType) -> None:
        if cells.size and upper.max() >= INT_LIMIT:
            raise _Unfit
        self.slopes = slopes
        self.cells, self.lower, self.upper = (tier.vector(x.astype(INT)) for x in (cells, lower, upper))
        self.seen = tier.vector(np.zeros(2 * len(cells), dtype))  # the first and the last of each cell

    def run(self) -> None:
        for at in range(len(self.cells)):
            cell, low, high = self.cells[at], self.lower[at], self.upper[at]
            self.seen[2 * at] = self.slopes.marginal(cell, low)
            self.slopes.marginal(cell, (low + high) // 2)
            self.seen[2 * at + 1] = self.slopes.marginal(cell, high - 1)
