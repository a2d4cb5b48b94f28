"""What graphs and points ask of whatever reads data frames.

`_tables` builds graphs, so they cannot import it. The package's `__init__` hands them its reader instead.
"""

from collections.abc import Callable, Hashable, Iterable
from typing import Any, NamedTuple


class PointSet(NamedTuple):
    """As the caller gave it."""

    points: Any
    labels: Iterable[Hashable] | None
    side: str  # what an error calls it: "nodes", "rows" or "columns"


class FrameReader:
    graph: Callable[..., Any]
    """From a kind of graph, a frame, and the keywords of `from_frame` in their order."""
    points: Callable[[list[PointSet], object], list[PointSet]]
    """For a metric, the same sets with arrays in place of frames."""


READER = FrameReader()
