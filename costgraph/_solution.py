"""What all results have in common."""

import functools
from collections.abc import Hashable
from typing import Any

from attrs import field, frozen

from algebra._audit import equivalent
from algebra._columns import Array
from algebra._folding import fold
from algebra._protocols import Algebra
from costgraph._errors import brief, counted, require
from costgraph._graphs import Bipartite
from costgraph._network import Network
from costgraph._storage import Edge, Stored


def read_only(array: Array) -> Array:
    array.setflags(write=False)
    return array


@frozen(repr=False, kw_only=True)
class Solution:
    """A set of edges and its cost."""

    cost: Any = field(hash=False)
    """The algebra's fold of the original costs of the edges."""
    edge_ids: Array = field(eq=lambda ids: ids.tobytes(), converter=read_only)
    """The edges' positions in the input, ascending; for a matrix, ``row * column_count + column``."""
    compiled: bool = field(eq=False)
    """Whether the compiled tier ran."""
    _source: Stored | Array = field(eq=False, alias="graph")  # a bare matrix stands for its `Bipartite` graph
    _costs: Array = field(eq=False)  # of the edges, taken at once, since the caller may change a matrix

    def __repr__(self) -> str:
        return f"<{type(self).__name__}: cost {brief(self.cost)}, {counted(len(self.edge_ids), 'edge')}>"

    @functools.cached_property
    def _graph(self) -> Stored:
        return self._source if isinstance(self._source, Stored) else Bipartite._from_cells(self._source, None)

    @functools.cached_property
    def edges(self) -> tuple[Edge, ...]:
        """(tail, head, cost) in the caller's labels, in the order of `edge_ids`."""
        return self._graph.triples(self.edge_ids, self._costs)

    @property
    def edge_keys(self) -> tuple[Hashable, ...] | None:
        """The edges' keys, if the input was a NetworkX multigraph."""
        keys = self._graph.keys
        return None if keys is None else tuple(keys[edge] for edge in self.edge_ids.tolist())

    def _verified_edges(self, network: Network, algebra: Algebra) -> Array:
        """The edges in the network's numbers, after checking that they are usable and cost what is claimed."""
        edges = network.edges_with_ids(self.edge_ids)
        total = fold(algebra, network.costs.flat[edges])
        require(equivalent(algebra, self.cost, total), "the cost is not that of the edges")
        return edges


def no_certificate(algebra: Algebra) -> TypeError:
    return TypeError(f"there is no certificate of optimality under {algebra!r}")


def solution_fields(network: Network, algebra: Algebra, edges: Array, compiled: bool) -> dict[str, Any]:
    """The fields of a `Solution` made of these edges of the network, which are in ascending order."""
    costs = network.costs.flat[edges] if network.is_dense else network.costs[edges]
    return {
        "cost": fold(algebra, costs),
        "edge_ids": network.edge_ids(edges),
        "compiled": compiled,
        "graph": network.graph,
        "costs": costs,
    }
