"""A copy of machine numbers that knows its least and greatest, which spares each later check a pass over memory."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

BAND = 2**15  # numbers, which stay in the cache


class Extent:
    """The `base` of a read-only array of finite numbers. No view or copy of that array has it."""

    def __init__(self, array: NDArray[Any], least: float, greatest: float) -> None:
        self.array = array  # which keeps the memory alive
        self.least, self.greatest = least, greatest
        self.__array_interface__ = array.__array_interface__ | {"data": (array.ctypes.data, True)}


def extent_of(numbers: NDArray[Any]) -> Extent | None:
    return base if isinstance(base := numbers.base, Extent) else None


def measured_copy(numbers: NDArray[Any]) -> NDArray[Any]:
    """Of numbers in C order. It has an `Extent` if all are finite."""
    copy, least, greatest = np.empty_like(numbers), math.inf, -math.inf
    source, target = numbers.reshape(-1), copy.reshape(-1)
    for start in range(0, numbers.size, BAND):
        band = target[start : start + BAND]
        band[:] = source[start : start + BAND]
        low, high = band.min().item(), band.max().item()
        if not -math.inf < low <= high < math.inf:
            target[start:] = source[start:]
            return copy
        least, greatest = min(least, low), max(greatest, high)
    return np.asarray(Extent(copy, least, greatest))
