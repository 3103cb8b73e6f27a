"""Draws vectors over a picture."""

from __future__ import annotations

from collections.abc import Sequence

from PIL import Image, ImageDraw

from motiontool.core.field import Table
from motiontool.views import canvas

OUTLINE = (0, 0, 0)
SMOOTHING = 2


def draw_arrows(
    picture: Image.Image,
    groups: Sequence[tuple[Table, canvas.Colour]],
    zoom: int,
    block: int,
    outlined: Table | None,
    stretch: float = 1,
) -> None:
    """Each group of rows has its colour, and the last lies on top. The blocks of `outlined` get a frame.

    The arrows are `stretch` times as long as the vectors.
    """
    layer = Image.new("RGBA", (picture.width * SMOOTHING, picture.height * SMOOTHING))
    draw, scale = ImageDraw.Draw(layer), zoom * SMOOTHING
    for x, y, w, h in [] if outlined is None else outlined[["x", "y", "w", "h"]].tolist():
        draw.rectangle((x * scale, y * scale, (x + w) * scale, (y + h) * scale), outline=(255, 255, 255, 150))
    weight = 2 if min(block, 16) * zoom >= 32 else 1
    for is_outline, width in ((True, (weight + 1.5) * SMOOTHING), (False, weight * SMOOTHING)):
        for table, colour in groups:
            for x, y, w, h, dx, dy in table[["x", "y", "w", "h", "dx", "dy"]].tolist():
                start, vector = complex(x + w / 2, y + h / 2) * scale, complex(dx, dy) * scale * stretch
                _draw_arrow(draw, start, vector, OUTLINE if is_outline else colour, round(width))
    layer = layer.reduce(SMOOTHING)
    picture.paste(layer, mask=layer)


def _draw_arrow(draw: ImageDraw.ImageDraw, start: complex, vector: complex, colour: canvas.Colour, width: int) -> None:
    radius = 0.3 * width + SMOOTHING * 0.6
    draw.ellipse((start.real - radius, start.imag - radius, start.real + radius, start.imag + radius), colour)
    if vector:
        tip = start + vector
        back = -vector / abs(vector) * min(0.55 * abs(vector), 7 * SMOOTHING)
        for a, b in ((start, tip), (tip, tip + back * complex(0.87, 0.5)), (tip, tip + back * complex(0.87, -0.5))):
            draw.line((a.real, a.imag, b.real, b.imag), colour, width)
