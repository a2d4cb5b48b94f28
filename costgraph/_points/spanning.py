"""A pool that holds a best spanning tree, and with it a best forest or branching of any size, under any algebra.

It does if each other pair is no better than the worst pair on the best path between its points within the pool.
"""

import numpy as np

from algebra._numeric import INT, Array
from algebra._shared import SUM, Algebra, Costs, directed, traits
from costgraph._errors import require
from costgraph._laminar import Laminar
from costgraph._points.distances import Distances
from costgraph._points.pricing import Prices, nearest, violating

_NEIGHBOURS = 4


def spanning_candidates(distances: Distances, algebra: Algebra) -> Distances:
    sign, order = traits(algebra).sign, distances.sides.tree(0).order
    wanted = np.r_[nearest(distances, sign, np.full(len(order), _NEIGHBOURS)), distances.ids(order[:-1], order[1:])]
    tree = wanted[:0]
    while len(wanted):
        tree, prices = _merged(distances, np.unique(np.r_[tree, wanted]), sign)
        distances = distances.changed(candidates=tree)
        wanted = _shortcuts(distances, sign, prices, _NEIGHBOURS)
    return distances


def check_spanning(distances: Distances | None, algebra: Algebra) -> None:
    if distances is not None:
        assert distances.candidates is not None
        sign = traits(algebra).sign
        tree, prices = _merged(distances, distances.candidates, sign)
        require(len(tree) == distances.shape[0] - 1, "the pairs that were examined do not join all points")
        require(not len(_shortcuts(distances, sign, prices, None)), "a pair that was not examined gives a better tree")


def _shortcuts(distances: Distances, sign: int, prices: Prices, count: int | None) -> Array:
    assert distances.candidates is not None
    costs = distances.take(distances.candidates)
    return violating(distances, Costs(directed(SUM, sign < 0), costs), costs, prices, count, exact=True)


def _merged(distances: Distances, pool: Array, sign: int) -> tuple[Array, Prices]:
    """Join the points by the best pairs first. Each union is a set, within which a pair must be no better than it."""
    size, costs = distances.shape[0], distances.take(pool)
    order = (sign * costs).argsort(kind="stable")
    tops, parents, joining = list(range(size)), [-1] * size, []
    for place, one, other in zip(order.tolist(), *(ends.tolist() for ends in np.divmod(pool[order], size))):
        while tops[one] != one:
            tops[one] = one = tops[tops[one]]
        while tops[other] != other:
            tops[other] = other = tops[tops[other]]
        if one != other:
            tops[one] = tops[other] = parents[one] = parents[other] = len(tops)
            tops.append(len(tops))
            parents.append(-1)
            joining.append(place)
    nothing = np.zeros(size, costs.dtype)
    heights = np.r_[nothing, costs[joining], costs[joining[-1:]]]
    return np.sort(pool[joining]), Prices(nothing, nothing, 1, (Laminar(np.array(parents, INT), size), -heights))
