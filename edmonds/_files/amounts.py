"""Amounts in files, which are exact: 0.1 and 0.2 tonnes are 0.3."""

import math
from collections import Counter
from decimal import Decimal
from fractions import Fraction
from typing import Any

import numpy as np

from algebra._shared import Array, column, objects
from costgraph._shared import Table, brief, table_words, without_footnotes
from edmonds._files.formats import Options, Path, table_in
from edmonds._files.source import load

_NAMES = (*table_words.SUPPLIES, *table_words.DEMANDS, *table_words.MASSES)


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


def total_of(amounts: Any) -> Any:
    """Exact, or infinite. The amounts are checked only when the problem is posed."""
    values: Any = amounts.values() if isinstance(amounts, dict) else np.ravel(amounts).tolist()
    return sum(count * (x if abs(x) == math.inf else Fraction(x)) for x, count in Counter(values).items())


def _table(path: Path, options: Options) -> Table:
    options = Options(decimal=options.decimal, encoding=options.encoding)
    return without_footnotes(table_in(load(path, options.encoding), options))


def read_amounts(path: Path, options: Options, nodes: Any) -> dict[Any, Any] | Array:
    """Lines of a label and an amount; or bare amounts, in the order of the nodes."""
    table = _table(path, options)
    if not table.is_text(0) and (table.width == 1 or (table.width * table.height == len(nodes) and not table.names)):
        return table.numbers(range(table.width)).values.ravel()
    place = _amount_place(table)
    return _by_label(table, int(place == 0), table.numbers([place]).values.ravel().tolist(), nodes)


def read_balances(path: Path, options: Options, nodes: Any) -> dict[Any, Any]:
    """What each listed node supplies, less what it demands."""
    table = _table(path, options)
    supplies, demands = (
        [at for at, name in enumerate(table.names) if table_words.is_amount(name, names)]
        for names in (table_words.SUPPLIES, table_words.DEMANDS)
    )
    is_pair = len(supplies) == len(demands) == 1
    places = supplies + demands if is_pair else [_amount_place(table)]
    if table.width <= len(places):
        raise table.door.error("expected a node and an amount on each line")
    parts = []
    for place in places:
        amounts = as_written(table.numbers([place], may_be_absent=is_pair).values.ravel()).tolist()
        for row, amount in enumerate(amounts):
            if is_pair and amount < 0:
                raise table.error(
                    f"beside a column for each, supplies and demands are not negative: {amount}", row, place
                )
        parts.append([-x for x in amounts] if place in demands else amounts)
    labels = min(set(range(table.width)) - set(places))
    balances = _by_label(table, labels, [sum(row) for row in zip(*parts)], nodes)
    # A node may go unlisted, so nothing else would notice that a damaged first row was taken for the header.
    if table.names and (first := table.name(labels)) in set(map(str, nodes)) and first not in balances:
        raise table.door.error(f"the amount of {brief(first)} is not a number", table.header_line)
    return balances


def _amount_place(table: Table) -> int:
    named = [at for at, name in enumerate(table.names) if table_words.is_amount(name, _NAMES)]
    numeric = [at for at in range(1, table.width) if not table.is_text(at)]
    if len(named or numeric) > 1:
        raise table.door.error("several columns may hold the amounts; name one of them supply or demand")
    place = (named or numeric or [int(table.is_text(0))])[0]
    if place >= table.width:
        raise table.door.error("expected a label and an amount on each line")
    return place


def _by_label(table: Table, place: int, values: list[Any], nodes: Any) -> dict[Any, Any]:
    known, amounts = {str(node): node for node in nodes}, dict[Any, Any]()
    for row, (label, amount) in enumerate(zip(table.labels(place), values)):
        if known.get(label, label) in amounts:
            raise table.error(f"{brief(label)} is listed twice", row, place)
        if label in known or not table_words.is_total(label):
            amounts[known.get(label, label)] = amount
    return amounts
