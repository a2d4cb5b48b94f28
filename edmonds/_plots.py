"""Pictures of results, through Matplotlib."""

import io
import math
import os
import warnings
from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np

from algebra._shared import FLOAT, Array
from costgraph import Bipartite, DiGraph
from costgraph._shared import Solution, brief
from edmonds._extras import extra
from edmonds._report import spelled
from edmonds._saving import write_atomically
from transport import Plan

MOST_LABELS = 40
MOST_BACKGROUND = 20_000  # edges drawn behind a solution
MOST_PIXELS = 400  # on a side of a heat map; more rows or columns are added up in groups
INK, FAINT, ACCENT = "#1f3a5f", "#c9ced6", "#d9480f"
_STYLE = {"svg.fonttype": "none", "text.parse_math": False, "text.usetex": False, "font.size": 9}


def picture_format(path: str | os.PathLike[str]) -> str:
    """Raises unless a picture can be made under this name."""
    suffix = os.path.splitext(path)[1].lower()
    if suffix not in (".png", ".svg"):
        raise ValueError(f"a picture's name must end in .png or .svg, not {os.fspath(path)!r}")
    extra("matplotlib", "plot")
    return suffix[1:]


def plot(result: Solution, path: str | os.PathLike[str] | None = None, *, title: str | None = None) -> Any:
    """A Matplotlib figure of a tree or matching over its graph, or of a plan as a heat map.

    It is saved if a ``path`` to a PNG or SVG file is given. Nodes stand at the file's coordinates, or at their
    NetworkX attribute ``pos``, if they have those.
    """
    kind = None if path is None else picture_format(path)
    with extra("matplotlib", "plot").rc_context(_STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figure = extra("matplotlib.figure", "plot").Figure(figsize=(7, 5), layout="constrained")
        axes = figure.add_subplot()
        if isinstance(result, Plan) or (
            isinstance(result._graph, Bipartite) and max(result._graph.shape) > MOST_LABELS
        ):
            _draw_heat_map(axes, result)
        else:
            _draw_graph(axes, result)
        axes.set_title(_short(f"{title or type(result).__name__}: cost {spelled(result.cost)}", 90))
        if path is not None:
            picture = io.BytesIO()
            figure.savefig(picture, format=kind, dpi=130)
            write_atomically(path, picture.getvalue())
    return figure


def _short(label: Any, most: int = 24) -> str:
    text = str(label) if str(label).isprintable() else brief(label)
    return text if len(text) <= most else text[: most - 1] + "…"


def _draw_heat_map(axes: Any, result: Solution) -> None:
    graph = result._graph
    amounts = result.amounts.astype(FLOAT) if isinstance(result, Plan) else np.ones(len(result.edge_ids))
    groups = [max(1, math.ceil(count / MOST_PIXELS)) for count in graph.shape]
    cells = np.zeros([max(1, math.ceil(count / group)) for count, group in zip(graph.shape, groups)])
    np.add.at(cells, tuple(ends // group for ends, group in zip(graph.ends(result.edge_ids), groups)), amounts)
    extent = (-0.5, cells.shape[1] * groups[1] - 0.5, cells.shape[0] * groups[0] - 0.5, -0.5)
    image = axes.imshow(
        np.ma.masked_equal(cells, 0), "viridis_r", aspect="auto", interpolation="nearest", vmin=0, extent=extent
    )
    axes.figure.colorbar(image, label="amount" if isinstance(result, Plan) else "edges")
    for axis, labels, name in ((axes.yaxis, graph.tail_labels, "rows"), (axes.xaxis, graph.head_labels, "columns")):
        if len(labels) <= MOST_LABELS:
            axis.set_ticks(range(len(labels)), map(_short, labels))
        else:
            axis.set_label_text(f"{name}, by position")
    if sum(len(_short(label)) + 2 for label in graph.head_labels[:MOST_LABELS]) > 80:
        axes.tick_params("x", labelrotation=90)
    for row, column in np.argwhere(cells) if max(graph.shape) <= 12 else ():
        colour = "white" if cells[row, column] > 0.4 * cells.max() else "black"
        axes.text(column, row, f"{cells[row, column]:g}", ha="center", va="center", color=colour)


def _draw_graph(axes: Any, result: Solution) -> None:
    graph, lines = result._graph, extra("matplotlib.collections", "plot").LineCollection
    offset = graph.shape[0] if isinstance(graph, Bipartite) else 0
    labels = (*graph.tail_labels, *graph.head_labels) if offset else graph.tail_labels
    tails, heads = graph.ends(result.edge_ids)
    given = _given_places(result, labels)
    places: Any = given if given is not None else _invented_places(result, tails, heads)
    is_small = len(labels) <= MOST_LABELS * (1 + bool(offset))

    present = np.flatnonzero(graph._present())
    if len(present) <= min(MOST_BACKGROUND, 12 * len(labels)):  # a denser graph would be a grey blot
        ones, others = graph.ends(present)
        opacity = min(1, 12 / math.sqrt(len(present) + 1) + 0.15)
        axes.add_collection(lines(places[np.c_[ones, others + offset]], colors=FAINT, linewidths=0.6, alpha=opacity))
    segments = places[np.c_[tails, heads + offset]]
    if is_small and isinstance(graph, DiGraph):
        for start, end in segments:
            axes.annotate(
                "", end, start, arrowprops={"arrowstyle": "-|>", "color": INK, "shrinkA": 3, "shrinkB": 3, "lw": 1.4}
            )
    else:
        axes.add_collection(lines(segments, colors=INK, linewidths=1.8 if is_small else 0.8))
    axes.scatter(*places.T, s=22 if is_small else min(6, 3000 / len(labels)), color=INK, linewidths=0, zorder=3)
    axes.scatter(*places[getattr(result, "_roots", [])[:MOST_LABELS]].T, s=60, color=ACCENT, zorder=4)
    for node, label in enumerate(labels if is_small else ()):
        shift, side = ((-6, 0), "right") if node < offset else ((6, 0 if offset else 6), "left")
        axes.annotate(_short(label), places[node], shift, textcoords="offset points", ha=side, va="center", zorder=5)
    axes.set_aspect("equal" if given is not None else "auto")
    axes.margins(0.06)
    axes.set_axis_off()


def _given_places(result: Solution, labels: Sequence[Hashable]) -> Array | None:
    graph = result._graph
    if graph.coordinates is not None:
        return graph.coordinates
    places: list[Any] = [(graph.node_attributes or {}).get(label, {}).get("pos", ()) for label in labels]
    return np.array([place[:2] for place in places], FLOAT) if places and min(map(len, places)) > 1 else None


def _invented_places(result: Solution, tails: Array, heads: Array) -> Array:
    """Two columns for a bipartite graph, layers for a branching, and otherwise a circle with partners together."""
    graph, count = result._graph, result._graph.shape[0]
    if isinstance(graph, Bipartite):
        return np.concatenate([np.c_[np.full(n, side), np.linspace(1, 0, n)] for side, n in enumerate(graph.shape)])
    if isinstance(graph, DiGraph):
        return _layers(count, tails.tolist(), heads.tolist())
    order = list(dict.fromkeys([*np.c_[tails, heads].ravel().tolist(), *range(count)]))
    angles = 2 * math.pi * np.argsort(order) / max(1, count)
    return np.stack([np.sin(angles), np.cos(angles)], axis=1)


def _layers(count: int, tails: list[int], heads: list[int]) -> Array:
    """Depth from left to right. Each leaf has its own height, and a parent stands midway between its children."""
    children: list[list[int]] = [[] for _ in range(count)]
    for tail, head in zip(tails, heads):
        children[tail].append(head)
    places, order, stack = np.zeros((count, 2)), [], sorted(set(range(count)) - set(heads), reverse=True)
    while stack:
        order.append(node := stack.pop())
        places[children[node], 0] = places[node, 0] + 1
        stack += reversed(children[node])
    leaves = [node for node in order if not children[node]]
    places[leaves, 1] = -np.arange(len(leaves))
    for node in reversed(order):
        if children[node]:
            places[node, 1] = (places[children[node][0], 1] + places[children[node][-1], 1]) / 2
    return places
