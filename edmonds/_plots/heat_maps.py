"""A plan, or a large assignment, as a table of coloured cells. Lengths are in points."""

import math
from typing import Any

import numpy as np

from algebra._numeric import FLOAT
from costgraph._shared import Solution
from edmonds._extras import extra
from edmonds._plots.labels import MOST_LABELS, short, short_cost, size_of, widest
from transport import Plan

MOST_PIXELS = 400  # on a side; more rows or columns are added up in groups
MOST_WRITTEN = 12  # rows or columns, for the cells to hold text
_LINE = 15  # the room for a line of text


def draw_heat_map(axes: Any, result: Solution) -> None:
    graph, figure = result.graph, axes.figure
    amounts = result.amounts.astype(FLOAT) if isinstance(result, Plan) else np.ones(len(result.edge_ids))
    rows, columns = graph.ends(result.edge_ids)
    groups = [max(1, math.ceil(count / MOST_PIXELS)) for count in graph.shape]
    cells = np.zeros([max(1, math.ceil(count / group)) for count, group in zip(graph.shape, groups)])
    np.add.at(cells, (rows // groups[0], columns // groups[1]), amounts)
    extent = (-0.5, cells.shape[1] * groups[1] - 0.5, cells.shape[0] * groups[0] - 0.5, -0.5)
    image = axes.imshow(
        np.ma.masked_equal(cells, 0), "viridis_r", aspect="auto", interpolation="nearest", vmin=0, extent=extent
    )
    figure.set_layout_engine("constrained")
    figure.colorbar(image, label="amount" if isinstance(result, Plan) else "edges")

    notes = _notes(result) if isinstance(result, Plan) and max(graph.shape) <= MOST_WRITTEN else {}
    for (row, column), note in notes.items():
        colour = "white" if cells[row, column] > 0.4 * cells.max() else "black"
        axes.text(column, row, note, ha="center", va="center", color=colour)

    widths = []
    for axis, labels, name in ((axes.yaxis, graph.tail_labels, "rows"), (axes.xaxis, graph.head_labels, "columns")):
        names = [short(label) for label in labels] if len(labels) <= MOST_LABELS else []
        widths.append(widest(figure, names))
        if names:
            axis.set_ticks(range(len(names)), names)
        else:
            axis.set_major_locator(extra("matplotlib.ticker", "plot").MaxNLocator(5, integer=True))
            axis.set_label_text(f"{name}, by position")
    row_count, column_count = (count if count <= MOST_LABELS else 22 for count in graph.shape)
    width = max(320, size_of(axes.title)[0], column_count * max(_LINE, widest(figure, notes.values()) + 6))
    height = max(200, row_count * _LINE * (2.2 if notes else 1))
    is_upright = column_count * (widths[1] + 6) > width
    axes.tick_params("x", labelrotation=90 * is_upright)
    # The colour bar takes a share of the width, besides the room for its numbers.
    figure.set_size_inches((1.12 * width + widths[0] + 110) / 72, (height + widths[1] * is_upright + 70) / 72)


def _notes(plan: Plan) -> dict[tuple[int, int], str]:
    """What each used cell carries, over its cost per unit if it has just one."""
    graph = plan.graph
    notes: dict[tuple[int, int], list[str]] = {}
    prices = graph.costs.flat[plan.edge_ids].tolist() if plan.is_linear else []
    rows, columns = graph.ends(plan.edge_ids)
    for edge, (cell, amount) in enumerate(zip(zip(rows.tolist(), columns.tolist()), plan.amounts.tolist())):
        notes.setdefault(cell, []).append(short_cost(amount) + (f"\nat {short_cost(prices[edge])}" if prices else ""))
    return {cell: parts[0] if len(parts) == 1 else f"{len(parts)} routes" for cell, parts in notes.items()}
