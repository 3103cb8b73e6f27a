"""The views of a whole frame."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from motiontool.analysis.field_difference import differences
from motiontool.analysis.metrics import mean_squared_error, psnr
from motiontool.analysis.pricing import row_costs
from motiontool.core.field import Table, row_at_each_pixel
from motiontool.core.frame import Frame
from motiontool.core.settings import Settings
from motiontool.errors import InputError, suggest
from motiontool.io.clips.colour import to_rgb
from motiontool.search.cast_analysis import REGION_NAMES
from motiontool.search.catme_analysis import CLASS_NAMES
from motiontool.views import canvas
from motiontool.views.arrows import draw_arrows
from motiontool.views.frame_view import FrameView

ARROW = (255, 225, 60)
FARTHER, OPPOSITE = (255, 120, 200), (80, 230, 255)
# Okabe and Ito's colours.
RED, YELLOW, BLUE = (213, 94, 0), (240, 228, 66), (0, 114, 178)
CLASS_COLOURS = (BLUE, RED, YELLOW, (0, 158, 115), (204, 121, 167), (86, 180, 233), (230, 159, 0), (255, 255, 255))
PAPERS_CLASSES: dict[tuple[str, str], tuple[Sequence[str], Sequence[canvas.Colour]]] = {
    ("catme", "class"): (CLASS_NAMES, (RED, YELLOW, BLUE)),
    ("trmf", "class"): (("feature point", *CLASS_NAMES[1:]), (RED, YELLOW, BLUE)),
    ("cast", "region"): (REGION_NAMES, CLASS_COLOURS),
}
# Arrows that would be shorter than this many pixels of the picture are lengthened.
LEAST_ARROW = 8
GUTTER = 8
VIEWS = ("arrows", "flow", "prediction", "residual", "cost", "points", "classes", "panel")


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

    def __init__(
        self,
        zoom: int | None,
        full_range: bool,
        diagnostic: str | None = None,
        scale: float | None = None,
        bare: bool = False,
    ) -> None:
        self._zoom, self._full_range, self._diagnostic = zoom or 0, full_range, diagnostic
        self._scale, self._framed = scale, canvas.bare if bare else canvas.framed
        self._tops: dict[str, float] = {}

    def arrows(self, shown: FrameView) -> Image.Image:
        picture = self._enlarged(shown, to_rgb(shown.current, self._full_range), Image.Resampling.BICUBIC)
        table = shown.table if shown.given is None else shown.table[shown.given]
        refs = sorted(set(table["ref"].tolist()), key=lambda ref: (abs(ref), ref))
        colours = {ref: ARROW if ref == refs[0] else FARTHER if ref * refs[0] > 0 else OPPOSITE for ref in refs}
        arrows = [(table[table["ref"] == ref], colour) for ref, colour in reversed(colours.items())]
        stretch = self._stretch(table, shown.block)
        draw_arrows(picture, arrows, self._zoom, shown.block, shown.table if shown.is_partitioned else None, stretch)
        key = canvas.text_key(
            f"Each arrow points {'to' if stretch == 1 else 'towards'} where its block lies in the reference."
        )
        if len(refs) > 1:
            key = canvas.swatch_key(
                ("nearest reference", "a farther one", "the other direction"), (ARROW, FARTHER, OPPOSITE)
            )
        return self._framed(picture, self._caption(shown, "vectors" + _stretched(stretch)), key)

    def flow(self, shown: FrameView) -> Image.Image:
        right, down = (
            shown.flow().transpose(2, 0, 1) if shown.flow else (shown.table["dx"][None], shown.table["dy"][None])
        )
        top = self._top("flow", np.hypot(right, down))
        colours = wheel_colours(right / top, down / top)
        colours = colours if shown.flow else self._spread(shown, colours[0])
        key, draw = canvas.blank_key(76)
        dy, dx = np.mgrid[-1:1:66j, -1:1:66j]
        key.paste(Image.fromarray(wheel_colours(dx, dy)), (8, 5), Image.fromarray(np.hypot(dx, dy) <= 1))
        text = f"Hue: the direction towards the reference.\nWhite is at rest, and the rim {top:g} pixels or more."
        draw.text((86, 20), text, canvas.INK, canvas.font(14))
        return self._framed(self._enlarged(shown, colours), self._caption(shown, "flow"), key)

    def prediction(self, shown: FrameView) -> Image.Image:
        picture = self._enlarged(shown, to_rgb(_prediction(shown), self._full_range))
        return self._framed(
            picture, self._caption(shown, "prediction"), canvas.text_key("The reference, moved block by block.")
        )

    def residual(self, shown: FrameView, name: str = "residual", subtracted: str = "prediction") -> Image.Image:
        limit = 64 << (shown.current.depth - 8)
        difference = shown.current.y.astype(np.int32) - _prediction(shown).y
        picture = self._enlarged(shown, canvas.coloured(0.5 + difference / (2 * limit), "gray"))
        key = canvas.scale_key("gray", f"-{limit}", f"+{limit}", f"Frame minus {subtracted}, luma")
        return self._framed(picture, self._caption(shown, name), key)

    def cost(self, shown: FrameView) -> Image.Image:
        return self._heat_map(shown, "cost", "Cost per block")

    def points(self, shown: FrameView) -> Image.Image:
        return self._heat_map(shown, "points", "Search points per block")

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
        return self._framed(self._tinted(shown, tint, 0.5), caption, key)

    def panel(self, shown: FrameView) -> Image.Image:
        picture = self._enlarged(shown, to_rgb(shown.current, self._full_range))
        frame = self._framed(picture, f"Frame {shown.current.index}.", canvas.text_key("The frame that is predicted."))
        unmoved = self.residual(shown._replace(prediction=shown.reference), "without compensation", "reference")
        views = [self.arrows(shown), frame, unmoved, self.flow(shown), self.prediction(shown), self.residual(shown)]
        width, height = views[0].width + GUTTER, views[0].height + GUTTER
        page = Image.new("RGB", (3 * width - GUTTER, height + views[3].height), canvas.PAPER)
        for number, view in enumerate(views):
            page.paste(view, (number % 3 * width, number // 3 * height))
        return page

    def difference(self, first: FrameView, second: FrameView) -> Image.Image:
        """Tints each block of the second field that differs from the first by what it loses."""
        current, table, found = second.current, second.table, differences(second.table, first.table)
        errors = [
            row_costs(current.y, _prediction(side).y, current.depth, table, Settings(cost="mad"))
            for side in (first, second)
        ]
        differing, loss = found.pairs[:, 0], errors[1] - errors[0]
        top = self._top("difference", np.r_[0, abs(loss[differing])])
        owners = row_at_each_pixel(table)
        grey = (current.y >> np.uint8(current.depth - 8))[..., None]
        tint = 0.8 * canvas.coloured(0.5 + loss / (2 * top), "RdBu_r")[owners] + 0.2 * grey
        picture = self._enlarged(
            second, np.where(np.isin(owners, differing)[..., None], tint, grey // 2).astype(np.uint8)
        )
        arrows = [(first.table[np.unique(found.pairs[:, 1])], OPPOSITE), (table[differing], ARROW)]
        stretch = self._stretch(np.r_[first.table, table], second.block)
        draw_arrows(picture, arrows, self._zoom, second.block, None, stretch)
        scale = canvas.scale_key("RdBu_r", f"-{top:g}", f"+{top:g}", "Loss in mean absolute error")
        key, _ = canvas.blank_key(2 * canvas.KEY_HEIGHT)
        key.paste(scale)
        names = [f"{side.source[:20]}, {_psnr(side):.2f} dB" for side in (first, second)]
        key.paste(canvas.swatch_key(names, (OPPOSITE, ARROW), 270), (0, canvas.KEY_HEIGHT))
        count = f"{len(differing)} of {found.blocks} blocks differ{_stretched(stretch)}"
        return self._framed(picture, f"{second.source} against {first.source}, frame {current.index}: {count}.", key)

    def _heat_map(self, shown: FrameView, column: str, text: str) -> Image.Image:
        if np.isnan(shown.table[column]).all():
            raise InputError(f"{shown.source} has no column named {column}. Choose another --view.")
        shown = shown._replace(table=shown.table.copy())
        shown.table[column] = np.nan_to_num(shown.table[column])
        top = self._top(column, shown.table[column])
        heat = self._spread(shown, canvas.coloured(shown.table[column] / top, "inferno"))
        key = canvas.scale_key("inferno", "0", f"{top:g} or more", text)
        return self._framed(self._tinted(shown, heat, 0.8), self._caption(shown, column), key)

    def _stretch(self, table: Table, block: int) -> float:
        """How many times their length arrows are drawn. It only ever falls."""
        lengths = np.hypot(table["dx"], table["dy"])
        usual = float(np.percentile(lengths[lengths > 0], 90)) if lengths.any() else 0
        longest = self._tops["arrows"] = max(self._tops.get("arrows", 0), usual)
        if self._scale or not 0 < longest * self._zoom < LEAST_ARROW:
            return self._scale or 1
        return max((times for times in (2, 3, 4, 5, 8, 10, 20, 50) if times * longest <= 0.6 * block), default=1)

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
                f"{shown.source} does not classify blocks. Use --view classes with -a catme, -a cast, or a search "
                "that puts an array into pair.diagnostics."
            )
        if self._diagnostic and self._diagnostic not in names:
            raise InputError(
                f"{shown.source} has no diagnostic '{self._diagnostic}'. {suggest(self._diagnostic, names)}"
            )
        return self._diagnostic or next((name for name in ("class", "region") if name in names), names[0])

    def _caption(self, shown: FrameView, view: str) -> str:
        caption = f"{shown.source}, frame {shown.current.index}: {view}."
        return caption if shown.prediction is None else f"{caption} {_psnr(shown):.2f} dB"


def _stretched(stretch: float) -> str:
    return f", drawn {stretch:g} times as long" * (stretch != 1)


def _psnr(shown: FrameView) -> float:
    return psnr(mean_squared_error(shown.current.y, _prediction(shown).y, shown.current.depth), shown.current.depth)


def _prediction(shown: FrameView) -> Frame:
    if shown.prediction is None:
        raise InputError("This view shows the prediction. Pass the picture that the field points into as reference.")
    return shown.prediction
