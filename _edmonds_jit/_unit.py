"""Teaches Numba the types of a `Block`: structs, vectors, records, callbacks and plain functions.

At run time every struct is the address of the block, and only its type knows where its fields lie. So
passing an engine's objects around costs one register, and nothing is reference-counted.
"""

import functools
import inspect
from types import FunctionType
from typing import Any, ClassVar, Self

from llvmlite import ir
from numba.core import compiler, errors, types
from numba.core.datamodel import models
from numba.core.dispatcher import Dispatcher
from numba.core.registry import cpu_target
from numba.core.typing import fold_arguments, signature
from numba.core.typing.typeof import typeof_impl
from numba.extending import register_model
from numba.np.numpy_support import from_dtype

from _edmonds_jit._digest import declared_signatures
from _edmonds_jit._faithful import pipeline_for
from _edmonds_jit._layout import Constant, Hook, Items, Method, Struct, Value, is_own, one_line
from _edmonds_jit._vectors import DType, prefetch


class _Collector:
    """Stands in for a Numba code library, but only gathers IR: a kernel is optimised once, as a whole."""

    recorded_timings = None

    def __init__(self) -> None:
        self.modules: list[ir.Module] = []
        self.needed: list[Any] = []
        self._reload_init: set[Any] = set()
        self.create_ir_module = cpu_target.target_context.create_module
        self.add_ir_module = self.modules.append
        self.add_linking_library = self.needed.append


class Unit:
    """The functions of one kernel, each compiled once for each list of argument types."""

    current: ClassVar["Unit | None"] = None  # guarded by Numba's compiler lock

    def __init__(self, functions: set[FunctionType], block_size: int) -> None:
        self.functions = functions
        self.block_size = block_size
        self.library = _Collector()
        self.first_failure = ""
        self._compiled: dict[Any, Any] = {}
        self._types: dict[Any, Any] = {}

    def __enter__(self) -> Self:
        Unit.current = self
        return self

    def __exit__(self, *_: object) -> None:
        Unit.current = None

    def struct(self, layout: Struct) -> "StructType":
        return self._type(StructType, layout)  # type: ignore[no-any-return]

    def routine(self, function: Any, owner: "StructType | None" = None) -> Any:
        return self._type(RoutineType, function, owner)

    def _type(self, kind: Any, *parts: Any) -> Any:
        if parts not in self._types:
            self._types[parts] = kind(self, len(self._types), *parts)
        return self._types[parts]

    def compile(self, function: Any, arguments: tuple[Any, ...]) -> Any:
        key = (function, arguments)
        if key not in self._compiled:
            self._compiled[key] = errors.TypingError(f"{function.__name__} is recursive")
            try:
                self._compiled[key] = self._lower(function, arguments)
            except Exception as error:
                where = "" if is_own(function) else f"In {function.__qualname__}: "
                self.first_failure = self.first_failure or where + one_line(error)
                self._compiled[key] = error
        if isinstance(self._compiled[key], Exception):
            raise self._compiled[key]
        return self._compiled[key]

    def _lower(self, function: Any, arguments: tuple[Any, ...]) -> Any:
        """An ``@njit`` helper is compiled from its source, since its own machine code may be stale."""
        source, variables = getattr(function, "py_func", function), getattr(function, "locals", {})
        returned = {sig.args: sig.return_type for sig in declared_signatures(function)}.get(arguments)
        flags = compiler.Flags()
        flags.no_compile = flags.no_cpython_wrapper = flags.no_cfunc_wrapper = flags.nrt = True
        flags.boundscheck = not is_own(source)
        contexts = (cpu_target.typing_context, cpu_target.target_context)
        result = compiler.compile_extra(
            *contexts, source, arguments, returned, flags, variables, self.library, pipeline_for(source)
        )
        structs = [place for place, kind in enumerate(arguments) if isinstance(kind, StructType)]
        if structs == [0]:  # then the block is reached through that argument alone
            lowered = self.library.modules[-1].get_global(result.fndesc.mangled_name)
            block = cpu_target.target_context.call_conv.get_arguments(lowered)[0]
            block.add_attribute("noalias")
            block.attributes.dereferenceable = self.block_size
        return result


class _UnitType(types.Type):
    def __init__(self, unit: Unit, serial: int) -> None:
        self.unit = unit
        self.serial = serial
        super().__init__(f"{type(self).__name__}{serial}")

    @property
    def key(self) -> Any:
        return self.unit, self.serial


class StructType(_UnitType):
    is_borrowed = True  # memory of the block, which a user's code may only read

    def __init__(self, unit: Unit, serial: int, layout: Struct) -> None:
        self.kind = layout.kind
        self.fields = dict(layout.fields)
        super().__init__(unit, serial)

    def member(self, name: str) -> Any:
        field = self.fields.get(name)
        if isinstance(field, Value):
            return loaded_type(field.dtype)
        if isinstance(field, Items):
            return VectorType(field.dtype)
        if isinstance(field, Hook):
            return HookType()
        if isinstance(field, Struct):
            return self.unit.struct(field)
        if isinstance(field, Method):
            return self.unit.routine(field.function, self.unit.struct(field.owner) if field.owner else self)
        if isinstance(field, Constant):
            return cpu_target.typing_context.resolve_value_type_prefer_literal(field.value)
        if hasattr(self.kind, name):
            return self.unit.routine(getattr(self.kind, name), self)
        raise errors.TypingError(
            f"self.{name} is missing, or is no function, int64 or float64, or tuple or 1-D array of such"
        )


class _Called(types.Callable):
    def get_call_signatures(self) -> Any:
        return [], True

    def get_impl_key(self, sig: Any) -> Any:
        return type(self)


class RoutineType(_UnitType, _Called):
    """A plain function, or a method bound to a struct."""

    def __init__(self, unit: Unit, serial: int, function: Any, owner: StructType | None) -> None:
        self.function = function
        self.owner = () if owner is None else (owner,)
        super().__init__(unit, serial)

    def get_call_type(self, context: Any, arguments: Any, keywords: Any) -> Any:
        whole = inspect.signature(getattr(self.function, "py_func", self.function), follow_wrapped=False)
        given = whole.replace(parameters=list(whole.parameters.values())[len(self.owner) :])
        kinds = fold_arguments(
            given,
            arguments,
            dict(keywords),
            lambda _place, _parameter, kind: types.unliteral(kind),
            lambda _place, _parameter, default: context.resolve_value_type(default),
            lambda _place, _parameter, rest: types.StarArgTuple(tuple(map(types.unliteral, rest))),
        )
        if declared := declared_signatures(self.function):
            if (chosen := context.resolve_overload(self.function, declared, kinds, {})) is None:
                raise errors.TypingError(f"no signature of {self.function.__name__} takes these arguments")
            kinds = chosen.args
        compiled = self.unit.compile(self.function, (*self.owner, *kinds))
        return signature(compiled.signature.return_type, *kinds, recvr=self).replace(pysig=given)


class HookType(_Called):
    def __init__(self) -> None:
        super().__init__("Callback")

    def get_call_type(self, context: Any, arguments: Any, keywords: Any) -> Any:
        return signature(types.none, types.int64, types.int64, recvr=self)


class _OfDType(types.Type):
    def __init__(self, dtype: DType) -> None:
        self.item = dtype
        super().__init__(f"{type(self).__name__}[{dtype}]")

    @property
    def key(self) -> Any:
        return self.item

    @property
    def mangling_args(self) -> Any:
        return type(self).__name__, (self._code,)


class VectorType(_OfDType):
    """An address and a length."""

    is_borrowed = True


class RecordType(_OfDType):
    """The address of an item whose fields are not those of a tuple."""


for _kind in (StructType, RoutineType, HookType, RecordType):
    register_model(_kind)(models.OpaqueModel)


@register_model(VectorType)
class _VectorModel(models.StructModel):
    def __init__(self, manager: Any, kind: VectorType) -> None:
        super().__init__(manager, kind, [("address", types.voidptr), ("length", types.int64)])


def _typeof_helper(otherwise: Any, function: Any, context: Any) -> Any:
    unit = Unit.current
    if unit is not None and getattr(function, "py_func", function) in unit.functions and function is not prefetch:
        return unit.routine(function)
    return otherwise(function, context)


for _helper in (FunctionType, Dispatcher):
    typeof_impl.register(_helper, functools.partial(_typeof_helper, typeof_impl.dispatch(_helper)))


@functools.cache
def stored_type(dtype: DType) -> Any:
    if dtype.names is None:
        return from_dtype(dtype)
    if dtype.names[:1] not in ((), ("f0",)):
        return RecordType(dtype)
    return types.BaseTuple.from_types([stored_type(dtype[name]) for name in dtype.names])


def loaded_type(dtype: DType) -> Any:
    """Narrow numbers widen as they are read, so that arithmetic is the interpreter's."""
    return {"i": types.int64, "u": types.int64, "f": types.float64}.get(dtype.kind) or stored_type(dtype)
