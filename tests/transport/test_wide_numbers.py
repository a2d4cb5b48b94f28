"""Amounts and quadratic costs beyond one machine word stay compiled."""

from fractions import Fraction

import numpy as np
import pytest
from algebras import in_both_tiers, in_tier
from attrs import evolve
from spying import spy

from costgraph import Between, DiGraph, VerificationError
from transport import Quadratic, solve_flow, solve_transport


def bell(rng, count, depth):
    masses = 10.0 ** (-depth * rng.permutation(np.linspace(0, 1, count)) ** 2)
    return masses / masses.sum()


@pytest.mark.parametrize("seed", range(8))
def test_tails_take_two_words_on_every_route(seed, monkeypatch):
    rng, wide = np.random.default_rng(seed), spy(monkeypatch, "costgraph._simplex.driver.WideSegments")
    supply, demand, costs = bell(rng, 30, 22), bell(rng, 40, 22), rng.integers(0, 9, (30, 40))
    graph = DiGraph.from_arrays(*np.indices(costs.shape).reshape(2, -1) + np.array([[0], [30]]), costs.ravel())
    solvers = [
        lambda: solve_transport(supply, demand, costs),
        lambda: solve_transport(supply, Between(0, 2 * demand), costs, lower=1e-26, upper=0.5),
        lambda: solve_flow(graph, np.r_[supply, -demand]),
        lambda: solve_transport(supply, 3 * demand, costs, partial=True),
    ]
    results = [in_both_tiers(solve) for solve in solvers]
    for result in results:
        result.verify()
        assert result.compiled
    assert results[0].cost == pytest.approx(results[2].cost, rel=1e-12) and {x.count for x in wide} == {2}


def test_a_convex_cost_on_a_line_starts_from_the_corner_rule(monkeypatch):
    rng, starts = np.random.default_rng(0), spy(monkeypatch, "costgraph._simplex.sample._corner_prices")
    places, amounts = np.sort(rng.random((2, 140))), rng.multinomial(9000, np.full(140, 1 / 140), 2)
    costs = np.subtract.outer(*places) ** 2
    plan = in_both_tiers(lambda: solve_transport(*amounts, costs))
    assert all(start is not None for start in starts) and len(starts) == 2
    assert plan.cost == pytest.approx(
        ((np.repeat(places[0], amounts[0]) - np.repeat(places[1], amounts[1])) ** 2).sum()
    )
    costs[71, 3] = -9  # which the rows that are probed do not show
    with in_tier("compiled"):
        solve_transport(*amounts, costs).verify()


@pytest.mark.parametrize("seed", range(4))
def test_quadratic_costs_far_apart_are_exact_and_compiled(seed, monkeypatch):
    rng, exact = np.random.default_rng(seed), spy(monkeypatch, "transport._models.parabolas._Doubling")
    a, b = 10 ** rng.uniform(-7, 3, (2, 4, 5))
    a[0, 0] = b[0, 0] = 1e-11
    plan = in_both_tiers(lambda: solve_transport([500] * 4, [400] * 5, Quadratic(a, b)))
    plan.verify()
    assert plan.compiled and len(exact) == 1


def test_quadratic_floats_go_straight_to_two_words_if_no_first_grid_would_do(monkeypatch):
    rng, grids = np.random.default_rng(0), spy(monkeypatch, "transport._models.parabolas.on_grids")
    a = rng.random((4, 5))
    a[0, 0] = 1e-9
    plan = in_both_tiers(lambda: solve_transport([10**6] * 4, [8 * 10**5] * 5, Quadratic(a, 0.0)))
    plan.verify()
    exact = Quadratic(np.vectorize(Fraction)(a), 0)
    with in_tier("interpreted"):
        assert not grids and plan.edges == solve_transport([10**6] * 4, [8 * 10**5] * 5, exact).edges


def test_terms_that_cancel_do_not_loosen_the_tolerance():
    """Each cell costs (x - 10⁹)², but for a constant, so the marginal costs of the answer are near zero."""
    with in_tier("interpreted"):
        plan = solve_transport([2 * 10**9], Between(0, [2 * 10**9] * 2), Quadratic(1.0, [[-2e9, -2e9]]))
    plan.verify()
    with pytest.raises(VerificationError, match="reduced cost"):
        plan.verify(evolve(plan.certificate, rows=plan.certificate.rows + 2.5))
