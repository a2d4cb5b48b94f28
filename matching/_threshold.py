"""`Max` and `Min` by search for a threshold: O(log m) solves under `Sum`, on costs of 0 and 1."""

from collections.abc import Callable
from typing import TypeVar

import numpy as np
from attrs import evolve

from algebra import Max, Min
from algebra._columns import Array
from algebra._composite import unreversed
from algebra._protocols import Algebra
from costgraph._network import Network

T = TypeVar("T")


def has_threshold(algebra: Algebra) -> bool:
    return type(unreversed(algebra)[0]) in (Max, Min)


def by_threshold(network: Network, algebra: Algebra, solve: Callable[[Network], tuple[Array, T]]) -> tuple[Array, T]:
    """The best of the answers of ``solve``, which minimises a sum and gives the edges that it uses first.

    If the worst edge decides, the sum counts the edges beyond the threshold. If the best edge decides, it
    rewards those within it.
    """
    base, flipped = unreversed(algebra)
    worst_decides = isinstance(base, Max) != flipped
    values, ranks = np.unique(network.costs, return_inverse=True)
    ranks = (len(values) - 1 - ranks if flipped else ranks).reshape(network.costs.shape)

    def attempt(threshold: int) -> tuple[int, tuple[Array, T]]:
        beyond = (ranks > threshold).astype(np.int64)
        answer = solve(evolve(network, costs=beyond if worst_decides else beyond - 1))
        used = ranks.flat[answer[0]]
        return int(used.max(initial=-1) if worst_decides else used.min(initial=len(values))), answer

    lowest = -1 if worst_decides else 0  # no answer's rank is below this
    reached, best = attempt(lowest)
    lowest += 1
    while lowest < reached:
        threshold = (lowest + reached - 1) // 2
        rank, answer = attempt(threshold)
        if rank > threshold:
            lowest = threshold + 1
        if rank < reached:
            reached, best = rank, answer
    return best
