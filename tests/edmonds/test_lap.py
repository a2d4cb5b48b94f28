"""`lapjv` against lap's, and the command's --limit."""

import numpy as np
import pytest
from command import run, solved

from edmonds import lapjv


@pytest.mark.parametrize("limit", [np.inf, 0.3, 0.02, -1.0])
@pytest.mark.parametrize("dtype", ["f8", "f4"])
def test_it_answers_as_lap_does(limit, dtype, tier):
    lap, random = pytest.importorskip("lap"), np.random.default_rng(0)
    for height, width in [(1, 1), (12, 12), *random.integers(1, 25, (25, 2))]:
        cost = random.uniform(-0.1, 1, (height, width)).astype(dtype)
        ours, theirs = (solve(cost, height != width, limit) for solve in (lapjv, lap.lapjv))
        assert ours[0] == pytest.approx(theirs[0])
        for mine, expected in zip(ours[1:], theirs[1:], strict=True):
            np.testing.assert_array_equal(mine, expected, strict=True)


@pytest.mark.parametrize("shape", [(0, 0), (0, 3), (2, 0)])
@pytest.mark.parametrize("limit", [np.inf, 1])
def test_an_empty_frame(shape, limit):
    cost, columns, rows = lapjv(np.empty(shape), True, limit)
    assert (cost, columns.tolist(), rows.tolist()) == (0.0, [-1] * shape[0], [-1] * shape[1])


def test_an_infinite_cost_forbids_its_pair():
    columns, rows = lapjv([[np.inf, 2], [np.inf, 1]], return_cost=False)
    assert columns.tolist() == rows.tolist() == [-1, 1]


def test_the_total_is_infinite_where_laps_is():
    lap, random, failures = pytest.importorskip("lap"), np.random.default_rng(0), 0
    for cost in ([[1, np.inf], [2, np.inf]], [[np.inf]], [[1, np.inf, np.inf], [2, np.inf, np.inf]], [[1, np.inf]]):
        for limit in (np.inf, 5):
            matrix = np.array(cost) + random.random()
            assert lapjv(matrix, True, limit)[0] == lap.lapjv(matrix, True, limit)[0]
            failures += lapjv(matrix, True, limit)[0] == np.inf
    assert failures == 3


@pytest.mark.parametrize(
    ("cost", "total", "columns"),
    [([[0.5, 1], [1, 0.2]], 0.7, [0, 1]), ([[1, 0.5, 1]], 0.5, [1]), ([[0.5, 0.5], [0.5, 1]], 1, [1, 0])],
)
def test_a_pair_that_costs_just_the_limit_is_made(cost, total, columns):
    answer = lapjv(cost, True, 0.5)
    assert (answer[0], answer[1].tolist()) == (total, columns)
    assert answer[2][columns].tolist() == list(range(len(columns)))


@pytest.mark.parametrize(
    ("cost", "limit", "cause"),
    [([1, 2], 1, "2-dimensional"), ([[1, 2]], 1, "extend_cost"), ([[np.nan]], 1, "(?i)nan"), ([[1]], np.nan, "limit")],
)
def test_bad_input(cost, limit, cause):
    with pytest.raises(ValueError, match=cause):
        lapjv(cost, cost_limit=limit)


@pytest.mark.parametrize("cents", ["", ".25"])
def test_the_command_makes_only_the_pairs_that_beat_the_limit(tmp_path, cents):
    table = tmp_path / "costs.csv"
    table.write_text(f",x,y\na,1,4{cents}\nb,4{cents},9\n")
    for limit in ("5", "5.5"):
        answer = solved("assignment", table, "--limit", limit, "--verify")
        assert (answer["edges"], answer["unmatched_rows"], answer["verified"]) == ([["a", "x", 1]], ["b"], True)
    assert solved("assignment", table, "--limit", "5", "--maximize")["edges"] == [["b", "y", 9]]
    assert solved("assignment", table, "--limit", "-1")["edges"] == []
    for flag in ("--partial", "--capacity"):
        outcome = run("assignment", table, "--limit", "5", flag)
        assert outcome.status == 2 and f"cannot be combined with {flag}" in outcome.err
