"""A subclass of a built-in algebra keeps only the promises that still hold."""

import math

import numpy as np
import pytest
from algebras import in_tier

from algebra import Max, Sum, check_laws
from arborescence import minimum_arborescence
from matching import assignment, minimum_matching
from transport import Convex, solve_transport

EDGES = [(0, 1, 3), (1, 0, 4), (1, 2, 5), (2, 1, 1)]


class Hypot(Sum):
    def combine(self, a, b):
        return math.hypot(a, b)


class WholeSum(Sum):
    dtype = int


class RealSum(Sum):
    dtype = float


class WholeHypot(WholeSum):
    combine = Hypot.combine


class Widest(Max):
    def less(self, a, b):
        return a > b


class Dearest(Sum):
    def less(self, a, b):
        return a > b


def test_a_stale_subtract_is_not_used(tier):
    assert minimum_arborescence(EDGES, algebra=Hypot()).cost == pytest.approx(math.sqrt(17))
    check_laws(Hypot(), [0, 3, 4])


def test_a_stale_dtype_leads_to_the_interpreter():
    with in_tier("compiled"), pytest.warns(RuntimeWarning, match="WholeHypot could not be compiled"):
        assert minimum_arborescence(EDGES, algebra=WholeHypot()).cost == pytest.approx(math.sqrt(17))


@pytest.mark.parametrize("costs", [[[3, 4], [5, 1]], Convex(lambda i, j, x: 3 * x * x + i)])
def test_a_solver_that_needs_what_is_stale_says_so(costs):
    with pytest.raises(TypeError, match="inherits does not fit"):
        solve_transport([2, 2], [2, 2], costs, algebra=Hypot())


def test_a_stale_lift_is_not_used():
    assert assignment([[1, 5], [5, 2]], algebra=Widest()).cost == 5


def test_an_inherited_member_that_still_fits_is_kept():
    result = assignment([[1, 5], [5, 2]], algebra=Dearest())
    assert result.cost == 10
    result.verify()


@pytest.mark.parametrize("algebra", [WholeSum(), RealSum()])
def test_a_sum_with_a_dtype_compiles_for_every_engine(tier, algebra):
    costs = np.array([[0, 3, 8, 2], [3, 0, 1, 7], [8, 1, 0, 4], [2, 7, 4, 0]], algebra.dtype)
    results = [
        minimum_arborescence(costs, 0, algebra=algebra),
        minimum_matching(costs, cardinality="perfect", algebra=algebra),
        assignment(costs + 9 * np.eye(4, dtype=int), algebra=algebra),
        solve_transport([2, 0, 1, 0], [0, 1, 0, 2], costs, algebra=algebra),
    ]
    assert [x.cost for x in results] == [6, 3, 6, 5]
    assert {(type(x.cost), x.compiled) for x in results} == {(algebra.dtype, tier == "compiled")}
