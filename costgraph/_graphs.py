"""Directed, undirected and bipartite graphs, and their constructors."""

import operator
from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import Any, Literal, Self, TypeAlias, TypeVar, cast

import numpy as np
from attrs import evolve, frozen

from algebra._numeric import FLOAT, Array, DType, column
from costgraph._entries import from_mapping, from_sparse
from costgraph._errors import brief
from costgraph._frames import READER
from costgraph._points.distances import Distances
from costgraph._points.points import Points
from costgraph._storage import (
    Stored,
    check_counts,
    check_size,
    cost_array,
    distinct_labels,
    node_numbers,
    numbered,
    split_edges,
)
from costgraph._symmetry import asymmetry, beyond_rounding, precision_of
from costgraph._typing import C, L, Triples

Kind = TypeVar("Kind", bound=Stored)


def _arrays(tails: Any, heads: Any, costs: Any, limits: Sequence[int | None]) -> tuple[dict[str, Any], list[int]]:
    """The fields of a graph, and the numbers of tails and of heads."""
    if any(limit is not None and operator.index(limit) < 0 for limit in limits):
        raise ValueError("a number of nodes cannot be negative")
    check_counts(*(limit or 0 for limit in limits))
    for values in (tails, heads, costs):
        check_size(values, 2 if hasattr(values, "shape") else 1)
    tails, tail_count = node_numbers(tails, "tails", limits[0])
    heads, head_count = node_numbers(heads, "heads", limits[1])
    costs, absent = cost_array(costs, 1)
    lengths = (len(tails), len(heads), len(costs))
    if len(set(lengths)) > 1:
        raise ValueError("edge {} is incomplete: {} tails, {} heads and {} costs".format(min(lengths), *lengths))
    counts = [seen if limit is None else limit for seen, limit in zip((tail_count, head_count), limits)]
    return {"tails": tails, "heads": heads, "costs": costs, "absent": absent}, counts


def _from_points(
    kind: type[Kind], points: Points, rows: Iterable[Hashable] | None, columns: Iterable[Hashable] | None
) -> Kind:
    distances, (tails, heads) = points._distances, points._labels
    if kind.has_loops != (distances.columns is None):
        raise TypeError(
            f"a {kind.__name__} needs {'one set' if kind.has_loops else 'two sets'} of points, not {points}"
        )
    tails = tails if rows is None else distinct_labels(rows, len(tails), "nodes" if kind.has_loops else "rows")
    heads = tails if kind.has_loops else heads if columns is None else distinct_labels(columns, len(heads), "columns")
    return kind(
        tail_labels=tails, head_labels=heads, costs=cast(Array, distances), coordinates=distances.in_the_plane()
    )


def _networkx_edges(graph: Any, weight: Hashable, default: Any) -> tuple[list[Any], list[Any], dict[str, Any]]:
    multiple = graph.is_multigraph()
    edges = list(graph.edges(keys=True, data=True) if multiple else graph.edges(data=True))
    fields = {
        "costs": column([edge[-1].get(weight, default) for edge in edges]),
        "keys": [edge[2] for edge in edges] if multiple else None,
        "edge_attributes": [dict(edge[-1]) for edge in edges],
        "node_attributes": {node: dict(data) for node, data in graph.nodes(data=True)},
    }
    return [edge[0] for edge in edges], [edge[1] for edge in edges], fields


class _Tabular(Stored[L, C]):
    """The one constructor that is the same for every kind of graph."""

    @classmethod
    def from_frame(
        cls,
        frame: Any,
        *,
        columns: Sequence[Hashable] | None = None,
        layout: Literal["edges", "matrix", "choices"] | None = None,
        decimal: Literal[".", ","] | None = None,
        use: Mapping[str, Hashable] | None = None,
        ignore: Iterable[Hashable] = (),
        strict: bool = False,
    ) -> Self:
        """From a pandas, polars or Arrow table: a list of edges, or a matrix in which a missing cell is no edge.

        The keywords settle what the table leaves in doubt. ``columns`` names the two ends and then any costs.
        ``use`` maps roles to headings, and ``ignore`` leaves headings out.
        A doubt is a warning, or if ``strict`` an error.
        """
        return cast(Self, READER.graph(cls, frame, columns, layout, decimal, use, ignore, strict))


@frozen(eq=False, repr=False, slots=False)
class _OnOneSet(_Tabular[L, C]):
    """A graph whose tails and heads are the same nodes."""

    @property
    def nodes(self) -> Sequence[L]:
        return self.tail_labels

    @property
    def node_count(self) -> int:
        return len(self.tail_labels)

    @classmethod
    def from_edges(cls, edges: Triples[L, C], nodes: Iterable[L] | None = None) -> Self:
        """From (tail, head, cost) triples with any hashable labels. ``nodes`` adds isolated ones."""
        if isinstance(edges, dict):  # its keys alone would pass for edges without costs
            return cls.from_matrix(edges, nodes)
        tails, heads, costs = split_edges(edges)
        return cls._from_labels(tails, heads, nodes, costs=costs)

    @classmethod
    def from_arrays(cls, tails: Any, heads: Any, costs: Any, node_count: int | None = None) -> Self:
        """From parallel arrays over the nodes 0 to n - 1. The rows of 2-D ``costs`` are tuples."""
        fields, counts = _arrays(tails, heads, costs, (node_count, node_count))
        nodes = distinct_labels(None, max(counts))
        return cls(tail_labels=nodes, head_labels=nodes, **fields)

    @classmethod
    def from_matrix(cls, matrix: Any, nodes: Iterable[Hashable] | None = None) -> Self:
        """``matrix[i][j]`` is the edge from i to j. The diagonal and masked cells are no edges."""
        if isinstance(matrix, Points):
            return _from_points(cls, matrix, nodes, nodes)
        if hasattr(matrix, "tocoo"):  # first, as the DOK format is a mapping too
            graph: Self = from_sparse(cls, matrix)
            labels = distinct_labels(nodes, graph.node_count)
            return evolve(graph, tail_labels=labels, head_labels=labels)
        if isinstance(matrix, Mapping):
            return cast(Self, from_mapping(cls, matrix, nodes))
        return cls._from_cells(*cost_array(matrix, 2), nodes, precision_of(matrix))

    @classmethod
    def from_networkx(cls, graph: Any, weight: Hashable = "weight", default: Any = 1) -> Self:
        """From a NetworkX graph or multigraph. An edge without the attribute ``weight`` costs ``default``."""
        tails, heads, fields = _networkx_edges(graph, weight, default)
        return cls._from_labels(tails, heads, graph.nodes, **fields)

    @classmethod
    def _from_labels(cls, tails: Sequence[Any], heads: Sequence[Any], nodes: Any = None, **fields: Any) -> Self:
        labels, ends = numbered(tails, heads, known=nodes)
        return cls(tail_labels=labels, head_labels=labels, tails=ends[0], heads=ends[1], **fields)

    @classmethod
    def _from_cells(cls, costs: Array, absent: Array | None, nodes: Any = None, precision: DType = FLOAT) -> Self:
        if costs.shape[0] != costs.shape[1]:
            raise ValueError(f"a graph's matrix must be square, not {costs.shape}; for triples, see from_edges")
        labels = distinct_labels(nodes, len(costs), "nodes")
        return cls(tail_labels=labels, head_labels=labels, costs=costs, absent=absent)


@frozen(eq=False, repr=False, slots=False)
class DiGraph(_OnOneSet[L, C]):
    """A directed graph with a cost on each edge. Parallel edges are kept apart; loops are never chosen.

    >>> DiGraph.from_edges([("a", "b", 3), ("b", "a", 1)], nodes=["c"])
    <DiGraph: 3 nodes, 2 edges>
    """

    link = "->"


@frozen(eq=False, repr=False, slots=False)
class Graph(_OnOneSet[L, C]):
    """An undirected graph. Its matrix is symmetric, or has one triangle masked.

    Floats need be symmetric only up to the rounding of their dtype. The upper triangle then gives the costs.
    """

    link = "--"
    is_undirected = True

    def _present(self) -> Array:
        present = super()._present()
        return present if self.tails is not None else np.triu(present)

    @classmethod
    def _from_cells(cls, costs: Array, absent: Array | None, nodes: Any = None, precision: DType = FLOAT) -> Self:
        graph = super()._from_cells(costs, absent, nodes)
        if absent is not None:
            graph = evolve(graph, costs=np.where(absent, costs.T, costs), absent=absent & absent.T)
        if graph._differs_by_rounding(precision):  # engines read both triangles
            graph = evolve(graph, costs=np.where(np.tri(len(costs), dtype=bool), graph.costs.T, graph.costs))
        return graph

    def _differs_by_rounding(self, precision: DType) -> bool:
        """Whether the triangles differ at all. A difference that rounding does not explain is refused."""
        band, rounded = 128, False  # rows at a time, so that the transposed side stays in the cache
        for top in range(0, self.node_count, band):
            upper, lower = self.costs[top : top + band, top:], self.costs[top:, top : top + band].T
            try:
                differs = upper != lower
            except (TypeError, NotImplementedError):  # opaque values: only the upper triangle is read
                return False
            if self.absent is not None:
                differs &= ~self.absent[top : top + band, top:]
            if differs.any():
                differs = np.triu(differs & (upper == upper), 1)  # NaN has its own message
                real = beyond_rounding(upper[differs], lower[differs], self.costs, precision)
                if real.any():
                    row, other = np.argwhere(differs)[real.argmax()] + top
                    raise asymmetry(self, row * self.node_count + other, other * self.node_count + row)
                rounded |= len(real) > 0
        return rounded


@frozen(eq=False, repr=False, slots=False)
class Bipartite(_Tabular[L, C]):
    """A graph whose edges join rows to columns. The two sides have their own labels, which may overlap."""

    link = "--"
    has_loops = False

    @property
    def rows(self) -> Sequence[L]:
        return self.tail_labels

    @property
    def columns(self) -> Sequence[L]:
        return self.head_labels

    @classmethod
    def from_edges(
        cls, edges: Triples[L, C], rows: Iterable[L] | None = None, columns: Iterable[L] | None = None
    ) -> Self:
        """From (row, column, cost) triples. ``rows`` and ``columns`` fix the order and add isolated nodes."""
        if isinstance(edges, dict):
            return cls.from_matrix(edges, rows, columns)
        tails, heads, costs = split_edges(edges)
        return cls._from_labels(tails, heads, rows, columns, costs=costs)

    @classmethod
    def from_arrays(cls, rows: Any, columns: Any, costs: Any, shape: tuple[int, int] | None = None) -> Self:
        """From parallel arrays. Each side is numbered from 0."""
        fields, counts = _arrays(rows, columns, costs, shape or (None, None))
        return cls(tail_labels=distinct_labels(None, counts[0]), head_labels=distinct_labels(None, counts[1]), **fields)

    @classmethod
    def from_matrix(
        cls, matrix: Any, rows: Iterable[Hashable] | None = None, columns: Iterable[Hashable] | None = None
    ) -> Self:
        """From a matrix of rows by columns. Its diagonal counts; masked cells are no edges."""
        if isinstance(matrix, Points):
            return _from_points(cls, matrix, rows, columns)
        if hasattr(matrix, "tocoo"):
            graph: Self = from_sparse(cls, matrix)
            height, width = graph.shape
            return evolve(
                graph,
                tail_labels=distinct_labels(rows, height, "rows"),
                head_labels=distinct_labels(columns, width, "columns"),
            )
        if isinstance(matrix, Mapping):
            return cast(Self, from_mapping(cls, matrix, rows, columns))
        return cls._from_cells(*cost_array(matrix, 2), rows, columns)

    @classmethod
    def from_networkx(
        cls, graph: Any, rows: Iterable[Hashable] | None = None, weight: Hashable = "weight", default: Any = 1
    ) -> Self:
        """From NetworkX. ``rows`` defaults to the nodes with ``bipartite=0``, or a directed graph's tails."""
        tails, heads, fields = _networkx_edges(graph, weight, default)
        if rows is None:
            sides = dict(graph.nodes(data="bipartite"))
            if None not in sides.values():
                rows = [node for node, side in sides.items() if side == 0]
            elif graph.is_directed():
                rows = [node for node, degree in graph.in_degree() if degree == 0]
            else:
                raise ValueError("mark the nodes with bipartite=0 or 1, or use Bipartite.from_networkx(rows=)")
        side = dict.fromkeys(rows)
        for place, (tail, head) in enumerate(zip(tails, heads)):
            if (tail in side) == (head in side):
                raise ValueError(f"the edge {brief(tail)} -- {brief(head)} has both ends on one side")
            if head in side:
                tails[place], heads[place] = head, tail
        return cls._from_labels(tails, heads, side, [node for node in graph if node not in side], **fields)

    @classmethod
    def _from_labels(
        cls, tails: Sequence[Any], heads: Sequence[Any], rows: Any = None, columns: Any = None, **fields: Any
    ) -> Self:
        rows, (row_numbers,) = numbered(tails, known=rows)
        columns, (column_numbers,) = numbered(heads, known=columns)
        return cls(tail_labels=rows, head_labels=columns, tails=row_numbers, heads=column_numbers, **fields)

    @classmethod
    def _unlabelled(cls, distances: Distances) -> Self:
        return cls._from_cells(cast(Array, distances), None)

    @classmethod
    def _from_cells(cls, costs: Array, absent: Array | None, rows: Any = None, columns: Any = None) -> Self:
        rows, columns = (
            distinct_labels(rows, costs.shape[0], "rows"),
            distinct_labels(columns, costs.shape[1], "columns"),
        )
        return cls(tail_labels=rows, head_labels=columns, costs=costs, absent=absent)


AnyGraph: TypeAlias = DiGraph | Graph | Bipartite
