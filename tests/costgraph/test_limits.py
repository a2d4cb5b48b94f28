import subprocess
import sys

import pytest

# In a process of its own, whose memory is capped so that a copy fails instead of filling the machine.
SCRIPT = """
import resource
import numpy as np, pandas as pd, scipy.sparse
from arborescence import *
from costgraph import *
from edmonds import linear_sum_assignment
from matching import *
from transport import *

used = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
resource.setrlimit(resource.RLIMIT_AS, (used + 2**28, used + 2**28))
n = 50_000
view, long, ones = np.broadcast_to(np.float32(1), (n, n)), np.broadcast_to(np.int8(0), 2**31), [1] * n
kinds = DiGraph, Graph, Bipartite


def refuses(door, *arguments, saying="at most 1,073,741,823", **options):
    try:
        door(*arguments, **options)
    except ValueError as error:
        assert saying in str(error), (door, error)
    else:
        raise AssertionError(door)


for matrix in view, np.ma.MaskedArray(view), [ones] * n, [view[0]] * n, np.broadcast_to(view[..., None], (n, n, 2)):
    for door in assignment, linear_sum_assignment, *(kind.from_matrix for kind in kinds):
        refuses(door, matrix)
    refuses(solve_transport, ones, ones, matrix)
    refuses(solve_transport, 1, 1, matrix)
for matrix in view, view[None], np.ma.MaskedArray(view), [ones] * n, [view]:
    refuses(decode_dependencies, matrix)
for door in assignment, maximum_matching, minimum_arborescence, maximum_branching:
    refuses(door, view)
    refuses(door, scipy.sparse.dia_array((2**31, 2**31)))
    refuses(door, pd.DataFrame(view, copy=False))
refuses(degree_constrained_subgraph, view, 1)
for costs in 1, Quadratic(view), Quadratic(1, view), Convex(max), PiecewiseLinear([1], [1, 2]), MarginalCosts([1]):
    refuses(solve_transport, ones, ones, costs)
refuses(solve_transport, long, [1], [[1]])
for kind in kinds:
    refuses(kind.from_arrays, long, long, long)
    refuses(kind.from_arrays, ones, ones, view)
    refuses(kind.from_edges, np.broadcast_to(0, (2**31, 3)))
    refuses(kind.from_edges, [], range(2**31))
    refuses(kind.from_edges, view, saying="not (tail, head, cost)")
"""


@pytest.mark.skipif(sys.platform != "linux", reason="caps memory as Linux does")
def test_every_door_refuses_a_huge_input_before_copying_it():
    done = subprocess.run([sys.executable, "-c", SCRIPT], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
