"""One problem down every route: the same optimum, types and errors, and in any dtype or tier the same plan."""

import itertools
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest
import scipy.sparse
from algebras import in_tier
from brute import highs_optimum
from spying import spy

from costgraph import Between, Bipartite, DiGraph
from transport import Infeasible, PiecewiseLinear, Quadratic, solve_flow, solve_transport

NUMBERS = {
    "int32": lambda x: x.astype(np.int32),
    "float64": lambda x: x.astype(float),
    "float32": lambda x: x.astype(np.float32),
    "objects": lambda x: x.astype(object),
    "list": lambda x: x.tolist(),
    "decimals": np.frompyfunc(lambda x: Decimal(x) / 4, 1, 1),
    "fractions": np.frompyfunc(lambda x: Fraction(x, 3), 1, 1),
    "quarters": lambda x: x / 4,
    "huge": lambda x: x.astype(object) * 10**30,
}


def problem(seed, shape):
    rng = np.random.default_rng(seed)
    supply, demand = (rng.multinomial(4 * sum(shape), np.full(count, 1 / count)) for count in shape)
    return supply, demand, rng.integers(0, 4, shape)


def as_network(supply, demand, costs, **options):
    rows, columns = np.indices(np.shape(costs)).reshape(2, -1)
    graph = DiGraph.from_arrays(rows, columns + len(supply), np.ravel(costs))
    return solve_flow(graph, [*supply, *(-x for x in demand)], **options)


@pytest.mark.parametrize("shape", [(1, 5), (4, 4), (9, 5), (7, 12), (36, 30)])
@pytest.mark.parametrize("options", [{}, {"upper": 10**40}, {"partial": True}], ids=["plain", "limits", "partial"])
def test_the_plan_depends_neither_on_the_dtype_nor_on_the_tier(shape, options, monkeypatch):
    small, posed = spy(monkeypatch, "transport._plain.ship_plain"), spy(monkeypatch, "transport._api.pose_plan")
    for seed in range(1 if shape[0] > 9 else 4):
        supply, demand, costs = problem(seed, shape)
        with in_tier("compiled"):
            plans = [solve_transport(supply, demand, number(costs), **options) for number in NUMBERS.values()]
            plans += [solve_transport(number(supply), number(demand), costs, **options) for number in NUMBERS.values()]
        with in_tier("interpreted"):
            plans += [solve_transport(supply, demand, costs, **options)]
        assert len({plan.edge_ids.tobytes() for plan in plans}) == 1
        assert {plan.compiled for plan in plans} == {False, True}
    assert posed and bool(small) == (not options)


@pytest.mark.parametrize("shape", [(6, 9), (11, 4)])
def test_the_flow_depends_neither_on_the_dtype_nor_on_the_tier(shape):
    supply, demand, costs = problem(0, shape)
    flows = []
    for tier, number in itertools.product(("interpreted", "compiled"), NUMBERS.values()):
        with in_tier(tier):
            flows += [as_network(supply, demand, number(costs)), as_network(number(supply), number(demand), costs)]
    assert len({flow.edge_ids.tobytes() for flow in flows}) == 1


def routes(supply, demand, costs, patch):
    """Each result, with the part of the solver that only its route reaches."""
    cells = np.indices(costs.shape).reshape(2, -1)
    yield "_plain.ship_plain", lambda: solve_transport(supply, demand, costs)
    yield "_simplex.driver.Pricing", lambda: solve_transport(Between(supply, supply), demand, costs)
    yield "_api.pose_plan", lambda: solve_transport(supply, demand, Bipartite.from_arrays(*cells, costs.ravel()))
    yield "_api.pose_flow", lambda: as_network(supply, demand, costs)
    yield "_run._minimum_cut", lambda: solve_transport(supply, demand, costs, partial=True)
    if costs.dtype != object:
        yield "_api.pose_plan", lambda: solve_transport(supply, demand, scipy.sparse.coo_array((costs.ravel(), cells)))
    if supply.dtype == int:
        yield "_models.choice.pose_quadratic", lambda: solve_transport(supply, demand, Quadratic(0, costs))
        pieces = PiecewiseLinear([2], np.stack([costs, costs], axis=2))
        yield "_simplex.curves.first_step", lambda: solve_transport(supply, demand, pieces)
    patch.setattr("costgraph._simplex.sample.WORTH_SAMPLING", 100)
    yield "_simplex.sample.ship", lambda: solve_transport(supply, demand, costs)
    patch.setattr("costgraph._simplex.sample.WORTH_SAMPLING", 10**9)
    patch.setattr("costgraph._simplex.small.CELLS", 0)
    yield "_simplex.driver.Simplex", lambda: solve_transport(supply, demand, costs)
    patch.setattr("costgraph._simplex.driver.WORTH_PRICING", 0)
    yield "_simplex.driver.Run._staircase", lambda: solve_transport(supply, demand, costs)


@pytest.mark.parametrize("amounts", [np.asarray, NUMBERS["quarters"]], ids=["whole", "real"])
@pytest.mark.parametrize("number", [np.asarray, NUMBERS["quarters"]], ids=["integers", "floats"])
def test_every_route_gives_the_same_optimum_and_types(tier, number, amounts, monkeypatch):
    supply, demand, costs = problem(1, (24, 5))
    rows, columns = np.indices(costs.shape).reshape(2, -1)
    totals = np.r_[supply, demand]
    best = highs_optimum((rows, columns + 24), costs.ravel(), (0, np.full(costs.size, 999)), totals, totals)
    scale, seen = number(np.ones(1, int))[0] * amounts(np.ones(1, int))[0], set()
    for part, solve in routes(amounts(supply), amounts(demand), number(costs), monkeypatch):
        calls = spy(monkeypatch, f"{'costgraph' if part.startswith('_simplex') else 'transport'}.{part}")
        result = solve()
        result.verify()
        assert calls and result.cost == best * scale == sum(result.subtotals()), part
        seen.add((type(result.cost), result.amounts.dtype, *set(map(type, result.subtotals()))))
    assert len(seen) == 1


@pytest.mark.parametrize("fault", ["totals", "negative", "nan", "gain"])
def test_every_route_gives_the_same_error(fault, monkeypatch):
    supply, demand, costs = problem(2, (24, 5))
    supply[3], costs = {"totals": supply[3] + 1, "negative": -1}.get(fault, supply[3]), costs.astype(float)
    costs[2, 1] = {"nan": np.nan, "gain": -np.inf}.get(fault, 0)
    messages = set()
    for part, solve in routes(supply, demand, costs, monkeypatch):
        if part not in ("_api.pose_flow", "_run._minimum_cut"):  # which take other supplies
            with pytest.raises(Infeasible if fault == "totals" else ValueError) as caught:
                solve()
            messages.add((type(caught.value), str(caught.value).rpartition(" costs ")[2]))
    assert len(messages) == 1


@pytest.mark.parametrize("unit", [1, Decimal("0.5"), Fraction(1, 2), 0.5])
@pytest.mark.parametrize("number", [int, Decimal, Fraction, float])
@pytest.mark.parametrize("is_convex", [False, True])
def test_a_plan_and_a_flow_have_costs_of_one_type(unit, number, is_convex, monkeypatch):
    monkeypatch.setenv("EDMONDS_TIER", "interpreted")
    costs, edges = [[number(1), number(4)]], [(0, 1, number(1)), (0, 2, number(4))]
    plan = solve_transport([3], [1, 2], Quadratic(number(2), costs) if is_convex else costs, unit=unit)
    flow = solve_flow(edges, [3, -1, -2], costs=Quadratic(number(2), costs[0]) if is_convex else None, unit=unit)
    plan.verify()
    flow.verify()
    assert plan.cost == 9 + 10 * is_convex
    assert repr((plan.cost, plan.amounts, plan.subtotals())) == repr((flow.cost, flow.amounts, flow.subtotals()))
