"""How a running engine reports progress, and gives Ctrl-C its chance."""

import contextlib
import math
import time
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


_alarm: ContextVar[tuple[float, Callable[[], None]] | None] = ContextVar("alarm", default=None)


@contextlib.contextmanager
def after(seconds: float, action: Callable[[], None]) -> Iterator[None]:
    """Within this context, once the thread has worked so long, an engine calls ``action`` whenever it reports."""
    token = _alarm.set((time.thread_time() + seconds, action))
    try:
        yield
    finally:
        _alarm.reset(token)


def announce(stage: str, done: int = 0, total: int = 0) -> None:
    listener = _listener.get()
    if listener is not None:
        with after(math.inf, lambda: None):  # a listener may solve problems of its own
            listener(Progress(stage, done, total))


class Callback:
    """A Python function that compiled code may call with two integers. Signals are handled as it runs."""

    def __init__(self, stage: str) -> None:
        self.stage = stage

    def __call__(self, done: int, total: int) -> None:
        if (alarm := _alarm.get()) is not None and time.thread_time() > alarm[0]:
            alarm[1]()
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
