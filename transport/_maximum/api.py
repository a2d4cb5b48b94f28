"""The public function, and its sources and sinks."""

from collections.abc import Hashable, Iterable, Sequence
from typing import Any

import numpy as np

from algebra._numeric import Array
from algebra._shared import SUM
from costgraph._shared import C, GraphLike, L, brief, numbers_of, with_capacities
from transport._maximum.result import MaxFlow
from transport._maximum.run import Pipes, largest
from transport._pose.amounts import real_numbers


def max_flow(
    graph: GraphLike[L, C], source: L | Iterable[L], sink: L | Iterable[L], *, capacity: Any = None
) -> MaxFlow[L, C]:
    """The most that can go from ``source`` to ``sink``, each of which is a node or a set of nodes.

    The graph's costs are the capacities, and infinity is no limit. If a data frame has a ``capacity`` column, or a
    NetworkX graph that attribute, it is used instead. ``capacity`` names another, or gives one number for each edge.
    An undirected edge may be used either way.

    Raises `Unbounded` with a path on which no edge has a limit.

    >>> best = max_flow([("s", "a", 5), ("a", "t", 3), ("s", "t", 1)], "s", "t")
    >>> best.value, best.flow.tolist(), sorted(best.cut)
    (4, [3, 3, 1], ['a', 's'])
    """
    stored = with_capacities(graph, capacity)
    is_source, is_sink = _marked(stored.tail_labels, source, "source"), _marked(stored.tail_labels, sink, "sink")
    for node in np.flatnonzero(is_source & is_sink)[:1]:
        raise ValueError(f"{brief(stored.tail_labels[node])} is both a source and a sink")
    ids = None if stored.tails is not None and stored.absent is None else stored.edge_ids

    def name(edge: int) -> str:
        return f"the capacity of {stored.describe(edge if ids is None else ids[edge])}"

    if ids is not None and stored.costs.dtype.kind in "if":
        ids = ids[stored.costs.flat[ids] != 0]
    ends: Any = (stored.tails, stored.heads) if ids is None else stored.ends(ids)
    given = real_numbers(stored.costs if ids is None else stored.costs.flat[ids], name, may_be_unlimited=True)
    found = largest(Pipes(stored, ends[0], ends[1], is_source, is_sink), given.values)
    return MaxFlow(
        cost=found.value,
        edge_ids=found.edges if ids is None else ids[found.edges],
        compiled=found.compiled,
        graph=stored,
        costs=found.amounts,
        algebra=SUM,
        request={"sources": np.flatnonzero(is_source), "sinks": np.flatnonzero(is_sink)},
        proof=found.cut,
        is_backward=found.is_backward,
    )


def _marked(labels: Sequence[Hashable], wanted: Any, role: str) -> Array:
    """What is itself a node, such as a pair of coordinates, is never read as several."""
    is_many = isinstance(wanted, Iterable) and not isinstance(wanted, str | bytes) and getattr(wanted, "ndim", 1) > 0
    if is_many and isinstance(wanted, tuple | frozenset):
        is_many = wanted not in labels and (isinstance(wanted, frozenset) or all(x in labels for x in wanted))
    marks = np.zeros(len(labels), bool)
    marks[numbers_of(labels, wanted if is_many else [wanted], f"the {role}")] = True
    if not marks.any():
        raise ValueError(f"there must be at least one {role}")
    return marks
