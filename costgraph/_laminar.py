"""Nested sets of nodes, as certificates have them."""

from collections.abc import Callable
from typing import Any

import numpy as np

from algebra._shared import Array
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
        self._parents: list[int] = np.where(later, parents, self.everything).tolist()
        self.sizes = self.count_within(np.arange(node_count))
        require((self.sizes[:-1] > 0).all(), "a set is empty")

    def count_within(self, sets: Array) -> Array:
        """For each set, how many of the given ones lie within it or are it."""
        counts = np.bincount(sets, minlength=self.everything + 1).tolist()
        for inner, outer in enumerate(self._parents):
            counts[outer] += counts[inner]
        return np.array(counts)

    def fold_around(self, values: list[Any], identity: Any, combine: Callable[[Any, Any], Any]) -> list[Any]:
        """For each set of several nodes, its value combined with those of all the sets around it."""
        totals = [identity] * (self.everything + 1)
        for inner in reversed(range(self.node_count, self.everything)):
            totals[inner] = combine(values[inner - self.node_count], totals[self._parents[inner]])
        return totals

    def smallest_around(self, ones: Array, others: Array) -> Array:
        """For each pair of distinct nodes, the smallest set that has both.

        With the nodes in an order that keeps each set together, that is the latest of the sets that join
        neighbours between the two: a range maximum, found by doubling.
        """
        position, joins = self.layout()
        low = np.minimum(position[ones], position[others]) + 1
        high = np.maximum(position[ones], position[others]) + 1
        level = np.frexp(high - low)[1] - 1
        found = np.empty(len(ones), np.int64)
        for bits in range(int(level.max(initial=-1)) + 1):
            now = np.flatnonzero(level == bits)
            found[now] = np.maximum(joins[low[now]], joins[high[now] - 2**bits])
            joins = np.maximum(joins[: -(2**bits)], joins[2**bits :])
        return found

    def layout(self) -> tuple[Array, Array]:
        """Each node's position, and for each position the smallest set that has it and the one before."""
        sizes = self.sizes.tolist()
        start, filled = [0] * len(sizes), [0] * len(sizes)
        joins = [0] * self.node_count
        for inner in reversed(range(self.everything)):
            outer = self._parents[inner]
            start[inner] = start[outer] + filled[outer]
            if filled[outer]:
                joins[start[inner]] = outer
            filled[outer] += sizes[inner]
        return np.array(start[: self.node_count], np.int64), np.array(joins, np.int64)
