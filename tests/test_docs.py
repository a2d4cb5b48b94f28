"""Every example in the manual, the docstrings and examples/ runs as shown."""

import doctest
import importlib
import importlib.util
import pkgutil
import re
import runpy
import shlex
from pathlib import Path

import pytest
from command import run

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
PACKAGES = sorted(marker.parent.name for marker in ROOT.glob("*/py.typed"))


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_a_page(page, monkeypatch):
    monkeypatch.chdir(ROOT)
    assert (
        doctest.testfile(str(page), module_relative=False, optionflags=doctest.ELLIPSIS, encoding="utf-8").failed == 0
    )
    for block in page.read_text("utf-8").split("```console\n")[1:]:
        for session in block.split("```")[0].split("$ edmonds ")[1:]:
            command, _, shown = session.partition("\n")
            outcome = run(*shlex.split(command))
            assert outcome.err + outcome.out == shown


@pytest.mark.parametrize("package", PACKAGES)
def test_the_docstrings(package):
    assert doctest.testmod(importlib.import_module(package)).failed == 0  # public classes count as its own
    left_out = ["edmonds.__main__"] + ["edmonds._gradients"] * (importlib.util.find_spec("torch") is None)
    for module in pkgutil.iter_modules(importlib.import_module(package).__path__, f"{package}."):
        if module.name not in left_out:
            assert doctest.testmod(importlib.import_module(module.name)).failed == 0


@pytest.mark.parametrize("script", sorted((ROOT / "examples").glob("*.py")), ids=lambda script: script.name)
def test_an_example_prints_what_its_docstring_shows(script, capsys):
    shown = runpy.run_path(str(script))["__doc__"].partition("Prints:\n\n")[2]
    assert capsys.readouterr().out.split() == shown.split() != []


@pytest.mark.parametrize(
    "command", ["", "arborescence", "branching", "matching", "assignment", "transport", "flow", "max-flow"]
)
def test_every_flag_is_explained(command):
    rows = [line for line in (ROOT / "docs" / "files.md").read_text("utf-8").splitlines() if line.startswith("| `--")]
    explained = {flag for row in rows for flag in re.findall(r"--[a-z-]+", row.split(" | ")[0])}
    flags = set(re.findall(r"(?<![\w-])--[a-z-]*[a-z](?![a-z-])", run(*command.split(), "--help").out))
    assert "--help" in flags and flags <= explained


def test_the_worked_tasks_show_their_files_as_they_are():
    page = (ROOT / "docs" / "tasks.md").read_text("utf-8")
    shown = re.findall(r"\(\.\./(examples/\S+)\):\n\n```csv\n(.*?)```", page, re.DOTALL)
    assert shown and all((ROOT / name).read_text("utf-8").strip() == text.strip() for name, text in shown)
