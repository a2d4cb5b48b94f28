"""The stages that run before the simplex on a large sparse network, each forced on small ones and then met at size."""

import contextlib
from decimal import Decimal

import numpy as np
import pytest
import scipy.optimize
import scipy.sparse
from algebras import GROUPS, LIFTED, in_tier
from small_flows import Small
from spying import spy

from algebra import Reversed, Sum
from costgraph import Bipartite, DiGraph, Infeasible
from costgraph._simplex.start import primal_dual
from transport import solve_flow, solve_transport

CASES = GROUPS | LIFTED
STAGES = "costgraph._simplex.start.stages"


@pytest.fixture
def stages(monkeypatch):
    """The engines of each stage that ran."""
    paths = {"paths": f"{STAGES}.PrimalDual", "crossover": "costgraph._simplex.driver.Crossover"}
    paths["scaling"] = "costgraph._simplex.start.phases.CostScaling"
    return {name: spy(monkeypatch, path) for name, path in paths.items()}


def force(monkeypatch, rounds):
    """Start every simplex, from whatever the primal-dual method has after about so many rounds."""
    monkeypatch.setattr("costgraph._simplex.driver.is_worth_a_start", lambda *_: True)
    monkeypatch.setattr(f"{STAGES}._NEARLY", 0)
    monkeypatch.setattr(primal_dual.PrimalDual, "is_slow", lambda self, _: self.watch.done >= rounds)
    monkeypatch.setenv("EDMONDS_TIER", "interpreted")


@pytest.mark.parametrize(("rounds", "hub"), [(99, 4), (0, 4), (1, 4), (0, 0), (1, 0)])
def test_each_stage_matches_brute_force(monkeypatch, stages, rounds, hub):
    force(monkeypatch, rounds)
    monkeypatch.setattr("costgraph._simplex.start.pseudoflow._HUB", hub)
    for number, (algebra, cost, _) in enumerate(CASES.values()):
        for small in (Small(20 * number + seed, cost) for seed in range(20)):
            small.check(algebra)
    assert stages["paths"]
    assert hub or stages["scaling"]
    assert rounds == 99 or len(stages["crossover"]) > len(stages["paths"]) / 4


def network(seed, count, kind="random"):
    """Tails, heads, costs, upper limits and supplies, which are feasible."""
    rng, nodes = np.random.default_rng(seed), np.arange(count)
    tails = np.repeat(nodes, 4)
    near = tails + np.tile([1, -1, int(count**0.5), -int(count**0.5)], count)
    heads = near % count if kind == "lattice" else rng.integers(count, size=len(tails))
    upper = rng.integers(1, 3 if kind == "lattice" else 99, len(tails))
    carried = rng.integers(0, upper + 1) * (rng.random(len(tails)) < (0.02 if kind == "lattice" else 0.6))
    supply = (np.bincount(tails, carried, count) - np.bincount(heads, carried, count)).astype(int)
    return tails, heads, rng.integers(-2, 30, len(tails)), upper, supply


def solved(tails, heads, costs, upper, supply, **options):
    return solve_flow(DiGraph.from_arrays(tails, heads, costs), supply, upper=upper, **options)


def by_linear_programming(tails, heads, costs, upper, supply):
    edges = np.arange(len(tails))
    entries = np.repeat([1, -1], len(edges)), (np.r_[tails, heads], np.r_[edges, edges])
    bounds = np.c_[0 * upper, upper]
    return scipy.optimize.linprog(costs, A_eq=scipy.sparse.csr_array(entries), b_eq=supply, bounds=bounds).fun


@pytest.mark.parametrize(("rounds", "hub"), [(999, 4), (2, 99), (2, 0)])
def test_each_stage_agrees_with_the_simplex_alone_on_awkward_numbers(monkeypatch, rounds, hub):
    def optima():
        for seed in range(12):
            tails, heads, costs, upper, supply = network(seed, 40, ["random", "lattice"][seed % 2])
            costs = [costs, costs / 7, costs.astype(object) * 10**30 + 1][seed % 3]
            amount = [1, 0.1, 2**55 + 1, 10**25 + 1][seed // 3]
            amounts = (x.astype(object if amount > 1 else int) * amount for x in (upper, supply))
            flow = solved(tails, heads, costs, *amounts, maximize=seed % 5 == 0)
            flow.verify()
            yield flow.cost

    monkeypatch.setenv("EDMONDS_TIER", "interpreted")
    expected = [pytest.approx(x, rel=1e-12) if isinstance(x, float) else x for x in optima()]
    force(monkeypatch, rounds)
    monkeypatch.setattr("costgraph._simplex.start.pseudoflow._HUB", hub)
    assert list(optima()) == expected


def test_potentials_that_drift_out_of_range_are_dropped(monkeypatch, stages):
    force(monkeypatch, 99)
    start = primal_dual.PrimalDual.start
    monkeypatch.setattr(primal_dual.PrimalDual, "start", lambda self: (setattr(self, "reach", 0), start(self)))
    problem = network(0, 40)
    assert solved(*problem).cost == round(by_linear_programming(*problem))
    assert stages["paths"]
    assert not stages["crossover"]


@pytest.mark.parametrize("kind", ["random", "lattice"])
def test_a_large_network_matches_linear_programming_whatever_its_dtype(monkeypatch, stages, kind):
    monkeypatch.setenv("EDMONDS_TIER", "compiled")
    tails, heads, costs, *amounts = network(1, 4000, kind)
    flow = solved(tails, heads, costs, *amounts)
    flow.verify()
    assert flow.cost == round(by_linear_programming(tails, heads, costs, *amounts))
    assert [len(stages[name]) for name in ("paths", "scaling", "crossover")] == [1, *[int(kind == "random")] * 2]
    for same_costs in costs.astype(np.float32), [Decimal(x) / 100 for x in costs.tolist()]:
        assert np.array_equal(solved(tails, heads, same_costs, *amounts).flow, flow.flow)


def test_both_tiers_pick_the_same_flow_and_find_the_same_shortage(monkeypatch, stages):
    monkeypatch.setattr("costgraph._simplex.driver.is_worth_a_start", lambda *_: True)
    shortages = spy(monkeypatch, "costgraph._simplex.driver.lacking")
    for seed in range(12):
        *edges, supply = network(seed, 90, ["random", "lattice"][seed % 2])
        answers = []
        for name in ("interpreted", "compiled"):
            with in_tier(name):
                try:
                    answers.append(solved(*edges, supply * (1 + (seed > 7))).flow.tolist())
                except Infeasible as error:
                    answers.append(error.nodes)
        assert answers[0] == answers[1]
    assert all(stages.values())
    assert any(lacks.any() for lacks in shortages)


def test_a_sparse_plan_is_started_too(monkeypatch, stages):
    force(monkeypatch, 1)
    monkeypatch.setattr("costgraph._simplex.start.pseudoflow._HUB", 0)
    for seed in range(20):
        tails, heads, costs, _, _ = network(seed, 12)
        graph, amounts = Bipartite.from_arrays(tails, heads, costs, shape=(12, 12)), np.arange(12) % 5
        with contextlib.suppress(Infeasible):
            solve_transport(amounts, amounts[::-1], graph, partial=seed % 2, algebra=Reversed(Sum())).verify()
    assert stages["scaling"]
