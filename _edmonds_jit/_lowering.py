"""The operations on the types of `_unit`: how Numba types each, and the LLVM instructions for it."""

import operator
from typing import Any

from llvmlite import ir
from numba.core import cgutils, config, errors, types
from numba.core.imputils import lower_builtin, lower_constant, lower_getattr_generic, lower_setattr_generic
from numba.core.typing import signature
from numba.core.typing.templates import AbstractTemplate, AttributeTemplate, infer_getattr, infer_global

from _edmonds_jit._layout import CELL, Constant, Hook, Items, Value
from _edmonds_jit._unit import HookType, RecordType, RoutineType, StructType, VectorType, loaded_type, stored_type
from _edmonds_jit._vectors import DType, prefetch

WORD = ir.IntType(64)
POINTER = ir.IntType(8).as_pointer()


def _at(builder: Any, address: Any, offset: Any) -> Any:
    return builder.gep(address, [WORD(offset) if isinstance(offset, int) else offset], inbounds=True)


def _load(context: Any, builder: Any, address: Any, dtype: DType) -> Any:
    kind = stored_type(dtype)
    if isinstance(kind, RecordType):
        return address
    typed = builder.bitcast(address, context.get_data_type(kind).as_pointer())
    return context.cast(builder, context.unpack_value(builder, kind, typed), kind, loaded_type(dtype))


def _store(context: Any, builder: Any, address: Any, dtype: DType, value: Any) -> None:
    kind = stored_type(dtype)
    typed = builder.bitcast(address, context.get_data_type(kind).as_pointer())
    context.pack_value(builder, kind, context.cast(builder, value, loaded_type(dtype), kind), typed)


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
        return loaded_type(_place(owner, name).dtype)


@lower_getattr_generic(StructType)
def _get_member(context: Any, builder: Any, owner: StructType, block: Any, name: str) -> Any:
    field = owner.fields.get(name)
    if isinstance(field, Value):
        return _load(context, builder, _at(builder, block, field.offset), field.dtype)
    if isinstance(field, Hook):
        return _load_fixed(builder, _at(builder, block, field.offset), POINTER)
    if isinstance(field, Items) and field.moves:
        vector = ir.LiteralStructType([POINTER, WORD])
        return builder.load(_load_fixed(builder, _at(builder, block, field.offset), vector.as_pointer()))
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
    value = context.cast(builder, arguments[1], sig.args[1], loaded_type(dtype))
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
            return signature(loaded_type(vector.item), vector, types.int64)
        return None


@infer_global(operator.setitem)
class _SetItem(AbstractTemplate):
    def generic(self, arguments: Any, keywords: Any) -> Any:
        vector, index, _ = arguments
        if isinstance(vector, VectorType) and isinstance(index, types.Integer):
            return signature(types.none, vector, types.int64, loaded_type(vector.item))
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
