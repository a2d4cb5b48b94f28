"""Matchings in general graphs."""

import functools
from collections.abc import Callable, Hashable
from typing import Any, Literal, NamedTuple, TypeAlias

import numpy as np
from attrs import evolve, field, frozen

from algebra._columns import Array, item_at
from algebra._composite import directed
from algebra._encoding import Encoding, Lifted, lifted
from algebra._protocols import Algebra
from algebra._scalars import SUM
from costgraph import Bipartite, Graph, Infeasible
from costgraph._adapters import as_graph
from costgraph._errors import counted, listed
from costgraph._network import Network, screen
from costgraph._solution import Solution, no_certificate, solution_fields
from costgraph._storage import labelled
from matching._blossom import engine, pricing
from matching._blossom.nest import INNER
from matching._certificates import OddSetDuals, check_matching
from matching._threshold import by_threshold, has_threshold

Cardinality: TypeAlias = Literal["any", "maximum", "perfect"]

WORTH_PRICING = 40  # nodes of a matrix


def maximum_matching(graph: Any, *, cardinality: Cardinality = "any", algebra: Algebra = SUM) -> "Matching":
    """The dearest set of edges of which no two share a node.

    ``cardinality="maximum"`` asks for the most edges first. ``"perfect"`` covers every node, or raises
    `Infeasible` with a Tutte set. The algebra must subtract and halve, or lift to one that does.

    >>> maximum_matching([("a", "b", 2), ("b", "c", 5), ("c", "d", 2)]).edges
    (('b', 'c', 5),)
    """
    return _match(graph, cardinality, directed(algebra, True))


def minimum_matching(graph: Any, *, cardinality: Cardinality, algebra: Algebra = SUM) -> "Matching":
    """`maximum_matching` under the opposite order. With positive costs, ``"any"`` gives no edge at all."""
    return _match(graph, cardinality, directed(algebra, False))


def halving_group(algebra: Algebra, costs: Array) -> Lifted:
    group = lifted(algebra, costs, as_group=True)
    if not hasattr(group.algebra, "halve"):
        raise TypeError(f"matching in a general graph needs `halve`, and {algebra!r} lacks it")
    return group


def certificate_of(outcome: engine.Outcome, encoding: Encoding) -> OddSetDuals:
    nodes, sets, clocks = map(encoding.restore, (outcome.vertex_duals, outcome.blossom_duals, outcome.clocks))
    return OddSetDuals(outcome.parents, nodes, sets, item_at(clocks, 0), np.flatnonzero(outcome.labels == INNER))


class Answer(NamedTuple):
    certificate: Any
    compiled: bool


@frozen(eq=False)
class _Problem:
    network: Network
    algebra: Algebra
    cardinality: str

    @property
    def node_count(self) -> int:
        return self.network.shape[0] if self.network.graph.has_loops else sum(self.network.shape)

    def optional(self) -> Array:
        return np.full(self.node_count, self.cardinality != "perfect")

    def ends(self, edges: Network) -> tuple[Array, Array]:
        return edges.tails, edges.heads + (self.node_count - self.network.shape[1])

    def solve(self) -> tuple[Array, Answer]:
        return halving_group(self.algebra, self.network.costs).solve(engine.terms(self.node_count), self._solve)

    def _solve(self, encoding: Encoding) -> tuple[tuple[Array, Answer], Array, Array]:
        network, most_edges = self.network, self.cardinality == "maximum"
        if network.is_dense:
            outcome, pool = pricing.solve_matrix(encoding, network.usable(), self.optional(), most_edges)
            edges = pool[outcome.edges]
        else:
            outcome = engine.solve(encoding, *self.ends(network), self.optional(), most_edges)
            edges = outcome.edges
        if outcome.is_stuck and not most_edges:
            raise self.reason(outcome)
        return (edges, Answer(certificate_of(outcome, encoding), outcome.compiled)), edges, outcome.decisive

    def reason(self, outcome: engine.Outcome) -> Infeasible:
        graph = self.network.graph
        labels = graph.tail_labels if graph.has_loops else (*graph.tail_labels, *graph.head_labels)
        tutte = labelled(labels, np.flatnonzero(outcome.labels == INNER))
        odd = len(tutte) + int(((outcome.mates < 0) & (outcome.labels > 0)).sum())
        cause = f"without {counted(len(tutte), 'node')} ({listed(tutte)}), the graph" if tutte else "the graph"
        return Infeasible(f"no perfect matching: {cause} has at least {counted(odd, 'component')} of odd size", tutte)


def _match(graph: Any, cardinality: str, algebra: Algebra) -> "Matching":
    if cardinality not in ("any", "maximum", "perfect"):
        raise ValueError(f"cardinality must be 'any', 'maximum' or 'perfect', not {cardinality!r}")
    network = screen(graph if isinstance(graph, Bipartite) else as_graph(Graph, graph), algebra)
    if isinstance(graph, Bipartite) or network.shape[0] < WORTH_PRICING:
        network = network.as_list()
    problem = _Problem(network, algebra, cardinality)
    if has_threshold(algebra):
        edges, outcome = by_threshold(
            network, algebra, lambda marks: evolve(problem, network=marks, algebra=SUM).solve()
        )
    else:
        edges, outcome = problem.solve()
    certificate = None if has_threshold(algebra) else outcome.certificate
    fields = solution_fields(network, algebra, edges, outcome.compiled)
    return Matching(**fields, certificate=certificate, problem=problem)


@frozen(repr=False, kw_only=True)
class Matching(Solution):
    """An optimum set of edges of which no two share a node."""

    certificate: OddSetDuals | None = field(eq=False)
    """None under `Max` and `Min`. Under another lifted algebra, the duals of the lifted costs."""
    _posed: _Problem | Callable[[], _Problem] = field(eq=False, alias="problem")

    @functools.cached_property
    def _problem(self) -> _Problem:
        return self._posed() if callable(self._posed) else self._posed

    @functools.cached_property
    def mates(self) -> dict[Hashable, Hashable]:
        """Each matched node's partner. In a bipartite graph, each matched row's column."""
        forwards = {tail: head for tail, head, _ in self.edges}
        return forwards | {head: tail for tail, head in forwards.items()} if self._graph.has_loops else forwards

    def verify(self, certificate: OddSetDuals | None = None) -> None:
        """Raise `VerificationError` unless the edges are a matching that the certificate proves optimal."""
        problem, proof = self._problem, certificate or self.certificate
        network = problem.network.as_list()
        chosen = self._verified_edges(network, problem.algebra)
        if proof is None:
            raise no_certificate(problem.algebra)
        group = halving_group(problem.algebra, network.costs)
        most_edges = problem.cardinality == "maximum"
        check_matching(group, problem.ends(network), problem.optional(), most_edges, chosen, group.costs[chosen], proof)
