"""Mistakes in naming edges."""

import numpy as np
import pytest

from arborescence import minimum_arborescence
from costgraph import Infeasible
from matching import assignment, maximum_matching
from transport import solve_transport

PATH = [("a", "b", 2), ("b", "c", 5), ("c", "d", 2)]


@pytest.fixture(autouse=True)
def interpreted(monkeypatch):
    monkeypatch.setenv("EDMONDS_TIER", "interpreted")


@pytest.mark.parametrize("rule", ["required", "forbidden"])
def test_a_matching_takes_a_list_of_edges_or_none(rule):
    for mask in [False, True, False], np.array([False, True, False]):
        with pytest.raises(TypeError, match="flatnonzero"):
            maximum_matching(PATH, **{rule: mask})
    with pytest.raises(TypeError, match=rf"{rule} must be a list of edges, such as \[1\]"):
        maximum_matching(PATH, **{rule: 1})
    assert maximum_matching(PATH, **{rule: None}).cost == 5


def test_a_range_is_of_one_edge_which_is_no_boolean():
    tree, plan = minimum_arborescence(PATH, "a"), solve_transport([1], [1], [[1]])
    for result in maximum_matching(PATH), assignment([[1]]), tree, plan:
        with pytest.raises(TypeError, match="not as False"):
            result.cost_range(False)
        with pytest.raises(TypeError, match=r"cost_range\(\('a', 'b'\)\)"):
            result.cost_range("a", "b")
        assert result.cost_range(edge=0) == result.cost_range(0)


def test_assignments_and_trees_warn_of_booleans():
    with pytest.warns(UserWarning, match="edge ids 0 and 1") as seen:
        assert assignment([[1, 5], [5, 1]], forbidden=[False]).cost == 10
        assert minimum_arborescence([(0, 1, 1), (0, 1, 4)], 0, required=[True]).cost == 4
    assert [warning.filename for warning in seen] == [__file__] * 2


def test_the_reason_for_no_perfect_matching_names_the_rules():
    with pytest.raises(Infeasible, match=r"odd size, once .* the required ones \(1\)"):
        maximum_matching(PATH, required=[1], cardinality="perfect")
    with pytest.raises(Infeasible, match=r"odd size, once the forbidden edges \(0\)"):
        maximum_matching(PATH, forbidden=[0], cardinality="perfect")
