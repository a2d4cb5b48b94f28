"""A k-d tree with no pointers: an order of the points in which each aligned run of 2**k of them is a compact box."""

from typing import NamedTuple

import numpy as np

from algebra._numeric import Array

LEAF = 8  # points


class Tree(NamedTuple):
    """Box 1 holds all points, and box b has the halves 2b and 2b + 1. The later half of the boxes are leaves."""

    order: Array  # the point at each place
    places: Array  # of each point
    points: Array  # by place
    low: Array  # the corners of each box; NaN if it is empty
    high: Array

    @classmethod
    def of(cls, points: Array, is_ordered: bool = False) -> "Tree":
        order = np.arange(len(points)) if is_ordered else _halving_order(points)
        leaves, points = 1 << max(0, (len(points) - 1) // LEAF).bit_length(), points[order]
        low, high = np.full((2, 2 * leaves, points.shape[1]), np.nan)
        starts = np.arange(0, len(points), LEAF)
        for corner, extreme in ((low, np.fmin), (high, np.fmax)):
            corner[leaves : leaves + len(starts)], first = extreme.reduceat(points, starts), leaves
            while first > 1:
                corner[first // 2 : first] = extreme(corner[first : 2 * first : 2], corner[first + 1 : 2 * first : 2])
                first //= 2
        places = np.empty_like(order)
        places[order] = np.arange(len(order))
        return cls(order, places, points, low, high)


def _halving_order(points: Array) -> Array:
    """Split all runs of one length at once, each across its longest axis. Padding is NaN, which stays last."""
    count, axes = points.shape
    length = 1 << max(0, count - 1).bit_length()
    order, values = np.arange(length), np.full((axes, length), np.nan)
    values[:, :count] = points.T
    while length > 2:
        runs = -(-count // length)
        boxes = values[:, : runs * length].reshape(axes, runs, length)
        longest = _extents(boxes).argmax(axis=0)
        moves = boxes[longest, np.arange(runs)].argpartition(length // 2, axis=1)
        moves[-1] = boxes[longest[-1], -1].argsort(kind="stable") if count % length else moves[-1]
        moves = (moves + np.arange(runs)[:, None] * length).ravel()
        order, values, length = order[moves], values.take(moves, axis=1), length // 2
    return order[:count]


def _extents(boxes: Array) -> Array:
    if boxes.shape[2] <= 32:  # NumPy reduces slowly along a short last axis
        boxes = np.ascontiguousarray(boxes.transpose(2, 0, 1))
        return np.asarray(np.fmax.reduce(boxes) - np.fmin.reduce(boxes))
    return np.asarray(np.fmax.reduce(boxes, axis=2) - np.fmin.reduce(boxes, axis=2))
