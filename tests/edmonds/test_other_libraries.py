import json
import os
import subprocess
import sys
from pathlib import Path

import networkx as nx
import numpy as np
import pytest
from scipy.optimize.tests import test_linear_assignment as scipys_tests

import edmonds
from arborescence import minimum_arborescence
from edmonds._networkx_info import FUNCTIONS
from matching import assignment, degree_constrained_subgraph
from transport import solve_transport

NETWORKX_TESTS = ["tree.tests.test_branchings", "tests.test_matching", "bipartite.tests.test_matching"]
NETWORKX_TESTS += ["flow.tests.test_mincost", "flow.tests.test_networksimplex", "flow.tests.test_maxflow"]
EQUALLY_GOOD = [
    "test_arborescence_iterator_max",
    "test_arborescence_iterator_min",
    "test_branchings_with_default_weights",
    "test_digraph1",
    "test_edmonds2_maxbranch",
    "test_mixed_nodetypes",
    "test_mst",
    "test_partition_spanning_arborescence",
]


def run_foreign_tests(folder, plugin, modules, **variables):
    paths = [str(Path(__file__).parents[1] / "support"), ".", *filter(None, [os.environ.get("PYTHONPATH")])]
    environment = os.environ | variables | {"PYTHONPATH": os.pathsep.join(paths)}
    command = [
        sys.executable,
        "-m",
        "pytest",
        "-q",
        "-c",
        os.devnull,
        "--rootdir",
        ".",
        "-p",
        plugin,
        "--pyargs",
        *modules,
    ]
    done = subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout[-3000:] + done.stderr


def test_networkx_own_tests_pass_on_the_backend(tmp_path):
    run_foreign_tests(
        tmp_path,
        "networkx_plugin",
        [f"networkx.algorithms.{name}" for name in NETWORKX_TESTS],
        NETWORKX_TEST_BACKEND="edmonds",
        NETWORKX_FALLBACK_TO_NX="True",
        EQUALLY_GOOD=" ".join(EQUALLY_GOOD),
    )
    report = json.loads((tmp_path / "report.json").read_text())
    assert set(report["calls"]) == set(FUNCTIONS) and sum(report["calls"].values()) > 1000
    assert report["differing"] == EQUALLY_GOOD


@pytest.mark.filterwarnings("error")
def test_the_backend_leaves_the_graph_alone_and_sees_its_edits():
    graph = nx.DiGraph([(0, 1, {"weight": 1e-20}), (1, 2, {"weight": 1e-20}), (0, 2, {"weight": 3e-20})])
    assert nx.minimum_spanning_arborescence(graph, backend="edmonds").size("weight") == 2e-20
    graph[0][2]["weight"] = 0
    assert nx.minimum_spanning_arborescence(graph, backend="edmonds").size("weight") == 1e-20


def test_importing_networkx_loads_no_solver():
    code = (
        "import sys, networkx; print(sorted(m for m in sys.modules if m.startswith(('edmonds', 'algebra', 'numba'))))"
    )
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout
    assert loaded.strip() == "['edmonds', 'edmonds._networkx_info']"


def test_scipys_own_tests_pass_on_the_drop_in(tier, tmp_path):
    (tmp_path / "drop_in.py").write_text(
        "import edmonds, scipy.optimize\n"
        "calls = []\n"
        "ours = edmonds.linear_sum_assignment\n"
        "scipy.optimize.linear_sum_assignment = lambda *a, **k: calls.append(1) or ours(*a, **k)\n"
        "def pytest_sessionfinish(): open('calls', 'w').write(str(len(calls)))\n"
    )
    run_foreign_tests(tmp_path, "drop_in", [scipys_tests.__name__])
    assert int((tmp_path / "calls").read_text()) > 100


def test_networkx_attributes_and_keys_survive():
    graph = nx.MultiDiGraph([("a", "b", "road", {"weight": 4}), ("a", "b", "rail", {"weight": 2, "gauge": 1435})])
    graph.nodes["a"]["colour"] = "red"
    result = minimum_arborescence(graph)
    tree = edmonds.to_networkx(result)
    assert list(tree.edges(keys=True, data=True)) == [("a", "b", "rail", {"weight": 2, "gauge": 1435})]
    assert dict(tree.nodes(data=True)) == {"a": {"colour": "red"}, "b": {}}
    assert edmonds.to_pandas(result).to_dict("index") == {1: {"source": "a", "target": "b", "cost": 2, "key": "rail"}}


def test_bipartite_results_keep_their_sides_zeros_and_amounts():
    pairs = assignment([[0, 5], [5, 1]])
    assert list(edmonds.to_networkx(pairs).edges) == [(("row", 0), ("column", 0)), (("row", 1), ("column", 1))]
    assert edmonds.to_scipy(pairs).data.tolist() == [0, 1]
    plan = solve_transport({"a": 3}, {"x": 1, "y": 2}, [[7, 8]])
    assert np.array_equal(edmonds.to_scipy(plan).toarray(), plan.flow)
    assert edmonds.to_networkx(plan)["a"]["y"] == {"flow": 2}
    twice = degree_constrained_subgraph([(0, 1, 3)], 2, capacities=None)
    assert edmonds.to_networkx(twice)[0][1] == {"weight": 3, "uses": 2}


def test_a_missing_extra_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "pandas", None)
    with pytest.raises(ImportError, match=r"\[pandas\] extra"):
        edmonds.to_pandas(assignment([[1]]))
