"""An assignment that starts from an earlier result."""

from typing import Any

from algebra._numeric import Array
from algebra._shared import Algebra
from costgraph._shared import Earlier, Stored, earlier
from matching._assign.posed import by_paths
from matching._assign.result import Assignment, assignment_of
from matching._paths import matrices
from matching._pose import pose_bipartite

WORTH_STARTING = 3 * 2**16  # cells, below which judging a start would add over a quarter to the quickest solves
_EDGE = 2**7  # cells that take as long as an edge of a list


def usable(start: object, graph: Stored, algebra: Algebra) -> Earlier | None:
    size = graph.costs.size * (1 if graph.tails is None else _EDGE)
    return earlier(start, graph, algebra) if size >= WORTH_STARTING else None


def assign_from(
    start: Earlier,
    graph: Stored,
    algebra: Algebra,
    partial: bool,
    limit: Any,
    forbidden: Array | None = None,
    paired: Array | None = None,
) -> Assignment:
    """`solve_assignment` on the same engine, which judges whether the start is of use."""
    request = {"partial": partial, "limit": limit}
    if forbidden is not None:
        request |= {"forbidden": forbidden, "paired": paired}
    found = matrices.solve(graph, algebra, limit, forbidden, start) if limit is None or paired is None else None
    found = found or by_paths(graph, pose_bipartite(graph, algebra, partial, limit, forbidden, paired), start)
    return assignment_of(graph, algebra, request, found)
