"""Telling the user why a solve is interpreted: in the log if it is large, and in one warning if that costs seconds."""

import inspect
import logging
import time
import warnings
from collections import defaultdict
from collections.abc import Callable, Hashable
from typing import TypeVar

from _edmonds_jit._layout import _trusted
from _edmonds_jit._watch import after

T = TypeVar("T")

_BRIEF = 0.05  # seconds. Shorter runs are not counted, or any long stream of small solves would be warned of

_spent: defaultdict[str, float] = defaultdict(float)  # seconds, by reason
_warned: set[Hashable] = set()


def note(engine: str, reason: str, is_large: bool) -> None:
    if is_large:
        logging.getLogger("edmonds").info("The engine (%s) is interpreted. %s", engine, reason)


def explained(interpreted: Callable[[], T], reason: str, patience: float) -> T:
    """Run it, and warn as soon as this reason has cost so many seconds in all.

    That depends on the clock, so it is no `RuntimeWarning`, which many test suites turn into an error.
    """

    def warn() -> None:
        _warn(reason, f"This solve is slow, since it is interpreted. {reason}", UserWarning)

    start = time.thread_time()
    with after(max(patience - _spent[reason], _BRIEF), warn):
        result = interpreted()
    if (taken := time.thread_time() - start) > _BRIEF:
        _spent[reason] += taken
        if _spent[reason] > patience:
            warn()
    return result


def warn_of_failure(kind: type, reason: str) -> None:
    _warn((kind, reason), f"{kind.__name__} could not be compiled, so it is interpreted.\n{reason}", RuntimeWarning)


def _warn(key: Hashable, message: str, category: type[Warning]) -> None:
    """Once, at the line that called the library."""
    if key in _warned:
        return
    _warned.add(key)
    frame, depth, level = inspect.currentframe(), 1, 1
    while frame is not None:
        package, depth = frame.f_globals.get("__name__", "").partition(".")[0], depth + 1
        level = depth if package in _trusted or package == "edmonds" else level
        frame = frame.f_back
    warnings.warn(message, category, stacklevel=level)
