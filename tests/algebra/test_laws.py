import pickle

import pytest
from algebras import ALL, Saturating
from hypothesis import strategies as st

from algebra import (
    KLargest,
    LawViolation,
    Lexicographic,
    Liftable,
    Max,
    OrderedGroup,
    Reversed,
    Sum,
    check_laws,
    testing,
)
from arborescence import minimum_arborescence


@pytest.mark.parametrize("name", ALL)
@pytest.mark.parametrize("wrap", [lambda algebra: algebra, Reversed], ids=["plain", "reversed"])
def test_every_algebra_obeys_the_laws(name, wrap):
    algebra, cost, _ = ALL[name]
    testing.check_laws(wrap(algebra), st.randoms(use_true_random=False).map(cost), examples=20)


def test_rounding_of_floats_is_no_violation():
    testing.check_laws(Sum(), st.floats(-1e30, 1e30))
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
    edges = [(0, 1, (1, 9)), (0, 1, (2, 0)), (1, 2, (12, 0))]
    with pytest.raises(ValueError, match="strictly monotone"):
        minimum_arborescence(edges, 0, algebra=Lexicographic(Saturating(), Sum()))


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
