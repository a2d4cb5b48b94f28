"""Tuples of costs, compared by priority."""

import itertools
from collections.abc import Sequence
from typing import Any

import numpy as np
from attrs import evolve, frozen

import _edmonds_pickles
from algebra._audit import Judge
from algebra._builtin.sum import packed
from algebra._costs import Costs
from algebra._encoding import Encoding, Machine, unchanged
from algebra._members import Builtin, is_builtin, is_lawful, subject
from algebra._numeric.columns import INT, Array, tuple_dtype, unzipped, zipped
from algebra._numeric.packing import Packing
from algebra._protocols import Algebra, require_algebra
from algebra._screening import check_costs, check_each
from algebra._traits import traits


@frozen
class _NoParts:
    """The group of the empty tuple, in which every `Lexicographic` ends."""

    def combine(self, a: Any, b: Any) -> tuple[()]:
        return ()

    subtract = combine

    def less(self, a: Any, b: Any) -> bool:
        return False

    def halve(self, a: Any) -> tuple[()]:
        return ()


@frozen(init=False, repr=False)
class Lexicographic(Builtin):
    """Tuples of costs, compared by priority: the first part that differs decides.

    Every part but the last must be strictly monotone, or the product is not monotone at all.

    >>> from algebra import Max, Sum
    >>> Lexicographic(Sum(), Max()).combine((1, 9), (5, 0))
    (6, 9)
    """

    parts: tuple[Any, ...]
    _first: Any
    _rest: Any

    def __init__(self, *parts: Algebra) -> None:
        if not parts:
            raise ValueError("Lexicographic needs at least one part")
        for part in parts:
            require_algebra(part)
        if len(parts) > 1 and not traits(parts[0]).strictly_monotone:
            raise ValueError(
                f"{parts[0]!r} is not strictly monotone, so it can only be the last part of a Lexicographic; "
                "for the least bottleneck and then the least total, use edmonds.objectives.bottleneck_then_sum, "
                "or minimum_bottleneck_arborescence"
            )
        rest = Lexicographic(*parts[1:]) if len(parts) > 1 else _NoParts()
        self.__attrs_init__(parts, parts[0], rest)

    def __getstate__(self) -> object:
        return _edmonds_pickles.stored({"parts": self.parts})

    def __setstate__(self, state: Any) -> None:
        Lexicographic.__init__(self, *_edmonds_pickles.opened("Lexicographic", state)["parts"])

    def __repr__(self) -> str:
        return f"Lexicographic({', '.join(map(repr, self.parts))})"

    @property
    def identity(self) -> tuple[Any, ...]:
        return tuple(part.identity for part in self.parts)

    @property
    def strictly_monotone(self) -> bool:
        return traits(self.parts[-1]).strictly_monotone

    def combine(self, a: Any, b: Any) -> Any:
        return (self._first.combine(a[0], b[0]),) + self._rest.combine(a[1:], b[1:])

    def less(self, a: Any, b: Any) -> bool:
        if self._first.less(a[0], b[0]):
            return True
        return not self._first.less(b[0], a[0]) and self._rest.less(a[1:], b[1:])

    @property
    def group(self) -> "Lexicographic":
        if hasattr(self, "subtract"):
            return self
        return Lexicographic(*(part if traits(part).subtracts else part.group for part in self.parts))

    def __getattr__(self, name: str) -> Any:
        """Offer ``subtract``, ``halve`` and ``lift`` only if the parts allow them."""
        if name in ("subtract", "halve") and all(hasattr(part, name) for part in self.parts):
            return getattr(self, f"_{name}")
        if name == "lift" and all(hasattr(part, "subtract") or traits(part).lifts for part in self.parts):
            return self._lift
        raise AttributeError(name)

    def _subtract(self, a: Any, b: Any) -> Any:
        return (self._first.subtract(a[0], b[0]),) + self._rest.subtract(a[1:], b[1:])

    def _halve(self, a: Any) -> Any:
        return (self._first.halve(a[0]),) + self._rest.halve(a[1:])

    def _lift(self, a: Any) -> Any:
        return tuple(x if traits(part).subtracts else part.lift(x) for part, x in zip(self.parts, a))

    def _places(self, costs: Array) -> list[tuple[Algebra, Array, bool]]:
        """Each part, its costs, and whether a later part waits for its ties."""
        width = len(self.parts)
        return list(zip(self.parts, unzipped(costs, width), [True] * (width - 1) + [False]))

    def _priorities(self, costs: Array) -> list[Costs]:
        return [inner for part, values, _ in self._places(costs) for inner in Costs(part, values).priorities()]

    def _check(self, costs: Array) -> None:
        width = len(self.parts)
        if len(costs.dtype.names or ()) != width:
            reason = f"{self!r} takes tuples of {width}"
            check_each(costs, lambda cost: isinstance(cost, tuple | list) and len(cost) == width, reason)
        for part, values, is_early in self._places(costs):
            check_costs(part, values)
            if is_early and not is_builtin(subject(part)) and not traits(part).subtracts:
                _check_strict(part, values.flat[:: max(1, values.size // 6)].tolist())

    def _is_lawful(self) -> bool:
        return all(map(is_lawful, self.parts))

    def _check_laws(self, costs: Array, used: Array, strict: bool) -> None:
        """It is lawful if its parts are, and all but the last are strictly monotone."""
        for (part, values, is_early), paid in zip(self._places(costs), unzipped(used, len(self.parts))):
            Costs(part, values).check_laws(paid, strict or is_early)

    def _lifted(self, costs: Array, as_group: bool, keep_ties: bool) -> Costs:
        parts = [Costs(x, y).lifted(as_group, keep_ties or early) for x, y, early in self._places(costs)]
        return Costs(Lexicographic(*(part.algebra for part in parts)), _together([x.values for x in parts], costs))

    def _encode(self, costs: Array, terms: int, exact: bool) -> Encoding:
        places = self._places(costs)
        count = len(list(itertools.takewhile(lambda x: traits(x[0]).additive and x[1].dtype == INT, places)))
        whole = [Costs(part, values).encode(0) for part, values, _ in places[:count]]  # packing will bound their sums
        first = _packed(whole, terms)
        parts = [*whole] if first else []
        for part, values, is_early in places[len(parts) :]:
            parts.append(Costs(part, values).encode(terms, exact=exact or is_early))
            exact |= parts[-1].costs.dtype == object  # tuples of objects would hide a later float's rounding
        if len(longer := list(itertools.takewhile(_is_integer_sum, parts))) > count:  # as decimals have become integers
            whole, first = (longer, wider) if (wider := _packed(longer, terms)) else (whole, first)
        if first is None:
            return _in_tuples(parts, costs)
        if len(whole) == len(parts):
            return first
        shorter = _in_tuples([first, *parts[len(whole) :]], costs)

        def restore(values: Array) -> Array:
            head, *rest = unzipped(shorter.restore(values), 1 + len(parts) - len(whole))
            return zipped([*unzipped(head, len(whole)), *rest])

        return evolve(shorter, restore=restore)

    def _fold(self, costs: Array, counts: Array | None) -> Any:
        return tuple(Costs(part, values).fold(counts) for part, values, _ in self._places(costs))

    def _judge(self, costs: Array, used: Array, exact: bool) -> Judge:
        width = len(self.parts)
        places = zip(self._places(costs), unzipped(used, width))
        judges = [Costs(part, values).judge(paid, exact or early) for (part, values, early), paid in places]

        def by_priority(left: Sequence[Array], right: Sequence[Array]) -> Array:
            signs: Array = np.zeros((), np.int8)
            for compare, *terms in zip(judges, *(unzipped(x, width) for x in (*left, *right))):
                signs = np.where(signs != 0, signs, compare(terms[: len(left)], terms[len(left) :]))
            return signs

        return by_priority


def by_priority(parts: Sequence[Costs]) -> Costs:
    """The inverse of `Costs.priorities`."""
    if len(parts) == 1:
        return parts[0]
    return Costs(Lexicographic(*(part.algebra for part in parts)), zipped([part.values for part in parts]))


def _is_integer_sum(part: Encoding) -> bool:
    return traits(part.algebra).additive and part.costs.dtype == INT


def _packed(parts: list[Encoding], terms: int) -> Encoding | None:
    """Priorities as the digits of one integer, so that the kernels of sums serve any number of them."""
    signs = [traits(part.algebra).sign for part in parts]
    digits = [part.costs for part in parts]

    def restore(digits: list[Array]) -> Array:
        return zipped([part.restore(digit) for part, digit in zip(parts, digits)])

    packing = Packing.of(digits, terms, signs) if len(parts) > 1 else None
    return packing and packed(packing, digits, restore)


def _in_tuples(parts: list[Encoding], costs: Array) -> Encoding:
    together, machine = _together([part.costs for part in parts], costs), None
    if len(machines := [part.machine for part in parts if part.machine and not part.machine.store]) == len(parts):
        dtype = tuple_dtype(x.dtype for x in machines)
        as_given = all(x.costs is part.costs for x, part in zip(machines, parts)) and dtype == together.dtype
        values = together if as_given else zipped([x.reader.values(x.costs) for x in machines])
        algebra = Lexicographic(*(x.algebra for x in machines))
        machine = Machine(algebra, values, dtype, tuple(x.identity for x in machines))

    def restore(values: Array) -> Array:
        return zipped([part.restore(x) for part, x in zip(parts, unzipped(values, len(parts)))])

    algebra, is_plain = Lexicographic(*(x.algebra for x in parts)), all(x.restore is unchanged for x in parts)
    obstacle = next((x.obstacle for x in parts if not x.machine), "A priority is no sum; put sums in its place.")
    return Encoding(
        algebra, together, machine, any(x.rounds for x in parts), unchanged if is_plain else restore, obstacle
    )


def _together(places: list[Array], costs: Array) -> Array:
    """The tuples of these places: the ``costs`` themselves, if no place has changed."""
    return costs if all(x.dtype != object and np.may_share_memory(x, costs) for x in places) else zipped(places)


def _check_strict(part: Algebra, samples: list[Any]) -> None:
    for a, b, c in itertools.product(samples, repeat=3):
        if part.less(a, b) and not part.less(part.combine(a, c), part.combine(b, c)):
            raise ValueError(
                f"{part!r} is not strictly monotone, so it can only be the last part of a Lexicographic: "
                f"{a!r} is less than {b!r}, but not once each is combined with {c!r}"
            )
