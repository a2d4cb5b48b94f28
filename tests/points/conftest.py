import numpy as np
import pytest
from spying import spy


@pytest.fixture
def searched(monkeypatch):
    """Even a few points are searched, from coarse to fine, with too few candidates to hold an answer by luck."""
    monkeypatch.setattr("costgraph._adapters.MEASURED_IN_FULL", (1, 1))
    monkeypatch.setattr("costgraph._pricing.levels.COARSEST", 4)
    monkeypatch.setattr("costgraph._pricing.spanning._NEIGHBOURS", 1)
    monkeypatch.setattr("matching._points.NEIGHBOURS", 1)
    verdicts = spy(monkeypatch, "costgraph._adapters._is_searched")
    yield
    assert any(verdicts), "no points were searched"


def _cloud(rng, shape, count, axes=2):
    if shape == "uniform":
        return rng.random((count, axes)) * 50 + rng.random(axes) * 30
    if shape == "clustered":
        return rng.random((5, axes))[rng.integers(5, size=count)] * 80 + rng.normal(size=(count, axes)) / 4
    if shape == "collinear":
        return rng.random((count, 1)) * np.arange(1, axes + 1) * 80 / axes
    if shape == "repeated":
        return (rng.random((4, axes)) * 80)[rng.integers(4, size=count)]
    return rng.integers(7, size=(count, axes))


@pytest.fixture(params=["uniform", "clustered", "collinear", "repeated", "lattice"])
def cloud(request):
    return lambda rng, count, axes=2: _cloud(rng, request.param, count, axes)
