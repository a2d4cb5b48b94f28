"""Small problems in quick succession, on engines that are built and bound once.

Posing a problem and binding a kernel take hundreds of microseconds, and solving a small one takes ten. So a *desk*
holds an engine with room to spare, whose one kernel screens plain numbers, solves at any size up to that room, and
checks its own rounding. Whatever it is unsure of, it hands back to the ordinary road. It runs in both tiers.
"""

import threading
from collections.abc import Callable
from typing import Any, Generic, TypeVar

import numpy as np

from _edmonds_jit import Workspace, Workspaces, requested_tier
from algebra._builtin.reversed import directed
from algebra._builtin.sum import SUM
from algebra._costs import Costs
from algebra._numeric.columns import FLOAT, Array, DType
from algebra._tiers import Tier, solve_in_tier

T = TypeVar("T")


class Workshop(threading.local, Generic[T]):
    """A thread's desks of one kind, for sums of ``dtype``. ``build(tier)`` makes one: a function that solves."""

    def __init__(self, name: str, build: Callable[[Tier], Callable[..., T]], dtype: DType = FLOAT) -> None:
        self.name, self.build, self.dtype = name, build, dtype
        self.idle: dict[tuple[bool, bool], Callable[..., T]] = {}  # by direction, and whether it is compiled

    def solve(self, maximize: bool, work: int, *arguments: object) -> T:
        """A desk is taken out while it works, since a progress callback may solve a problem too."""
        key = maximize, True
        desk = self.idle.pop(key, None) if requested_tier() != "interpreted" else None
        if desk is None:
            encoding = Costs(directed(SUM, maximize), np.empty(0, self.dtype)).encode(1)
            key, desk = solve_in_tier(encoding, self.name, work, lambda tier: self._desk(tier, maximize))
        result = desk(*arguments)
        self.idle[key] = desk
        return result

    def _desk(self, tier: Tier, maximize: bool) -> tuple[tuple[bool, bool], Callable[..., T]]:
        key = maximize, tier.compiled
        return key, self.idle.pop(key, None) or self.build(tier)


class Tray:
    """A vector that Python fills or reads between the runs of a bound kernel."""

    def __init__(self, tier: Tier, room: int, dtype: DType = FLOAT) -> None:
        self._array, self._is_shared = np.zeros(room, dtype), tier.compiled
        self.vector: Any = tier.vector(self._array)

    def put(self, array: Array) -> None:
        """At the front, row after row, converted to the tray's dtype."""
        size = array.size
        self._array[:size].reshape(array.shape)[...] = array
        if not self._is_shared:
            self.vector[:size] = self._array[:size].tolist()

    def take(self, count: int) -> Array:
        """A copy of the first items."""
        return self._array[:count].copy() if self._is_shared else np.array(self.vector[:count], self._array.dtype)


def for_sums(name: str, build: Callable[[Tier, Workspace], Any], dtype: DType = FLOAT) -> Workspaces:
    """The workspaces of an engine that adds numbers of this dtype. Their variant is whether to maximise."""

    def choose(maximize: bool, work: int, make: Callable[[Tier], Workspace]) -> Workspace:
        return solve_in_tier(Costs(directed(SUM, maximize), np.empty(0, dtype)).encode(1), name, work, make)

    return Workspaces(build, choose)
