"""Teaches Numba the Block. Its members call `operate` in block.pyx, as they do from Python."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from llvmlite import binding
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, models, overload_attribute, overload_method, register_model
from numba.np.arrayobj import populate_array

from motiontool.search.plugins.block import ADDRESSES, VECTOR_BIAS, Operation

# Cached code finds the functions by their names, wherever they lie in the next process.
for _symbol, _address in ADDRESSES.items():
    binding.add_symbol(_symbol, _address)
_probe_whole = types.ExternalFunction("motiontool_probe", types.int64(types.voidptr, types.int64, types.int64))
_operate = types.ExternalFunction("motiontool_operate", types.int64(types.voidptr, types.int32, *[types.float64] * 4))

NUMBERS = "col row x y width height search_range min_dx max_dx min_dy max_dy precision"
PROBE, IS_PARTITION, SAMPLES_ADDRESS, SAMPLES_STRIDE, VALUES_COMPARED = (
    int(Operation[name]) for name in ("PROBE", "IS_PARTITION", "SAMPLES_ADDRESS", "SAMPLES_STRIDE", "VALUES_COMPARED")
)


class BlockType(types.Type):
    def __init__(self, sample: Any) -> None:
        self.sample = sample
        super().__init__(f"Block[{sample}]")


register_model(BlockType)(models.OpaqueModel)


def pointer_as(kind: Any) -> Any:
    """A compiled function that gives any pointer this type."""
    return intrinsic(lambda _, pointer: (kind(pointer), lambda _, __, ___, arguments: arguments[0]))


def array_at(context: Any, builder: Any, kind: Any, address: Any, shape: list[Any], strides: list[Any]) -> Any:
    """An array that owns no memory."""
    array = context.make_array(kind)(context, builder)
    size = context.get_constant(types.intp, context.get_abi_sizeof(context.get_data_type(kind.dtype)))
    shape, strides = (cgutils.pack_array(builder, values, cgutils.intp_t) for values in (shape, strides))
    populate_array(array, builder.inttoptr(address, array.data.type), shape, strides, size, meminfo=None)
    return array._getvalue()


@intrinsic
def _samples(_: Any, block: Any, address: Any, height: Any, width: Any, stride: Any) -> Any:
    kind = types.Array(block.sample, 2, "A", readonly=True)

    def build(context: Any, builder: Any, _: Any, values: list[Any]) -> Any:
        step = context.get_constant(types.intp, block.sample.bitwidth // 8)
        return array_at(context, builder, kind, values[1], list(values[2:4]), [values[4], step])

    return kind(block, address, height, width, stride), build


def _handle_member(number: int, kind: Any) -> Any:
    """A compiled function that gives what that pointer of the Handle leads to, or for voidptr the pointer itself."""

    def build(context: Any, builder: Any, _: Any, values: list[Any]) -> Any:
        pointers = builder.bitcast(values[0], cgutils.voidptr_t.as_pointer())
        pointer = builder.load(builder.gep(pointers, [cgutils.intp_t(number)]))
        return (
            pointer
            if kind == types.voidptr
            else builder.load(builder.bitcast(pointer, context.get_value_type(kind).as_pointer()))
        )

    return intrinsic(lambda _, block: (kind(block), build))


_handle, _dx, _dy, _cost = (
    _handle_member(*item) for item in enumerate((types.voidptr, types.intc, types.intc, types.int64))
)


def _method(name: str, arguments: str, result: str = "{}") -> None:
    """Numba matches keywords against a real signature, so each method is written out from its line below."""
    names = [argument.partition("=")[0] for argument in arguments.split(", ") if argument]
    call = f"_operate(_handle(self), {int(Operation[name.upper()])}, {', '.join([*names, *['0'] * 4][:4])})"
    scope: dict[str, Any] = dict(globals())
    head = f"(self, {arguments})"
    exec(f"def run{head}:\n value = {call}\n return {result.format('value')}\ndef choose{head}:\n return run", scope)
    overload_method(BlockType, name)(scope["choose"])


def _attribute(name: str, read: Callable[[Any], Any]) -> None:
    overload_attribute(BlockType, name)(lambda block: read)


def _number(operation: int) -> Callable[[Any], Any]:
    return lambda block: _operate(_handle(block), operation, 0, 0, 0, 0)


@overload_method(BlockType, "probe")
def _probe(self, dx, dy):  # type: ignore[no-untyped-def]
    if isinstance(dx, types.Integer) and isinstance(dy, types.Integer):
        return lambda self, dx, dy: _probe_whole(_handle(self), dx, dy)
    return lambda self, dx, dy: _operate(_handle(self), PROBE, dx, dy, 0, 0)


@overload_method(BlockType, "probe_pattern")
def _probe_pattern(self, pattern, x, y, step=1):  # type: ignore[no-untyped-def]
    def run(self, pattern, x, y, step=1):  # type: ignore[no-untyped-def]
        before = self.cost
        for offset in pattern:
            self.probe(x + step * offset[0], y + step * offset[1])
        return self.cost < before

    return run


VECTOR = f"({{0}} >> 32, ({{0}} & 0xFFFFFFFF) - {VECTOR_BIAS})"
FRACTIONS = f"(({{0}} >> 32) / 8, (({{0}} & 0xFFFFFFFF) - {VECTOR_BIAS}) / 8)"
for _names, _arguments, _result in (
    ("probe_nearest probe_subsampled probe_fraction", "dx, dy", "{}"),
    ("probe_area narrow", "left, top, right, bottom", "None"),
    ("choose", "dx, dy, bonus=0", "None"),
    ("probe_level", "level, dx, dy", "{}"),
    ("best_on_level", "level, dx, dy, radius", VECTOR),
    ("best_fraction", "", FRACTIONS),
    ("count", "values", "None"),
    ("allows best_is", "dx, dy", "{} != 0"),
    ("threshold", "sad", "{}"),
    ("predictor parent", "", VECTOR),
    ("parent_cost", "", "{}"),
    ("has_neighbour has_previous", "right, down", "{} != 0"),
    ("neighbour previous", "right, down", VECTOR),
    ("neighbour_cost previous_cost", "right, down", "{}"),
):
    for _name in _names.split():
        _method(_name, _arguments, _result)
for _name in NUMBERS.split():
    _attribute(_name, _number(int(Operation[_name.upper()])))
_attribute("dx", lambda block: types.int64(_dx(block)))
_attribute("dy", lambda block: types.int64(_dy(block)))
_attribute("cost", lambda block: _cost(block))
_attribute("is_partition", lambda block: _operate(_handle(block), IS_PARTITION, 0, 0, 0, 0) != 0)
_attribute("points", lambda block: _operate(_handle(block), VALUES_COMPARED, 0, 0, 0, 0) / (block.width * block.height))
_attribute(
    "samples",
    lambda block: _samples(
        block,
        _operate(_handle(block), SAMPLES_ADDRESS, 0, 0, 0, 0),
        block.height,
        block.width,
        _operate(_handle(block), SAMPLES_STRIDE, 0, 0, 0, 0),
    ),
)
