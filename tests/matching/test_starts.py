"""`start=` of an assignment."""

import functools
import math
import pickle
import weakref
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest
from algebras import in_tier
from scipy.optimize import linear_sum_assignment
from scipy.sparse import coo_array
from scipy.spatial.distance import cdist
from spying import spy

from algebra import Max
from arborescence import minimum_arborescence
from costgraph import Bipartite, Infeasible, Points
from matching import assignment, minimum_matching
from matching._paths.dense import Dense
from matching._paths.search import Search
from transport import solve_transport


@pytest.fixture(autouse=True)
def small_and_interpreted(monkeypatch):
    monkeypatch.setattr("matching._assign.starts.WORTH_STARTING", 0)
    with in_tier("interpreted"):
        yield


@pytest.fixture(params=["dense", "paths"])
def engine(request, monkeypatch):
    if request.param == "paths":
        monkeypatch.setattr("matching._paths.small.CELLS", 0)
        monkeypatch.setattr("matching._paths.matrices._defeats_candidates", lambda *_: False)
        monkeypatch.setattr("matching._paths.engine.SPARE_EDGES", 4)
        monkeypatch.setattr("matching._paths.restart._LISTED", 2)
    return request.param


@pytest.fixture
def restarts(monkeypatch):
    """A function that counts the starts that either engine has taken."""
    spies = [spy(monkeypatch, f"matching._paths.{name}.restart") for name in ("matrices", "engine")]
    return lambda: sum(x is not None for found in spies for x in found)


def outcome(costs, **options):
    try:
        result = assignment(costs, **options)
    except Infeasible as reason:
        return str(reason), reason.nodes
    result.verify()
    gain = result.cost - options.get("limit", 0) * len(result.edges)
    return pytest.approx(gain, rel=1e-12, abs=1e-12), type(result.cost), result.certificate.rows.dtype.kind


def drawn(rng, values, unit, hidden, worst, shape):
    costs = rng.integers(-1, values, shape) * unit
    return np.where(rng.random(shape) < hidden, worst, costs) if hidden else costs


def changed(rng, draw, shape, resizes):
    """Two matrices with their labels. The second has a new row, column and cell, in another order."""
    before = draw((shape[0] + 2, shape[1] + 2))
    after = before.copy()
    for place in (rng.integers(shape[0]), (slice(None), rng.integers(shape[1])), tuple(rng.integers(shape))):
        after[place] = draw(after[place].shape) if rng.random() < 0.7 else after[place]
    rows, columns = (
        rng.permutation(x + 2)[: x + rng.integers(-1, 2)] if resizes else rng.permutation(x) for x in shape
    )
    return (before[: shape[0], : shape[1]], *map(np.arange, shape)), (after[np.ix_(rows, columns)], rows, columns)


def labelled(matrix, rows, columns, is_list):
    if is_list:
        tails, heads = np.nonzero(np.isfinite(matrix))
        return Bipartite.from_edges(zip(rows[tails].tolist(), columns[heads].tolist(), matrix[tails, heads].tolist()))
    return Bipartite.from_matrix(matrix, rows=rows.tolist(), columns=columns.tolist())


@pytest.mark.parametrize("rule", ["plain", "limit", "partial", "within", "forbidden"])
def test_a_start_changes_no_optimum_type_or_error(rule, engine, restarts):
    for seed in range(SEEDS := 40):
        rng, maximize = np.random.default_rng(seed), seed % 3 == 0
        unit, values = rng.choice(np.array([1, 0.1, 1.0], object)), rng.choice([3, 10, 1000])
        hidden = rng.choice([0, 0, 0.5, 0.8])
        draw = functools.partial(drawn, rng, values, unit, hidden, -math.inf if maximize else math.inf)
        is_square = seed % 2 == 0
        before, after = changed(rng, draw, (16, 16) if is_square else rng.integers(14, 18, 2), not is_square)
        graph, bound = labelled(*after, is_list := seed % 5 == 0), int(values // 2) * unit
        options = {"limit": {"limit": bound}, "partial": {"partial": True}, "within": {"within": bound}}.get(rule, {})
        options |= {"maximize": maximize, "forbidden": [1, 5] if rule == "forbidden" and not hidden else ()}
        try:
            start = assignment(labelled(*before, is_list), **options)
        except Infeasible:
            start = assignment(labelled(*before, is_list), maximize=maximize, limit=bound)
        found = outcome(graph, start=start, **options)
        assert found == outcome(graph, **options)
        if rule == "plain" and not hidden:
            assert after[0][linear_sum_assignment(after[0], maximize)].sum() == found[0]
    assert restarts() >= SEEDS // (3 if engine == "paths" else 10)


@pytest.mark.parametrize("shape", [(40, 40), (36, 40), (40, 36)])
@pytest.mark.parametrize("maximize", [False, True])
@pytest.mark.parametrize("kind", ["ties", "rounded"])
def test_an_unchanged_problem_needs_no_path(kind, maximize, shape, engine, monkeypatch):
    rng, shape = np.random.default_rng(0), shape if engine == "paths" else (min(shape),) * 2
    costs = rng.integers(4, size=shape) if kind == "ties" else cdist(*(rng.random((x, 2)) for x in shape))
    start = assignment(costs, maximize=maximize)
    monkeypatch.delattr(Search, "relieve")
    monkeypatch.delattr(Dense, "cheapest")
    assert assignment(costs, maximize=maximize, start=start) == start


def test_a_changed_column_draws_no_row_away(engine, monkeypatch):
    costs = np.random.default_rng(0).integers(1000, size=(40, 40))
    start = assignment(costs)
    costs[:, 7] -= 5000
    monkeypatch.delattr(Search, "relieve")
    monkeypatch.delattr(Dense, "search")
    assert assignment(costs, start=start).cost == start.cost - 5000


def test_a_useless_start_is_ignored(engine, restarts):
    rng = np.random.default_rng(0)
    costs, other = rng.integers(1, 1000, size=(2, 30, 30))
    starts = [assignment(x) for x in (other, -costs, costs[::-1], costs[:3, :5], np.empty((0, 0)), other * 10**15)]
    starts += [
        assignment(costs, maximize=True),
        assignment(costs, algebra=Max()),
        assignment(other.astype(object) * 10**400),
    ]
    starts += [
        minimum_matching(costs + costs.T, cardinality="perfect"),
        minimum_arborescence(costs),
        solve_transport([2] * 30, [2] * 30, other),
    ]
    best = assignment(costs)
    assert all(assignment(costs, start=start) == best for start in starts) and not restarts()


def test_a_start_serves_after_pickling_or_from_a_plan_and_is_not_kept(engine, restarts):
    costs = np.random.default_rng(0).integers(1000, size=(20, 20))
    best = assignment(costs)
    starts = [pickle.loads(pickle.dumps(best)), solve_transport([2] * 20, [2] * 20, costs)]
    while starts:
        kept, result = weakref.ref(starts[-1]), assignment(costs, start=starts.pop())
        assert result.cost == best.cost and kept() is None
    assert restarts() == 2


def test_frames_and_sparse_matrices_take_a_start(restarts):
    costs = np.random.default_rng(0).integers(1, 1000, size=(20, 20))
    frame = pd.DataFrame(costs, [f"r{x}" for x in range(20)], [f"c{x}" for x in range(20)])
    for before, after in (frame, frame.iloc[::-1, ::-1]), (coo_array(costs), coo_array(costs)):
        assert assignment(after, start=assignment(before)).cost == assignment(costs).cost
    assert restarts() == 2


@pytest.mark.parametrize("huge", [1e18, 1e300, 2**62, 10**30, Fraction(1, 3)])
def test_a_cost_of_another_size_may_come_and_go(huge, engine):
    costs = np.random.default_rng(0).integers(50, size=(20, 20)).astype(object)
    other = costs.copy()
    other[3] = huge
    for before, after in (costs.tolist(), other.tolist()), (other.tolist(), costs.tolist()):
        assert outcome(after, start=assignment(before)) == outcome(after)


@pytest.mark.parametrize("options", [{}, {"maximize": True}, {"limit": 0.3}, {"within": 0.6}], ids=str)
@pytest.mark.parametrize("counts", [(40, 40), (36, 40), (40, 36)])
def test_points_take_a_start(counts, options, monkeypatch):
    monkeypatch.setattr("costgraph._adapters.MEASURED_IN_FULL", (0, 0))
    ran, rng = spy(monkeypatch, "matching._points._restarted"), np.random.default_rng(0)
    rows, columns = (rng.random((x, 2)) for x in counts)
    start = assignment(Points(rows, columns), **options)
    rows[5] = rng.random(2)
    assert outcome(Points(rows, columns), start=start, **options)[:2] == outcome(cdist(rows, columns), **options)[:2]
    assert ran


def test_tier_and_dtype_leave_the_choice_among_ties(engine, restarts):
    rng = np.random.default_rng(0)
    costs = rng.integers(8, size=(30, 30))
    start = assignment(costs)
    costs[:3] = rng.integers(8, size=(3, 30))
    results = [assignment(costs, start=start), assignment(costs.astype(float), start=start)]
    with in_tier("compiled"):
        results.append(assignment(costs, start=start))
    assert len({x.edge_ids.tobytes() for x in results}) == 1 and results[-1].compiled and restarts() == 3


@pytest.mark.parametrize("start", [[1, 0], np.arange(2), False, "earlier"], ids=repr)
@pytest.mark.parametrize("options", [{}, {"size": 1}, {"algebra": Max()}], ids=str)
def test_what_is_no_result_is_refused(start, options):
    with pytest.raises(TypeError, match="start must be an earlier result"):
        assignment(np.eye(2), start=start, **options)
