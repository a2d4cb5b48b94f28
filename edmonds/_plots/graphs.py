"""A tree, matching or flow, drawn over its graph, or a plan between its points. Lengths are in points."""

import math
from typing import Any

import numpy as np

from algebra._numeric import Array
from costgraph import Bipartite, DiGraph
from costgraph._shared import Solution
from edmonds._convert import ends_of, has_amounts
from edmonds._extras import extra
from edmonds._plots.labels import MOST_LABELS, Sheet, short, short_cost, size_of, widest
from edmonds._plots.places import given_places, invented_places

MOST_BACKGROUND = 20_000  # edges drawn behind a solution
MOST_COSTS = 60
MOST_SHAPES = 20_000  # beyond which an SVG file holds them as one image
INK, FAINT, ACCENT, BETWEEN = "#1f3a5f", "#c9ced6", "#c2410c", "#7d8a9c"
_MOST_INK = 0.5  # the share of a picture of points that its lines would cover, if none crossed
_FEWEST_LINES = 500  # in a sample of them
_TITLE = 28  # the height kept for it
_ARROW = {"arrowstyle": "-|>", "color": INK, "shrinkA": 3, "shrinkB": 3, "lw": 1.4}
_PATCH = {"boxstyle": "round,pad=0.12", "facecolor": "white", "linewidth": 0}


def draw_graph(axes: Any, result: Solution) -> None:
    graph = result.graph
    offset = graph.shape[0] if isinstance(graph, Bipartite) else 0
    labels = (*graph.tail_labels, *graph.head_labels) if isinstance(graph, Bipartite) else graph.tail_labels
    tails, heads = ends_of(result)
    given = given_places(result, labels)
    places = given if given is not None else invented_places(result, tails, heads)
    segments = places[np.c_[tails, heads + offset]]
    is_small = max(graph.shape) <= MOST_LABELS
    names = [short(label) for label in labels] if is_small else []
    costs = [short_cost(cost) for *_, cost in result.edges] if is_small and len(tails) <= MOST_COSTS else []

    name_width, cost_width = widest(axes.figure, names), widest(axes.figure, costs)
    is_in_layers = given is None and isinstance(graph, Bipartite | DiGraph)
    if not is_small:
        room = np.array([480.0, 320.0]) * (1 if given is None else np.clip(math.sqrt(len(labels) / 5000), 1, 2))
    elif isinstance(graph, Bipartite) and given is None:
        room = np.array([max(260, 8 * cost_width, 12 * len(costs)), max(120, 24 * max(graph.shape))])
    elif is_in_layers and len(places):
        step = max(150 if has_amounts(result) else 70, name_width + 10, 2 * cost_width + 30)
        room = np.clip(np.ptp(places, axis=0) * (step, 32), (240, 120), (1100, 1300))
    else:
        room = np.full(2, max(240, len(names) * max(15, cost_width / 2), math.sqrt(90 * len(names) * name_width)))
    _frame(axes, places, room, np.array([name_width + 14, 36 if is_small else 14]), keep_shape=not is_in_layers)

    _draw_background(axes, result, places, offset)
    has_two_clouds = isinstance(graph, Bipartite) and graph.coordinates is not None
    if is_small and (isinstance(graph, DiGraph) or (graph.is_undirected and has_amounts(result))):
        for (start, end), width in zip(segments, _widths(result)):
            axes.annotate("", end, start, arrowprops=_ARROW | {"lw": 1.4 * width})
    else:
        widths = _widths(result) * (1.8 if is_small else np.clip(80 / math.sqrt(len(labels)), 0.4, 0.8))
        if has_two_clouds and not is_small:  # whose lines are long, and run side by side
            widths *= 0.4 if has_amounts(result) else 0.7
        shown = slice(None) if is_small or graph.coordinates is None else _legible(axes, segments, widths)
        axes.add_collection(
            _lines(segments[shown], colors=BETWEEN if has_two_clouds else INK, linewidths=widths[shown])
        )
    clouds = [(places[:offset], INK), (places[offset:], ACCENT)] if has_two_clouds else [(places, INK)]
    for cloud, colour in sorted(clouds, key=lambda x: -len(x[0])):  # the fewer on top
        size = 22 if is_small or len(cloud) <= MOST_LABELS else np.clip(3000 / len(cloud), 0.3, 6)
        axes.scatter(*cloud.T, s=size, color=colour, linewidths=0, zorder=3, rasterized=len(cloud) > MOST_SHAPES)
    axes.scatter(*places[getattr(result, "_roots", [])[:MOST_LABELS]].T, s=40, color=ACCENT, zorder=4)
    if names:
        outward = places - places.mean(axis=0)
        if is_in_layers:  # left of a start, right of an end, and above what lies between
            outward[:] = (1, 0)
            outward[tails] = (0, 1)
            outward[np.setdiff1d(np.arange(offset) if offset else tails, heads + offset)] = (-1, 0)
        _write(axes, places, segments, outward, names, costs)


def _widths(result: Solution) -> Array:
    """In multiples of the usual width. An edge of a plan or a flow is the wider the more it carries."""
    if not has_amounts(result):
        return np.ones(len(result.edge_ids))
    amounts = [abs(amount) for amount in result.edge_values.tolist()]
    most = max(amounts, default=1)
    return np.array([0.4 + 1.8 * float(amount / most) for amount in amounts])


def _legible(axes: Any, segments: Array, widths: Array) -> Array:
    """The numbers of all the lines; or of a sample, and the picture says so, where all would make a blot."""
    ends = axes.transData.transform(segments.reshape(-1, 2)) * 72 / axes.figure.dpi
    ink = np.hypot(*(ends[::2] - ends[1::2]).T) @ widths / (axes.bbox.size * 72 / axes.figure.dpi).prod()
    count = max(_FEWEST_LINES, int(len(segments) * _MOST_INK / max(ink, _MOST_INK)))
    if 2 * count > len(segments):
        return np.arange(len(segments))
    note = f"{count:,} of the {len(segments):,} edges are drawn"
    axes.annotate(note, (1, 0), (-4, 3), "axes fraction", "offset points", ha="right", color=BETWEEN, fontsize=8)
    return np.random.default_rng(0).choice(len(segments), count, replace=False)


def _lines(segments: Array, **style: object) -> Any:
    lines = extra("matplotlib.collections", "plot").LineCollection
    return lines(segments, rasterized=len(segments) > MOST_SHAPES, **style)


def _frame(axes: Any, places: Array, room: Array, margin: Array, keep_shape: bool) -> None:
    """Size the figure so that the nodes fill ``room``. Nothing moves afterwards, so texts can be placed by measure."""
    known = places[np.isfinite(places).all(axis=1)]
    low, high = (known.min(axis=0), known.max(axis=0)) if len(known) else np.zeros((2, 2))
    spans = np.where(high > low, high - low, (high - low).max() / 4 or 1)
    scale = np.full(2, (room / spans).min()) if keep_shape else room / spans
    size = np.maximum(spans * scale + 2 * margin, (size_of(axes.title)[0] + 20, room[1] / 2))
    axes.figure.set_size_inches(size[0] / 72, (size[1] + _TITLE) / 72)
    axes.set_position((0, 0, 1, size[1] / (size[1] + _TITLE)))
    limits = (low + high) / 2 + np.outer((-0.5, 0.5), size / scale)
    axes.set(xlim=limits[:, 0], ylim=limits[:, 1])
    axes.set_axis_off()


def _draw_background(axes: Any, result: Solution, places: Array, offset: int) -> None:
    if result.graph.coordinates is not None and result.graph.tails is None:  # all pairs of points say nothing
        return
    present = result.graph.edge_ids
    if len(present) <= min(MOST_BACKGROUND, 12 * len(places)):  # a denser graph would be a grey blot
        tails, heads = result.graph.ends(present)
        opacity = min(1, 6 / math.sqrt(len(present) + 1) + 0.15)
        axes.add_collection(_lines(places[np.c_[tails, heads + offset]], colors=FAINT, linewidths=0.6, alpha=opacity))


def _write(axes: Any, places: Array, segments: Array, outward: Array, names: list[str], costs: list[str]) -> None:
    """Names choose their places first. What stands at no finite place is not drawn, and gets no text."""
    style = {"ha": "center", "va": "center", "zorder": 5, "bbox": _PATCH}
    drawn = np.flatnonzero(np.isfinite(segments).all(axis=(1, 2)))
    sheet = Sheet(axes, places, segments[drawn])
    for name, place, direction in zip(names, places, np.nan_to_num(outward)):
        if np.isfinite(place).all():
            sheet.put_beside(axes.text(*place, name, **style), place, direction / (np.hypot(*direction) or 1))
    for number, edge in enumerate(drawn if costs else ()):
        text = axes.text(*segments[edge, 0], costs[edge], color=ACCENT, fontsize=8, **style)
        sheet.put_along(text, segments[edge], number)
