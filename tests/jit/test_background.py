"""Quick calls are interpreted while another process compiles."""

import os
import subprocess
import sys
from types import SimpleNamespace

import pytest

from _edmonds_jit import _background, _tiers, run_in_tier
from _edmonds_jit._kernels import NotReady

pytestmark = pytest.mark.skipif(not hasattr(os, "fork"), reason="there is no fork")

PRELUDE = """
import os, sys, time
from _edmonds_jit import CompiledTier, Tier, _background, run_in_tier
from _edmonds_jit._watch import Watch

def solve(work):
    def run(tier):
        watch = Watch("toy", 0, 10)
        tier.run(watch.spend, 3)
        assert watch.credit == 7
        return tier.compiled
    return run_in_tier("toy", int, work, lambda: run(Tier()), lambda: run(CompiledTier()))
"""


def python(cache, code):
    environment = os.environ | {"EDMONDS_TIER": "auto", "EDMONDS_CACHE": str(cache), "EDMONDS_BACKGROUND": ""}
    command = [sys.executable, "-W", "error", "-c", PRELUDE + code]
    done = subprocess.run(command, env=environment, capture_output=True, text=True, timeout=100)
    assert (done.returncode, done.stderr) == (0, "")
    return done.stdout.split()


def test_a_stream_switches_to_a_kernel_that_a_later_process_loads_early(tmp_path):
    stream = """
print(any(solve(50_000) for _ in range(5)), len(_background._running))
while not solve(1): time.sleep(0.01)
print("numba" in sys.modules)
try: os.wait()
except ChildProcessError: print("childless")
"""
    assert python(tmp_path, stream) == ["False", "1", "False", "childless"]
    later = 'print(solve(1), "llvmlite" in sys.modules, solve(20_000))'
    assert python(tmp_path, later) == ["False", "False", "True"]


def test_a_little_work_orders_nothing(tmp_path):
    assert python(tmp_path, "print(solve(150_000), len(_background._running))") == ["False", "0"]


def test_the_caller_compiles_if_the_other_process_fails(tmp_path):
    failing = """
_background._PROGRAM = "raise SystemExit(1)"
while not solve(50_000): pass
print(len(_background._ended), "numba" in sys.modules)
"""
    assert python(tmp_path, failing) == ["1", "True"]


@pytest.mark.parametrize("obstacle", ["cache", "executable", "setting", "foreign code"])
def test_nothing_is_ordered_where_it_cannot_work(obstacle, monkeypatch, tmp_path):
    (tmp_path / "file").touch()
    launched = []
    monkeypatch.setattr(_background, "_launch", lambda *order: launched.append(order))
    monkeypatch.setattr(_background, "_running", {})
    monkeypatch.setenv("EDMONDS_CACHE", str(tmp_path / ("file" if obstacle == "cache" else "folder")))
    monkeypatch.setenv("EDMONDS_BACKGROUND", "0" if obstacle == "setting" else "")
    monkeypatch.setattr(sys, "executable", "" if obstacle == "executable" else sys.executable)
    block = SimpleNamespace(foreign=[python] * (obstacle == "foreign code"))
    assert not _background.request("key", block, run_in_tier) and not launched


def test_a_missing_kernel_is_asked_for_again_only_after_a_compilation_ends(monkeypatch):
    monkeypatch.setenv("EDMONDS_TIER", "auto")
    monkeypatch.setattr(_background, "_ended", set())
    kind, tries = type("Fresh", (), {}), []
    _tiers._work_done["a", kind] = _tiers.COMPILE_AFTER

    def missing():
        tries.append(1)
        raise NotReady(_background.ended())

    def call(compiled, variant=None, work=1):
        return run_in_tier("a", kind, work, lambda: "slow", compiled, variant)

    assert [call(missing) for _ in range(9)] == ["slow"] * 9 and len(tries) == 1
    assert call(lambda: "fast", variant=float) == call(lambda: "fast", work=_tiers.QUICK) == "fast"
    _background._ended.add("key")
    assert call(lambda: "fast") == "fast"
