"""Graphs from matrices that list their entries: SciPy's sparse ones, and mappings."""

from collections.abc import Mapping
from typing import Any, TypeVar

import numpy as np
from attrs import evolve

from algebra._numeric import FLOAT, DType, column
from costgraph._labelled import mapped_cells
from costgraph._storage import Stored, check_counts
from costgraph._symmetry import asymmetry, beyond_rounding, precision_of

Undirected = TypeVar("Undirected", bound=Stored)


def from_sparse(kind: Any, matrix: Any) -> Any:
    """Stored entries are edges, zeros included; repeated entries are parallel edges."""
    check_counts(*matrix.shape, matrix.nnz)
    entries = matrix.tocoo()
    if entries.ndim != 2 or (kind.has_loops and entries.shape[0] != entries.shape[1]):
        raise ValueError(f"a sparse matrix of shape {entries.shape} is not a {kind.__name__}")
    rows, columns, costs = entries.row, entries.col, entries.data
    if getattr(matrix, "blocksize", (1, 1)) != (1, 1):  # zeros pad the blocks
        rows, columns, costs = (values[costs != 0] for values in (rows, columns, costs))
    graph = kind.from_arrays(rows, columns, costs, entries.shape[0] if kind.has_loops else entries.shape)
    if kind.is_undirected:
        return without_mirrored(graph, precision_of(entries))
    return evolve(graph, absent=rows == columns) if kind.has_loops else graph


def from_mapping(kind: Any, table: Mapping[Any, Any], rows: Any = None, columns: Any = None) -> Any:
    """From ``table[tail][head]`` or ``table[tail, head]``, which is a cost or NetworkX's attributes of the edge."""
    keys, tails, heads, costs = mapped_cells(table, "costs", are_costs=True)
    if all(type(cost) is dict for cost in costs) and (not any(costs) or any("weight" in cost for cost in costs)):
        costs = [attributes.get("weight", 1) for attributes in costs]
    known = [[*(() if rows is None else rows), *keys], *([] if kind.has_loops else [columns])]
    graph = kind._from_labels(tails, heads, *known, costs=column(costs))
    return without_mirrored(graph) if kind.is_undirected else graph


def without_mirrored(graph: Undirected, precision: DType = FLOAT) -> Undirected:
    """Without the diagonal of a sparse matrix, and the entries below it that repeat one above."""
    tails, heads = (ends.astype(np.int64) for ends in graph.ends(np.arange(len(graph.costs))))
    pair, below = np.minimum(tails, heads) * graph.shape[0] + np.maximum(tails, heads), tails > heads
    twinned = np.isin(pair, pair[below]) & np.isin(pair, pair[~below])
    order = np.lexsort((pair,) if graph.costs.dtype == object else (graph.costs, pair))
    lower, upper = (order[(twinned & side)[order]] for side in (below, ~below))
    if len(lower) != len(upper) or (pair[lower] != pair[upper]).any():
        raise ValueError("an undirected graph needs a symmetric matrix, but entries repeat in one triangle")
    ours, theirs = graph.costs[upper], graph.costs[lower]
    unequal = np.flatnonzero((ours != theirs) & (ours == ours))
    for place in unequal[beyond_rounding(ours[unequal], theirs[unequal], graph.costs, precision)][:1]:
        raise asymmetry(graph, upper[place], lower[place])
    return evolve(graph, absent=(twinned & below) | (tails == heads))
