"""The corners of a trade-off, joined to a curve."""

import datetime
from collections.abc import Sequence
from typing import Any

import numpy as np

from edmonds._plots.labels import short_cost
from edmonds.objectives import Optimum

MOST_NAMED = 12  # corners, for each to show its totals


def check_corners(corners: Sequence[Any]) -> None:
    if not corners or not all(isinstance(x, Optimum) and isinstance(x.value, tuple) for x in corners):
        raise TypeError("plot takes one result, or the list that objectives.trade_offs gives")


def draw_curve(axes: Any, corners: Sequence[Optimum]) -> None:
    places = []
    for totals, axis, name in zip(zip(*(x.value for x in corners)), (axes.xaxis, axes.yaxis), ("first", "second")):
        seconds = [_seconds(total) for total in totals]
        places.append(list(map(float, totals)) if None in seconds else seconds)
        axis.set_label_text(f"total of the {name} costs" + ", in seconds" * (None not in seconds))
    axes.plot(*places, "o-", markersize=4)
    axes.margins(0.15)
    axes.figure.set_layout_engine("constrained")
    for corner, place in zip(corners if len(corners) <= MOST_NAMED else (), zip(*places)):
        note = ", ".join(map(short_cost, corner.value))
        axes.annotate(note, place, (4, 4), textcoords="offset points")


def _seconds(total: Any) -> float | None:
    if isinstance(total, np.timedelta64):
        return float(total / np.timedelta64(1, "s"))
    return total.total_seconds() if isinstance(total, datetime.timedelta) else None
