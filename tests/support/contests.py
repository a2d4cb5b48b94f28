"""Brute force tests optimality only on a *contest*: a problem whose solutions do not all cost the same."""

import functools

import algebras
import brute

_draws = []


def count_draw(is_contest):
    _draws.append(bool(is_contest))


def mostly_contests(test):
    """Fails a test unless most of the draws that it counted were contests."""

    @functools.wraps(test)
    def counted(*arguments, **options):
        _draws.clear()
        test(*arguments, **options)
        assert 2 * sum(_draws) > len(_draws), f"only {sum(_draws)} of {len(_draws)} draws tested optimality"

    return counted


def count_solutions(algebra, costs, solutions):
    totals = (algebras.total(algebra, (costs[e] for e in ids)) for ids in solutions)
    first = next(totals, None)
    count_draw(any(not algebras.same(algebra, first, other) for other in totals))


def check_optimum(result, algebra, costs, solutions, maximize=False):
    count_solutions(algebra, costs, solutions)
    algebras.check_optimum(result, algebra, costs, solutions, maximize)


def random_edges(rng, cost, most_nodes=6, most_edges=14, step=1):
    """Mostly with a ring that runs both ways, so that there are several solutions. Otherwise any graph at all."""
    if rng.random() < 0.15:
        return brute.random_edges(rng, cost, most_nodes, most_edges)
    n = rng.choice(range(min(most_nodes, 4), most_nodes + 1, step))
    ring = [(node, (node + 1) % n) for node in range(n)]
    ends = (ring + [pair[::-1] for pair in ring])[:most_edges]
    ends += [(rng.randrange(n), rng.randrange(n)) for _ in range(rng.randint(0, most_edges - len(ends)))]
    return n, [(*pair, cost(rng)) for pair in rng.sample(ends, len(ends))]


def random_side(rng, most):
    """Of a matrix. Now and then it is too small for any choice."""
    return rng.randint(0, 2) if rng.random() < 0.1 else rng.randint(3, most)
