"""Results of today's solvers, pickled and copied."""

import copy
import numbers
import pickle
import runpy
import zipfile
from pathlib import Path

import numpy as np
import pytest
from attrs import evolve
from observing import seen

from arborescence import maximum_branching, minimum_arborescence
from costgraph import VerificationError
from matching import assignment, degree_constrained_subgraph, maximum_matching
from transport import solve_transport

HERE = Path(__file__).parent
SINCE = runpy.run_path(str(HERE / "cases.py"))["SINCE"]
GROUPS = [group for added in SINCE.values() for group in added["interpreted"]]
LATEST = HERE / list(SINCE)[-1] / "pickles.zip"
MATRIX = np.array([[0.0, 9, 6], [9, 0, 2], [6, 2, 0]])
SOLVERS = [
    lambda x: minimum_arborescence(x, 0),
    maximum_branching,
    assignment,
    maximum_matching,
    lambda x: degree_constrained_subgraph(x, 2),
    lambda x: solve_transport([1, 2, 3], [3, 2, 1], x),
]


@pytest.fixture(autouse=True)
def interpreted(monkeypatch):
    monkeypatch.setenv("EDMONDS_TIER", "interpreted")


def assert_costs_the_same(value, released, name):
    if isinstance(released, tuple):
        for pair in zip(value, released, strict=True):
            assert_costs_the_same(*pair, name)
    elif isinstance(released, float):  # the widest rounding is that of float32 amounts
        assert value == pytest.approx(released, rel=1e-6 if "float32" in name else 1e-12, abs=0), name
    elif hasattr(released, "cost") and name.startswith("ranked limited"):  # a pair that costs the limit is a tie
        assert_costs_the_same(*(x.cost - x._request["limit"] * len(x.edge_ids) for x in (value, released)), name)
    elif hasattr(released, "cost"):
        assert_costs_the_same(value.cost, released.cost, name)
    elif isinstance(released, numbers.Number):
        assert value == released, name


@pytest.fixture(scope="module")
def released():
    with zipfile.ZipFile(LATEST) as archive:
        pickles = {name: archive.read(name) for name in archive.namelist()}
    return lambda name: pickle.loads(pickles[f"{name}.4"])


@pytest.mark.parametrize("group", [added["compiled"][0] for added in SINCE.values()], ids=list(SINCE))
def test_compiled_solvers_cost_as_released(group, released, monkeypatch):
    monkeypatch.setenv("EDMONDS_TIER", "compiled")
    for name, value in group():
        assert_costs_the_same(value, released(name), name)
        if hasattr(value, "verify"):
            assert value.compiled, name
            value.verify()


@pytest.mark.parametrize("group", GROUPS, ids=lambda group: group.__name__)
def test_every_kind_of_result_costs_as_released_and_survives_a_pickle_and_a_copy(group, released, monkeypatch):
    monkeypatch.chdir(HERE)
    for name, value in group():
        assert_costs_the_same(value, released(name), name)
        lost = {"verify": "no proof", "row_prices": "None", "column_prices": "None"}
        expected = seen(value) | lost if name == "plan lambda" else seen(value)
        assert seen(pickle.loads(pickle.dumps(value))) == seen(copy.deepcopy(value)) == expected, name


@pytest.mark.parametrize("solve", SOLVERS)
def test_a_loaded_result_keeps_its_edges_if_the_matrix_was_reused(solve):
    matrix = MATRIX.copy()
    result = solve(matrix)
    matrix[:] = np.nan
    loaded = pickle.loads(pickle.dumps(result))
    assert loaded == result and loaded.edges == solve(MATRIX).edges


@pytest.mark.parametrize("solve", SOLVERS)
def test_a_wrong_answer_is_stored_as_it_is_and_still_fails(solve):
    result = solve(MATRIX)
    with pytest.raises(VerificationError):
        pickle.loads(pickle.dumps(evolve(result, cost=result.cost + 1))).verify()


def test_a_loaded_tree_is_still_held_to_its_constraints():
    loaded = pickle.loads(pickle.dumps(minimum_arborescence(MATRIX, 0, forbidden=[(0, 2)])))
    free = minimum_arborescence(MATRIX, 0)
    with pytest.raises(VerificationError, match="may not be used"):
        evolve(loaded, edge_ids=free.edge_ids, cost=free.cost).verify(free.certificate)


def test_a_later_format_is_refused(monkeypatch):
    with monkeypatch.context() as later:
        later.setattr("_edmonds_pickles.VERSION", 99)
        data = pickle.dumps(assignment(MATRIX))
    with pytest.raises(ValueError, match="stored in format 99.*upgrade edmonds"):
        pickle.loads(data)
