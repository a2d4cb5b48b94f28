"""What bounds the columns' prices in each box of a tree: the highest of them, and a plane that lies above them all."""

import math

from algebra._numeric import Array
from algebra._shared import Tier
from costgraph._points.query import ROUNDING
from costgraph._points.tree import LEAF, Tree


class Boxes:
    """Columns are numbered by their places in the tree.

    The planes bound each price less ``curve`` times its squared distance from the box's centre.
    """

    def __init__(self, tier: Tier, tree: Tree, prices: Array, places: Array, curve: float) -> None:
        self.count, self.axes = tree.points.shape
        self.leaves, self.curve = len(tree.low) // 2, curve
        self.points, self.low, self.high = (tier.vector(x) for x in (tree.points, tree.low, tree.high))
        self.prices, self.places = tier.vector(prices), tier.vector(places)
        self.highest = tier.values(2 * self.leaves)
        self.first, self.last = tier.indices(2 * self.leaves), tier.indices(2 * self.leaves)  # of its `places`
        self.ends = tier.indices(2 * self.leaves)  # of its columns
        self.slopes = tier.values(2 * self.leaves * self.axes)
        self.heights = tier.values(2 * self.leaves)  # of the planes, at the boxes' centres
        self.rests = tier.values(self.count)  # what the plane that is being fitted leaves of each price

    def gather(self) -> None:
        for box in range(2 * self.leaves - 1, 0, -1):
            highest, first, last, start = -math.inf, 2**30, 0, (box - self.leaves) * LEAF
            if box < self.leaves:
                for half in range(2 * box, 2 * box + 2):
                    highest = max(highest, self.highest[half])
                    first, last = min(first, self.first[half]), max(last, self.last[half])
            else:
                for column in range(start, min(start + LEAF, self.count)):
                    highest = max(highest, self.prices[column])
                    if len(self.places) > 0:
                        first, last = min(first, self.places[column]), max(last, self.places[column])
            self.highest[box], self.first[box], self.last[box] = highest, first, last
            self.ends[box] = self.ends[2 * box + 1] if box < self.leaves else start + LEAF

    def centre(self, at: int) -> float:
        return (self.low[at] + self.high[at]) / 2  # type: ignore[no-any-return]

    def fit_planes(self) -> None:
        for axis in range(self.axes):
            self.slopes[axis] = 0.0
        first, length = 1, self.leaves * LEAF
        while length >= LEAF:
            for start in range(0, self.count, length):
                if self.highest[first + start // length] > -math.inf:
                    self.fit(first + start // length, start, min(start + length, self.count))
            first, length = 2 * first, length // 2

    def fit(self, box: int, start: int, stop: int) -> None:
        """Correct the parent's slopes by least squares, an axis at a time. Any slopes would be safe."""
        axes, rests, tilt = self.axes, self.rests, 0.0
        for column in range(start, stop):
            rests[column] = self.prices[column]
        for axis in range(axes):
            at, above, centre = box * axes + axis, (box >> 1) * axes + axis, self.centre(box * axes + axis)
            slope = self.slopes[above] + (2 * self.curve * (self.centre(above) - centre) if box > 1 else 0.0)
            self.slopes[at] = slope
            for column in range(start, stop):
                offset = self.points[column * axes + axis] - centre
                rests[column] -= (slope + self.curve * offset) * offset
            tilt += (abs(slope) + self.high[at] - self.low[at]) * (self.high[at] - self.low[at])
        for axis in range(axes):
            at = box * axes + axis
            change = self.regress(axis, self.centre(at), start, stop)
            self.slopes[at] += change
            tilt += abs(change) * (self.high[at] - self.low[at])
        height = -math.inf
        for column in range(start, stop):
            height = max(height, rests[column])
        self.heights[box] = height + ROUNDING * (abs(height) + tilt)

    def regress(self, axis: int, centre: float, start: int, stop: int) -> float:
        """The slope of the rests along this axis, which is then taken out of them."""
        count = x = y = xx = xy = 0.0
        for column in range(start, stop):
            offset, rest = self.points[column * self.axes + axis] - centre, self.rests[column]
            if rest > -math.inf:
                count, x, y, xx, xy = count + 1, x + offset, y + rest, xx + offset * offset, xy + offset * rest
        spread = xx - x * x / count
        slope = (xy - x * y / count) / spread if spread > 1e-9 * xx + 1e-200 else 0.0
        slope = slope if abs(slope) < 1e150 else 0.0
        for column in range(start, stop):
            self.rests[column] -= slope * (self.points[column * self.axes + axis] - centre)
        return slope
