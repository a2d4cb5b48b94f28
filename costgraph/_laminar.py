"""Nested sets of nodes, as certificates have them."""

import functools
from collections.abc import Callable
from typing import Any

import numpy as np

from algebra._numeric import Array
from costgraph._errors import require


class Laminar:
    """Sets 0 to n - 1 are the single nodes. ``parents[s]`` is the next set around s, a later one, or -1.

    One more set, `everything`, is put around them all.
    """

    def __init__(self, parents: Array, node_count: int) -> None:
        self.node_count = node_count
        self.everything = len(parents)
        inner = np.arange(len(parents))
        later = (parents > inner) & (parents >= node_count) & (parents < len(parents))
        require(len(parents) >= node_count and (later | (parents == -1)).all(), "the sets are not nested")
        self._parents = np.where(later, parents, self.everything)
        self._nested = list(
            enumerate(self._parents[node_count:].tolist(), node_count)
        )  # each set of several, and its parent
        self.sizes = self.count_within(np.arange(node_count))
        require((self.sizes[:-1] > 0).all(), "a set is empty")

    def count_within(self, sets: Array) -> Array:
        """For each set, how many of the given ones lie within it or are it."""
        singles, total = sets[sets < self.node_count], self.everything + 1
        counts = np.bincount(np.r_[sets, self._parents[singles]], minlength=total).tolist()
        for inner, outer in self._nested:
            counts[outer] += counts[inner]
        return np.array(counts)

    def fold_around(self, values: list[Any], identity: Any, combine: Callable[[Any, Any], Any]) -> list[Any]:
        """For each set of several nodes, its value combined with those of all the sets around it.

        The identity is combined with nothing, since as a float it would round exact values.
        """
        totals = [identity] * (self.everything + 1)
        for inner, outer in reversed(self._nested):
            value = values[inner - self.node_count]
            totals[inner] = value if outer == self.everything else combine(value, totals[outer])
        return totals

    def smallest_around(self, ones: Array, others: Array) -> Array:
        """For each pair of distinct nodes, the smallest set that has both.

        With the nodes in an order that keeps each set together, that is the latest of the sets that join
        neighbours between the two: a range maximum, found by doubling.
        """
        position, joins = self.layout
        low = np.minimum(position[ones], position[others]) + 1
        high = np.maximum(position[ones], position[others]) + 1
        level = np.frexp(high - low)[1] - 1
        found = np.empty(len(ones), np.int64)
        for bits in range(int(level.max(initial=-1)) + 1):
            now = np.flatnonzero(level == bits)
            found[now] = np.maximum(joins[low[now]], joins[high[now] - 2**bits])
            joins = np.maximum(joins[: -(2**bits)], joins[2**bits :])
        return found

    @functools.cached_property
    def layout(self) -> tuple[Array, Array]:
        """Each node's position, and for each position the smallest set that has it and the one before.

        Within a set, its own nodes come first, and then the sets that it holds.
        """
        homes = self._parents[: self.node_count]
        own = np.bincount(homes, minlength=self.everything + 1)
        sizes, filled, start = self.sizes.tolist(), own.tolist(), [0] * len(own)
        for inner, outer in reversed(self._nested):
            start[inner] = start[outer] + filled[outer]
            filled[outer] += sizes[inner]
        starts, order = np.array(start), homes.argsort(kind="stable")
        positions = np.empty(self.node_count, np.int64)
        positions[order] = np.arange(self.node_count) + (starts - own.cumsum() + own)[homes[order]]
        places, joins = np.r_[positions, starts[self.node_count : -1]], np.zeros(self.node_count, np.int64)
        follows = places > starts[self._parents]
        joins[places[follows]] = self._parents[follows]
        return positions, joins
