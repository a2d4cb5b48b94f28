from pathlib import Path

import pytest
from command import run, solved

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
    assert (outcome.status, outcome.out, outcome.err.count("\n")) == (status, "", 1)
    assert cause in outcome.err
