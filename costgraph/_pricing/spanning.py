"""Candidates that hold a best spanning tree, and with it a best forest or branching of any size, under any algebra.

They do if each other pair is no better than the worst pair on the best path of candidates between its points. A pair
that has left the tree is the worst on a cycle, so it is never wanted again, and only the tree is kept.
"""

import functools

import numpy as np

from algebra._numeric import INT, Array
from algebra._shared import SUM, Algebra, Costs, directed, traits
from costgraph._errors import require
from costgraph._laminar import Laminar
from costgraph._points.distances import NO_PAIRS, Distances
from costgraph._points.pricing import Prices, violating
from costgraph._pricing.loop import Pricer, generate_columns
from costgraph._pricing.points import with_neighbours

_NEIGHBOURS = 4  # of each point, among the first candidates


def spanning_candidates(distances: Distances, algebra: Algebra) -> Distances:
    sign = traits(algebra).sign
    distances = with_neighbours(distances, sign, np.full(distances.shape[0], _NEIGHBOURS))

    def solve(more: Array) -> tuple[Distances, Pricer]:
        nonlocal distances
        tree, prices = _kruskal(distances.adding(more), sign)
        distances = distances.changed(candidates=tree)
        return distances, functools.partial(_shortcuts, distances, sign, prices)

    return generate_columns(solve, NO_PAIRS)


def check_spanning(distances: Distances | None, algebra: Algebra) -> None:
    if distances is not None:
        sign = traits(algebra).sign
        tree, prices = _kruskal(distances, sign)
        require(len(tree) == distances.shape[0] - 1, "the pairs that were examined do not join all points")
        require(not len(_shortcuts(distances, sign, prices, None)), "a pair that was not examined gives a better tree")


def _shortcuts(distances: Distances, sign: int, prices: Prices, count: int | None) -> Array:
    costs = distances.take(distances.listed)
    return violating(distances, Costs(directed(SUM, sign < 0), costs), costs, prices, count, exact=True)


def _kruskal(distances: Distances, sign: int) -> tuple[Array, Prices]:
    """Join the points by the best pairs first. Each union is a set, within which a pair must be no better than it."""
    size, ids, costs = distances.shape[0], distances.listed, distances.take(distances.listed)
    order = (sign * costs).argsort(kind="stable")
    tops, parents, joining = list(range(size)), [-1] * size, []
    for place, one, other in zip(order.tolist(), *(ends.tolist() for ends in np.divmod(ids[order], size))):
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
    return np.sort(ids[joining]), Prices(nothing, nothing, 1, (Laminar(np.array(parents, INT), size), -heights))
