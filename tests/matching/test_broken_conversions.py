"""Each conversion of costs is broken on purpose, so that a solver gives a wrong answer, which `verify` must refuse."""

import math
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest
from attrs import evolve

from algebra import Lexicographic, Product, Sum, _screening
from algebra._builtin import sum as sums
from algebra._costs import Costs
from arborescence import minimum_arborescence
from costgraph import Bipartite, VerificationError
from matching import _pose, assignment, degree_constrained_subgraph, minimum_matching
from matching._paths import matrices

STEPS = np.array([[0, 3, 1, 3], [3, 0, 3, 1], [1, 3, 0, 2], [3, 1, 2, 0]])
SOLVERS = {
    "assignment": lambda x, algebra: assignment(x[:2, 2:], algebra=algebra),
    "matching": lambda x, algebra: minimum_matching(x, cardinality="perfect", algebra=algebra),
    "degrees": lambda x, algebra: degree_constrained_subgraph(x, 1, algebra=algebra),
    "bipartite degrees": lambda x, algebra: degree_constrained_subgraph(x[:2, 2:], (1, 1), algebra=algebra),
    "tree": lambda x, algebra: minimum_arborescence(x, 0, algebra=algebra),
}


@pytest.fixture(autouse=True)
def interpreted(monkeypatch):
    monkeypatch.setenv("EDMONDS_TIER", "interpreted")


def cells(number):
    return np.vectorize(lambda step: number(int(step)), [object])(STEPS)


def negated(original):
    return lambda numbers, *rest: original(-numbers, *rest)


def negated_images(original):
    return lambda *arguments: (lambda lifted: Costs(lifted.algebra, -lifted.values))(original(*arguments))


FAULTS = {  # where, what is done to it, and costs that go that way
    "scaling": (sums, "scaled", negated, cells(lambda x: Decimal(x) / 10), Sum()),
    "fractions": (sums, "exact_numbers", negated, cells(lambda x: Fraction(x, 3)), Sum()),
    "a part": (sums, "exact_numbers", negated, cells(lambda x: (0, Fraction(x, 3))), Lexicographic(Sum(), Sum())),
    "wide words": (sums, "to_words", negated, STEPS * 1e307, Sum()),
    "logarithms": (Product, "_lifted", negated_images, STEPS + 1.0, Product()),
    "stand-ins": (_screening, "_filled", negated, np.where(STEPS == 0, math.inf, STEPS), Sum()),
}


@pytest.mark.parametrize("name", SOLVERS)
@pytest.mark.parametrize("fault", FAULTS)
def test_a_broken_conversion_is_caught(name, fault, monkeypatch):
    where, member, break_it, costs, algebra = FAULTS[fault]
    if name == "assignment":  # the dense search has conversions of its own
        own = {"scaling": "in_lowest_terms", "wide words": "_as_floats_allow"}
        where, member = (matrices, own[fault]) if fault in own else (where, member)
    if fault == "stand-ins":
        costs = np.ma.array(costs.copy(), mask=np.fliplr(np.diag([True, False, False, True])))
    right = SOLVERS[name](costs, algebra)
    right.verify()
    monkeypatch.setattr(where, member, break_it(getattr(where, member)))
    wrong = SOLVERS[name](costs, algebra)
    assert wrong.cost != right.cost
    with pytest.raises(VerificationError):
        wrong.verify()


@pytest.mark.parametrize(
    ("name", "bound"),
    [
        ("assignment", "matching._paths.small._EXACT"),
        ("matching", "matching._blossom.small._INTEGERS"),
        ("tree", "arborescence._squares.INTEGER_BOUND"),
    ],
)
def test_floats_that_round_the_integers_they_stand_for_are_caught(name, bound, monkeypatch):
    monkeypatch.setattr(bound, math.inf)
    with pytest.raises(VerificationError):
        SOLVERS[name](STEPS + 2**56, Sum()).verify()


@pytest.mark.parametrize("fault", ["another limit", "an edge is dropped"])
def test_a_limit_is_judged_as_it_was_given(fault, monkeypatch):
    with_exits = _pose.with_exits

    def broken(network, limit, paired):
        if fault == "another limit":
            return with_exits(network, limit / 2, paired)
        return with_exits(network.only(network.costs != 3), limit, paired)

    monkeypatch.setattr(_pose, "with_exits", broken)
    wrong = assignment(Bipartite.from_edges([(0, 0, 3), (1, 0, 9), (1, 1, 1)]), limit=4)
    assert wrong.cost == 1
    with pytest.raises(VerificationError, match="limit"):
        wrong.verify()


@pytest.mark.parametrize("degrees", [2, (2, 2)])
def test_degrees_are_judged_as_they_were_given(degrees, monkeypatch):
    reduce, within_reach = _pose.reduce_to_matching, _pose._within_reach
    monkeypatch.setattr(_pose, "reduce_to_matching", lambda *x: reduce(*x[:3], x[3] - 1, x[4]))
    monkeypatch.setattr(_pose, "_within_reach", lambda x: within_reach(evolve(x, low=(x.low[0] - 1, x.low[1] - 1))))
    with pytest.raises(VerificationError, match="a degree is outside its limits"):
        degree_constrained_subgraph(STEPS + 1, degrees).verify()


@pytest.mark.parametrize("name", [name for name in SOLVERS if name != "tree"])
def test_the_costs_that_a_result_reports_are_checked(name):
    result = SOLVERS[name](STEPS / 10, Sum())
    with pytest.raises(VerificationError, match="listed with other costs"):
        evolve(result, costs=np.nextafter(result._costs, 1)).verify()
    with pytest.raises(VerificationError, match="not that of the edges"):
        evolve(result, cost=result.cost * (1 + 1e-14)).verify()
