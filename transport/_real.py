"""A problem in real amounts, reduced to one in whole units."""

import math
from fractions import Fraction
from typing import Any

import numpy as np
from attrs import asdict

from _edmonds_pickles import Form
from algebra._shared import FLOAT, Array, column, objects
from costgraph import Infeasible
from costgraph._shared import UNLIMITED, brief
from transport._amounts import Measure
from transport._pose import Stated, pose_again
from transport._read import Plan, in_real_amounts, scaled, solve


def solve_stated(stated: Stated, unit: Any, sparse_kind: type | None) -> Plan:
    measure = _measure_of(stated, unit)
    if measure.is_whole and unit is None:
        return solve(pose_again(*stated), sparse_kind)
    if not stated.model:
        scaled(stated.algebra, stated.algebra.identity, measure)  # which refuses an algebra before any work is done
    whole = _in_units(stated, measure)
    try:
        plan = solve(pose_again(*whole, measure=asdict(measure)), sparse_kind)
    except Infeasible as reason:
        if not measure.slack:
            raise
        try:
            plan = solve(pose_again(*_loosened(whole, measure), measure=asdict(measure)), sparse_kind)
        except Infeasible:
            raise reason from None
    return in_real_amounts(plan, stated.totals)


def _measure_of(stated: Stated, unit: Any) -> Measure:
    """A generous limit must not make the grid coarse, so only the tighter side's upper limits count as a total."""
    lows, highs = map(list, zip(*stated.totals))
    limits = [*highs, stated.lower, stated.upper, *([stated.model["breakpoints"]] if "slopes" in stated.model else [])]
    closed = [high for high in highs if not (high == UNLIMITED).any()]
    if closed:
        closed = [min(closed, key=_rough_total)]
    else:
        closed = [*highs, np.broadcast_to(stated.upper, stated.graph.costs.shape)]
    return Measure.of(lows + closed, unit, is_linear=not stated.model, limits=limits)


def _rough_total(amounts: Array) -> Any:
    return sum(map(Fraction, amounts.tolist())) if amounts.dtype == object else amounts.sum(dtype=FLOAT)


def _in_units(stated: Stated, measure: Measure) -> Stated:
    """Limits that are no multiples of a chosen unit are rounded inwards. Exact amounts have to be multiples."""
    totals = []
    for what, labels, (low, high) in zip(
        ("supply", "demand"), (stated.graph.tail_labels, stated.graph.head_labels), stated.totals
    ):
        least, most = measure.to_units(low, onto=math.ceil), measure.to_units(high, onto=math.floor)
        for node in np.flatnonzero((most < least) & (most != UNLIMITED))[:1]:
            amount = low[node] if low[node] == high[node] else f"between {low[node]} and {high[node]}"
            raise ValueError(
                f"the {what} of {brief(labels[node])} is {amount}, which allows no multiple of {measure.amount(1)}"
            )
        totals.append((least, most))
    if not any((most == UNLIMITED).any() for _, most in totals):
        evened = measure.balanced(totals[0][1], totals[1][1])
        totals = [(np.minimum(least, most), most) for (least, _), most in zip(totals, evened)]
    lower, upper = measure.to_units(stated.lower, onto=math.ceil), measure.to_units(stated.upper, onto=math.floor)
    return stated._replace(totals=totals, lower=lower, upper=upper, model=_model_in_units(stated.model, measure))


def _model_in_units(model: Form, measure: Measure) -> Form:
    """Marginal costs stay those of a real amount: x units of size q cost q·(a·q·x² + b·x)."""
    if "breakpoints" in model:
        return model | {"breakpoints": measure.to_units(model["breakpoints"])}
    if "a" not in model:
        return model
    squares = column(model["a"])
    if squares.dtype == FLOAT or measure.kind == "float":
        return {"a": squares.astype(FLOAT) * float(measure.quantum)}
    finite = objects(measure.amount(a) if a == a and abs(a) != math.inf else a for a in squares.ravel().tolist())
    return {"a": column(finite).reshape(squares.shape)}


def _loosened(whole: Stated, measure: Measure) -> Stated:
    """Every limit gives way by its rounding, for parts of a problem whose own totals differ by no more than that."""

    def down(units: Array) -> Array:
        return column(np.asarray(units - measure.give(units)))

    def up(units: Array) -> Array:
        return column(np.asarray(units + measure.give(units)))

    totals = [(down(least), up(most)) for least, most in whole.totals]
    return whole._replace(totals=totals, lower=down(whole.lower), upper=up(whole.upper))
