"""The choice between the tiers: by the work that is expected, and then by the time that the interpreter takes."""

import math
import os
import time
from collections import Counter
from collections.abc import Callable, Hashable
from typing import TypeVar

from _edmonds_jit._kernels import IfMissing, NotReady, is_worth_asking
from _edmonds_jit._layout import NotCompilable, RaisedInKernel
from _edmonds_jit._memory import Attempt
from _edmonds_jit._reasons import explained, note, warn_of_failure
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
_LONG = COMPILE_AFTER * _UNIT

_work_done: Counter[tuple[str, type]] = Counter()
_missing: dict[Hashable, int] = {}  # the `NotReady.ended` of engines that were last found missing

_KNOWN = {None: "auto", b"compiled": "compiled"}


def requested_tier() -> str:
    # `get` of a missing name raises and catches twice, which takes a tenth of a small call.
    if (stored := getattr(os.environ, "_data", None)) is not None and (known := _KNOWN.get(stored.get(_SETTING))):
        return known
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
    setting, is_large = requested_tier(), work >= LOAD_AFTER
    if not compiled:
        return interpreted()
    if setting == "interpreted":
        note(engine, "EDMONDS_TIER asks for that; unset it.", is_large)
        return interpreted()
    if isinstance(compiled, str):
        note(engine, compiled, is_large)
        return explained(interpreted, compiled, _LONG)
    if_missing = _policy(setting, work, _work_done[engine, kind])
    while True:
        key, reason = (engine, kind, variant, if_missing), None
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
            if reason is not None:
                return _after_failure(interpreted, kind, reason, if_missing)
        note(engine, "Its machine code is not in the cache yet; `edmonds compile` fills the cache.", is_large)
        start = time.thread_time()
        try:
            with after(LOAD_AFTER * _UNIT if if_missing is None else _LONG, _give_up):
                return interpreted()
        except _Overdue:
            if_missing = IfMissing.SKIP if if_missing is None else IfMissing.WAIT
        finally:
            _work_done[engine, kind] += max(0, int((time.thread_time() - start) / _UNIT) - work - _CALL_OVERHEAD)
    result = interpreted()  # an exception of the user's comes again here, with its message and traceback
    warn_of_failure(
        kind, "It met a value that machine numbers treat differently, such as an overflow or a negative power"
    )
    return result


def _give_up() -> None:
    raise _Overdue


def _after_failure(interpreted: Callable[[], T], kind: type, reason: str, if_missing: IfMissing) -> T:
    """A solve that was not worth compiling has lost nothing, unless it turns out to be long."""
    if if_missing is not IfMissing.SKIP:
        warn_of_failure(kind, reason)
    with after(_LONG, lambda: warn_of_failure(kind, reason)):
        return interpreted()
