"""Where Numba's meaning of a program is not Python's, and what is done about it.

What can be seen in the types is refused as `NotCompilable`. What depends on the values is guarded: the kernel
raises, and the interpreter takes over. A guard may thus be stricter than it need be, but never laxer. The
trusted packages' functions keep within machine numbers by design, so only their stores are checked.
"""

import dis
import math
import operator
from types import FunctionType
from typing import Any

from numba.core import cgutils, compiler, ir, lowering, typed_passes, types
from numba.core.compiler_machinery import register_pass
from numba.core.typing import signature

from _edmonds_jit._layout import NotCompilable, is_own

_WORD_END, _EXACT_IN_FLOAT = 2.0**63, 2**53


def _shifts_left(a: int, b: int) -> bool:
    return 0 <= b < 64 and (a << b) >> b == a


def _shifts_right(a: int, b: int) -> bool:
    return 0 <= b < 64


def _stays_whole(a: int, b: int) -> bool:
    return b >= 0 and abs(float(a)) ** b < 0.99 * _WORD_END


def _fits(a: float) -> bool:
    return abs(float(a)) < _WORD_END


def _negates(a: int) -> bool:
    return a >= -(2**63 - 1)


def _is_exact(a: int) -> bool:
    return -_EXACT_IN_FLOAT <= a <= _EXACT_IN_FLOAT


def _rounds(a: float, digits: int) -> bool:
    """Numba scales and then rounds, which is Python's result unless scaling lands on a tie."""
    scaled = abs(a) * 10.0**digits
    return math.isinf(a) or (0 <= digits <= 22 and scaled < 2**52 and scaled % 1 != 0.5)


_OVERFLOWING = {operator.add: "sadd", operator.sub: "ssub", operator.mul: "smul"}
_ON_INTEGERS = {operator.lshift: _shifts_left, operator.rshift: _shifts_right, operator.pow: _stays_whole}
_NEGATING = (operator.neg, abs, operator.floordiv, divmod)
_TO_INTEGER = (int, round, math.floor, math.ceil, math.trunc)
_COMPARING = (operator.lt, operator.le, operator.gt, operator.ge, operator.eq, operator.ne, min, max)


def check_store(kind: Any, target: Any) -> None:
    """Refuse to cut a float short."""
    kind = kind.type if isinstance(kind, types.Optional) else kind
    if isinstance(kind, types.BaseTuple) and isinstance(target, types.BaseTuple):
        for pair in zip(kind, target):
            check_store(*pair)
    elif isinstance(kind, types.Float) and not isinstance(target, types.Float):
        raise NotCompilable("It computes a float where its dtype says integer")


class _OwnLower(lowering.Lower):
    def lower_inst(self, inst: Any) -> None:
        if isinstance(inst, ir.SetAttr | ir.SetItem | ir.StaticSetItem):
            check_store(self.typeof(inst.value.name), self.fndesc.calltypes[inst].args[-1])
        super().lower_inst(inst)


class _UserLower(_OwnLower):
    def lower_inst(self, inst: Any) -> None:
        if isinstance(inst, ir.Print):
            raise NotCompilable("compiled code cannot print")
        if isinstance(inst, ir.SetAttr | ir.SetItem | ir.StaticSetItem):
            if getattr(self.typeof(inst.target.name), "is_borrowed", False):
                raise NotCompilable("compiled code cannot change an object's fields or arrays")
        elif isinstance(inst, ir.Assign):
            kind = types.unliteral(self.typeof(inst.target.name))
            if isinstance(kind, types.Number) and kind not in (types.int64, types.float64):
                raise NotCompilable(f"it computes with {kind}, and only int64 and float64 are compiled")
        super().lower_inst(inst)

    def lower_dynamic_raise(self, inst: Any) -> None:
        self.return_exception(inst.exc_class, loc=self.loc)  # the interpreter will supply the message

    def lower_getitem(self, resty: Any, expr: Any, value: Any, index: Any, sig: Any) -> Any:
        """Count a negative index from the end, and check the range."""
        kind, builder = sig.args[0], self.builder
        if not (getattr(kind, "is_borrowed", False) and isinstance(sig.args[1], types.Integer)):
            return super().lower_getitem(resty, expr, value, index, sig)  # Numba does both for its own types
        vector, place = self.loadvar(value.name), self._cast_var(index, types.int64)
        length = self.context.get_function(len, signature(types.int64, kind))(builder, [vector])
        place = builder.select(cgutils.is_neg_int(builder, place), builder.add(place, length), place)
        self._require(builder.icmp_unsigned("<", place, length))
        item = self.context.get_function(operator.getitem, sig)(builder, [vector, place])
        return self.context.cast(builder, item, sig.return_type, resty)

    def lower_expr(self, resty: Any, expr: Any) -> Any:
        function, operands = self._operation(expr)
        kinds = [types.unliteral(self.typeof(x.name)) for x in operands]
        kinds = [kind.type if isinstance(kind, types.Optional) else kind for kind in kinds]
        if not (kinds and all(isinstance(kind, types.Integer | types.Float | types.Boolean) for kind in kinds)):
            return super().lower_expr(resty, expr)
        numbers = [(x, types.float64 if isinstance(k, types.Float) else types.int64) for x, k in zip(operands, kinds)]
        self._guard(function, numbers)
        is_math = getattr(function, "__module__", None) == "math"
        if not (is_math or function is operator.pow) or self.fndesc.calltypes[expr].return_type != types.float64:
            return super().lower_expr(resty, expr)
        return self._real_function(resty, expr, function, [self._cast_var(x, types.float64) for x in operands])

    def _operation(self, expr: Any) -> tuple[Any, list[Any]]:
        if expr.op in ("binop", "inplace_binop"):
            return expr.fn if expr.op == "binop" else expr.immutable_fn, [expr.lhs, expr.rhs]
        if expr.op == "unary":
            return expr.fn, [expr.value]
        if expr.op == "call" and isinstance(called := self.typeof(expr.func.name), types.Function):
            function = operator.pow if called.typing_key is pow else called.typing_key
            return function, [*expr.args, *dict(expr.kws).values()]
        return None, []

    def _guard(self, function: Any, numbers: list[tuple[Any, Any]]) -> None:
        integers = [number for number in numbers if number[1] == types.int64]
        whole = len(integers) == len(numbers)
        if whole and function in _OVERFLOWING:
            checked = getattr(self.builder, f"{_OVERFLOWING[function]}_with_overflow")
            overflows = self.builder.extract_value(checked(*(self._cast_var(*x) for x in numbers)), 1)
            self._require(self.builder.not_(overflows))
        elif whole and function in _ON_INTEGERS:
            self._test(_ON_INTEGERS[function], *numbers)
        elif whole and function in _NEGATING:
            self._test(_negates, numbers[0])
        elif function is round and len(numbers) == 2:
            self._test(_rounds, *numbers)
        elif not whole and function in _TO_INTEGER:
            self._test(_fits, *numbers)
        elif (whole and function is operator.truediv) or (not whole and function in _COMPARING):
            for number in integers:
                self._test(_is_exact, number)

    def _real_function(self, resty: Any, expr: Any, function: Any, arguments: list[Any]) -> Any:
        """Python raises where C gives a NaN, or makes an infinity of finite numbers."""
        builder, real = self.builder, types.float64
        if function in (operator.pow, math.pow):  # Numba would multiply, and round at each step
            result = self.context.get_function(operator.pow, signature(real, real, real))(builder, arguments)
        else:
            result = super().lower_expr(real, expr)
        is_finite = self.context.get_function(math.isfinite, signature(types.boolean, real))
        expected = is_finite(builder, [result])
        for argument in arguments:
            expected = builder.or_(expected, builder.not_(is_finite(builder, [argument])))
        self._require(builder.and_(expected, builder.fcmp_ordered("ord", result, result)))
        return self.context.cast(builder, result, real, resty)

    def _test(self, guard: Any, *numbers: tuple[Any, Any]) -> None:
        sig = signature(types.boolean, *(kind for _, kind in numbers))
        self._require(self.context.compile_internal(self.builder, guard, sig, [self._cast_var(*x) for x in numbers]))

    def _require(self, condition: Any) -> None:
        with cgutils.if_unlikely(self.builder, self.builder.not_(condition)):
            self.return_exception(ArithmeticError, loc=self.loc)


def _pipeline(lower: type) -> type:
    """Numba's compiler, with another class to lower each instruction."""

    @register_pass(mutates_CFG=True, analysis_only=False)
    class Lowering(typed_passes.NativeLowering):
        _name = f"{__name__}.{lower.__name__}"
        lowering_class = lower

    class Pipeline(compiler.CompilerBase):
        def define_pipelines(self) -> list[Any]:
            manager = compiler.DefaultPassBuilder.define_nopython_pipeline(self.state)
            place = [step for step, _ in manager.passes].index(typed_passes.NativeLowering)
            manager.passes[place] = (Lowering, "lowering")
            manager.finalize()
            return [manager]

    return Pipeline


_OWN, _USERS = _pipeline(_OwnLower), _pipeline(_UserLower)


def pipeline_for(function: FunctionType) -> type:
    if is_own(function):
        return _OWN
    if any(instruction.opname == "PUSH_EXC_INFO" for instruction in dis.get_instructions(function)):
        raise NotCompilable("`try` and `with` are not compiled")  # they would catch a guard's exception
    return _USERS
