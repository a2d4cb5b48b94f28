"""The memory that engines work on."""

from typing import Any, Final, Protocol, TypeAlias, TypeVar

import numpy as np

T = TypeVar("T")
DType: TypeAlias = np.dtype[Any]
Array: TypeAlias = np.ndarray[Any, DType]
Index: TypeAlias = int  # as the annotation of a record's field: an integer that is stored in 32 bits

NONE: Final = -1  # the index of nothing
INT, FLOAT, FLAG = np.dtype(np.int64), np.dtype(np.float64), np.dtype(np.bool_)


class Vector(Protocol[T]):
    """All that engines may do with a list or an array. Indices are never negative."""

    def __len__(self) -> int: ...
    def __getitem__(self, index: int, /) -> T: ...
    def __setitem__(self, index: int, item: T, /) -> None: ...


class Growing:
    """A vector that a `Callback` may lengthen while a kernel runs. Read ``items`` again after any such call."""

    def __init__(self, items: Array) -> None:
        self.items = items
        self.place = np.array([items.ctypes.data, len(items)], np.uint64)  # where kernels look them up

    def grow(self, length: int, kept: int) -> None:
        """To at least this length, and by at least a half. Only the first ``kept`` items are copied."""
        longer = np.empty(max(length, len(self.items) * 3 // 2), self.items.dtype)
        longer[:kept] = self.items[:kept]
        self.items, self.place[:] = longer, (longer.ctypes.data, len(longer))


def prefetch(vector: Vector[T], index: int) -> None:
    """A hint that this item will soon be used. Only compiled code takes it."""
