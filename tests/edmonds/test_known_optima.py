"""The command gives every optimum listed beside the public instances."""

import csv
from pathlib import Path

import pytest
from command import run, solved

LISTING = Path(__file__).parents[3] / "shared" / "data" / "expected.csv"
ROWS = list(csv.DictReader(LISTING.read_text().splitlines())) if LISTING.exists() else [None]
COMMANDS = {
    "minimum arborescence": "arborescence",
    "maximum arborescence": "arborescence --maximize",
    "bottleneck arborescence": "arborescence --algebra max",
    "5-largest arborescence": "arborescence --algebra k-largest:5",
    "maximum branching": "branching",
    "assignment without the diagonal": "assignment",
    "minimum assignment": "assignment",
    "bottleneck assignment": "assignment --algebra max",
    "maximum matching": "matching",
    "minimum perfect matching": "matching --minimize --cardinality perfect",
    "bottleneck perfect matching": "matching --minimize --cardinality perfect --algebra max",
    "minimum subgraph with every degree 2": "matching --minimize --degree 2",
    "minimum subgraph with every degree 3": "matching --minimize --degree 3",
    "nodes unreachable from root": "arborescence",
}
ROWS = [row for row in ROWS if not row or row["problem"].split(" (")[0] in COMMANDS]


@pytest.mark.parametrize("row", ROWS, ids=lambda row: row and f"{row['file']}: {row['problem']}")
def test_the_known_optimum(data, tier, row, monkeypatch):
    monkeypatch.chdir((data / row["file"]).parent)
    problem, _, part = row["problem"].partition(" (")
    arguments = [*COMMANDS[problem].split(), data / row["file"]]
    arguments += ["--root", row["root"]] * bool(row["root"]) + ["--reachable"] * bool(part)
    if "unreachable" in problem or row["optimum"] == "none":
        outcome = run(*arguments)
        assert outcome.status == 1
        assert row["optimum"] == "none" or f"infeasible: {row['optimum']} node" in outcome.err
        return
    answer = solved(*arguments)
    costs = answer["cost"] if isinstance(answer["cost"], list) else [answer["cost"]]
    assert costs == pytest.approx([float(x) for x in row["optimum"].split()], rel=1e-12)
    assert answer["compiled"] == (tier == "compiled")
