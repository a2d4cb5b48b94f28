"""The errors that solvers share."""

import reprlib
from collections.abc import Hashable, Iterable, Sequence
from typing import Any


class Infeasible(ValueError):
    """The problem has no solution. ``nodes`` is the reason, in the caller's labels."""

    _way_out: Any = None  # on a pool of pairs of points: its graph, and the `Query` for pairs that could help

    def __init__(self, message: str, nodes: Iterable[Hashable] = ()) -> None:
        super().__init__(message)
        self.nodes = tuple(nodes)


class VerificationError(ValueError):
    """A solution is not feasible, or its certificate does not prove it optimal."""


class CostError(ValueError, TypeError):
    """An edge has a cost that the algebra cannot take, whether by its value or by its type."""


def require(holds: Any, failure: str) -> None:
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
