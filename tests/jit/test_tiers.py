"""Memory, calls and progress behave alike in both tiers, on an engine that tallies keys."""

from __future__ import annotations

import time
from collections import Counter

import numpy as np
import pytest

from _edmonds_jit import NONE, CompiledTier, Index, Progress, Tier, prefetch, progress, run_in_tier
from _edmonds_jit._kernels import NotReady
from _edmonds_jit._layout import NotCompilable
from arborescence import minimum_arborescence
from costgraph import DiGraph
from edmonds._compiling import SAMPLES, Sample

Weight = float
KEYS = np.array([[2, 0, 2], [2, 0, 3]])


class Bin:
    last: Index
    is_used: bool
    weight: Weight


class Tally:
    def __init__(self, tier):
        self.keys, self.counts, self.bins = tier.vector(KEYS), tier.integers(4, 0), tier.records(Bin, 4)
        for field, value in {"last": NONE, "is_used": False, "weight": 0.0}.items():
            tier.fill(self.bins, field, np.arange(4), value)
        self.watch = tier.watch("tallying", KEYS.size)

    def add(self, start, end):
        for place in range(start, end):
            key = self.keys[place]
            prefetch(self.bins, key)
            self.counts[key] += 1
            found = self.bins[key]
            found.last, found.is_used, found.weight = place, True, found.weight + 0.5
            self.watch.done += 1
            self.watch.spend(self.watch.interval)
        return self.watch.done

    add.__module__ = "_edmonds_jit"  # only trusted code may write to its memory


@pytest.fixture
def memory(tier):
    return CompiledTier(Weight=np.dtype(float)) if tier == "compiled" else Tier()


def test_a_run_leaves_its_work_in_vectors_records_and_fields(memory):
    tally = Tally(memory)
    assert memory.run(tally.add, 0, 6) == tally.watch.done == 6
    assert memory.array(tally.counts, 3).tolist() == [2, 0, 3]
    assert memory.array(tally.bins, field="last").tolist() == [4, NONE, 3, 5]
    assert np.flatnonzero(~memory.array(tally.bins, field="is_used")).tolist() == [1]
    assert tally.bins[2]["weight"] == 1.5 if memory.compiled else tally.bins[2].weight == 1.5


def test_extended_records_keep_the_old_ones(memory):
    longer = memory.extended(Tally(memory).bins, Bin, 2, last=np.array([7, 8]))
    assert memory.array(longer, field="last").tolist() == [NONE] * 4 + [7, 8]


def test_a_bound_method_keeps_its_state_between_calls(memory):
    add = memory.bind(Tally(memory).add)
    assert [add(0, 2), add(2, 3), add(3, 6)] == [2, 3, 6]


def test_progress_is_reported(memory):
    seen = []
    with progress(seen.append):
        memory.run(Tally(memory).add, 0, 6)
    assert seen[-3:] == [Progress("tallying", done, 6) for done in (2, 4, 6)]


def test_an_exception_of_the_listener_stops_the_engine(memory):
    def stop(report):
        if report.stage == "tallying":
            raise KeyboardInterrupt

    tally = Tally(memory)
    with progress(stop), pytest.raises(KeyboardInterrupt):
        memory.run(tally.add, 0, 6)
    assert sum(tally.counts) == 2


def test_work_adds_up_for_each_engine_until_it_is_worth_loading(monkeypatch):
    monkeypatch.setenv("EDMONDS_TIER", "auto")
    kind = type("Fresh", (), {})
    chosen = [run_in_tier(engine, kind, 15_000, lambda: "slow", lambda: "fast") for engine in "aba"]
    assert chosen == ["slow", "slow", "fast"]
    assert run_in_tier("a", kind, 0, lambda: "slow", None) == "slow"


def busy(seconds):
    """An interpreted engine that reports as it works."""
    watch, end = Tier().watch("working", 0), time.thread_time() + seconds
    while time.thread_time() < end:
        watch.spend(1)
    return "slow"


def test_an_interpreter_that_takes_far_longer_than_expected_gives_way(monkeypatch):
    monkeypatch.delenv("EDMONDS_TIER", raising=False)
    kind = type("Slow", (), {})
    assert run_in_tier("a", kind, 0, lambda: busy(0.01), lambda: "fast") == "slow"
    assert run_in_tier("a", kind, 0, lambda: busy(60), lambda: "fast") == "fast"
    assert run_in_tier("a", kind, 0, lambda: "slow", lambda: "fast") == "fast"  # as that time counts as work


def test_a_long_interpreted_solve_says_once_what_to_change(monkeypatch, caplog):
    monkeypatch.delenv("EDMONDS_TIER", raising=False)
    monkeypatch.setattr("_edmonds_jit._tiers._LONG", 0.0)
    chain = DiGraph.from_arrays(np.arange(30_000), np.arange(1, 30_001), np.ones(30_000, int))
    members = {"identity": 0, "combine": lambda _, a, b: a + b, "less": lambda _, a, b: a < b}
    algebra = type("Plain", (), members)()
    with pytest.warns(UserWarning, match="Plain has no `dtype`; give it one") as caught, caplog.at_level("INFO"):
        for _ in range(2):
            minimum_arborescence(chain, 0, algebra=algebra)
    assert [x.filename for x in caught] == [__file__] and caplog.text.count("Plain has no `dtype`") >= 2


def test_runs_add_up_to_one_warning_for_all_engines_unless_they_are_brief(monkeypatch, recwarn):
    monkeypatch.delenv("EDMONDS_TIER", raising=False)
    monkeypatch.setattr("_edmonds_jit._tiers._LONG", 0.1)
    counts = []
    for engine, seconds in [("a", 0.01)] * 12 + [("a", 0.06), ("b", 0.06), ("c", 0.11)]:
        run_in_tier(engine, object, 0, lambda s=seconds: busy(s), "Change this.")
        counts.append(len(recwarn))
    assert counts == [0] * 13 + [1, 1]


def test_a_failure_to_compile_is_told_once_the_solve_turns_out_long(monkeypatch, recwarn):
    monkeypatch.delenv("EDMONDS_TIER", raising=False)
    monkeypatch.setattr("_edmonds_jit._tiers._LONG", 0.02)

    def refused():
        raise NotCompilable("It prints")

    kind = type("Printing", (), {})
    assert run_in_tier("a", kind, 20_000, lambda: "slow", refused) == "slow" and not recwarn
    assert run_in_tier("a", kind, 0, lambda: busy(0.2), refused) == "slow"
    assert [(x.category, x.filename) for x in recwarn] == [(RuntimeWarning, __file__)]


def test_the_log_says_why_a_large_solve_with_a_machine_form_is_interpreted(monkeypatch, caplog):
    def missing():
        raise NotReady

    caplog.set_level("INFO", "edmonds")
    for setting, work in [("interpreted", 9), ("interpreted", 20_000), ("auto", 20_000)]:
        monkeypatch.setenv("EDMONDS_TIER", setting)
        run_in_tier("a", type("Fresh", (), {}), work, lambda: "slow", missing)
    first, second = caplog.messages
    assert "EDMONDS_TIER" in first and "not in the cache" in second


@pytest.mark.parametrize(
    "name", ["small matchings", "large matchings", "sparse arborescences", "transport between points"]
)
def test_a_solve_that_is_given_up_half_way_starts_again_to_the_same_answer(name, monkeypatch):
    monkeypatch.setattr("edmonds._compiling._LARGE", 110)
    monkeypatch.setattr("edmonds._compiling._POINTS", 40)
    monkeypatch.setattr("costgraph._adapters.MEASURED_IN_FULL", (0, 0))
    monkeypatch.setenv("EDMONDS_TIER", "interpreted")
    expected = SAMPLES[name](Sample(float, maximize=False))
    monkeypatch.setenv("EDMONDS_TIER", "auto")
    monkeypatch.setattr("_edmonds_jit._tiers._policy", lambda *_: None)
    monkeypatch.setattr("_edmonds_jit._tiers._UNIT", 1e-12)
    monkeypatch.setattr("_edmonds_jit._tiers._LONG", 0.0)
    monkeypatch.setattr("_edmonds_jit._tiers._work_done", Counter())
    monkeypatch.setattr(Tier, "watch_interval", 50)
    monkeypatch.setattr("matching._blossom.small._WORKSPACES._idle", {})
    result = SAMPLES[name](Sample(float, maximize=False))
    assert result == expected and result.compiled and not expected.compiled
