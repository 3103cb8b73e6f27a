"""How a field shows itself in a notebook: its vectors as a small SVG, which needs no library."""

from html import escape

import numpy as np

from motiontool.core.field import Table

MAX_ARROWS = 4000
WIDTH = 520


def sketch(table: Table, width: int, height: int, caption: str) -> str:
    """Tiny motion is stretched to be seen, and of a very large field only some blocks are drawn."""
    side, step = int(table["w"].max()), int(np.ceil(np.sqrt(len(table) / MAX_ARROWS)))
    rows = table[(table["x"] // side % step == 0) & (table["y"] // side % step == 0)]
    usual = np.percentile(np.hypot(rows["dx"], rows["dy"]), 90)
    scale = max(1, int(0.7 * side * step / usual)) if usual else 1
    centres = zip(
        rows["x"] + rows["w"] / 2, rows["y"] + rows["h"] / 2, scale * rows["dx"], scale * rows["dy"], strict=True
    )
    moves = [(f"M{x:g} {y:g}", f"l{dx:g} {dy:g}") for x, y, dx, dy in centres]
    pen = max(width, height) / WIDTH
    stretched = f", drawn {scale} times as long" * (scale > 1)
    return (
        f'<div>{escape(caption)}{stretched}</div><svg viewBox="0 0 {width} {height}" width="{width / pen:.0f}" '
        'style="background: #f4f6f8" fill="none" stroke-linecap="round">'
        f'<path stroke="#0072b2" stroke-width="{1.3 * pen:.3g}" d="{"".join(start + line for start, line in moves)}"/>'
        f'<path stroke="#1c2024" stroke-width="{3 * pen:.3g}" d="{"".join(start + "h0" for start, _ in moves)}"/></svg>'
    )
