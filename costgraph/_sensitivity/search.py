"""Dijkstra's search on reduced costs, for a batch of questions at a time."""

from typing import Any, NamedTuple

import numpy as np

from algebra._numeric import INT, Array, column
from algebra._shared import Algebra, Costs, Tier, solve_in_tier
from costgraph._queue import EventQueue

NO_LINK, EVERY_NODE = -1, -1


class Arcs(NamedTuple):
    """The two arcs that undo each other belong to one *link*."""

    tails: Array
    heads: Array
    links: Array
    costs: Array


class Distances(NamedTuple):
    is_reached: Array
    lengths: Array  # the identity where there is no path


class Dijkstra:
    """A search ends at its target. One for `EVERY_NODE` answers for each of them, and is alone in its batch."""

    def __init__(self, tier: Tier, paths: "ShortestPaths", questions: Array, answer_count: int) -> None:
        count = len(paths.starts) - 1
        self.algebra, self.reader, self.costs, self.watch = (
            tier.algebra,
            tier.reader,
            tier.costs,
            tier.watch("shortest paths", len(questions) // 3),
        )
        self.starts, self.heads, self.links = map(tier.vector, (paths.starts, paths.heads, paths.links))
        self.questions = tier.vector(questions)  # a source, a target and a link to avoid, for each
        self.queue = EventQueue(tier, count)
        self.distance, self.seen = tier.values(count), tier.indices(count, -1)  # by which search
        self.lengths, self.is_reached = tier.values(answer_count), tier.indices(answer_count, 0)
        self.zero = tier.values(1)
        self.zero[0] = tier.identity

    def run(self) -> None:
        for answer in range(len(self.lengths)):
            self.lengths[answer] = self.zero[0]
        for search in range(len(self.questions) // 3):
            source, target = self.questions[3 * search], self.questions[3 * search + 1]
            self.queue.clear()
            self.reach(search, source, self.zero[0])
            while self.queue.size > 0:
                node = self.queue.pop()
                if target == EVERY_NODE:
                    self.lengths[node], self.is_reached[node] = self.distance[node], 1
                elif self.seen[target] == search and not self.algebra.less(self.distance[node], self.distance[target]):
                    self.lengths[search], self.is_reached[search] = self.distance[target], 1
                    break
                self.scan(search, node, self.questions[3 * search + 2])

    def scan(self, search: int, node: int, avoided: int) -> None:
        start, stop, so_far = self.starts[node], self.starts[node + 1], self.distance[node]
        self.watch.spend(1 + stop - start)
        for arc in range(start, stop):
            head, length = self.heads[arc], self.algebra.combine(so_far, self.reader.value(self.costs[arc]))
            is_shorter = self.seen[head] != search or self.algebra.less(length, self.distance[head])
            if is_shorter and self.links[arc] != avoided:
                self.reach(search, head, length)

    def reach(self, search: int, node: int, length: Any) -> None:
        self.seen[node], self.distance[node] = search, length
        self.queue.schedule(node, length, False)


class ShortestPaths:
    """On arcs of which none costs less than nothing."""

    def __init__(self, node_count: int, arcs: Arcs, group: Algebra) -> None:
        order = arcs.tails.argsort(kind="stable")
        self.starts = np.r_[0, np.bincount(arcs.tails, minlength=node_count).cumsum()]
        self.heads, self.links = (x[order].astype(INT, copy=False) for x in (arcs.heads, arcs.links))
        costs = arcs.costs[order] if len(order) else column([group.identity])
        self.encoding = Costs(group, costs).lifted(as_group=True).encode(node_count + 1)

    def between(self, questions: Array) -> Distances:
        """Each row has a source, a target and a link to avoid."""
        return self._run(questions.astype(INT).ravel(), len(questions))

    def from_node(self, source: int) -> Distances:
        return self._run(np.array([source, EVERY_NODE, NO_LINK], INT), len(self.starts) - 1)

    def _run(self, questions: Array, answer_count: int) -> Distances:
        def run(tier: Tier) -> Distances:
            search = Dijkstra(tier, self, questions, answer_count)
            tier.run(search.run)
            return Distances(tier.array(search.is_reached) > 0, self.encoding.restore(tier.value_array(search.lengths)))

        return solve_in_tier(self.encoding, "residual paths", len(self.heads) * len(questions) // 3, run)
