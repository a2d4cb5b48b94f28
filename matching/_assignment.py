"""Assignment: the bipartite problem in which every degree is one."""

from typing import Any

import numpy as np
from attrs import field, frozen

from algebra._columns import Array
from algebra._composite import directed
from algebra._protocols import Algebra
from algebra._scalars import SUM, Sum
from costgraph import Bipartite
from costgraph._adapters import as_graph
from costgraph._network import screen
from costgraph._solution import Solution, no_certificate, solution_fields
from costgraph._storage import Stored
from matching._bipartite import BipartiteProblem
from matching._flows import Limits, Potentials
from matching._small import Workshop, open_workshop, workshop_for


def assignment(costs: Any, *, maximize: bool = False, partial: bool = False, algebra: Algebra = SUM) -> "Assignment":
    """The cheapest way to give each row its own column, or each column its own row if they are fewer.

    ``costs`` is a matrix, dense or sparse, or a `Bipartite` graph. If forbidden cells leave no such way,
    `Infeasible` names a set with too few partners, unless ``partial=True`` asks for as many pairs as can be.

    >>> result = assignment([[4, 1, 3], [2, 0, 5], [3, 2, 2]])
    >>> result.cost, result.columns.tolist()
    (5, [1, 0, 2])
    """
    is_plain = type(costs) is np.ndarray and costs.ndim == 2 and type(algebra) is Sum
    if is_plain and (workshop := workshop_for(costs, maximize)) and (result := _in_workshop(workshop, costs)):
        return result
    algebra = directed(algebra, maximize)
    problem = _pose(as_graph(Bipartite, costs, nested_is_matrix=True), algebra, partial)
    edges, answer = problem.solve()
    if is_plain and answer.compiled:
        open_workshop(costs, maximize, problem)
    fields = solution_fields(problem.network, algebra, edges, answer.compiled)
    return Assignment(**fields, certificate=answer.certificate, algebra=algebra, partial=partial)


def _pose(graph: Stored, algebra: Algebra, partial: bool) -> BipartiteProblem:
    return BipartiteProblem(screen(graph, algebra), algebra, one_each(graph.shape), partial)


def _in_workshop(workshop: Workshop, matrix: Array) -> "Assignment | None":
    if (solved := workshop.solve(matrix)) is None:
        return None
    (edges, costs, prices), width = solved, matrix.shape[1]
    return Assignment(
        cost=workshop.total(costs.tolist()),
        edge_ids=edges,
        compiled=True,
        graph=matrix.astype(costs.dtype, copy=False),
        costs=costs,
        certificate=Potentials(prices[width:], prices[:width]),
        algebra=workshop.algebra,
        partial=False,
    )


def one_each(shape: tuple[int, int]) -> Limits:
    low = [np.full(count, int(count == min(shape))) for count in shape]
    return Limits((low[0], low[1]), (np.ones(shape[0], np.int64), np.ones(shape[1], np.int64)), np.ones((), np.int64))


@frozen(repr=False, kw_only=True)
class Assignment(Solution):
    """Optimum pairs of a row and a column."""

    certificate: Potentials | None = field(eq=False)
    """None under `Max` and `Min`. Under another lifted algebra, the duals of the lifted costs."""
    _algebra: Algebra = field(eq=False)  # the one minimised
    _partial: bool = field(eq=False)

    @property
    def rows(self) -> Array:
        """The positions of the paired rows, ascending. `edges` has the labels."""
        return self._pairs()[0]

    @property
    def columns(self) -> Array:
        """The position of the column of each of `rows`."""
        return self._pairs()[1]

    def _pairs(self) -> tuple[Array, Array]:
        if isinstance(self._source, np.ndarray):  # its ids ascend by row
            return np.divmod(self.edge_ids, self._source.shape[1])
        rows, columns = self._graph.ends(self.edge_ids)
        order = rows.argsort()
        return rows[order].astype(np.int64), columns[order].astype(np.int64)

    def verify(self, certificate: Potentials | None = None) -> None:
        """Raise `VerificationError` unless the pairs are feasible and the certificate proves them optimal."""
        problem, proof = _pose(self._graph, self._algebra, self._partial), certificate or self.certificate
        edges = self._verified_edges(problem.network, problem.algebra)
        if proof is None:
            raise no_certificate(problem.algebra)
        problem.verify(*np.unique(edges, return_counts=True), proof)
