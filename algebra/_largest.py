"""The K largest costs, compared lexicographically (Georgiadis, section 4)."""

from collections import Counter
from numbers import Integral
from typing import Any, ClassVar

import numpy as np
from attrs import field, frozen

from algebra._multisets import Multiset, Multisets


def numbers_in(cost: Any) -> tuple[Any, ...]:
    return tuple(cost) if isinstance(cost, tuple | list) else (cost,)


@frozen
class KLargest:
    """The ``k`` largest numbers, or all of them, as a descending tuple.

    An edge costs one number or a tuple of them. A missing place ranks below every number.

    >>> KLargest(3).combine((7, 2), (5, 4))
    (7, 5, 4)
    """

    k: int | None = field(default=None)

    identity: ClassVar[tuple[Any, ...]] = ()
    group: ClassVar[Multisets] = Multisets()

    @k.validator
    def _check_k(self, _: object, k: object) -> None:
        if k is not None and (not isinstance(k, Integral) or int(k) < 1):
            raise ValueError(f"KLargest needs a positive whole number, not {k!r}")

    @property
    def strictly_monotone(self) -> bool:
        return self.k is None

    def combine(self, a: Any, b: Any) -> tuple[Any, ...]:
        return self._largest(numbers_in(a) + numbers_in(b))

    def less(self, a: Any, b: Any) -> bool:
        return self._largest(numbers_in(a)) < self._largest(numbers_in(b))

    def lift(self, a: Any) -> Multiset:
        return tuple(Counter(self._largest(numbers_in(a))).items())

    def _largest(self, numbers: tuple[Any, ...]) -> tuple[Any, ...]:
        return tuple(sorted(numbers, reverse=True)[: self.k])


class PaddedLargest:
    """`KLargest` on descending tuples of exactly ``k`` machine numbers, the missing places filled in."""

    def __init__(self, k: int, number: np.dtype[Any], row: np.dtype[Any], missing: Any) -> None:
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


class Padding:
    """Turns one number into a value of `PaddedLargest`, so that edges need not store whole tuples."""

    def __init__(self, missing: tuple[Any, ...]) -> None:
        self.missing = missing

    def value(self, cost: Any) -> Any:
        return (cost,) + self.missing
