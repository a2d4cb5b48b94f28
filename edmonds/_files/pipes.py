"""Maximum-flow problems: a directed graph whose costs are capacities, and any sources and sinks that its file names."""

from typing import Any, NamedTuple

import numpy as np
from attrs import evolve

from algebra._numeric import column
from costgraph import DiGraph
from costgraph._tables import Reading, has
from edmonds._files import dimacs
from edmonds._files.formats import Options, Path, loaded
from edmonds._files.networks import network_in


class Pipes(NamedTuple):
    graph: DiGraph
    sources: list[Any]
    sinks: list[Any]


def load_pipes(path: Path, options: Options, capacity: str | None) -> tuple[Pipes, Reading | None]:
    """The capacities are the edges' upper limits. A file that has none gives them in the place of costs."""
    with loaded(path, options) as source:
        if dimacs.is_dimacs(source) and (file := dimacs.Dimacs(source)).problem == "max":
            return Pipes(file.pipes(), *file.terminals()), None
        (graph, _, lower, upper, _), reading = network_in(source, options, {"lower": None, "upper": capacity})
        if np.any(lower):
            raise source.error("its edges have lower limits, which a maximum flow cannot keep; see edmonds flow")
    if upper is not None:
        graph = evolve(graph, costs=column(np.asarray(upper)))
    elif reading and options.columns is None and has(reading.caption, "cost"):
        reading = reading.doubting(f"{reading.caption!r} is read as the capacities; say so, or not, with --capacity")
    return Pipes(evolve(graph, limits=None, as_network=None), [], []), reading
