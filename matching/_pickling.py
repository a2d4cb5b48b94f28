"""The stored forms of this package's results. Their problems are posed again on first use."""

from typing import Any

from _edmonds_pickles import Form, store
from algebra._columns import Array
from algebra._protocols import Algebra
from costgraph import Between
from costgraph._network import screen
from costgraph._pickling import answer, by_id, forbidden_in, network_without
from matching._assignment import Assignment
from matching._bipartite import BipartiteProblem
from matching._degrees import Subgraph, _GeneralProblem, _pose_bipartite, _pose_general
from matching._general import Matching, _Problem


def _save_assignment(result: Assignment) -> Form:
    return answer(result) | {"certificate": result.certificate, "algebra": result._algebra, "partial": result._partial}


def _save_matching(result: Matching) -> Form:
    posed = {"algebra": result._problem.algebra, "cardinality": result._problem.cardinality}
    return answer(result) | posed | {"certificate": result.certificate}


def _load_matching(result: Matching, algebra: Algebra, cardinality: str, **rest: Any) -> None:
    Matching.__init__(result, **rest, problem=lambda: _Problem(screen(rest["graph"], algebra), algebra, cardinality))


def _save_subgraph(result: Subgraph) -> Form:
    """``degrees`` holds (least, most) for the nodes, or for the rows and then the columns."""
    problem = result._problem
    if isinstance(problem, BipartiteProblem):
        degrees, capacities = tuple(zip(problem.limits.low, problem.limits.high)), problem.limits.upper
    else:
        degrees, capacities = (problem.degrees,), problem.capacities
    return answer(result) | {
        "certificate": result.certificate,
        "algebra": problem.algebra,
        "forbidden": forbidden_in(problem.network),
        "degrees": degrees,
        "capacities": by_id(problem.network, capacities),
    }


def _load_subgraph(
    result: Subgraph, algebra: Algebra, forbidden: Array | None, degrees: Any, capacities: Array, **rest: Any
) -> None:
    def problem() -> BipartiteProblem | _GeneralProblem:
        network, sides = network_without(forbidden, rest["graph"], algebra), [Between(*side) for side in degrees]
        if len(sides) == 2:
            return _pose_bipartite(network, algebra, sides, capacities)
        return _pose_general(network.as_list(), algebra, sides[0], capacities)

    Subgraph.__init__(result, **rest, problem=problem)


store(Assignment, _save_assignment, Assignment.__init__)
store(Matching, _save_matching, _load_matching)
store(Subgraph, _save_subgraph, _load_subgraph)
