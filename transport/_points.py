"""Transport between points by column generation, on one simplex that keeps its tree from each iteration to the next.

It runs on a grid of integers, from coarse to fine. If the grid was too rough, only its candidates are kept.
"""

import functools
import math
from typing import NamedTuple

import numpy as np

from _edmonds_jit import Vector
from algebra._numeric import FLOAT, INT, INT_LIMIT, Array, Grid, magnitude, tolerance
from algebra._shared import SUM, Tier
from costgraph import Bipartite
from costgraph._pricing import (
    Amounts,
    Pricer,
    Query,
    WarmStart,
    best_partners,
    by_sorting,
    coarse_start,
    favourites,
    generate_columns,
    pairs,
)
from costgraph._shared import COLUMNS, FAVOURITES, ROWS, Distances, Earlier, Network, Region, is_thin, rebalanced
from costgraph._simplex import Model, Outcome, Run, Simplex, Steps, in_tier, terms

_COUNT = 3  # pairs for each point; few, since a further iteration costs a warm simplex little
_NEARLY_TIED = 0.15  # second pairs for each point, among the first candidates of a thin problem that is resumed
_HEADROOM = 8.0  # of a grid, over the dearest pair that is known when it is chosen
_LEAST_CEILING = 1e-200  # of a grid, where all known pairs cost nothing
_WHOLE_CEILING = 2.0**52  # of a grid of the integers, each of which must be a float, even with a half added
_KEY_ROUNDING = 2.0**-46  # more than the search's floats are off by, as a share of the largest price
_GRID_STEPS = 4  # by which a pair must beat the prices, so that rounding onto the grid is never all that it gains


class Shipped(NamedTuple):
    candidates: Array
    outcome: Outcome  # its edges are ids, and its prices are for minimising the signed costs, or are put off
    is_exact: bool
    holds_for_all: bool = False  # whether the last search left the other pairs well within the tolerance


def ship(distances: Distances, amounts: Amounts, sign: int, needs_duals: bool, earlier: Earlier | None) -> Shipped:
    """In the points' own numbers, though all the work is done in tree order, which keeps neighbours near in memory."""
    if best := by_sorting(distances, amounts, sign, needs_duals):
        prices, lacks = np.concatenate(best.prices), np.zeros(sum(distances.shape) + 1, bool)
        distances.sides.proved = best.ids
        return Shipped(best.ids, Outcome(best.ids, best.amounts, sign * prices, lacks, False), True)
    ordered, (rows, columns) = distances.in_tree_order()
    amounts, width, warm_start = amounts.at(rows, columns), len(columns), None

    def solve(coarse: Distances, amounts: Amounts, warm_start: WarmStart | None) -> tuple[Array, WarmStart] | None:
        outcome = _optimum(coarse, amounts, sign, warm_start).shipped(is_judged=False).outcome
        return None if outcome.lacks.any() else (outcome.edges, _sides(outcome.prices, coarse))

    def renumbered(ids: Array, rows: Array, columns: Array) -> Array:
        return np.asarray(rows[ids // width] * width + columns[ids % width])

    back = np.argsort(rows), np.argsort(columns)
    partners = None
    if ordered.candidates is None:
        if earlier and (found := _resumed(ordered, amounts, earlier.in_order((rows, columns), back), sign)):
            candidates, warm_start, partners = found
        else:
            candidates, warm_start = coarse_start(ordered, amounts, sign, solve)
        ordered = ordered.changed(candidates=candidates)
    candidates, outcome, is_exact, holds_for_all = _optimum(ordered, amounts, sign, warm_start, partners).shipped()
    ids, nodes = renumbered(outcome.edges, rows, columns), np.r_[back[ROWS], back[COLUMNS] + len(rows)]
    order, lacks = ids.argsort(), outcome.lacks[np.r_[nodes, -1]]
    outcome = Outcome(ids[order], outcome.amounts[order], outcome.prices[nodes], lacks, outcome.compiled)
    candidates = np.sort(renumbered(candidates, rows, columns))
    if holds_for_all:
        distances.sides.proved = candidates
    return Shipped(candidates, outcome, is_exact)


def _resumed(
    distances: Distances, amounts: Amounts, earlier: Earlier, sign: int
) -> tuple[Array, WarmStart, Array | None] | None:
    """The first candidates, prices and leaves, from the shorter side's earlier prices, unless those are too far off."""
    side = _longer_side(distances)
    prices, count = sign * earlier.prices(1 - side), min(FAVOURITES, *distances.shape)
    if not (is_thin(distances.shape) and distances.known):
        own = best_partners(distances, side, prices, sign)[1]
        return distances.ids(earlier.tails, earlier.heads), (prices, own) if side else (own, prices), None
    partners = favourites(distances, side, prices, sign, count)
    leaves = np.arange(len(partners))[:, None]
    costs = sign * distances.between(*(leaves, partners)[:: 1 - 2 * side]).astype(FLOAT)
    limits = amounts.low[1 - side], amounts.high[1 - side]
    if (mended := rebalanced(costs, partners, amounts.high[side], limits, prices)) is None:
        return None
    reduced = costs - mended[partners]
    first = reduced.argmin(axis=1)[:, None]
    own, best = (np.take_along_axis(x, first, 1)[:, 0] for x in (reduced, partners))
    reduced -= own[:, None]
    sample = reduced[:: 1 + len(own) // 1000]
    near, places = np.nonzero(reduced <= np.quantile(sample, min(1, (1 + _NEARLY_TIED) / count), method="lower"))
    return (
        distances.ids(*(near, partners[near, places])[:: 1 - 2 * side]),
        (mended, own) if side else (own, mended),
        best,
    )


def _sides(values: Array, distances: Distances) -> WarmStart:
    height, width = distances.shape
    return values[:height], values[height : height + width]


class _Start:
    """Gives the artificial arcs the initial potentials for their costs, and hangs a leaf by each of the first arcs."""

    def __init__(self, simplex: Simplex, potentials: Vector[int], leaf_count: int, is_tall: bool) -> None:
        self.simplex, self.potentials, self.leaf_count, self.is_tall = simplex, potentials, leaf_count, is_tall

    def run(self, step: int) -> None:
        simplex = self.simplex
        simplex.tree.start()
        for node in range(simplex.tree.root):
            simplex.tree.potentials[node] = self.potentials[node]
        for index in range(self.leaf_count):
            arc = simplex.arcs[index]
            simplex.hang(arc.tail if self.is_tall else arc.head, arc.head if self.is_tall else arc.tail)
        simplex.start()
        simplex.settle(step)


def _optimum(
    distances: Distances, amounts: Amounts, sign: int, warm_start: WarmStart | None, partners: Array | None = None
) -> "_Restricted":
    """If a pair turns up that is too dear for the grid, it goes on from the same prices on a rougher one."""
    while not (last := _on_one_grid(distances, amounts, sign, warm_start, partners)).fits_grid:
        distances, warm_start, partners = last.distances, last.prices, None
    return last


def _on_one_grid(
    distances: Distances, amounts: Amounts, sign: int, warm_start: WarmStart | None, partners: Array | None
) -> "_Restricted":
    leaves, bound = _leaves(distances, amounts, sign, warm_start, partners), terms(distances.shape)
    ids, costs = _usable(distances, np.r_[leaves, np.setdiff1d(distances.listed, leaves, assume_unique=True)], sign)
    ceiling, most = _HEADROOM * max(magnitude(costs), _LEAST_CEILING), min(_WHOLE_CEILING, INT_LIMIT / 2 / bound)
    is_whole = distances.has_whole_values and ceiling < most
    grid = Grid(False, most, 1.0) if is_whole else Grid.finest(False, ceiling, bound)
    graph = Bipartite._unlabelled(distances)
    region = Region(Network(graph, SUM, grid.onto(costs), *graph.ends(ids)), *amounts)
    model = Model(region.network.pricing.encode(bound), functools.partial(Steps, np.empty((1, 0), INT)))

    def work(tier: Tier) -> _Restricted:
        problem = _Restricted(Run(tier, region, model, len(leaves)), grid, distances.adding(leaves), sign, ids)
        if warm_start is not None:
            problem.start(warm_start, len(leaves))
        return generate_columns(problem.solve, ids[:0], _COUNT)

    return in_tier(region, model, work)


def _longer_side(distances: Distances) -> int:
    return int(distances.shape[ROWS] < distances.shape[COLUMNS])


def _usable(distances: Distances, ids: Array, sign: int) -> tuple[Array, Array]:
    """Those that are not forbidden, and their signed costs as floats."""
    costs = distances.take(ids).astype(FLOAT, copy=False)
    keep = slice(None) if distances.known else np.isfinite(costs)
    return ids[keep], sign * costs[keep]


def _leaves(
    distances: Distances, amounts: Amounts, sign: int, warm_start: WarmStart | None, partners: Array | None
) -> Array:
    """The pairs by which the longer side first hangs from its best partners, if nothing limits them."""
    (low, high, upper), side = amounts, _longer_side(distances)
    if warm_start is None or not distances.known or (low[side] != high[side]).any() or upper <= high[side].max():
        return np.empty(0, INT)
    if partners is None:
        partners = best_partners(distances.changed(candidates=None), side, warm_start[1 - side], sign)[0]
    nodes = np.flatnonzero((low[side] > 0) | (side == ROWS))  # an empty arc has no room against its direction
    return distances.ids(*(nodes, partners[nodes])[:: 1 - 2 * side])


class _Restricted:
    """The restricted problem, in a simplex whose costs lie on one grid."""

    def __init__(self, run: Run, grid: Grid, distances: Distances, sign: int, ids: Array) -> None:
        self.run, self.grid, self.distances, self.sign = run, grid, distances, sign
        self.ids = ids  # of the pairs, in the order in which the simplex numbers them
        self.prices: WarmStart | None = None  # the latest
        self.fits_grid = True
        self.slack = math.inf  # by which the last search allowed a pair to beat the prices
        self.is_unrounded = distances.has_whole_values and grid.scale == 1

    def start(self, prices: WarmStart, leaf_count: int) -> None:
        self.prices, run, most = prices, self.run, self.grid.ceiling * sum(self.distances.shape) / 2
        potentials = (np.r_[-prices[ROWS], prices[COLUMNS], 0.0].clip(-most, most) * self.grid.scale).astype(INT)
        is_tall = _longer_side(self.distances) == ROWS
        run.tier.run(_Start(run.simplex, run.tier.vector(potentials), leaf_count, is_tall).run, run.step)

    def solve(self, more: Array) -> tuple["_Restricted", Pricer]:
        run = self.run
        if len(more):
            self.distances = self.distances.adding(more)
            more, costs = _usable(self.distances, more, self.sign)
            if magnitude(costs) > self.grid.ceiling:
                self.fits_grid = False
                return self, lambda _: more[:0]
            self.ids = np.r_[self.ids, more]
            run.grow(*np.divmod(more, self.distances.shape[COLUMNS]), self.grid.onto(costs))
        run.tier.run(run.simplex.refine, run.step, run.step)
        return self, self.wanted

    def wanted(self, count: int) -> Array:
        run, tree, distances = self.run, self.run.simplex.tree, self.distances
        if run.simplex.lacking:
            rows, columns = _sides(run.tier.array(tree.lacks) > 0, distances)
            return pairs(distances, Query.across(~rows, columns), count)
        potentials = run.tier.array(tree.potentials, tree.root)
        rows, columns = _sides(self.grid.back(potentials - potentials[-1]), distances)
        self.prices = -rows, columns
        slack = 0.5 if self.is_unrounded else _KEY_ROUNDING * magnitude(columns) + _GRID_STEPS / self.grid.scale
        self.slack = slack + _KEY_ROUNDING * (magnitude(rows) + magnitude(columns))
        query = Query(-rows - slack, columns, self.sign)
        return pairs(distances, query.turned() if _longer_side(distances) else query, count)

    def shipped(self, is_judged: bool = True) -> Shipped:
        distances, outcome = self.distances, self.run.outcome()
        outcome = outcome._replace(edges=self.ids[outcome.edges])
        if distances.is_whole and self.is_unrounded:
            return Shipped(distances.listed, outcome, True)
        is_exact = holds_for_all = False
        if is_judged and distances.known and not distances.is_whole:
            used = _usable(distances, outcome.edges, self.sign)[1]
            allowed = tolerance(distances.take(self.ids), used)
            is_exact = self.grid.is_faithful(used, outcome.prices, allowed)
            holds_for_all = is_exact and not outcome.lacks.any() and 4 * self.slack <= allowed
        return Shipped(
            distances.listed, outcome._replace(prices=self.grid.back(outcome.prices)), is_exact, holds_for_all
        )
