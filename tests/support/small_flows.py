"""Flow problems that are small enough to list all their solutions."""

import itertools
import random

import numpy as np
import pytest
from algebras import same, total

from costgraph import Between, DiGraph, Infeasible
from transport import solve_flow


class Small:
    """A random problem with loops and parallel edges, and all its feasible flows."""

    def __init__(self, seed, cost):
        rng = self.rng = random.Random(seed)
        self.partial, count = rng.random() < 0.3, rng.randint(2, 4)
        edges = [(rng.randrange(count), rng.randrange(count), cost(rng)) for _ in range(rng.randint(3, 6))]
        self.graph = DiGraph.from_edges(edges, nodes=range(count))
        self.lower = [int(rng.random() < 0.15) for _ in edges]
        self.upper = [low + rng.choice([0, 1, 2, 2]) for low in self.lower]
        self.incidence = np.array([[(u == node) - (v == node) for node in range(count)] for u, v, _ in edges])
        sent = np.array([rng.randint(*x) for x in zip(self.lower, self.upper)]) @ self.incidence
        sent[0] += rng.choice([0, 0, 0, 1, -1])
        spans = [(x - rng.choice([0, 0, 1]), x + rng.choice([0, 0, 2])) for x in sent.tolist()]
        spans = [(a, a) if self.partial and a < 0 < b else (a, b) for a, b in spans]
        self.supply = {node: a if a == b else Between(a, b) for node, (a, b) in enumerate(spans)}
        self.low, self.high = np.array([sorted((0, a)) if self.partial and a == b else (a, b) for a, b in spans]).T
        every = np.array(list(itertools.product(*(range(a, b + 1) for a, b in zip(self.lower, self.upper)))))
        sent = every @ self.incidence
        fits, sizes = ((self.low <= sent) & (sent <= self.high)).all(axis=1), sent.clip(0).sum(axis=1)
        self.flows = every[fits & (sizes == sizes[fits].max(initial=0)) if self.partial else fits].tolist()

    def solve(self, **options):
        return solve_flow(self.graph, self.supply, lower=self.lower, upper=self.upper, partial=self.partial, **options)

    def check(self, algebra):
        """That the solver finds one of the best flows and proves it, or that it refuses if there is none."""
        if not self.flows:
            with pytest.raises(Infeasible):
                self.solve(algebra=algebra)
            return
        flow, costs = self.solve(algebra=algebra), [edge[2] for edge in self.graph.edges]
        totals = [total(algebra, [c for c, x in zip(costs, amounts) for _ in range(x)]) for amounts in self.flows]
        assert same(algebra, flow.cost, totals[self.flows.index(flow.flow.tolist())])
        assert not any(algebra.less(other, flow.cost) and not same(algebra, other, flow.cost) for other in totals)
        flow.verify()
