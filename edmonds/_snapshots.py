"""A private copy of a problem, which its source is then free to overwrite.

`copy.deepcopy` will not do: it would copy node labels too, and those that compare by identity would no longer be
the caller's.
"""

import copy
import dataclasses
from typing import Any

import attrs
import numpy as np

from costgraph import Points
from costgraph._shared import Stored, check_size
from transport import MarginalCosts, PiecewiseLinear, Quadratic

_ATOMS = frozenset({int, float, bool, str, type(None)})


def snapshot(value: Any, is_item: bool = False) -> Any:
    """The copy, or an error if there is no faithful one. A hashable item of a list is a label or a cost, and stays."""
    kind = type(value)
    if kind in _ATOMS:
        return value
    if kind is tuple:
        return value if _ATOMS.issuperset(map(type, value)) else tuple(snapshot(x, is_item) for x in value)
    if kind is list:
        if _ATOMS.issuperset(map(type, value)):
            return value.copy()
        check_size(value, 2)
        return [snapshot(x, True) for x in value]
    if isinstance(value, dict):
        twin = copy.copy(value)
        for key, item in value.items():
            twin[key] = snapshot(item, is_item)
        return twin
    if isinstance(value, tuple) and hasattr(kind, "_make"):
        return kind._make(snapshot(x, is_item) for x in value)
    if isinstance(value, Stored | Points | np.number | np.bool_):
        return value
    if kind is set or hasattr(value, "is_multigraph") or hasattr(value, "tocoo"):
        return value.copy()
    if hasattr(value, "__array__"):
        return _of_array(value)
    return _of_object(value, is_item)


def _of_array(array: Any) -> Any:
    check_size(array, 2)
    if not isinstance(array, np.ndarray):  # a data frame or a tensor
        return copy.deepcopy(array)
    twin = array.copy("K")
    if array.dtype == object:
        cells = np.asarray(twin)
        for place, item in np.ndenumerate(cells):
            cells[place] = snapshot(item, True)
    return twin


def _of_object(value: Any, is_item: bool) -> Any:
    kind: Any = type(value)
    if _is_hashable(value) and not isinstance(value, Quadratic | PiecewiseLinear | MarginalCosts):
        if is_item or not (kind.__hash__ is object.__hash__ or callable(value)):
            return value
    elif attrs.has(kind) or dataclasses.is_dataclass(kind):
        twin = copy.copy(value)
        for field in dataclasses.fields(value) if dataclasses.is_dataclass(value) else attrs.fields(type(value)):
            object.__setattr__(twin, field.name, snapshot(getattr(value, field.name), is_item))
        return twin
    raise TypeError(f"a {kind.__name__} may hold state that cannot be copied")


def _is_hashable(value: Any) -> bool:
    try:
        hash(value)
    except TypeError:
        return False
    return True
