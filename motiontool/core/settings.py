"""The options that every search shares. One table drives the flags, SPECs, the API and the docs."""

from __future__ import annotations

from typing import NamedTuple, TypedDict

from motiontool.core.costs import COSTS
from motiontool.core.parameter import Parameter, Value
from motiontool.errors import InputError

MAX_BLOCK = 64
MAX_RANGE = 1024
MAX_DISTANCE = 64
MAX_OFFSET = 128


class Settings(NamedTuple):
    block: int = 16
    range: int = 7
    cost: str = "sad"
    border: str = "inside"
    distance: int = 1
    qp: int | None = None
    mpc_threshold: int = 12

    def check(self) -> None:
        """Refuses combinations that make no sense."""
        if self.distance == 0:
            raise InputError("distance cannot be 0: a frame would predict itself. Give 1 for the previous frame.")
        if self.qp is not None and COSTS[self.cost].kernel == "mismatches":
            raise InputError(
                f"qp cannot go with the {self.cost} cost: λ weighs bits against sample errors, and {self.cost} "
                "counts pixels. Drop qp, or use sad, satd or ssd."
            )

    def as_dict(self) -> dict[str, Value]:
        return self._asdict()


class SearchOptions(TypedDict, total=False):
    """The settings as keyword arguments of the Python API."""

    block: int
    search_range: int
    cost: str
    border: str
    distance: int
    qp: int | None
    mpc_threshold: int


def _option(
    name: str,
    kind: type,
    text: str,
    bounds: tuple[float, float] | None = None,
    choices: tuple[int, ...] | tuple[str, ...] = (),
) -> Parameter:
    return Parameter(name, kind, Settings._field_defaults[name], text, bounds, choices)


OPTIONS = {
    option.name: option
    for option in (
        _option("block", int, "Side of a block, in pixels.", choices=(4, 8, 16, 32, 64)),
        _option("range", int, "Largest displacement on each axis, in pixels.", bounds=(0, MAX_RANGE)),
        _option("cost", str, "How a block is compared with a candidate.", choices=tuple(COSTS)),
        _option(
            "border",
            str,
            "Keep candidates inside the frame, or extend it by repeating its edges.",
            choices=("inside", "extend"),
        ),
        _option("distance", int, "How many frames back the reference lies.", bounds=(1, MAX_DISTANCE)),
        _option("qp", int, "Add λ times the vector's bits to its cost, with H.264's λ for this QP.", bounds=(0, 51)),
        _option("mpc_threshold", int, "Largest 8-bit difference that the mpc cost calls a match.", bounds=(0, 254)),
    )
}
