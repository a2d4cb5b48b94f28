import functools
import itertools
import math
import pickle
import random
from datetime import timedelta
from decimal import Decimal

import numpy as np
import pandas as pd
import pytest
from algebras import GROUPS, LIFTED, in_tier, same, total
from attrs import evolve

from costgraph import Between, DiGraph, Infeasible, VerificationError
from edmonds.objectives import bottleneck_then_sum, trade_offs
from transport import Convex, MarginalCosts, PiecewiseLinear, Quadratic, Unbounded, solve_flow, solve_transport

CASES = GROUPS | LIFTED
ROADS = [("s", "h", 1), ("h", "t", 1), ("s", "t", 5)]
NEEDS = {"s": 4, "t": -4}


@pytest.fixture(autouse=True)
def interpreted():
    with in_tier("interpreted"):
        yield


@pytest.mark.parametrize("name", CASES)
def test_the_optimum_is_that_of_all_flows_that_keep_the_throughputs(name):
    algebra, cost = CASES[name][:2]
    bound = 0
    for seed in range(25):
        rng = random.Random(seed)
        ends = [(0, 1), (1, 2), (0, 2), *((rng.randrange(3), rng.randrange(3)) for _ in range(2))]
        edges = [(*pair, cost(rng)) for pair in ends]
        supply = [rng.randint(1, 3), rng.choice([0, 0, 1, -1])]
        supply.append(-sum(supply))
        most = {node: rng.randint(0, 1) for node in range(3) if rng.random() < 0.7}
        flows = np.array(list(itertools.product(range(3), repeat=5)))
        out, into = (flows @ np.eye(3, dtype=int)[list(side)] for side in zip(*ends))
        is_flow = (out - into == supply).all(axis=1)
        keeps = (np.minimum(out, into) <= [most.get(node, 99) for node in range(3)]).all(axis=1)
        bound += (is_flow & ~keeps).any()
        feasible = flows[is_flow & keeps].tolist()
        if not feasible:
            with pytest.raises(Infeasible) as caught:
                solve_flow(edges, supply, upper=2, throughput=most, algebra=algebra)
            assert set(caught.value.nodes) <= {0, 1, 2}
            continue
        flow = solve_flow(edges, supply, upper=2, throughput=most, algebra=algebra)
        totals = [total(algebra, [edge[2] for edge, x in zip(edges, xs) for _ in range(x)]) for xs in feasible]
        assert same(algebra, flow.cost, totals[feasible.index(flow.flow.tolist())])
        assert not any(algebra.less(x, flow.cost) and not same(algebra, x, flow.cost) for x in totals)
        flow.verify()
    assert bound > 10


@pytest.mark.parametrize(
    ("options", "amounts"),
    [
        ({"throughput": 1}, [1, 1, 3]),
        ({"throughput": [None, 1, math.inf]}, [1, 1, 3]),
        ({"throughput": pd.Series({"h": 1})}, [1, 1, 3]),
        ({"throughput": {}}, [4, 4, 0]),
        ({"throughput": {"h": 1.5}}, [1.5, 1.5, 2.5]),
        ({"throughput": {"h": Decimal("0.1")}}, [Decimal("0.1"), Decimal("0.1"), Decimal("3.9")]),
        ({"throughput": 3, "unit": 2}, [2, 2, 2]),
        ({"throughput": 2, "lower": 1}, [2, 2, 2]),
        ({"throughput": 1, "upper": 2, "partial": True}, [1, 1, 2]),
        ({"throughput": 1, "costs": Quadratic(1, [1, 1, 5])}, [1, 1, 3]),
        ({"throughput": 1, "costs": PiecewiseLinear([[1], [2], [1]], [[1, 2], [1, 2], [7, 8]])}, [1, 1, 3]),
        ({"throughput": 1, "costs": MarginalCosts([[1, 1], [1, 1], [5, 6, 7]])}, [1, 1, 3]),
        ({"throughput": 1, "costs": Convex(lambda u, v, x: x * x * (9.5 if u + v == "st" else 1))}, [1, 1, 3]),
    ],
)
def test_it_goes_with_the_other_arguments(options, amounts):
    flow = solve_flow(ROADS, NEEDS, **options)
    assert flow.flow.tolist() == amounts == pickle.loads(pickle.dumps(flow)).flow.tolist()
    assert flow.graph.nodes == ("s", "h", "t")
    assert sum(flow.subtotals()) == flow.cost
    flow.verify()


def test_matrices_and_durations():
    matrix = DiGraph.from_matrix([[math.nan, 1, 5], [math.inf, 0, 1], [math.inf, math.inf, 0]])
    flow = solve_flow(matrix, [4, 0, -4], lower=1, throughput=2)
    assert flow.flow.tolist() == [[0, 2, 2], [0, 0, 2], [0, 0, 0]]
    timed = solve_flow([(u, v, timedelta(hours=x)) for u, v, x in ROADS], NEEDS, throughput=1)
    assert timed.cost == timedelta(hours=17)
    for result in flow, timed:
        pickle.loads(pickle.dumps(result)).verify()


def test_verify_refuses_too_much_and_too_little():
    flow = solve_flow(ROADS, NEEDS, throughput=2)
    for most in 1, 3:
        other = solve_flow(ROADS, NEEDS, throughput=most)
        with pytest.raises(VerificationError):
            evolve(flow, costs=other.amounts, cost=other.cost).verify()


@pytest.mark.parametrize(
    ("supply", "most", "message"),
    [
        (NEEDS, {"x": 1}, "'x' is not a node"),
        (NEEDS, {"h": -1}, "the throughput of 'h' is -1"),
        (NEEDS | {"h": Between(-1, 1)}, 1, "'h' may do both"),
    ],
)
def test_bad_throughputs_are_refused(supply, most, message):
    with pytest.raises(ValueError, match=message):
        solve_flow(ROADS, supply, throughput=most)


def test_a_gainful_cycle_has_the_callers_nodes():
    with pytest.raises(Unbounded) as caught:
        solve_flow([("a", "b", -1)], {"a": Between(0, None), "b": Between(None, 0)}, throughput=1)
    assert caught.value.nodes == ("a", "b")


def test_the_limits_in_the_way_are_named():
    with pytest.raises(Infeasible, match=r"; the limits in the way are 2 on 's' -> 't' and the throughput 1 of 'h'$"):
        solve_flow(ROADS, NEEDS, upper=[9, 9, 2], throughput=1)
    with pytest.raises(Infeasible, match=r"; the lower limit in the way is 5 on 's' -> 't'$"):
        solve_flow(ROADS, NEEDS, lower=[0, 0, 5])
    with pytest.raises(Infeasible, match=r"; the limits in the way are 1 on 0 -> 1 and 2 on 1 -> 1$"):
        solve_transport([Between(0, 5)] * 2, [1, 5], [[1, 1], [1, 1]], upper=[[9, 1], [9, 2]])
    with pytest.raises(Infeasible, match=r"; the lower limit in the way is 4 on 0 -> 1$"):
        solve_transport([3, 3], [1, 5], [[1, 1], [1, 1]], lower=[[0, 4], [0, 0]])


def test_objectives_keep_the_throughputs():
    solve = functools.partial(solve_flow, supply=NEEDS, throughput={"h": 1})
    best = bottleneck_then_sum(solve, ROADS)
    assert best.value == (5, 17)
    best.verify()
    points = trade_offs(solve, [("s", "h", (1, 4)), ("h", "t", (1, 4)), ("s", "t", (5, 1))])
    assert [point.value for point in points] == [(17, 11), (20, 4)]
    for point in points:
        point.verify()
