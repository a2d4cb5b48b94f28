"""The tiers as engines see them: memory, and an algebra with its costs."""

import functools
from collections.abc import Callable
from typing import Any, TypeVar

import _edmonds_jit as jit
from algebra._encoding import Encoding, Machine, Reader
from algebra._members import subject
from algebra._numeric.columns import INT, Array, DType, column, objects
from algebra._protocols import Group

T = TypeVar("T")

jit.plug_in("combine", "less", "subtract", "halve", "identity")
jit.Progress.__module__ = "edmonds"  # its public home, by which pickles name it


class Tier(jit.Tier):
    """The interpreted tier, and the interface of both. Records may hold a value `V`, a cost `C` or an `Amount`."""

    _gather = staticmethod(column)  # Python's integers may outgrow the machine's

    def __init__(self, encoding: Encoding) -> None:
        self.algebra: Group = encoding.algebra
        self.identity: Any = encoding.algebra.identity
        self.reader = Reader()
        self._costs = encoding.costs

    @functools.cached_property
    def costs(self) -> jit.Vector[Any]:
        """The encoded costs, row after row. The `reader` turns one into a value."""
        return self.vector(self._costs)

    def values(self, count: int) -> jit.Vector[Any]:
        return [None] * count

    def value_vector(self, values: Array) -> jit.Vector[Any]:
        """A vector of the algebra's values, such as `value_array` gave."""
        return self.vector(values)

    def value_array(self, vector: Any, count: int | None = None, field: str | None = None) -> Array:
        """As `array`, for values of the algebra."""
        return (objects if self._costs.dtype == object else column)(self._items(vector, count, field))


class _CompiledTier(jit.CompiledTier, Tier):
    def __init__(self, machine: Machine, amounts: DType) -> None:
        super().__init__(V=machine.dtype, C=machine.costs.dtype, Amount=amounts)
        self.algebra, self.identity, self.reader = machine.algebra, machine.identity, machine.reader
        self._costs, self._machine = machine.costs, machine

    def values(self, count: int) -> Any:
        return self._held(self._allocate(count, self._machine.dtype, None))

    def records(self, kind: Any, count: int) -> Any:
        return self._held(super().records(kind, count), kind)

    def extended(self, records: Any, kind: type[T], count: int, **columns: Array) -> Any:
        return self._held(super().extended(records, kind, count, **columns), kind)

    def value_vector(self, values: Array) -> Any:
        return self._held(self.vector(self._machine.form_of(values)))

    def value_array(self, vector: Any, count: int | None = None, field: str | None = None) -> Array:
        items, store = self.array(vector, count, field), self._machine.store
        return store.values(items) if store else items

    def _held(self, vector: Array, kind: type | None = None) -> Array:
        if self._machine.store:
            fields = [name for name, x in kind.__annotations__.items() if x == "V"] if kind else None
            self._machine.store.hold(vector, [None] if fields is None else [*fields])
        return vector


def solve_in_tier(
    encoding: Encoding, engine_name: str, work: int, solve: Callable[[Tier], T], amounts: DType = INT
) -> T:
    """Call ``solve`` with the tier that suits ``work`` more units of work for the named engine."""
    machine, kind = encoding.machine, type(subject(encoding.algebra))
    compiled = encoding.obstacle if machine is None else lambda: solve(_CompiledTier(machine, amounts))
    variant = (
        (type(encoding.algebra), type(machine.algebra), machine.dtype, machine.costs.dtype, amounts)
        if machine
        else None
    )
    return jit.run_in_tier(engine_name, kind, work, lambda: solve(Tier(encoding)), compiled, variant)
