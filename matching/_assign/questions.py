"""An assignment as the flow whose residual network answers questions about it."""

import functools
from collections.abc import Callable
from typing import Any

import numpy as np
from attrs import evolve

from _edmonds_pickles import Form
from algebra._numeric import INT, Array
from algebra._shared import Algebra, Costs
from costgraph._sensitivity import Optimum, Ranges, Residual, Speller, check_subtracts, in_integers, speller, unscaled
from costgraph._shared import COLUMNS, ROWS, Potentials, Stored, narrowed, plain_form, screen, with_limit
from matching._pose import pose_bipartite


class Questions:
    """``prove`` gives the certificate, which is not looked for under an algebra that is refused."""

    def __init__(self, graph: Stored, algebra: Algebra, request: Form, ids: Array, prove: Callable[[], Potentials]):
        self.whole, self.algebra, self.request = graph, algebra, request
        self.graph = narrowed(graph, algebra, request["within"]) if "within" in request else graph
        graph, order, limit = self.graph, algebra, request.get("limit")
        if plain := plain_form(graph, order, limit):
            graph, order, limit = plain.graph, plain.order, plain.limit
        check_subtracts(order, algebra)
        rules: Form = {name: request.get(name) for name in ("forbidden", "paired", "size", "capacity")}
        problem, proof = pose_bipartite(graph, order, **rules), prove()
        region, network = problem.region if proof.cut is None else problem.without_needs(), problem.network
        self.own_costs = (screen(self.graph, algebra) if plain else network).costs
        costs, edges = network.costs.ravel(), network.edges_with_ids(ids)
        if limit is not None:
            low = [np.zeros(count, INT) for count in graph.shape]
            if rules["paired"] is not None:
                low[int(graph.shape[ROWS] > graph.shape[COLUMNS])] = rules["paired"].astype(INT)
            region, costs = evolve(region, low=(low[ROWS], low[COLUMNS])), with_limit(order, costs, limit, 1)
        group = Costs(order, costs).lifted(as_group=True)
        paid, reward = group.values[edges], None if limit is None else group.values[-1:]
        compare = group.judge(paid if reward is None else group.values[np.r_[edges, -1]])
        limits = region.limits()._replace(upper=np.array(2))  # the rows are what limits a pair
        is_fixed = proof.cut is not None or problem.size is not None
        amounts, rising = np.ones(len(edges), INT), group.values[: network.costs.size]
        optimum = Optimum(group.algebra, compare, limits, edges, amounts, rising, paid, proof, is_fixed, reward)
        optimum, self.factor = in_integers(optimum)
        self.residual = Residual(optimum)

    @functools.cached_property
    def spell(self) -> Speller:
        costs, limit = self.own_costs.ravel(), self.request.get("limit")
        costs = costs if limit is None else with_limit(self.algebra, costs, limit, 1)
        return unscaled(speller(self.algebra, costs), self.factor)

    @functools.cached_property
    def ranges(self) -> Ranges:
        return Ranges(self.residual, lambda: self.spell, self.whole, self.algebra, self.request.get("within"))

    def cost_range(self, edge: Any) -> tuple[Any, Any]:
        return self.ranges.of(self.ranges.id_of(edge), self.request.get("forbidden") is not None)

    def prices(self, side: int) -> dict[Any, Any]:
        labels = (self.graph.tail_labels, self.graph.head_labels)[side]
        prices = self.residual.prices(np.arange(len(labels)) + side * self.graph.shape[ROWS], side == ROWS)
        return dict(zip(labels, map(self.spell, prices.tolist())))
