"""The view of one block's search: the points it visited, in order, over the cost surface."""

from __future__ import annotations

import numpy as np
from PIL import Image, ImageDraw

from motiontool.analysis.trace import Trace
from motiontool.views import canvas
from motiontool.views.frame_view import FrameView

LEAST_SIDE, LONGEST_SIDE, MARGIN = 720, 1600, 40
CELL_WITH_COST = 46
WINNER, PATH = (213, 94, 0), (255, 150, 70)


def trace_view(frame: FrameView, trace: Trace, bare: bool = False) -> Image.Image:
    # A wide window is cut down to the visited part and the lowest point, so that the numbers stay readable.
    full_reach = len(trace.surface) // 2
    marked = [trace.lowest, *(visit[:2] for visit in trace.visits)]
    reach = min(full_reach, max(7, 2 + max(max(abs(dx), abs(dy)) for dx, dy in marked)))
    shown = trace.surface[full_reach - reach : full_reach + reach + 1, full_reach - reach : full_reach + reach + 1]
    low, high = np.nanmin(shown), np.nanmax(shown)
    colours = canvas.coloured(np.sqrt(np.nan_to_num(shown - low) / max(high - low, 1)), "viridis")
    colours[np.isnan(shown)] = canvas.PAPER

    has_costs = CELL_WITH_COST * len(shown) <= LONGEST_SIDE
    side = max(CELL_WITH_COST * len(shown) * has_costs, LEAST_SIDE)
    picture = Image.new("RGB", (side + 2 * MARGIN, side + MARGIN), canvas.PAPER)
    picture.paste(Image.fromarray(colours).resize((side, side), Image.Resampling.NEAREST), (MARGIN, 8))
    draw, cell = ImageDraw.Draw(picture), side / len(shown)

    def centre(dx: int, dy: int) -> tuple[float, float]:
        return MARGIN + (dx + reach + 0.5) * cell, 8 + (dy + reach + 0.5) * cell

    step = int(canvas.round_up(reach / 8) + 0.5)
    for tick in range(-(reach // step) * step, reach + 1, step):
        draw.text((centre(tick, 0)[0], side + 14), str(tick), canvas.INK, canvas.font(13), "mt")
        draw.text((MARGIN - 6, centre(0, tick)[1]), str(tick), canvas.INK, canvas.font(13), "rm")
    costs = np.array([cost for _, _, cost in trace.visits])
    improved = np.flatnonzero(np.r_[True, costs[1:] < np.minimum.accumulate(costs)[:-1]])
    draw.line([centre(*trace.visits[number][:2]) for number in improved], PATH, 3)

    digits = len(str(len(trace.visits)))
    size = min(15, int(1.45 * cell / max(digits, 2)))
    radius = max(min(0.46 * cell, 15) if size >= 8 else 0.25 * cell, 0.5)
    size, radius, lift = (13 if digits < 4 else 10, 13, 8) if has_costs else (size, radius, 0)
    for number, (dx, dy, cost) in enumerate(trace.visits, 1):
        x, y = centre(dx, dy)
        if has_costs:
            text = f"{cost:g}" if cost < 1e6 else f"{cost / 1e6:.3g}M"
            draw.text((x, y + 14), text, "white", canvas.font(12), "mm", stroke_width=2, stroke_fill="black")
        y -= lift
        won = (dx, dy) == trace.winner
        extent = max(radius, 5) if won else radius
        draw.ellipse((x - extent, y - extent, x + extent, y + extent), WINNER if won else "white")
        if size >= 8:
            draw.text((x, y), str(number), "white" if won else "black", canvas.font(size), "mm")
    x, y = centre(*trace.lowest)
    draw.rectangle((x - cell / 2 - 1, y - cell / 2 - 1, x + cell / 2, y + cell / 2), outline="white", width=2)

    caption = (
        f"{frame.source}, frame {frame.current.index}, block at {trace.corner}: "
        f"{len(trace.visits)} positions, ending at {trace.winner}"
    )
    text = f"Cost. Square: lowest, at {trace.lowest}. Orange: result."
    return (canvas.bare if bare else canvas.framed)(
        picture, caption, canvas.scale_key("viridis", f"{low:.0f}", f"{high:.0f}", text)
    )
