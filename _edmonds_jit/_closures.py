"""A user's function with the arrays that it mentions turned into arguments.

Numba would copy such arrays into the machine code, so that new contents need a new kernel and large ones are refused.
"""

import dis
import functools
from types import CellType, CodeType, FunctionType
from typing import Any

import numpy as np
from attrs import field, frozen

from _edmonds_jit._vectors import Array

_LOADS = ("LOAD_GLOBAL", "LOAD_DEREF")
_SLOTTED = {*dis.haslocal, *dis.hasfree}


def with_array_arguments(function: FunctionType) -> tuple[FunctionType, list[Array]]:
    """A function that takes these arrays first. It is the same object as long as only the arrays change."""
    code = function.__code__
    try:
        cells = {name: cell.cell_contents for name, cell in zip(code.co_freevars, function.__closure__ or ())}
    except ValueError:  # a variable that has no value yet
        return function, []
    scope = {name: function.__globals__[name] for name in _names(code) if name in function.__globals__} | cells
    names = tuple(name for name in _only_read(code) if _is_numeric(scope.get(name)))
    if not names or function.__kwdefaults__:
        return function, []
    rest = {name: value for name, value in scope.items() if name not in names}
    kept = (*rest.values(), *(function.__defaults__ or ()))
    key = code, names, tuple(rest), tuple((type(x), repr(x)) if type(x) in (int, float) else id(x) for x in kept)
    made = _made(_Recipe(key, code, names, rest, function.__defaults__, function.__module__))
    return (function, []) if made is None else (made, [scope[name] for name in names])


def _is_numeric(value: object) -> bool:
    return type(value) in (np.ndarray, np.memmap) and value.ndim > 0 and value.dtype in ("i8", "f8", "?")  # type: ignore[attr-defined]


def _names(code: CodeType) -> list[str]:
    return [*code.co_names, *(name for x in code.co_consts if isinstance(x, CodeType) for name in _names(x))]


@functools.lru_cache(64)
def _only_read(code: CodeType) -> list[str]:
    """The outer variables that this code loads, and neither assigns nor shares with an inner function."""
    inner = [x for x in code.co_consts if isinstance(x, CodeType)]
    loaded, barred = set[str](), {*code.co_cellvars, *(name for x in inner for name in (*_names(x), *x.co_freevars))}
    for step in dis.get_instructions(code):
        if step.opname == "EXTENDED_ARG":
            return []
        if step.opname.endswith(("_GLOBAL", "_DEREF")):
            is_called = step.opname == "LOAD_GLOBAL" and (step.arg or 0) & 1
            (loaded if step.opname in _LOADS and not is_called else barred).add(step.argval)
    return sorted(loaded - barred)


@frozen
class _Recipe:
    key: object  # it has the ids of what the other fields keep alive
    code: CodeType = field(eq=False)
    names: tuple[str, ...] = field(eq=False)
    rest: dict[str, Any] = field(eq=False)
    defaults: tuple[Any, ...] | None = field(eq=False)
    module: str = field(eq=False)


@functools.lru_cache(64)
def _made(recipe: _Recipe) -> FunctionType | None:
    if (code := _with_arguments(recipe.code, recipe.names)) is None:
        return None
    cells = tuple(CellType(recipe.rest.get(name)) for name in code.co_freevars)
    return FunctionType(code, recipe.rest | {"__name__": recipe.module}, None, recipe.defaults, cells)


def _with_arguments(code: CodeType, names: tuple[str, ...]) -> CodeType | None:
    """Every instruction keeps its place, so jumps and lines stay right. None if a slot's number would not fit."""
    steps, count, patched = list(dis.get_instructions(code)), len(names), bytearray(code.co_code)
    for step, end in zip(steps, [*(step.offset for step in steps[1:]), len(patched)]):
        if step.opname in _LOADS and step.argval in names:
            padding = [dis.opmap["NOP"], 0] * ((end - step.offset) // 2 - 1)
            patched[step.offset : end] = [dis.opmap["LOAD_FAST"], names.index(step.argval), *padding]
        elif step.opcode in _SLOTTED and step.arg is not None:
            is_pair = step.opname.count("FAST") == 2  # two slots, in four bits each
            if max(divmod(step.arg, 16)) + count > 15 if is_pair else step.arg + count > 255:
                return None
            patched[step.offset + 1] = step.arg + count * (17 if is_pair else 1)
    return code.replace(
        co_code=bytes(patched),
        co_varnames=(*(f"_array_{name}" for name in names), *code.co_varnames),
        co_nlocals=code.co_nlocals + count,
        co_argcount=code.co_argcount + count,
        co_posonlyargcount=code.co_posonlyargcount + count,
    )
