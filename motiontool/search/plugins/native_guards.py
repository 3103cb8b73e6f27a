"""Makes machine code stop where it would otherwise go on with a value that Python does not have."""

from __future__ import annotations

import operator
from typing import Any

import numpy as np
from llvmlite import binding
from llvmlite import ir as llvm
from numba import types
from numba.core import cgutils, ir
from numba.core.analysis import compute_cfg_from_blocks
from numba.core.lowering import Lower
from numba.np.arrayobj import make_array_flat_cls

from motiontool.search.plugins.runner import ADDRESSES, Event

for _symbol, _address in ADDRESSES.items():
    binding.add_symbol(_symbol, _address)

INT, WORD = llvm.IntType(32), llvm.IntType(64)
TURNS_BETWEEN_LOOKS = 1 << 10
OVERFLOWING = {operator.add: "add", operator.sub: "sub", operator.mul: "mul"}


class GuardedLower(Lower):
    def pre_lower(self) -> None:
        super().pre_lower()
        loops = compute_cfg_from_blocks(self.blocks).loops()
        self.loop_heads = [self.blocks[label] for label in loops]

    def pre_block(self, block: Any) -> None:
        """A loop that never ends must still hear Ctrl-C."""
        super().pre_block(block)
        if any(block is head for head in self.loop_heads):
            counter = cgutils.alloca_once(self.builder, INT)
            turns = self.builder.add(self.builder.load(counter), INT(1))
            self.builder.store(turns, counter)
            is_due = cgutils.is_null(self.builder, self.builder.and_(turns, INT(TURNS_BETWEEN_LOOKS - 1)))
            with cgutils.if_unlikely(self.builder, is_due):
                self._tell(Event.LOOPING)

    def lower_call(self, kind: Any, call: Any) -> Any:
        if not isinstance(self.typeof(call.func.name), types.RecursiveCall):
            return super().lower_call(kind, call)
        self._tell(Event.DESCENDING)
        result = super().lower_call(kind, call)
        self._tell(Event.RETURNING)
        return result

    def lower_binop(self, kind: Any, step: Any, operation: Any) -> Any:
        result = super().lower_binop(kind, step, operation)
        kinds = [types.unliteral(self.typeof(operand.name)) for operand in (step.lhs, step.rhs)]
        if not all(isinstance(item, types.Integer) for item in (*kinds, kind)) or kind.bitwidth != WORD.width:
            return result
        left, right = (self._cast_var(operand, kind) for operand in (step.lhs, step.rhs))
        builder = self.builder
        if name := OVERFLOWING.get(operation):
            checked = getattr(builder, f"{'s' if kind.signed else 'u'}{name}_with_overflow")(left, right)
            self._stop_if(builder.extract_value(checked, 1))
            self._guard_narrow_result(result, kinds)
        elif operation in (operator.lshift, operator.rshift):
            self._stop_if(builder.icmp_unsigned(">=", right, WORD(WORD.width)))
            if operation is operator.lshift:
                self._stop_if(builder.icmp_signed("!=", builder.ashr(result, right), left))
        elif operation is operator.pow:
            base, exponent = (builder.sitofp(value, llvm.DoubleType()) for value in (left, right))
            power = builder.call(builder.module.declare_intrinsic("llvm.pow", [base.type]), [base, exponent])
            size = builder.call(builder.module.declare_intrinsic("llvm.fabs", [base.type]), [power])
            self._stop_if(builder.fcmp_ordered(">=", size, base.type(2.0**63)))
            self._stop_if(builder.icmp_signed("<", right, WORD(0)))
        return result

    def lower_getitem(self, kind: Any, step: Any, target: Any, index: Any, signature: Any) -> Any:
        self._guard_flat_index(target, index)
        return super().lower_getitem(kind, step, target, index, signature)

    def lower_setitem(self, target: Any, index: Any, value: Any, signature: Any) -> Any:
        self._guard_flat_index(target, index)
        return super().lower_setitem(target, index, value, signature)

    def _guard_narrow_result(self, result: Any, kinds: list[Any]) -> None:
        """NumPy keeps the sum of two samples in their own type, where Numba widens it."""
        narrow = np.result_type(*map(str, kinds))
        if narrow.itemsize < 8:
            limits = np.iinfo(narrow)
            above_least = self.builder.sub(result, WORD(limits.min))
            self._stop_if(self.builder.icmp_unsigned(">", above_least, WORD(limits.max - limits.min)))

    def _guard_flat_index(self, target: ir.Var, index: ir.Var) -> None:
        """Numba checks the bounds of every index but this."""
        if isinstance(kind := self.typeof(target.name), types.NumpyFlatType):
            flat = make_array_flat_cls(kind)(self.context, self.builder, value=self.loadvar(target.name))
            array = self.context.make_array(kind.array_type)(self.context, self.builder, value=flat.array)
            self._stop_if(self.builder.icmp_unsigned(">=", self._cast_var(index, types.int64), array.nitems))

    def _stop_if(self, condition: Any) -> None:
        with cgutils.if_unlikely(self.builder, condition):
            self._tell(Event.OUT_OF_RANGE)

    def _tell(self, event: Event) -> None:
        """The line counts from the function's first, so that cached code survives edits above it."""
        function = self.func_ir.func_id.func
        line = self.loc.line - function.__code__.co_firstlineno
        signature = llvm.FunctionType(INT, [INT] * 3)
        tell = cgutils.get_or_insert_function(self.builder.module, signature, "motiontool_tell_runner")
        answer = self.builder.call(tell, [INT(int(event)), INT(function.number), INT(line)])
        with cgutils.if_unlikely(self.builder, cgutils.is_not_null(self.builder, answer)):
            self.call_conv.return_user_exc(self.builder, RuntimeError)
