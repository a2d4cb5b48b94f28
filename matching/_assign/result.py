"""Assignments, from what the engines found."""

import functools
from typing import Any, cast

import numpy as np
from attrs import evolve

from _edmonds_pickles import Form
from algebra._numeric import Array, column, column_like
from algebra._shared import Algebra, traits
from costgraph import Witness
from costgraph._pricing import WarmStart
from costgraph._sensitivity import Questioned, with_all_pairs
from costgraph._shared import (
    COLUMNS,
    ROWS,
    C,
    L,
    Near,
    Potentials,
    Stored,
    check_within,
    narrowed,
    of_one_edge,
    read_only,
    require,
    screen,
)
from matching._assign.posed import by_paths
from matching._assign.questions import Questions
from matching._paths import matrices
from matching._pose import (
    BipartiteProblem,
    pose_bipartite,
)
from matching._read import Found, WithDegrees, others
from matching._verify import (
    check_bipartite,
    check_exits,
)


class Assignment(WithDegrees[L, C], Questioned[Questions]):
    """Optimum pairs of a row and a column."""

    @property
    def certificate(self) -> Potentials | Witness:
        """A `Witness` if one edge decides the cost or its last priority. Otherwise the duals of the lifted costs."""
        return cast(Potentials | Witness, read_only(self._certificate))

    @property
    def rows(self) -> Array:
        """The positions of the paired rows, ascending. `edges` has the labels."""
        return self._pairs()[0]

    @property
    def columns(self) -> Array:
        """The position of the column of each of `rows`."""
        return self._pairs()[1]

    @property
    def unmatched_rows(self) -> tuple[L, ...]:
        """The labels of the rows that got no column."""
        return others(self._graph.tail_labels, self.rows)

    @property
    def unmatched_columns(self) -> tuple[L, ...]:
        """The labels of the columns that got no row."""
        return others(self._graph.head_labels, self.columns)

    @property
    def row_prices(self) -> dict[L, C]:
        """By label. A row's price and a column's add up to the cost of a pair that is made, and no pair beats them."""
        return self._questions.prices(ROWS)

    @property
    def column_prices(self) -> dict[L, C]:
        """By label. The zero point is a row with room to spare, or if none has any, the row whose price is worst."""
        return self._questions.prices(COLUMNS)

    @of_one_edge
    def cost_range(self, edge: Any) -> tuple[C | None, C | None]:
        """The lowest and the highest cost of this edge at which the answer stays optimal. None is no limit.

        ``edge`` is an id or a pair of ends. Raises `TypeError` if the algebra cannot subtract.
        """
        return self._all_questions.cost_range(edge)

    @functools.cached_property
    def _questions(self) -> Questions:
        graph = with_all_pairs(self._graph)
        if graph._distances and "within" in self._request:
            return self._narrowed()._questions

        def prove() -> Potentials:
            return cast(Potentials, (self._solved_again() if self._is_rough else self)._certificate)

        return Questions(graph, self._algebra, self._request, self.edge_ids, prove)

    def _pairs(self) -> tuple[Array, Array]:
        if self._graph.tails is None:  # a matrix's ids ascend by row
            return self._graph.ends(self.edge_ids)
        rows, columns = self._graph.ends(self.edge_ids)
        order = rows.argsort()
        return rows[order].astype(np.int64), columns[order].astype(np.int64)

    def _problem(self) -> BipartiteProblem:
        return pose_bipartite(self._graph, self._algebra, **self._request)

    def _solved_again(self) -> "Assignment":
        """By the paths, since a stored result whose witness is found on first use must get the same one."""
        return assignment_of(
            self._graph, self._algebra, self._request, by_paths(self._graph, self._problem(), None, needs_duals=True)
        )

    @functools.cached_property
    def _certificate(self) -> Any:
        """Under sums, the prices of one optimum prove every other."""
        if "within" in self._request:
            proof = self._narrowed()._certificate
            is_listed = isinstance(proof, Witness) and self._is_on_near_points
            return evolve(proof, edge_ids=self._graph._points.listed[proof.edge_ids]) if is_listed else proof
        if self._proof is None and traits(self._algebra).additive and not self._plain_form():
            return self._solved_again()._proof
        return super()._certificate

    @property
    def _is_on_near_points(self) -> bool:
        """Whether it was solved on a list of candidates. A bound is idle if the optimum without it keeps to it."""
        return bool(self._graph._distances) and "is_idle" not in self._request

    def _listed_at(self, ids: Array) -> Array:
        places = self._graph._points.listed.searchsorted(ids)
        require(np.isin(ids, self._graph._points.listed).all(), "the solution has an edge that may not be used")
        return places

    def _narrowed(self) -> "Assignment":
        """The same answer to the problem without ``within``, on the pairs that this allows."""
        request = {name: value for name, value in self._request.items() if name not in ("within", "is_idle")}
        if "is_idle" in self._request:
            return evolve(self, request=request)
        ids = self._listed_at(self.edge_ids) if self._graph._distances else self.edge_ids
        graph = narrowed(self._graph, self._algebra, self._request["within"])
        return evolve(self, graph=graph, edge_ids=ids, request=request)

    def verify(self, certificate: object = None) -> None:
        if "within" not in self._request:
            return super().verify(certificate)
        graph, algebra, bound, inner = self._graph, self._algebra, self._request["within"], self._narrowed()
        left_out = self._costs[:0]
        if "is_idle" not in self._request and inner._graph.absent is not None:
            whole = screen(evolve(inner._graph, absent=graph.absent), algebra)
            left_out = whole.costs[whole.usable() & whole.by_place(inner._graph.absent)]
        check_within(algebra, bound, column(graph.costs.take(self.edge_ids)), left_out)
        if isinstance(certificate, Witness) and self._is_on_near_points:
            certificate = evolve(certificate, edge_ids=self._listed_at(certificate.edge_ids))
        inner.verify(certificate)
        if self._is_on_near_points:
            near, proof = Near.of(graph, algebra, bound), cast(Potentials, certificate or inner._certificate)
            is_priced = traits(algebra).additive and isinstance(proof, Potentials)
            missed = (
                near.violating(graph._points, proof, self._costs, 8) if is_priced else near.any_of(graph._points, 1)
            )
            require(not len(missed), "a pair that is allowed, and could help, was not examined")

    def _check(self, proof: object) -> None:
        """Under a limit, whoever has no partner takes the edge to a new one, whose price is the identity."""
        if self._request.get("limit") is None or not isinstance(proof, Potentials):
            return super()._check(proof)
        whole = screen(self._graph, self._algebra, self._request.get("forbidden")).as_list()
        self._verified_edges(whole)
        problem, side = self._problem(), int(len(self._graph.tail_labels) > len(self._graph.head_labels))
        check_exits(whole, problem.network, self._request["limit"])
        count, prices = self._graph.shape[side], [proof.rows, proof.columns]
        exits = np.setdiff1d(np.arange(count), self._pairs()[side]) + self._graph.costs.size
        edges = problem.network.edges_with_ids(np.r_[self.edge_ids, exits])
        identity = problem.network.pricing.lifted(as_group=True).algebra.identity
        prices[1 - side] = column_like(prices[side], prices[1 - side].tolist() + [identity] * count)
        check_bipartite(problem, *np.unique(edges, return_counts=True), Potentials(prices[ROWS], prices[COLUMNS]))
        self._check_other_pairs(proof)


def solve_assignment(
    graph: Stored,
    algebra: Algebra,
    partial: bool = False,
    limit: Any = None,
    forbidden: Array | None = None,
    paired: Array | None = None,
    warm_start: WarmStart | None = None,
) -> Assignment:
    """The dense search takes a small matrix under a sum. The paths take all else, and what that finds infeasible."""
    request = {"partial": partial, "limit": limit}
    if forbidden is not None:
        request |= {"forbidden": forbidden, "paired": paired}
    found = matrices.solve(graph, algebra, limit, forbidden) if limit is None or paired is None else None
    found = found or by_paths(graph, pose_bipartite(graph, algebra, partial, limit, forbidden, paired), warm_start)
    return assignment_of(graph, algebra, request, found)


def assignment_of(graph: Stored, algebra: Algebra, request: Form, found: Found) -> Assignment:
    ids, costs, proof, compiled = found
    return Assignment._paying(graph, algebra, ids, costs, request=request, proof=proof, compiled=compiled)
