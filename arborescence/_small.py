"""Small matrices of plain numbers, in a workspace.

It runs the same solver and queue as any other matrix, and so picks the same tree. Whatever it cannot settle is posed
in full, which also words every error.
"""

from collections.abc import Hashable, Sequence

import numpy as np

from _edmonds_jit import NONE
from algebra._numeric import FLOAT, FLOAT_CODES, INT, INT_CODES
from algebra._shared import SUM, can_widen, directed, for_sums, for_wide_sums, restorer, wide_inputs
from arborescence._encode import WORTHWHILE
from arborescence._pose import spanning_request
from arborescence._read import Branching
from arborescence._squares import FLOATS, INEXACT, INTEGERS, UNPADDED, FloatTrees, WideTrees
from costgraph import DiGraph
from costgraph._shared import owned

SIDE = WORTHWHILE - 1  # the most nodes: their matrix of floats fills 2 MiB, and a thread keeps a few such
WORKSPACES = for_sums("small arborescences", FloatTrees)
WIDE_WORKSPACES = for_wide_sums("small wide arborescences", WideTrees)
_PLAIN = FLOAT_CODES + INT_CODES + "?"  # which a buffer of floats takes without wrapping or losing a fraction


def small_arborescence(graph: object, root: Hashable, maximize: bool) -> Branching | None:
    """The best sum on an array, or on a `DiGraph` that holds one. None if the problem must be posed in full."""
    if type(graph) is np.ndarray:
        matrix, labelled = graph, None
    elif type(graph) is DiGraph and graph.absent is None and not graph._distances:
        matrix, labelled = graph.costs, graph
    else:
        return None
    if matrix.ndim != 2 or not 1 < (size := len(matrix)) == matrix.shape[1] <= SIDE or matrix.dtype.char not in _PLAIN:
        return None
    nodes: Sequence[Hashable] = range(size) if labelled is None else labelled.nodes
    number = NONE
    if root is not None:
        root = int(root) if isinstance(root, np.integer) else root
        if type(root) not in (int, str) or root not in nodes:
            return None
        number = nodes.index(root)
    task, dtype = (FLOATS, FLOAT) if matrix.dtype.kind == "f" else (INTEGERS, INT)
    run = matrix.size, matrix.size // 2 + 2 * size, task, size, UNPADDED, number
    sets, space = WORKSPACES.run(maximize, *run, given=matrix)
    if is_wide := sets == -INEXACT and can_widen(matrix):
        sets, space = WIDE_WORKSPACES.run(None, *run, **wide_inputs(matrix, maximize))
    if sets < 0:
        return None
    found, values = space.take("found", size + 2 * sets), space.take("values", size - 1 + sets)
    parents, edges = found[size : size + sets], found[size + sets :]
    if is_wide:
        costs, restore = matrix.take(found[: size - 1]).astype(dtype), restorer(space, matrix, maximize)
        proof: object = lambda: (parents, edges, restore(values[size - 1 :]))  # noqa: E731
    else:
        values = values if dtype is FLOAT else values.astype(INT)
        costs, proof = values[: size - 1], (parents, edges, values[size - 1 :])
    return Branching._paying(
        labelled or DiGraph._of_small_matrix(owned(matrix, dtype)),
        directed(SUM, maximize),
        found[: size - 1],
        costs,
        compiled=space.compiled,
        request=spanning_request(size, number),
        proof=proof,
        roots=found[size - 1 : size],
    )
