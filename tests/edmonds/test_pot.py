"""`emd` and `emd2` against POT."""

import runpy
from pathlib import Path

import numpy as np
import pytest
import scipy.sparse

import edmonds
from costgraph import Infeasible

ot = pytest.importorskip("ot")

HISTOGRAMS = runpy.run_path(str(Path(__file__).parents[2] / "benchmarks" / "histograms.py"))


def histograms(seed, dtype=float):
    rng = np.random.default_rng(seed)
    a, b = (rng.random(size).astype(dtype) for size in rng.integers(3, 30, 2))
    if seed % 2:
        a[0] = b[1] = 0
    return a / a.sum(), b / b.sum(), rng.random((len(a), len(b))).astype(dtype)


@pytest.mark.parametrize("dtype, error", [(np.float64, 1e-12), (np.float32, 1e-6)])
@pytest.mark.parametrize("seed", range(6))
def test_plans_and_duals_are_those_of_pot(seed, dtype, error):
    a, b, costs = histograms(seed, dtype)
    (plan, log), (theirs, their_log) = (module.emd(a, b, costs, log=True) for module in (edmonds, ot))
    assert plan.dtype == theirs.dtype and log.keys() == their_log.keys()
    assert plan == pytest.approx(theirs, abs=error)
    assert log["cost"] == pytest.approx(their_log["cost"], abs=error)
    assert log["u"][a > 0] == pytest.approx(their_log["u"][a > 0], abs=error)
    assert log["v"][b > 0] == pytest.approx(their_log["v"][b > 0], abs=error)
    assert (log["u"][:, None] + log["v"] <= costs + error).all()


def test_empty_weights_are_uniform():
    a, b, costs = histograms(0)
    for weights in (([], []), (a, []), ([], b)):
        assert edmonds.emd(*weights, costs) == pytest.approx(ot.emd(*weights, costs), abs=1e-12)
        assert edmonds.emd2(*weights, costs) == pytest.approx(ot.emd2(*weights, costs))


def test_several_targets_and_the_matrix():
    a, b, costs = histograms(2)
    targets = np.c_[b, b[::-1]]
    assert edmonds.emd2(a, targets, costs) == pytest.approx(ot.emd2(a, targets, costs))
    cost, log = edmonds.emd2(a, b, costs, return_matrix=True)
    assert cost == pytest.approx(np.vdot(log["G"], costs))


def test_the_tails_of_gaussians_keep_their_mass():
    a, b = ot.datasets.make_1D_gauss(60, m=10, s=2), ot.datasets.make_1D_gauss(60, m=40, s=5)
    costs = ot.dist(np.arange(60.0)[:, None])
    assert edmonds.emd2(a, b, costs) == pytest.approx(ot.emd2(a, b, costs))
    assert edmonds.emd(a, b, costs).sum(1) == pytest.approx(a, rel=1e-6, abs=0)


def test_unequal_totals_are_refused_unless_unchecked():
    a, b, costs = histograms(4)
    with pytest.raises(Infeasible, match="total"):
        edmonds.emd(a, 2 * b, costs)
    assert edmonds.emd2(a, 2 * b, costs, check_marginals=False) == pytest.approx(ot.emd2(a, b, costs))


def test_gaussians_of_unlike_width():
    a, b = ot.datasets.make_1D_gauss(40, 30, 6), ot.datasets.make_1D_gauss(40, 30, 4)
    assert edmonds.emd2(a, b, ot.dist(np.arange(40.0)[:, None])) == pytest.approx(2.8189, abs=1e-4)


def test_sparse_costs_give_a_sparse_plan():
    costs, weights = scipy.sparse.csr_array([[1.0, 2, 0], [3, 1, 2]]), ([0.5, 0.5], [0.3, 0.3, 0.4])
    plan, log = edmonds.emd(*weights, costs, log=True)
    assert plan.toarray() == pytest.approx(np.array([[0.3, 0.2, 0], [0, 0.1, 0.4]]))
    assert edmonds.emd2(*weights, costs) == log["cost"] == pytest.approx(log["u"] @ weights[0] + log["v"] @ weights[1])


@pytest.mark.parametrize("kind", HISTOGRAMS["KINDS"])
def test_real_histograms_agree_in_cost_and_margins(kind):
    """`python -m benchmarks.histograms` does the same on 2,000 larger pairs."""
    for seed in range(8):
        assert HISTOGRAMS["disagreement"](*HISTOGRAMS["pair"](kind, np.random.default_rng(seed), 24)) is None
