"""A graph as a solver sees it: node numbers, usable edges and checked costs."""

from collections.abc import Callable

import numpy as np
from attrs import evolve, frozen

from algebra._numeric import INT, Array, item_at
from algebra._shared import Algebra, BadCost, Costs, screened
from costgraph._errors import CostError, Infeasible, brief, require
from costgraph._graphs import Bipartite, Graph
from costgraph._points.distances import Distances
from costgraph._points.query import Query
from costgraph._storage import Stored

_NO_EDGES: Array = np.empty(0, np.int32)


@frozen(eq=False)
class Network:
    """Engines number its edges by their flat position in ``costs``.

    A list holds usable edges only, and no loop. In a matrix every cell is safe to read, and is an edge if
    ``allowed`` does not say otherwise and it is no loop.
    """

    graph: Stored
    algebra: Algebra  # the one to minimise
    costs: Array
    tails: Array = _NO_EDGES
    heads: Array = _NO_EDGES
    ids: Array | None = None  # of a list's edges in the graph, unless they are 0, 1, 2, ...
    allowed: Array | None = None

    @property
    def is_dense(self) -> bool:
        return self.costs.ndim == 2

    @property
    def shape(self) -> tuple[int, int]:
        return self.graph.shape

    @property
    def pricing(self) -> Costs:
        return Costs(self.algebra, self.costs)

    def costs_at(self, edges: Array) -> Array:
        return self.costs.flat[edges] if self.is_dense else self.costs[edges]

    def by_place(self, values: Array) -> Array:
        """Values in the shape of the graph's costs, laid out as the network's are. One for all stays as it is."""
        if values.ndim == 0 or self.is_dense:
            return values
        return (
            values.ravel()
            if self.ids is None and values.size == len(self.costs)
            else values.take(self.edge_ids(np.arange(len(self.costs))))
        )

    def unusable_ids(self) -> Array:
        """A mask in the shape of the graph's costs, which `screen` takes to leave out the same edges."""
        mask = np.ones(self.graph.costs.shape, bool)
        mask.reshape(-1)[np.flatnonzero(self.usable()) if self.ids is None else self.ids] = False
        return mask

    def ends(self, edges: Array) -> tuple[Array, Array]:
        return np.divmod(edges, max(1, self.shape[1])) if self.is_dense else (self.tails[edges], self.heads[edges])

    def all_ends(self) -> tuple[Array, Array]:
        """Tails and heads, in shapes that broadcast to that of ``costs``."""
        if self.is_dense:
            return np.arange(self.shape[0])[:, None], np.arange(self.shape[1])[None, :]
        return self.tails, self.heads

    def usable(self) -> Array:
        """A new mask of the places in ``costs`` that are edges."""
        mask = np.ones(self.costs.shape, bool) if self.allowed is None else self.allowed.copy()
        if self.is_dense and self.graph.has_loops:
            np.fill_diagonal(mask, False)
        return mask

    def edge_ids(self, edges: Array) -> Array:
        return edges.astype(INT) if self.ids is None else self.ids[edges]

    def edges_with_ids(self, ids: Array) -> Array:
        """The inverse of `edge_ids`, for verifiers: raises if an id is no usable edge."""
        if self.ids is not None and np.array_equal(self.ids, ids) and self.allowed is None:
            return np.arange(len(ids))
        edges = np.asarray(ids, INT) if self.ids is None else np.searchsorted(self.ids, ids)
        known = ((edges >= 0) & (edges < self.costs.size)).all() and (self.edge_ids(edges) == ids).all()
        require(known and self.usable().flat[edges].all(), "the solution has an edge that may not be used")
        return edges

    def only(self, keep: Array) -> "Network":
        """Without the edges that the mask ``keep`` leaves out."""
        if self.is_dense:
            keep = np.broadcast_to(keep, self.costs.shape)
            return evolve(self, allowed=keep.copy() if self.allowed is None else keep & self.allowed)
        return self.part(np.flatnonzero(keep))

    def part(self, edges: Array) -> "Network":
        """As a list of just these edges, which ascend."""
        tails, heads = (ends.astype(np.int32, copy=False) for ends in self.ends(edges))
        return Network(self.graph, self.algebra, self.costs_at(edges), tails, heads, self.edge_ids(edges))

    def edges_among(self, mask: Array) -> Array:
        """The edges at the marked places, each once."""
        edges = np.flatnonzero(mask if self.allowed is None else mask & self.allowed)
        if not (self.is_dense and self.graph.has_loops):
            return edges
        tails, heads = self.ends(edges)
        return edges[tails < heads if isinstance(self.graph, Graph) else tails != heads]

    def for_pricing(self, reason: Infeasible, query: Callable[[], Query]) -> Infeasible:
        """The same error. On points, it also tells which pairs outside the candidates could help."""
        if self.graph._distances:
            reason._farkas = self.graph, query()
        return reason

    def transposed(self) -> "Network":
        """With rows and columns exchanged, for an engine only: the graph keeps no more than its labels."""
        graph = Bipartite(tail_labels=self.graph.head_labels, head_labels=self.graph.tail_labels, costs=_NO_EDGES)
        allowed = None if self.allowed is None else self.allowed.T
        return Network(graph, self.algebra, self.costs.T, self.heads, self.tails, allowed=allowed)

    def as_list(self) -> "Network":
        if not self.is_dense:
            return self
        return self.part(np.flatnonzero(np.triu(self.usable()) if isinstance(self.graph, Graph) else self.usable()))


def screen(graph: Stored, algebra: Algebra, forbidden: Array | None = None) -> Network:
    """The network on which to minimise ``algebra``. Raises an error that names any edge with a bad cost."""
    if graph._distances:
        return _on_candidates(graph, graph._distances, algebra)
    try:
        has_diagonal = graph.tails is None and graph.has_loops
        costs, unwanted = screened(algebra, graph.costs, _either(graph.absent, forbidden), has_diagonal=has_diagonal)
    except BadCost as bad:
        raise bad_cost(graph, bad) from bad.__cause__
    if graph.tails is None or graph.heads is None:
        if costs.size == 0 or (unwanted is not None and unwanted.all()):
            return Network(graph, algebra, costs.ravel()[:0])
        return Network(graph, algebra, costs, allowed=None if unwanted is None else ~unwanted)
    if graph.has_loops and (loops := graph.tails == graph.heads).any():
        unwanted = _either(unwanted, loops)
    network = Network(graph, algebra, costs, graph.tails, graph.heads)
    return network if unwanted is None else network.only(~unwanted)


def bad_cost(graph: Stored, bad: BadCost) -> CostError:
    return CostError(f"{graph.describe(bad.position)} costs {brief(item_at(graph.costs, bad.position))}: {bad.reason}")


def _on_candidates(graph: Stored, distances: Distances, algebra: Algebra) -> Network:
    ids, width = distances.listed, graph.shape[1]
    if graph.has_loops and not graph.is_undirected:
        ids = np.sort(np.r_[ids, ids % width * width + ids // width])
    tails, heads = (ends.astype(np.int32) for ends in graph.ends(ids))
    values = distances.between(tails, heads)
    try:
        costs, unwanted = screened(algebra, values, None)
    except BadCost as bad:
        cost = brief(item_at(values, bad.position))
        raise CostError(f"{graph.describe(ids[bad.position])} costs {cost}: {bad.reason}") from bad.__cause__
    network = Network(graph, algebra, costs, tails, heads, ids)
    return network if unwanted is None else network.only(~unwanted)


def _either(mask: Array | None, other: Array | None) -> Array | None:
    return other if mask is None else mask if other is None else mask | other
