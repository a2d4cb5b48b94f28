"""A graph as a solver sees it: node numbers, usable edges and checked costs."""

import numpy as np
from attrs import evolve, frozen

from algebra._columns import FLOAT, INT, Array, column, item_at, magnitude
from algebra._protocols import Algebra
from algebra._screening import BadCost, check_costs, forbidden_costs, without
from costgraph._errors import CostError, brief, require
from costgraph._graphs import Graph
from costgraph._storage import Stored

_NO_EDGES: Array = np.empty(0, np.int32)


@frozen(eq=False)
class Network:
    """Engines number its edges by their flat position in ``costs``.

    A list holds usable edges only, and no loop. In a matrix every cell is safe to read, and is an edge if
    ``allowed`` does not say otherwise and it is no loop.
    """

    graph: Stored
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
        edges = np.asarray(ids, INT) if self.ids is None else np.searchsorted(self.ids, ids)
        known = ((edges >= 0) & (edges < self.costs.size)).all() and (self.edge_ids(edges) == ids).all()
        require(known and self.usable().flat[edges].all(), "the solution has an edge that may not be used")
        return edges

    def only(self, keep: Array) -> "Network":
        """Without the edges that the mask ``keep`` leaves out."""
        if self.is_dense:
            keep = np.broadcast_to(keep, self.costs.shape)
            return evolve(self, allowed=keep.copy() if self.allowed is None else keep & self.allowed)
        edges = np.flatnonzero(keep)
        return Network(self.graph, self.costs[edges], *self.ends(edges), self.edge_ids(edges))

    def transposed(self) -> "Network":
        """With rows and columns exchanged, for an engine only: the graph keeps no more than its labels."""
        graph = Stored(tail_labels=self.graph.head_labels, head_labels=self.graph.tail_labels, costs=_NO_EDGES)
        return Network(
            graph, self.costs.T, self.heads, self.tails, allowed=None if self.allowed is None else self.allowed.T
        )

    def as_list(self) -> "Network":
        if not self.is_dense:
            return self
        edges = np.flatnonzero(np.triu(self.usable()) if isinstance(self.graph, Graph) else self.usable())
        tails, heads = (ends.astype(np.int32) for ends in self.ends(edges))
        return Network(self.graph, self.costs.flat[edges], tails, heads, edges)


def screen(graph: Stored, algebra: Algebra) -> Network:
    """The network on which to minimise ``algebra``. Raises an error that names any edge with a bad cost."""
    costs, unwanted = graph.costs, graph.absent
    if graph.tails is None and graph.has_loops and not _has_tame_diagonal(costs, algebra):
        unwanted = _either(unwanted, np.eye(len(costs), dtype=bool))
    try:
        costs, unwanted = _checked(algebra, costs, unwanted)
    except BadCost as bad:
        edge = bad.position
        if unwanted is not None and unwanted.flat[edge]:  # a stand-in for the first real cost
            edge = int(unwanted.argmin())
        cost = brief(item_at(graph.costs, edge))
        raise CostError(f"{graph.describe(edge)} costs {cost}: {bad.reason}") from bad.__cause__
    if graph.tails is None or graph.heads is None:
        if costs.size == 0 or (unwanted is not None and unwanted.all()):
            return Network(graph, costs.ravel()[:0])
        return Network(graph, costs, allowed=None if unwanted is None else ~unwanted)
    if graph.has_loops and (loops := graph.tails == graph.heads).any():
        unwanted = _either(unwanted, loops)
    network = Network(graph, costs, graph.tails, graph.heads)
    return network if unwanted is None else network.only(~unwanted)


def _checked(algebra: Algebra, costs: Array, unwanted: Array | None) -> tuple[Array, Array | None]:
    if costs.size == 0 or (unwanted is not None and unwanted.all()):
        return costs, unwanted
    if unwanted is not None:
        costs = without(costs, unwanted)
    if (forbidden := forbidden_costs(algebra, costs)) is not None:
        unwanted = _either(unwanted, forbidden)
        if unwanted.all():
            return costs, unwanted
        costs = without(costs, unwanted)
    try:
        check_costs(algebra, costs)
    except BadCost as bad:
        if unwanted is not None and unwanted.flat[bad.position]:
            bad.position = int(unwanted.argmin())
        raise
    return costs, unwanted


def _has_tame_diagonal(costs: Array, algebra: Algebra) -> bool:
    """Whether the diagonal can stay where it is, unread, which saves a copy of the matrix."""
    if costs.dtype not in (INT, FLOAT) or not magnitude(costs.diagonal()) < 2**32:
        return False
    try:
        check_costs(algebra, column(costs.diagonal()))
    except BadCost:
        return False
    return True


def _either(mask: Array | None, other: Array) -> Array:
    return other if mask is None else mask | other
