"""Multisets with signed counts: the ordered group into which `Max`, `Min` and `KLargest` lift."""

from typing import Any, ClassVar, TypeAlias

from attrs import frozen

from algebra._audit import judge_exactly
from algebra._members import Builtin

Multiset: TypeAlias = tuple[tuple[Any, int], ...]
"""Pairs (number, count), largest number first, with no count of zero."""


@frozen
class Multisets(Builtin):
    """Of two multisets, the lesser has fewer of the largest number on which they differ."""

    identity: ClassVar[Multiset] = ()
    _judge = judge_exactly

    def combine(self, a: Multiset, b: Multiset) -> Multiset:
        return _merged(a, b, 1) if a else b

    def subtract(self, a: Multiset, b: Multiset) -> Multiset:
        return _merged(a, b, -1)

    def halve(self, a: Multiset) -> Multiset:
        return tuple((number, count // 2) for number, count in a)

    def less(self, a: Multiset, b: Multiset) -> bool:
        for (x, x_count), (y, y_count) in zip(a, b):
            if x != y:
                return x_count < 0 if x > y else y_count > 0
            if x_count != y_count:
                return x_count < y_count
        if len(a) > len(b):
            return a[len(b)][1] < 0
        return len(b) > len(a) and b[len(a)][1] > 0


def _merged(a: Multiset, b: Multiset, sign: int) -> Multiset:
    if not b:
        return a
    counts = dict(a)
    for number, count in b:
        total = counts.pop(number, 0) + sign * count
        if total:
            counts[number] = total
    return tuple(sorted(counts.items(), reverse=True))
