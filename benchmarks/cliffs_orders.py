"""Cliffs among the orders: many priorities, a bottleneck after sums, and the largest costs."""

import numpy as np

from algebra import KLargest, Lexicographic, Max, Min, Reversed, Sum
from benchmarks import graphs
from benchmarks.harness import Race, Row, verified
from benchmarks.orders import against_sum, assigned, shipped
from benchmarks.transports import with_amounts
from matching import assignment, minimum_matching
from transport import solve_transport

SCORES = 5  # that a priority can give


def priorities(count, paid):
    """Every other one is maximised. The weights are the least that are sure to keep the order of ``paid`` edges."""
    algebra = Lexicographic(*(Reversed(Sum()) if at % 2 else Sum() for at in range(count)))
    return algebra, [(-1) ** at * ((SCORES - 1) * paid + 1) ** (count - 1 - at) for at in range(count)]


def against_weights(ours, peer, weights):
    expected = peer()  # the harness warms only our side
    return Race(ours, (peer,), lambda cost: sum(x * y for x, y in zip(cost, weights)) == expected)


def allocation(count):
    scores = np.random.default_rng(graphs.SEED).integers(SCORES, size=(1000, 100, count))
    (algebra, weights), amounts = priorities(count, 1000), ([1] * 1000, [10] * 100)
    factors = np.array(weights, np.int64 if SCORES * weights[0] < 2**63 else object)
    return against_weights(
        lambda: solve_transport(*amounts, scores, algebra=algebra).cost,
        lambda: solve_transport(*amounts, scores @ factors).cost,
        weights,
    )


def swiss(count, players=200):
    ones, others = (ends.tolist() for ends in np.triu_indices(players, 1))
    scores = np.random.default_rng(graphs.SEED).integers(SCORES, size=(len(ones), count))
    (algebra, weights), edges = priorities(count, players // 2), list(zip(ones, others, map(tuple, scores.tolist())))

    def by_weights():
        weighed = [(a, b, sum(map(int.__mul__, cost, weights))) for a, b, cost in edges]
        return minimum_matching(weighed, cardinality="perfect").cost

    return against_weights(
        lambda: minimum_matching(edges, cardinality="perfect", algebra=algebra).cost, by_weights, weights
    )


SOLVERS = {
    "assignment": assignment,
    "perfect matching": lambda x, algebra: minimum_matching(
        np.maximum(x, x.swapaxes(0, 1)), cardinality="perfect", algebra=algebra
    ),
    "transport": lambda x, algebra: solve_transport(*with_amounts(x), algebra=algebra),
}


def against_two_sums(solve, last):
    costs = np.random.default_rng(graphs.SEED).integers([10, 10**6], size=(150, 150, 2))

    def ours():
        return solve(costs, algebra=Lexicographic(Sum(), last))

    def peer():
        return solve(costs, algebra=Lexicographic(Sum(), Sum()))

    peer()
    return Race(lambda: ours().cost, (peer,), verified(ours))


LARGEST = {
    "assignment, 300²": lambda: assigned(graphs.uniform(300)),
    "assignment, 1,000², Euclidean": lambda: assigned(graphs.euclidean(1000)),
    "assignment, 1,000², five values": lambda: assigned((5 * graphs.uniform(1000)).astype(int)),
    "transport, 300²": lambda: shipped(300),
    "transport, 1,000²": lambda: shipped(1000),
}
CLIFFS = [
    *(
        Row(f"{count} integer priorities, {work}", "ours on hand-made weights", 0.3, lambda r=race, k=count: r(k))
        for work, race in (("allocation, 1,000 by 100", allocation), ("Swiss pairing of 200", swiss))
        for count in (4, 12)
    ),
    *(
        Row(
            f"`Lexicographic(Sum(), {last})` {work}, 150²",
            "ours on two sums",
            0.1,
            lambda s=solve, x=last: against_two_sums(s, x),
        )
        for work, solve in SOLVERS.items()
        for last in (Max(), Min())[: 1 + (work == "assignment")]
    ),
    *(
        Row(f"`KLargest()` {work}", "our `Sum`", 0.05, lambda s=solver: against_sum(s(), KLargest()))
        for work, solver in LARGEST.items()
    ),
]
