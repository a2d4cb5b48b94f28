"""Problems in which one edge decides the cost, or decides first, as a few solves under `Sum` on some of the edges.

Where the worst edge decides, the candidates are the cheapest edges. If they hold a solution, no dearer edge is wanted.
If they do not, the next cheapest are.
"""

import functools
import itertools
from collections.abc import Callable
from typing import Generic, TypeAlias, TypeVar, cast

import numpy as np
from attrs import evolve

from algebra._numeric import INT, Array, column, distinct
from algebra._shared import SUM, Algebra, Costs, Order, by_priority
from costgraph._bounds import sums_by
from costgraph._errors import Infeasible
from costgraph._flows import Region
from costgraph._points.query import SCATTER
from costgraph._pricing.leximax import leximax
from costgraph._pricing.loop import COUNT, Pricer, generate_columns
from costgraph._screened import Network

T = TypeVar("T")
Solver: TypeAlias = Callable[[Network, Array], tuple[Array, T]]
"""Solves on a network of the given edges, or raises `Infeasible`. It gives the edges that it uses first."""
Bottleneck: TypeAlias = Callable[[Array, Array, int], tuple[Array, T] | None]
"""From some edges, their ranks and a lower bound: a solution on them whose highest rank is least, if there is any."""

FIRST_EDGES = 6  # for each node, among the first candidates
_SAMPLE = 4001  # costs, from which a quantile is estimated
_STEPS = 30  # of the weights, which double at each; 2**30 of the largest still add up within 64 bits
_FEW_STEPS = 16  # the same beside other priorities, which need their share of the words
_LEAST_COSTS = 3  # whose weights fit a word, on up to some thousands of nodes
_DESCENTS = 5  # attempts before bisection begins
_NARROWING = 8  # of the ranks that the steps span, after each better answer


def by_threshold(
    network: Network, solve: Solver[T], needy: Array, keeps_size: bool, bottleneck: Bottleneck[T] | None = None
) -> tuple[Array, T]:
    """The optimum, in the network's edges, and the rest of what ``solve`` gave with it.

    ``needy`` marks the nodes that must have an edge, the columns after the rows. With ``keeps_size`` the solver
    takes as many edges as it can, and an answer counts only if it has as many as on the whole network.
    A caller that has a quicker way to the ``bottleneck`` of some edges than sums of weights may give it.
    """
    search = _Search(network, solve, needy, bottleneck)
    if network.pricing.decided_by() == "best":
        return search.for_best_edge()
    if keeps_size:
        search.size = len(search.on_all_edges()[0])
    found = generate_columns(search.on_cheapest, search.cheapest(0, COUNT))
    return found or search.on_all_edges()  # which raises, with the reason


def within_bottleneck(network: Network, solve: Solver[T], needy: Array) -> tuple[Array, T]:
    """For costs that have a `bottleneck`: the optimum on the edges that are no worse.

    Its duals hold for the other edges too, each of which outweighs any sum of these.
    """
    first = evolve(network, algebra=cast(Algebra, network.pricing.bottleneck()))
    edges = _no_worse(network, Order(first.pricing), by_threshold(first, solve, needy, False)[0])
    used, rest = solve(network.part(edges), edges)
    return edges[used], rest


def by_levels(
    region: Region,
    solve: Solver[T],
    needy: Array,
    keeps_size: bool,
    amounts: Callable[[T], Array | int],
    bottleneck: Bottleneck[T] | None = None,
) -> tuple[Array, Array, bool]:
    """The same for a flow, without duals: its edges, their amounts, and whether it was compiled.

    ``amounts`` tells what the edges of one of the solver's answers carry.
    """
    network = evolve(region.network, algebra=cast(Algebra, region.network.pricing.bottleneck()))
    order = Order(network.pricing)
    if found := _on_least_costs(network, order, solve, len(needy)):
        edges = distinct(found[0])
    else:
        found = by_threshold(network, solve, needy, keeps_size, bottleneck)
        edges = _no_worse(network, order, found[0])
    flow = sums_by(edges.searchsorted(found[0]), np.broadcast_to(amounts(found[1]), found[0].shape), len(edges))
    flow, compiled = leximax(region.part(network.part(edges), edges), order.ranks(edges), flow, keeps_size)
    return edges[flow > 0], flow[flow > 0], compiled


def _no_worse(network: Network, order: Order, used: Array) -> Array:
    return network.edges_among(~order.above(order.nth(used, len(used) - 1))) if len(used) else used


def _on_least_costs(network: Network, order: Order, solve: Solver[T], nodes: int) -> tuple[Array, T] | None:
    """Where the least cost has too many edges to be worth listing: the optimum, if the least few costs hold a solution.

    It is one sum, in which each of those costs outweighs a cycle of lesser ones.
    """
    size = network.costs.size
    if size < _SAMPLE:
        return None
    sample = np.arange(_SAMPLE) * SCATTER % size
    _, firsts, counts = np.unique(order.ranks(sample), return_index=True, return_counts=True)
    if (counts[0] - 1) * size < _SAMPLE * FIRST_EDGES * nodes:
        return None
    is_dearer, ranks = np.ones(network.costs.shape, bool), np.zeros(network.costs.shape, np.int8)
    for cut in sample[firsts[:_LEAST_COSTS]]:
        if (is_dearer & order.below(cut)).any():  # the sample missed a cost
            break
        is_dearer = order.above(cut)
        ranks += is_dearer
    if is_dearer.all():
        return None
    weights = _longest_cycle(network) ** np.arange(_LEAST_COSTS + 1, dtype=object)
    found = solve(evolve(network, algebra=SUM, costs=column(weights)[ranks]), _places(network))
    return None if is_dearer.flat[found[0]].any() else found


def _longest_cycle(network: Network) -> int:
    """Two solutions differ by cycles, each of which has fewer edges than this."""
    return 2 * sum(network.shape) + 4


def _places(network: Network) -> Array:
    """The edges to give a solver with the whole network. They have its shape, as limits must."""
    return np.arange(network.costs.size).reshape(network.costs.shape)


def by_last_priority(network: Network, solve: Solver[T]) -> tuple[Array, T]:
    """For costs whose last priority one edge decides. In its place, each solve has a sum of weights.

    The weights ask for an answer within a cap on the rank of that edge, and the earlier priorities overrule them if no
    optimum of theirs is. They rise as steeply as those of `_Search.for_worst_edge`, and the caps go as they do there.
    """
    *earlier, last = network.pricing.priorities()
    edges, is_worst = _places(network), last.decided_by() == "worst"
    ranks = Order(last).ranks(edges.ravel()).reshape(edges.shape)
    best, low, high, turn = None, -is_worst, int(ranks.max(initial=0)), 0
    beyond, cycle = high + 1, _longest_cycle(network)
    while best is None or low <= high:
        cap = high if turn < _DESCENTS or turn % 2 else (low + high) // 2
        span = max(min(cap + 1 - low, beyond // _NARROWING ** (turn if is_worst else 0)), _FEW_STEPS)
        steps = np.clip((ranks - cap) * _FEW_STEPS // span + _FEW_STEPS, 0, _FEW_STEPS)
        weights = (1 << steps) - 1 if is_worst else -(1 << _FEW_STEPS - steps)
        weights[ranks > cap] = cycle << _FEW_STEPS if is_worst else 0
        algebra, costs = by_priority([*earlier, Costs(SUM, weights)])
        found = solve(evolve(network, algebra=algebra, costs=costs), edges)
        paid = ranks.flat[found[0]]
        rank = int(paid.max(initial=-1) if is_worst else paid.min(initial=beyond))
        if rank <= high or best is None:
            best, high = found, rank - 1
        if rank > cap:
            low = cap + 1
        turn += 1
    return best


class _Search(Generic[T]):
    def __init__(self, network: Network, solve: Solver[T], needy: Array, bottleneck: Bottleneck[T] | None) -> None:
        self.bottleneck = bottleneck
        self.network, self.solve, self.needy, self.order = network, solve, needy, Order(network.pricing)
        self.size = 0  # the least number of edges in an answer
        self.wanted = FIRST_EDGES * len(needy)  # about as many candidates as come next

    def cheapest(self, known: int, growth: int) -> Array:
        """The next set of cheapest edges that has more than the ``known`` number, or none if those are all.

        No duals tell at which nodes edges are missing, so each set is ``growth`` times as large as the last.
        """
        size = self.network.costs.size
        while 2 * self.wanted < size:
            cut = self.order.nth(np.arange(_SAMPLE) * SCATTER % size, _SAMPLE * self.wanted // size + 1)
            self.wanted *= growth
            if len(edges := self.network.edges_among(~self.order.above(cut))) > known:
                return edges
        edges = self.all_edges()
        return edges if len(edges) > known else edges[:0]

    def on_cheapest(self, edges: Array) -> tuple[tuple[Array, T] | None, Pricer]:
        found = self.for_worst_edge(edges)
        return found, (lambda _: edges[:0]) if found else functools.partial(self.cheapest, len(edges))

    def all_edges(self) -> Array:
        return self.network.edges_among(np.ones(self.network.costs.shape, bool))

    def on_all_edges(self) -> tuple[Array, T]:
        edges = self.all_edges()
        return self.weighed(edges, np.zeros(len(edges), INT))

    def weighed(self, edges: Array, weights: Array) -> tuple[Array, T]:
        used, rest = self.solve(evolve(self.network.part(edges), algebra=SUM, costs=weights), edges)
        return edges[used], rest

    def attempt(self, edges: Array, weights: Array) -> tuple[Array, T] | None:
        try:
            answer = self.weighed(edges, weights)
        except Infeasible:
            return None
        return answer if len(answer[0]) >= self.size else None

    def for_worst_edge(self, edges: Array) -> tuple[Array, T] | None:
        """The optimum on these edges, if they hold a solution.

        The least conceivable rank is tried first. Then each attempt asks for anything better than the best so far,
        under weights that rise so steeply that it is mostly the optimum. Later, every other one bisects.
        """
        ranks, best = self.order.ranks(edges), None
        high = int(ranks.max(initial=-1))  # the optimum's rank is at most this, or is that of `best`
        low = self.least_rank(edges, ranks, high + 1)
        if self.bottleneck:
            return self.bottleneck(edges, ranks, low)
        span = high + 1 - low
        for turn in itertools.count():
            if low > high:
                break
            cap = low if turn == 0 else high if turn < _DESCENTS or turn % 2 else (low + high) // 2
            within = ranks <= cap
            steps = np.clip((ranks[within] - cap) * _STEPS // span + _STEPS, 0, _STEPS) * (cap > low)
            if found := self.attempt(edges[within], (1 << steps) - 1):
                best, high = found, int(ranks[edges.searchsorted(found[0])].max(initial=-1)) - 1
                span = max(span // _NARROWING, _STEPS)
            else:
                low = cap + 1
        return best

    def least_rank(self, edges: Array, ranks: Array, beyond: int) -> int:
        """That of the dearest among the needy nodes' cheapest edges, or -1."""
        cheapest, (tails, heads) = np.full(len(self.needy), beyond), self.network.ends(edges)
        for ends in (tails, heads + (len(self.needy) - self.network.shape[1])):
            np.minimum.at(cheapest, ends, ranks)
        return int(cheapest[self.needy].max(initial=-1))

    def for_best_edge(self) -> tuple[Array, T]:
        """By bisection, with a reward on each edge within the threshold."""
        edges = self.all_edges()
        ranks = self.order.ranks(edges)
        best, low, high = None, 0, int(ranks.max(initial=0))
        while best is None or low <= high:
            cap = high if best is None else (low + high) // 2
            found = self.weighed(edges, -(ranks <= cap).astype(INT))
            rank = int(ranks[edges.searchsorted(found[0])].min(initial=cap + 1))
            if rank <= cap or best is None:
                best, high = found, (rank - 1 if rank <= cap else -1)
            else:
                low = cap + 1
        return best
