"""Whatever befalls Numba, LLVM or the process, a solve gives its answer. Each case runs in a process of its own."""

import os
import subprocess
import sys
import textwrap

import pytest

PRELUDE = """
import os, sys, threading, warnings
from _edmonds_jit import CompiledTier, Tier, plug_in, run_in_tier

plug_in("apply")
warnings.showwarning = lambda message, *_: print(message, flush=True)

class Adding:
    name = "a name"
    def apply(self, a, b): return a + b

class Hashing(Adding):
    def apply(self, a, b): return a + b + (hash(self.name) == 12345)

class Engine:
    def __init__(self, rule): self.rule = rule
    def run(self): return self.rule.apply(2, 3)

def solve(rule=Adding()):
    def run(tier): return tier.run(Engine(rule).run), tier.compiled
    print(*run_in_tier("toy", type(rule), 0, lambda: run(Tier()), lambda: run(CompiledTier())), flush=True)
"""
COMPILED = ["5 True"]
needs_fork = pytest.mark.skipif(not hasattr(os, "fork"), reason="there is no fork")


@pytest.fixture
def python(tmp_path):
    """Runs code after the prelude, always with the same cache, and gives the lines that it prints."""

    def run(code):
        environment = os.environ | {"EDMONDS_TIER": "compiled", "EDMONDS_CACHE": str(tmp_path)}
        command = [sys.executable, "-W", "ignore::DeprecationWarning", "-c", PRELUDE + textwrap.dedent(code)]
        done = subprocess.run(command, env=environment, capture_output=True, text=True, timeout=120)
        assert (done.returncode, done.stderr) == (0, "")
        return done.stdout.splitlines()

    return run


def check_interpreted(lines, reason):
    headline, why, answer = lines
    assert "could not be compiled" in headline
    assert reason in why
    assert answer == "5 False"


def test_nothing_heavy_is_imported_until_it_is_needed(python):
    report = "print(*sorted({'algebra', 'llvmlite', 'numba'} & set(sys.modules)))"
    assert python(f"{report}; solve(); {report}") == ["", *COMPILED, "llvmlite numba"]
    assert python(f"solve(); {report}") == [*COMPILED, "llvmlite"]


def test_a_kernel_finds_numbas_symbols_in_a_second_process_or_is_not_linked(python):
    assert python("solve(Hashing())") == COMPILED
    assert python("solve(Hashing())") == COMPILED
    lines = python("""
        import types
        sys.modules["_edmonds_jit._compiler"] = types.SimpleNamespace(load_runtime=lambda: None)
        solve(Hashing())
    """)
    check_interpreted(lines, "which this process does not have")


def test_memory_that_may_not_be_executed(python):
    hardened = """
        import ctypes
        if sys.platform == "linux" and ctypes.CDLL(None).prctl(65, *map(ctypes.c_ulong, (1, 0, 0, 0))) == 0:
            solve()  # under PR_SET_MDWE
    """
    if not (cold := python(hardened)):
        pytest.skip("this system has no PR_SET_MDWE")
    check_interpreted(cold, "executable")
    assert python("solve()") == COMPILED
    check_interpreted(python(hardened), "executable")


@pytest.mark.parametrize(
    "step",
    [
        "check_jit_execution",
        "get_host_cpu_name",
        "initialize_native_target",
        "create_pipeline_tuning_options",
        "TargetMachine.emit_object",
        "ExecutionEngine.add_object_file",
    ],
)
def test_a_step_of_llvmlite_that_fails(python, step):
    lines = python(f"""
        import llvmlite.binding
        def changed(*_, **__): raise TypeError("a new interface")
        llvmlite.binding.{step} = changed
        solve()
    """)
    check_interpreted(lines, "a new interface")


@pytest.mark.parametrize("package", ["llvmlite", "numba"])
def test_a_package_that_fails_as_it_is_imported(python, package):
    lines = python(f"""
        class Broken:
            def find_spec(self, name, *_):
                if name.startswith("{package}."): raise OSError("a missing library")
        sys.meta_path.insert(0, Broken())
        solve()
    """)
    check_interpreted(lines, "a missing library")


FORK = """
    import time
    from _edmonds_jit import _kernels
    _kernels._FORK_PATIENCE = {patience}
    solver = threading.Thread(target=solve)
    sys.stdout, stdout = open(os.devnull, "w"), sys.stdout
    solver.start()
    while "numba" not in sys.modules: time.sleep(0.001)
    if os.fork() == 0:
        import signal
        signal.alarm(100)
        sys.stdout = stdout
        solve(Hashing())
        os._exit(0)
    solver.join()
    sys.exit(os.waitstatus_to_exitcode(os.wait()[1]))
"""


@needs_fork
def test_a_fork_waits_for_the_compiler_so_that_the_child_can_compile(python):
    assert python(FORK.format(patience=60)) == COMPILED


@needs_fork
def test_a_child_that_was_forked_inside_the_compiler_interprets(python):
    check_interpreted(python(FORK.format(patience=0)), "forked")


@pytest.mark.parametrize(
    "late",
    [
        "import atexit; atexit.register(solve)",
        "threading.Thread(target=lambda: (threading.main_thread().join(), solve())).start()",
        "threading.Thread.start = lambda _: exec('raise RuntimeError'); solve()",
    ],
    ids=["atexit", "after the main thread", "no new threads"],
)
def test_a_first_solve_late_in_the_life_of_the_process(python, late):
    assert python(late) == COMPILED
