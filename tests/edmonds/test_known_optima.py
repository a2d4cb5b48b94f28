"""The command gives every optimum listed beside the public instances."""

import csv
from pathlib import Path

import numpy as np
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
    "minimum transport": "transport",
    "minimum transport with cell cost c*x + x*x": "transport --quadratic 1",
    "minimum transport with plants.csv as upper limits and markets.csv as demand": (
        "transport --supply plants.csv --supply-at-most --demand markets.csv"
    ),
    "minimum transport to data32_1002.csv with squared pixel distance": "transport --demand data32_1002.csv --supply",
    "nodes unreachable from root": "arborescence",
}


@pytest.mark.parametrize("row", ROWS, ids=lambda row: row and f"{row['file']}: {row['problem']}")
def test_the_known_optimum(data, tier, row, monkeypatch, tmp_path):
    monkeypatch.chdir((data / row["file"]).parent)
    problem, _, part = row["problem"].partition(" (")
    arguments = [*COMMANDS[problem].split(), data / row["file"]]
    arguments += ["--root", row["root"]] * bool(row["root"]) + ["--reachable"] * bool(part)
    if "pixel" in problem:
        pixels = np.indices((32, 32)).reshape(2, -1)
        np.savetxt(tmp_path / "costs.txt", ((pixels[:, :, None] - pixels[:, None, :]) ** 2).sum(axis=0), "%d")
        arguments.append(tmp_path / "costs.txt")
    if "unreachable" in problem or row["optimum"] == "none":
        outcome = run(*arguments)
        assert outcome.status == 1
        assert row["optimum"] == "none" or f"infeasible: {row['optimum']} node" in outcome.err
        return
    answer = solved(*arguments)
    costs = answer["cost"] if isinstance(answer["cost"], list) else [answer["cost"]]
    assert costs == pytest.approx([float(x) for x in row["optimum"].split()], rel=1e-12)
    assert answer["compiled"] == (tier == "compiled")
