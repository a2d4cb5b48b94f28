"""Arrays of costs.

A column is a NumPy array with one cost an item, in one of four forms: int64, float64, a structured dtype
with fields ``f0``, ``f1``, ... for tuples of those, or objects. ``tolist()`` gives back the caller's values.
"""

import math
import operator
import struct
from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from typing import Any, Literal, TypeAlias

import numpy as np
from numpy.typing import NDArray

from algebra._numeric.extent import extent_of

Array: TypeAlias = NDArray[Any]
DType: TypeAlias = np.dtype[Any]

INT = np.dtype(np.int64)
FLOAT = np.dtype(np.float64)
INT_CODES, FLOAT_CODES = "lqihbBHI", "dfe"  # the `dtype.char` of the numbers that each holds without loss
EXACT_IN_FLOAT = 2**53
INT_LIMIT = 2**62  # below this, the sum or difference of two values cannot wrap either
WHOLE_IN_FLOAT = 2**36  # integers below this stay exact in float sums of up to 2**17 of them
FEW = 128  # numbers, which Python goes through sooner than NumPy gets started
_PLAIN = frozenset({int, float, bool, tuple})
_NO_TIMES = frozenset({int, type(None)})  # what NumPy makes of NaT, and of times that Python's own cannot hold
_WRITABLE = frozenset({list, np.ndarray})  # costs that a column copies, since their owner may write to them


def tuple_dtype(parts: Iterable[DType]) -> DType:
    return np.dtype([(f"f{place}", part) for place, part in enumerate(parts)])


def objects(values: Iterable[Any], shape: tuple[int, ...] = (-1,)) -> Array:
    """An array of the values themselves, which NumPy gets no chance to inspect."""
    return np.fromiter(values, dtype=object).reshape(shape)


def all_are(kind: type, values: Sequence[Any]) -> bool:
    """Whether there are values, and each has exactly this type."""
    return len(values) > 0 and type(values[0]) is kind and operator.countOf(map(type, values), kind) == len(values)


def packed(numbers: Sequence[Any], dtype: DType) -> Array:
    """Python's numbers as a read-only array, twice as fast as NumPy reads them. `OverflowError` if one does not fit."""
    try:
        return np.frombuffer(struct.Struct(f"{len(numbers)}{dtype.char}").pack(*numbers), dtype)
    except struct.error as error:
        raise OverflowError(str(error)) from None


def column(values: Any) -> Array:
    """The costs in the narrowest form that loses nothing. An array keeps its shape and may be shared."""
    if not isinstance(values, np.ndarray):
        return _from_list(values if type(values) is list else list(values))
    array = np.asarray(values)
    kind = array.dtype.kind
    if kind in "bi" or (kind == "u" and (array.size == 0 or array.max() < 2**63)):
        return array.astype(INT, copy=False)
    if kind == "f" and array.itemsize <= 8:
        return array.astype(FLOAT, copy=False)
    if kind == "f":
        with np.errstate(all="ignore"):
            floats = array.astype(FLOAT)
        is_exact = ((floats == array) | np.isnan(array)).all()
        return floats if is_exact else objects(map(_ratio, array.flat), array.shape)
    if array.dtype.names:
        return zipped([column(array[name]) for name in array.dtype.names])
    items = array.ravel().tolist()
    if kind in "mM":
        return objects(items if _NO_TIMES.isdisjoint(map(type, items)) else array.flat, array.shape)
    return _from_list(items).reshape(array.shape)


def _ratio(number: np.floating[Any]) -> Fraction | float:
    return Fraction(*number.as_integer_ratio()) if np.isfinite(number) else float(number)


def unboxed(value: Any) -> Any:
    """A NumPy scalar, or an array or tensor without axes, as the equal Python number. Anything else stays as it is."""
    if type(value) in _PLAIN or getattr(value, "ndim", None) != 0 or not hasattr(value, "item"):
        return value
    number = value.item()
    if isinstance(value, np.timedelta64 | np.datetime64) and type(number) in _NO_TIMES:
        return value
    return column(np.array([number])).item() if isinstance(number, np.floating) else number  # a long double stays boxed


def unrounded(values: Any) -> Array:
    """`numpy.asarray`, except that large integers in nested lists are not made floats to suit their neighbours."""
    array = np.asarray(values)
    if array.dtype.kind == "f" and isinstance(values, list | tuple):
        sizes = np.abs(array)
        if ((sizes >= np.float64(WHOLE_IN_FLOAT)) & (sizes < math.inf)).any():
            return column(np.array(values, object))
    return array


def column_like(model: Array, values: Iterable[Any]) -> Array:
    """A column of the values, which stay objects if those of ``model`` are."""
    return objects(values) if model.dtype == object else column(values)


def _boxes_numbers(kind: type) -> bool:
    """Whether this is the type of a NumPy scalar, or of a tensor, whose elements are tensors too."""
    return issubclass(kind, np.number | np.bool_) or (hasattr(kind, "detach") and hasattr(kind, "numpy"))


def _from_list(values: list[Any]) -> Array:
    kinds = {type(values[0])} if values and all_are(type(values[0]), values) else set(map(type, values))
    if boxes := {kind for kind in kinds if _boxes_numbers(kind)} if not kinds <= _PLAIN else None:
        values = [unboxed(x) if type(x) in boxes else x for x in values]
        kinds = set(map(type, values))
    if kinds <= {int, bool}:
        try:
            return packed(values, INT).copy()
        except OverflowError:
            return objects(values)
    if kinds == {float} or (kinds <= {int, bool, float} and _are_floats(values)):
        return packed(values, FLOAT).copy()
    if kinds == {tuple} and len(set(map(len, values))) == 1 and values[0]:
        return zipped([_from_list(list(part)) for part in zip(*values)])
    if not kinds.isdisjoint(_WRITABLE):
        values = [x.copy() if type(x) in _WRITABLE else x for x in values]
    return objects(values)


def _are_floats(mixed: list[Any]) -> bool:
    """Whether ints and floats are best held as floats. Infinities that forbid edges do not make it so."""
    if any(type(x) is int and abs(x) > EXACT_IN_FLOAT for x in mixed):
        return False
    return any(type(x) is float and math.isfinite(x) for x in mixed)


def zipped(parts: Sequence[Array]) -> Array:
    """The column of tuples that has these columns as its places."""
    if any(part.dtype == object for part in parts):
        return objects(zip(*(part.ravel().tolist() for part in parts)), parts[0].shape)
    result = np.empty(parts[0].shape, tuple_dtype(part.dtype for part in parts))
    for place, part in enumerate(parts):
        result[f"f{place}"] = part
    return result


def rows_as_tuples(array: Array) -> Array:
    """The column whose tuples run along the last axis of ``array``."""
    array = column(array)
    if array.dtype in (INT, FLOAT):
        return np.ascontiguousarray(array).view(tuple_dtype([array.dtype] * array.shape[-1]))[..., 0]
    return zipped([column(array[..., place]) for place in range(array.shape[-1])])


def unzipped(costs: Array, width: int) -> list[Array]:
    """The places of a column of tuples."""
    if costs.dtype.names:
        return [costs[name] for name in costs.dtype.names]
    items = costs.ravel().tolist()
    return [column(item[place] for item in items).reshape(costs.shape) for place in range(width)]


def leaves(costs: Array) -> Iterator[Array]:
    """Views of the scalar columns inside a column of possibly nested tuples."""
    if costs.dtype.names is None:
        yield costs
    for name in costs.dtype.names or ():
        yield from leaves(costs[name])


def magnitude(numbers: Array) -> Any:
    """The largest absolute value, as a Python number; NaN if there is one."""
    if numbers.size == 0:
        return 0
    if numbers.dtype == object:
        return max(map(abs, numbers.flat))
    if numbers.size <= FEW:
        return np.abs(numbers).max().item() if numbers.dtype == FLOAT else max(map(abs, numbers.ravel().tolist()))
    if extent := extent_of(numbers):
        return max(extent.greatest, -extent.least)
    return max(numbers.max().item(), -numbers.min().item())


def item_at(costs: Array, position: int) -> Any:
    """One cost, by flat position, as a Python value."""
    return costs.flat[position : position + 1].tolist()[0]


def distinct(integers: Array, kind: Literal["stable"] | None = None) -> Array:
    """In ascending order. This is `numpy.unique`, which hashes and is several times slower.

    A stable sort is quickest for a few ascending runs.
    """
    ordered = np.sort(integers, kind=kind)
    return np.concatenate([ordered[:1], ordered[1:][ordered[1:] != ordered[:-1]]])


def end_of(dtype: DType, low: bool) -> Any:
    """The lowest or highest machine number. No cost lies beyond it, so it serves as an identity."""
    if dtype == FLOAT:
        return -np.inf if low else np.inf
    return -(2**63) if low else 2**63 - 1
