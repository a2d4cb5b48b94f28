"""Degrees, supplies, demands and capacities: exact or between two limits."""

import math
from collections.abc import Callable, Hashable, Sequence
from decimal import Decimal
from numbers import Real
from typing import Any

import numpy as np
from attrs import frozen

from algebra._shared import FLOAT, INT, Array, column, item_at, magnitude
from costgraph._errors import brief
from costgraph._labelled import by_edge, by_node
from costgraph._storage import Stored, as_list, is_missing, numbers_of
from costgraph._tensors import untensored

UNLIMITED = -1
"""Stands for an upper limit that is absent, until `limited` replaces it with one that cannot bind."""


@frozen
class Between:
    """A range for a degree, a supply or a demand. Each end is a number, a sequence or a mapping from nodes.

    A ``high`` of None or infinity is no limit.
    """

    low: Any = 0
    high: Any = None


def whole_numbers(values: Any, name: Callable[[int], str], *, may_be_unlimited: bool = False) -> Array:
    """An array of non-negative integers, as objects if they are huge. ``name(position)`` is for messages."""
    array = column(values if isinstance(values, np.ndarray) else np.array(values, object))
    if array.dtype == FLOAT and ((array >= 0) & (array < 2**62)).all() and (array % 1 == 0).all():
        return array.astype(INT)
    if array.dtype == INT and (array >= 0).all():
        return array
    numbers: list[Any] = []
    for position, value in enumerate(array.ravel().tolist()):
        if may_be_unlimited and (value is None or (not is_missing(value) and value == math.inf)):
            numbers.append(UNLIMITED)
        elif not isinstance(value, Real | Decimal) or value != value or not 0 <= value < math.inf:  # type: ignore[operator]
            raise ValueError(f"{name(position)} is {brief(value)}, but must be a whole number, 0 or more")
        elif value != math.floor(value):
            raise ValueError(f"{name(position)} is {value}, but must be a whole number")
        else:
            numbers.append(math.trunc(value))
    return column(numbers).reshape(array.shape)


def _per_node(values: Any, labels: Sequence[Hashable], what: str) -> list[Any] | Array:
    values = untensored(values)
    if (keyed := by_node(values, what, labels)) is not None:
        values = keyed
        numbers_of(labels, values, f"in the {what},")
        if len(values) < len(labels):
            raise ValueError(f"the {what} of {brief(next(x for x in labels if x not in values))} is missing")
        return [values[label] for label in labels]
    if isinstance(values, str) or not hasattr(values, "__len__") or getattr(values, "ndim", 1) == 0:
        return np.repeat(_with_dtype([values]), len(labels))
    if len(values) != len(labels) or getattr(values, "ndim", 1) != 1:
        raise ValueError(f"the {what} has {len(values)} entries for {len(labels)} nodes")
    return values if isinstance(values, np.ndarray) else as_list(values)


def _with_dtype(values: list[Any] | Array) -> Array:
    """Narrow floats stay narrow, since their dtype tells how much they were rounded."""
    if isinstance(values, np.ndarray):
        return np.asarray(values) if values.dtype.kind == "f" else column(values)
    is_narrow = values and all(isinstance(x, np.float32 | np.float16) for x in values)
    return np.array(values) if is_narrow else column(values)


def node_bounds(
    wanted: Any, labels: Sequence[Hashable], what: str, numbers: Callable[..., Array] = whole_numbers
) -> tuple[Array, Array, Array]:
    """The least and greatest amount at each node, and a mask of those that were given as one number."""
    if isinstance(wanted, Between):
        low, high = _per_node(wanted.low, labels, what), _per_node(wanted.high, labels, what)
        exact = np.zeros(len(labels), bool)
    else:
        low = high = _per_node(wanted, labels, what)
        exact = np.ones(len(labels), bool)
        if not isinstance(low, np.ndarray) or low.dtype == object:
            exact = np.array([not isinstance(x, Between) for x in low], bool)
            high = [x.high if isinstance(x, Between) else x for x in low]
            low = [x.low if isinstance(x, Between) else x for x in low]

    def name(node: int) -> str:
        return f"the {what} of {brief(labels[node])}"

    low, high = numbers(_with_dtype(low), name), numbers(_with_dtype(high), name, may_be_unlimited=True)
    for node in np.flatnonzero((high < low) & (high != UNLIMITED))[:1]:
        raise ValueError(f"{name(node)} is between {item_at(low, node)} and {item_at(high, node)}, which is empty")
    return low, high, exact


def exact_sum(amounts: Array, axis: int | None = None) -> Any:
    """A sum of integers that cannot wrap."""
    safe = amounts if amounts.dtype == INT and magnitude(amounts) * amounts.size < 2**63 else amounts.astype(object)
    return int(safe.sum()) if axis is None else safe.sum(axis)


def sums_by(nodes: Array, amounts: Array, count: int) -> Array:
    """For each of ``count`` nodes, the exact sum of its amounts."""
    fits = amounts.dtype == INT and magnitude(amounts) * len(amounts) < 2**63
    totals = np.zeros(count, INT if fits else object)
    np.add.at(totals, nodes, amounts if fits else amounts.astype(object))
    return totals


def limited(high: Array, limit: Any) -> Array:
    """Upper limits, with ``limit`` wherever there was none or a greater one."""
    limit = np.asarray(limit) if isinstance(limit, np.ndarray) else column([limit])[0:1].reshape(())
    return column(np.where((high == UNLIMITED) | (high > limit), limit, high))


def edge_limits(
    graph: Stored,
    values: Any,
    what: str,
    *,
    may_be_unlimited: bool = False,
    beside: Any = None,
    numbers: Callable[..., Array] = whole_numbers,
) -> Array:
    """A caller's limits for the edges: one for all, labelled, or in the shape of the graph's costs."""
    values = by_edge(graph, values, what, zero_if_absent=not may_be_unlimited, beside=beside)
    array = values if isinstance(values, np.ndarray) else np.array(values, object)
    if array.ndim == 0:
        return numbers(array, lambda _: f"the {what}", may_be_unlimited=may_be_unlimited)
    if array.shape not in (graph.costs.shape, graph.shape):
        raise ValueError(f"the {what} must be one number or have the shape {graph.costs.shape}, not {array.shape}")
    if array.shape != graph.costs.shape:  # a full matrix beside sparse costs
        array = array[graph.tails, graph.heads]
    return numbers(array, lambda edge: f"the {what} of {graph.describe(edge)}", may_be_unlimited=may_be_unlimited)
