"""The residual network of an optimum, with potentials under which no arc has a negative reduced cost.

Each edge has an arc forwards if it could carry more, and one backwards if it could carry less. Two more nodes make
the flow a circulation: the *source* gives the nodes what they supply, and the *sink* gets what they take. A link from
the sink to the source lets the total change, unless that is fixed, as it also is once it is the largest.

Every other solution differs from this one by cycles of arcs (Ahuja, Magnanti and Orlin, Network Flows, 3.5 and 9.11).
So a further unit costs a shortest path, an edge's cost may move until a cycle through it costs nothing, and the
optimum is unique unless some cycle does so already.
"""

import functools
from typing import NamedTuple

import numpy as np

from algebra._numeric import INT, Array, column
from algebra._shared import Algebra, Costs, Judge
from costgraph._potentials import Limits, NodePotentials, Potentials
from costgraph._sensitivity.search import NO_LINK, Arcs, Distances, ShortestPaths
from costgraph._sensitivity.values import extreme, is_negative, joined, replaced, summed


class Optimum(NamedTuple):
    """Its values are those of the group in which it was solved."""

    group: Algebra
    compare: Judge
    limits: Limits
    edges: Array  # of the network, which carry the amounts
    amounts: Array
    rising: Array  # the cost of one more unit, in each place of the network
    falling: Array  # that of the last unit, on each of `edges`
    proof: Potentials | NodePotentials
    is_total_fixed: bool
    reward: Array | None = None  # for each unit of the total, in a column of one
    noise: Array | int = 0  # the part of each amount that may be rounding


class Residual:
    """Nodes are numbered in one run, and then come the source and the sink.

    Links are numbered as the network's edges, then as the nodes, and last comes that of the total.
    """

    def __init__(self, optimum: Optimum) -> None:
        self.optimum, self.group, limits = optimum, optimum.group, optimum.limits
        edges, amounts, network = optimum.edges, optimum.amounts, limits.network
        self.source, self.sink, self.total_link = (
            len(limits.least),
            len(limits.least) + 1,
            network.costs.size + len(limits.least),
        )
        self.nothing = column([self.group.identity])
        self.sent = limits._sent(edges, amounts)
        self.may_rise = (network.usable() & (limits.upper > 0)).ravel()
        self.may_rise[edges] = amounts < limits._at(limits.upper, edges)
        self.may_fall = np.zeros(network.costs.size, bool)
        self.may_fall[edges] = is_above = amounts - optimum.noise > limits._at(limits.lower, edges)
        self.node_arcs = self._node_arcs()
        up, down = np.flatnonzero(self.may_rise), edges[is_above]
        parts = [Arcs(*self.ends(up), up), Arcs(*self.ends(down)[::-1], down), self.node_arcs]
        costs = [optimum.rising[up], summed(self.group, [], [optimum.falling[is_above]])]
        free = summed(self.group, [optimum.rising[:1]], [optimum.rising[:1]]) if len(optimum.rising) else self.nothing
        costs.append(free.repeat(len(self.node_arcs.links)))
        self.reward = free if optimum.reward is None else optimum.reward
        if not optimum.is_total_fixed:
            ends = np.array([self.source, self.sink])
            parts.append(Arcs(ends, ends[::-1], np.full(2, self.total_link)))
            costs += [self.reward, summed(self.group, [], [self.reward])]
        self.arcs = Arcs(*(np.concatenate(x, dtype=np.int32, casting="same_kind") for x in zip(*parts)))
        self.costs = joined(costs)
        self.potentials = self._with_hubs_priced(self._tightened(self._across_cut(self._proved())))

    def ends(self, edges: Array) -> tuple[Array, Array]:
        tails, heads = self.optimum.limits.network.ends(edges)
        return tails, heads + self.optimum.limits._first_column

    def _node_arcs(self) -> Arcs:
        limits, sent = self.optimum.limits, self.sent
        more, less = np.flatnonzero(sent < limits.most), np.flatnonzero(sent > limits.least)
        tails = np.r_[np.where(sent[more] >= 0, self.source, self.sink), less]
        heads = np.r_[more, np.where(sent[less] > 0, self.source, self.sink)]
        return Arcs(tails, heads, np.r_[more, less] + limits.network.costs.size)

    def _proved(self) -> Array:
        """The certificate's potentials, in which the source and the sink stand at zero."""
        proof = self.optimum.proof
        nodes = (
            [summed(self.group, [], [proof.rows]), proof.columns] if isinstance(proof, Potentials) else [proof.nodes]
        )
        potentials = joined([*nodes, summed(self.group, [self.reward], [self.reward]).repeat(2)])
        is_whole = self.costs.dtype == INT and potentials.dtype.kind == "f" and (potentials % 1 == 0).all()
        return column(list(map(int, potentials.tolist()))) if is_whole else potentials

    def _reduced(self, potentials: Array, arcs: Array | slice) -> Array:
        tails, heads = self.arcs.tails[arcs], self.arcs.heads[arcs]
        return summed(self.group, [self.costs[arcs], potentials[tails]], [potentials[heads]])

    def _across_cut(self, potentials: Array) -> Array:
        """A largest flow is proved on each side of a cut. Arcs cross it one way, so one side may rise to suit them."""
        if (inside := self.optimum.proof._cut_off()) is None:
            return potentials
        inside = np.r_[inside, False, True]
        if not len(crossing := np.flatnonzero(inside[self.arcs.tails] & ~inside[self.arcs.heads])):
            return potentials
        least = extreme(self.group, self._reduced(potentials, crossing), True)
        return replaced(potentials, inside, summed(self.group, [potentials[inside]], [least]))

    def _tightened(self, potentials: Array) -> Array:
        """A solver may price an edge as full once it carries all that one end allows. That end takes the price over."""
        limits, amounts, edges = self.optimum.limits, self.optimum.amounts, self.optimum.edges
        if not isinstance(self.optimum.proof, Potentials):
            return potentials
        for side, room, ends in (1, -limits.least, self.arcs.heads), (0, limits.most, self.arcs.tails):
            rising = self.arcs.links[: np.count_nonzero(self.may_rise)]  # the first arcs, which ascend by edge
            arcs = rising.searchsorted(edges[(amounts >= room[self.ends(edges)[side]]) & self.may_rise[edges]])
            is_closed = (limits.least >= 0) & (limits.most <= 0)
            if is_closed.any():
                arcs = np.r_[arcs, np.flatnonzero(is_closed[ends[: len(rising)]])]
            while len(arcs := arcs[self._signs(potentials, arcs) < 0]):
                nodes, first = np.unique(ends[arcs], return_index=True)
                terms = [potentials[nodes]], [self._reduced(potentials, arcs[first])]
                moved = summed(self.group, terms[0] + terms[1]) if side else summed(self.group, *terms)
                potentials, arcs = replaced(potentials, nodes, moved), np.delete(arcs, first)
        return potentials

    def _signs(self, potentials: Array, arcs: Array | slice) -> Array:
        """Of reduced costs. Floats within the tolerance count as zero."""
        costs, tails, heads = self.costs[arcs], self.arcs.tails[arcs], self.arcs.heads[arcs]
        return self.optimum.compare([costs, potentials[tails]], [potentials[heads]]) if len(costs) else np.zeros(0, INT)

    def _with_hubs_priced(self, potentials: Array) -> Array:
        """The source and the sink as high as their arcs allow, so that the prices do not depend on a solver's zero."""
        tails, heads, _ = self.node_arcs
        suppliers = potentials[: self.source][self.sent > 0]
        default = extreme(self.group, suppliers, True) if len(suppliers) else potentials[: self.source + 1][:1]

        def level(hubs: list[int]) -> Array:
            for own, others, is_ceiling in (heads, tails, True), (tails, heads, False):
                seen = [potentials[others[own == hub]] for hub in hubs]
                seen[1:] = [summed(self.group, [x], [self.reward]) for x in seen[1:]]
                if len(values := joined(seen)):
                    return extreme(self.group, values, is_ceiling)
            return default

        if self.optimum.is_total_fixed:
            hubs = [level([self.source]), level([self.sink])]
        else:
            hubs = [source := level([self.source, self.sink]), summed(self.group, [source, self.reward])]
        return joined([potentials[: self.source], *hubs])

    def prices(self, nodes: Array, as_rows: bool = False) -> Array:
        """What a unit is worth at each node, above its worth at the source. A row's price is the opposite."""
        terms = [self.potentials[nodes]], [self.potentials[[self.source]]]
        return summed(self.group, *terms[:: -1 if as_rows else 1])

    @functools.cached_property
    def _lengths(self) -> Costs:
        """The reduced costs, of which only rounding makes any negative."""
        reduced = self._reduced(self.potentials, slice(None))
        if (below := is_negative(self.group, reduced)).any():
            reduced = replaced(reduced, below, summed(self.group, [reduced[below]], [reduced[below]]))
        return Costs(self.group, reduced)

    @functools.cached_property
    def _forwards(self) -> ShortestPaths:
        return ShortestPaths(self.sink + 1, self.arcs, self._lengths)

    @functools.cached_property
    def _backwards(self) -> ShortestPaths:
        return ShortestPaths(self.sink + 1, Arcs(self.arcs.heads, self.arcs.tails, self.arcs.links), self._lengths)

    def between(self, sources: Array, targets: Array, avoided: Array | int = NO_LINK) -> Distances:
        """The cost of a unit from each source to its target, without its ``avoided`` link."""
        if not len(sources) or not len(self.costs):
            return Distances(sources == targets, self.nothing.repeat(len(sources)))
        found = self._forwards.between(sources, targets, np.broadcast_to(avoided, sources.shape))
        return self._unreduced(found, sources, targets)

    def around(self, node: int, inwards: bool) -> Distances:
        """The cost of a unit from this node to each, or from each to this one."""
        nodes, one = np.arange(self.sink + 1), np.array([node])
        if not len(self.costs):
            return Distances(nodes == node, self.nothing.repeat(len(nodes)))
        if inwards:
            return self._unreduced(self._backwards.from_node(node), nodes, one)
        return self._unreduced(self._forwards.from_node(node), one, nodes)

    def _unreduced(self, found: Distances, sources: Array, targets: Array) -> Distances:
        lengths = summed(self.group, [found.lengths, self.potentials[targets]], [self.potentials[sources]])
        return Distances(found.is_reached, lengths)

    def is_unique(self) -> bool:
        """Whether no cycle of distinct links costs nothing. Links that are tight both ways merge their ends."""
        is_tight = self._signs(self.potentials, slice(None)) <= 0
        tails, heads, links = (x[is_tight & (self.arcs.links != self.total_link)] for x in self.arcs)
        leaders = list(range(self.sink + 1))
        leaders[self.sink] = self.sink if self.optimum.is_total_fixed else self.source

        def leader(node: int) -> int:
            while leaders[node] != node:
                leaders[node] = leaders[leaders[node]]
                node = leaders[node]
            return node

        _, first, counts = np.unique(links, return_index=True, return_counts=True)
        for tail, head in zip(tails[first[counts == 2]].tolist(), heads[first[counts == 2]].tolist()):
            if (tail := leader(tail)) == (head := leader(head)):
                return False
            leaders[tail] = head
        merged, one_way = np.array(list(map(leader, range(len(leaders))))), first[counts == 1]
        return _is_acyclic(len(leaders), merged[tails[one_way]], merged[heads[one_way]])


def _is_acyclic(count: int, tails: Array, heads: Array) -> bool:
    starts = np.r_[0, np.bincount(tails, minlength=count).cumsum()].tolist()
    following, waiting = heads[tails.argsort()].tolist(), np.bincount(heads, minlength=count).tolist()
    ordered = [node for node in range(count) if not waiting[node]]
    for node in ordered:
        for head in following[starts[node] : starts[node + 1]]:
            waiting[head] -= 1
            if not waiting[head]:
                ordered.append(head)
    return len(ordered) == count
