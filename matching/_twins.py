"""The cheapest pairing of a set of points in which many coincide.

Two points at one place are *twins*. Under the triangle inequality some optimum pairs them, so only the points that are
left over need solving. That saves far more than their share, since the duals of twins are slow to settle.

The duals are then extended. Twins get the most by which any solved point's dual exceeds its distance from them, or
zero. They join that point, their *host*, in just enough of the sets around it for their own edge to be tight.
"""

from collections.abc import Callable

import numpy as np
from attrs import evolve

from algebra._numeric import FLOAT, INT, INT_LIMIT, Array, exceeds_tolerance, magnitude
from costgraph._pricing import best_partners, with_pairs
from costgraph._shared import ROWS, Distances, Stored, screen
from matching._read import Matching
from matching._verify import OddSetDuals, odd_set_prices

FEWEST = 1 / 32  # pairs of twins for each point, below which this does not pay


def by_twins(graph: Stored, solve: Callable[[Stored], Matching]) -> Matching | None:
    """None if there are too few twins, or if rounding stands in the way of the proof."""
    distances = graph._points
    if distances.known is None or not distances.known.has_no_shortcuts:
        return None
    points, size = distances.rows, len(distances.rows)
    twins = _twins(points)[:, 1:]  # one pair stays, so that there is something to solve
    if twins.shape[1] <= FEWEST * size:
        return None
    kept = np.setdiff1d(np.arange(size), twins)
    labels, fewer = range(len(kept)), Distances(points[kept], None, distances.metric)
    rest = solve(evolve(graph._on(fewer), tail_labels=labels, head_labels=labels))
    duals, costs = rest._proof.node_duals, screen(rest._graph, rest._algebra).costs
    if duals.dtype == object or (duals.dtype == FLOAT and exceeds_tolerance(costs, rest._costs, duals)):
        return None
    if duals.dtype == INT and OddSetDuals.scale * sum(distances.sides.spread) + 2 * magnitude(duals) >= INT_LIMIT:
        return None  # the duals of the twins could wrap

    def with_twins(ids: Array) -> Array:
        return distances.ids(*np.c_[kept[np.array(np.divmod(ids, len(kept)))], twins])

    to_rest = Distances(points[twins[0]], fewer.rows, distances.metric)
    proof = _extended(rest._proof, kept, twins, to_rest)
    network = screen(with_pairs(graph, with_twins(rest._graph._points.listed)), rest._algebra)
    edges = network.edges_with_ids(with_twins(rest.edge_ids))
    result = Matching._of(network, edges, request=rest._request, proof=proof, compiled=rest.compiled)
    return None if len(result._violating(odd_set_prices(proof), 1)) else result


def _twins(points: Array) -> Array:
    """As many pairs as can be, one in each column."""
    order, places = np.lexsort(points.T), np.arange(len(points))
    is_first = np.r_[True, (points[order[1:]] != points[order[:-1]]).any(axis=1)]
    seconds = np.flatnonzero((places - np.maximum.accumulate(places * is_first)) % 2)
    return np.array([order[seconds - 1], order[seconds]])


def _extended(duals: OddSetDuals, kept: Array, twins: Array, to_rest: Distances) -> OddSetDuals:
    """Each pair of twins with a positive dual adds one set: a *core* that holds their host, and the deeper twins on it.

    A set's *depth* is its dual and those of all the sets around it.
    """
    hosts = best_partners(to_rest, ROWS, duals.node_duals / duals.scale, 1)[0]
    reach = np.maximum(duals.node_duals[hosts] - duals.scale * to_rest.between(np.arange(len(hosts)), hosts), 0)
    size = len(kept) + twins.size
    node_duals = np.empty(size, reach.dtype)
    node_duals[kept], node_duals[twins] = duals.node_duals, reach

    sets, old_count, inside = odd_set_prices(duals).sets, len(duals.parents), np.flatnonzero(reach)
    assert sets is not None
    cores = np.r_[np.arange(old_count), _cores(duals.parents, sets[1], hosts[inside], 2 * reach[inside])]
    depths = np.r_[sets[1][:-1], 2 * reach[inside], 0]  # the last, at -1, is that of no set
    order = np.lexsort((-depths[:-1], np.arange(len(cores)) >= old_count, cores))  # each chain from its core outwards
    around, is_chained = duals.parents[cores], np.diff(cores[order]) == 0
    around[order[:-1][is_chained]] = order[1:][is_chained]

    several = order[order >= len(kept)]
    numbers, parents = np.full(len(cores) + 1, -1, INT), np.full(size + len(several), -1, INT)
    numbers[: len(kept)], numbers[several] = kept, size + np.arange(len(several))
    parents[numbers[:-1]], parents[twins[:, inside]] = numbers[around], numbers[old_count:-1]
    set_duals = depths[several] - depths[around[several]]
    return OddSetDuals(parents, node_duals, set_duals, duals.ceiling, kept[duals.barrier])


def _cores(parents: Array, depths: Array, hosts: Array, wanted: Array) -> Array:
    """The outermost set around each host that is as deep as is wanted, or else the host. ``depths[-1]`` is zero."""
    leaps = [np.r_[parents, -1]]  # by 1, 2, 4, ... sets outwards
    while (leaps[-1] >= 0).any():
        leaps.append(leaps[-1][leaps[-1]])
    for leap in reversed(leaps):
        hosts = np.where(depths[leap[hosts]] >= wanted, leap[hosts], hosts)
    return hosts
