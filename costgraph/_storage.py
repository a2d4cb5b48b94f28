"""How every kind of graph keeps its edges: as parallel arrays, or as a matrix, for which `Distances` may stand."""

import functools
import itertools
import math
import operator
from collections import defaultdict
from collections.abc import Hashable, Iterable, Mapping, Sequence, Sized
from typing import Any, ClassVar, Generic, Self, cast

import numpy as np
from attrs import evolve, fields, frozen

from algebra._numeric import (
    EXACT_IN_FLOAT,
    FLOAT,
    INT,
    Array,
    all_are,
    column,
    magnitude,
    objects,
    packed,
    rows_as_tuples,
)
from costgraph._columns import as_list as as_list
from costgraph._columns import cost_cells, is_special, type_name
from costgraph._errors import brief
from costgraph._points.distances import Distances
from costgraph._storable import LARGEST_INDEX, Storable
from costgraph._tensors import is_tensor, untensored
from costgraph._typing import C, L

_SURE_LABELS = frozenset({int, str, tuple})  # types that have no missing value
_ROWS = tuple, list, np.ndarray  # the types of an edge
_NUMBER = np.dtype(np.int32)
_NARROW = {"float64": None, "float128": None, "float16": np.float16, "halffloat": np.float16, "float": np.float32}
"""By how the name of a column's type begins. Arrow's float has 32 bits."""
_MANY_EDGES = 2000  # from which NumPy numbers integer labels faster than a dictionary does


def check_counts(*counts: int) -> None:
    """Refuse numbers of nodes or edges that are beyond the limit."""
    if (most := max(counts, default=0)) > LARGEST_INDEX:
        raise ValueError(f"a graph may have at most {LARGEST_INDEX:,} nodes and as many edges or cells, not {most:,}")


def apparent_shape(values: Any) -> tuple[int, ...]:
    """The shape of an array or of nested sequences, up to three axes of those, read without copying anything."""
    shape: tuple[int, ...] = ()
    while isinstance(values, list | tuple) and values and len(shape) < 3:
        shape, values = (*shape, len(values)), values[0]
    if isinstance(getattr(values, "shape", None), tuple):
        return (*shape, *(length for length in values.shape if isinstance(length, int)))
    return (*shape, len(values)) if isinstance(values, Sized) else shape


def check_size(values: Any, dimensions: int) -> None:
    """Refuse a column or matrix that is beyond the limit. A view may take no memory until it is copied.

    Its axes are the first ``dimensions``, or the last if that is negative.
    """
    if type(values) is list and dimensions == 1 and len(values) <= LARGEST_INDEX:
        return
    if type(values) is np.ndarray and 0 < values.size <= LARGEST_INDEX:
        return
    shape = apparent_shape(values)[:dimensions] if dimensions > 0 else apparent_shape(values)[dimensions:]
    check_counts(math.prod(shape), *shape)


@frozen(eq=False, repr=False, kw_only=True, slots=False)
class Stored(Storable, Generic[L, C]):
    """An edge's id is its position in the input: for a matrix, ``row * column_count + column``."""

    link: ClassVar[str]  # what stands between the ends of an edge in a message
    has_loops: ClassVar[bool] = True  # whether equal tail and head mean one node
    is_undirected: ClassVar[bool] = False  # whether tail and head may change places

    tail_labels: Sequence[L]
    head_labels: Sequence[L]
    costs: Array  # a matrix if there are no tails and heads
    tails: Array | None = None
    heads: Array | None = None
    absent: Array | None = None  # marks the places of `costs` that are no edges
    keys: Sequence[Hashable] | None = None  # of a NetworkX multigraph's edges
    edge_attributes: Sequence[Mapping[Any, Any]] | None = None
    node_attributes: Mapping[Hashable, Mapping[Any, Any]] | None = None
    coordinates: Array | None = None  # of the nodes, for pictures
    # For flows. Text in place of a value says why that could not be read, which is no concern of other solvers.
    limits: Sequence[tuple[str, str, Array | str]] | None = None  # each a heading, "lower" or "upper", and the amounts
    as_network: "Stored | str | None" = None  # the same source as a flow reads it, if its ends or costs then differ

    def __attrs_post_init__(self) -> None:
        if len(self.tail_labels) | len(self.head_labels) | self.costs.size > LARGEST_INDEX:  # quicker than their `max`
            check_counts(*self.shape, 0 if self._distances else self.costs.size)

    @classmethod
    def _of_small_matrix(cls, costs: Array) -> Self:
        """With numbered nodes, and nothing checked. The constructor would take a tenth of a small call."""
        graph, (height, width) = object.__new__(cls), costs.shape
        graph.__dict__.update(_DEFAULTS, tail_labels=range(height), head_labels=range(width), costs=costs)
        return graph

    def __repr__(self) -> str:
        nodes = self.shape[0] if self.has_loops else " by ".join(map(str, self.shape))
        return f"<{type(self).__name__}: {nodes} nodes, {self.edge_count} edges>"

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.tail_labels), len(self.head_labels)

    @property
    def edge_count(self) -> int:
        if self._distances:
            return (self.costs.size - self.has_loops * self.shape[0]) // (1 + self.is_undirected)
        return int(self._present().sum())

    @property
    def _distances(self) -> Distances | None:
        costs: object = self.costs
        return costs if isinstance(costs, Distances) else None

    @property
    def _points(self) -> Distances:
        """`_distances`, where there are sure to be some."""
        return cast(Distances, self.costs)

    def _on(self, distances: Distances) -> Self:
        return evolve(self, costs=cast(Array, distances))

    def with_costs(self, costs: Any) -> Self:
        """The same edges and labels at other costs: in the shape of `costs`, or one for each of `edges`.

        One more axis makes tuples. A masked or infinite cost forbids its edge. Points give way to a matrix.
        """
        costs = collected(costs if hasattr(costs, "__len__") or not isinstance(costs, Iterable) else list(costs))
        shape, given = self.costs.shape, apparent_shape(costs)
        if given[:2] == shape and self.is_undirected and self.tails is None:  # whose triangles must agree
            matrix = cast(Any, self).from_matrix(costs, self.tail_labels)
            values, hidden = matrix.costs, matrix.absent
        elif given[: len(shape)] == shape:
            values, hidden = cost_array(costs, len(shape))
        elif given[:1] == (self.edge_count,):
            listed, masked = cost_array(costs, 1)
            places = np.zeros(shape, INT)
            places.flat[self.edge_ids] = np.arange(len(listed))
            if self.is_undirected and self.tails is None:
                places += places.T
            values, hidden = listed[places] if len(listed) else places, None if masked is None else masked[places]
        else:
            wanted = f"costs of shape {shape}, or one for each of the {self.edge_count} edges"
            raise ValueError(f"expected {wanted}, not {f'the shape {given}' if given else brief(costs)}")
        if self.absent is not None:
            hidden = self.absent if hidden is None else hidden | self.absent
        return evolve(self, costs=values, absent=hidden, as_network=None)

    def _measured(self) -> Self:
        """With a matrix in place of any `Distances`, or `ValueError` if there is no room for it."""
        return evolve(self, costs=np.asarray(self.costs)) if self._distances else self

    @functools.cached_property
    def edges(self) -> tuple[tuple[L, L, C], ...]:
        """All edges, as (tail, head, cost) in the caller's labels."""
        if self._distances:
            return self._measured().edges
        ids = self.edge_ids
        return self.triples(ids, self.costs.flat[ids])

    @property
    def edge_ids(self) -> Array:
        """The id of each of `edges`, ascending."""
        if self._distances:
            self._distances.check_room("their pairs cannot be listed")
        return np.flatnonzero(self._present())

    def _present(self) -> Array:
        present = np.ones(self.costs.shape, bool) if self.absent is None else ~self.absent
        if self.tails is None and self.has_loops:
            np.fill_diagonal(present, False)
        return present

    def ends(self, ids: Array) -> tuple[Array, Array]:
        """The tails and heads of these edges, as node numbers."""
        if self.tails is None or self.heads is None:
            return np.divmod(ids, max(1, self.shape[1]))
        return self.tails[ids], self.heads[ids]

    def triples(self, ids: Array, costs: Array) -> tuple[tuple[L, L, C], ...]:
        tails, heads = self.ends(ids)
        return tuple(zip(labelled(self.tail_labels, tails), labelled(self.head_labels, heads), costs.tolist()))

    def describe(self, edge_id: int) -> str:
        ids = np.array([edge_id])
        ((tail, head, _),) = self.triples(ids, ids)
        ends = f"{brief(tail)} {self.link} {brief(head)}"
        return f"the edge {ends}" if self.tails is None else f"edge {edge_id} ({ends})"


_DEFAULTS = {field.name: field.default for field in fields(Stored)}


def labelled(labels: Sequence[L], numbers: Array) -> list[L]:
    plain: list[Any] = numbers.tolist()
    return plain if labels == range(len(labels)) else [labels[number] for number in plain]


def number_of(labels: Sequence[Hashable], label: Any, role: str) -> int:
    """The position of one label, or `ValueError` naming it by its ``role``."""
    try:
        return labels.index(label.item() if isinstance(label, np.generic) else untensored(label))
    except (ValueError, TypeError):  # pandas.NA refuses to be compared
        alike = [x for x in labels[:100_000] if str(x) == str(label)]
        hint = f"; there is a node {brief(alike[0])}" if alike else ""
        raise ValueError(f"{role} {brief(label)} is not a node of the graph{hint}") from None


def numbers_of(labels: Sequence[Hashable], wanted: Iterable[Any], role: str) -> list[int]:
    wanted = list(wanted)
    known = {}
    if len(wanted) >= 8 and not isinstance(labels, range):
        known = {labels[i]: i for i in itertools.compress(itertools.count(), map(set(wanted).__contains__, labels))}
    return [known[x] if x in known else number_of(labels, x, role) for x in wanted]


def numbered(*ends: Sequence[Any], known: Iterable[Hashable] | None = None) -> tuple[tuple[Any, ...], list[Array]]:
    """The labels, the ``known`` ones first and then by first appearance, and each column in their numbers."""
    if known is not None:
        check_size(known, 1)
        known = list(_plain(known))
    if len(ends[0]) >= _MANY_EDGES and (result := _numbered_integers(ends, known or [])):
        return result
    width, ends = len(ends), tuple(map(_plain, ends))
    appearing: list[Any] = [None] * (width * len(ends[0]))
    for place, labels in enumerate(ends):
        appearing[place::width] = labels
    numbers: defaultdict[Any, int] = defaultdict(itertools.count().__next__)
    try:
        _looked_up(numbers, known or ())
        found = packed(_looked_up(numbers, appearing), _NUMBER)
    except TypeError as error:
        odd = [place for place, label in enumerate(appearing) if not isinstance(label, Hashable)]
        where = f"edge {odd[0] // len(ends)} has the end {brief(appearing[odd[0]])}, but " if odd else ""
        raise TypeError(f"{where}node labels must be hashable ({error})") from None
    if not _SURE_LABELS.issuperset(map(type, numbers)):
        if any(map(is_tensor, numbers)):  # tensors hash by identity, so equal ones would be different nodes
            listed = None if known is None else map(untensored, known)
            return numbered(*([untensored(label) for label in labels] for labels in ends), known=listed)
        for label in filter(is_missing, numbers):
            places = [place for place, other in enumerate(appearing) if other is label]
            where = f"edge {places[0] // len(ends)}" if places else "the list of nodes"
            raise ValueError(f"{where} has {'NaN' if isinstance(label, float) else label} for a node")
    return tuple(numbers), [found[place::width].copy() for place in range(width)]


def _looked_up(numbers: Mapping[Any, int], labels: Sequence[Any]) -> Sequence[int]:
    return operator.itemgetter(*labels)(numbers) if len(labels) > 1 else [numbers[label] for label in labels]


def _numbered_integers(ends: Sequence[Sequence[Any]], known: list[Any]) -> tuple[tuple[int, ...], list[Array]] | None:
    """`numbered`, if all labels are plain integers that fit the machine's."""
    if not all(x.dtype == INT if isinstance(x, np.ndarray) else all_are(int, x) for x in (*ends, known or [0])):
        return None
    width, start = len(ends), len(known)
    labels = np.empty(start + width * len(ends[0]), INT)
    try:
        labels[:start] = packed(known, INT)
        for place, values in enumerate(ends):
            labels[start + place :: width] = values if isinstance(values, np.ndarray) else packed(values, INT)
    except OverflowError:
        return None
    is_compact = labels.view(np.uint64).max() < 4 * len(labels)  # a negative one is huge
    codes = labels if is_compact else np.unique(labels, return_inverse=True)[1]
    table = np.full(codes.max() + 1, len(codes), np.uint32)
    np.minimum.at(table, codes, np.arange(len(codes), dtype=np.uint32))
    firsts = np.sort(table[table < len(codes)])
    table[codes[firsts]] = np.arange(len(firsts))
    return tuple(labels[firsts].tolist()), [
        table.view(_NUMBER)[codes[start + place :: width]] for place in range(width)
    ]


def is_missing(value: Any) -> bool:
    """Whether this is NaN, NaT or pandas.NA."""
    try:
        return bool(value != value)
    except TypeError:  # pandas.NA is neither equal nor unequal
        return True


def plain_labels(given: Iterable[Any], name: str) -> tuple[Any, ...]:
    """Labels as Python values, none of them missing. None is a label, unless it is a null of a table's column."""
    labels = tuple(as_list(given))
    if _SURE_LABELS.issuperset(map(type, labels)):
        return labels
    labels, has_nulls = tuple(map(untensored, labels)), hasattr(given, "__array__")
    for place, label in enumerate(labels):
        if is_missing(label) or (label is None and has_nulls):
            raise ValueError(f"label {place} of {name} is missing: it is {label}")
    return labels


def distinct_labels(given: Iterable[Hashable] | None, count: int, name: str = "nodes") -> Sequence[Any]:
    if given is None:
        return range(count)
    labels = plain_labels(given, f"the {name}")
    if len(labels) != count or len(set(labels)) != count:
        raise ValueError(f"{name} must be {count} distinct labels, not {len(set(labels))} in {len(labels)}")
    return labels


def collected(values: Any) -> Any:
    """A lazy frame's table. Anything else is returned as it is."""
    return values.collect() if hasattr(type(values), "collect_schema") and hasattr(type(values), "collect") else values


def named_columns(frame: Any) -> tuple[list[Any], list[Any]]:
    """The names and the columns of a pandas, polars or Arrow table."""
    if hasattr(frame, "iloc"):
        return frame.columns.tolist(), [cells for _, cells in frame.items()]
    if hasattr(frame, "column_names"):
        return list(frame.column_names), list(frame.columns)
    return list(frame.columns), [frame[name] for name in frame.columns]


def side_by_side(columns: list[Array], height: int) -> Array:
    """As a matrix, which holds objects if a common dtype would round some of them."""
    if len({cells.dtype for cells in columns}) > 1:
        columns = list(map(column, columns))
        if any(x.dtype not in (INT, FLOAT) or (x.dtype == INT and magnitude(x) > EXACT_IN_FLOAT) for x in columns):
            columns = [cells.astype(object) for cells in columns]
    return np.stack(columns, axis=1) if columns else np.empty((height, 0))


def exact_array(values: Any) -> Array:
    """`numpy.asarray`, which makes floats of a table's integers if a cell is missing or the columns differ in type."""
    if isinstance(values, np.ndarray):
        return np.asarray(values)
    if hasattr(type(values), "columns"):
        if hasattr(values, "iloc") and len(kinds := set(values.dtypes)) == 1 and isinstance(kinds.pop(), np.dtype):
            return np.asarray(values)
        return side_by_side(list(map(exact_array, named_columns(values)[1])), len(values))
    kind = type_name(values)
    if not kind.startswith(("int128", "uint128")):  # which NumPy lacks
        array = np.asarray(untensored(values))
        if array.dtype.kind != "f" or array.ndim != 1 or not kind.startswith(("int", "uint", "categor", "dictionary")):
            return array
    return objects(math.nan if cell is None or is_missing(cell) else cell for cell in as_list(values))


def is_narrow(array: Array) -> bool:
    return array.dtype.kind == "f" and array.itemsize < 8


def as_amounts(values: Any) -> list[Any]:
    """`as_list`, but narrow floats stay NumPy's, since their type tells how much they were rounded."""
    kind = type_name(values)
    narrow = next((dtype for name, dtype in _NARROW.items() if kind.startswith(name)), None)
    cells = as_list(values)
    return cells if narrow is None else [narrow(x) if type(x) is float else x for x in cells]


def _plain(values: Any) -> Any:
    return values.tolist() if isinstance(values, np.ndarray) or is_tensor(values) else values


def split_edges(edges: Iterable[Any]) -> tuple[list[Any], list[Any], Array]:
    """Tails, heads and costs of (tail, head, cost) triples. If all are pairs, each costs 1."""
    check_size(edges, 1)
    if isinstance(edges, np.ndarray) and edges.ndim > 1 and edges.shape[1] > 3:
        edges = edges[:1]  # enough for the error below
    rows = edges if type(edges) is list else list(_plain(edges))
    if not (all_are(tuple, rows) or all(issubclass(kind, _ROWS) for kind in set(map(type, rows)))):
        if any(map(is_tensor, rows)):
            return split_edges([_plain(row) for row in rows])
        raise _no_triple(rows)
    try:  # unpacking checks the widths
        if rows and len(rows[0]) == 2:
            return [tail for tail, _ in rows], [row[1] for row in rows], np.ones(len(rows), np.int64)
        tails = [tail for tail, _, _ in rows]
    except ValueError:
        raise _no_triple(rows) from None
    return tails, [row[1] for row in rows], column([row[2] for row in rows])


def _no_triple(rows: list[Any]) -> ValueError:
    place = next(place for place, row in enumerate(rows) if not isinstance(row, _ROWS) or len(row) != 3)
    return ValueError(f"edge {place} is {brief(rows[place])}, not (tail, head, cost)")


def node_numbers(values: Any, name: str, count: int | None) -> tuple[Array, int]:
    """A private copy of an array of node numbers, and the least number of nodes that it implies."""
    array = exact_array(values)
    if array.dtype == object and type_name(values).startswith(("int", "uint")):
        array = array.astype(FLOAT)  # which holds any node's number, and NaN for a missing one
    if array.ndim != 1:
        raise ValueError(f"{name} must be one-dimensional, not of shape {array.shape}")
    if array.size == 0:
        return np.empty(0, np.int32), 0
    if array.dtype.kind not in "iuf":
        raise ValueError(f"{name} must hold node numbers, not {brief(array[:1].tolist()[0])}; see from_edges")
    limit = LARGEST_INDEX if count is None else count
    highest = array.view(np.uint64).max() if array.dtype == np.int64 else array.max()  # so a negative one is huge
    is_whole = array.dtype == np.int64 or (
        array.min() >= 0 and not (array.dtype.kind == "f" and (array != np.floor(array)).any())
    )
    if not (is_whole and highest < limit):
        edge = int((~((array >= 0) & (array < limit) & (array == np.floor(array)))).argmax())
        raise ValueError(f"edge {edge} has {array[edge]} in {name}, but nodes are numbered 0 to {limit - 1}")
    return array.astype(np.int32), int(highest) + 1


def cost_array(values: Any, dimensions: int, *, shared: bool = False) -> tuple[Array, Array | None]:
    """A column or matrix of costs and its masked places. One more axis than ``dimensions`` makes tuples."""
    check_size(values, dimensions)
    if not isinstance(values, np.ndarray) and hasattr(values := collected(values), "__array__"):
        values = _table_costs(values)
    if not isinstance(values, np.ndarray):
        return (column(values) if dimensions == 1 else _nested(values)), None
    if values.ndim not in (dimensions, dimensions + 1) or 0 in values.shape[dimensions:]:
        wanted = "a matrix" if dimensions == 2 else "one cost an edge"
        raise ValueError(f"expected {wanted}, not an array of shape {values.shape}")
    hidden = np.array(values.mask) if isinstance(values, np.ma.MaskedArray) and np.any(values.mask) else None
    if values.ndim > dimensions:
        costs, hidden = rows_as_tuples(values), None if hidden is None else np.asarray(hidden.any(axis=-1))
    else:
        costs = column(values)
    return costs.copy() if not shared and np.may_share_memory(costs, values) else costs, hidden


def _table_costs(values: Any) -> Array:
    is_frame = hasattr(type(values), "columns")
    columns = named_columns(values)[1] if is_frame else [values]
    if not any(map(is_special, columns)):
        return exact_array(values)
    arrays = [objects(math.nan if cell is None else cell for cell in cells) for cells in cost_cells(columns)]
    return np.stack(arrays, axis=1) if is_frame else arrays[0]


def _nested(matrix: Iterable[Any]) -> Array:
    rows = list(matrix)
    check_size(rows, 2)
    for place, row in enumerate(rows):
        if isinstance(row, str) or not hasattr(row, "__len__"):
            raise ValueError(f"expected a matrix, but row {place} is {brief(row)}")
        if len(row) != len(rows[0]):
            raise ValueError(f"row {place} has {len(row)} costs, but row 0 has {len(rows[0])}")
    if rows and is_special(rows[0]):
        rows = cost_cells(rows)
    return column([cost for row in rows for cost in untensored(row)]).reshape(len(rows), len(rows[0]) if rows else 0)
