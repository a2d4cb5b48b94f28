"""Small random graphs, and every solution on them."""

import itertools

import numpy as np
import scipy.optimize
import scipy.sparse


def random_edges(rng, cost, most_nodes=6, most_edges=14):
    """A node count and triples, with loops and parallel edges."""
    n = rng.randint(1, most_nodes)
    return n, [(rng.randrange(n), rng.randrange(n), cost(rng)) for _ in range(rng.randint(0, most_edges))]


def random_matrix(rng, cost, rows, columns):
    """A masked matrix, and its cells as a dictionary from edge id to triple."""
    cells = np.empty((rows, columns), object)
    for i, j in np.ndindex(rows, columns):
        cells[i, j] = cost(rng)
    density = rng.choice([0.5, 0.8, 1])
    mask = np.array([rng.random() > density for _ in range(cells.size)], bool).reshape(cells.shape)
    edges = {i * columns + j: (i, j, cells[i, j]) for i, j in np.ndindex(rows, columns) if not mask[i, j]}
    return np.ma.array(cells, mask=mask), edges


def branchings(n, edges):
    """Each branching as (sorted edge ids, roots). ``edges`` maps ids to triples."""
    choices = [[None] + [e for e, (u, v, _) in edges.items() if v == node != u] for node in range(n)]
    for entering in itertools.product(*choices):
        origin = list(range(n))
        for _ in range(n):
            origin = [v if entering[v] is None else edges[entering[v]][0] for v in origin]
        if all(entering[v] is None for v in origin):
            yield sorted(e for e in entering if e is not None), {v for v in range(n) if entering[v] is None}


def matchings(edges):
    """Each matching as (sorted edge ids, covered nodes). ``edges`` maps ids to triples."""
    found = [([], set())]
    for e, (u, v, _) in edges.items():
        found += [([*ids, e], nodes | {u, v}) for ids, nodes in found if u != v and not nodes & {u, v}]
    return found


def subgraphs(edges, capacities, low, high):
    """Each sorted list of edge ids, with repeats, that gives every node a degree within its limits."""
    found = [([], [0] * len(low))]
    for e, (u, v, _) in edges.items():
        uses = range(1 if u == v else capacities[e] + 1)
        found = [
            (ids + [e] * k, [d + k * (node in (u, v)) for node, d in enumerate(degrees)])
            for ids, degrees in found
            for k in uses
            if degrees[u] + k <= high[u] and degrees[v] + k <= high[v]
        ]
    return [ids for ids, degrees in found if all(d >= least for d, least in zip(degrees, low))]


def highs_optimum(ends, costs, capacities, low, high):
    """The least cost of whole amounts on edges, by SciPy's HiGHS, or None."""
    incidence = scipy.sparse.coo_array(
        (np.ones(2 * len(costs)), (np.concatenate(ends), np.tile(np.arange(len(costs)), 2))),
        shape=(len(low), len(costs)),
    )
    constraints, bounds = scipy.optimize.LinearConstraint(incidence, low, high), scipy.optimize.Bounds(*capacities)
    found = scipy.optimize.milp(
        costs, constraints=constraints, bounds=bounds, integrality=1, options={"mip_rel_gap": 0}
    )
    return round(found.fun) if found.success else None
