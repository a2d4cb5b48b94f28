import contextlib
import itertools
import math
import pickle
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest
import scipy.optimize
import scipy.sparse
from algebras import GROUPS, LIFTED, in_both_tiers, in_tier
from attrs import evolve
from small_flows import Small

from algebra import Lexicographic, Max, Reversed, Sum
from costgraph import Between, DiGraph, Infeasible, VerificationError, Witness
from transport import Convex, MarginalCosts, PiecewiseLinear, Quadratic, Unbounded, solve_flow

CASES = GROUPS | LIFTED
HUB = [("s", "h", 1), ("h", "x", 2), ("h", "y", 3)]
NEEDS = {"s": 6, "x": -2, "y": -4}


@pytest.mark.parametrize("name", CASES)
def test_linear_costs_match_brute_force(name):
    (algebra, cost, _), choices = CASES[name], 0
    for seed in range(60):
        small = Small(seed, cost)
        small.check(algebra)
        choices += len(small.flows) > 1
    assert choices >= 30


@pytest.mark.parametrize("name", CASES)
def test_every_algebra_proves_its_flow_without_upper_limits(name):
    (algebra, cost, _), proved = CASES[name], 0
    for small in (Small(seed, cost) for seed in range(15)):
        small.upper = None
        with contextlib.suppress(Infeasible, Unbounded):
            small.solve(algebra=algebra).verify()
            proved += 1
    assert proved


def test_interpreted_and_compiled_tiers_pick_the_same_flow():
    for seed in range(60):
        small = Small(seed, lambda rng: rng.randint(-3, 3))
        flow = in_both_tiers(small.solve)
        best = min((np.dot(x, small.graph.costs) for x in small.flows), default=None)
        assert (flow.cost if flow else None) == best


@pytest.mark.parametrize("model", ["quadratic", "floats", "pieces", "table", "function"])
def test_convex_costs_match_brute_force(model):
    for seed in range(50):
        small = Small(seed, lambda rng: 99)
        ends = [edge[:2] for edge in small.graph.edges]
        a, b = [u + v for u, v in ends], [3 * u - 4 * v - 1 for u, v in ends]
        table = [[p * (2 * x + 1) + q for x in range(3)] for p, q in zip(a, b)]
        costs = {
            "quadratic": Quadratic(a, b),
            "floats": Quadratic(np.array(a, float), np.array(b, float)),
            "pieces": PiecewiseLinear([1, 2], table),
            "table": MarginalCosts(table),
            "function": Convex(lambda u, v, x: (u + v) * x * x + (3 * u - 4 * v - 1) * x),
        }[model]
        if small.flows:
            flow = small.solve(costs=costs)
            assert flow.cost == min(np.dot(a, np.square(x)) + np.dot(b, x) for x in small.flows)
            flow.verify()


def test_the_nodes_of_an_infeasible_problem_are_a_cut_that_too_little_can_cross():
    cuts = 0
    for small in (Small(seed, lambda rng: 1) for seed in range(400)):
        if not small.flows:
            with pytest.raises(Infeasible) as caught:
                small.solve()
            inside = list(caught.value.nodes)
            crossing = np.sort(small.incidence[:, inside].sum(axis=1) * [small.lower, small.upper], axis=0).sum(axis=1)
            assert small.low[inside].sum() > crossing[1] or small.high[inside].sum() < crossing[0]
            cuts += 1
    assert cuts > 20


def highs(graph, low, high, lower, upper):
    edges = np.arange(len(graph.costs))
    ones, shape = np.ones(len(edges)), (graph.node_count, len(edges))
    out, into = (scipy.sparse.csr_array((ones, (ends, edges)), shape) for ends in (graph.tails, graph.heads))
    limits = scipy.optimize.LinearConstraint(out - into, low, high)
    return scipy.optimize.milp(graph.costs, constraints=limits, bounds=scipy.optimize.Bounds(lower, upper))


@pytest.mark.parametrize("is_real", [False, True])
def test_compiled_flows_match_highs_at_size(is_real):
    rng, count, edges = np.random.default_rng(1), 500, 5000
    costs = rng.uniform(-20, 100, edges) if is_real else rng.integers(-20, 100, edges)
    graph = DiGraph.from_arrays(*rng.integers(0, count, (2, edges)), costs, count)
    amounts = rng.uniform(0, 9, edges) if is_real else rng.integers(0, 9, edges)
    supply = np.bincount(graph.tails, amounts, count) - np.bincount(graph.heads, amounts, count)
    lower, upper = amounts * (rng.random(edges) < 0.1), np.where(costs > 80, np.inf, amounts + 3)
    for wanted, low, high in [(supply, supply, supply), (Between(supply - 2, supply + 1), supply - 2, supply + 1)]:
        flow = solve_flow(graph, wanted, lower=lower, upper=upper)
        assert flow.cost == pytest.approx(highs(graph, low, high, lower, upper).fun, rel=1e-9)
        flow.verify()


def test_absent_limits_match_highs_and_unbounded_names_a_gainful_route():
    rng, seen = np.random.default_rng(2), set()
    for _ in range(120):
        graph = DiGraph.from_arrays(*rng.integers(0, 5, (2, 9)), rng.integers(-2, 6, 9), 5)
        low, high, upper = rng.choice([-np.inf, -2, -1], 5), rng.choice([np.inf, -1, 2], 5), rng.choice([np.inf, 2], 9)
        best = highs(graph, low, high, 0, upper)
        try:
            flow = solve_flow(graph, Between(low, high), upper=upper)
        except Unbounded as error:
            nodes, free = error.nodes, [edge for edge, most in zip(graph.edges, upper) if most == np.inf]
            route = nodes + nodes[:1] * ("cycle" in str(error))
            assert sum(min(c for *ends, c in free if tuple(ends) == step) for step in itertools.pairwise(route)) < 0
            assert "cycle" in str(error) or (high[nodes[0]], low[nodes[-1]]) == (np.inf, -np.inf)
            seen.add("cycle" in str(error))
        except Infeasible:
            assert not best.success
        else:
            assert flow.cost == pytest.approx(best.fun)
            flow.verify()
    assert seen == {False, True}


@pytest.mark.parametrize(
    ("name", "optimum"),
    [
        ("netgen_8_08a", 142274536),
        ("netgen_8_10a", 369269289),
        ("netgen_8_14a", 1772056888),
        ("circulation_100_0_10", -352582),
        ("rentals", -2954928),
    ],
)
def test_public_networks_have_their_known_optima(data, name, optimum):
    lines = [line.split() for line in (data / "networks" / f"{name}.min").read_text().splitlines()]
    tails, heads, lower, upper, costs = np.array([x[1:] for x in lines if x[:1] == ["a"]], np.int64).T
    supply = {int(x[1]): int(x[2]) for x in lines if x[:1] == ["n"]}
    flow = solve_flow(DiGraph.from_arrays(tails, heads, costs), supply, lower=lower, upper=upper)
    assert flow.cost == optimum
    flow.verify()


def test_goods_pass_through_a_hub_and_the_result_pickles():
    flow = pickle.loads(pickle.dumps(solve_flow(HUB, NEEDS)))
    assert (flow.cost, flow.edges) == (22, (("s", "h", 6), ("h", "x", 2), ("h", "y", 4)))
    assert (flow.certificate.nodes - flow.certificate.nodes[0]).tolist() == [0, 1, 3, 4]
    flow.verify()
    assert b"transport._" not in pickle.dumps(flow)
    assert pickle.loads(pickle.dumps(Unbounded("gain", ("a",)))).nodes == ("a",)
    assert pickle.loads(pickle.dumps(solve_flow(HUB, NEEDS, costs=Convex(lambda u, v, x: x * x)))).cost == 56


def test_a_matrix_gives_a_matrix_and_no_edges_give_nothing():
    matrix = np.array([[-9, 1, 5], [math.inf, 0, 1], [1, 1, 0]])
    for costs in (None, Quadratic(0, matrix)):
        assert solve_flow(matrix, [2, 0, -2], upper=1, costs=costs).flow.tolist() == [[0, 1, 1], [0, 0, 1], [0, 0, 0]]
    assert solve_flow([], {}).cost == solve_flow(DiGraph.from_edges([], nodes="a"), {}).cost == 0


def test_verify_refuses_a_worse_flow_and_a_wrong_certificate():
    flow = solve_flow([("a", "b", 1), ("a", "b", 2)], {"a": 3, "b": -3}, upper=2)
    for wrong in ({"costs": np.array([1, 2]), "cost": 5}, {"costs": np.array([2, 2]), "cost": 6}, {"cost": 3}):
        with pytest.raises(VerificationError):
            evolve(flow, **wrong).verify()
    with pytest.raises(VerificationError):
        flow.verify(evolve(flow.certificate, nodes=np.array([0, 1])))
    part = solve_flow([("a", "b", 1)], {"a": 3, "b": -3}, upper=2, partial=True)
    with pytest.raises(VerificationError, match="as large"):
        evolve(part, costs=np.array([1]), cost=1).verify()


def test_a_bottleneck_has_a_witness_even_with_real_amounts():
    flow = solve_flow([*HUB, ("s", "y", 2), ("h", "h", 9)], {"s": 0.75, "x": -0.25, "y": -0.5}, algebra=Max())
    assert flow.cost == 2 and isinstance(flow.certificate, Witness)
    flow.verify()


def test_edges_without_a_limit_carry_what_their_convex_costs_reward():
    ring = [("a", "b", 0), ("b", "a", 0)]
    for costs in (Quadratic(1, -2000), Convex(lambda u, v, x: x * (x - 2000)), PiecewiseLinear([1000], [-1000, 1])):
        flow = solve_flow(ring, {}, costs=costs)
        assert (flow.cost, flow.flow.tolist()) == (-2_000_000, [1000, 1000])
        flow.verify()
    for costs in (Quadratic(0, -1), Convex(lambda u, v, x: -x), Convex(lambda u, v, x: -1.5 * x)):
        with pytest.raises(Unbounded) as caught:
            solve_flow(ring, {}, costs=costs)
        assert sorted(caught.value.nodes) == ["a", "b"]
    with pytest.raises(Unbounded):
        solve_flow([("a", "a", 1)], {}, algebra=Reversed(Sum()))
    with pytest.raises(Unbounded, match="no flow is the largest"):
        solve_flow(ring, {"a": Between(0, None), "b": Between(None, 0)}, partial=True)


def test_a_huge_limit_is_kept_out_of_the_compiled_tier_unless_it_binds():
    with in_tier("compiled"):
        assert solve_flow([*HUB, ("y", "s", -1)], NEEDS, upper=2**63 - 1).compiled
    flow = solve_flow([("a", "b", 1), ("b", "a", -2)], {}, upper=[2**63 - 1, 2**70])
    assert flow.cost == 1 - 2**63
    flow.verify()


def test_rounding_does_not_make_a_free_cycle_gainful():
    flow = solve_flow([("a", "b", 1e-3), ("b", "a", -1e-3), ("b", "c", 1e3)], {"a": 1, "c": -1})
    assert flow.flow.tolist() == [1, 0, 1]
    flow.verify()


@pytest.mark.parametrize("share", [Fraction(1, 3), Decimal("0.1"), 0.1, 1 / 3, 1e-9 / 7, np.float32(0.3)])
def test_real_amounts_scale_the_flow(share):
    flow = solve_flow(HUB, {node: x * share for node, x in NEEDS.items()}, upper=[6 * share, 2 * share, 4 * share])
    expected = [22 * share, 6 * share, 2 * share, 4 * share]
    assert [flow.cost, *flow.flow] == (expected if isinstance(share, Fraction | Decimal) else pytest.approx(expected))
    pickle.loads(pickle.dumps(flow)).verify()


def test_a_unit_rounds_ranges_inwards_and_names_a_supply_that_it_does_not_fit():
    road = [("mill", "shop", 2)]
    least = solve_flow(road, {"mill": Between(12, 45), "shop": Between(-37, -11)}, unit=10)
    most = solve_flow([("mill", "shop", -2)], {"mill": Between(12, 45), "shop": Between(-37, -11)}, unit=10)
    assert (least.flow.tolist(), most.flow.tolist()) == ([20], [30])
    least.verify()
    most.verify()
    with pytest.raises(ValueError, match="supply of 'mill' allows no multiple of 10"):
        solve_flow(road, {"mill": 25, "shop": -25}, unit=10)
    with pytest.raises(ValueError, match="supply of 'shop' allows no multiple of 10"):
        solve_flow(road, {"mill": 20, "shop": Between(-19, -11)}, unit=10)


def test_a_unit_sets_the_multiples_of_convex_costs():
    twins, supply = [("a", "b", (1, 2)), ("a", "b", (1, 3))], {"a": 1.5, "b": -1.5}
    for costs, cost in [
        (Quadratic([1, 2]), 1.5),
        (PiecewiseLinear([[1], [0.5]], [[1, 9], [2, 9]]), 2),
        (MarginalCosts([[1], [2]]), 2),
    ]:
        flow = solve_flow(twins, supply, costs=costs, unit=0.25)
        assert (flow.cost, flow.flow.tolist()) == (cost, [1, 0.5])
        flow.verify()
    assert solve_flow(twins, supply, costs=Convex(lambda u, v, x: x * x), unit=0.25).cost == 1.125
    assert solve_flow(twins, supply, algebra=Lexicographic(Sum(), Sum())).cost == (1.5, 3)
    with pytest.raises(ValueError, match="unit="):
        solve_flow(twins, supply, costs=Quadratic(1))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"supply": {"z": 1}}, "'z' is not a node"),
        ({"supply": {"x": math.nan}}, "supply of 'x' is nan"),
        ({"supply": {"x": math.inf}}, "supply of 'x' is inf"),
        ({"supply": {"x": Between(2, 1)}}, "supply of 'x' is between 2 and 1"),
        ({"supply": {"s": 6, "x": -2}}, "total supply is 6, but the total demand is only 2"),
        ({"supply": {"h": Between(-1, 1)}, "partial": True}, "'h' may do both"),
        ({"lower": [0, 3, 0], "upper": [9, 2, 9]}, "lower limit of edge 1 .* is above"),
        ({"upper": [9, 9, math.nan]}, "upper limit of edge 2 .* is nan"),
        ({"upper": [9, 9, 3]}, "but at most 3 can"),
        ({"graph": [*HUB, ("x", "y", math.nan)]}, "edge 3 .* costs nan"),
        ({"costs": Quadratic([1, -1, 1])}, "edge 1 .* is not convex"),
        ({"costs": PiecewiseLinear([1], [[1, 2], [1, 2], [2, 1]])}, "edge 2 .* is not convex"),
        ({"costs": MarginalCosts([[1], [2]])}, "each of the 3 edges"),
    ],
)
def test_bad_input_names_its_cause(options, message):
    with pytest.raises(ValueError, match=message):
        solve_flow(**{"graph": HUB, "supply": NEEDS} | options)
