"""Column generation for sums and bottlenecks on points, where a search prices the pairs."""

import functools
import itertools
import math
from collections.abc import Callable
from typing import TypeAlias, TypeVar

import numpy as np
from attrs import evolve

from algebra._numeric import FLOAT, Array, magnitude, tolerance
from algebra._shared import SUM, Algebra, directed, traits
from costgraph._errors import Infeasible, VerificationError
from costgraph._points.distances import BLOCK_CELLS, NO_PAIRS, Distances
from costgraph._points.pricing import Prices, WarmStart, pairs
from costgraph._points.products import near_matrix
from costgraph._points.query import ROUNDING, Query
from costgraph._pricing.loop import Pricer, generate_columns
from costgraph._solution import Solution
from costgraph._storage import Stored
from costgraph._witness import Witness

S = TypeVar("S", bound=Solution)
G = TypeVar("G", bound=Stored)
Restricted: TypeAlias = Callable[[Stored, Algebra, WarmStart | None], S]
"""Solves on a graph's candidates, or on more. If the graph has none yet, it chooses the first."""

_RUN, _DISTRICT = 32, 256  # points, in tree order, that share a margin, and that count as near each other
_MARGIN = 0.4  # within which a pair is promising, as a share of its run's width
_MOST_PROMISING = 8  # pairs for each point


def with_pairs(graph: G, ids: Array) -> G:
    return graph._on(graph._points.adding(ids))


def with_neighbours(distances: Distances, sign: int, counts: Array, prices: Array | None = None) -> Distances:
    """In one set: at least so many of each point's best pairs, at these prices, and a path that joins all points."""
    query = Query(np.full(len(counts), np.inf), np.zeros(len(counts)) if prices is None else prices, sign)
    order = distances.sides.tree(0).order
    classes = np.frexp(counts[order])[1]  # so that a few large counts take no room for all
    groups = (order[classes == size] for size in np.unique(classes))
    best = [pairs(distances, query, int(counts[rows].max()), rows) for rows in groups]
    return distances.adding(np.concatenate([*best, distances.ids(order[:-1], order[1:])]))


def on_points(graph: Stored, algebra: Algebra, warm_start: WarmStart | None, restricted: Restricted[S]) -> S:
    """The optimum over all pairs. On two sets, each solve of a sum gets the prices of the one before."""
    if not traits(algebra).additive:
        return _bottleneck(graph, algebra, warm_start, restricted)
    if graph._points.is_one_product:
        matrix = near_matrix(graph._points, traits(algebra).sign)
        best = restricted(evolve(graph, costs=matrix), algebra, None)
        graph = with_pairs(graph, best.edge_ids)
        if _holds_for_true_costs(best, matrix, graph._points):
            return evolve(best, graph=graph, proof=best._certificate, **best._charges(graph, algebra))
    return _best_sum(graph, algebra, warm_start, restricted)


def _holds_for_true_costs(best: Solution, matrix: Array, distances: Distances) -> bool:
    """Of the proof on a matrix that errs towards better. Only the pairs in use, the candidates, need measuring."""
    sign, ids = traits(best._algebra).sign, distances.listed
    try:
        rows, columns = best._prices(best._certificate).as_warm_start(sign)
    except VerificationError:  # a matrix may have a cut that marks no whole side
        return False
    (tails, heads), costs = best._graph.ends(ids), distances.take(ids).astype(FLOAT)
    paid = np.append(costs, [float(x) for x in [best._request.get("limit")] if x is not None])
    slack = 0.25 if distances.is_whole else min(tolerance(paid, costs), tolerance(paid, paid)) / 2
    slack -= ROUNDING * (magnitude(rows) + magnitude(columns))
    excess, band = [sign * costs - rows[tails] - columns[heads]], 1 + BLOCK_CELLS // len(columns)
    for top in range(0, len(rows), band):
        part, own = matrix[top : top + band], slice(*tails.searchsorted([top, top + band]))
        reduced = np.subtract(part, columns) if sign > 0 else np.subtract(-columns, part)
        reduced[tails[own] - top, heads[own]] = math.inf  # a pair that is full may be below its prices
        excess.append(rows[top : top + band] - reduced.min(axis=1))
    return bool(np.concatenate(excess).max() <= slack)


def _best_sum(graph: Stored, algebra: Algebra, warm_start: WarmStart | None, restricted: Restricted[S]) -> S:
    def solve(more: Array) -> tuple[S | Infeasible, Pricer]:
        nonlocal graph, warm_start
        try:
            result = restricted(with_pairs(graph, more) if len(more) else graph, algebra, warm_start)
        except Infeasible as reason:
            if reason._farkas is None:
                raise
            (graph, query), reason._farkas = reason._farkas, None
            return reason.with_traceback(None), functools.partial(pairs, graph._points, query)
        if result._graph._points.is_proved:
            return result, lambda _: NO_PAIRS
        graph, prices = result._graph, result._prices(result._proof)
        warm_start = None if graph.has_loops else prices.as_warm_start(traits(algebra).sign)
        return result, functools.partial(_wanted, result, prices, not len(more))

    if isinstance(answer := generate_columns(solve, NO_PAIRS), Infeasible):
        raise answer
    return answer


def _wanted(result: Solution, prices: Prices, is_first: bool, count: int) -> Array:
    distances = result._graph._points
    is_one_set = distances.columns is None
    if not (is_one_set and distances.has_tree and distances.step is None and traits(result._algebra).least_sum):
        return result._violating(prices, count)
    if is_first and len(wanted := _promising(distances, prices, None)):
        return wanted
    wanted = result._violating(prices, count)
    return np.concatenate([wanted, _promising(distances, prices, wanted)]) if len(wanted) else wanted


def _promising(distances: Distances, prices: Prices, near: Array | None) -> Array:
    """In one set, the pairs that come close to violating the prices, as measured by the density of the points nearby.

    The duals of odd sets are far from unique, so without these each solve would find a few new pairs at fault.
    Only the points ``near`` these pairs are asked about, if any are given.
    """
    query, tree = prices.as_query(1), distances.sides.tree(0)
    runs = np.pad(tree.order, (0, -len(tree.order) % _RUN), "symmetric").reshape(-1, 2, _RUN // 2)
    widths = np.median(distances.between(runs[:, 0], runs[:, 1]).astype(FLOAT), axis=1)  # from one half to the other
    margins = _MARGIN * widths[tree.places // _RUN]
    if near is not None:
        districts = tree.places // _DISTRICT
        margins[~np.isin(districts, districts[np.concatenate(np.divmod(near, len(margins)))])] = -np.inf
    margins = margins if query.owners is None else margins[query.owners]
    return pairs(distances, query._replace(rows=query.rows + margins), _MOST_PROMISING)


def _bottleneck(graph: Stored, algebra: Algebra, warm_start: WarmStart | None, restricted: Restricted[S]) -> S:
    """From sums in which a pair costs 1 if it is no better than a bound, and otherwise 0.

    A sum of 0 brings a better answer among the candidates. If the bound is the cost of their best answer, a sum above 0
    is that answer's `Witness`. Every other bound halves the range that is left, so that there are few of them.
    """
    sign, low = traits(algebra).sign, None
    graph = _best_sum(graph, directed(SUM, sign < 0), warm_start, restricted)._graph
    for turn in itertools.count():
        best = restricted(graph, algebra, None)
        distances, bound = best._graph._points, best.cost
        if turn % 2 and math.isfinite(bound):
            low = (bound / 2 if sign > 0 else 2 * bound) if low is None else low
            bound = min(bound, (low + bound) / 2, key=lambda x: sign * x)
        other = _best_sum(graph._on(distances.changed(step=(sign, bound))), SUM, None, restricted)
        graph = graph._on(distances.changed(candidates=other._graph._points.candidates))
        if bound == best.cost and (other.cost > 0 or not len(best.edge_ids)):
            break
        low = bound if other.cost > 0 else low
    return evolve(best, graph=graph, proof=Witness(other.edge_ids, other._witnessed, other.certificate))
