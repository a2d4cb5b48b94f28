"""The limits that an optimum has reached, and what raising each would do to its cost."""

from collections.abc import Hashable, Iterator
from typing import Any, Literal, NamedTuple

import numpy as np

from algebra._numeric import item_at
from costgraph._sensitivity import summed
from costgraph._shared import UNLIMITED
from transport._questions import Questions
from transport._read import Carried

Kind = Literal["supply", "demand", "upper", "lower", "throughput", "total"]


class Binding(NamedTuple):
    kind: Kind
    labels: tuple[Hashable, ...]
    limit: Any
    worth: Any
    ships_more: bool = False
    edge_id: int | None = None


def binding(result: Carried) -> list[Binding]:
    """The limits that a plan or a flow has reached: supplies, demands, those of edges, throughputs, and a total.

    ``labels`` holds a node, or an edge's two ends, or nothing for the total. ``limit`` is the caller's number, without
    a sign. An exact amount always binds, unless it is 0 in a flow. ``worth`` is the change in the result's cost for
    each unit by which that limit alone is raised: negative for a saving, 0 if another limit binds as well, and None if
    there would be no solution, as when all amounts are exact. Under ``partial=True``, ``ships_more`` marks a limit
    whose further unit would be shipped on top of the others, and ``worth`` is then what that unit costs.

    It takes a few searches for all nodes, and one for each edge. Raises as `marginal_cost` does.
    """
    rates = _Rates(result._all_questions.ahead())
    return [*rates.of_nodes(), *rates.of_edges(), *rates.of_total()]


class _Rates:
    def __init__(self, questions: Questions) -> None:
        self.questions, self.stated, self.spell = questions, questions.stated, questions.spell
        self.residual = residual = questions.residual
        self.limits = residual.optimum.limits
        self.to_source, self.from_sink = residual.around(residual.source, True), residual.around(residual.sink, False)
        if self.stated.partial:
            self.to_sink = residual.around(residual.sink, True)
            self.from_source = residual.around(residual.source, False)

    def _worth(self, is_reached: bool, change: Any, is_optional: bool) -> Any:
        """Room that would not pay is left unused."""
        group = self.residual.group
        if is_optional and not (is_reached and group.less(change, group.identity)):
            return self.spell(item_at(self.residual.nothing, 0))
        return self.spell(change) if is_reached else None

    def of_nodes(self) -> Iterator[Binding]:
        stated, limits, sent = self.stated, self.limits, self.residual.sent
        for side, labels in enumerate((stated.graph.tail_labels, stated.graph.head_labels)):
            nodes = self.questions.own_nodes[np.arange(len(labels)) + side * limits._first_column]
            least, most = stated.bounds[side], stated.bounds[side + 2]
            at_most, at_least = ((sent >= limits.most)[nodes], (sent <= limits.least)[nodes])[:: 1 - 2 * side]
            at_most &= (most != UNLIMITED) & ((most != 0) | (not stated.passes_on))
            for own in np.flatnonzero(at_most | (at_least & (least != 0))).tolist():
                is_limit = least[own] != most[own] or (not most[own] and self.residual.optimum.is_total_fixed)
                is_optional, node, found = at_most[own] and is_limit, nodes[own], (self.to_source, self.from_sink)[side]
                more = (self.to_sink, self.from_source)[side] if stated.partial and at_most[own] else None
                if ships_more := more is not None and bool(more.is_reached[node]):
                    found, is_optional = more or found, False
                worth = self._worth(found.is_reached[node], item_at(found.lengths, node), is_optional)
                limit = item_at(most if at_most[own] else least, own)
                yield Binding("demand" if side else "supply", (labels[own],), limit, worth, ships_more)

    def of_edges(self) -> Iterator[Binding]:
        residual, audit, graph, split = self.residual, self.questions.audit, self.stated.graph, self.questions.split
        network, bounds, group = audit.network, audit.request.bounds, residual.group
        lower, upper = (np.broadcast_to(network.by_place(x), network.costs.shape).ravel() for x in bounds[4:])
        is_full = ~residual.may_rise & (upper != UNLIMITED)
        edges = np.flatnonzero(network.usable().ravel() & (is_full | (~residual.may_fall & (lower != 0))))
        if not len(edges):
            return
        rising = self.questions.next_costs()[edges]
        (tails, heads), ids = residual.ends(edges), network.edge_ids(edges).tolist()
        is_reached, back = residual.between(heads, tails)
        changes, ships_more = summed(group, [rising, back]).tolist(), np.zeros(len(edges), bool)
        if self.stated.partial:
            ships_more = is_full[edges] & self.from_source.is_reached[tails] & self.to_sink.is_reached[heads]
            through = summed(group, [self.from_source.lengths[tails], rising, self.to_sink.lengths[heads]]).tolist()
            changes = [x if more else y for more, x, y in zip(ships_more, through, changes)]
        for at, (edge, more) in enumerate(zip(edges.tolist(), ships_more.tolist())):
            worth = self._worth(is_reached[at] or more, changes[at], is_full[edge] and not more)
            limit = item_at(upper if is_full[edge] else lower, edge)
            if split and ids[at] >= split.edge_count:
                yield Binding("throughput", (graph.tail_labels[tails[at]],), limit, worth, more)
            else:
                ends = graph.triples(*[np.array([ids[at]])] * 2)[0][:2]
                yield Binding("upper" if is_full[edge] else "lower", ends, limit, worth, more, ids[at])

    def of_total(self) -> Iterator[Binding]:
        if self.stated.total:
            yield Binding(
                "total", (), item_at(self.stated.total["amount"], 0), self.questions.marginal_cost(None, None)
            )
