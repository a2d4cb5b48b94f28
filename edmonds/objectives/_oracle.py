"""The solver as an oracle: given weights for the edges, it names a solution of least total weight.

Edges are kept out by a weight of 1 against 0, not by removing them. The solutions are then the same in every call, even
where the solver takes as many edges as it can, and its certificate proves that there is none without those edges.
Under an assignment's limit, going without a partner is one more edge, the last, which costs the limit.
"""

import datetime
import math
import operator
from collections.abc import Callable
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from algebra._numeric import FLOAT, INT, INT_LIMIT, Array, column, common_multiples, magnitude, objects, unzipped
from algebra._shared import SUM, BadCost, are_durations, exact_decimals, in_ticks, screened, times, total
from arborescence import Branching
from costgraph import CostError
from costgraph._shared import Solution, Stored, asked_of, at_costs, brief
from edmonds.objectives._reading import NEEDS_PAIRS
from matching import Assignment, Matching


class Found(NamedTuple):
    result: Solution
    edges: Array  # their ids
    amounts: Array


def dot(numbers: Array, amounts: Array) -> Any:
    """Exact, unless the numbers are floats."""
    if numbers.dtype == FLOAT:
        return math.fsum((numbers * amounts.astype(FLOAT)).tolist())
    counts = amounts.tolist() if amounts.dtype == INT else map(Fraction, amounts.tolist())
    return sum(map(operator.mul, numbers.tolist(), counts))


class Measure:
    """One cost for each edge: as it was ``given``, and as ``numbers``, which are floats or counts of a ``unit``."""

    def __init__(self, given: Array) -> None:
        self.given, self.are_durations = given, are_durations(given)
        self.unit: Any = 1
        if self.are_durations:
            given, self.unit = in_ticks(given)
        elif given.dtype == object and (whole := common_multiples(given)):
            given, self.unit = whole.numerators, Fraction(1, whole.denominator)
        is_wide = given.dtype == INT and magnitude(given) >= INT_LIMIT  # so that a difference could wrap
        self.numbers = given.astype(object) if is_wide else given

    def total(self, edges: Array, amounts: Array) -> Any:
        """In the caller's type."""
        costs = self.given[edges]
        if self.are_durations and not (len(edges) and amounts.dtype == INT):
            return times(self.unit, dot(self.numbers[edges], amounts))
        if amounts.dtype == INT:
            return total(SUM, costs, amounts)
        if FLOAT in (costs.dtype, amounts.dtype):
            return float(dot(self.numbers[edges], amounts) * self.unit)
        try:
            with exact_decimals():
                return sum(map(operator.mul, costs.tolist(), amounts.tolist()))
        except TypeError:  # decimals and fractions
            return dot(self.numbers[edges], amounts) * self.unit

    def in_seconds(self) -> Fraction:
        """The unit of durations."""
        return Fraction(*in_ticks(objects([self.unit, datetime.timedelta(seconds=1)]))[0].tolist())


class Oracle:
    """``first`` is any result on these edges. It tells what the solver was asked for."""

    def __init__(self, solve: Callable[[Stored], Solution], graph: Stored, first: Solution, paired: bool) -> None:
        self._solve, self.graph = solve, graph
        self._limit: Any = asked_of(first)[1].get("limit")
        if paired and self._limit is not None:
            raise ValueError("a limit is one number, and cannot stand for a pair of costs; use partial=True")
        has_diagonal = graph.tails is None and graph.has_loops
        self._absent, columns = graph.absent, []
        present = ~np.eye(len(graph.costs), dtype=bool) if has_diagonal else np.ones(graph.costs.shape, bool)
        if graph.absent is not None:
            present &= ~graph.absent
        for costs in _places(graph, present) if paired else [graph.costs]:
            try:
                costs, unwanted = screened(SUM, costs, self._absent, has_diagonal=has_diagonal)
            except BadCost as bad:
                raise _refusal(graph, bad.position, bad.reason) from None
            if unwanted is not None:
                self._absent, present = unwanted, present & ~unwanted
            columns.append(costs.ravel() if present.any() else np.zeros(costs.size, INT))
        self.usable = np.flatnonzero(present)
        if self.has_limit:
            columns = [
                column([*columns[0].tolist(), self._limit] if present.any() else [self._limit] * (costs.size + 1))
            ]
            self.usable = np.r_[self.usable, graph.costs.size]
        self.measures = [Measure(costs) for costs in columns]
        self.first = self._found(first)

    @property
    def has_limit(self) -> bool:
        return self._limit is not None

    def least(self, weights: Array, allowed: Array | None = None) -> Found:
        """Some solution must keep to the ``allowed`` edges. Under a limit, the weights are numbers."""
        shape, size, absent = self.graph.costs.shape, self.graph.costs.size, self._absent
        if self.has_limit:  # the solver takes the limit from each cost, and charges nothing for going without
            weights, measure = weights[:-1] - weights[-1], self.measures[0]
            if weights.dtype == FLOAT or isinstance(self._limit, float):
                weights = weights.astype(FLOAT) + float(self._limit)
            else:
                unit = measure.unit if measure.are_durations else 1
                with exact_decimals():
                    weights = column([self._limit + weight * unit for weight in weights.tolist()])
        if allowed is not None:
            absent = ~allowed[:size].reshape(shape) | (False if absent is None else absent)
        return self._found(self._solve(at_costs(self.graph, weights.reshape(shape), absent)))

    def _found(self, result: Solution) -> Found:
        edges = result.edge_ids
        if self.has_limit:
            edges = np.r_[edges, np.full(min(self.graph.shape) - len(edges), self.graph.costs.size)]
        return Found(result, edges, getattr(result, "amounts", np.ones(len(edges), INT)))

    def covered(self) -> list[Array]:
        """Arrays with a row of ends for each usable edge, such that every solution has an edge at each of those nodes.

        They are known only for some solvers, and spare solves.
        """
        result, graph = self.first.result, self.graph
        request, size = asked_of(result)[1], len(result.edge_ids)
        if isinstance(result, Branching) and request["roots"] is not None:
            sides = [[1]]
        elif isinstance(result, Assignment) and not self.has_limit:
            sides = [[0]] if request.get("capacity") else [[0], [1]]  # a column with room for two may get none
        elif isinstance(result, Matching) and request["cardinality"] != "any":
            sides = [[0, 1]] if graph.has_loops else [[0], [1]]
        else:
            return []
        ends = np.stack(graph.ends(self.usable), axis=1)
        used = np.stack(graph.ends(result.edge_ids), axis=1)
        if isinstance(result, Branching):  # counting a root's edges for another node only weakens the bound
            return [np.where(np.isin(ends[:, 1:], used[:, 1]), ends[:, 1:], used[0, 1])] if size else []
        return [
            ends[:, side]
            for side in sides
            if 0 < size * len(side) == graph.shape[side[0]] == len(np.unique(used[:, side]))
        ]


def _places(graph: Stored, present: Array) -> list[Array]:
    costs = graph.costs
    if len(costs.dtype.names or ()) == 2:
        return [np.ascontiguousarray(place) for place in unzipped(costs, 2)]
    pairs = []
    for edge, (cost, is_edge) in enumerate(zip(costs.ravel().tolist(), present.flat)):
        if not is_edge or (isinstance(cost, float) and cost == math.inf):
            cost = math.inf, math.inf
        elif not isinstance(cost, tuple | list | np.ndarray) or len(cost) != 2:
            raise _refusal(graph, edge, NEEDS_PAIRS)
        pairs.append(cost)
    return unzipped(objects(pairs, costs.shape), 2)


def _refusal(graph: Stored, edge: int, reason: str) -> CostError:
    return CostError(f"{graph.describe(edge)} costs {brief(graph.costs.take([edge]).tolist()[0])}: {reason}")
