"""`emd2` on PyTorch's tensors, against POT."""

import subprocess
import sys

import numpy as np
import pytest

import edmonds


@pytest.fixture
def torch():
    return pytest.importorskip("torch", reason="PyTorch is optional, and takes too long to install for every run")


def tensors(torch, dtype, *arrays):
    return [torch.tensor(x, dtype=dtype, requires_grad=True) for x in arrays]


def problem(seed):
    random = np.random.default_rng(seed)
    a, b = random.random(5), random.random(7)
    return a / a.sum(), b / b.sum(), random.random((5, 7))


@pytest.mark.parametrize("name", ["float32", "float64"])
@pytest.mark.parametrize("seed", range(4))
def test_the_cost_and_its_gradients_are_those_of_pot(torch, name, seed):
    found = []
    for emd2 in edmonds.emd2, pytest.importorskip("ot").emd2:
        given = tensors(torch, getattr(torch, name), *problem(seed))
        cost, log = emd2(*given, return_matrix=True)
        (3 * cost).backward()
        found.append([cost, log["cost"], log["G"], log["u"], log["v"], *(x.grad for x in given)])
    torch.testing.assert_close(*found)


def test_the_gradient_of_a_weight_of_zero_is_the_rate_at_which_it_would_cost(torch):
    a, b, costs = problem(0)
    a, step = np.r_[0, a[0] + a[1], a[2:]], np.array([1e-6, -1e-6, 0, 0, 0])
    (weights,) = tensors(torch, torch.float64, a)
    edmonds.emd2(weights, b, costs).backward()
    assert weights.grad.numpy() @ step == pytest.approx(edmonds.emd2(a + step, b, costs) - edmonds.emd2(a, b, costs))


def test_each_histogram_of_a_batch_gets_its_own_gradient(torch):
    (a, b, costs), other = problem(1), problem(3)[1]
    batch, first, second = tensors(torch, torch.float64, np.c_[b, other], b, other)
    sum(edmonds.emd2(a, batch, costs)).backward()
    (edmonds.emd2(a, first, costs) + edmonds.emd2(a, second, costs)).backward()
    torch.testing.assert_close(batch.grad, torch.stack([first.grad, second.grad], 1))


@pytest.mark.parametrize("name", ["bfloat16", "float32"])
def test_gradients_reach_the_points_behind_the_costs(torch, name):
    (points,) = tensors(torch, getattr(torch, name), [0.0, 4.0])
    cost = edmonds.emd2([], [], (points[:, None] - points.new_tensor([5.0, 2.0])) ** 2)
    cost.backward()
    assert (cost.item(), cost.dtype, points.grad.tolist()) == (2.5, points.dtype, [-2.0, -1.0])


def test_without_gradients_the_cost_is_a_float(torch):
    assert type(edmonds.emd2(*map(torch.tensor, problem(1)))) is float


def test_torch_is_not_imported_for_arrays():
    script = "import sys, edmonds; edmonds.emd2([], [], [[1]]); print({'torch', 'edmonds._gradients'} & {*sys.modules})"
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == "set()"
