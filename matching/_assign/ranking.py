"""All assignments, best first, by Murty's partition.

Call the nodes of the shorter side rows. Each takes one edge, which under a limit may be its exit. A *family* fixes the
edges of the rows before its ``first``, and bans some for that row. Once its optimum is given, the rest of it falls into
one child for each row from there on: that row is the first to differ.
"""

import functools
import heapq
import itertools
import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from algebra._numeric import ACCURACY, DRIFT, FLOAT, INT, Array, column, exceeds_tolerance
from algebra._shared import Algebra, Costs, solve_in_tier, traits
from costgraph import Infeasible
from costgraph._shared import Stored, screen
from matching._assign.families import Desk
from matching._paths.engine import terms
from matching._pose import with_exits
from matching._read import Assignment, solve_assignment

_SQUARE_CELLS, _PADDING = 2**22, 4  # a square may have so many cells, or so many for each edge
_REACH = 1.0  # how far ahead children are priced exactly, as a multiple of the way that the ranking has come
_EXACT = 2**44  # a bound on integers times the side, which leaves their prices room to stay exact as floats


def ranked(graph: Stored, algebra: Algebra, limit: object) -> Iterator[Assignment]:
    whole = _Whole(graph, algebra, limit)
    if (square := whole.square()) is not None and (root := (ranking := _ByPrices(whole, *square)).desk.root()):
        return ranking.results(root)
    return _afresh(whole, solve_assignment(graph, algebra, limit=limit))


class _Whole:
    """The problem before any split. Its network has the exits too, and its edges are named by id."""

    def __init__(self, graph: Stored, algebra: Algebra, limit: object) -> None:
        self.graph, self.algebra, self.limit = graph, algebra, limit
        self.side, self.count, self.size = int(graph.shape[0] > graph.shape[1]), min(graph.shape), graph.costs.size
        network = screen(graph, algebra)
        self.network = network.as_list() if limit is None else with_exits(network, limit, keeps_all=True)
        self.ids = self.network.edge_ids(np.arange(len(self.network.costs)))
        self.owners = graph.ends(np.arange(self.size))[self.side].astype(np.int32)
        self.pricing = self.network.pricing.lifted(as_group=not self.network.pricing.decided_by())

    def masks(self, fixed: Array, banned: Array) -> dict[str, Any]:
        """A family, as `pose_bipartite` takes it."""
        forbidden, paired = self.owners < len(fixed), None
        if self.limit is not None:
            paired = np.zeros(self.count, bool)
            paired[: len(fixed)] = fixed < self.size
            paired[banned[banned >= self.size] - self.size] = True
            fixed, banned = fixed[fixed < self.size], banned[banned < self.size]
        forbidden[fixed], forbidden[banned] = False, True
        return {"forbidden": forbidden.reshape(self.graph.costs.shape), "paired": paired}

    def choices(self, result: Assignment) -> Array:
        """Each row's edge."""
        ids = np.arange(self.count) + self.size
        ids[self.owners[result.edge_ids]] = result.edge_ids
        return ids

    def square(self) -> tuple[Array, Array] | None:
        """Costs and ids with idle rows added, for sums of machine numbers without parallel edges."""
        network, costs, side = self.network, self.network.costs, max(self.network.shape)
        if not (traits(self.algebra).additive and costs.size and side**2 <= max(_SQUARE_CELLS, _PADDING * costs.size)):
            return None
        if costs.dtype not in (FLOAT, INT):
            return None
        if np.abs(costs.astype(FLOAT)).max() >= (_EXACT if costs.dtype == INT else 2.0**1000) / side:
            return None
        matrix, ids = np.zeros((side, side)), np.full((self.count, side), -1)
        cells = (network.heads, network.tails) if self.side else (network.tails, network.heads)
        matrix[: self.count] = traits(self.algebra).sign * math.inf
        matrix[cells], ids[cells] = costs, self.ids
        return (matrix, ids) if np.count_nonzero(ids >= 0) == costs.size else None


def _afresh(whole: _Whole, best: Assignment) -> Iterator[Assignment]:
    """Each child is solved on its own. Only its choices wait, so it is solved again if its turn comes."""
    encoding = whole.pricing.encode_for_all(terms(whole.network.shape))
    algebra, costs, serial = encoding.algebra, encoding.costs, itertools.count()
    by_order = functools.cmp_to_key(lambda a, b: -1 if algebra.less(a, b) else int(algebra.less(b, a)))
    waiting: list[tuple[Any, int, Array, Array]] = []

    def solve(fixed: Array, banned: Array) -> Assignment:
        return solve_assignment(whole.graph, whole.algebra, limit=whole.limit, **whole.masks(fixed, banned))

    fixed = banned = np.empty(0, INT)
    while True:
        yield best
        choices = whole.choices(best)
        for row in range(len(fixed), whole.count):
            family = choices[:row], np.append(banned if row == len(fixed) else banned[:0], choices[row])
            try:
                edges = np.searchsorted(whole.ids, whole.choices(solve(*family)))
            except Infeasible:
                continue
            rank = by_order(functools.reduce(algebra.combine, costs[edges].tolist()))
            heapq.heappush(waiting, (rank, next(serial), *family))
        if not waiting:
            return
        _, _, fixed, banned = heapq.heappop(waiting)
        best = solve(fixed, banned)


class _Brood:
    """The children of a family that was given, by how much worse than it they are."""

    def __init__(self, rank: float, is_known: Array) -> None:
        self.rank, self.is_known = rank, is_known
        self.known: list[tuple[float, int]] = []  # exactly, and not yet solved; the best is last
        self.beyond = 0.0  # a lower bound for all the others

    def learn(self, bounds: Array, reach: float) -> None:
        new = ((bounds <= reach) > self.is_known).nonzero()[0]
        self.known = sorted(zip(bounds[new].tolist(), new.tolist()), reverse=True)
        self.is_known[new] = True
        self.beyond = float(bounds.min(initial=math.inf, where=~self.is_known))


class _ByPrices:
    """A child waits behind a lower bound, and is solved only if that comes to the front. Bans are columns here."""

    def __init__(self, whole: _Whole, matrix: Array, ids: Array) -> None:
        self.whole, self.matrix, self.ids, self.rows = whole, matrix, ids, np.arange(whole.count)
        encoding = Costs(whole.algebra, np.empty(0, FLOAT)).encode(1)
        self.desk = solve_in_tier(
            encoding, "ranked assignments", 20 * matrix.size, lambda tier: Desk(tier, matrix, whole.count)
        )
        self.sign, self.serial = traits(whole.algebra).sign, itertools.count(0, -1)  # among ties, the newest goes first
        costs = whole.network.costs
        self.finest = np.abs(costs[costs != 0]).min(initial=math.inf, keepdims=True) if costs.dtype == FLOAT else None
        self.is_inexact = False
        self.waiting: list[tuple[float, int, tuple[Array, Array], int, tuple[int, ...], Any]] = []

    def results(self, root: tuple[Array, Array]) -> Iterator[Assignment]:
        """An entry is a solved family, or one that was given and has children left: beyond a reach, or unsolved."""
        self.enqueue(root, 0, ())
        given, best = [], self.waiting[0][0]
        while self.waiting and not self.is_inexact:
            now, _, optimum, first, banned, brood = heapq.heappop(self.waiting)
            if brood is None:
                yield (result := self.result(optimum[0], first, banned))
                given.append(result.edge_ids.tobytes())
                brood = _Brood(now, np.zeros(self.whole.count - first, bool))
            if brood.known:
                row = first + brood.known.pop()[1]
                bans = (*(banned if row == first else ()), int(optimum[0][row]))
                if child := self.desk.child(optimum, row, bans):
                    self.enqueue(child, row, bans)
            else:
                reach = max(now - brood.rank + _REACH * abs(now - best), brood.beyond)
                brood.learn(self.desk.bounds(optimum, first, banned, reach), reach)
            if (extra := brood.known[-1][0] if brood.known else brood.beyond) < math.inf:
                heapq.heappush(self.waiting, (brood.rank + extra, next(self.serial), optimum, first, banned, brood))
        if self.is_inexact:  # so begin again on exact numbers
            whole, known = self.whole, set(given)
            again = _afresh(whole, solve_assignment(whole.graph, whole.algebra, limit=whole.limit))
            yield from (result for result in again if result.edge_ids.tobytes() not in known)

    def enqueue(self, optimum: tuple[Array, Array], first: int, banned: tuple[int, ...]) -> None:
        total, largest = optimum[1][-2:].tolist()
        if self.finest is not None and largest * DRIFT > ACCURACY * self.finest[0]:
            used = self.matrix[self.rows, optimum[0][: len(self.rows)]]
            self.is_inexact |= exceeds_tolerance(self.finest, used, np.array([largest]))
        rank = self.sign * total
        heapq.heappush(self.waiting, (rank, next(self.serial), optimum, first, banned, None))

    def result(self, columns: Array, first: int, banned: tuple[int, ...]) -> Assignment:
        whole, choices = self.whole, self.ids[self.rows, columns[: len(self.rows)]]
        ids = np.sort(choices[choices < whole.size])
        costs = column(whole.graph.costs.flat[ids])
        return Assignment(
            cost=Costs(whole.algebra, costs).fold(),
            edge_ids=ids,
            compiled=self.desk.compiled,
            graph=whole.graph,
            costs=costs,
            algebra=whole.algebra,
            request={"limit": whole.limit, **whole.masks(choices[:first], self.ids[first].take(banned))},
            proof=None,
        )
