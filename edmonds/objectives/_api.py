"""The five objectives, their result, and its proof."""

import functools
from collections.abc import Callable
from numbers import Integral
from typing import Any

import numpy as np
from attrs import evolve, field, frozen

from algebra._numeric import Array
from costgraph import VerificationError
from costgraph._shared import Solution, Storable, Stored, brief, counted, measured, require
from edmonds.objectives import _pairs, _thresholds
from edmonds.objectives._oracle import Oracle
from edmonds.objectives._reading import Solver, solved, with_pairs

_ON_PAIRS = {"least_ratio": _pairs.least_ratio, "trade_offs": _pairs.trade_offs}
_SEARCHES: dict[str, Callable[..., _thresholds.Answers]] = {
    "bottleneck_then_sum": _thresholds.bottleneck_then_sum,
    "least_range": _thresholds.least_range,
    "least_top_sum": _thresholds.least_top_sum,
    **_ON_PAIRS,
}


@frozen(eq=False, repr=False, slots=False)
class Record(Storable):
    """A search and the solver's answers to it. Their weights are not kept, since the search makes them again."""

    objective: str
    arguments: tuple[Any, ...]
    graph: Stored
    first: Solution
    steps: list[Solution]

    def search(self, solve: Solver) -> _thresholds.Answers:
        oracle = Oracle(solve, self.graph, self.first, self.objective in _ON_PAIRS)
        return _SEARCHES[self.objective](oracle, *self.arguments)

    @functools.cached_property
    def proved(self) -> _thresholds.Answers:
        steps = iter(self.steps)

        def checked(graph: Stored) -> Solution:
            if (step := next(steps, None)) is None:
                raise VerificationError("the search needs more answers of the solver than were kept")
            (step := evolve(step, graph=graph)).verify()
            return step

        self.first.verify()
        return self.search(checked)


@frozen(repr=False, kw_only=True, slots=False)
class Optimum(Storable):
    """A solution that is best under an objective."""

    value: Any = field(hash=False)
    """The objective's value."""
    result: Solution
    """The solver's own result, on the weights that the search gave it."""
    _record: Record = field(eq=False)

    def __repr__(self) -> str:
        return f"<Optimum: value {brief(self.value)}, {counted(len(self.edge_ids), 'edge')}>"

    @property
    def graph(self) -> Stored:
        """As the solver read it, at the original costs."""
        return evolve(self.result, graph=self._record.graph).graph

    @property
    def edge_ids(self) -> Array:
        return self.result.edge_ids

    @functools.cached_property
    def edges(self) -> tuple[tuple[Any, Any, Any], ...]:
        """(tail, head, cost) at the original costs. What a plan or a flow carries on each is ``result.amounts``."""
        graph = self._record.graph
        return graph.triples(self.edge_ids, graph.costs.take(self.edge_ids))

    def verify(self) -> None:
        """Raise `VerificationError` unless the search gives this answer, with each of its solves proved.

        The search runs again on the solver's stored answers, and checks each against its certificate. The rules by
        which it skips thresholds are theorems, which no certificate covers.
        """
        claim = self.value, self.edge_ids.tolist()
        proved = ((value, found.result.edge_ids.tolist()) for found, value in self._record.proved)
        require(claim in proved, "the solver's certificates prove another answer")


def shown(optimum: Optimum) -> Solution:
    """For reports and pictures: at the original costs, with the value for a cost. It cannot be verified."""
    result, graph = optimum.result, optimum.graph
    values = getattr(result, "amounts", graph.costs.take(result.edge_ids))
    return evolve(result, graph=graph, costs=values, cost=optimum.value)


def _optima(objective: str, solve: Solver, given: Any, *arguments: Any) -> list[Optimum]:
    if objective in _ON_PAIRS:
        graph, first = with_pairs(solve, given)
    else:
        first = solved(solve, given)
        graph = measured(first.graph)
    record = Record(objective, arguments, graph, first, [])

    def recorded(weighted: Stored) -> Solution:
        result = solved(solve, weighted)
        read, ids = result.graph.costs, result.edge_ids
        if read.shape != weighted.costs.shape or not np.array_equal(read.take(ids), weighted.costs.take(ids)):
            raise ValueError("solve must solve the graph that it is given, at that graph's costs")
        record.steps.append(evolve(result, graph=graph))
        return result

    return [Optimum(value=value, result=found.result, record=record) for found, value in record.search(recorded)]


def bottleneck_then_sum(solve: Solver, graph: Any) -> Optimum:
    """The least total among the solutions whose worst edge is least. The value is (worst edge, total)."""
    return _optima("bottleneck_then_sum", solve, graph)[0]


def least_range(solve: Solver, graph: Any) -> Optimum:
    """The solution whose dearest edge exceeds its cheapest by least."""
    return _optima("least_range", solve, graph)[0]


def least_top_sum(solve: Solver, graph: Any, k: int) -> Optimum:
    """The solution whose ``k`` dearest edges cost least together. In a plan or a flow, each unit is an edge."""
    if isinstance(k, bool) or not isinstance(k, Integral) or k < 1:
        raise ValueError(f"k must be a positive whole number, not {brief(k)}")
    return _optima("least_top_sum", solve, graph, int(k))[0]


def least_ratio(solve: Solver, graph: Any) -> Optimum:
    """Costs are pairs. The solution with the least total of first costs over total of second costs."""
    return _optima("least_ratio", solve, graph)[0]


def trade_offs(solve: Solver, graph: Any) -> list[Optimum]:
    """Costs are pairs. The corners of the convex curve of best totals, by ascending first total."""
    return _optima("trade_offs", solve, graph)
