"""The values that a solver would make of some costs, and a bounded, seeded choice of tuples of them to try laws on."""

import contextlib
import functools
import itertools
import math
import random
from collections.abc import Iterable, Iterator, Sequence
from typing import Any, TypeAlias

import numpy as np

from algebra._leeway import floats_in

Operands: TypeAlias = Iterable[tuple[Any, ...]]

_LONGEST = 2000  # characters by which a value's repr may outgrow the samples', since longer values are slow
_MOST_ADDED = 24  # samples that are combined with each neighbouring pair


class Trials:
    """``size`` bounds the values of each kind. The first ``paid`` samples stand for an answer of ``terms`` edges."""

    def __init__(self, algebra: Any, samples: list[Any], size: int, paid: int = 0, terms: int = 0) -> None:
        self._algebra, self._size, self._random = algebra, size, random.Random(0)
        with np.errstate(all="ignore"):
            self._make_values(samples, paid, terms)

    def _make_values(self, samples: list[Any], paid: int, terms: int) -> None:
        algebra, size = self._algebra, self._size
        self._seen: dict[str, Any] = {}  # it keeps the values, since a repr may hold an address that would be reused
        self.samples = [x for x in samples if self._is_new(x, math.inf)]
        self._longest = max(map(len, self._seen), default=0) + _LONGEST
        groups = itertools.chain(
            (samples[:count] for count in range(2, paid + 1)),
            (samples[:at] + samples[at + 1 : paid] for at in range(paid if paid > 2 else 0)),
            self.among(self.samples, 2, size),
            self.among(self.samples, 3, size // 3),
            self.among(self.samples, 4, size // 6),
        )
        self.sums = self.samples + self._made(functools.partial(functools.reduce, algebra.combine), groups)
        for value in self.samples[:3]:
            self.sums += self._multiples(value, terms)
        self.differences = []
        if hasattr(algebra, "subtract"):
            pairs = [*((algebra.identity, x) for x in self.samples[:6]), *self.among(self.samples, 2, size // 3)]
            self.differences = self._made(self._difference, pairs + list(self.among(self.sums, 2, size // 6)))

    def _is_new(self, value: Any, longest: float) -> bool:
        """Values need not be hashable or comparable, so they are told apart by their repr."""
        try:
            text = repr(value)
        except ValueError:  # an integer with too many digits to print
            return longest == math.inf
        is_new = text not in self._seen and len(text) <= longest
        self._seen.setdefault(text, value)
        return is_new

    def _made(self, make: Any, groups: Iterable[Sequence[Any]]) -> list[Any]:
        """What the algebra refuses to make or to compare, and what overflows, lies outside its domain."""
        values = []
        for group in groups:
            with contextlib.suppress(Exception):
                value = make(group)
                if self._is_new(value, self._longest) and all(map(math.isfinite, floats_in(value))):
                    self._algebra.less(value, self._algebra.identity)
                    values.append(value)
        return values

    def _multiples(self, value: Any, terms: int) -> list[Any]:
        values = [value]
        with contextlib.suppress(Exception):
            while 2 ** len(values) <= terms and len(repr(values[-1])) <= self._longest:
                values.append(self._algebra.combine(values[-1], values[-1]))
        return self._made(lambda group: group[0], zip(values))

    def _difference(self, pair: Sequence[Any]) -> Any:
        value = self._algebra.subtract(*pair)
        if self._compare(self._algebra.combine(value, self._algebra.identity), value):
            raise ValueError("it is no value of the algebra")
        return value

    def _compare(self, a: Any, b: Any) -> int:
        try:
            return -1 if self._algebra.less(a, b) else int(self._algebra.less(b, a))
        except Exception:
            return 0

    def among(self, values: list[Any], arity: int, count: int) -> Operands:
        """All the tuples of these values, or ``count`` of them if there are more."""
        if len(values) ** arity <= count:
            return itertools.product(values, repeat=arity)
        return zip(*(self._random.choices(values, k=count) for _ in range(arity)))

    def of_samples(self, arity: int) -> Operands:
        return self.among(self.samples, arity, 2 * self._size)

    def of_sums(self, arity: int) -> Operands:
        return itertools.chain(self.of_samples(arity), self.among(self.sums, arity, 2 * self._size))

    def of_all(self, arity: int) -> Operands:
        """Also values that are close in the order, where a tolerance in `less` shows."""
        runs = zip(*(self._ranked[start:] for start in range(arity)))
        spread = self.among(self._ranked, arity, 2 * self._size)
        return itertools.chain(self.of_samples(arity), runs, spread)

    @functools.cached_property
    def _ranked(self) -> list[Any]:
        return sorted(self.sums + self.differences, key=functools.cmp_to_key(self._compare))

    def of_neighbours(self, arity: int) -> Iterator[tuple[Any, ...]]:
        """Triples (a, b, c) with a next to b in the order. If c keeps all neighbours in order, it keeps all pairs."""
        pairs = list(itertools.pairwise(self._ranked))
        pairs += [(b, a) for a, b in pairs if not self._compare(a, b)]
        others = self.sums[len(self.samples) :] + self.differences
        added = self.samples[: max(_MOST_ADDED, self._size // 4)] + self._random.sample(others, min(4, len(others)))
        return ((a, b, c) for c in added for a, b in pairs)
