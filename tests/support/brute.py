"""Small random graphs, and every solution on them."""

import itertools

import numpy as np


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
