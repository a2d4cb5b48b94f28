"""`Convex(f, dtype=...)` gives what exact arithmetic gives, in either tier."""

import pickle

import numpy as np
import pytest

from _edmonds_jit import with_array_arguments
from transport import Convex, solve_transport

WEIGHTS = np.arange(1, 51).reshape(5, 5, 2) % 7


def cubic(b):
    return lambda i, j, x: WEIGHTS[i, j, 1] * x**3 + b[i][j] * x


def named(i, j, x):
    return len(i + j) * x * x


@pytest.fixture(params=["interpreted", "compiled"])
def is_compiled(request, monkeypatch):
    monkeypatch.setenv("EDMONDS_TIER", request.param)
    return request.param == "compiled"


@pytest.mark.parametrize("dtype", [int, float])
def test_the_current_contents_of_arrays_are_used(is_compiled, dtype):
    rng, b = np.random.default_rng(1), np.zeros((400, 400), dtype).T
    for _ in range(5):
        b[:] = rng.random(b.shape) * 900
        amounts = rng.integers(0, 40, 5)
        plan = solve_transport(amounts, amounts[::-1], Convex(cubic(b), dtype=dtype))
        plan.verify()
        assert plan.compiled == is_compiled
        assert plan.cost == pytest.approx(solve_transport(amounts, amounts[::-1], Convex(cubic(b))).cost, rel=1e-12)


def test_a_dent_is_reported_as_without_a_dtype(is_compiled, monkeypatch):
    monkeypatch.setitem(globals(), "WEIGHTS", -WEIGHTS)
    with pytest.raises(ValueError, match=r"cell \(0, 0\) is not convex"):
        solve_transport([9, 9], [9, 9], Convex(cubic(np.ones((2, 2), int)), dtype=int))


def test_compiled_values_that_are_too_large_fall_back(monkeypatch):
    monkeypatch.setenv("EDMONDS_TIER", "compiled")
    with pytest.warns(RuntimeWarning, match="Convex could not be compiled"):
        plan = solve_transport([4], [4], Convex(cubic(np.full((1, 1), 2**60)), dtype=int))
    assert plan.cost == 2**62 + 128


def test_compiled_labels_that_are_strings_fall_back(monkeypatch):
    monkeypatch.setenv("EDMONDS_TIER", "compiled")
    with pytest.warns(RuntimeWarning, match="labels"):
        plan = solve_transport({"a": 4}, {"b": 1, "cd": 3}, Convex(named, dtype=int))
    pickle.loads(pickle.dumps(plan)).verify()
    assert plan.cost == 29


def test_other_arrays_leave_the_opened_function_the_same():
    (first, arrays), (second, _) = (
        with_array_arguments(cubic(np.ones((2, 2)))),
        with_array_arguments(cubic(np.zeros((3, 3)))),
    )
    assert first is second
    assert first(*arrays, 0, 0, 2) == 18


def test_a_dtype_is_int_or_float():
    with pytest.raises(TypeError, match="int64 or float64"):
        Convex(named, dtype=str)


def test_a_pickle_without_a_dtype_opens():
    old = pickle.loads(b"ctransport._costs\nConvex\n)\x81}Vfunction\ncbuiltins\nmax\nsb.")
    assert (old.function, old.dtype) == (max, None)
