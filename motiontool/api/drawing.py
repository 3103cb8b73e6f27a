"""Pictures of a field."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from motiontool.api.arguments import References, is_rgb, references_of, to_frame
from motiontool.api.searching import compensate
from motiontool.core.field import Field
from motiontool.core.frame import Frame, Samples
from motiontool.errors import InputError, InputTypeError, suggest
from motiontool.views.frame_view import FrameView
from motiontool.views.overlays import VIEWS, Painter


def draw(
    frame: Samples | Frame,
    field: Field,
    view: str = "arrows",
    *,
    reference: References | None = None,
    diagnostic: str | None = None,
    zoom: int | None = None,
    scale: float | None = None,
    bare: bool = False,
) -> NDArray[np.uint8]:
    """One of `render`'s views of a field over its frame, as an RGB array.

    "prediction", "residual" and "panel" need `reference`. `scale` lengthens the arrows, and `bare` leaves out the
    caption and the key.
    """
    if not isinstance(field, Field):
        raise InputTypeError(f"Expected the Field that estimate() returns, but got {type(field).__name__}.")
    if view not in VIEWS:
        raise InputError(f"Unknown view '{view}'. {suggest(str(view), VIEWS)}")
    if zoom is not None and zoom not in range(1, 33):
        raise InputError(f"zoom cannot be {zoom!r}. Give a whole number from 1 to 32.")
    if scale is not None and not 0 < scale <= 1000:
        raise InputError(f"scale cannot be {scale!r}. Give a positive number up to 1000.")
    depth = field.depth if getattr(frame, "itemsize", 1) == 2 and field.depth > 8 else None
    current = to_frame(frame, "frame", depth)
    if current.y.shape != (field.height, field.width):
        raise InputError(f"{current!r} is not the {field.width}x{field.height} of the field. Pass the field's frame.")
    references = {} if reference is None else references_of(reference, field.ref, depth)
    prediction, main = compensate(references, field) if references else None, next(iter(references.values()), None)
    shown = FrameView("Field", current, prediction, field.table(), field.diagnostics, side=field.block, reference=main)
    return np.array(getattr(Painter(zoom, is_rgb(frame), diagnostic, scale, bare), view)(shown))
