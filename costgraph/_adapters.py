"""Whatever a caller passes as a graph, turned into one. No other library is imported to recognise it."""

from collections.abc import Iterable, Mapping
from typing import Any, TypeVar

import numpy as np
from attrs import asdict

from algebra._shared import column
from costgraph._graphs import Bipartite, DiGraph, Graph
from costgraph._storage import Stored, check_counts, check_size, cost_array
from costgraph._symmetry import precision_of
from costgraph._tensors import untensored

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
    if hasattr(data, "tocoo") or isinstance(data, Mapping):
        return kind.from_matrix(data)
    if hasattr(data, "columns") and hasattr(data, "to_numpy"):
        return _from_frame(kind, data)
    if hasattr(data, "__array__"):
        return _from_array(kind, data)
    if isinstance(data, str | bytes) or not isinstance(data, Iterable):
        raise TypeError(
            "expected a graph, (tail, head, cost) triples, a matrix, a NetworkX graph or a data frame, "
            f"not {type(data).__name__}; edmonds.read opens files"
        )
    return kind.from_matrix(data) if nested_is_matrix else kind.from_edges(data)


def _from_array(kind: type[Kind], matrix: Any) -> Kind:
    check_size(matrix, 2)
    matrix = np.asanyarray(untensored(matrix))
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
