"""Finding the machine code for an engine's method: in this process, on disk, or from the compiler."""

import ctypes
import functools
import importlib.util
import os
import sys
import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from types import FunctionType
from typing import Any

import llvmlite
import llvmlite.binding as llvm
import numpy as np

from algebra._bridge import cache
from algebra._bridge.digest import Digest
from algebra._bridge.layout import Block, NotCompilable, RaisedInKernel
from algebra._watch import COMPILING, announce

RAISED = -(2**63)
"""What a kernel returns when an exception ended it."""

PYTHON_CALLS = (
    "PyEval_SaveThread",
    "PyEval_RestoreThread",
    "PyGILState_Ensure",
    "PyGILState_Release",
    "PyObject_CallFunction",
    "Py_DecRef",
)
_ALONE, _NEEDS_NUMBA = b"A", b"N"  # the first byte of a cached kernel

_lock = threading.RLock()
_known: dict[Any, Callable[..., Any] | NotCompilable] = {}
_engines: list[Any] = []  # each owns the memory of one kernel


def kernel(block: Block, method: FunctionType) -> Callable[..., Any]:
    """The compiled ``method``, to be called with a block of this layout and the method's arguments."""
    key = (block.layout, method, Digest(*block.foreign).hex() if block.foreign else None)
    if key not in _known:
        with _lock:
            if key not in _known:
                try:
                    _known[key] = _find(block, method)
                except NotCompilable as failure:
                    _known[key] = failure
    found = _known[key]
    if isinstance(found, NotCompilable):
        raise NotCompilable(str(found))
    return found


def _find(block: Block, method: FunctionType) -> Callable[..., Any]:
    digest = Digest(_toolchain(), block.layout, method)
    name = digest.hex()
    stored = cache.load(name)
    if stored is None:
        announce(COMPILING)
        compile_kernel = _compiler().compile_kernel
        compiler = ThreadPoolExecutor(1)  # LLVM cannot be interrupted, but waiting for it can
        job = compiler.submit(compile_kernel, block, method, digest.functions, f"edmonds_{name}", target_machine())
        compiler.shutdown(wait=False)
        code, alone = job.result()
        stored = (_ALONE if alone else _NEEDS_NUMBA) + code
        cache.store(name, stored)
    if stored[:1] == _NEEDS_NUMBA:
        _compiler().load_runtime()
    return _link(stored[1:], f"edmonds_{name}", method.__code__.co_argcount - 1)


def _compiler() -> Any:
    try:
        return importlib.import_module("algebra._bridge.compiler")
    except (ImportError, AttributeError) as error:
        raise NotCompilable(f"This Numba cannot be used: {str(error).splitlines()[0]}") from error


def _link(code: bytes, symbol: str, argument_count: int) -> Callable[..., Any]:
    engine = llvm.create_mcjit_compiler(llvm.parse_assembly(""), target_machine())
    for name in PYTHON_CALLS:
        llvm.add_symbol(name, ctypes.cast(getattr(ctypes.pythonapi, name), ctypes.c_void_p).value)
    engine.add_object_file(llvm.ObjectFileRef.from_data(code))
    engine.finalize_object()
    _engines.append(engine)
    # The kernel releases the GIL itself; a PYFUNCTYPE call then raises what a callback left pending.
    prototype = ctypes.PYFUNCTYPE(ctypes.c_int64, ctypes.c_void_p, *[ctypes.c_int64] * argument_count)
    entry = prototype(engine.get_function_address(symbol))

    def call(block: Block, *arguments: int) -> Any:
        result = entry(block.address, *arguments)
        if result == RAISED:
            raise RaisedInKernel
        return result

    return call


def target_machine() -> Any:
    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    target = llvm.Target.from_triple(llvm.get_process_triple())
    cpu, features = _host()
    relocation = "static" if target.name.startswith("x86") else "default"
    return target.create_target_machine(cpu, features, 3, relocation, "jitdefault", jit=True)


def _host() -> tuple[str, str]:
    try:
        return llvm.get_host_cpu_name(), llvm.get_host_cpu_features().flatten()
    except RuntimeError:  # LLVM cannot tell on every platform
        return llvm.get_host_cpu_name(), ""


@functools.cache
def _toolchain() -> tuple[Any, ...]:
    """All else on which machine code depends. Numba's version is read without importing it."""
    numba = importlib.util.find_spec("numba")
    sources = sorted(Path(__file__).parent.glob("*.py"))
    if numba is not None and numba.origin is not None:
        sources += Path(numba.origin).parent.glob("_version.py")
    versions = (sys.version, np.__version__, llvmlite.__version__, os.environ.get("NUMBA_BOUNDSCHECK"))
    return (*versions, *_host(), *(source.read_bytes() for source in sources))
