"""The manual's table of what an algebra must declare, cell by cell. No algebra here has anything of ours in it."""

import itertools
import math
import re
from pathlib import Path

import numpy as np
import pytest

from algebra import Lexicographic, Max, Sum
from arborescence import (
    costs_by_root,
    maximum_branching,
    minimum_arborescence,
    minimum_branching,
    minimum_spanning_forest,
    ranked_arborescences,
)
from costgraph import Bipartite, DiGraph, Graph, Points
from matching import assign_batch, assignment, degree_constrained_subgraph, minimum_matching, ranked_assignments
from transport import Convex, MarginalCosts, PiecewiseLinear, Quadratic, solve_flow, solve_transport


class Bare:
    identity = 0

    def combine(self, a, b):
        return a + b

    def less(self, a, b):
        return a < b


class Selective(Bare):
    identity, selective = -math.inf, True

    def combine(self, a, b):
        return max(a, b)


class Group(Bare):
    def subtract(self, a, b):
        return a - b

    def halve(self, a):
        return a // 2 if isinstance(a, int) else a / 2


class Lifted(Bare):
    group = Group()

    def lift(self, a):
        return 2 * a


class Additive(Bare):
    additive = True


class LiftedToSum(Lifted):
    group = Additive()


ALGEBRAS = {
    "nothing more": Bare(),
    "`selective`": Selective(),
    "`subtract`, `halve`": Group(),
    "`group`, `lift`": Lifted(),
    "a lift to a sum": LiftedToSum(),
    "`additive`": Additive(),
}
SUPPLY, DEMAND = [3, 1, 2, 2], [2] * 4


def costs(*results):
    return [result.cost for result in results]


def certified(*results):
    for result in results:
        result.verify(result.certificate)
    return costs(*results)


def batch(x, a):
    stack = np.stack([x, x[::-1]])
    paid = np.take_along_axis(stack, assign_batch(stack, algebra=a)[..., None], 2)[..., 0]
    return (paid.max(1) if getattr(a, "selective", False) else paid.sum(1)).tolist()


def convex(x, a):
    forms = MarginalCosts(x[..., None] * [1, 2, 3]), Convex(lambda i, j, n: int(x[i, j]) * n * n)
    return certified(
        *(solve_transport(SUPPLY, DEMAND, form, algebra=a) for form in (*forms, PiecewiseLinear([1], [1, 2])))
    )


def searched(x, a):
    """A matrix counts as a refusal."""
    one, two = Points(x[:, :2], metric="cityblock"), Points(x[:, :2], x[:, 2:], metric="cityblock")
    results = [
        minimum_arborescence(one, 0, algebra=a),
        minimum_spanning_forest(one, algebra=a),
        minimum_matching(one, cardinality="perfect", algebra=a),
        assignment(two, algebra=a),
        degree_constrained_subgraph(two, 2, algebra=a),
        solve_transport(SUPPLY, DEMAND, two, algebra=a),
    ]
    is_searched = {result._graph._distances is not None for result in results}
    assert len(is_searched) == 1
    if not is_searched.pop():
        raise TypeError("the algebra got the matrix")
    return certified(*results)


SOLVERS = {
    "trees and branchings": lambda x, a: [
        *costs(minimum_arborescence(x, 0, algebra=a), maximum_branching(x, algebra=a)),
        *costs_by_root(x, algebra=a).values(),
    ],
    "branchings of an exact `size`": lambda x, a: certified(
        *(solve(x, size=2, algebra=a) for solve in (minimum_branching, maximum_branching))
    ),
    "spanning forests": lambda x, a: costs(minimum_spanning_forest(Graph.from_matrix(x + x.T), algebra=a)),
    "ranked trees": lambda x, a: costs(*ranked_arborescences(x, 0, algebra=a)),
    "certificates of trees": lambda x, a: certified(
        minimum_arborescence(x, 0, algebra=a),
        maximum_branching(x, algebra=a),
        minimum_spanning_forest(x + x.T, algebra=a),
    ),
    "matching": lambda x, a: certified(minimum_matching(x + x.T, cardinality="perfect", algebra=a)),
    "assignment": lambda x, a: certified(
        assignment(x, algebra=a), assignment(x, maximize=True, algebra=a), assignment(x, required=[(0, 1)], algebra=a)
    ),
    "ranked assignments": lambda x, a: certified(*itertools.islice(ranked_assignments(x, algebra=a), 6)),
    "assignment with a `limit`": lambda x, a: certified(assignment(2 * x, limit=7, algebra=a)),
    "batches": batch,
    "degrees": lambda x, a: certified(
        *(degree_constrained_subgraph(kind.from_matrix(x + x.T), 2, algebra=a) for kind in (Graph, Bipartite))
    ),
    "transport": lambda x, a: certified(solve_transport(SUPPLY, DEMAND, x, algebra=a)),
    "flows": lambda x, a: certified(solve_flow(DiGraph.from_matrix(x), [3, 0, -1, -2], upper=2, algebra=a)),
    "real amounts": lambda x, a: certified(
        solve_transport([0.5, 1.5, 1, 1], [1] * 4, x, algebra=a),
        solve_flow(DiGraph.from_matrix(x), [1.5, 0, -1, -0.5], algebra=a),
    ),
    "convex costs": convex,
    "`Quadratic` costs": lambda x, a: certified(solve_transport(SUPPLY, DEMAND, Quadratic(x, x.T), algebra=a)),
    "points without a matrix": searched,
}


def manual():
    page = (Path(__file__).parents[2] / "docs" / "algebras.md").read_text("utf-8")
    table = re.search(r"^\| problem \| nothing more .*?\n\n", page, re.DOTALL | re.MULTILINE)[0]
    header, _, *rows = ([cell.strip() for cell in line.strip("|").split("|")] for line in table.strip().splitlines())
    return {(row[0], column): cell for row in rows for column, cell in zip(header[1:], row[1:], strict=True)}


def test_the_table_has_every_cell():
    assert set(manual()) == set(itertools.product(SOLVERS, ALGEBRAS)) and set(manual().values()) == {"yes", "no"}


@pytest.mark.parametrize("declared", ALGEBRAS)
@pytest.mark.parametrize("problem", SOLVERS)
def test_a_cell_gives_what_the_built_in_twin_does_or_is_refused(problem, declared, monkeypatch):
    monkeypatch.setenv("EDMONDS_TIER", "interpreted")
    monkeypatch.setattr("costgraph._adapters.MEASURED_IN_FULL", (0, 0))
    monkeypatch.setattr("costgraph._adapters._TRIED_FROM", 0)
    solve, algebra = SOLVERS[problem], ALGEBRAS[declared]
    twin = Max() if isinstance(algebra, Selective) else Sum()
    matrix = np.random.default_rng(0).integers(1, 10, (4, 4))
    if manual()[problem, declared] == "yes":
        assert solve(matrix, algebra) == pytest.approx(solve(matrix, twin), rel=1e-12)
        return
    for refused in (algebra, twin) if twin == Max() else (algebra,):  # a user's bottleneck lacks only what `Max` does
        with pytest.raises(
            TypeError, match="got the matrix|subtract|part of a unit|no certificate|every edge counts|under Sum"
        ):
            solve(matrix, refused)


def test_a_limit_is_refused_if_one_edge_decides_the_last_priority():
    with pytest.raises(TypeError, match="every edge counts"):
        assignment([[(1, 2)]], limit=(3, 3), algebra=Lexicographic(Sum(), Selective()))
