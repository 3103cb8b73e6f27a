"""A program on what release dbc65e6 added to the public API. It printed dbc65e6/program.txt there. Never edit it."""

import sys
import zlib
from pathlib import Path

import numpy as np

import motiontool
from motiontool import Block, Comparison, Pair, patterns


def show(label, *values):
    print(label, *(zlib.crc32(np.asarray(v, float).round(6).tobytes()) if np.ndim(v) else v for v in values))


def show_field(label, field):
    table = field.table()
    columns = ("ref", "x", "y", "w", "h", "dx", "dy", "cost", "points", "subpel_points")
    show(label, field.vectors, field.vectors.dtype, field.cost, field.cost.dtype, field.points, field.subpel_points)
    show(label, field.bits, field.obmc, *(table[name] for name in columns))


# Its parameters have the names of options that came later.
@motiontool.register_search("released", compiled=False)
class EveryMember:
    def __init__(self, preset: int = 1, subpel_cost: float = 0.5, range_y: int = 2, label: bool = True):
        self.radius = preset + int(subpel_cost * range_y * label)

    def prepare(self, pair: Pair):
        show("pair", pair.frame, pair.ref, pair.rows, pair.cols, pair.block, pair.depth, pair.search_range)
        show("pair", pair.current, pair.reference, pair.previous, pair.previous_whole)
        pair.count(pair.current.size)
        self.brightness = pair.diagnostics["brightness"] = np.zeros((pair.rows, pair.cols))
        return np.arange(pair.rows * pair.cols)[::-1]

    def search(self, block: Block):
        self.brightness[block.row, block.col] = block.samples.mean()
        block.count(block.samples.size)
        block.narrow(-6, -5, 6, 5)
        dx, dy = block.best_on_level(1, 0, 0, self.radius)
        if 4 * block.probe_level(1, dx, dy) < block.probe_subsampled(0, 0) or block.is_partition:
            block.probe_nearest(2 * dx, 2 * dy)
        block.probe_nearest(*block.predictor())
        for pattern in (patterns.HEXAGON, patterns.LARGE_DIAMOND, patterns.SQUARE, patterns.SMALL_DIAMOND):
            block.probe_pattern(pattern, block.dx, block.dy, step=1)
        for right, down in patterns.SMALL_DIAMOND:
            x, y = block.best_fraction()
            block.probe_fraction(x + right / block.precision, y + down / block.precision)


with motiontool.open_sequence(sys.argv[1], depth=None, channel=None, z_slice=None) as sequence:
    first, second, third = sequence[0], sequence[1], sequence[2]
    show("frame", first.time, len(list(sequence[1:3])))
    for result in motiontool.analyze(sequence[:3], "released:preset=2:subpel_cost=1", precision=4, partitions=True):
        show("class", result.psnr_y, result.extra_points_per_block, result.field.diagnostics["brightness"])
        show_field("class", result.field)
    for row in motiontool.describe(sequence, fps=25, depth=None, threads=1):
        show("describe", row["frame"], row["cut"], round(row["pan_x"]), round(row["pan_y"]))

field = motiontool.estimate(second, first, "umh", centre="predictor", border="extend", qp=28, obmc=True)
show_field("centre", field)
show("obmc", motiontool.psnr(a=motiontool.compensate(first, field), b=second, depth=None))

flow = motiontool.flow(current=second.y, reference=first.y, algorithm="truemotion", depth=None, search_range=8)
show("flow", *flow.shape, flow.dtype, *np.median(flow, axis=(0, 1)).round() + 0)
between = motiontool.interpolate(earlier=first, later=third, position=0.5, depth=None)
show(
    "interpolate",
    isinstance(between, motiontool.Frame),
    motiontool.psnr(between, second) > motiontool.psnr(first, second),
)

for view in ("arrows", "residual"):
    picture = motiontool.draw(second, field, view, reference=first, diagnostic=None, zoom=2, scale=1.5, bare=True)
    show("draw", *picture.shape, picture.dtype)

keywords = {"vector_unit": None, "vector_columns": None, "vector_negate": False, "vector_swap": False}
comparison = motiontool.compare(
    inputs={"clip": sys.argv[1]},
    specs=["fs", "ds"],
    repeat=1,
    interpolate=False,
    vectors="modes/vectors.csv",
    frames=3,
    **keywords,
)
show("compare", isinstance(comparison, Comparison))
for row in comparison.results:
    show("results", row["sequence"], row["algorithm"], round(row["psnr_y_mean"], 6), row["points_per_block"])
for row in comparison.frames:
    show("frames", row["algorithm"], row["frame"], row["psnr_y"], row["mv_bits"])
comparison.save(folder="saved")
show("saved", all(Path("saved", name).exists() for name in ("results.csv", "frames.csv", "report.html")))
