import os
import signal
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

os.environ.setdefault("NUMBA_BOUNDSCHECK", "1")  # a stray index in compiled code then fails a test
os.environ["EDMONDS_BACKGROUND"] = "0"  # no test, nor any process that it starts, leaves a compiler running
signal.signal(signal.SIGINT, signal.default_int_handler)  # a shell's background job would ignore Ctrl-C

settings.register_profile(
    "seeded", derandomize=True, deadline=None, max_examples=60, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def warn_of_each_failure_to_compile(monkeypatch):
    monkeypatch.setattr("_edmonds_jit._reasons._warned", set())


@pytest.fixture(params=["interpreted", "compiled"])
def tier(request, monkeypatch):
    monkeypatch.setenv("EDMONDS_TIER", request.param)
    return request.param


@pytest.fixture
def data():
    folder = Path(__file__).parents[2] / "shared" / "data"
    if not folder.is_dir():
        pytest.skip("the public instances are not in ../shared/data")
    return folder
