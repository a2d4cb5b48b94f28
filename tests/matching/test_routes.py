"""One problem down every route. Equal values give the same edges in any dtype, container and tier."""

import itertools
import math
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest
from algebras import in_tier
from brute import matchings
from spying import spy

from costgraph import Between, Bipartite, Graph, Infeasible
from matching import (
    assign_batch,
    assignment,
    degree_constrained_subgraph,
    maximum_matching,
    minimum_matching,
    ranked_assignments,
)

FORMS = {  # what becomes of a cost of 1, the dtype, and the type of the certificate's values
    "int64": (1, np.int64, int),
    "int32": (1, np.int32, int),
    "float64": (1.0, np.float64, float),
    "float32": (0.25, np.float32, float),
    "objects": (1, object, int),
    "decimals": (Decimal("1.00"), object, Fraction),
    "fractions": (Fraction(1, 3), object, Fraction),
    "beyond doubles": (2**45 + 1, np.int64, int),
    "beyond words": (2**70 + 1, object, int),
    "beyond floats": (10**400, object, int),
    "fine fractions": (Fraction(1, 3**50), object, Fraction),
}


def containers(values, hidden, name, worst):
    """The same matrix, masked and with infinities, and the latter as nested lists too."""
    unit, dtype, _ = FORMS[name]
    matrix = (values.astype(object) * unit).astype(dtype)
    filled = matrix.astype(object if matrix.dtype.kind == "i" and hidden.any() else dtype)
    if hidden.any():
        filled[hidden] = worst
    return np.ma.array(matrix, mask=hidden), filled, filled.tolist()


def outcome(solve, given, name, duals):
    """What must not depend on the form: the edges and the cost in units, or the error."""
    unit, _, dual_type = FORMS[name]
    try:
        result = solve(given, unit)
    except Infeasible as error:
        return "infeasible", str(error)
    result.verify()
    if len(result.edge_ids):
        assert type(result.cost) is type(unit)
        assert {type(x) for x in duals(result.certificate).tolist() if x} <= {dual_type}
    return Fraction(result.cost) / Fraction(unit), result.edge_ids.tolist()


def in_every_form(solve, values, hidden, worst, duals, compiled=("int64", "float64"), names=FORMS):
    found = []
    for name in names:
        for place, given in enumerate(containers(values, hidden, name, worst)):
            for tier in ("interpreted", "compiled")[: 1 + (name in compiled and place < 2)]:
                with in_tier(tier):
                    found.append(outcome(solve, given, name, duals))
                assert found[-1] == found[0], (name, place, tier)
    return found[0]


def tied(seed, shape):
    rng = np.random.default_rng(seed)
    return rng.integers(-1, 3, shape), rng.random(shape) < [0, 0.2, 0.65][seed % 3]


def prices(proof):
    return np.concatenate([proof.rows, proof.columns])


@pytest.mark.parametrize("maximize", [False, True])
@pytest.mark.parametrize("rule", ["whole side", "partial", "limit"])
def test_an_assignment_is_the_same_on_every_route(rule, maximize, monkeypatch):
    names = "_paths.small.solve", "_paths.matrices._screened", "_assign.result.by_paths"
    ran, worst = [spy(monkeypatch, f"matching.{name}") for name in names], -math.inf if maximize else math.inf

    def solve(given, unit):
        options = {"maximize": maximize, "limit": {"partial": worst, "limit": unit}.get(rule)}
        result = assignment(given, **options)
        assert next(ranked_assignments(given, **options)) == result
        if not isinstance(given, Bipartite):
            (columns,) = assign_batch([given], **options)
            assert [(row, x) for row, x in enumerate(columns) if x >= 0] == list(zip(result.rows, result.columns))
        return result

    def worth(found):
        return found if found[0] == "infeasible" else found[0] - len(found[1]) * (rule == "limit")

    for seed, shape in enumerate([(6, 6), (4, 7), (5, 5), (7, 4), (6, 6)]):
        values, hidden = tied(seed, shape)
        dense = in_every_form(solve, values, hidden, worst, prices, ("int64", "beyond doubles")[: 2 - maximize])
        with monkeypatch.context() as patch:
            patch.setattr("matching._paths.small.CELLS", values.size - 1)
            before = len(ran[0])
            paths = in_every_form(solve, values, hidden, worst, prices, () if maximize else ("int64",))
            assert len(ran[0]) == before
        listed = Bipartite.from_arrays(*np.nonzero(~hidden), values[~hidden], shape)
        with in_tier("interpreted"):
            assert worth(dense) == worth(paths) == worth(outcome(solve, listed, "int64", prices))
    assert all(ran)


def test_floats_that_need_exact_numbers_and_a_float_limit_change_no_pair(monkeypatch):
    monkeypatch.setenv("EDMONDS_TIER", "interpreted")
    exact = spy(monkeypatch, "matching._paths.refinement.Refinement.run")
    for seed in range(0, 60, 3):
        values = tied(seed, (6, 7))[0]
        whole, rough = assignment(values, limit=1), assignment(values, limit=1.0)
        assert whole == rough and type(rough.cost) is int and not exact
        rough.verify()
    for seed in range(0, 60, 3):
        values = tied(seed, (6, 7))[0].astype(object)
        values[seed % 6], values[:, 0] = 2**80, 2**81
        floats = assignment(values.astype(float))
        assert floats.edge_ids.tolist() == assignment(values).edge_ids.tolist()
        floats.verify()
    assert len(exact) == 40


@pytest.mark.parametrize("sign", [1, -1])
def test_an_auction_leads_to_the_same_pairs_in_every_dtype(sign, monkeypatch):
    monkeypatch.setattr("matching._paths.small.CELLS", 0)
    auctions, names = spy(monkeypatch, "matching._paths.auction.starting_prices"), ["int64", "float32", "decimals"]
    values, found = sign * np.outer(np.arange(64) // 2, np.arange(64) // 2), set()
    for name in [*names, "beyond words"]:
        with in_tier("interpreted"):
            result = assignment(containers(values, values != values, name, None)[1], maximize=sign < 0)
        result.verify()
        found.add(result.edge_ids.tobytes())
    assert len(found) == 1 and len(auctions) == 4 and all(x is not None for x in auctions)


@pytest.mark.parametrize("limit", [None, 1, math.inf])
def test_a_ranking_has_one_order_in_every_dtype(limit, monkeypatch):
    ran = spy(monkeypatch, "matching._assign.ranking." + ("_afresh" if limit == math.inf else "_ByPrices"))
    values, hidden = tied(1, (3, 4))
    orders = []
    for name, tier in [("int64", "compiled"), *itertools.product(FORMS, ["interpreted"])]:
        given, bound = containers(values, hidden, name, math.inf)[0], FORMS[name][0] if limit == 1 else limit
        with in_tier("interpreted" if limit == math.inf else tier):
            results = list(ranked_assignments(given, limit=bound))
        results[-1].verify()
        orders.append([tuple(x.edge_ids.tolist()) for x in results])
    cells = {e: (e // 4, ~(e % 4), 0) for e in np.flatnonzero(~hidden).tolist()}
    every = [tuple(ids) for ids, _ in matchings(cells) if limit is not None or len(ids) == 3]
    keys = [values.take(ids).sum() - len(ids) * min(limit or 0, 100) if ids else 0 for ids in orders[0]]
    assert sorted(orders[0]) == sorted(every) and keys == sorted(keys)
    assert all(order == orders[0] for order in orders) and len(ran) >= len(orders)


@pytest.mark.parametrize(("limit", "error"), [(math.nan, ValueError), (-math.inf, ValueError), ("1", ValueError)])
def test_a_bad_limit_is_one_error_on_every_route(limit, error):
    matrix, messages = np.ones((2, 2), int), set()
    for solve, given in [
        *itertools.product([assignment, ranked_assignments], [matrix, matrix * Decimal(1), np.ma.masked_all((2, 2))]),
        (assignment, Bipartite.from_edges([(0, 0, 1)])),
        (assign_batch, [matrix]),
    ]:
        with pytest.raises(error, match="the limit is") as caught:
            solve(given, limit=limit)
        messages.add(str(caught.value))
    assert len(messages) == 1


def symmetric(seed, size):
    return (np.triu(x, 1) + np.triu(x, 1).T for x in tied(seed, (size, size)))


@pytest.mark.parametrize("maximize", [False, True])
@pytest.mark.parametrize("cardinality", ["any", "maximum", "perfect"])
def test_a_matching_is_the_same_on_every_route(cardinality, maximize, monkeypatch):
    monkeypatch.setattr("matching._pose.WORTH_PRICING", 4)
    names = "_api.small_matching", "_blossom.engine.solve", "_blossom.pricing.solve_matrix"
    small, alone, priced = (spy(monkeypatch, f"matching.{name}") for name in names)
    worst, compiled = -math.inf if maximize else math.inf, () if maximize else ("int64",)

    def solve(given, unit):
        return (maximum_matching if maximize else minimum_matching)(Graph.from_matrix(given), cardinality=cardinality)

    for seed, size in enumerate([12, 11, 12]):
        values, hidden = symmetric(seed, size)
        count = len(priced)
        whole = in_every_form(solve, values, hidden, worst, lambda x: x.node_duals, compiled)
        assert len(priced) == count
        with monkeypatch.context() as patch:
            patch.setattr("matching._pose.SMALL_EDGES", values.size - 1)
            assert in_every_form(solve, values, hidden, worst, lambda x: x.node_duals, compiled)[0] == whole[0]
    assert any(small) and alone and priced


@pytest.mark.parametrize("route", ["_by_paths", "_by_gadgets", "_by_doubling"])
def test_a_subgraph_is_the_same_on_every_route(route, monkeypatch):
    """With even degrees and capacities, both sides of the doubled graph together cost twice the general optimum."""
    degrees, ran = Between(2, 4), spy(monkeypatch, f"matching._run.{route}")
    monkeypatch.setattr("matching._run.DIRECT", 0)

    def solve(given, unit):
        graph = (Bipartite if route == "_by_paths" else Graph).from_matrix(given)
        return degree_constrained_subgraph(graph, degrees, capacities=2)

    def duals(proof):
        return proof.duals.node_duals if route == "_by_gadgets" else prices(proof)

    for seed in range(2):
        values, hidden = symmetric(seed, 5)
        hidden |= np.eye(5, dtype=bool)
        with in_tier("interpreted"):
            expected = degree_constrained_subgraph(np.ma.array(values, mask=hidden), (degrees, degrees), capacities=2)
        ran.clear()
        monkeypatch.setattr("matching._run.WORTH_DOUBLING", 0 if route == "_by_doubling" else math.inf)
        cost, _ = in_every_form(solve, values, hidden, math.inf, duals, ("int64",))
        assert cost * (1 if route == "_by_paths" else 2) == expected.cost and ran and all(ran)
