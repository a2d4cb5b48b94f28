"""A table of amounts by node. Those of a file are exact: 0.1 and 0.2 tonnes are 0.3."""

import decimal
import math
from collections.abc import Hashable, Iterable, Sequence
from decimal import Decimal
from fractions import Fraction
from typing import Any

import numpy as np

from algebra._numeric import Array, column, objects
from costgraph._bounds import Between
from costgraph._errors import brief
from costgraph._storage import as_amounts, is_narrow
from costgraph._tables import margins, words
from costgraph._tables.table import Table

_NAMES = (*words.SUPPLIES, *words.DEMANDS, *words.MASSES)


def as_written(amounts: Any) -> Any:
    """The readers give a float only where its shortest spelling is the file's number, so that can be restored."""
    if isinstance(amounts, dict):
        return {label: as_written(amount) for label, amount in amounts.items()}
    if isinstance(amounts, np.ndarray) and amounts.dtype.kind in "fO":
        values = list(map(as_written, amounts.tolist()))
        return column(values) if all(isinstance(x, int) for x in values) else objects(values)
    if isinstance(amounts, float) and math.isfinite(amounts):
        exact = Decimal(repr(amounts))
        return int(exact) if amounts.is_integer() else exact
    return amounts


def amounts_in(table: Table, place: int, *, may_be_absent: bool = False) -> tuple[Array, Array | None]:
    """A column in its own type of number, with 0 in the empty cells, and a mask of those."""
    numbers, cells = table.numbers([place], may_be_absent=may_be_absent), table.columns[place]
    amounts, absent = numbers.values.ravel(), None if numbers.absent is None else numbers.absent.ravel()
    if table.door.is_file:
        return as_written(amounts), absent
    return amounts.astype(cells.dtype) if not isinstance(cells, list) and is_narrow(cells) else amounts, absent


def amounts_of(table: Table, nodes: Sequence[Hashable]) -> dict[Any, Any] | Array:
    """From rows of a label and an amount; or from bare amounts, in the order of the nodes."""
    table = margins.without_footnotes(table)
    if not table.is_text(0) and (table.width == 1 or (table.width * table.height == len(nodes) and not table.names)):
        return table.numbers(range(table.width)).values.ravel()
    place = _amount_place(table)
    return _by_label(table, _label_place(table, [place], nodes), table.numbers([place]).values.ravel().tolist(), nodes)


def balances(table: Table, nodes: Sequence[Hashable]) -> dict[Any, Any]:
    """What each listed node supplies, less what it demands."""
    table = margins.without_footnotes(table)
    supplies, demands = (
        [at for at, name in enumerate(table.names) if words.is_amount(name, names)]
        for names in (words.SUPPLIES, words.DEMANDS)
    )
    is_pair = len(supplies) == len(demands) == 1
    places = supplies + demands if is_pair else [_amount_place(table)]
    labels = _label_place(table, places, nodes)
    parts = []
    for place in places:
        amounts = as_amounts(amounts_in(table, place, may_be_absent=is_pair)[0])
        for row, amount in enumerate(amounts):
            if is_pair and (isinstance(amount, Between) or amount < 0):
                cause = f"beside a column for each, supplies and demands are not negative: {amount}"
                raise table.error(cause, row, place)
        parts.append(list(map(negated, amounts)) if place in demands else amounts)
    found = _by_label(table, labels, map(_sum, *parts) if is_pair else parts[0], nodes)
    # A node may go unlisted, so nothing else would notice that a damaged first row was taken for the header.
    is_in_doubt = table.door.is_file and table.names
    if is_in_doubt and (first := table.name(labels)) in set(map(str, nodes)) and first not in found:
        raise table.door.error(f"the amount of {brief(first)} is not a number", table.header_line)
    return found


def negated(amount: Any) -> Any:
    """Without wrapping or rounding. What is no number is left for the solver to refuse."""
    if isinstance(amount, Between):
        return Between(negated(amount.high), negated(amount.low))
    if isinstance(amount, Decimal):
        return amount.copy_negate()
    amount = amount.item() if isinstance(amount, np.integer | np.bool_) else amount
    return -amount if hasattr(amount, "__neg__") else amount


def _sum(one: Any, other: Any) -> Any:
    """Floats of one type add up in that type, and all else exactly."""
    if not (one and other):
        return one or other
    if type(one) is type(other) and not isinstance(one, Decimal):
        return one + other
    if isinstance(one, int | Decimal) and isinstance(other, int | Decimal):
        with decimal.localcontext(prec=decimal.MAX_PREC):
            return one + other
    if math.inf in (abs(one), abs(other)):
        return float(one) + float(other)
    exact = Fraction(*one.as_integer_ratio()) + Fraction(*other.as_integer_ratio())
    return float(exact) if any(isinstance(x, float | np.floating) for x in (one, other)) else exact


def _amount_place(table: Table) -> int:
    named = [at for at, name in enumerate(table.names) if words.is_amount(name, _NAMES)]
    first = int(table.width > 2 and _is_index(table, 0) and not table.is_text(0))
    numeric = [at for at in range(first + 1, table.width) if not table.is_text(at)]
    if len(named or numeric) > 1:
        raise table.door.error("several columns may hold the amounts; name one of them supply or demand")
    place = (named or numeric or [first + table.is_text(first)])[0]
    if place >= table.width:
        raise table.door.error("expected a label and an amount on each line")
    return place


def _is_index(table: Table, place: int) -> bool:
    return table.places[place] < 0 or (bool(table.names) and words.is_blank(table.names[place]))


def _label_place(table: Table, amounts: Sequence[int], nodes: Sequence[Hashable]) -> int:
    """The first other column. An index gives way to the next one, if it holds numbers or the next names nodes."""
    others = [at for at in range(table.width) if at not in amounts]
    if not others:
        raise table.door.error("expected a column of labels and one of amounts")
    if len(others) > 1 and _is_index(table, others[0]):
        known = set(map(str, nodes))
        is_rival = not table.is_text(others[0]) and words.heading(table.name(others[1])) not in words.NOTES
        return others[is_rival or not known.isdisjoint(map(str, table.cells(others[1])))]
    return others[0]


def _by_label(table: Table, place: int, values: Iterable[Any], nodes: Sequence[Hashable]) -> dict[Any, Any]:
    """Text stands for the node that is so spelled. A total is left out."""
    known: dict[Any, Any] = {words.cleaned(str(node)): node for node in nodes} | {node: node for node in nodes}
    amounts: dict[Any, Any] = {}
    for row, (label, amount) in enumerate(zip(table.labels(place), values)):
        if known.get(label, label) in amounts:
            raise table.error(f"{brief(label)} is listed twice", row, place)
        if label in known or not words.is_total(label):
            amounts[known.get(label, label)] = amount
    return amounts
