"""Machine code for an engine's method, from the disk or the compiler, checked and linked into this process."""

import ctypes
import functools
import importlib.util
import os
import sys
from collections.abc import Callable
from pathlib import Path
from types import FunctionType
from typing import Any

import llvmlite
import llvmlite.binding as llvm
import numpy as np

from _edmonds_jit import _cache, _claims
from _edmonds_jit._digest import Digest
from _edmonds_jit._layout import RAISED, Block, NotCompilable, RaisedInKernel

_CODE_MAKERS = ("compiler", "unit", "lowering", "faithful", "layout", "digest")
_engines: list[Any] = []  # each owns the memory of one kernel


def load(block: Block, method: FunctionType, may_compile: bool) -> Callable[..., Any] | None:
    """The kernel, or None if it is not on disk and may not be compiled."""
    try:
        llvm.check_jit_execution()
    except OSError as error:
        raise NotCompilable("The system does not let this process make memory executable") from error
    name = kernel_name(block, method)
    stored = _cache.load(name)
    if stored is None:
        if not may_compile:
            return None
        with _claims.in_turn(name):
            name, stored = stored_code(block, method)
    line, _, code = stored.partition(b"\n")
    return _link(code, line.decode().split(), f"edmonds_{name}", method.__code__.co_argcount - 1)


def kernel_name(block: Block, method: FunctionType) -> str:
    return Digest(_toolchain(), block.layout, method).hex()


def stored_code(block: Block, method: FunctionType) -> tuple[str, bytes]:
    """The kernel's name, and what the cache now holds under it: a line of the symbols that it needs, then its code."""
    digest = Digest(_toolchain(), block.layout, method)
    name = digest.hex()
    if (stored := _cache.load(name)) is None:  # another process may have had its turn first
        from _edmonds_jit._compiler import compile_kernel  # Numba is slow to import

        code, needs = compile_kernel(block, method, digest.functions, f"edmonds_{name}", target_machine())
        stored = " ".join(needs).encode() + b"\n" + code
        _cache.store(name, stored)
    return name, stored


def _provide(symbols: list[str]) -> None:
    """See that LLVM knows each symbol. It would link an unknown one to nothing, and say nothing."""
    for name in symbols:
        if name.startswith(("Py", "_Py")) and hasattr(ctypes.pythonapi, name):
            llvm.add_symbol(name, ctypes.cast(getattr(ctypes.pythonapi, name), ctypes.c_void_p).value)
        if not llvm.address_of_symbol(name):
            from _edmonds_jit._compiler import load_runtime

            load_runtime()
        if not llvm.address_of_symbol(name):
            raise NotCompilable(f"Its machine code needs {name}, which this process does not have")


def _link(code: bytes, needs: list[str], symbol: str, argument_count: int) -> Callable[..., Any]:
    engine = llvm.create_mcjit_compiler(llvm.parse_assembly(""), target_machine())
    _provide(needs)  # only now that there is an engine does LLVM see the C library
    engine.add_object_file(llvm.ObjectFileRef.from_data(code))
    engine.finalize_object()
    _engines.append(engine)
    if not (address := engine.get_function_address(symbol)):
        raise NotCompilable("LLVM could not link its machine code")
    # The kernel releases the GIL itself; a PYFUNCTYPE call then raises what a callback left pending.
    entry = ctypes.PYFUNCTYPE(ctypes.c_int64, ctypes.c_void_p, *[ctypes.c_int64] * argument_count)(address)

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
    sources = [Path(__file__).with_name(f"_{name}.py") for name in _CODE_MAKERS]
    if numba is not None and numba.origin is not None:
        sources += Path(numba.origin).parent.glob("_version.py")
    versions = (sys.version, np.__version__, llvmlite.__version__, os.environ.get("NUMBA_BOUNDSCHECK"))
    return (*versions, *_host(), target_machine.__code__, *(source.read_bytes() for source in sources))
