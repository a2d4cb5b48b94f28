"""The paths and cycles of a flow, in the caller's labels and amounts."""

import functools
from collections.abc import Iterator, Sequence
from itertools import repeat
from typing import TYPE_CHECKING, Any, Generic, NamedTuple

import numpy as np

from algebra._numeric import Array, Measure, column
from algebra._shared import Algebra, total
from costgraph._shared import C, L, brief, labelled, sums_by
from transport._walk import Walk, walked

if TYPE_CHECKING:
    from transport._read import Flow


class Carriers(NamedTuple):
    """The edges that carry something, in the direction of the flow."""

    labels: Sequence[Any]
    ids: Array
    tails: Array
    heads: Array
    priced: tuple[Algebra, Array] | None = None  # what a unit costs on each


class Path(Generic[L, C]):
    """An `amount` that goes along a simple path, or round a cycle. The other members are found on first use."""

    def __init__(self, amount: Any, carriers: Carriers, walk: Walk, step: int) -> None:
        self.amount, self._carriers, self._walk, self._step = amount, carriers, walk, step

    @functools.cached_property
    def _route(self) -> Array:
        return self._walk.route(self._step)

    @functools.cached_property
    def nodes(self) -> tuple[L, ...]:
        """In order. A cycle ends where it starts."""
        labels, _, tails, heads, _ = self._carriers
        return tuple(labelled(labels, np.append(tails[self._route[0]], heads[self._route])))

    @functools.cached_property
    def edge_ids(self) -> tuple[int, ...]:
        """The positions in the graph of the edges between the `nodes`, which tell parallel edges apart."""
        return tuple(self._carriers.ids[self._route].tolist())

    @functools.cached_property
    def unit_cost(self) -> C | None:
        """The algebra's fold of the edges' costs. None under convex costs, and in a maximum flow."""
        priced = self._carriers.priced
        return None if priced is None else total(priced[0], column(priced[1][self._route]))

    def __getstate__(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in ("nodes", "amount", "unit_cost", "edge_ids")}

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Path) and self.__getstate__() == other.__getstate__()

    def __hash__(self) -> int:
        return hash((self.edge_ids, self.amount))

    def __repr__(self) -> str:
        nodes = [*map(brief, self.nodes)]
        nodes[4:-4] = ["..."] if len(nodes) > 9 else nodes[4:-4]
        cost = "" if self.unit_cost is None else f", unit cost {brief(self.unit_cost)}"
        return f"<Path: {' -> '.join(nodes)}, amount {brief(self.amount)}{cost}>"


def balances_of(tails: Array, heads: Array, counts: Array, node_count: int) -> Array:
    return np.asarray(sums_by(tails, counts, node_count) - sums_by(heads, counts, node_count))


def routes(tails: Array, heads: Array, counts: Array, node_count: int) -> Iterator[Array]:
    """The edges of each path and cycle."""
    walk = walked(tails, heads, counts, balances_of(tails, heads, counts, node_count))
    return (walk.route(step) for step in walk.lasts.tolist())


def decomposed(
    carriers: Carriers, counts: Array, balances: Array, measure: Measure, speck: int = 0
) -> tuple[Path, ...]:
    """Without the paths of at most ``speck`` units."""
    walk = walked(carriers.tails, carriers.heads, counts, balances)
    kept = walk.amounts > speck
    amounts = measure.amounts(walk.amounts[kept]).tolist() if kept.any() else []
    return tuple(map(Path, amounts, repeat(carriers), repeat(walk), walk.lasts[kept].tolist()))


def paths_of(flow: "Flow[L, C]") -> tuple[Path[L, C], ...]:
    """It works on the solver's whole quanta, so no rounding leaves a speck behind."""
    graph, ids, counts = flow._graph, flow.edge_ids, flow._whole
    tails, heads = graph.ends(ids)
    priced = (flow._algebra, graph.costs.take(ids)) if flow.is_linear else None
    balances = balances_of(tails, heads, counts, graph.shape[0])
    return decomposed(Carriers(graph.tail_labels, ids, tails, heads, priced), counts, balances, flow._measure)
