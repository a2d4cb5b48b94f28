"""A caller's request, checked and put into node numbers."""

import functools
from collections.abc import Hashable, Iterable
from numbers import Integral
from typing import Any, Literal, TypeAlias

import numpy as np
from attrs import asdict, evolve, frozen

from _edmonds_jit import NONE
from _edmonds_pickles import Form
from algebra._numeric import Array
from algebra._shared import Algebra
from costgraph import DiGraph, Infeasible
from costgraph._pricing import spanning_candidates
from costgraph._shared import (
    EdgeChoice,
    Named,
    Network,
    Stored,
    as_graph,
    brief,
    counted,
    has_function,
    labelled,
    listed,
    numbers_of,
    reachable_from,
    screen,
)

Size: TypeAlias = int | Literal["maximum"] | None


@frozen(eq=False)
class Problem:
    """Find the branching of least cost with given roots, or with roots to be chosen and a given size."""

    network: Network  # without the edges that the constraints rule out
    may_root: Array  # false at the heads of required edges
    roots: Array | None = None  # a mask
    size: Size = None
    reachable: bool = False  # whether what the roots cannot reach is left out
    forbidden: Array | None = None  # the edges that the constraints rule out, by id

    def request(self) -> Form:
        return asdict(self, recurse=False, filter=lambda field, _: field.name != "network")

    def only(self, keep: Array) -> "Problem":
        network = self.network.only(keep)
        return evolve(self, network=network, forbidden=network.unusable_ids())

    def forcing(self, edge: Array) -> "Problem":
        """With the one edge in this array required. Only the network tells of it, not `forbidden`."""
        network, may_root, (head,) = self.network, self.may_root.copy(), self.network.ends(edge)[1]
        if self.roots is not None and self.roots[head]:
            raise Infeasible("a required edge enters a root")
        keep = np.broadcast_to(network.all_ends()[1] != head, network.costs.shape).copy()
        keep.flat[edge], may_root[head] = True, False
        return evolve(self, network=network.only(keep), may_root=may_root)

    @property
    def node_count(self) -> int:
        return self.network.shape[0]

    def labels(self, mask: Array) -> list[Hashable]:
        return labelled(self.network.graph.tail_labels, np.flatnonzero(mask))

    def reached_from(self, start: Array) -> Array:
        edges = self.network.as_list()
        return reachable_from(start, edges.tails, edges.heads)

    def unreachable(self, start: Array, whence: str) -> Infeasible:
        missed = self.labels(~self.reached_from(start))
        return Infeasible(f"{counted(len(missed), 'node')} cannot be reached {whence}: {listed(missed)}", missed)

    def reachable_part(self) -> "Problem":
        """The same problem, with each node that is out of reach as a root without edges."""
        if not self.reachable or self.roots is None or (reached := self.reached_from(self.roots)).all():
            return self
        if stranded := self.labels(~reached & ~self.may_root):
            raise Infeasible(f"required edges lead to nodes that cannot be reached: {listed(stranded)}", stranded)
        network = self.network.only(reached[self.network.all_ends()[0]])
        return evolve(self, network=network, roots=self.roots | ~reached, reachable=False)


@functools.lru_cache(256)
def spanning_request(node_count: int, root: int) -> Form:
    """`Problem.request` for a tree from this root, or from the best if that is NONE. Results share it unchanged."""
    roots, size = (None, node_count - 1) if root == NONE else (np.arange(node_count) == root, None)
    return {"may_root": np.ones(node_count, bool), "roots": roots, "size": size, "reachable": False, "forbidden": None}


def graph_for_trees(kind: Any, data: object, algebra: Algebra, may_search: bool = True) -> Any:
    return as_graph(kind, data, search=algebra if may_search and not has_function(data) else None)


def screened_for_trees(graph: Stored, algebra: Algebra) -> Network:
    """Of many points, only the pairs of a best spanning tree."""
    return screen(graph._on(spanning_candidates(graph._distances, algebra)) if graph._distances else graph, algebra)


def pose(
    graph: object, algebra: Algebra, required: EdgeChoice = (), forbidden: EdgeChoice = (), for_best: bool = False
) -> Problem:
    """The problem on this graph with no rule yet for the roots. ``for_best`` says that only an optimum is wanted."""
    required, forbidden = list(required), list(forbidden)
    network = screened_for_trees(
        graph_for_trees(DiGraph, graph, algebra, for_best and not (required or forbidden)), algebra
    )
    problem = Problem(network, np.ones(network.shape[0], bool))
    return _constrained(problem, required, forbidden) if required or forbidden else problem


def both_ways(edges: Network, size: object) -> Problem:
    """A forest on a list of undirected edges as a branching, in which edge e is the edges 2e and 2e + 1."""
    labels, ends = edges.graph.tail_labels, np.stack([edges.tails, edges.heads], axis=1)
    tails, heads, costs = ends.ravel(), ends[:, ::-1].ravel(), np.repeat(edges.costs, 2)
    graph = DiGraph(tail_labels=labels, head_labels=labels, tails=tails, heads=heads, costs=costs)
    return sized(Problem(Network(graph, edges.algebra, costs, tails, heads), np.ones(len(labels), bool)), size)


def rooted(problem: Problem, roots: Iterable[Hashable], reachable: bool = False) -> Problem:
    mask = np.zeros(problem.node_count, bool)
    mask[numbers_of(problem.network.graph.tail_labels, roots, "the root")] = True
    if not mask.any():
        raise ValueError("roots must name at least one node")
    if entered := problem.labels(mask & ~problem.may_root):
        raise Infeasible(f"a required edge enters the root {listed(entered)}", entered)
    return evolve(problem, roots=mask, reachable=reachable)


def sized(problem: Problem, size: object) -> Problem:
    if isinstance(size, Integral) and not isinstance(size, bool) and int(size) >= 0:
        return evolve(problem, size=int(size))
    if size is None or size == "maximum":
        return evolve(problem, size=None if size is None else "maximum")
    raise ValueError(f"size must be a number of edges, 'maximum' or None, not {size!r}")


def _constrained(problem: Problem, required: EdgeChoice, forbidden: EdgeChoice) -> Problem:
    """An edge is forced by removing its rivals into the same head, which may then be no root."""
    network, graph = problem.network, problem.network.graph
    named = Named(network)
    keep = network.usable().ravel()
    for edges, _ in map(named.find, forbidden):
        keep[edges] = False
    may_root = problem.may_root.copy()
    for choice, (edges, head) in zip(required, map(named.find, required)):
        edges = edges[keep[edges]]
        if not len(edges):
            raise Infeasible(
                f"the required edge {brief(choice)} is a loop, is forbidden, "
                f"or enters {brief(graph.head_labels[head])} as another required edge does",
                [graph.head_labels[head]],
            )
        keep[named.into(head)] = False
        keep[edges] = True
        may_root[head] = False
    return evolve(problem.only(keep.reshape(network.costs.shape)), may_root=may_root)
