"""All arborescences, best first.

The trees not yet given are kept in disjoint *families*, each defined by required and forbidden edges and
holding one tree that was given already. A family knows an edge of that tree which its next-best tree lacks.
Giving that tree splits the family in two: with the edge, and without.
"""

import heapq
import itertools
from collections.abc import Hashable, Iterator
from typing import Any, NamedTuple

import numpy as np
from attrs import evolve

from _edmonds_jit import NONE
from algebra import OrderedMonoid
from algebra._numeric import Array
from algebra._shared import SUM, Costs, Solvable, by_order, directed, traits
from arborescence._contracted import Contracted, contract
from arborescence._engine import terms
from arborescence._pose import Problem, pose, rooted
from arborescence._read import Branching, read, solve
from arborescence._runner_up import RunnerUp
from costgraph import DiGraph
from costgraph._shared import C, EdgeChoice, GraphLike, L, as_graph, by_id, flag, plain_form


def ranked_arborescences(
    graph: GraphLike[L, C],
    root: Hashable,
    *,
    maximize: bool = False,
    algebra: OrderedMonoid[C] | Solvable[C] = SUM,
    required: EdgeChoice = (),
    forbidden: EdgeChoice = (),
) -> Iterator[Branching[L, C]]:
    """Every arborescence from ``root``, best first, lazily and without repeats.

    A tree takes two contractions if the algebra subtracts or lifts, and otherwise up to 2n. Raises
    `Infeasible` at once if there is none. Each result is certified as the best within its own family.

    >>> [tree.cost for tree in ranked_arborescences([(0, 1, 1), (0, 2, 5), (1, 2, 2), (2, 1, 3)], 0)]
    [3, 6, 8]
    """
    order, given = directed(algebra, flag(maximize, "maximize")), as_graph(DiGraph, graph)
    if plain := plain_form(given, order):
        rules = by_id(given, list(required), list(forbidden))
        trees = ranked_arborescences(plain.graph, root, algebra=plain.order, **rules)  # type: ignore[arg-type]
        return (tree._restated(given, order) for tree in trees)
    problem = rooted(pose(given, order, required, forbidden), [root])
    problem = evolve(problem, network=problem.network.as_list())
    ranking = _Ranking(problem)
    whole = _Family((), ())
    best = ranking.best(whole)
    if best is None:
        solve(problem)  # which raises, with the reason
    assert best is not None
    return ranking.trees(whole, best)


class _Family(NamedTuple):
    required: tuple[int, ...]
    forbidden: tuple[int, ...]

    def forbidding(self, edge: int) -> "_Family":
        return _Family(self.required, (*self.forbidden, edge))

    def requiring(self, edge: int) -> "_Family":
        return _Family((*self.required, edge), self.forbidden)


class _Best(NamedTuple):
    """A family's optimum. Under a group, also the edge that the runner-up lacks, and its extra cost."""

    result: Branching
    edges: Array
    lacked: int
    extra: Any


class _Ranking:
    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        try:
            costs = problem.network.pricing.lifted(as_group=True)
        except TypeError:
            costs = problem.network.pricing.lifted()
        self.has_duals = traits(costs.algebra).subtracts
        self.encoding = costs.encode_for_all(terms(problem.node_count))
        self.algebra = self.encoding.algebra
        self.waiting: list[tuple[Any, int, Any, Any, _Family, Array, int]] = []  # a heap, see `enqueue`
        self.serial = itertools.count()

    def trees(self, family: _Family, best: _Best) -> Iterator[Branching]:
        rank = self.algebra.identity  # under a group, relative to the best tree
        yield best.result
        self.enqueue(family, best, best.edges, rank)
        while self.waiting:
            _, _, rank, known_rank, family, known, edge = heapq.heappop(self.waiting)
            without, holding = family.forbidding(edge), family.requiring(edge)
            following = self.best(without)
            assert following is not None
            yield following.result
            self.enqueue(without, following, following.edges, rank)
            self.enqueue(holding, self.best(holding) if self.has_duals else None, known, known_rank)

    def enqueue(self, family: _Family, best: _Best | None, known: Array, rank: Any) -> None:
        """Queue the best tree of the family other than ``known``, which is an optimum of it."""
        if best is None or not self.has_duals:
            edge, following = self.by_trial(family, known)
        elif not np.array_equal(best.edges, known):  # a tie
            edge, following = int(np.setdiff1d(known, best.edges)[0]), rank
        else:
            edge, following = best.lacked, None if best.lacked == NONE else self.algebra.combine(rank, best.extra)
        if edge != NONE:
            key = by_order(self.algebra)(following)
            heapq.heappush(self.waiting, (key, next(self.serial), following, rank, family, known, edge))

    def by_trial(self, family: _Family, known: Array) -> tuple[int, Any]:
        """Without duals, the runner-up is found by forbidding each edge in turn."""
        lacked, least = NONE, None
        for edge in np.setdiff1d(known, family.required).tolist():
            if (other := self.best(family.forbidding(edge))) is not None:
                cost = Costs(self.algebra, self.encoding.costs[other.edges]).fold()
                if lacked == NONE or self.algebra.less(cost, least):
                    lacked, least = edge, cost
        return lacked, least

    def best(self, family: _Family) -> _Best | None:
        whole, required = self.problem.network, list(family.required)
        is_fixed = np.zeros(self.problem.node_count, bool)
        is_fixed[whole.heads[required]] = True
        keep = ~is_fixed[whole.heads]
        keep[required], keep[list(family.forbidden)] = True, False
        kept, problem = np.flatnonzero(keep), self.problem.only(keep)
        network = problem.network

        def best_in(run: Contracted) -> _Best | None:
            if not run.feasible:
                return None
            tier, found, lacked, extra = run.tier, run.found(), NONE, None
            if self.has_duals:
                search = RunnerUp(tier, network, run.solver.contraction, run.solver.expansion)
                if (edge := tier.run(search.find)) != NONE:
                    lacked, extra = int(kept[edge]), tier.value_array(search.extra).tolist()[0]
            return _Best(read(problem, network, found), np.sort(kept[found.edges]), lacked, extra)

        assert self.problem.roots is not None
        return contract(network, self.encoding.map(lambda costs: costs[kept]), self.problem.roots, best_in)
