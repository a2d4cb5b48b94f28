"""Multisets with signed counts: the ordered group into which `Max`, `Min` and `KLargest` lift."""

import itertools
from typing import Any, ClassVar, TypeAlias

import numpy as np
from attrs import field, frozen

from algebra._audit import judge_exactly
from algebra._builtin.arena import Arena, ArenaStore, terms_of
from algebra._costs import Costs
from algebra._encoding import Encoding, Machine
from algebra._members import Builtin
from algebra._numeric.columns import INT, Array, magnitude, objects

Multiset: TypeAlias = tuple[tuple[Any, int], ...]
"""Pairs (number, count), largest number first, with no count of zero."""


@frozen
class Multisets(Builtin):
    """Of two multisets, the lesser has fewer of the largest number on which they differ."""

    identity: ClassVar[Multiset] = ()
    _judge = judge_exactly
    _singles: tuple[Array, Array] | None = field(default=None, eq=False, repr=False)  # see `singletons`

    def _encode(self, costs: Array, terms: int, exact: bool) -> Encoding:
        if self._singles is not None and self._singles[0] is costs:
            numbers, counts = self._singles[1].ravel(), np.ones(costs.size, INT)
            sizes = counts
        else:
            numbers, counts, sizes = terms_of(costs)
        if not costs.size or magnitude(counts) * terms >= 2**30:
            return Encoding(self, costs)
        ascending, levels = np.unique(numbers, return_inverse=True)
        store = ArenaStore(ascending, levels + 1, counts, sizes)
        return Encoding(
            self, costs, Machine(store.arena, store.constants.reshape(costs.shape), INT, Arena.identity, store=store)
        )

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


def singletons(numbers: Array) -> Costs:
    """Each number as a multiset of itself. The group remembers them, which spares taking the multisets apart."""
    values = objects(zip(zip(numbers.ravel().tolist(), itertools.repeat(1))), numbers.shape)
    return Costs(Multisets((values, numbers)), values)


def _merged(a: Multiset, b: Multiset, sign: int) -> Multiset:
    if not b:
        return a
    counts = dict(a)
    for number, count in b:
        total = counts.pop(number, 0) + sign * count
        if total:
            counts[number] = total
    return tuple(sorted(counts.items(), reverse=True))
