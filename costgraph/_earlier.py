"""What an earlier result says about a changed problem: its prices and its edges, matched by label.

Nothing here affects an optimum, only the time. So prices are floats, and may be those of any costs at all.
"""

from collections.abc import Hashable, Sequence
from typing import NamedTuple

import numpy as np

from algebra._numeric import FLOAT, INT, Array
from algebra._shared import Algebra, traits
from costgraph._errors import ArgumentError, brief
from costgraph._points.query import SCATTER
from costgraph._potentials import NodePotentials, Potentials
from costgraph._solution import Solution
from costgraph._storage import Stored

_PROBES = 48  # edges, by which prices are judged
_THIN = 8
_NEAR = 600  # an edge is near the best of its node if it is among the first in so many


class Earlier(NamedTuple):
    """In the new graph's node numbers. An edge that was used cost the sum of its ends' prices, unless it was full."""

    rows: Array  # prices in the sign of the costs, or NaN for a node that is new
    columns: Array
    tails: Array  # of the edges that were used, and whose ends remain
    heads: Array
    amounts: Array  # in the earlier result's quanta

    def suits(self, graph: Stored, sign: int) -> bool:
        """For a matrix or points: whether most edges are still near the best for their node of the longer side."""
        if 2 * len(self.tails) < min(graph.shape):
            return False
        (height, width), probes = graph.shape, np.arange(_PROBES) * SCATTER % len(self.tails)
        tails, heads, others = self.tails[probes, None], self.heads[probes, None], np.arange(min(height, width))
        ids, prices, own = (
            (tails * width + others, self.columns, heads)
            if height >= width
            else (others * width + heads, self.rows, tails)
        )
        if (costs := floats(graph.costs.take(ids.ravel()))) is None:
            return False
        with np.errstate(all="ignore"):
            reduced = sign * (costs.reshape(ids.shape) - prices)
        if graph.absent is not None:
            reduced[graph.absent.take(ids)] = np.inf
        mine = np.take_along_axis(reduced, own, 1)
        if len(self.tails) > height + width:  # then some were full, and those may be ahead
            reduced[np.isin(ids, self.tails * width + self.heads)] = np.inf
        ahead = 0 if is_thin(graph.shape) else 2 + len(others) // _NEAR
        is_near = ((reduced < mine).sum(axis=1) <= ahead) & np.isfinite(mine[:, 0])
        return bool(3 * is_near.sum() >= 2 * _PROBES)

    def prices(self, side: int) -> Array:
        """Of the rows or of the columns, of which some are known. A new node gets the middle one."""
        prices = (self.rows, self.columns)[side]
        return np.where(np.isfinite(prices), prices, np.median(prices[np.isfinite(prices)]))

    def in_order(self, orders: tuple[Array, Array], places: tuple[Array, Array]) -> "Earlier":
        """For the rows and the columns in these orders, in which each has that place."""
        ends = places[0][self.tails], places[1][self.heads]
        return Earlier(self.rows[orders[0]], self.columns[orders[1]], *ends, self.amounts)


def is_thin(shape: tuple[int, int]) -> bool:
    """Whether nearly every node of the longer side has just one edge in an optimum."""
    return max(shape) >= _THIN * min(shape)


def check_start(start: object) -> None:
    if start is not None and not isinstance(start, Solution):
        raise ArgumentError(f"start must be an earlier result, not {brief(start)}")


def earlier(start: object, graph: Stored, algebra: Algebra) -> Earlier | None:
    """None unless both problems are sums of numbers, on the same kind of graph, and the result holds its prices."""
    check_start(start)
    if not (isinstance(start, Solution) and traits(algebra).additive):
        return None
    old, proof = start._graph, start._proof
    if isinstance(proof, NodePotentials) and graph.has_loops and (nodes := floats(proof.nodes)) is not None:
        prices: list[Array | None] = [-nodes, nodes]
    elif isinstance(proof, Potentials) and not (graph.has_loops or old.has_loops):
        prices = [floats(proof.rows), floats(proof.columns)]
    else:
        return None
    if graph._distances and old._distances:
        graph._distances.sides.take_trees(old._distances.sides)
    rows = _renumbered(old.tail_labels, graph.tail_labels)
    columns = rows if graph.has_loops else _renumbered(old.head_labels, graph.head_labels)
    spread = []
    for numbers, values, count in zip((rows, columns), prices, graph.shape):
        if values is None or len(values) < len(numbers):
            return None
        spread.append(np.full(count + 1, np.nan))  # the last place takes those of the nodes that are gone
        spread[-1][numbers] = values[: len(numbers)]
    tails, heads = (numbers[ends] for numbers, ends in zip((rows, columns), old.ends(start.edge_ids)))
    kept, amounts = (tails >= 0) & (heads >= 0), start._witnessed
    amounts = np.ones(len(kept), INT) if amounts is None else amounts
    return Earlier(spread[0][:-1], spread[1][:-1], tails[kept], heads[kept], amounts[kept])


def floats(values: Array) -> Array | None:
    """None unless they are real numbers within the range of floats."""
    try:
        return None if values.dtype.names else values.astype(FLOAT, copy=False)
    except (TypeError, ValueError, OverflowError):
        return None


def _renumbered(old: Sequence[Hashable], new: Sequence[Hashable]) -> Array:
    """For each old label, its number among the new ones, or -1."""
    if old == new:
        return np.arange(len(old))
    numbers = {label: number for number, label in enumerate(new)}
    return np.array([numbers.get(label, -1) for label in old], INT)
