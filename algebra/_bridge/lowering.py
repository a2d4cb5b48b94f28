"""Teaches Numba the types of a `Block`: structs, vectors, records, callbacks and plain functions.

At run time every struct is the address of the block, and only its type knows where its fields lie. So
passing an engine's objects around costs one register, and nothing is reference-counted.
"""

import functools
import inspect
import operator
from types import FunctionType
from typing import Any, ClassVar, Self

from llvmlite import ir
from numba.core import cgutils, compiler, config, errors, types
from numba.core.datamodel import models
from numba.core.imputils import lower_builtin, lower_constant, lower_getattr_generic, lower_setattr_generic
from numba.core.registry import cpu_target
from numba.core.typing import fold_arguments, signature
from numba.core.typing.templates import AbstractTemplate, AttributeTemplate, infer_getattr, infer_global
from numba.core.typing.typeof import typeof_impl
from numba.extending import register_model
from numba.np.numpy_support import from_dtype

from algebra._bridge.layout import CELL, Constant, Hook, Items, Method, Struct, Value, names_in
from algebra._bridge.tiers import prefetch
from algebra._columns import DType

WORD = ir.IntType(64)
POINTER = ir.IntType(8).as_pointer()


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
        self.first_failure: tuple[str, Exception] | None = None
        self._compiled: dict[Any, Any] = {}
        self._types: dict[Any, Any] = {}

    def __enter__(self) -> Self:
        Unit.current = self
        return self

    def __exit__(self, *_: object) -> None:
        Unit.current = None

    def struct(self, layout: Struct) -> "StructType":
        return self._type(StructType, layout)  # type: ignore[no-any-return]

    def routine(self, function: FunctionType, owner: "StructType | None" = None) -> Any:
        return self._type(RoutineType, function, owner)

    def _type(self, kind: Any, *parts: Any) -> Any:
        if parts not in self._types:
            self._types[parts] = kind(self, len(self._types), *parts)
        return self._types[parts]

    def compile(self, function: FunctionType, arguments: tuple[Any, ...]) -> Any:
        key = (function, arguments)
        if key not in self._compiled:
            self._compiled[key] = errors.TypingError(f"{function.__name__} is recursive")
            try:
                self._compiled[key] = self._lower(function, arguments)
            except Exception as error:
                self.first_failure = self.first_failure or (function.__qualname__, error)
                self._compiled[key] = error
        if isinstance(self._compiled[key], Exception):
            raise self._compiled[key]
        return self._compiled[key]

    def _lower(self, function: FunctionType, arguments: tuple[Any, ...]) -> Any:
        flags = compiler.Flags()
        flags.no_compile = flags.no_cpython_wrapper = flags.no_cfunc_wrapper = flags.nrt = True
        contexts = (cpu_target.typing_context, cpu_target.target_context)
        result = compiler.compile_extra(
            *contexts, _without_dispatchers(function), arguments, None, flags, {}, library=self.library
        )
        structs = [place for place, kind in enumerate(arguments) if isinstance(kind, StructType)]
        if structs == [0]:  # then the block is reached through that argument alone
            lowered = self.library.modules[-1].get_global(result.fndesc.mangled_name)
            block = cpu_target.target_context.call_conv.get_arguments(lowered)[0]
            block.add_attribute("noalias")
            block.attributes.dereferenceable = self.block_size
        return result


def _without_dispatchers(function: FunctionType) -> FunctionType:
    """The function, calling the sources of its ``@njit`` helpers: their own machine code may be stale."""
    scope = function.__globals__
    mentioned = {name: scope.get(name) for name in names_in(function.__code__)}
    sources = {name: x.py_func for name, x in mentioned.items() if x is not None and hasattr(x, "py_func")}
    if not sources:
        return function
    return FunctionType(function.__code__, scope | sources, None, function.__defaults__, function.__closure__)


class _UnitType(types.Type):
    def __init__(self, unit: Unit, serial: int) -> None:
        self.unit = unit
        self.serial = serial
        super().__init__(f"{type(self).__name__}{serial}")

    @property
    def key(self) -> Any:
        return self.unit, self.serial


class StructType(_UnitType):
    def __init__(self, unit: Unit, serial: int, layout: Struct) -> None:
        self.kind = layout.kind
        self.fields = dict(layout.fields)
        super().__init__(unit, serial)

    def member(self, name: str) -> Any:
        field = self.fields.get(name)
        if isinstance(field, Value):
            return _loaded(field.dtype)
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
        raise errors.TypingError(f"self.{name} is missing, or is no machine number, tuple, array or function")


class _Called(types.Callable):
    def get_call_signatures(self) -> Any:
        return [], True

    def get_impl_key(self, sig: Any) -> Any:
        return type(self)


class RoutineType(_UnitType, _Called):
    """A plain function, or a method bound to a struct."""

    def __init__(self, unit: Unit, serial: int, function: FunctionType, owner: StructType | None) -> None:
        self.function = function
        self.owner = () if owner is None else (owner,)
        super().__init__(unit, serial)

    def get_call_type(self, context: Any, arguments: Any, keywords: Any) -> Any:
        whole = inspect.signature(self.function, follow_wrapped=False)
        given = whole.replace(parameters=list(whole.parameters.values())[len(self.owner) :])
        kinds = fold_arguments(
            given,
            arguments,
            dict(keywords),
            lambda _place, _parameter, kind: types.unliteral(kind),
            lambda _place, _parameter, default: context.resolve_value_type(default),
            lambda _place, _parameter, rest: types.StarArgTuple(tuple(map(types.unliteral, rest))),
        )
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


class RecordType(_OfDType):
    """The address of an item whose fields are not those of a tuple."""


for _kind in (StructType, RoutineType, HookType, RecordType):
    register_model(_kind)(models.OpaqueModel)


@register_model(VectorType)
class _VectorModel(models.StructModel):
    def __init__(self, manager: Any, kind: VectorType) -> None:
        super().__init__(manager, kind, [("address", types.voidptr), ("length", types.int64)])


_typeof_function = typeof_impl.dispatch(FunctionType)


@typeof_impl.register(FunctionType)
def _typeof_helper(function: FunctionType, context: Any) -> Any:
    unit = Unit.current
    if unit is not None and function in unit.functions and function is not prefetch:
        return unit.routine(function)
    return _typeof_function(function, context)


@functools.cache
def _stored(dtype: DType) -> Any:
    if dtype.names is None:
        return from_dtype(dtype)
    if dtype.names[:1] not in ((), ("f0",)):
        return RecordType(dtype)
    return types.BaseTuple.from_types([_stored(dtype[name]) for name in dtype.names])


def _loaded(dtype: DType) -> Any:
    """Narrow numbers widen as they are read, so that arithmetic is the interpreter's."""
    return {"i": types.int64, "u": types.int64, "f": types.float64}.get(dtype.kind) or _stored(dtype)


def _storable(kind: Any, target: Any) -> Any:
    """``target``, unless storing would cut a float short."""
    if isinstance(kind, types.BaseTuple) and isinstance(target, types.BaseTuple):
        for pair in zip(kind, target):
            _storable(*pair)
    elif isinstance(kind, types.Float) and not isinstance(target, types.Float):
        raise errors.TypingError("the algebra computes a float, but its dtype says integer")
    return target


def _at(builder: Any, address: Any, offset: Any) -> Any:
    return builder.gep(address, [WORD(offset) if isinstance(offset, int) else offset], inbounds=True)


def _load(context: Any, builder: Any, address: Any, dtype: DType) -> Any:
    kind = _stored(dtype)
    if isinstance(kind, RecordType):
        return address
    typed = builder.bitcast(address, context.get_data_type(kind).as_pointer())
    return context.cast(builder, context.unpack_value(builder, kind, typed), kind, _loaded(dtype))


def _store(context: Any, builder: Any, address: Any, dtype: DType, value: Any) -> None:
    kind = _stored(dtype)
    typed = builder.bitcast(address, context.get_data_type(kind).as_pointer())
    context.pack_value(builder, kind, context.cast(builder, value, _loaded(dtype), kind), typed)


def _load_fixed(builder: Any, address: Any, kind: Any) -> Any:
    """Read a cell of the block that no kernel writes."""
    value = builder.load(builder.bitcast(address, kind.as_pointer()))
    value.set_metadata("invariant.load", builder.module.add_metadata([]))
    return value


def _place(owner: StructType | RecordType, name: str) -> Value:
    if isinstance(owner, RecordType):
        dtype, offset = dict(owner.item.fields or {})[name][:2]
        return Value(offset, dtype)
    field = owner.fields.get(name)
    if not isinstance(field, Value):
        raise errors.TypingError(f"self.{name} cannot be assigned")
    return field


@infer_getattr
class _StructMembers(AttributeTemplate):
    key = StructType

    def generic_resolve(self, owner: StructType, name: str) -> Any:
        return owner.member(name)


@infer_getattr
class _RecordFields(AttributeTemplate):
    key = RecordType

    def generic_resolve(self, owner: RecordType, name: str) -> Any:
        return _loaded(_place(owner, name).dtype)


@lower_getattr_generic(StructType)
def _get_member(context: Any, builder: Any, owner: StructType, block: Any, name: str) -> Any:
    field = owner.fields.get(name)
    if isinstance(field, Value):
        return _load(context, builder, _at(builder, block, field.offset), field.dtype)
    if isinstance(field, Hook):
        return _load_fixed(builder, _at(builder, block, field.offset), POINTER)
    if isinstance(field, Items):
        address = _load_fixed(builder, _at(builder, block, field.offset), POINTER)
        length = _load_fixed(builder, _at(builder, block, field.offset + CELL), WORD)
        return cgutils.make_anonymous_struct(builder, [address, length])
    if isinstance(field, Constant) and not isinstance(owner.member(name), RoutineType):
        return context.get_constant_generic(builder, owner.member(name), field.value)
    return block


@lower_getattr_generic(RecordType)
def _get_field(context: Any, builder: Any, owner: RecordType, record: Any, name: str) -> Any:
    offset, dtype = _place(owner, name)
    return _load(context, builder, _at(builder, record, offset), dtype)


@lower_setattr_generic(StructType)
@lower_setattr_generic(RecordType)
def _set_field(context: Any, builder: Any, sig: Any, arguments: Any, name: str) -> None:
    offset, dtype = _place(sig.args[0], name)
    value = context.cast(builder, arguments[1], sig.args[1], _loaded(dtype))
    _store(context, builder, _at(builder, arguments[0], offset), dtype, value)


@infer_global(len)
class _Length(AbstractTemplate):
    def generic(self, arguments: Any, keywords: Any) -> Any:
        return signature(types.int64, *arguments) if isinstance(arguments[0], VectorType) else None


@infer_global(operator.getitem)
class _GetItem(AbstractTemplate):
    def generic(self, arguments: Any, keywords: Any) -> Any:
        vector, index = arguments
        if isinstance(vector, VectorType) and isinstance(index, types.Integer):
            return signature(_loaded(vector.item), vector, types.int64)
        return None


@infer_global(operator.setitem)
class _SetItem(AbstractTemplate):
    def generic(self, arguments: Any, keywords: Any) -> Any:
        vector, index, item = arguments
        if isinstance(vector, VectorType) and isinstance(index, types.Integer):
            return signature(types.none, vector, types.int64, _storable(item, _loaded(vector.item)))
        return None


@infer_global(prefetch)
class _Prefetch(AbstractTemplate):
    def generic(self, arguments: Any, keywords: Any) -> Any:
        return signature(types.none, arguments[0], types.int64)


@lower_builtin(prefetch, VectorType, types.Integer)
def _prefetch(context: Any, builder: Any, sig: Any, arguments: Any) -> Any:
    vector, index = arguments
    address = builder.gep(builder.extract_value(vector, 0), [builder.mul(index, WORD(sig.args[0].item.itemsize))])
    call_c(builder, "llvm.prefetch.p0", ir.VoidType(), address, *map(ir.IntType(32), (0, 3, 1)))  # read, keep, data
    return context.get_dummy_value()


def _item_address(context: Any, builder: Any, kind: VectorType, vector: Any, index: Any) -> Any:
    if config.BOUNDSCHECK:
        with cgutils.if_unlikely(builder, builder.icmp_unsigned(">=", index, builder.extract_value(vector, 1))):
            context.call_conv.return_user_exc(builder, IndexError, ())
    items = builder.bitcast(
        builder.extract_value(vector, 0), ir.ArrayType(ir.IntType(8), kind.item.itemsize).as_pointer()
    )
    return builder.bitcast(builder.gep(items, [index], inbounds=True), POINTER)


@lower_builtin(len, VectorType)
def _length(context: Any, builder: Any, sig: Any, arguments: Any) -> Any:
    return builder.extract_value(arguments[0], 1)


@lower_builtin(operator.getitem, VectorType, types.Integer)
def _get_item(context: Any, builder: Any, sig: Any, arguments: Any) -> Any:
    kind = sig.args[0]
    return _load(context, builder, _item_address(context, builder, kind, *arguments), kind.item)


@lower_builtin(operator.setitem, VectorType, types.Integer, types.Any)
def _set_item(context: Any, builder: Any, sig: Any, arguments: Any) -> Any:
    kind = sig.args[0]
    _store(context, builder, _item_address(context, builder, kind, *arguments[:2]), kind.item, arguments[2])
    return context.get_dummy_value()


@lower_constant(RoutineType)
def _routine_constant(context: Any, builder: Any, kind: RoutineType, function: Any) -> Any:
    return context.get_dummy_value()


@lower_builtin(RoutineType, RoutineType, types.VarArg(types.Any))
def _call_routine(context: Any, builder: Any, sig: Any, arguments: Any) -> Any:
    routine = sig.args[0]
    compiled = routine.unit.compile(routine.function, (*routine.owner, *sig.args[1:]))
    passed = arguments if routine.owner else arguments[1:]
    return context.call_internal(builder, compiled.fndesc, compiled.signature, passed)


def call_c(builder: Any, name: str, result: Any, *arguments: Any, fixed: int | None = None) -> Any:
    """Call an external function, variadic after ``fixed`` arguments if that is given."""
    kind = ir.FunctionType(result, [x.type for x in arguments[:fixed]], var_arg=fixed is not None)
    return builder.call(cgutils.get_or_insert_function(builder.module, kind, name), arguments)


@lower_builtin(HookType, HookType, types.int64, types.int64)
def _call_hook(context: Any, builder: Any, sig: Any, arguments: Any) -> Any:
    """Take the GIL and call back. An exception stays pending in the thread while the kernel unwinds."""
    callback, *numbers = arguments
    state = call_c(builder, "PyGILState_Ensure", ir.IntType(32))
    pattern = context.insert_const_string(builder.module, "LL")
    result = call_c(builder, "PyObject_CallFunction", POINTER, callback, pattern, *numbers, fixed=2)
    call_c(builder, "Py_DecRef", ir.VoidType(), result)
    call_c(builder, "PyGILState_Release", ir.VoidType(), state)
    with cgutils.if_unlikely(builder, cgutils.is_null(builder, result)):
        context.call_conv.return_exc(builder)
    return context.get_dummy_value()
