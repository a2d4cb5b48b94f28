"""Engines that are built and bound once, and then run on one small problem after another.

Building an engine and binding its kernel take hundreds of microseconds, and solving a small problem takes ten. So such
an engine has room to spare, solves at any size up to that room, and exchanges its data with Python through buffers.
"""

import threading
from collections.abc import Callable, Hashable
from typing import Any, Protocol, TypeAlias

import numpy as np

from _edmonds_jit._memory import Tier
from _edmonds_jit._tiers import requested_tier
from _edmonds_jit._vectors import FLOAT, Array, DType, Vector


class Engine(Protocol):
    @property
    def run(self) -> Callable[..., int]: ...


Builder: TypeAlias = Callable[[Any, "Workspace"], Engine]
"""Makes an engine in a tier, with the workspace's `room`, and asks the workspace for its buffers."""

Outcome: TypeAlias = tuple[int, "Workspace"]

Chooser: TypeAlias = Callable[[Any, int, Callable[[Any], Outcome]], Outcome]
"""For a variant and an amount of work, calls the function with the tier that suits them, and gives its result."""


class Workspace:
    """One engine with its buffers. What its ``room`` counts is for the engine to say."""

    def __init__(self, tier: Tier, build: Builder, room: int) -> None:
        self.compiled, self.room, self._tier = tier.compiled, room, tier
        self._arrays: dict[str, Array] = {}
        self._vectors: dict[str, Any] = {}
        self.run = tier.bind(build(tier, self).run)

    def buffer(self, name: str, count: int, dtype: DType = FLOAT) -> Vector[Any]:
        """A vector that Python fills or reads between runs."""
        self._arrays[name] = np.zeros(count, dtype)
        self._vectors[name] = vector = self._tier.vector(self._arrays[name])
        return vector

    def put(self, name: str, given: Array | float) -> None:
        """At the front, row after row, converted to the buffer's dtype."""
        if not isinstance(given, np.ndarray):
            self._vectors[name][0] = float(given)
            return
        self._arrays[name][: given.size] = given.ravel()
        if not self.compiled:
            self._vectors[name][: given.size] = self._arrays[name][: given.size].tolist()

    def take(self, name: str, count: int) -> Array:
        """A copy of the first items."""
        if self.compiled:
            return self._arrays[name][:count].copy()
        return np.array(self._vectors[name][:count], self._arrays[name].dtype)


class Workspaces(threading.local):
    """A thread's workspaces of one engine: one for each variant and tier, which grows as it is asked for more room."""

    def __init__(self, build: Builder, choose: Chooser) -> None:
        self._build = build
        self._choose: Chooser = choose
        self._idle: dict[tuple[Hashable, bool], Workspace] = {}

    def run(self, variant: Hashable, room: int, work: int, /, *arguments: int, **inputs: Any) -> Outcome:
        """Fill the named buffers and run. Gives what the engine returns, and the workspace, to be read at once.

        A workspace is taken out while it runs, since a progress callback may solve a problem too.
        """
        space = self._idle.pop((variant, True), None) if requested_tier() != "interpreted" else None
        if space is not None and space.room >= room:
            return self._run(variant, space, arguments, inputs)
        return self._run_in_tier(variant, max(room, 2 * space.room if space else 0), work, arguments, inputs)

    def _run_in_tier(self, variant: Hashable, room: int, work: int, *given: Any) -> Outcome:
        """The run is part of the choice, so that a slow interpreter is noticed."""
        return self._choose(variant, work, lambda x: self._run(variant, self._with_room(variant, x, room), *given))

    def _run(self, variant: Hashable, space: Workspace, arguments: tuple[int, ...], inputs: dict[str, Any]) -> Outcome:
        for name, given in inputs.items():
            space.put(name, given)
        status = space.run(*arguments)
        self._idle[variant, space.compiled] = space
        return status, space

    def _with_room(self, variant: Hashable, tier: Tier, room: int) -> Workspace:
        space = self._idle.pop((variant, tier.compiled), None)
        if space is not None and space.room >= room:
            return space
        return Workspace(tier, self._build, room if space is None else max(room, 2 * space.room))
