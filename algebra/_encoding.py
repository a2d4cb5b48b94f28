"""Costs in the form in which an engine works on them.

An encoding has the same optima as the caller's costs. It is always fit for the interpreter, and it has a
`Machine` form if every value that the engine can reach provably fits machine numbers.
"""

from collections.abc import Callable
from typing import Any, Protocol

from attrs import Factory, evolve, frozen

from algebra._numeric.accuracy import exceeds_tolerance
from algebra._numeric.columns import FLOAT, Array, DType, leaves


class Reader:
    """Turns an item of the costs into a value of the algebra. This one finds them to be values as they stand."""

    def value(self, cost: Any) -> Any:
        return cost

    def values(self, costs: Array) -> Array:
        return costs


class Store(Protocol):
    """Where values of varying length are kept, so that an engine can hold an integer for each."""

    def handles(self, values: Array) -> Array: ...
    def values(self, handles: Array) -> Array: ...
    def hold(self, vector: Array, fields: list[str | None]) -> None:
        """Keep the values whose handles are in this vector, or in these fields of it."""


@frozen(eq=False)
class Machine:
    """An algebra and its costs on machine numbers."""

    algebra: Any  # a monoid or a group, as its engine needs
    costs: Array
    dtype: DType  # of the algebra's values
    identity: Any
    reader: Reader = Factory(Reader)
    store: Store | None = None

    def form_of(self, values: Array) -> Array:
        """A column of the encoding's values, as machine numbers."""
        return self.store.handles(values) if self.store else values.astype(self.dtype, copy=False)


def unchanged(values: Array) -> Array:
    return values


@frozen(eq=False)
class Encoding:
    algebra: Any  # a monoid or a group, as its engine needs
    costs: Array
    machine: Machine | None = None
    rounds: bool = False  # whether arithmetic on its floats may round
    restore: Callable[[Array], Array] = unchanged  # turns a flat column of its values into values of the group
    obstacle: str = "Its costs are no machine numbers; give them as integers or floats."  # if there is no machine form

    def map(self, change: Callable[[Array], Array]) -> "Encoding":
        """The encoding of ``change(costs)``, for a change that only selects, repeats or rearranges."""
        costs, machine = change(self.costs), self.machine
        if machine is not None:
            machine = evolve(machine, costs=costs if machine.costs is self.costs else change(machine.costs))
        return Encoding(self.algebra, costs, machine, self.rounds, self.restore, self.obstacle)

    def exceeds_tolerance(self, edges: Array, values: Array) -> bool:
        """Whether rounding may have spoiled an answer with these edges, whose engine met values so large."""
        if not self.rounds or not values.size:
            return False
        if values.dtype == object:
            return True
        places = zip(leaves(self.costs), leaves(values))
        return any(costs.dtype == FLOAT and exceeds_tolerance(costs, costs.flat[edges], seen) for costs, seen in places)
