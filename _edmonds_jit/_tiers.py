"""The choice between the tiers: by the work that is expected, and then by the time that the interpreter takes."""

import logging
import math
import os
import time
import warnings
from collections import Counter
from collections.abc import Callable, Hashable
from typing import TypeVar

from _edmonds_jit._kernels import IfMissing, NotReady, is_worth_asking
from _edmonds_jit._layout import NotCompilable, RaisedInKernel
from _edmonds_jit._memory import Attempt
from _edmonds_jit._watch import after

T = TypeVar("T")

COMPILE_AFTER = 200_000
"""Units of work, each a few microseconds in the interpreter, after which an engine is worth compiling."""
LOAD_AFTER = 20_000
"""Those after which it is worth loading, if it is on disk."""
QUICK = 100_000
"""Those of one call that are interpreted rather than wait for the compiler."""
_CALL_OVERHEAD = 50
_SETTING = "EDMONDS_TIER" if os.name == "nt" else b"EDMONDS_TIER"  # as `os.environ` keeps its names
_UNIT = 10e-6  # seconds; an interpreter that takes longer than this for a unit has done more work than was expected
_LONG = 2.0  # seconds of interpreting, which are worth a compilation or else a warning

_work_done: Counter[tuple[str, type]] = Counter()
_missing: dict[Hashable, int] = {}  # the `NotReady.ended` of engines that were last found missing
_warned: set[tuple[type, str]] = set()


def requested_tier() -> str:
    # `get` of a missing name raises and catches twice, which takes a tenth of a small call.
    if _SETTING not in getattr(os.environ, "_data", (_SETTING,)):
        return "auto"
    setting = os.environ.get("EDMONDS_TIER") or "auto"
    if setting not in ("auto", "interpreted", "compiled"):
        raise ValueError(f"EDMONDS_TIER must be auto, interpreted or compiled, not {setting!r}")
    return setting


def _policy(setting: str, work: int, work_done: int) -> IfMissing | None:
    """None if the compiled tier is not worth a try."""
    if setting != "auto":
        return IfMissing.WAIT if setting == "compiled" else None
    if work_done < COMPILE_AFTER:
        return IfMissing.SKIP if work_done >= LOAD_AFTER else None
    return IfMissing.ORDER if work < QUICK else IfMissing.WAIT


class _Overdue(BaseException):
    """Ends an interpreted run. It is no `Exception`, so that a user's code cannot catch it by mistake."""


def run_in_tier(
    engine: str,
    kind: type,
    work: int,
    interpreted: Callable[[], T],
    compiled: Callable[[], T] | str | None,
    variant: object = None,
) -> T:
    """Call whichever suits ``work`` more units of work for the named engine with a plug-in of this ``kind``.

    Either may be started again from the beginning. In place of ``compiled``, a sentence may say why there is none.
    While one ``variant`` of the engine, such as a dtype, waits for its kernel, the others still use theirs.
    """
    _work_done[engine, kind] += work + _CALL_OVERHEAD
    if (setting := requested_tier()) == "interpreted" or not compiled:
        return interpreted()
    if isinstance(compiled, str):
        return _explained(interpreted, f"engine ({engine}) is interpreted. {compiled}", work)
    if_missing, deadline = _policy(setting, work, _work_done[engine, kind]), LOAD_AFTER * _UNIT
    while True:
        key, reason = (engine, kind, variant, if_missing), ""
        if if_missing is not None and ((ended := _missing.get(key)) is None or is_worth_asking(ended)):
            _missing.pop(key, None)
            try:
                with after(math.inf, _give_up):  # an interpreted run around this one may be overdue
                    return Attempt(if_missing).run(compiled)
            except NotReady as missing:
                _missing[key] = missing.ended
            except NotCompilable as failure:
                reason = str(failure)
            except RaisedInKernel:
                break
        if reason and if_missing is not IfMissing.SKIP:
            _warn(kind, reason)
        if reason or if_missing is IfMissing.WAIT:
            return interpreted()
        start, deadline = time.thread_time(), deadline if if_missing is None else _LONG
        try:
            with after(deadline, _give_up):
                return interpreted()
        except _Overdue:
            if_missing = IfMissing.SKIP if if_missing is None else IfMissing.WAIT
        finally:
            _work_done[engine, kind] += max(0, int((time.thread_time() - start) / _UNIT) - work - _CALL_OVERHEAD)
    result = interpreted()  # an exception of the user's comes again here, with its message and traceback
    _warn(kind, "It met a value that machine numbers treat differently, such as an overflow or a negative power")
    return result


def _give_up() -> None:
    raise _Overdue


def _explained(interpreted: Callable[[], T], why: str, work: int) -> T:
    def warn() -> None:
        if (object, why) not in _warned:
            _warned.add((object, why))
            warnings.warn(f"This takes long, since the {why}", stacklevel=2)

    if work >= LOAD_AFTER:
        logging.getLogger("edmonds").info("The %s", why)
    with after(_LONG, warn):
        return interpreted()


def _warn(kind: type, reason: str) -> None:
    if (kind, reason) not in _warned:
        _warned.add((kind, reason))
        message = f"{kind.__name__} could not be compiled, so it is interpreted.\n{reason}"
        warnings.warn(message, RuntimeWarning, stacklevel=4)
