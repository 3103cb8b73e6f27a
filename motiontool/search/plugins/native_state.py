"""Lets compiled code use `self`. Its numbers, tuples and arrays lie in 8-byte slots while a pair is searched."""

from __future__ import annotations

import inspect
from collections.abc import Callable, Collection, Iterator
from types import FunctionType, SimpleNamespace
from typing import Any, NamedTuple

import numba
import numpy as np
from llvmlite import ir
from numba import types
from numba.core.typing.templates import AttributeTemplate, infer_getattr
from numba.extending import lower_getattr_generic, lower_setattr_generic, models, register_model
from numpy.typing import NDArray

from motiontool.core.pair import Pair
from motiontool.search.plugins.native_block import array_at

MAX_NESTING = 3
MAX_TUPLE = 256


class Member(NamedTuple):
    """`kind` is a Numba type, or for an object its own members. `slot` is the first that it takes."""

    kind: Any
    slot: int


class Kept(NamedTuple):
    """A member as it was: the object itself, and for an array a copy of its values."""

    owner: Any
    name: str
    value: Any
    content: Any

    def present_content(self) -> Any:
        return self.value if isinstance(self.value, np.ndarray) else getattr(self.owner, self.name)

    def restore(self) -> None:
        if isinstance(self.value, np.ndarray):
            self.value[...] = self.content
        elif getattr(self.owner, self.name) is not self.value:
            setattr(self.owner, self.name, self.value)


class Layout:
    """Where the members of an object lie. Only those that the code names are taken."""

    def __init__(self, owner: Any, names: Collection[str], slots: list[int], nesting: int = 0) -> None:
        self.owner, self.members = owner, dict[str, Member]()
        self.methods, self.unusable = dict[str, FunctionType](), dict[str, str]()
        self.arrays: dict[str, NDArray[Any]] = {}
        for name in sorted(names):
            if isinstance(method := inspect.getattr_static(type(owner), name, None), FunctionType):
                self.methods[name] = method
            elif not name.startswith("__") and hasattr(owner, name):
                self._add(name, getattr(owner, name), names, slots, nesting)

    def _add(self, name: str, value: Any, names: Collection[str], slots: list[int], nesting: int) -> None:
        start = len(slots)
        if (kind := _kind_of(value)) is not None:
            self.members[name] = Member(kind, start)
            slots += _packed(value)
            if isinstance(value, np.ndarray):
                self.arrays[name] = value
        elif nesting < MAX_NESTING and _is_record(value):
            self.members[name] = Member(Layout(value, names, slots, nesting + 1), start)
        else:
            self.unusable[name] = type(value).__name__

    def store(self, state: NDArray[np.int64], before: NDArray[np.int64]) -> None:
        """Gives the object the values that compiled code has changed."""
        for name, (kind, slot) in self.members.items():
            if isinstance(kind, Layout):
                kind.store(state, before)
            elif not np.array_equal(state[slot : slot + _width(kind)], before[slot : slot + _width(kind)]):
                setattr(self.owner, name, _unpacked(kind, iter(state[slot:])))

    def snapshot(self) -> list[Kept]:
        """Of every member that a search could change."""
        members = []
        for name, (kind, _) in self.members.items():
            if isinstance(kind, Layout):
                members += kind.snapshot()
            elif name not in self.arrays:
                members.append(Kept(self.owner, name, value := getattr(self.owner, name), value))
            elif (array := self.arrays[name]).flags.writeable:
                members.append(Kept(self.owner, name, array, array.copy()))
        return members

    def shape(self) -> list[Any]:
        """All that the machine code depends on."""
        members = [
            (name, kind.shape() if isinstance(kind, Layout) else str(kind), slot)
            for name, (kind, slot) in self.members.items()
        ]
        return [members, self.unusable, list(self.methods)]

    def empty_paths(self) -> set[tuple[str, ...]]:
        """The chains of names that lead to None."""
        paths: set[tuple[str, ...]] = set()
        for name, (kind, _) in self.members.items():
            inner = kind.empty_paths() if isinstance(kind, Layout) else [()] * (kind == types.none)
            paths |= {(name, *path) for path in inner}
        return paths


def _is_record(value: object) -> bool:
    return isinstance(value, Pair | SimpleNamespace) or (
        hasattr(value, "__dict__") and not callable(value) and not inspect.ismodule(value)
    )


def _kind_of(value: object) -> Any:
    if value is None:
        return types.none
    if isinstance(value, bool | np.bool_):
        return types.boolean
    if isinstance(value, int | np.integer):
        return types.int64 if -(2**63) <= int(value) < 2**63 else None
    if isinstance(value, float | np.floating):
        return types.float64
    if type(value) is np.ndarray and value.dtype.kind in "buif" and value.dtype.isnative and value.dtype != np.float16:
        return numba.typeof(value)
    if isinstance(value, tuple | list) and len(value) <= MAX_TUPLE:
        kinds = [_kind_of(item) for item in value]
        return None if any(kind is None or isinstance(kind, types.Array) for kind in kinds) else types.Tuple(kinds)
    return None


def _width(kind: Any) -> int:
    if isinstance(kind, types.BaseTuple):
        return sum(map(_width, kind))
    return 1 + 2 * int(kind.ndim) if isinstance(kind, types.Array) else int(kind != types.none)


def _packed(value: Any) -> list[int]:
    if isinstance(value, np.ndarray):
        return [value.ctypes.data, *value.shape, *value.strides]
    if isinstance(value, tuple | list):
        return [slot for item in value for slot in _packed(item)]
    if isinstance(value, float | np.floating):
        return [int(np.float64(value).view(np.int64))]
    return [] if value is None else [int(value)]


def _unpacked(kind: Any, slots: Iterator[np.int64]) -> Any:
    if isinstance(kind, types.BaseTuple):
        return tuple(_unpacked(item, slots) for item in kind)
    if kind == types.none:
        return None
    return (
        float(next(slots).view(np.float64))
        if kind == types.float64
        else (bool if kind == types.boolean else int)(next(slots))
    )


class StateType(types.Type):
    """Each layout gets a subclass, on which its methods are declared. The value is the address of the slots."""

    def __init__(self, layout: Layout, name: str, declare: Callable[[type, Layout], None]) -> None:
        self.layout = layout
        self.kinds = {
            member: state_type(kind, f"{name}.{member}", declare) if isinstance(kind, Layout) else kind
            for member, (kind, _) in layout.members.items()
        }
        super().__init__(name)


def state_type(layout: Layout, name: str, declare: Callable[[type, Layout], None]) -> Any:
    subclass = type("State", (StateType,), {})
    register_model(subclass)(models.OpaqueModel)
    declare(subclass, layout)
    return subclass(layout, name, declare)


@infer_getattr
class _Members(AttributeTemplate):
    key = StateType

    def generic_resolve(self, state: StateType, name: str) -> Any:
        return state.kinds.get(name)


def _slots(builder: Any, state: Any, first: int) -> Iterator[Any]:
    row = builder.bitcast(state, ir.IntType(64).as_pointer())
    while True:
        yield builder.gep(row, [ir.IntType(64)(first)])
        first += 1


def _load(context: Any, builder: Any, kind: Any, slots: Iterator[Any]) -> Any:
    if isinstance(kind, types.BaseTuple):
        return context.make_tuple(builder, kind, [_load(context, builder, item, slots) for item in kind])
    values = [builder.load(next(slots)) for _ in range(_width(kind))]
    if isinstance(kind, types.Array):
        return array_at(context, builder, kind, values[0], values[1 : 1 + kind.ndim], values[1 + kind.ndim :])
    if kind == types.float64:
        return builder.bitcast(values[0], ir.DoubleType())
    return context.cast(builder, values[0], types.int64, kind) if values else context.get_dummy_value()


def _save(context: Any, builder: Any, kind: Any, value: Any, slots: Iterator[Any]) -> None:
    if isinstance(kind, types.BaseTuple):
        for number, item in enumerate(kind):
            _save(context, builder, item, builder.extract_value(value, number), slots)
    elif kind == types.float64:
        builder.store(builder.bitcast(value, ir.IntType(64)), next(slots))
    elif kind != types.none:
        builder.store(context.cast(builder, value, kind, types.int64), next(slots))


@lower_getattr_generic(StateType)
def _get(context: Any, builder: Any, state: StateType, value: Any, name: str) -> Any:
    kind, slot = state.layout.members[name]
    return value if isinstance(kind, Layout) else _load(context, builder, kind, _slots(builder, value, slot))


@lower_setattr_generic(StateType)
def _set(context: Any, builder: Any, signature: Any, values: list[Any], name: str) -> None:
    kind, slot = signature.args[0].layout.members[name]
    _save(context, builder, kind, values[1], _slots(builder, values[0], slot))


def fits(value: Any, member: Any) -> bool:
    """Whether a member can hold a value as Python would."""
    value = types.unliteral(value)
    if isinstance(member, types.BaseTuple):
        return isinstance(value, types.BaseTuple) and len(value) == len(member) and all(map(fits, value, member))
    ranks = (types.Boolean, types.Integer, types.Float)
    return any(isinstance(member, rank) and isinstance(value, ranks[: number + 1]) for number, rank in enumerate(ranks))
