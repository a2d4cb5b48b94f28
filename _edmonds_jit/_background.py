"""Kernels compiled by another process, which leaves them in the cache.

That process is detached, so nobody has to wait for it, reap it or stop it: it outlives this one if need be. It holds
a pipe open and writes nothing, so the end of the pipe is the end of its work, also for a fork of this process.
It names the kernel by the code that it loaded itself, so it can fail to help but cannot supply a wrong one.
It inherits two claims: one on its kernel, and one of the few places for a compiler that a cache has.
Callers hold the lock of `_kernels`.
"""

import contextlib
import os
import pickle
import sys
import time
from collections.abc import Hashable
from types import FunctionType, SimpleNamespace
from typing import Any, cast

import numpy as np

from _edmonds_jit import _cache
from _edmonds_jit._claims import claim, remove
from _edmonds_jit._layout import Block, is_own

_AT_ONCE = 2 if (os.cpu_count() or 1) > 2 else 1
_LAUNCH_PATIENCE = 5  # seconds
_LOOK_AGAIN = 0.5  # seconds after which a compiler that another process started may have ended
_PROGRAM = """
import os, sys
if not os.fork():
    sys.path[:] = sys.argv[1:]
    from _edmonds_jit._background import serve
    serve()
os._exit(0)
"""

_running: dict[Hashable, tuple[int, int]] = {}  # the pipe and the process group, by kernel
_ended: set[Hashable] = set()
_next_look: float | None = None  # while the compilers of other processes are in the way
_looks = 0


def ended() -> int:
    """A count that rises whenever a compilation may have ended, well or badly. It takes a few microseconds."""
    global _next_look, _looks
    if _next_look is not None and time.monotonic() >= _next_look:
        _next_look, _looks = None, _looks + 1
    for key, (pipe, group) in list(_running.items()):
        with contextlib.suppress(OSError):
            try:
                if os.read(pipe, 2**16):
                    continue
            except BlockingIOError:
                continue
            os.close(pipe)
            if os.getpid() == 1:  # the first process of a container inherits every orphan
                os.waitpid(-group, 0)
        del _running[key]
        _ended.add(key)
    return len(_ended) + _looks


def request(key: Hashable, block: Block, method: FunctionType) -> bool:
    """Whether another process is compiling the kernel, or can once one has ended. Each kernel gets one try."""
    if key in _ended or block.foreign or not is_own(method):  # to import a user's module would run it again
        return False
    if key in _running:
        return True
    if not _is_possible():
        return False
    try:
        _cache.writable_directory()
        _launch_or_defer(key, block, method)
    except Exception:  # whatever the cause, the caller can still compile
        return False
    return True


def _launch_or_defer(key: Hashable, block: Block, method: FunctionType) -> None:
    from _edmonds_jit._loader import kernel_name

    global _next_look
    if place := next(filter(None, (claim(f"compiler-{number}") for number in range(_AT_ONCE))), None):
        with place:
            if work := claim(name := kernel_name(block, method)):
                with work:
                    _running[key] = _launch(block, method, name, (place.fileno(), work.fileno()))
                return
    _next_look = _next_look or time.monotonic() + _LOOK_AGAIN


def _is_possible() -> bool:
    """In a frozen or embedding program, `sys.executable` may be that program."""
    is_python = os.path.basename(sys.executable or "").lower().startswith("python") and not hasattr(sys, "frozen")
    return is_python and hasattr(os, "fork") and os.environ.get("EDMONDS_BACKGROUND") != "0"


class _Pickler(pickle.Pickler):
    def reducer_override(self, value: Any) -> Any:
        """Plain dtypes are compared by identity, which NumPy's own pickles lose."""
        return (np.dtype, (value.char,)) if isinstance(value, np.dtype) and value.isbuiltin == 1 else NotImplemented


def _launch(block: Block, method: FunctionType, name: str, claims: tuple[int, ...]) -> tuple[int, int]:
    import subprocess
    import tempfile

    flags = ["-P", *["-O"] * sys.flags.optimize, *["-E"] * sys.flags.ignore_environment]
    command = [sys.executable, *flags, "-c", _PROGRAM, *map(str, sys.path)]
    with tempfile.TemporaryFile() as order:
        _Pickler(order).dump((block.layout, len(block.memory), method, name))
        order.seek(0)
        with subprocess.Popen(
            command,
            stdin=order,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            start_new_session=True,
            pass_fds=claims,
        ) as launcher:
            try:
                launcher.wait(_LAUNCH_PATIENCE)
            finally:
                launcher.kill()
            assert launcher.stdout is not None
            os.set_blocking(launcher.stdout.fileno(), False)
            return os.dup(launcher.stdout.fileno()), launcher.pid


def serve() -> None:
    """The other process. The compiler asks a block only for its layout and its size."""
    from _edmonds_jit._loader import stored_code

    layout, size, method, claimed = pickle.load(sys.stdin.buffer)
    stored_code(cast(Block, SimpleNamespace(layout=layout, memory=bytes(size))), method)
    remove(claimed)
