"""From an engine's method to an object file with one C entry point."""

from types import FunctionType
from typing import Any

import llvmlite.binding as llvm
from llvmlite import ir
from numba.core import types
from numba.core.compiler_lock import global_compiler_lock
from numba.core.registry import cpu_target
from numba.core.runtime import rtsys

from _edmonds_jit._faithful import check_store
from _edmonds_jit._layout import RAISED, Block, NotCompilable
from _edmonds_jit._lowering import POINTER, WORD, call_c
from _edmonds_jit._unit import Unit


def load_runtime() -> None:
    """Register Numba's helper symbols, which a plug-in may call."""
    with global_compiler_lock:
        cpu_target.target_context.refresh()
        rtsys.initialize(cpu_target.target_context)


def compile_kernel(
    block: Block, method: FunctionType, functions: set[FunctionType], symbol: str, machine: Any
) -> tuple[bytes, list[str]]:
    """The object code, and the symbols that it needs from the process."""
    load_runtime()
    with global_compiler_lock, Unit(functions, len(block.memory)) as unit:
        arguments = (types.int64,) * (method.__code__.co_argcount - 1)
        try:
            compiled = unit.compile(method, (unit.struct(block.layout), *arguments))
        except Exception as error:
            raise NotCompilable(unit.first_failure) from error
        module = _linked([_entry(compiled, symbol), *unit.library.modules], unit.library.needed)
    _optimise(module, symbol, machine)
    declared = (value.name for value in (*module.functions, *module.global_variables) if value.is_declaration)
    needs = [name for name in declared if not name.startswith("llvm.")]
    if "numba_gil_ensure" in needs:  # such code expects the environment of a Numba dispatcher
        raise NotCompilable("A helper of it prints, or calls back into Python")
    return machine.emit_object(module), needs


def _entry(compiled: Any, symbol: str) -> ir.Module:
    """``int64 symbol(block, int64...)``, which runs the method without the GIL."""
    context, signature = cpu_target.target_context, compiled.signature
    module = context.create_module(symbol)
    kind = ir.FunctionType(WORD, [POINTER] + [WORD] * (len(signature.args) - 1))
    builder = ir.IRBuilder(ir.Function(module, kind, symbol).append_basic_block())
    thread = call_c(builder, "PyEval_SaveThread", POINTER)
    status, result = context.call_internal_no_propagate(builder, compiled.fndesc, signature, builder.function.args)
    call_c(builder, "PyEval_RestoreThread", ir.VoidType(), thread)
    if signature.return_type == types.none:
        result = WORD(0)
    else:
        check_store(signature.return_type, types.int64)
        result = context.cast(builder, result, signature.return_type, types.int64)
    builder.ret(builder.select(status.is_error, WORD(RAISED), result))
    return module


def _linked(modules: list[ir.Module], libraries: list[Any]) -> Any:
    whole, *others = (llvm.parse_assembly(str(module)) for module in modules)
    for module in others:
        whole.link_in(module)
    for library in dict.fromkeys([*libraries, rtsys.library]):
        whole.link_in(library._get_module_for_linking(), preserve=True)
    if any(variable.name.startswith("numba.dynamic.globals") for variable in whole.global_variables):
        raise NotCompilable("It refers to a large global array or a C function, whose address cannot be stored")
    return whole


def _optimise(module: Any, symbol: str, machine: Any) -> None:
    """Optimise the kernel as a whole, so that a plug-in's methods dissolve into the engine's loops."""
    for value in (*module.functions, *module.global_variables):
        if not value.is_declaration and value.name != symbol and not value.name.startswith("llvm."):
            value.linkage = "internal"
    options = llvm.create_pipeline_tuning_options(speed_level=3)
    options.loop_vectorization = True
    builder = llvm.create_pass_builder(machine, options)
    builder.getModulePassManager().run(module, builder)
