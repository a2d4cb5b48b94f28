"""TSPLIB: explicit matrices in every layout, and point sets under the library's distance functions."""

import re
from collections.abc import Callable
from typing import Any

import numpy as np
from attrs import evolve

from algebra._numeric import FLOAT, Array, magnitude
from costgraph import DiGraph, Graph
from costgraph._shared import AnyGraph, Distances, brief
from edmonds._files.source import Source
from edmonds._files.words import Words, check_claim, count_in

SIGNATURE = re.compile(r"^[ \t]*(DIMENSION\s*[: ]\s*\S+|(NODE_COORD|EDGE_WEIGHT)_SECTION\s*:?)\s*$", re.I | re.M)
_DATA = re.compile(r"EDGE_WEIGHT_TYPE|^[ \t]*(EDGE_DATA|TOUR)_SECTION", re.I | re.M)

# For each triangular layout: whether, read row by row, it is the upper triangle, and whether it has the diagonal.
_TRIANGLES = {
    f"{side}_{diagonal}{order}": ((side == "UPPER") == (order == "ROW"), bool(diagonal))
    for side in ("UPPER", "LOWER")
    for diagonal in ("", "DIAG_")
    for order in ("ROW", "COL")
}


def is_tsplib(head: str) -> bool:
    return bool(SIGNATURE.search(head) and _DATA.search(head))


def _geographic(a: Array, b: Array) -> Any:
    """Kilometres between places given as degrees.minutes, with the library's own pi and radius."""
    (latitude, longitude), (other_latitude, other_longitude) = (
        3.141592 * (np.trunc(x) + 5 * (x - np.trunc(x)) / 3) / 180 for x in (a, b)
    )
    east = np.cos(longitude - other_longitude)
    north, mirrored = np.cos(latitude - other_latitude), np.cos(latitude + other_latitude)
    return np.floor(6378.388 * np.arccos(np.clip(((1 + east) * north - (1 - east) * mirrored) / 2, -1, 1)) + 1)


def _diffractometer(speeds: tuple[float, float, float]) -> Callable[[Array, Array], Any]:
    """Hundredths of the time that the slowest of three motors needs; the first may turn either way."""

    def distance(a: Array, b: Array) -> Any:
        phi, chi, theta = np.abs(a - b)
        times = np.minimum(phi, np.abs(phi - 360)) / speeds[0], chi / speeds[1], theta / speeds[2]
        return np.floor(100 * np.maximum.reduce(times) + 0.5)

    return distance


# The number of axes, and a metric of `Distances` or else a formula, which takes an array for each axis.
_DISTANCES: dict[str, tuple[int, str | Callable[[Array, Array], Any]]] = {
    **{f"{name}_{axes}D": (axes, name) for name in ("EUC", "MAN", "MAX") for axes in (2, 3)},
    "CEIL_2D": (2, "CEIL"),
    "ATT": (2, "ATT"),
    "GEO": (2, _geographic),
    "XRAY1": (3, _diffractometer((1, 1, 1))),
    "XRAY2": (3, _diffractometer((1.25, 1.5, 1.15))),
}


class _File:
    def __init__(self, source: Source) -> None:
        self.source = source
        self.keywords: dict[str, tuple[str, int]] = {}
        self.sections: dict[str, Words] = {}
        section = None
        for number, line in source.lines():
            if line.upper() == "EOF":
                break
            if not line[0].isalpha() or line[:3].lower() == "inf":
                if section is not None and line[0] not in "#%":
                    section.add(number, line.split())
                continue
            keyword, value = re.split(r"\s*:\s*|\s+|$", line, maxsplit=1)
            if keyword.upper().endswith(("_SECTION", "FIXED_EDGES")):
                section = self.sections[keyword.upper()] = Words(source, [(number, value)])
            elif section is not None and ":" not in line:
                raise source.error(f"{brief(keyword)} is not a number", number)
            else:
                self.keywords[keyword.upper()] = (value.upper(), number)
        self.size = count_in(source, *self.keyword("DIMENSION"), "DIMENSION")

    def keyword(self, name: str) -> tuple[str, int]:
        if name not in self.keywords:
            raise self.source.error(f"this TSPLIB file lacks {name}")
        return self.keywords[name]

    def section(self, name: str, count: int | None = None) -> Words:
        if name not in self.sections:
            raise self.source.error(f"this TSPLIB file lacks {name}")
        if count is not None:
            self.sections[name].expect(count, f"{name} for DIMENSION {self.size}")
        return self.sections[name]

    def points(self, name: str, axes: int) -> Array:
        words = self.section(name, self.size * (axes + 1))
        nodes = words.nodes(0, axes + 1, self.size)
        points = np.full((self.size, axes), np.nan)
        for axis in range(axes):
            values = words.numbers(axis + 1, None, axes + 1)
            if not magnitude(values) < 2**50:
                raise words.error(int(np.abs(values).argmax()) * (axes + 1), "this coordinate is too large")
            points[nodes, axis] = values.astype(FLOAT)
        for node in np.flatnonzero(np.isnan(points[:, 0]))[:1]:
            raise words.error(len(words), f"{name} lacks node {node + 1}")
        return points

    def explicit(self) -> Array:
        layout, line = self.keyword("EDGE_WEIGHT_FORMAT")
        if layout == "FULL_MATRIX":
            return self.section("EDGE_WEIGHT_SECTION", self.size**2).numbers().reshape(self.size, self.size)
        if layout not in _TRIANGLES:
            raise self.source.error(f"EDGE_WEIGHT_FORMAT {brief(layout)} is not one of TSPLIB's", line)
        upper, diagonal = _TRIANGLES[layout]
        values = self.section("EDGE_WEIGHT_SECTION", self.size * (self.size + (1 if diagonal else -1)) // 2).numbers()
        triangle = (
            ~np.tri(self.size, k=-diagonal, dtype=bool) if upper else np.tri(self.size, k=diagonal - 1, dtype=bool)
        )
        matrix = np.zeros((self.size, self.size), values.dtype)
        matrix[triangle] = matrix.T[triangle] = values
        return matrix

    def listed_edges(self) -> tuple[Array, Array]:
        """The tails and heads of a graph that is not complete. A -1 ends the data, and each list of neighbours."""
        layout, line = self.keyword("EDGE_DATA_FORMAT")
        if layout not in ("EDGE_LIST", "ADJ_LIST"):
            raise self.source.error(f"EDGE_DATA_FORMAT {brief(layout)} is not one of TSPLIB's", line)
        words = self.section("EDGE_DATA_SECTION")
        check_claim(self.source, self.keyword("DIMENSION")[1], self.size, len(words) // 2)
        if words.words[-1:] != ["-1"]:
            raise words.error(len(words), "EDGE_DATA_SECTION is cut short: it must end with -1")
        ends: list[int] = []
        tail = None
        for place, word in enumerate(words.words):
            if word == "-1" and (layout == "ADJ_LIST" or tail is None):
                tail = None
            elif tail is None:
                tail = words.node(place, self.size)
            else:
                ends += tail, words.node(place, self.size)
                tail = tail if layout == "ADJ_LIST" else None
        return np.array(ends[::2], np.int32), np.array(ends[1::2], np.int32)


def with_matrix(graph: AnyGraph) -> AnyGraph:
    """In place of a point set's distances, if there is room for one."""
    costs: object = graph.costs
    return evolve(graph, costs=np.asarray(costs)) if isinstance(costs, Distances) and costs.fits else graph


def read_tsplib(source: Source, directed: bool | None) -> DiGraph | Graph:
    file = _File(source)
    problem, line = file.keywords.get("TYPE", ("TSP", 0))
    if not problem.startswith(("TSP", "ATSP", "CVRP", "HCP")):
        raise source.error(f"TYPE {brief(problem)} has no costs on a graph; use TSP, ATSP or HCP", line)
    one_way, labels = problem.startswith("ATSP"), range(1, file.size + 1)
    kind = DiGraph if directed or one_way else Graph
    weights, points = (None, None) if problem.startswith("HCP") else _weights(file)
    fields: dict[str, Any] = {"tail_labels": labels, "head_labels": labels, "coordinates": points}
    if weights is not None and "EDGE_DATA_SECTION" not in file.sections:
        if isinstance(weights, Distances):
            return kind(costs=weights if weights.known else _matrix(file, weights), **fields)  # type: ignore[arg-type]
        return evolve(kind.from_matrix(weights), **fields)
    tails, heads = file.listed_edges()
    if not one_way:  # an edge may be listed from both its ends
        tails, heads = np.unique(np.sort([tails, heads], axis=0), axis=1)
    if directed and not one_way:
        tails, heads = np.r_[tails, heads], np.r_[heads, tails]
    if isinstance(weights, Distances):
        costs = _between(weights, tails, heads)
    else:
        costs = np.ones(len(tails), np.int64) if weights is None else weights[tails, heads]
    return kind(tails=tails, heads=heads, costs=costs, **fields)


def _between(distances: Distances, tails: Array, heads: Array) -> Array:
    if not callable(distances.metric):
        return distances.between(tails, heads)
    axes = distances.rows.T
    return np.asarray(distances.metric(axes[:, tails], axes[:, heads]), np.int64)


def _matrix(file: _File, distances: Distances) -> Array:
    """Under a formula, which no search can do without."""
    try:
        distances.check_room("list the edges in an EDGE_DATA_SECTION")
    except ValueError as error:
        raise file.source.error(str(error), file.keyword("DIMENSION")[1]) from None
    matrix, nodes = np.empty(distances.shape, np.int64), np.arange(file.size)
    for top in range(0, file.size, 32):
        matrix[top : top + 32] = _between(distances, nodes[top : top + 32, None], nodes[None])
    return matrix


def _weights(file: _File) -> tuple[Array | Distances, Array | None]:
    """The costs of all pairs, and where to draw the nodes."""
    weights, line = file.keyword("EDGE_WEIGHT_TYPE")
    if weights == "EXPLICIT":
        matrix = file.explicit()
        return matrix, file.points("DISPLAY_DATA_SECTION", 2) if "DISPLAY_DATA_SECTION" in file.sections else None
    if weights not in _DISTANCES:
        raise file.source.error(f"EDGE_WEIGHT_TYPE {brief(weights)} has no distance function in TSPLIB", line)
    axes, distance = _DISTANCES[weights]
    points = file.points("NODE_COORD_SECTION", axes)
    places = points[:, ::-1] if weights == "GEO" else points[:, :2]  # latitude is first
    return Distances(points, None, distance), places
