"""Quick calls are interpreted while another process compiles."""

import os
import signal
import subprocess
import sys
import time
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


# Each compiler notes its process id and its kernel, and then waits for the gate, so that the test decides who overlaps.
HELD_BACK = """
_background._AT_ONCE = 2
_background._PROGRAM = _background._PROGRAM.replace("    serve()", '''
    import time, _edmonds_jit._loader as loader
    from pathlib import Path
    def held(block, method):
        folder = Path(os.environ["EDMONDS_CACHE"])
        (folder / f"{os.getpid()} {loader.kernel_name(block, method)}.began").touch()
        for _ in range(3000):
            if not (folder / "gate").exists(): time.sleep(0.02)
    loader.stored_code = held
    serve()''')
from _edmonds_jit._kernels import IfMissing, NotReady, kernel

def ask(field):
    watch = Watch("toy", 0, 10)
    setattr(watch, field, 0)  # which makes it another kernel
    try: kernel(watch, Watch.spend, IfMissing.ORDER)
    except NotReady: return len(_background._running)
"""


def compilers(cache, count):
    """The process id and the kernel of each that has begun, once there are that many."""
    deadline = time.monotonic() + 60
    while len(notes := list(cache.glob("*.began"))) < count and time.monotonic() < deadline:
        time.sleep(0.02)
    return {int(pid): name for pid, name in (note.stem.split() for note in notes)}


def test_a_pool_runs_two_compilers_on_different_kernels_and_replaces_a_killed_one(tmp_path):
    pool = """
import multiprocessing, warnings
warnings.simplefilter("ignore", DeprecationWarning)
def work():
    print(max(ask(field) for field in "abc"), flush=True)
workers = [multiprocessing.get_context("fork").Process(target=work) for _ in range(4)]
for worker in workers: worker.start()
for worker in workers: worker.join()
for field in "abc": ask(field)  # the workers may have been in each other's way
print(len(_background._running))
"""
    try:
        assert sum(map(int, "".join(python(tmp_path, HELD_BACK + pool)))) == 2
        first = compilers(tmp_path, 2)
        assert len(first) == len(set(first.values())) == 2
        victim = min(first)
        os.kill(victim, signal.SIGKILL)
        patient = """
from _edmonds_jit._kernels import is_worth_asking
while not max(ask(field) for field in "abc"):
    ended = _background.ended()
    while not is_worth_asking(ended): time.sleep(0.01)
print(len(_background._running))
"""
        assert python(tmp_path, HELD_BACK + patient) == ["1"]
        living = [name for pid, name in compilers(tmp_path, 3).items() if pid != victim]
        assert len(living) == len(set(living)) == 2
    finally:
        (tmp_path / "gate").touch()


def test_a_stream_loads_the_kernel_that_the_compiler_of_another_process_leaves(tmp_path):
    stream = """
from _edmonds_jit import _claims, _loader
from _edmonds_jit._layout import Block
block = Block(Watch("toy", 0, 10))
held = _claims.claim(_loader.kernel_name(block, Watch.spend))
print(any(solve(50_000) for _ in range(9)), len(_background._running))
_loader.stored_code(block, Watch.spend)
while not solve(1): time.sleep(0.01)
print(len(_background._running), len(_background._ended))
held.close()
"""
    assert python(tmp_path, stream) == ["False", "0", "0", "0"]


def test_callers_that_wait_compile_a_kernel_once_between_them(tmp_path):
    pair = """
os.environ["EDMONDS_TIER"] = "compiled"
child = os.fork()
os.write(1, f"{solve(1)},{'numba' in sys.modules} ".encode())
os.waitpid(child, 0) if child else os._exit(0)
"""
    quiet = "import warnings; warnings.simplefilter('ignore', DeprecationWarning)"  # of a fork beside NumPy's threads
    assert sorted(python(tmp_path, quiet + pair)) == ["True,False", "True,True"]
    assert [path.suffix for path in tmp_path.iterdir()] == [".kernel"]
