"""Results keep arrays that nobody can write to later: neither the caller's own, nor those that they give out."""

import mmap
from typing import TypeVar

import attrs
import numpy as np

from algebra._numeric import FLOAT, INT, Array, DType, Extent, measured_copy

T = TypeVar("T")
_WORTH_LENDING = 2**13  # cells, below which a copy is quicker than a loan
_WORTH_MEASURING = 2**18  # cells, below which a matrix stays in the cache for the passes that follow


class _Loan:
    def __init__(self, array: Array) -> None:
        self.array = array  # which keeps the memory alive
        self.__array_interface__ = array.__array_interface__ | {"data": (array.ctypes.data, True)}


def lent(array: Array) -> Array:
    """The same cells, which `owned` will not copy. For a caller that drops the result before it returns."""
    is_worth_it = array.size >= _WORTH_LENDING and type(array) is np.ndarray and array.dtype.kind in "if"
    return np.asarray(_Loan(array)) if is_worth_it else array


def owned(array: Array, dtype: DType | None = None) -> Array:
    """A copy, in another dtype if one is given. An array that cannot change serves as it is."""
    return array.astype(array.dtype if dtype is None else dtype, copy=array.flags.writeable or _may_change(array.base))


def owned_costs(costs: Array) -> Array:
    """`owned`, for costs that are about to be screened and encoded."""
    if costs.size < _WORTH_MEASURING or costs.dtype not in (INT, FLOAT) or not costs.flags.c_contiguous:
        return owned(costs)
    return measured_copy(costs) if _may_change(costs) else costs


def _may_change(memory: object) -> bool:
    """A read-only view may still show memory that is written through another array."""
    if isinstance(memory, np.ndarray):
        return memory.flags.writeable or _may_change(memory.base)
    if isinstance(memory, mmap.mmap):
        return not memoryview(memory).readonly
    return not (memory is None or isinstance(memory, bytes | _Loan | Extent))


def read_only(certificate: T) -> T:
    """The same certificate, once none of its arrays can be written to."""
    if isinstance(certificate, np.ndarray):
        certificate.setflags(write=False)
    elif isinstance(certificate, tuple):
        for part in certificate:
            read_only(part)
    elif attrs.has(type(certificate)):
        read_only(attrs.astuple(certificate, recurse=False))  # type: ignore[arg-type]
    return certificate
