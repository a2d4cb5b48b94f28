"""Costs as the simplex takes them: curves with exact marginal costs. Here are the linear and piecewise linear ones."""

import functools
from abc import ABC, abstractmethod
from typing import Any

import numpy as np
from attrs import frozen

from algebra._numeric import FLOAT, INT, Array, column, magnitude, tolerance
from algebra._shared import Algebra, Costs, Encoding, Tier, traits
from costgraph._flows import Region
from costgraph._potentials import Marginals
from costgraph._screened import Network
from costgraph._simplex.driver import Model, Outcome, solve, terms
from costgraph._simplex.rounded import integers, on_grids, shortened


def first_step(region: Region) -> int:
    """A power of two, at which each cell has a segment or two."""
    return 1 << max(0, int(magnitude(region.most_on_edges())).bit_length() - 1)


class Curve(ABC):
    """Convex costs for each place of a network."""

    algebra: Algebra

    @abstractmethod
    def marginals(self, edges: Array, amounts: Array, flow: Array) -> Marginals:
        """For verifying a plan: how to compare, the cost of the unit after ``flow`` in each place of the network,
        and that of the last unit on each of the plan's edges."""

    @abstractmethod
    def terms(self, edges: Array, amounts: Array) -> tuple[Array, Array]:
        """The costs that these amounts pay, with none on the other edges, and how often each is paid."""

    def total(self, edges: Array, amounts: Array) -> Any:
        costs, counts = self.terms(edges, amounts)
        return Costs(self.algebra, costs).fold(counts)

    @abstractmethod
    def solve(self, region: Region) -> Outcome:
        """Run the engine on an exact model of these costs."""


@frozen(eq=False)
class Stepped(Curve):
    """Slopes that change at breakpoints. Linear costs are the case of no breakpoint."""

    algebra: Algebra
    slopes: Array  # a row for each place of the network
    breakpoints: Array  # one column fewer; a row for each place, or one for all
    shape: tuple[int, int]

    @functools.cached_property
    def group(self) -> Costs:
        return Costs(self.algebra, self.slopes).lifted(as_group=True)

    def _breakpoints(self, edges: Array) -> Array:
        return self.breakpoints[edges] if len(self.breakpoints) > 1 else self.breakpoints

    def _places(self, edges: Array, amounts: Array) -> Array:
        """Where among the slopes the cost of the unit after each amount stands."""
        return edges * self.slopes.shape[1] + (self._breakpoints(edges) <= amounts[:, None]).sum(axis=1)  # type: ignore[no-any-return]

    def marginals(self, edges: Array, amounts: Array, flow: Array) -> Marginals:
        costs = self.group.values
        last = costs.flat[self._places(edges, amounts - 1)]
        return self.group.judge(last), costs.flat[self._places(np.arange(len(flow)), flow)], last

    def terms(self, edges: Array, amounts: Array) -> tuple[Array, Array]:
        if not self.breakpoints.size:
            return self.slopes[edges, 0], amounts
        reached = np.minimum(self._breakpoints(edges), amounts[:, None])
        counts = np.diff(np.c_[np.zeros(len(edges), INT), reached, amounts])
        return self.slopes[edges][counts > 0], counts[counts > 0]

    def solve(self, region: Region) -> Outcome:
        width, bound = self.breakpoints.shape[1], terms(self.shape)
        breakpoints = column(np.minimum(self.breakpoints, column([magnitude(region.upper)])))

        def model(encoding: Encoding) -> Model:
            return Model(encoding, functools.partial(Steps, breakpoints), first_step(region) if width else None)

        def paid(outcome: Outcome) -> tuple[Array, float]:
            used = costs.flat[self._places(outcome.edges, outcome.amounts - 1)]
            return used, tolerance(costs, used)

        (algebra, costs), outcome = self.group, None
        if traits(algebra).additive and costs.dtype == FLOAT and costs.size:
            descending = traits(algebra).descending
            outcome = on_grids(region, descending, costs, lambda grid: model(integers(grid, costs, region)), paid)
        elif not (encoding := self.group.encode(bound)).rounds:
            return solve(region, model(encoding))
        elif encoding.costs.dtype != object:
            short, rounded = shortened(encoding, region)
            outcome = solve(region, model(short))
            used = self._places(outcome.edges, outcome.amounts - 1)
            outcome = outcome if not encoding.exceeds_tolerance(used, rounded) else None
        if outcome is not None:
            return outcome
        exact = self.group.encode(bound, exact=True)
        return solve(region, model(shortened(exact, region)[0] if exact.rounds else exact))


def linear(network: Network) -> Stepped:
    return Stepped(network.algebra, network.costs.reshape(-1, 1), np.empty((1, 0), INT), network.shape)


class Steps:
    def __init__(self, breakpoints: Array, tier: Tier) -> None:
        self.slopes = tier.costs
        self.breakpoints = tier.vector(breakpoints)
        self.count = breakpoints.shape[1]
        self.stride = self.count if len(breakpoints) > 1 else 0

    def marginal(self, cell: int, amount: int) -> Any:
        low, high = 0, self.count
        while low < high:
            middle = (low + high) >> 1
            if self.breakpoints[cell * self.stride + middle] <= amount:
                low = middle + 1
            else:
                high = middle
        return self.slopes[cell * (self.count + 1) + low]
