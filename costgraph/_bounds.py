"""Degrees, supplies, demands and capacities: exact or between two limits."""

import math
from collections.abc import Callable, Hashable, Sequence
from decimal import Decimal
from numbers import Real
from typing import Any

import numpy as np
from attrs import frozen

from algebra._numeric import FEW, FLOAT, INT, Array, column, item_at, magnitude, objects
from costgraph._errors import brief
from costgraph._labelled import by_edge, by_node
from costgraph._storage import Stored, as_amounts, is_missing, numbers_of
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
        return array.copy()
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


def _per_node(values: Any, labels: Sequence[Hashable], what: str, zero_if_absent: bool) -> Array:
    """Each value as it was given: an array keeps its dtype, and anything else becomes objects."""
    values = untensored(values)
    if (keyed := by_node(values, what, labels)) is not None:
        spread = np.zeros(len(labels), object)
        spread[numbers_of(labels, keyed, f"in the {what},")] = objects(keyed.values())
        if len(keyed) < len(labels) and not zero_if_absent:
            raise ValueError(f"the {what} of {brief(next(x for x in labels if x not in keyed))} is missing")
        return spread
    if isinstance(values, str) or not hasattr(values, "__len__") or getattr(values, "ndim", 1) == 0:
        one = np.asarray(values) if type(values) in (int, float) or hasattr(values, "dtype") else objects([values])
        return np.repeat(one, len(labels))
    if len(values) != len(labels) or getattr(values, "ndim", 1) != 1:
        raise ValueError(f"the {what} has {len(values)} entries for {len(labels)} nodes")
    if isinstance(values, np.ndarray):
        return np.asarray(values)
    return objects(as_amounts(values))


def node_ranges(
    wanted: Any, labels: Sequence[Hashable], what: str, *, zero_if_absent: bool = False
) -> tuple[Array, Array, Array]:
    """The two ends of each node's range, still unchecked, and a mask of the nodes that were given one number."""
    if isinstance(wanted, Between):
        low, high = (_per_node(end, labels, what, zero_if_absent) for end in (wanted.low, wanted.high))
        return low, high, np.zeros(len(labels), bool)
    given = _per_node(wanted, labels, what, zero_if_absent)
    if given.dtype != object or not any(issubclass(kind, Between) for kind in set(map(type, given))):
        return given, given, np.ones(len(labels), bool)
    low, high = (objects(getattr(x, end) if isinstance(x, Between) else x for x in given) for end in ("low", "high"))
    return low, high, np.array([not isinstance(x, Between) for x in given], bool)


def node_bounds(wanted: Any, labels: Sequence[Hashable], what: str) -> tuple[Array, Array]:
    """The least and the greatest whole number at each node."""

    def name(node: int) -> str:
        return f"the {what} of {brief(labels[node])}"

    low, high, _ = node_ranges(wanted, labels, what)
    low, high = whole_numbers(low, name), whole_numbers(high, name, may_be_unlimited=True)
    check_ranges(low, high, high != UNLIMITED, name)
    return low, high


def check_ranges(low: Array, high: Array, is_closed: Array, name: Callable[[int], str]) -> None:
    for node in np.flatnonzero((high < low) & is_closed)[:1]:
        raise ValueError(f"{name(node)} is between {item_at(low, node)} and {item_at(high, node)}, which is empty")


def exact_sum(amounts: Array) -> int:
    """A sum of integers that cannot wrap."""
    if amounts.size <= FEW or amounts.dtype != INT:
        return int(sum(amounts.ravel().tolist()))
    wrapped, rough = int(amounts.sum()), int(amounts.sum(dtype=float))  # the one has the low bits, the other the high
    return wrapped + ((rough - wrapped + 2**63) >> 64 << 64)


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


def per_edge(
    graph: Stored, values: Any, what: str, zero_if_absent: bool, beside: Any
) -> tuple[Array, Callable[[int], str]]:
    """A caller's limits, still unchecked: one for all, or in the shape of the graph's costs. Also the name of each."""
    values = by_edge(graph, values, what, zero_if_absent=zero_if_absent, beside=beside)
    if hasattr(values, "__array__") and not isinstance(values, np.ndarray | np.generic):  # a table's column
        values = as_amounts(values) if len(getattr(values, "shape", "1")) == 1 else np.asarray(values)
    array = np.asarray(values) if isinstance(values, np.ndarray | np.generic) else np.array(values, object)
    if array.ndim == 0:
        return array, lambda _: f"the {what}"
    if array.shape not in (graph.costs.shape, graph.shape):
        raise ValueError(f"the {what} must be one number or have the shape {graph.costs.shape}, not {array.shape}")
    if array.shape != graph.costs.shape:  # a full matrix beside sparse costs
        array = array[graph.tails, graph.heads]
    return array, lambda edge: f"the {what} of {graph.describe(edge)}"


def edge_limits(graph: Stored, values: Any, what: str, *, may_be_unlimited: bool = False, beside: Any = None) -> Array:
    """The same as whole numbers."""
    given, name = per_edge(graph, values, what, not may_be_unlimited, beside)
    return whole_numbers(given, name, may_be_unlimited=may_be_unlimited)
