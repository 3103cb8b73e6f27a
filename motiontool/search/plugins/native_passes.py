"""The two steps that we add to Numba's compiler."""

from __future__ import annotations

from typing import Any

from numba import types
from numba.core import errors, ir, ir_utils
from numba.core.compiler import CompilerBase, DefaultPassBuilder
from numba.core.compiler_machinery import FunctionPass, register_pass
from numba.core.typed_passes import NopythonTypeInference
from numba.core.untyped_passes import IRProcessing

from motiontool.search.plugins.adapter import RETURNED_VECTOR
from motiontool.search.plugins.native_state import StateType, fits

# Starts the messages that are ours, and need no translating.
OURS = "motiontool: "


@register_pass(mutates_CFG=False, analysis_only=False)
class FoldNone(FunctionPass):
    """A member that is None becomes that constant, so that `if self.previous is not None` drops its dead branch."""

    _name = "motiontool_fold_none"

    def __init__(self) -> None:
        super().__init__()

    def run_pass(self, state: Any) -> bool:
        code, empty = state.func_ir, getattr(state.func_id.func, "empty_paths", ())

        def path_of(value: Any) -> tuple[str, ...] | None:
            if isinstance(value, ir.Expr) and value.op == "getattr":
                before = path_of(ir_utils.guard(ir_utils.get_definition, code, value.value))
                return None if before is None else (*before, value.attr)
            return () if isinstance(value, ir.Arg) and value.index == 0 else None

        assignments = [step for block in code.blocks.values() for step in block.find_insts(ir.Assign)]
        for step in [step for step in assignments if path_of(step.value) in empty]:
            step.value = ir.Const(None, step.loc)
        code._definitions = ir_utils.build_definitions(code.blocks)
        return True


@register_pass(mutates_CFG=False, analysis_only=True)
class CheckMeaning(FunctionPass):
    """Refuses what Numba would accept, but with another result than Python's."""

    _name = "motiontool_check_meaning"

    def __init__(self) -> None:
        super().__init__()

    def run_pass(self, state: Any) -> bool:
        kinds = state.typemap
        for step in (step for block in state.func_ir.blocks.values() for step in block.body):
            if isinstance(step, ir.SetAttr) and isinstance(owner := kinds[step.target.name], StateType):
                held, value = owner.kinds[step.attr], types.unliteral(kinds[step.value.name])
                if not fits(value, held):
                    text = (
                        f"{step.attr} holds {held}, and cannot take {value}. Start it with its kind, as 0.0 for a float"
                    )
                    is_array = isinstance(held, types.Array)
                    raise errors.TypingError(
                        OURS + (f"{step.attr} is an array. Fill it in place" if is_array else text), step.loc
                    )
            elif isinstance(step, ir.Return) and getattr(state.func_id.func, "is_search", False):
                value = ir_utils.get_definition(state.func_ir, step.value)
                if isinstance(
                    kinds[getattr(value, "value", step.value).name], types.BaseTuple | types.Array | types.List
                ):
                    raise errors.TypingError(OURS + RETURNED_VECTOR, step.loc)
        return False


class Compiler(CompilerBase):
    def define_pipelines(self) -> list[Any]:
        passes = DefaultPassBuilder.define_nopython_pipeline(self.state)
        passes.add_pass_after(FoldNone, IRProcessing)
        passes.add_pass_after(CheckMeaning, NopythonTypeInference)
        passes.finalize()
        return [passes]
