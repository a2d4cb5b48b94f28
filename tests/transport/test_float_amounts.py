"""The guarantee for float amounts, and the verifier that holds an answer to the caller's own numbers."""

import itertools
import math
import pickle
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest
from attrs import evolve
from exact_flows import least_cost

from algebra import KLargest, Lexicographic, Max, Reversed, Sum
from algebra._numeric import Measure
from costgraph import Between, Points
from matching import assignment
from transport import (
    Convex,
    Infeasible,
    PiecewiseLinear,
    Quadratic,
    VerificationError,
    _problem,
    solve_flow,
    solve_transport,
)

ROAD = [("a", "b", 1)]
COSTS = [[1, 4], [2, 3], [5, 1]]


@pytest.fixture(autouse=True)
def interpreted(request, monkeypatch):
    if "tier" not in request.fixturenames:
        monkeypatch.setenv("EDMONDS_TIER", "interpreted")


def normal(masses, dtype=float):
    masses = np.array(masses, dtype)
    return masses / masses.sum()


def on_a_line(height, width):
    return np.abs(np.subtract.outer(np.arange(height), np.arange(width)))


def proved(result):
    result.verify()
    return result


def as_flow(supply, demand, costs, **options):
    edges = [(i, len(supply) + j, costs[i][j]) for i, j in np.ndindex(len(supply), len(demand))]
    return solve_flow(edges, dict(enumerate([*supply, *(-x for x in demand)])), **options)


@pytest.mark.parametrize("tiny", [10.0**-power for power in (*range(9, 21), 40, 300, 320)])
def test_a_tiny_mass_leaves_the_others_as_they_are(tiny, monkeypatch):
    monkeypatch.setenv("EDMONDS_TIER", "compiled" if tiny > 1e-20 else "interpreted")  # each width has its kernels
    supply = normal([0.25] * 4 + [tiny])
    plan = proved(solve_transport(supply, [0.2] * 5, on_a_line(5, 5)))
    assert plan.cost == pytest.approx(0.5) and plan.flow.sum(1) == pytest.approx(supply, rel=1e-6, abs=0)
    assert proved(solve_transport(normal([0.5, 0.5, tiny]), [1 / 3] * 3, on_a_line(3, 3))).cost == pytest.approx(0.5)


@pytest.mark.parametrize("seed", range(40))
def test_amounts_and_costs_across_forty_orders_of_magnitude_match_exact_arithmetic(seed):
    rng = np.random.default_rng(seed)
    (height, width), spread = rng.integers(2, 5, 2), [1, 8, 20, 20][seed % 4]
    inner = 10 ** (rng.uniform(-spread, spread, (height, width)) + rng.uniform(-20, 20))
    costs = 10 ** rng.uniform(-20, 20, inner.shape) if seed % 3 else rng.integers(0, 9, inner.shape)
    supply, demand = inner.sum(1), inner.sum(0)
    edges = [(i, height + j, costs[i, j].item(), None) for i, j in np.ndindex(inner.shape)]
    for result in solve_transport(supply, demand, costs), as_flow(supply, demand, costs):
        shipped = np.frompyfunc(Fraction, 1, 1)(proved(result).flow.reshape(inner.shape))
        margins, wanted = np.r_[shipped.sum(1), shipped.sum(0)], np.r_[supply, demand]
        allowed = 6e-14 * wanted + np.minimum(1e-15 * inner.sum(), 1e-6 * wanted)
        assert (abs(margins - list(map(Fraction, wanted))) <= allowed).all()
        best = least_cost(edges, [*margins[:height], *-margins[height:]])
        assert result.cost == pytest.approx(best, rel=1e-9, abs=0)


@pytest.mark.parametrize("generous", [1e3, 1e9, 1e18, 1e300, 10**40, np.float32(1e9)])
@pytest.mark.parametrize("need", [0.1, 1 / 3, math.pi * 1e-20])
def test_a_limit_that_is_not_reached_coarsens_nothing(generous, need):
    gainful = [("a", "b", 1), ("b", "c", -3)]
    results = [
        solve_flow(ROAD, {"a": Between(0, generous), "b": -need}),
        solve_flow(gainful, {"a": need, "c": -need}, upper=[generous] * 2),
        solve_flow(gainful, {"a": Between(0, generous), "c": Between(-generous, 0)}, upper=[generous, need]),
        solve_flow(ROAD, {"a": generous, "b": -generous}, upper=need, partial=True),
        solve_transport([Between(0, generous)], [Between(need, generous)], [[1]]),
        solve_transport([Between(0, generous)], [Between(0, generous)], [[1]], upper=need, algebra=Reversed(Sum())),
        solve_transport([generous], [generous], [[1]], upper=need, partial=True),
    ]
    assert [set(proved(result).amounts) for result in results] == [{need}] * len(results)
    with pytest.raises(Infeasible, match=r"is 10\.5, but the total demand is only 7\.5$"):
        solve_flow(gainful, {"a": 10.5, "c": -7.5}, upper=[generous] * 2)
    with pytest.raises(Infeasible, match=f"but at most {need} can"):
        solve_flow(gainful, {"a": Between(0, generous), "c": -need * (1 + 1e-9)}, upper=[need, generous])


def test_a_decimal_limit_holds_the_float_that_is_spelled_alike():
    assert proved(solve_flow([("a", "b", 2.5)], {"a": 0.1, "b": -0.1}, upper=Decimal("0.1"))).cost == 0.25


def test_a_large_amount_excuses_nothing_elsewhere():
    with pytest.raises(Infeasible):
        solve_flow([*ROAD, ("c", "d", 1)], {"a": 1e18, "b": -1e18, "c": 10.5, "d": -7.5})


def test_a_generous_limit_keeps_a_gainful_flow_compiled(monkeypatch):
    monkeypatch.setenv("EDMONDS_TIER", "compiled")
    flow = solve_flow([("a", "b", 1), ("b", "a", -3), ("b", "a", 2)], {}, upper=[1e18, 1 / 3, 100])
    assert flow.compiled and proved(flow).flow.tolist() == [1 / 3, 1 / 3, 0]


@pytest.mark.parametrize("dtype", [np.float32, np.float16])
def test_every_container_tells_the_precision_of_its_floats(dtype):
    pandas = pytest.importorskip("pandas")
    supply, demand = normal([7, 6, 5], dtype), normal([1, 1], dtype)
    edges = [(i, 3 + j, COSTS[i][j]) for i in range(3) for j in range(2)]
    nodes = [0, 3, 4, 1, 2]  # in the order in which the edges name them
    signed = np.r_[supply, -demand]
    expected = pytest.approx(solve_flow(edges, signed[nodes]).cost, rel=4 * float(np.finfo(dtype).eps))
    for given in dict(enumerate(signed)), list(signed[nodes]), pandas.Series(signed[nodes], nodes):
        assert proved(solve_flow(edges, given)).cost == expected
    for wrap in list, pandas.Series, lambda x: dict(enumerate(x)), lambda x: [Between(y, y) for y in x]:
        assert proved(solve_transport(wrap(supply), wrap(demand), COSTS)).cost == expected
    assert proved(solve_transport(supply, [0.5, 0.5], COSTS)).flow.sum(0) == pytest.approx([0.5, 0.5], rel=1e-15)


def test_supplies_may_be_differences_of_histograms():
    rng, line = np.random.default_rng(0), [(0, 1, 1), (1, 0, 1), (1, 2, 1), (2, 1, 1)]
    assert proved(solve_flow(line, normal([10, 10, 30]) - normal([10, 10, 31]))).cost == pytest.approx(1 / 85)
    for _ in range(50):
        gap = normal(rng.integers(1, 99, 3)) - normal(rng.integers(1, 99, 3))
        assert proved(solve_flow(line, gap)).cost == pytest.approx(abs(gap.cumsum()).sum())
    with pytest.raises(Infeasible, match="differ only by rounding, pass partial=True"):
        solve_flow(line, [1e-7, 1e-7 + 1e-16, -2e-7])


def test_floats_too_large_to_have_a_fraction_may_still_be_rounded():
    assert type(proved(solve_transport([1e23 / 3] * 3, [1e23 / 7] * 7, on_a_line(3, 7))).cost) is int
    with pytest.raises(Infeasible):
        solve_transport([1e15], [1e15 + 1], [[1]])


def test_points_take_masses_of_any_size(monkeypatch):
    monkeypatch.setattr("costgraph._adapters.MEASURED_IN_FULL", (0, 0))
    places, masses = np.arange(70.0)[:, None], normal(np.exp(-10 * np.arange(70.0)))
    plan = proved(solve_transport(masses, masses[::-1], Points(places, places)))
    assert plan._graph._distances and plan.cost == pytest.approx(69, rel=1e-5)


def shifted(units, self, amounts, *more):
    found = units(self, amounts, *more).copy()
    if found.ndim and found[0] > 0:
        found[:2] += np.array([-1, 1]) * max(1, found[0] >> 36)
    return found


BROKEN = {
    "a little is moved between nodes": shifted,
    "everything is doubled": lambda units, self, amounts, *more: np.where(
        amounts < 0, -1, 2 * units(self, amounts, *more)
    ),
}
PROBLEMS = {
    "small call": lambda: solve_transport([1 / 3] * 3, [0.5] * 2, COSTS),
    "limits": lambda: solve_transport([1 / 3] * 3, [0.5] * 2, COSTS, upper=0.75),
    "decimals": lambda: solve_transport([Decimal("0.2")] * 3, [Decimal("0.3")] * 2, COSTS),
    "short floats": lambda: solve_transport([0.2] * 3, [0.3] * 2, COSTS),
    "unit": lambda: solve_transport([1] * 3, [1.5] * 2, Quadratic(1, COSTS), unit=0.25),
    "bottleneck": lambda: solve_transport([1 / 3] * 3, [0.5] * 2, COSTS, algebra=Max()),
    "partial": lambda: solve_transport([1 / 3] * 3, [0.75] * 2, COSTS, partial=True),
    "flow": lambda: solve_flow([(0, 1, 1), (1, 2, 1)], [Fraction(2, 3), Fraction(1, 3), -1]),
}


@pytest.mark.parametrize(("fault", "problem"), list(itertools.product(BROKEN, PROBLEMS)))
def test_a_broken_conversion_is_caught(fault, problem, monkeypatch):
    PROBLEMS[problem]().verify()
    units = Measure.units
    monkeypatch.setattr(Measure, "units", lambda *arguments: BROKEN[fault](units, *arguments))
    with pytest.raises(VerificationError, match="outside its limits|as large as can be"):
        PROBLEMS[problem]().verify()


@pytest.mark.parametrize("bits", [10, 30, 40])
def test_a_coarse_quantum_is_caught(bits, monkeypatch):
    monkeypatch.setattr(Measure, "of_floats", lambda *_: Measure(Fraction(1, 2**bits), "float"))
    flow = solve_flow(ROAD, {"a": Between(0, 1e9), "b": -0.1})
    with pytest.raises(VerificationError, match="outside its limits"):
        flow.verify()


def test_a_lost_tiny_mass_and_a_tightened_limit_are_caught(monkeypatch):
    monkeypatch.setattr(Measure, "of_floats", lambda *_: Measure(Fraction(1, 2**56), "float"))
    with pytest.raises(VerificationError, match="outside its limits"):
        solve_transport([0.5, 1e-30], [0.5], [[1], [1]]).verify()
    with pytest.raises(VerificationError, match="could carry more"):
        solve_flow([("a", "b", -1), ("b", "a", 0)], {}, upper=1e-30).verify()


@pytest.mark.parametrize(
    "costs", [Quadratic(3, COSTS), PiecewiseLinear([0.5], [[[1, 9], [2, 3]]] * 3), Convex(lambda i, j, x: (j + x) ** 2)]
)
def test_costs_that_were_wrongly_brought_to_the_unit_are_caught(costs, monkeypatch):
    convert = _problem.model_in_units
    monkeypatch.setattr(_problem, "model_in_units", lambda model, x: convert(model, evolve(x, quantum=x.quantum / 2)))
    with pytest.raises(VerificationError):
        solve_transport([1.5] * 3, [1.75, 2.75], costs, unit=0.25).verify()


def test_amounts_and_costs_that_were_wrongly_given_back_are_caught():
    for result in (
        solve_transport([1 / 3] * 3, [0.5] * 2, COSTS),
        solve_flow(ROAD, {"a": 1 / 3, "b": -1 / 3}, upper=100),
    ):
        result.verify()
        for wrong in {"costs": result.amounts * (1 + 1e-14)}, {"cost": result.cost * (1 + 1e-13)}:
            with pytest.raises(VerificationError):
                evolve(result, **wrong).verify()


def test_only_the_last_priority_is_ever_rounded(tier):
    costs, order = [[(0.3, 1.5), (0.1 + 0.2, 0.5)]], Lexicographic(KLargest(), Sum())
    assert assignment(costs, algebra=order).edge_ids.tolist() == [0]
    assert proved(solve_transport([1], Between(0, [1, 1]), costs, algebra=order)).edge_ids.tolist() == [0]
    edges = [("a", "b", cost) for cost in costs[0]]
    assert proved(solve_flow(edges, {"a": 1, "b": -1}, algebra=order)).edge_ids.tolist() == [0]


@pytest.mark.parametrize("dtype", [int, float])
@pytest.mark.parametrize("form", ["small", "ranges", "quadratic", "pieces", "flow"])
def test_a_result_owns_its_data(dtype, form):
    arrays = [np.array(x, dtype) for x in ([4, 4], [3, 5], [[1, 2], [3, 1]], [[0, 1], [0, 0]], [[9, 9], [9, 4]], [2])]
    supply, demand, costs, lower, upper, points = arrays
    result = {
        "small": lambda: solve_transport(supply, demand, costs),
        "ranges": lambda: solve_transport(Between(0, upper[0]), demand, costs, lower=lower, upper=upper),
        "quadratic": lambda: solve_transport(supply, demand, Quadratic(upper, costs)),
        "pieces": lambda: solve_transport(supply, demand, PiecewiseLinear(points, demand)),
        "flow": lambda: solve_flow(costs, [2, -2], lower=lower, upper=upper, costs=Quadratic(upper, costs)),
    }[form]()
    before = pickle.dumps(result)
    for array in arrays:
        array += 7
    assert pickle.dumps(proved(result)) == before


@pytest.mark.parametrize("partial", [0.5, 2, "no"])
def test_a_number_is_no_flag(partial):
    with pytest.raises(TypeError, match="partial must be True or False"):
        solve_transport([1], [1], [[1]], partial=partial)
    with pytest.raises(ValueError, match="partial must be True or False"):
        solve_flow(ROAD, {}, partial=partial)


@pytest.mark.parametrize("dtype", [np.uint8, np.int8, np.uint32, np.int32, np.uint64, np.int64])
def test_no_integer_wraps(tier, dtype):
    low, top = int(np.iinfo(dtype).min), int(np.iinfo(dtype).max)
    amounts, costs = np.full(3, top, dtype), np.array([[top, low, top], [low, top, top], [top, top, low + 1]], dtype)
    for given in amounts, list(amounts), Between(amounts, amounts):
        assert proved(solve_transport(given, amounts, costs, upper=dtype(top))).cost == top * (3 * low + 1)
        assert proved(solve_transport(given, amounts, costs, algebra=Reversed(Sum()))).cost == 3 * top * top
    edges = [(0, 2, dtype(top)), (1, 2, dtype(low)), (2, 3, dtype(low)), (2, 3, dtype(top))]
    flow = solve_flow(edges, {0: dtype(top), 1: dtype(top), 3: Between(None, 0)}, upper=np.full(4, top, dtype))
    assert proved(flow).cost == 2 * top * (top + low)
    if low:
        assert proved(solve_flow(ROAD, {"a": Between(0, None), "b": dtype(low)})).cost == -low


@pytest.mark.parametrize("generous", [1e18, 1e30, 10**400])
def test_a_generous_limit_does_not_hide_unequal_totals(generous):
    with pytest.raises(Infeasible, match="total demand"):
        solve_transport([1 / 3], [0.5], [[1]], upper=generous)
    with pytest.raises(Infeasible, match="total demand"):
        solve_flow(ROAD, {"a": 1 / 3, "b": -0.5}, upper=generous)
    assert proved(solve_transport([1], [generous], Quadratic([[1]]), partial=True)).cost == 1


def test_generous_ranges_stay_compiled(monkeypatch):
    monkeypatch.setenv("EDMONDS_TIER", "compiled")
    plan = solve_transport(normal(range(1, 31)), Between(0, [1e30] * 30), on_a_line(30, 30))
    assert plan.compiled and proved(plan).cost == 0


def test_a_unit_may_be_finer_than_the_floats():
    plan = proved(solve_transport([1e9], Between(0, [1e9, 1e9]), Quadratic([[1, 2]]), unit=1e-9))
    assert plan.amounts == pytest.approx([2e9 / 3, 1e9 / 3])


def test_a_float_function_is_held_to_its_marginal_costs():
    def solve(total):
        return solve_transport([total], Between(0, [total] * 2), Convex(lambda i, j, x: (j + 1.5) * x * x))

    plan = proved(solve(10**7))
    worse = plan.amounts + np.array([100, -100])
    with pytest.raises(VerificationError, match="reduced cost"):
        evolve(plan, costs=worse, cost=float(worse**2 @ [1.5, 2.5])).verify()
    with pytest.raises(VerificationError, match="too coarse"):
        solve(4 * 10**13).verify()
