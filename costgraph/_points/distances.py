"""What a graph on points holds in place of a matrix of costs."""

import functools
import math
import os
from collections.abc import Callable
from typing import Any, Self, TypeAlias, cast

import numpy as np
from attrs import evolve, frozen
from numpy.typing import DTypeLike

from algebra._numeric import FLOAT, INT, Array, column, distinct
from costgraph._errors import CostError, brief
from costgraph._points.metrics import METRICS, PLAIN, SQUARES, Image, Metric
from costgraph._points.tree import Tree
from costgraph._storable import LARGEST_INDEX, Storable

NO_PAIRS: Array = np.empty(0, INT)
BLOCK_CELLS = 2**17  # that are measured at once
MOST_AXES = 10  # beyond which a tree prunes too little
MOST_MULTIPLIED = 2**26  # pairs in one matrix product, which then takes 512 MiB
_FEW_AXES = 4  # up to which a tree beats a product; with each further axis it needs twice the pairs for that
_OF_GAPS = [METRICS[name] for name in ("euclidean", "sqeuclidean", "cityblock", "chebyshev")]

GivenMetric: TypeAlias = str | Metric | Callable[[Array, Array], Any]
Step: TypeAlias = tuple[int, Any]  # (sign, bound): a pair then costs 1 if sign * (distance - bound) >= 0, else 0


class _Sides:
    """What is derived from the coordinates alone, and so outlives any one set of candidates."""

    def __init__(self, metric: Metric | None, rows: Array, columns: Array | None) -> None:
        self.points = [x if metric is None else metric.placed(x) for x in (rows, rows if columns is None else columns)]
        self.is_one_set = columns is None
        self.is_ordered = False  # whether the points are in tree order already
        self.proved: Array | None = None  # the very candidates whose prices were found to hold for all pairs
        self._trees: dict[int, Tree] = {}

    @functools.cached_property
    def spread(self) -> list[Any]:
        every = np.concatenate(self.points)
        return (every.max(axis=0) - every.min(axis=0)).tolist() if len(every) else []

    @functools.cached_property
    def are_whole(self) -> bool:
        return all((x == x.round()).all() for points in self.points for x in (points[:1], points))

    def take_trees(self, other: "_Sides") -> None:
        """Those of its sides whose points are ours too."""
        for side, tree in list(other._trees.items()) if self.is_ordered == other.is_ordered else ():
            if np.array_equal(self.points[side], other.points[side]):
                self._trees.setdefault(side, tree)

    def tree(self, side: int) -> Tree:
        side *= not self.is_one_set
        if side not in self._trees:
            self._trees[side] = Tree.of(self.points[side].astype(FLOAT, copy=False), self.is_ordered)
        return self._trees[side]


@frozen(eq=False, repr=False, slots=False)
class Distances(Storable):
    """A pair's id is ``row * width + column``, as in a matrix. In one set, the lesser point is the row."""

    rows: Array
    columns: Array | None
    metric: GivenMetric
    candidates: Array | None = None  # the ids, ascending, of the pairs on which a problem is posed
    step: Step | None = None

    ndim = 2

    def __repr__(self) -> str:
        return "<Distances: {} by {}>".format(*self.shape)

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.rows), len(self.rows if self.columns is None else self.columns)

    @property
    def size(self) -> int:
        return math.prod(self.shape)

    @property
    def listed(self) -> Array:
        """The candidates, even before any are chosen."""
        return NO_PAIRS if self.candidates is None else self.candidates

    @property
    def is_proved(self) -> bool:
        """Whether the solver that chose the candidates has priced all other pairs already. Verifiers do not ask."""
        return self.candidates is not None and self.candidates is self.sides.proved and self.step is None

    @property
    def pool(self) -> Array | None:
        """What 0.2.0 called the candidates."""
        return self.candidates

    @property
    def known(self) -> Metric | None:
        """None for a caller's function."""
        return METRICS[self.metric] if isinstance(self.metric, str) else None if callable(self.metric) else self.metric

    @property
    def has_tree(self) -> bool:
        return self.known is not None and self.rows.shape[1] <= MOST_AXES

    @property
    def has_products(self) -> bool:
        """Whether a matrix product bounds the costs, in place of a tree."""
        return self.known is not None and self.known.norm == SQUARES and not (self.has_tree or self.step)

    @property
    def is_one_product(self) -> bool:
        """Whether a sum is best solved on the product of the two whole sets."""
        metric, axes = self.known, self.rows.shape[1]
        if self.columns is None or self.candidates is not None or self.step or metric is None or metric.image:
            return False
        is_quicker = not self.has_tree or (axes > _FEW_AXES and self.size <= 2 ** (17 + axes))
        return metric.norm == SQUARES and is_quicker and self.size <= MOST_MULTIPLIED and 32 * self.size <= _memory()

    @property
    def is_line(self) -> bool:
        """Whether these are two sets on a line, and each cost is a gap or its square."""
        is_plain = self.known in _OF_GAPS and self.step is None
        return self.rows.shape[1] == 1 and self.columns is not None and is_plain

    @property
    def is_squared(self) -> bool:
        return self.known is not None and (self.known.norm, self.known.finish) == (SQUARES, PLAIN)

    @property
    def is_whole(self) -> bool:
        """Whether all costs are sure to be integers."""
        return self.step is not None or (self.known is not None and self.known.is_whole(self.rows.dtype))

    @property
    def has_whole_values(self) -> bool:
        """Whether all costs are sure to equal integers, whatever their type."""
        return self.is_whole or (self.known is not None and self.known.is_whole(INT) and self.sides.are_whole)

    @functools.cached_property
    def sides(self) -> _Sides:
        return _Sides(self.known, self.rows, self.columns)

    @classmethod
    def ordered(cls, rows: Array, columns: Array, metric: GivenMetric, step: Step | None = None) -> Self:
        """Of two sets that are in tree order."""
        kind = np.result_type(rows, columns)
        made = cls(rows.astype(kind, copy=False), columns.astype(kind, copy=False), metric, None, step)
        made.sides.is_ordered = True
        return made

    def in_tree_order(self) -> tuple[Self, tuple[Array, Array]]:
        """Two sets, renumbered, and the old numbers of the rows and of the columns."""
        rows, columns = self.sides.tree(0).order, self.sides.tree(1).order
        if self.sides.is_ordered:
            return self, (rows, columns)
        assert self.columns is not None
        made = self.ordered(self.rows[rows], self.columns[columns], self.metric, self.step)
        if self.candidates is not None:
            tails, heads = np.divmod(self.candidates, len(columns))
            made = made.changed(candidates=made.ids(rows.argsort()[tails], columns.argsort()[heads]))
        return made, (rows, columns)

    def changed(self, **fields: Any) -> Self:
        """With other candidates, or another step."""
        other = evolve(self, **fields)
        other.__dict__["sides"] = self.sides
        return other

    def seen_through(self, image: Image) -> Self:
        """Under a named metric."""
        return self.changed(metric=cast(Metric, self.known)._replace(image=image))

    def reach(self) -> float:
        """Under a named metric, a little more than any distance."""
        return float(cast(Metric, self.known).of_gaps(np.array(self.sides.spread, FLOAT))) * (1 + 2.0**-30)

    def adding(self, ids: Array) -> Self:
        """With these candidates too."""
        return self.changed(candidates=distinct(np.concatenate([self.listed, ids]), "stable"))

    def in_the_plane(self) -> Array:
        """Where to draw the rows, and then any columns: by the first two axes, or by longitude and latitude."""
        points = (self.rows if self.columns is None else np.r_[self.rows, self.columns])[:, :2].astype(FLOAT)
        if self.metric != "haversine" or not len(points):
            return np.pad(points, [(0, 0), (0, 2 - points.shape[1])])
        return np.asarray(points[:, ::-1] * [max(0.1, math.cos(math.radians(points[:, 0].mean()))), 1])

    def radii(self) -> Array | None:
        """In one set, half the cost from each point to its image in the centre. Far pairs gain about their sum."""
        if (metric := self.known) is None:
            return None
        points = self.sides.points[0].astype(FLOAT)
        centre = np.median(points, axis=0) if metric.norm != SQUARES else points.mean(axis=0)
        for _ in range(20 * (metric.finish != PLAIN)):  # Weiszfeld's steps to the least sum of distances
            centre = np.average(points, axis=0, weights=1 / (np.linalg.norm(points - centre, axis=1) + 1e-150))
        return np.asarray(metric.of_gaps(2 * (points - centre).T) / 2)

    def ids(self, rows: Array, columns: Array) -> Array:
        """Of these pairs: ascending, each once, and in one set without a point and itself."""
        if self.columns is None:
            apart = rows != columns
            rows, columns = np.minimum(rows, columns)[apart], np.maximum(rows, columns)[apart]
        return distinct(rows.astype(INT) * self.shape[1] + columns)

    def take(self, ids: Array) -> Array:
        """The costs of the pairs with these ids."""
        return self.between(*np.divmod(ids, max(1, self.shape[1])))

    def between(self, rows: Array, columns: Array) -> Array:
        """The costs for arrays of point numbers, which are broadcast together."""
        ones, others = self.sides.points
        if (metric := self.known) is None:
            costs = self._called(*np.broadcast_arrays(rows, columns))
        elif ones.shape[1] > MOST_AXES and rows.ndim == 1 and rows.shape == columns.shape:  # each point is read at once
            kind, band = self._kind(metric), 1 + BLOCK_CELLS // 4 // ones.shape[1]
            bands = (slice(top, top + band) for top in range(0, len(rows) + 1, band))
            gaps = ((ones[rows[x]] - others[columns[x]]).astype(kind, copy=False) for x in bands)
            costs = column(np.concatenate([metric.of_rows(x) for x in gaps]))
        else:
            kind = self._kind(metric)
            gaps = ((ones[:, x][rows] - others[:, x][columns]).astype(kind, copy=False) for x in range(ones.shape[1]))
            costs = column(metric.of_gaps(gaps))
        if self.step is None:
            return costs
        sign, bound = self.step
        steps = (costs >= bound if sign > 0 else costs <= bound).astype(INT)
        return steps if self.known else column(np.where(costs == sign * math.inf, math.inf, steps.astype(object)))

    def _kind(self, metric: Metric) -> DTypeLike:
        if self.rows.dtype != INT or not metric.is_whole(INT):
            return FLOAT
        return INT if sum(x**2 if metric.norm == SQUARES else x for x in self.sides.spread) < 2**63 else object

    def _called(self, rows: Array, columns: Array) -> Array:
        (ones, others), function = self.sides.points, self.metric
        assert callable(function)
        pairs = list(zip(rows.ravel().tolist(), columns.ravel().tolist()))
        if self.columns is None:
            values = [function(ones[min(i, j)], ones[max(i, j)]) if i != j else 0 for i, j in pairs]
        else:
            values = [function(ones[i], others[j]) for i, j in pairs]
        costs = column(values)
        if costs.dtype not in (INT, FLOAT) or np.isnan(costs).any():
            for (i, j), value in zip(pairs, costs.tolist()):
                if not hasattr(value, "as_integer_ratio") or value != value:
                    raise CostError(f"the metric gives {brief(value)} for the points {i} and {j}, not a number")
        return costs.reshape(rows.shape)

    @property
    def fits(self) -> bool:
        """Whether there is room for the matrix."""
        return self.size <= LARGEST_INDEX and 8 * self.size <= _memory() // 2

    def check_room(self, remedy: str) -> None:
        if not self.fits:
            shape, needed = "{:,} by {:,}".format(*self.shape), 8 * self.size / 2**30
            raise ValueError(f"a matrix of {shape} points would take {needed:,.0f} GiB; {remedy}")

    def __array__(self, dtype: DTypeLike | None = None, copy: bool | None = None) -> Array:
        self.check_room("only sums and bottlenecks do without it, in the problems that docs/points.md lists")
        (height, width), matrix = self.shape, self.take(NO_PAIRS)
        matrix, band = np.empty(self.shape, matrix.dtype), max(1, BLOCK_CELLS // max(1, width))
        for top in range(0, height, band):
            block = self.between(np.arange(top, min(top + band, height))[:, None], np.arange(width))
            if block.dtype != matrix.dtype:
                matrix = matrix.astype(object) if top else np.empty(self.shape, block.dtype)
            matrix[top : top + band] = block
        return np.asarray(column(matrix) if matrix.dtype == object else matrix, dtype)


def _memory() -> int:
    try:
        return os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")
    except (AttributeError, ValueError, OSError):
        return 2**34
