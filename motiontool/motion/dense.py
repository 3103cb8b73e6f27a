"""A vector for each pixel."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np
from numpy.typing import NDArray

from motiontool.analysis.estimator import Step
from motiontool.core.field import Field
from motiontool.core.frame import Frame
from motiontool.core.plane import Plane
from motiontool.motion.pixels import pixel_vectors

VARIATIONAL_PASSES = 2


def true_motion_options(spec: str, width: int, height: int, given: Mapping[str, object]) -> dict[str, object]:
    """The search options that suit true motion in a picture of this size, apart from those that are `given`."""
    reach = 1 << min(max(32, max(width, height) // 6), 256).bit_length() - 1
    options = {"block": 16 if given.get("partitions") else 8, "range": reach, "precision": 4, "border": "extend"}
    if is_true_motion(spec):
        # It interpolates by itself. The filter then only prices its vectors, which nothing here asks for.
        options["filter"] = "bilinear"
    return {name: value for name, value in options.items() if name not in given}


def is_true_motion(spec: str) -> bool:
    return str(spec).partition(":")[0].strip().lower() == "truemotion"


def block_vectors(field: Field) -> tuple[NDArray[np.float64], int]:
    """A regular grid of vectors into the main reference, and the side of its cells."""
    if field._parts is None:
        return field.vectors, field.block
    side = min(field.block, 8)
    return field.per_pixel()[::side, ::side].astype(float), side


def dense_flow(field: Field, current: Frame, reference: Frame) -> NDArray[np.float32]:
    """Each pixel picks among the blocks' vectors around it. A variational step and a weighted median follow."""
    planes = Plane(current.y, current.depth), Plane(reference.y, reference.depth)
    return pixel_vectors(*planes, *block_vectors(field), VARIATIONAL_PASSES)


def dense_flow_of(step: Step) -> NDArray[np.float32]:
    assert step.estimate is not None
    return dense_flow(step.estimate.field, step.frame, step.references[step.estimate.field.ref])
