"""The dense search on exact numbers that no double holds.

It takes the same steps as on floats, and so picks the same pairs. It needs only a value for "no edge". Python's own
numbers have `math.inf` for that, and machine integers are `Completed` with one.
"""

import math
from collections.abc import Callable
from fractions import Fraction
from typing import Any, cast

import numpy as np

from _edmonds_jit import NONE
from algebra._numeric import INT, Array, column_like, finite_in_floats, item_at, magnitude, unzipped, zipped
from algebra._shared import Encoding, Group, Machine, Tier, solve_in_tier, traits
from costgraph._shared import Potentials
from matching._paths.dense import Dense
from matching._paths.engine import terms
from matching._paths.small import INFEASIBLE, Pairs

_Value = tuple[int, Any]


class Completed:
    """An ordered group with two values that absorb all others, one at each end.

    (0, x) is the group's x. (1, identity) is worse than all of those, and (-1, identity) is its opposite.
    """

    def __init__(self, group: Group) -> None:
        self.inner, self.identity = group, (0, group.identity)

    def combine(self, a: _Value, b: _Value) -> _Value:
        return self.absorbed(a[0] + b[0], self.inner.combine(a[1], b[1]))

    def subtract(self, a: _Value, b: _Value) -> _Value:
        return self.absorbed(a[0] - b[0], self.inner.subtract(a[1], b[1]))

    def less(self, a: _Value, b: _Value) -> bool:
        return self.inner.less(a[1], b[1]) if a[0] == b[0] else a[0] < b[0]

    def absorbed(self, end: int, value: Any) -> _Value:
        return (0, value) if end == 0 else (1 if end > 0 else -1, self.identity[1])


def beside_infinity(numbers: Array, terms: int) -> tuple[Array, int]:
    """Exact numbers as objects, in a unit in which their sums can be added to `math.inf`, and that unit.

    Python converts a number to a float for that, and fails if it overflows.
    """
    numbers = numbers.astype(object)
    unit = 1 << (magnitude(numbers) // int(finite_in_floats(terms))).bit_length()
    return numbers if unit == 1 else numbers * Fraction(1, unit), unit


class _Kernel:
    def __init__(self, tier: Tier, shape: tuple[int, int], limit: Any, worst: Any) -> None:
        self.dense = Dense(tier, tier.costs, shape[1], worst)
        self.dense.height, self.dense.width, self.dense.limit = *shape, limit
        self.prices = tier.values(sum(shape))

    def run(self) -> bool:
        dense = self.dense
        if not dense.solve():
            return False
        for row in range(dense.height):
            self.prices[row] = dense.row_price(row)
        for place in range(dense.width):
            self.prices[dense.height + place] = dense.prices[place]
        return True


def solve(encoding: Encoding, allowed: Array) -> Pairs | int:
    """Or `INFEASIBLE`. The costs are flat: the cells of a matrix of the mask's shape, and then any limit."""
    (height, width), count = allowed.shape, min(allowed.shape)
    cells, is_tall = np.arange(allowed.size).reshape(height, width), height > width
    places = np.r_[(cells.T if is_tall else cells).ravel(), allowed.size : len(encoding.costs)]
    is_edge = np.r_[(allowed.T if is_tall else allowed).ravel(), np.ones(len(places) - allowed.size, bool)]
    wide = encoding.map(lambda costs: costs[places]) if is_tall else encoding
    make = _on_machine if encoding.machine else _on_objects
    completed, worst, finite = make(wide, is_edge, terms((height, width)))
    limit = worst if len(places) == allowed.size else item_at(completed.costs, allowed.size)

    def run(tier: Tier) -> Pairs | int:
        kernel = _Kernel(tier, (count, max(height, width)), limit, worst)
        if not tier.run(kernel.run):
            return INFEASIBLE
        partners, prices = tier.array(kernel.dense.column_of, count), finite(tier.value_array(kernel.prices))
        paired = np.flatnonzero(partners > NONE)
        ids = np.sort(places[paired * max(height, width) + partners[paired]])
        rows, columns = (prices[:count], prices[count:])[:: -1 if is_tall else 1]
        return ids, encoding.costs[ids], Potentials(rows, columns), tier.compiled

    return solve_in_tier(completed, "exact assignments", 2 * allowed.size, run)


def _on_machine(encoding: Encoding, is_edge: Array, terms: int) -> tuple[Encoding, Any, Callable[[Array], Array]]:
    """The costs with a value for "no edge", that value, and what turns other values back."""
    inner = cast(Machine, encoding.machine)
    algebra, values = Completed(inner.algebra), inner.costs.copy()
    values[~is_edge] = algebra.inner.identity
    costs = zipped([(~is_edge).astype(INT), values])
    machine = Machine(algebra, costs, costs.dtype, algebra.identity)

    def finite(found: Array) -> Array:
        values = unzipped(found, 2)[1].copy()
        return inner.store.values(values) if inner.store else values

    return Encoding(algebra, costs, machine), (1, algebra.inner.identity), finite


def _on_objects(encoding: Encoding, is_edge: Array, terms: int) -> tuple[Encoding, Any, Callable[[Array], Array]]:
    (costs, unit), worst = beside_infinity(encoding.costs, terms), traits(encoding.algebra).sign * math.inf
    costs[~is_edge] = worst

    def finite(found: Array) -> Array:
        values = found if unit == 1 else found * unit
        is_whole = unit > 1 and all(isinstance(x, int) for x in encoding.costs.tolist())
        return column_like(encoding.costs, map(int, values) if is_whole else values.tolist())

    return Encoding(encoding.algebra, costs, obstacle=encoding.obstacle), worst, finite
