"""Sentences and small matrices of plain numbers, at a desk that is reused at any size."""

import math
from typing import Any

import numpy as np

from _edmonds_jit import NONE
from algebra._numeric import FLOAT, INT, Array
from algebra._shared import SUM, Tier, Tray, Workshop, directed
from arborescence._read import Branching
from arborescence._squares import FLOATS, INTEGERS, FloatTrees
from costgraph import DiGraph
from costgraph._shared import owned

SIDE, MOST_SENTENCES = 362, 2**10  # the room of a desk
PLAIN = "dfelqihbBHI?"  # the dtypes that it takes


class Desk:
    def __init__(self, tier: Tier, side: int = SIDE) -> None:
        self.algebra, self.compiled = directed(SUM, tier.algebra.less(1.0, 0.0)), tier.compiled
        self.given, self.values = Tray(tier, side * side), Tray(tier, 3 * side)
        self.lengths, self.found = Tray(tier, MOST_SENTENCES, INT), Tray(tier, side * math.isqrt(MOST_SENTENCES), INT)
        trees = FloatTrees(tier, side, self.given.vector, self.lengths.vector, self.found.vector, self.values.vector)
        self.run = tier.bind(trees.run)

    def __call__(self, job: Any, *arguments: object) -> Any:
        """Do a job, which is one of the methods below."""
        return job(self, *arguments)

    def sentence(self, scores: Array, task: int) -> Array | None:
        self.given.put(scores)
        width = self.lengths.vector[0] = len(scores)
        return None if self.run(task, width, 1, NONE) else self.found.take(width)

    def sentences(self, scores: Array, lengths: Array, task: int) -> tuple[Array, Array, bool]:
        """The heads, each sentence's outcome, and whether the compiled tier ran."""
        count, width, _ = scores.shape
        self.given.put(scores)
        self.lengths.put(lengths)
        self.run(task, width, count, NONE)
        return self.found.take(count * width).reshape(count, width), self.lengths.take(count), self.compiled

    def arborescence(self, matrix: Array, root: int, graph: DiGraph | None) -> Branching | None:
        """``graph`` holds the matrix, unless that is the caller's own."""
        size, kind = len(matrix), FLOAT if matrix.dtype.kind == "f" else INT
        self.given.put(matrix)
        if (sets := self.run(FLOATS if kind is FLOAT else INTEGERS, size, 1, root)) == NONE:
            return None
        found, values = self.found.take(size + 2 * sets), self.values.take(size - 1 + sets)
        values, nodes, roots = values if kind is FLOAT else values.astype(INT), range(size), None
        if root != NONE:
            roots = np.zeros(size, bool)
            roots[root] = True
        costs = values[: size - 1]
        return Branching(
            cost=(math.fsum if kind is FLOAT else sum)(costs.tolist()),
            edge_ids=found[: size - 1],
            compiled=self.compiled,
            graph=graph or DiGraph(tail_labels=nodes, head_labels=nodes, costs=owned(matrix, kind)),
            costs=costs,
            algebra=self.algebra,
            request={
                "may_root": _EVERY_NODE[:size],
                "roots": roots,
                "size": size - 1 if root == NONE else None,
                "reachable": False,
                "forbidden": None,
            },
            proof=(found[size : size + sets], found[size + sets :], values[size - 1 :]),
            roots=found[size - 1 : size],
        )


_EVERY_NODE = np.ones(SIDE, bool)
_EVERY_NODE.setflags(write=False)
WORKSHOP: Workshop[Any] = Workshop("small arborescences", Desk)


def small_arborescence(graph: Any, root: Any, maximize: bool) -> Branching | None:
    """The best sum on an array, or on a `DiGraph` that holds one. None leaves the problem to the ordinary road."""
    is_bare = type(graph) is np.ndarray
    if not (is_bare or (type(graph) is DiGraph and graph.absent is None and not graph._distances)):
        return None
    matrix = graph if is_bare else graph.costs
    if matrix.ndim != 2 or not 1 < (size := len(matrix)) == matrix.shape[1] <= SIDE or matrix.dtype.char not in PLAIN:
        return None
    if root is not None:
        nodes = range(size) if is_bare else graph.nodes
        root = int(root) if isinstance(root, np.integer) else root
        if type(root) not in (int, str) or root not in nodes:
            return None
        root = nodes.index(root)
    number, work = NONE if root is None else root, matrix.size // 2 + 2 * size
    tree: Branching | None = WORKSHOP.solve(
        maximize, work, Desk.arborescence, matrix, number, None if is_bare else graph
    )
    return tree
