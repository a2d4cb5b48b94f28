import math
import pickle
import random
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest
from algebras import ALL, Saturating
from hypothesis import strategies as st

from algebra import (
    KLargest,
    LawViolation,
    Lexicographic,
    Liftable,
    Max,
    Min,
    OrderedGroup,
    Product,
    Reversed,
    Sum,
    check_laws,
    testing,
)
from algebra._numeric import column
from algebra._shared import BadCost, Costs, Order, screened, traits


def real(rng):
    return rng.choice([-1, 1]) * 10 ** rng.uniform(-20, 20)


def whole(rng):
    return rng.choice([-1, 1]) * rng.randrange(10 ** rng.randint(0, 40))


def fraction(rng):
    return Fraction(whole(rng), 1 + abs(whole(rng)))


CASES = {name: case[:2] for name, case in ALL.items()} | {
    "wide floats": (Sum(), real),
    "wide integers": (Sum(), whole),
    "wide fractions": (Sum(), fraction),
    "wide decimals": (Sum(), lambda rng: Decimal(repr(real(rng)))),
    "wide max": (Max(), real),
    "wide min": (Min(), whole),
    "wide product": (Product(), lambda rng: abs(real(rng))),
    "wide largest": (KLargest(2), real),
    "wide ranks": (Lexicographic(Sum(), Reversed(Sum())), lambda rng: (rng.choice([-1e20, 1e-20, 0.1]), real(rng))),
}


@pytest.mark.parametrize("name", CASES)
@pytest.mark.parametrize("wrap", [lambda algebra: algebra, Reversed], ids=["plain", "reversed"])
def test_every_algebra_obeys_the_laws(name, wrap):
    """On 216 triples of costs, and thousands of their combinations."""
    (algebra, cost), rng = CASES[name], random.Random(wrap is Reversed)
    check_laws(wrap(algebra), [cost(rng) for _ in range(6)])


def test_rounding_of_floats_is_no_violation():
    testing.check_laws(Sum(), st.floats(-1e30, 1e30), examples=40)
    check_laws(Lexicographic(Sum(), Sum()), [(0.1, 1e-30), (0.2, 3.3), (-0.3, 1e9)])


def broken(**members):
    lawful = {"identity": 0, "combine": lambda a, b: a + b, "less": lambda a, b: a < b}
    return type("Broken", (), {k: staticmethod(v) if callable(v) else v for k, v in (lawful | members).items()})()


BROKEN = [
    ("identity", broken(identity=1)),
    ("commutativity", broken(combine=lambda a, b: a or b)),
    ("associativity", broken(combine=lambda a, b: a + b + (a * b) ** 2)),
    ("total preorder", broken(less=lambda a, b: a <= b)),
    ("total preorder", broken(less=lambda a, b: a < b - 1)),
    ("monotonicity", broken(identity=1, combine=lambda a, b: a * b)),
    ("selection", broken(selective=True)),
    ("subtraction", broken(subtract=lambda a, b: abs(a - b))),
    ("halving", broken(halve=lambda a: a // 3)),
    ("lifting", broken(group=Sum(), lift=lambda a: -a)),
]


@pytest.mark.parametrize(("law", "algebra"), BROKEN)
def test_each_broken_law_is_named_with_a_counterexample(law, algebra):
    with pytest.raises(LawViolation, match=law) as caught:
        check_laws(algebra, [-2, 0, 1, 2, 3])
    assert pickle.loads(pickle.dumps(caught.value)).law == law
    with pytest.raises(LawViolation):
        check_laws(algebra, caught.value.counterexample)
    with pytest.raises(LawViolation):
        testing.check_laws(algebra, st.integers(-5, 5))


def test_tiny_floats_are_judged_at_their_own_scale():
    with pytest.raises(LawViolation, match="identity"):
        check_laws(broken(identity=1e-21), [1e-20, 3e-20])


@pytest.mark.parametrize("first", [Max(), Reversed(Max()), KLargest(2), Lexicographic(Sum(), Max())])
def test_a_part_that_is_not_strictly_monotone_must_come_last(first):
    with pytest.raises(ValueError, match="strictly monotone"):
        Lexicographic(first, Sum())


def test_a_users_part_is_found_out_from_the_costs():
    with pytest.raises(ValueError, match="strictly monotone"):
        screened(Lexicographic(Saturating(), Sum()), column([(1, 9), (2, 0), (12, 0)]), None)


def test_composites_subtract_only_if_their_parts_do():
    assert isinstance(Lexicographic(Sum(), Reversed(Sum())), OrderedGroup)
    assert not isinstance(Lexicographic(Sum(), Max()), OrderedGroup)
    assert not isinstance(Reversed(Max()), OrderedGroup)
    assert isinstance(Reversed(Max()), Liftable)
    assert isinstance(Lexicographic(Sum(), Max()), Liftable)
    assert not isinstance(Reversed(Saturating()), Liftable)


def test_a_users_wrapper_is_what_it_wraps_but_no_subclass_of_it():
    class Wrapper:
        def __getattr__(self, name):
            return getattr(Sum(), name)

    class Declared(OrderedGroup):
        pass

    assert isinstance(Wrapper(), OrderedGroup)
    assert not isinstance(Wrapper(), Declared)
    assert isinstance(Declared(), Declared)


def test_a_missing_place_ranks_below_every_number():
    assert KLargest(3).less((5,), (5, -100))


class Slowest:
    identity, selective, dtype = -math.inf, True, int

    def combine(self, a, b):
        return max(a, b)

    def less(self, a, b):
        return a < b


class Loudest(Slowest):
    identity = 0

    def combine(self, a, b):
        return max(a, b) if a + b >= 0 else min(a, b)


class Total(Max):
    identity = 0

    def combine(self, a, b):
        return a + b


@pytest.mark.parametrize(
    ("algebra", "costs", "decider"),
    [
        (Max(), [1, -2], "worst"),
        (Min(), [1, -2], "best"),
        (Reversed(Min()), [1, -2], "worst"),
        (Slowest(), [1, -2], "worst"),
        (Reversed(Slowest()), [1, -2], "best"),
        (Loudest(), [1, 2], "worst"),
        (Loudest(), [-1, -2], "best"),
        (Loudest(), [1, -2], None),
        (Sum(), [1, 2], None),
        (Total(), [1, 2], None),
    ],
)
def test_one_edge_decides_if_combine_selects_and_the_costs_lie_on_one_side(algebra, costs, decider):
    check_laws(algebra, costs)
    assert Costs(algebra, column(costs)).decided_by() == decider


def test_only_a_plain_sum_adds():
    assert [traits(x).sign * traits(x).additive for x in (Sum(), Reversed(Sum()), Max(), Total(), Saturating())] == [
        1,
        -1,
        0,
        0,
        0,
    ]


def test_a_selective_algebra_has_a_machine_form_for_any_number_of_large_integers():
    encoding = Costs(Slowest(), column([2**62 + 1, -5])).encode(10**9)
    assert encoding.machine.dtype == np.int64
    assert encoding.machine.identity < -5


@pytest.mark.parametrize("tier", ["interpreted", "compiled"])
@pytest.mark.parametrize(("algebra", "sign"), [(Reversed(Max()), -1), (Slowest(), 1)])
def test_an_order_ranks_costs_as_sorting_does(algebra, sign, tier, monkeypatch):
    monkeypatch.setenv("EDMONDS_TIER", tier)
    costs, places = np.random.default_rng(0).integers(0, 9, (5, 8)).T, np.arange(3, 40, 2)
    order = Order(Costs(algebra, costs))
    assert order._encoding.machine is not None
    assert [sign * costs.flat[order.nth(places, rank)] for rank in range(19)] == sorted(sign * costs.flat[places])
    assert np.array_equal(order.below(7), sign * costs < sign * costs.flat[7])
    assert np.array_equal(order.above(7), sign * costs > sign * costs.flat[7])
    assert Costs(algebra, costs).decided_by() == ("worst" if sign > 0 else "best")


@pytest.mark.parametrize("dtype", [float, object])
def test_screening_leaves_every_place_safe_and_blames_only_real_costs(dtype):
    costs = np.array([[math.nan, math.inf], [2.5, -math.inf]], dtype)
    safe, unwanted = screened(Sum(), costs, None, has_diagonal=True)
    assert (safe == 2.5).all()
    assert unwanted.tolist() == [[True, True], [False, True]]
    with pytest.raises(BadCost) as caught:
        screened(Reversed(Sum()), costs, None, has_diagonal=True)
    assert caught.value.position == 1
