"""A flow's paths add up to it."""

import math
import pickle
import random
from collections import Counter
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest

from algebra import Lexicographic, Max, Sum
from costgraph import Between
from transport import Infeasible, Quadratic, max_flow, solve_flow
from transport._paths import paths_of


@pytest.fixture(autouse=True)
def interpreted(monkeypatch):
    monkeypatch.setenv("EDMONDS_TIER", "interpreted")


def carried(result, paths):
    sums = Counter()
    ends = dict(zip(result.edge_ids.tolist(), (edge[:2] for edge in result.edges)))
    for path in paths:
        assert path.amount > 0 and len(set(path.nodes[1:])) == len(set(path.nodes[:-1])) == len(path.edge_ids)
        assert [ends[edge] for edge in path.edge_ids] == list(zip(path.nodes, path.nodes[1:]))
        sums.update(dict.fromkeys(path.edge_ids, path.amount))
    return [sums[edge] for edge in ends]


@pytest.mark.parametrize("unit", [1, 10**20, Fraction(1, 3), Decimal("0.1"), 0.1, math.pi])
def test_paths_and_cycles_add_up_to_the_flow_and_its_cost(unit):
    cycles = paths_seen = 0
    for seed in range(60):
        r = random.Random(seed)
        edges = [(i, (i + 1) % 7, 1) for i in range(7)]
        edges += [(r.randrange(7), r.randrange(7), r.randint(-2, 3)) for _ in range(12)]
        supply = {
            0: Between(0, 9 * unit),
            1: 2 * unit,
            3: -3 * unit,
            4: Between(-4 * unit, -unit),
            5: r.choice([unit, -unit]),
        }
        limits = {"lower": [unit * (r.random() < 0.1) for _ in edges], "upper": [r.randint(1, 6) * unit for _ in edges]}
        try:
            flow = solve_flow(edges, supply, **limits, throughput={2: 3 * unit} if seed % 2 else None)
        except Infeasible:
            continue
        paths, same = paths_of(flow), pytest.approx if isinstance(unit, float) else lambda x: x
        assert carried(flow, paths) == same(flow.amounts.tolist())
        assert sum(path.amount * path.unit_cost for path in paths) == same(flow.cost)
        assert len(paths) <= len(flow.edges) + len(supply)
        trips = [path.nodes for path in paths if path.nodes[0] != path.nodes[-1]]
        assert {x[0] for x in trips} <= {0, 1, 5} and {x[-1] for x in trips} <= {3, 4, 5}
        cycles, paths_seen = cycles + len(paths) - len(trips), paths_seen + len(trips)
    assert cycles > 20 and paths_seen > 20


def test_the_unit_cost_is_the_algebras_and_convex_costs_have_none():
    def unit_cost(first, second, **options):
        (path,) = paths_of(solve_flow([("a", "b", first), ("b", "c", second)], {"a": 2, "c": -2}, **options))
        return path.unit_cost

    assert unit_cost(3, 5, algebra=Max()) == 5
    assert unit_cost(3, 5, maximize=True) == 8
    assert unit_cost((1, 2), (3, 4), algebra=Lexicographic(Sum(), Max())) == (4, 4)
    assert unit_cost(3, 5, costs=Quadratic(1, [3, 5])) is None


@pytest.mark.parametrize("sign", [1, -1])
def test_a_long_line_of_towns_takes_one_step_for_each(sign):
    edges = [(*(i, i + 1)[::sign], 1) for i in range(200)]
    paths = paths_of(solve_flow(edges, {0: 200 * sign} | dict.fromkeys(range(1, 201), -sign)))
    assert len(paths) == len(paths[0]._walk.edges) == 200
    assert paths[-1].nodes == tuple(range(201))[::sign]
    assert pickle.loads(pickle.dumps(paths[-1])) == paths[-1] != paths[0]


@pytest.mark.parametrize("unit", [1, Decimal("0.1"), Fraction(1, 3), 0.1, math.pi])
def test_the_paths_of_a_maximum_flow_lead_from_sources_to_sinks(unit):
    networkx = pytest.importorskip("networkx")
    for seed in range(20):
        r, graph = random.Random(seed), networkx.gnm_random_graph(12, 40, seed, directed=seed % 2)
        networkx.set_edge_attributes(graph, {edge: r.randint(1, 9) * unit for edge in graph.edges}, "capacity")
        best, same = max_flow(graph, [0, 1], [2, 3]), pytest.approx if isinstance(unit, float) else lambda x: x
        paths = best.paths()
        assert carried(best, paths) == same(best.amounts.tolist())
        assert all(x.nodes[0] in (0, 1) and x.nodes[-1] in (2, 3) and x.amount > unit / 2 for x in paths)


def test_paths_that_share_a_long_road_need_more_steps_than_there_is_room_for_at_first(tier):
    edges = [(i, i + 1, 1) for i in range(99)]
    flow = solve_flow(edges, [1] * 50 + [-1] * 50)
    paths = paths_of(flow)
    assert carried(flow, paths) == flow.amounts.tolist() and len(paths[0]._walk.edges) > 8 * len(edges)


def test_nothing_carried_has_no_paths():
    assert paths_of(solve_flow(np.ones((2, 2)), {})) == max_flow([("a", "b", 1)], "b", "a").paths() == ()
