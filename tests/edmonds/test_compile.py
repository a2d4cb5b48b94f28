"""`edmonds compile`, on a table of one line."""

import os
import subprocess
import sys
import warnings

from command import run

from _edmonds_jit import Workspaces
from edmonds import _compiling


def test_it_solves_each_sample_compiled_and_names_the_cache(monkeypatch):
    results, solve = [], _compiling.SAMPLES["small assignments"]
    monkeypatch.setattr(_compiling, "SAMPLES", {"one": lambda sample: results.append(solve(sample))})
    monkeypatch.setenv("EDMONDS_TIER", "interpreted")
    outcome = run("compile")
    assert outcome.status == 0 and str(_compiling.writable_directory()) in outcome.out
    assert [(type(x.cost), x.compiled) for x in results] == [(float, True)] * 2 + [(int, True)] * 2
    assert os.environ["EDMONDS_TIER"] == "interpreted"


def test_the_samples_of_points_are_searched_and_that_of_flows_is_bounded(monkeypatch):
    monkeypatch.setenv("EDMONDS_TIER", "interpreted")
    sample = _compiling.Sample(int, maximize=True)
    assert _compiling.SAMPLES["small flows"](sample).cost > 0
    assert _compiling.SAMPLES["trees on points"](_compiling.Sample(int, maximize=False)).graph._distances


def test_the_small_samples_reach_every_workspace(monkeypatch):
    monkeypatch.setenv("EDMONDS_TIER", "interpreted")
    ours = [x for name, x in sys.modules.items() if name.startswith(("arborescence.", "matching.", "transport."))]
    every = {x for module in ours for x in vars(module).values() if isinstance(x, Workspaces)}
    for spaces in every:
        monkeypatch.setattr(spaces, "_idle", {})
    for name, solve in _compiling.SAMPLES.items():
        if name.startswith("small"):
            solve(_compiling.Sample(float, maximize=False))
    assert every and all(spaces._idle for spaces in every)


def test_it_fails_if_the_cache_cannot_be_written(monkeypatch, tmp_path):
    (tmp_path / "file").touch()
    monkeypatch.setenv("EDMONDS_CACHE", str(tmp_path / "file" / "cache"))
    outcome = run("compile")
    assert outcome.status == 2 and f"{tmp_path / 'file' / 'cache'} cannot be written" in outcome.err


def test_it_fails_if_a_solver_cannot_be_compiled(monkeypatch):
    failing = {"one": lambda _: warnings.warn("Sum could not be compiled.\nNo Numba", RuntimeWarning, stacklevel=1)}
    monkeypatch.setattr(_compiling, "SAMPLES", failing)
    outcome = run("compile")
    assert (outcome.status, outcome.out) == (2, "") and "No Numba" in outcome.err


def test_a_later_process_runs_the_small_solvers_without_importing_numba():
    program = """
import sys
from edmonds._compiling import SAMPLES, Sample
for name, solve in SAMPLES.items():
    if name.startswith("small"):
        solve(Sample(float, maximize=False))
print("llvmlite" in sys.modules, "numba" in sys.modules)
"""
    environment = os.environ | {"EDMONDS_TIER": "compiled"}
    for _ in range(2):
        done = subprocess.run([sys.executable, "-c", program], env=environment, capture_output=True, text=True)
    assert (done.stdout, done.stderr) == ("True False\n", "")
