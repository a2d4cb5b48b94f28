"""Running the engines on arrays, in the machine form that their amounts need."""

from collections.abc import Callable
from typing import NamedTuple, TypeVar

import numpy as np
from attrs import evolve

from algebra._numeric import INT, INT_LIMIT, Array, Words, column, magnitude, width_for
from algebra._shared import NO_COSTS, Group, Tier, solve_in_tier
from costgraph._bounds import exact_sum
from costgraph._maxflow.cycles import Cycles
from costgraph._maxflow.engine import PushRelabel
from costgraph._maxflow.residual import Residual

T = TypeVar("T")

_TOO_LARGE = evolve(NO_COSTS, machine=None, obstacle="The amounts are too many multiples of the smallest; round them.")


class _Form(NamedTuple):
    """How an engine holds amounts: as integers, or when compiled and beyond one machine word, as tuples of words."""

    tier: Tier
    words: Words | None

    @property
    def amounts(self) -> Group:
        return self.words.algebra if self.words else self.tier.algebra

    def stored(self, integers: Array) -> Array:
        return self.words.handles(integers) if self.words else integers

    def flows(self, cycles: Cycles) -> Array:
        stored = self.tier.array(cycles.flows)
        return column(self.words.values(stored)) if self.words else stored


def _in_tier(name: str, work: int, most: int, run: Callable[[_Form], T]) -> T:
    """For amounts of at most this size."""
    count = width_for(most)
    words = Words(count) if count and count > 1 else None

    def solve(tier: Tier) -> T:
        return run(_Form(tier, words if tier.compiled else None))

    return solve_in_tier(NO_COSTS if count else _TOO_LARGE, name, work, solve, words.dtype if words else INT)


class Maximum(NamedTuple):
    flows: Array  # for each edge; negative where an undirected one is used from its head
    sink_side: Array  # marks the nodes from which more could reach a sink
    compiled: bool


def maximum_flow(
    tails: Array,
    heads: Array,
    capacities: Array,
    is_source: Array,
    is_sink: Array,
    *,
    is_undirected: bool = False,
    needs_flow: bool = True,
) -> Maximum:
    """The flow has no cycle, and none of it enters a source or leaves a sink."""
    count, most = len(is_source), 2 * int(magnitude(capacities))
    if most * len(tails) >= INT_LIMIT:  # all excess comes from the sources, and all deficit from the sinks
        most = max(most, *(exact_sum(capacities[x[tails] | x[heads]]) for x in (is_source, is_sink)))

    def run(form: _Form) -> Maximum:
        tier, stored = form.tier, form.stored(column(capacities))
        graph = Residual(tier, form.amounts, count, tails, heads, stored, is_undirected)
        cycles = Cycles(tier, form.amounts, count, tails, heads, np.zeros(len(stored), stored.dtype))
        engine = PushRelabel(tier, graph, cycles, is_source, is_sink)
        tier.run(engine.solve, needs_flow)
        return Maximum(form.flows(cycles), (tier.array(engine.labels) < count) | is_sink, tier.compiled)

    return _in_tier("maximum flow", 4 * (len(tails) + count), most, run)


def without_cycles(count: int, tails: Array, heads: Array, flows: Array) -> Array:
    """The same balances from amounts that are no greater, and that go round no cycle."""

    def run(form: _Form) -> Array:
        cycles = Cycles(form.tier, form.amounts, count, tails, heads, form.stored(column(flows).copy()))
        form.tier.run(cycles.cancel)
        return form.flows(cycles)

    return _in_tier("cycles", (len(tails) + count) // 2, int(magnitude(flows)), run)
