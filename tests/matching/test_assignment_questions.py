"""Each answer about an assignment is compared with brute force."""

import itertools
import pickle
import random
from collections import Counter
from datetime import timedelta

import numpy as np
import pytest

from algebra import KLargest, Lexicographic, Reversed, Sum, Transformed
from costgraph import Between, Infeasible, Points
from costgraph._sensitivity import edges, residual
from matching import assignment, ranked_assignments

FAR, COUNT = 1000, 300


@pytest.fixture(autouse=True)
def interpreted(monkeypatch):
    monkeypatch.setenv("EDMONDS_TIER", "interpreted")


def cases():
    for rng in map(random.Random, range(COUNT)):
        height, width = rng.randint(1, 3), rng.randint(1, 3)
        costs = {cell: rng.randint(0, 3) for cell in np.ndindex(height, width) if rng.random() < 0.85}
        options = rng.choice([{}, {"partial": True}, {"limit": 2}, {"size": rng.randint(1, 2)}])
        options["maximize"] = rng.random() < 0.4
        if "limit" not in options and rng.random() < 0.3:
            options["capacity"] = [Between(rng.choice([0, 0, 1]), rng.randint(1, 2)) for _ in range(width)]
        if (rule := rng.choice(["required", "forbidden", "within", None])) and costs:
            options[rule] = rng.randint(1, 2) if rule == "within" else [rng.choice(list(costs))]
        matrix = np.ma.masked_all((height, width), int)
        for cell, cost in costs.items():
            matrix[cell] = cost
        try:
            yield (height, width), costs, options, assignment(matrix, **options)
        except Infeasible:
            continue


def optima(shape, costs, options):
    way, scores = -1 if options["maximize"] else 1, {}
    places = options.get("capacity", [Between(0, 1)] * shape[1])
    size = options.get("size", min(shape[0], sum(x.high for x in places)))
    allowed = {x for x in costs if way * costs[x] <= way * options.get("within", costs[x])}
    allowed -= set(options.get("forbidden", ()))
    for columns in itertools.product(range(-1, shape[1]), repeat=shape[0]):
        pairs, taken = frozenset((row, to) for row, to in enumerate(columns) if to >= 0), Counter(columns)
        is_kept = all(x.low <= taken[to] <= x.high for to, x in enumerate(places))
        is_sized = len(pairs) == size or "partial" in options or "limit" in options
        if is_kept and is_sized and set(options.get("required", ())) <= pairs <= allowed:
            total = way * sum(costs[x] - options.get("limit", 0) for x in pairs)
            scores[pairs] = -len(pairs) * ("partial" in options), total
    best = min(scores.values(), default=None)
    return [pairs for pairs, score in scores.items() if score == best]


def test_ranges_and_uniqueness_agree_with_brute_force():
    for shape, costs, options, result in cases():
        pairs = frozenset(edge[:2] for edge in result.edges)
        assert result.is_unique() == (optima(shape, costs, options) == [pairs]), (costs, options)
        for cell in costs:
            for end, way in zip(result.cost_range(cell), (-1, 1)):
                tries = [(way * FAR, True)] if end is None else [(end + way / 2, False), (end - way / 2, True)]
                if end is not None and (end != options.get("within") or cell in pairs):
                    tries.append((end, True))
                for cost, stays in tries:
                    assert (pairs in optima(shape, costs | {cell: cost}, options)) == stays, (costs, options, cell)


def test_prices_add_up_to_the_pairs_that_are_made_and_no_pair_beats_them():
    for _, costs, options, result in cases():
        if not {"required", "forbidden", "within"} & set(options):
            rows, columns, way = result.row_prices, result.column_prices, -1 if options["maximize"] else 1
            assert all(rows[row] + columns[to] == cost for row, to, cost in result.edges), (costs, options)
            assert all(way * (cost - rows[row] - columns[to]) >= 0 for (row, to), cost in costs.items())


class Pairs:
    identity = (0, 0)

    def combine(self, a, b):
        return a[0] + b[0], a[1] + b[1]

    def subtract(self, a, b):
        return a[0] - b[0], a[1] - b[1]

    def less(self, a, b):
        return a < b


@pytest.mark.parametrize(
    ("algebra", "form"),
    [
        (Sum(), lambda x: x / 10),
        (Sum(), lambda x: x * 10**20),
        (Sum(), lambda x: timedelta(hours=x)),
        (Reversed(Reversed(Sum())), int),
        (Pairs(), lambda x: (0, x)),
        (Lexicographic(Sum(), Sum()), lambda x: (timedelta(hours=x), x / 4)),
    ],
)
def test_other_groups_give_the_answers_of_the_integers(algebra, form):
    for shape, costs, options, result in itertools.islice(cases(), COUNT // 8):
        if len(costs) < shape[0] * shape[1]:
            continue
        matrix = [[form(costs[row, to]) for to in range(shape[1])] for row in range(shape[0])]
        options |= {name: form(options[name]) for name in ("limit", "within") if name in options}
        other = pickle.loads(pickle.dumps(assignment(matrix, algebra=algebra, **options)))
        assert other.is_unique() == result.is_unique()
        for cell in costs if other.edge_ids.tolist() == result.edge_ids.tolist() else ():
            wanted = tuple(None if end is None else form(end) for end in result.cost_range(cell))
            assert other.cost_range(cell) == (pytest.approx(wanted) if type(form(1)) is float else wanted)


@pytest.mark.parametrize("top", [4, 1000, 1.0])
def test_a_search_on_the_near_arcs_first_changes_no_answer(top, monkeypatch):
    costs, found = np.random.default_rng(3).random((14, 16)) * top, []
    for near in 2, 1000:
        monkeypatch.setattr(residual, "_NEAR", near)
        result = assignment(costs.astype(type(top)), maximize=top == 1000)
        found.append(
            [result.is_unique(), *(x for edge in [*result.edge_ids, *range(20)] for x in result.cost_range(edge))]
        )
        assert (result._questions.residual._radius is None) == (near == 1000)
    assert found[0] == pytest.approx(found[1])


def test_the_tiers_agree(monkeypatch):
    costs, found = np.random.default_rng(0).integers(0, 30, (20, 25)), []
    result = assignment(costs)
    for tier in "interpreted", "compiled":
        monkeypatch.setenv("EDMONDS_TIER", tier)
        found.append(list(map(pickle.loads(pickle.dumps(result)).cost_range, range(60))))
    assert found[0] == found[1]


def test_many_points_have_prices_but_no_ranges(monkeypatch):
    x, y = np.random.default_rng(1).random((2, 3000))
    monkeypatch.setattr(edges, "MOST_PAIRS", 2**18)
    result = assignment(Points(x[:520, None], y[:520, None]))
    rows, columns = (np.array([*prices.values()]) for prices in (result.row_prices, result.column_prices))
    assert rows.sum() + columns.sum() == pytest.approx(result.cost)
    assert (abs(x[:520, None] - y[:520]) - rows[:, None] - columns).min() > -1e-9
    with pytest.raises(ValueError, match="looks at every pair"):
        result.is_unique()


def test_under_a_lift_a_range_ends_at_the_cost_whose_image_ties():
    norm = Transformed(lambda x: x * x, np.sqrt)
    result = assignment([[1, 3], [4, 0]], algebra=norm)
    assert (result.cost_range((0, 0)), result.cost_range((0, 1))) == ((None, 5), (None, None))
    assert assignment([[1, 3], [4, 0]], algebra=norm, maximize=True).cost_range((0, 0)) == (None, 5)
    with pytest.raises(TypeError, match="cannot subtract"):
        _ = result.row_prices


def test_a_ranked_result_answers_for_its_own_family():
    first, second = ranked_assignments([[1, 5], [3, 4]])
    assert (first.cost_range(0), second.cost_range(1), second.is_unique()) == ((None, 4), (None, None), True)


def test_an_algebra_that_cannot_subtract_is_refused():
    with pytest.raises(TypeError, match="cannot subtract"):
        assignment([[1]], algebra=KLargest()).cost_range(0)


@pytest.mark.parametrize("tied", ["everywhere", "once", "nowhere"])
def test_a_sample_finds_a_common_tie_and_hides_no_rare_one(tied, monkeypatch):
    sizes, has_cycle = [], residual.has_cycle
    monkeypatch.setattr(residual, "has_cycle", lambda *arcs: sizes.append(len(arcs[1])) or has_cycle(*arcs))
    monkeypatch.setattr(residual, "_SHARE", 4)
    costs = (1 - np.eye(40, dtype=int)) * (tied != "everywhere")
    costs[[7, 30], [30, 7]] = tied == "nowhere"
    best = assignment(costs)
    assert best.is_unique() == (tied == "nowhere")
    assert max(sizes) < costs.size / 4
    sizes.clear()
    assert best.is_unique() == (tied == "nowhere")
    assert not sizes
