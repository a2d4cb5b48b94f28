"""Costs in the form in which an engine works on them.

An encoding has the same optima as the caller's costs. It is always fit for the interpreter, and it has a
`Machine` form if every value that the engine can reach provably fits machine numbers.
"""

import sys
from fractions import Fraction
from typing import Any

import numpy as np
from attrs import Factory, evolve, frozen

from algebra._columns import (
    EXACT_IN_FLOAT,
    FLOAT,
    INT,
    Array,
    DType,
    column,
    item_at,
    leaves,
    magnitude,
    objects,
    tuple_dtype,
    unzipped,
    zipped,
)
from algebra._composite import Lexicographic, Reversed
from algebra._largest import KLargest, PaddedLargest, Padding, numbers_in
from algebra._protocols import can_lift, can_subtract
from algebra._scalars import SUM, FloatSum, IntegerSum, Max, Min, Product, Sum

INT_LIMIT = 2**62  # below this, the sum or difference of two values cannot wrap either
WIDEST_TUPLE = 32


class Verbatim:
    """Edge costs that are values of the algebra as they stand."""

    def value(self, cost: Any) -> Any:
        return cost


@frozen(eq=False)
class Machine:
    """An algebra and its costs on machine numbers."""

    algebra: Any
    costs: Array
    dtype: DType  # of the algebra's values
    identity: Any
    reader: Verbatim | Padding = Factory(Verbatim)  # turns an item of `costs` into a value

    def values(self) -> Array:
        """The costs as whole values."""
        if isinstance(self.reader, Verbatim):
            return self.costs
        return zipped([self.costs, *(np.full(self.costs.shape, x) for x in self.reader.missing)])


@frozen(eq=False)
class Encoding:
    algebra: Any
    costs: Array
    machine: Machine | None = None

    def map(self, change: Any) -> "Encoding":
        """The encoding of ``change(costs)``, for a change that only selects, repeats or rearranges."""
        costs, machine = change(self.costs), self.machine
        if machine is not None:
            machine = evolve(machine, costs=costs if machine.costs is self.costs else change(machine.costs))
        return Encoding(self.algebra, costs, machine)


def encode(algebra: Any, costs: Array, terms: int, *, as_group: bool = False) -> Encoding:
    """Encode screened costs for an engine whose values are signed sums of at most ``terms`` of them.

    With ``as_group`` the result can subtract, or `TypeError` says what the algebra lacks.
    """
    kind = type(algebra)
    if kind is Reversed:
        inner = encode(algebra.algebra, costs, terms, as_group=as_group)
        machine = inner.machine and evolve(inner.machine, algebra=Reversed(inner.machine.algebra))
        return Encoding(Reversed(inner.algebra), inner.costs, machine)
    if kind is Lexicographic:
        places = zip(algebra.parts, unzipped(costs, len(algebra.parts)))
        return _lexicographic([encode(part, x, terms, as_group=as_group) for part, x in places], costs)
    if kind is Sum:
        return _sum(costs, terms)
    if kind is Product and costs.dtype == FLOAT:
        return _sum(np.log(costs), terms)
    always_lifted = kind is Product or (kind is KLargest and algebra.k is None)  # their values grow long
    if always_lifted or (as_group and not can_subtract(algebra)):
        return _lifted(algebra, costs, terms)
    if kind in (Max, Min):
        return Encoding(algebra, costs, _extreme(algebra, costs))
    if kind is KLargest:
        return Encoding(algebra, costs, _padded(algebra.k, costs))
    return Encoding(algebra, costs, _promised(algebra, costs, terms))


def _sum(costs: Array, terms: int) -> Encoding:
    if costs.dtype == INT:
        fits = magnitude(costs) * terms < INT_LIMIT
        return Encoding(IntegerSum(), costs, Machine(IntegerSum(), costs, INT, 0) if fits else None)
    if costs.dtype == FLOAT and magnitude(costs) * terms < sys.float_info.max / 2:
        return Encoding(FloatSum(), costs, Machine(FloatSum(), costs, FLOAT, 0.0))
    numbers = costs.ravel().tolist()
    if all(isinstance(x, int) for x in numbers):
        return Encoding(IntegerSum(), costs)
    return Encoding(SUM, objects(map(Fraction, numbers), costs.shape))


def _lifted(algebra: Any, costs: Array, terms: int) -> Encoding:
    if not can_lift(algebra):
        raise TypeError(
            f"this problem needs subtraction, and {algebra!r} lacks it: "
            "give it `subtract` and `halve` (an ordered group), or `group` and `lift`"
        )
    lifted = [algebra.lift(cost) for cost in costs.ravel().tolist()]
    form = objects if type(algebra) in (Max, Min, KLargest) else column
    return encode(algebra.group, form(lifted).reshape(costs.shape), terms)


def _lexicographic(parts: list[Encoding], costs: Array) -> Encoding:
    unchanged = all(part.costs.dtype != object and np.may_share_memory(part.costs, costs) for part in parts)
    together = costs if unchanged else zipped([part.costs for part in parts])
    algebra = Lexicographic(*(part.algebra for part in parts))
    machines = [part.machine for part in parts if part.machine]
    if len(machines) < len(parts):
        return Encoding(algebra, together)
    dtype = tuple_dtype(machine.dtype for machine in machines)
    as_given = all(m.costs is p.costs for m, p in zip(machines, parts)) and dtype == together.dtype
    machine = Machine(
        Lexicographic(*(machine.algebra for machine in machines)),
        together if as_given else zipped([machine.values() for machine in machines]),
        dtype,
        tuple(machine.identity for machine in machines),
    )
    return Encoding(algebra, together, machine)


def _end_of(dtype: DType, low: bool) -> Any:
    """The lowest or highest machine number. No cost lies beyond it, so it serves as an identity."""
    if dtype == INT:
        return -(2**63) if low else 2**63 - 1
    return -np.inf if low else np.inf


def _extreme(algebra: Max | Min, costs: Array) -> Machine | None:
    if costs.dtype not in (INT, FLOAT) or magnitude(costs) == 2**63 - isinstance(algebra, Min):
        return None
    return Machine(algebra, costs, costs.dtype, _end_of(costs.dtype, isinstance(algebra, Max)))


def _padded(k: int, costs: Array) -> Machine | None:
    if k > WIDEST_TUPLE:
        return None
    if costs.dtype in (INT, FLOAT):
        numbers, counts = costs, None
    else:
        tuples = [numbers_in(cost) for cost in costs.ravel().tolist()]
        numbers, counts = column(x for row in tuples for x in row), np.array([len(row) for row in tuples])
    if numbers.dtype == object or (numbers.dtype == INT and magnitude(numbers) == 2**63):
        return None
    missing, row = _end_of(numbers.dtype, True), tuple_dtype([numbers.dtype] * k)
    algebra = PaddedLargest(k, numbers.dtype, row, missing)
    if counts is None:
        return Machine(algebra, costs, row, algebra.identity, Padding(algebra.identity[1:]))
    table = np.full((costs.size, max(k, counts.max(initial=0))), missing, numbers.dtype)
    table[np.arange(table.shape[1]) < counts[:, None]] = numbers
    largest = np.ascontiguousarray(np.sort(table)[:, ::-1][:, :k])
    return Machine(algebra, largest.view(row).reshape(costs.shape), row, algebra.identity)


def _promised(algebra: Any, costs: Array, terms: int) -> Machine | None:
    """The machine form of a user's algebra, if it has a ``dtype`` and these costs keep that promise."""
    dtype = _widened(np.dtype(algebra.dtype)) if getattr(algebra, "dtype", None) is not None else None
    if dtype is None or costs.dtype == object:
        return None
    blank = np.empty(0, dtype)
    if len(costs.dtype.names or ()) != len(dtype.names or ()):
        return None
    for have, want in zip(leaves(costs), leaves(blank)):
        if have.dtype == FLOAT and want.dtype == INT:
            return None
        if have.dtype == INT and want.dtype == FLOAT and magnitude(have) * terms > EXACT_IN_FLOAT:
            return None
    if not _stays_in_range(algebra, costs, terms, blank):
        return None
    try:
        identity = np.array([algebra.identity], dtype).tolist()[0]
    except (OverflowError, TypeError, ValueError):
        return None
    return Machine(algebra, costs.astype(dtype, copy=False), dtype, identity)


def _widened(dtype: DType) -> DType | None:
    """The 64-bit form of a dtype, in which compiled arithmetic agrees with Python's."""
    if dtype.subdtype or dtype.names:
        if dtype.subdtype:
            parts = [_widened(dtype.subdtype[0])] * int(np.prod(dtype.shape))
        else:
            parts = [_widened(dtype[name]) for name in dtype.names or ()]
        machine_parts = [part for part in parts if part is not None]
        return tuple_dtype(machine_parts) if len(machine_parts) == len(parts) else None
    return {"b": INT, "i": INT, "u": INT, "f": FLOAT}.get(dtype.kind)


def _stays_in_range(algebra: Any, costs: Array, terms: int, blank: Array) -> bool:
    """Whether each extreme cost, combined ``terms`` times over, leaves room in a 64-bit integer."""
    if costs.size == 0 or all(leaf.dtype == FLOAT for leaf in leaves(blank)):
        return True
    for position in {int(at()) for leaf in leaves(costs) for at in (leaf.argmin, leaf.argmax)}:
        value = item_at(costs, position)
        for _ in range(terms.bit_length() + 1):
            if _is_huge(value):
                return False
            value = algebra.combine(value, value)
    return True


def _is_huge(value: Any) -> bool:
    if isinstance(value, tuple):
        return any(map(_is_huge, value))
    return isinstance(value, int) and abs(value) >= INT_LIMIT
