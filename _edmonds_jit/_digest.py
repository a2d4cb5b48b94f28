"""A hash of all the code that goes into a kernel.

It is taken from the functions as they are loaded, not from their files, and follows every global, closure
cell and module attribute that they mention, since Numba freezes those into the machine code.
"""

import hashlib
import sys
from enum import EnumType
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numpy as np

from _edmonds_jit._layout import Struct, is_own, names_in

_LIBRARIES = {"numpy", "numba", *sys.stdlib_module_names}
_PLAIN = (int, float, complex, str, bytes, slice, type(None), type(...), np.generic, np.dtype)


def is_library(function: Any) -> bool:
    """Whether a function is one that Numba implements itself. Those are known by name and version."""
    package = (getattr(function, "__module__", None) or "").partition(".")[0]
    home = getattr(sys.modules.get(package), "__file__", None) or sys.base_prefix
    return package in _LIBRARIES and (package in ("numpy", "numba") or home.startswith(sys.base_prefix))


def declared_signatures(function: Any) -> list[Any]:
    """Those given to ``@njit``, which convert the arguments and the result."""
    return [] if getattr(function, "_can_compile", True) else list(function.nopython_signatures)


class Digest:
    def __init__(self, *roots: Any) -> None:
        self.functions: set[FunctionType] = set()  # all that may have to be compiled
        self._hash = hashlib.sha256()
        self._order: dict[tuple[int, tuple[str, ...]], tuple[int, Any]] = {}
        self._add(roots, ())

    def hex(self) -> str:
        return self._hash.hexdigest()[:40]

    def _write(self, *parts: Any) -> None:
        self._hash.update(repr(parts).encode())

    def _add(self, value: Any, names: tuple[str, ...]) -> None:
        """Hash a value. Of a module or other object, only the attributes in ``names`` can matter."""
        if isinstance(value, _PLAIN):
            self._write(type(value).__name__, value)
        elif isinstance(value, np.ndarray):
            self._write(value.dtype, value.shape, value.tobytes())
        elif isinstance(value, frozenset):
            self._write(sorted(map(repr, value)))
        elif isinstance(value, EnumType):
            self._add(tuple((member.name, member.value) for member in value), names)  # type: ignore[var-annotated]
        elif isinstance(value, Struct):
            self._add((value.fields, _methods(value.kind)), names)
        elif isinstance(value, tuple):
            self._write(len(value), getattr(value, "_fields", ()))
            for part in value:
                self._add(part, names)
        elif isinstance(value, CodeType):
            self._write(value.co_code, value.co_names, value.co_varnames, value.co_argcount)
            self._write(value.co_exceptiontable, value.co_flags)
            self._add(value.co_consts, names)
        elif callable(value) and hasattr(value, "py_func"):  # a Numba dispatcher
            self._write(declared_signatures(value), getattr(value, "locals", None))
            self._add_object(value.py_func, names)
        else:
            self._add_object(value, names)

    def _add_object(self, value: Any, names: tuple[str, ...]) -> None:
        key = (id(value), () if isinstance(value, FunctionType) else names)
        if key in self._order:
            self._write("again", self._order[key][0])
            return
        self._order[key] = (len(self._order), value)
        self._write(type(value).__name__, getattr(value, "__name__", None))
        if isinstance(value, FunctionType) and not is_library(value):
            self._add_function(value)
        elif callable(value) and not isinstance(value, type):
            self._write(getattr(value, "__module__", None), getattr(value, "_frozen", False) and value.types)
            self._add(getattr(getattr(value, "_dispatcher", None), "py_func", None), ())  # a Numba ufunc
        elif not (isinstance(value, ModuleType) and value.__name__.partition(".")[0] in ("numpy", "numba")):
            members = getattr(value, "__dict__", {})
            wanted = (*names, "_fields", "_value_")  # of a named tuple's class, and of an enum's member
            self._add(tuple((name, members[name]) for name in wanted if name in members), names)

    def _add_function(self, function: FunctionType) -> None:
        self.functions.add(function)
        names = tuple(dict.fromkeys(names_in(function.__code__)))
        scope = function.__globals__
        mentioned = tuple((name, scope[name]) for name in names if name in scope)
        cells = tuple(cell.cell_contents for cell in function.__closure__ or ())
        defaults = (function.__defaults__, tuple((function.__kwdefaults__ or {}).items()))
        self._add((function.__code__, mentioned, cells, defaults, is_own(function)), names)


def _methods(kind: type | None) -> tuple[tuple[str, FunctionType], ...]:
    members = ((name, getattr(kind, name)) for name in dir(kind) if not name.startswith("__"))
    return tuple((name, member) for name, member in members if isinstance(member, FunctionType))
