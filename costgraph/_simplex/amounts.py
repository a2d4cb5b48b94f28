"""How the simplex holds amounts: as integers, or when compiled and beyond one machine word, as tuples of words."""

import operator
from typing import Any, TypeAlias

from algebra._numeric import INT, INT_LIMIT, Array, DType, Words, column

Amount: TypeAlias = Any


def fits_a_word(plenty: int) -> bool:
    """The step of a linear arc is the next power of two."""
    return 2 * plenty < INT_LIMIT


class Integers:
    """Python's own, or single words."""

    identity: Amount = 0
    combine: Any = staticmethod(operator.add)
    subtract: Any = staticmethod(operator.sub)
    less: Any = staticmethod(operator.lt)


class Segments:
    """Amounts on arcs that are cut into segments of ``step`` units, a power of two."""

    dtype: DType = INT

    def __init__(self) -> None:
        self.arithmetic: Any = Integers()

    def around(self, amount: Amount, is_before: bool, capacity: Amount, step: int) -> tuple[Amount, Amount]:
        """The segment that holds the unit after this amount, or the one before it."""
        start = (amount - is_before) & -step
        return start, min(start + step, capacity)

    def middle(self, lower: Amount, start: Amount, end: Amount) -> int:
        return lower + start + (end - start) // 2  # type: ignore[no-any-return]

    def stored(self, integers: Array) -> Array:
        return integers

    def integers(self, stored: Array) -> Array:
        return stored


class WideSegments(Segments):
    """Only for linear costs, under which an arc is a single segment."""

    def __init__(self, count: int) -> None:
        self.arithmetic, self.count = Words(count).algebra, count

    @property
    def dtype(self) -> DType:  # type: ignore[override]
        return Words(self.count).dtype

    def around(self, amount: Amount, is_before: bool, capacity: Amount, step: int) -> tuple[Amount, Amount]:
        return self.arithmetic.identity, capacity

    def middle(self, lower: Amount, start: Amount, end: Amount) -> int:
        return 0

    def stored(self, integers: Array) -> Array:
        return Words(self.count).handles(integers)

    def integers(self, stored: Array) -> Array:
        return column(Words(self.count).values(stored))
