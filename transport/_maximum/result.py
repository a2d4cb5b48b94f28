"""A maximum flow, and the check of it against the caller's capacities, which shares nothing with the solver."""

import functools
import math
from collections.abc import Iterable
from decimal import Decimal
from fractions import Fraction
from typing import Any, cast

import numpy as np
from attrs import field, frozen

from algebra._numeric import FLOAT, INT, WHOLE_UNITS, Array, Measure, objects, rough
from algebra._shared import exact_decimals
from costgraph._shared import C, L, Solution, brief, counted, labelled, numbers_of, require, sums_by
from transport._paths import Carriers, Path, balances_of, decomposed

_SHARE = 2.0**-48  # of the value, by which a float on each edge may be off


@frozen(repr=False, kw_only=True, slots=False)
class MaxFlow(Solution[L, C]):
    """A maximum flow without cycles. Its `edges` are (from, to, amount), for the edges that carry something."""

    _is_backward: Array = field(eq=False)  # marks the undirected edges that are used from their heads

    def __attrs_post_init__(self) -> None:
        self._costs.setflags(write=False)

    def __repr__(self) -> str:
        return f"<MaxFlow: value {brief(self.value)}, {counted(len(self.edge_ids), 'edge')}>"

    @property
    def value(self) -> C:
        """How much goes from the sources to the sinks. It is also the `cost`: the capacity of the cut."""
        return self.cost

    @property
    def amounts(self) -> Array:
        """What each of `edge_ids` carries."""
        return self._costs

    @functools.cached_property
    def edges(self) -> tuple[tuple[L, L, C], ...]:
        """The two ends in the direction of the flow, and the amount, in the order of `edge_ids`."""
        return self._triples(self.edge_ids, self._is_backward, self.amounts)

    @functools.cached_property
    def flow(self) -> Array:
        """One amount for each edge of the graph, in its order; a matrix if the graph is one.

        It is negative where an undirected edge is used against the order of its ends.
        """
        flow = np.zeros(self._graph.costs.shape, self.amounts.dtype)
        with exact_decimals():
            flow.flat[self.edge_ids] = np.where(self._is_backward, -self.amounts, self.amounts)
            flow = flow - flow.T if self._graph.is_undirected and flow.ndim == 2 else flow
        flow.setflags(write=False)
        return flow

    @functools.cached_property
    def cut(self) -> frozenset[L]:
        """The source's side of a minimum cut: the nodes to which more could be sent. No such side is smaller."""
        return frozenset(labelled(self._graph.tail_labels, np.flatnonzero(self._proof)))

    @functools.cached_property
    def cut_edges(self) -> tuple[tuple[L, L, C], ...]:
        """(from, to, capacity) for the edges that leave the `cut` and carry something. All of them are full."""
        tails, heads = self._ends(self.edge_ids, self._is_backward)
        leaves = self._proof[tails] & ~self._proof[heads]
        ids = self.edge_ids[leaves]
        return self._triples(ids, self._is_backward[leaves], self._graph.costs.flat[ids])

    @property
    def certificate(self) -> frozenset[L]:
        """The `cut`."""
        return self.cut

    def paths(self) -> tuple[Path[L, C], ...]:
        """The flow as amounts on simple paths from a source to a sink. They have no `unit_cost`."""
        amounts, value, measure, speck = self.amounts, cast(Any, self.value), WHOLE_UNITS, 0
        if not len(amounts):
            return ()
        if amounts.dtype == FLOAT:
            measure = Measure.of_floats([amounts], value)
            speck = int(Fraction(value * _SHARE) / measure.quantum) if measure.rounds else 0
        elif kinds := set(map(type, amounts.tolist())) - {int}:
            measure = Measure.of_exact([amounts], "decimal" if kinds == {Decimal} else "fraction")
        (tails, heads), counts = self._ends(self.edge_ids, self._is_backward), measure.units(amounts)
        balances = balances_of(tails, heads, counts, self._graph.shape[0])
        is_terminal = np.isin(np.arange(len(balances)), np.r_[self._request["sources"], self._request["sinks"]])
        carriers = Carriers(self._graph.tail_labels, self.edge_ids, tails, heads)
        return decomposed(carriers, counts, np.where(is_terminal, balances, 0), measure, speck)

    def _ends(self, ids: Array, is_backward: Array) -> Array:
        ends = self._graph.ends(ids)
        return np.where(is_backward, ends[::-1], ends)

    def _triples(self, ids: Array, is_backward: Array, values: Array) -> tuple[tuple[L, L, C], ...]:
        tails, heads = (labelled(self._graph.tail_labels, ends) for ends in self._ends(ids, is_backward))
        return tuple(zip(tails, heads, values.tolist()))

    def verify(self, certificate: object = None) -> None:
        """Raise `VerificationError` unless this is a flow of its `value`, and the cut holds no more than that.

        ``certificate`` may be the source's side of another cut.
        """
        graph, side, value = self._graph, self._proof, cast(Any, self.value)
        if certificate is not None:
            side = np.zeros(len(side), bool)
            side[numbers_of(graph.tail_labels, cast(Iterable[L], certificate), "in the cut,")] = True
        is_float = isinstance(value, float)
        require(0 <= value < math.inf, "the value is no amount")
        slack, value = (value * _SHARE, value) if is_float else (0, Fraction(value))
        with exact_decimals():
            self._check_flow(value, slack)
        sources, sinks, ids = self._request["sources"], self._request["sinks"], graph.edge_ids
        require(side[sources].all() and not side[sinks].any(), "the cut does not part the sources from the sinks")
        near, far = (side[ends] for ends in graph.ends(ids))
        held = _numbers(graph.costs.flat[ids[near != far if graph.is_undirected else near & ~far]], is_float)
        require((held < math.inf).all(), "an edge without a limit leaves the cut")
        require(abs(_total(held, is_float) - value) <= slack * len(held), "the cut's capacity is not the flow's value")

    def _check_flow(self, value: Any, slack: float) -> None:
        graph, ids, is_float = self._graph, self.edge_ids, isinstance(value, float)
        is_edge = np.isin(ids, graph.edge_ids).all() and (np.diff(ids) > 0).all() and len(ids) == len(self.amounts)
        require(is_edge, "the amounts are not on distinct edges of the graph")
        require(graph.is_undirected or not self._is_backward.any(), "an edge is used against its direction")
        amounts, capacities = _numbers(self.amounts, is_float), graph.costs.flat[ids]
        if is_float or capacities.dtype != object:  # Python compares its own numbers exactly
            capacities = _numbers(capacities, is_float)
        for edge in ids[~((amounts >= 0) & (amounts <= capacities))][:1]:
            require(False, f"the amount on {graph.describe(edge)} is not within its capacity")
        ends, count = self._ends(ids, self._is_backward), graph.shape[0]
        sent, taken = (np.bincount(x, amounts, count) if is_float else sums_by(x, amounts, count) for x in ends)
        net, edges_at = sent - taken, np.bincount(ends.ravel(), minlength=count)
        sources, sinks = self._request["sources"], self._request["sinks"]
        is_off = abs(net) > slack * edges_at
        is_off[sources] = is_off[sinks] = False
        for node in np.flatnonzero(is_off)[:1]:
            require(False, f"what arrives at {brief(graph.tail_labels[node])} is not what leaves it")
        is_value = abs(_total(net[sources], is_float) - value) <= slack * len(ids)
        require(is_value, "the value is not what leaves the sources")


def _numbers(values: Array, as_floats: bool) -> Array:
    """Floats, or else in a form that adds and compares exactly."""
    if as_floats:
        return rough(values).astype(FLOAT)
    if values.dtype == INT or set(map(type, values.tolist())) - {int} in (set(), {Decimal}, {Fraction}):
        return values
    return objects(x if x == math.inf else Fraction(x) for x in values.tolist())


def _total(numbers: Array, as_float: bool) -> Any:
    with exact_decimals():
        total = sum(numbers.tolist())
    return total if as_float else Fraction(total)
