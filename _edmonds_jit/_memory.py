"""The two tiers, as engines see them: where their memory comes from, and how their methods are run."""

import functools
import itertools
from collections.abc import Callable
from contextvars import ContextVar
from typing import Any, TypeVar

import numpy as np

from _edmonds_jit._kernels import IfMissing, kernel
from _edmonds_jit._vectors import FLAG, INT, Array, DType, Vector
from _edmonds_jit._watch import Watch

T = TypeVar("T")


class Attempt:
    """One call of `run_in_tier`. Its tiers keep it, since they may be used in other threads, or afterwards."""

    def __init__(self, if_missing: IfMissing) -> None:
        self.if_missing = if_missing

    def run(self, compiled: Callable[[], T]) -> T:
        token = _attempt.set(self)
        try:
            return compiled()
        finally:
            _attempt.reset(token)
            self.if_missing = IfMissing.WAIT


_attempt: ContextVar[Attempt | None] = ContextVar("attempt", default=None)


class Tier:
    """The interpreted tier, and the interface of both. Memory that is not filled must be written first."""

    compiled = False
    watch_interval = 20_000

    def vector(self, array: Array) -> Vector[Any]:
        """The items of an array, row after row. Writing to it may or may not change the array."""
        items: list[Any] = array.ravel().tolist()
        return items

    def indices(self, count: int, fill: int | None = None) -> Vector[int]:
        return self._allocate(count, np.dtype(np.int32), fill)

    def integers(self, count: int, fill: int | None = None) -> Vector[int]:
        return self._allocate(count, INT, fill)

    def flags(self, count: int, fill: bool | None = None) -> Vector[bool]:
        return self._allocate(count, FLAG, fill)

    def records(self, kind: type[T], count: int) -> Vector[T]:
        """Mutable records. Fields are annotated `Index`, `int`, `bool` or a name given to `CompiledTier`."""
        return list(itertools.starmap(kind, itertools.repeat((), count)))

    def array(self, vector: Any, count: int | None = None, field: str | None = None) -> Array:
        """The first ``count`` integers or flags of a vector, or of one field of its records."""
        items = self._items(vector, count, field)
        return np.array(items) if items and isinstance(items[0], bool) else self._gather(items)

    def extended(self, records: Any, kind: type[T], count: int, **columns: Array) -> Vector[T]:
        """The records and ``count`` more, with some of their fields given."""
        added = self.records(kind, count)
        for field, values in columns.items():
            for index, value in enumerate(values.tolist()):
                setattr(added[index], field, value)
        longer: Vector[T] = records + added
        return longer

    def fill(self, records: Any, field: str, indices: Array, value: Any) -> None:
        """Set one field of some records."""
        for index in indices.tolist():
            setattr(records[index], field, value)

    def watch(self, stage: str, total: int) -> Watch:
        return Watch(stage, total, self.watch_interval)

    def bind(self, method: Callable[..., T]) -> Callable[..., T]:
        """An engine's method, ready for many calls. Meanwhile its object's fields must be left alone."""
        return method

    def run(self, method: Callable[..., T], *arguments: int) -> T:
        """Call a method of an engine. It takes integers, and returns an integer, a flag or nothing."""
        return method(*arguments)

    def _allocate(self, count: int, dtype: DType, fill: Any) -> Vector[Any]:
        return [fill] * count

    @staticmethod
    def _gather(values: list[int]) -> Array:
        return np.array(values, INT)

    @staticmethod
    def _items(vector: Any, count: int | None, field: str | None) -> list[Any]:
        return list(vector[:count]) if field is None else [getattr(item, field) for item in vector[:count]]


class CompiledTier(Tier):
    compiled = True
    watch_interval = 2_000_000

    def __init__(self, **field_types: DType) -> None:
        self._field_types = tuple(field_types.items())
        self._attempt = _attempt.get() or Attempt(IfMissing.WAIT)

    def vector(self, array: Array) -> Any:
        return np.require(array, requirements=["C", "A"]).reshape(-1)

    def records(self, kind: Any, count: int) -> Any:
        return np.empty(count, _record_dtype(kind, self._field_types))

    def array(self, vector: Any, count: int | None = None, field: str | None = None) -> Array:
        items: Array = vector[:count] if field is None else vector[field][:count].copy()
        return items

    def extended(self, records: Any, kind: type[T], count: int, **columns: Array) -> Any:
        longer = np.empty(len(records) + count, records.dtype)
        longer[: len(records)].view(np.uint8)[:] = records.view(np.uint8)
        for field, values in columns.items():
            longer[field][len(records) :] = values
        return longer

    def fill(self, records: Any, field: str, indices: Array, value: Any) -> None:
        records[field][indices] = np.array(value, records.dtype[field])

    def bind(self, method: Callable[..., T]) -> Callable[..., T]:
        call, block = kernel(method.__self__, method.__func__, self._attempt.if_missing)  # type: ignore[attr-defined]
        return functools.partial(call, block)

    def run(self, method: Callable[..., T], *arguments: int) -> T:
        call, block = kernel(method.__self__, method.__func__, self._attempt.if_missing)  # type: ignore[attr-defined]
        result: T = call(block, *arguments)
        block.write_back()
        return result

    def _allocate(self, count: int, dtype: DType, fill: Any) -> Any:
        if fill is None:
            return np.empty(count, dtype)
        return np.full(count, fill, dtype) if fill else np.zeros(count, dtype)


@functools.cache
def _record_dtype(kind: type, field_types: tuple[tuple[str, DType], ...]) -> DType:
    types: dict[str, Any] = {"Index": np.int32, "int": INT, "bool": FLAG, **dict(field_types)}
    fields = [(name, np.dtype(types[annotation])) for name, annotation in kind.__annotations__.items()]
    return np.dtype(sorted(fields, key=lambda field: -min(field[1].itemsize, 8)), align=True)
