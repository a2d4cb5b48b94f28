"""Answers a `Query` from a spatial tree, by passing over each box whose keys are all too high.

There are two bounds on a box's keys. One is the distance to the box less its highest price. That is weak where prices
rise as fast as distances do, as when goods travel far. So each box also gets a plane that lies above its prices, and
the cost, being convex, lies above its tangent at the box's centre. The second bound is the least gap between the two.
"""

import math

import numpy as np

from _edmonds_jit import NONE
from algebra._numeric import FLOAT, INT, Array
from algebra._shared import SUM, Costs, Tier, solve_in_tier
from costgraph._candidates import Candidates
from costgraph._points.boxes import Boxes
from costgraph._points.distances import Distances
from costgraph._points.metrics import PLAIN, STEPS
from costgraph._points.minima import Minima
from costgraph._points.query import ROUNDING, SCATTER, Query
from costgraph._points.ruler import Ruler
from costgraph._points.tree import LEAF, Tree

_FLOATS = Costs(SUM, np.empty(0, FLOAT)).encode(1)
_DEEPEST = 64  # boxes that wait at once: one for each level of the tree


class Search:
    def __init__(self, tier: Tier, distances: Distances, query: Query, rows: Array, count: int) -> None:
        points, side, owners, places = distances.sides.points, query.side, query.owners, query.places
        tree = distances.sides.tree(1 - side) if owners is None else Tree.of(points[0][owners].astype(FLOAT))
        row_points, column_points = (rows, tree.order) if owners is None else (owners[rows], owners[tree.order])
        row_places, column_places = (places[rows], places[tree.order]) if len(places) else (places, places)

        self.ruler = Ruler(tier, distances, query.sign)
        self.boxes = Boxes(tier, tree, query.columns[tree.order], column_places, self.ruler.curve)
        self.points = tier.vector(points[side][row_points].astype(FLOAT, copy=False))
        self.prices, self.places = tier.vector(query.rows[rows]), tier.vector(row_places)
        self.joins = Minima(tier, query.joins)
        self.least_shared = float(query.joins.min()) if len(places) else 0.0
        self.row_points, self.column_points = tier.vector(row_points), tier.vector(column_points)
        self.order = tier.vector(tree.order)
        self.is_one_set, self.is_turned, self.width = distances.columns is None, side == 1, distances.shape[1]
        self.known = tier.vector(distances.listed)
        self.starts = tier.vector(distances.listed.searchsorted(np.arange(distances.shape[0] + 1) * self.width))
        self.earliest = tier.vector(tree.places[rows] if query.is_mutual and owners is None else rows * 0)
        self.candidates, self.limit = Candidates(tier, count), 0.0  # a key must be under the limit to be listed
        self.waiting, self.bounds = tier.indices(_DEEPEST), tier.values(_DEEPEST)
        self.found = tier.indices(len(rows) * count, NONE)
        self.watch = tier.watch("searching pairs", len(rows))

    def run(self) -> None:
        self.boxes.gather()
        if self.ruler.has_tangent:
            self.boxes.fit_planes()
        for row in range(len(self.prices)):
            self.candidates.count, self.limit, self.watch.done = 0, self.prices[row], row
            self.descend(row)
            for place in range(self.candidates.count):
                self.found[row * len(self.candidates.keys) + place] = self.order[self.candidates.columns[place]]

    def descend(self, row: int) -> None:
        """Depth first, into the more promising half before the other."""
        waiting, bounds, count = self.waiting, self.bounds, 1
        waiting[0], bounds[0], turns = 1, -math.inf, row * SCATTER >> 8
        while count > 0:
            count -= 1
            box = waiting[count]
            if not bounds[count] < self.limit:
                continue
            if box >= self.boxes.leaves:
                self.scan(row, (box - self.boxes.leaves) * LEAF)
                continue
            one, other = self.bound(row, 2 * box), self.bound(row, 2 * box + 1)
            # Between equal halves a bit of the row's hash decides, which spreads ties over the columns.
            better = turns >> (box * 5 % 23) & 1 if one == other else int(other < one)
            waiting[count], bounds[count] = 2 * box + 1 - better, max(one, other)
            waiting[count + 1], bounds[count + 1] = 2 * box + better, min(one, other)
            count += 2

    def bound(self, row: int, box: int) -> float:
        """At most the least key in the box."""
        boxes, ruler, total = self.boxes, self.ruler, 0.0
        if boxes.highest[box] == -math.inf or boxes.ends[box] <= self.earliest[row]:
            return math.inf
        for axis in range(boxes.axes):
            x, at = self.points[row * boxes.axes + axis], box * boxes.axes + axis
            below, above = boxes.low[at] - x, x - boxes.high[at]
            total = ruler.add(total, -min(below, above) if ruler.sign < 0 else max(below, above, 0.0))
        key: float = ruler.cost(total) - boxes.highest[box]
        if ruler.has_tangent and key < self.limit:
            key = max(key, self.gap_to_plane(row, box))
        if len(self.places) > 0 and key + self.least_shared < self.limit:
            return key + self.shared(min(self.places[row], boxes.first[box]), max(self.places[row], boxes.last[box]))
        return key + self.least_shared

    def gap_to_plane(self, row: int, box: int) -> float:
        boxes, ruler, total, dip, tilt = self.boxes, self.ruler, 0.0, 0.0, 0.0
        for axis in range(boxes.axes):
            total = ruler.add(total, boxes.centre(box * boxes.axes + axis) - self.points[row * boxes.axes + axis])
        cost, rate = ruler.sign * total, 2 * ruler.curve
        if ruler.finish != PLAIN:
            cost = ruler.stretch * math.sqrt(total)
            rate = cost / total if total > 1e-290 else 0.0
        for axis in range(boxes.axes):
            at = box * boxes.axes + axis
            centre = boxes.centre(at)
            gap = centre - self.points[row * boxes.axes + axis]
            reach = max(boxes.high[at] - centre, centre - boxes.low[at])
            slope = math.copysign(1.0, gap) if ruler.norm == STEPS else rate * gap
            dip, tilt = dip + abs(slope - boxes.slopes[at]) * reach, tilt + abs(slope) * reach
        return cost - ruler.give - boxes.heights[box] - dip - ROUNDING * (abs(cost) + dip + tilt)  # type: ignore[no-any-return]

    def shared(self, low: int, high: int) -> float:
        return self.least_shared if low == high else self.joins.least(low + 1, high)

    def scan(self, row: int, start: int) -> None:
        boxes, ruler, candidates = self.boxes, self.ruler, self.candidates
        self.watch.spend(8 * LEAF)
        for turn in range(LEAF):
            column, total = start + (row + turn) % LEAF, 0.0
            if not self.earliest[row] <= column < boxes.count:
                continue
            for axis in range(boxes.axes):
                gap = self.points[row * boxes.axes + axis] - boxes.points[column * boxes.axes + axis]
                total = ruler.add(total, gap)
            key = ruler.cost(total) - boxes.prices[column]
            if not key + self.least_shared < self.limit:
                continue
            if len(self.places) > 0:
                one, other = self.places[row], boxes.places[column]
                key += self.shared(min(one, other), max(one, other))
            if key < self.limit and self.is_new(self.row_points[row], self.column_points[column]):
                candidates.add(column, key)
                self.limit = candidates.keys[candidates.count - 1] if candidates.is_full() else self.limit

    def is_new(self, one: int, other: int) -> bool:
        """Whether these points are a pair, and one that is not `known`."""
        if self.is_one_set and one == other:
            return False
        if other < one if self.is_one_set else self.is_turned:
            one, other = other, one
        wanted, low, high = one * self.width + other, self.starts[one], self.starts[one + 1]
        while low < high:
            middle = (low + high) >> 1
            if self.known[middle] < wanted:
                low = middle + 1
            else:
                high = middle
        return bool(low == len(self.known) or self.known[low] != wanted)


def search(distances: Distances, query: Query, rows: Array, count: int) -> tuple[Array, Array]:
    """For each of these rows, up to ``count`` columns, the best first."""

    def run(tier: Tier) -> Array:
        engine = Search(tier, distances, query, rows, count)
        tier.run(engine.run)
        return tier.array(engine.found)

    found = solve_in_tier(_FLOATS, "points", 100 * len(rows) + 20 * len(query.columns), run)
    places = np.flatnonzero(found != NONE)
    return rows[places // count], found[places].astype(INT)
