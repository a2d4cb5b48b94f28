"""Values for nodes or edges that come with labels: mappings, series and data frames, matched to a graph's own."""

from collections import Counter
from collections.abc import Hashable, Mapping, Sequence
from typing import Any

import numpy as np

from algebra._numeric import FLOAT, INT, Array, objects
from costgraph._columns import cost_cells, is_special
from costgraph._errors import brief
from costgraph._storage import (
    Stored,
    as_amounts,
    as_list,
    check_size,
    collected,
    exact_array,
    is_missing,
    named_columns,
    numbers_of,
    plain_labels,
)
from costgraph._tensors import untensored

_UNLABELLED = frozenset({int, float, list, tuple, np.ndarray, type(None)})

Cells = tuple[Array, Array, Array]
"""Row numbers, column numbers and values."""


def is_series(values: Any) -> bool:
    return hasattr(values, "index") and hasattr(values, "items") and not hasattr(values, "columns")


def _only_counts(index: Sequence[Any]) -> bool:
    return list(index) == list(range(len(index)))


def _distinct(given: Any, what: str) -> tuple[Any, ...]:
    labels = plain_labels(given, f"the {what}")
    if len(set(labels)) < len(labels):
        raise ValueError(f"in the {what}, {brief(Counter(labels).most_common(1)[0][0])} is listed twice")
    return labels


def by_node(values: Any, what: str, nodes: Sequence[Hashable] = ()) -> dict[Any, Any] | None:
    """The value of each label, or None if there are no labels. An index 0, 1, ... labels only ``nodes`` so named."""
    if type(values) in _UNLABELLED:
        return None
    if isinstance(values := collected(values), Mapping):
        return dict(zip(_distinct(values.keys(), what), values.values()))
    if is_series(values):
        index, amounts = values.index, values
    elif hasattr(values, "columns"):
        names, columns = named_columns(values)
        if len(columns) == 2:
            is_text = [all(isinstance(cell, str) for cell in as_list(cells)) for cells in columns]
            index, amounts = columns[::-1] if is_text == [False, True] else columns
            return dict(zip(_distinct(index, what), as_amounts(amounts)))
        if len(columns) != 1 or not hasattr(values, "index") or _only_counts(_distinct(values.index, what)):
            raise ValueError(f"the {what} must have a column of labels and one of amounts, not {brief(names)}")
        index, amounts = values.index, columns[0]
    else:
        return None
    labels = _distinct(index, what)
    if _only_counts(labels) and not (nodes and set(nodes) == set(labels)):
        return None
    return dict(zip(labels, as_amounts(amounts)))


def mapped_cells(table: Any, what: str, are_costs: bool = False) -> tuple[list[Any], list[Any], list[Any], list[Any]]:
    """Of ``table[tail][head]``, the outer keys; of that or ``table[tail, head]``, the tails, heads and values."""
    items = _items(table)
    if all(isinstance(key, tuple) and len(key) == 2 for key, _ in items) and not _is_nested(items):
        return [], [key[0] for key, _ in items], [key[1] for key, _ in items], [value for _, value in items]
    for key, row in items:
        if not hasattr(row, "items"):
            raise TypeError(
                f"the {what} must be keyed as [tail][head] or [tail, head], but {brief(key)} gives {brief(row)}"
            )
    cells = [(tail, head, value) for tail, row in items for head, value in _items(row, are_costs)]
    return [key for key, _ in items], [x[0] for x in cells], [x[1] for x in cells], [x[2] for x in cells]


def _items(table: Any, are_costs: bool = False) -> list[tuple[Any, Any]]:
    if are_costs and is_special(table):
        return list(zip(table.index, cost_cells([table])[0]))
    return list(zip(table.index, as_amounts(table)) if is_series(table) else table.items())


def _is_nested(items: list[tuple[Any, Any]]) -> bool:
    """Whether keys that are pairs are nodes with rows of their own, and not edges with costs or attributes."""
    rows = [row for _, row in items]
    return (
        all(hasattr(row, "items") for row in rows) and any(map(len, rows)) and not any("weight" in row for row in rows)
    )


def _numbers(own: Sequence[Hashable], given: Any, what: str) -> Array:
    return np.array(numbers_of(own, plain_labels(given, f"the {what}"), f"in the {what},"), INT)


def _axis(own: Sequence[Hashable], given: Any, what: str) -> Array:
    """The nodes along one axis of a table. Position counts only if the table or the costs have no labels there."""
    labels = _distinct(given, what)
    has_no_labels = _only_counts(labels) or (own == range(len(own)) and set(labels).isdisjoint(own))
    if has_no_labels and len(labels) == len(own) and set(labels) != set(own):
        return np.arange(len(own))
    return _numbers(own, labels, what)


def _frame_cells(graph: Stored, frame: Any, what: str) -> Cells:
    """A matrix, labelled by its index or first column, or three columns of tail, head and value."""
    check_size(frame, 2)
    names, columns = named_columns(frame)
    index = frame.index if hasattr(frame, "index") else range(len(frame))
    if getattr(index, "nlevels", 1) == 2 and len(names) == 1:
        return _mapped(graph, columns[0], what)
    heads = {str(label): label for label in graph.head_labels} | {label: label for label in graph.head_labels}
    if len(names) == 3 and not any(name in heads for name in names[1:]):
        is_text = any(isinstance(cell, str) for cell in as_list(columns[0])[:1])
        if is_text or graph.shape != (len(frame), 3) or graph.head_labels != range(3):
            ends = (_numbers(own, x, what) for own, x in zip((graph.tail_labels, graph.head_labels), columns))
            return next(ends), next(ends), objects(as_amounts(columns[2]))
    may_label = names and names[0] not in heads and _only_counts(as_list(index))
    if may_label and (len(names) > graph.shape[1] or all(isinstance(cell, str) for cell in as_list(columns[0]))):
        index, names, columns = columns[0], names[1:], columns[1:]
    rows = _axis(graph.tail_labels, index, what)
    places = _axis(graph.head_labels, [heads.get(name, name) for name in names], what)
    values = objects(cell for cells in columns for cell in as_amounts(cells))
    is_given = np.fromiter((cell is not None and not is_missing(cell) for cell in values), bool, len(values))
    return np.tile(rows, len(places))[is_given], np.repeat(places, len(rows))[is_given], values[is_given]


def _mapped(graph: Stored, table: Any, what: str) -> Cells:
    keys, tails, heads, values = mapped_cells(table, what)
    _numbers(graph.tail_labels, keys, what)
    return _numbers(graph.tail_labels, tails, what), _numbers(graph.head_labels, heads, what), objects(values)


def by_edge(graph: Stored, values: Any, what: str, *, zero_if_absent: bool = False, beside: Any = None) -> Any:
    """Labelled values in the shape of the graph's costs; any others as they are, or as arrays.

    ``beside`` is what the graph was made from: a series is matched to the index of a frame of edges.
    """
    if type(values) in _UNLABELLED:
        return untensored(values)
    if isinstance(values := collected(values), Mapping) or (is_series(values) and values.index.nlevels == 2):
        return _placed(graph, _mapped(graph, values, what), what, zero_if_absent)
    if hasattr(values, "columns"):
        return _placed(graph, _frame_cells(graph, values, what), what, zero_if_absent)
    if is_series(values) and hasattr(beside, "iloc") and not values.index.equals(beside.index):
        rows = _distinct(beside.index, "costs")
        if set(_distinct(values.index, what)) != set(rows):
            raise ValueError(f"the {what} has another index than the costs; to go by position, pass its .to_numpy()")
        values = values.loc[list(rows)]
    return exact_array(values) if hasattr(values, "to_numpy") else untensored(values)


def _placed(graph: Stored, cells: Cells, what: str, zero_if_absent: bool) -> Array:
    def pairs(tails: Array, heads: Array) -> Array:
        if graph.is_undirected:
            tails, heads = np.minimum(tails, heads), np.maximum(tails, heads)
        return tails.astype(INT) * graph.shape[1] + heads

    def named(pair: int) -> str:
        tail, head = divmod(int(pair), graph.shape[1])
        return f"{brief(graph.tail_labels[tail])} {graph.link} {brief(graph.head_labels[head])}"

    given = pairs(*cells[:2])
    order = np.argsort(given, kind="stable")
    given, values = given[order], cells[2][order]
    for place in np.flatnonzero(given[1:] == given[:-1]):
        if values[place] != values[place + 1] or not graph.is_undirected:
            both = f"{brief(values[place])} and as {brief(values[place + 1])}"
            raise ValueError(f"the {what} of {named(given[place])} is given twice, as {both}")
    edges, present = pairs(*graph.ends(np.arange(graph.costs.size))), graph._present().ravel()
    places = np.searchsorted(given, edges)
    is_found = np.append(given, -1)[places] == edges
    if graph.tails is not None:
        listed = np.sort(edges[present & is_found])
        for pair in listed[1:][listed[1:] == listed[:-1]][:1]:
            raise ValueError(f"{named(pair)} has parallel edges, so give the {what} as a list with one for each edge")
    if zero_if_absent:
        for place in np.flatnonzero(~np.isin(given, edges)):
            if values[place] != 0:
                raise ValueError(f"there is no edge {named(given[place])}, but it has a {what}")
    else:
        for edge in np.flatnonzero(present & ~is_found & ~_is_infinite(graph.costs.ravel()))[:1]:
            raise ValueError(f"the {what} of {graph.describe(edge)} is missing")
    placed = np.append(values, 0)[np.where(is_found, places, -1)].reshape(graph.costs.shape)
    kinds = set(map(type, values))
    return placed.astype(kinds.pop()) if kinds in ({np.float32}, {np.float16}) else placed


def _is_infinite(costs: Array) -> Array:
    if costs.dtype == object:
        return np.array([type(cost) is float and abs(cost) == np.inf for cost in costs], bool)
    return np.isinf(costs) if costs.dtype == FLOAT else np.zeros(len(costs), bool)
