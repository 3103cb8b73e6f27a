"""The views of a whole frame."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray
from PIL import Image, ImageDraw

from motiontool.analysis.metrics import mean_squared_error, psnr
from motiontool.core.field import row_at_each_pixel
from motiontool.core.frame import Frame
from motiontool.errors import InputError, suggest
from motiontool.io.clips.colour import to_rgb
from motiontool.search.cast_analysis import REGION_NAMES
from motiontool.search.catme_analysis import CLASS_NAMES
from motiontool.views import canvas
from motiontool.views.frame_view import FrameView

ARROW, OUTLINE = (255, 225, 60), (0, 0, 0)
FARTHER, OPPOSITE = (255, 120, 200), (80, 230, 255)
# Okabe and Ito's colours.
RED, YELLOW, BLUE = (213, 94, 0), (240, 228, 66), (0, 114, 178)
CLASS_COLOURS = (BLUE, RED, YELLOW, (0, 158, 115), (204, 121, 167), (86, 180, 233), (230, 159, 0), (255, 255, 255))
PAPERS_CLASSES: dict[tuple[str, str], tuple[Sequence[str], Sequence[canvas.Colour]]] = {
    ("catme", "class"): (CLASS_NAMES, (RED, YELLOW, BLUE)),
    ("cast", "region"): (REGION_NAMES, CLASS_COLOURS),
}
VIEWS = ("arrows", "flow", "residual", "cost", "points", "classes", "panel")
SMOOTHING = 2


def automatic_zoom(width: int, height: int, block: int) -> int:
    """Enough for a readable arrow in each block, short of a picture larger than a screen."""
    wanted = max(math.ceil(640 / max(width, height)), math.ceil(24 / block))
    return max(1, min(wanted, 2600 // max(width, height)))


def wheel_colours(dx: NDArray[Any], dy: NDArray[Any]) -> NDArray[np.uint8]:
    """Hue is the direction, and saturation the length up to 1."""
    hue = np.arctan2(dy, dx) / (2 * np.pi) % 1
    channels = np.stack([hue, np.minimum(np.hypot(dx, dy), 1), np.ones_like(hue)], axis=-1)
    image = Image.frombytes("HSV", hue.shape[::-1], (255 * channels).astype(np.uint8).tobytes())
    return np.asarray(image.convert("RGB"))


class Painter:
    """Each public method is a view. Colour scales only ever widen, so that a clip's frames can be compared."""

    def __init__(self, zoom: int | None, full_range: bool, diagnostic: str | None = None) -> None:
        self._zoom, self._full_range, self._diagnostic = zoom or 0, full_range, diagnostic
        self._tops: dict[str, float] = {}

    def arrows(self, shown: FrameView) -> Image.Image:
        picture = self._enlarged(shown, to_rgb(shown.current, self._full_range), Image.Resampling.BICUBIC)
        layer = Image.new("RGBA", (picture.width * SMOOTHING, picture.height * SMOOTHING))
        draw, scale = ImageDraw.Draw(layer), self._zoom * SMOOTHING
        rows = shown.table[["ref", "x", "y", "w", "h", "dx", "dy"]].tolist()
        if shown.is_partitioned:
            self._outline_partitions(draw, shown, scale)
        weight = 2 if min(shown.block, 16) * self._zoom >= 32 else 1
        refs = sorted({row[0] for row in rows}, key=lambda ref: (abs(ref), ref))
        colours = {ref: ARROW if ref == refs[0] else FARTHER if ref * refs[0] > 0 else OPPOSITE for ref in refs}
        for is_outline, width in ((True, (weight + 1.5) * SMOOTHING), (False, weight * SMOOTHING)):
            for ref, x, y, w, h, dx, dy in rows:
                colour = OUTLINE if is_outline else colours[ref]
                _draw_arrow(draw, complex(x + w / 2, y + h / 2) * scale, complex(dx, dy) * scale, colour, round(width))
        layer = layer.reduce(SMOOTHING)
        picture.paste(layer, mask=layer)
        key = canvas.text_key("Each arrow points to where its block lies in the reference.")
        if len(refs) > 1:
            key = canvas.swatch_key(
                ("nearest reference", "a farther one", "the other direction"), (ARROW, FARTHER, OPPOSITE)
            )
        return canvas.framed(picture, self._caption(shown, "vectors"), key)

    def flow(self, shown: FrameView) -> Image.Image:
        top = self._top("flow", np.hypot(shown.table["dx"], shown.table["dy"]))
        colours = wheel_colours(shown.table["dx"][None] / top, shown.table["dy"][None] / top)[0]
        key, draw = canvas.blank_key(76)
        dy, dx = np.mgrid[-1:1:66j, -1:1:66j]
        key.paste(Image.fromarray(wheel_colours(dx, dy)), (8, 5), Image.fromarray(np.hypot(dx, dy) <= 1))
        text = f"Hue: the direction towards the reference.\nWhite is at rest, and the rim {top:g} pixels or more."
        draw.text((86, 20), text, canvas.INK, canvas.font(14))
        return canvas.framed(self._enlarged(shown, self._spread(shown, colours)), self._caption(shown, "flow"), key)

    def residual(self, shown: FrameView) -> Image.Image:
        limit = 64 << (shown.current.depth - 8)
        difference = shown.current.y.astype(np.int32) - _prediction(shown).y
        picture = self._enlarged(shown, canvas.coloured(0.5 + difference / (2 * limit), "gray"))
        key = canvas.scale_key("gray", f"-{limit}", f"+{limit}", "Frame minus prediction, luma")
        return canvas.framed(picture, self._caption(shown, "residual"), key)

    def cost(self, shown: FrameView) -> Image.Image:
        return self._heat_map(shown, "cost", "Cost of each block")

    def points(self, shown: FrameView) -> Image.Image:
        return self._heat_map(shown, "points", "Search points of each block")

    def classes(self, shown: FrameView) -> Image.Image:
        name = self._diagnostic_of(shown)
        grid = np.asarray(shown.diagnostics[name])
        key: Image.Image
        if grid.dtype.kind in "bui" and 0 <= grid.min() <= grid.max() < len(CLASS_COLOURS):
            count = int(max(self._tops.get(name, 0), grid.max() + 1))
            self._tops[name] = count
            names, colours = PAPERS_CLASSES.get(
                (shown.search, name), ([f"{name} {n}" for n in range(count)], CLASS_COLOURS)
            )
            tint, key = np.array(colours, np.uint8)[grid.astype(int)], canvas.swatch_key(names, colours[: len(names)])
        else:
            values = np.nan_to_num(grid.astype(float), posinf=0, neginf=0)
            low, high = values.min(), values.max()
            tint = canvas.coloured((values - low) / (high - low or 1), "viridis")
            key = canvas.scale_key("viridis", f"{low:.4g}", f"{high:.4g}", name)
        height, width = shown.current.y.shape
        tint = tint.repeat(shown.block, 0).repeat(shown.block, 1)[:height, :width]
        caption = self._caption(shown, "a cut" if np.any(shown.diagnostics.get("cut")) else "classes")
        return canvas.framed(self._tinted(shown, tint, 0.5), caption, key)

    def panel(self, shown: FrameView) -> Image.Image:
        prediction = self._enlarged(shown, to_rgb(_prediction(shown), self._full_range))
        key = canvas.text_key("The reference, moved block by block.")
        views = [self.arrows(shown), canvas.framed(prediction, self._caption(shown, "prediction"), key)]
        views += [self.flow(shown), self.residual(shown)]
        width, height = views[0].size
        page = Image.new("RGB", (2 * width + 8, height + views[2].height), canvas.PAPER)
        for number, view in enumerate(views):
            page.paste(view, (number % 2 * (width + 8), number // 2 * height))
        return page

    def _heat_map(self, shown: FrameView, column: str, text: str) -> Image.Image:
        top = self._top(column, shown.table[column])
        heat = self._spread(shown, canvas.coloured(shown.table[column] / top, "inferno"))
        key = canvas.scale_key("inferno", "0", f"{top:g} or more", text)
        return canvas.framed(self._tinted(shown, heat, 0.8), self._caption(shown, column), key)

    def _outline_partitions(self, draw: ImageDraw.ImageDraw, shown: FrameView, scale: int) -> None:
        for x, y, w, h in shown.table[["x", "y", "w", "h"]].tolist():
            draw.rectangle((x * scale, y * scale, (x + w) * scale, (y + h) * scale), outline=(255, 255, 255, 150))

    def _top(self, name: str, values: NDArray[Any]) -> float:
        # A few wild blocks would leave all the others one colour.
        self._tops[name] = max(self._tops.get(name, 0), canvas.round_up(float(np.percentile(values, 98))))
        return self._tops[name]

    def _spread(self, shown: FrameView, colours: NDArray[np.uint8]) -> NDArray[np.uint8]:
        """From a colour for each row to one for each pixel."""
        return colours[row_at_each_pixel(shown.table)]

    def _tinted(self, shown: FrameView, tint: NDArray[np.uint8], share: float) -> Image.Image:
        grey = (shown.current.y >> np.uint8(shown.current.depth - 8))[..., None]
        return self._enlarged(shown, (share * tint + (1 - share) * grey).astype(np.uint8))

    def _enlarged(
        self, shown: FrameView, rgb: NDArray[np.uint8], method: int = Image.Resampling.NEAREST
    ) -> Image.Image:
        height, width = rgb.shape[:2]
        self._zoom = self._zoom or automatic_zoom(width, height, shown.block)
        return Image.fromarray(rgb).resize((width * self._zoom, height * self._zoom), method)

    def _diagnostic_of(self, shown: FrameView) -> str:
        names = [name for name, value in shown.diagnostics.items() if np.ndim(value)]
        if not names:
            raise InputError(
                f"{shown.source} does not classify blocks. Use --view classes with catme, cast, or a search that "
                "puts an array into pair.diagnostics."
            )
        if self._diagnostic and self._diagnostic not in names:
            raise InputError(
                f"{shown.source} has no diagnostic '{self._diagnostic}'. {suggest(self._diagnostic, names)}"
            )
        return self._diagnostic or next((name for name in ("class", "region") if name in names), names[0])

    def _caption(self, shown: FrameView, view: str) -> str:
        caption, current = f"{shown.source}, frame {shown.current.index}: {view}.", shown.current
        if shown.prediction is None:
            return caption
        return (
            f"{caption} {psnr(mean_squared_error(current.y, shown.prediction.y, current.depth), current.depth):.2f} dB"
        )


def _prediction(shown: FrameView) -> Frame:
    if shown.prediction is None:
        raise InputError("This view shows the prediction. Pass the picture that the field points into as reference.")
    return shown.prediction


def _draw_arrow(draw: ImageDraw.ImageDraw, start: complex, vector: complex, colour: canvas.Colour, width: int) -> None:
    radius = 0.3 * width + SMOOTHING * 0.6
    draw.ellipse((start.real - radius, start.imag - radius, start.real + radius, start.imag + radius), colour)
    if vector:
        tip = start + vector
        back = -vector / abs(vector) * min(0.55 * abs(vector), 7 * SMOOTHING)
        for a, b in ((start, tip), (tip, tip + back * complex(0.87, 0.5)), (tip, tip + back * complex(0.87, -0.5))):
            draw.line((a.real, a.imag, b.real, b.imag), colour, width)
