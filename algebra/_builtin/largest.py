"""The K largest costs, compared lexicographically (Georgiadis, section 4)."""

from collections import Counter
from numbers import Integral
from typing import Any, ClassVar, TypeAlias

import numpy as np
from attrs import field, frozen

from algebra._builtin.extremes import Max
from algebra._builtin.multisets import Multiset, Multisets, singletons
from algebra._costs import Costs, lift_each
from algebra._encoding import Encoding, Machine, Reader
from algebra._folding import fold_each
from algebra._members import Builtin
from algebra._numeric.columns import FLOAT, INT, Array, DType, column, end_of, magnitude, objects, tuple_dtype, zipped
from algebra._protocols import Algebra
from algebra._screening import BadCost, check_ordered

WIDEST_TUPLE = 32

Numbers: TypeAlias = float | tuple[float, ...]


def numbers_in(cost: Any) -> tuple[Any, ...]:
    return tuple(cost) if isinstance(cost, tuple | list) else (cost,)


@frozen
class KLargest(Builtin):
    """The ``k`` largest numbers, or all of them, as a descending tuple.

    An edge costs one number or a tuple of them. A missing place ranks below every number.

    >>> KLargest(3).combine((7, 2), (5, 4))
    (7, 5, 4)
    """

    k: int | None = field(default=None)

    identity: ClassVar[Numbers] = ()
    group: ClassVar[Multisets] = Multisets()
    _only_compares = True

    @k.validator
    def _check_k(self, _: object, k: object) -> None:
        if k is not None and (not isinstance(k, Integral) or int(k) < 1):
            raise ValueError(f"KLargest needs a positive whole number, not {k!r}")

    @property
    def strictly_monotone(self) -> bool:
        return self.k is None

    def combine(self, a: Numbers, b: Numbers) -> Numbers:
        return self._largest(numbers_in(a) + numbers_in(b))

    def less(self, a: Numbers, b: Numbers) -> bool:
        return self._largest(numbers_in(a)) < self._largest(numbers_in(b))

    def lift(self, a: Numbers) -> Multiset:
        return tuple(Counter(self._largest(numbers_in(a))).items())

    def _largest(self, numbers: tuple[Any, ...]) -> tuple[Any, ...]:
        return tuple(sorted(numbers, reverse=True)[: self.k])

    def _check(self, costs: Array) -> None:
        if any(costs.dtype[name].names for name in costs.dtype.names or ()):
            raise BadCost(0, f"{self!r} takes a number or a tuple of numbers")
        check_ordered(self, costs, numbers_in)

    def _lifted(self, costs: Array, as_group: bool, keep_ties: bool) -> Costs:
        """Without a ``k`` always, since the tuples grow long."""
        if not as_group and self.k is not None:
            return Costs(self, costs)
        return singletons(costs) if costs.dtype in (INT, FLOAT) else lift_each(self, costs, objects)

    def _bottleneck(self, costs: Array) -> Algebra | None:
        return Max() if costs.dtype in (INT, FLOAT) else None

    def _encode(self, costs: Array, terms: int, exact: bool) -> Encoding:
        return Encoding(self, costs, _padded(self.k, costs) if self.k and self.k <= WIDEST_TUPLE else None)

    def _fold(self, costs: Array, counts: Array | None) -> Any:
        if costs.dtype in (INT, FLOAT) and (counts is None or counts.dtype == INT):
            repeats = 1 if counts is None else counts if self.k is None else np.minimum(counts, self.k)
            return tuple(np.sort(np.repeat(costs, repeats))[::-1][: self.k].tolist())
        if counts is not None:
            return fold_each(self, costs, counts)
        return self._largest(tuple(x for cost in costs.tolist() for x in numbers_in(cost)))


def _padded(k: int, costs: Array) -> Machine | None:
    if costs.dtype in (INT, FLOAT):
        numbers, counts = costs, None
    else:
        tuples = [numbers_in(cost) for cost in costs.ravel().tolist()]
        numbers, counts = column(x for row in tuples for x in row), np.array([len(row) for row in tuples])
    if numbers.dtype == object or (numbers.dtype == INT and magnitude(numbers) == 2**63):
        return None
    missing, row = end_of(numbers.dtype, True), tuple_dtype([numbers.dtype] * k)
    algebra = PaddedLargest(k, numbers.dtype, row, missing)
    if counts is None:
        return Machine(algebra, costs, row, algebra.identity, Padding(algebra.identity[1:]))
    table = np.full((costs.size, max(k, counts.max(initial=0))), missing, numbers.dtype)
    table[np.arange(table.shape[1]) < counts[:, None]] = numbers
    largest = np.ascontiguousarray(np.sort(table)[:, ::-1][:, :k])
    return Machine(algebra, largest.view(row).reshape(costs.shape), row, algebra.identity)


class PaddedLargest:
    """`KLargest` on descending tuples of exactly ``k`` machine numbers, the missing places filled in."""

    def __init__(self, k: int, number: DType, row: DType, missing: Any) -> None:
        self.k = k
        self.identity = (missing,) * k
        # Tuples cannot be built place by place, so they are merged in memory that is seen both ways.
        self.numbers = np.empty(3 * k, number)
        self.rows = self.numbers.view(row)

    def combine(self, a: Any, b: Any) -> Any:
        self.rows[0] = a
        self.rows[1] = b
        from_a, from_b = 0, self.k
        for place in range(2 * self.k, 3 * self.k):
            x, y = self.numbers[from_a], self.numbers[from_b]
            self.numbers[place] = max(x, y)
            from_a += x >= y
            from_b += x < y
        return self.rows[2]

    def less(self, a: Any, b: Any) -> bool:
        return a < b  # type: ignore[no-any-return]


class Padding(Reader):
    """Turns one number into a value of `PaddedLargest`, so that edges need not store whole tuples."""

    def __init__(self, missing: tuple[Any, ...]) -> None:
        self.missing = missing

    def value(self, cost: Any) -> Any:
        return (cost,) + self.missing

    def values(self, costs: Array) -> Array:
        return zipped([costs, *(np.full(costs.shape, x) for x in self.missing)])
