"""How a running engine reports progress, and gives Ctrl-C its chance."""

import contextlib
from collections.abc import Callable, Iterator
from contextvars import ContextVar

from attrs import frozen


@frozen
class Progress:
    """Where a solver stands: ``done`` of ``total`` steps of ``stage``. A total of 0 is unknown."""

    stage: str
    done: int = 0
    total: int = 0


STRIDE = 2**16
"""How many rounds of a tight loop may go by before it tells its `Watch`."""

COMPILING = "compiling"
_listener: ContextVar[Callable[[Progress], object] | None] = ContextVar("listener", default=None)


@contextlib.contextmanager
def progress(callback: Callable[[Progress], object]) -> Iterator[None]:
    """Within this context, long solves call ``callback`` several times a second.

    An exception that the callback raises stops the solver and reaches its caller.
    """
    token = _listener.set(callback)
    try:
        yield
    finally:
        _listener.reset(token)


def announce(stage: str, done: int = 0, total: int = 0) -> None:
    listener = _listener.get()
    if listener is not None:
        listener(Progress(stage, done, total))


class Callback:
    """A Python function that compiled code may call with two integers. Signals are handled as it runs."""

    def __init__(self, stage: str) -> None:
        self.stage = stage

    def __call__(self, done: int, total: int) -> None:
        announce(self.stage, done, total)


class Watch:
    """Counts an engine's work, and reports after each ``interval`` units of it."""

    def __init__(self, stage: str, total: int, interval: int) -> None:
        self.report = Callback(stage)
        self.done = 0
        self.total = total
        self.interval = interval
        self.credit = interval

    def spend(self, work: int) -> None:
        self.credit -= work
        if self.credit < 0:
            self.credit = self.interval
            self.report(self.done, self.total)
