"""The views of what `describe` finds: the blocks that move, and the camera's path."""

from __future__ import annotations

from collections import deque

import numpy as np
from PIL import Image, ImageDraw

from motiontool.core.field import ROW
from motiontool.io.clips.colour import to_rgb
from motiontool.motion.description import Moment
from motiontool.views import canvas
from motiontool.views.arrows import draw_arrows
from motiontool.views.overlays import ARROW, OPPOSITE, RED, automatic_zoom

SCENE_VIEWS = ("moving", "camera")
LONGEST_PATH = 2000
SMOOTHING = 2


class ScenePainter:
    """It must `follow` every frame, drawn or not, to know the path."""

    def __init__(self, zoom: int | None, full_range: bool, scale: float | None, bare: bool) -> None:
        self._zoom, self._full_range, self._scale = zoom or 0, full_range, scale or 1
        self._framed = canvas.bare if bare else canvas.framed
        # Where each frame of the shot lies in its first: the point q from the centre is at place + turn · q.
        self._poses: deque[tuple[complex, complex]] = deque([(0j, 1 + 0j)], LONGEST_PATH)

    def follow(self, moment: Moment) -> Moment:
        place, turn = self._poses[-1]
        if moment.scene:
            self._poses.append((place + turn * moment.scene.camera.pan, turn * (1 + moment.scene.camera.turn)))
        else:
            self._poses = deque([(0j, 1 + 0j)], LONGEST_PATH)
        return moment

    def moving(self, moment: Moment) -> Image.Image:
        picture, scene, row = self._picture(moment), moment.scene, moment.row
        key = canvas.swatch_key(("does not follow the camera", "its vector, less the camera's"), (RED, ARROW), 250)
        if not scene:
            return self._framed(picture, f"Frame {row.frame}: a cut.", key)
        height, width = moment.frame.y.shape
        corners = scene.places[scene.moves] + complex(width - scene.side, height - scene.side) / 2
        table = np.zeros(len(corners), ROW)
        table["x"], table["y"], table["w"], table["h"] = corners.real, corners.imag, scene.side, scene.side
        table["dx"], table["dy"] = scene.leftover[scene.moves].real, scene.leftover[scene.moves].imag
        draw, zoom = ImageDraw.Draw(picture, "RGBA"), self._zoom
        for x, y, w, h in table[["x", "y", "w", "h"]].tolist():
            draw.rectangle((x * zoom, y * zoom, (x + w) * zoom - 1, (y + h) * zoom - 1), (*RED, 130))
        draw_arrows(picture, [(table, ARROW)], zoom, scene.side, None, self._scale)
        caption = (
            f"Frame {row.frame}: {row.moving_percent:.0f}% of the blocks move. Activity {row.activity:.2f} pixels."
        )
        return self._framed(picture, caption, key)

    def camera(self, moment: Moment) -> Image.Image:
        """A map on which the frame lies as it does in the scene, with the outline of the shot's first frame."""
        frame, row, (height, width) = self._picture(moment), moment.row, moment.frame.y.shape
        places, turns = np.array(self._poses).T
        outlines = (
            places[:, None]
            + turns[:, None] * (np.array([-1, 1, 1, -1]) * width + 1j * np.array([-1, -1, 1, 1]) * height) / 2
        )
        low, high = (complex(bound(outlines.real), bound(outlines.imag)) for bound in (np.min, np.max))
        page = Image.new("RGB", (SMOOTHING * frame.width, SMOOTHING * frame.height), canvas.PAPER)
        scale = 0.94 * min(page.width / (high - low).real, page.height / (high - low).imag)
        origin = complex(*page.size) / 2 - scale * (low + high) / 2

        # Pillow asks where each pixel of the map lies in the frame.
        factor = self._zoom / (scale * turns[-1])
        offset = complex(*frame.size) / 2 - factor * (origin + scale * places[-1])
        matrix = factor.real, -factor.imag, offset.real, factor.imag, factor.real, offset.imag
        laid = frame.convert("RGBA").transform(page.size, Image.Transform.AFFINE, matrix, Image.Resampling.BILINEAR)
        page.paste(laid, mask=laid)
        draw = ImageDraw.Draw(page)
        for points, colour in ((outlines[0, [0, 1, 2, 3, 0]], OPPOSITE), (np.r_[places[0], places], ARROW)):
            line = [(point.real, point.imag) for point in origin + scale * points]
            draw.line(line, (0, 0, 0), 5 * SMOOTHING, "curve")
            draw.line(line, colour, 2 * SMOOTHING, "curve")
        for (x, y), colour in ((line[0], OPPOSITE), (line[-1], ARROW)):
            draw.ellipse((x - 8, y - 8, x + 8, y + 8), colour, (0, 0, 0), 2)
        moves = (
            f"pan {row.pan_x:+.2f}, {row.pan_y:+.2f}, zoom {row.zoom:.4f}, rotation {row.rotation:+.2f}°"
            if row.zoom
            else "a cut"
        )
        key = canvas.swatch_key(("where the path starts", "the path of the picture's centre"), (OPPOSITE, ARROW), 220)
        return self._framed(page.reduce(SMOOTHING), f"Frame {row.frame}: {moves}.", key)

    def _picture(self, moment: Moment) -> Image.Image:
        height, width = moment.frame.y.shape
        self._zoom = self._zoom or automatic_zoom(width, height, 24)
        picture = Image.fromarray(to_rgb(moment.frame, self._full_range))
        return picture.resize((width * self._zoom, height * self._zoom), Image.Resampling.BICUBIC)
