"""Columns of amounts. Those of a file are exact: 0.1 and 0.2 tonnes are 0.3."""

import decimal
import math
from decimal import Decimal
from fractions import Fraction
from typing import Any

import numpy as np

from algebra._numeric import Array, column, objects
from costgraph._bounds import Between
from costgraph._storage import is_narrow
from costgraph._tables.table import Table
from costgraph._tables.vocabulary import is_entry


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
    if isinstance(cells := table.columns[place], list):
        is_open = {x: is_entry(x, "unlimited") for x in cells if isinstance(x, str) and x[:1].isalpha()}
        table = table.with_cells({place: ["inf" if isinstance(x, str) and is_open.get(x) else x for x in cells]})
    numbers = table.numbers([place], may_be_absent=may_be_absent)
    amounts, absent = numbers.values.ravel(), None if numbers.absent is None else numbers.absent.ravel()
    if table.door.is_file:
        return as_written(amounts), absent
    return amounts.astype(cells.dtype) if not isinstance(cells, list) and is_narrow(cells) else amounts, absent


def limits_in(table: Table, place: int, role: str) -> Array:
    """One for each row. An empty cell sets no limit."""
    amounts, absent = amounts_in(table, place, may_be_absent=True)
    if role == "lower":
        return np.where(amounts == math.inf, 0, amounts) if amounts.dtype.kind in "fO" else amounts
    if absent is None:
        return amounts
    amounts = amounts.copy() if amounts.dtype.kind == "f" else amounts.astype(object)
    amounts[absent] = math.inf
    return amounts


def negated(amount: Any) -> Any:
    """Without wrapping or rounding. What is no number is left for the solver to refuse."""
    if isinstance(amount, Between):
        return Between(negated(amount.high), negated(amount.low))
    if isinstance(amount, Decimal):
        return amount.copy_negate()
    amount = amount.item() if isinstance(amount, np.integer | np.bool_) else amount
    return -amount if hasattr(amount, "__neg__") else amount


def exact_sum_of(one: Any, other: Any) -> Any:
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
