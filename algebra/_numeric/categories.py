"""The values of a categorical column. Each equals the caller's own, but is ordered as its categories are."""

import contextlib
import itertools
import operator
from collections.abc import Callable, Sequence
from typing import Any


def _by_rank(compare: Callable[[Any, Any], bool]) -> Any:
    def method(self: "Category", other: Any) -> bool:
        if self.rank is None:
            raise TypeError("its categories have no order; use an ordered categorical, a polars Enum, or plain text")
        if isinstance(other, Category) and (other.order is self.order or other.order == self.order):
            return compare(self.rank, other.rank)
        if isinstance(other, Category):
            raise TypeError("they come from columns with different categories")
        if isinstance(other, str) and other in self.order:
            return compare(self.rank, self.order.index(other))
        return NotImplemented if isinstance(other, str) else compare(self.value, other)

    return method


class Category:
    value: Any
    order: tuple[Any, ...]
    rank: int | None  # its place in the order, if there is one

    __lt__, __le__, __gt__, __ge__ = map(_by_rank, (operator.lt, operator.le, operator.gt, operator.ge))

    def __eq__(self, other: object) -> bool:
        return bool(self.value == (other.value if isinstance(other, Category) else other))

    def __hash__(self) -> int:
        return hash(self.value)

    def __repr__(self) -> str:
        return repr(self.value)

    def __str__(self) -> str:
        return str(self.value)

    def __reduce__(self) -> tuple[Any, ...]:
        return category, (self.value, self.order, self.rank)


_KINDS: dict[type, type] = {kind: type("Category", (Category, kind), {}) for kind in (str, int, float)}


def category(value: Any, order: tuple[Any, ...], rank: int | None) -> Category:
    """Text stays a `str`, and a number stays a number."""
    made: Category = _KINDS[type(value)](value) if type(value) in _KINDS else Category()
    made.value, made.order, made.rank = value, order, rank
    return made


category.__module__, category.__qualname__ = "algebra", "_category"  # by which pickles name it


def as_costs(categories: Sequence[Any], is_ordered: bool) -> dict[Any, Any]:
    """What stands for each category. Only text needs marking as unordered, or as ordered in its own order."""
    order = tuple(categories)
    if not any(isinstance(x, str) for x in order):
        with contextlib.suppress(TypeError):
            if not is_ordered or all(a < b for a, b in itertools.pairwise(order)):
                return {}
    return {x: category(x, order if is_ordered else (), at if is_ordered else None) for at, x in enumerate(order)}
