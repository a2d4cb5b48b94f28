"""A caller's points, checked."""

from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from typing import Any, Literal, TypeAlias

import numpy as np

from _edmonds_pickles import opened, stored
from algebra._numeric import FLOAT, INT, Array, column
from costgraph._errors import brief
from costgraph._frames import READER, PointSet
from costgraph._points.distances import Distances
from costgraph._points.metrics import PUBLIC
from costgraph._storage import distinct_labels, exact_array
from costgraph._tensors import untensored

MetricLike: TypeAlias = (
    Literal["euclidean", "sqeuclidean", "cityblock", "chebyshev", "cosine", "haversine"] | Callable[[Any, Any], Any]
)
_WHOLE, _LARGEST = 2**52, 1e100  # so that differences of integers are floats, and no sum of squares overflows


class Points:
    """Stands wherever a matrix of costs may. One set is a complete graph, and two are rows and columns.

    A set is an array with a point in each row, a data frame, or a mapping from labels to coordinates. ``nodes`` labels
    one set; ``row_labels`` and ``column_labels`` label two. ``"haversine"`` takes latitude and longitude in degrees,
    and gives kilometres. A function is called with the coordinates of two points. Headings such as name, x and y, or
    lat and lon, say what a frame's columns are.

    >>> Points({"a": (0, 0), "b": (3, 4)})
    <Points: 2 in 2 dimensions, euclidean>
    """

    def __init__(
        self,
        rows: Any,
        columns: Any = None,
        *,
        metric: MetricLike = "euclidean",
        nodes: Iterable[Hashable] | None = None,
        row_labels: Iterable[Hashable] | None = None,
        column_labels: Iterable[Hashable] | None = None,
    ) -> None:
        if not callable(metric) and not (isinstance(metric, str) and metric in PUBLIC):
            raise ValueError(f"metric must be {', '.join(map(repr, PUBLIC))} or a function, not {brief(metric)}")
        if columns is None and (row_labels is not None or column_labels is not None):
            raise ValueError("one set of points is labelled by nodes=; row_labels= and column_labels= go with two")
        if columns is not None and nodes is not None:
            raise ValueError("two sets of points are labelled by row_labels= and column_labels=, not by nodes=")
        given = [PointSet(rows, nodes, "nodes")]
        if columns is not None:
            given = [PointSet(rows, row_labels, "rows"), PointSet(columns, column_labels, "columns")]
        if any(hasattr(type(points), "columns") for points in (rows, columns)):
            given = READER.points(given, metric)
        sets, labels = zip(*(_checked(*side, metric) for side in given))
        first, last = _alike(sets[0], sets[-1])
        self._distances = Distances(first, None if columns is None else last, metric)
        self._labels: tuple[Sequence[Any], Sequence[Any]] = labels[0], labels[-1]

    def __repr__(self) -> str:
        distances, axes = self._distances, self._distances.rows.shape[1]
        count = self.shape[0] if distances.columns is None else "{} by {}".format(*self.shape)
        metric = getattr(distances.metric, "__name__", distances.metric)
        return f"<Points: {count} in {axes} dimension{'s' * (axes != 1)}, {metric}>"

    @property
    def shape(self) -> tuple[int, int]:
        """That of the matrix for which they stand."""
        return self._distances.shape

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Array:
        return self._distances.__array__(dtype)

    def __getstate__(self) -> object:
        return stored({"distances": self._distances, "labels": self._labels})

    def __setstate__(self, state: object) -> None:
        form = opened("Points", state)
        self._distances, self._labels = form["distances"], form["labels"]


def _checked(points: Any, labels: Any, side: str, metric: MetricLike) -> tuple[Array, Sequence[Any]]:
    if isinstance(points, Mapping):
        labels, points = points if labels is None else labels, list(points.values())
    elif labels is None and hasattr(points, "iloc") and not np.array_equal(points.index, np.arange(len(points))):
        labels = points.index
    array = _as_array(untensored(points), side)
    labels = distinct_labels(labels, len(array), side)
    which = {"nodes": "point", "rows": "row", "columns": "column"}[side]

    def refuse(places: Array, cause: str) -> None:
        for point, axis in np.argwhere(places)[:1] if places.any() else ():
            raise ValueError(
                f"{which} {brief(labels[point])} has the coordinate {brief(array.item(point, axis))}, {cause}"
            )

    if array.dtype == object:
        refuse(np.vectorize(lambda x: not hasattr(x, "as_integer_ratio"), [bool])(array), "which is not a number")
        if not all(type(x) is int for x in array.flat):
            array = array.astype(FLOAT)
    if array.dtype == FLOAT:
        refuse(~((array > -_LARGEST) & (array < _LARGEST)), f"but it must be finite and below {_LARGEST:g} in size")
    else:
        refuse((array <= -_WHOLE) | (array >= _WHOLE), "but integers must be below 2**52 in size; use floats")
    if metric == "haversine" and len(array):
        if array.shape[1] != 2:
            raise ValueError(
                f"haversine takes latitude and longitude, but the {side} have {array.shape[1]} coordinates"
            )
        refuse(np.abs(array) > [90, 360], "but haversine takes degrees of latitude, up to 90, and then of longitude")
    for point in np.flatnonzero(~array.any(axis=1))[:1] if metric == "cosine" else ():
        raise ValueError(f"{which} {brief(labels[point])} is zero, so it has no direction for the cosine metric")
    return array, labels


def _as_array(points: Any, side: str) -> Array:
    """A private copy, with a point in each row. Bare numbers are points on a line."""
    if isinstance(points, np.ma.MaskedArray):
        points = np.ma.filled(points.astype(FLOAT), np.nan) if np.any(points.mask) else points.data
    if isinstance(points, str | bytes) or not (hasattr(points, "__array__") or isinstance(points, Iterable)):
        raise TypeError(f"the {side} must be an array of points, not {brief(points)}")
    if not hasattr(points, "__array__"):
        points = [untensored(point) for point in points]
        lengths = [len(point) if hasattr(point, "__len__") else None for point in points]
        for place in (place for place, length in enumerate(lengths) if length != lengths[0]):
            raise ValueError(
                f"of the {side}, point 0 is {brief(points[0])}, but point {place} is {brief(points[place])}"
            )
        points = np.array(points, object)
    array = exact_array(points)
    array = array[:, None] if array.ndim == 1 else array
    if array.ndim != 2 or (len(array) and not array.shape[1]):
        raise ValueError(f"the {side} must have a point in each row, not the shape {array.shape}")
    array = column(array)
    return np.array(array, array.dtype if array.dtype in (INT, FLOAT) else object, order="C")


def _alike(rows: Array, columns: Array) -> tuple[Array, Array]:
    """In one dtype and number of axes, and read-only, since a caller's function is handed their rows."""
    filled = [x for x in (rows, columns) if len(x)] or [rows]
    if filled[0].shape[1] != filled[-1].shape[1]:
        raise ValueError(f"the rows have {rows.shape[1]} coordinates each, but the columns have {columns.shape[1]}")
    kind, axes = np.result_type(*filled), max(1, filled[0].shape[1])
    rows, columns = (x.astype(kind, copy=False).reshape(len(x), axes) for x in (rows, columns))
    rows.setflags(write=False)
    columns.setflags(write=False)
    return rows, columns
