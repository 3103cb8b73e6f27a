"""The steps that we add to Numba's compiler."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from numba import njit, types
from numba.core import analysis, errors, ir, ir_utils
from numba.core.compiler import CompilerBase, DefaultPassBuilder
from numba.core.compiler_machinery import FunctionPass, register_pass
from numba.core.typed_passes import NativeLowering, NopythonTypeInference
from numba.core.untyped_passes import IRProcessing

from motiontool.search.plugins.adapter import RETURNED_VECTOR
from motiontool.search.plugins.native_guards import GuardedLower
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


@njit(no_cpython_wrapper=True, no_cfunc_wrapper=True)
def _require(is_assigned: bool) -> None:
    if not is_assigned:
        raise UnboundLocalError


def _maybe_unassigned(blocks: dict[int, Any]) -> list[str]:
    """The user's variables that some path from the start reads before it assigns them."""
    uses = analysis.compute_use_defs(blocks)
    needed = {label: set(names) for label, names in uses.usemap.items()}
    has_grown = True
    while has_grown:
        has_grown = False
        for label, block in blocks.items():
            for following in block.terminator.get_targets():
                if more := needed[following] - uses.defmap[label] - needed[label]:
                    needed[label] |= more
                    has_grown = True
    return sorted(name for name in needed[min(blocks)] if not name.startswith("$"))


@register_pass(mutates_CFG=False, analysis_only=False)
class CheckAssigned(FunctionPass):
    """Numba makes up a value for a variable that has none yet. So each that may have none gets a flag."""

    _name = "motiontool_check_assigned"

    def __init__(self) -> None:
        super().__init__()

    def run_pass(self, state: Any) -> bool:
        code = state.func_ir
        first = code.blocks[min(code.blocks)]
        flags = {name: first.scope.redefine(f"has_{name}", first.loc) for name in _maybe_unassigned(code.blocks)}
        for block in code.blocks.values():
            block.body = [new for step in block.body for new in self._with_checks(step, flags, block.scope)]
        first.body[:0] = [ir.Assign(ir.Const(False, first.loc), flag, first.loc) for flag in flags.values()]
        code._definitions = ir_utils.build_definitions(code.blocks)
        return True

    def _with_checks(self, step: Any, flags: dict[str, Any], scope: Any) -> Iterator[Any]:
        is_assignment, place = isinstance(step, ir.Assign), step.loc
        source = step.value if is_assignment else step
        read = [source] if isinstance(source, ir.Var) else source.list_vars() if isinstance(source, ir.Inst) else []
        for flag in (flags[variable.name] for variable in read if variable.name in flags):
            function, result = (scope.redefine("$check", place) for _ in range(2))
            yield ir.Assign(ir.Global("require", _require, place), function, place)
            yield ir.Assign(ir.Expr.call(function, [flag], (), place), result, place)
        yield step
        if is_assignment and step.target.name in flags:
            yield ir.Assign(ir.Const(True, place), flags[step.target.name], place)


@register_pass(mutates_CFG=True, analysis_only=False)
class GuardedLowering(NativeLowering):
    _name = "motiontool_guarded_lowering"

    @property
    def lowering_class(self) -> Any:
        return GuardedLower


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
        passes.add_pass_after(CheckAssigned, FoldNone)
        passes.add_pass_after(CheckMeaning, NopythonTypeInference)
        passes.passes = [(GuardedLowering if step is NativeLowering else step, text) for step, text in passes.passes]
        passes.finalize()
        return [passes]
