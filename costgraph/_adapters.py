"""Whatever a caller passes as a graph, turned into one. No other library is imported to recognise it."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
from attrs import asdict, evolve

from algebra._shared import Algebra, Costs, is_lawful, traits
from costgraph._graphs import Bipartite, DiGraph, Graph
from costgraph._owning import owned, owned_costs
from costgraph._plain import can_search
from costgraph._points.points import Points
from costgraph._storage import Stored, check_size, cost_array
from costgraph._symmetry import precision_of
from costgraph._tables.frames import Kind, from_frame, is_frame
from costgraph._tensors import untensored

MEASURED_IN_FULL = 2**18, 2**23  # pairs of points, up to which a matrix is quicker: if they have a tree, and if not
_TRIED_FROM = 2**22  # pairs, up to which a user's order gets the matrix, since a search rests on a trial of that order


def as_graph(kind: type[Kind], data: Any, *, nested_is_matrix: bool = False, search: Algebra | None = None) -> Kind:
    """``data`` as a graph of this kind. It shares no memory that the caller can write to.

    Points become a matrix, unless they are many and the solver offers to ``search`` them under a suitable algebra.
    """
    if type(data) is list and not nested_is_matrix:
        return kind.from_edges(data)
    if isinstance(data, Points):
        own = Bipartite if is_two_sided(data) else DiGraph if kind is DiGraph else Graph
        data = own.from_matrix(data)
    if isinstance(data, kind):
        return data if search is not None and _is_searched(data, search) else data._measured()
    if isinstance(data, Stored):
        return _converted(kind, data)
    if hasattr(data, "is_multigraph"):
        if kind is DiGraph and not data.is_directed():
            raise TypeError("this solver needs a directed graph: pass graph.to_directed()")
        return kind.from_networkx(data)
    if hasattr(data, "tocoo") or isinstance(data, Mapping):
        return kind.from_matrix(data)
    if is_frame(data):
        return from_frame(kind, data)
    if hasattr(data, "__array__"):
        return _from_array(kind, data)
    if isinstance(data, str | bytes) or not isinstance(data, Iterable):
        raise TypeError(
            "expected a graph, (tail, head, cost) triples, a matrix, a NetworkX graph or a data frame, "
            f"not {type(data).__name__}; edmonds.read opens files"
        )
    return kind.from_matrix(data) if nested_is_matrix else kind.from_edges(data)


def is_two_sided(data: object) -> bool:
    return isinstance(data, Bipartite) or (isinstance(data, Points) and data._distances.columns is not None)


def has_function(data: object) -> bool:
    """Whether these are points under a caller's metric, which may forbid any pairs."""
    distances = data._distances if isinstance(data, Points | Stored) else None
    return distances is not None and distances.known is None


def _is_searched(graph: Stored, algebra: Algebra) -> bool:
    distances = graph._distances
    if distances is None:
        return False
    is_quick = distances.has_tree or (distances.is_one_product and traits(algebra).additive)
    if distances.size <= MEASURED_IN_FULL[not is_quick]:
        return False
    if not traits(algebra).numeric:
        return distances.size > _TRIED_FROM * (not is_lawful(algebra)) and can_search(distances, algebra)
    return traits(algebra).additive or Costs(algebra, np.zeros(1)).decided_by() == "worst"


def _from_array(kind: type[Kind], matrix: Any) -> Kind:
    check_size(matrix, 2)
    matrix = np.asanyarray(untensored(matrix))
    costs, absent = cost_array(matrix, 2, shared=True)
    if not issubclass(kind, Graph):
        own = owned_costs if absent is None else owned  # screening copies a matrix with gaps again
        return kind._from_cells(own(costs) if np.may_share_memory(costs, matrix) else costs, absent)
    graph = kind._from_cells(costs, absent, precision=precision_of(matrix))  # which may mirror a triangle, in a copy
    return evolve(graph, costs=owned(graph.costs)) if np.may_share_memory(graph.costs, matrix) else graph


def _converted(kind: type[Kind], graph: Stored) -> Kind:
    if kind is DiGraph or isinstance(graph, Bipartite):
        raise TypeError(f"this solver needs a {kind.__name__}, not a {type(graph).__name__}")
    graph = graph._measured()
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
