"""Pictures of results, through Matplotlib."""

import io
import os
import warnings
from collections.abc import Callable, Sequence
from typing import Any

from costgraph import Bipartite
from costgraph._shared import Solution, counted
from edmonds._extras import extra
from edmonds._plots.curves import check_corners, draw_curve
from edmonds._plots.fonts import find_fonts, warn_of_missing
from edmonds._plots.graphs import draw_graph
from edmonds._plots.heat_maps import draw_heat_map
from edmonds._plots.labels import MOST_LABELS, short, short_cost
from edmonds._saving import write_atomically
from edmonds.objectives import Optimum
from edmonds.objectives._api import shown
from transport import MaxFlow, Plan

__all__ = ["picture_format", "plot"]

_STYLE = {"svg.fonttype": "none", "text.parse_math": False, "text.usetex": False, "font.size": 9}


def picture_format(path: str | os.PathLike[str]) -> str:
    """Raises unless a picture can be made under this name."""
    suffix = os.path.splitext(path)[1].lower()
    if suffix not in (".png", ".svg"):
        raise ValueError(f"a picture's name must end in .png or .svg, not {os.fspath(path)!r}")
    extra("matplotlib", "plot")
    return suffix[1:]


def plot(
    result: Solution | Optimum | Sequence[Optimum],
    path: str | os.PathLike[str] | None = None,
    *,
    title: str | None = None,
) -> Any:
    """A Matplotlib figure of a tree, matching or flow over its graph, or of a plan as a heat map.

    It is saved if a ``path`` to a PNG or SVG file is given. Nodes stand at their coordinates, as points or in a file,
    or at their NetworkX attribute ``pos``, if they have those. A plan between points is drawn as lines.
    The list that `objectives.trade_offs` gives is drawn as a curve.
    """
    kind = None if path is None else picture_format(path)
    subject: Any = shown(result) if isinstance(result, Optimum) else result
    draw: Callable[[Any, Any], None]
    if isinstance(subject, Sequence):
        check_corners(subject)
        draw, names, heading = draw_curve, [], f"{title or 'Trade-offs'}: {counted(len(subject), 'corner')}"
    else:
        graph, word = subject.graph, "value" if isinstance(result, Optimum | MaxFlow) else "cost"
        heading = f"{title or type(subject).__name__}: {word} {short_cost(subject.cost, 40)}"
        is_table = isinstance(subject, Plan) or (isinstance(graph, Bipartite) and max(graph.shape) > MOST_LABELS)
        draw = draw_heat_map if is_table and graph.coordinates is None else draw_graph
        names = [short(x) for side in (graph.tail_labels, graph.head_labels) if len(side) <= MOST_LABELS for x in side]
    heading = short(heading, 90)
    families, missing = find_fonts("".join([heading, *names]))
    if missing and kind != "svg":  # an SVG file holds text, which its viewer draws
        warn_of_missing(missing)
    with extra("matplotlib", "plot").rc_context(_STYLE | {"font.family": families}), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        figure = extra("matplotlib.figure", "plot").Figure(dpi=130)
        extra("matplotlib.backends.backend_agg", "plot").FigureCanvasAgg(figure)  # to measure text
        axes = figure.add_subplot(title=heading)
        draw(axes, subject)
        if path is not None:
            picture = io.BytesIO()
            figure.savefig(picture, format=kind, dpi="figure")
            write_atomically(path, picture.getvalue())
    return figure
