"""`start=` changes the time, and never the optimum or an error."""

import pickle
from decimal import Decimal

import numpy as np
import pytest
from algebras import in_tier
from spying import spy

from algebra import Lexicographic, Max, Sum
from arborescence import minimum_arborescence
from costgraph import Between, Bipartite, DiGraph, Infeasible, Points
from matching import assignment
from transport import Quadratic, solve_flow, solve_transport

DRIVER = "costgraph._simplex.driver"


@pytest.fixture
def resumed(monkeypatch):
    """What became of each start that was read. Even the smallest problems read theirs."""
    monkeypatch.setenv("EDMONDS_TIER", "interpreted")
    monkeypatch.setattr(f"{DRIVER}.LEAST_RESUMED", 0)
    return spy(monkeypatch, f"{DRIVER}.resumed")


def agrees(solve, start):
    """The answer from this start, or None if there is none, once a solve without it is seen to give the same."""
    try:
        cold = solve()
    except Infeasible:
        with pytest.raises(Infeasible):
            solve(start=start)
        return None
    warm = solve(start=start)
    warm.verify()
    assert type(warm.cost) is type(cold.cost)
    assert warm.cost == (pytest.approx(cold.cost, rel=1e-12, abs=1e-12) if isinstance(cold.cost, float) else cold.cost)
    return warm


class Changing:
    """A network with many ties and parallel edges, whose nodes have names."""

    def __init__(self, seed):
        rng = self.rng = np.random.default_rng(seed)
        self.edges = [self.edge(*pair) for pair in rng.integers(12, size=(90, 2))]
        self.supply = dict(zip("abcdef", [9, 7, 5, -8, -7, -6]))
        self.cost = [int, lambda x: x / 7, lambda x: Decimal(x) / 10, lambda x: x * 10**20][seed % 4]
        self.amount = [int, int, lambda x: x / 3, lambda x: x * 10**19][seed // 4 % 4]
        self.options = [{}, {"maximize": True}, {"partial": True}, {"throughput": {"g": self.amount(2)}}, {}][seed % 5]
        self.slack = 2 * (seed % 5 == 4)

    def edge(self, tail, head):
        cost, lower, upper = self.rng.integers(-1, 6), self.rng.random() < 0.03, self.rng.integers(1, 5)
        return ["abcdefghijklmn"[tail], "abcdefghijklmn"[head], int(cost), int(lower), int(upper)]

    def change(self, kind):
        rng, edge = self.rng, self.edges[self.rng.integers(len(self.edges))]
        if kind == 0:
            edge[2] += int(rng.integers(-3, 4))
        elif kind == 1:
            edge[4] = int(rng.integers(edge[3], 6))
        elif kind == 2:
            self.supply |= {"a": self.supply["a"] + 1, "e": self.supply["e"] - 1}
        elif kind == 3:
            self.edges = [self.edge(0, 12), self.edge(12, 4), *self.edges[::-1]]
        else:
            self.edges = [x for x in self.edges if "l" not in x[:2] and x is not edge]

    def solve(self, **options):
        amount, edges = self.amount, [(u, v, self.cost(c)) for u, v, c, _, _ in self.edges]
        lower, upper = ([amount(edge[at]) for edge in self.edges] for at in (3, 4))
        supply = {
            x: Between(0, amount(y + self.slack)) if self.slack and y > 0 else amount(y) for x, y in self.supply.items()
        }
        return solve_flow(edges, supply, lower=lower, upper=upper, **self.options, **options)


@pytest.mark.parametrize("repairs", [8, -99])
def test_a_flow_is_resumed_after_every_kind_of_change(monkeypatch, resumed, repairs):
    monkeypatch.setattr("costgraph._simplex.start.primal_dual._REPAIRS", repairs)
    for seed in range(20):
        network = Changing(seed)
        flow = agrees(network.solve, None)
        for kind in np.random.default_rng(seed).permutation(5):
            network.change(kind)
            flow = agrees(network.solve, pickle.loads(pickle.dumps(flow))) or flow
    assert sum(bool(x and x.has_few_faults) for x in resumed) > 50


def test_slight_faults_go_to_the_simplex_and_gross_ones_are_ignored(resumed):
    rng = np.random.default_rng(0)
    tails, heads, costs = *rng.integers(30, size=(2, 300)), rng.uniform(1, 9, 300)

    def solver(costs, supply=(50, -50)):
        return lambda **x: solve_flow(DiGraph.from_arrays(tails, heads, costs), dict(enumerate(supply)), upper=9, **x)

    start = solver(costs)()
    agrees(solver(costs * rng.uniform(0.99, 1.01, 300)), start)
    agrees(solver(rng.permutation(costs)), start)
    agrees(solver(costs, (-50, 50)), start)
    assert [x and x.has_few_faults for x in resumed] == [False, None, None]


@pytest.mark.parametrize("shape", [(9, 11), (40, 4), (4, 40)])
def test_a_plan_is_resumed_with_rows_and_columns_matched_by_label(monkeypatch, resumed, shape):
    mended = spy(monkeypatch, "costgraph._simplex.start.resuming.rebalanced")
    monkeypatch.setattr("costgraph._rebalancing._USEFUL", 1)
    for seed in range(24):
        rng = np.random.default_rng(seed)
        costs, options = rng.integers(9, size=np.add(shape, 1)) / [1, 7][seed % 2], {"maximize": seed % 3 == 0}
        options |= [{}, {}, {"upper": 30, "lower": int(seed > 11)}, {"partial": True}][seed // 2 % 4]

        def solver(rows, columns, costs=costs, options=options):
            graph = Bipartite.from_matrix(costs[np.ix_(rows, columns)], rows.tolist(), columns.tolist())
            return lambda **x: solve_transport(5 * len(columns), 5 * len(rows), graph, **options, **x)

        start = solver(*map(np.arange, shape))()
        costs[rng.integers(shape[0])] += rng.integers(-2, 3, shape[1] + 1)
        agrees(solver(*(rng.permutation(count + (seed % 5 > 2))[:count] for count in shape)), start)
    assert sum(x is not None for x in resumed + mended) > 12
    assert bool(mended) == (shape != (9, 11))


@pytest.mark.parametrize(
    ("counts", "metric"), [((1200, 8), "sqeuclidean"), ((8, 1200), "euclidean"), ((90, 90), "euclidean")]
)
def test_points_that_have_moved_are_resumed(monkeypatch, counts, metric):
    monkeypatch.setenv("EDMONDS_TIER", "compiled")
    monkeypatch.setattr("costgraph._adapters.MEASURED_IN_FULL", (0, 0))
    starts, rng = spy(monkeypatch, "transport._points._resumed"), np.random.default_rng(0)
    sets = [rng.random((count, 2)) for count in counts]

    def solver(move):
        moved = [x + rng.normal(0, move, x.shape) * (len(x) == min(counts)) for x in sets]
        return lambda **x: solve_transport(counts[1], counts[0], Points(*moved, metric=metric), **x)

    start = solver(0)()
    for move in 0.003, 0.01, 9:
        agrees(solver(move), start)
    assert [x is not None for x in starts] == [True, True]


def test_a_plan_with_many_full_cells_is_resumed(resumed):
    costs = np.random.default_rng(0).random((20, 20))
    agrees(lambda **x: solve_transport(17, 17, costs, upper=2, **x), solve_transport(17, 17, costs, upper=2))
    assert resumed[0].has_few_faults


def test_both_tiers_resume_alike_at_size(monkeypatch):
    read, rng = spy(monkeypatch, f"{DRIVER}.resumed"), np.random.default_rng(1)
    graph, upper = DiGraph.from_arrays(*rng.integers(400, size=(2, 2400)), rng.integers(1, 9, 2400)), np.full(2400, 3)
    supply = {node: 2 if node % 2 else -2 for node in range(20)}
    start = solve_flow(graph, supply, upper=upper)
    upper[start.edge_ids[::20]] = 1
    flows = []
    for name in ("interpreted", "compiled"):
        with in_tier(name):
            flows.append(agrees(lambda **x: solve_flow(graph, supply, upper=upper, **x), start).flow.tolist())
    assert flows[0] == flows[1]
    assert [x.has_few_faults for x in read] == [True, True]


def test_any_earlier_result_is_safe(resumed):
    costs, ring = np.arange(16).reshape(4, 4) * 7 % 5, [(node, (node + 1) % 4, node) for node in range(4)]
    pairs = [(u, v, (c, 1)) for u, v, c in ring]
    solvers = [
        lambda **x: solve_transport(2, 2, costs, upper=1, **x),
        lambda **x: solve_transport(2, 2, costs * 1e300, upper=2, **x),
        lambda **x: solve_transport(2, 2, costs.astype(object) * 10**400, upper=2, **x),
        lambda **x: solve_transport(0, 0, costs * 1e-300, upper=2, **x),
        lambda **x: solve_transport(2, 2, costs, total=3, upper=2, **x),
        lambda **x: solve_transport(2, 2, Quadratic(1, costs), **x),
        lambda **x: solve_transport(2, 2, costs, algebra=Max(), **x),
        lambda **x: solve_flow(ring, {0: 1, 3: -1}, **x),
        lambda **x: solve_flow(ring, {0: 1e-30, 3: -1e-30}, **x),
        lambda **x: solve_flow(ring, {0: 10**30, 3: -(10**30)}, throughput=10**30, **x),
        lambda **x: solve_flow(costs, {0: 1, 3: -1}, upper=1, maximize=True, **x),
        lambda **x: solve_flow(pairs, {0: 1, 3: -1}, algebra=Lexicographic(Sum(), Sum()), **x),
    ]
    for start in [*(solve() for solve in solvers), assignment(costs), minimum_arborescence(ring, 0)]:
        for solve in solvers:
            assert agrees(solve, start)


def test_a_start_that_is_no_result_is_refused():
    for solve in (lambda x: solve_transport([1], [1], [[1]], start=x), lambda x: solve_flow([(0, 1, 1)], {}, start=x)):
        with pytest.raises(TypeError, match=r"start must be an earlier result, not \[1\]"):
            solve([1])
