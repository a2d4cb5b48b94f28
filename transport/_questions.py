"""A plan or a flow as the residual network that answers questions about it."""

import functools
import math
from collections.abc import Hashable
from fractions import Fraction
from typing import Any, cast

import numpy as np

from algebra._numeric import Array, column, item_at, own_rounding
from costgraph._sensitivity import Optimum, Ranges, Residual, Speller, in_integers, speller, unscaled
from costgraph._shared import COLUMNS, ROWS, NodePotentials, Potentials, brief, numbers_of, sums_by
from costgraph._simplex import Stepped
from transport._request import Request, with_loops
from transport._split import Split
from transport._verify import Audit


class Questions:
    """``stated`` is the caller's request. The audit is of the flow in plain numbers, with any limited nodes split.

    A plan's function need make no sense beyond what the nodes allow, so only a question that ``looks_ahead`` asks it.
    """

    def __init__(
        self, stated: Request, audit: Audit, proof: Potentials | NodePotentials, cost: object, looks_ahead: bool = False
    ) -> None:
        self.stated, self.audit, self.proof, self.cost = stated, audit, proof, cost
        self.split = Split(stated, stated.throughput) if stated.throughput else None
        limits, edges, counts, curve = audit._limits(-1), audit.edges, audit.counts, audit.curve
        if stated.model:
            upper = limits.upper
            if self._is_capped and not looks_ahead:
                tails, heads = audit.network.all_ends()
                upper = np.minimum(upper, np.minimum(limits.most[tails], -limits.least[heads + limits._first_column]))
            below_the_top = np.maximum(np.minimum(self._flow(), np.ravel(upper) - 1), 0)
            compare, rising, falling = curve.marginals(edges, counts, column(below_the_top))
        else:
            costs = cast(Stepped, curve).group
            rising = costs.values.ravel()
            compare = costs.judge(falling := rising[edges])
        group = curve.group.algebra if isinstance(curve, Stepped) else curve.algebra
        is_fixed = stated.partial or stated.total is not None
        optimum = Optimum(group, compare, limits, edges, counts, rising, falling, proof, is_fixed, None, *self._noise())
        optimum, self.factor = (optimum, 1) if stated.model else in_integers(optimum)
        self.residual = Residual(optimum)

    @property
    def _is_capped(self) -> bool:
        return "function" in self.stated.model and not self.stated.passes_on

    @functools.cached_property
    def _uncapped(self) -> "Questions":
        return Questions(self.stated, self.audit, self.proof, self.cost, looks_ahead=True)

    def ahead(self) -> "Questions":
        """For questions about a further unit."""
        return self._uncapped if self._is_capped else self

    def _flow(self) -> Array:
        return sums_by(self.audit.edges, self.audit.counts, self.audit.network.costs.size)

    def next_costs(self) -> Array:
        """Of one more unit in each place of the network, even where it is full."""
        if not self.stated.model:
            return self.residual.optimum.rising
        return self.audit.curve.marginals(self.audit.edges, self.audit.counts, column(self._flow()))[1]

    def _noise(self) -> tuple[Array | int, int]:
        """Where float amounts agree only up to rounding, a crumb crosses an edge that exact ones would leave empty.

        It is small beside what both ends move. Or it is all that they move, having come from a total or from other
        nodes, and is then small beside the whole flow and beside every amount that the caller gave.
        """
        request, network, counts = self.audit.request, self.audit.network, self.audit.counts
        if request.kind != "float" or request.unit or not len(counts):
            return 0, 0
        epsilons = [*request.epsilons, *([request.total["epsilons"]] if request.total else [])]
        share = own_rounding(max(float(np.max(x, initial=2.0**-52)) for x in epsilons), request.node_count)
        parts, ends = max(int(1 / share), 1), network.ends(self.audit.edges)
        moved = np.minimum(*(sums_by(x, counts, count)[x] for x, count in zip(ends, network.shape)))
        whole = int(self.audit.total)
        given = [Fraction(item_at(x, int(x.argmin()))) for x in (y[y > 0] for y in request.bounds) if len(x)]
        finest = min([whole, *(x // self.audit.grain for x in given)])
        return np.asarray(moved // parts), min(whole // parts, finest // math.isqrt(parts))

    @functools.cached_property
    def spell(self) -> Speller:
        curve, model = self.audit.curve, self.stated.model
        if "function" in model or "a" in model:  # whose marginal costs are numbers of the total's kind
            return speller(curve.algebra, column([self.cost]))
        costs = curve.slopes if model and isinstance(curve, Stepped) else self.stated.network().costs
        return unscaled(speller(self.stated.algebra, costs.ravel()), self.factor)

    @functools.cached_property
    def ranges(self) -> Ranges:
        return Ranges(self.residual, lambda: self.spell, with_loops(self.stated.graph), self.stated.algebra)

    def cost_range(self, edge: Any, ids: Array, amounts: Array) -> tuple[Any, Any]:
        """A triple may have an edge's amount, as those of the result do, in place of its cost."""
        if isinstance(edge, tuple | list) and len(edge) == 3:
            is_named = np.isin(ids, self.ranges.named.ids(edge[:2]))
            if len(found := ids[is_named][amounts[is_named] == edge[2]]) == 1:
                edge = found[0]
        return self.ranges.of(self.ranges.id_of(edge))

    @functools.cached_property
    def own_nodes(self) -> Array:
        """Where each of the caller's nodes has its supply or demand. A supply starts at a split node's exit."""
        nodes = np.arange(self.stated.node_count)
        if self.split:
            supplies = self.split.supplies & (self.stated.bounds.most_sent[self.split.nodes] != 0)
            nodes[self.split.nodes[supplies]] = len(nodes) + np.flatnonzero(supplies)
        return nodes

    def prices(self, side: int) -> dict[Any, Any]:
        graph, first = self.stated.graph, self.residual.limits._first_column
        labels = (graph.tail_labels, graph.head_labels)[side]
        prices = self.residual.prices(self.own_nodes[np.arange(len(labels)) + side * first], side == ROWS)
        return dict(zip(labels, map(self.spell, prices.tolist())))

    def _number(self, label: Hashable, side: int) -> int:
        graph, role = self.stated.graph, ("the source", "the target")[side]
        labels, kinds = (graph.tail_labels, graph.head_labels), ("row", "column")
        try:
            return numbers_of(labels[side], [label], role)[0]
        except ValueError as error:
            try:
                numbers_of(labels[1 - side], [label], role)
            except ValueError:
                raise error from None
        cause = f"{role} {brief(label)} is a {kinds[1 - side]}, not a {kinds[side]}"
        raise ValueError(f"{cause}; give marginal_cost(row, column), or name one end as source= or target=")

    def marginal_cost(self, source: Hashable, target: Hashable) -> Any:
        residual, graph, spell = self.residual, self.stated.graph, self.spell
        start, end, (tails, heads, *_) = residual.source, residual.sink, residual.node_arcs
        if source is not None:
            start = self._number(source, ROWS)
            if self.split and start in self.split.nodes and self.stated.bounds.most_taken[start] == 0:
                start = graph.shape[0] + int(self.split.nodes.searchsorted(start))
        if target is not None:
            end = self._number(target, COLUMNS) + residual.limits._first_column
            end = self.own_nodes[end]
        if (source is None and start not in tails) or (target is None and end not in heads):
            return None
        avoided = residual.total_link if source is None and target is None else -1
        is_reached, costs = residual.between(np.array([start]), np.array([end]), avoided)
        return spell(item_at(costs, 0)) if is_reached[0] else None
