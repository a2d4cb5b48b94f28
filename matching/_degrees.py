"""Degree-constrained subgraphs, bipartite or not."""

import functools
from collections.abc import Callable, Mapping
from typing import Any, TypeAlias

import numpy as np
from attrs import evolve, field, frozen

from algebra._columns import Array
from algebra._composite import directed
from algebra._encoding import Encoding, Lifted
from algebra._protocols import Algebra
from algebra._scalars import SUM
from costgraph import Between, Bipartite, Graph, Infeasible
from costgraph._adapters import as_graph
from costgraph._bounds import UNLIMITED, exact_sum, is_keyed, limited, node_bounds, sums_by
from costgraph._errors import brief, counted, listed, require
from costgraph._network import Network, screen
from costgraph._solution import Solution, no_certificate, solution_fields
from costgraph._storage import labelled, numbers_of
from matching._bipartite import BipartiteProblem
from matching._blossom import engine
from matching._blossom.nest import FREE
from matching._certificates import OddSetDuals, check_matching
from matching._flows import COLUMNS, ROWS, Limits, Potentials, edge_limits, finite_limits
from matching._gadgets import Reduction, reduce_to_matching
from matching._general import Answer, certificate_of, halving_group
from matching._threshold import by_threshold, has_threshold

MOST_USES = 10**8  # each is listed in the result


def degree_constrained_subgraph(
    graph: Any, degrees: Any, *, maximize: bool = False, capacities: Any = 1, algebra: Algebra = SUM
) -> "Subgraph":
    """The cheapest edges that give each node its degree.

    ``degrees`` is a number, a sequence, a mapping from nodes, or `Between`. A pair (rows, columns) of those, a
    `Bipartite` graph or a matrix that is not square makes the problem bipartite, which is much quicker.
    ``capacities`` bounds the uses of each edge: one number, an array in the shape of the costs, or None for no
    bound. An edge that is used twice is listed twice.

    >>> square = [(0, 1, 1), (1, 2, 1), (2, 3, 1), (3, 0, 1), (0, 2, 9)]
    >>> degree_constrained_subgraph(square, 2).cost
    4
    """
    algebra = directed(algebra, maximize)
    problem: BipartiteProblem | _GeneralProblem
    if _is_bipartite(graph, degrees):
        problem = _pose_bipartite(screen(as_graph(Bipartite, graph), algebra), algebra, degrees, capacities)
        edges, (amounts, certificate, compiled, _) = problem.solve()
        fields = solution_fields(problem.network, algebra, np.repeat(edges, amounts), compiled)
        return Subgraph(**fields, certificate=certificate, problem=problem)
    problem = _pose_general(screen(as_graph(Graph, graph), algebra).as_list(), algebra, degrees, capacities)
    edges, outcome = problem.solve()
    proof = None if has_threshold(algebra) else outcome.certificate
    return Subgraph(
        **solution_fields(problem.network, algebra, edges, outcome.compiled), certificate=proof, problem=problem
    )


def _is_pair(degrees: Any) -> bool:
    return isinstance(degrees, tuple | list) and len(degrees) == 2


def _is_bipartite(graph: Any, degrees: Any) -> bool:
    is_matrix = isinstance(graph, np.ndarray) or hasattr(graph, "tocoo")
    if isinstance(graph, Bipartite) or (is_matrix and len(set(graph.shape[:2])) > 1):
        return True
    return isinstance(degrees, tuple) and _is_pair(degrees) and not isinstance(graph, Graph)


def _on_side(degrees: Any, labels: Any, all_labels: tuple[Any, ...]) -> Any:
    """One side's part of degrees that were given for both."""
    if isinstance(degrees, Between):
        return Between(_on_side(degrees.low, labels, all_labels), _on_side(degrees.high, labels, all_labels))
    if not is_keyed(degrees):
        return degrees
    known: Mapping[Any, Any] = dict(degrees.items())
    numbers_of(all_labels, known, "in the degree,")
    return {label: known[label] for label in labels if label in known}


def _pose_bipartite(network: Network, algebra: Algebra, degrees: Any, capacities: Any) -> BipartiteProblem:
    sides = network.graph.tail_labels, network.graph.head_labels
    if not _is_pair(degrees):
        degrees = [_on_side(degrees, labels, (*sides[0], *sides[1])) for labels in sides]
    rows, columns = (node_bounds(wanted, labels, "degree") for wanted, labels in zip(degrees, sides))
    upper = edge_limits(network, capacities, "capacity", may_be_unlimited=True)
    if (upper == 0).any():
        network = network.only(np.broadcast_to(upper != 0, network.costs.shape))
        upper = edge_limits(network, capacities, "capacity", may_be_unlimited=True)
    limits = finite_limits(network, Limits((rows[0], columns[0]), (rows[1], columns[1]), upper), "degree")
    room = exact_sum(limits.upper) * (1 if limits.upper.ndim else network.costs.size)
    most = max(min(room, *map(exact_sum, limits.high)), *map(exact_sum, limits.low))
    if most > MOST_USES:
        raise ValueError(f"the degrees add up to {most:,}, and the limit is {MOST_USES:,}; use solve_transport")
    high = limited(limits.high[ROWS], most + 1), limited(limits.high[COLUMNS], most + 1)
    limits = Limits(limits.low, high, limited(limits.upper, most + 1))
    return BipartiteProblem(network, algebra, evolve(limits, upper=np.where(limits.upper == 0, 1, limits.upper)))


def _pose_general(network: Network, algebra: Algebra, degrees: Any, capacities: Any) -> "_GeneralProblem":
    labels, tails, heads = network.graph.tail_labels, network.tails, network.heads
    low, high, _ = node_bounds(degrees, labels, "degree")
    upper = np.broadcast_to(edge_limits(network, capacities, "capacity", may_be_unlimited=True), tails.shape)
    for ends in (tails, heads):
        upper = np.where(high[ends] == UNLIMITED, upper, limited(upper, high[ends]))
    for edge in np.flatnonzero(upper == UNLIMITED)[:1]:
        edge_id = network.edge_ids(np.array([edge]))[0]
        raise ValueError(f"nothing limits {network.graph.describe(edge_id)}: give it a capacity or its ends a degree")
    high = limited(high, sums_by(np.r_[tails, heads], np.r_[upper, upper], len(labels)))
    for node in np.flatnonzero(high < low)[:1]:
        message = f"{brief(labels[node])} must have {counted(low[node], 'edge')}, but can have only {high[node]}"
        raise Infeasible(message, [labels[node]])
    return _GeneralProblem(network, algebra, (low, high), upper, reduce_to_matching(tails, heads, upper, low, high))


@frozen(eq=False)
class ReducedDuals:
    """An optimum matching in the graph to which the degrees reduce, as its edges there, and its proof."""

    matched: Array
    duals: OddSetDuals


@frozen(eq=False)
class _GeneralProblem:
    network: Network
    algebra: Algebra
    degrees: tuple[Array, Array]  # the least, and the most
    capacities: Array
    reduction: Reduction

    def uses(self, matched: Array) -> Array:
        return np.delete(self.reduction.uses, matched[matched < len(self.reduction.uses)])

    def solve(self) -> tuple[Array, Answer]:
        """The edges in ascending order, each as often as it is used."""
        if has_threshold(self.algebra):
            return by_threshold(self.network, self.algebra, lambda x: evolve(self, network=x, algebra=SUM).solve())
        group = halving_group(self.algebra, self.network.costs)
        return group.solve(engine.terms(len(self.reduction.optional)), self._solve)

    def _solve(self, encoding: Encoding) -> tuple[tuple[Array, Answer], Array, Array]:
        reduction, machine = self.reduction, encoding.machine
        costs = reduction.costs(encoding.algebra, encoding.costs)
        machine = machine and evolve(machine, costs=costs.astype(machine.dtype))
        reduced = evolve(encoding, costs=costs, machine=machine)
        outcome = engine.solve(reduced, reduction.tails, reduction.heads, reduction.optional)
        if outcome.is_stuck:
            nodes = labelled(self.network.graph.tail_labels, np.unique(reduction.owners[outcome.labels != FREE]))
            cause = "their total is odd, or their edges are too few"
            raise Infeasible(f"the degrees of {listed(nodes)} cannot all be met: {cause}", nodes)
        edges, proof = self.uses(outcome.edges), ReducedDuals(outcome.edges, certificate_of(outcome, encoding))
        return (edges, Answer(proof, outcome.compiled)), edges, outcome.decisive

    def verify(self, edges: Array, proof: ReducedDuals) -> None:
        reduction = self.reduction
        require(np.array_equal(edges, self.uses(proof.matched)), "the edges are not those that were proved")
        ends = reduction.tails, reduction.heads
        algebra, costs = halving_group(self.algebra, self.network.costs)
        reduced = Lifted(algebra, reduction.costs(algebra, costs))
        check_matching(reduced, ends, reduction.optional, False, proof.matched, costs[edges], proof.duals)


_Posed: TypeAlias = BipartiteProblem | _GeneralProblem


@frozen(repr=False, kw_only=True)
class Subgraph(Solution):
    """An optimum subgraph with the degrees asked for. An edge is listed as often as it is used."""

    certificate: Potentials | ReducedDuals | None = field(eq=False)
    """`Potentials` for a bipartite problem. None under `Max` and `Min`."""
    _posed: _Posed | Callable[[], _Posed] = field(eq=False, alias="problem")

    @functools.cached_property
    def _problem(self) -> _Posed:
        return self._posed() if callable(self._posed) else self._posed

    def verify(self, certificate: Any = None) -> None:
        """Raise `VerificationError` unless the edges are feasible and the certificate proves them optimal."""
        problem, proof = self._problem, certificate or self.certificate
        edges = self._verified_edges(problem.network, problem.algebra)
        if isinstance(problem, BipartiteProblem) and isinstance(proof, Potentials):
            problem.verify(*np.unique(edges, return_counts=True), proof)
        elif isinstance(problem, _GeneralProblem) and isinstance(proof, ReducedDuals):
            problem.verify(edges, proof)
        else:
            raise no_certificate(problem.algebra)
