"""Matrix Market: coordinate or array, real, integer or pattern, general or (skew-)symmetric."""

import re
from typing import Any

import numpy as np
from attrs import evolve

from algebra._numeric import Array
from costgraph import Bipartite, DiGraph, Graph
from costgraph._shared import AnyGraph, brief, without_mirrored
from edmonds._files.source import Source
from edmonds._files.words import Words, check_claim, count_in

SIGNATURE = ("%%matrixmarket", "%matrixmarket")
_BANNER = (("matrix",), ("coordinate", "array"), ("real", "double", "integer", "unsigned-integer", "pattern"))
_SYMMETRIES = ("general", "symmetric", "skew-symmetric", "hermitian")
_FORTRAN = re.compile(r"(?<=[0-9.])[dD](?=[+-]?[0-9])")


def read_market(source: Source, directed: bool | None, bipartite: bool) -> AnyGraph:
    lines = source.lines()
    line, banner = next(lines)
    words = banner.lower().split()[1:]
    if len(words) != 4 or any(word not in known for word, known in zip(words, (*_BANNER, _SYMMETRIES))):
        raise source.error(f"{brief(' '.join(words))} is no kind of real matrix", line)
    _, storage, field, symmetry = words
    symmetry = symmetry.replace("hermitian", "symmetric")  # the same, for real numbers
    if (storage, field) == ("array", "pattern"):
        raise source.error("a pattern must be stored as coordinates, not as an array", line)
    data = (
        (number, _FORTRAN.sub("e", text) if "D" in text or "d" in text else text)
        for number, text in lines
        if not text.startswith("%")
    )
    line, header = next(data, (line, ""))
    if len(header.split()) != (3 if storage == "coordinate" else 2):
        raise source.error("the line with the matrix's size is missing", line)
    height, width, *count = (count_in(source, word, line, "a size") for word in header.split())
    if symmetry != "general" and height != width:
        raise source.error(f"a {symmetry} matrix must be square", line)
    kind: Any = Bipartite if bipartite or height != width else DiGraph
    if kind is DiGraph and (directed is False or (directed is None and symmetry == "symmetric")):
        kind = Graph
    labels = {"tail_labels": range(1, height + 1), "head_labels": range(1, width + 1)}
    body = Words(source, data)
    if storage == "array":
        check_claim(source, line, max(height, width), len(body))
        return evolve(kind.from_matrix(_cells(body, height, width, symmetry)), **labels)  # type: ignore[no-any-return]
    step = 2 if field == "pattern" else 3
    body.expect(count[0] * step, f"a matrix of {count[0]:,} entries")
    check_claim(source, line, max(height, width), count[0])
    tails, heads = body.nodes(0, step, height), body.nodes(1, step, width)
    costs = body.numbers(2, None, 3) if step == 3 else np.ones(len(tails), np.int64)
    if symmetry == "skew-symmetric" or (symmetry == "symmetric" and kind is not Graph):
        off = tails != heads
        tails, heads = np.r_[tails, heads[off]], np.r_[heads, tails[off]]
        costs = np.r_[costs, costs[off] if symmetry == "symmetric" else _negated(costs[off])]
    graph: AnyGraph = kind(**labels, tails=tails, heads=heads, costs=costs)
    return without_mirrored(graph) if isinstance(graph, Graph) else graph


def _negated(costs: Array) -> Array:
    return -costs.astype(object) if (costs == -(2**63)).any() else -costs


def _cells(body: Words, height: int, width: int, symmetry: str) -> Array:
    """Column by column; of a symmetric matrix, only the lower triangle."""
    if symmetry == "general":
        body.expect(height * width, f"a matrix of {height} by {width}")
        return np.ascontiguousarray(body.numbers().reshape(width, height).T)
    skew = symmetry == "skew-symmetric"
    body.expect(height * (height + (-1 if skew else 1)) // 2, f"a {symmetry} matrix of {height}")
    values, upper = body.numbers(), ~np.tri(height, k=skew - 1, dtype=bool)
    mirrored = _negated(values) if skew else values
    matrix = np.zeros((height, height), mirrored.dtype)
    matrix.T[upper], matrix[upper] = values, mirrored
    return matrix
