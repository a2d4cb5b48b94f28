"""The edges that a caller names, where the graph may be undirected."""

import contextlib
from typing import Any

import numpy as np

from algebra._numeric import Array, distinct, unboxed
from costgraph._named import Named
from costgraph._storage import Stored


class EitherWay(Named):
    """The ends of an undirected edge may come in either order. In a matrix, its id is that of the upper cell."""

    def ids(self, choice: Any) -> Array:
        graph, found = self.graph, []
        if not graph.is_undirected:
            return super().ids(choice)
        if isinstance(choice, tuple | list) and len(choice) in (2, 3):
            with contextlib.suppress(ValueError):
                found.append(super().ids((choice[1], choice[0], *choice[2:])))
        with contextlib.suppress(*[ValueError] * len(found)):
            found.append(super().ids(choice))
        ids = np.concatenate(found)
        return distinct(ids if graph.tails is not None else np.minimum(ids, mirrored(graph, ids)))


class NamedOnce(EitherWay):
    """For the `ids` of a single name, which a scan finds sooner than an index is built."""

    def __init__(self, graph: Stored, choice: object) -> None:
        self.graph, ends = graph, list(map(unboxed, choice[:2])) if isinstance(choice, tuple | list) else []
        self.tails, self.heads = (
            {end: labels.index(end) for end in ends if end in labels}
            for labels in (graph.tail_labels, graph.head_labels)
        )

    def _ids_into(self, head: int) -> Array:
        return super()._ids_into(head) if self.graph.heads is None else np.flatnonzero(self.graph.heads == head)


def mirrored(graph: Stored, ids: Array) -> Array:
    """The other cells of these edges in an undirected matrix. Any other edge has only its own id."""
    if graph.tails is not None or not graph.is_undirected:
        return ids
    tails, heads = graph.ends(ids)
    cells: Array = heads * graph.shape[1] + tails
    return cells
