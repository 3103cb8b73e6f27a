"""The options that every search shares. One table drives the flags, SPECs, the API and the docs."""

from __future__ import annotations

import builtins
from typing import NamedTuple, TypedDict

from motiontool.core.costs import COSTS
from motiontool.core.parameter import Parameter, Value
from motiontool.errors import InputError

MAX_BLOCK = 128
MAX_RANGE = 1024
MAX_CENTRE = 1023  # So that no vector is longer than H.264 allows.
MAX_DISTANCE = 64
MAX_OFFSET = 128
FILTERS = ("h264", "avs", "bilinear")
DEFAULT_QP = 28
SUBPEL_COSTS = ("sad", "satd")
MAX_QP = 51
# Each preset stands for settings, which those that are given override.
PRESETS: dict[str, dict[str, Value]] = {
    "jm": {
        "partitions": True,
        "refs": 4,
        "precision": 4,
        "subpel_cost": "satd",
        "centre": "predictor",
        "border": "extend",
        "range": 16,
    }
}


class Settings(NamedTuple):
    block: int = 16
    range: int = 7
    cost: str = "sad"
    border: str = "inside"
    distance: int = 1
    qp: int | None = None
    mpc_threshold: int = 12
    precision: int = 1
    subpel: str = "hfps"
    filter: str = "h264"
    refs: int = 1
    bipred: bool = False
    partitions: bool = False
    centre: str = "zero"
    obmc: bool = False
    subpel_cost: str | None = None

    @property
    def final_cost(self) -> str:
        """What the vectors that are written are priced by."""
        has_use = self.precision > 1 or self.partitions or self.bipred or self.refs > 1
        return self.subpel_cost if self.subpel_cost and has_use else self.cost

    @property
    def is_modelled(self) -> bool:
        return self.precision > 1 and self.subpel.startswith("model")

    @property
    def margin(self) -> int:
        """How far a candidate may lie outside the picture."""
        return (self.border == "extend") * self.range * (1 + (self.centre == "predictor"))

    @property
    def uses_neighbours(self) -> bool:
        """Whether a block depends on its neighbours' results, whatever the search."""
        return self.qp is not None or self.centre == "predictor"

    @property
    def offsets(self) -> list[int]:
        """From a frame to each of its references. A frame is predicted if it has the first."""
        main = [-self.distance - (1 if self.distance > 0 else -1) * step for step in builtins.range(self.refs)]
        return main + [-offset for offset in main if self.bipred]

    def check(self) -> None:
        """Refuses combinations that make no sense."""
        if self.distance == 0:
            raise InputError("distance cannot be 0: a frame would predict itself. Give 1 for the previous frame.")
        if self.partitions and self.block != 16:
            raise InputError(f"partitions split 16x16 macroblocks, but block is {self.block}. Drop one of the two.")
        if (self.precision > 1 or self.bipred) and COSTS[self.cost].bit_planes:
            raise InputError(
                f"The {self.cost} cost compares bit planes, which cannot be interpolated or averaged. "
                "Drop precision and bipred, or use another cost."
            )
        if self.final_cost != self.cost and COSTS[self.cost].bit_planes:
            raise InputError(
                f"The {self.cost} cost compares bit planes, and subpel_cost needs the samples. Drop one of the two."
            )
        if self.qp is not None and COSTS[self.cost].power == 0:
            raise InputError(
                f"qp and partitions cannot go with the {self.cost} cost: λ weighs bits against sample errors, "
                "and this one counts pixels. Drop them, or use sad, satd or ssd."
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
    precision: int
    subpel: str
    filter: str
    refs: int
    bipred: bool
    partitions: bool
    centre: str
    obmc: bool
    subpel_cost: str | None
    preset: str | None


def _option(
    name: str,
    kind: type,
    text: str,
    bounds: tuple[float, float] | None = None,
    choices: tuple[int, ...] | tuple[str, ...] = (),
) -> Parameter:
    return Parameter(name, kind, Settings._field_defaults.get(name), text, bounds, choices)


OPTIONS = {
    option.name: option
    for option in (
        _option("block", int, "Side of a block, in pixels, from 4 to 128.", bounds=(4, MAX_BLOCK)),
        _option("range", int, "Largest displacement on each axis, in pixels.", bounds=(0, MAX_RANGE)),
        _option("cost", str, "How a block is compared with a candidate.", choices=tuple(COSTS)),
        _option(
            "border",
            str,
            "Keep candidates inside the frame, or extend it by repeating its edges.",
            choices=("inside", "extend"),
        ),
        _option(
            "distance",
            int,
            "How many frames back the reference lies; negative for a later one.",
            bounds=(-MAX_DISTANCE, MAX_DISTANCE),
        ),
        _option(
            "qp", int, "Add λ times the vector's bits to its cost, with H.264's λ for this QP.", bounds=(0, MAX_QP)
        ),
        _option("mpc_threshold", int, "Largest 8-bit difference that the mpc cost calls a match.", bounds=(0, 254)),
        _option("precision", int, "Positions per pixel: 4 gives quarter-pixel vectors.", choices=(1, 2, 4, 8)),
        _option(
            "subpel",
            str,
            "How vectors are refined between pixels. The models are reconstructed.",
            choices=("hfps", "full", "model1", "model2", "model3"),
        ),
        _option("filter", str, "How luma is interpolated between pixels.", choices=FILTERS),
        _option("refs", int, "Choose each block's reference among this many frames.", bounds=(1, 16)),
        _option("bipred", bool, "Also search later frames, and average two blocks where that is better."),
        _option("partitions", bool, f"Split 16x16 blocks down to 4x4 where it pays, at --qp or else {DEFAULT_QP}."),
        _option(
            "centre",
            str,
            "Lay the window around zero, or around the median predictor as JM and HM do.",
            choices=("zero", "predictor"),
        ),
        _option("obmc", bool, "Compensate with overlapped blocks. The vectors stay the same."),
        _option(
            "subpel_cost",
            str,
            "The cost between pixels and in the choice of parts and references. By default it is --cost.",
            choices=SUBPEL_COSTS,
        ),
        _option(
            "preset",
            str,
            "Search as the JM encoder does: --partitions --refs 4 --precision 4 --subpel-cost satd "
            "--centre predictor --border extend -r 16. Options that are given override it.",
            choices=tuple(PRESETS),
        ),
    )
}
