"""The residual network of an optimum, with potentials under which no arc has a negative reduced cost.

Each edge has an arc forwards if it could carry more, and one backwards if it could carry less. Two more nodes make
the flow a circulation: the *source* gives the nodes what they supply, and the *sink* gets what they take. A link from
the sink to the source lets the total change, unless that is fixed, as it also is once it is the largest.

Every other solution differs from this one by cycles of arcs (Ahuja, Magnanti and Orlin, Network Flows, 3.5 and 9.11).
So a further unit costs a shortest path, an edge's cost may move until a cycle through it costs nothing, and the
optimum is unique unless some cycle does so already.
"""

import functools
from typing import Any, NamedTuple

import numpy as np

from algebra._numeric import FLOAT, INT, Array, column, distinct
from algebra._shared import Algebra, Judge, traits
from costgraph._points.query import SCATTER
from costgraph._potentials import COLUMNS, ROWS, Limits, NodePotentials, Potentials
from costgraph._sensitivity.search import NO_LINK, Arcs, Distances, ShortestPaths
from costgraph._sensitivity.ties import has_cycle
from costgraph._sensitivity.values import extreme, is_negative, joined, replaced, summed

_NEAR = 12  # arcs a node, on which a search is tried first
_SAMPLE = 2048  # reduced costs, which show how long those arcs are
_SHARE = 64  # places to each one that a search for a tie samples, at least
_NO_EDGES: Array = np.empty(0, INT)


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
    crumb: int = 0  # what rounding elsewhere may leave on any edge or node, or leave of its room


class Residual:
    """Nodes are numbered in one run, and then come the source and the sink.

    Links are numbered as the network's edges, then as the nodes, and last comes that of the total. The forward arcs of
    a matrix are many and mostly dear, so they are listed only as they are needed.
    """

    def __init__(self, optimum: Optimum) -> None:
        self.optimum, self.group, self.limits = optimum, optimum.group, optimum.limits
        limits, edges, amounts, network = self.limits, optimum.edges, optimum.amounts, self.limits.network
        self.source = len(limits.least)
        self.sink, self.total_link = self.source + 1, network.costs.size + self.source
        model = optimum.rising[:1] if len(optimum.rising) else column([self.group.identity])
        self.nothing = summed(self.group, [model], [model])  # in the dtype of the costs
        self.reward = self.nothing if optimum.reward is None else optimum.reward
        self.sent = limits._sent(edges, amounts)
        self.may_rise = network.usable().ravel()
        if not (limits.upper > 0).all():
            self.may_rise &= np.ravel(limits.upper > 0)
        self.may_rise[edges] = amounts + optimum.crumb < limits._at(limits.upper, edges)
        self.may_fall = np.zeros(network.costs.size, bool)
        self.may_fall[edges] = amounts - optimum.noise - optimum.crumb > limits._at(limits.lower, edges)
        self.node_arcs = self._node_arcs()
        self.other_arcs = self._other_arcs()
        self.potentials = self._with_hubs_priced(self._tightened(self._across_cut(self._proved())))

    def ends(self, edges: Array) -> tuple[Array, Array]:
        tails, heads = self.limits.network.ends(edges)
        return tails, heads + self.limits._first_column

    def _node_arcs(self) -> Arcs:
        limits, sent, crumb = self.limits, self.sent, self.optimum.crumb
        more, less = np.flatnonzero(sent + crumb < limits.most), np.flatnonzero(sent - crumb > limits.least)
        tails = np.r_[np.where(sent[more] >= 0, self.source, self.sink), less]
        heads = np.r_[more, np.where(sent[less] > 0, self.source, self.sink)]
        return Arcs(tails, heads, np.r_[more, less] + limits.network.costs.size, self.nothing.repeat(len(tails)))

    def _other_arcs(self) -> Arcs:
        """All but the edges' forward arcs."""
        is_above = self.may_fall[self.optimum.edges]
        edges, costs = self.optimum.edges[is_above], summed(self.group, [], [self.optimum.falling[is_above]])
        tails, heads = self.ends(edges)
        parts = [Arcs(heads, tails, edges, costs), self.node_arcs]
        if not self.optimum.is_total_fixed:
            ends, costs = np.array([self.source, self.sink]), summed(self.group, [], [self.reward])
            parts.append(Arcs(ends, ends[::-1], np.full(2, self.total_link), joined([self.reward, costs])))
        return Arcs(*map(joined, zip(*parts)))

    def _forward_arcs(self, edges: Array) -> Arcs:
        return Arcs(*self.ends(edges), edges, self.optimum.rising[edges])

    def _arcs(self, edges: Array) -> Arcs:
        """With the forward arcs of just these edges."""
        return Arcs(*map(joined, zip(self._forward_arcs(edges), self.other_arcs)))

    def _rising(self, at_tails: Array, at_heads: Array) -> Array:
        """The edges that could carry more, and whose ends both have their mark."""
        tails, heads = self.limits.network.all_ends()
        return np.flatnonzero(self.may_rise & (at_tails[tails] & at_heads[heads + self.limits._first_column]).ravel())

    def _proved(self) -> Array:
        """The certificate's potentials, in which the source and the sink stand at zero."""
        proof = self.optimum.proof
        nodes = (
            [summed(self.group, [], [proof.rows]), proof.columns] if isinstance(proof, Potentials) else [proof.nodes]
        )
        potentials = joined([*nodes, self.nothing.repeat(2)])
        is_whole = self.nothing.dtype == INT and potentials.dtype.kind == "f" and (potentials % 1 == 0).all()
        return column(list(map(int, potentials.tolist()))) if is_whole else potentials

    def _reduced(self, potentials: Array, arcs: Arcs) -> Array:
        return summed(self.group, [arcs.costs, potentials[arcs.tails]], [potentials[arcs.heads]])

    def _signs(self, potentials: Array, arcs: Arcs) -> Array:
        """Of reduced costs. Floats within the tolerance count as zero."""
        if not len(arcs.links):
            return _NO_EDGES
        return self.optimum.compare([arcs.costs, potentials[arcs.tails]], [potentials[arcs.heads]])

    def _across_cut(self, potentials: Array) -> Array:
        """A largest flow is proved on each side of a cut. Arcs cross it one way, so one side may move to suit them."""
        if (inside := self.optimum.proof._cut_off()) is None:
            return potentials
        inside = np.r_[inside, False, True]
        arcs = self._arcs(self._rising(inside, ~inside))
        if not (crosses := inside[arcs.tails] & ~inside[arcs.heads]).any():
            return potentials
        least = extreme(self.group, self._reduced(potentials, arcs)[crosses], True)
        return replaced(potentials, inside, summed(self.group, [potentials[inside]], [least]))

    def _tightened(self, potentials: Array) -> Array:
        """A solver may price an edge as full once it carries all that one end allows. That end takes the price over."""
        limits, amounts, used = self.limits, self.optimum.amounts, self.optimum.edges
        if not isinstance(self.optimum.proof, Potentials):
            return potentials
        is_closed = (limits.least >= 0) & (limits.most <= 0)
        for side, room in (COLUMNS, -limits.least), (ROWS, limits.most):
            edges = used[(amounts >= room[self.ends(used)[side]]) & self.may_rise[used]]
            if is_closed.any():
                edges = np.r_[edges, self._rising(*(is_closed, np.ones_like(is_closed))[:: 1 - 2 * side])]
            while len(edges := edges[self._signs(potentials, self._forward_arcs(edges)) < 0]):
                reduced, ends = self._reduced(potentials, self._forward_arcs(edges)), self.ends(edges)[side]
                order = np.argsort(traits(self.group).sign * reduced if traits(self.group).additive else ends)
                nodes, first = np.unique(ends[order], return_index=True)
                own, change = [potentials[nodes]], [reduced[order[first]]]
                moved = summed(self.group, own + change) if side == COLUMNS else summed(self.group, own, change)
                potentials, edges = replaced(potentials, nodes, moved), np.delete(edges, order[first])
        return potentials

    def _with_hubs_priced(self, potentials: Array) -> Array:
        """The source and the sink as high as their arcs allow, so that the prices do not depend on a solver's zero."""
        tails, heads = self.node_arcs[:2]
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
    def _slack(self) -> Array | None:
        """The size of the reduced cost in each place of the network, if those are many and are machine numbers."""
        network, rising, potentials = self.limits.network, self.optimum.rising, self.potentials
        is_plain = traits(self.group).additive and {rising.dtype, potentials.dtype} <= {INT, FLOAT}
        if not is_plain or rising.size < 2 * _NEAR * self.source:
            return None
        tails, heads = network.all_ends()
        ends = potentials[tails], potentials[heads + self.limits._first_column]
        slack = summed(self.group, [rising.reshape(network.costs.shape), ends[0]], [ends[1]]).ravel()
        return None if slack.dtype == object else np.abs(slack, out=slack)

    def _sampled(self, count: int) -> Array:
        """The edges that could carry more, among so many places."""
        places = np.arange(count) * SCATTER % self.may_rise.size  # a prime, so no row or column is favoured
        return np.compress(self.may_rise[places], places)

    @functools.cached_property
    def _radius(self) -> Any:
        """A reduced cost that only a few arcs of each node stay within. None stands for no limit."""
        if self._slack is None:
            return None
        sample = np.sort(self._slack[self._sampled(_SAMPLE)])
        rank = _SAMPLE * _NEAR * self.source // self._slack.size
        return sample[rank] if rank < len(sample) else None

    def _within(self, radius: Any) -> Arcs:
        if radius is None or self._slack is None:
            return self._arcs(np.flatnonzero(self.may_rise))
        return self._arcs(np.flatnonzero((self._slack <= radius) & self.may_rise))

    def _paths(self, radius: Any, backwards: bool = False) -> ShortestPaths:
        """Only rounding makes a reduced cost negative."""
        arcs = self._within(radius)
        reduced = self._reduced(self.potentials, arcs)
        if len(reduced) and (below := is_negative(self.group, reduced)).any():
            reduced = replaced(reduced, below, self.nothing)
        tails, heads = (arcs.heads, arcs.tails) if backwards else arcs[:2]
        return ShortestPaths(self.sink + 1, Arcs(tails, heads, arcs.links, reduced), self.group)

    @functools.cached_property
    def _near(self) -> ShortestPaths:
        return self._forwards if self._radius is None else self._paths(self._radius)

    @functools.cached_property
    def _forwards(self) -> ShortestPaths:
        return self._paths(None)

    @functools.cached_property
    def _backwards(self) -> ShortestPaths:
        return self._paths(None, backwards=True)

    def between(self, sources: Array, targets: Array, avoided: Array | int = NO_LINK) -> Distances:
        """The cost of a unit from each source to its target, without its ``avoided`` link.

        A path that is within the radius cannot be shortened by an arc that is not.
        """
        if not len(sources):
            return Distances(np.zeros(0, bool), self.nothing[:0])
        questions = np.stack(np.broadcast_arrays(sources, targets, avoided), axis=1)
        is_reached, lengths = self._near.between(questions)
        if self._radius is not None and (again := ~is_reached | (abs(lengths) > self._radius)).any():
            is_bounded = is_reached.all() and "_forwards" not in vars(self)
            wider = self._paths(abs(lengths).max()) if is_bounded else self._forwards
            is_reached[again], shorter = wider.between(questions[again])
            lengths = replaced(lengths, again, shorter)
        return self._unreduced(Distances(is_reached, lengths), sources, targets)

    def around(self, node: int, inwards: bool) -> Distances:
        """The cost of a unit from this node to each, or from each to this one."""
        nodes, one = np.arange(self.sink + 1), np.array([node])
        if inwards:
            return self._unreduced(self._backwards.from_node(node), nodes, one)
        return self._unreduced(self._forwards.from_node(node), one, nodes)

    def _unreduced(self, found: Distances, sources: Array, targets: Array) -> Distances:
        lengths = summed(self.group, [found.lengths, self.potentials[targets]], [self.potentials[sources]])
        return Distances(found.is_reached, lengths)

    @functools.cached_property
    def is_unique(self) -> bool:
        """Whether no cycle costs nothing. Where many arcs do, a sample of them holds such a cycle already."""
        count, used = 2 * self.source, self.optimum.edges[self.may_rise[self.optimum.edges]]
        while 0 < count * _SHARE <= self.may_rise.size:
            if self._has_tie(self._arcs(distinct(np.r_[used, self._sampled(count)]))):
                return False
            count *= 4
        radius = self._radius
        if isinstance(radius, np.integer):
            radius = 0
        elif radius is not None:  # most arcs may lie just at it, and the tolerance may reach beyond it
            radius = radius / 2 if self.optimum.compare([np.array([radius / 4])], [])[0] else None
        return not self._has_tie(self._within(radius))

    def _has_tie(self, arcs: Arcs) -> bool:
        """Unless the total is fixed, the source and the sink are one node."""
        is_tight = (self._signs(self.potentials, arcs) <= 0) & (arcs.links != self.total_link)
        last = self.sink if self.optimum.is_total_fixed else self.source
        tails, heads = (np.minimum(ends[is_tight], last) for ends in arcs[:2])
        return has_cycle(last + 1, tails, heads, arcs.links[is_tight])
