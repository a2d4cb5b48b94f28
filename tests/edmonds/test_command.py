import os
import re
import subprocess
import sys
from pathlib import Path
from xml.etree import ElementTree

import pytest
from command import run, solved

import edmonds

TOWNS = Path(__file__).parents[2] / "examples" / "towns.csv"


def test_the_summary_names_root_cost_and_edges():
    out = run("arborescence", TOWNS).out
    assert out.startswith("minimum arborescence from Spring: cost 20, 5 edges\n  Spring -> Birch  6\n")


def test_an_algebra_is_taken_from_a_module_in_the_working_directory(tmp_path, monkeypatch):
    (tmp_path / "my_costs.py").write_text(
        "class Worst:\n identity = 0\n combine = staticmethod(max)\n less = staticmethod(lambda a, b: a < b)\n"
    )
    monkeypatch.chdir(tmp_path)
    assert solved("arborescence", TOWNS, "--algebra", "my_costs:Worst")["cost"] == 6


@pytest.mark.parametrize(
    ("arguments", "status", "cause"),
    [
        ([TOWNS, "--root", "Elm"], 1, "5 nodes cannot be reached from 'Elm'"),
        ([TOWNS, "--root", "Oak"], 2, "'Oak' is not a node"),
        ([TOWNS, "--algebra", "mean"], 2, "--algebra must be"),
        ([TOWNS, "--algebra", "k-largest:0"], 2, "positive whole number"),
        ([TOWNS, "--algebra", "nowhere:Thing"], 2, "nowhere"),
        ([TOWNS, "--reachable"], 2, "needs a --root"),
        ([TOWNS, "--fast"], 2, "--fast"),
        (["missing.csv"], 2, "missing.csv: No such file"),
    ],
)
def test_a_failure_is_one_line(arguments, status, cause):
    outcome = run("arborescence", *arguments)
    *before, failure = outcome.err.splitlines()
    assert (outcome.status, outcome.out) == (status, "") and cause in failure
    assert before in ([], run("arborescence", TOWNS).err.splitlines())  # at most how the table was read


EXAMPLES = {
    "arborescence": (TOWNS, 20),
    "branching": (TOWNS, 40),
    "matching": (TOWNS, 20),
    "assignment": (TOWNS, 24),
    "transport": (TOWNS.with_name("shipping.csv"), 425),
}


@pytest.mark.parametrize("command", EXAMPLES)
def test_each_command_verifies_saves_and_draws(command, tmp_path):
    path, cost = EXAMPLES[command]
    answer = solved(command, path, "--verify", "--output", tmp_path / "out.csv", "--plot", tmp_path / "out.png")
    assert (answer["cost"], answer["verified"]) == (cost, True)
    assert [list(edge) for edge in edmonds.read(tmp_path / "out.csv").edges] == answer["edges"]
    assert (tmp_path / "out.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize("arguments", [["--help"], *([name, str(path)] for name, (path, _) in EXAMPLES.items())])
def test_a_small_run_imports_nothing_heavy(arguments):
    command = [sys.executable, "-X", "importtime", "-m", "edmonds", *arguments]
    imports = subprocess.run(
        command, capture_output=True, text=True, check=True, env=os.environ | {"EDMONDS_TIER": ""}
    ).stderr
    assert not re.search(r"\| +(numba|llvmlite|scipy|pandas|matplotlib|networkx)\n", imports)


def test_labels_stay_text_in_spreadsheets_and_pictures(tmp_path):
    (tmp_path / "in.csv").write_text("from,to,cost\n=1+1,$x^{$,-5\n=1+1,@a<b,2\n")
    solved("arborescence", tmp_path / "in.csv", "--output", tmp_path / "out.csv", "--plot", tmp_path / "out.svg")
    assert (tmp_path / "out.csv").read_text().splitlines()[1:] == ["'=1+1,$x^{$,-5", "'=1+1,'@a<b,2"]
    texts = {element.text for element in ElementTree.parse(tmp_path / "out.svg").iter()}
    assert {"=1+1", "$x^{$", "@a<b"} <= texts


def test_a_failed_write_leaves_the_old_file_and_no_draft(tmp_path, monkeypatch):
    def full_disk(_):
        raise OSError(28, "No space left on device")

    (tmp_path / "out.csv").write_text("old")
    monkeypatch.setattr(os, "fsync", full_disk)
    outcome = run("arborescence", TOWNS, "--output", tmp_path / "out.csv")
    assert outcome.status == 2 and "out.csv: No space" in outcome.err
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


def test_the_input_is_never_overwritten(tmp_path):
    (tmp_path / "in.csv").write_text("a,b,1\n")
    assert "would be overwritten" in run("arborescence", tmp_path / "in.csv", "--output", tmp_path / "in.csv").err
