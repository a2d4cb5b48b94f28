"""How the processes that share a cache keep out of each other's way.

A claim is a lock on an empty file in the cache. It lasts until the last process that has this opening of the file
closes it or ends, however it ends, so there is never a stale one to clear. Only its holder may remove the file.
"""

import contextlib
import os
import time
from collections.abc import Iterator
from pathlib import Path
from typing import BinaryIO

from _edmonds_jit import _cache

_PATIENCE = 60  # seconds for which to wait for another process, which may have been suspended
_PAUSE = 0.05  # seconds


def _path(name: str) -> Path:
    return _cache.made_directory() / f"{name}.claim"


def claim(name: str) -> BinaryIO | None:
    """The locked file, or None if the name is taken. It raises where files cannot be made or locked."""
    import fcntl  # Windows has none

    path = _path(name)
    with contextlib.ExitStack() as stack:
        file = stack.enter_context(path.open("ab"))
        try:
            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
            if not os.path.samestat(os.fstat(file.fileno()), path.stat()):  # its last holder has just removed it
                return None
        except (BlockingIOError, FileNotFoundError):
            return None
        stack.pop_all()
        return file


def remove(name: str) -> None:
    with contextlib.suppress(OSError):
        _path(name).unlink()


@contextlib.contextmanager
def in_turn(name: str) -> Iterator[None]:
    """Wait for the claim and hold it. It only saves work, so go ahead if it cannot be had."""
    file, deadline = None, time.monotonic() + _PATIENCE
    with contextlib.suppress(ImportError, OSError, RuntimeError):
        while (file := claim(name)) is None and time.monotonic() < deadline:
            time.sleep(_PAUSE)
    try:
        yield
    finally:
        if file:
            remove(name)
            file.close()
