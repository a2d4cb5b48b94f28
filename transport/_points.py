"""Transport between points: one simplex that keeps its tree while searches hand it better pairs.

It runs on a grid of integers, from coarse to fine. Its answer stands if the grid was fine enough; its pool, always.
"""

import functools
import itertools
from typing import NamedTuple

import numpy as np

from _edmonds_jit import Vector
from algebra._numeric import FLOAT, INT, INT_LIMIT, Array, Grid, distinct, magnitude, tolerance
from algebra._shared import SUM
from costgraph import Bipartite
from costgraph._pricing import Amounts, Query, WarmStart, best_partners, coarse_start, pairs
from costgraph._shared import COLUMNS, ROWS, Distances, Network, Region
from transport._models.curves import Steps
from transport._simplex.driver import Model, Outcome, Run, in_tier, terms
from transport._simplex.engine import Simplex

ROW_PAIRS = 3  # that a search takes for each point
_HEADROOM = 8.0  # of a grid, over the dearest pair that is known when it is chosen


class Shipped(NamedTuple):
    candidates: Array
    outcome: Outcome  # its edges are ids, and its prices are for minimising the signed costs
    is_exact: bool


def ship(distances: Distances, amounts: Amounts, sign: int) -> Shipped:
    """In the points' own numbers, though all the work is done in tree order, which keeps neighbours near in memory."""
    ordered, (rows, columns) = distances.in_tree_order()
    amounts, width, warm_start = amounts.at(rows, columns), len(columns), None

    def solve(coarse: Distances, amounts: Amounts, warm_start: WarmStart | None) -> tuple[Array, WarmStart] | None:
        outcome = _Shipper(coarse, amounts, sign, warm_start, True).finish().outcome
        return None if outcome.lacks.any() else (outcome.edges, _sides(outcome.prices, coarse))

    def renumbered(ids: Array, rows: Array, columns: Array) -> Array:
        return np.asarray(rows[ids // width] * width + columns[ids % width])

    back = np.argsort(rows), np.argsort(columns)
    if ordered.candidates is None:
        pool, warm_start = coarse_start(ordered, amounts, sign, solve)
        ordered = ordered.changed(candidates=pool)
    pool, outcome, is_exact = _Shipper(ordered, amounts, sign, warm_start, False).finish()
    ids, nodes = renumbered(outcome.edges, rows, columns), np.r_[back[ROWS], back[COLUMNS] + len(rows)]
    order, lacks = ids.argsort(), outcome.lacks[np.r_[nodes, -1]]
    outcome = Outcome(ids[order], outcome.amounts[order], outcome.prices[nodes], lacks, outcome.compiled)
    return Shipped(np.sort(renumbered(pool, rows, columns)), outcome, is_exact)


def _sides(values: Array, distances: Distances) -> WarmStart:
    height, width = distances.shape
    return values[:height], values[height : height + width]


class _Start:
    """Gives the artificial arcs the guessed potentials for their costs, and hangs a leaf by each of the first arcs."""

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


class _Shipper:
    def __init__(
        self, distances: Distances, amounts: Amounts, sign: int, warm_start: WarmStart | None, is_rough: bool
    ) -> None:
        self.distances, self.amounts, self.sign, self.warm_start, self.is_rough = (
            distances,
            amounts,
            sign,
            warm_start,
            is_rough,
        )
        self.side = int(distances.shape[ROWS] < distances.shape[COLUMNS])  # the longer

    def finish(self) -> Shipped:
        while (shipped := self.on_one_grid()) is None:
            pass
        return shipped

    def usable(self, ids: Array) -> tuple[Array, Array]:
        """Those that are not forbidden, and their signed costs."""
        costs = self.distances.take(ids)
        costs = costs if self.distances.is_whole and costs.dtype == INT else costs.astype(FLOAT, copy=False)
        keep = slice(None) if self.distances.known else np.isfinite(costs)
        return ids[keep], self.sign * costs[keep]

    def leaves(self) -> Array:
        """The pairs by which the longer side first hangs from the shorter, if nothing limits them."""
        (low, high, upper), side, distances = self.amounts, self.side, self.distances
        if (
            self.warm_start is None
            or not distances.known
            or (low[side] != high[side]).any()
            or upper <= high[side].max()
        ):
            return np.empty(0, INT)
        partners = best_partners(distances.changed(candidates=None), side, self.warm_start[1 - side], self.sign)[0]
        nodes = np.flatnonzero((low[side] > 0) | (side == ROWS))  # an empty arc has no room against its direction
        return distances.ids(*(nodes, partners[nodes])[:: 1 - 2 * side])

    def on_one_grid(self) -> Shipped | None:
        """None if a pair turned up that is too dear for it."""
        distances, leaves = self.distances, self.leaves()
        assert distances.candidates is not None
        ids, costs = self.usable(np.r_[leaves, np.setdiff1d(distances.candidates, leaves, assume_unique=True)])
        self.distances = distances.changed(candidates=distinct(np.r_[leaves, distances.candidates]))
        bound, largest = terms(distances.shape), magnitude(costs)
        if costs.dtype == INT and _HEADROOM * largest * bound < INT_LIMIT / 2 and largest < 2**48:
            grid = Grid(False, min(2.0**52, INT_LIMIT / 2 / bound), 1.0)
        else:
            grid = Grid.finest(False, _HEADROOM * max(float(largest), 1e-200), bound)
        graph = Bipartite._unlabelled(distances)
        network = Network(graph, SUM, grid.onto(costs.astype(FLOAT)), *graph.ends(ids))
        region = Region(network, *self.amounts)
        model = Model(network.pricing.encode(bound), functools.partial(Steps, np.empty((1, 0), INT)))
        work = functools.partial(self.rounds, grid, ids, len(leaves), self.distances, self.warm_start)
        return in_tier(region, model, lambda tier: work(Run(tier, region, model, len(leaves))))

    def rounds(
        self, grid: Grid, ids: Array, leaf_count: int, distances: Distances, warm_start: WarmStart | None, run: Run
    ) -> Shipped | None:
        self.distances, tier, simplex = distances, run.tier, run.simplex
        if warm_start is not None:
            most = grid.ceiling * sum(distances.shape) / 2
            potentials = (np.r_[-warm_start[ROWS], warm_start[COLUMNS], 0.0].clip(-most, most) * grid.scale).astype(INT)
            tier.run(_Start(simplex, tier.vector(potentials), leaf_count, self.side == ROWS).run, run.step)
        for turn in itertools.count():
            tier.run(simplex.refine, run.step, run.step)
            if not len(wanted := self.wanted(run, grid, turn)):
                break
            assert self.distances.candidates is not None
            self.distances = self.distances.changed(
                candidates=np.sort(np.r_[self.distances.candidates, wanted], kind="stable")
            )
            wanted, costs = self.usable(wanted)
            if magnitude(costs) > grid.ceiling:
                return None
            ids = np.r_[ids, wanted]
            run.grow(*np.divmod(wanted, distances.shape[1]), grid.onto(costs.astype(FLOAT)))
        outcome = run.outcome()
        outcome = outcome._replace(edges=ids[outcome.edges])
        is_exact = not self.is_rough and distances.is_whole and grid.scale == 1
        if not (self.is_rough or distances.is_whole) and distances.known:
            used = self.usable(outcome.edges)[1]
            is_exact = grid.is_faithful(used, outcome.prices, tolerance(distances.take(ids), used))
        assert self.distances.candidates is not None
        prices = outcome.prices if is_exact and distances.is_whole else grid.back(outcome.prices)
        return Shipped(self.distances.candidates, outcome._replace(prices=prices), is_exact)

    def wanted(self, run: Run, grid: Grid, turn: int) -> Array:
        tree, distances, count = run.simplex.tree, self.distances, ROW_PAIRS << min(turn // 8, 3)
        if run.simplex.lacking:
            rows, columns = _sides(run.tier.array(tree.lacks) > 0, distances)
            return pairs(distances, Query.across(~rows, columns), count)
        potentials = run.tier.array(tree.potentials, tree.root)
        rows, columns = _sides(grid.back(potentials - potentials[-1]), distances)
        self.warm_start = -rows, columns
        slack = 0.5 if distances.is_whole and grid.scale == 1 else 2.0**-46 * magnitude(columns) + 4 / grid.scale
        query = Query(-rows - slack, columns, self.sign)
        return pairs(distances, query.turned() if self.side else query, count)
