"""Small matrices of plain numbers, in a workspace.

It runs the same solver and queue as any other matrix, and so picks the same tree. Whatever it cannot settle is posed
in full, which also words every error.
"""

from collections.abc import Hashable, Sequence

import numpy as np

from _edmonds_jit import NONE
from algebra._numeric import FLOAT, FLOAT_CODES, INT, INT_CODES
from algebra._shared import SUM, directed, for_sums
from arborescence._pose import spanning_request
from arborescence._read import Branching
from arborescence._squares import FLOATS, INTEGERS, UNPADDED, FloatTrees
from costgraph import DiGraph
from costgraph._shared import owned

SIDE = 362  # the most nodes: their matrix of floats fills 1 MiB, and a thread keeps a few such
WORKSPACES = for_sums("small arborescences", FloatTrees)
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
    work = matrix.size // 2 + 2 * size
    sets, space = WORKSPACES.run(maximize, matrix.size, work, task, size, UNPADDED, number, given=matrix)
    if sets == NONE:
        return None
    found, values = space.take("found", size + 2 * sets), space.take("values", size - 1 + sets)
    values = values if dtype is FLOAT else values.astype(INT)
    return Branching._paying(
        labelled or DiGraph(tail_labels=nodes, head_labels=nodes, costs=owned(matrix, dtype)),
        directed(SUM, maximize),
        found[: size - 1],
        values[: size - 1],
        compiled=space.compiled,
        request=spanning_request(size, number),
        proof=(found[size : size + sets], found[size + sets :], values[size - 1 :]),
        roots=found[size - 1 : size],
    )
