"""Sums in disguise: p-norms, chances of failure, log-sum-exp."""

import contextlib
import math
from collections.abc import Callable
from typing import Any, ClassVar

import numpy as np
from attrs import field, frozen
from attrs.validators import is_callable

from algebra._builtin.sum import SUM, Sum
from algebra._costs import Costs
from algebra._lifting import AGREEMENT, applied, lift_all
from algebra._members import Builtin
from algebra._numeric.columns import FLOAT, Array, item_at, unboxed
from algebra._screening import BadCost, check_numbers

_SAMPLE = 128  # costs, on which a solver checks the order. A verifier checks them all
_ROUND_TRIP = 1e-6  # the share of the largest cost by which `inverse` may miss one
_OUT_OF_RANGE = ArithmeticError, TypeError, ValueError
_FOR_ARRAYS: dict[Any, Any] = {
    getattr(math, name): getattr(np, name) for name in ("exp", "expm1", "log", "log1p", "log2", "log10", "sqrt")
}


@frozen(repr=False, slots=False)
class Transformed(Builtin):
    """Costs combine to ``inverse(forward(a) + forward(b))``, and the lesser number is better.

    ``forward`` is strictly increasing or strictly decreasing on the costs. It is given whole arrays if it takes them.

    >>> from math import sqrt
    >>> Transformed(lambda x: x * x, sqrt).combine(3, 4)
    5.0
    """

    forward: Callable[[Any], Any] = field(validator=is_callable())
    inverse: Callable[[Any], Any] = field(validator=is_callable())
    _sign: int = field(init=False, eq=False)  # -1 if they decrease

    group: ClassVar[Sum] = SUM
    _check = check_numbers

    def __attrs_post_init__(self) -> None:
        """Totals lie on at least one side of zero."""
        for one, other in ((0.5, 1.0), (-1.0, -0.5), (2.0**-20, 2.0**-19), (-(2.0**-19), -(2.0**-20))):
            with contextlib.suppress(*_OUT_OF_RANGE), np.errstate(all="ignore"):
                if (low := self.inverse(one)) < (high := self.inverse(other)) or low > high:
                    object.__setattr__(self, "_sign", 1 if low < high else -1)
                    return
        raise ValueError("the inverse of a Transformed must be strictly monotone, and take the totals near zero")

    def __repr__(self) -> str:
        return "Transformed({}, {})".format(*(getattr(x, "__name__", x) for x in (self.forward, self.inverse)))

    @property
    def identity(self) -> Any:
        """``inverse(0)``, or the infinity that it tends to, as the logarithm does."""
        with np.errstate(all="ignore"):
            with contextlib.suppress(*_OUT_OF_RANGE):
                return unboxed(self.inverse(0)) + 0
            with contextlib.suppress(*_OUT_OF_RANGE):
                if self.inverse(1.0) < math.inf:
                    return -self._sign * math.inf
        return self._sign * math.inf

    def combine(self, a: Any, b: Any) -> Any:
        identity = self.identity
        return b if a == identity else a if b == identity else self._of_total(self.lift(a) + self.lift(b))

    def less(self, a: Any, b: Any) -> bool:
        return a < b  # type: ignore[no-any-return]

    def lift(self, a: Any) -> Any:
        """``forward``, negated if it decreases, so that the least sum is the best."""
        is_known = isinstance(a, np.ndarray) and getattr(self.forward, "__module__", None) == "math"
        image = unboxed(applied(_FOR_ARRAYS.get(self.forward, self.forward) if is_known else self.forward, a))
        return image if self._sign > 0 else -image

    def _of_total(self, total: Any) -> Any:
        return unboxed(applied(self.inverse, total if self._sign > 0 else -total)) if total else self.identity

    def _lifted(self, costs: Array, as_group: bool, keep_ties: bool) -> Costs:
        """Always, since each `combine` would call both functions."""
        images = lift_all(self.lift, costs)
        if costs.size:
            ends = [int(find()) for x in (costs, images) for find in (x.argmin, x.argmax)]
            sample = np.concatenate([ends, np.arange(0, costs.size, costs.size // _SAMPLE | 1)])
            self._check_order(costs, images, sample)
            with np.errstate(all="ignore"):
                self._check_inverse(costs, images, ends[:2])
        return Costs(SUM, images).lifted()

    def _check_order(self, costs: Array, images: Array, places: Array) -> None:
        """Rounding may make two images tie, or change places."""
        places = places[costs.take(places).argsort()]
        ordered = images.take(places)
        falls = ordered[:-1] > ordered[1:]
        if falls.any() and ordered.dtype == FLOAT:
            falls &= ordered[:-1] - ordered[1:] > AGREEMENT * np.abs(ordered[1:])
        for at in np.flatnonzero(falls)[:1]:
            lesser, way = item_at(costs, places[at]), "increase" if self._sign > 0 else "decrease"
            cause = f"forward must {way} on the costs as inverse does, but from {lesser!r} to this it does not"
            raise BadCost(int(places[at + 1]), cause)

    def _check_inverse(self, costs: Array, images: Array, ends: list[int]) -> None:
        extremes = [item_at(costs, at) for at in ends]
        for at, cost in zip(ends, extremes):
            back: object = "an error"
            with contextlib.suppress(*_OUT_OF_RANGE):
                back = self._of_total(item_at(images, at))
                if back == cost or abs(float(back) - float(cost)) <= _ROUND_TRIP * float(max(map(abs, extremes))):
                    continue
            raise BadCost(at, f"inverse(forward(cost)) gives {back}, so forward is flat here or is not undone")

    def _fold(self, costs: Array, counts: Array | None) -> Any:
        total = Costs(SUM, lift_all(self.lift, costs)).fold(counts)
        with contextlib.suppress(OverflowError), np.errstate(all="ignore"):
            if abs(total) < math.inf and (abs(cost := self._of_total(total)) < math.inf or not total):
                return cost
        raise OverflowError(f"the cost under {self!r} is beyond the range of floats; scale or shift the costs")
