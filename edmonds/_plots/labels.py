"""Text in pictures: its wording, its size, and a free place for it. Lengths are in points."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from algebra._numeric import Array
from costgraph._shared import brief
from edmonds._report import spelled

MOST_LABELS = 40
_GAP = 1.5  # kept clear around a text
_DOT = 3.0  # half the side of a node
_CLEARANCE = (4.0, 7.5)  # between a node and its name; a cost on a level edge fits under the name
_CROSSING = 6.0  # how much further a text would move, for each point of a chosen edge that it then leaves in view
_DIRECTIONS = np.array([(1, 0), (0, 1), (0, -1), (-1, 0), (1, 1), (-1, 1), (1, -1), (-1, -1)])


def short(label: object, most: int = 24) -> str:
    """Cut in the middle, since long names often differ only at the end."""
    text = str(label) if str(label).isprintable() else brief(label)
    return text if len(text) <= most else f"{text[: most - most // 3 - 1]}…{text[-(most // 3) :]}"


def short_cost(cost: object, most: int = 20) -> str:
    """A float keeps six digits, or its whole part and two decimals if that is more."""
    if isinstance(cost, float):
        cost = float(f"{cost:.6g}") if abs(cost) < 1e4 else round(cost, 2)
    return short(spelled(cost), most)


def size_of(text: Any) -> Array:
    """The width and height of a Matplotlib text, with a margin for what another resolution would round otherwise."""
    size: Array = text.get_window_extent().size * 72 / text.figure.dpi
    return size * 1.05 + 2 * _GAP


def widest(figure: Any, words: Iterable[str]) -> float:
    probe, width = figure.text(0, 0, ""), 0.0
    for word in set(words):
        probe.set_text(word)
        width = max(width, size_of(probe)[0])
    probe.remove()
    return width


class Sheet:
    """Finds each text the nearest place that is free of nodes and of earlier texts.

    The axes must have their final size and limits.
    """

    def __init__(self, axes: Any, nodes: Array, segments: Array) -> None:
        self._axes, self._scale = axes, 72 / axes.figure.dpi
        self._corners = axes.bbox.get_points() * self._scale
        self._centres = self._points(nodes)  # of the boxes that are taken
        self._halves = np.full_like(self._centres, _DOT)
        starts, ends = self._points(segments[:, 0]), self._points(segments[:, 1])
        lines = [np.linspace(a, b, 2 + int(np.hypot(*(b - a)) / 5)) for a, b in zip(starts, ends)]
        self._ink = np.concatenate([np.empty((0, 2)), *lines])
        self._owners = np.repeat(np.arange(len(lines)), [len(line) for line in lines])

    def put_beside(self, text: Any, node: Array, outward: Array) -> None:
        """Next to a node, by preference in the direction ``outward``."""
        half, (anchor,) = size_of(text) / 2, self._points(node)
        near = anchor + _DIRECTIONS * (half + _CLEARANCE)
        turns = 1 - _DIRECTIONS @ outward / np.hypot(*_DIRECTIONS.T)
        is_diagonal = _DIRECTIONS.all(axis=1)  # a name there may seem to belong to the next node
        self._put(text, half, anchor, near, 3 * turns + 8 * is_diagonal, self._ink)

    def put_along(self, text: Any, segment: Array, edge: int) -> None:
        """On the chosen edge of this number, by preference at its middle."""
        half, (start, end), shares = size_of(text) / 2, self._points(segment), np.linspace(0.15, 0.8, 27)
        near = start + shares[:, None] * (end - start)
        self._put(text, half, (start + end) / 2, near, 10 * abs(shares - 0.5), self._ink[self._owners != edge])

    def _put(self, text: Any, half: Array, anchor: Array, near: Array, dislike: Array, ink: Array) -> None:
        """At one of the centres ``near``, or else further off with a line to the anchor."""
        centres, is_far = near, not self._are_free(near, half).any()
        if is_far:
            steps = [np.arange(low, high, 8.0) for low, high in self._corners.T]
            grid = np.stack(np.meshgrid(*steps), axis=-1).reshape(-1, 2)
            centres, dislike = grid, np.hypot(*np.maximum(abs(grid - anchor) - half, 0).T)
        free = np.flatnonzero(self._are_free(centres, half))
        if not len(free):
            text.remove()
            return
        free = free[np.argsort(dislike[free], kind="stable")[:200]]
        crossings = (abs(centres[free, None] - ink) < half).all(axis=2).sum(axis=1)
        centre = centres[free[np.argmin(dislike[free] + _CROSSING * crossings)]]
        self._centres, self._halves = np.vstack([self._centres, centre]), np.vstack([self._halves, half])
        text.set_position(self._data(centre))
        if is_far:
            leader = self._data(np.array([anchor, np.clip(anchor, centre - half + _GAP, centre + half - _GAP)]))
            self._axes.plot(*leader.T, ":", color=text.get_color(), linewidth=0.7)

    def _are_free(self, centres: Array, half: Array) -> Array:
        x, y = centres.T
        free: Array = ((centres - half >= self._corners[0]) & (centres + half <= self._corners[1])).all(axis=1)
        (across, up), (widths, heights) = self._centres.T, (self._halves + half).T
        free &= ~((abs(x[:, None] - across) < widths) & (abs(y[:, None] - up) < heights)).any(axis=1)
        return free

    def _points(self, places: Array) -> Array:
        points: Array = self._axes.transData.transform(places.reshape(-1, 2)) * self._scale
        return points

    def _data(self, points: Array) -> Array:
        places: Array = self._axes.transData.inverted().transform(points / self._scale)
        return places
