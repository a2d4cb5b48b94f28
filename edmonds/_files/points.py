"""Problems on points, from a table of names and coordinates for each side."""

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np
from attrs import evolve

from costgraph import Bipartite, DiGraph, Graph, Points
from costgraph._shared import AnyGraph
from costgraph._tables import AMOUNTS, Reading, Role, Sites, as_written, in_order_for, sites
from edmonds._files import tsplib
from edmonds._files.amounts import read_side, total_of
from edmonds._files.formats import HEAD, Options, Path, blaming, table_in
from edmonds._files.shipping import TransportProblem
from edmonds._files.source import Source, load


class Shipping(NamedTuple):
    problem: TransportProblem
    reading: Reading
    shares: dict[Role, Fraction]  # of each point, for the sides that were given no amounts
    unit: Fraction | None  # of which all amounts are multiples, though a share may only be the nearest float


def load_points(
    paths: Sequence[Path], options: Options, metric: str | None, *, directed: bool, capacities: bool = False
) -> tuple[AnyGraph, Reading | None]:
    """The complete graph on one set, or between two. ``capacities`` asks for those of the second."""
    sources = [load(path, options.encoding) for path in paths]
    if len(sources) == 1 and metric is None and tsplib.is_tsplib(sources[0].text[:HEAD]):
        with blaming(sources[0]):
            return tsplib.read_tsplib(sources[0], directed), None
    wanted: list[Role | None] = [None, "capacity" if capacities else None]
    sets = [_sites(source, options, role) for source, role in zip(sources, wanted)]
    points, reading = _points(sources, sets, metric)
    if len(sets) == 1:
        return (DiGraph if directed else Graph).from_matrix(points), reading
    if (places := sets[1].amounts) is not None:
        reading = evolve(reading, amounts={"capacity": dict(zip(sets[1].labels, places.tolist()))})
    return Bipartite.from_matrix(points), reading


def load_shipping(
    paths: Sequence[Path], amount_paths: Sequence[Path | None], options: Options, metric: str | None
) -> Shipping:
    """A side without amounts shares the other's total equally, or a total of 1 if neither has any."""
    sources = [load(path, options.encoding) for path in paths]
    sets = [_sites(sources[side], options, None if amount_paths[side] else AMOUNTS[side]) for side in (0, 1)]
    points, reading = _points(sources, sets, metric)
    amounts = [as_written(side.amounts) for side in sets]
    for side, path in enumerate(amount_paths):
        if path:
            amounts[side], other = read_side(path, options, AMOUNTS[side], sets[side].labels)
            reading = reading.beside(other)
    given = [x for x in amounts if x is not None]
    shares, total = {}, total_of(given[0]) if given else 1
    for side, name in enumerate(AMOUNTS):
        if amounts[side] is None:
            if total == math.inf:
                raise sources[side].error(f"it has no {name} column, and an unlimited total cannot be shared")
            share = shares[name] = Fraction(total, points.shape[side])
            amounts[side] = np.full(points.shape[side], int(share) if share.denominator == 1 else float(share))
    parts = math.lcm(*(share.denominator for share in shares.values()))
    unit = Fraction(1, parts) if parts > 1 and all(map(_are_whole, given)) and total * parts < 2**48 else None
    return Shipping(TransportProblem(amounts[0], amounts[1], Bipartite.from_matrix(points)), reading, shares, unit)


def _are_whole(amounts: Any) -> bool:
    return all(isinstance(x, int) for x in (amounts.values() if isinstance(amounts, dict) else amounts.tolist()))


def _sites(source: Source, options: Options, amounts: Role | None) -> Sites:
    if tsplib.is_tsplib(source.text[:HEAD]):
        raise source.error("a TSPLIB file has its own distances, so it takes no --metric and no second file")
    with blaming(source):
        return sites(table_in(source, options, [amounts or "capacity"]), options.columns, amounts)


def _points(sources: list[Source], sets: list[Sites], metric: Any) -> tuple[Points, Reading]:
    first, last = sets[0], sets[-1]
    is_alike = first.axes == last.axes or not ((first.axes and last.axes) or first.is_on_globe or last.is_on_globe)
    if not is_alike or first.coordinates.shape[1] != last.coordinates.shape[1]:
        ones, others = (", ".join(x.axes) or f"{x.coordinates.shape[1]} coordinates" for x in (first, last))
        cause = f"its points have {others}, but those of {sources[0].name} have {ones}; see --columns"
        raise sources[-1].error(cause)
    metric = metric or ("haversine" if first.is_on_globe else "euclidean")
    arrays = [in_order_for(metric, x.coordinates, x.axes) for x in sets]
    for source, side, array in zip(sources, sets, arrays):
        with blaming(source):  # alone, so that a fault is laid to its own file
            points = Points(array, metric=metric, nodes=side.labels)
    if len(sets) == 1:
        return points, evolve(first.reading, metric=metric)
    points = Points(arrays[0], arrays[1], metric=metric, row_labels=first.labels, column_labels=last.labels)
    return points, evolve(first.reading, metric=metric, second=last.reading)
