"""Costs given by a function. They are taken exactly, and checked for convexity wherever they are seen."""

import math
from collections.abc import Hashable
from decimal import Decimal
from fractions import Fraction
from numbers import Real
from typing import Any

import numpy as np
from attrs import evolve, frozen

from algebra._numeric import (
    ACCURACY,
    FLOAT,
    INT,
    Array,
    column,
    exceeds_tolerance,
    item_at,
    magnitude,
    narrowed,
    objects,
)
from algebra._shared import Algebra, Costs, Encoding, traits
from costgraph._shared import CostError, Marginals, Network, Region, brief, labelled, require
from costgraph._simplex import Curve, Model, Outcome, first_step, solve
from transport._models.public import CostFunction
from transport._models.typed import NOISE, solve_typed

FLOAT_REACH = 2**44  # units, beyond which one more may be lost in the rounding of a float function
_FINEST = 1074  # every float is a whole number of 2**-1074


@frozen(eq=False)
class FunctionCurve(Curve):
    algebra: Algebra
    function: CostFunction
    network: Network
    is_float: bool  # whether its values were seen or said to be floats
    dtype: str | None

    def _cells(self, edges: Array) -> list[tuple[Hashable, Hashable]]:
        graph, (rows, columns) = self.network.graph, self.network.ends(edges)
        return list(zip(labelled(graph.tail_labels, rows), labelled(graph.head_labels, columns)))

    def paid(self, edges: Array, amounts: Array) -> tuple[Array, Array]:
        """The last marginal costs of a plan, and the sizes that set their tolerance.

        A difference of floats is only as good as their own rounding, which may be far more than its size suggests.
        """
        cells = zip(self._cells(edges), amounts.tolist())
        values = [self.function(*cell, x) for cell, amount in cells for x in (amount - 1, amount)]
        if not self.is_float:
            return objects(()), objects(values)
        before, after = np.array(values, FLOAT).reshape(-1, 2).T
        return after - before, np.maximum(abs(after - before), np.maximum(abs(before), abs(after)) * (NOISE / ACCURACY))

    def marginals(self, edges: Array, amounts: Array, flow: Array) -> Marginals:
        is_seen = not self.is_float or magnitude(amounts) < FLOAT_REACH
        require(is_seen, "the function's floats are too coarse to show what one unit costs; let it return fractions")
        probe, scale = _Probe(self, self._cells(np.arange(len(flow)))), self.paid(edges, amounts)[1]
        rising = objects(probe.difference(*unit)[0] for unit in enumerate(flow.tolist()))
        falling = objects(probe.difference(*unit)[0] for unit in zip(edges.tolist(), (amounts - 1).tolist()))
        return Costs(self.algebra, scale).judge(scale), probe.unscaled(rising), probe.unscaled(falling)

    def terms(self, edges: Array, amounts: Array) -> tuple[Array, Array]:
        """Cells that carry nothing cost what the function says for nothing."""
        carried, usable = dict(zip(edges.tolist(), amounts.tolist())), np.flatnonzero(self.network.usable())
        cells = zip(self._cells(usable), usable.tolist())
        return column([self.function(*cell, carried.get(edge, 0)) for cell, edge in cells]), np.ones(len(usable), INT)

    def solve(self, region: Region) -> Outcome:
        return solve_typed(self, region, lambda: self._exactly(region)) if self.dtype else self._exactly(region)

    def _exactly(self, region: Region) -> Outcome:
        probe = _Probe(self, self._cells(np.arange(self.network.costs.size)))
        seen: list[Any] = []
        for edge in np.flatnonzero(self.network.usable() & (region.upper > region.lower)).tolist():
            low, high = (
                item_at(np.broadcast_to(x, self.network.costs.shape), edge) for x in (region.lower, region.upper)
            )
            seen += [probe.marginal(edge, amount) for amount in (low, high - 1, (low + high) // 2)]
        Costs(self.algebra, objects(seen)).lifted(as_group=True)  # which raises if an inherited `subtract` is stale
        encoding = Encoding(self.algebra, objects(()), obstacle="" if self.dtype else "Give Convex a `dtype`.")
        outcome = solve(region, Model(encoding, lambda tier: probe, first_step(region)))
        prices, scale = probe.unscaled(outcome.prices), self.paid(outcome.edges, outcome.amounts)[1]
        is_tame = self.is_float and not exceeds_tolerance(scale, scale, prices / 64)
        return outcome._replace(prices=prices.astype(FLOAT) if is_tame else prices)


def pose_function(
    function: CostFunction | None, dtype: str | None, network: Network, algebra: Algebra
) -> FunctionCurve:
    if function is None:
        raise TypeError("this plan was pickled without its cost function, which could not be")
    curve, nothing = FunctionCurve(algebra, function, network, False, dtype), np.empty(0, np.int64)
    if dtype and traits(algebra).least_sum:
        return evolve(curve, is_float=dtype == "float64")
    return evolve(curve, is_float=traits(algebra).additive and isinstance(curve.total(nothing, nothing), float))


class _Probe:
    """Takes exact differences of the function. Floats become integers, at the scale of the finest float."""

    def __init__(self, curve: FunctionCurve, cells: list[tuple[Hashable, Hashable]]) -> None:
        self.curve = curve
        self.algebra: Any = curve.algebra
        self.cells = cells
        self.is_sum = traits(curve.algebra).additive
        self.latest: dict[int, tuple[int, Any, Any]] = {}  # of each cell: an amount, its marginal cost, the noise

    def value(self, cell: int, amount: int) -> tuple[Any, bool]:
        value = self.curve.function(*self.cells[cell], amount)
        value = value.item() if isinstance(value, np.generic) else value
        if not self.is_sum or (type(value) is int and not self.curve.is_float):
            return value, False
        if not isinstance(value, Real | Decimal) or value != value or abs(value) == math.inf:
            cause = "it must be a finite number; limit the cell with upper="
            raise CostError(
                f"the cost of {amount} on the cell {brief(self.cells[cell])} is {brief(value)}, but {cause}"
            )
        if self.curve.is_float and isinstance(value, float):
            numerator, denominator = value.as_integer_ratio()
            return numerator << (_FINEST + 1 - denominator.bit_length()), True
        exact = value if isinstance(value, int) else Fraction(value)  # type: ignore[arg-type]
        return exact * 2**_FINEST if self.curve.is_float else exact, isinstance(value, float)

    def unscaled(self, values: Array) -> Array:
        if self.curve.is_float:
            return narrowed(objects(Fraction(value) / 2**_FINEST for value in values.tolist()))
        return column(values) if self.is_sum else values

    def difference(self, cell: int, amount: int) -> tuple[Any, Any]:
        """The marginal cost, and how far rounding in the function may have moved it."""
        (before, rounded), (after, also_rounded) = self.value(cell, amount), self.value(cell, amount + 1)
        noise = (abs(before) + abs(after)) * Fraction(NOISE) if rounded or also_rounded else None
        return self.algebra.subtract(after, before), noise

    def marginal(self, cell: int, amount: int) -> Any:
        seen = (amount, *self.difference(cell, amount))
        earlier, later = sorted([self.latest.get(cell, seen), seen], key=lambda record: record[0])
        self.latest[cell] = seen
        if self.algebra.less(later[1], earlier[1]):
            noise = (earlier[2] or 0) + (later[2] or 0)
            if not noise or abs(later[1] - earlier[1]) > noise:
                slopes = self.unscaled(objects([earlier[1], later[1]]))
                first, second = map(brief, (slopes.astype(FLOAT) if self.curve.is_float else slopes).tolist())
                raise ValueError(
                    f"the cost of the cell {brief(self.cells[cell])} is not convex: going from {earlier[0]} to "
                    f"{earlier[0] + 1} units adds {first}, but going from {later[0]} to {later[0] + 1} adds {second}"
                )
        return seen[1]
