"""A given total, as one more row that makes up whatever the columns do not get.

Each column then takes just its most, and the new row supplies all of that but the total. It comes last and so do its
edges, so the other rows, columns and edges keep their numbers. Where flow is passed on, it is one more node.
"""

import functools
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from attrs import evolve, frozen

from algebra import Lexicographic
from algebra._numeric import FLOAT, INT, Array, column, magnitude, unzipped
from algebra._shared import Algebra, Costs, subject, traits
from costgraph._bounds import exact_sum
from costgraph._flows import Region
from costgraph._graphs import Bipartite, DiGraph
from costgraph._potentials import COLUMNS, ROWS, NodePotentials, Potentials
from costgraph._screened import Network


@frozen
class Rest:
    """The label of the new row."""


def joined(first: Array, second: Array) -> Array:
    """As one flat column, in which no number is rounded."""
    if first.dtype == second.dtype or (first.dtype == FLOAT and second.dtype == INT and (abs(second) < 2**53).all()):
        return np.concatenate([first.ravel(), second])
    return column([*first.ravel().tolist(), *second.tolist()])


def free_cost(algebra: Algebra, costs: Array) -> Any:
    """A cost that changes no total of these. Where one edge decides, the identity may be no valid cost."""
    if len(costs) and isinstance(inner := subject(algebra), Lexicographic):
        return tuple(map(free_cost, inner.parts, unzipped(costs, len(inner.parts))))
    if not (len(costs) and Costs(algebra, costs).decided_by()):
        return algebra.identity
    candidates = costs if costs.dtype == object else costs[[costs.argmin(), costs.argmax()]]
    return functools.reduce(lambda x, y: y if algebra.combine(x, y) == x else x, candidates.tolist())


class Totalled(NamedTuple):
    region: Region  # with the new row
    edge_count: int  # of the places that were there before
    is_in_reach: bool  # whether the columns can take the total at all
    low: tuple[Array, Array]  # as they were

    @classmethod
    def of(cls, region: Region, total: int) -> "Totalled":
        """No node of the region may be unlimited."""
        network, (low, high) = region.network, (region.low[COLUMNS], region.high[COLUMNS])
        takers = np.arange(len(high)) if network.is_dense else np.flatnonzero(high > low)
        spare, rest = (high - low)[takers], exact_sum(high) - total
        lower, upper = region.lower, region.upper
        if lower.ndim or lower:
            lower = joined(np.broadcast_to(lower, network.costs.shape), np.zeros(len(takers), INT))
        if upper.ndim or region.passes_on or low.any() or upper < magnitude(spare):
            upper = joined(np.broadcast_to(upper, network.costs.shape), spare)
        wider, supply = _with_row(network, takers, region.passes_on), column([max(rest, 0)])
        if wider.is_dense and upper.ndim and not spare.all():  # the paths take no edge without room
            wider = wider.only(np.vstack([np.ones(network.shape, bool), spare > 0]))
        lower, upper = (x.reshape(wider.costs.shape) if x.ndim else x for x in (lower, upper))
        taken = joined(high, np.zeros(int(region.passes_on), INT))
        least, most = ((joined(sent[ROWS], supply), taken) for sent in (region.low, region.high))
        return cls(
            Region(wider, least, most, upper, lower, region.passes_on), network.costs.size, rest >= 0, region.low
        )

    def proof(self, proof: Any) -> Any:
        """Without the new row's price, which a verifier finds again."""
        if not isinstance(proof, Potentials):
            return proof and NodePotentials(proof.nodes[:-1])
        rows, columns, order = proof.rows[:-1], proof.columns, traits(self.region.network.algebra)
        if order.additive and rows.dtype in (INT, FLOAT):  # an idle node's price may be high, and attract other pairs
            lowered = np.maximum if order.descending else np.minimum
            rows = np.where(self.low[ROWS] == 0, lowered(rows, 0), rows)
            columns = np.where(self.low[COLUMNS] == 0, lowered(columns, -proof.rows[-1]), columns)
        return Potentials(rows, columns)


def out_of_reach(region: Region, total: int, solve: Callable[[Region, Array], Any]) -> tuple[bool, int]:
    """Whether a total that a feasible region does not allow is too large, and the nearest that it does allow.

    ``solve`` gives the `edges` and `amounts` of a region's optimum at integer costs.
    """
    wider, count, *_ = Totalled.of(region, 0)
    wider = evolve(wider, low=(joined(region.low[ROWS], np.zeros(1, INT)), wider.low[COLUMNS]))
    is_new = (np.arange(wider.network.costs.size) >= count).reshape(wider.network.costs.shape)

    def extreme(sign: int) -> int:
        best = solve(wider, sign * is_new)
        return exact_sum(region.high[COLUMNS]) - exact_sum(best.amounts[best.edges >= count])

    return (True, most) if (most := extreme(1)) < total else (False, extreme(-1))


def _with_row(network: Network, takers: Array, passes_on: bool) -> Network:
    graph, (height, width) = network.graph, network.shape
    free = column([free_cost(network.algebra, network.costs.ravel())]).repeat(len(takers))
    costs, labels = joined(network.costs, free), (*graph.tail_labels, Rest())
    if network.is_dense:
        allowed = None if network.allowed is None else np.vstack([network.allowed, np.ones(width, bool)])
        graph = Bipartite(tail_labels=labels, head_labels=graph.head_labels, costs=costs.reshape(-1, width))
        return evolve(network, graph=graph, costs=graph.costs, allowed=allowed)
    tails, heads = np.r_[network.tails, np.full(len(takers), height)], np.r_[network.heads, takers]
    tails, heads = tails.astype(np.int32), heads.astype(np.int32)
    kind, others = (DiGraph, labels) if passes_on else (Bipartite, graph.head_labels)
    graph = kind(tail_labels=labels, head_labels=others, tails=tails, heads=heads, costs=costs)
    return Network(graph, network.algebra, costs, tails, heads)
