"""Programs and scripts written for a release still run, and still find what they read in its output."""

import csv
import doctest
import io
import json
import pkgutil
import re
import shlex
from pathlib import Path

import pytest
from command import run
from observing import cells, parameters, part_like

import edmonds

HERE = Path(__file__).parent


def each(name):
    """The entries of every release, but only once if a later one has the same."""
    entries = {}
    for path in sorted(HERE.glob(f"*/{name}.json")):
        for key, then in json.loads(path.read_text()).items():
            entries.setdefault((key, repr(then)), pytest.param(key, then, id=f"{path.parent.name} {key}"))
    return pytest.mark.parametrize(("name", "then"), list(entries.values()))


@pytest.fixture(autouse=True)
def beside_the_examples(monkeypatch):
    monkeypatch.chdir(HERE)


@each("calls")
def test_a_public_name_takes_the_same_arguments(name, then):
    value = pkgutil.resolve_name(name)
    assert callable(value)
    if then is not None:
        now = parameters(value)
        positional = [x[0] for x in then if x[1].startswith("POSITIONAL")]
        assert [x[0] for x in now if x[1].startswith("POSITIONAL")][: len(positional)] == positional
        by_name = {parameter: (kind, default) for parameter, kind, default in now}
        for parameter, kind, default in then:
            kind_now, default_now = by_name.pop(parameter)
            assert kind_now in (kind, "POSITIONAL_OR_KEYWORD") and default in (None, default_now)
        assert all(default is not None or kind.startswith("VAR") for kind, default in by_name.values())


@each("flags")
def test_a_command_has_the_same_flags(name, then):
    assert set(then) <= set(re.findall(r"--[a-z-]+", run(name, "--help").out))


@each("pages")
def test_the_examples_of_a_page_run_as_shown(name, then, monkeypatch):
    if not any(word in line for line in then for word in (".compiled", "compiling", "progress")):
        monkeypatch.setenv("EDMONDS_TIER", "interpreted")  # which spares the time to compile
    examples = doctest.DocTestParser().get_doctest("\n".join(then), {"__name__": "__main__"}, name, None, 0)
    outcome = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS | doctest.IGNORE_EXCEPTION_DETAIL).run(examples)
    assert outcome.attempted and not outcome.failed


@each("commands")
def test_a_documented_command_prints_all_that_it_did(name, then):
    """A line may have grown at its end. Standard error may also say how the table was read."""
    outcome = run(*shlex.split(name))
    now = outcome.err.splitlines()[-1:] if outcome.status else outcome.out.splitlines()
    assert (outcome.status, bool(outcome.out)) == ((1, False) if "infeasible" in then else (0, True))
    shown = [line for line in then.splitlines() if not line.startswith("edmonds: read as")]
    for line, old in zip(now, shown, strict=True):
        assert line == old or line.startswith((f"{old}  ", f"{old}; "))


def columns(text):
    return {name: column for name, *column in zip(*csv.reader(io.StringIO(text)))}


@each("outputs")
def test_a_command_writes_every_member_and_column(name, then, tmp_path):
    outcome = run(*name.split(), "--verify", "--json", "--output", tmp_path / "edges.csv")
    members, expected = json.loads(outcome.out), json.loads(then["json"])
    assert isinstance(members["compiled"], bool)
    expected["verified"] = True  # also where that version had no certificate
    del expected["compiled"]  # depends on which kernels are loaded
    assert part_like(members, expected) == expected
    expected = list(columns(then["csv"]).items())
    assert list(columns((tmp_path / "edges.csv").read_text()).items())[: len(expected)] == expected
    if "workbook" in then:
        run(*name.split(), "--output", tmp_path / "edges.xlsx")
        sheets = cells(tmp_path / "edges.xlsx")
        assert {title: sheets[title][: len(old)] for title, old in then["workbook"].items()} == then["workbook"]


@each("outputs")
def test_a_written_file_reads_as_before(name, then, tmp_path):
    (tmp_path / "edges.csv").write_bytes(then["csv"].encode())
    assert repr(edmonds.read(tmp_path / "edges.csv").edges) == then["read"]
