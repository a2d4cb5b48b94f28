"""The dearest edge and the cheapest.

The identity is an infinity, which `<` cannot compare with a date or a word, so the methods look for it first. They do
so only if just one operand is a float, which the compiler knows beforehand.
"""

import math
from typing import Any, ClassVar

from attrs import frozen

from algebra._builtin.multisets import Multiset, Multisets
from algebra._costs import Costs, Decider, lift_each
from algebra._encoding import Encoding, Machine
from algebra._members import Builtin
from algebra._numeric.columns import FLOAT, INT, Array, end_of, magnitude, objects
from algebra._screening import check_ordered, is_number
from algebra._traits import NUMERIC


class _Extreme:
    """What `Max` and `Min` share."""

    __slots__ = ()

    identity: ClassVar[Any]
    _is_scalar: ClassVar[bool]

    _check: Any = check_ordered
    _traits = NUMERIC

    def _lifted(self: Any, costs: Array, as_group: bool, keep_ties: bool) -> Costs:
        return lift_each(self, costs, objects) if as_group else Costs(self, costs)

    def _encode(self: Any, costs: Array, terms: int, exact: bool) -> Encoding:
        end = end_of(costs.dtype, self.identity < 0)
        fits = costs.dtype == FLOAT or (costs.dtype == INT and (not terms or magnitude(costs) != abs(end)))
        return Encoding(self, costs, Machine(self, costs, costs.dtype, end) if fits else None)

    def _decided_by(self, costs: Array) -> Decider:
        return "worst" if self.identity < 0 else "best"

    def _fold(self, costs: Array, counts: Array | None) -> Any:
        if costs.dtype not in (INT, FLOAT):
            return (max if self.identity < 0 else min)(costs.tolist())
        return (costs.max() if self.identity < 0 else costs.min()).item()


@frozen
class Max(_Extreme, Builtin):
    """The dearest edge. Minimising it is the bottleneck problem."""

    identity: ClassVar[Any] = -math.inf
    selective: ClassVar[bool] = True
    strictly_monotone: ClassVar[bool] = False
    group: ClassVar[Multisets] = Multisets()

    def combine(self, a: Any, b: Any) -> Any:
        if isinstance(a, float) != isinstance(b, float) and (a == -math.inf or b == -math.inf):
            return b if a == -math.inf else a
        return b if a < b else a

    def less(self, a: Any, b: Any) -> bool:
        if isinstance(a, float) != isinstance(b, float) and (a == -math.inf or b == -math.inf):
            return b != -math.inf  # type: ignore[no-any-return]
        return a < b  # type: ignore[no-any-return]

    def lift(self, a: Any) -> Multiset:
        return () if a == self.identity else ((a, 1),)


@frozen
class Min(_Extreme, Builtin):
    """The cheapest edge. Maximising it gives the widest tree."""

    identity: ClassVar[Any] = math.inf
    selective: ClassVar[bool] = True
    strictly_monotone: ClassVar[bool] = False
    group: ClassVar[Multisets] = Multisets()

    def combine(self, a: Any, b: Any) -> Any:
        if isinstance(a, float) != isinstance(b, float) and (a == math.inf or b == math.inf):
            return b if a == math.inf else a
        return b if b < a else a

    def less(self, a: Any, b: Any) -> bool:
        if isinstance(a, float) != isinstance(b, float) and (a == math.inf or b == math.inf):
            return a != math.inf  # type: ignore[no-any-return]
        return a < b  # type: ignore[no-any-return]

    def lift(self, a: Any) -> Multiset:
        if not is_number(a):
            raise ValueError(f"Min() lifts only numbers, not {a!r}; a solver lifts the ranks of other values")
        return () if a == self.identity else ((-a, -1),)  # as min(x) is -max(-x)
