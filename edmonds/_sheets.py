"""What the sheets of a result's workbook say."""

import math
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from datetime import timedelta
from decimal import Decimal
from fractions import Fraction
from typing import Any

import numpy as np

from edmonds._explanation import Explanation
from edmonds._report import Notation, Report, ordinal
from edmonds._saving import Formatted, Rows
from edmonds._task import Task

_MOST_ROWS = 50_000  # of a sheet after the first, since a large network's limits would take minutes to write
_MOST_DECIMALS = 10  # beyond which a number was computed rather than written, and needs no format


def sheets(
    edges: Rows, reports: Sequence[Report], task: Task, explanation: Explanation | None = None
) -> dict[str, Rows]:
    """By title. There is one report, or one for each corner of a trade-off, whose rows then end in its number."""
    has_corners = task.options.objective == "trade-offs"

    def of_all(header: list[str], parts: list[Rows]) -> Rows:
        rows = [[*row, *[number] * has_corners] for number, part in enumerate(parts, 1) for row in part]
        more = [[f"and {len(rows) - _MOST_ROWS:,} more"]] if len(rows) > _MOST_ROWS else []
        return [[*header, *["corner"] * has_corners], *rows[:_MOST_ROWS], *more]

    uses = [[*_use_of_nodes(x, task), *_use_of_edges(x, task)] for x in reports]
    others = {
        "summary": [["item", "value"], *_summary(reports, bool(task.options.objective), has_corners)],
        "use": of_all(["name", "limit on", "used", "least", "most", "spare"], uses),
        "left out": of_all(["name", "among", "amount"], [list(_left_out(x)) for x in reports]),
        "reading": [["table", "item", "as read"], *_reading(reports[0])],
    }
    notation = reports[0].notation
    if explanation:
        if explanation.is_unique is not None:
            others["summary"].append(["unique", "yes" if explanation.is_unique else "no"])
        others["summary"] += [["note", note] for note in explanation.notes]
        limits = [
            [x.name, x.kind, x.limit, "yes" if x.ships_more else None, x.worth, x.price] for x in explanation.limits
        ]
        header = ["name", "limit on", "limit", "serves more", "change in cost", "price"]
        others["limits"] = of_all(header, [_with_costs(limits, 4, notation)])
        header = [*edges[0][:2], "cost", "lowest", "highest"]
        others["ranges"] = of_all(header, [_with_costs(explanation.ranges, 2, notation)])
    formats = [_cost_format(name, cells, notation) for name, *cells in zip(*edges)]
    edges = [edges[0], *([Formatted(x, form) if form else x for x, form in zip(row, formats)] for row in edges[1:])]
    return {"edges": edges} | {title: rows for title, rows in others.items() if len(rows) > 1}


def _with_costs(rows: Sequence[Sequence[Any]], first: int, notation: Notation) -> Rows:
    """The cells from this place on are costs, or empty."""
    costs = [[notation.rounded(x) for x in row[first:]] for row in rows]
    form = _cost_format("cost", [x for row in costs for x in row], notation)
    return [[*row[:first], *(x if x is None else Formatted(x, form) for x in own)] for row, own in zip(rows, costs)]


def _cost_format(heading: str, costs: Sequence[Any], notation: Notation) -> str | None:
    """For a column of costs: the table's decimals, or more if those would hide a digit."""
    if not heading.startswith(("cost", "subtotal")):
        return None
    if durations := [x for x in costs if isinstance(x, timedelta)]:
        if any(x.microseconds for x in durations):
            return "[h]:mm:ss.000"
        return "[h]:mm:ss" if any(x.seconds % 60 for x in durations) else "[h]:mm"
    own = (f"{Decimal(str(x)):f}".partition(".")[2].rstrip("0") for x in costs if isinstance(x, float | Decimal))
    decimals = max([notation.decimals or 0, *map(len, own)])
    if decimals > _MOST_DECIMALS:
        return None
    currency = "" if heading[-1].isdigit() else notation.currency  # it need not be that of every place in a tuple
    number = "#,##0" + ("." + "0" * max(decimals, 2 * bool(currency)) if decimals else "")
    if not currency:
        return number
    return f'{number} "{currency}"' if currency.isalpha() else f'"{currency}"{number}'


def _summary(reports: Sequence[Report], has_objective: bool, has_corners: bool) -> Iterator[list[Any]]:
    first = reports[0]
    yield ["problem", first.problem()]
    for number, report in enumerate(reports, 1):
        whose, cost = f" of corner {number}" * has_corners, report.notation.rounded(report.total())
        yield [f"{report.quantity}{whose}", Formatted(cost, _cost_format("cost", [cost], report.notation))]
        yield [f"edges{whose}", len(report.result.edge_ids)]
    if has_objective and not has_corners:
        yield ["objective", first.outcome()]
    yield first.verdict().split(": ", 1) if first.verified is not None else ["not verified", "--verify was not given"]
    yield from ([f"{ordinal(rank)} choice", count] for rank, count in enumerate(first.choices() or (), 1))
    yield from (["doubt", doubt] for doubt in first.doubts)


def _exact(amount: Any) -> int | Fraction:
    """Floats count as they are written, and so can be added to decimals."""
    return amount if isinstance(amount, int) else Fraction(str(amount))


def _against(name: Any, role: str, used: int | Fraction, least: Any, most: Any) -> list[Any]:
    """An empty cell is no limit."""
    least, most = (None if x is None or abs(x) == math.inf else _exact(x) for x in (least, most))
    if isinstance(used, Fraction) and most is not None and abs(used - most) * 10**14 < most:
        used = most  # shares such as a third arrive rounded, and would leave a speck to spare
    numbers = used, least, most, None if most is None else most - used
    return [name, role, *(None if x is None else int(x) if x.denominator == 1 else float(x) for x in numbers)]


def _use_of_nodes(report: Report, task: Task) -> Iterator[list[Any]]:
    sent: Any = Counter()
    taken: Any = Counter()
    for tail, head, value in report.edges() if task.bounds else ():
        amount = _exact(value) if report.has_amounts else 1
        sent[tail] += amount
        taken[head] += amount
    is_network = task.options.command == "flow"  # otherwise a row and a column of one name are different nodes
    for role, bounds in task.bounds.items():
        forth, back = (sent, taken) if role == "supply" else (taken, sent)
        for node, (least, most) in bounds.items():
            used = min(forth[node], back[node]) if role == "throughput" else forth[node] - back[node] * is_network
            yield _against(node, role, used, least, most)


def _use_of_edges(report: Report, task: Task) -> Iterator[list[Any]]:
    lower, upper = task.edge_bounds
    if not report.has_amounts or (upper is None and not np.any(lower)):  # points have too many edges to go through
        return
    graph, ids = report.result.graph, report.result.graph.edge_ids
    amounts = dict(zip(report.result.edge_ids.tolist(), report.result.edge_values.tolist()))
    limits = [np.asarray(x, object).ravel() for x in (lower, upper)]
    limits = [x[ids] if x.size == graph.costs.size else np.broadcast_to(x, len(ids)) for x in limits]
    for (tail, head, edge), least, most in zip(graph.triples(ids, ids), *limits):
        if least or most not in (None, math.inf):
            yield _against(f"{tail} -> {head}", "edge", _exact(amounts.get(edge, 0)), least or 0, most)


def _left_out(report: Report) -> Iterator[list[Any]]:
    for name, nodes in report.left_out.items():
        for node in nodes:
            yield [node, name.replace("_", " "), nodes[node] if isinstance(nodes, Mapping) else None]


def _reading(report: Report) -> Iterator[list[Any]]:
    for reading in report.reading.all() if report.reading else ():
        placed = dict(reading.roles)
        items = [
            ("layout", reading.layout),
            *((role, heading) for heading, role in reading.roles),
            ("columns", ", ".join(name for name in reading.columns if name not in placed)),
            ("sign", reading.sign),
            ("distances", reading.metric),
            *(("left out", part) for part in reading.left_out),
        ]
        yield from ([reading.source, item, text] for item, text in items if text)
    yield from ([None, "doubt", doubt] for doubt in report.doubts)
