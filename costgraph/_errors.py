"""The errors that solvers share."""

import reprlib
from collections.abc import Callable, Hashable, Iterable, Sequence
from typing import Any, TypeAlias

import numpy as np

Shortage: TypeAlias = tuple[tuple[tuple[Any, Any, Any], ...], Any]
"""The `edges` and the `shortfall` of an `Infeasible`."""


class Infeasible(ValueError):
    """The problem has no solution. ``nodes`` is the reason, in the caller's labels."""

    _farkas: Any = None  # on points: the restricted graph, and the `Query` for other pairs that could help
    # It takes a maximum flow, so it is found on first use: searches raise and catch many errors that nobody reads.
    _shortage: Shortage | Callable[[], Shortage] = (), None

    def __init__(self, message: str, nodes: Iterable[Hashable] = ()) -> None:
        super().__init__(message)
        self.nodes = tuple(nodes)

    @property
    def edges(self) -> tuple[tuple[Any, Any, Any], ...]:
        """(tail, head, limit) for the full edges of the cut that falls short by the `shortfall`.

        The throughput of a node is (node, node, limit). It is empty if no higher limit on an edge would help.
        """
        return self._found()[0]

    @property
    def shortfall(self) -> Any:
        """How much is missing in all, or None if the reason is not an amount that cannot get through.

        If higher limits on edges can mend the problem, those of `edges` must rise by at least this much together.
        """
        return self._found()[1]

    def _found(self) -> Shortage:
        if callable(shortage := self._shortage):
            self._shortage = shortage = shortage()
        return shortage

    def __reduce__(self) -> str | tuple[Any, ...]:
        self._found()
        return super().__reduce__()


def short_by(error: Infeasible, shortage: Shortage | Callable[[], Shortage]) -> Infeasible:
    error._shortage = shortage
    return error


def reworded(error: Infeasible, message: str) -> Infeasible:
    return short_by(Infeasible(message, error.nodes), error._shortage)


class VerificationError(ValueError):
    """A solution is not feasible, or its certificate does not prove it optimal."""


class CostError(ValueError, TypeError):
    """An edge has a cost that the algebra cannot take, whether by its value or by its type."""


class ArgumentError(ValueError, TypeError):
    """An argument is not of the kind that its name asks for."""


def flag(value: object, name: str) -> bool:
    """A yes or no: a boolean, the integer 0 or 1, or None for no. Any other value was meant for something else."""
    if value is False or value is True:
        return value
    plain = value.item() if isinstance(value, np.generic | np.ndarray) and value.ndim == 0 else value
    if plain is None or (isinstance(plain, int) and plain in (0, 1)):
        return bool(plain)
    raise ArgumentError(f"{name} must be True or False, not {brief(value)}")


def require(holds: object, failure: str) -> None:
    if not holds:
        raise VerificationError(failure)


def listed(labels: Sequence[Any], most: int = 6) -> str:
    """A few of the labels, for a message."""
    shown = ", ".join(map(brief, labels[:most]))
    return shown if len(labels) <= most else f"{shown} and {len(labels) - most} more"


def counted(count: int, noun: str) -> str:
    return f"{count} {noun}" if count == 1 else f"{count} {noun}s"


_BRIEF = reprlib.Repr()
_BRIEF.maxstring = _BRIEF.maxother = 60
brief = _BRIEF.repr
