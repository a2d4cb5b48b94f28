"""Problems in which one edge decides the cost, by search for a threshold: O(log m) solves on costs of 0 and 1."""

from collections.abc import Callable
from typing import TypeVar

import numpy as np
from attrs import evolve

from algebra._shared import INT, SUM, Array, Order
from costgraph._screened import Network

T = TypeVar("T")


def by_threshold(network: Network, solve: Callable[[Network], tuple[Array, T]]) -> tuple[Array, T]:
    """The best of the answers of ``solve``, which minimises a sum and gives the edges that it uses first.

    If the worst edge decides, the sum counts the edges beyond the threshold. If the best edge decides, it
    rewards those within it.
    """
    order, worst_decides = Order(network.pricing), network.pricing.decided_by() == "worst"

    def attempt(beyond: Array) -> tuple[Array, T]:
        return solve(evolve(network, algebra=SUM, costs=beyond.astype(INT) - (not worst_decides)))

    def better_than(edges: Array, places: Array) -> Array:
        if not len(edges):
            return places[:0] if worst_decides else places
        return places[order.below(order.nth(edges, len(edges) - 1 if worst_decides else 0)).flat[places]]

    best = attempt(np.ones(network.costs.shape, bool))
    candidates = better_than(best[0], np.flatnonzero(network.usable()))
    while len(candidates):
        beyond = order.above(order.nth(candidates, len(candidates) // 2))
        answer = attempt(beyond)
        if not (beyond.flat[answer[0]].any() if worst_decides else beyond.flat[answer[0]].all()):
            best, candidates = answer, better_than(answer[0], candidates)
        else:
            candidates = candidates[beyond.flat[candidates]]
    return best
