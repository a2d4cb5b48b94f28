"""A limit on what passes through a node, as the limit of an edge from the node's entrance to its exit.

The caller's nodes and edges keep their numbers, and each limited node is its own entrance. The exits and the edges to
them come last. A supply starts at the exit and a demand ends at the entrance, so neither passes through.
"""

from collections.abc import Callable, Hashable, Iterable
from typing import Any

import numpy as np
from attrs import frozen

from _edmonds_pickles import Form
from algebra._numeric import INT, Array, column
from algebra._shared import SUM
from costgraph import DiGraph
from costgraph._shared import UNLIMITED, brief, free_cost, joined, sums_by
from transport._models.choice import curve_of
from transport._request import Bounds, Request


@frozen(repr=False)
class Exit:
    """The label of a node's exit, which reads as the node's own."""

    node: Hashable

    def __repr__(self) -> str:
        return brief(self.node)


def own_label(label: Hashable) -> Hashable:
    return label.node if isinstance(label, Exit) else label


def own_labels(labels: Iterable[Hashable]) -> list[Hashable]:
    """Each of the caller's nodes once."""
    return list(dict.fromkeys(map(own_label, labels)))


class Split:
    def __init__(self, request: Request, throughput: Form) -> None:
        self.whole, self.throughput = request, throughput
        self.nodes = np.flatnonzero(throughput["most"] != UNLIMITED)
        self.supplies = np.asarray(request.bounds.most_taken[self.nodes] == 0)
        self.edge_count = request.graph.costs.size

    def request(self) -> Request:
        whole, graph, nodes = self.whole, self.whole.graph, self.nodes
        network = whole.network()
        if "a" in whole.model:
            network = curve_of(network, whole.algebra, whole.model)[0]
        unusable, exits = network.unusable_ids().ravel(), np.arange(graph.shape[0])
        exits[nodes] = graph.shape[0] + np.arange(len(nodes))
        tails, heads = graph.ends(np.arange(self.edge_count))
        labels = (*graph.tail_labels, *(Exit(graph.tail_labels[node]) for node in nodes.tolist()))
        free = column([free_cost(SUM if whole.model else whole.algebra, network.costs)] * len(nodes))
        split: DiGraph = DiGraph(
            tail_labels=labels,
            head_labels=labels,
            tails=np.r_[exits[tails], nodes].astype(np.int32),
            heads=np.r_[heads, exits[nodes]].astype(np.int32),
            costs=joined(graph.costs, free),
            absent=np.r_[unusable, np.zeros(len(nodes), bool)],
        )
        bounds = whole.bounds
        if bounds.lower.ndim == 0:  # which is for the usable edges only
            bounds = bounds._replace(lower=np.where(unusable, 0, bounds.lower).reshape(graph.costs.shape))
        return whole._replace(
            graph=split,
            bounds=self._spread(bounds, self.throughput["most"]),
            epsilons=Bounds(
                *(x if x.any() else 0.0 for x in self._spread(whole.epsilons, self.throughput["epsilons"]))
            ),
            model=with_free_edges(whole.model, len(nodes), whole.algebra.identity, lambda _, x: isinstance(x, Exit)),
            throughput=None,
        )

    def _spread(self, bounds: Bounds[Any], through: Any) -> Bounds[Array]:
        graph, nodes, found = self.whole.graph, self.nodes, []
        for bound in bounds[:4]:
            values = np.array(np.broadcast_to(bound, graph.shape[0]))
            at_exits = np.where(self.supplies, values[nodes], 0)
            values[nodes[self.supplies]] = 0
            found.append(joined(values, at_exits))
        lower, upper = (np.broadcast_to(bound, graph.costs.shape) for bound in bounds[4:])
        most = np.broadcast_to(through, graph.shape[0])[nodes]
        return Bounds(*found, joined(lower, np.zeros(len(nodes), lower.dtype)), joined(upper, most))  # type: ignore[call-arg]

    def gathered(self, bounds: Bounds[Array]) -> Bounds[Array]:
        """Bounds of the split network, for the caller's nodes and edges."""
        graph, found = self.whole.graph, []
        for bound in bounds[:4]:
            found.append(bound[: graph.shape[0]].copy())
            found[-1][self.nodes] += bound[graph.shape[0] :]
        return Bounds(*found, *(bound[: self.edge_count].reshape(graph.costs.shape) for bound in bounds[4:]))

    def carried(self, ids: Array, counts: Array) -> tuple[Array, Array]:
        """A flow on the caller's edges, with what then passes through each limited node."""
        graph = self.whole.graph
        passing = np.minimum(*(sums_by(ends, counts, graph.shape[0]) for ends in graph.ends(ids)))[self.nodes]
        used = np.flatnonzero(passing)
        return np.r_[ids, self.edge_count + used], column(joined(counts, passing[used]))


def with_free_edges(model: Form, count: int, nothing: Any, is_new: Callable[[Hashable, Hashable], bool]) -> Form:
    """A model of convex costs, with so many more edges that cost nothing."""
    if "a" in model:
        return {"a": joined(model["a"], np.zeros(count, INT))}
    if "slopes" in model:
        points, width = model["breakpoints"], model["slopes"].shape[1]
        return {
            "slopes": joined(model["slopes"], column([nothing] * (count * width))).reshape(-1, width),
            "breakpoints": np.concatenate([points, points[[0] * count]]) if len(points) > 1 else points,
        }
    if not model.get("function"):
        return model

    def function(tail: Hashable, head: Hashable, amount: Any) -> Any:
        return nothing if is_new(tail, head) else model["function"](own_label(tail), head, amount)

    return {"function": function}
