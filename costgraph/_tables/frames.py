"""The door for data frames: pandas, polars and Arrow, known by their members. None of them is imported."""

import math
import re
import warnings
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple, TypeVar

import numpy as np
from attrs import evolve

from algebra._numeric import Array, objects
from costgraph._columns import Categories, categories_of, listed, type_name
from costgraph._frames import PointSet
from costgraph._graphs import Bipartite, DiGraph, Graph
from costgraph._storage import as_list, check_counts, check_size, collected, named_columns, side_by_side
from costgraph._symmetry import precision_of
from costgraph._tables import grid, words
from costgraph._tables.directions import Directions
from costgraph._tables.networks import graph_of
from costgraph._tables.points import has_axes, in_order_for, sites
from costgraph._tables.roles import EDGES, LIMITS, limit_roles, named_ends
from costgraph._tables.table import Column, Door, Table
from costgraph._tables.words import Cell

Kind = TypeVar("Kind", DiGraph, Graph, Bipartite)

_WIDE = 16  # columns, below which it is as quick to ask pandas for each
_UNNAMED = re.compile(r"Unnamed: \d+|_duplicated_\d+")
_LEVEL = re.compile(r"__index_level_\d+__")


def is_frame(data: Any) -> bool:
    if hasattr(type(data), "collect_schema"):  # asking a lazy frame for its columns draws a warning
        return True
    return hasattr(data, "column_names") or (hasattr(data, "columns") and hasattr(data, "to_numpy"))


def from_frame(
    kind: type[Kind],
    frame: Any,
    columns: Sequence[Any] | None = None,
    layout: str | None = None,
    decimal: str | None = None,
    *directed: Any,
) -> Kind:
    """``directed`` are the arguments of `Directions`."""
    if not is_frame(frame):
        raise TypeError(f"expected a pandas, polars or Arrow table, not {type(frame).__name__}")
    if decimal not in (None, ".", ","):
        raise ValueError(f"decimal must be '.' or ',', not {decimal!r}")
    check_size(frame := collected(frame), 1)
    directions = Directions(*directed)
    if columns is None and layout in (None, "matrix") and not directions.unmet and _is_bare_matrix(frame, kind):
        check_counts(frame.shape[0] * frame.shape[1])
        return kind.from_matrix(frame.to_numpy())
    table = directions.applied(table_of(frame, decimal, columns or ()), EDGES + LIMITS * (kind is DiGraph))
    graph, reading = graph_of(table, kind, columns, layout, limits=True)
    if not isinstance(graph, kind):
        raise ValueError(
            f"the table's rows and columns are different nodes, so it is no {kind.__name__}; use "
            "Bipartite.from_frame(frame), or give the rows and the columns the same labels"
        )
    directions.settle(reading.doubts, 4)
    return graph


def _is_bare_matrix(frame: Any, kind: type[Kind]) -> bool:
    """A pandas frame without labels is an array, in which NaN is an error."""
    if not hasattr(frame, "iloc") or not (_counts(frame.index) and _counts(frame.columns)):
        return False
    dtypes = set(frame.dtypes)
    fits = kind is Bipartite or frame.shape[0] == frame.shape[1]
    return fits and len(dtypes) <= 1 and all(isinstance(x, np.dtype) and x.kind in "biuf" for x in dtypes)


def _counts(index: Any) -> bool:
    return index.name is None and index.dtype.kind == "i" and np.array_equal(index, np.arange(len(index)))


def headings(frame: Any) -> list[Any]:
    """Those of the columns, and any names of the index."""
    if hasattr(frame, "iloc"):
        return [*frame.columns, *frame.index.names]
    return list(frame.column_names if hasattr(frame, "column_names") else frame.columns)


class Parts(NamedTuple):
    names: list[Cell]
    columns: list[Column]
    levels: list[tuple[Cell, Column]]  # of the index, unless that only counts the rows
    categories: list[Categories | None]  # of each column

    def labels(self) -> Column:
        if len(self.levels) == 1:
            return self.levels[0][1]
        return list(zip(*(as_list(cells) for _, cells in self.levels)))


def parts_of(frame: Any, *, keeps_columns: bool = False) -> Parts:
    """Arrow keeps the index of a pandas frame among its columns, and other libraries inherit those from it."""
    names, series = _named_columns(frame)
    stored = (getattr(getattr(frame, "schema", None), "pandas_metadata", None) or {}).get("index_columns", ())
    places = [at for at, x in enumerate(names) if isinstance(x, str) and (x in stored or _LEVEL.fullmatch(x))]
    places = [] if keeps_columns else places
    levels = [(names[at], series[at]) for at in places]
    if hasattr(frame, "iloc") and not levels and not _counts(frame.index):
        levels = [(name, frame.index.get_level_values(at)) for at, name in enumerate(frame.index.names)]
    kept = [at for at in range(len(names)) if at not in places]
    return Parts(
        [_name(names[at]) for at in kept],
        _columns([series[at] for at in kept]),
        [(_name(name), _columns([cells])[0]) for name, cells in levels],
        [None if type(series[at]) is np.ndarray else categories_of(series[at]) for at in kept],
    )


def _named_columns(frame: Any) -> tuple[list[Any], list[Any]]:
    """Those of a wide pandas frame come as arrays, all at once, if most hold plain numbers of one type."""
    if not hasattr(frame, "iloc") or len(frame.columns) < _WIDE:
        return named_columns(frame)
    dtypes = frame.dtypes.tolist()
    usual = dtypes[len(dtypes) // 2]
    places = [at for at, x in enumerate(dtypes) if type(x) is type(usual) and x == usual]
    if not (isinstance(usual, np.dtype) and usual.kind in "iuf" and usual.isnative and 2 * len(places) > len(dtypes)):
        return named_columns(frame)
    run = slice(places[0], places[-1] + 1)  # which spares pandas a copy
    block = frame.iloc[:, run if run.stop - run.start == len(places) else places].to_numpy()
    arrays = dict(zip(places, block.T))
    return frame.columns.tolist(), [arrays[at] if at in arrays else frame.iloc[:, at] for at in range(len(dtypes))]


def _name(name: Any) -> Cell:
    return "" if isinstance(name, str) and (_UNNAMED.fullmatch(name) or _LEVEL.fullmatch(name)) else words.tidied(name)


def _is_data(parts: Parts) -> bool:
    """Whether the index is a column of a list of edges. It is a cost or a limit only if so named."""
    name, cells = parts.levels[0]
    if words.is_measure(name) or limit_roles([name]):
        return _has_cost(parts.names) or bool(named_ends(parts.names))
    if ends := named_ends([name, *parts.names]):
        return 0 in ends
    texts = [
        x for x, own in zip(parts.names, parts.columns) if isinstance(own, list) and words.is_text((own or [0])[0])
    ]
    has_both_ends = sum(not words.is_note(x) for x in texts) > 1 and not isinstance(cells, list)
    return _has_cost(parts.names) and not has_both_ends


def _has_cost(names: list[Cell]) -> bool:
    return any(words.is_cost(x) for x in names)


def table_of(frame: Any, decimal: str | None = None, wanted: Sequence[Any] = ()) -> Table:
    """``wanted`` are the columns that the caller named or counted, as the frame shows them."""
    names, columns, levels, categories = parts = parts_of(frame, keeps_columns=len(wanted) > 0)
    places = list(range(len(names)))
    is_numbered = len(levels) == 1 and not isinstance(levels[0][1], list)
    if len(levels) > 1 and all(name for name, _ in levels):
        names, columns = [*(name for name, _ in levels), *names], [*(cells for _, cells in levels), *columns]
        places = list(range(len(names)))
    elif levels and not (is_numbered and not levels[0][0] and names[:1] == [""]):  # else it was saved with an index
        is_wanted = str(levels[0][0]).casefold() in (str(x).casefold() for x in wanted)
        name = levels[0][0] if len(levels) == 1 and (is_wanted or _is_data(parts)) else ""
        names, columns, places = [name, *names], [parts.labels(), *columns], [len(places) if name else -1, *places]
    table = _table(names, columns, places, len(frame), decimal)
    categorical = {place: own for place, own in zip(places[::-1], categories[::-1]) if own}
    return evolve(table, categorical=categorical) if table.is_header_certain else table


def table_of_nodes(frame: Any, nodes: Sequence[Any]) -> Table:
    """With a node in each row. An index that only counts the rows labels them if the ``nodes`` are so numbered."""
    names, columns, levels, _ = parts = parts_of(frame)
    places = list(range(len(names)))
    has_only_amounts = len(names) == 1 or all(words.is_amount(x) or words.is_note(x) for x in names)
    if levels:
        name = levels[0][0] if len(levels) == 1 and words.is_thing(levels[0][0]) else ""
        is_key = name and not words.is_counter(name) and not any(map(words.is_thing, names))
        names, columns = [name if is_key else "", *names], [parts.labels(), *columns]
        places = [len(places) if is_key else -1, *places]
    elif has_only_amounts and hasattr(frame, "iloc") and set(nodes) == set(range(len(frame))):
        names, columns, places = ["", *names], [np.arange(len(frame)), *columns], [-1, *places]
    return _table(names, columns, places, len(frame), None)


def point_sets(given: list[PointSet], metric: object) -> list[PointSet]:
    """Arrays in place of frames, which are read as the command reads a file of points."""
    sets = [collected(points) for points, _, _ in given]
    sets[-1] = _in_order_of(sets[0], sets[-1])
    sides: list[PointSet] = []
    first: tuple[str, ...] = ()
    headings: list[list[str]] = []  # of the frames in which every column is a coordinate
    for points, (_, labels, side) in zip(sets, given):
        if is_frame(points):
            names = _headings(points)
            points, axes, own = _frame_sites(points, labels is not None, takes_all=callable(metric))
            headings += [names] * (not axes and not callable(metric) and all(isinstance(x, str) for x in names))
            if first and axes:
                if set(axes) != set(first):
                    raise ValueError(f"the rows have {', '.join(first)}, but the columns have {', '.join(axes)}")
                points, axes = points[:, [axes.index(axis) for axis in first]], first
            first, labels = axes, own if labels is None else labels
            points = in_order_for(metric, points, axes)
        sides.append(PointSet(points, labels, side))
    for doubt in _doubts_of_axes(headings):
        warnings.warn(doubt, stacklevel=3)
    return sides


def _headings(frame: Any) -> list[Any]:
    return list(getattr(frame, "column_names", getattr(frame, "columns", ())))


def _doubts_of_axes(headings: list[list[str]]) -> Iterator[str]:
    for name in dict.fromkeys(name for names in headings for name in names if len(names) > 1):
        if (parts := words.heading(name).split()) and (words.is_counter(name) or parts[-1] == "id"):
            yield f"the column {name!r} is taken for a coordinate; if it names the points, make it the index or drop it"
    if len(headings) == 2 and len(headings[0]) == len(headings[1]):
        for one, other in [(x, y) for x, y in zip(*headings) if words.heading(x) != words.heading(y)][:1]:
            yield f"the rows' {one!r} is compared with the columns' {other!r}; if that is meant, head them alike"


def _in_order_of(model: Any, points: Any) -> Any:
    """Two frames with the same headings are matched by them."""
    ones, others = _headings(model), _headings(points)
    if ones == others or set(ones) != set(others):
        return points
    return points.select(ones) if hasattr(points, "select") else points[ones]


def _frame_sites(
    frame: Any, is_labelled: bool, *, takes_all: bool
) -> tuple[Array, tuple[str, ...], Sequence[Any] | None]:
    """The coordinates, the axis of each if the headings say, and any labels.

    Without such headings every column is a coordinate. So it is for a metric that ``takes_all``, if all hold numbers.
    """
    names, columns, levels, _ = parts = parts_of(frame)
    table = Table(Door(), names, columns, range(len(frame)), range(len(names)), is_header_certain=True)
    index = as_list(frame.index if hasattr(frame, "iloc") else parts.labels()) if levels else None
    if not len(frame) or not has_axes(table) or (takes_all and not any(map(table.is_text, range(table.width)))):
        cells = [
            x if not isinstance(x, list) else objects(math.nan if words.is_blank(c) else c for c in x) for x in columns
        ]
        return side_by_side(cells, len(frame)), (), index
    is_labelled |= any(name or isinstance(cells, list) for name, cells in levels)
    found = sites(_without_blanks(table), None, is_labelled=is_labelled)
    labels = found.labels if not isinstance(found.labels, range) else index and [index[x] for x in found.lines]
    own = [axis for axis in map(words.axis_of, names) if axis in found.axes]
    return found.coordinates[:, [found.axes.index(axis) for axis in own]], tuple(own), labels


def _table(names: list[Cell], columns: list[Column], places: list[int], height: int, decimal: str | None) -> Table:
    floats = [x for x in columns if not isinstance(x, list) and x.dtype.kind == "f"]
    door = Door(decimal=decimal)
    if floats:
        door = evolve(door, precision=precision_of(min(floats, key=lambda x: x.itemsize)))
    table = Table(door, names, columns, range(height), places, is_header_certain=True)
    if names.count("") > 1 and 2 * names.count("") >= len(names):  # a title was taken for the header
        rows = [grid.tidy(row, table.row(row)) for row in range(table.height)]
        return grid.table_of(door, [row for row in (grid.tidy(-1, names), *rows) if row], None)
    return _without_blanks(table)


def _without_blanks(table: Table) -> Table:
    """Without the empty rows, and the empty columns that have no name."""
    table = table.with_columns(
        at for at, cells in enumerate(table.columns) if not words.is_blank(table.names[at]) or _filled(cells).any()
    )
    if not any(isinstance(cells, list) for cells in table.columns):  # a row is then known by its position
        return table
    rows = np.zeros(table.height, bool)
    for cells in table.columns:
        rows |= _filled(cells)
        if rows.all():
            return table
    return table.with_rows(np.flatnonzero(rows).tolist())


def _filled(cells: Column) -> Array:
    return np.array([not words.is_blank(x) for x in cells], bool) if isinstance(cells, list) else ~np.isnan(cells)


def _columns(series: list[Any]) -> list[Column]:
    """An array for each column that holds plain numbers, and for any other its cells."""
    arrays = list(map(_plain_numbers, series))
    others = iter(listed([x for x, array in zip(series, arrays) if array is None]))
    return [_cells(x, next(others)) if array is None else array for x, array in zip(series, arrays)]


def _missing(series: Any) -> Array:
    return np.asarray(series.isna() if hasattr(series, "isna") else series.is_null())


def _plain_numbers(series: Any) -> Array | None:
    if type(series) is np.ndarray:
        return series
    kind = type_name(series)
    if not re.match(r"u?int(8|16|32|64)|float|double|halffloat", kind) or ("int" in kind and _missing(series).any()):
        return None
    return array if (array := np.asarray(series)).dtype.kind in "iuf" else None


def _cells(series: Any, values: list[Any]) -> list[Cell]:
    return ["" if is_missing else words.tidied(x) for x, is_missing in zip(values, _missing(series).tolist())]
