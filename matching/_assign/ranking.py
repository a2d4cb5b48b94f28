"""All assignments, best first, by Murty's partition.

Call the nodes of the shorter side rows. Each takes one edge, which under a limit may be its exit. A *family* fixes some
rows' edges, and bans some others. Once its optimum is given, the rest of it falls into one child for each further edge
of that optimum, by row: that edge is the first to be missing.
"""

import functools
import heapq
import itertools
import math
from collections.abc import Iterator
from fractions import Fraction
from typing import Any

import numpy as np

from algebra._numeric import (
    ACCURACY,
    DRIFT,
    FLOAT,
    INT,
    Array,
    column,
    exact_in_floats,
    exceeds_tolerance,
    finite_in_floats,
    in_lowest_terms,
    magnitude,
    objects,
    with_least_stand_in,
)
from algebra._shared import Algebra, by_order, summands, traits
from costgraph import Infeasible
from costgraph._shared import Stored, screen
from matching._assign.families import Families, Optimum
from matching._assign.result import Assignment, assignment_of, solve_assignment
from matching._paths.engine import terms
from matching._pose import with_exits

_SQUARE_CELLS, _PADDING = 2**22, 4  # a square may have so many cells, or so many for each edge


def ranked(graph: Stored, algebra: Algebra, partial: bool, limit: object) -> Iterator[Assignment]:
    """The first is the result of `assignment`. With ``partial``, more pairs come before fewer."""
    best, whole = solve_assignment(graph, algebra, partial, limit), _Whole(graph, algebra, partial, limit)
    ids = whole.square()
    return _afresh(whole, best) if ids is None else _by_prices(whole, ids, best)


class _Whole:
    """The problem before any split. Its network has the exits too, and its edges are named by id."""

    def __init__(self, graph: Stored, algebra: Algebra, partial: bool, limit: object) -> None:
        self.graph, self.algebra, self.partial, self.limit = graph, algebra, partial, limit
        self.side, self.count, self.size = int(graph.shape[0] > graph.shape[1]), min(graph.shape), graph.costs.size
        network = screen(graph, algebra)
        self.network = network.as_list() if limit is None else with_exits(network, limit, keeps_all=True)
        self.ids = self.network.edge_ids(np.arange(len(self.network.costs)))
        self.cells = (self.network.tails, self.network.heads)[:: -1 if self.side else 1]
        self.owners = graph.ends(np.arange(self.size))[self.side].astype(np.int32)
        self.pricing = self.network.pricing.lifted(as_group=not self.network.pricing.decided_by())

    def masks(self, fixed: Array, banned: Array) -> dict[str, Any]:
        """A family, as `pose_bipartite` takes it."""
        forbidden, paired = self.owners < len(fixed), None
        if self.partial:  # any rows may be fixed, and an edge is sure to be taken only if it has no rival at either end
            tails, heads = self.graph.ends(np.arange(self.size))
            forbidden = np.isin(tails, tails[fixed]) | np.isin(heads, heads[fixed])
        if self.limit is not None:
            paired = np.zeros(self.count, bool)
            paired[: len(fixed)] = fixed < self.size
            paired[banned[banned >= self.size] - self.size] = True
            fixed, banned = fixed[fixed < self.size], banned[banned < self.size]
        forbidden[fixed], forbidden[banned] = False, True
        return {"forbidden": forbidden.reshape(self.graph.costs.shape), "paired": paired}

    def choices(self, result: Assignment) -> Array:
        """Each row's edge, if it has one."""
        ids = np.arange(self.count) + self.size
        ids[self.owners[result.edge_ids]] = result.edge_ids
        return ids[ids < self.size] if self.partial else ids

    def square(self) -> Array | None:
        """The id of each row's edge to each column, or -1. Only for sums without parallel edges, if it is not vast."""
        side, count = max(self.network.shape), len(self.ids)
        if self.partial or not (traits(self.algebra).additive and 0 < side**2 <= max(_SQUARE_CELLS, _PADDING * count)):
            return None
        ids = np.full((self.count, side), -1)
        ids[self.cells] = self.ids
        return ids if 0 < np.count_nonzero(ids >= 0) == count else None


def _afresh(whole: _Whole, best: Assignment) -> Iterator[Assignment]:
    """Each child is solved on its own. Only its choices wait, so it is solved again if its turn comes."""
    encoding = whole.pricing.encode_for_all(terms(whole.network.shape))
    algebra, costs, serial = encoding.algebra, encoding.costs, itertools.count()
    waiting: list[tuple[int, Any, int, Array, Array]] = []

    def solve(fixed: Array, banned: Array) -> Assignment:
        return solve_assignment(whole.graph, whole.algebra, whole.partial, whole.limit, **whole.masks(fixed, banned))

    fixed = banned = np.empty(0, INT)
    while True:
        yield best
        choices = whole.choices(best)
        choices = np.r_[fixed, choices[~np.isin(choices, fixed)]]
        for place in range(len(fixed), len(choices)):
            family = choices[:place], np.append(banned, choices[place])
            try:
                paid = costs[np.searchsorted(whole.ids, whole.choices(solve(*family)))].tolist()
            except Infeasible:
                continue
            rank = by_order(algebra)(functools.reduce(algebra.combine, paid) if paid else algebra.identity)
            heapq.heappush(waiting, (-len(paid), rank, next(serial), *family))
        if not waiting:
            return
        *_, fixed, banned = heapq.heappop(waiting)
        best = solve(fixed, banned)


def _by_prices(whole: _Whole, ids: Array, best: Assignment) -> Iterator[Assignment]:
    """On floats for as long as they are accurate enough, and then from the start again on exact numbers."""
    yield best
    given, count = {best.edge_ids.tobytes()}, terms(whole.network.shape)
    exact = in_lowest_terms(whole.pricing.values)
    costs = with_least_stand_in(exact, whole.count)
    fits = costs.dtype != object and magnitude(costs) < finite_in_floats(count)
    for is_exact in (False, True) if fits else (True,):
        if is_exact:
            costs = _beside_infinity(objects(summands(exact.tolist())[0]), count)
        ranking = _ByPrices(whole, ids, costs)
        for result in ranking.families.timed(ranking.results()):
            if (key := result.edge_ids.tobytes()) not in given:
                given.add(key)
                yield result
        if not ranking.is_inexact:
            return


def _beside_infinity(numbers: Array, terms: int) -> Array:
    """In a unit in which their sums can be added to `math.inf`. Python converts them to floats for that."""
    unit = 1 << (magnitude(numbers) // int(finite_in_floats(terms))).bit_length()
    return numbers if unit == 1 else numbers * Fraction(1, unit)


class _Children:
    """Of a family that was given, by how much worse than it they are."""

    def __init__(self, rank: float, is_known: Array) -> None:
        self.rank, self.is_known = rank, is_known
        self.known: list[tuple[float, int]] = []  # exactly, and not yet solved; the best is last
        self.beyond: float = 0  # a lower bound for all the others

    def learn(self, bounds: Array, reach: float) -> None:
        new = ((bounds <= reach) > self.is_known).nonzero()[0]
        self.known = sorted(zip(bounds[new].tolist(), new.tolist()), reverse=True)
        self.is_known[new] = True
        self.beyond = bounds.min(initial=math.inf, where=~self.is_known, keepdims=True).item()


class _ByPrices:
    """A child waits behind a lower bound, and is solved only if that comes to the front. Bans are columns here."""

    def __init__(self, whole: _Whole, ids: Array, costs: Array) -> None:
        self.whole, self.ids, self.rows, side = whole, ids, np.arange(whole.count), ids.shape[1]
        self.sign, self.serial = traits(whole.algebra).sign, itertools.count(0, -1)  # among ties, the newest goes first
        self.matrix = np.zeros((side, side), object if costs.dtype == object else FLOAT)  # idle rows pay nothing
        self.matrix[: whole.count] = self.sign * math.inf
        self.matrix[whole.cells] = costs
        self.families = Families(whole.algebra, self.matrix, whole.count)
        self.largest, self.finest = 0.0, None  # of the values so far, and of the costs
        if costs.dtype == FLOAT:  # the tolerance is that of the caller's own costs
            given = whole.pricing.values
            self.finest = np.abs(given[given != 0]).min(initial=math.inf, keepdims=True)
        self.bound = exact_in_floats(terms((side, side))) if costs.dtype == INT else math.inf  # on exact values
        self.is_inexact = costs.dtype == INT and magnitude(costs) >= self.bound
        self.waiting: list[tuple[float, int, Optimum, int, tuple[int, ...], _Children | None]] = []

    def results(self) -> Iterator[Assignment]:
        """An entry is a solved family, or one that was given and has children left: beyond a reach, or unsolved."""
        if self.is_inexact or (root := self.families.root()) is None:
            return
        self.enqueue(root, 0, ())
        best, latest = self.waiting[0][0], -math.inf
        while self.waiting and not self.is_inexact:
            now, _, optimum, first, banned, children = heapq.heappop(self.waiting)
            if children is None:
                if self.is_in_doubt(optimum, first, banned, now, latest):
                    self.is_inexact = True
                    return
                yield self.result(optimum.columns, first, banned)
                latest, children = now, _Children(now, np.zeros(self.whole.count - first, bool))
            if children.known:
                row = first + children.known.pop()[1]
                bans = (*(banned if row == first else ()), int(optimum.columns[row]))
                if child := self.families.child(optimum, row, bans):
                    self.enqueue(child, row, bans)
            else:  # children are priced exactly as far ahead again as the ranking has come
                reach = max(now - children.rank + abs(now - best), children.beyond)
                children.learn(self.families.bounds(optimum, first, banned, reach), reach)
            if (extra := children.known[-1][0] if children.known else children.beyond) < math.inf:
                entry = children.rank + extra, next(self.serial), optimum, first, banned, children
                heapq.heappush(self.waiting, entry)

    def enqueue(self, optimum: Optimum, first: int, banned: tuple[int, ...]) -> None:
        total, largest = optimum.values[-2:].tolist()
        self.is_inexact |= largest >= self.bound
        self.largest = max(self.largest, largest)
        heapq.heappush(self.waiting, (self.sign * total, next(self.serial), optimum, first, banned, None))

    def is_in_doubt(self, optimum: Optimum, first: int, banned: tuple[int, ...], rank: float, latest: float) -> bool:
        """Whether rounding may exceed a result's tolerance, and another assignment is so close that this matters."""
        if self.finest is None or self.largest * DRIFT <= ACCURACY * self.finest[0]:
            return False
        ids = self.ids[self.rows, optimum.columns[: len(self.rows)]]
        used = self.whole.pricing.values[self.whole.ids.searchsorted(ids)]
        if not exceeds_tolerance(self.finest, used, np.array([self.largest])):
            return False
        margin, following = 2 * DRIFT * max(self.largest, abs(rank)), self.waiting[0][0] if self.waiting else math.inf
        nearest_child = self.families.bounds(optimum, first, banned, margin).min(initial=math.inf)
        return bool(min(rank - latest, following - rank, nearest_child) <= margin)

    def result(self, columns: Array, first: int, banned: tuple[int, ...]) -> Assignment:
        whole, choices = self.whole, self.ids[self.rows, columns[: len(self.rows)]]
        ids = np.sort(choices[choices < whole.size])
        request = {"limit": whole.limit, **whole.masks(choices[:first], self.ids[first].take(banned))}
        costs, compiled = column(whole.graph.costs.flat[ids]), self.families.space.compiled
        return assignment_of(whole.graph, whole.algebra, request, (ids, costs, None, compiled))
