"""The kernels of this process, and the one door to Numba and LLVM: whatever fails behind it is `NotCompilable`."""

import logging  # noqa: F401 (compiling takes its lock, so its fork hook must be older than ours, and run later)
import os
import threading
from collections.abc import Callable
from contextlib import suppress
from enum import Enum, auto
from types import FunctionType
from typing import Any

from _edmonds_jit import _background
from _edmonds_jit._digest import Digest
from _edmonds_jit._layout import Block, NotCompilable, one_line
from _edmonds_jit._watch import COMPILING, announce

# Numba imports SciPy, and SciPy this module, which cannot be imported while Python shuts down or a fork waits.
with suppress(RuntimeError):
    import concurrent.futures.thread  # noqa: F401

_FORK_PATIENCE = 60  # seconds for which a fork waits for a compilation
_LOAD_PATIENCE = 0.2  # seconds for which a quick call waits for another thread to leave LLVM

_lock = threading.RLock()  # held by the thread that is inside Numba or LLVM, or importing them
_known: dict[Any, Callable[..., Any] | str] = {}  # a kernel, or why there is none
_stranded = False  # whether a thread that a fork left behind holds their locks for ever


class IfMissing(Enum):
    """What to do about a kernel that is not on disk."""

    SKIP = auto()
    ORDER = auto()  # from another process; if none can compile it, wait
    WAIT = auto()


class NotReady(Exception):
    """The kernel is missing, and the caller would not wait. ``ended`` is for `is_worth_asking`."""

    def __init__(self, ended: int = -1) -> None:
        self.ended = ended


def is_worth_asking(ended: int) -> bool:
    """Whether anything has changed since a `NotReady`."""
    if not _lock.acquire(blocking=False):
        return False
    try:
        return _background.ended() > ended
    finally:
        _lock.release()


def kernel(engine: object, method: FunctionType, if_missing: IfMissing) -> tuple[Callable[..., Any], Block]:
    """The compiled ``method``, and the engine's block, with which and the method's arguments it is called."""
    try:
        block = Block(engine)
        key = (block.layout, method, Digest(*block.foreign).hex() if block.foreign else None)
    except Exception as error:
        raise NotCompilable(f"Its members cannot be read: {one_line(error)}") from error
    if key not in _known:
        if _stranded:
            raise NotCompilable("This process was forked in the middle of a compilation")
        if if_missing is IfMissing.WAIT:
            _find(key, block, method, may_compile=False)
        else:
            _find_at_once(key, block, method, may_order=if_missing is IfMissing.ORDER)
    if key not in _known:
        announce(COMPILING)
        _aside(lambda: _find(key, block, method, may_compile=True))
    found = _known.get(key, "The compiler gave up")
    if isinstance(found, str):
        raise NotCompilable(found)
    return found, block


def _find(key: Any, block: Block, method: FunctionType, may_compile: bool) -> None:
    with _lock:
        try:
            from _edmonds_jit._loader import load  # LLVM is loaded on first use

            if key not in _known and (found := load(block, method, may_compile)):
                _known[key] = found
        except NotCompilable as failure:
            _known[key] = str(failure)
        except Exception as error:
            _known[key] = f"Numba or llvmlite failed with {type(error).__name__}: {one_line(error)}"


def _find_at_once(key: Any, block: Block, method: FunctionType, may_order: bool) -> None:
    if not _lock.acquire(timeout=_LOAD_PATIENCE):
        raise NotReady
    try:
        ended = _background.ended()  # before the disk is read, so that an ended compilation is seen there
        _find(key, block, method, may_compile=False)
        if key not in _known and (not may_order or _background.request(key, block, method)):
            raise NotReady(ended)
    finally:
        _lock.release()


def _aside(work: Callable[[], None]) -> None:
    """Work in another thread, since LLVM cannot be interrupted but waiting for it can."""
    done = threading.Event()  # an interrupted `join` would let Python exit with the thread still inside LLVM

    def run() -> None:
        try:
            work()
        finally:
            done.set()

    try:
        threading.Thread(target=run, daemon=False).start()
    except RuntimeError:  # Python is shutting down, or has no thread to give
        run()
    done.wait()


def _after_fork(in_child: bool) -> None:
    global _stranded
    try:
        _lock.release()
    except RuntimeError:  # the wait for it was cut short
        _stranded |= in_child


if hasattr(os, "register_at_fork"):
    os.register_at_fork(
        before=lambda: _stranded or _lock.acquire(timeout=_FORK_PATIENCE),
        after_in_parent=lambda: _after_fork(in_child=False),
        after_in_child=lambda: _after_fork(in_child=True),
    )
