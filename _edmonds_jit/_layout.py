"""An engine object, and all that it holds, as one block of memory and a description of it."""

import re
import struct
from collections.abc import Iterator
from types import BuiltinFunctionType, CodeType, FunctionType, MethodType
from typing import Any, NamedTuple

import numpy as np

from _edmonds_jit._vectors import FLAG, FLOAT, INT, DType, Growing
from _edmonds_jit._watch import Callback

CELL = 8  # bytes
RAISED = -(2**63)  # what a kernel returns when an exception ended it

_trusted = {__package__}
_plug_ins: dict[str, tuple[str, ...]] = {}  # the members that engines use, by the one that marks such an object


class NotCompilable(Exception):
    """There is no kernel that does what the interpreter would. The message says why, in one line."""


class RaisedInKernel(Exception):
    """Compiled code raised an exception, of which nothing more is known."""


def one_line(error: Exception) -> str:
    lines = re.sub(r"\x1b\[[0-9;]*m", "", str(error)).splitlines()
    telling = [line.strip() for line in lines if line.strip() and not line.startswith("Failed in")]
    return telling[0][:200] if telling else type(error).__name__


class Value(NamedTuple):
    """A number, a flag or a tuple of numbers."""

    offset: int
    dtype: DType


class Items(NamedTuple):
    """A vector: its address, then its length. If it ``moves``, the block has only the address of those two."""

    offset: int
    dtype: DType
    moves: bool = False


class Hook(NamedTuple):
    """The address of a `Callback`."""

    offset: int


class Constant(NamedTuple):
    """A function, string or None, which is compiled in."""

    value: Any


class Method(NamedTuple):
    function: Any
    owner: "Struct | None"  # None for the struct that has it


class Struct(NamedTuple):
    kind: type | None  # an engine's class, in which methods are looked up; None for a plug-in
    fields: tuple[tuple[str, Any], ...]


def trust(package_name: str) -> None:
    """Vouch that a package's functions never change and keep within machine numbers, so that they need no guards."""
    _trusted.add(package_name)


def plug_in(mark: str, *others: str) -> None:
    """Take any object with the member ``mark`` for a plug-in, of which engines use that member and ``others``."""
    _plug_ins[mark] = (mark, *others)


def is_own(function: object) -> bool:
    return (getattr(function, "__module__", None) or "").partition(".")[0] in _trusted


def _plug_in_members(value: object) -> tuple[str, ...]:
    for mark, members in _plug_ins.items():
        if hasattr(value, mark):
            return members
    return ()


def names_in(code: CodeType) -> Iterator[str]:
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from names_in(constant)


class Block:
    """A snapshot of an engine's fields. Vectors are shared with the engine, not copied."""

    def __init__(self, engine: object) -> None:
        self.foreign: list[Any] = []  # users' functions, which may change between calls
        self._cells: list[Any] = []
        self._formats: list[str] = []
        self._structs: dict[int, Struct] = {}
        self._held: list[object] = []  # whatever the block points to, or knows by id
        self._variables: list[tuple[object, str, Value]] = []
        self.layout = self._struct(engine)
        self.memory = np.frombuffer(bytearray(struct.pack("".join(self._formats), *self._cells)), np.uint8)
        self.address = self.memory.ctypes.data

    def write_back(self) -> None:
        """Give the engine's objects the numbers that compiled code left in the block."""
        integers = self.memory.view(INT).tolist()
        for owner, name, (offset, dtype) in self._variables:
            value = integers[offset // CELL] if dtype is INT else np.frombuffer(self.memory, dtype, 1, offset).item()
            setattr(owner, name, value)

    def _struct(self, owner: Any) -> Struct:
        if id(owner) not in self._structs:
            self._held.append(owner)
            members = _plug_in_members(owner)
            self._structs[id(owner)] = self._plug_in(owner, list(members)) if members else self._engine(owner)
        return self._structs[id(owner)]

    def _engine(self, owner: object) -> Struct:
        fields = tuple((name, self._field(value)) for name, value in vars(owner).items())
        self._variables += [(owner, name, field) for name, field in fields if type(field) is Value]
        return Struct(type(owner), fields)

    def _plug_in(self, owner: object, names: list[str]) -> Struct:
        """Only what its methods mention, be that a field, a property, a class attribute or a method."""
        fields: dict[str, Any] = {}
        for name in names:
            if name.startswith("__") or not hasattr(owner, name):
                continue
            value = getattr(owner, name)
            if isinstance(value, MethodType) and isinstance(value.__func__, FunctionType):
                function, is_mine = value.__func__, value.__self__ is owner
                fields[name] = Method(function, None if is_mine else self._struct(value.__self__))
                self._note(function)
                if is_mine:
                    names += [x for x in dict.fromkeys(names_in(function.__code__)) if x not in names]
            elif (is_own(type(owner)) or not _is_narrow(value)) and (field := self._field(value)) is not None:
                fields[name] = field
        return Struct(None, tuple(fields.items()))

    def _field(self, value: Any) -> Any:
        offset = CELL * len(self._cells)
        if _plug_in_members(value):
            return self._struct(value)
        if isinstance(value, np.ndarray):
            return self._vector(value, offset)
        if isinstance(value, Growing):
            self._held.append(value)
            self._put("Q", value.place.ctypes.data)
            return Struct(None, (("items", Items(offset, value.items.dtype, moves=True)),))
        if isinstance(value, bool | np.bool_):
            self._put("?7x", value)
            return Value(offset, FLAG)
        if (dtype := _dtype_of(value)) is not None:
            self._put_numbers(value)
            return Value(offset, dtype)
        if isinstance(value, Callback):
            self._held.append(value)
            self._put("Q", id(value))
            return Hook(offset)
        if is_own(type(value)) and hasattr(value, "__dict__"):
            return self._struct(value)
        if callable(value) or value is None or isinstance(value, str):
            self._note(value)
            return Constant(value)
        return None

    def _vector(self, array: Any, offset: int) -> Items | None:
        if array.ndim != 1 or array.dtype.hasobject or not array.dtype.isnative:
            return None
        array = np.ascontiguousarray(array)
        self._held.append(array)
        self._formats.append("Qq")
        self._cells += array.ctypes.data, len(array)
        return Items(offset, array.dtype)

    def _note(self, function: Any) -> None:
        if callable(function) and not (is_own(function) or isinstance(function, BuiltinFunctionType)):
            self.foreign.append(function)

    def _put_numbers(self, value: Any) -> None:
        if isinstance(value, tuple):
            for part in value:
                self._put_numbers(part)
        else:
            self._put("d" if isinstance(value, float | np.floating) else "q", value)

    def _put(self, code: str, cell: Any) -> None:
        self._formats.append(code)
        self._cells.append(cell)


def _is_narrow(value: Any) -> bool:
    """Whether it holds numbers on which NumPy's arithmetic wraps or rounds sooner than a kernel's."""
    if isinstance(value, tuple):
        return any(map(_is_narrow, value))
    return isinstance(value, np.ndarray | np.number) and value.dtype not in (INT, FLOAT, FLAG)


def _dtype_of(value: Any) -> DType | None:
    if isinstance(value, int | np.integer):
        return INT if -(2**63) <= value < 2**63 else None
    if isinstance(value, float | np.floating):
        return FLOAT
    if isinstance(value, tuple):
        parts = [dtype for dtype in map(_dtype_of, value) if dtype is not None]
        return np.dtype([("", part) for part in parts]) if len(parts) == len(value) else None
    return None
