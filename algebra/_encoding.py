"""Costs in the form in which an engine works on them.

An encoding has the same optima as the caller's costs. It is always fit for the interpreter, and it has a
`Machine` form if every value that the engine can reach provably fits machine numbers.
"""

from collections.abc import Callable
from typing import Any, NamedTuple, TypeVar

import numpy as np
from attrs import Factory, evolve, frozen

from algebra._columns import FLOAT, Array, DType, column, leaves
from algebra._members import member
from algebra._promises import as_fractions, machine_dtype, trusted
from algebra._protocols import can_lift, can_subtract
from algebra._rounding import blurs, may_blur

T = TypeVar("T")


class Reader:
    """Turns an item of the costs into a value of the algebra. This one finds them to be values as they stand."""

    def value(self, cost: Any) -> Any:
        return cost

    def values(self, costs: Array) -> Array:
        return costs


Verbatim = Reader


@frozen(eq=False)
class Machine:
    """An algebra and its costs on machine numbers."""

    algebra: Any
    costs: Array
    dtype: DType  # of the algebra's values
    identity: Any
    reader: Reader = Factory(Reader)


def unchanged(values: Array) -> Array:
    return values


@frozen(eq=False)
class Encoding:
    algebra: Any
    costs: Array
    machine: Machine | None = None
    rounds: bool = False  # whether arithmetic on its floats may round
    restore: Callable[[Array], Array] = unchanged  # turns a flat column of its values into values of the group

    def map(self, change: Callable[[Array], Array]) -> "Encoding":
        """The encoding of ``change(costs)``, for a change that only selects, repeats or rearranges."""
        costs, machine = change(self.costs), self.machine
        if machine is not None:
            machine = evolve(machine, costs=costs if machine.costs is self.costs else change(machine.costs))
        return Encoding(self.algebra, costs, machine, self.rounds, self.restore)

    def blurs(self, edges: Array, values: Array) -> bool:
        """Whether rounding may have spoiled an answer with these edges, whose engine met values so large."""
        if not self.rounds or not values.size:
            return False
        if values.dtype == object:
            return True
        places = zip(leaves(self.costs), leaves(values))
        return any(costs.dtype == FLOAT and blurs(costs, costs.flat[edges], seen) for costs, seen in places)


class Lifted(NamedTuple):
    """Costs in the algebra in which they are solved and verified."""

    algebra: Any
    costs: Array

    def encode(self, terms: int, *, exact: bool = False) -> Encoding:
        """For an engine whose values are signed sums of at most ``terms`` costs. ``exact`` asks for no rounding."""
        return member(self.algebra, "_encode", _encode)(self.algebra, self.costs, terms, exact)

    def solve(self, terms: int, run: Callable[[Encoding], tuple[T, Array, Array]]) -> T:
        """The answer of ``run`` on floats if that is accurate enough, and otherwise on exact numbers.

        It also gives the answer's edges, and values as large as any that decided it.
        """
        encoding = self.encode(terms)
        answer, edges, values = run(encoding)
        if encoding.blurs(edges, values) and (exact := self.encode(terms, exact=True)).costs is not self.costs:
            return run(exact)[0]
        return answer

    def encode_for_all(self, terms: int) -> Encoding:
        """An encoding that is accurate enough for every answer, not only the best."""
        encoding = self.encode(terms)
        if encoding.rounds and any(x.dtype == FLOAT and may_blur(x, terms) for x in leaves(encoding.costs)):
            return self.encode(terms, exact=True)
        return encoding


def lifted(algebra: Any, costs: Array, *, as_group: bool = False, keep_ties: bool = False) -> Lifted:
    """Screened costs, lifted if need be. With ``as_group`` they can be subtracted, or `TypeError` says why not.

    ``keep_ties`` forbids a lift that rounds, as logarithms do.
    """
    return member(algebra, "_lifted", _lifted)(algebra, costs, as_group, keep_ties)


def encode(algebra: Any, costs: Array, terms: int) -> Encoding:
    return lifted(algebra, costs).encode(terms)


def _lifted(algebra: Any, costs: Array, as_group: bool, keep_ties: bool) -> Lifted:
    fitting = trusted(algebra, costs)
    if not as_group or can_subtract(fitting):
        return Lifted(fitting, costs)
    if can_lift(fitting):
        return lift_each(fitting, costs, column, keep_ties)
    cause = "" if fitting is algebra else ", since what it inherits does not fit its own `combine` and `less`"
    raise TypeError(
        f"this problem needs subtraction, and {algebra!r} lacks it{cause}: "
        "give it `subtract` and `halve` (an ordered group), or `group` and `lift`"
    )


def lift_each(algebra: Any, costs: Array, form: Callable[[Any], Array], keep_ties: bool = False) -> Lifted:
    images = form([algebra.lift(cost) for cost in costs.ravel().tolist()]).reshape(costs.shape)
    return lifted(algebra.group, images, keep_ties=keep_ties)


def _encode(algebra: Any, costs: Array, terms: int, exact: bool) -> Encoding:
    """A user's algebra is compiled if it has a ``dtype`` and these costs keep that promise."""
    rounds = any(leaf.dtype == FLOAT for leaf in leaves(costs))
    if exact and rounds and (fractions := as_fractions(algebra, costs)):
        return Encoding(*fractions)
    if (promise := machine_dtype(algebra, costs, terms)) is None:
        return Encoding(algebra, costs, None, rounds)
    compilable, dtype, identity = promise
    return Encoding(algebra, costs, Machine(compilable, costs.astype(dtype, copy=False), dtype, identity), rounds)


def end_of(dtype: DType, low: bool) -> Any:
    """The lowest or highest machine number. No cost lies beyond it, so it serves as an identity."""
    if dtype == FLOAT:
        return -np.inf if low else np.inf
    return -(2**63) if low else 2**63 - 1
