"""The forms in which engines hold costs obey the laws, and order and combine as their algebras do."""

import random
from fractions import Fraction

import numpy as np
import pytest
from algebras import Tagged, total

from algebra import KLargest, Lexicographic, Max, Min, Reversed, Sum, check_laws
from algebra._builtin.arena import Arena
from algebra._builtin.largest import PaddedLargest
from algebra._builtin.multisets import Multisets
from algebra._builtin.sum import IntegerSum
from algebra._numeric import column, objects
from algebra._numeric.wide import WideSum, from_words, places_of, to_words
from algebra._promises import exactly
from algebra._shared import Costs

TERMS = 64


def real(rng):
    return rng.choice([-1, 1]) * rng.choice([10 ** rng.uniform(-20, 20), 2.0 ** rng.randint(-66, 66)])


def whole(rng):
    return rng.choice([-1, 1]) * int(10 ** rng.uniform(0, 16))


def few(rng):
    return rng.choice([-1e20, -1e-20, 0.0, 0.1, 0.2, 0.3, 1e20])


def extreme(rng):
    return rng.choice([-1, 1]) * rng.choice([5e-324, 1e-300, 0.1, 1e300, 1.7e308])


def several(number):
    return lambda rng: tuple(number(rng) for _ in range(rng.randint(1, 4)))


def pairs(first, second):
    return lambda rng: (first(rng), second(rng))


# The algebra, its costs, whether it is lifted to a group, and the class of its machine form.
FORMS = {
    "integers": (Sum(), whole, True, IntegerSum),
    "fractions": (Sum(), lambda rng: Fraction(rng.randint(-(10**9), 10**9), rng.randint(1, 9)), True, IntegerSum),
    "words": (Sum(), real, True, WideSum),
    "words with gaps": (Sum(), extreme, True, WideSum),
    "reversed words": (Reversed(Sum()), real, True, Reversed),
    "tuples": (Lexicographic(Reversed(Sum()), Sum()), pairs(whole, real), True, Lexicographic),
    "tuples of words": (Lexicographic(Sum(), Sum()), pairs(few, real), True, Lexicographic),
    "tuples with a maximum": (Lexicographic(Sum(), Max()), pairs(few, whole), False, Lexicographic),
    "tuples with the largest": (Lexicographic(Sum(), KLargest(2)), pairs(few, real), False, Lexicographic),
    "a user's tuples": (Tagged(), pairs(whole, whole), True, Tagged),
    "maximum": (Max(), whole, False, Max),
    "minimum": (Min(), real, False, Min),
    "padded floats": (KLargest(3), real, False, PaddedLargest),
    "padded integers": (KLargest(2), whole, False, PaddedLargest),
    "padded tuples": (KLargest(3), several(few), False, PaddedLargest),
    "handles": (KLargest(), real, True, Arena),
    "handles of tuples": (KLargest(), several(few), True, Arena),
    "handles of a maximum": (Max(), few, True, Arena),
    "handles of a minimum": (Min(), whole, True, Arena),
}


@pytest.fixture(autouse=True)
def rows_are_copied(monkeypatch):
    """Compiled code reads a row as a tuple. NumPy would give a view, which the next call overwrites."""
    combine = PaddedLargest.combine
    monkeypatch.setattr(PaddedLargest, "combine", lambda *arguments: combine(*arguments).item())


def encoded(name, rng, count):
    algebra, cost, as_group, kind = FORMS[name]
    lifted = Costs(algebra, column([cost(rng) for _ in range(count)])).lifted(as_group)
    encoding = lifted.encode(TERMS, exact=True)
    assert type(encoding.machine.algebra) is kind
    return lifted, encoding, encoding.machine.reader.values(encoding.machine.costs).tolist()


def sign(algebra, a, b):
    return int(algebra.less(b, a)) - int(algebra.less(a, b))


def without_padding(value):
    if not isinstance(value, tuple):
        return value
    return tuple(without_padding(x) for x in value if x not in (-np.inf, -(2**63)))


@pytest.mark.parametrize("name", FORMS)
def test_a_machine_form_obeys_the_laws(name):
    for seed in range(2):
        _, encoding, values = encoded(name, random.Random(seed), 4)
        check_laws(encoding.machine.algebra, [*values, encoding.machine.identity])


@pytest.mark.parametrize("name", FORMS)
def test_a_machine_form_orders_and_combines_as_its_algebra_does(name):
    rng, signs = random.Random(0), set()
    for _ in range(10):
        (algebra, costs), encoding, values = encoded(name, rng, 8)
        machine, exact = encoding.machine, [exactly(x) for x in costs.tolist()]
        for _ in range(20):
            left = rng.choices(range(8), k=rng.randint(1, 6))
            right = left[1:] + rng.choices(range(8), k=rng.randint(0, 2))  # so that they differ in little
            ours, theirs = (
                [total(x, [items[at] for at in side]) for side in (left, right)]
                for x, items in ((machine.algebra, values), (algebra, exact))
            )
            signs.add(sign(algebra, *theirs))
            assert sign(machine.algebra, *ours) == sign(algebra, *theirs)
            if hasattr(algebra, "subtract"):
                ours[1], theirs[1] = machine.algebra.subtract(*ours), algebra.subtract(*theirs)
                assert sign(machine.algebra, ours[1], machine.identity) == sign(algebra, theirs[1], algebra.identity)
            elif not right:
                continue
            held = np.array(ours, machine.dtype)  # which also shows that they fit machine numbers
            restored = encoding.restore(machine.store.values(held) if machine.store else held)
            assert [without_padding(x) for x in restored.tolist()] == theirs
    assert signs == {-1, 0, 1}


@pytest.mark.parametrize("cost", [real, few, extreme])
def test_words_hold_every_float_exactly(cost):
    rng = random.Random(0)
    for _ in range(100):
        costs = np.array([cost(rng) for _ in range(rng.randint(1, 6))])
        places = places_of(costs, rng.choice([1, TERMS, 10**9]))
        assert from_words(places, to_words(costs, places)).tolist() == costs.tolist()


def multiset(rng):
    numbers = sorted({few(rng) for _ in range(rng.randint(0, 4))}, reverse=True)
    return tuple((x, rng.choice([-1000, -2, -1, 1, 2, 1000])) for x in numbers)


def test_multisets_are_sums_of_powers():
    rng, group, levels = random.Random(0), Multisets(), sorted({few(random.Random(seed)) for seed in range(99)})

    def number(value):
        return sum(count << 20 * levels.index(x) for x, count in value)

    for _ in range(300):
        a, b = multiset(rng), multiset(rng)
        assert group.less(a, b) == (number(a) < number(b))
        assert number(group.combine(a, b)) == number(a) + number(b)
        assert number(group.subtract(a, b)) == number(a) - number(b)
    check_laws(group, [multiset(rng) for _ in range(8)])


def test_a_handle_gives_back_its_multiset():
    rng = random.Random(0)
    values = objects(multiset(rng) for _ in range(300))
    machine = Costs(Multisets(), values).encode(TERMS).machine
    assert machine.store.values(machine.costs).tolist() == values.tolist()
    assert machine.store.values(machine.form_of(values[::-1])).tolist() == values[::-1].tolist()
