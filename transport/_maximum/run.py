"""A maximum flow in the caller's numbers, from one in whole units.

No edge of a flow without cycles carries more than any cut holds. So a known cut gives a limit to the edges that have
none, and tells how fine a quantum floats need. If the minimum cut turns out far smaller, it chooses the next quantum.
"""

import math
from decimal import Decimal
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from algebra._numeric import FLOAT, INT, INT_LIMIT, WHOLE_UNITS, Array, Measure, magnitude, rough
from costgraph._maxflow import maximum_flow
from costgraph._shared import UNLIMITED, Stored, exact_sum, labelled, limited, listed
from transport._paths import routes
from transport._unlimited import Unbounded

_CUT_BITS = 56  # quanta in the known cut, which leaves a machine word room for a few times as much
_LEAST_BITS = 50  # quanta in the minimum cut, at least; the verifier's tolerance follows from this


class Found(NamedTuple):
    value: Any
    edges: Array  # those that carry something, ascending
    amounts: Array
    is_backward: Array  # marks those of them that are used from their heads
    cut: Array  # marks the source's side
    compiled: bool


class Pipes(NamedTuple):
    graph: Stored
    tails: Array
    heads: Array
    is_source: Array
    is_sink: Array

    def leaving(self, side: Array) -> Array:
        """Marks the edges by which a flow can leave these nodes."""
        near, far = side[self.tails], side[self.heads]
        return np.asarray(near != far if self.graph.is_undirected else near & ~far)

    def solve(self, units: Array) -> Found:
        """The engine finds the smallest side of the sinks, so it gets the graph backwards."""
        flows, cut, compiled = maximum_flow(
            self.heads, self.tails, units, self.is_sink, self.is_source, is_undirected=self.graph.is_undirected
        )
        edges = np.flatnonzero(flows != 0)
        flows = flows[edges]
        is_sent = self.is_source[self.tails[edges]] | self.is_source[self.heads[edges]]
        return Found(exact_sum(abs(flows[is_sent])), edges, abs(flows), flows < 0, cut, compiled)


def largest(pipes: Pipes, capacities: Array) -> Found:
    """The capacities are as `real_numbers` gives them."""
    kinds = set(map(type, capacities)) - {int} if capacities.dtype == object else set()
    if capacities.dtype == FLOAT or float in kinds:
        return _in_floats(pipes, rough(capacities))
    measure = Measure.of_exact([capacities], "decimal" if kinds == {Decimal} else "fraction") if kinds else WHOLE_UNITS
    units = measure.units(capacities)
    if units.min(initial=0) == UNLIMITED or 2 * magnitude(units) * len(units) >= INT_LIMIT:
        units = limited(units, min(map(exact_sum, _known_cuts(pipes, units))) + 1)
    found = pipes.solve(units)
    return found._replace(value=measure.amount(found.value), amounts=measure.amounts(found.amounts))


def _in_floats(pipes: Pipes, capacities: Array) -> Found:
    capacities = np.where(capacities == UNLIMITED, math.inf, capacities)
    with np.errstate(over="ignore"):
        usable = _usable(pipes, capacities)
        most = min(float(cut.sum()) for cut in _known_cuts(pipes, np.where(usable == math.inf, UNLIMITED, usable)))
    while True:
        most = min(most, 2.0**1022) or 1.0
        clipped = np.minimum(capacities, np.minimum(usable + most * 2**-20, 2 * most))
        measure = _measure(np.minimum(capacities, np.ceil(2 * most)), most)
        units = np.maximum(measure.units(clipped), capacities > 0)  # so that only full edges are in the cut
        found = pipes.solve(units)
        with np.errstate(over="ignore"):
            held = float(capacities[pipes.leaving(found.cut)].sum())
        if held > 1.5 * most:
            raise ValueError("the value of the flow overflows a float")
        if not (measure.rounds and 0 < held < measure.quantum * 2**_LEAST_BITS):
            break
        most = held
    limits = capacities[found.edges]
    amounts = np.where(found.amounts == units[found.edges], limits, np.minimum(measure.amounts(found.amounts), limits))
    value = math.fsum(capacities[pipes.leaving(found.cut)].tolist()) if measure.rounds else measure.amount(found.value)
    return found._replace(value=value, amounts=amounts.astype(FLOAT))


def _usable(pipes: Pipes, capacities: Array) -> Array:
    """At most twice what a terminal's neighbour can pass on, since roomy edges there would outgrow a word."""
    tails, heads, count = pipes.tails, pipes.heads, len(pipes.is_source)
    if pipes.graph.is_undirected:
        tails, heads, capacities = np.r_[tails, heads], np.r_[heads, tails], np.r_[capacities, capacities]
    usable, is_terminal = capacities.copy(), pipes.is_source | pipes.is_sink
    for near, far, side in ((tails, heads, pipes.is_source), (heads, tails, pipes.is_sink)):
        onward = np.bincount(near, np.where(side[far], 0, capacities), count)
        edges = np.flatnonzero(side[near] & ~is_terminal[far])
        usable[edges] = np.minimum(usable[edges], 2 * onward[far[edges]])
    return np.asarray(usable.reshape(1 + pipes.graph.is_undirected, -1).min(axis=0))


def _measure(capacities: Array, most: float) -> Measure:
    """Short decimals are exact. Unlike a supply, a tiny capacity needs no accuracy of its own."""
    measure = Measure.of_floats([capacities], most)
    if measure.quantum.denominator % 5 == 0:
        return measure
    bits = min(_CUT_BITS - math.frexp(most)[1], 1074)
    return Measure(Fraction(2) ** -bits, "float", bits < 1074)


def _known_cuts(pipes: Pipes, capacities: Array) -> list[Array]:
    """The capacities of one or two cuts in which every edge has a limit. Raises `Unbounded` if there is none."""
    cuts = [capacities[pipes.leaving(side)] for side in (pipes.is_source, ~pipes.is_sink)]
    if finite := [cut for cut in cuts if not (cut == UNLIMITED).any()]:
        return finite
    edges = np.flatnonzero(capacities == UNLIMITED)
    unlimited = pipes._replace(tails=pipes.tails[edges], heads=pipes.heads[edges])
    found = unlimited.solve(np.ones(len(edges), INT))
    if found.value:
        nodes = labelled(pipes.graph.tail_labels, _path(unlimited, found))
        raise Unbounded(f"any amount can go along the path {listed(nodes)}, as no edge of it has a limit", tuple(nodes))
    return [capacities[pipes.leaving(found.cut)]]


def _path(pipes: Pipes, found: Found) -> Array:
    """The nodes of one way that the flow takes."""
    ends = pipes.tails[found.edges], pipes.heads[found.edges]
    tails, heads = np.where(found.is_backward, ends[::-1], ends)
    route = next(routes(tails, heads, found.amounts, len(pipes.is_source)))
    return np.append(tails[route[0]], heads[route])
