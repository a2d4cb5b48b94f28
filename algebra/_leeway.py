"""Telling a broken law from rounding: by leniency, by exact arithmetic, or by seeing that it is too close to call."""

import math
import operator
from collections.abc import Callable, Iterator, Mapping, Sequence
from decimal import Decimal
from fractions import Fraction
from typing import Any, NoReturn

import numpy as np

from algebra._protocols import Algebra

ROUNDING = 1e-12
"""Floats count as equivalent within this fraction of the largest float in the sample or result."""
_COARSE = 1e-6  # a root of a difference keeps only half the digits
_DEPTH = 4  # of containers and objects, within which numbers are looked for


def rounded_towards(a: Any, b: Any, operands: Sequence[Any], slack: float = ROUNDING) -> Any:
    """``a``, with each float that differs from its place in ``b`` only by rounding replaced by that."""
    if isinstance(a, float) and isinstance(b, float | int):
        scale = max((abs(x) for x in operands if isinstance(x, float) and math.isfinite(x)), default=0.0)
        return b if math.isclose(a, b, rel_tol=slack, abs_tol=slack * scale) else a
    if type(a) is tuple and type(b) is tuple and len(a) == len(b):
        alike = [x for x in operands if type(x) is tuple and len(x) == len(a)]
        return tuple(rounded_towards(a[i], b[i], [x[i] for x in alike], slack) for i in range(len(a)))
    return a


def _forwards(operation: Callable[..., Any]) -> Any:
    return lambda *operands: _Unrounded(operation(*map(Fraction, operands)))


def _both_ways(operation: Callable[[Any, Any], Any]) -> tuple[Any, Any]:
    return _forwards(operation), _forwards(lambda a, b: operation(b, a))


class _Unrounded(Fraction):
    """A fraction that stays one when it meets a float. Whatever would round it raises `TypeError`."""

    __add__, __radd__ = _both_ways(operator.add)
    __sub__, __rsub__ = _both_ways(operator.sub)
    __mul__, __rmul__ = _both_ways(operator.mul)
    __truediv__, __rtruediv__ = _both_ways(operator.truediv)
    __neg__, __abs__ = _forwards(operator.neg), _forwards(abs)

    def __float__(self, *_: object) -> NoReturn:
        raise TypeError("it would be rounded")

    __rpow__: Any = __float__

    def __pow__(self, exponent: Any) -> Any:
        return _Unrounded(Fraction(self) ** exponent) if type(exponent) is int else self.__float__()


def unrounded(value: Any) -> Any:
    """The value on numbers that cannot round. `TypeError` if it is more than numbers in tuples and lists."""
    if isinstance(value, tuple | list):
        return getattr(value, "_make", type(value))(map(unrounded, value))
    if isinstance(value, bool) or (isinstance(value, float) and not math.isfinite(value)):
        return value
    if isinstance(value, int | float | Fraction | Decimal):
        return _Unrounded(value)
    raise TypeError("it has no exact form")


def floats_in(value: Any, depth: int = _DEPTH) -> Iterator[float]:
    """The numbers that may have been rounded, wherever the value keeps them."""
    if isinstance(value, float | np.floating | Decimal):
        yield float(value)
    elif isinstance(value, complex):
        yield from (value.real, value.imag)
    elif depth and not isinstance(value, int | Fraction | str | None):
        for part in _parts(value):
            yield from floats_in(part, depth - 1)


def _parts(value: Any) -> Any:
    if isinstance(value, tuple | list):
        return value
    if isinstance(value, np.ndarray):
        return value.ravel().tolist()
    return value.values() if isinstance(value, Mapping) else [object.__getstate__(value)]


class Wary:
    """An algebra whose `less` raises `FloatingPointError` where rounding on the operands may have decided it."""

    def __init__(self, algebra: Algebra, operands: Sequence[Any]) -> None:
        self._algebra = algebra
        self._operands = operands
        self._sizes = [list(floats_in(x)) for x in operands]

    def __getattr__(self, name: str) -> Any:
        return getattr(self._algebra, name)

    def less(self, a: Any, b: Any) -> bool:
        places = list(zip(floats_in(a), floats_in(b)))
        if any(x != y for x, y in places):
            if self._has_overflowed(a) or self._has_overflowed(b) or any(self._near(a, b, and_equal=False)):
                raise FloatingPointError
            # What vanishes beside an operand may have been lost to it, however large it is as a number.
            for other in self._operands:
                near = self._near(self._algebra.combine(a, other), self._algebra.combine(b, other), and_equal=True)
                if near and all(near):
                    raise FloatingPointError
        return self._algebra.less(a, b)

    def _has_overflowed(self, value: Any) -> bool:
        return any(not math.isfinite(x) and x not in floats_in(self._algebra.identity) for x in floats_in(value))

    def _near(self, a: Any, b: Any, and_equal: bool) -> list[bool]:
        """For each place that holds a float."""
        near = []
        for at, (x, y) in enumerate(zip(floats_in(a), floats_in(b))):
            scale = max((abs(z) for sizes in self._sizes for z in sizes[at : at + 1] if math.isfinite(z)), default=0)
            near.append((and_equal or x != y) and math.isclose(x, y, rel_tol=_COARSE, abs_tol=_COARSE * scale))
        return near
