"""Whatever a caller passes as a graph, turned into one. No other library is imported to recognise it."""

from collections.abc import Iterable, Mapping
from typing import Any, TypeVar

import numpy as np
from attrs import asdict, evolve

from algebra._shared import FLOAT, DType, column
from costgraph._graphs import Bipartite, DiGraph, Graph
from costgraph._storage import Stored, check_counts, check_size, cost_array
from costgraph._symmetry import beyond_rounding, precision_of

Kind = TypeVar("Kind", DiGraph, Graph, Bipartite)

TAIL_NAMES = ("source", "tail", "from", "origin", "src", "u", "row")
HEAD_NAMES = ("target", "head", "to", "destination", "dst", "v", "column")
COST_NAMES = ("cost", "weight", "distance", "length", "score", "value", "w")


def as_graph(kind: type[Kind], data: Any, *, nested_is_matrix: bool = False) -> Kind:
    """``data`` as a graph of this kind. A NumPy matrix is shared, not copied."""
    if isinstance(data, kind):
        return data
    if isinstance(data, Stored):
        return _converted(kind, data)
    if hasattr(data, "is_multigraph"):
        if kind is DiGraph and not data.is_directed():
            raise TypeError("this solver needs a directed graph: pass graph.to_directed()")
        return kind.from_networkx(data)
    if hasattr(data, "tocoo"):
        return _from_sparse(kind, data)
    if hasattr(data, "columns") and hasattr(data, "to_numpy"):
        return _from_frame(kind, data)
    if hasattr(data, "__array__"):
        return _from_array(kind, data)
    if isinstance(data, str | bytes | Mapping) or not isinstance(data, Iterable):
        raise TypeError(
            "expected a graph, (tail, head, cost) triples, a matrix, a NetworkX graph or a data frame, "
            f"not {type(data).__name__}; edmonds.read opens files"
        )
    return kind.from_matrix(data) if nested_is_matrix else kind.from_edges(data)


def _from_array(kind: type[Kind], matrix: Any) -> Kind:
    check_size(matrix, 2)
    matrix = np.asanyarray(matrix)  # a tensor's own dtype is not NumPy's
    costs, absent = cost_array(matrix, 2, shared=True)
    if issubclass(kind, Graph):
        return kind._from_cells(costs, absent, precision=precision_of(matrix))
    return kind._from_cells(costs, absent)


def _converted(kind: type[Kind], graph: Stored) -> Kind:
    if kind is DiGraph or isinstance(graph, Bipartite):
        raise TypeError(f"this solver needs a {kind.__name__}, not a {type(graph).__name__}")
    fields = asdict(graph, recurse=False)
    if kind is Bipartite and graph.tails is None:  # the diagonal stays out
        diagonal = np.eye(len(graph.costs), dtype=bool)
        fields["absent"] = diagonal if graph.absent is None else diagonal | graph.absent
        return kind(**fields)
    if kind is Bipartite and isinstance(graph, Graph):
        raise TypeError("this solver needs rows and columns: pass a Bipartite, not a Graph")
    if graph.tails is None:
        return kind._from_cells(graph.costs, graph.absent, graph.tail_labels)
    return kind(**fields)


def _from_sparse(kind: type[Kind], matrix: Any) -> Kind:
    """Stored entries are edges, zeros included; repeated entries are parallel edges."""
    check_counts(*matrix.shape, matrix.nnz)
    entries = matrix.tocoo()
    if entries.ndim != 2 or (kind is not Bipartite and entries.shape[0] != entries.shape[1]):
        raise ValueError(f"a sparse matrix of shape {entries.shape} is not a {kind.__name__}")
    size = entries.shape if kind is Bipartite else entries.shape[0]
    graph = kind.from_arrays(entries.row, entries.col, entries.data, size)
    if isinstance(graph, Graph):
        return without_mirrored(graph, precision_of(entries))  # type: ignore[return-value]
    return evolve(graph, absent=entries.row == entries.col) if graph.has_loops else graph


def without_mirrored(graph: Graph, precision: DType = FLOAT) -> Graph:
    """Without the diagonal of a sparse matrix, and the entries below it that repeat one above."""
    tails, heads = (ends.astype(np.int64) for ends in graph.ends(np.arange(len(graph.costs))))
    pair, below = np.minimum(tails, heads) * graph.node_count + np.maximum(tails, heads), tails > heads
    twinned = np.isin(pair, pair[below]) & np.isin(pair, pair[~below])
    order = np.lexsort((graph.costs, pair))
    lower, upper = (order[(twinned & side)[order]] for side in (below, ~below))
    if len(lower) != len(upper) or (pair[lower] != pair[upper]).any():
        raise ValueError("an undirected graph needs a symmetric matrix, but entries repeat in one triangle")
    ours, theirs = graph.costs[upper], graph.costs[lower]
    unequal = np.flatnonzero((ours != theirs) & (ours == ours))
    for place in unequal[beyond_rounding(ours[unequal], theirs[unequal], graph.costs, precision)][:1]:
        graph._refuse(upper[place], lower[place])
    return evolve(graph, absent=(twinned & below) | (tails == heads))


def edge_columns(names: list[Any]) -> tuple[list[int], bool]:
    """Where tail, head and cost stand among a table's columns, and whether the ends were found by name."""
    folded = [str(name).strip().casefold() for name in names]

    def find(choices: tuple[str, ...], taken: list[int]) -> list[int]:
        return [folded.index(name) for name in choices if name in folded and folded.index(name) not in taken][:1]

    ends = find(TAIL_NAMES, []) + find(HEAD_NAMES, [])
    named = len(ends) == 2
    cost = find(COST_NAMES, ends if named else [])
    others = [place for place in range(len(names)) if place not in cost and not (named and place in ends)]
    if not named:
        ends, others = others[:2], others[2:]
    return ends + (cost or others[:1]), named


def _from_frame(kind: type[Kind], frame: Any) -> Kind:
    """A table of edges, or a matrix labelled by its index and columns."""
    names, index = list(frame.columns), list(getattr(frame, "index", ()))
    places, named = edge_columns(names)
    if kind is Bipartite and not named:
        numeric = (frame[name].to_numpy() for name in names[:2])
        if not any(isinstance(cell, str) for cells in numeric for cell in cells[:1]):
            return kind.from_matrix(_cells(frame, names), index or None, names)  # type: ignore[call-arg]
    if not named and len(index) == len(names) and set(index) == set(names):
        return kind.from_matrix(_cells(frame, index), index)
    if len(places) < 2:
        raise ValueError(f"a table of edges needs columns for tail, head and cost, but has only {names}")
    check_size(frame, 1)
    tails, heads, *costs = (frame[names[place]] for place in places)
    values = column(costs[0].to_numpy()).copy() if costs else np.ones(len(tails), np.int64)
    return kind._from_labels(tails.to_list(), heads.to_list(), costs=values)


def _cells(frame: Any, names: list[Any]) -> Any:
    """The frame's cells, without the rounding that a common dtype would bring."""
    check_counts(len(frame) * len(names))
    table = frame[names]
    return table.to_numpy() if len(set(table.dtypes)) <= 1 else list(zip(*(frame[x].to_list() for x in names)))
