"""Tables of amounts: in files of their own, or on the other sheets of a workbook."""

import contextlib
import math
from collections import Counter
from collections.abc import Hashable, Sequence
from fractions import Fraction
from typing import Any

import numpy as np
from attrs import evolve

from algebra._numeric import objects
from costgraph import Between, Bipartite
from costgraph._tables import AMOUNTS, Reading, Role, Table, as_written, bare_amounts, has, is_about, node_amounts
from edmonds._files import workbooks
from edmonds._files.formats import Options, Path, loaded, table_in
from edmonds._files.source import FileFormatError, Source


def listed(amounts: Any) -> list[Any]:
    return list(amounts.values()) if isinstance(amounts, dict) else np.ravel(amounts).tolist()


def total_of(amounts: Any) -> Any:
    """Exact, or infinite. The amounts are checked only when the problem is posed."""
    return sum(count * (x if abs(x) == math.inf else Fraction(x)) for x, count in Counter(listed(amounts)).items())


def with_open_ends(amounts: Any) -> Any:
    """An unlimited amount is any amount."""
    if not any(abs(x) == math.inf for x in listed(amounts)):
        return amounts
    ranges = [{math.inf: Between(0, math.inf), -math.inf: Between(-math.inf, 0)}.get(x, x) for x in listed(amounts)]
    return dict(zip(amounts, ranges)) if isinstance(amounts, dict) else objects(ranges)


def transposed(graph: Bipartite) -> Bipartite:
    turned = evolve(graph, tail_labels=graph.columns, head_labels=graph.rows, tails=graph.heads, heads=graph.tails)
    if graph.tails is not None:
        return turned
    return evolve(turned, costs=graph.costs.T.copy(), absent=None if graph.absent is None else graph.absent.T.copy())


def is_of_other_side(labels: Any, side: Sequence[Hashable], other: Sequence[Hashable]) -> bool:
    return isinstance(labels, dict) and labels.keys().isdisjoint(side) and not labels.keys().isdisjoint(other)


def sheets_about(
    source: Source, options: Options, nodes: Sequence[Hashable], roles: Sequence[Role], used: str = ""
) -> list[Table]:
    """A workbook's sheets that give numbers for these nodes, except the ``used`` one."""
    tables, options = [], options.for_amounts()
    for title in workbooks.visible_sheets(source) if source.workbook is not None else ():
        if f"{source.name}:{title}" != used and not options.directions.skips(title):
            with contextlib.suppress(FileFormatError):  # it may hold anything
                if is_about(table := workbooks.workbook_table(source, title, options.decimal, None), nodes):
                    tables.append(table)
    return [options.directions.applied(table, roles) for table in tables]


def tables_in(path: Path, options: Options, nodes: Sequence[Hashable], roles: Sequence[Role], used: str) -> list[Table]:
    with loaded(path, options) as source:
        sheets = sheets_about(source, options, nodes, roles, used) if source.sheet is None else []
        return sheets or [table_in(source, options.for_amounts(), roles)]


def role_by_title(table: Table) -> str | None:
    """A sheet may be called Demand, or Customers."""
    title = table.door.name.rpartition(":")[2] if isinstance(table.door, workbooks.SheetDoor) else ""
    roles = [role for role, kind in zip(AMOUNTS, ("sender", "receiver")) if has(title, role, kind)]
    return roles[0] if len(roles) == 1 else None


def with_unused_sheets(reading: Reading, source: Source, options: Options, nodes: Sequence[Hashable]) -> Reading:
    if source.workbook is None or source.sheet or options.sheet:
        return reading
    names = (x.door.name for x in sheets_about(source, options, nodes, ()))
    titles = [name.rpartition(":")[2] for name in names if name not in (x.source for x in reading.all())]
    door = workbooks.SheetDoor(source=source, title="")
    remedy = "to use it, name it as FILE:SHEET after --capacity, --supply or --demand; if not"
    return reading.doubting(
        *(
            f"the sheet {x!r} has numbers for the same nodes, but is left out; {remedy}, add {door.ignore(x)}"
            for x in titles
        )
    )


def read_side(
    path: Path, options: Options, role: Role, nodes: Sequence[Hashable], used: str = ""
) -> tuple[Any, Reading]:
    """The supplies or the demands of these nodes, by label or in their order."""
    table = tables_in(path, options, nodes, AMOUNTS, used)[0]
    if (bare := bare_amounts(table, len(nodes))) is not None:
        return as_written(bare), Reading("sites", source=table.door.name, sign=f"as the {role} in order")
    reading = node_amounts(table, nodes, AMOUNTS, role)
    amounts, known = reading.amounts[role], set(nodes)
    if len(reading.amounts) > 1:  # the table has both sides
        amounts = dict.fromkeys((x for side in reading.amounts.values() for x in side if x in known), 0) | amounts
    return {label: x for label, x in amounts.items() if x or label in known}, reading
