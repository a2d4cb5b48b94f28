"""Distances, as a norm of the difference of two points and then a rising function of that."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from algebra._numeric import FLOAT, INT, Array

SQUARES, STEPS, LONGEST = range(3)  # norms: the sum of the axes' squares, of their sizes, or the greatest size
PLAIN, ROOT, ARC = range(3)
UNROUNDED, NEAREST, UPWARDS = range(3)
EARTH = 6371.0088  # its mean radius, in kilometres


KNOTS, OCTAVES = 2**12, 32  # of a table: how many distances it has from each to its double, and how many doublings


def knots_up_to(top: float) -> Array:
    """Zero, and then distances in geometric progression."""
    return np.append(0.0, top * np.exp2(np.arange(1 - KNOTS * OCTAVES, 1) / KNOTS))


class Image(NamedTuple):
    """A caller's rising function of the distance. A search, which cannot call it, bounds it by the table."""

    function: Callable[[Array], Array]
    top: float
    table: Array  # at the `knots_up_to` the top


class Metric(NamedTuple):
    norm: int
    finish: int = PLAIN
    rounding: int = UNROUNDED
    divisor: float = 1.0  # under the root
    image: Image | None = None
    by_direction: bool = False  # whether a point stands for its direction from the origin

    def placed(self, points: Array) -> Array:
        """Where the norm is taken. Latitudes and longitudes go onto the unit sphere, whose chords give the arcs.

        Directions go onto the sphere on which the square of a chord is one less the cosine of its angle.
        """
        if self.by_direction:  # scaled first, so that no square underflows; a mean of opposite points stays at zero
            points = np.asarray(points / np.maximum(points.max(axis=1), -points.min(axis=1)).clip(5e-324)[:, None])
            points *= (2 * np.maximum(np.einsum("ij,ij->i", points, points), 1))[:, None] ** -0.5
            return points
        if self.finish != ARC:
            return points
        north, east = np.radians(points.T.astype(FLOAT))
        return np.stack([np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), np.sin(north)], axis=1)

    def is_whole(self, coordinates: np.dtype[Any]) -> bool:
        is_kept = coordinates == INT and self.finish == PLAIN and not self.by_direction
        return not self.image and (self.rounding != UNROUNDED or is_kept)

    @property
    def has_no_shortcuts(self) -> bool:
        """Whether the triangle inequality holds."""
        return not self.image and self.rounding != NEAREST and (self.norm, self.finish) != (SQUARES, PLAIN)

    def of_gaps(self, gaps: Any) -> Array:
        """From the differences along each axis in turn. The order of operations is that of the `Search`."""
        total: Any = 0
        for gap in gaps:
            if self.norm == LONGEST:
                total = np.maximum(total, np.abs(gap))
            else:
                total = total + (gap * gap if self.norm == SQUARES else np.abs(gap))
        return self.of_norms(total)

    def of_rows(self, gaps: Array) -> Array:
        """The same from each pair's differences in a row, which it overwrites. Unlike a sum, these add in order."""
        sizes = np.multiply(gaps, gaps, out=gaps) if self.norm == SQUARES else np.abs(gaps, out=gaps)
        return self.of_norms(sizes.max(axis=1) if self.norm == LONGEST else sizes.cumsum(axis=1)[:, -1].copy())

    def of_norms(self, total: Any) -> Array:
        if self.finish != PLAIN:
            total = np.sqrt(total if self.divisor == 1 else total / self.divisor)
        if self.finish == ARC:
            total = 2 * EARTH * np.arcsin(np.minimum(total / 2, 1))
        if self.rounding != UNROUNDED:
            total = (np.floor(total + 0.5) if self.rounding == NEAREST else np.ceil(total)).astype(INT)
        return self.image.function(np.asarray(total)) if self.image else np.asarray(total)


PUBLIC = {
    "euclidean": Metric(SQUARES, ROOT),
    "sqeuclidean": Metric(SQUARES),
    "cityblock": Metric(STEPS),
    "chebyshev": Metric(LONGEST),
    "cosine": Metric(SQUARES, by_direction=True),
    "haversine": Metric(SQUARES, ARC),
}
TSPLIB = {
    "EUC": Metric(SQUARES, ROOT, NEAREST),
    "CEIL": Metric(SQUARES, ROOT, UPWARDS),
    "ATT": Metric(SQUARES, ROOT, UPWARDS, 10.0),
    "MAN": Metric(STEPS, PLAIN, NEAREST),
    "MAX": Metric(LONGEST, PLAIN, NEAREST),
}
METRICS = PUBLIC | TSPLIB
"""By the names that pickles hold."""
