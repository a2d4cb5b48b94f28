"""The total, and its forms on machine numbers."""

import datetime
import functools
import math
import operator
from collections.abc import Callable, Sequence
from numbers import Integral
from typing import Any, ClassVar

import numpy as np
from attrs import evolve, frozen

from algebra._audit import Judge, compare_numbers
from algebra._costs import Costs
from algebra._encoding import Encoding, Machine
from algebra._folding import fold_each, summands
from algebra._members import Builtin
from algebra._numeric.accuracy import finite_in_floats, tolerance
from algebra._numeric.columns import FEW, FLOAT, INT, INT_LIMIT, Array, column, magnitude, objects
from algebra._numeric.decimals import common_multiples, divided, exact_numbers, scaled
from algebra._numeric.durations import are_durations, in_ticks, is_duration, times
from algebra._numeric.kinds import exact_decimals
from algebra._numeric.packing import WIDEST, Packing, Words, width_for, without_stand_in
from algebra._numeric.wide import WideSum, from_words, places_of, to_words
from algebra._promises import BY_DTYPE
from algebra._screening import check_each, check_numbers
from algebra._traits import ADDITIVE, NUMERIC


@frozen
class Sum(Builtin):
    """Total cost. Solvers keep it exact for ``int`` of any size, ``Fraction``, ``Decimal`` and durations."""

    identity: ClassVar[Any] = 0
    _is_scalar: ClassVar[bool]

    def combine(self, a: Any, b: Any) -> Any:
        return a + b

    def less(self, a: Any, b: Any) -> bool:
        return a < b  # type: ignore[no-any-return]

    def subtract(self, a: Any, b: Any) -> Any:
        return a - b

    def halve(self, a: Any) -> Any:
        return a // 2 if isinstance(a, Integral) else a / 2

    _traits = ADDITIVE

    def _check(self, costs: Array) -> None:
        if not are_durations(costs):
            check_numbers(self, costs)
        elif not all(issubclass(kind, datetime.timedelta) for kind in set(map(type, costs.ravel().tolist()))):
            check_each(costs, is_duration, "other costs are durations, and this is none of a fixed length")

    def _lifted(self, costs: Array, as_group: bool, keep_ties: bool) -> Costs:
        if are_durations(costs):
            costs = in_ticks(costs)[0]
        if costs.dtype == object and not all(isinstance(x, int) for x in costs.flat):
            costs = exact_numbers(costs)
        return Costs(SUM, costs)

    def _encode(self, costs: Array, terms: int, exact: bool) -> Encoding:
        if costs.dtype == INT or (costs.dtype == object and all(isinstance(x, int) for x in costs.flat)):
            return _of_integers(costs, terms)
        if costs.dtype != FLOAT:
            if (whole := scaled(costs) or common_multiples(costs, WIDEST)) is None:
                return Encoding(SUM, costs, obstacle="The fractions have no small common denominator; use floats.")
            inner = _of_integers(whole.numerators, terms)
            return evolve(inner, restore=lambda values: divided(whole.denominator, inner.restore(values)))
        if not terms or (not exact and magnitude(costs) < finite_in_floats(terms)):
            return Encoding(FLOAT_SUM, costs, Machine(FLOAT_SUM, costs, FLOAT, 0.0), rounds=terms > 0)
        places = places_of(costs, terms)
        words, algebra = to_words(costs, places), WideSum(len(places)) if len(places) > 1 else INTEGER_SUM
        machine = Machine(algebra, words, words.dtype, algebra.identity)
        return Encoding(algebra, words, machine, restore=functools.partial(from_words, places))

    def _fold(self, costs: Array, counts: Array | None) -> Any:
        if costs.size <= 4 * FEW and (kind := costs.dtype.kind) != "O":
            few = costs.tolist() if counts is None else map(operator.mul, costs.tolist(), counts.tolist())
            try:
                if abs(total := (sum if kind == "i" else math.fsum)(few)) < math.inf:
                    return total
            except (OverflowError, ValueError):  # a term or a partial sum is beyond the range of floats
                pass
        if costs.dtype != object and (counts is None or counts.dtype != object):
            largest = magnitude(costs) * (1 if counts is None else magnitude(counts)) * costs.size
            if largest < (2**63 if costs.dtype == INT else 1e308):
                terms = costs if counts is None else costs * counts
                return terms.sum().item() if costs.dtype == INT else math.fsum(terms.tolist())
        if are_durations(costs):
            ticks, tick = in_ticks(costs)
            return times(tick, self._fold(ticks, counts))
        values, as_cost = summands(costs.tolist())
        if counts is None:
            return as_cost(fold_each(self, objects(values), None))
        with exact_decimals():
            return as_cost(sum(map(operator.mul, values, counts.tolist())))

    def _judge(self, costs: Array, used: Array, exact: bool) -> Judge:
        return functools.partial(compare_numbers, tolerance(costs, used) if costs.dtype == FLOAT and not exact else 0.0)


def _of_integers(costs: Array, terms: int) -> Encoding:
    bound = magnitude(costs) * max(terms, 1) if terms or costs.dtype != INT else 0
    if bound >= INT_LIMIT and (split := without_stand_in(costs, max(terms, 1))):
        stand_in, *digits = split
        if (packing := Packing.of(digits, terms)) and not packing.words:
            return packed(packing, digits, lambda parts: column(parts[0].astype(object) * stand_in + parts[1]))
    return integers_within(bound, costs)


def integers_within(bound: int, costs: Array) -> Encoding:
    """For an engine none of whose values is larger. The interpreter keeps Python's own integers."""
    if bound < INT_LIMIT:
        costs = costs.astype(INT, copy=False)
        return Encoding(INTEGER_SUM, costs, Machine(INTEGER_SUM, costs, INT, 0))
    if (count := width_for(bound)) is None:
        return Encoding(INTEGER_SUM, costs, obstacle="Sums of the costs need over 1,100 bits; scale them down.")
    words = Words(count)
    machine = Machine(words.algebra, words.handles(costs), words.dtype, words.algebra.identity, store=words)
    return Encoding(INTEGER_SUM, costs, machine)


def packed(packing: Packing, digits: Sequence[Array], restore: Callable[[list[Array]], Array]) -> Encoding:
    """``restore`` makes values of their digits."""
    costs, algebra = packing.packed(digits), packing.words.algebra if packing.words else PACKED_SUM
    machine = Machine(algebra, costs, costs.dtype, algebra.identity)
    return Encoding(algebra, costs, machine, restore=lambda values: restore(packing.digits(values)))


class _NumberSum:
    """`Sum` on the bare operators, which the interpreter calls several times faster than methods."""

    combine: Any = staticmethod(operator.add)
    less: Any = staticmethod(operator.lt)
    subtract: Any = staticmethod(operator.sub)
    _traits = ADDITIVE


class IntegerSum(_NumberSum, Builtin):
    """`Sum` once the costs are known to be integers."""

    identity = 0

    def halve(self, a: int) -> int:
        return a >> 1


class PackedSum(IntegerSum):
    """The same on packed digits. It is not additive, since a price that is no sum of costs could not be unpacked."""

    _traits = NUMERIC


class FloatSum(_NumberSum, Builtin):
    """`Sum` once the costs are known to be floats."""

    identity = 0.0

    def halve(self, a: float) -> float:
        return a / 2


SUM, INTEGER_SUM, PACKED_SUM, FLOAT_SUM = Sum(), IntegerSum(), PackedSum(), FloatSum()
NO_COSTS = Costs(SUM, np.empty(0, INT)).encode(1)  # for engines that need no algebra
BY_DTYPE[Sum.halve] = {INT: INTEGER_SUM.halve, FLOAT: FLOAT_SUM.halve}
