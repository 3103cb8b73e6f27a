"""A program on the whole public API of release 7bc8026, where it printed format1/program.txt. Never edit it."""

import dataclasses
import pickle
import sys
import warnings
import zlib
from fractions import Fraction

import numpy as np

import motiontool
from motiontool import Block, Field, Frame, FrameResult, InputError, InputWarning, Sequence


def show(label, *values):
    print(label, *(zlib.crc32(np.asarray(v, float).round(6).tobytes()) if np.ndim(v) else v for v in values))


def show_field(label, field):
    show(label, field.vectors, field.vectors.dtype, field.cost, field.points, field.subpel_points, field.bits)
    show(label, field.width, field.height, field.block, field.depth, field.precision, field.filter, field.ref)
    table = field.table()
    columns = ("ref", "x", "y", "w", "h", "dx", "dy", "cost", "points", "subpel_points")
    show(label, field.per_pixel(), *(table[name] for name in columns))


@motiontool.register_search("released", title="Every member of Block", reference="None", revision=2)
def released(block: Block, good: int = 256, share: float = 0.5, wide: bool = True):
    block.probe(0, 0)
    block.probe_nearest(*block.predictor())
    if block.has_neighbour(-1, 0) and block.neighbour_cost(-1, 0) < block.cost:
        block.probe(*block.neighbour(-1, 0))
    if block.has_previous(0, 0) and block.previous_cost(0, 0) < block.cost:
        block.probe(*block.previous(0, 0))
    if wide and block.cost > share * block.threshold(good):
        block.probe_area(block.dx - 1, block.dy - 1, block.dx + 1, block.dy + 1)
    if block.allows(block.max_dx, block.min_dy) and not block.best_is(block.min_dx, block.max_dy) and block.points < 9:
        block.probe(block.search_range - block.col, block.row)
    if block.x + block.width == 64 and block.y + block.height == 48:
        block.choose(-1, -1, 5)


clip = sys.argv[1]
keywords = {"pix_fmt": None, "fps": Fraction(25), "start": 1, "frames": 4, "crop": "64x48+0+0", "allow_truncated": True}
with motiontool.open_sequence(path=clip, size=None, **keywords) as sequence:
    show("sequence", isinstance(sequence, Sequence), *sequence.size, sequence.count)
    frames = list(sequence)
    results = list(motiontool.analyze(frames=sequence, algorithm="released:good=100", depth=None, threads=2, share=1))
sequence.close()
first, second, third, _ = frames
show("frame", isinstance(first, Frame), first.y, first.u, first.v, first.index, first.depth, *first.chroma_shift)

for result in results:
    show("result", isinstance(result, FrameResult), result.frame, result.ref, result.mv_bits, result.search_seconds > 0)
    figures = (result.psnr_y, result.psnr_u, result.psnr_v, result.mse_y, result.psnr_y_zero, result.points_per_block)
    show("result", figures, result.subpel_points_per_block, result.current.y, result.prediction.v)
    show_field("result", result.field)

field = motiontool.estimate(current=second.y, reference=first.y, algorithm="ds", block=8, search_range=5, threads=2)
show_field("arrays", field)
show("arrays", motiontool.compensate(reference=first.y, field=field))
field.vectors[0, 0] = 2, 1
show("edited", motiontool.compensate(first.y, field), motiontool.compensate(first, dataclasses.replace(field)).u)

options = {"cost": "satd", "border": "extend", "distance": 1, "qp": 24, "mpc_threshold": 9, "precision": 4}
options |= {"subpel": "full", "filter": "avs", "refs": 1, "bipred": True, "partitions": True}
references = {-1: first, 1: third}
rich = motiontool.estimate(second, references, "fs", **options)
show_field("modes", pickle.loads(pickle.dumps(rich)))
show("modes", *motiontool.compensate(references, rich).planes)

deep = [Frame(frame.y.astype(np.uint16) << 2, None, None, frame.index, 10, (1, 1)) for frame in frames]
show_field("deep", motiontool.estimate(deep[1], deep[0]))
show_field("deep", motiontool.estimate(deep[1].y, deep[0].y, "hexbs", depth=10))
show("diagnostics", motiontool.estimate(second, first, "asr").diagnostics["regions"])

own = Field(np.ones((3, 4, 2), int), np.zeros((3, 4)), np.ones((3, 4)), 64, 48, 16)
show("own", motiontool.compensate(first.y, own), own.bits)

try:
    motiontool.estimate(first.y, first.y[1:])
except InputError as error:
    show("error", isinstance(error, ValueError))
with warnings.catch_warnings(record=True, action="always") as caught:
    motiontool.open_sequence(clip, "cif").close()
show("warning", issubclass(caught[0].category, InputWarning), isinstance(motiontool.__version__, str))
