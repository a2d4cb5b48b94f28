"""Rows that race a convex function and decimal costs against our own quadratic and integer costs."""

from decimal import Decimal

import numpy as np

from arborescence import minimum_arborescence
from benchmarks import graphs
from benchmarks.harness import Race, Row
from transport import Convex, Quadratic, solve_transport


def cubic(dtype):
    rng, amounts = np.random.default_rng(graphs.SEED), np.full(60, 1000)
    a, b = ((1 + most * rng.random((60, 60))).astype(dtype) for most in (9, 999))
    costs = Convex(lambda i, j, x: a[i, j] * x**3 + b[i, j] * x, dtype=dtype)

    def check(plan):
        plan.verify()
        return plan.compiled

    def quadratic():
        return solve_transport(amounts, amounts, Quadratic(a, b))

    quadratic()  # the harness warms only our side
    return Race(lambda: solve_transport(amounts, amounts, costs), (quadratic,), check)


def cents(most):
    tails, heads, *_ = graphs.sparse(100_000, 500_000)
    costs = np.random.default_rng(graphs.SEED).integers(1, most, len(tails))
    whole = list(zip(tails.tolist(), heads.tolist(), costs.tolist()))
    decimals = [(tail, head, Decimal(cost).scaleb(-2)) for tail, head, cost in whole]
    best = minimum_arborescence(whole, 0).cost
    return Race(
        lambda: minimum_arborescence(decimals, 0).cost,
        (lambda: minimum_arborescence(whole, 0),),
        lambda cost: cost * 100 == best,
    )


ORDERS = [
    Row("`Convex(f, dtype=int)`, a cubic on 60², amounts of 1,000", "our `Quadratic`", 1 / 10, lambda: cubic(int)),
    Row("`Convex(f, dtype=float)`, the same", "our `Quadratic`", 1 / 10, lambda: cubic(float)),
    Row("arborescence, 5·10⁵ triples, `Decimal` cents to 100.00", "our integers", 1 / 2, lambda: cents(10**4)),
    Row("the same with `Decimal` cents to 10,000.00", "our integers", 1 / 2, lambda: cents(10**6)),
]
