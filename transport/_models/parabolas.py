"""Quadratic costs: posing them, and their marginal costs as integers, fractions or rounded floats."""

import functools
import math
from fractions import Fraction
from typing import Any, cast

import numpy as np
from attrs import evolve, frozen

from algebra._numeric import (
    FLOAT,
    Array,
    Grid,
    column,
    common_multiples,
    divided,
    exceeds_tolerance,
    magnitude,
    objects,
    tolerance,
)
from algebra._shared import SUM, Algebra, Costs, Tier, are_durations, compatible, exact_decimals, integers_within
from costgraph._shared import Marginals, Network, Region, screen
from costgraph._simplex import Curve, Model, Outcome, Rounded, first_step, integers, on_grids, solve, terms
from transport._models.continuous import quadratic_start

_TWO_WORDS = 2.0**70  # the ratio of sizes that they hold, beside the 53 bits of the smaller


def pose_quadratic(network: Network, squares: Array) -> tuple[Network, "Parabolas"]:
    """The network's own costs are ``b``."""
    graph = network.graph
    of_squares = screen(evolve(graph, costs=squares), SUM)
    network = network.only(np.isin(_ids(network), _ids(of_squares)[of_squares.usable()]))
    a = of_squares.costs.flat[np.searchsorted(_ids(of_squares).ravel(), _ids(network).ravel())]
    b = network.costs.ravel()
    if are_durations(a) or are_durations(b):
        raise TypeError("the coefficients of Quadratic are numbers; give durations as seconds or hours")
    for edge in np.flatnonzero((a < 0) & network.usable().ravel())[:1]:
        raise ValueError(f"the cost of {graph.describe(_ids(network).flat[edge])} is not convex: a is {a[edge]}")
    if object in (a.dtype, b.dtype):
        both = compatible([*a.tolist(), *b.tolist()])
        a, b = objects(Fraction(x) if isinstance(x, float) else x for x in both).reshape(2, -1)
    elif FLOAT in (a.dtype, b.dtype):
        a, b = a.astype(FLOAT), b.astype(FLOAT)
    return network, Parabolas(SUM, a, b)


def _ids(network: Network) -> Array:
    return network.edge_ids(np.arange(network.costs.size)).reshape(network.costs.shape)


@frozen(eq=False)
class Parabolas(Curve):
    """``a·x² + b·x``, with flat columns of coefficients that are both floats or both exact."""

    algebra: Algebra
    a: Array
    b: Array

    def _marginals(self, edges: Array, amounts: Array) -> Array:
        return Costs(SUM, _line(self.a[edges], 2 * _widened(amounts) + 1, self.b[edges])).lifted().values

    def _scale(self, edges: Array, amounts: Array) -> tuple[Array, Array]:
        """The problem's costs and the answer's, as the tolerance counts them.

        The answer pays its last marginal costs, by the sizes of their two terms, which may cancel. A term counts by
        itself too, unless it is below all those sums: then it would make every one of them a stand-in.
        """
        if self.a.dtype != FLOAT:
            return self.a, self.a[edges]
        squares, linear = _line(self.a[edges], 2 * _widened(amounts) - 1, self.a[edges] * 0), abs(self.b[edges])
        used = np.r_[squares, linear, sums := squares + linear]
        return self._least(), used[used >= sums.min(where=sums > 0, initial=math.inf)]

    def _least(self) -> Array:
        """The first marginal costs; and where they start below zero, the steps by which they pass it."""
        return np.concatenate([self.a + abs(self.b), self.a[self.b < 0]])

    def _exact(self) -> "Parabolas":
        return Parabolas(self.algebra, *(objects(map(Fraction, x.tolist())) for x in (self.a, self.b)))

    def marginals(self, edges: Array, amounts: Array, flow: Array) -> Marginals:
        costs, used = self._scale(edges, amounts)
        curve = self._exact() if costs.dtype == FLOAT and exceeds_tolerance(costs, used, used / 8) else self
        return (
            Costs(SUM, costs).judge(used),
            curve._marginals(np.arange(len(flow)), flow),
            curve._marginals(edges, amounts - 1),
        )

    def terms(self, edges: Array, amounts: Array) -> tuple[Array, Array]:
        return _line(self.a[edges], amounts, self.b[edges]), amounts

    def _suits_a_grid(self, steepest: float, bound: int) -> bool:
        """Not if the first grid is too coarse for any answer and two words are exact, which beats a second grid."""
        sizes = abs(np.r_[self.a, self.b])
        is_short = steepest / _TWO_WORDS * bound < sizes.min(where=sizes > 0, initial=math.inf)
        allowed = tolerance(self._least(), np.array([steepest]))
        return not (is_short and allowed < 2 / Grid.finest(False, steepest, bound).scale)

    def solve(self, region: Region) -> Outcome:
        bound = terms(region.network.shape)
        extremes = np.r_[self.b, _line(self.a, 2 * _widened(np.atleast_1d(region.upper).ravel()) + 1, self.b)]
        if self.a.dtype == FLOAT and not math.isfinite(magnitude(extremes)):
            raise ValueError("the quadratic costs overflow a float at these quantities")
        step, start = quadratic_start(region, self.a, self.b, first_step(region))

        def on_grid(grid: Grid) -> Model:
            slopes = functools.partial(Rounded, functools.partial(_Parabolas, self.a, self.b), grid)
            return Model(integers(grid, np.array([grid.ceiling]), region), slopes, step, start)

        def paid(outcome: Outcome) -> tuple[Array, float]:
            costs, used = self._scale(outcome.edges, outcome.amounts)
            last = self._marginals(outcome.edges, outcome.amounts - 1)
            return last, 0.0 if exceeds_tolerance(costs, used, used / 8) else tolerance(costs, used)

        is_rounded = self.a.dtype == FLOAT and self.a.size and self._suits_a_grid(magnitude(extremes), bound)
        if is_rounded and (found := on_grids(region, False, extremes, on_grid, paid)):
            return found
        (a, b), denominator = cast(tuple[Array, int], common_multiples(np.array([self.a, self.b])))
        steepest = magnitude(a) * (2 * magnitude(region.upper) + 1) + magnitude(b)
        encoding = integers_within(steepest * bound, np.array([a, b]))

        def slopes(tier: Tier) -> _Exact:
            return _Doubling(tier) if isinstance(tier.identity, tuple) else _Exact(tier)

        outcome = solve(region, Model(encoding, slopes, step, start))
        return outcome if denominator == 1 else outcome._replace(prices=divided(denominator, outcome.prices))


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


class _Exact:
    """The tier's costs are each ``a``, and then each ``b``."""

    def __init__(self, tier: Tier) -> None:
        self.algebra, self.costs, self.count = tier.algebra, tier.costs, len(tier.costs) // 2

    def marginal(self, cell: int, amount: int) -> Any:
        return self.costs[cell] * (2 * amount + 1) + self.costs[self.count + cell]


class _Doubling(_Exact):
    """For integers of several words, which cannot be multiplied."""

    def marginal(self, cell: int, amount: int) -> Any:
        term, total = self.costs[cell], self.algebra.combine(self.costs[cell], self.costs[self.count + cell])
        while amount > 0:
            term = self.algebra.combine(term, term)
            if amount & 1:
                total = self.algebra.combine(total, term)
            amount >>= 1
        return total
