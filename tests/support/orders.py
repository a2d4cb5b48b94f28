"""Orders that look like algebras and are not, and algebras that are, though their floats round."""

import math
from dataclasses import dataclass
from typing import NamedTuple

from algebra import KLargest, Sum


class Pairs:
    """They add and subtract, and are ordered by a key."""

    identity = (0, 0)

    def __init__(self, key):
        self.key = key

    def combine(self, a, b):
        return a[0] + b[0], a[1] + b[1]

    def subtract(self, a, b):
        return a[0] - b[0], a[1] - b[1]

    def halve(self, a):
        return a[0] / 2, a[1] / 2

    def less(self, a, b):
        return self.key(a) < self.key(b)


class Weighted:
    """The largest numbers, ordered by a weighted sum."""

    identity = ()

    def __init__(self, *weights):
        self.weights = weights

    def combine(self, a, b):
        return tuple(sorted(a + b, reverse=True)[: len(self.weights)])

    def less(self, a, b):
        return sum(w * x for w, x in zip(self.weights, a)) < sum(w * x for w, x in zip(self.weights, b))


class SumOfLargest(KLargest):
    def less(self, a, b):
        return sum(self.combine(a, ())) < sum(self.combine(b, ()))


def single(rng):
    return (rng.randint(1, 9),)


def pair(rng):
    return rng.randint(1, 9), rng.randint(1, 9)


def real_pair(rng):
    return rng.uniform(1, 9), rng.uniform(1, 9)


UNLAWFUL = {
    "sum of the 2 largest": (Weighted(1, 1), single),
    "sum of the 3 largest": (Weighted(1, 1, 1), single),
    "ordered weights": (Weighted(0.5, 0.3, 0.2), single),
    "ratio": (Pairs(lambda a: a[0] / a[1] if a[1] else 0), pair),
    "larger part": (Pairs(max), pair),
    "larger part of floats": (Pairs(max), real_pair),
    "length": (Pairs(lambda a: math.hypot(*a)), real_pair),
    "product of the parts": (Pairs(math.prod), pair),
}


class Real:
    def __init__(self, identity, combine, subtract=None):
        self.identity, self.combine = identity, combine
        if subtract:
            self.subtract = subtract

    def less(self, a, b):
        return a < b


def log_sum_exp(a, b):
    return max(a, b) if min(a, b) == -math.inf else max(a, b) + math.log1p(math.exp(-abs(a - b)))


def signed(power, sign):
    def operation(a, b):
        total = math.copysign(abs(a) ** power, a) + sign * math.copysign(abs(b) ** power, b)
        return math.copysign(abs(total) ** (1 / power), total)

    return operation


@dataclass
class Trip:
    hours: float
    price: float


class NamedTrip(NamedTuple):
    hours: float
    price: float


class Trips:
    def __init__(self, kind):
        self.kind, self.identity = kind, kind(0.0, 0.0)

    def combine(self, a, b):
        return self.kind(a.hours + b.hours, a.price + b.price)

    def subtract(self, a, b):
        return self.kind(a.hours - b.hours, a.price - b.price)

    def less(self, a, b):
        return (a.hours, a.price) < (b.hours, b.price)


class Failure:
    identity, group = 0.0, Sum()

    def combine(self, a, b):
        return a + b - a * b

    def less(self, a, b):
        return a < b

    def lift(self, a):
        return -math.log1p(-a)


def wide(rng):
    return 10 ** rng.uniform(-20, 20)


def chance(rng):
    return rng.choice([rng.random(), rng.randint(1, 9) / 10, 10 ** rng.uniform(-20, 0), 1 - 10 ** rng.uniform(-15, 0)])


def tenths(rng):
    return rng.randint(0, 9) / 10


LAWFUL = {
    "failure": (Failure(), chance),
    "failure as a group": (Real(0.0, lambda a, b: a + b - a * b, lambda a, b: (a - b) / (1 - b)), chance),
    "failure by complements": (Real(0.0, lambda a, b: 1 - (1 - a) * (1 - b)), chance),
    "hypot": (Real(0.0, math.hypot, lambda a, b: math.sqrt(a * a - b * b)), wide),
    "signed cubes": (Real(0.0, signed(3, 1), signed(3, -1)), lambda rng: 10 ** rng.uniform(-6, 6)),
    "log-sum-exp": (
        Real(-math.inf, log_sum_exp, lambda a, b: a + math.log1p(-math.exp(b - a))),
        lambda rng: rng.choice([math.log(rng.randint(1, 9) / 10), rng.uniform(-800, 800)]),
    ),
    "capped": (Real(0.0, lambda a, b: min(a + b, 1.7), lambda a, b: a - b), tenths),
    "product": (Real(1.0, lambda a, b: a * b, lambda a, b: a / b), lambda rng: 10 ** rng.uniform(-300, 300)),
    "weighted parts": (Pairs(lambda a: 0.3 * a[0] + 0.7 * a[1]), pair),
    "objects": (Trips(Trip), lambda rng: Trip(tenths(rng), tenths(rng))),
    "named tuples": (Trips(NamedTrip), lambda rng: NamedTrip(tenths(rng), wide(rng))),
}
